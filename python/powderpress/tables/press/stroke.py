"""Finds the main compression and its unloading in the record of a stroke."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from powderpress.run import Array
from powderpress.units import MPA

Indices = NDArray[np.intp]

# Shares of the peak pressure.
_IDLE = 0.01
_LOADED = 0.05
_PRESSED_AGAIN = 0.3
_NOISY = 3e-4

_FEWEST_FOR_NOISE = 100  # rows
_POINTS = 80  # that a noisy record is averaged down to, from where it carries load
_MOST_RECOVERY = 0.12


@dataclass(frozen=True)
class Stroke:
    """Points, each the mean of some rows: the loading, which rises, and then the unloading."""

    points: list[Indices]
    pressure: Array  # of each point
    remarks: list[tuple[str, Indices]]  # on the rows from the first of those to the last

    def means(self, values: Array) -> Array:
        return np.array([values[rows].mean() for rows in self.points])

    @property
    def first_rows(self) -> Indices:
        return np.array([rows[0] for rows in self.points])


def find_stroke(pressure: Array, density: Array, clock: int) -> Stroke | None:
    """None for a row per tablet. `clock` is 1 or -1 for a known recording that runs down or up."""
    rows = np.flatnonzero(np.isfinite(pressure + density))[:: clock or 1]
    if len(rows) < 3 or pressure[rows].max() <= 0:
        return None
    record = _Record.averaging(pressure, density, rows)
    is_idle = record.pressure <= _NOISY * record.pressure.max()
    if not (clock or record.unloads or is_idle.sum() > 1):
        return None
    points = [record.blocks[k] for k in (*record.loading, *record.unloading)]
    pressures = np.r_[record.pressure[record.loading], record.unloading_pressure]
    return Stroke(points, pressures, list(record.remarks())) if len(record.loading) else None


@dataclass(frozen=True)
class _Record:
    blocks: list[Indices]
    pressure: Array
    density: Array
    zero: float
    noise: tuple[float, float]  # of a block's pressure and density, as three standard deviations

    @staticmethod
    def averaging(pressure: Array, density: Array, rows: Indices) -> "_Record":
        zero = _zero(pressure[rows], density[rows])
        is_loaded = pressure[rows] - zero > _LOADED * (pressure[rows].max() - zero)
        noise = _noise(pressure[rows][is_loaded]), _noise(density[rows][is_loaded])
        is_noisy = noise[0] > _NOISY * pressure[rows].max() or noise[1] > _NOISY / 3
        if is_noisy:
            rows = rows[~(_is_spike(pressure[rows], noise[0]) & (noise[0] > 0))]
        rising = int(is_loaded[: np.argmax(pressure[rows]) + 1].sum())
        size = max(rising // _POINTS, 3) if is_noisy else 1
        peak = int(np.argmax(pressure[rows])) + 1
        blocks = np.split(rows, np.arange(peak % size or size, len(rows), size))
        means = [np.array([each[block].mean() for block in blocks]) for each in (pressure, density)]
        spread = 3 / np.sqrt(size) if is_noisy else 0
        return _Record(
            blocks, means[0] - zero, means[1], zero, (spread * noise[0], spread * noise[1])
        )

    @cached_property
    def peak(self) -> int:
        """Where the load is first reached, and so before any dwell."""
        return int(np.argmax(self.pressure >= self.pressure.max() - 2 * self.noise[0]))

    @cached_property
    def unloads(self) -> bool:
        """A tablet that is unloaded stays dense. One that was pressed less never was."""
        highest = np.maximum.accumulate(self.pressure)
        is_down = (self.pressure < highest / 2) & (highest > _LOADED * highest[-1])
        for k in np.flatnonzero(is_down[1:] & ~is_down[:-1])[:20] + 1:
            way_up = np.flatnonzero(self.pressure[:k] == highest[:k])
            densest = np.maximum.accumulate(self.density[way_up])
            on_the_way_up = np.interp(self.density[k], densest, self.pressure[way_up])
            is_dense = (1 - _MOST_RECOVERY) * densest[-1] < self.density[k] < 1.02 * densest[-1]
            is_below = self.pressure[k] < 0.7 * on_the_way_up - 2 * _IDLE * highest[k]
            if len(way_up) > 2 and is_dense and is_below and self._comes_to_rest(k):
                return True
        return False

    def _comes_to_rest(self, start: int) -> bool:
        """The load falls to the end of the record, or nearly to nothing."""
        rest = self.pressure[start:]
        rises = np.flatnonzero(rest > np.minimum.accumulate(rest) + _LOADED * self.pressure.max())
        return not len(rises) or rest[: rises[0]].min() < 0.1 * self.pressure[:start].max()

    @cached_property
    def loading(self) -> Indices:
        """After a pre-compression, the powder is back on its curve once that load is passed."""
        pressure = self.pressure[: self.peak + 1]
        earlier = np.maximum.accumulate(np.r_[self.noise[0], pressure[:-1]])
        if self.noise[0] and len(self.dip):  # a block may straddle the first peak, and blunts it
            first = int(np.argmax(pressure[: self.dip[-1]]))
            earlier[first:] = earlier[first:].clip(1.15 * pressure[first])
        is_idle = pressure <= self.noise[0]
        is_before_contact = self.density[: self.peak + 1] <= self._loosest_contact(is_idle)
        return np.flatnonzero((pressure > earlier) & ~is_before_contact)

    @cached_property
    def dip(self) -> Indices:
        """The points between a pre-compression and the main one."""
        pressure = self.pressure[: self.peak + 1]
        margin = _IDLE * pressure[-1] + self.noise[0]
        return np.flatnonzero(pressure < np.maximum.accumulate(pressure) / 2 - margin)

    def _loosest_contact(self, is_idle: NDArray[np.bool_]) -> float:
        """The density up to which the punch still met no load, on its first way down."""
        first_load = int(np.argmax(self.pressure > _LOADED * self.pressure.max()))
        return float(self.density[:first_load][is_idle[:first_load]].max(initial=0))

    @cached_property
    def end(self) -> int:
        """The first point past the peak that carries no load, or else the last."""
        is_free = self.pressure[self.peak :] <= max(_IDLE * self.pressure.max(), self.noise[0])
        return self.peak + int(np.argmax(is_free)) if is_free.any() else len(self.pressure) - 1

    @cached_property
    def dwell(self) -> Indices:
        """The load relaxes, or the powder creeps, until the punch draws back."""
        after = np.arange(self.peak, self.end + 1)
        is_held = self.density[after] >= self.density[after].max() - self.noise[1]
        return after[1 : np.flatnonzero(is_held)[-1] + 1]

    @cached_property
    def unloading(self) -> Indices:
        """After a dwell it begins with the densest point, from which recovery is counted."""
        densest = self.peak + int(np.argmax(self.density[self.peak : self.end + 1]))
        rows = np.arange(self.peak + len(self.dwell) + 1, self.end + 1)
        rows = rows[self.density[rows] > (1 - 2 * _MOST_RECOVERY) * self.density[densest]]
        if not len(rows) or self.pressure[rows].min() > self._held / 2 or self._held <= 0:
            return rows[:0]
        earlier = np.minimum.accumulate(np.r_[self._held, self.pressure[rows[:-1]]])
        rows = rows[self.pressure[rows] <= earlier]
        return np.asarray(np.r_[densest, rows] if densest > self.peak else rows)

    @property
    def unloading_pressure(self) -> Array:
        """The model does not relax, so a load counts as its share of that which the dwell left."""
        peak = self.pressure[self.loading].max(initial=0)
        return np.asarray(peak * (self.pressure[self.unloading] / (self._held or 1)).clip(max=1))

    @property
    def _held(self) -> float:
        return float(self.pressure[self.peak + len(self.dwell)])

    def remarks(self) -> Iterator[tuple[str, Indices]]:
        peak, every = self.pressure[self.peak], np.arange(len(self.blocks))
        size = max(map(len, self.blocks))
        averaged = f", which is noisy and was averaged in groups of {size}" if size > 1 else ""
        yield f"are read as one stroke{averaged}", self._rows(every)
        if self.zero:
            yield (
                f"read {self.zero / MPA:.3g} MPa at no load, which was taken off",
                self._rows(every),
            )
        if len(self.dip) and self.pressure[: self.dip[-1]].max() > 3 * _IDLE * peak:
            first = f"{self.pressure[: self.dip[-1]].max() / MPA:.3g} MPa"
            remark = f"follow a pre-compression or an earlier stroke to {first}, and are left out"
            yield f"{remark} until that is passed", self._rows(self.dip)
        if len(self.dwell) > max(len(self.loading) / 8, 1):  # any stroke takes a while to turn
            yield "are the dwell at the peak, which the model lacks", self._rows(self.dwell)
        if len(rest := every[self.end + 1 :]):
            is_again = self.pressure[rest].max() > _PRESSED_AGAIN * peak
            what = "hold a further compression" if is_again else "are the ejection, or idle"
            yield f"{what}, and are not used", self._rows(rest)

    def _rows(self, points: Indices) -> Indices:
        return np.array([self.blocks[points[0]][0], self.blocks[points[-1]][-1]])


def _noise(values: Array) -> float:
    """From second differences, which a smooth curve hardly adds to."""
    if len(values) < _FEWEST_FOR_NOISE:
        return 0
    return float(np.quantile(np.abs(np.diff(values, 2)), 0.68) / np.sqrt(6))


def _is_spike(values: Array, noise: float) -> NDArray[np.bool_]:
    around = np.median(sliding_window_view(np.pad(values, 2, mode="edge"), 5), axis=1)
    return np.asarray(np.abs(values - around) > max(8 * noise, _LOADED * around.max()))


def _zero(pressure: Array, density: Array) -> float:
    """A load that stays level while the punch comes well down is the sensor's own."""
    start = int(np.argmax(pressure > pressure[0] + _LOADED * pressure.max())) // 3
    if start < 10 or density[start] < 1.06 * density[0]:
        return 0
    first, second = np.median(pressure[: start // 2]), np.median(pressure[start // 2 : start])
    chance = 5 * pressure[:start].std() / np.sqrt(start)
    is_level = abs(second - first) < min(0.03 * abs(first) + chance, 0.15 * abs(first))
    is_certain = max(chance, _NOISY * pressure.max()) < abs(first) < 2 * _LOADED * pressure.max()
    return float(first + second) / 2 if is_level and is_certain else 0
