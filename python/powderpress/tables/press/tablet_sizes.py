"""The mass and the diameters of a table's tablets: from a column, an option or a setting."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Quantity, Stated, Table
from powderpress.tables.press.quantities import DIE_DIAMETER, MASS, TABLET_DIAMETER, TRUE_DENSITY
from powderpress.units import G_PER_CM3, MG, MM

_OTHER_SHAPES = "oblong oval capsule caplet concave convex biconvex"
_OF_OTHER_SHAPES = "width cup radius"
_SAME = 0.02
_WIDENING = 0.03  # a tablet is at most this much wider than its die


@dataclass(frozen=True)
class Tablet:
    """What the user says of the tablets, in SI. A table's own columns come first."""

    true_density: float
    mass: float | None = None
    diameter: float | None = None


def _in_force(settings: list[Stated], lines: NDArray[np.int_]) -> list[Stated]:
    """For each line, the nearest above it, or else the first below."""
    settings = [each for each in settings if each.value > 0]
    later = [each for each in settings[1:] if each.line > lines[0]]
    places = np.searchsorted([each.line for each in later], lines)
    first = [each for each in settings if each.line < lines[0]][-1:] or settings[:1]
    return [[*first, *later][k] for k in places] if settings else []


@dataclass(frozen=True)
class TabletSizes:
    """`needed_by` is the column that cannot be read without that size."""

    table: Table
    given: Tablet

    def mass(self, needed_by: Quantity) -> Array:
        return self._required(self._mass(), "mass", needed_by)

    def diameter(self, needed_by: Quantity) -> Array:
        own = self._column(TABLET_DIAMETER)
        return self._required(self._die_diameter() if own is None else own, "diameter", needed_by)

    def face(self, needed_by: Quantity) -> Array:
        return math.pi / 4 * self.diameter(needed_by) ** 2

    def die_area(self, needed_by: Quantity) -> Array:
        return math.pi / 4 * self._required(self._die_diameter(), "diameter", needed_by) ** 2

    def mean(self) -> Tablet:
        """With the table's mean mass and its die's diameter, as far as they are known."""
        self._check_true_density()
        self._check_shape()
        means = (
            None if each is None or np.isnan(each).all() else float(np.nanmean(each))
            for each in (self._mass(), self._die_diameter())
        )
        return Tablet(self.given.true_density, *means)

    def _mass(self) -> Array | None:
        column = self._column(MASS)
        return self._stated("mass", self.given.mass, MASS) if column is None else column

    def _die_diameter(self) -> Array | None:
        """A column of diameters is of the tablets, unless it is far from the stated one."""
        if (column := self._column(DIE_DIAMETER)) is not None:
            return column
        column = self._column(TABLET_DIAMETER)
        stated = self._stated("diameter", self.given.diameter, DIE_DIAMETER, TABLET_DIAMETER)
        if column is None or stated is None:
            return stated if column is None else column
        if np.any(np.abs(column / stated - 1) > _WIDENING):
            self.table.record("die diameter", f"as '{self.table.heading(TABLET_DIAMETER)}'")
            self.table.note(f"its diameters are not the stated {stated[0] / MM:g} mm, and prevail.")
            return column
        return stated

    def _column(self, quantity: Quantity) -> Array | None:
        if not self.table.has(quantity):
            return None
        values = self.table.filled_down(quantity, self.table.positive_values(quantity))
        heading = self.table.heading_of(quantity)
        if quantity is not MASS and heading.has("radius r") and not heading.has("diameter"):
            self.table.note(f"'{heading.text}' holds radii, which were doubled.")
            return 2 * values
        return values

    def _stated(self, name: str, given: float | None, *quantities: Quantity) -> Array | None:
        """An option comes before the settings, of which each holds until the next."""
        table, (unit, size) = self.table, ("mg", MG) if name == "mass" else ("mm", MM)
        settings = next(filter(None, ([*table.surroundings.stated(q)] for q in quantities)), [])
        for each in settings:
            if given and abs(each.value / given - 1) > _SAME:
                table.note(
                    f"{each.origin} is {each.value / size:g} {unit}, but --{name} prevails with "
                    f"{given / size:g}."
                )
        stated = [Stated(given, f"--{name}")] if given else _in_force(settings, table.lines)
        if not stated:
            return None
        origins = (f"{each.value / size:g} {unit}, from {each.origin}" for each in stated)
        table.record(quantities[0].label, "; ".join(dict.fromkeys(origins)))
        return np.resize([each.value for each in stated], len(table.lines))

    def _check_shape(self) -> None:
        table = self.table
        headings = [each.text for each in table.columns.headings if each.has(_OF_OTHER_SHAPES)]
        if sign := next(iter(headings), None) or table.surroundings.saying(_OTHER_SHAPES):
            table.note(
                f"despite '{sign}', any force or thickness is read as a flat round tablet's."
            )

    def _check_true_density(self) -> None:
        setting, given = self.table.setting(TRUE_DENSITY), self.given.true_density
        if setting and abs(setting.value / given - 1) > _SAME / 4:
            self.table.note(
                f"{setting.origin} is {setting.value / G_PER_CM3:g} g/cm3, but --true-density "
                f"prevails with {given / G_PER_CM3:g}."
            )

    def _required(self, values: Array | None, name: str, needed_by: Quantity) -> Array:
        if values is None:
            raise UserError(
                f"{self.table.path}: the column '{self.table.heading(needed_by)}' needs the "
                f"tablet's {name}; give --{name}, or add a column for it"
            )
        return values
