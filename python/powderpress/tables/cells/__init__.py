"""The first layer: from the bytes of a file to grids of cells."""

from powderpress.tables.cells.files import read_grids
from powderpress.tables.cells.grid import Cell, Grid, Row
from powderpress.tables.cells.numerals import Numeral

__all__ = ["Cell", "Grid", "Numeral", "Row", "read_grids"]
