"""Finds the table in a file: its sheet or delimiter, and its header among titles and settings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells import Grid, Row
from powderpress.tables.columns.quantities import Heading, Quantity
from powderpress.tables.options import ReadOptions
from powderpress.tables.unit_names import is_unit

ROWS_SEARCHED = 200
_COLUMNS_NEEDED = 2
_DEEPEST = 4  # rows of one header
_OF_GROUPS = "indie ejected pre main upper lower ejection"


@dataclass(frozen=True)
class Wanted:
    """What a table may hold. The real one has a quantity of each group in `needs`."""

    quantities: Sequence[Quantity]
    needs: Sequence[Sequence[Quantity]]
    options: ReadOptions
    rivals: Sequence[Sequence[Quantity]] | None = None  # the needs of a second table of its kind
    is_entry: Callable[[Row], bool] = lambda _: False  # a measurement, though labelled in words

    def recognised(self, headings: Sequence[Heading]) -> int:
        chosen = {column.casefold() for column in self.options.columns.values()}
        return sum(
            heading.text.casefold() in chosen or any(q.resembles(heading) for q in self.quantities)
            for heading in headings
        )

    def needs_met(self, headings: Sequence[Heading]) -> int:
        return sum(self._is_met(group, headings, Quantity.resembles) for group in self.needs)

    def are_named(self, needs: Sequence[Sequence[Quantity]], headings: Sequence[Heading]) -> bool:
        """Whether each has a heading that would be taken for it, and not only a similar one."""
        return all(self._is_met(group, headings, Quantity.is_named_by) for group in needs)

    def _is_met(
        self,
        group: Sequence[Quantity],
        headings: Sequence[Heading],
        fits: Callable[[Quantity, Heading], bool],
    ) -> bool:
        chosen = {self.options.columns.get(each.name, "").casefold() for each in group} - {""}
        return any(h.text.casefold() in chosen or any(fits(q, h) for q in group) for h in headings)


@dataclass(frozen=True)
class Header:
    grid: Grid
    rows_above: list[Row]
    rows: list[Row]
    rows_below: list[Row]  # as far as they were searched; the grid has the rest
    headings: list[Heading]
    merit: tuple[int, bool, bool]  # needs met, whether enough is recognised, and numbers follow
    is_turned: bool = False

    def body(self) -> list[Row]:
        return list(chain(self.rows_below, self.grid.rows))


def find_header(path: Path, grids: Sequence[Grid], wanted: Wanted) -> Header:
    headers = [header for grid in grids if (header := _best_header(grid, wanted))]
    if not headers:
        raise UserError(
            f"{path} has no table: it needs a header of two or more columns, within its first "
            f"{ROWS_SEARCHED} rows, and numbers below"
        )

    def rank(header: Header) -> tuple[object, ...]:
        is_split = any(len(row.texts) > 1 for row in header.rows_below)  # by the right delimiter
        return is_split, header.merit[:2], not header.is_turned, header.merit

    best = max(headers, key=rank)
    sheets = [each.grid.sheet for each in headers if each.merit[:2] == (best.merit[0], True)]
    if best.grid.sheet and len(sheets) > 1:
        raise UserError(
            f"{path} has tables on the sheets {', '.join(map(repr, sheets))}; choose one with "
            f"{wanted.options.flag('sheet')}"
        )
    return best


def _best_header(grid: Grid, wanted: Wanted) -> Header | None:
    rows = list(islice(grid.rows, ROWS_SEARCHED))
    best = _first_of_the_best(list(_headers(grid, rows, wanted)), wanted)
    if best and best.merit[0] == len(wanted.needs):
        return best
    turned = _turned_header(grid, rows, wanted) if len(rows) < ROWS_SEARCHED else None
    return _header_beside_settings(grid, rows, wanted) or turned or best


def _first_of_the_best(headers: list[Header], wanted: Wanted) -> Header | None:
    def rank(header: Header) -> tuple[object, ...]:
        return header.merit[:2], wanted.are_named(wanted.needs, header.headings), header.merit

    best = max(headers, key=rank, default=None)
    return next((each for each in headers if best and each.headings == best.headings), None)


def _header_beside_settings(grid: Grid, rows: list[Row], wanted: Wanted) -> Header | None:
    """They stand to its right, past an empty column."""
    filled = {k for row in rows for k, cell in enumerate(row.cells) if cell.text}
    gap = next(
        (k for k in range(min(filled, default=0), max(filled, default=0)) if k not in filled), 0
    )

    def left_of(whole: Iterable[Row]) -> Iterator[Row]:
        return (part for row in whole if (part := Row(row.line, row.cells[:gap])).texts)

    headers = _headers(replace(grid, rows=left_of(grid.rows)), list(left_of(rows)), wanted)
    header = next((each for each in headers if each.merit == (len(wanted.needs), True, True)), None)
    beside = [Row(row.line, row.cells[gap + 1 :]) for row in rows]
    return header and replace(header, rows_above=[*header.rows_above, *beside])


def _turned_header(grid: Grid, rows: list[Row], wanted: Wanted) -> Header | None:
    """A table may have a row for each quantity, and a column for each tablet."""
    width = max((len(row.texts) for row in rows), default=0)
    full = [row for row in rows if 2 * len(row.texts) > width > 2]
    columns = range(max((len(row.cells) for row in full), default=0))
    turned = [Row(k + 1, [row[k] for row in full]) for k in columns if k not in grid.hidden_columns]
    turned = [row for row in turned if row.texts]
    header = next(_headers(replace(grid, hidden_columns=frozenset()), turned, wanted), None)
    if header is None or header.merit != (len(wanted.needs), True, True):
        return None
    return replace(header, rows_above=[row for row in rows if row not in full], is_turned=True)


def _headers(grid: Grid, rows: list[Row], wanted: Wanted) -> Iterator[Header]:
    last_number = max((k for k, row in enumerate(rows) if row.has_number), default=0)
    for index, row in enumerate(rows[:last_number]):
        if len(row.texts) < _COLUMNS_NEEDED or row.has_number or _is_row_of_units(row):
            continue
        start, stop = _extent(rows, index, wanted)
        if stop <= last_number:
            headings = _headings(rows[start:stop])
            is_enough = wanted.recognised(headings) >= _COLUMNS_NEEDED
            merit = wanted.needs_met(headings), is_enough, rows[stop].has_number
            yield Header(grid, rows[:start], rows[start:stop], rows[stop:], headings, merit)


def _extent(rows: list[Row], index: int, wanted: Wanted) -> tuple[int, int]:
    start, stop = index, index + 1
    if _is_numbering(rows[stop], rows[index]):
        stop += 1
    if stop < len(rows) and _is_row_of_units(rows[stop]):
        stop += 1
    while start > max(stop - _DEEPEST, 0) and _belongs(rows[start - 1], rows[start:stop], wanted):
        start -= 1
    return start, stop


def _belongs(above: Row, header: list[Row], wanted: Wanted) -> bool:
    """Whether a row tells the header's columns apart, as a title or a setting does not."""
    if above.has_number or above.line != header[0].line - 1:
        return False
    first = next(k for k, cell in enumerate(header[0].cells) if cell.text)
    is_title = len(set(above.texts)) == 1 and bool(above[first].text)
    before, after = _headings(header), _headings([above, *header])
    if len({each.text for each in after}) > len({each.text for each in before}):
        return True
    return not is_title and (
        wanted.recognised(before) < wanted.recognised(after)
        or any(Heading.parse(text).has(_OF_GROUPS) and len(text) < 30 for text in above.texts)
    )


