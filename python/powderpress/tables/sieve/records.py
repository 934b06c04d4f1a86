"""Exports of laser diffraction that have a row for each measurement and a column for each size."""

from dataclasses import dataclass, replace
from itertools import groupby, islice
from pathlib import Path

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account
from powderpress.tables.cells import Grid, Ledger, Row, read_grids
from powderpress.tables.columns import POOLED, ROWS_SEARCHED, Heading, spell, words_of
from powderpress.tables.options import DECIMAL_MARKS, ReadOptions
from powderpress.tables.sieve.distribution import SUM_TOLERANCE, Distribution, edges_around
from powderpress.tables.sieve.quantities import OF_BASIS, RADIUS
from powderpress.tables.unit_names import LENGTH
from powderpress.units import UM

_FEWEST_SIZES = 12
_STEPS = (1.02, 2.1)  # between neighbouring sizes
_SAME_POWDER = 0.05  # in the share that passes any size


@dataclass(frozen=True)
class _Records:
    path: Path
    options: ReadOptions
    headers: list[Row]  # the last has the sizes
    columns: list[int]
    mark: str
    rows: list[Row]
    ledger: Ledger

    def read(self) -> tuple[Distribution, list[str], Account]:
        rows = self._chosen()
        each = [self._distribution(row) for row in rows]
        passing = np.cumsum([one.shares for one in each], axis=1)
        if np.ptp(passing, axis=0).max() > _SAME_POWDER and self.options.powder != POOLED:
            flag, names = self.options.flag("powder"), dict.fromkeys(map(self._name, rows))
            lines = ", ".join(f"line={row.line}" for row in rows[:8])
            raise UserError(
                f"{self.path} holds measurements that differ; choose with {flag}, by name "
                f"({', '.join(names)}) or as {lines}, or average them with {flag} {POOLED}"
            )
        are_edges = len(each[0].shares) <= len(self.columns)
        role = "the ends of the classes" if are_edges else "the middles of the classes"
        basis = "number" if each[0].power else "volume"
        taken = (
            ("opening", f"{len(self.columns)} sizes on line {self.headers[-1].line}, as {role}"),
            (basis, f"the mean of {len(rows)} rows" if len(rows) > 1 else self._name(rows[0])),
        )
        extent = f"lines {rows[0].line} to {rows[-1].line}"
        shares = np.mean([one.shares for one in each], axis=0)
        account = Account(self.path, extent, taken, ())
        return replace(each[0], shares=shares), self._notes(rows), account

    def _notes(self, used: list[Row]) -> list[str]:
        self.ledger.settle_rows([self.headers[-1], *used], self.columns)
        radii = ["its sizes are radii, and were doubled."] if self._are_radii() else []
        return [f"{self.path.name}: {text}" for text in (*radii, *self.ledger.remarks())]

    def _titles(self) -> list[str]:
        """Over the sizes, and just before them, unless that heads a column of results."""
        first = self.columns[0]
        is_labelled = first > 0 and not any(row[first - 1].numeral for row in self.rows)
        label = [self.headers[-1][first - 1].text] if is_labelled else []
        return [*(header[first].text for header in self.headers), *label]

    def _are_radii(self) -> bool:
        return any({*RADIUS.split()} & {*words_of(text)} for text in self._titles())

    def _chosen(self) -> list[Row]:
        choice = (self.options.powder or POOLED).casefold()
        rows = [
            row
            for row in self.rows
            if choice in (POOLED, f"line={row.line}", *(text.casefold() for text in row.texts))
        ]
        if not rows:
            names = ", ".join(dict.fromkeys(map(self._name, self.rows)))
            raise UserError(f"{self.path} has no measurement '{self.options.powder}', only {names}")
        return rows

    def _name(self, row: Row) -> str:
        labels = [k for k in range(self.columns[0]) if row[k].text and not row[k].numeral]
        named = [k for k in labels if any("name" in words_of(h[k].text) for h in self.headers)]
        return row[(named or labels)[0]].text if labels else f"line {row.line}"

    def _distribution(self, row: Row) -> Distribution:
        """An empty first cell leaves each share under its upper size, and an empty last one under
        its lower. Shares under every size are a density, at the middle of each class."""
        unit = self._unit() * (2 if self._are_radii() else 1)
        sizes = unit * _values(self.headers[-1], self.columns, self.mark)
        if fault := next(filter(None, (row[k].fault for k in self.columns)), ""):
            raise UserError(f"{self.path}, line {row.line}: a share {fault}")
        values = _values(row, self.columns, self.mark)
        known = values[np.isfinite(values)]
        if np.isnan(values[1:-1]).any() or known.min() < 0 or known.sum() <= 0:
            raise UserError(f"{self.path}, line {row.line}: a share is missing or negative")
        words = {w for each in (*self.headers, row) for t in each.texts for w in words_of(t)}
        is_by_number = "number" in words_of(" ".join(self._basis(row))) and "volume" not in words
        if np.all(np.diff(known) >= 0) and abs(known[-1] / 100 - 1) < SUM_TOLERANCE:
            edges, shares = np.r_[0, sizes[np.isfinite(values)]], np.diff(known, prepend=0)
        elif len(known) == len(values) - 1:
            edges, shares = sizes, known
        elif len(known) == len(values):
            edges, shares = edges_around(sizes), known
        else:
            raise UserError(f"{self.path}, line {row.line}: a share is missing or negative")
        power = 3 if is_by_number else 0
        return Distribution(
            edges[:-1], shares / shares.sum(), edges[-1], power, False
        ).with_open_ends()

    def _basis(self, row: Row) -> list[str]:
        """`Record Number` says nothing of it."""
        over_sizes = [header[self.columns[0]].text for header in self.headers[:-1]]
        titles = (" ".join(each.texts) for each in self.headers[:-1] if len(each.texts) < 3)
        stated = [text for text in titles if {*words_of(text)} & {*OF_BASIS.split()}]
        return [*over_sizes, *stated, *(text for text in row.texts if text.casefold() == "number")]

    def _unit(self) -> float:
        """Diffraction instruments state micrometres, or nothing."""
        given = self.options.units.get("opening")
        if given and not LENGTH.size_of(given):
            raise UserError(f"'{given}' is no unit of length, such as {LENGTH.usual}")
        titles = [Heading.parse(text) for text in self._titles()]
        if any(each.has("mesh") and not LENGTH.size_of(each.unit) for each in titles):
            raise UserError(f"{self.path}: give its mesh numbers a row each, or give the openings")
        words = [
            given or "",
            *(w for t in self._titles() for w in spell(t) if w.casefold() != "in"),
        ]
        return next(filter(None, (LENGTH.size_of(word) for word in words)), UM)


