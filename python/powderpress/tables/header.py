"""Finds the table in a file: its sheet or delimiter, and its header among titles and notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.grids import Grid, Row, read_grids
from powderpress.tables.options import ReadOptions
from powderpress.tables.quantities import Heading, Quantity, is_unit

_ROWS_SEARCHED = 200
_COLUMNS_NEEDED = 2


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: Row
    headings: list[Heading]
    rows_below: list[Row]  # as far as they were searched; the grid has the rest
    recognised: int

    @property
    def merit(self) -> tuple[bool, bool]:
        return self.recognised >= _COLUMNS_NEEDED, self.rows_below[0].has_number

    def body(self) -> list[Row]:
        return list(chain(self.rows_below, self.grid.rows))


def find_header(path: Path, quantities: Sequence[Quantity], options: ReadOptions) -> Header:
    headers = [
        header
        for grid in read_grids(path, options)
        if (header := _best_header(grid, quantities, options))
    ]
    if not headers:
        raise UserError(
            f"{path} has no table: it needs a header of two or more columns, within its first "
            f"{_ROWS_SEARCHED} rows, and numbers below"
        )
    sheets = [each.grid.sheet for each in headers if each.grid.sheet and each.merit[0]]
    if len(sheets) > 1:
        raise UserError(
            f"{path} has tables on the sheets {', '.join(map(repr, sheets))}; choose one with "
            f"{options.flag('sheet')}"
        )
    return max(headers, key=lambda header: header.merit)


def count_recognised(
    headings: Sequence[Heading], quantities: Sequence[Quantity], options: ReadOptions
) -> int:
    chosen = {column.casefold() for column in options.columns.values()}
    return sum(
        heading.text.casefold() in chosen or any(each.is_named_by(heading) for each in quantities)
        for heading in headings
    )


def _best_header(grid: Grid, quantities: Sequence[Quantity], options: ReadOptions) -> Header | None:
    rows = list(islice(grid.rows, _ROWS_SEARCHED))
    headers = []
    for index, row in enumerate(rows):
        if len(row.texts) < _COLUMNS_NEEDED or row.has_number or _is_row_of_units(row):
            continue
        texts, below = [cell.text for cell in row.cells], rows[index + 1 :]
        if below and _is_row_of_units(below[0]):
            units = below.pop(0)
            texts = [_with_unit(text, units[k].text) for k, text in enumerate(texts)]
        if any(each.has_number for each in below):
            headings = [Heading.parse(text) for text in texts]
            recognised = count_recognised(headings, quantities, options)
            headers.append(Header(grid, row, headings, below, recognised))
    return max(headers, key=lambda header: header.merit) if headers else None


def _is_row_of_units(row: Row) -> bool:
    return not row.has_number and 2 * sum(map(is_unit, row.texts)) > len(row.texts)


def _with_unit(heading: str, unit: str) -> str:
    unit = unit.strip("()[]")
    return heading if unit in ("", "-") else f"{heading} [{unit}]"
