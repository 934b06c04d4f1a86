"""Measurements as a user will ask for them: each quantity against the pressure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from powderpress.calibrate.data import PressData, Unloading
from powderpress.calibrate.kinds import KINDS
from powderpress.calibrate.levels import Levels, levels_of
from powderpress.calibrate.window import Window, within
from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.account import Account, listed_lines
from powderpress.tables.press import Measurements, TabletRows
from powderpress.units import MPA

# Below this share of the highest pressure, a stroke records the press's friction and noise.
_LOWEST_IN_STROKE = 0.01
_FEWEST_IN_STROKE = 60  # rows

_REPLICATES = 0.06  # differ in pressure by less than this
_REPLICATE_DENSITIES = 0.015
_MOST_LEVELS = 24


@dataclass(frozen=True)
class Observed:
    kind: str
    source: Path
    lines: NDArray[np.int_]
    values: Array
    pressure: Array  # NaN for a strength whose table gives only the density
    density_ejected: Array  # NaN where it is not known
    load_fraction: Array  # of its peak, that the punch carried when a recovery was read

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: NDArray[np.bool_]) -> Self:
        names = ("lines", "values", "pressure", "density_ejected", "load_fraction")
        return replace(self, **{name: getattr(self, name)[which] for name in names})

    @property
    def has_pressures(self) -> bool:
        return bool(np.isfinite(self.pressure).all())

    @cached_property
    def levels(self) -> Levels:
        if not self.has_pressures:
            return levels_of(self.density_ejected, _REPLICATE_DENSITIES)
        position = np.log(self.pressure)
        return levels_of(position, max(_REPLICATES, np.ptp(position) / _MOST_LEVELS))

    @property
    def level_count(self) -> int:
        return int(self.levels.max()) + 1


@dataclass(frozen=True)
class Observations:
    """The first is a density, under load or ejected."""

    all: tuple[Observed, ...]
    notes: tuple[str, ...]
    accounts: tuple[Account, ...]
    warnings: tuple[str, ...] = ()
    window: Window | None = None  # the densities that are fitted, if not all are
    outside: tuple[Observed, ...] = ()  # the rows that it leaves out

    @classmethod
    def of(
        cls, main: TabletRows, strength: TabletRows | None, recovery: Measurements | None
    ) -> Self:
        loading, unloading, notes = _split_stroke(main)
        found = {each.kind: each for table in (loading, strength) if table for each in _of(table)}
        if unloading and (recovery or "recovery" in found):
            notes.append(f"{main.source.name}: its unloading gives way to the measured recoveries.")
        if recovery:
            unloading = Unloading.complete(recovery)
        if unloading and (recovery or "recovery" not in found):
            found["recovery"] = _against_pressure(unloading, found.get("density"))
        notes += [*(strength.notes if strength else ()), *(recovery.notes if recovery else ())]
        for table in filter(None, (loading, strength)):
            for kind in filter(table.columns.__contains__, KINDS):
                notes += _unused(
                    kind, table.source, table.lines[np.isfinite(table.columns[kind])], found
                )
        observations = cls(
            tuple(found[kind] for kind in KINDS if kind in found),
            tuple(dict.fromkeys(notes)),
            tuple(each.account for each in (main, strength, recovery) if each and each.account),
        )
        observations._check()
        return observations

    @classmethod
    def in_window(cls, data: PressData, window: Window) -> Self:
        every = {each.kind: each for each in _of_press_data(data, data.loading)}
        fitted = tuple(_of_press_data(within(data, window), data.loading))
        outside = tuple(every[x.kind].rows(~np.isin(every[x.kind].lines, x.lines)) for x in fitted)
        notes = (*data.notes, *_unused("density", data.loading.source, data.loading.lines, every))
        observations = cls(fitted, notes, data.accounts, data.warnings, window, outside)
        observations._check()
        return observations

    def __iter__(self) -> Iterator[Observed]:
        return iter(self.all)

    def get(self, kind: str) -> Observed | None:
        return next((each for each in self if each.kind == kind), None)

    def has(self, *kinds: str) -> bool:
        return any(each.kind in kinds for each in self)

    @property
    def pressure_range(self) -> tuple[float, float]:
        pressures = np.concatenate([each.pressure for each in self])
        return float(np.nanmin(pressures)), float(np.nanmax(pressures))

    def as_text(self) -> str:
        lines = []
        for each in self:
            heading, unit = KINDS[each.kind].heading, KINDS[each.kind].unit[1]
            first = each.pressure / MPA if each.has_pressures else each.density_ejected
            lines.append(f"{'pressure_MPa' if each.has_pressures else 'density_ejected'},{heading}")
            lines += map("{:.6g},{:.6g}".format, first, each.values / unit)
        return "\n".join(lines)

    def _check(self) -> None:
        if not self.has("density", "density_ejected"):
            raise UserError("no row has both a pressure above zero and a density")
        first = self.all[0]
        if first.level_count > 1 and np.polyfit(np.log(first.pressure), first.values, 1)[0] <= 0:
            raise UserError(f"{first.source}: the density does not rise with the pressure")
        ejected = self.get("density_ejected")
        if ejected and ejected.values.max() >= 1:
            raise UserError(
                f"{ejected.source}, line {ejected.lines[np.argmax(ejected.values)]}: an ejected "
                f"tablet has a relative density of {ejected.values.max():.3f}; check --true-density"
            )


def _unused(
    kind: str, source: Path, lines: NDArray[np.int_], found: Mapping[str, Observed]
) -> list[str]:
    """A note on those of a table's values that the fit does not get."""
    taken = found.get(kind)
    if taken and taken.source != source:
        return [f"{source.name}: its {KINDS[kind].label} gives way to that of {taken.source.name}."]
    unused = np.setdiff1d(lines, taken.lines if taken else [])
    reason = "as it or what it is measured against is missing, or not above zero"
    said = (
        f"{source.name}: the {KINDS[kind].label} of {listed_lines(unused)} is not used, {reason}."
    )
    return [said] if len(unused) else []


