"""Turns one column's cells into values in SI."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.cells import Cell, Numeral, Row
from powderpress.tables.columns.header import Header
from powderpress.tables.columns.quantities import Quantity
from powderpress.tables.options import DECIMAL_MARKS, ReadOptions
from powderpress.tables.unit_names import DENSITY, has_multiplier

Relabel = Callable[[Cell], Cell]

RELATIVE = "relative"  # for a density's unit

_MISSING = re.compile(r"|[-–—?./]+|n\.? ?/?[abdm]\.?|k\. ?a\.|nan|null|none|#\w+/?\w*[!?]?", re.I)
_LARGEST = 1e30  # keeps products of values finite


def highest(values: Array) -> float:
    """Of those that are there, and at least zero."""
    return float(np.max(values, initial=0, where=np.isfinite(values)))


def as_it_is(cell: Cell) -> Cell:
    return cell


class Readings:
    def __init__(self, path: Path, header: Header, rows: Sequence[Row], options: ReadOptions):
        self._path, self._header, self._rows, self._options = path, header, rows, options

    def units_of(self, column: int, quantity: Quantity) -> list[str]:
        """Those that the user, the heading or the cells give."""
        own = [self._own_unit(numeral, quantity) for numeral in self._numerals(column)]
        shared = self._options.units.get(quantity.name, self._header.headings[column].unit)
        return [unit for unit in dict.fromkeys(each or shared for each in own or [""]) if unit]

    def read(
        self, column: int, quantity: Quantity, bare_unit: str, relabel: Relabel = as_it_is
    ) -> Array:
        cells = [relabel(row[column]) for row in self._rows]
        mark = self._decimal_mark(cells)
        unit = self._options.units.get(quantity.name, self._header.headings[column].unit)
        factors: dict[str, float] = {}
        values = []
        for row, cell in zip(self._rows, cells, strict=True):
            if cell.numeral is None:
                if not _MISSING.fullmatch(cell.text):
                    raise self._cell_error(row, column, "is not a number")
                values.append(math.nan)
                continue
            value = self._reading(cell.numeral, mark, row, column)
            own = self._own_unit(cell.numeral, quantity)
            if own and not quantity.units.size_of(own):
                raise self._cell_error(row, column, f"is not a {quantity.label} in a known unit")
            if value != 0 and own not in factors:
                factors[own] = self._factor(column, quantity, own or unit or bare_unit)
            values.append(value and value * factors[own])
        return np.array(values, dtype=float)

    def of_setting(self, numeral: Numeral) -> float | None:
        mark = self._decimal_mark([])
        return numeral.under(mark or ".") if mark or not numeral.is_ambiguous else None

    def _own_unit(self, numeral: Numeral, quantity: Quantity) -> str:
        is_shared = quantity.units.size_of(numeral.unit_of_spread) is not None
        return numeral.unit or (numeral.unit_of_spread if is_shared else "")

    def _factor(self, column: int, quantity: Quantity, unit: str) -> float:
        heading, is_density = self._header.headings[column], quantity.units is DENSITY
        factor = 1 if is_density and unit.casefold() == RELATIVE else quantity.units.size_of(unit)
        is_given = quantity.name in self._options.units
        if not is_given and has_multiplier(heading.text.replace(heading.unit, "")):
            problem = "has a factor that may multiply or divide"
        elif factor is None:
            problem = f"has the unknown unit '{unit}'" if unit else "has no unit"
        else:
            return factor
        usual = quantity.units.usual + (f", {RELATIVE}" if is_density else "")
        raise UserError(
            f"{self._path}: the column '{heading.text}' {problem}; give the unit with "
            f"{self._options.flag('unit')} {quantity.name}=UNIT, such as {usual}"
        )

    def _numerals(self, column: int) -> list[Numeral]:
        return [numeral for row in self._rows if (numeral := row[column].numeral)]

    @cached_property
    def _marks_of_file(self) -> set[str]:
        return _evident_marks([cell for row in self._rows for cell in row.cells])

    def _decimal_mark(self, cells: Sequence[Cell]) -> str | None:
        """The mark that settles 1,234: the user's, or else the column's, or else the file's."""
        if self._options.decimal:
            return DECIMAL_MARKS[self._options.decimal]
        marks = _evident_marks(cells) or self._marks_of_file
        if not marks and self._header.grid.delimiter == ",":
            return None if any("," in cell.text for cell in cells) else "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _reading(self, numeral: Numeral, mark: str | None, row: Row, column: int) -> float:
        if numeral.is_ambiguous and mark is None:
            flag = self._options.flag("decimal")
            either = " or ".join(f"{value:g}" for value in numeral.readings.values())
            raise self._cell_error(row, column, f"could be {either}; give {flag} point or comma")
        value = numeral.under(mark or ".")
        if not (abs(value) < _LARGEST):
            raise self._cell_error(row, column, "is too large for a measurement")
        return value if abs(value) > 1 / _LARGEST else 0

    def _cell_error(self, row: Row, column: int, complaint: str) -> UserError:
        return UserError(
            f"{self._path}, line {row.line}, column '{self._header.headings[column].text}': "
            f"{row[column].text[:40]!r} {complaint}"
        )


def _evident_marks(cells: Sequence[Cell]) -> set[str]:
    return {mark for cell in cells if cell.numeral and (mark := cell.numeral.evident_mark)}
