"""Classes of sizes and their shares, whatever instrument measured them."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account
from powderpress.units import UM

SUM_TOLERANCE = 0.03  # of shares that should add up to 1: losses in sieving, and rounding
SIZE_RANGE = (1 * UM, 1e4 * UM)  # of a powder's D10, D50 and D90

_PAN_RATIO = 0.5
_TOP_RATIO = math.sqrt(2)  # the next sieve of the standard series
_WIDEST = 20  # ratio of sizes, beyond which the fines are most of a bed's particles


@dataclass(frozen=True)
class SizeClasses:
    """`fractions[k]` of the mass lies between the diameters `edges[k]` and `edges[k + 1]`."""

    edges: Array
    fractions: Array
    notes: list[str]
    account: Account | None = None

    def quantiles(self, shares: Array) -> Array:
        """The diameters that such shares of the mass are finer than."""
        passing = np.r_[0, np.cumsum(self.fractions)] / self.fractions.sum()
        return np.asarray(np.exp(np.interp(shares, passing, np.log(self.edges))))

    def as_arguments(self) -> str:
        pairs = zip(self.edges, self.fractions, strict=False)
        classes = " ".join(f"{edge:.6g} {fraction:.6g}" for edge, fraction in pairs)
        return f"sieve {classes} {self.edges[-1]:.6g}"


@dataclass(frozen=True)
class Distribution:
    """`shares[k]` lies above `openings[k]`, the first of which is 0, and below the next."""

    openings: Array
    shares: Array
    top: float | None = None  # the largest size, if the table has it
    power: int = 0  # of the size, that turns a share into a mass: 3 for one by number
    is_sieved: bool = True

    def as_classes(self, finest: float | None, coarsest: float | None) -> SizeClasses:
        """`finest` and `coarsest` bound the open ends, or else cut the tails off."""
        edges = np.array([self._lowest(finest), *self.openings[1:], self._highest(coarsest)])
        masses = self.shares * _mean_power(edges, self.power)
        classes = SizeClasses(edges, masses / masses.sum(), [])
        if self.is_sieved or self.shares[0] > 0:
            classes.notes.append(self._describe(classes, 0, None if finest else "--finest"))
        if self.is_sieved or (self.shares[-1] > 0 and not self.top):
            flag = None if coarsest or self.top else "--coarsest"
            classes.notes.append(self._describe(classes, -1, flag))
        return _within(_trimmed(classes), finest, coarsest)

    def with_open_ends(self) -> Self:
        """For openings that begin above 0."""
        if self.openings[0] == 0:
            return self
        return replace(self, openings=np.r_[0, self.openings], shares=np.r_[0, self.shares])

    def _lowest(self, finest: float | None) -> float:
        is_open = self.is_sieved or self.shares[0] > 0
        return _bound(finest if is_open else None, self.openings[1], _PAN_RATIO, "--finest")

    def _highest(self, coarsest: float | None) -> float:
        if self.top:
            return self.top
        if self.is_sieved or len(self.openings) < 3:
            return _bound(coarsest, self.openings[-1], _TOP_RATIO, "--coarsest")
        ratio, given = self.openings[-1] / self.openings[-2], coarsest if self.shares[-1] else None
        return _bound(given, self.openings[-1], ratio, "--coarsest")

    def _describe(self, classes: SizeClasses, end: int, flag_if_assumed: str | None) -> str:
        names = ("pan", "top sieve") if self.is_sieved else ("finest class", "coarsest class")
        fraction, edges = classes.fractions[end], classes.edges[-2:] if end else classes.edges[:2]
        if fraction == 0:
            return f"The {names[end]} holds nothing."
        sizes = f"from {edges[0] / UM:.4g} to {edges[1] / UM:.4g} um"
        how = f"assumed to be {sizes} ({flag_if_assumed} sets this)" if flag_if_assumed else sizes
        return f"The {names[end]} holds {fraction:.1%} of the mass, {how}."


def edges_around(centres: Array) -> Array:
    """Halfway between rising sizes, on a logarithmic scale."""
    inner = np.sqrt(centres[:-1] * centres[1:])
    return np.asarray(np.r_[centres[0] ** 2 / inner[0], inner, centres[-1] ** 2 / inner[-1]])


def _mean_power(edges: Array, power: int) -> Array:
    """Of the size within each class, whose mass is spread evenly over its logarithm."""
    if power == 0:
        return np.ones(len(edges) - 1)
    return np.asarray(power * np.diff(np.log(edges)) / -np.diff(edges**-power))


def _bound(given: float | None, opening: float, ratio: float, flag: str) -> float:
    if given is None:
        return ratio * opening
    if (given - opening) * (ratio - 1) <= 0:
        side = "above the largest" if ratio > 1 else "below the smallest"
        raise UserError(
            f"{flag} is {given / UM:g} um but must be {side} opening, {opening / UM:g} um"
        )
    return given


def _trimmed(classes: SizeClasses) -> SizeClasses:
    first, last = np.flatnonzero(classes.fractions)[[0, -1]]
    edges, fractions = classes.edges[first : last + 2], classes.fractions[first : last + 1]
    return replace(classes, edges=edges, fractions=fractions)


def _within(classes: SizeClasses, finest: float | None, coarsest: float | None) -> SizeClasses:
    """What lies beyond a bound joins the class beside it."""
    edges, notes = classes.edges, classes.notes
    low, high = max(finest or 0, edges[0]), min(coarsest or np.inf, edges[-1])
    if low >= high:
        raise UserError(
            f"--finest and --coarsest leave nothing of {edges[0] / UM:g} to {edges[-1] / UM:g} um"
        )
    kept: Array = np.r_[low, edges[(edges > 1.0001 * low) & (edges < high / 1.0001)], high]
    passing = np.interp(np.log(kept), np.log(edges), np.r_[0, np.cumsum(classes.fractions)])
    for size, share, side in ((low, passing[0], "finer"), (high, 1 - passing[-1], "coarser")):
        if size not in (edges[0], edges[-1]):
            notes.append(f"{share:.1%} of the mass is {side} than {size / UM:g} um, and joins it.")
    if high > _WIDEST * low and not finest:
        notes.append(
            f"The sizes span 1 to {high / low:.0f}, so nearly all of a bed's particles would be "
            "fines; --finest sets a limit."
        )
    if len(kept) == len(edges) and (low, high) == (edges[0], edges[-1]):
        return classes
    return replace(classes, edges=kept, fractions=np.diff(np.r_[0, passing[1:-1], 1]))
