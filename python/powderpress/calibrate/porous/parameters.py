"""The parameters with pores: what is known of them beforehand, and the coordinates of a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from powderpress.run import Array
from powderpress.tablets.cells import cell_fill
from powderpress.tablets.design import LUBRICATED_DIE

# The order of pair_coeff, and then the die's friction.
NAMES = (
    *("E", "nu", "kappa", "m", "KIc", "mu"),
    *("porosity", "pore_onset", "pore_strength", "bulk", "cell_fill", "die_mu"),
)
DERIVED = "cell_fill"
NEVER_FITTED = {"nu": 0.3, "m": 2.0}

# The pressure that it takes sets the scale of a powder's stresses.
REFERENCE_DENSITY = 0.85


@dataclass(frozen=True)
class Unknown:
    """Its coordinate counts standard deviations from the typical value."""

    name: str
    typical: float
    spread: float
    bounds: tuple[float, float]
    is_logarithmic: bool = True
    unit: str = ""  # what it is a multiple of
    needs: tuple[str, ...] = ()  # it is fitted only to one of these kinds of measurement

    def value(self, coordinate: float) -> float:
        shift = self.spread * coordinate
        return self.typical * math.exp(shift) if self.is_logarithmic else self.typical + shift

    def coordinate(self, value: float) -> float:
        shift = math.log(value / self.typical) if self.is_logarithmic else value - self.typical
        return shift / self.spread


_DENSITY = ("density", "density_ejected")
_SPRINGBACK = ("recovery", "density_ejected", "strength")

# Typical values lie between those of a plastic excipient and a brittle one.
UNKNOWNS = (
    Unknown("kappa", 0.45, 1.2, (0.01, 20), unit="pressure", needs=_DENSITY),
    Unknown("porosity", 0.33, 0.15, (0, 0.62), is_logarithmic=False, needs=_DENSITY),
    Unknown("pore_strength", 0.35, 1.0, (0.005, 10), unit="pressure", needs=_DENSITY),
    Unknown("pore_onset", 0.68, 0.06, (0.6, 0.9), is_logarithmic=False, needs=_DENSITY),
    Unknown("E", 80, 0.6, (15, 800), unit="pressure", needs=_SPRINGBACK),
    Unknown("bulk", 3, 1.2, (0.7, 40), unit="E", needs=("density",)),
    Unknown("KIc", 0.2, 1.2, (0.003, 3), unit="toughness", needs=("strength",)),
    Unknown("mu", 0.5, 0.4, (0.05, 1.2), needs=("die_ratio",)),
    Unknown("die_mu", LUBRICATED_DIE, 0.6, (0.005, 0.6), needs=("lower_ratio",)),
)
INDEX = {unknown.name: k for k, unknown in enumerate(UNKNOWNS)}
BOUNDS = np.transpose([[each.coordinate(end) for end in each.bounds] for each in UNKNOWNS])


@dataclass(frozen=True)
class Space:
    """Turns the unknowns' coordinates into values in SI."""

    given: Mapping[str, float]
    pressure: float  # at about the reference density
    size: float

    def values(self, coordinates: Array) -> dict[str, float]:
        toughness = self.pressure * math.sqrt(self.size / 2)
        values = {"": 1, "pressure": self.pressure, "toughness": toughness, **NEVER_FITTED}
        values |= self.given
        for unknown, coordinate in zip(UNKNOWNS, coordinates, strict=True):
            values.setdefault(unknown.name, unknown.value(coordinate) * values[unknown.unit])
        values[DERIVED] = cell_fill(values["mu"], values["porosity"])
        return {name: float(values[name]) for name in NAMES}
