"""Several powders in one table: by a column that names them, or by the titles of its sections."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from powderpress.errors import UserError
from powderpress.tables.columns.body import Body
from powderpress.tables.columns.candidates import Columns, own_or_above
from powderpress.tables.options import ReadOptions

POOLED = "all"
SECTION = "section"

_NAMES_OF_POWDERS = "material formulation"
_NAMES_OF_SAMPLES = "sample name id label batch lot"
_NAME = re.compile(r"[^\W\d_]{3,}")
_LEVELS = frozenset({"low", "mid", "medium", "high", "start", "middle", "end", "block"})
_MOST_LISTED = 8


@dataclass(frozen=True)
class Grouping:
    """A label for each row. An empty cell repeats the one above."""

    name: str
    column: int | None
    labels: Sequence[str]
    names_powders: bool

    @property
    def values(self) -> list[str]:
        return list({label.casefold(): label for label in self.labels if label}.values())

    def by_stems(self) -> "Grouping":
        """MCC-1 and MCC-2 are tablets of one powder, if no label comes twice."""
        is_repeated = max(Counter(self.labels).values()) > 1
        labels = self.labels if is_repeated else [_stem(label) for label in self.labels]
        return replace(self, labels=labels, names_powders=False)

    def advice(self, options: ReadOptions) -> str:
        first, flag = self.values[0], options.flag("powder")
        choice = first if self.names_powders else f"{self.name}={first}"
        return f'choose one with {flag} "{choice}", or pool them with {flag} {POOLED}'

    def __str__(self) -> str:
        more = ", ..." if len(self.values) > _MOST_LISTED else ""
        return f"by '{self.name}': {', '.join(self.values[:_MOST_LISTED])}{more}"


def groupings_of(body: Body, columns: Columns) -> Iterator[Grouping]:
    for k in columns.filled:
        heading, cells = columns.headings[k], [row[k] for row in body.rows]
        labels = list(accumulate([cell.text for cell in cells], own_or_above))
        is_measured = heading.unit not in ("", "%") and any(cell.numeral for cell in cells)
        names_powders = heading.has(_NAMES_OF_POWDERS) and not is_measured
        names_powders &= not heading.has("density porosity mass recovery")
        if not names_powders and heading.has(_NAMES_OF_SAMPLES) and _have_other_names(labels):
            labels, names_powders = [_stem(label) for label in labels], True
        yield Grouping(heading.text or str(k + 1), k, labels, names_powders)
    titles = [body.sections[row.line] for row in body.rows]
    yield Grouping(SECTION, None, titles, body.is_titled and _have_other_names(titles))


def _have_other_names(labels: Sequence[str]) -> bool:
    """As MCC-1 and Lactose-1 have, and T1, T2 or Lot A, Lot B have not."""
    names = {match[0].casefold() for label in labels if (match := _NAME.match(label))}
    return len(names - _LEVELS) > 1


def rows_of_one_powder(
    path: Path, body: Body, columns: Columns, options: ReadOptions
) -> tuple[list[bool], Grouping | None]:
    """Which rows to keep, and the labels that chose them."""
    groupings, everything = list(groupings_of(body, columns)), [True] * len(body.rows)
    named = [each for each in groupings if each.names_powders and each.values]
    if options.powder is None:
        if several := next((each for each in named if len(each.values) > 1), None):
            raise UserError(f"{path} holds several powders, {several}; {several.advice(options)}")
        return everything, None
    for grouping in named + groupings:
        if any(is_chosen := _matches(grouping, options.powder)):
            return is_chosen, grouping
    is_for_other_table = options.prefix and not named
    if (
        options.powder == POOLED
        or is_for_other_table
        or any(map(columns.names_powder, columns.filled))
    ):
        return everything, None
    likely = named or [each for each in groupings if 1 < len(each.values) < len(body.rows)]
    known = f"; it has rows {likely[0]}" if likely else ""
    raise UserError(f"{path} has no rows for {options.flag('powder')} '{options.powder}'{known}")


def _stem(label: str) -> str:
    return label.rstrip("0123456789").rstrip(" -_#/.")


def _matches(grouping: Grouping, choice: str) -> list[bool]:
    name, is_assigned, value = choice.casefold().rpartition("=")
    if is_assigned and name.strip() not in (
        grouping.name.casefold(),
        str((grouping.column or 0) + 1),
    ):
        return [False]
    labels = [label.casefold() for label in grouping.labels]
    if value.strip() not in labels:
        labels = [_stem(label.rpartition(": ")[2]) or label for label in labels]
    return [label == value.strip() for label in labels]
