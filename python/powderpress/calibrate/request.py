"""What to calibrate, and the way to each of the two models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from powderpress.calibrate import report, results
from powderpress.calibrate.calibration import Given, calibrate
from powderpress.calibrate.caveats import hints_for
from powderpress.calibrate.data import PressData
from powderpress.calibrate.porous import report as porous_report
from powderpress.calibrate.porous import results as porous_results
from powderpress.calibrate.porous.observations import Observations
from powderpress.calibrate.porous.parameters import NAMES
from powderpress.calibrate.porous.rounds import Rounds
from powderpress.calibrate.rig import Geometry, Rig
from powderpress.checks import check_counts, check_ranges
from powderpress.errors import UserError
from powderpress.simulator import Progress, Simulator, cores, to_terminal
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import (
    Tablet,
    read_compaction,
    read_recovery,
    read_strength,
    read_tablets,
    sign_of_ejection,
)
from powderpress.tablets.design import Design, Material
from powderpress.tablets.sizes import Sizes
from powderpress.units import MG, MM, UM

_LEAST = {"particles": 200, "beds": 2, "jobs": 1}
_WITHOUT_PORES = ("E", "nu", "m", "KIc", "mu")
_SLAB_PARTICLES = 400
_TABLES = ("pressure", *porous_report.TABLES)

# With pores, for want of better: an ordinary excipient in an ordinary tablet.
_ASSUMED_SIZE = 100 * UM
_ASSUMED_DIAMETER = 10 * MM
_ASSUMED_SLENDERNESS = 0.3


@dataclass(frozen=True)
class Request:
    """All is in SI. docs/python.md describes the fields."""

    table: Path
    true_density: float
    strength: Path | None = None
    recovery: Path | None = None
    pores: bool = False
    measured: Literal["in-die", "ejected"] | None = None
    diameter: float | None = None
    mass: float | None = None
    sizes: Sizes | None = None
    given: Mapping[str, float] = field(default_factory=dict)
    window: tuple[float, float] | None = None
    particles: int | None = None
    beds: int = 3
    jobs: int | None = None
    read_options: Mapping[str, ReadOptions] = field(default_factory=dict)  # by a table's field
    progress: Progress = to_terminal

    def __post_init__(self) -> None:
        check_ranges(true_density=self.true_density, diameter=self.diameter, mass=self.mass)
        check_counts(_LEAST, self)
        if self.measured not in (None, "in-die", "ejected"):
            raise UserError(f"measured is '{self.measured}', but must be in-die or ejected")
        if self.window and self.window[0] >= self.window[1]:
            raise UserError("--window is {:g} {:g} but must rise".format(*self.window))
        if self.window and self.has_pores:
            raise UserError("with pores the whole range is fitted, so --window has no use")
        if self.sizes and not self.sizes.are_equal and not self.has_pores:
            raise UserError("a distribution of --sizes needs --pores")
        if unknown := set(self.given) - set(NAMES if self.has_pores else _WITHOUT_PORES):
            name = min(unknown)
            reason = "needs --pores" if name in NAMES else f"is none of {', '.join(NAMES)}"
            raise UserError(f"a given {name} {reason}")

    @property
    def has_pores(self) -> bool:
        return self.pores or self.measured == "ejected"

    def check(self) -> Observations | PressData:
        """The tables as they are understood."""
        return self._with_pores[0] if self.has_pores else self._without_pores[0]

    def run(self, out: Path) -> str:
        """Writes the fit and its report, and returns a summary."""
        written = {(out / f"{name}.csv").resolve() for name in _TABLES}
        for table in (self.table, self.strength, self.recovery):
            if table and Path(table).resolve() in written:
                raise UserError(f"the report would overwrite {table}; choose another --out")
        simulator = Simulator(out / "runs", self.jobs or cores(), progress=self.progress)
        return (self._fit_with_pores if self.has_pores else self._fit_without_pores)(simulator, out)

    def _options(self, table: str) -> ReadOptions:
        return self.read_options.get(
            table, ReadOptions(prefix="" if table == "table" else f"{table}-")
        )

    @property
    def _tablet(self) -> Tablet:
        return Tablet(self.true_density, self.mass, self.diameter)

    def _sign_of_ejection(self) -> str | None:
        if self.measured or not (sign := sign_of_ejection(self.table, self._options("table"))):
            return None
        return (
            f"{self.table.name} has '{sign}', so its tablets may have been measured out "
            "of the die. If so, give --measured ejected; if under load, --measured in-die."
        )

    @cached_property
    def _without_pores(self) -> tuple[PressData, Tablet]:
        sign = self._sign_of_ejection()
        try:
            compaction = read_compaction(self.table, self._tablet, self._options("table"))
        except UserError as error:
            is_news = sign and "--measured" not in str(error)
            raise UserError(f"{sign} As it stands, {error}") if is_news else error from None
        recovery, strength = compaction.recovery, None
        if self.recovery:
            recovery = read_recovery(self.recovery, self._tablet, self._options("recovery"))
        if self.strength:
            strength = read_strength(self.strength, self._tablet, self._options("strength"))
        data = PressData.of(compaction.pressure, recovery, strength)
        return data.with_notes(*filter(None, [sign]), *hints_for(data)), compaction.tablet

    @cached_property
    def _with_pores(self) -> tuple[Observations, Tablet]:
        if sign := self._sign_of_ejection():
            raise UserError(sign)
        measured, tablet = self.measured or "in-die", self._tablet
        main = read_tablets(self.table, tablet, self._options("table"), measured)
        strength = recovery = None
        if self.strength:
            strength = read_tablets(self.strength, tablet, self._options("strength"), "strength")
        if self.recovery:
            recovery = read_recovery(self.recovery, tablet, self._options("recovery"))
        return Observations.of(main, strength, recovery), main.tablet

    def _fit_without_pores(self, simulator: Simulator, out: Path) -> str:
        data, tablet = self._without_pores
        geometry = Geometry.of(tablet, self.sizes.median if self.sizes else None)
        rig = Rig(simulator, geometry, self.particles or _SLAB_PARTICLES, range(1, self.beds + 1))
        given = Given(**self.given, window=self.window)
        found = results.Results(calibrate(data, given, rig), self.true_density)
        found.write(out)
        report.write_report(found, out)
        return found.summary()

    def _fit_with_pores(self, simulator: Simulator, out: Path) -> str:
        observations, tablet = self._with_pores
        design, assumptions = self._measured_design(tablet)
        rounds = Rounds(observations, self.given, design, simulator, (self.particles, self.beds))
        found = porous_results.Results(rounds.run(), simulator, assumptions)
        found.write(out)
        porous_report.write_report(found, out)
        return found.summary()

    def _measured_design(self, tablet: Tablet) -> tuple[Design, list[str]]:
        diameter = tablet.diameter or _ASSUMED_DIAMETER
        mass = tablet.mass or self.true_density * math.pi / 4 * diameter**3 * _ASSUMED_SLENDERNESS
        material = Material({}, self.true_density, self.sizes or Sizes.equal(_ASSUMED_SIZE))
        known = {
            "--particle-size": self.sizes,
            "--diameter": tablet.diameter,
            "--mass": tablet.mass,
        }
        lacking = [flag for flag, value in known.items() if value is None]
        note = (
            f"The tablets are taken to be {mass / MG:.3g} mg and {diameter / MM:.4g} mm, of "
            f"particles of {material.sizes}; that is partly assumed (give {', '.join(lacking)})."
        )
        return Design(((material, 1),), mass, diameter), [note] if lacking else []
