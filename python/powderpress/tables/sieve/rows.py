"""A size analysis with a row for each class, whose weights may include the sieves."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Heading, Mask, Quantity, Table
from powderpress.tables.sieve.distribution import SUM_TOLERANCE, Distribution, edges_around
from powderpress.tables.sieve.quantities import (
    CUMULATIVE,
    GROSS,
    MASS,
    OF_BASIS,
    OPENING,
    PASSING,
    SAMPLE,
    TARE,
    Bounds,
    read_bounds,
)
from powderpress.units import UM

_NOT_SIEVED = "volume vol number area surface frequency p3 p2 p0 q3 q2 q0 q channel chan"
_CENTRES = "mean mid middle centre center xm"

_BALANCE = 1e-3  # of a sieve's weight, by which an empty one may seem to have lost some
_HEAVIEST = 3  # sieve of a stack, over the lightest
_LOSS = 0.03
_MOST_COLUMNS = 12


@dataclass(frozen=True)
class SizeRows:
    """`source` is the column that says how much is in each class."""

    table: Table
    source: Quantity

    @property
    def is_sieved(self) -> bool:
        return not self._heading.has(_NOT_SIEVED)

    def distribution(self) -> Distribution:
        bounds, amounts = self._sorted_rows()
        if self.source is MASS and bounds.upper is None:
            sizes, amounts = _on_each_sieve(self.table, bounds.lower, amounts)
            bounds = Bounds(sizes)
        found = (self._of_sums if self._is_summed else self._of_classes)(bounds, amounts)
        return replace(found, power=self._power, is_sieved=self.is_sieved).with_open_ends()

    @property
    def _power(self) -> int:
        has = self._heading.has
        if has("number p0 q0"):
            return 3
        if has("area surface p2 q2"):
            return 1
        is_open = self.source not in (MASS, GROSS) and not has("volume vol mass weight p3 q3")
        return 3 if is_open and self.table.surroundings.saying("number", OF_BASIS) else 0

    @property
    def _heading(self) -> Heading:
        return self.table.heading_of(self.source)

    @property
    def _is_summed(self) -> bool:
        return self.source in (PASSING, CUMULATIVE)

    def _sorted_rows(self) -> tuple[Bounds, Array]:
        bounds = read_bounds(self.table)
        sizes = bounds.lower
        amounts = self._amounts(blocks=len(sizes) // len(self.table.lines))
        if np.isnan(sizes[1::2]).all() and np.isnan(amounts[::2]).all():  # shares between sizes
            amounts = np.r_[amounts[1:], np.nan]
        self._refuse((sizes < 0) | (amounts < 0), "a value is negative")
        if not self._is_summed:
            empty = f"'{self.table.heading(OPENING)}' is empty; write 'pan' or 0 for the pan"
            self._refuse(np.isnan(sizes) & (amounts > 0), empty)
            amounts[(sizes == np.nanmax([0, *sizes])) & np.isnan(amounts)] = 0  # it ends a class
        order = np.argsort(sizes, kind="stable")
        for row in order[1:][np.diff(sizes[order]) == 0][:1]:
            twice = f"the opening of {sizes[row] / UM:g} um comes twice"
            self._refuse(np.arange(len(sizes)) == row, f"{twice}; for two powders, give --powder")
        if len(sizes) == len(self.table.lines):
            self.table.complete_rows(sizes, amounts)
        order = order[np.isfinite(sizes + amounts)[order]]
        if not np.any(sizes[order] > 0):
            raise UserError(f"{self.table.path} has no sieve, only a pan")
        return bounds.rows(order), amounts[order]

    def _refuse(self, is_wrong: Mask, complaint: str) -> None:
        by_line = is_wrong.reshape(-1, len(self.table.lines)).any(axis=0)
        self.table.require(np.asarray(~by_line), lambda _: complaint)

    def _amounts(self, blocks: int) -> Array:
        """Masses are only compared with each other, so a missing unit does not matter."""
        if self.source is GROSS and blocks == 1:
            return _net_weights(self.table)
        is_mass = self.source in (MASS, GROSS)
        amounts = self._of_blocks(blocks, "g" if is_mass else "fraction")
        if not (is_mass or self.table.has_unit(self.source)) and np.any(amounts > 1):
            return self._of_blocks(blocks, "%")
        return amounts

    def _of_blocks(self, blocks: int, bare_unit: str) -> Array:
        table, source = self.table, self.source
        if blocks == 1:
            return table.values(source, bare_unit)
        columns = table.columns.best(source)
        if len(columns) != blocks or source is GROSS:
            raise table.lacks(f"{source.label} beside each column of sizes", source)
        table.take(source, columns, bare_unit)
        each = [table.readings.read(k, source, bare_unit) for k in columns]
        return np.concatenate(each)

    def _of_classes(self, bounds: Bounds, amounts: Array) -> Distribution:
        self._check_sum(amounts)
        sizes, shares = bounds.lower, amounts / amounts.sum()
        of_sizes, is_density = self.table.heading_of(OPENING), self._heading.has("density")
        if bounds.upper is not None:
            return self._of_ranges(bounds, bounds.upper, shares)
        if (is_density or of_sizes.has(_CENTRES)) and len(sizes) > 1 and sizes[0] > 0:
            self.table.note("each size is taken to be the middle of its class.")
            edges = edges_around(sizes)
            shares *= np.diff(np.log(edges)) if is_density else 1
            return Distribution(edges[:-1], shares / shares.sum(), float(edges[-1]))
        begins_empty = not self.is_sieved and shares[0] == 0 < shares[-1]
        if (of_sizes.has("upper to xo") or begins_empty) and sizes[0] > 0:
            self.table.note("each share is taken to lie below its size.")
            return Distribution(np.r_[0, sizes], np.r_[shares, 0])
        if not (self.is_sieved or self._heading.has("in")):
            self.table.note("each share is taken to lie above its size, up to the next.")
        return Distribution(sizes, shares)

    def _check_sum(self, amounts: Array) -> None:
        is_count = self._heading.has("number") and not self.table.has_unit(self.source)
        has_any_sum = self.source in (MASS, GROSS) or is_count or self._heading.has("density")
        if amounts.sum() == 0 or not (has_any_sum or abs(amounts.sum() - 1) <= SUM_TOLERANCE):
            raise self._error(
                f"adds up to {amounts.sum():.1%}; add the pan's row, or if it is cumulative give "
                f"{self.table.options.flag('column')} cumulative=HEADING"
            )

    def _of_ranges(self, bounds: Bounds, upper: Array, shares: Array) -> Distribution:
        """251-355 follows 180-250 closely enough. A class that is left out holds nothing."""
        lower = bounds.lower
        if np.any(upper[:-1] > 1.02 * lower[1:]):
            raise UserError(f"{self.table.path}: its ranges of sizes overlap")
        gaps = np.flatnonzero(1.05 * upper[:-1] < lower[1:])
        openings = np.insert(lower, gaps + 1, upper[gaps])
        return Distribution(openings, np.insert(shares, gaps + 1, 0), bounds.top)

    def _of_sums(self, bounds: Bounds, amounts: Array) -> Distribution:
        sizes = bounds.lower
        if bounds.upper is None:
            shares = np.diff(self._passing(amounts[sizes > 0]), prepend=0, append=1)
            return Distribution(np.r_[0, sizes[sizes > 0]], shares.round(12))
        passing = self._passing(amounts)
        is_whole = passing[-1] > 1 - SUM_TOLERANCE / 10
        if is_whole and (passing[0] > 0 or self.source is PASSING):  # up to each class's top
            shares = np.diff(passing, prepend=0)
        else:
            shares = np.diff(passing[1:], prepend=0, append=1)
        return self._of_ranges(bounds, bounds.upper, shares.round(12))

    def _passing(self, amounts: Array) -> Array:
        """What passes a sieve grows with its opening, and what is held back shrinks."""
        steps = np.diff(amounts)
        rises, falls = bool(np.all(steps >= 0)), bool(np.all(steps <= 0))
        is_held_back = falls and self.source is CUMULATIVE
        if amounts.max() > 1 + SUM_TOLERANCE:
            raise self._error(f"reaches {amounts.max():.0%}")
        if not (rises or is_held_back):
            raise self._error(
                "does not change with the opening as a cumulative one must; if it is what each "
                f"sieve holds, give {self.table.options.flag('column')} retained=HEADING"
            )
        return np.clip(1 - amounts if is_held_back else amounts, 0, 1)

    def _error(self, complaint: str) -> UserError:
        return UserError(f"{self.table.path}: the column '{self._heading.text}' {complaint}")


def is_gross(table: Table) -> bool:
    """Whether the weights include their sieves. Headings for that vary, so the values tell."""
    if table.is_named(GROSS) or table.is_named(MASS):
        return table.is_named(GROSS)
    weights, tares = _weights_by_column(table), table.columns.candidates(TARE)
    for gross, tare in permutations(weights, 2):
        is_net = table.columns.headings[tare].has("net retained") and tare not in tares
        if not is_net and _is_tare(weights[tare], weights[gross], tare in tares):
            table.columns.reserve([gross], GROSS)
            table.columns.reserve([tare], TARE)
            return True
    table.columns.reserve(tares, TARE)
    if table.has(MASS) and table.heading_of(MASS).has("gross sievesample sieveretained withsample"):
        raise table.lacks(f"the tare to take off '{table.heading(MASS)}'", TARE)
    return False


def _net_weights(table: Table) -> Array:
    gross, tare = (table.values(each, bare_unit="g") for each in (GROSS, TARE))
    return np.where(gross > (1 - _BALANCE) * tare, np.maximum(gross - tare, 0), gross - tare)


def _on_each_sieve(table: Table, sizes: Array, weights: Array) -> tuple[Array, Array]:
    """Of rising sizes. A stated sample weight gives a missing pan, and shows a running sum."""
    sample = table.setting(SAMPLE) if table.has_unit(MASS) else None
    is_falling = bool(np.all(np.diff(weights) <= 0))
    is_too_much = sample and weights.sum() > (1 + _LOSS) * sample.value
    if is_falling and (table.heading_of(MASS).has("cumulative") or is_too_much):
        table.note(f"'{table.heading(MASS)}' is read as all that is coarser than each sieve.")
        weights = -np.diff(weights, append=0)
    elif table.heading_of(MASS).has("cumulative"):
        raise UserError(f"{table.path}: '{table.heading(MASS)}' does not fall as the opening grows")
    rest = sample.value - weights.sum() if sample else 0
    if sample and abs(rest) > _LOSS * sample.value:
        if sizes[0] > 0 and rest > 0:
            table.note(f"what the sieves lack of {sample.origin} is taken to have passed them all.")
            return np.r_[0, sizes], np.r_[rest, weights]
        table.note(f"the fractions add up to {1 - rest / sample.value:.0%} of {sample.origin}.")
    return sizes, weights


def _weights_by_column(table: Table) -> dict[int, Array]:
    weights = {}
    for k in table.columns.filled[:_MOST_COLUMNS]:
        heading = table.columns.headings[k]
        if MASS.units.size_of(heading.unit) or any(q.is_named_by(heading) for q in (MASS, TARE)):
            with table.trial():
                weights[k] = table.readings.read(k, MASS, "g")
    return weights


def _is_tare(tare: Array, gross: Array, is_called_so: bool) -> bool:
    is_known = np.isfinite(tare + gross)
    tare, gross = tare[is_known], gross[is_known]
    if not (len(tare) and np.all(gross >= (1 - _BALANCE) * tare) and gross.sum() > tare.sum() > 0):
        return False
    return is_called_so or (tare.max() < _HEAVIEST * tare.min() and gross.sum() < 1.5 * tare.sum())
