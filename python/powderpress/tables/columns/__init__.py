"""The second layer: from cells to columns in SI, which a `Table` gives by quantity."""

from powderpress.tables.columns.header import ROWS_SEARCHED
from powderpress.tables.columns.powders import POOLED
from powderpress.tables.columns.quantities import Heading, Quantity
from powderpress.tables.columns.readings import RELATIVE, highest
from powderpress.tables.columns.settings import Stated
from powderpress.tables.columns.table import Mask, Table
from powderpress.tables.columns.words import spell, words_of

__all__ = [
    "POOLED",
    "RELATIVE",
    "ROWS_SEARCHED",
    "Heading",
    "Mask",
    "Quantity",
    "Stated",
    "Table",
    "highest",
    "spell",
    "words_of",
]
