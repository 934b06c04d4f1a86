"""What its walls do to a small tablet.

The logarithm of each result is close to linear in the share of particles that touch a wall.
docs/prediction.md has the study that the slopes come from.
"""

from collections.abc import Mapping

import numpy as np

from powderpress.run import Array
from powderpress.tablets.design import Design

# By quantity: the slope, and its standard deviation between powders.
_SLOPES = {
    "density": (0, 0.009),
    "die_ratio": (0.08, 0.06),
    "lower_ratio": (0, 0.005),
    "recovery": (0.5, 0.2),
    "expansion": (0.6, 0.1),
    "widening": (0.7, 0.2),
    "residual_pressure": (0.23, 0.15),
    "strength": (0.24, 0.2),
}

# Spheres pack loosely at a wall. Cells make up for that, as they reach right up to it.
_DENSITY_WITHOUT_PORES = -0.022

# The slope of the logarithm of ln(upper force / lower force).
_FRICTION_LOSS = -0.42

DOUBTS = {name: doubt for name, (_, doubt) in _SLOPES.items()}


def corrected(values: Mapping[str, Array], design: Design, excess: float) -> dict[str, Array]:
    """What a tablet would give that had `excess` less of a wall share."""
    slopes = {name: slope for name, (slope, _) in _SLOPES.items()}
    solid = design.sum_over_blend(lambda each: "bulk" not in each.coefficients)
    slopes["density"] = solid * _DENSITY_WITHOUT_PORES
    result = {name: each * np.exp(-slopes[name] * excess) for name, each in values.items()}
    if "lower_ratio" in result:
        result["lower_ratio"] **= np.exp(-_FRICTION_LOSS * excess)
    return result
