"""How many particles and beds it takes to know a tablet's strength to some accuracy."""

import math

from powderpress.tablets.design import Design
from powderpress.tablets.series import typical_scatter
from powderpress.tablets.specimen import Specimen, wall_share
from powderpress.tablets.walls import DOUBTS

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
    usual = specimen_for(design, USUAL_EXCESS_WALL, particles)
    if particles or usual.count <= _AFFORDABLE:
        return usual
    return Specimen(
        design, max(_AFFORDABLE, specimen_for(design, _LARGEST_EXCESS_WALL, None).count)
    )


def tolerable_wall(accuracy: float) -> float:
    """Beyond that of the calibration, whose own error of correction is in its parameters."""
    return _SHARE_OF_WALLS * accuracy / DOUBTS["strength"]


def beds_for(specimen: Specimen, accuracy: float, pressures: int) -> int:
    """At each pressure."""
    allowed = accuracy**2 * (1 - _SHARE_OF_WALLS**2)
    alone = typical_scatter("strength", specimen.count) ** 2 / allowed
    return max(math.ceil(alone * min(_FREEDOMS / pressures, 1)), FEWEST_BEDS)
