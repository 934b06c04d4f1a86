"""A table of whatever was measured on tablets, in the press and afterwards, or along one stroke."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account
from powderpress.tables.columns import Quantity, Table
from powderpress.tables.options import ReadOptions
from powderpress.tables.press.densities import Densities
from powderpress.tables.press.gaps import Gaps
from powderpress.tables.press.loads import Loads
from powderpress.tables.press.quantities import (
    BREAKING,
    DISPLACEMENT,
    HARDNESS,
    IN_DIE,
    LAYOUTS,
    MARKED_EJECTED,
    MARKED_IN_DIE,
    RECOVERY,
    STRENGTH,
    TIME,
    Measured,
)
from powderpress.tables.press.redundancy import check_one_powder
from powderpress.tables.press.strengths import Strengths
from powderpress.tables.press.stroke import Stroke, find_stroke
from powderpress.tables.press.tablet_sizes import Tablet, TabletSizes

EVERYTHING = ("pressure", "ratios", "density", "density_ejected", "recovery", "strength")

# Two batches are one powder if their curves are this close.
_SAME_DENSITY = 0.012
_SAME_LOG_STRENGTH = 0.25

_FEWEST_RECORDED = 30
_LARGEST_STEP = 0.08  # of a recording, over its peak
_PRESS_OVER_TESTER = 5  # the least ratio of their stresses


@dataclass(frozen=True)
class TabletRows:
    """Each column is NaN where a row lacks it. See read_tablets() for their names."""

    source: Path
    lines: NDArray[np.int_]
    columns: dict[str, Array]
    tablet: Tablet  # with the table's mean mass and diameter, where it has them
    notes: tuple[str, ...]
    account: Account


def read_tablets(
    path: Path, tablet: Tablet, options: ReadOptions, measured: Measured
) -> TabletRows:
    """Finds pressure, density, density_ejected, recovery, strength, die_ratio and lower_ratio."""
    needed = {
        "in-die": ("pressure", "density"),
        "ejected": ("pressure", "density_ejected"),
        "strength": ("strength",),
    }
    reader = TabletReader(path, tablet, options, measured, needed[measured])
    reader.read(EVERYTHING)
    is_whole = np.all([np.isfinite(values) for values in reader.columns.values()], axis=0)
    reader.table.note_lines(
        "used only in part, for an empty cell", reader.lines[~is_whole].tolist()
    )
    return reader.rows()


class TabletReader:
    def __init__(
        self,
        path: Path,
        tablet: Tablet,
        options: ReadOptions,
        measured: Measured,
        needed: Collection[str],
    ) -> None:
        self._layout, self._needed = LAYOUTS[measured], needed
        needs = [self._layout.ways_to(name) for name in needed]
        if needed == ("strength",):
            needs.append([*self._layout.ways_to("density_ejected"), *self._layout.upper_punch])
        self.table = Table(path, self._layout.quantities, options, needs)
        self.lines = self.table.lines
        self.columns: dict[str, Array] = {}
        self._sizes = TabletSizes(self.table, tablet)
        self._loads = Loads(self.table, self._sizes)
        self._ejected = Densities(self.table, self._sizes, self._layout.ejected)
        self._is_of_tester = measured == "strength"
        self._stroke: Stroke | None = None

    def read(self, wanted: Collection[str]) -> None:
        """What is needed, and what is wanted as far as the table has it."""

        def is_to_read(name: str) -> bool:
            is_there = (
                name in wanted and self.table.first_of(*self._layout.ways_to(name)) is not None
            )
            return name in self._needed or is_there

        has_pressure = is_to_read("pressure") and self._read_pressure()
        if is_to_read("density"):
            self._read_under_load()
        if is_to_read("density_ejected") or (self._is_of_tester and not has_pressure):
            self._read_ejected()
        if is_to_read("recovery"):
            self._read_recovery()
        if is_to_read("strength"):
            self._read_strength()
        beside = self._loads.beside(self._layout.force) if "ratios" in wanted else {}
        self._reduce(beside if has_pressure else {})

    def rows(self) -> TabletRows:
        for name, values in self.columns.items():
            if not np.isfinite(values).any():
                what = name.replace("_", " ")
                raise UserError(f"{self.table.path} has no row with a value of {what}")
        table, tablet = self.table, self._sizes.mean()
        notes = tuple(table.notes)
        return TabletRows(table.path, self.lines, self.columns, tablet, notes, table.account())

    def _read_pressure(self) -> bool:
        """In a tester's table, a force is the press's only if another column has the strength."""
        table, hardness = self.table, self._layout.hardness
        if self._is_of_tester and table.has(hardness):
            testers = table.columns.best(hardness)
            if not table.has(STRENGTH) or table.heading_of(hardness).has(BREAKING):
                table.columns.reserve(testers, hardness)
            if not table.first_of(*self._layout.ways_to("pressure")):
                return False
        self.columns["pressure"] = self._loads.upper_punch(self._layout.force)
        return True

    def _read_under_load(self) -> None:
        force = None
        with self.table.trial():
            force = self.columns.get("pressure", 0) * self._sizes.die_area(self._load_column())
        gaps = Gaps(self.table, force if "pressure" in self.columns else None)
        densities = Densities(self.table, self._sizes, self._layout.in_die, gaps)
        source, density = densities.read()
        densities.require_other_than(source, density, self._ejected)
        self.columns["density"] = density
        if "pressure" in self.columns and not self._has_tablets():
            clock = self._clock() or int(source is DISPLACEMENT)
            self._stroke = find_stroke(self.columns["pressure"], density, clock)
        is_used = np.full(len(density), self._stroke is None)
        if self._stroke:
            is_used[np.concatenate(self._stroke.points)] = True
        densities.require_possible(source, density, is_used)

    def _load_column(self) -> Quantity:
        return self.table.first_of(*self._layout.ways_to("pressure")) or self._layout.force

    def _has_tablets(self) -> bool:
        """Columns that a recording cannot have."""
        ways = (RECOVERY, STRENGTH, HARDNESS, *self._layout.ejected)
        with self.table.trial():
            found = self.table.first_of(*ways)
            return found is not None and len(np.unique(self.table.values(found))) > 2
        return False

    def _clock(self) -> int:
        """Which way time runs, in a recording. A log of tablets has forces that jump."""
        pressure = self.columns["pressure"]
        with self.table.trial():
            steps = np.sign(np.diff(self.table.values(TIME, bare_unit="s")))
            is_smooth = not np.any(np.abs(np.diff(pressure)) > _LARGEST_STEP * np.nanmax(pressure))
            if len(steps) >= _FEWEST_RECORDED and np.all(steps == steps[0]) and is_smooth:
                return int(steps[0])
        return 0

    def _read_ejected(self) -> None:
        source, density = self._ejected.read()
        self._ejected.require_possible(source, density, np.full(len(density), True))
        self.columns["density_ejected"] = density

    def _read_recovery(self) -> None:
        table = self.table
        recovery = self.columns["recovery"] = table.positive_values(RECOVERY)
        table.require(
            ~(recovery > 0.5),
            lambda row: f"a recovery of {recovery[row]:.0%} is no tablet's; check the unit of "
            f"'{table.heading(RECOVERY)}' ({table.options.flag('unit')} recovery=%)",
        )

    def _read_strength(self) -> None:
        strengths = Strengths(self.table, self._sizes, self._layout)
        if (strength := strengths.read(self.columns.get("density_ejected"))) is None:
            return
        self.columns["strength"] = strength
        pressure = self.columns.get("pressure", np.inf * strength)
        if self._is_of_tester and np.any(pressure < _PRESS_OVER_TESTER * strength / 2):
            self.table.pass_over(self._load_column(), "is too small to be the press's")
            del self.columns["pressure"]
            self._read_ejected()

    def _reduce(self, beside: dict[str, tuple[Quantity, Array]]) -> None:
        """Keeps a stroke's main compression, or makes sure that tablets are of one powder."""
        if stroke := self._stroke:
            for remark, rows in stroke.remarks:
                self.table.note("lines {} to {} {}.".format(*sorted(self.lines[rows]), remark))
            is_whole = np.isfinite(self.columns["pressure"] + self.columns["density"])
            self.table.note_lines("left out for an empty cell", self.lines[~is_whole].tolist())
            self.lines = self.lines[stroke.first_rows]
            self.columns = {name: stroke.means(each) for name, each in self.columns.items()}
            self.columns["pressure"] = stroke.pressure
            beside = {name: (q, stroke.means(load)) for name, (q, load) in beside.items()}
        else:
            self._check_one_powder()
            marked = self.lines[self.table.rows_saying("rejected")].tolist()
            self.table.note_lines("used, though marked as faulty", marked)
        for name, (quantity, load) in beside.items():
            self.columns[name] = self._loads.ratio(name, quantity, load, self.columns["pressure"])

    def _check_one_powder(self) -> None:
        columns = self.columns
        for name in ("density", "density_ejected"):
            if name in columns and "pressure" in columns:
                check_one_powder(self.table, columns["pressure"], columns[name], _SAME_DENSITY)
        if "strength" in columns:
            # A tenth more density takes about twice the pressure.
            x = columns["pressure"] if "pressure" in columns else columns["density_ejected"] ** 6
            check_one_powder(self.table, x, np.log(columns["strength"]), _SAME_LOG_STRENGTH)


def sign_of_ejection(path: Path, options: ReadOptions) -> str | None:
    """A heading or a title which suggests that a table's sizes were measured out of the die."""
    try:
        table = TabletReader(path, Tablet(1), options, "in-die", ("pressure", "density")).table
    except UserError:
        return None  # reading it in earnest will say what is wrong
    if table.first_of(*MARKED_IN_DIE, DISPLACEMENT) or _repeats_a_measure(table):
        return None
    sign = table.first_of(*MARKED_EJECTED) or table.first_of(STRENGTH, HARDNESS)
    return table.heading(sign) if sign else table.surroundings.saying("ejected")


def _repeats_a_measure(table: Table) -> bool:
    """Beside an ejected thickness, a plain one can only be under load."""
    return any(map(all, zip(map(table.has, IN_DIE), map(table.has, MARKED_EJECTED), strict=True)))
