"""A table's tensile strengths, as given or from the forces that broke its tablets."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.shapes import breaking_section
from powderpress.tables.columns import Quantity, Table, highest
from powderpress.tables.options import NO_COLUMN
from powderpress.tables.press.quantities import BREAKING, MASS, STRENGTH, Layout
from powderpress.tables.press.redundancy import Tolerance, cross_check
from powderpress.tables.press.tablet_sizes import TabletSizes
from powderpress.units import MPA

_AGREEMENT = Tolerance(0.05, 1.5)  # a convex tablet has a formula of its own
_DIAMETRAL = "tensile ts σt sigmat brazilian splitting hardness"
_STRONGEST = 30 * MPA  # of ordinary tablets and green compacts
_STRONGEST_SOLID = 3000 * MPA


@dataclass(frozen=True)
class Strengths:
    table: Table
    sizes: TabletSizes
    layout: Layout

    def read(self, density: Array | None) -> Array | None:
        """`density` is out of the die. Without it, a breaking force is of no use."""
        table, hardness = self.table, self.layout.hardness
        source = table.first_of(STRENGTH, hardness)
        if source is None:
            raise table.lacks("tensile strength or breaking force", STRENGTH, hardness)
        self._require_a_diametral_test(source)
        if source is STRENGTH:
            return self._as_given(density)
        if density is None:
            table.note(
                f"'{table.heading(source)}' is not used, as no column gives the thickness or the "
                "density out of the die."
            )
            return None
        strength = self._of_hardness(density)
        self._require_a_testers_force(strength)
        return strength

    def _require_a_diametral_test(self, source: Quantity) -> None:
        """Powder metallurgy breaks a green bar in bending, which gives a higher strength."""
        table = self.table
        is_metallurgy = any(each.has("green") for each in table.columns.headings)
        heading = table.heading_of(source)
        is_clear = heading.has(_DIAMETRAL) or "diametr" in heading.text.casefold()
        if is_metallurgy and not (is_clear or table.is_named(source)):
            raise UserError(
                f"{table.path}: '{table.heading(source)}' of a green compact is mostly that of a "
                "bar in bending, which is no tensile strength. If it is, leave it out with "
                f"{table.options.flag('column')} {source.name}={NO_COLUMN}; only if discs were "
                f"split across their diameter, give {table.choice(source)}"
            )

    def _as_given(self, density: Array | None) -> Array:
        table, hardness = self.table, self.layout.hardness
        strength = table.positive_values(STRENGTH)
        table.require(
            ~(strength > _STRONGEST_SOLID),
            lambda row: f"a strength of {strength[row] / MPA:.3g} MPa is no tablet's; check the "
            f"unit of '{table.heading(STRENGTH)}' ({table.options.flag('unit')} strength=UNIT)",
        )
        if density is not None and table.has(hardness) and self._is_called_hardness():
            other = hardness, partial(self._of_hardness, density)
            cross_check(table, "strength", (STRENGTH, strength), other, _AGREEMENT)
        return strength

    def _of_hardness(self, density: Array) -> Array:
        """For a flat round tablet."""
        hardness, thickness = self.layout.hardness, self._thickness(density)
        force = self.table.positive_values(hardness)
        return force / breaking_section(self.sizes.diameter(hardness), thickness, thickness)

    def _thickness(self, density: Array) -> Array:
        """As measured, even if another column gave the density."""
        table, hardness, thickness = self.table, self.layout.hardness, self.layout.ejected.thickness
        table.offer_again(thickness)
        if table.has(thickness) and not self._is_a_setting(thickness):
            return table.positive_values(thickness)
        volume = self.sizes.mass(hardness) / self.sizes.given.true_density / density
        return volume / self.sizes.face(hardness)

    def _is_a_setting(self, thickness: Quantity) -> bool:
        """One value for all tablets says less than their own masses and densities do."""
        if self.table.is_named(thickness) or not self.table.has(MASS):
            return False
        with self.table.trial():
            values = self.table.values(thickness)
            return len(np.unique(values[np.isfinite(values)])) == 1
        return False

    def _is_called_hardness(self) -> bool:
        return self.table.heading_of(self.layout.hardness).has(BREAKING)

    def _require_a_testers_force(self, strength: Array) -> None:
        table, hardness = self.table, self.layout.hardness
        is_vouched_for = table.is_named(hardness) or hardness.name in table.options.units
        strongest = highest(strength)
        limit = 10 * _STRONGEST if self._is_called_hardness() else _STRONGEST
        if strongest > limit and not is_vouched_for:
            raise UserError(
                f"{table.path}: as a breaking force, '{table.heading(hardness)}' gives a strength "
                f"of {strongest / MPA:.3g} MPa, so it may be the press's force, or in another "
                f"unit. If it is right, give {table.choice(hardness)}"
            )
