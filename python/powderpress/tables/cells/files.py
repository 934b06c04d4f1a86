"""Opens a file of any format as grids of cells."""

from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells.grid import (
    LARGEST_FILE,
    MEGABYTE,
    Grid,
    too_large,
)
from powderpress.tables.cells.text import text_grids
from powderpress.tables.cells.workbooks import is_workbook, read_sheets
from powderpress.tables.options import ReadOptions


def read_grids(path: Path, options: ReadOptions) -> list[Grid]:
    """The content decides the format, as instruments name their text files .xls."""
    content = _read_bytes(path)
    if not is_workbook(content):
        return text_grids(path, content, options)
    sheets = read_sheets(path, content)
    if options.sheet is None:
        return [sheet.as_grid() for sheet in sheets if not sheet.is_hidden]
    if chosen := [each for each in sheets if each.name.casefold() == options.sheet.casefold()]:
        return [chosen[0].as_grid()]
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
