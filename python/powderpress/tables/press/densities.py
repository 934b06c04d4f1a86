"""A table's relative densities, under load or ejected, by the best of the ways that it offers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import RELATIVE, Mask, Quantity, Table
from powderpress.tables.press.gaps import Gaps
from powderpress.tables.press.quantities import DISPLACEMENT, MASS, UNDER_LOAD, Geometry
from powderpress.tables.press.redundancy import Tolerance, cross_check, ratios_to
from powderpress.tables.press.tablet_sizes import TabletSizes
from powderpress.units import G_PER_CM3

_DENSEST = 1.15  # a tablet under load can be a little denser than its solid at rest
_LOOSEST = 0.05

_AGREEMENT = Tolerance(0.015, 0.1)
_WITH_ONE_MASS = Tolerance(0.03, np.inf)  # which may be only roughly each tablet's
_CONSTANT = 1e-3
_VARIED = 0.03
_LIKE_THE_SOLID = 0.04


@dataclass(frozen=True)
class Densities:
    """`gaps` is for tablets under load."""

    table: Table
    sizes: TabletSizes
    ways: Geometry
    gaps: Gaps | None = None

    def read(self) -> tuple[Quantity, Array]:
        """The column that gave them, and the densities."""
        self._pass_over_constants()
        offered = self._offered()
        if not offered:
            raise self.table.lacks("density, relative density, porosity or thickness", *self.ways)
        source, *others = offered
        density = self.by(source)
        for other in others:
            if other is not DISPLACEMENT and self._is_marked(other) == self._is_marked(source):
                self._check(source, density, other)
        return source, density

    def by(self, source: Quantity) -> Array:
        table, solid = self.table, self.sizes.given.true_density
        if source is self.ways.relative:
            return _fraction(table, source)
        if source is self.ways.porosity:
            return 1 - _fraction(table, source)
        if source is self.ways.absolute:
            is_relative = table.options.units.get(source.name, "").casefold() == RELATIVE
            return table.values(source) / (1 if is_relative else solid)
        with np.errstate(divide="ignore"):
            return self.sizes.mass(source) / solid / self._volume(source)

    def require_possible(self, source: Quantity, density: Array, is_used: Mask) -> None:
        table, solid = self.table, self.sizes.given.true_density
        others = (
            ", the mass of one tablet," if source in (self.ways.thickness, DISPLACEMENT) else ""
        )
        others += " the press's --compliance," if others and self.gaps else ""
        table.require(
            ~(is_used & ((density < _LOOSEST) | (density > _DENSEST))),
            lambda row: f"the column '{table.heading(source)}' gives a relative density of "
            f"{density[row]:.3g}; check its unit ({table.options.flag('unit')} {source.name}=UNIT)"
            f"{others} and --true-density, "
            f"which is {solid / G_PER_CM3:g} g/cm3",
        )

    def require_other_than(self, source: Quantity, density: Array, ejected: "Densities") -> None:
        """A plain column that repeats an ejected one was not measured under load."""
        table, twin = self.table, self.table.first_of(*ejected.ways)
        if twin is None or table.is_named(source) or self._is_marked(source):
            return
        differences = np.abs(ratios_to(table, density, partial(ejected.by, twin)) - 1)
        if np.isfinite(differences).any() and np.nanmax(differences) < _AGREEMENT.agreed / 3:
            raise UserError(
                f"{table.path}: '{table.heading(source)}' gives the same densities as "
                f"'{table.heading(twin)}', so it was measured after ejection, and not under load; "
                "give --measured ejected"
            )

    def _volume(self, source: Quantity) -> Array:
        if self.gaps is None:
            return self.sizes.face(source) * self.table.positive_values(source)
        gap = self.gaps.of_travel() if source is DISPLACEMENT else self.gaps.of_column(source)
        return self.sizes.die_area(source) * gap

    def _offered(self) -> list[Quantity]:
        """The user's choice, then headings that say where they were measured, then the rest."""
        ways = [each for each in self.ways if self.table.has(each)]
        if self.gaps and self.table.has(DISPLACEMENT):
            ways.append(DISPLACEMENT)
        return sorted(ways, key=lambda q: (not self.table.is_named(q), not self._is_marked(q)))

    def _is_marked(self, way: Quantity) -> bool:
        return self.table.heading_of(way).has(UNDER_LOAD if self.gaps else "ejected")

    def _pass_over_constants(self) -> None:
        """A column that stays the same while the tablets differ is the solid's, or a setting."""
        offered = self._offered()
        if len(offered) < 2 or self.table.is_named(offered[0]):
            return
        spreads = {each: self._spread(partial(self.by, each)) for each in offered}
        is_varied = self._has_stroke(offered) or any(s[0] > _VARIED for s in spreads.values())
        for way, (spread, mean) in spreads.items():
            is_solid = way is self.ways.absolute and abs(mean - 1) < _LIKE_THE_SOLID
            is_spare = len(self._offered()) > 1 and way is not DISPLACEMENT
            if spread < _CONSTANT and (is_varied or is_solid) and is_spare:
                self.table.pass_over(way, "is the same in every row")

    def _has_stroke(self, offered: list[Quantity]) -> bool:
        return DISPLACEMENT in offered and self._spread(self._travel)[0] > _VARIED

    def _travel(self) -> Array:
        return np.abs(self.table.values(DISPLACEMENT))

    def _spread(self, read: Callable[[], Array]) -> tuple[float, float]:
        """The range over the mean, and the mean. NaN if there are no values to judge by."""
        with self.table.trial():
            values = read()
            if (values := values[np.isfinite(values)]).any() and values.mean() > 0:
                return float(np.ptp(values) / values.mean()), float(values.mean())
        return np.nan, np.nan

    def _check(self, source: Quantity, density: Array, other: Quantity) -> None:
        has_one_mass = self.ways.thickness in (source, other) and not self.table.has(MASS)
        tolerance = _WITH_ONE_MASS if has_one_mass else _AGREEMENT
        implied = other, partial(self.by, other)
        cross_check(self.table, "relative density", (source, density), implied, tolerance)


def _fraction(table: Table, quantity: Quantity) -> Array:
    """Without a unit, values that are mostly too large for fractions can only be percentages."""
    values = table.values(quantity, bare_unit="fraction")
    if table.has_unit(quantity) or 2 * np.sum(values > _DENSEST) < np.isfinite(values).sum():
        return values
    return table.values(quantity, bare_unit="%")
