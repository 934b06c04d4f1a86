"""The small beds that stand in for a tablet. Lengths are in particle diameters.

Spheres pack loosely against a wall, so a bed needs more pressure the more wall it has per volume,
and a small bed in a die has far more than a tablet. A slab that is periodic sideways has only its
punches for walls: its height can be chosen to give it the tablet's share.
"""

import math
from dataclasses import dataclass

TYPICAL_DENSITY = 0.8  # at which heights are stated
ASPECT_RATIO = 0.46  # thickness over diameter, of examples/tablet

_SPHERE_VOLUME = math.pi / 6
_THINNEST_SLAB = 4.0  # a thinner one packs in layers
_NARROWEST_SLAB = 4.0


def wall_share(diameter: float, thickness: float) -> float:
    """A cylinder's surface over its volume."""
    return 4 / diameter + 2 / thickness


@dataclass(frozen=True)
class Slab:
    particles: int
    height: float

    @staticmethod
    def closest_to(share: float, particles: int) -> "Slab":
        tallest = _volume(particles) / _NARROWEST_SLAB**2
        return Slab(particles, round(min(max(2 / share, _THINNEST_SLAB), tallest), 1))

    @property
    def width(self) -> float:
        return math.sqrt(_volume(self.particles) / self.height)

    @property
    def wall_share(self) -> float:
        return 2 / self.height

    def contrasting(self) -> "Slab":
        """A slab with half or twice the wall, to measure how much the walls matter."""
        others = (Slab.closest_to(self.wall_share * factor, self.particles) for factor in (0.5, 2))
        return max(others, key=lambda other: round(abs(math.log(other.height / self.height)), 1))


def die_radius(particles: int) -> float:
    """Of a small tablet with the usual proportions."""
    return math.cbrt(_volume(particles) / (2 * math.pi * ASPECT_RATIO))


def _volume(particles: int) -> float:
    return particles * _SPHERE_VOLUME / TYPICAL_DENSITY
