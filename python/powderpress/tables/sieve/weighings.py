"""What each sieve holds, from weights that may include the sieve, or the coarser fractions."""

from itertools import permutations

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Table
from powderpress.tables.sieve.quantities import GROSS, MASS, SAMPLE, TARE

_BALANCE = 1e-3  # of a sieve's weight, by which an empty one may seem to have lost some
_HEAVIEST = 3  # sieve of a stack, over the lightest
_LOSS = 0.03
_MOST_COLUMNS = 12


def is_gross(table: Table) -> bool:
    """Whether the weights include their sieves. Headings for that vary, so the values tell."""
    if table.is_named(GROSS) or table.is_named(MASS):
        return table.is_named(GROSS)
    weights, tares = _weights_by_column(table), table.columns.candidates(TARE)
    for gross, tare in permutations(weights, 2):
        is_net = table.columns.headings[tare].has("net retained") and tare not in tares
        if not is_net and _is_tare(weights[tare], weights[gross], tare in tares):
            table.columns.reserve([gross], GROSS)
            table.columns.reserve([tare], TARE)
            return True
    table.columns.reserve(tares, TARE)
    if table.has(MASS) and table.heading_of(MASS).has("gross sievesample sieveretained withsample"):
        raise table.lacks(f"the tare to take off '{table.heading(MASS)}'", TARE)
    return False


def net_weights(table: Table) -> Array:
    gross, tare = (table.values(each, bare_unit="g") for each in (GROSS, TARE))
    return np.where(gross > (1 - _BALANCE) * tare, np.maximum(gross - tare, 0), gross - tare)


def on_each_sieve(table: Table, sizes: Array, weights: Array) -> tuple[Array, Array]:
    """Of rising sizes. A stated sample weight gives a missing pan, and shows a running sum."""
    sample = table.setting(SAMPLE) if table.has_unit(MASS) else None
    is_falling = bool(np.all(np.diff(weights) <= 0))
    is_too_much = sample and weights.sum() > (1 + _LOSS) * sample.value
    if is_falling and (table.heading_of(MASS).has("cumulative") or is_too_much):
        table.note(f"'{table.heading(MASS)}' is read as all that is coarser than each sieve.")
        weights = -np.diff(weights, append=0)
    elif table.heading_of(MASS).has("cumulative"):
        raise UserError(f"{table.path}: '{table.heading(MASS)}' does not fall as the opening grows")
    rest = sample.value - weights.sum() if sample else 0
    if sample and abs(rest) > _LOSS * sample.value:
        if sizes[0] > 0 and rest > 0:
            table.note(f"what the sieves lack of {sample.origin} is taken to have passed them all.")
            return np.r_[0, sizes], np.r_[rest, weights]
        table.note(f"the fractions add up to {1 - rest / sample.value:.0%} of {sample.origin}.")
    return sizes, weights


def _weights_by_column(table: Table) -> dict[int, Array]:
    weights = {}
    for k in table.columns.filled[:_MOST_COLUMNS]:
        heading = table.columns.headings[k]
        if MASS.units.size_of(heading.unit) or any(q.is_named_by(heading) for q in (MASS, TARE)):
            with table.trial():
                weights[k] = table.readings.read(k, MASS, "g")
    return weights


def _is_tare(tare: Array, gross: Array, is_called_so: bool) -> bool:
    is_known = np.isfinite(tare + gross)
    tare, gross = tare[is_known], gross[is_known]
    if not (len(tare) and np.all(gross >= (1 - _BALANCE) * tare) and gross.sum() > tare.sum() > 0):
        return False
    return is_called_so or (tare.max() < _HEAVIEST * tare.min() and gross.sum() < 1.5 * tare.sum())
