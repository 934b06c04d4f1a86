"""The first layer: from the bytes of a file to grids of cells."""

from powderpress.tables.cells.files import read_grids
from powderpress.tables.cells.grid import Cell, Grid, Row
from powderpress.tables.cells.ledger import Ledger
from powderpress.tables.cells.numerals import Numeral, parse_fraction, plain_digits

__all__ = [
    "Cell",
    "Grid",
    "Ledger",
    "Numeral",
    "Row",
    "parse_fraction",
    "plain_digits",
    "read_grids",
]
