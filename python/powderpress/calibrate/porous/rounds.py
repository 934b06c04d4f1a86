"""Fits and simulates in turn, until the fit no longer moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from powderpress.calibrate.porous.fitting import Fitting, Mask
from powderpress.calibrate.porous.model import Model
from powderpress.calibrate.porous.observations import Observations, Observed
from powderpress.calibrate.porous.parameters import REFERENCE_DENSITY, UNKNOWNS, Space
from powderpress.run import Array
from powderpress.simulator import Simulator
from powderpress.tablets.deck import TabletDeck, Until
from powderpress.tablets.design import Design
from powderpress.tablets.effort import specimen_to_fit
from powderpress.tablets.pressed import Pressed, press

_ROUNDS = 4  # at most


@dataclass(frozen=True)
class Solution:
    fitting: Fitting  # on the model that gave the solution
    best: Array
    is_fitted: Mask
    has_settled: bool
    check: Model  # through new beds, which had no part in the fit
    design: Design
    tablets: Sequence[Pressed]  # of the check


class Rounds:
    """`design` is the measured tablet, with a material whose coefficients are yet to be found."""

    def __init__(
        self,
        observations: Observations,
        given: Mapping[str, float],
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
        self._fitting = _first_fitting(observations, given, design)
        self._best, self._is_fitted = self._fitting.solve_determined()

    def run(self) -> Solution:
        """Loading hardly depends on what follows it, so it is settled first, by fewer runs."""
        levels = max((rows.levels.max() + 1 for rows in self._after_unloading), default=0)
        tablets, strokes = self._beds * (min(levels + 1, 3) if levels else 0), self._beds + 1
        if tablets:
            self._settle("loading", _ROUNDS // 2, 0, strokes // 2)
            has_settled = self._settle("tablets", _ROUNDS // 2, tablets, strokes // 2)
        else:
            has_settled = self._settle("loading", _ROUNDS, 0, strokes)
        check = press(self._simulator, "check", self._plan(tablets, strokes))
        return Solution(
            self._fitting,
            self._best,
            self._is_fitted,
            has_settled,
            self._fitting.model.anchored(check, self._values),
            self._powder_in_die(),
            check,
        )

    @property
    def _values(self) -> dict[str, float]:
        return self._fitting.space.values(self._best)

    @property
    def _after_unloading(self) -> list[Observed]:
        kinds = ("density_ejected", "recovery", "strength")
        return [rows for rows in self._observations if rows.kind in kinds]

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

    def _powder_in_die(self) -> Design:
        coefficients = {name: float(f"{value:.4g}") for name, value in self._values.items()}
        die_friction = coefficients.pop("die_mu")
        material = replace(self._design.blend[0][0], coefficients=coefficients)
        return replace(self._design, blend=((material, 1),), die_friction=die_friction)

    def _plan(self, tablets: int, strokes: int) -> list[TabletDeck]:
        """Tablets that are followed out of the die, and strokes for the curve above them."""
        specimen = specimen_to_fit(self._powder_in_die(), self._particles)
        lowest, highest = self._observations.pressure_range
        pressures = np.geomspace(*self._range_of_tablets(), tablets) if tablets else np.zeros(0)
        until: Until = "crushed" if self._observations.has("strength") else "freed"
        plans: list[tuple[float, Until]] = [(pressure, until) for pressure in pressures]
        if not tablets or self._observations.has("density"):
            plans += [(highest, "pressed")] * max(
                strokes - int(sum(pressures > 0.995 * highest)), 0
            )
        return [
            TabletDeck(specimen, float(f"{pressure:.3g}"), next(self._seeds), until, lowest)
            for pressure, until in plans
        ]

    def _range_of_tablets(self) -> tuple[float, float]:
        curves = self._fitting.curves(self._best)
        pressures = np.concatenate(
            [self._fitting.model.pressures_of(curves, rows) for rows in self._after_unloading]
        )
        return float(pressures.min()), float(pressures.max())


def _first_fitting(
    observations: Observations, given: Mapping[str, float], design: Design
) -> Fitting:
    """The surrogate alone finds the scale of the powder's stresses, from a guess amid the data."""
    model = Model.of_surrogate(design, observations.pressure_range)
    space = Space(given, float(np.sqrt(np.prod(observations.pressure_range))), model.size)
    fitting = Fitting(observations, space, model, np.zeros(len(UNKNOWNS)))
    for _ in range(4):
        best = fitting.solve(fitting.candidates)
        pressure = model.surrogate(space.values(best)).pressure_at(REFERENCE_DENSITY)
        space = replace(space, pressure=pressure)
        fitting = replace(fitting, space=space, start=best)
    return replace(fitting, start=fitting.solve(fitting.candidates))
