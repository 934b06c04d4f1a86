"""The kinds of measurement that a powder is fitted to. A new one is a row of KINDS."""

from dataclasses import dataclass

from powderpress.tablets.deck import Until
from powderpress.units import MPA, PERCENT


@dataclass(frozen=True)
class Kind:
    name: str  # of its column in what the tables give, and of its curve in what the tablets give
    label: str
    heading: str  # for --check
    until: Until  # how far a simulated tablet must be taken to show it
    expected: float  # how closely, in relative terms, the model can be expected to follow a level
    poor: float  # the error past which a fit is poor
    unit: tuple[str, float] = ("-", 1)  # that it is shown in

    @property
    def axis(self) -> str:
        return self.label.capitalize() + (f" ({self.unit[0]})" if self.unit[1] != 1 else "")


_MPA, _PERCENT = ("MPa", MPA), ("%", PERCENT)

KINDS = {
    kind.name: kind
    for kind in (
        Kind("density", "density under load", "relative_density", "pressed", 0.0005, 0.02),
        Kind("density_ejected", "density out of the die", "density_ejected", "freed", 0.003, 0.02),
        Kind("recovery", "recovery in the die", "recovery_percent", "freed", 0.08, 0.3, _PERCENT),
        Kind("strength", "tensile strength", "strength_MPa", "crushed", 0.08, 0.25, _MPA),
        Kind("die_ratio", "die pressure ratio", "die_over_upper_punch", "pressed", 0.04, 0.2),
        Kind("lower_ratio", "lower punch ratio", "lower_over_upper_punch", "pressed", 0.01, 0.05),
    )
}

# The densities under load, read the other way. What is expected of it adds to that of a density.
PRESSURE = Kind(
    "pressure", "pressure at a given density", "pressure_MPa", "pressed", 0.04, 0.1, _MPA
)
