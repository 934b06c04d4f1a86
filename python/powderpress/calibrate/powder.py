"""A powder's parameters, in the form that lets one simulation serve many powders."""

import math
from dataclasses import dataclass, replace

# The flow stress at about this strain sets a bed's pressure whatever m is, whereas kappa, the flow
# stress at a strain of 1, trades off against m.
TYPICAL_STRAIN = 0.025

ASSUMED_M = 2.0
LARGEST_M = 20.0  # beyond it a powder is perfectly plastic, as far as a press can tell


@dataclass(frozen=True)
class Powder:
    """Every stress in a bed is proportional to `flow_stress` while the other fields are held."""

    flow_stress: float  # kappa TYPICAL_STRAIN^(1/m)
    hardening: float  # 1 / m
    stiffness: float  # E / flow_stress
    bonding: float  # K_Ic / (flow_stress sqrt(R))
    poisson_ratio: float
    friction: float
    size: float  # a particle's diameter, which changes no stress

    @property
    def toughness_unit(self) -> float:
        return self.flow_stress * math.sqrt(self.size / 2)

    def coefficients(self) -> dict[str, float]:
        """In SI, under the keywords of pair_coeff."""
        return {
            "E": self.stiffness * self.flow_stress,
            "nu": self.poisson_ratio,
            "kappa": self.flow_stress / TYPICAL_STRAIN**self.hardening,
            "m": 1 / self.hardening,
            "KIc": self.bonding * self.toughness_unit,
            "mu": self.friction,
        }

    def as_standard(self) -> "Powder":
        """The similar powder that is simulated in place of this one. Rounding lets runs recur."""
        return replace(
            self,
            flow_stress=100e6,
            size=200e-6,
            stiffness=float(f"{self.stiffness:.2g}"),
            bonding=float(f"{self.bonding:.2g}"),
        )

    def with_rounded_m(self) -> "Powder":
        """At one flow stress m hardly moves recovery and strength, whose runs can then recur."""
        return replace(self, hardening=max(round(self.hardening, 1), 1 / LARGEST_M))


@dataclass(frozen=True)
class Ladder:
    """The values of a dimensionless group at which simulations are run."""

    assumed: float  # rung 0, which is close to Material 1 of Gonzalez (2019)
    ratio: float
    rungs: range

    def value(self, rung: float) -> float:
        return float(self.assumed * self.ratio**rung)

    def nearest(self, value: float) -> int:
        """The rung nearest to `value`, or the end of the ladder."""
        rung = round(math.log(value / self.assumed, self.ratio)) if value > 0 else self.rungs[0]
        return min(max(rung, self.rungs[0]), self.rungs[-1])

    def rounded(self, value: float) -> float:
        """To a rung, if `value` is within the ladder's reach."""
        is_within = self.value(self.rungs[0]) <= value <= self.value(self.rungs[-1])
        return self.value(self.nearest(value)) if is_within else value


STIFFNESS = Ladder(200, 2, range(-3, 7))
BONDING = Ladder(3.6, 1.5, range(-4, 6))
