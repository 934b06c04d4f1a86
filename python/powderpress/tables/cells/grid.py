"""A file's cells, before anything is known of their meaning, and the limits on their number."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells.numerals import Numeral, parse_numeral

MEGABYTE = 1_000_000
LARGEST_FILE = 10 * MEGABYTE
LARGEST_UNPACKED_WORKBOOK = 50 * MEGABYTE
MOST_ROWS = 100_000
MOST_COLUMNS = 1000

INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f\x1a]")
_MISSING = re.compile(
    r"|[-–—?./]+|n\.? ?/?[abdm]\.?|k\. ?a\.|nan|null|none|#[^\W\d]+/?\w*[!?]?", re.I
)


def too_large(path: Path, complaint: str) -> UserError:
    return UserError(f"{path} {complaint}; keep only the rows and columns to be read")


def check_extent(path: Path, rows: int, columns: int = 0) -> None:
    if rows > MOST_ROWS:
        raise too_large(path, f"has more than the limit of {MOST_ROWS:,} rows")
    if columns > MOST_COLUMNS:
        raise too_large(path, f"has more than the limit of {MOST_COLUMNS:,} columns")


@dataclass(frozen=True)
class Cell:
    text: str
    stored: Numeral | None = None  # a workbook's own number, which needs no parsing
    fault: str = ""  # why it cannot be read, though it holds a number
    span: int = 1  # the rows that it is merged over

    @staticmethod
    def of_text(text: str) -> "Cell":
        if not text:
            return EMPTY
        return Cell(" ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", text)).split()))

    @staticmethod
    def unreadable(text: str, fault: str) -> "Cell":
        return Cell(text, Numeral.exact(math.nan), fault)

    @property
    def is_missing(self) -> bool:
        """Empty, or marked as having no value."""
        return bool(_MISSING.fullmatch(self.text))

    @cached_property
    def numeral(self) -> Numeral | None:
        return self.stored or parse_numeral(self.text)

    def value(self, mark: str) -> float:
        """With this decimal mark, and without its unit. NaN if it is no number."""
        return self.numeral.under(mark) if self.numeral else math.nan


EMPTY = Cell("")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else EMPTY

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
    whole: Iterable[Row]  # the same again, for the ledger
    sheet: str | None = None
    delimiter: str | None = None
    hidden_lines: tuple[int, ...] = ()  # they are not among the rows
    hidden_columns: frozenset[int] = frozenset()
    other_sheets: tuple[str, ...] = ()  # that hold numbers
