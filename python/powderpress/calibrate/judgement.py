"""A fit's errors, as fresh simulations show them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from powderpress.calibrate.best_estimate import BestEstimate
from powderpress.calibrate.fitting import Fitting
from powderpress.calibrate.kinds import KINDS, PRESSURE, Kind
from powderpress.calibrate.levels import level_means
from powderpress.calibrate.model import Model
from powderpress.calibrate.observations import Observed
from powderpress.calibrate.rounds import Solution
from powderpress.calibrate.spreadsheet import Tablets
from powderpress.run import Array
from powderpress.tablets.curves import Curves


@dataclass(frozen=True)
class Errors:
    """Rows beside the model. PRESSURE is the one kind that is read at a given density."""

    kind: Kind
    rows: Observed
    measured: Array
    fitted: Array
    left_out: Array  # from a fit to the other levels; NaN if there are none
    refits: Sequence[Curves | None]  # those fits, by the level that each lacks

    @property
    def rms(self) -> float:
        return self._root_mean_square(self.fitted, slice(None))

    @property
    def left_out_rms(self) -> float:
        """Of the levels that lie between others, as what is asked within the range does."""
        return self._root_mean_square(self.left_out, slice(1, -1))

    @property
    def beyond_rms(self) -> float:
        """Of the lowest and the highest level. A fit without either must reach beyond its data."""
        return self._root_mean_square(self.left_out, [0, -1])

    def as_json(self) -> dict[str, Any]:
        figures = {
            "rows": len(self.rows),
            "rms": self.rms,
            "largest": float(np.abs(self.fitted / self.measured - 1).max()),
            "left_out_rms": self.left_out_rms,
            "beyond_rms": self.beyond_rms,
            "left_out_largest": float(np.abs(self.left_out / self.measured - 1).max()),
        }
        return {name: value if np.isfinite(value) else None for name, value in figures.items()}

    def _root_mean_square(self, values: Array, levels: slice | list[int]) -> float:
        """With every level weighing the same, as in the fit."""
        squares = level_means(self.rows.levels, (values / self.measured - 1) ** 2)[levels]
        return float(np.sqrt(squares.mean())) if len(squares) else np.nan


def errors_of(solution: Solution) -> dict[str, Errors]:
    """A fit without a level differs little from the whole one, so the same new beds serve it."""
    fitting, check = replace(solution.fitting, start=solution.best), solution.check
    curves = check.curves(solution.values)
    errors = {}
    for rows in fitting.observations:
        others = [_curves_without(solution, fitting, rows, k) for k in range(rows.level_count)]
        for kind in (PRESSURE, KINDS["density"]) if rows.kind == "density" else (KINDS[rows.kind],):
            left_out = np.array([_predict(check, each, rows, kind) for each in others])
            errors[kind.name] = Errors(
                kind,
                rows,
                rows.pressure if kind is PRESSURE else rows.values,
                _predict(check, curves, rows, kind),
                left_out[rows.levels, np.arange(len(rows))],
                others,
            )
    return errors


def best_estimate_of(solution: Solution, strength: Errors) -> BestEstimate:
    check, rows = solution.check, strength.rows

    def levels(curves: Curves) -> Tablets:
        pressure, simulated = check.pressures_of(curves, rows), check.predict(curves, rows)
        columns = pressure, rows.density_ejected, simulated, rows.values
        return Tablets(*(level_means(rows.levels, each) for each in columns))

    folds = [levels(each) for each in strength.refits if each]
    return BestEstimate(levels(check.curves(solution.values)), folds, rows.has_pressures)


def disagreements(solution: Solution) -> dict[str, tuple[float, bool]]:
    """By kind: the new beds' largest distance from the fit, and whether chance could explain it."""
    fitted, check = solution.fitting.model, solution.check
    ours, theirs = fitted.curves(solution.values), check.curves(solution.values)
    found = {}
    for rows in solution.fitting.observations:
        pressures = fitted.pressures_of(ours, rows)
        distance = np.abs(np.log(fitted.read(theirs[rows.kind] / ours[rows.kind], pressures)))
        chance = np.hypot(
            *(fitted.read(_error(m, ours, rows.kind), pressures) for m in (fitted, check))
        )
        found[rows.kind] = float(np.expm1(distance.max())), bool(np.all(distance < 3 * chance))
    return found


def _error(model: Model, curves: Curves, kind: str) -> Array:
    if kind != "density_ejected":
        return model.errors[kind]
    return np.hypot(model.errors["density"], curves["expansion"] * model.errors["expansion"])


def _curves_without(
    solution: Solution, fitting: Fitting, rows: Observed, level: int
) -> Curves | None:
    if rows.level_count == 1:
        return None
    best = fitting.solve(solution.is_fitted, fitting.without(rows, level))
    return solution.check.curves(fitting.space.values(best))


def _predict(model: Model, curves: Curves | None, rows: Observed, kind: Kind) -> Array:
    if curves is None:
        return np.full(len(rows), np.nan)
    if kind is PRESSURE:
        return model.pressure_for(curves["density"], rows.values)
    return model.predict(curves, rows)
