"""Tables from a press or a hardness tester: compaction, recovery and strength."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.options import ReadOptions
from powderpress.tables.quantities import (
    DENSITY_UNITS,
    FORCE_UNITS,
    FRACTION_UNITS,
    G_PER_CM3,
    LENGTH_UNITS,
    MASS_UNITS,
    PRESSURE_UNITS,
    Quantity,
)
from powderpress.tables.table import Table
from powderpress.units import GPA, MPA

_NOT_OF_THE_PUNCH = "radial wall ejection residual tensile breaking crushing yield"
_NOT_OF_THE_TABLET = "true bulk tapped tap particle skeletal"
_AFTER_EJECTION = "outof ejected"


def _geometry(unless: str) -> tuple[Quantity, Quantity, Quantity, Quantity]:
    """The four ways to a relative density, best first."""
    unless = f"{_NOT_OF_THE_TABLET} {unless}"
    relative = "relativedensity reldensity solidfraction rhorel densityrel densityrelative"
    return (
        Quantity("relative_density", FRACTION_UNITS, relative, "rd sf", unless),
        Quantity(
            "density", DENSITY_UNITS | {"relative": 1}, "density rho ρ", "", f"{unless} {relative}"
        ),
        Quantity("porosity", FRACTION_UNITS, "porosity", "ε", unless),
        Quantity("thickness", LENGTH_UNITS, "thickness height gap separation", "t h", unless),
    )


IN_DIE = _geometry(unless=_AFTER_EJECTION)
OUT_OF_DIE = _geometry(unless="indie")
PRESSURE = Quantity("pressure", PRESSURE_UNITS, "pressure stress", "p pmax σ", _NOT_OF_THE_PUNCH)
FORCE = Quantity("force", FORCE_UNITS, "force load", "f fmax", _NOT_OF_THE_PUNCH)
MASS = Quantity("mass", MASS_UNITS, "mass weight", "m w")
DIAMETER = Quantity("diameter", LENGTH_UNITS, "diameter diam dia", "d", "particle")
RECOVERY = Quantity(
    "recovery", FRACTION_UNITS, "recovery springback", "er", f"radial {_AFTER_EJECTION}"
)
STRENGTH = Quantity("strength", PRESSURE_UNITS, "strength tensile", "ts σt sigmat")
BREAKING_FORCE = Quantity(
    "force",
    FORCE_UNITS,
    "force load hardness strength",
    "f",
    "compaction compression punch ejection upper lower",
)

Area = Callable[[Quantity], Array]  # a tablet's face by row, given the column that needs it

_DENSEST = 1.15  # a tablet under load can be a little denser than its solid at rest
_LOOSEST = 0.05
_PEAK_PRESSURES = (0.01 * MPA, 20 * GPA)


@dataclass(frozen=True)
class Tablet:
    """What the user says of the tablets, in SI. A table's own columns come first."""

    true_density: float
    mass: float | None = None
    diameter: float | None = None


@dataclass(frozen=True)
class Measurements:
    """One quantity against relative density, in the order of the file."""

    source: Path
    lines: NDArray[np.int_]
    density: Array
    values: Array
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: slice | NDArray[np.bool_]) -> "Measurements":
        return Measurements(
            self.source, self.lines[which], self.density[which], self.values[which], self.notes
        )


@dataclass(frozen=True)
class Compaction:
    pressure: Measurements
    recovery: Measurements | None
    tablet: Tablet  # with the table's mean mass and diameter, where it has them


def read_compaction(path: Path, tablet: Tablet, options: ReadOptions) -> Compaction:
    table = Table(path, (PRESSURE, FORCE, *IN_DIE, MASS, DIAMETER, RECOVERY), options)
    pressure = read_pressure(table, (PRESSURE, FORCE), partial(face_area, table, tablet))
    density = read_density(table, IN_DIE, tablet)
    measured = _measurements(table, density, pressure)
    recovery = _recovery(table, density) if table.has(RECOVERY) else None
    mass, diameter = (
        column_mean(table, MASS, tablet.mass),
        column_mean(table, DIAMETER, tablet.diameter),
    )
    return Compaction(measured, recovery, Tablet(tablet.true_density, mass, diameter))


def read_recovery(path: Path, tablet: Tablet, options: ReadOptions) -> Measurements:
    """Axial recovery in the die, against the relative density at the peak."""
    table = Table(path, (RECOVERY, *IN_DIE, MASS, DIAMETER), options)
    return _recovery(table, read_density(table, IN_DIE, tablet))


