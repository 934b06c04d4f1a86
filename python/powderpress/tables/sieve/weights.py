"""The mass on each sieve, from weights that may include the sieve or all that is coarser."""

from itertools import permutations

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Table
from powderpress.tables.sieve.quantities import GROSS, MASS, SAMPLE, TARE

_OF_THE_SIEVE = "sieveweight sievemass"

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
        is_called_so = tare in tares or table.columns.headings[tare].has(_OF_THE_SIEVE)
        if not is_net and _is_tare(weights[tare], weights[gross], is_called_so):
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
    elif is_falling and len(weights) > 3 and not sample:
        table.note(
            f"'{table.heading(MASS)}' is read as what each sieve holds, though it only rises "
            "towards the pan. If it is a running sum, write 'cumulative' into its heading."
        )
    rest = sample.value - weights.sum() if sample else 0
    if sample and abs(rest) > _LOSS * sample.value:
        if sizes[0] > 0 and rest > 0:
            table.note(f"what the sieves lack of {sample.origin} is taken to have passed them all.")
            return np.r_[0, sizes], np.r_[rest, weights]
        table.note(f"the fractions add up to {1 - rest / sample.value:.0%} of {sample.origin}.")
    return sizes, weights


def _weights_by_column(table: Table) -> dict[int, Array]:
    """A tare that cannot be read is an error, or else the gross weights would pass for net ones."""
    tares = table.columns.candidates(TARE)
    has_net = any(each.has("net") for each in table.columns.headings)
    weights = {k: table.readings.read(k, TARE, "g") for k in tares if not has_net}
    for k in table.columns.filled[:_MOST_COLUMNS]:
        heading = table.columns.headings[k]
        if k not in weights and (MASS.units.size_of(heading.unit) or MASS.is_named_by(heading)):
            with table.trial():
                weights[k] = table.readings.read(k, MASS, "g")
    return weights


def _is_tare(tare: Array, gross: Array, is_called_so: bool) -> bool:
    is_known = np.isfinite(tare + gross)
    tare, gross = tare[is_known], gross[is_known]
    if not (len(tare) and np.all(gross >= (1 - _BALANCE) * tare) and gross.sum() > tare.sum() > 0):
        return False
    return is_called_so or (tare.max() < _HEAVIEST * tare.min() and gross.sum() < 1.5 * tare.sum())
