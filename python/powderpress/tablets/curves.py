"""What a tablet is like, as a function of the pressure that made it."""

from collections.abc import Mapping

from powderpress.run import Array

# Every other result follows from these, which are all positive. The first are known all along a
# stroke, and the others only for the pressure at which it ends.
ALONG_STROKE = (
    "density",  # relative, under load
    "die_ratio",  # the die's pressure over the upper punch's
    "lower_ratio",  # the lower punch's over the upper's
)
AFTER_STROKE = (
    "recovery",  # the growth in volume in the die, as the punch lets go
    "expansion",  # the whole growth in volume, out of the die
    "widening",  # the growth in diameter
    "residual_pressure",
    "strength",
)
QUANTITIES = ALONG_STROKE + AFTER_STROKE

LEAST_STRENGTH = 1e4  # Pa. A tablet that is weaker than this falls apart in the hand

Curves = Mapping[str, Array]  # by quantity, each over the same pressures


def ejected_density(curves: Curves) -> Array:
    return curves["density"] / (1 + curves["expansion"])


def times(curves: Curves, factors: Curves) -> dict[str, Array]:
    return {name: values * factors.get(name, 1) for name, values in curves.items()}