def read_size_records(
    path: Path, options: ReadOptions
) -> tuple[Distribution, list[str], Account] | None:
    """None if the file is not laid out so."""
    found = (_records_in(path, options, grid) for grid in read_grids(path, options))
    records = next(filter(None, found), None)
    return records.read() if records else None


def _records_in(path: Path, options: ReadOptions, grid: Grid) -> _Records | None:
    rows = list(islice(grid.rows, ROWS_SEARCHED))
    marks = [DECIMAL_MARKS[options.decimal]] if options.decimal else [".", ","]
    for index, row in enumerate(rows):
        runs = {mark: _run_of_sizes(row, mark) for mark in marks if len(row.cells) > _FEWEST_SIZES}
        mark = max(runs, key=lambda each: len(runs[each]), default=".")
        if len(columns := runs.get(mark, [])) >= _FEWEST_SIZES:
            rest = [*rows[index + 1 :], *grid.rows]
            below = [r for r in rest if 2 * sum(bool(r[k].numeral) for k in columns) > len(columns)]
            below = [each for each in below if each[columns[-1]].text != row[columns[-1]].text]
            headers = rows[max(index - 2, 0) : index + 1]
            if not below:
                return None
            return _Records(path, options, headers, columns, mark, below, Ledger(path, grid))
    return None


def _run_of_sizes(row: Row, mark: str) -> list[int]:
    """The longest run of cells that grow by a steady factor."""
    values = _values(row, list(range(len(row.cells))), mark)
    with np.errstate(all="ignore"):
        steps = values[1:] / values[:-1]
    is_step = (steps > _STEPS[0]) & (steps < _STEPS[1]) & (values[1:] > 0)
    runs = (list(run) for grows, run in groupby(range(len(steps)), lambda k: is_step[k]) if grows)
    longest = max(runs, key=len, default=[])
    is_steady = longest and np.log(steps[longest]).min() > np.log(steps[longest]).max() / 4
    return [*longest, longest[-1] + 1] if is_steady else []


def _values(row: Row, columns: list[int], mark: str) -> Array:
    return np.array([row[k].value(mark) for k in columns])
