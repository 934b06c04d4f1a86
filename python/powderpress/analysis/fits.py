"""Least-squares fits of a law to points, with standard errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from powderpress.errors import Missing
from powderpress.run import Array, Columns


@dataclass(frozen=True)
class Parameter:
    label: str
    guess: float
    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True)
class Law:
    """y = function(x, **parameters), where x and y name columns of the data."""

    name: str
    formula: str
    x: str
    y: str
    function: Callable[..., Array]
    parameters: Callable[[Array, Array], Mapping[str, Parameter]]  # guesses and bounds suit x and y

    def __call__(self, x: Array, values: Mapping[str, float]) -> Array:
        """`values` may hold the parameters of other laws too."""
        return self.function(x, **{key: values[key] for key in self.keys})

    @property
    def keys(self) -> list[str]:
        return list(self.labels)

    @property
    def labels(self) -> dict[str, str]:
        sample = np.array([0.5, 0.9])
        return {key: each.label for key, each in self.parameters(sample, sample).items()}


@dataclass(frozen=True)
class Fit:
    law: Law
    x: Array
    y: Array
    values: Mapping[str, float]
    errors: Mapping[str, float]  # of the free parameters; NaN where the points do not settle one

    def __call__(self, x: Array) -> Array:
        return self.law(x, self.values)

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self(self.x) - self.y) ** 2)))


def fit(law: Law, data: Columns, fixed: Mapping[str, float] | None = None) -> Fit:
    """Rows with a NaN are left out. One point more than there are free parameters must remain."""
    fixed = dict(fixed or {})
    known = np.isfinite(data[law.x]) & np.isfinite(data[law.y])
    x, y = data[law.x][known], data[law.y][known]
    keys = [key for key in law.keys if key not in fixed]
    if (count := len(np.unique(x))) <= len(keys):
        raise Missing(f"the fit needs {len(keys) + 1} points and has {count}")
    free = [law.parameters(x, y)[key] for key in keys]
    low, high = np.array([(each.low, each.high) for each in free]).T
    scale = np.abs(y).max() or 1.0

    def residuals(trial: Array) -> Array:
        return (law(x, fixed | dict(zip(keys, trial, strict=True))) - y) / scale

    start = np.clip([each.guess for each in free], low, high)
    result = least_squares(
        residuals, start, bounds=(low, high), x_scale="jac", ftol=1e-13, xtol=1e-13, gtol=1e-13
    )
    if not result.success:
        raise Missing("the points do not settle the law's parameters")
    errors = _standard_errors(result.jac, result.fun)
    best = np.select([np.isclose(result.x, low), np.isclose(result.x, high)], [low, high], result.x)
    errors[(best == low) | (best == high)] = np.nan
    values = fixed | dict(zip(keys, map(float, best), strict=True))
    return Fit(law, x, y, values, dict(zip(keys, map(float, errors), strict=True)))


def _standard_errors(jacobian: Array, residuals: Array) -> Array:
    """The roots of the diagonal of s^2 (J'J)^-1, as if the residuals were independent."""
    points, unknowns = jacobian.shape
    norms = np.linalg.norm(jacobian, axis=0)
    if not norms.all() or np.linalg.cond(jacobian / norms) > 1e7:
        return np.full(unknowns, np.nan)
    deviation = np.sqrt(residuals @ residuals / (points - unknowns))
    return np.asarray(deviation * np.linalg.norm(np.linalg.pinv(jacobian / norms), axis=1) / norms)
