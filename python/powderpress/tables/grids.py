"""A file's cells, before anything is known of their meaning."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from powderpress.errors import UserError
from powderpress.tables.numerals import Numeral, parse_numeral
from powderpress.tables.options import ReadOptions

MEGABYTE = 1_000_000
LARGEST_FILE = 10 * MEGABYTE
LARGEST_UNPACKED_WORKBOOK = 50 * MEGABYTE
MOST_ROWS = 100_000

_DELIMITERS = "\t;,| "  # a comma comes late, as it may be the decimal mark
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f\x1a]")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Cell:
    text: str
    stored: Numeral | None = None  # a workbook's own number, which needs no parsing

    @cached_property
    def numeral(self) -> Numeral | None:
        return self.stored or parse_numeral(self.text)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else Cell("")

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells if cell.text]

    @property
    def has_number(self) -> bool:
        return any(cell.numeral for cell in self.cells)


@dataclass(frozen=True)
class Grid:
    """One way to see a file: a sheet, or its text split at one delimiter. Skips empty rows."""

    rows: Iterator[Row]
    sheet: str | None = None
    delimiter: str | None = None


def read_grids(path: Path, options: ReadOptions) -> list[Grid]:
    content = _read_bytes(path)
    if content.startswith(_OLD_EXCEL):
        raise UserError(f"{path} is an .xls or a password-protected workbook; save it as .xlsx")
    if content.startswith(b"PK\x03\x04"):
        return _sheets(path, content, options)
    text = _INVISIBLE.sub("", _decode(path, content, options))
    return [Grid(_split(path, text, each), delimiter=each) for each in _DELIMITERS]


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise _too_large(path, f"is larger than the limit of {LARGEST_FILE // MEGABYTE} MB")
    return content


def _too_large(path: Path, complaint: str) -> UserError:
    return UserError(f"{path} {complaint}; keep only the rows and columns to be read")


def _decode(path: Path, content: bytes, options: ReadOptions) -> str:
    encoding = options.encoding or _evident_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _decode_unmarked(content)
    except (LookupError, UnicodeError) as error:
        raise UserError(
            f"{path} cannot be read as {encoding} ({error}); see {options.flag('encoding')}"
        ) from error
    if re.search(r"[\x01-\x08]|\d\0+\d", text):
        raise UserError(f"{path} is neither text nor an .xlsx workbook")
    return text


def _decode_unmarked(content: bytes) -> str:
    """UTF-8, and Western Windows text for the bytes that are not.

    Code pages agree on digits. A wrong guess can only garble a unit, which is then refused.
    """
    return re.sub(
        "[\udc80-\udcff]+",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        content.decode(errors="surrogateescape"),
    )


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", content[1::2]), ("utf-16-be", content[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _split(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise _too_large(path, f"has more than the limit of {MOST_ROWS:,} rows")
    line = 1
    try:
        for texts in reader:
            if reader.line_num > line and _swallows_rows(texts, delimiter):
                raise UserError(f"{path}, line {line}: a quotation mark is not closed")
            row = Row(line, [Cell(" ".join(text.split())) for text in texts])
            line = reader.line_num + 1
            if row.texts:
                yield row
    except csv.Error as error:
        raise UserError(f"{path}, line {line}: {error}") from error


def _swallows_rows(texts: list[str], delimiter: str) -> bool:
    """Whether a quoted cell goes on into what looks like a row of numbers."""
    later_lines = (line for text in texts for line in text.splitlines()[1:])
    return delimiter != " " and any(
        sum(parse_numeral(part) is not None for part in line.split(delimiter)) >= 2
        for line in later_lines
    )


def _sheets(path: Path, content: bytes, options: ReadOptions) -> list[Grid]:
    try:
        sheets = _load_workbook(path, content)
    except UserError:
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile and the XML parser raise
        raise UserError(f"{path} is not a readable .xlsx workbook: {error}") from error
    names = [name for name in sheets if (options.sheet or name).casefold() == name.casefold()]
    if not names:
        raise UserError(f"{path} has no sheet '{options.sheet}', only {', '.join(sheets)}")
    return [Grid(iter(sheets[name]), sheet=name) for name in names]


def _load_workbook(path: Path, content: bytes) -> dict[str, list[Row]]:
    import openpyxl  # slow to import, and most tables are text

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_WORKBOOK:
            limit = LARGEST_UNPACKED_WORKBOOK // MEGABYTE
            raise _too_large(path, f"unpacks to more than the limit of {limit} MB")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {sheet.title: _sheet_rows(path, sheet) for sheet in workbook.worksheets}


def _sheet_rows(path: Path, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    every_row = (
        Row(line, [_workbook_cell(cell) for cell in cells])
        for line, cells in enumerate(sheet.iter_rows(), start=1)
    )
    rows = list(islice((row for row in every_row if row.texts), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise _too_large(path, f"has more than the limit of {MOST_ROWS:,} rows")
    return rows


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell("" if value is None else " ".join(_INVISIBLE.sub("", str(value)).split()))
    # A cell formatted as a percentage shows 3 % and stores 0.03. A quoted % is only a label.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Cell(f"{100 * value:g}%", Numeral.exact(100 * value, "%"))
    return Cell(str(value), Numeral.exact(value))
