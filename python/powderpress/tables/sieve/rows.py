"""A size analysis with a row for each class."""

from dataclasses import dataclass, replace

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Heading, Mask, Quantity, Table
from powderpress.tables.sieve.bounds import Bounds, read_bounds
from powderpress.tables.sieve.distribution import SUM_TOLERANCE, Distribution, edges_around
from powderpress.tables.sieve.quantities import (
    CUMULATIVE,
    GROSS,
    MASS,
    OF_BASIS,
    OPENING,
    PASSING,
    RETAINED,
)
from powderpress.tables.sieve.skipped import require_no_mass_skipped
from powderpress.tables.sieve.weights import net_weights, on_each_sieve
from powderpress.units import UM

_NOT_SIEVED = "volume vol number area surface frequency p3 p2 p0 q3 q2 q0 q channel chan"
_CENTRES = "mean mid middle centre center xm"

_GRAM = 1e-3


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
        if self.source is MASS and not self._heading.has("cumulative"):
            self._require_no_percentages(amounts)
        if self.source is MASS and bounds.upper is None:
            sizes, amounts = on_each_sieve(self.table, bounds.lower, amounts)
            bounds = Bounds(sizes)
        found = (self._of_sums if self._is_summed else self._of_classes)(bounds, amounts)
        return replace(found, power=self._power, is_sieved=self.is_sieved).with_open_ends()

    def _require_no_percentages(self, weights: Array) -> None:
        """Without a unit, a running sum that reaches 100 % would pass for masses."""
        table, whole = self.table, weights.max() / _GRAM
        is_sum = _is_monotonic(weights) and np.isclose(whole, [1, 100], SUM_TOLERANCE).any()
        if is_sum and not (table.has_unit(MASS) or table.is_named(MASS)):
            raise self._error(
                f"has no unit, and rises to {whole:g} as a running sum does; give "
                f"{self._choice_as(CUMULATIVE)}, or if it is what each sieve holds, "
                f"{self._choice_as(MASS)}"
            )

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
        amounts = self._counted_once(self._amounts(blocks=len(sizes) // len(self.table.lines)))
        if np.isnan(sizes[1::2]).all() and np.isnan(amounts[::2]).all():  # shares between sizes
            amounts = np.r_[amounts[1:], np.nan]
        self._refuse((sizes < 0) | (amounts < 0), "a value is negative")
        if not self._is_summed:
            self._require_sizes(sizes, amounts)
            is_end = (sizes == np.nanmax([0, *sizes])) & np.isnan(amounts)  # of the last class
            amounts[is_end] = 0
            if self.is_sieved:
                self.table.note_lines("empty, and taken to hold nothing", self._lines(is_end))
        if self.is_sieved and not self._is_summed:
            require_no_mass_skipped(self.table, self.source, has_pan=0 in sizes)
        if len(sizes) == len(self.table.lines):
            self._require_end_at_pan(sizes)
        order = np.argsort(sizes, kind="stable")
        for row in order[1:][np.diff(sizes[order]) == 0][:1]:
            what = f"the opening of {sizes[row] / UM:g} um" if sizes[row] else "the pan"
            twice = f"{what} comes twice; for two powders, give {self.table.options.flag('powder')}"
            self._refuse(np.arange(len(sizes)) == row, twice)
        if len(sizes) == len(self.table.lines):
            self.table.complete_rows(sizes, amounts)
        else:
            in_part = self._lines(np.isnan(sizes) != np.isnan(amounts))
            self.table.note_lines("used only in part, for an empty cell", in_part)
        order = order[np.isfinite(sizes + amounts)[order]]
        if not np.any(sizes[order] > 0):
            raise UserError(f"{self.table.path} has no sieve, only a pan")
        return bounds.rows(order), amounts[order]

    def _refuse(self, is_wrong: Mask, complaint: str) -> None:
        self.table.require(~np.isin(self.table.lines, self._lines(is_wrong)), lambda _: complaint)

    def _lines(self, which: Mask) -> list[int]:
        """Of classes that may stand in blocks side by side."""
        return [*map(int, np.resize(self.table.lines, len(which))[which])]

    def _require_sizes(self, sizes: Array, amounts: Array) -> None:
        """Only a row at an end of the stack can be its pan, and one that equals the rest is not."""
        for row in np.flatnonzero(np.isnan(sizes) & (amounts > 0))[:1]:
            advice = "write its opening"
            if np.isclose(2 * amounts[row], np.nansum(amounts), rtol=SUM_TOLERANCE / 2, atol=0):
                advice = "it equals the sum of the others, so write 'Total' if that is what it is"
            elif 0 not in sizes and not 0 < row < np.flatnonzero(np.isfinite(sizes)).max(initial=0):
                advice += ", or write 'pan' if it is the pan"
            empty = f"'{self.table.heading(OPENING)}' is empty; {advice}"
            self._refuse(np.arange(len(sizes)) == row, empty)

    def _require_end_at_pan(self, sizes: Array) -> None:
        """Of a stack that runs down to it."""
        lines, pans = self.table.lines, np.flatnonzero(sizes == 0)
        if len(pans) == 1 and pans[0] > 0 and np.any(np.diff(lines[: pans[0] + 1]) == 1):
            is_apart = lines - lines[pans[0]] > np.arange(len(lines)) - pans[0]
            self._refuse(
                is_apart & (lines > lines[pans[0]]) & (sizes > 0),
                "a second table begins below the pan; give each table a header or a file",
            )

    def _counted_once(self, amounts: Array) -> Array:
        """Sieves whose cells are merged were weighed together."""
        columns, rows = self.table.columns.best(self.source), self.table.body.rows
        if len(amounts) == len(rows):
            columns = columns[:1]
        spans = np.array([row[k].span for k in columns for row in rows])
        if self._is_summed or self._heading.has("cumulative density") or spans.max() == 1:
            return amounts
        self.table.note("a merged amount counts once, and is shared evenly among its rows.")
        return np.asarray(amounts / spans)

    def _amounts(self, blocks: int) -> Array:
        """Masses are only compared with each other, so a missing unit does not matter."""
        if self.source is GROSS and blocks == 1:
            return net_weights(self.table)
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
            advice = ""
            if amounts.sum() < 1:
                advice += "; add any row that is missing, such as the pan's"
            if _is_monotonic(amounts):
                advice += f"; if it is a running sum, give {self._choice_as(CUMULATIVE)}"
            raise self._error(f"adds up to {amounts.sum():.1%}{advice}")

    def _choice_as(self, quantity: Quantity) -> str:
        return self.table.choice(quantity, self.table.columns.best(self.source)[0])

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
                f"sieve holds, give {self._choice_as(RETAINED)}"
            )
        return np.clip(1 - amounts if is_held_back else amounts, 0, 1)

    def _error(self, complaint: str) -> UserError:
        return UserError(f"{self.table.path}: the column '{self._heading.text}' {complaint}")


def _is_monotonic(amounts: Array) -> bool:
    return bool(np.all(np.diff(amounts) >= 0) or np.all(np.diff(amounts) <= 0))
