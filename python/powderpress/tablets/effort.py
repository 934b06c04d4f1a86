"""How many particles and beds it takes to know a tablet's strength to some accuracy."""

import math

from powderpress.tablets.constants import of_blend
from powderpress.tablets.design import Design
from powderpress.tablets.series import typical_scatter
from powderpress.tablets.specimen import Specimen, particles_in, wall_share

DEFAULT_ACCURACY = 0.05  # a relative standard deviation
FEWEST_BEDS = 2

# A calibration's specimens have the usual excess of wall share, or up to the largest if that would
# take more than so many particles.
USUAL_EXCESS_WALL = 0.55
_LARGEST_EXCESS_WALL = 0.75
_AFFORDABLE = 700

# The doubt in the correction for walls may take this share of the accuracy.
_SHARE_OF_WALLS = 0.3

# A smooth curve through many pressures is as well known as this many separate points.
_FREEDOMS = 2.5


def specimen_for(design: Design, excess_wall: float, particles: int | None) -> Specimen:
    if particles:
        return Specimen(design, particles)
    return Specimen.with_wall_share(design, wall_share(design) + excess_wall)


def specimen_to_fit(design: Design, particles: int | None) -> Specimen:
    """The measured tablet may have fewer particles than were asked for, and then serves itself."""
    return Specimen(design, min(particles or _count_to_fit(design), particles_in(design)))


def _count_to_fit(design: Design) -> int:
    usual, fewest = (
        specimen_for(design, excess, None).count
        for excess in (USUAL_EXCESS_WALL, _LARGEST_EXCESS_WALL)
    )
    # A few layers of solid spheres pack in their own order, which bends their curve as m does.
    wanted = min(usual, _AFFORDABLE) if "porosity" in design.values else _AFFORDABLE
    return max(wanted, fewest)


def tolerable_wall(design: Design, accuracy: float) -> float:
    """Beyond that of the calibration, whose own error of correction is in its parameters."""
    return _SHARE_OF_WALLS * accuracy / of_blend("wall_doubts", "strength", design)


def beds_for(specimen: Specimen, accuracy: float, pressures: int) -> int:
    """At each pressure."""
    allowed = accuracy**2 * (1 - _SHARE_OF_WALLS**2)
    alone = typical_scatter("strength", specimen) ** 2 / allowed
    return max(math.ceil(alone * min(_FREEDOMS / pressures, 1)), FEWEST_BEDS)
