"""What one simulated specimen says of the real tablet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from powderpress.errors import UserError
from powderpress.run import Array, Run
from powderpress.simulator import Simulator
from powderpress.tablets.curves import LEAST_STRENGTH
from powderpress.tablets.deck import TabletDeck
from powderpress.tablets.walls import corrected
from powderpress.units import MPA

_TOLERANCE = 1.001e-3  # of a step that was not resolved loosely
_USUAL_UNCRACKED = 0.2  # a small tablet now and then crumbles past its peak with no clear crack
_PULLS = "strength_x", "strength_y"
_LEAST = 1e-6  # keeps a quantity's logarithm finite


@dataclass(frozen=True)
class Pressed:
    deck: TabletDeck
    pressures: Array  # of the main compression, rising
    along: Mapping[str, Array]
    after: Mapping[str, float]  # as far as the run got
    springback: tuple[Array, Array]  # the share of the recovery against that of the load, rising
    has_cracked: bool
    failure: str | None
    doubts: Mapping[str, float] = field(default_factory=dict)  # relative, beyond a bed's scatter
    damage: float | None = None  # the share of its bonded area that it had lost, once free
    is_intact: bool = True

    @classmethod
    def of(cls, deck: TabletDeck, run: Run, failure: str | None) -> Self:
        printed = _printed(run)
        pressures, along = _along_stroke(run)
        after = {name: max(each, _LEAST) for name, each in _after_stroke(deck, printed)}
        springback, has_cracked = _springback(run, printed), bool(printed.get("cracked", True))
        damage, is_intact = printed.get("damage"), bool(printed.get("intact", True))
        tablet = cls(
            deck, pressures, along, after, springback, has_cracked, failure, {}, damage, is_intact
        )
        return replace(tablet, doubts={"strength": 1}) if tablet.fell_apart else tablet

    def as_real(self) -> Self:
        """Corrected for the specimen's walls."""
        design, excess = self.deck.specimen.real, self.deck.specimen.excess_wall
        at_peak = {name: np.array(each) for name, each in self.after.items()}
        after = corrected(at_peak, np.array(self.deck.pressure), design, excess)
        return replace(
            self,
            along=corrected(self.along, self.pressures, design, excess),
            after={name: float(each) for name, each in after.items()},
        )

    @property
    def is_made(self) -> bool:
        """Even if its test then failed."""
        return self.failure is None or "expansion" in self.after

    @property
    def fell_apart(self) -> bool:
        return self.after.get("strength", np.inf) < 2 * LEAST_STRENGTH

    def on_the_way(self, name: str, pressures: Array) -> Array:
        """NaN beyond the stroke. Its end is met only within the solver's tolerance."""
        if len(self.pressures) < 2:
            return np.full(len(pressures), np.nan)
        curve = PchipInterpolator(np.log(self.pressures), self.along[name])
        is_within = (pressures >= self.pressures[0]) & (pressures <= 1.005 * self.pressures[-1])
        return np.where(is_within, curve(np.log(pressures)), np.nan)


def simulate(simulator: Simulator, purpose: str, decks: Sequence[TabletDeck]) -> list[Pressed]:
    """The specimens as they are, with their walls."""
    runs = simulator.run(purpose, decks, may_fail=True)
    return [
        Pressed.of(deck, run, simulator.failures.get(deck.name))
        for deck, run in zip(decks, runs, strict=True)
    ]


def press(simulator: Simulator, purpose: str, decks: Sequence[TabletDeck]) -> list[Pressed]:
    """As real tablets. The longest runs go first, so that no core waits for one at the end."""
    decks = sorted(decks, key=lambda deck: -deck.pressure)
    tablets = [each.as_real() for each in simulate(simulator, purpose, decks)]
    if not any(each.is_made for each in tablets):
        raise UserError(f"no simulated tablet could be made: {tablets[-1].failure}")
    return tablets


