"""Each parameter of a calibration with its origin and its uncertainty."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Literal

import numpy as np

from powderpress.calibrate.fitting import Mask
from powderpress.calibrate.parameters import LOGARITHMIC, Parameter, Scale
from powderpress.calibrate.rounds import Solution
from powderpress.run import Array
from powderpress.tablets.design import Values, flow_stress
from powderpress.tablets.specimen import wall_share
from powderpress.tablets.walls import corrected, effects
from powderpress.units import MPA

COVERAGE = 2  # standard deviations in an interval, to each side
SOURCES = ("data", "beds", "walls")

_DOUBT_IF_ASSUMED = 0.5  # of the real tablet's wall share, relative to it
_AT_LIMIT = 0.01  # in coordinates
_STEP = 1e-5


@dataclass(frozen=True)
class Estimate:
    value: float
    origin: Literal["fitted", "given", "assumed", "derived", "limit"]
    unit: tuple[str, float]
    interval: tuple[float, float] | None = None
    deviations: dict[str, float] = field(default_factory=dict)  # in SI, by their source

    @property
    def uncertainty(self) -> float | None:
        """The distance to the farther end of the interval."""
        return max(abs(end - self.value) for end in self.interval) if self.interval else None

    @property
    def range_shown(self) -> str:
        return " to ".join(map(self._shown, self.interval or ()))

    def __str__(self) -> str:
        return f"{self._shown(self.value)} {self.unit[0]}".strip()

    def _shown(self, value: float) -> str:
        rounded = float(f"{value / self.unit[1]:.3g}")
        return f"{rounded:g}"


@dataclass(frozen=True)
class Estimator:
    solution: Solution
    is_tablet_assumed: bool  # if only in part

    def parameters(self) -> dict[str, Estimate]:
        return {each.name: self._estimate(each) for each in self.solution.law.parameters}

    def flow_stress(self) -> Estimate:
        return self._fitted(flow_stress, LOGARITHMIC, ("MPa", MPA))

    def covariance(self) -> Array:
        """Of the values, for predictions. Those correct for walls just as the fit did, so that an
        error in the correction cancels, and is left out here."""
        slopes = np.array([self._gradient(itemgetter(name)) for name in self.solution.values])
        parts = self._covariances(np.ones_like(self.solution.is_fitted))
        return np.asarray(slopes @ (parts["data"] + parts["beds"]) @ slopes.T)

    def _estimate(self, parameter: Parameter) -> Estimate:
        solution, name, prior = self.solution, parameter.name, parameter.prior
        known = Estimate(solution.values[name], "assumed", parameter.shown_in)
        if name in solution.fitting.space.given:
            return replace(known, origin="given")
        if prior is None:
            return replace(known, origin="derived") if parameter.is_derived else known
        k = list(solution.law.unknowns).index(name)
        if not solution.is_fitted[k]:
            return known
        # The bounds on a logarithm are those of a multiple, and not of the value.
        bounds = None if prior.scale is LOGARITHMIC else prior.bounds
        fitted = self._fitted(itemgetter(name), prior.scale, parameter.shown_in, bounds)
        is_at_limit = np.abs(solution.law.bounds[:, k] - solution.best[k]).min() < _AT_LIMIT
        return replace(fitted, origin="limit") if is_at_limit else fitted

    def _fitted(
        self,
        of: Callable[[Values], float],
        scale: Scale,
        unit: tuple[str, float],
        bounds: tuple[float, float] | None = None,
    ) -> Estimate:
        value, gradient = of(self.solution.values), self._gradient(lambda v: scale.forward(of(v)))
        spreads = {
            source: math.sqrt(max(float(gradient @ covariance @ gradient), 0))
            for source, covariance in self._by_source.items()
        }
        middle, reach = scale.forward(value), COVERAGE * math.hypot(*spreads.values())
        lowest, highest = map(scale.forward, bounds) if bounds else (-math.inf, math.inf)
        interval = scale.back(max(middle - reach, lowest)), scale.back(min(middle + reach, highest))
        slope = (scale.back(middle + _STEP) - value) / _STEP
        deviations = {source: slope * spread for source, spread in spreads.items()}
        return Estimate(value, "fitted", unit, interval, deviations)

    def _gradient(self, of: Callable[[Values], float]) -> Array:
        best, space = self.solution.best, self.solution.fitting.space
        shifted = [of(space.values(best + shift)) for shift in _STEP * np.eye(len(best))]
        return np.asarray(np.subtract(shifted, of(self.solution.values)) / _STEP)

    @cached_property
    def _by_source(self) -> dict[str, Array]:
        solution = self.solution
        return self._covariances(solution.is_fitted | (not solution.law.takes_assumed_as_exact))

    def _covariances(self, is_open: Mask) -> dict[str, Array]:
        """Of the coordinates, by source."""
        solution = self.solution
        fitting, curves = solution.fitting, solution.fitting.curves(solution.best)
        pressures = fitting.model.pressures
        beds = [{name: error} for name, error in fitting.model.errors.items()]
        walls = [
            {name: doubt * solution.specimen.excess_wall}
            for name, doubt in effects("wall_doubts", curves, pressures, solution.design)
        ]
        if self.is_tablet_assumed:
            doubt = _DOUBT_IF_ASSUMED * wall_share(solution.design)
            other = corrected(curves, pressures, solution.design, doubt)
            walls.append({name: np.log(other[name] / curves[name]) for name in curves})
        return fitting.covariances(solution.best, is_open, {"beds": beds, "walls": walls})
