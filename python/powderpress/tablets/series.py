"""Curves through tablets of one kind, each from a bed of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.run import Array
from powderpress.tablets.constants import of_blend
from powderpress.tablets.curves import AFTER_STROKE, ALONG_STROKE, Curves
from powderpress.tablets.pressed import Pressed
from powderpress.tablets.specimen import Specimen
from powderpress.tablets.trend import Trend

COUNT_OF_SCATTER = 800  # the particles in a bed that the stored scatter is given for
_WEIGHT_OF_TYPICAL = 2  # in beds


def typical_scatter(name: str, specimen: Specimen) -> float:
    """Relative, between beds. It serves where they are too few to show their own."""
    return of_blend("scatter", name, specimen.real) * math.cbrt(COUNT_OF_SCATTER / specimen.count)


@dataclass(frozen=True)
class Series:
    tablets: Sequence[Pressed]

    def at(self, pressures: Array) -> tuple[Curves, Curves]:
        """The values, and their relative standard errors. NaN for what no tablet got to."""
        found = {name: self._along(name, pressures) for name in ALONG_STROKE}
        found |= {name: self._after(name, pressures) for name in AFTER_STROKE}
        values = {name: np.exp(mean) for name, (mean, _) in found.items()}
        return values, {name: error for name, (_, error) in found.items()}

    def springback(self, load_fraction: Array) -> Array:
        """The share of its recovery that a tablet has made, while it carries some of its load."""
        shares = [
            np.interp(load_fraction, *tablet.springback)
            for tablet in self.tablets
            if "recovery" in tablet.after
        ]
        return np.asarray(np.mean(shares, axis=0))

    def damage(self, pressures: Array) -> Array:
        """The share of its bonded area that a free tablet has lost."""
        known = [
            (each.deck.pressure, each.damage) for each in self.tablets if each.damage is not None
        ]
        if not known:
            return np.full(len(pressures), np.nan)
        simulated, damage = np.transpose(known)
        distinct, level = np.unique(simulated, return_inverse=True)
        return np.interp(pressures, distinct, np.bincount(level, damage) / np.bincount(level))

    def _scatter(self, name: str) -> float:
        return typical_scatter(name, self.tablets[0].deck.specimen)

    def _along(self, name: str, pressures: Array) -> tuple[Array, Array]:
        """Every stroke that passes a pressure counts there. Beyond all, the last value holds."""
        strokes = [each for each in self.tablets if len(each.pressures) > 1]
        ends = np.concatenate([each.pressures[[0, -1]] for each in strokes])
        pressures = _nearest_within(pressures, ends.reshape(-1, 2))
        values = np.log([each.on_the_way(name, pressures) for each in strokes])
        doubts = np.array([[each.doubts.get(name, 0)] for each in strokes])
        weights = np.isfinite(values) / (1 + (doubts / self._scatter(name)) ** 2)
        total = weights.sum(axis=0)
        mean = np.nansum(weights * values, axis=0) / total
        squares = np.nansum(weights * (values - mean) ** 2, axis=0)
        prior = _WEIGHT_OF_TYPICAL * self._scatter(name) ** 2
        variance = (squares + prior) / (np.maximum(total - 1, 0) + _WEIGHT_OF_TYPICAL)
        return mean, np.sqrt(variance / total)

    def _after(self, name: str, pressures: Array) -> tuple[Array, Array]:
        if name not in self._trends:
            return np.full(len(pressures), np.nan), np.full(len(pressures), np.nan)
        return self._trends[name].at(np.log(pressures))

    @cached_property
    def _trends(self) -> dict[str, Trend]:
        trends = {}
        for name in AFTER_STROKE:
            points = [
                (np.log(each.deck.pressure), np.log(each.after[name]), each.doubts.get(name, 0))
                for each in self.tablets
                if name in each.after
            ]
            if points:
                x, y, doubts = np.transpose(points)
                trends[name] = Trend(x, y, self._scatter(name), doubts)
        return trends


def _nearest_within(values: Array, ranges: Array) -> Array:
    candidates = np.clip(values, ranges[:, :1], ranges[:, 1:])
    nearest = np.argmin(np.abs(np.log(candidates / values)), axis=0)
    return np.asarray(candidates[nearest, np.arange(len(values))])
