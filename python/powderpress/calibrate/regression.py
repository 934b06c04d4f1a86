"""Least squares on logarithms, with the uncertainty of the result and its errors on unseen rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from powderpress.run import Array
from powderpress.tables.press import Measurements

Model = Callable[[Array], Array]  # from parameters to the logarithm of each row's prediction
Levels = NDArray[np.intp]

LEVEL_WIDTH = 0.01
_DISTINCT = 1.06  # ratio of pressures


def levels_of(positions: Array, width: float = LEVEL_WIDTH) -> Levels:
    """Numbers the rows by groups that each span at most `width`.

    Replicates share the model's error, so they count as one point and are left out together.
    """
    starts: list[float] = []
    for position in np.unique(positions):
        if not starts or position > starts[-1] + width:
            starts.append(position)
    return np.searchsorted(starts, positions, side="right") - 1


def replicates_of(rows: Measurements) -> Levels:
    """Rows of pressure. Near full density, tablets of quite different pressures are as dense."""
    by_density = levels_of(rows.density)
    order = np.lexsort((rows.values, by_density))
    pressure = rows.values[order]
    is_new = (np.diff(by_density[order]) > 0) | (pressure[1:] > _DISTINCT * pressure[:-1])
    return np.cumsum(np.r_[0, is_new])[np.argsort(order)]


def level_means(levels: Levels, values: Array) -> Array:
    return np.asarray(np.bincount(levels, values) / np.bincount(levels), dtype=float)


@dataclass(frozen=True)
class Comparison:
    """The rows of a fit beside the model."""

    rows: Measurements
    levels: Levels
    fitted: Array
    left_out: Array  # predicted by a fit to the other levels; NaN if there are too few

    @property
    def errors(self) -> Array:
        return self.fitted / self.rows.values - 1

    @property
    def left_out_errors(self) -> Array:
        return self.left_out / self.rows.values - 1

    def root_mean_square(self, errors: Array) -> float:
        """With every level weighing the same, as in the fit."""
        return float(np.sqrt(level_means(self.levels, errors**2).mean()))


@dataclass(frozen=True)
class Regression:
    rows: Measurements
    levels: Levels
    start: Sequence[float]
    bounds: tuple[Sequence[float], Sequence[float]]

    @property
    def spare_levels(self) -> int:
        return int(self.levels.max()) + 1 - len(self.start)

    def residuals(self, prediction: Array) -> Array:
        return level_means(self.levels, prediction - np.log(self.rows.values))

    def solve(self, model: Model, without_level: int | None = None) -> Array:
        def kept_residuals(parameters: Array) -> Array:
            residuals = self.residuals(model(parameters))
            return residuals if without_level is None else np.delete(residuals, without_level)

        return np.asarray(least_squares(kept_residuals, self.start, bounds=self.bounds).x)

    def covariance(self, model: Model, best: Array) -> Array:
        """What the residuals imply, be they the data's scatter or the model's misfit."""
        residuals = self.residuals(model(best))
        step = 1e-5
        shifted = [self.residuals(model(best + shift)) for shift in step * np.eye(len(best))]
        jacobian = (np.array(shifted) - residuals).T / step
        variance = residuals @ residuals / max(self.spare_levels, 1)
        return np.asarray(variance * np.linalg.pinv(jacobian.T @ jacobian))

    def compare(self, model: Model, best: Array) -> Comparison:
        left_out = np.full(len(self.rows), np.nan)
        for level in np.unique(self.levels) if self.spare_levels > 0 else ():
            is_out = self.levels == level
            left_out[is_out] = np.exp(model(self.solve(model, int(level))))[is_out]
        return Comparison(self.rows, self.levels, np.exp(model(best)), left_out)
