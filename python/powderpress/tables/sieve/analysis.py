"""A size analysis, by sieves, diffraction or images, as the classes that fill/epb takes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.tables.columns import Quantity, Table
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve.distribution import Distribution, SizeClasses
from powderpress.tables.sieve.quantities import (
    AMOUNTS,
    CUMULATIVE,
    GROSS,
    MASS,
    OPENING,
    PASSING,
    RETAINED,
    TARE,
)
from powderpress.tables.sieve.records import read_size_records
from powderpress.tables.sieve.rows import SizeRows, is_gross

# In the share that passes any size.
_AGREED = 0.02
_DOUBTFUL = 0.06


def read_sieves(
    path: Path, options: ReadOptions, finest: float | None = None, coarsest: float | None = None
) -> SizeClasses:
    """`finest` and `coarsest` bound the particles in the pan and on the top sieve."""
    notes: list[str] = []
    if records := read_size_records(path, options):
        distribution, account = records
    else:
        table = Table(
            path, (OPENING, *AMOUNTS, GROSS, TARE), options, [[OPENING], [*AMOUNTS, GROSS]]
        )
        distribution = _distribution_in(table)
        notes, account = table.notes, table.account()
    if distribution.power:
        basis = "number" if distribution.power == 3 else "surface"
        notes.append(f"The shares are by {basis}, and were converted to mass as for spheres.")
    classes = distribution.as_classes(finest, coarsest)
    return replace(classes, notes=[*notes, *classes.notes], account=account)


def _distribution_in(table: Table) -> Distribution:
    source = table.first_of(GROSS if is_gross(table) else MASS, RETAINED, PASSING, CUMULATIVE)
    if source is None:
        raise table.lacks("mass retained, or of percent retained or passing", RETAINED)
    rows, summed = SizeRows(table, source), table.first_of(PASSING, CUMULATIVE)
    if summed is None or source is summed or table.is_named(source):
        return rows.distribution()
    if not rows.is_sieved:  # a running sum leaves no doubt which sizes bound a class
        return SizeRows(table, summed).distribution()
    return _checked(table, rows.distribution(), source, summed)


def _checked(
    table: Table, distribution: Distribution, source: Quantity, summed: Quantity
) -> Distribution:
    difference = 0.0
    with table.trial():
        difference = _largest_difference(distribution, SizeRows(table, summed).distribution())
    complaint = (
        f"'{table.heading(source)}' and '{table.heading(summed)}' differ by {difference:.0%}"
    )
    if difference > _DOUBTFUL:
        choices = f"{table.choice(source)} or {table.choice(summed)}"
        raise UserError(f"{table.path}: {complaint} of the mass; choose one with {choices}")
    if difference > _AGREED:
        table.note(f"{complaint} of the mass; the first was taken.")
    return distribution


def _largest_difference(first: Distribution, second: Distribution) -> float:
    finer = [np.cumsum(each.shares) - each.shares for each in (first, second)]
    _, ours, theirs = np.intersect1d(first.openings, second.openings, return_indices=True)
    return float(np.abs(finer[0][ours] - finer[1][theirs]).max())
