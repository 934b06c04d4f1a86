"""Measurements against the density, with a stroke split into its loading and its unloading."""

from dataclasses import dataclass

import numpy as np

from powderpress.analysis.cycle import LET_GO
from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account
from powderpress.tables.press import Measurements
from powderpress.units import MPA, PERCENT

# Just after the peak a real powder still creeps, and at the very end the punch leaves the tablet.
_USEFUL_UNLOADING = (0.02, 0.8)
_NOISE = 0.02  # of the peak pressure


@dataclass(frozen=True)
class Unloading:
    """Growth in height against the density at the peak, at some fraction of the peak's pressure."""

    recovery: Measurements
    load_fraction: Array

    @staticmethod
    def complete(recovery: Measurements) -> "Unloading":
        return Unloading(recovery, np.full(len(recovery), LET_GO))


@dataclass(frozen=True)
class PressData:
    loading: Measurements
    unloading: Unloading | None
    strength: Measurements | None
    notes: tuple[str, ...]
    accounts: tuple[Account, ...] = ()
    warnings: tuple[str, ...] = ()

    @staticmethod
    def of(
        pressure: Measurements, recovery: Measurements | None, strength: Measurements | None
    ) -> "PressData":
        loading, unloading = split_cycle(pressure)
        _check_single_curve(loading)
        tables = [each for each in (pressure, recovery, strength) if each]
        notes = list(dict.fromkeys(note for table in tables for note in table.notes))
        if len(loading) < len(pressure):
            notes.append(
                f"{pressure.source.name}: the rows after line {loading.lines[-1]} are unloading, "
                f"up to line {pressure.lines[-1]}."
            )
        if recovery and unloading:
            notes.append(
                f"{pressure.source.name}: its unloading gives way to the recoveries of "
                f"{recovery.source.name}."
            )
        if recovery:
            unloading = Unloading.complete(recovery)
        accounts = dict.fromkeys(table.account for table in tables if table.account)
        return PressData(loading, unloading, strength, tuple(notes), tuple(accounts))

    def as_text(self) -> str:
        tables = {
            "pressure_MPa": (self.loading, MPA),
            "recovery_percent": (self.unloading and self.unloading.recovery, PERCENT),
            "strength_MPa": (self.strength, MPA),
        }
        lines = []
        for heading, (rows, unit) in tables.items():
            if rows:
                lines.append(f"relative_density,{heading}")
                lines += map("{:.6g},{:.6g}".format, rows.density, rows.values / unit)
        return "\n".join(lines)


def split_cycle(rows: Measurements) -> tuple[Measurements, Unloading | None]:
    """Splits a record of one stroke at its peak. A table with a row per tablet stays whole."""
    peak = int(np.argmax(rows.values))
    before, after = rows.rows(slice(peak + 1)), rows.rows(slice(peak + 1, None))
    if not _is_cycle(before, after):
        return rows, None
    densest = max(before.density[-1], after.density.max())
    fraction, strain = after.values / before.values[-1], densest / after.density - 1
    useful = (fraction >= _USEFUL_UNLOADING[0]) & (fraction <= _USEFUL_UNLOADING[1]) & (strain > 0)
    if not useful.any():
        return before, None
    recovery = Measurements(rows.source, after.lines, np.full(len(after), densest), strain)
    return before, Unloading(recovery.rows(useful), fraction[useful])


def _is_cycle(before: Measurements, after: Measurements) -> bool:
    if len(before) < 3 or len(after) == 0:
        return False
    noise = _NOISE * before.values[-1]
    if np.any(np.diff(before.values) < -5 * noise) or np.any(np.diff(after.values) > noise):
        return False
    order = np.argsort(before.density)
    on_loading = np.interp(after.density, before.density[order], before.values[order])
    return bool(np.any(after.values < 0.7 * on_loading - noise))


def _check_single_curve(rows: Measurements) -> None:
    """Unloading or a second powder among the rows would drag the fit without a trace."""
    order = np.argsort(rows.density, kind="stable")
    pressure = rows.values[order]
    reached = np.maximum.accumulate(pressure)
    is_stray = (pressure < 0.5 * reached) & (reached > 0.1 * pressure.max())
    if is_stray.any():
        stray = int(np.argmax(is_stray))
        low, high = rows.lines[order[stray]], rows.lines[order[np.argmax(pressure[:stray])]]
        raise UserError(
            f"{rows.source}: line {low} has under half the pressure of line {high}, though it is "
            "as dense or denser; the table must hold one powder, as one stroke or a row per tablet"
        )
