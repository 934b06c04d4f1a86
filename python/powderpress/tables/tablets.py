"""A table with a row per tablet, of whatever was measured in the press and afterwards."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables import press
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import DIAMETER, MASS, RECOVERY, STRENGTH, Tablet
from powderpress.tables.quantities import FORCE_UNITS, PRESSURE_UNITS, Quantity
from powderpress.tables.table import Table

# Where a size or a density was measured, if its heading does not say. A table of strengths is of
# ejected tablets too, but a force in it is the tester's.
Measured = Literal["in-die", "ejected", "strength"]

_UNDER_LOAD = "indie underload loaded compressed"
_EJECTED = "outof ejected afterejection"
_BREAKING = "breaking break crushing hardness fracture failure diametral"
_LOWER = "lower bottom"
_RADIAL = "radial wall diepressure"


def _without(quantity: Quantity, words: str) -> Quantity:
    return replace(quantity, unless=f"{quantity.unless} {words}")


def _marked(ways: tuple[Quantity, ...], words: str, prefix: str) -> tuple[Quantity, ...]:
    return tuple(replace(each, name=f"{prefix}_{each.name}", only_with=words) for each in ways)


_IN_DIE = tuple(_without(each, _EJECTED) for each in press.IN_DIE)
_OUT_OF_DIE = tuple(_without(each, _UNDER_LOAD) for each in press.OUT_OF_DIE)
_MARKED_IN_DIE = _marked(_IN_DIE, _UNDER_LOAD, "in_die")
_MARKED_EJECTED = _marked(_OUT_OF_DIE, _EJECTED, "ejected")

_PRESSURE = _without(press.PRESSURE, f"{_LOWER} {_RADIAL}")
_FORCE = _without(press.FORCE, f"{_LOWER} {_BREAKING}")
_PRESS_FORCE = replace(_FORCE, name="press_force", only_with="compaction compression punch press")
_HARDNESS = Quantity("breaking_force", FORCE_UNITS, f"{_BREAKING} strength")
_DIE_PRESSURE = Quantity("die_pressure", PRESSURE_UNITS, _RADIAL, "", "residual ejection")
_LOWER_PUNCH = (
    replace(press.PRESSURE, name="lower_pressure", only_with=_LOWER),
    replace(press.FORCE, name="lower_force", only_with=_LOWER),
)

# An upper punch cannot be read much more closely than this.
_RATIOS = {"die_ratio": (0.05, 1.02), "lower_ratio": (0.2, 1.02)}


@dataclass(frozen=True)
class TabletRows:
    """Each column is NaN where a row lacks it. See read_tablets() for their names."""

    source: Path
    lines: NDArray[np.int_]
    columns: dict[str, Array]
    tablet: Tablet  # with the table's mean mass and diameter, where it has them
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Layout:
    upper_punch: tuple[Quantity, Quantity]
    in_die: tuple[Quantity, ...]
    ejected: tuple[Quantity, ...]
    hardness: Quantity

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        others = (STRENGTH, self.hardness, RECOVERY, _DIE_PRESSURE, MASS, DIAMETER)
        return (*self.upper_punch, *self.in_die, *self.ejected, *_LOWER_PUNCH, *others)


_LAYOUTS = {
    "in-die": _Layout((_PRESSURE, _FORCE), _IN_DIE, _MARKED_EJECTED, _HARDNESS),
    "ejected": _Layout((_PRESSURE, _FORCE), _MARKED_IN_DIE, _OUT_OF_DIE, _HARDNESS),
    "strength": _Layout(
        (_PRESSURE, _PRESS_FORCE),
        _MARKED_IN_DIE,
        _OUT_OF_DIE,
        _without(press.BREAKING_FORCE, "press"),
    ),
}


def read_tablets(
    path: Path, tablet: Tablet, options: ReadOptions, measured: Measured
) -> TabletRows:
    """Finds pressure, density, density_ejected, recovery, strength, die_ratio and lower_ratio."""
    layout = _LAYOUTS[measured]
    table = Table(path, layout.quantities, options)
    die_area = partial(_die_area, table, tablet)
    columns = {}
    if measured != "strength" or table.first_of(*layout.upper_punch):
        columns["pressure"] = press.read_pressure(table, layout.upper_punch, die_area)
        columns |= _ratios(table, columns["pressure"], die_area)
    if measured == "in-die" or table.first_of(*layout.in_die):
        columns["density"] = press.read_density(table, layout.in_die, tablet, die_area)
    if measured == "ejected" or table.first_of(*layout.ejected) or "pressure" not in columns:
        columns["density_ejected"] = press.read_density(table, layout.ejected, tablet)
    if table.has(RECOVERY):
        columns["recovery"] = press.recovery_values(table)
    if measured == "strength" or table.first_of(STRENGTH, layout.hardness):
        columns |= _strength(table, layout, tablet, columns.get("density_ejected"))
    _note_gaps(table, columns)
    sized = replace(
        tablet,
        mass=press.column_mean(table, MASS, tablet.mass),
        diameter=tablet.diameter or press.column_mean(table, DIAMETER, None),
    )
    return TabletRows(path, table.lines, columns, sized, tuple(table.notes))


def sign_of_ejection(path: Path, options: ReadOptions) -> str | None:
    """A heading which suggests that a table's sizes were measured out of the die."""
    try:
        table = Table(path, (*_LAYOUTS["in-die"].quantities, *_MARKED_IN_DIE), options)
        ejected = table.first_of(*_MARKED_EJECTED)
        if table.first_of(*_MARKED_IN_DIE) or _repeats_a_measure(table):
            return None
        sign = ejected or table.first_of(STRENGTH, _HARDNESS)
        return table.heading(sign) if sign else None
    except UserError:
        return None  # reading it in earnest will say what is wrong


