"""A user's table, whose columns are asked for by quantity and come out in SI."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account, listed_lines
from powderpress.tables.cells import Ledger, Row, read_grids
from powderpress.tables.columns.body import read_body
from powderpress.tables.columns.candidates import Columns
from powderpress.tables.columns.header import Wanted, find_header
from powderpress.tables.columns.powders import Grouping, groupings_of, rows_of_one_powder
from powderpress.tables.columns.quantities import (
    Heading,
    Quantity,
)
from powderpress.tables.columns.readings import Readings, Relabel, as_it_is
from powderpress.tables.columns.settings import Stated, Surroundings
from powderpress.tables.columns.words import words_of
from powderpress.tables.options import ReadOptions
from powderpress.tables.unit_names import DENSITY, FRACTION, LENGTH, is_unit

Mask = NDArray[np.bool_]

_SAME = 0.01  # columns that differ by less are one measurement
_REPLICATES = 0.4  # and those that differ by more are no replicates,
_REPLICATE_SIZES = 0.08  # or by this much, if they give a density


class Table:
    """`needs` are groups of quantities. They tell the table from others in its file."""

    def __init__(
        self,
        path: Path,
        quantities: Sequence[Quantity],
        options: ReadOptions,
        needs: Sequence[Sequence[Quantity]] = (),
        **traits: Any,  # further fields of Wanted
    ) -> None:
        self.path = path
        self.options = options
        self._notes: list[str] = []
        self._taken: dict[str, tuple[str, list[int]]] = {}  # by a quantity's label
        self._reasons: dict[int, str] = {}  # why a column was passed over
        self._passed_over: dict[str, list[int]] = {}  # by a quantity's label
        _check_option_names(quantities, options)
        wanted = Wanted(quantities, needs, options, **traits)
        self._header = find_header(path, read_grids(path, options), wanted)
        self.body = read_body(path, self._header, wanted)
        self._ledger = Ledger(path, self._header.grid)
        self._note_layout()
        self._keep_one_powder()
        self.columns = Columns(path, self._header, self.body.rows, options)
        self.readings = Readings(path, self._header, self.body.rows, wanted)
        self.lines = np.array([row.line for row in self.body.rows])
        above, others = self._header.rows_above, self.body.others
        self.surroundings = Surroundings(above, others, self.readings, self._ledger)

    @property
    def notes(self) -> list[str]:
        """What the user should know of how the table was read, and which numbers were not."""
        # The account names each of these columns, as taken or as passed over.
        self._ledger.settle_rows(self.body.rows, self.columns.filled)
        remarks = self._ledger.remarks("row" if self._header.is_turned else "line")
        return [f"{self.path.name}: {text}" for text in (*self._notes, *remarks)]

    def first_of(self, *quantities: Quantity) -> Quantity | None:
        """The first that has a column, with those that the user named a column for ahead."""
        named = [each for each in quantities if self.is_named(each)]
        return next((each for each in [*named, *quantities] if self.has(each)), None)

    def has(self, quantity: Quantity) -> bool:
        return bool(self.columns.candidates(quantity))

    def is_named(self, quantity: Quantity) -> bool:
        return quantity.name in self.options.columns

    def heading(self, quantity: Quantity) -> str:
        return self.heading_of(quantity).text

    def heading_of(self, quantity: Quantity) -> Heading:
        return self.columns.headings[self._best(quantity)[0]]

    def has_unit(self, quantity: Quantity) -> bool:
        return bool(self.readings.units_of(self._best(quantity)[0], quantity))

    def values(self, quantity: Quantity, bare_unit: str = "", relabel: Relabel = as_it_is) -> Array:
        """NaN where a cell is empty. `bare_unit` serves if neither file nor user gives a unit."""
        columns = self._best(quantity)
        if len(columns) > 1:
            return self._of_several(columns, quantity, bare_unit, relabel)
        self.take(quantity, columns, bare_unit)
        return self.readings.read(columns[0], quantity, bare_unit, relabel)

    def positive_values(self, quantity: Quantity) -> Array:
        values = self.values(quantity)
        self.require(~(values <= 0), lambda _: f"'{self.heading(quantity)}' must be above zero")
        return values

    def filled_down(self, quantity: Quantity, values: Array) -> Array:
        """A value may be typed once for all rows, or once for each group of replicates."""
        column = self._best(quantity)[0]
        is_typed = np.array([bool(row[column].text) for row in self.body.rows])
        if np.sum(is_typed) == 1 < len(is_typed):
            line = self.lines[is_typed][0]
            self.note(
                f"'{self.heading(quantity)}' is only on line {line}, and is taken for all rows."
            )
            return np.full_like(values, values[is_typed][0])
        if not is_typed[0] or is_typed[-1] or np.any(is_typed[1:] & is_typed[:-1]):
            return values
        self.note(f"an empty cell of '{self.heading(quantity)}' repeats the one above.")
        return np.asarray(values[is_typed][np.cumsum(is_typed) - 1])

    def setting(self, quantity: Quantity) -> Stated | None:
        return next(self.surroundings.stated(quantity), None)

    def rows_saying(self, words: str) -> Mask:
        wanted = set(words.split())
        texts = ([c.text for c in row.cells if not c.numeral] for row in self.body.rows)
        return np.array([any(wanted & set(words_of(text)) for text in each) for each in texts])

    def groupings(self) -> list[Grouping]:
        """The labels that rows have in columns which gave no quantity."""
        every = groupings_of(self.body, self.columns)
        return [each for each in every if not self._is_taken(each.column)]

    def take(self, quantity: Quantity, columns: Sequence[int], bare_unit: str = "") -> None:
        units = self.readings.units_of(columns[0], quantity)
        bare = f"with no unit; taken as {bare_unit}" if bare_unit else "in its cells' units"
        unit = f"in {' and '.join(units)}" if units else bare
        mean = "the mean of " if self.columns.are_replicates(columns) else ""
        self.record(quantity.label, f"{mean}{self.columns.listed(columns)}, {unit}", columns)
        for column in columns:
            self._note_cells(quantity, column)

    def record(self, what: str, origin: str, columns: Sequence[int] = ()) -> None:
        self._taken[what] = origin, list(columns)

    def pass_over(self, quantity: Quantity, reason: str) -> None:
        """Its column is then no longer on offer, unless the user named it."""
        columns = self._best(quantity)
        self._taken.pop(quantity.label, None)
        self._reasons |= dict.fromkeys(columns, reason)
        self._passed_over[quantity.label] = columns
        self.columns.reserve(columns, None)

    def offer_again(self, quantity: Quantity) -> None:
        """A column that was passed over for one purpose may be the best for another."""
        self.columns.reserve(self._passed_over.pop(quantity.label, []), quantity)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """For a look at columns that are not needed: it leaves no record, and may fail."""
        taken, notes = dict(self._taken), list(self._notes)
        try:
            yield
        except UserError:
            pass
        finally:
            self._taken, self._notes = taken, notes

    def account(self) -> Account:
        others = (
            self.columns.quoted(k) + (f", which {self._reasons[k]}" if k in self._reasons else "")
            for k in self.columns.filled
            if not self._is_taken(k)
        )
        sheet = f"sheet '{self._header.grid.sheet}', " if self._header.grid.sheet else ""
        extent = f"{sheet}{len(self.lines)} rows from line {self.lines[0]} to {self.lines[-1]}"
        taken = tuple((what, origin) for what, (origin, _) in self._taken.items())
        return Account(self.path, extent, taken, tuple(others))

    def complete_rows(self, *columns: Array, lines: NDArray[np.int_] | None = None) -> Mask:
        """`lines` are those of the columns, if they are not the table's own rows."""
        lines = self.lines if lines is None else lines
        complete: Mask = np.all(np.isfinite(columns), axis=0)
        if not complete.any():
            raise UserError(f"{self.path} has no row with all the values that are needed")
        self.note_lines("left out for an empty cell", lines[~complete].tolist())
        return complete

    def require(self, is_valid: Mask, complaint: Callable[[int], str]) -> None:
        """Refuses the first row that is not valid."""
        if not is_valid.all():
            index = int(np.argmin(is_valid))
            raise UserError(f"{self.path}, line {self.lines[index]}: {complaint(index)}")

    def lacks(self, wanted: str, *quantities: Quantity) -> UserError:
        """A heading that only resembles one of them is not offered, but explained."""
        against = {
            k: words[0]
            for k, heading in enumerate(self.columns.headings)
            for each in quantities
            if each.resembles(heading) and (words := each.words_against(heading))
        }
        others = "".join(
            f"; {self.columns.quoted(k)} is something else, as it says '{word}'"
            for k, word in against.items()
        )
        choices = (f"{self.options.flag('column')} {each.name}=HEADING" for each in quantities)
        return UserError(
            f"{self.path} has no filled column of {wanted} among {self.columns.listed()}{others}; "
            f"if one holds it under another name, give {' or '.join(choices)}"
        )

    def choice(self, quantity: Quantity, column: int | None = None) -> str:
        """The option that would settle on its column, or on that one."""
        column = self._best(quantity)[0] if column is None else column
        return f"{self.options.flag('column')} {quantity.name}={column + 1}"

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def note_lines(self, what: str, lines: Sequence[int]) -> None:
        if lines:
            self.note(f"{listed_lines(lines)} {what}.")

    def _leave_out(self, rows: Sequence[Row], what: str) -> None:
        self.note_lines(what, [row.line for row in rows])
        self._ledger.settle_rows(rows)

    def _note_layout(self) -> None:
        body = self.body
        if self._header.is_turned:
            self.note("the table runs across, so a line's number is that of a column.")
        self._ledger.settle_rows(self._header.rows)
        self._leave_out([*body.skipped, *body.footer], "skipped as text or a summary")
        self._leave_out(body.other_tables, "passed over as another table")
        if not body.rows:
            raise UserError(f"{self.path} has nothing but text and summaries below its header")

    def _keep_one_powder(self) -> None:
        rows = self.body.rows
        columns = Columns(self.path, self._header, rows, self.options)
        is_kept, by = rows_of_one_powder(self.path, self.body, columns, self.options)
        self.body.rows = list(compress(rows, is_kept))
        others = [row for row, is_own in zip(rows, is_kept, strict=True) if not is_own]
        self._leave_out(others, "left out as another powder's")
        self._note_blocks({*self._header.grid.hidden_lines, *(row.line for row in others)})
        if by:
            origin = f"'{by.labels[is_kept.index(True)]}' in '{by.name}'"
            self.record("powder", origin, [] if by.column is None else [by.column])
        if by and by.column is not None and not all(row[by.column].text for row in self.body.rows):
            self.note(f"an empty cell of '{by.name}' repeats the one above.")

    def _note_blocks(self, left_out: set[int]) -> None:
        """An empty line after each row parts nothing."""
        pairs = list(pairwise(row.line for row in self.body.rows))
        starts = [b for a, b in pairs if not left_out.issuperset(range(a + 1, b))]
        if len(pairs) < 2 or len({b - a for a, b in pairs}) > 1:
            self.note_lines("joined to the rows above, across a gap or a text", starts)

    def _note_cells(self, quantity: Quantity, column: int) -> None:
        """Where a column is not read as it stands in the file."""
        heading, name = self.columns.headings[column], self.columns.quoted(column)
        merged = [row.line for row in self.body.rows if row[column].span > 1]
        self.note_lines(f"merged in {name}", merged)
        if column in self._header.grid.hidden_columns and not self._header.is_turned:
            self.note(f"{name} is hidden in the sheet, but was read.")
        if self.is_named(quantity) and (words := quantity.words_against(heading)):
            self.note(f"{name} is read as the {quantity.label}, though it says '{words[0]}'.")
        given = self.options.units.get(quantity.name, heading.unit)
        sizes = {quantity.units.size_of(each) for each in (given, heading.unit)}
        if is_unit(heading.unit) and len(sizes) > 1:
            self.note(f"{name} is read in {given}, as {self.options.flag('unit')} says.")

    def _is_taken(self, column: int | None) -> bool:
        return any(column in columns for _, columns in self._taken.values())

    def _best(self, quantity: Quantity) -> list[int]:
        if columns := self.columns.best(quantity):
            return columns
        raise self.lacks(quantity.label, quantity)

    def _of_several(
        self, columns: list[int], quantity: Quantity, bare_unit: str, relabel: Relabel
    ) -> Array:
        """Replicates give their mean, and columns that say the same give the first."""
        self.readings.require_readable(columns)
        each = np.full((len(columns), len(self.lines)), np.nan)
        with self.trial():
            each = np.array([self.readings.read(k, quantity, bare_unit, relabel) for k in columns])
        values, is_empty = np.ma.masked_invalid(each), np.isnan(each)
        difference = np.ma.filled((values.ptp(axis=0) / abs(values).max()).max(), np.inf)
        is_size = quantity.units in (LENGTH, DENSITY, FRACTION)
        scatter = _REPLICATE_SIZES if is_size else _REPLICATES
        if self.columns.are_replicates(columns) and difference < scatter:
            self.take(quantity, columns, bare_unit)
            return np.asarray(values.mean(axis=0).filled(np.nan))
        if difference < _SAME and np.all(is_empty[0] <= is_empty):
            self.take(quantity, columns[:1], bare_unit)
            self._reasons |= dict.fromkeys(columns[1:], "says the same")
            return np.asarray(each[0])
        found = " and ".join(f"'{self.columns.headings[k].text}' (column {k + 1})" for k in columns)
        choices = " or ".join(self.choice(quantity, k) for k in columns)
        raise UserError(
            f"{self.path}: {found} could each be the {quantity.label}; choose with {choices}"
        )


def _check_option_names(quantities: Sequence[Quantity], options: ReadOptions) -> None:
    names = list(dict.fromkeys(quantity.name for quantity in quantities))
    for option, given in (("column", options.columns), ("unit", options.units)):
        if unknown := [name for name in given if name not in names]:
            raise UserError(
                f"{options.flag(option)} names '{unknown[0]}', but the quantities of this table "
                f"are {', '.join(names)}"
            )