def _is_row_of_units(row: Row) -> bool:
    return not row.has_number and 2 * sum(map(is_unit, row.texts)) > len(row.texts)


def _is_numbering(row: Row, above: Row) -> bool:
    """Replicates 1, 2, 3 under one heading."""
    numbered = [(k, cell.text) for k, cell in enumerate(row.cells) if cell.numeral]
    if [text for _, text in numbered[:2]] != ["1", "2"]:
        return False
    first, second = (above[k].text for k, _ in numbered[:2])
    is_counting = all(text.isdecimal() and len(text) < 3 for _, text in numbered)
    return is_counting and bool(first) and second in ("", first)


def _headings(rows: Sequence[Row]) -> list[Heading]:
    """The headings of rows that stand on each other, from the top down."""
    width = max(len(row.cells) for row in rows)
    *upper, last = rows
    units = upper and _is_row_of_units(last)
    if units:
        *upper, last = upper
    texts = [last[k].text for k in range(width)]
    for row in reversed(upper):
        texts = _under(row, texts)
    if units:
        texts = [_with_unit(text, rows[-1][k].text) for k, text in enumerate(texts)]
    return [Heading.parse(text) for text in _sharing_units(texts)]


def _under(row: Row, members: list[str]) -> list[str]:
    """A group's name stands over its first member, and reaches on to the next name."""
    texts, group = [], ""
    for k, member in enumerate(members):
        has_two_units = all(is_unit(Heading.parse(each).unit) for each in (group, member))
        group = row[k].text or (group if member and not has_two_units else "")
        if is_unit(member) and member[0] in "([" and group:
            texts.append(_with_unit(group, member))
        else:
            texts.append(member if group == member else f"{group} {member}".strip())
    return texts


def _with_unit(heading: str, unit: str) -> str:
    unit = unit.strip("()[]")
    return heading if unit in ("", "-") or unit == heading else f"{heading} [{unit}]".strip()


def _sharing_units(texts: list[str]) -> list[str]:
    """One heading may run over two columns, as `Size class` and `[mm]` do over from and to."""
    texts = list(texts)
    for k in range(1, len(texts)):
        is_bare_unit = texts[k][:1] in ("(", "[") and is_unit(texts[k])
        before = Heading.parse(texts[k - 1])
        if is_bare_unit and before.text and not before.unit and before.words != ("mesh",):
            texts[k - 1] = texts[k] = _with_unit(texts[k - 1], texts[k])
    return texts