def _split_stroke(table: TabletRows) -> tuple[TabletRows, Unloading | None, list[str]]:
    """The rows up to a stroke's peak. A table with a row per tablet stays whole."""
    if "density" not in table.columns:
        return table, None, list(table.notes)
    density, pressure = table.columns["density"], table.columns["pressure"]
    rows = Measurements(table.source, table.lines, density, pressure, table.notes)
    rows = rows.rows(np.isfinite(density + pressure))
    data = PressData.of(rows, None, None)
    is_kept, notes = ~np.isin(table.lines, rows.lines[len(data.loading) :]), list(data.notes)
    if len(rows) >= _FEWEST_IN_STROKE or len(data.loading) < len(rows):
        lowest = _LOWEST_IN_STROKE * rows.values.max()
        if np.any(is_kept & (pressure < lowest)):
            notes.append(f"{table.source.name}: rows under {lowest / MPA:.3g} MPa are not fitted.")
        is_kept &= pressure >= lowest
    columns = {name: values[is_kept] for name, values in table.columns.items()}
    return replace(table, lines=table.lines[is_kept], columns=columns), data.unloading, notes


def _of(table: TabletRows) -> Iterator[Observed]:
    unknown, unloaded = np.full(len(table.lines), np.nan), np.zeros(len(table.lines))
    pressure = table.columns.get("pressure", unknown)
    ejected = table.columns.get("density_ejected", unknown)
    for kind in KINDS:
        values = table.columns.get(kind, unknown)
        by_density = kind == "strength" and "pressure" not in table.columns
        is_usable = (values > 0) & ((ejected if by_density else pressure) > 0)
        if is_usable.any():
            rows = Observed(kind, table.source, table.lines, values, pressure, ejected, unloaded)
            yield rows.rows(is_usable)


def _of_press_data(data: PressData, whole_loading: Measurements) -> Iterator[Observed]:
    def loading(rows: Measurements) -> Observed:
        unknown, unloaded = np.full(len(rows), np.nan), np.zeros(len(rows))
        found = Observed(
            "density", rows.source, rows.lines, rows.density, rows.values, unknown, unloaded
        )
        return found.rows(rows.values > 0)

    yield loading(data.loading)
    if data.unloading:
        yield _against_pressure(data.unloading, loading(whole_loading))
    if rows := data.strength:
        has_pressures = rows.pressure is not None and (rows.pressure > 0).all()
        pressure = np.asarray(rows.pressure) if has_pressures else np.full(len(rows), np.nan)
        unloaded = np.zeros(len(rows))
        yield Observed(
            "strength", rows.source, rows.lines, rows.values, pressure, rows.density, unloaded
        )


def _against_pressure(unloading: Unloading, loading: Observed | None) -> Observed:
    rows = unloading.recovery
    if loading is None:
        raise UserError(
            f"{rows.source} gives recoveries by the density under load, which no other table has; "
            "put them in a column of the main table"
        )
    order = np.argsort(loading.values)
    pressure = np.exp(
        np.interp(rows.density, loading.values[order], np.log(loading.pressure[order]))
    )
    unknown = np.full(len(rows), np.nan)
    return Observed(
        "recovery", rows.source, rows.lines, rows.values, pressure, unknown, unloading.load_fraction
    )
