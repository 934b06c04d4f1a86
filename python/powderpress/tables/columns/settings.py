"""What a file says around its table: `Diameter: 10 mm`, a name beside a value, or one over it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from powderpress.tables.cells import Cell, Ledger, Numeral, Row
from powderpress.tables.columns.quantities import Heading, Quantity
from powderpress.tables.columns.readings import Readings
from powderpress.tables.columns.words import words_of

_IN_TEXT = re.compile(
    r"(?P<name>[^\d:=;,|]+(?:\([^)]*\))?)[:= ]+"
    r"(?P<value>(?:(?:\d[ -])?\d+/\d+|[\d.,]*\d) ?[^\s,;|]*)"
)
_MOST_ROWS = 500


@dataclass(frozen=True)
class Setting:
    line: int
    heading: Heading
    cell: Cell
    numeral: Numeral
    unit_behind: str = ""  # in the next cell

    def size_of_unit(self, quantity: Quantity) -> float | None:
        """None unless it is that quantity, in a unit that we know. Here a target is as good."""
        words = tuple(word for word in self.heading.words if word != "target")
        units = (self.numeral.unit, self.heading.unit, self.unit_behind)
        unit = next((each for each in units if each), "")
        is_named = quantity.is_named_by(replace(self.heading, words=words, unit=unit))
        return quantity.units.size_of(unit) if is_named else None


class Stated(NamedTuple):
    value: float
    origin: str
    line: int = 0


@dataclass(frozen=True)
class Surroundings:
    above: Sequence[Row]
    others: Sequence[Row]  # among the table's rows, and below them
    readings: Readings
    ledger: Ledger

    def stated(self, quantity: Quantity) -> Iterator[Stated]:
        for each in chain(_settings_in(self.above), _settings_in(self.others[:_MOST_ROWS])):
            size = each.size_of_unit(quantity)
            if size and (value := self.readings.of_setting(each.cell, each.heading, each.line)):
                self.ledger.settle([each.cell])
                yield Stated(value * size, f"'{each.heading.text}' on line {each.line}", each.line)

    def saying(self, *groups: str) -> str | None:
        """The first line above the table that has a word of each group."""
        lines = (" ".join(row.texts) for row in self.above)
        return next((t for t in lines if all({*words_of(t)} & {*g.split()} for g in groups)), None)


def _settings_in(rows: Sequence[Row]) -> Iterator[Setting]:
    for above, row in zip([None, *rows], rows, strict=False):
        if above and _are_names_over_values(above, row):
            yield from _under_names(above, row)
            continue
        yield from _beside_names(row)
        for text in row.texts:
            yield from _in_text(row.line, text)


def _are_names_over_values(names: Row, row: Row) -> bool:
    """`Operator, Ann` over `Diameter, 10` are two settings."""
    is_pairs = len(row.texts) % 2 == 0 and not any(cell.numeral for cell in row.cells[::2])
    return not (names.has_number or is_pairs) and len(names.texts) == len(row.texts) > 1


def _under_names(names: Row, row: Row) -> Iterator[Setting]:
    for k, cell in enumerate(row.cells):
        if cell.numeral:
            yield Setting(row.line, Heading.parse(names[k].text), cell, cell.numeral)


def _beside_names(row: Row) -> Iterator[Setting]:
    cells = [cell for cell in row.cells if cell.text]
    for name, value, behind in zip(cells, cells[1:], [*cells[2:], Cell("")], strict=False):
        if value.numeral and not name.numeral and not behind.numeral:
            heading = Heading.parse(name.text.rstrip(":= "))
            yield Setting(row.line, heading, value, value.numeral, behind.text)


def _in_text(line: int, text: str) -> Iterator[Setting]:
    for match in _IN_TEXT.finditer(text[:300]):
        if (cell := Cell(match["value"].removesuffix("."))).numeral:
            yield Setting(line, Heading.parse(match["name"].strip()), cell, cell.numeral)