def _repeats_a_measure(table: Table) -> bool:
    """Beside an ejected thickness, a plain one can only be under load."""
    return any(map(all, zip(map(table.has, _IN_DIE), map(table.has, _MARKED_EJECTED), strict=True)))


def _die_area(table: Table, tablet: Tablet, needed_by: Quantity) -> Array:
    """A column of diameters may be of the tablets, which are wider than their die."""
    if tablet.diameter:
        return np.full(len(table.lines), math.pi / 4 * tablet.diameter**2)
    return press.face_area(table, tablet, needed_by)


def _ratios(table: Table, pressure: Array, area: press.Area) -> dict[str, Array]:
    loads = {}
    if table.has(_DIE_PRESSURE):
        loads["die_ratio"] = _DIE_PRESSURE, table.values(_DIE_PRESSURE)
    if lower := table.first_of(*_LOWER_PUNCH):
        loads["lower_ratio"] = lower, press.read_pressure(table, _LOWER_PUNCH, area)
    ratios = {}
    for name, (quantity, load) in loads.items():
        ratios[name] = load / np.where(pressure > 0, pressure, np.nan)
        typical = np.nanmedian(ratios[name])
        if not _RATIOS[name][0] < typical < _RATIOS[name][1]:
            raise UserError(
                f"{table.path}: the column '{table.heading(quantity)}' is {typical:.3g} times the "
                f"upper punch's load; check its unit ({table.options.flag('unit')} "
                f"{quantity.name}=UNIT), and that the upper punch is the one that moves"
            )
    return ratios


def _strength(
    table: Table, layout: _Layout, tablet: Tablet, density: Array | None
) -> dict[str, Array]:
    source = table.first_of(STRENGTH, layout.hardness)
    if source is None:
        raise table.lacks("tensile strength or breaking force", STRENGTH)
    if source is STRENGTH:
        return {"strength": press.positive_values(table, source)}
    if density is None:
        table.notes.append(
            f"{table.path.name}: '{table.heading(source)}' is not used, as no column gives the "
            "thickness or the density out of the die."
        )
        return {}
    diameter = press.column_or_option(table, DIAMETER, tablet.diameter, source)
    if table.has(layout.ejected[-1]):
        thickness = press.positive_values(table, layout.ejected[-1])
    else:
        volume = press.column_or_option(table, MASS, tablet.mass, source) / tablet.true_density
        thickness = volume / density / (math.pi / 4 * diameter**2)
    return {"strength": 2 * press.positive_values(table, source) / (math.pi * diameter * thickness)}


def _note_gaps(table: Table, columns: dict[str, Array]) -> None:
    """A row serves for whatever it has beside its pressure."""
    for name, values in columns.items():
        if not np.isfinite(values).any():
            raise UserError(f"{table.path} has no row with a value of {name.replace('_', ' ')}")
    is_whole = np.all([np.isfinite(values) for values in columns.values()], axis=0)
    table.note_lines("used only in part, for an empty cell", table.lines[~is_whole].tolist())