def read_strength(path: Path, tablet: Tablet, options: ReadOptions) -> Measurements:
    """Tensile strength against the relative density out of the die."""
    table = Table(path, (STRENGTH, BREAKING_FORCE, *OUT_OF_DIE, MASS, DIAMETER), options)
    source = table.first_of(STRENGTH, BREAKING_FORCE)
    if source is None:
        raise table.lacks("tensile strength or breaking force", STRENGTH)
    strength = positive_values(table, source)
    if source is BREAKING_FORCE:
        diameter = column_or_option(table, DIAMETER, tablet.diameter, source)
        strength = 2 * strength / (math.pi * diameter * positive_values(table, OUT_OF_DIE[-1]))
    return _measurements(table, read_density(table, OUT_OF_DIE, tablet), strength)


def _measurements(table: Table, density: Array, values: Array) -> Measurements:
    complete = table.complete_rows(density, values)
    every_row = Measurements(table.path, table.lines, density, values, tuple(table.notes))
    return every_row.rows(complete)


def _recovery(table: Table, density: Array) -> Measurements:
    return _measurements(table, density, recovery_values(table))


def recovery_values(table: Table) -> Array:
    recovery = positive_values(table, RECOVERY)
    table.require(
        ~(recovery > 0.5),
        lambda row: f"a recovery of {recovery[row]:.0%} is no tablet's; check the unit of "
        f"'{table.heading(RECOVERY)}' ({table.options.flag('unit')} recovery=%)",
    )
    return recovery


def read_pressure(table: Table, ways: tuple[Quantity, Quantity], area: Area) -> Array:
    """`ways` are a pressure and a force."""
    source = table.first_of(*ways)
    if source is None:
        raise table.lacks("pressure or force", ways[0])
    pressure = table.values(source)
    if source is ways[1]:
        pressure /= area(source)
    peak = np.max(pressure, initial=0, where=np.isfinite(pressure))
    if not _PEAK_PRESSURES[0] <= peak <= _PEAK_PRESSURES[1]:
        raise UserError(
            f"{table.path}: the column '{table.heading(source)}' gives a peak of {peak / MPA:.3g} "
            f"MPa, which is no press's; check its sign, and its unit ({table.options.flag('unit')} "
            f"{source.name}=UNIT)"
        )
    return pressure


def read_density(
    table: Table, ways: tuple[Quantity, ...], tablet: Tablet, area: Area | None = None
) -> Array:
    area = area or partial(face_area, table, tablet)
    relative, absolute, porosity, thickness = ways
    source = table.first_of(*ways)
    if source is None:
        raise table.lacks("density, relative density, porosity or thickness", absolute)
    if source is relative:
        density = _fraction(table, source)
    elif source is porosity:
        density = 1 - _fraction(table, source)
    elif source is thickness:
        volume = area(source) * positive_values(table, source)
        density = column_or_option(table, MASS, tablet.mass, source) / volume / tablet.true_density
    elif table.options.units.get(source.name, "").casefold() == "relative":
        density = table.values(source)
    else:
        density = table.values(source) / tablet.true_density
    table.require(
        ~((density < _LOOSEST) | (density > _DENSEST)),
        lambda row: f"the column '{table.heading(source)}' gives a relative density of "
        f"{density[row]:.3g}; check its unit ({table.options.flag('unit')} {source.name}=UNIT) "
        f"and --true-density, which is {tablet.true_density / G_PER_CM3:g} g/cm3",
    )
    return density


def _fraction(table: Table, quantity: Quantity) -> Array:
    """Without a unit, values that are mostly too large for fractions can only be percentages."""
    values = table.values(quantity, bare_unit="fraction")
    if table.has_unit(quantity) or 2 * np.sum(values > _DENSEST) < np.isfinite(values).sum():
        return values
    return table.values(quantity, bare_unit="%")


def positive_values(table: Table, quantity: Quantity) -> Array:
    values = table.values(quantity)
    table.require(~(values <= 0), lambda _: f"'{table.heading(quantity)}' must be above zero")
    return values


def face_area(table: Table, tablet: Tablet, needed_by: Quantity) -> Array:
    return math.pi / 4 * column_or_option(table, DIAMETER, tablet.diameter, needed_by) ** 2


def column_or_option(
    table: Table, quantity: Quantity, given: float | None, needed_by: Quantity
) -> Array:
    if table.has(quantity):
        values = positive_values(table, quantity)
        filled = values[np.isfinite(values)]
        # A value typed once, at the top of its column, holds for every row.
        return np.full_like(values, filled[0]) if len(filled) == 1 else values
    if given is None:
        raise UserError(
            f"{table.path}: the column '{table.heading(needed_by)}' needs the tablet's "
            f"{quantity.name}; give --{quantity.name}, or add a column for it"
        )
    return np.full(len(table.lines), given)


def column_mean(table: Table, quantity: Quantity, given: float | None) -> float | None:
    if not table.has(quantity):
        return given
    values = positive_values(table, quantity)
    return float(np.nanmean(values)) if np.isfinite(values).any() else given
