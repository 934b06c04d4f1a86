"""A smooth curve through values that scatter from bed to bed: a Gaussian process.

Both axes are logarithms, and x is that of the pressure. The curve is a straight line, of any level
and slope, plus bends as gentle as those of measured tablets.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.run import Array

_LEVEL = 30.0  # standard deviations before any value is known
_SLOPE = 1.0
_BEND = 0.3
_BEND_LENGTH = 1.2

# The scatter is the likeliest one, given that it is mostly within a factor of 2 of the typical.
_SCATTERS = np.geomspace(1 / 6, 6, 25)
_SCATTER_DOUBT = np.log(2)


@dataclass(frozen=True)
class Trend:
    x: Array
    y: Array
    typical_scatter: float
    doubts: Array  # further standard deviations of each value

    def at(self, x: Array) -> tuple[Array, Array]:
        """The curve, and its standard deviation."""
        across = self._prior(self.x, x)
        weights = np.linalg.solve(self._covariance(self.scatter), across)
        variance = np.diag(self._prior(x, x)) - np.sum(weights * across, axis=0)
        mean = self.y.mean()
        return mean + (self.y - mean) @ weights, np.sqrt(np.maximum(variance, 0))

    @cached_property
    def scatter(self) -> float:
        """Of one value about the curve."""

        def surprise(ratio: float) -> float:
            covariance, y = self._covariance(ratio * self.typical_scatter), self.y - self.y.mean()
            of_values = y @ np.linalg.solve(covariance, y) + np.linalg.slogdet(covariance)[1]
            return float(of_values + (np.log(ratio) / _SCATTER_DOUBT) ** 2)

        return float(min(_SCATTERS, key=surprise) * self.typical_scatter)

    def _prior(self, first: Array, second: Array) -> Array:
        a, b = (first - self.x.mean())[:, None], second - self.x.mean()
        bends = _BEND**2 * np.exp(-(((a - b) / _BEND_LENGTH) ** 2) / 2)
        return np.asarray(_LEVEL**2 + _SLOPE**2 * a * b + bends)

    def _covariance(self, scatter: float) -> Array:
        return self._prior(self.x, self.x) + np.diag(scatter**2 + self.doubts**2)
