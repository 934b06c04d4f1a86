"""The true distance between the punches, from their gap or their travel as a press recorded it."""

from dataclasses import dataclass

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.columns import Quantity, Table
from powderpress.tables.press.quantities import (
    COMPLIANCE,
    DISPLACEMENT,
    INITIAL_GAP,
    LOWER_DISPLACEMENT,
    PEAK_GAP,
    STIFFNESS,
)
from powderpress.units import KN, MM, UM

# A lower punch that travels less than this share of the upper one's way may only be giving way.
_DRIVEN = 0.3
_STILL = 0.002


@dataclass(frozen=True)
class Gaps:
    table: Table
    force: Array | None  # of the upper punch; None where no compliance can be applied

    def of_column(self, thickness: Quantity) -> Array:
        values = self.table.values(thickness)
        is_negative = np.any(values < 0) and not np.any(values > 0)
        return (-values if is_negative else values) + self._deflection(thickness)

    def of_travel(self) -> Array:
        table = self.table
        upper = table.values(DISPLACEMENT)
        lower = table.values(LOWER_DISPLACEMENT) if table.has(LOWER_DISPLACEMENT) else 0 * upper
        is_known = np.isfinite(upper + lower + (np.nan if self.force is None else self.force))
        if self.force is None or not is_known.any():
            raise UserError(f"{table.path} has no row with both a displacement and a load")
        first, peak = np.argmax(is_known), np.argmax(np.where(is_known, self.force, -np.inf))
        deflection = self._deflection(DISPLACEMENT) + 0 * upper
        travel = self._closing(upper - upper[first], lower - lower[first], int(peak)) - deflection
        anchors = (
            (PEAK_GAP, table.options.peak_gap, peak),
            (INITIAL_GAP, table.options.initial_gap, first),
        )
        for quantity, given, row in sorted(anchors, key=lambda each: each[1] is None):
            if gap := self._stated(quantity, given, "mm", MM):
                if row == first and given is None:
                    self._require_start_at_zero(upper[first], upper[peak])
                return np.asarray(gap + travel[row] - travel)
        if self._are_positions():
            table.note("the gap is taken to be the distance between the punches' positions.")
            return np.abs(upper - lower) + deflection
        raise UserError(
            f"{table.path}: '{table.heading(DISPLACEMENT)}' tells how far the punch went, but not "
            "how thick the powder was; give --peak-gap MM, the thickness under the highest load, "
            "or --initial-gap MM, the gap between the punches in the first row"
        )

    def _require_start_at_zero(self, start: float, end: float) -> None:
        if abs(start) > 10 * _STILL * abs(end - start):
            raise UserError(
                f"{self.table.path}: the gap that it states may hold in the first row, or where "
                f"'{self.table.heading(DISPLACEMENT)}' is zero; give --initial-gap MM for the "
                "first row, or --peak-gap MM"
            )

    def _are_positions(self) -> bool:
        both = (DISPLACEMENT, LOWER_DISPLACEMENT)
        return all(self.table.has(q) and self.table.heading_of(q).has("position") for q in both)

    def _closing(self, upper: Array, lower: Array, peak: int) -> Array:
        """Each punch may count either way, or both along one axis."""
        if self._are_positions() or upper[peak] * lower[peak] <= 0:
            return np.asarray((upper - lower) * np.sign(upper[peak] - lower[peak]))
        if _STILL < lower[peak] / upper[peak] < _DRIVEN:
            raise UserError(
                f"{self.table.path}: '{self.table.heading(LOWER_DISPLACEMENT)}' may count towards "
                "the upper punch or away from it; add a column for the gap between them"
            )
        return np.asarray((upper + lower) * np.sign(upper[peak]))

    def _deflection(self, source: Quantity) -> Array | float:
        """Punches and frame give way under load, which a sensor counts as the powder's."""
        table, given = self.table, self.table.options.compliance
        if given is None and table.heading_of(source).has("corrected"):
            return 0
        compliance = self._stated(COMPLIANCE, given, "um/kN", UM / KN)
        if compliance is None and (stiffness := self._stated(STIFFNESS, None, "kN/mm", KN / MM)):
            compliance = 1 / stiffness
        if not compliance:
            return 0
        if self.force is None:
            raise UserError(f"{table.path}: to correct for the press's compliance, give --diameter")
        if given is None:
            table.note("corrected for the press's give; --compliance 0 if that was done before.")
        return compliance * np.maximum(self.force, 0)

    def _stated(
        self, quantity: Quantity, given: float | None, unit: str, size: float
    ) -> float | None:
        option = "--" + quantity.name.replace("_", "-")
        found = self.table.setting(quantity) if given is None else (given, option)
        if found is None:
            return None
        self.table.record(quantity.label, f"{found[0] / size:g} {unit}, from {found[1]}")
        return found[0]
