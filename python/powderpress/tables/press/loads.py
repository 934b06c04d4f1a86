"""The loads in a press's table, as pressures."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables import unit_names
from powderpress.tables.columns import Quantity, Table, highest
from powderpress.tables.press.quantities import DIE_PRESSURE, LOWER_FORCE, LOWER_PRESSURE, PRESSURE
from powderpress.tables.press.redundancy import Tolerance, cross_check, ratios_to
from powderpress.tables.press.tablet_sizes import TabletSizes
from powderpress.units import GPA, MPA

_PEAK_PRESSURES = (0.01 * MPA, 20 * GPA)
_AGREEMENT = Tolerance(0.03, 0.12)
_HIGHEST_ON_A_GAUGE = 70 * MPA
_LOWEST_FOR_TABLETS = 15 * MPA

# An upper punch cannot be read much more closely than this.
_RATIOS = {"die_ratio": (0.05, 1.02), "lower_ratio": (0.2, 1.02)}


@dataclass(frozen=True)
class Loads:
    table: Table
    sizes: TabletSizes

    def upper_punch(self, force: Quantity) -> Array:
        """Or the lower one's, if the table has no other."""
        table = self.table
        self._pass_over_a_gauge(force)
        source = table.first_of(PRESSURE, force) or table.first_of(LOWER_PRESSURE, LOWER_FORCE)
        if source is None:
            raise table.lacks("pressure or force", PRESSURE, force)
        pressure = self._of_punch(source)
        if source is PRESSURE and table.has(force):
            other = force, partial(self._of_punch, force)
            cross_check(table, "pressure", (source, pressure), other, _AGREEMENT)
        elif self._is_like_a_gauge(source, pressure, _LOWEST_FOR_TABLETS):
            table.note(
                f"'{table.heading(source)}' reaches only {highest(pressure) / MPA:.3g} MPa. If it "
                "is the hydraulic gauge's, give the punch's force instead."
            )
        return pressure

    def beside(self, force: Quantity) -> dict[str, tuple[Quantity, Array]]:
        """The die's and the lower punch's, by the name of their ratio to the upper punch's."""
        loads = {}
        if self.table.has(DIE_PRESSURE):
            loads["die_ratio"] = DIE_PRESSURE, _pressing(self.table.values(DIE_PRESSURE))
        lower = self.table.first_of(LOWER_PRESSURE, LOWER_FORCE)
        if lower and self.table.first_of(PRESSURE, force):
            loads["lower_ratio"] = lower, self._of_punch(lower)
        return loads

    def ratio(self, name: str, quantity: Quantity, load: Array, pressure: Array) -> Array:
        ratio = load / np.where(pressure > 0, pressure, np.nan)
        typical = np.median(ratio[np.isfinite(ratio)]) if np.isfinite(ratio).any() else 0
        if not _RATIOS[name][0] < typical < _RATIOS[name][1]:
            table = self.table
            raise UserError(
                f"{table.path}: the column '{table.heading(quantity)}' is {typical:.3g} times the "
                f"upper punch's load; check its unit ({table.options.flag('unit')} "
                f"{quantity.name}=UNIT), and that the upper punch is the one that moves"
            )
        return np.asarray(ratio)

    def _of_punch(self, source: Quantity) -> Array:
        table = self.table
        pressure = _pressing(table.filled_down(source, table.values(source)))
        if source.units is unit_names.FORCE:
            pressure = pressure / self.sizes.die_area(source)
        if not _PEAK_PRESSURES[0] <= highest(pressure) <= _PEAK_PRESSURES[1]:
            raise UserError(
                f"{table.path}: the column '{table.heading(source)}' gives a peak of "
                f"{highest(pressure) / MPA:.3g} MPa, which is no press's; check its unit "
                f"({table.options.flag('unit')} {source.name}=UNIT)"
            )
        return pressure

    def _pass_over_a_gauge(self, force: Quantity) -> None:
        """The oil's pressure differs from the powder's by the ram's area over the punch's."""
        table = self.table
        if not (table.has(PRESSURE) and table.has(force)) or table.is_named(PRESSURE):
            return
        is_gauge = False
        with table.trial():
            pressure = self._of_punch(PRESSURE)
            ratios = ratios_to(table, pressure, partial(self._of_punch, force))
            is_unconfirmed = not np.any(np.abs(ratios - 1) < _AGREEMENT.doubtful)
            is_gauge = is_unconfirmed and self._is_like_a_gauge(
                PRESSURE, pressure, _HIGHEST_ON_A_GAUGE
            )
        if is_gauge:
            table.pass_over(PRESSURE, "is taken for a hydraulic gauge's")

    def _is_like_a_gauge(self, source: Quantity, pressure: Array, limit: float) -> bool:
        size = unit_names.PRESSURE.size_of(self.table.heading_of(source).unit)
        return size is not None and 1e3 < size < MPA and highest(pressure) < limit


def _pressing(load: Array) -> Array:
    """Testing machines count compression as negative."""
    return -load if highest(-load) > highest(load) else load
