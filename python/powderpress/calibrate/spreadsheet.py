"""The straight lines with which a spreadsheet would predict a tablet's strength."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from powderpress.run import Array


@dataclass(frozen=True)
class Tablets:
    """Levels that were measured, or pressures that are asked about."""

    pressure: Array
    density: Array  # out of the die; NaN where it is not known
    simulated: Array  # the strength
    measured: Array  # NaN for those that are asked about

    def rows(self, which: NDArray[np.bool_] | list[int]) -> Self:
        return replace(self, **{name: each[which] for name, each in vars(self).items()})


_INTERPOLATION = "Lines from level to level"

Rule = Callable[[Tablets, Tablets], Array]  # the strengths of the second, learnt from the first


def _line(x: Array, y: Array, at: Array) -> Array:
    across = x - x.mean()
    slope = across @ y / (across @ across) if np.ptp(x) > 0 else 0
    return np.asarray(y.mean() + slope * (at - x.mean()))


def _ryshkewitch(known: Tablets, asked: Tablets) -> Array:
    return np.exp(_line(known.density, np.log(known.measured), asked.density))


def _ryshkewitch_by_pressure(known: Tablets, asked: Tablets) -> Array:
    """1/density against 1/pressure is the straight end of Kawakita's curve."""
    density = 1 / _line(1 / known.pressure, 1 / known.density, 1 / asked.pressure)
    return _ryshkewitch(known, replace(asked, density=density))


def _power_law(known: Tablets, asked: Tablets) -> Array:
    return np.exp(_line(np.log(known.pressure), np.log(known.measured), np.log(asked.pressure)))


def _logarithmic_law(known: Tablets, asked: Tablets) -> Array:
    line = _line(np.log(known.pressure), known.measured, np.log(asked.pressure))
    return np.asarray(np.maximum(line, known.measured.min() / 10))


def _between_neighbours(known: Tablets, asked: Tablets) -> Array:
    return np.exp(np.interp(np.log(asked.pressure), np.log(known.pressure), np.log(known.measured)))


def _between_densities(known: Tablets, asked: Tablets) -> Array:
    return np.exp(np.interp(asked.density, known.density, np.log(known.measured)))


def rules_for(levels: Tablets, has_pressures: bool) -> dict[str, Rule]:
    """By name, those that the table has the columns for."""
    if not has_pressures:
        return {"Ryshkewitch's line": _ryshkewitch, _INTERPOLATION: _between_densities}
    rules: dict[str, Rule] = {
        "A power of the pressure": _power_law,
        "A line in the pressure's logarithm": _logarithmic_law,
        _INTERPOLATION: _between_neighbours,
    }
    if np.isfinite(levels.density).all():
        rules["Kawakita's and Ryshkewitch's lines"] = _ryshkewitch_by_pressure
    return rules
