"""Least squares on a model, with what is known of the parameters beforehand as further rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from powderpress.calibrate.kinds import KINDS, PRESSURE
from powderpress.calibrate.levels import level_means
from powderpress.calibrate.model import Model
from powderpress.calibrate.observations import Observations, Observed
from powderpress.calibrate.parameters import Space
from powderpress.run import Array
from powderpress.tablets.curves import Curves, times

Mask = NDArray[np.bool_]

# The data determine a parameter if they narrow it down to this share of what was known before.
_DETERMINED = 0.6
_PULLED = 1.5  # or if they move it by so many of its standard deviations

_STEP = 1e-3


@dataclass(frozen=True)
class Fitting:
    observations: Observations
    space: Space
    model: Model
    start: Array  # coordinates

    @cached_property
    def candidates(self) -> Mask:
        return np.array(
            [
                name not in self.space.given and prior.needs(self.observations)
                for name, prior in self.space.law.unknowns.items()
            ]
        )

    def curves(self, coordinates: Array) -> Curves:
        return self.model.curves(self.space.values(coordinates))

    def misfits(self, coordinates: Array) -> Array:
        """For each level of each kind, in multiples of what is expected."""
        curves = self.curves(coordinates)
        misfits = [
            level_means(rows.levels, np.log(self.model.predict(curves, rows) / rows.values) / scale)
            for rows, scale in zip(self.observations, self._scales, strict=True)
        ]
        return np.concatenate([*misfits, [self._shortfall(curves)]])

    def solve(self, free: Mask, kept: Mask | None = None) -> Array:
        """Parameters that are not free take their typical values."""

        def whole(part: Array) -> Array:
            coordinates = self.space.origin
            coordinates[free] = part
            return coordinates

        def residuals(part: Array) -> Array:
            misfits = self.misfits(whole(part))
            return np.concatenate([misfits if kept is None else misfits[kept], part])

        low, high = self.space.law.bounds[:, free]
        start = np.clip(self.start[free], low + _STEP, high - _STEP)
        return whole(least_squares(residuals, start, bounds=(low, high), ftol=1e-5).x)

    def solve_determined(self) -> tuple[Array, Mask]:
        """Gives up on parameters that the data neither narrow down nor move."""
        free = self.candidates.copy()
        best = self.solve(free)
        may_go = [not prior.is_always_fitted for prior in self.space.law.unknowns.values()]
        while free.sum() > 1:
            spread = np.zeros(len(free))
            spread[free] = np.sqrt(np.diag(_posterior(self._jacobian(best)[:, free])))
            is_idle = (spread > _DETERMINED) & (np.abs(best) < _PULLED * spread) & may_go
            if not is_idle.any():
                break
            free[np.argmax(spread * is_idle)] = False
            best = self.solve(free)
        return best, free

    def covariances(
        self, best: Array, is_open: Mask, doubts: Mapping[str, Sequence[Curves]]
    ) -> dict[str, Array]:
        """From the "data", and from each list of independent shifts in the logarithms of the
        model's curves. An open coordinate that was not fitted is as uncertain as it was before."""
        misfits = self.misfits(best)
        inflation = self._inflation(misfits)
        jacobian = is_open * self._jacobian(best) / inflation[:, None]
        found = {"data": _posterior(jacobian) * np.outer(is_open, is_open)}

        def response(shift: Curves) -> Array:
            factors = {name: np.exp(each) for name, each in shift.items()}
            shifted = replace(self.model, ratios=times(self.model.ratios, factors))
            change = (replace(self, model=shifted).misfits(best) - misfits) / inflation
            return np.asarray(found["data"] @ jacobian.T @ change)

        for source, shifts in doubts.items():
            responses = np.array([response(shift) for shift in shifts])
            found[source] = responses.T @ responses
        return found

    def is_near_start(self, coordinates: Array) -> bool:
        """Whether the surrogate can bridge the distance, to half of what is expected."""
        values, near = self.space.values(coordinates), self.space.values(self.start)
        curves = self.curves(coordinates)
        for rows, scale in zip(self.observations, self._scales, strict=True):
            doubts = self.model.doubts(values, near, self.model.pressures_of(curves, rows))
            if np.mean((doubts[rows.kind.removesuffix("_ejected")] / scale) ** 2) > 0.5**2:
                return False
        return True

    def without(self, rows: Observed, level: int) -> Mask:
        """The misfits that owe nothing to the tablets of one level."""
        lines = rows.lines[rows.levels == level]
        kept = [
            np.bincount(each.levels, np.isin(each.lines, lines) & (each.source == rows.source)) == 0
            for each in self.observations
        ]
        return np.concatenate([*kept, [True]])

    @cached_property
    def _scales(self) -> Sequence[Array]:
        """By row. Where a little more density takes much more pressure, it must be met closely."""
        curves = self.curves(self.start)
        scales = []
        for rows in self.observations:
            scale = np.full(len(rows), KINDS[rows.kind].expected)
            if rows.kind.startswith("density"):
                lower, higher = (
                    self.model.read(curves[rows.kind], factor * rows.pressure)
                    for factor in (0.8, 1.25)
                )
                slope = np.log(higher / lower) / np.log(1.25 / 0.8)
                scale = np.hypot(scale, PRESSURE.expected * slope)
            elif rows.kind in self.model.errors:
                # The levels share the beds' error, so it does not average out over them.
                at = self.model.pressures_of(curves, rows)
                shared = self.model.read(self.model.errors[rows.kind], at)
                scale = np.hypot(scale, shared * np.sqrt(rows.level_count) / 2)
            scales.append(scale)
        return scales

    def _shortfall(self, curves: Curves) -> float:
        """A tablet whose strength is known by its density must be within the model's reach.
        The top of a window is not that of the press, so it sets no such limit."""
        rows = self.observations.get("strength")
        if rows is None or rows.has_pressures or self.observations.window:
            return 0
        within = self.model.pressures <= self.observations.pressure_range[1]
        excess = rows.density_ejected.max() / curves["density_ejected"][within].max() - 1
        return float(max(excess, 0) / KINDS["density_ejected"].expected)

    def _jacobian(self, at: Array) -> Array:
        shifts = _STEP * np.eye(len(at))
        changes = [self.misfits(at + shift) - self.misfits(at - shift) for shift in shifts]
        return np.transpose(changes) / (2 * _STEP)

    def _inflation(self, misfits: Array) -> Array:
        """By misfit: how much worse than expected its kind is met."""
        ends = np.cumsum([rows.level_count for rows in self.observations])
        kinds = np.split(misfits, ends)
        return np.concatenate([np.full(len(k), np.sqrt(np.mean(k**2)).clip(1)) for k in kinds])


def _posterior(jacobian: Array) -> Array:
    return np.asarray(np.linalg.inv(jacobian.T @ jacobian + np.eye(jacobian.shape[1])))
