"""What is known of a law's parameters beforehand, and the coordinates that they are fitted in."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.calibrate.observations import Observations
from powderpress.run import Array
from powderpress.tablets.design import Test, Values

# The pressure that it takes sets the scale of a powder's stresses.
REFERENCE_DENSITY = 0.85
CLOSING_DENSITY = 0.7  # from about here on its pores close


@dataclass(frozen=True)
class Scale:
    """A rising function of a parameter, in which its prior and its interval are symmetric."""

    forward: Callable[[float], float]
    back: Callable[[float], float]


LINEAR = Scale(float, float)
LOGARITHMIC = Scale(math.log, math.exp)
RECIPROCAL = Scale(lambda x: -1 / x, lambda x: -1 / x)


@dataclass(frozen=True)
class Prior:
    """Its coordinate counts standard deviations from the typical value."""

    spread: float
    bounds: tuple[float, float]
    needs: Callable[[Observations], bool]  # whether the data could tell the parameter at all
    scale: Scale = LOGARITHMIC
    may_rest_at_bound: bool = False  # without that being a sign of a bad fit
    is_always_fitted: bool = False  # if it has what it needs, however little the data narrow it


@dataclass(frozen=True)
class Parameter:
    name: str  # its keyword in pair_coeff, or die_mu
    typical: float
    # What that is a multiple of: a function of other parameters, and of the numbers of Space.
    unit: Callable[[Values], float] = lambda _: 1
    prior: Prior | None = None  # without one it is never fitted
    advice: str = "it takes a wider range of pressures"  # if the data leave it open
    shown_in: tuple[str, float] = ("", 1)
    is_derived: bool = False  # from others, by its unit, so that it is not said to be assumed

    def multiple(self, coordinate: float) -> float:
        if self.prior is None or coordinate == 0:
            return self.typical
        scale = self.prior.scale
        return scale.back(scale.forward(self.typical) + self.prior.spread * coordinate)


@dataclass(frozen=True)
class Law:
    """A choice of parameters, in the order of pair_coeff, and what is assumed along with it."""

    parameters: tuple[Parameter, ...]
    particle_size: float
    slenderness: float  # of the tablet: its thickness at full density, over its diameter
    fit_format: int
    test: Test  # of strength, unless another is asked for
    takes_assumed_as_exact: bool  # in its intervals, as its format has it

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.parameters]

    @cached_property
    def unknowns(self) -> dict[str, Prior]:
        """In the order of the coordinates."""
        return {each.name: each.prior for each in self.parameters if each.prior}

    @cached_property
    def bounds(self) -> Array:
        """Of the coordinates: a row of lower ones, and a row of upper ones."""
        ends = [
            [(p.scale.forward(end) - p.scale.forward(each.typical)) / p.spread for end in p.bounds]
            for each in self.parameters
            if (p := each.prior)
        ]
        return np.transpose(ends)


@dataclass(frozen=True)
class Space:
    """Turns coordinates into values in SI."""

    law: Law
    given: Values
    pressure: float  # at about the reference density
    size: float
    steepness: float = 5  # d ln(pressure) / d ln(density), from the closing density up to that

    @property
    def origin(self) -> Array:
        return np.zeros(len(self.law.unknowns))

    def values(self, coordinates: Array) -> dict[str, float]:
        by_name = dict(zip(self.law.unknowns, coordinates, strict=True))
        parameters = {each.name: each for each in self.law.parameters}

        class OnDemand(dict[str, float]):
            """A unit may name a parameter that comes after its own."""

            def __missing__(self, name: str) -> float:
                parameter = parameters[name]
                return parameter.multiple(by_name.get(name, 0)) * parameter.unit(self)

        values = OnDemand(
            self.given, pressure=self.pressure, size=self.size, steepness=self.steepness
        )
        return {name: float(values[name]) for name in parameters}
