"""The quantities of a size analysis, and the sizes that bound each of its rows."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from powderpress.run import Array
from powderpress.tables import unit_names as units
from powderpress.tables.cells import Cell
from powderpress.tables.columns import Quantity, Table, words_of

_PASSING = "passing under below q3 q2 q0"
_CUMULATIVE = "cumulative over above"
_SHAPES = "spht3 symm3 sphericity"
_SUMS = f"{_PASSING} {_CUMULATIVE} {_SHAPES}"
OF_BASIS = "type distribution basis weighting"
_BASES = "volume vol number area surface"

OPENING = Quantity(
    "opening",
    units.LENGTH,
    "opening size sieve mesh diameter class",
    "d x xo x0 xm xc",
    "weight mass",
    with_unit="from to lower upper range bin channel fraction",
)
MASS = Quantity(
    "mass",
    units.MASS,
    "retained mass weight net",
    "m",
    f"{_PASSING} fraction",
    with_unit="run replicate trial",
    rather="net retained",
)
GROSS = Quantity("gross", units.MASS, "gross")
TARE = Quantity("tare", units.MASS, "tare")
SAMPLE = Quantity("sample", units.MASS, "mass weight", only_with="sample initial total feed")
RETAINED = Quantity(
    "retained",
    units.FRACTION,
    f"retained mass weight fraction frequency {_BASES} p3 p2 p0",
    "q",
    f"{_SUMS} tare gross no",
    with_unit="channel chan amount content distribution",
    rather="mass weight volume p3",
)
PASSING = Quantity("passing", units.FRACTION, _PASSING, "", "lg density", "", "pass", "volume q3")
CUMULATIVE = Quantity("cumulative", units.FRACTION, _CUMULATIVE, "", _PASSING, rather="volume")

AMOUNTS = (MASS, RETAINED, PASSING, CUMULATIVE)

_FIRST = r" ?(?P<a>\d[\d.,]*) ?[^\W\d_]* ?"
_LAST = r" ?(?P<b>\d[\d.,]*) ?(?P<unit>[^\W\d_]*)"
_RANGES = (
    re.compile(rf"[>≥]?{_FIRST}(?:[-–—/…]|\.\.+|to|bis|à) ?[<≤]?{_LAST}"),
    re.compile(rf"[-+<>]{_FIRST}[/,]? ?[-+<>]{_LAST}"),
)
_ONE_SIDED = re.compile(rf"(?P<side>[<≤>≥+])=?{_LAST}")
_IN_BRACKETS = re.compile(r".*\((\d[^)]*m)\)")


_OPEN = 10  # a class wider than this has a number for "and above"


@dataclass(frozen=True)
class Bounds:
    """Of each row's class. A table of plain sizes has no `upper`, and an open class has NaN."""

    lower: Array
    upper: Array | None = None

    def rows(self, which: NDArray[np.intp]) -> "Bounds":
        return Bounds(self.lower[which], None if self.upper is None else self.upper[which])

    @property
    def top(self) -> float | None:
        """Of rising classes."""
        if self.upper is None or not self.lower[-1] < self.upper[-1] < _OPEN * self.lower[-1]:
            return None
        return float(self.upper[-1])


def read_bounds(table: Table) -> Bounds:
    """One column, a pair for from and to, or blocks side by side as a report prints them."""
    columns = table.columns.best(OPENING)
    if not columns:
        raise table.lacks("opening or size", OPENING)
    if len(columns) == 1 and _has_nameless_neighbour(table, columns[0]):
        columns = [columns[0], columns[0] + 1]
    table.take(OPENING, columns)
    unit = table.columns.headings[columns[0]].unit
    each = [_of_column(table, k, unit) for k in columns]
    if len(each) == 1:
        return _with_pan(table, each[0])
    sizes = [lower[np.isfinite(lower)] for lower, _ in each]
    if columns[1:] == [columns[0] + 1] and _adjoin(*sizes):
        (lower, _), upper = sorted(each, key=lambda ends: np.nanmedian(np.fmax(*ends)))
        return Bounds(np.where(np.isnan(lower) & (np.fmax(*upper) > 0), 0, lower), np.fmax(*upper))
    if all(a.max(initial=0) <= b.min(initial=np.inf) for a, b in pairwise(sizes)):
        return Bounds(np.concatenate([lower for lower, _ in each]))
    return Bounds(table.values(OPENING, relabel=lambda cell: _ends(cell)[0]))


def _has_nameless_neighbour(table: Table, column: int) -> bool:
    return column + 1 in table.columns.filled and not table.columns.headings[column + 1].text


def _adjoin(first: Array, second: Array) -> bool:
    """Whether two columns are the ends of the same classes."""
    shared = len(np.intersect1d(first, second))
    return shared > 0 and 2 * shared >= len(first) - 1 and not np.array_equal(first, second)


def _of_column(table: Table, column: int, unit: str) -> tuple[Array, Array]:
    """The two numbers of cells such as 250, Pan, <250, >500, 250-355 or -355+250."""
    first = table.readings.read(column, OPENING, unit, lambda cell: _ends(cell)[0])
    return first, table.readings.read(column, OPENING, unit, lambda cell: _ends(cell)[1])


def _with_pan(table: Table, ends: tuple[Array, Array]) -> Bounds:
    """Another column may be the one that says Pan. Among ranges, -250 means below 250."""
    first, second = ends
    first = np.where(np.isnan(first) & table.rows_saying("pan"), 0, first)
    if not np.any(np.isfinite(second) & (first > 0)):
        return Bounds(first)
    first, second = np.maximum(first, 0), np.where(first < 0, -first, second)
    return Bounds(np.fmin(first, second), np.maximum(first, second))


def _ends(cell: Cell) -> tuple[Cell, Cell]:
    text = _IN_BRACKETS.sub(r"\1", cell.text)
    for pattern in _RANGES:
        if match := pattern.fullmatch(text):
            return Cell(match["a"] + match["unit"]), Cell(match["b"] + match["unit"])
    if match := _ONE_SIDED.fullmatch(text):
        size = Cell(match["b"] + match["unit"])
        return (Cell("0"), size) if match["side"] in "<≤" else (size, Cell(""))
    if {"pan", "bottom"} & set(words_of(text)):
        return Cell("0"), Cell("")
    return cell if text == cell.text else Cell(text), Cell("")