def mishaps(tablets: Sequence[Pressed]) -> Iterator[str]:
    if failures := [each.failure for each in tablets if each.failure]:
        yield (
            f"{len(failures)} of {len(tablets)} simulated tablets count only as far as they got. "
            f"{failures[-1]}"
        )
    crushed = [each for each in tablets if "strength" in each.after]
    if loose := [each for each in crushed if each.fell_apart]:
        yield (
            f"{len(loose)} of {len(crushed)} simulated tablets had no measurable strength "
            f"({_where(loose)})."
        )
    whole = [each for each in crushed if not (each.has_cracked or each.fell_apart)]
    if len(whole) > _USUAL_UNCRACKED * len(crushed):
        yield (
            f"{len(whole)} of {len(crushed)} simulated tablets flattened without "
            f"cracking ({_where(whole)}); their highest load counts as the breaking force."
        )


def damaged(tablets: Sequence[Pressed]) -> Iterator[str]:
    """A warning on the pressures at which most of the tablets were."""

    def is_usual(tablet: Pressed) -> bool:
        others = [each for each in tablets if each.deck.pressure == tablet.deck.pressure]
        return 2 * sum(each.is_intact for each in others) < len(others)

    if hurt := [each for each in tablets if not each.is_intact and is_usual(each)]:
        yield (
            f"Simulated tablets were damaged {_where(hurt)}, and lost up to "
            f"{max(each.damage or 0 for each in hurt):.0%} of their bonds. Check real ones for "
            "capping and chips; less pressure, flatter punches or a binder would help."
        )


def _where(tablets: Sequence[Pressed]) -> str:
    pressures = sorted({float(f"{each.deck.pressure / MPA:.3g}") for each in tablets})
    return f"at {', '.join(f'{each:g}' for each in pressures)} MPa"


def _printed(run: Run) -> dict[str, float]:
    path = run.folder / "results.txt"
    lines = path.read_text().splitlines()[1:] if path.is_file() else []
    words = " ".join(lines).split()
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


def _along_stroke(run: Run) -> tuple[Array, dict[str, Array]]:
    rows = run.steps.rows(np.isin(run.steps.stages, ("precompression", "compaction")))
    rows = rows.rows((rows["tolerance"] < _TOLERANCE) & (rows["converged"] == 1))
    pressure = rows["upper_pressure"]
    highest_before = np.maximum.accumulate(np.concatenate([[0], pressure[:-1]]))
    rows = rows.rows(pressure > 1.002 * highest_before[: len(rows)])
    pressure = rows["upper_pressure"]
    return pressure, {
        "density": rows["relative_density"],
        "die_ratio": np.maximum(rows["die_pressure"] / pressure, _LEAST),
        "lower_ratio": np.maximum(rows["lower_pressure"] / pressure, _LEAST),
    }


def _after_stroke(deck: TabletDeck, printed: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    design = deck.specimen.real
    if "unloaded_density" in printed:
        yield "recovery", printed["density"] / printed["unloaded_density"] - 1
        yield "residual_pressure", printed["residual_pressure"]
    if "free_density" in printed:
        yield "expansion", printed["density"] / printed["free_density"] - 1
        yield "widening", printed["diameter"] / design.diameter - 1
    if "peak_force" in printed:
        section = design.force_per_strength(printed["band"], printed["diameter"])
        yield (
            "strength",
            max(printed["measurable"] * printed["peak_force"] / section, LEAST_STRENGTH),
        )
    if pulled := [printed[name] for name in _PULLS if name in printed]:
        yield "strength", max(float(np.mean(pulled)), LEAST_STRENGTH)


def _springback(run: Run, printed: Mapping[str, float]) -> tuple[Array, Array]:
    if "unloaded_density" not in printed:
        return np.array([0.0, 1]), np.array([1.0, 0])
    rows = run.steps.stage("unloading")
    load = rows["upper_pressure"] / np.nanmax(run.steps["upper_pressure"])
    growth = printed["density"] / rows["relative_density"] - 1
    return np.append(load[::-1], 1), np.append(growth[::-1] / max(growth[-1], _LEAST), 0)
