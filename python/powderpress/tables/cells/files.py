"""Opens a file as grids of cells: a workbook, or text in any encoding and with any delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, tee
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells.grid import (
    INVISIBLE,
    LARGEST_FILE,
    MEGABYTE,
    MOST_COLUMNS,
    Cell,
    Grid,
    Row,
    check_extent,
    too_large,
)
from powderpress.tables.cells.numerals import parse_numeral
from powderpress.tables.cells.workbooks import is_workbook, read_sheets
from powderpress.tables.options import ReadOptions

_DELIMITERS = ("\t", ";", ",", "|", "  ", " ")  # a comma comes late, as it may be the decimal mark
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_grids(path: Path, options: ReadOptions) -> list[Grid]:
    """The content decides the format, as instruments name their text files .xls."""
    content = _read_bytes(path)
    if not is_workbook(content):
        text = INVISIBLE.sub("", _decode(path, content, options))
        return [_text_grid(path, text, each) for each in _DELIMITERS]
    sheets = read_sheets(path, content)
    if options.sheet is None:
        return [sheet.as_grid(sheets) for sheet in sheets if not sheet.is_hidden]
    if chosen := [each for each in sheets if each.name.casefold() == options.sheet.casefold()]:
        return [chosen[0].as_grid(sheets)]
    names = ", ".join(sheet.name for sheet in sheets)
    raise UserError(f"{path} has no sheet '{options.sheet}', only {names}")


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise too_large(path, f"is larger than the limit of {LARGEST_FILE // MEGABYTE} MB")
    return content


def _decode(path: Path, content: bytes, options: ReadOptions) -> str:
    encoding = options.encoding or _evident_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _decode_unmarked(content)
    except (LookupError, UnicodeError) as error:
        raise UserError(
            f"{path} cannot be read as {encoding} ({error}); see {options.flag('encoding')}"
        ) from error
    if re.search(r"[\x01-\x08]|\d\0+\d", text):
        raise UserError(f"{path} is neither text nor a workbook (.xlsx, .xls or .ods)")
    if re.match(r"\W*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise UserError(f"{path} is a web page or XML; open it, and save it as .xlsx or .csv")
    return text


def _decode_unmarked(content: bytes) -> str:
    """UTF-8, and Western Windows text for the bytes that are not.

    A table has too few letters for a statistical guess at its code page. Code pages agree on
    digits, so a wrong one can only garble a heading or a unit, which is then refused.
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


def _text_grid(path: Path, text: str, delimiter: str) -> Grid:
    rows, whole = tee(_split(path, text, delimiter))
    return Grid(rows, whole, delimiter=delimiter)


def _split(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    check_extent(path, max(text.count("\n"), text.count("\r")))
    text, delimiter = _aligned(text, delimiter)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for texts in reader:
            if reader.line_num > line and _swallows_rows(texts, delimiter):
                raise UserError(f"{path}, line {line}: a quotation mark is not closed")
            # One cell too many stays, to refuse the file if this is its delimiter.
            kept = [*texts[:MOST_COLUMNS], *islice(filter(None, texts[MOST_COLUMNS:]), 1)]
            row = Row(line, [Cell.of_text(text) for text in kept])
            line = reader.line_num + 1
            if row.texts:
                yield row
    except csv.Error as error:
        raise UserError(f"{path}, line {line}: {error}") from error


def _aligned(text: str, delimiter: str) -> tuple[str, str]:
    """Where spaces part the columns, a heading may have one within it, or before its unit."""
    if delimiter == "  ":
        return re.sub(r" {2,}", "\t", re.sub(r"(?m)^ +", "", text)), "\t"
    if delimiter == " ":
        return re.sub(r"(?<=[^\W\d]) (?=[(\[])", "", text), " "
    return text, delimiter


def _swallows_rows(texts: list[str], delimiter: str) -> bool:
    """Whether a quoted cell goes on into what looks like a row of numbers."""
    later_lines = (line for text in texts for line in text.splitlines()[1:])
    return delimiter != " " and any(
        sum(parse_numeral(part) is not None for part in line.split(delimiter)) >= 2
        for line in later_lines
    )
