"""The sheets of .xlsx, .xls and .ods files, as their user sees them.

A library is imported only when its format turns up, as that is slow and most tables are text.
"""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from powderpress.errors import UserError
from powderpress.tables.cells.formats import as_displayed, formatted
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

_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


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

    def as_grid(self, workbook: list["Sheet"]) -> Grid:
        self._merge()
        shown = [Row(k, cells) for k, cells in self.rows.items() if k not in self.hidden_lines]
        hidden = tuple(sorted(self.hidden_lines & self.rows.keys()))
        others = tuple(each.name for each in workbook if each is not self and each.has_number)
        columns = frozenset(self.hidden_columns)
        return Grid(iter(shown), shown, self.name, None, hidden, columns, others)

    @cached_property
    def has_number(self) -> bool:
        return any(cell.numeral for cells in self.rows.values() for cell in cells)

    def _merge(self) -> None:
        """A merged cell hides what it covers. It holds for its rows, and a text for its columns."""
        merges = [
            (Row(0, self.rows.get(lines.start, []))[columns.start], lines[:MOST_ROWS], columns)
            for lines, columns in self.merges
        ]
        for _, lines, columns in merges:
            for line in filter(self.rows.__contains__, lines):
                covered = slice(columns.start + (line == lines.start), columns.stop)
                self.rows[line][covered] = [EMPTY] * len(self.rows[line][covered])
        self.rows = {k: cells for k, cells in self.rows.items() if Row(k, cells).texts}
        for cell, lines, columns in merges:
            shown = [k for k in lines if k in self.rows and k not in self.hidden_lines]
            columns = columns[: 1 if cell.numeral else MOST_COLUMNS - columns.start]
            for cells in (self.rows[k] for k in shown if cell.text):
                cells += [EMPTY] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [replace(cell, span=len(shown))] * len(
                    columns
                )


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
    return formatted(value, number_format)


def _uncomputed() -> Cell:
    return Cell.unreadable(
        "=...",
        "is a formula with no stored result; recalculate it in a spreadsheet, and save as .xlsx",
    )


def _of_xlsx(path: Path, content: bytes) -> Iterator[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.bin" in archive.namelist():
            raise UserError(f"{path} is a binary workbook (.xlsb); save it as .xlsx")
        book = b"".join(archive.read(k) for k in archive.namelist() if k.endswith("workbook.xml"))
        content = _transitional(archive) if _STRICT.search(book) else content
    is_stale = re.search(rb"fullCalcOnLoad=.(1|true)", book) is not None
    workbook: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for source in workbook.worksheets:
        sheet = Sheet(path, Cell.of_text(source.title).text, source.sheet_state != "visible")
        with source._get_source() as xml:
            uncomputed = _read_xlsx_layout(sheet, xml, is_stale)
        source.reset_dimensions()  # some programs record a wrong extent
        for line, row in enumerate(source.iter_rows(), start=1):
            cells = [_cell(cell.value, cell.number_format or "") for cell in row]
            for k in uncomputed.get(line, ()):
                cells[k] = _uncomputed()
            sheet.add(line, cells)
        yield sheet


def _transitional(strict: zipfile.ZipFile) -> bytes:
    """For cells, Strict Open XML differs only in its namespaces, which openpyxl does not know."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in strict.namelist():
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", strict.read(name))
            archive.writestr(name, part)
    return content.getvalue()


def _read_xlsx_layout(sheet: Sheet, xml: Any, is_stale: bool) -> dict[int, list[int]]:
    """openpyxl tells this only of a workbook that it holds whole, with every empty cell.

    Returns, by line, the columns of the formulas that have no result.
    """
    from openpyxl.worksheet.cell_range import CellRange

    line, uncomputed = 0, {}
    for _, element in ElementTree.iterparse(xml):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            line = int(element.get("r", line + 1))
            if _is_hidden(element, "ht"):
                sheet.hidden_lines.add(line)
            uncomputed[line] = list(_uncomputed_in(element, is_stale))
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            columns = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
            sheet.hidden_columns.update(columns[:MOST_COLUMNS])
        elif tag == "mergeCell":
            left, top, right, bottom = CellRange(element.attrib["ref"]).bounds
            sheet.merges.append((range(top, bottom + 1), range(left - 1, right)))
    return uncomputed


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size, 1)) == 0


def _uncomputed_in(row: ElementTree.Element, is_stale: bool) -> Iterator[int]:
    """Programs that write formulas store no result, or else 0 and ask for all to be computed."""
    from openpyxl.utils.cell import coordinate_to_tuple

    column = 0
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        result, is_text = parts.get("v"), cell.get("t") == "str"
        is_absent = result is None or (result == "" and (is_stale or not is_text))
        if "f" in parts and "is" not in parts and (is_absent or (is_stale and result == "0")):
            yield column - 1


def _of_xls(path: Path, content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def cell_of(cell: Any) -> Cell:
        # Only a formula gives an empty text. A library, which does not sign its file as a
        # spreadsheet does, stores that for every result.
        if cell.ctype == xlrd.XL_CELL_TEXT and not (cell.value or book.user_name):
            return _uncomputed()
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Cell(xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
            return Cell(f"date or flag {cell.value}")
        return _cell(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    for source in book.sheets():
        sheet = Sheet(path, Cell.of_text(source.name).text, bool(source.visibility))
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
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        may_be_scaled = any(b"display-factor" in part for part in parts)
    for source in document.body.tables:
        is_hidden = not document.get_table_displayed(source.name)
        sheet = Sheet(path, Cell.of_text(source.name).text, is_hidden)
        for columns, column in _runs(source.get_elements("descendant::table:table-column"), 0):
            if _is_collapsed(column):
                sheet.hidden_columns.update(columns[:MOST_COLUMNS])
        for lines, row in _runs(source.get_elements("descendant::table:table-row"), 1):
            cells = _ods_cells(sheet, lines.start, row, may_be_scaled)
            for line in lines if cells else ():
                sheet.add(line, [replace(cell) if cell.text else EMPTY for cell in cells])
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


def _ods_cells(sheet: Sheet, line: int, row: Any, may_be_scaled: bool) -> list[Cell]:
    cells: list[Cell] = []
    for columns, source in _runs(row.get_elements("table:table-cell|table:covered-table-cell"), 0):
        cell = _ods_cell(source, may_be_scaled)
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


def _ods_cell(source: Any, may_be_scaled: bool) -> Cell:
    paragraphs = source.get_elements("text:p")
    text = " ".join(each.inner_text for each in paragraphs)
    if source.type in ("float", "percentage", "currency"):
        value = float(source.get_attribute("office:value"))
        if source.type == "percentage":
            return formatted(value, "0%")
        return as_displayed(value, text, may_be_scaled) if paragraphs else formatted(value, "")
    is_bare_formula = source.get_attribute("table:formula") and not (source.type or paragraphs)
    return _uncomputed() if is_bare_formula else Cell.of_text(text)
