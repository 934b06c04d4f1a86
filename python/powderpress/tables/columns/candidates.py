"""Which columns may hold a quantity, and which of those their headings speak for."""

import re
from collections.abc import Sequence
from itertools import accumulate, islice
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells import Row
from powderpress.tables.columns.header import Header
from powderpress.tables.columns.quantities import Quantity
from powderpress.tables.options import NO_COLUMN, ReadOptions

_MERITS = {
    "peak": 3,
    "corrected": 3,
    "mean": 2,
    "actual": 1,
    "net": 1,
    "compression": 1,
    "compaction": 1,
    "band": -1,
    "raw": -3,
    "nominal": -3,
}
_FOR_RATHER = 4
_FOR_POWDER = 50
_FOR_UNIT = 20  # of "Sieve" and "Opening (mm)", the one with a unit is the measurement
_FOR_HIDING = -10  # or for having only one value
_FOR_EXTREME = -2
_MOST_LISTED = 25
_FEWEST_REPLICATES = 3  # "Force 1" and "Force 2" may be those of two stations


def own_or_above(above: str, own: str) -> str:
    return own or above


def _has_two(rows: Sequence[Row], column: int) -> bool:
    return len(list(islice((row for row in rows if row[column].text), 2))) == 2


class Columns:
    def __init__(self, path: Path, header: Header, rows: Sequence[Row], options: ReadOptions):
        self.headings = header.headings
        self.filled = [k for k in range(len(self.headings)) if any(row[k].text for row in rows)]
        self._typed_once = {k for k in self.filled if len(rows) > 2 and not _has_two(rows, k)}
        self._path, self._header, self._options = path, header, options
        self._owners: dict[int, Quantity | None] = {
            k: None for name in options.columns.values() for k in self.called(name)
        }

        self._foreign = self._of_other_powders()

    def reserve(self, columns: Sequence[int], owner: Quantity | None) -> None:
        """Keeps them from any other quantity that their headings would fit."""
        self._owners |= dict.fromkeys(columns, owner)

    def candidates(self, quantity: Quantity) -> list[int]:
        if quantity.name in self._options.columns:
            return self.called(self._options.columns[quantity.name])
        named = (k for k in self.filled if quantity.is_named_by(self.headings[k]))
        reserved = [k for k, owner in self._owners.items() if owner is quantity]
        return reserved or [k for k in named if k not in self._owners and k not in self._foreign]

    def best(self, quantity: Quantity) -> list[int]:
        """Several, if their headings do not decide."""
        candidates = self.candidates(quantity)
        merits = [self._merit(k, quantity, candidates) for k in candidates]
        return [k for k, merit in zip(candidates, merits, strict=True) if merit == max(merits)]

    def called(self, name: str) -> list[int]:
        columns = [
            k
            for k, heading in enumerate(self.headings)
            if name.casefold() in (heading.text.casefold(), str(k + 1))
        ] or [
            k
            for k in range(len(self.headings))
            if any(row[k].text.casefold() == name.casefold() for row in self._header.rows)
        ]
        if not columns and name.casefold() != NO_COLUMN:
            raise UserError(f"{self._path} has no column '{name}', only {self.listed()}")
        return columns

    def listed(self, columns: Sequence[int] | None = None) -> str:
        every = [k for k, heading in enumerate(self.headings) if heading.text]
        columns = every if columns is None else columns
        more = ", ..." if len(columns) > _MOST_LISTED else ""
        return ", ".join(map(self.quoted, columns[:_MOST_LISTED])) + more

    def quoted(self, column: int) -> str:
        text = self.headings[column].text
        is_clear = [heading.text for heading in self.headings].count(text) == 1
        return f"'{text}'" if text and is_clear else f"'{text}' (column {column + 1})"

    def are_replicates(self, columns: Sequence[int]) -> bool:
        """Whether their headings count 1, 2, 3, and do not count powders."""
        headings = [self.headings[k] for k in columns]
        names = {re.sub(r"\d+", "", each.text) for each in headings}
        is_counting = all(str(n) in each.words for n, each in enumerate(headings, start=1))
        fewest = 2 if headings[0].has("hardness breaking") else _FEWEST_REPLICATES
        is_of_powders = headings[0].has("material formulation batch lot")
        return len(names) == 1 and is_counting and len(columns) >= fewest and not is_of_powders

    def names_powder(self, column: int) -> bool:
        powder = re.escape(self._options.powder or "")
        return bool(powder and re.search(rf"(?i)(?<!\w){powder}(?!\w)", self.headings[column].text))

    def _of_other_powders(self) -> set[int]:
        """Beside the chosen powder's columns, those under another name in the same row."""
        own = {k for k in self.filled if self.names_powder(k)}
        top, *below = self._header.rows
        if not below or (self._options.powder or "").casefold() not in map(str.casefold, top.texts):
            return set()
        names = accumulate((top[k].text for k in self.filled), own_or_above)
        beside = (k for k, name in zip(self.filled, names, strict=True) if name and k not in own)
        return {k for k in beside if below[0][k].text}

    def _merit(self, column: int, quantity: Quantity, rivals: Sequence[int]) -> int:
        """A lone minimum may be the thickness under load. Beside a maximum it is a statistic."""
        heading = self.headings[column]
        has_both = all(any(self.headings[k].has(end) for k in rivals) for end in ("min", "max"))
        return (
            sum(merit for word, merit in _MERITS.items() if heading.has(word))
            + _FOR_RATHER * sum(map(heading.has, quantity.rather.split()))
            + _FOR_POWDER * self.names_powder(column)
            + _FOR_UNIT * (quantity.units.size_of(heading.unit) is not None)
            + _FOR_HIDING * (column in self._header.grid.hidden_columns)
            + _FOR_HIDING * (column in self._typed_once)
            + _FOR_EXTREME * (has_both and heading.has("min max"))
        )
