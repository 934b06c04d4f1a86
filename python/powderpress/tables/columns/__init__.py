"""The second layer: from cells to columns in SI, which a `Table` gives by quantity."""

from powderpress.tables.columns.header import ROWS_SEARCHED
from powderpress.tables.columns.powders import POOLED, Grouping, stems
from powderpress.tables.columns.quantities import G_PER_CM3, Heading, Quantity
from powderpress.tables.columns.readings import RELATIVE, as_it_is, highest
from powderpress.tables.columns.settings import Stated
from powderpress.tables.columns.table import Mask, Table
from powderpress.tables.columns.words import spell, words_of

__all__ = [
    "G_PER_CM3",
    "POOLED",
    "RELATIVE",
    "ROWS_SEARCHED",
    "Grouping",
    "Heading",
    "Mask",
    "Quantity",
    "Stated",
    "Table",
    "as_it_is",
    "highest",
    "spell",
    "stems",
    "words_of",
]
