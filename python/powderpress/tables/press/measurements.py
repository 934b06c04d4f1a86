"""Tables from a press or a hardness tester, as one quantity against the relative density."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account
from powderpress.tables.options import ReadOptions
from powderpress.tables.press.tablet_sizes import Tablet
from powderpress.tables.press.tablets import TabletReader


@dataclass(frozen=True)
class Measurements:
    """One quantity against relative density, in the order of the file."""

    source: Path
    lines: NDArray[np.int_]
    density: Array
    values: Array
    notes: tuple[str, ...] = ()
    account: Account | None = None
    pressure: Array | None = None  # that made each tablet, if a table of strengths has it

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: slice | NDArray[np.bool_]) -> "Measurements":
        lines, density, values = self.lines[which], self.density[which], self.values[which]
        pressure = None if self.pressure is None else self.pressure[which]
        return replace(self, lines=lines, density=density, values=values, pressure=pressure)


@dataclass(frozen=True)
class Compaction:
    pressure: Measurements
    recovery: Measurements | None
    tablet: Tablet  # with the table's mean mass and diameter, where it has them


def read_compaction(path: Path, tablet: Tablet, options: ReadOptions) -> Compaction:
    reader = TabletReader(path, tablet, options, "in-die", ("pressure", "density"))
    reader.read(["recovery"])
    pressure = _against(reader, "density", "pressure")
    recovery = _against(reader, "density", "recovery") if "recovery" in reader.columns else None
    return Compaction(pressure, recovery, reader.rows().tablet)


def read_recovery(path: Path, tablet: Tablet, options: ReadOptions) -> Measurements:
    """Axial recovery in the die, against the relative density at the peak."""
    reader = TabletReader(path, tablet, options, "in-die", ("recovery", "density"))
    reader.read([])
    return _against(reader, "density", "recovery")


def read_strength(path: Path, tablet: Tablet, options: ReadOptions) -> Measurements:
    """Tensile strength against the relative density out of the die."""

    def read(wanted: list[str]) -> Measurements:
        reader = TabletReader(path, tablet, options, "strength", ("strength", "density_ejected"))
        reader.read(wanted)
        return _against(reader, "density_ejected", "strength")

    with suppress(UserError):  # the fit can do without the pressures
        return read(["pressure"])
    return read([])


def _against(reader: TabletReader, density: str, name: str) -> Measurements:
    columns = reader.columns[density], reader.columns[name]
    is_complete = reader.table.complete_rows(*columns, lines=reader.lines)
    rows = reader.rows()
    found = Measurements(
        rows.source,
        rows.lines,
        *columns,
        rows.notes,
        rows.account,
        rows.columns.get("pressure") if name == "strength" else None,
    )
    return found.rows(is_complete)
