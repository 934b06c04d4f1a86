"""A size analysis, by sieves, diffraction or images, as the classes that fill/epb takes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.tables.columns import Quantity, Table
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve.distribution import SIZE_RANGE, Distribution, SizeClasses
from powderpress.tables.sieve.labels import is_class
from powderpress.tables.sieve.quantities import (
    AMOUNTS,
    CUMULATIVE,
    GROSS,
    MASS,
    OF_AN_ANALYSIS,
    OPENING,
    PASSING,
    RETAINED,
    TARE,
)
from powderpress.tables.sieve.records import read_size_records
from powderpress.tables.sieve.rows import SizeRows
from powderpress.tables.sieve.weights import is_gross
from powderpress.units import UM

# In the share that passes any size.
_AGREED = 0.02
_DOUBTFUL = 0.06


def read_sieves(
    path: Path, options: ReadOptions, finest: float | None = None, coarsest: float | None = None
) -> SizeClasses:
    """`finest` and `coarsest` bound the particles in the pan and on the top sieve."""
    if records := read_size_records(path, options):
        distribution, notes, account = records
    else:
        quantities, needs = (OPENING, *AMOUNTS, GROSS, TARE), [[OPENING], [*AMOUNTS, GROSS]]
        table = Table(path, quantities, options, needs, rivals=OF_AN_ANALYSIS, is_entry=is_class)
        distribution = _distribution_in(table)
        notes, account = table.notes, table.account()
    if distribution.power:
        basis = "number" if distribution.power == 3 else "surface"
        notes.append(f"The shares are by {basis}, and were converted to mass as for spheres.")
    classes = distribution.as_classes(finest, coarsest)
    notes += _check_range(path, options, classes)
    return replace(classes, notes=[*notes, *classes.notes], account=account)


def _check_range(path: Path, options: ReadOptions, classes: SizeClasses) -> list[str]:
    """A wrong unit moves the median a thousandfold. The user may vouch for the unit."""
    tenths = classes.quantiles(np.array([0.1, 0.5, 0.9]))
    is_within = (SIZE_RANGE[0] <= tenths) & (tenths <= SIZE_RANGE[1])
    complaint = (
        "its D10/D50/D90 of {:.3g}/{:.3g}/{:.3g} um are not all from {:g} to {:g} um".format(
            *tenths / UM, *np.array(SIZE_RANGE) / UM
        )
    )
    if not is_within[1] and OPENING.name not in options.units:
        raise UserError(
            f"{path}: {complaint}; check the unit of its sizes, and state the true one with "
            f"{options.flag('unit')} {OPENING.name}=UNIT"
        )
    return [] if is_within.all() else [f"{path.name}: {complaint}."]


def _distribution_in(table: Table) -> Distribution:
    source = table.first_of(GROSS if is_gross(table) else MASS, RETAINED, PASSING, CUMULATIVE)
    if source is None:
        raise table.lacks("mass retained, or of percent retained or passing", *AMOUNTS)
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
