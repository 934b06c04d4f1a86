"""The sheets of .xlsx, .xls and .ods files, as their user sees them.

A library is imported only when its format turns up, as that is slow and most tables are text.
"""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from powderpress.errors import UserError
from powderpress.tables.cells.grid import (
    EMPTY,
    LARGEST_UNPACKED_WORKBOOK,
    MEGABYTE,
    MOST_COLUMNS,
    MOST_ROWS,
    Cell,
    Grid,
    Row,
    check_extent,
    too_large,
)
from powderpress.tables.cells.numerals import Numeral
from powderpress.tables.unit_names import is_unit

_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"


@dataclass
class Sheet:
    """Lines count from 1, and columns from 0."""

    path: Path
    name: str
    is_hidden: bool
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merges: list[tuple[range, range]] = field(default_factory=list)  # lines and columns
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def add(self, line: int, cells: list[Cell]) -> None:
        if width := max((k + 1 for k, cell in enumerate(cells) if cell.text), default=0):
            self.rows[line] = cells[:width]
            check_extent(self.path, len(self.rows), width)

    def as_grid(self) -> Grid:
        for lines, columns in self.merges:
            self._spread(lines, columns)
        shown = (Row(k, cells) for k, cells in self.rows.items() if k not in self.hidden_lines)
        hidden = tuple(sorted(self.hidden_lines & self.rows.keys()))
        return Grid(shown, self.name, None, hidden, frozenset(self.hidden_columns))

    def _spread(self, lines: range, columns: range) -> None:
        """A merged cell holds for all its rows. Only a text does so for all its columns."""
        cell = Row(lines.start, self.rows.get(lines.start, []))[columns.start]
        columns = columns[: 1 if cell.numeral else MOST_COLUMNS]
        for line in lines[:MOST_ROWS] if cell.text and columns else ():
            if (cells := self.rows.get(line)) is not None:
                cells += [EMPTY] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [cell] * len(columns)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_DOCUMENT))


def read_sheets(path: Path, content: bytes) -> list[Sheet]:
    if not content.startswith(_ZIP):
        read, kind = _of_xls, ".xls workbook (if it has a password, save it as .xlsx without one)"
    elif b"opendocument" in content[:200] or path.suffix.lower() == ".ods":
        read, kind = _of_ods, ".ods workbook"
    else:
        read, kind = _of_xlsx, ".xlsx workbook"
    try:
        _check_unpacked_size(path, content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            return list(read(path, content))
    except UserError:
        raise
    except Exception as error:  # the libraries let through whatever their parsers raise
        raise UserError(f"{path} is not a readable {kind}: {error}") from error


def _check_unpacked_size(path: Path, content: bytes) -> None:
    if not content.startswith(_ZIP):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_WORKBOOK:
            limit = LARGEST_UNPACKED_WORKBOOK // MEGABYTE
            raise too_large(path, f"unpacks to more than the limit of {limit} MB")


def _cell(value: Any, number_format: str = "") -> Cell:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return Cell.of_text("" if value is None else str(value))
    # A cell formatted as a percentage shows 3 % and stores 0.03. A quoted % is only a label.
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return Cell(f"{100 * value:.12g}%", Numeral.exact(100.0 * value, "%"))
    labels = [each.strip() for each in re.findall(r'"([^"]*)"', number_format)]
    unit = next((each for each in labels if each[:1].isalpha() and is_unit(each)), "")
    return Cell(f"{value:.12g}", Numeral.exact(float(value), unit))


def _of_xlsx(path: Path, content: bytes) -> Iterator[Sheet]:
    import openpyxl

    workbook: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for source in workbook.worksheets:
        sheet = Sheet(path, source.title, source.sheet_state != "visible")
        source.reset_dimensions()  # some programs record a wrong extent
        for line, cells in enumerate(source.iter_rows(), start=1):
            sheet.add(line, [_cell(cell.value, cell.number_format or "") for cell in cells])
        with source._get_source() as xml:
            _read_xlsx_layout(sheet, xml)
        yield sheet


def _read_xlsx_layout(sheet: Sheet, xml: Any) -> None:
    """openpyxl tells this only of a workbook that it holds whole, with every empty cell."""
    from openpyxl.worksheet.cell_range import CellRange

    line = 0
    for _, element in ElementTree.iterparse(xml):
        tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
        if tag == "row":
            line = int(element.get("r", line + 1))
            if is_hidden:
                sheet.hidden_lines.add(line)
            element.clear()
        elif tag == "col" and is_hidden:
            columns = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
            sheet.hidden_columns.update(columns[:MOST_COLUMNS])
        elif tag == "mergeCell":
            left, top, right, bottom = CellRange(element.attrib["ref"]).bounds
            sheet.merges.append((range(top, bottom + 1), range(left - 1, right)))


def _of_xls(path: Path, content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def cell_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Cell(xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
            return Cell(f"date or flag {cell.value}")
        return _cell(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    for source in book.sheets():
        sheet = Sheet(path, source.name, bool(source.visibility))
        for k in range(source.nrows):
            sheet.add(k + 1, [cell_of(cell) for cell in source.row(k)])
        for top, bottom, left, right in source.merged_cells:
            sheet.merges.append((range(top + 1, bottom + 1), range(left, right)))
        sheet.hidden_lines = {k + 1 for k, row in source.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {k for k, column in source.colinfo_map.items() if column.hidden}
        yield sheet


def _of_ods(path: Path, content: bytes) -> Iterator[Sheet]:
    import odfdo

    document: Any = odfdo.Document(io.BytesIO(content))
    for source in document.body.tables:
        sheet = Sheet(path, source.name, not document.get_table_displayed(source.name))
        for columns, column in _runs(source.get_elements("descendant::table:table-column"), 0):
            if _is_collapsed(column):
                sheet.hidden_columns.update(columns[:MOST_COLUMNS])
        for lines, row in _runs(source.get_elements("descendant::table:table-row"), 1):
            cells = _ods_cells(sheet, lines.start, row)
            for line in lines if cells else ():
                sheet.add(line, cells)
                if _is_collapsed(row):
                    sheet.hidden_lines.add(line)
        yield sheet


def _runs(elements: list[Any], start: int) -> Iterator[tuple[range, Any]]:
    """One element stands for a run of like rows, columns or cells, up to a million of them."""
    for element in elements:
        run = range(start, start + (element.repeated or 1))
        yield run, element
        start = run.stop


def _is_collapsed(element: Any) -> bool:
    return element.get_attribute("table:visibility") in ("collapse", "filter")


def _ods_cells(sheet: Sheet, line: int, row: Any) -> list[Cell]:
    cells: list[Cell] = []
    for columns, source in _runs(row.get_elements("table:table-cell|table:covered-table-cell"), 0):
        if source.type in ("float", "percentage", "currency"):
            cell = _cell(float(source.value), "%" if source.type == "percentage" else "")
        else:
            cell = _cell(" ".join(each.inner_text for each in source.get_elements("text:p")))
        if cell.text:
            check_extent(sheet.path, 0, columns.stop)
            cells += [EMPTY] * (columns.start - len(cells)) + [cell] * len(columns)
            down, across = (
                int(source.get_attribute(f"table:number-{way}-spanned") or 1)
                for way in ("rows", "columns")
            )
            if down * across > 1:
                left = columns.start
                sheet.merges.append((range(line, line + down), range(left, left + across)))
    return cells
