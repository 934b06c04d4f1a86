"""Tells a table's statistics from its measurements, by their labels or else by their values."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise, takewhile

import numpy as np

from powderpress.run import Array
from powderpress.tables.cells import Cell, Row
from powderpress.tables.columns.words import words_of

# The first name a statistic wherever they stand. The others may be a name's part: SD lactose.
_CERTAIN = frozenset({"mean", "total", "median", "target", "statistics"})
_LIKELY = frozenset({"sd", "min", "max", "range", "se", "number", "σ", "spannweite", "etendue"})
_FILLERS = frozenset({"value", "values", "of", "all", "tablet", "%", "rel", "relative", "n", "95"})

_MOST_ROWS_TESTED = 400  # by their values; more are a recording
_SLACK = 0.005

Statistic = Callable[[Array], Array]


def _deviation(block: Array) -> Array:
    return np.asarray(block.std(axis=0, ddof=1))


def _percent_deviation(block: Array) -> Array:
    return np.asarray(100 * _deviation(block) / np.abs(block.mean(axis=0)))


_SPREADS: Sequence[Statistic] = (
    _deviation,
    _percent_deviation,
    lambda block: block.std(axis=0),
    lambda block: _deviation(block) / np.sqrt(len(block)),
)
_LIKE_ROWS: Sequence[Statistic] = (
    lambda block: block.mean(axis=0),
    lambda block: block.sum(axis=0),
)


def summary_lines(rows: Sequence[Row], mark: str, is_entry: Callable[[Row], bool]) -> set[int]:
    """A table that has nothing but statistics keeps its means. An entry is one only by label."""
    labels = {_name_in(row) for row in rows if not _LIKELY & set(_words_before_numbers(row))}
    lines = {row.line for row in rows if _is_labelled(row, labels)}
    leads = {tuple(_words_before_numbers(row)) for row in rows}
    if len(lines) == len(rows) and len(leads) == 1 and any(leads):
        return set()  # it is the powder's name
    if len(lines) == len(rows):
        means = [row for row in rows if any("mean" in words_of(text) for text in row.texts)]
        return lines - {row.line for row in means}
    if len(rows) <= _MOST_ROWS_TESTED:
        lines |= _found_by_values(rows, lines, mark, is_entry)
    return lines | _odd_neighbours(rows, lines, is_entry) | _odd_ending(rows, is_entry)


def _words_before_numbers(row: Row) -> list[str]:
    cells = takewhile(lambda cell: not cell.numeral, row.cells)
    return [word for cell in cells for word in words_of(cell.text)]


def _name_in(row: Row) -> tuple[str, ...]:
    return tuple(word for word in _words_before_numbers(row) if word not in _CERTAIN | _LIKELY)


def _is_labelled(row: Row, labels: set[tuple[str, ...]]) -> bool:
    texts = [set(words_of(cell.text)) for cell in row.cells if cell.text and not cell.numeral]
    if any(words - _FILLERS and words <= _CERTAIN | _LIKELY | _FILLERS for words in texts):
        return True
    leading = set(_words_before_numbers(row))
    return bool(leading & _CERTAIN or (leading & _LIKELY and _name_in(row) in labels))


def _found_by_values(
    rows: Sequence[Row], labelled: set[int], mark: str, is_entry: Callable[[Row], bool]
) -> set[int]:
    """A row may equal a statistic by chance. So it must also stand apart, or beside another."""
    found: set[int] = set()
    block: list[Row] = []
    for before, row, after in zip([rows[0], *rows], rows, [*rows[1:], None], strict=False):
        if is_entry(row):
            block.append(row)
            continue
        follows_one = before.line in found
        is_apart = follows_one or _stands_apart(row, before)
        if row.line in labelled or (is_apart and _equals(row, block, _SPREADS, mark)):
            found.add(row.line)
        elif _equals(row, block, _LIKE_ROWS, mark):
            is_followed = after is not None and _equals(after, block, _SPREADS, mark)
            if is_followed or _stands_apart(row, before):
                found.add(row.line)
        if row.line not in found:
            block = [row] if follows_one else [*block, row]
    return found


def _stands_apart(row: Row, before: Row) -> bool:
    return row.line > before.line + 1 or _shape(row[0]) != _shape(before[0])


def _is_word(cell: Cell) -> bool:
    return _shape(cell) == (True, False, False)


def _shape(cell: Cell) -> tuple[bool, bool, bool]:
    return bool(cell.text), bool(cell.numeral), any(map(str.isdigit, cell.text))


def _equals(row: Row, block: list[Row], statistics: Sequence[Statistic], mark: str) -> bool:
    """In every column that varies, to the digits shown, for all the rows or for the last group."""
    for rows in _groups(block):
        columns = [
            k
            for k, cell in enumerate(row.cells)
            if cell.numeral and all(each[k].numeral for each in rows)
            if len({each[k].text for each in rows}) > 1
        ]
        if len(columns) < (1 if _is_word(row[0]) else 2):
            continue
        values = np.array([[each[k].value(mark) for k in columns] for each in [*rows, row]])
        allowed = np.array([_rounding(row[k], mark) for k in columns]) + _SLACK * abs(values[-1])
        with np.errstate(all="ignore"):
            if any(np.all(abs(each(values[:-1]) - values[-1]) <= allowed) for each in statistics):
                return True
    return False


def _groups(block: list[Row]) -> list[list[Row]]:
    last = list(takewhile(lambda row: row[0].text == block[-1][0].text, reversed(block)))[::-1]
    return [rows for rows in (block, last) if len(rows) > 1]


def _rounding(cell: Cell, mark: str) -> float:
    """A whole number may be exact, so it is not taken to hide more than a tenth of itself."""
    decimals = re.search(r"[.,](\d+)", cell.text)
    return 0.51 * 10.0 ** -len(decimals[1]) if decimals else min(0.51, abs(cell.value(mark)) / 10)


def _odd_neighbours(
    rows: Sequence[Row], found: set[int], is_entry: Callable[[Row], bool]
) -> set[int]:
    """Below a statistic, a label that is unlike those of the numbered rows is one more."""
    shapes = Counter(_shape(row[0]) for row in rows if row.line not in found)
    odd: set[int] = set()
    for usual, _ in shapes.most_common(1):
        for before, row in pairwise(rows):
            is_text = row[0].text[:1].isalpha() and not is_entry(row)
            is_odd = usual[2] and is_text and _shape(row[0]) != usual
            if is_odd and (before.line in found or before.line in odd):
                odd.add(row.line)
    return odd - found


def _odd_ending(rows: Sequence[Row], is_entry: Callable[[Row], bool]) -> set[int]:
    """Numbered rows may end in some with a word for a number, or in blank ones that show zeros."""

    def is_odd(before: Row, row: Row) -> bool:
        number, last = row[0].value("."), before[0].value(".")
        values = [cell.value(".") for cell in row.cells[1:] if cell.text]
        is_unused = number == last + 1 and len(values) > 1 and not any(values)
        return is_unused or (_is_word(row[0]) and not is_entry(row))

    if not rows or not (rows[0][0].numeral or is_entry(rows[0])):
        return set()
    ending = takewhile(lambda pair: is_odd(*pair), reversed(list(pairwise(rows))))
    return {row.line for _, row in ending}
