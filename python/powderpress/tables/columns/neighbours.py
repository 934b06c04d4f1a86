"""Tells the rows of a table from those of others below it, and from the settings at its foot."""

from collections.abc import Iterator
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.cells import Row
from powderpress.tables.columns.header import Header, Wanted
from powderpress.tables.columns.quantities import Heading
from powderpress.tables.unit_names import is_unit

_OF_SECTIONS = "material formulation sample batch lot name operator date day note remark comment"
_DEEPEST = 4  # rows from a heading down to its numbers


def rows_of_other_tables(
    path: Path, rows: list[Row], header: Header, wanted: Wanted
) -> Iterator[Row]:
    """Each reaches until the table's own header comes again. One of its own kind is an error."""
    own = [row.texts for row in header.rows]
    is_other, last = False, None
    for index, row in enumerate(rows):
        if row.texts in own:
            is_other &= row.texts != own[0]
        elif row.has_number or wanted.is_entry(row):
            last = index if row.has_number else last
        else:
            headings = [Heading.parse(text) for text in row.texts]
            is_known = wanted.recognised(headings) > 1
            if is_known and (
                not index or wanted.are_named(wanted.rivals or wanted.needs, headings)
            ):
                raise _second_table(path, row, "a second table begins")
            is_other = is_other or is_known
            if not is_other and last is not None:
                is_other = _is_header(path, rows[last : index + _DEEPEST], index - last, own[0])
        if is_other:
            yield row


def _is_header(path: Path, rows: list[Row], index: int, own: list[str]) -> bool:
    """Of a row of unknown words, and not a remark. `rows` begin with the last that has numbers."""
    row, last = rows[index], rows[0]
    below = next((each for each in rows[index:] if each.has_number or each.texts == own), None)
    headings = [Heading.parse(cell.text) for cell in row.cells if not cell.is_missing]
    if not (below and below.has_number and headings) or any(h.has("rejected") for h in headings):
        return False
    bracketed = (Heading.parse(cell.text).unit for cell in row.cells[1:])  # known or not
    has_unit = any(map(_has_unit, headings)) or any(bracketed)
    is_named = headings[0].has(_OF_SECTIONS) or headings[0].text.endswith(":")
    if not has_unit and len({each.text for each in headings}) <= 1 + is_named:
        return False
    over_values = {row[k].text for k in _filled(last) if not row[k].is_missing}
    is_over_all = len(over_values) == len(_filled(last))
    is_apart = row.line - last.line > index
    if is_apart:
        return has_unit or len(over_values) > 1 or _filled(below) != _filled(last)
    if is_over_all and not has_unit:
        raise _second_table(path, row, "a second table begins, unless this is a remark to delete")
    return has_unit and len(over_values) > 1


def _has_unit(heading: Heading) -> bool:
    """`Dried for 2 s` has none."""
    name = heading.text.replace(heading.unit, "") if heading.unit else ""
    return is_unit(heading.unit or heading.text) and not name.rstrip(" ([)]")[-1:].isdigit()


def _filled(row: Row) -> list[int]:
    return [k for k, cell in enumerate(row.cells) if cell.text]


def _second_table(path: Path, row: Row, complaint: str) -> UserError:
    return UserError(f"{path}, line {row.line}: {complaint}; give each table a file or a sheet")


def start_of_footer(rows: list[Row], wanted: Wanted) -> int:
    """After an empty line, rows that all begin with words where the table has numbers."""
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        first = next(cell for cell in rows[index].cells if cell.text)
        if first.numeral or not first.text[0].isalpha() or wanted.is_entry(rows[index]):
            break
        above = rows[index - 1]
        is_numbered = rows[0][0].numeral or wanted.is_entry(rows[0])
        if rows[index].line > above.line + 1 and above.has_number and is_numbered:
            end = index
    return end
