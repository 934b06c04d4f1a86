"""What its walls do to a small tablet.

The logarithm of each result is close to linear in the share of particles that touch a wall.
"""

from collections.abc import Iterator

import numpy as np

from powderpress.run import Array
from powderpress.tablets.constants import of_blend
from powderpress.tablets.curves import QUANTITIES, Curves
from powderpress.tablets.design import Design

_MIDDLE_DENSITY = 0.8
_USUAL_RESIDUAL = 0.1  # of the peak pressure
_LEAST_KEPT = -1.5  # the logarithm of its share of that, below which no tablet was fitted


def factors(quantity: str, values: Array, pressures: Array) -> dict[str, Array]:
    """By the name of each slope that acts on a quantity's logarithm: what it is multiplied by."""
    if quantity == "lower_ratio":  # walls change the loss to friction, and not the load itself
        return {quantity: np.log(values)}
    if quantity == "density":  # spheres pack loosely at a wall, which matters less as they flatten
        return {quantity: np.ones_like(values), "density_tilt": values - _MIDDLE_DENSITY}
    if quantity == "residual_pressure":  # what walls add counts for more, the less the die keeps
        kept = np.log(values / pressures / _USUAL_RESIDUAL)
        return {quantity: np.ones_like(values), "residual_tilt": np.maximum(kept, _LEAST_KEPT)}
    return {quantity: np.ones_like(values)}


def effects(
    table: str, curves: Curves, pressures: Array, design: Design
) -> Iterator[tuple[str, Array]]:
    """Of each of the "wall_slopes" or "wall_doubts": its quantity, and the shift in the logarithm
    of that for each unit of wall share. A doubt is a slope's standard deviation between powders."""
    for quantity in QUANTITIES:
        if quantity in curves:
            for slope, factor in factors(quantity, curves[quantity], pressures).items():
                yield quantity, of_blend(table, slope, design) * factor


def corrected(curves: Curves, pressures: Array, design: Design, excess: float) -> dict[str, Array]:
    """What a tablet would give that had `excess` less of a wall share."""
    result = dict(curves)
    for quantity, shift in effects("wall_slopes", curves, pressures, design):
        result[quantity] = result[quantity] * np.exp(-excess * shift)
    return result
