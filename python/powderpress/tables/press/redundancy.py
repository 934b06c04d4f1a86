"""Checks a quantity against other columns that imply it, and rows against their labels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Quantity, Table, highest

_SMALL = 0.1  # of the largest value; below it a recording is mostly noise
_CERTAIN = 4  # standard errors
_RANGE_OF_A_CURVE = 0.15  # in the logarithm of the pressure
_MOST_GROUPS = 30


@dataclass(frozen=True)
class Tolerance:
    """Relative differences: up to the first two columns agree, and past the second one is wrong."""

    agreed: float
    doubtful: float


def cross_check(
    table: Table,
    what: str,
    taken: tuple[Quantity, Array],
    other: tuple[Quantity, Callable[[], Array]],
    tolerance: Tolerance,
) -> None:
    (source, values), (rival, implied) = taken, other
    ratios = ratios_to(table, values, implied)
    if np.isnan(ratios).all():
        return
    typical, is_off = float(np.nanmedian(ratios)) - 1, np.abs(ratios - 1) > tolerance.agreed
    heading, rival_heading = table.heading(source), table.heading(rival)
    choices = f"{table.choice(source)} or {table.choice(rival)}"
    difference = f"'{rival_heading}' gives a {what} {typical:+.1%} off that of '{heading}'"
    if abs(typical) > tolerance.doubtful and not table.is_named(source):
        raise UserError(f"{table.path}: {difference}; choose one with {choices}")
    if abs(typical) > tolerance.agreed:
        table.note(f"{difference}, which was taken; {table.choice(rival)} takes the other.")
    else:
        where = f"where '{rival_heading}' does not agree with '{heading}'"
        table.note_lines(f"may hold a slip, {where}", table.lines[is_off].tolist())
    verdict = f"agrees within {np.nanmax(np.abs(ratios - 1)):.1%}"
    table.pass_over(rival, "does not agree" if is_off.any() else verdict)


def ratios_to(table: Table, values: Array, implied: Callable[[], Array]) -> Array:
    """NaN where either is missing, and throughout if the other column cannot be read."""
    with table.trial():
        is_large = values > _SMALL * highest(values)
        return np.asarray(implied() / np.where(is_large, values, np.nan))
    return np.full(len(values), np.nan)


def check_one_powder(table: Table, x: Array, y: Array, allowed: float) -> None:
    """Labels that may be of batches or of tablets: do their rows lie on curves of their own?

    The curves are of y against ln x, and `allowed` is the largest offset in y between them.
    """
    for grouping in (each.by_stems() for each in table.groupings()):
        if _offset(grouping.labels, x, y) > allowed:
            if table.options.powder:
                table.note(f"its rows are pooled, though they lie on different curves {grouping}.")
                continue
            raise UserError(
                f"{table.path} may hold several powders, as its rows lie on different curves "
                f"{grouping}; {grouping.advice(table.options)}"
            )


def _offset(labels: Sequence[str], x: Array, y: Array) -> float:
    """Between the lowest and the highest group, or zero if scatter could explain it."""
    is_known = np.isfinite(y) & (x > 0)
    at, y, names = np.log(x[is_known]), y[is_known], np.array(labels)[is_known]
    distinct = np.unique(names)
    if len(distinct) > _MOST_GROUPS:
        return 0
    members = [names == each for each in distinct if np.ptp(at[names == each]) > _RANGE_OF_A_CURVE]
    if len(members) < 2:
        return 0
    rows = np.any(members, axis=0)
    at, y = at[rows] - at[rows].mean(), y[rows]
    shape = [at, at**2][: max(min(len(at) - len(members) - 1, 2), 1)]
    design = np.transpose([*(each[rows] for each in members), *shape])
    fitted, _, rank, _ = np.linalg.lstsq(design, y, rcond=None)
    if rank < design.shape[1]:
        return 0
    levels = fitted[: len(members)]
    contrast = np.zeros(len(fitted))
    contrast[[np.argmin(levels), np.argmax(levels)]] = -1, 1
    variance = np.sum((design @ fitted - y) ** 2) / max(len(y) - rank, 1)
    error = np.sqrt(abs(variance * contrast @ np.linalg.pinv(design.T @ design) @ contrast))
    return float(np.ptp(levels)) if np.ptp(levels) > _CERTAIN * error else 0
