"""Turns one column's cells into values in SI."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.cells import Cell, Numeral, Row
from powderpress.tables.columns.header import Header, Wanted
from powderpress.tables.columns.quantities import Heading, Quantity
from powderpress.tables.options import DECIMAL_MARKS
from powderpress.tables.unit_names import DENSITY, has_multiplier, is_unit, size_of_given

Relabel = Callable[[Cell], Cell]

RELATIVE = "relative"  # for a density's unit

_LARGEST = 1e30  # keeps products of values finite


def highest(values: Array) -> float:
    """Of those that are there, and at least zero."""
    return float(np.max(values, initial=0, where=np.isfinite(values)))


def as_it_is(cell: Cell) -> Cell:
    return cell


class Readings:
    def __init__(self, path: Path, header: Header, rows: Sequence[Row], wanted: Wanted):
        self._path, self._header, self._rows = path, header, rows
        self._options, self._quantities = wanted.options, wanted.quantities

    def units_of(self, column: int, quantity: Quantity) -> list[str]:
        """Those that the user, the heading or the cells give."""
        own = [self._own_unit(numeral, quantity) for numeral in self._numerals(column)]
        shared = self._options.units.get(quantity.name, self._header.headings[column].unit)
        if not shared and len(own) < sum(_has_digit(row[column]) for row in self._rows):
            return []  # labels, each with a unit of its own
        return [unit for unit in dict.fromkeys(each or shared for each in own or [""]) if unit]

    def read(
        self, column: int, quantity: Quantity, bare_unit: str, relabel: Relabel = as_it_is
    ) -> Array:
        cells = [relabel(row[column]) for row in self._rows]
        mark = self._decimal_mark(cells)
        owns = [self._own_unit(cell.numeral, quantity) if cell.numeral else None for cell in cells]
        unit = self._header.headings[column].unit
        if len(kinds := set(owns) - {None}) == 1 and (own := kinds.pop()) and not is_unit(own):
            unit, owns = own, [""] * len(cells)  # the column's, for the user to explain
        unit = self._options.units.get(quantity.name, unit) or bare_unit
        factors: dict[str | None, float] = {}
        values = []
        for row, cell, own in zip(self._rows, cells, owns, strict=True):
            if cell.fault or not (cell.numeral or cell.is_missing):
                raise self._cell_error(row, column, cell.fault or "is not a number")
            if cell.numeral is None:
                values.append(math.nan)
                continue
            value = self._reading(cell.numeral, mark, row, column)
            if own and not quantity.units.size_of(own):
                raise self._cell_error(row, column, f"is not a {quantity.label} in a known unit")
            if value != 0 and own not in factors:
                factors[own] = self._factor(column, quantity, own or unit)
            values.append(value and value * factors[own])
        return np.array(values, dtype=float)

    def require_readable(self, columns: Sequence[int]) -> None:
        for row, column in product(self._rows, columns):
            if row[column].fault:
                raise self._cell_error(row, column, row[column].fault)

    def of_setting(self, cell: Cell, heading: Heading, line: int) -> float | None:
        mark, place = self._decimal_mark([]), f"{self._path}, line {line}: '{heading.text}'"
        if cell.fault:
            raise UserError(f"{place} {cell.fault}")
        is_clear = cell.numeral and (mark or not cell.numeral.is_ambiguous)
        return cell.value(mark or ".") if is_clear else None

    def _own_unit(self, numeral: Numeral, quantity: Quantity) -> str:
        is_shared = quantity.units.size_of(numeral.unit_of_spread) is not None
        return numeral.unit or (numeral.unit_of_spread if is_shared else "")

    def _factor(self, column: int, quantity: Quantity, unit: str) -> float:
        heading, is_density = self._header.headings[column], quantity.units is DENSITY
        is_given = self._options.units.get(quantity.name) == unit
        factor = size_of_given(unit, quantity.units) if is_given else quantity.units.size_of(unit)
        factor = 1 if is_density and unit.casefold() == RELATIVE else factor
        usual = quantity.units.usual + (f", {RELATIVE}" if is_density else "")
        option = f"{self._options.flag('unit')} {quantity.name}=UNIT"
        advice = f"give the unit with {option}, such as {usual}"
        if quantity.name not in self._options.units and has_multiplier(
            heading.text.replace(heading.unit, "")
        ):
            problem = f"has a factor that may multiply or divide; {advice}"
        elif factor is not None:
            return factor
        elif not unit:
            problem = f"has no unit; {advice}"
        elif is_unit(unit):
            problem = f"is no {quantity.label} if it is in {unit}{self._what_else(column, unit)}"
        else:
            problem = (
                f"has the unknown unit '{unit}'; if that is a unit of {quantity.label}, give "
                f"{option} with the same one, such as {usual}, or as a multiple of one of these"
            )
        raise UserError(f"{self._path}: the column '{heading.text}' {problem}")

    def _what_else(self, column: int, unit: str) -> str:
        """Another unit would only hide that the column holds something else."""
        names = dict.fromkeys(
            f"{self._options.flag('column')} {each.name}={column + 1}"
            for each in self._quantities
            if each.units.size_of(unit) and not each.only_with
        )
        return f"; say what it is instead, with {' or '.join(names)}" if names else ""

    def _numerals(self, column: int) -> list[Numeral]:
        return [numeral for row in self._rows if (numeral := row[column].numeral)]

    @cached_property
    def _marks_of_file(self) -> set[str]:
        return _evident_marks([cell for row in self._rows for cell in row.cells])

    def _decimal_mark(self, cells: Sequence[Cell]) -> str | None:
        """The mark that settles 1,234: the column's, or else the user's, or else the file's."""
        if self._options.decimal and len(_evident_marks(cells)) != 1:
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


def _has_digit(cell: Cell) -> bool:
    return cell.numeral is not None or (not cell.is_missing and any(map(str.isdigit, cell.text)))


def _evident_marks(cells: Sequence[Cell]) -> set[str]:
    return {mark for cell in cells if cell.numeral and (mark := cell.numeral.evident_mark)}
