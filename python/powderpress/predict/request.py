"""What to predict."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from powderpress.checks import check_counts, check_ranges
from powderpress.errors import UserError
from powderpress.predict.blend import Blend, Ingredient, names_of
from powderpress.predict.correction import Correction
from powderpress.predict.outcome import Outcome
from powderpress.predict.prediction import Prediction
from powderpress.predict.report import write_report
from powderpress.predict.trials import Trials
from powderpress.simulator import Progress, Simulator, cores, to_terminal
from powderpress.tablets.design import Design
from powderpress.tablets.effort import DEFAULT_ACCURACY, beds_for, specimen_for, tolerable_wall
from powderpress.tablets.specimen import Specimen, particles_in
from powderpress.units import KN

_LEAST = {"particles": 1, "beds": 1, "jobs": 1, "ranks": 1}

# A rank that has fewer particles than this mostly waits for the others.
_PARTICLES_PER_RANK = 5000


@dataclass(frozen=True)
class Request:
    """All is in SI. docs/python.md describes the fields."""

    blends: Sequence[Sequence[Ingredient]]
    mass: float
    diameter: float
    pressures: Sequence[float] = ()
    forces: Sequence[float] = ()
    strengths: Sequence[float] = ()
    cup_depth: float = 0
    precompression: float = 0
    die_friction: float | None = None
    accuracy: float = DEFAULT_ACCURACY
    particles: int | None = None
    beds: int | None = None
    ranks: int | None = None
    jobs: int | None = None
    progress: Progress = to_terminal

    def __post_init__(self) -> None:
        names = ("mass", "diameter", "cup_depth", "precompression", "die_friction", "accuracy")
        check_ranges(**{name: getattr(self, name) for name in names})
        check_counts(_LEAST, self)
        goals = {"pressure": self.pressures, "force": self.forces, "strength": self.strengths}
        if sum(len(each) > 0 for each in goals.values()) != 1:
            raise UserError("give one of pressures, forces and strengths")
        for name, values in goals.items():
            for value in values:
                check_ranges(**{name: value})
        if not self.blends or not all(self.blends):
            raise UserError("give the folder of a fit, or several with their fractions of the mass")

    def run(self, out: Path) -> Prediction:
        """Writes prediction.csv, the report and the runs. Finished runs in `out` are reused."""
        blends = [Blend.of(ingredients) for ingredients in self.blends]
        specimens = [self._specimen(blend) for blend in blends]
        if any(fit.folder.resolve() == out.resolve() for blend in blends for fit in blend.fits()):
            raise UserError(
                f"the report would overwrite that of the fit in {out}; choose another --out"
            )
        simulator = self._simulator(out, max(each.count for each in specimens))
        outcomes, pressures = [], []
        for blend, specimen in zip(blends, specimens, strict=True):
            label, correction = blend.describe(names_of(blends)), Correction(blend, specimen.real)
            trials = Trials(label, specimen, simulator, correction)
            pressures.append(self._press(blend, trials))
            outcomes.append(Outcome(blend, specimen, trials.series, self.die_friction is not None))
        prediction = Prediction(outcomes, pressures, len(self.strengths) > 0)
        prediction.write_csv(out / "prediction.csv")
        write_report(prediction, out)
        return prediction

    def _specimen(self, blend: Blend) -> Specimen:
        design = Design(
            tuple((ingredient.material, fraction) for ingredient, fraction in blend.parts),
            self.mass,
            self.diameter,
            self.cup_depth,
            blend.die_friction if self.die_friction is None else self.die_friction,
            self.precompression,
        )
        for pressure in self._pressures(design):
            check_ranges(pressure=pressure)
            if pressure * design.area <= self.precompression:
                raise UserError(
                    f"the pre-compression of {self.precompression / KN:g} kN must be less than the "
                    f"main compression, of {pressure * design.area / KN:.3g} kN"
                )
        return specimen_for(
            design, blend.excess_wall + tolerable_wall(design, self.accuracy), self.particles
        )

    def _pressures(self, design: Design) -> list[float]:
        return [*map(float, self.pressures), *(float(force) / design.area for force in self.forces)]

    def _simulator(self, out: Path, particles: int) -> Simulator:
        ranks = self.ranks or max(min(particles // _PARTICLES_PER_RANK, cores()), 1)
        return Simulator(out / "runs", self.jobs or max(cores() // ranks, 1), ranks, self.progress)

    def _press(self, blend: Blend, trials: Trials) -> list[float]:
        specimen = trials.specimen
        trials.simulator.say(
            f"{trials.label}: {specimen.count:,} particles represent "
            f"{particles_in(specimen.real):,}"
        )
        pressures = self._pressures(specimen.real)
        beds = self.beds or beds_for(specimen, self.accuracy, len(set(pressures)) or 1)
        if not pressures:
            return trials.search(self.strengths, blend.pressure_range, beds)
        trials.press_at(pressures, beds)
        trials.require_tablets_at(pressures)
        return pressures
