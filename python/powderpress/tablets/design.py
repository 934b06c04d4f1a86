"""A real tablet: what it is made of, and in which tooling. All is in SI."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self

from powderpress.errors import UserError
from powderpress.shapes import Number, breaking_section
from powderpress.tablets.sizes import Sizes
from powderpress.units import MG, MM

Values = Mapping[str, float]  # under the keywords of pair_coeff, and die_mu for the die
Test = Literal["crush", "pull"]  # the stage of press/epb that gives a specimen its strength

# The flow stress at about this strain sets a bed's pressure whatever m is, whereas kappa, the flow
# stress at a strain of 1, trades off against m.
TYPICAL_STRAIN = 0.025

# Likewise a bond's toughness at this densification of the cells sets a tablet's strength, whereas
# KIc, that before any pore has closed, trades off against bond_growth.
_TYPICAL_DENSIFICATION = 1.2

LUBRICATED_DIE = 0.1  # its coefficient of friction, for want of a measurement

_THINNEST_BAND = 0.05  # in diameters
_THICKEST = 3
_DEEPEST_CUP = 0.25


def flow_stress(values: Values) -> float:
    return float(values["kappa"] * TYPICAL_STRAIN ** (1 / values["m"]))


def typical_growth(bond_growth: float) -> float:
    return float(_TYPICAL_DENSIFICATION**bond_growth)


@dataclass(frozen=True)
class Material:
    coefficients: Mapping[str, float]  # under the keywords of pair_coeff
    true_density: float
    sizes: Sizes
    wall_slopes: Mapping[str, float] | None = (
        None  # that it was fitted with, if not the stored ones
    )
    test: Test = "crush"  # that its KIc was fitted with

    @property
    def particle_density(self) -> float:
        """A fresh particle's mass over the volume of its sphere."""
        return self.true_density * (1 - self.coefficients.get("porosity", 0))


@dataclass(frozen=True)
class Design:
    blend: tuple[tuple[Material, float], ...]  # with fractions of the mass
    mass: float
    diameter: float  # of the die
    cup_depth: float = 0  # of both punches
    die_friction: float = LUBRICATED_DIE
    precompression: float = 0  # a force

    def __post_init__(self) -> None:
        if self.cup_depth > _DEEPEST_CUP * self.diameter:
            raise UserError("a punch's cup may be at most a quarter of the diameter deep")
        band = self.band(1.0)
        if not _THINNEST_BAND < band / self.diameter < _THICKEST:
            raise UserError(
                f"{self.mass / MG:g} mg in a die of {self.diameter / MM:g} mm would be a tablet "
                f"only {max(band, 0) / MM:.2g} mm thick at its edge, at full density; "
                "check the mass, the diameter and any cup"
                if band < self.diameter
                else f"{self.mass / MG:g} mg in a die of {self.diameter / MM:g} mm would be a rod "
                f"{band / MM:.3g} mm long; check the mass and the diameter"
            )

    @property
    def values(self) -> Values:
        """Of a tablet of one powder."""
        ((material, _),) = self.blend
        return {**material.coefficients, "die_mu": self.die_friction}

    def with_values(self, values: Values) -> Self:
        coefficients = {**self.values, **values}
        die_friction = coefficients.pop("die_mu")
        material = replace(self.blend[0][0], coefficients=coefficients)
        return replace(self, blend=((material, 1),), die_friction=die_friction)

    def sum_over_blend(self, of: Callable[[Material], float]) -> float:
        return sum(fraction * of(material) for material, fraction in self.blend)

    @property
    def test(self) -> Test:
        """That of most of the mass."""
        return "pull" if self.sum_over_blend(lambda each: each.test == "pull") >= 0.5 else "crush"

    @property
    def area(self) -> float:
        return math.pi / 4 * self.diameter**2

    @property
    def solid_volume(self) -> float:
        return self.mass * self.sum_over_blend(lambda each: 1 / each.true_density)

    @property
    def sphere_volume(self) -> float:
        """Of the fresh particles, with their own pores."""
        return self.mass * self.sum_over_blend(lambda each: 1 / each.particle_density)

    @property
    def slenderness(self) -> float:
        """Thickness over diameter, were it flat and fully dense."""
        return self.solid_volume / self.area / self.diameter

    def band(self, density: Number, widening: Number | float = 1) -> Number:
        """The height of the tablet's edge. `widening` is its diameter over the die's."""
        depth = self.cup_depth
        cups = depth * self.area + math.pi / 3 * depth**3
        return (self.solid_volume / density - cups) / (self.area * widening**2)

    def force_per_strength(self, band: Number, diameter: Number | float) -> Number:
        return breaking_section(diameter, band + 2 * self.cup_depth, band)
