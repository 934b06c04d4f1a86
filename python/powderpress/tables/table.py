"""A user's table, whose columns are asked for by quantity and come out in SI."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.grids import Cell, Row
from powderpress.tables.header import count_recognised, find_header
from powderpress.tables.numerals import Numeral
from powderpress.tables.options import DECIMAL_MARKS, ReadOptions
from powderpress.tables.quantities import Heading, Quantity, factor_of

Relabel = Callable[[Cell], Cell]

_MISSING = re.compile(r"|[-–—?.]+|n\.?/?[ad]\.?|nan|null|none|#n/a", re.IGNORECASE)
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg|median|r?sd|std|stdev|min|max)\b", re.I)


class Table:
    def __init__(self, path: Path, quantities: Sequence[Quantity], options: ReadOptions) -> None:
        self.path = path
        self.options = options
        self.notes: list[str] = []  # what the user should know of how the table was read
        self._quantities = quantities
        self._check_option_names()
        self._header = find_header(path, quantities, options)
        self._headings = self._header.headings
        self._rows = self._data_rows()
        self.lines = np.array([row.line for row in self._rows])

    def first_of(self, *quantities: Quantity) -> Quantity | None:
        """The first that has a column, with those that the user named a column for ahead."""
        named = [each for each in quantities if each.name in self.options.columns]
        return next((each for each in [*named, *quantities] if self._candidates(each)), None)

    def has(self, quantity: Quantity) -> bool:
        return bool(self._candidates(quantity))

    def heading(self, quantity: Quantity) -> str:
        return self._headings[self._column(quantity)].text

    def has_unit(self, quantity: Quantity) -> bool:
        column = self._column(quantity)
        in_cells = any(numeral.unit for numeral in self._numerals(column))
        return bool(quantity.name in self.options.units or self._headings[column].unit or in_cells)

    def values(
        self, quantity: Quantity, bare_unit: str = "", relabel: Relabel = lambda cell: cell
    ) -> Array:
        """NaN where a cell is empty. `bare_unit` serves if neither file nor user gives a unit."""
        column = self._column(quantity)
        mark = self._decimal_mark(column)
        unit = self.options.units.get(quantity.name, self._headings[column].unit)
        factors: dict[str, float] = {}
        values = []
        for row in self._rows:
            cell = relabel(row[column])
            if cell.numeral is None:
                if not _MISSING.fullmatch(cell.text):
                    raise self._cell_error(row, column, "is not a number")
                values.append(math.nan)
                continue
            value, own = self._reading(cell.numeral, mark, row, column), cell.numeral.unit
            if own and not factor_of(own, quantity.units):
                raise self._cell_error(row, column, f"is not a {quantity.label} in a known unit")
            if value != 0 and own not in factors:
                factors[own] = self._factor(quantity, own or unit or bare_unit)
            values.append(value and value * factors[own])
        return np.array(values, dtype=float)

    def complete_rows(self, *columns: Array) -> NDArray[np.bool_]:
        complete: NDArray[np.bool_] = np.all(np.isfinite(columns), axis=0)
        if not complete.any():
            raise UserError(f"{self.path} has no row with all the values that are needed")
        self.note_lines("left out for an empty cell", self.lines[~complete].tolist())
        return complete

    def require(self, is_valid: NDArray[np.bool_], complaint: Callable[[int], str]) -> None:
        """Refuses the first row that is not valid."""
        if not is_valid.all():
            index = int(np.argmin(is_valid))
            raise UserError(f"{self.path}, line {self.lines[index]}: {complaint(index)}")

    def lacks(self, wanted: str, quantity: Quantity) -> UserError:
        found = ", ".join(f"'{heading.text}'" for heading in self._headings if heading.text)
        return UserError(
            f"{self.path} has no filled column of {wanted} among {found}; name one with "
            f"{self.options.flag('column')} {quantity.name}=HEADING"
        )

    def note_lines(self, what: str, lines: Sequence[int]) -> None:
        if lines:
            listed = ", ".join(map(str, lines[:8])) + (", ..." if len(lines) > 8 else "")
            plural = "s" if len(lines) > 1 else ""
            self.notes.append(f"{self.path.name}: line{plural} {listed} {what}.")

    def _check_option_names(self) -> None:
        names = [quantity.name for quantity in self._quantities]
        for option, given in (("column", self.options.columns), ("unit", self.options.units)):
            if unknown := [name for name in given if name not in names]:
                raise UserError(
                    f"{self.options.flag(option)} names '{unknown[0]}', but the quantities of "
                    f"this table are {', '.join(names)}"
                )

    def _data_rows(self) -> list[Row]:
        rows, skipped = [], []
        for row in self._header.body():
            is_remark = row.texts[0].startswith("# ") or _SUMMARY.match(row.texts[0])
            if row.has_number and not is_remark:
                self._check_width(row)
                rows.append(row)
            else:
                self._check_not_another_header(row)
                skipped.append(row.line)
        self.note_lines("skipped as text or a summary", skipped)
        return rows

    def _check_width(self, row: Row) -> None:
        surplus = row.cells[len(self._headings) :]
        if self._header.grid.sheet is None and any(cell.numeral for cell in surplus):
            raise UserError(
                f"{self.path}, line {row.line}: {len(row.cells)} cells under "
                f"{len(self._headings)} headings; if its numbers have commas in them, save the "
                "table with semicolons or as .xlsx"
            )

    def _check_not_another_header(self, row: Row) -> None:
        if row.has_number or row.texts == self._header.row.texts:
            return
        headings = [Heading.parse(text) for text in row.texts]
        if count_recognised(headings, self._quantities, self.options) > 1:
            raise UserError(
                f"{self.path}, line {row.line}: a second table begins; give each a file or a sheet"
            )

    def _candidates(self, quantity: Quantity) -> list[int]:
        if quantity.name in self.options.columns:
            return self._columns_called(self.options.columns[quantity.name])
        taken = {k for name in self.options.columns.values() for k in self._columns_called(name)}
        named = [
            k
            for k, heading in enumerate(self._headings)
            if k not in taken
            and quantity.is_named_by(heading)
            and any(row[k].text for row in self._rows)
        ]
        # Of "Sieve" and "Opening (mm)", the one with a unit is the measurement.
        return [k for k in named if factor_of(self._headings[k].unit, quantity.units)] or named

    def _columns_called(self, name: str) -> list[int]:
        columns = [
            k
            for k, heading in enumerate(self._headings)
            if name.casefold()
            in (heading.text.casefold(), self._header.row[k].text.casefold(), str(k + 1))
        ]
        if not columns:
            found = ", ".join(f"'{heading.text}'" for heading in self._headings)
            raise UserError(f"{self.path} has no column '{name}', only {found}")
        return columns

    def _column(self, quantity: Quantity) -> int:
        columns = self._candidates(quantity)
        if not columns:
            raise self.lacks(quantity.label, quantity)
        if len(columns) > 1:
            found = " and ".join(f"'{self._headings[k].text}' (column {k + 1})" for k in columns)
            raise UserError(
                f"{self.path}: {found} could each be the {quantity.label}; choose with "
                f"{self.options.flag('column')} {quantity.name}={columns[0] + 1}, for example"
            )
        return columns[0]

    def _factor(self, quantity: Quantity, unit: str) -> float:
        factor = factor_of(unit, quantity.units)
        if factor is None:
            problem = f"has the unknown unit '{unit}'" if unit else "has no unit"
            raise UserError(
                f"{self.path}: the column '{self.heading(quantity)}' {problem}; give one with "
                f"{self.options.flag('unit')} {quantity.name}=UNIT, from "
                f"{', '.join(quantity.units)}"
            )
        return factor

    def _numerals(self, column: int) -> list[Numeral]:
        return [numeral for row in self._rows if (numeral := row[column].numeral)]

    def _evident_marks(self, column: int) -> set[str]:
        return {mark for numeral in self._numerals(column) if (mark := numeral.evident_mark)}

    @cached_property
    def _marks_of_file(self) -> set[str]:
        return set().union(*map(self._evident_marks, range(len(self._headings))))

    def _decimal_mark(self, column: int) -> str | None:
        """The mark that settles 1,234: the user's, or else the column's, or else the file's."""
        if self.options.decimal:
            return DECIMAL_MARKS[self.options.decimal]
        marks = self._evident_marks(column) or self._marks_of_file
        if not marks and self._header.grid.delimiter == ",":
            has_quoted_commas = any("," in row[column].text for row in self._rows)
            return None if has_quoted_commas else "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _reading(self, numeral: Numeral, mark: str | None, row: Row, column: int) -> float:
        if not numeral.is_ambiguous:
            return next(iter(numeral.readings.values()))
        if mark is None:
            flag = self.options.flag("decimal")
            either = " or ".join(f"{value:g}" for value in numeral.readings.values())
            raise self._cell_error(row, column, f"could be {either}; give {flag} point or comma")
        return numeral.readings[mark]

    def _cell_error(self, row: Row, column: int, complaint: str) -> UserError:
        return UserError(
            f"{self.path}, line {row.line}, column '{self._headings[column].text}': "
            f"{row[column].text[:40]!r} {complaint}"
        )
