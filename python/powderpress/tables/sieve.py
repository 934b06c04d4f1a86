"""A sieve analysis, as the size classes that fill/epb takes."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.grids import Cell
from powderpress.tables.options import ReadOptions
from powderpress.tables.quantities import FRACTION_UNITS, LENGTH_UNITS, MASS_UNITS, Quantity
from powderpress.tables.table import Table
from powderpress.units import UM

_PASSING = "passing passed undersize finer through q3"
_CUMULATIVE = "cumulative cum cumul oversize coarser"
_NOT_RETAINED = f"{_PASSING} {_CUMULATIVE} tare gross empty sieveweight sievemass"

OPENING = Quantity("opening", LENGTH_UNITS, "opening aperture size sieve mesh diameter", "d x")
MASS = Quantity("mass", MASS_UNITS, "retained mass weight net", "m", f"{_NOT_RETAINED} fraction")
RETAINED = Quantity("retained", FRACTION_UNITS, "retained mass weight fraction", "", _NOT_RETAINED)
PASSING = Quantity("passing", FRACTION_UNITS, _PASSING)
CUMULATIVE = Quantity("cumulative", FRACTION_UNITS, _CUMULATIVE, "", _PASSING)

_PAN = re.compile(r"(pan|receiver|bottom|base|fines)\b.*|<.*", re.IGNORECASE)
_PAN_RATIO = 0.5
_TOP_RATIO = math.sqrt(2)  # the next sieve of the standard series
_SUM_TOLERANCE = 0.03  # losses in sieving, and rounding


@dataclass(frozen=True)
class SizeClasses:
    """`fractions[k]` of the mass lies between the diameters `edges[k]` and `edges[k + 1]`."""

    edges: Array
    fractions: Array
    notes: list[str]

    def as_arguments(self) -> str:
        pairs = zip(self.edges, self.fractions, strict=False)
        classes = " ".join(f"{edge:.6g} {fraction:.6g}" for edge, fraction in pairs)
        return f"sieve {classes} {self.edges[-1]:.6g}"


def read_sieves(
    path: Path, options: ReadOptions, finest: float | None = None, coarsest: float | None = None
) -> SizeClasses:
    """`finest` and `coarsest` bound the particles in the pan and on the top sieve."""
    table = Table(path, (OPENING, MASS, RETAINED, PASSING, CUMULATIVE), options)
    openings, fractions = _fractions_on_sieves(table)
    lowest = _bound(finest, openings[1], _PAN_RATIO, "--finest")
    highest = _bound(coarsest, openings[-1], _TOP_RATIO, "--coarsest")
    edges = np.array([lowest, *openings[1:], highest])
    notes = [
        *table.notes,
        _describe("pan", fractions[0], edges[:2], None if finest else "--finest"),
        _describe("top sieve", fractions[-1], edges[-2:], None if coarsest else "--coarsest"),
    ]
    first, last = np.flatnonzero(fractions)[[0, -1]]
    return SizeClasses(edges[first : last + 2], fractions[first : last + 1], notes)


def _fractions_on_sieves(table: Table) -> tuple[Array, Array]:
    """Rising openings, the first of them 0 for the pan, and the share of the mass on each."""
    source = table.first_of(MASS, RETAINED, PASSING, CUMULATIVE)
    if source is None:
        raise table.lacks("mass retained, or of percent retained or passing", RETAINED)
    is_cumulative = source in (PASSING, CUMULATIVE)
    openings, amounts = _sorted_rows(table, source, is_cumulative)
    if is_cumulative:
        sieves = openings > 0
        passing = _passing(table, source, amounts[sieves])
        return np.r_[0, openings[sieves]], np.diff(passing, prepend=0, append=1).round(12)
    total = amounts.sum()
    if total == 0 or (source is RETAINED and abs(total - 1) > _SUM_TOLERANCE):
        raise UserError(
            f"{table.path}: the column '{table.heading(source)}' adds up to {total:.1%}; add the "
            f"pan's row, or if it is cumulative give {table.options.flag('column')} "
            "cumulative=HEADING"
        )
    if openings[0] > 0:
        openings, amounts = np.r_[0, openings], np.r_[0, amounts]
    return openings, amounts / total


def _sorted_rows(table: Table, source: Quantity, is_cumulative: bool) -> tuple[Array, Array]:
    openings = table.values(OPENING, relabel=_opening_of_label)
    # Masses are only compared with each other, so a missing unit does not matter.
    amounts = table.values(source, bare_unit="g" if source is MASS else "fraction")
    if source is not MASS and not table.has_unit(source) and np.any(amounts > 1):
        amounts = table.values(source, bare_unit="%")
    table.require(~((openings < 0) | (amounts < 0)), lambda _: "a value is negative")
    if not is_cumulative:
        table.require(
            ~(np.isnan(openings) & (amounts > 0)),
            lambda _: f"'{table.heading(OPENING)}' is empty; write 'pan' or 0 for the pan",
        )
    complete = table.complete_rows(openings, amounts)
    table.require(
        np.array([each not in openings[:row] for row, each in enumerate(openings)]),
        lambda row: f"the opening of {openings[row] / UM:g} um comes twice",
    )
    if not np.any(openings[complete] > 0):
        raise UserError(f"{table.path} has no sieve, only a pan")
    order = np.argsort(openings[complete])
    return openings[complete][order], amounts[complete][order]


def _opening_of_label(cell: Cell) -> Cell:
    if _PAN.fullmatch(cell.text):
        return Cell("0")
    return Cell(cell.text[1:]) if cell.text.startswith((">", "≥")) else cell


def _passing(table: Table, source: Quantity, amounts: Array) -> Array:
    """What passes a sieve grows with its opening, and what is held back shrinks."""
    steps = np.diff(amounts)
    rises, falls = bool(np.all(steps >= 0)), bool(np.all(steps <= 0))
    place = f"{table.path}: the column '{table.heading(source)}'"
    if amounts.max() > 1 + _SUM_TOLERANCE:
        raise UserError(f"{place} reaches {amounts.max():.0%}")
    if not (rises or (falls and source is CUMULATIVE)):
        raise UserError(
            f"{place} does not change with the opening as a cumulative one must; if it is what "
            f"each sieve holds, give {table.options.flag('column')} retained=HEADING"
        )
    return np.clip(1 - amounts if falls and source is CUMULATIVE else amounts, 0, 1)


def _bound(given: float | None, opening: float, ratio: float, flag: str) -> float:
    if given is None:
        return ratio * opening
    if (given - opening) * (ratio - 1) <= 0:
        side = "above the largest" if ratio > 1 else "below the smallest"
        raise UserError(
            f"{flag} is {given / UM:g} um but must be {side} opening, {opening / UM:g} um"
        )
    return given


def _describe(place: str, fraction: float, edges: Array, flag_if_assumed: str | None) -> str:
    if fraction == 0:
        return f"The {place} holds nothing."
    sizes = f"from {edges[0] / UM:.4g} to {edges[1] / UM:.4g} um"
    how = f"assumed to be {sizes} ({flag_if_assumed} sets this)" if flag_if_assumed else sizes
    return f"The {place} holds {fraction:.1%} of the mass, {how}."
