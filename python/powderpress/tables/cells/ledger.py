"""Keeps count of a file's numbers, so that none goes unused without a word."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from powderpress.tables.account import listed_lines
from powderpress.tables.cells.grid import Cell, Grid, Row, check_extent


class Ledger:
    """A reader settles each cell that it uses, or names as unused. What is left gets a note.

    Cells are known by their identity, which they keep however a reader cuts or turns its table.
    """

    def __init__(self, path: Path, grid: Grid) -> None:
        self._grid, self._rows = grid, list(grid.whole)
        self._settled: set[int] = set()
        check_extent(path, 0, max((len(row.cells) for row in self._rows), default=0))

    def settle(self, cells: Iterable[Cell]) -> None:
        self._settled.update(map(id, cells))

    def settle_rows(self, rows: Iterable[Row], columns: Sequence[int] | None = None) -> None:
        for row in rows:
            self.settle(row.cells if columns is None else (row[k] for k in columns))

    def remarks(self, noun: str = "line") -> Iterator[str]:
        if hidden := self._grid.hidden_lines:
            yield f"{listed_lines(hidden, noun)} hidden in the sheet, and not read."
        whole: list[int] = []
        in_part: dict[int, list[int]] = {}  # lines, by column
        for row in self._rows:
            columns = [k for k, cell in enumerate(row.cells, start=1) if self._is_open(cell)]
            if columns and len(columns) == sum(bool(cell.numeral) for cell in row.cells):
                whole.append(row.line)
            else:
                for k in columns:
                    in_part.setdefault(k, []).append(row.line)
        if whole:
            yield f"the numbers on {listed_lines(whole, noun)} are outside the table, and not used."
        for lines in dict.fromkeys(map(tuple, in_part.values())):
            named = listed_lines([k for k, its in in_part.items() if its == [*lines]], "column")
            yield f"the numbers in {named} of {listed_lines(lines, noun)} are not used."
        if others := self._grid.other_sheets:
            yield f"the numbers on other sheets are not read: {', '.join(map(repr, others))}."

    def _is_open(self, cell: Cell) -> bool:
        return id(cell) not in self._settled and cell.numeral is not None
