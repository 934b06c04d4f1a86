"""The diameters that bound each row of a size analysis, whatever its column measures them by."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Heading, Table
from powderpress.tables.sieve.labels import ASTM_E11, Labels, is_by_mesh
from powderpress.tables.sieve.quantities import OPENING, RADIUS
from powderpress.tables.unit_names import LENGTH
from powderpress.units import MM, UM

_MESH = "mesh"  # as a unit
_OF_MESH = "mesh no nr number astm us uss e11 tyler bs bss"
_OTHER_SERIES = "tyler bs bss british"
_SAME = 0.02
_LEAP = 10  # from one sieve to the next, which no stack has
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
    columns = _columns_of_sizes(table)
    labels = Labels(_kind_of_unit(table, columns[0]))
    table.take(OPENING, columns)
    if labels.unit == _MESH or any(is_by_mesh(row[columns[0]]) for row in table.body.rows):
        _require_astm(table, columns[0])
        table.note("mesh numbers are read as those of ASTM E11.")
    bounds = _as_they_stand(table, columns, labels)
    if not _are_radii(table, [table.columns.headings[k] for k in columns]):
        return bounds
    table.note("its sizes are radii, and were doubled.")
    return Bounds(2 * bounds.lower, None if bounds.upper is None else 2 * bounds.upper)


def _columns_of_sizes(table: Table) -> list[int]:
    """Beside a plain size, mesh numbers and radii say nothing new."""
    headings, candidates = table.columns.headings, table.columns.best(OPENING)
    if not candidates:
        raise table.lacks("opening or size", OPENING)
    indirect = [k for k in candidates if _says_mesh(headings[k]) or headings[k].has(RADIUS)]
    if any(headings[k].has("opening size diameter") for k in {*candidates} - {*indirect}):
        table.columns.reserve(indirect, None)
    columns = table.columns.best(OPENING)
    heading = headings[columns[0]]
    is_derived = heading.has("area volume surface") and not heading.has("diameter")
    is_no_length = (is_derived or heading.has("phi φ")) and not LENGTH.size_of(heading.unit)
    is_around = heading.has("perimeter circumference") and not heading.has("diameter")
    if is_no_length or is_around or heading.has("log lg ln"):
        raise UserError(f"{table.path}: '{heading.text}' is no diameter; add a column of diameters")
    if len(columns) == 1 and _has_nameless_neighbour(table, columns[0]):
        return [columns[0], columns[0] + 1]
    return columns


def _kind_of_unit(table: Table, column: int) -> str:
    """Mesh numbers fall as openings rise, so no unit of length can make sizes of them."""
    heading, given = table.columns.headings[column], table.options.units.get(OPENING.name, "")
    if given.casefold() == _MESH:
        return _MESH
    if size := LENGTH.size_of(heading.unit):
        return "inch" if (LENGTH.size_of(given) or size) == LENGTH.size_of("inch") else "length"
    numbers, are_meshes = _bare_numbers(table, column)
    is_like_meshes = bool(numbers) and {*numbers} <= ASTM_E11.keys() and are_meshes is not False
    option = f"{table.options.flag('unit')} {OPENING.name}="
    if given and is_like_meshes and are_meshes and len(numbers) > 2:
        raise UserError(
            f"{table.path}: '{heading.text}' rises towards the pan as mesh numbers do; give "
            f"{option}{_MESH}, or if they are lengths, write their unit into the heading"
        )
    if given:
        return "inch" if LENGTH.size_of(given) == LENGTH.size_of("inch") else "length"
    is_called_so = _says_mesh(heading) and (are_meshes or not heading.has("opening size"))
    if is_like_meshes and is_called_so:
        return _MESH
    if is_like_meshes or (numbers and _says_mesh(heading)):
        _require_astm(table, column)
        strays = ", ".join(f"{each:g}" for each in dict.fromkeys(numbers) if each not in ASTM_E11)
        advice = f"if they are mesh numbers of ASTM E11, give {option}{_MESH}"
        raise UserError(
            f"{table.path}: the column '{heading.text}' has no unit; "
            f"{advice if is_like_meshes else _not_of_astm(strays)}; only if they are lengths, give "
            f"{option}UNIT, such as {LENGTH.usual}"
        )
    return ""


def _says_mesh(heading: Heading) -> bool:
    return heading.has(_OF_MESH) or "#" in heading.text


def _not_of_astm(strays: str) -> str:
    reason = f"ASTM E11 has no sieve {strays}" if strays else "they fall towards the pan"
    return f"{reason}, so if they are mesh numbers, add a column of their openings"


def _bare_numbers(table: Table, column: int) -> tuple[list[float], bool | None]:
    """Those without a unit, and whether they rise towards the pan, if the table shows that."""
    numbers, pan = [], None
    is_pan = table.rows_saying("pan")
    for k, row in enumerate(table.body.rows):
        ends = Labels("").ends(row[column])
        if is_pan[k] or ends[0].value(".") == 0:
            pan = k
        numbers += [end.value(".") for end in ends if end.numeral and not end.numeral.unit]
    numbers = [each for each in numbers if each > 0]
    if len({*numbers}) < 2 or pan not in (0, len(is_pan) - 1):
        return numbers, None
    return numbers, (numbers[-1] > numbers[0]) == (pan != 0)


def _require_astm(table: Table, column: int) -> None:
    heading = table.columns.headings[column]
    title = not heading.has("astm us uss e11") and table.surroundings.saying(_OTHER_SERIES)
    if sign := (heading.has(_OTHER_SERIES) and heading.text) or title:
        raise UserError(
            f"{table.path} says '{sign}', and those mesh numbers are not ASTM E11's; add a column "
            "of their openings, with its unit"
        )


def _are_radii(table: Table, headings: list[Heading]) -> bool:
    if any(each.has("diameter opening sieve mesh") for each in headings):
        return False
    title = table.surroundings.saying("radius", "size particle basis type")
    is_stated = title is not None and not any(map(str.isdigit, title))  # and is no result
    return is_stated or any(each.has(RADIUS) for each in headings)


def _as_they_stand(table: Table, columns: list[int], labels: Labels) -> Bounds:
    unit = table.columns.headings[columns[0]].unit
    each = [_of_column(table, k, unit, labels) for k in columns]
    if len(each) == 1:
        return _with_pan(table, each[0])
    sizes = [lower[np.isfinite(lower)] for lower, _ in each]
    if columns[1:] == [columns[0] + 1] and _adjoin(*sizes):
        (lower, _), upper = sorted(each, key=lambda ends: np.nanmedian(np.fmax(*ends)))
        return Bounds(np.where(np.isnan(lower) & (np.fmax(*upper) > 0), 0, lower), np.fmax(*upper))
    if all(a.max(initial=0) <= b.min(initial=np.inf) for a, b in pairwise(sizes)):
        return Bounds(np.concatenate([lower for lower, _ in each]))
    sizes_agreed = table.values(OPENING, relabel=lambda cell: labels.ends(cell)[0])
    return _with_pan(table, (sizes_agreed, each[0][1]))


def _has_nameless_neighbour(table: Table, column: int) -> bool:
    return column + 1 in table.columns.filled and not table.columns.headings[column + 1].text


def _adjoin(first: Array, second: Array) -> bool:
    """Whether two columns are the ends of the same classes."""
    shared = len(np.intersect1d(first, second))
    return shared > 0 and 2 * shared >= len(first) - 1 and not np.array_equal(first, second)


def _of_column(table: Table, column: int, unit: str, labels: Labels) -> tuple[Array, Array]:
    first = table.readings.read(column, OPENING, unit, lambda cell: labels.ends(cell)[0])
    return first, table.readings.read(column, OPENING, unit, lambda cell: labels.ends(cell)[1])


def _with_pan(table: Table, ends: tuple[Array, Array]) -> Bounds:
    """Another column may be the one that says Pan."""
    first, second = ends
    first = np.where(np.isnan(first) & table.rows_saying("pan"), 0, first)
    if np.any(np.isfinite(second) & (first > 0)):
        return Bounds(np.fmin(first, second), np.maximum(first, second))
    finest = first[first > 0].min(initial=np.inf)
    table.require(
        ~(np.isfinite(finest) & (np.abs(second / finest - 1) > _SAME)),
        lambda row: f"the pan holds what passed {second[row] / UM:g} um, but the finest sieve is "
        f"{finest / UM:g} um; give each sieve a row",
    )
    _require_one_unit(table, first[first > 0])
    return Bounds(first)


def _require_one_unit(table: Table, sizes: Array) -> None:
    """A stack is often labelled in millimetres down to 1, and in micrometres from there."""
    steps = np.diff(np.log(sizes))
    if len(steps) > 1 and abs(steps[leap := np.argmax(np.abs(steps))]) > np.log(_LEAP):
        steps[leap] -= np.sign(steps[leap]) * np.log(MM / UM)
        if len({*np.sign(steps)}) == 1 and abs(steps[leap]) < np.log(_LEAP):
            raise UserError(
                f"{table.path}: '{table.heading(OPENING)}' seems to hold both millimetres and "
                "micrometres; write its unit behind each number"
            )
