"""A tablet of the real shape and size, but of few and coarse particles.

The law has no length of its own but through K_Ic. If that goes with the root of the particle size,
coarser particles leave every stress as it is. What changes is the share of them that touch a wall.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from powderpress.errors import UserError
from powderpress.tablets.design import Design, Material

FEWEST_PARTICLES = 200

_LOOSE_PACKING = 0.6

# Fines cost particles that the walls' share does not gain by. So a specimen's sizes are narrowed
# until it has at most this many times the particles that equal ones would be, unless there are
# enough to spare.
_CROWDING = 2
_AMPLE = 2000


@dataclass(frozen=True)
class Specimen:
    real: Design
    count: int

    def __post_init__(self) -> None:
        most = particles_in(self.real)
        if not min(FEWEST_PARTICLES, most) <= self.count <= 1.02 * most:
            raise UserError(
                f"--particles is {self.count}, but must be from {FEWEST_PARTICLES} up to the real "
                f"tablet's {most}"
            )

    @classmethod
    def with_wall_share(cls, real: Design, share: float) -> Self:
        narrowed = _narrowed(real, _CROWDING)
        coarsening = share / wall_share(narrowed)
        count = max(round(particles_in(narrowed) / coarsening**3, -1), FEWEST_PARTICLES)
        return cls(real, min(int(count), particles_in(real)))

    @cached_property
    def design(self) -> Design:
        narrowed = _narrowed(self.real, max(_CROWDING, self.count / _AMPLE))
        coarsening = math.cbrt(particles_in(narrowed) / self.count)
        blend = [
            (_resized(real, replace(narrow, sizes=narrow.sizes.scaled(coarsening))), fraction)
            for (real, fraction), (narrow, _) in zip(self.real.blend, narrowed.blend, strict=True)
        ]
        return replace(self.real, blend=tuple(blend))

    @property
    def is_narrowed(self) -> bool:
        return _crowding(self.design) < 0.98 * _crowding(self.real)

    @property
    def excess_wall(self) -> float:
        """Its wall share less the real tablet's."""
        return wall_share(self.design) - wall_share(self.real)


def particles_in(design: Design) -> int:
    per_mass = design.sum_over_blend(lambda each: each.sizes.moment(-3) / each.particle_density)
    return max(round(6 / math.pi * design.mass * per_mass), 1)


def wall_share(design: Design) -> float:
    """The loose bed's surface over its volume, times the particles' Sauter diameter."""
    per_volume = 4 / design.diameter + 2 * design.area * _LOOSE_PACKING / design.sphere_volume
    return per_volume / _mean_size(design, -1)


def _mean_size(design: Design, power: float) -> float:
    """Of the diameter to a power, by the volume of the spheres."""
    per_mass = design.sum_over_blend(lambda each: each.sizes.moment(power) / each.particle_density)
    return per_mass * design.mass / design.sphere_volume


def _crowding(design: Design) -> float:
    """The number of particles over that of equal ones of their mean size."""
    return _mean_size(design, -3) * _mean_size(design, 1) ** 3


def _narrowed(design: Design, crowding: float) -> Design:
    middle = math.sqrt(_mean_size(design, 1) / _mean_size(design, -1))
    narrowed = design
    for width in np.geomspace(32, 1, 51):
        if _crowding(narrowed) <= crowding:
            break
        blend = [
            (replace(each, sizes=each.sizes.within(middle / width, middle * width)), fraction)
            for each, fraction in design.blend
        ]
        narrowed = replace(design, blend=tuple(blend))
    return narrowed


def _resized(real: Material, coarse: Material) -> Material:
    toughness = real.coefficients["KIc"] * math.sqrt(coarse.sizes.sauter / real.sizes.sauter)
    return replace(coarse, coefficients={**real.coefficients, "KIc": toughness})
