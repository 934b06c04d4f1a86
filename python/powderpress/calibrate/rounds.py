"""Fits and simulates in turn, until the fit no longer moves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import get_args

import numpy as np

from powderpress.calibrate.fitting import Fitting, Mask
from powderpress.calibrate.kinds import KINDS
from powderpress.calibrate.model import Model
from powderpress.calibrate.observations import Observations, Observed
from powderpress.calibrate.parameters import CLOSING_DENSITY, REFERENCE_DENSITY, Law, Space
from powderpress.run import Array
from powderpress.simulator import Simulator
from powderpress.tablets.deck import TabletDeck, Until
from powderpress.tablets.design import Design, Values
from powderpress.tablets.effort import specimen_to_fit
from powderpress.tablets.pressed import Pressed, press
from powderpress.tablets.specimen import Specimen
from powderpress.tablets.surrogate import Surrogate

_ROUNDS = 4  # at most
_STEEPNESS = 2, 13  # from the softest powders to the hardest


@dataclass(frozen=True)
class Solution:
    fitting: Fitting  # on the model that gave the solution
    best: Array
    is_fitted: Mask
    has_settled: bool
    check: Model  # through new beds, which had no part in the fit
    tablets: Sequence[Pressed]  # of the check

    @cached_property
    def values(self) -> Values:
        return self.fitting.space.values(self.best)

    @property
    def law(self) -> Law:
        return self.fitting.space.law

    @property
    def specimen(self) -> Specimen:
        return self.tablets[0].deck.specimen

    @property
    def design(self) -> Design:
        return self.specimen.real


class Rounds:
    """`design` is the measured tablet, with a material whose coefficients are yet to be found."""

    def __init__(
        self,
        observations: Observations,
        law: Law,
        given: Values,
        design: Design,
        simulator: Simulator,
        effort: tuple[int | None, int],
    ) -> None:
        self._observations = observations
        self._design = design
        self._simulator = simulator
        self._particles, self._beds = effort
        self._seeds = count(1)
        self._tablets: list[Pressed] = []
        self._fitting = _first_fitting(observations, law, given, design)
        self._best, self._is_fitted = self._fitting.solve_determined()

    def run(self) -> Solution:
        """Loading hardly depends on what follows it, so it is settled first, by fewer runs."""
        levels = max((rows.level_count for rows in self._after_unloading), default=0)
        most = 2 if self._observations.window else 4  # for each bed; a window spans few pressures
        tablets, strokes = self._beds * (min(levels + 1, most) if levels else 0), self._beds + 1
        if tablets:
            self._settle("loading", _ROUNDS // 2, 0, strokes // 2)
            steepness = _steepness(self._fitting.model.surrogate(self._values))
            space = replace(self._fitting.space, steepness=steepness)
            self._fitting = replace(self._fitting, space=space)
            has_settled = self._settle("tablets", _ROUNDS - 1, tablets, strokes // 2)
        else:
            has_settled = self._settle("loading", _ROUNDS, 0, strokes)
        check = press(self._simulator, "check", self._plan(tablets, strokes))
        model = self._fitting.model.anchored(check, self._values)
        return Solution(self._fitting, self._best, self._is_fitted, has_settled, model, check)

    @property
    def _values(self) -> dict[str, float]:
        return self._fitting.space.values(self._best)

    @property
    def _after_unloading(self) -> list[Observed]:
        return [rows for rows in self._observations if KINDS[rows.kind].until != "pressed"]

    def _settle(self, purpose: str, rounds: int, tablets: int, strokes: int) -> bool:
        """Returns whether it has. Only the first round chooses what to fit, so as not to waver."""
        for number in range(1, rounds + 1):
            decks = self._plan(tablets, strokes)
            self._tablets += press(self._simulator, f"{purpose} {number}", decks)
            model = self._fitting.model.anchored(self._tablets, self._values)
            self._fitting = replace(self._fitting, model=model, start=self._best)
            if number == 1:
                self._best, self._is_fitted = self._fitting.solve_determined()
            else:
                self._best = self._fitting.solve(self._is_fitted)
            if self._fitting.is_near_start(self._best):
                return True
        return False

    def _plan(self, tablets: int, strokes: int) -> list[TabletDeck]:
        """Tablets that are followed out of the die, and strokes for the curve above them."""
        rounded = {name: float(f"{value:.4g}") for name, value in self._values.items()}
        specimen = specimen_to_fit(self._design.with_values(rounded), self._particles)
        lowest, highest = self._observations.pressure_range
        pressures = np.geomspace(*self._range_of_tablets(), tablets) if tablets else np.zeros(0)
        until = max((KINDS[x.kind].until for x in self._observations), key=get_args(Until).index)
        plans: list[tuple[float, Until]] = [(pressure, until) for pressure in pressures]
        if not tablets or self._observations.has("density"):
            plans += [(highest, "pressed")] * max(
                strokes - int(sum(pressures > 0.995 * highest)), 0
            )
        most = self._bearable_pressure()
        return [
            TabletDeck(specimen, float(f"{min(goal, most):.3g}"), next(self._seeds), until, lowest)
            for goal, until in plans
        ]

    def _bearable_pressure(self) -> float:
        """Nothing stops a bed without pores at full density, where a poor fit may well take it."""
        if "porosity" in self._values:
            return np.inf
        density = self._fitting.curves(self._best)["density"]
        return float(self._fitting.model.pressure_for(density, np.ones(1))[0])

    def _range_of_tablets(self) -> tuple[float, float]:
        curves = self._fitting.curves(self._best)
        pressures = np.concatenate(
            [self._fitting.model.pressures_of(curves, rows) for rows in self._after_unloading]
        )
        return float(pressures.min()), float(pressures.max())


def _first_fitting(observations: Observations, law: Law, given: Values, design: Design) -> Fitting:
    """The surrogate alone finds the scale of the powder's stresses, from a guess amid the data."""
    model = Model.of_surrogate(design, observations)
    space = Space(law, given, float(np.sqrt(np.prod(observations.pressure_range))), model.size)
    fitting = Fitting(observations, space, model, space.origin)
    for _ in range(4):
        best = fitting.solve(fitting.candidates)
        surrogate = model.surrogate(space.values(best))
        pressure = surrogate.pressure_at(REFERENCE_DENSITY)
        space = replace(space, pressure=pressure, steepness=_steepness(surrogate))
        fitting = replace(fitting, space=space, start=best)
    return replace(fitting, start=fitting.solve(fitting.candidates))


def _steepness(surrogate: Surrogate) -> float:
    low, high = map(surrogate.pressure_at, (CLOSING_DENSITY, REFERENCE_DENSITY))
    found = np.log(high / low) / np.log(REFERENCE_DENSITY / CLOSING_DENSITY)
    return float(np.clip(found, *_STEEPNESS))
