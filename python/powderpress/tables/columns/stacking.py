"""Joins the rows of a header: groups over their members, and headings over their units."""

from collections.abc import Sequence

from powderpress.tables.cells import Row
from powderpress.tables.columns.quantities import Heading
from powderpress.tables.unit_names import is_unit


def is_row_of_units(row: Row) -> bool:
    return not row.has_number and 2 * sum(map(is_unit, row.texts)) > len(row.texts)


def is_numbering(row: Row, above: Row) -> bool:
    """Replicates 1, 2, 3 under one heading."""
    numbered = [(k, cell.text) for k, cell in enumerate(row.cells) if cell.numeral]
    if [text for _, text in numbered[:2]] != ["1", "2"]:
        return False
    first, second = (above[k].text for k, _ in numbered[:2])
    is_counting = all(text.isdecimal() and len(text) < 3 for _, text in numbered)
    return is_counting and bool(first) and second in ("", first)


def stacked(rows: Sequence[Row]) -> list[str]:
    """The headings of rows that stand on each other, from the top down."""
    width = max(len(row.cells) for row in rows)
    *upper, last = rows
    units = upper and is_row_of_units(last)
    if units:
        *upper, last = upper
    texts = [last[k].text for k in range(width)]
    for row in reversed(upper):
        texts = _under(row, texts)
    if units:
        texts = [_with_unit(text, rows[-1][k].text) for k, text in enumerate(texts)]
    return _sharing_units(texts)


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
        if is_bare_unit and texts[k - 1] and not Heading.parse(texts[k - 1]).unit:
            texts[k - 1] = texts[k] = _with_unit(texts[k - 1], texts[k])
    return texts
