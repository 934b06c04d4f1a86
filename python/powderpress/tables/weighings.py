"""What each sieve holds, where the table has the sieve's own weight as well."""

import numpy as np

from powderpress.run import Array
from powderpress.tables.readings import as_it_is
from powderpress.tables.size_columns import GROSS, MASS, TARE
from powderpress.tables.table import Table

_BALANCE = 1e-3  # of a sieve's weight, by which an empty one may seem to have lost some


def is_gross(table: Table) -> bool:
    """Whether the table's weights include their sieves."""
    columns = table.columns
    columns.reserve(columns.best(TARE), TARE)
    if table.is_named(GROSS) or table.is_named(MASS):
        return table.is_named(GROSS)
    plain = [k for k in columns.best(MASS) if not GROSS.is_named_by(columns.headings[k])]
    if plain and columns.headings[plain[0]].has("net retained"):
        return False
    if not table.has(TARE):
        if not plain and table.has(GROSS) and table.heading_of(GROSS).has("gross sieve"):
            raise table.lacks(f"the tare to take off '{table.heading(GROSS)}'", TARE)
        return False
    if plain and not table.has(GROSS):
        weights = table.readings.read(plain[0], MASS, "g", as_it_is)
        if np.any(weights < (1 - _BALANCE) * table.values(TARE, bare_unit="g")):
            return False
        columns.reserve(plain[:1], GROSS)
    return table.has(GROSS)


def net_weights(table: Table) -> Array:
    gross, tare = (table.values(each, bare_unit="g") for each in (GROSS, TARE))
    return np.where(gross > (1 - _BALANCE) * tare, np.maximum(gross - tare, 0), gross - tare)
