"""The densities at which the law without pores holds, and the measurements within them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from powderpress.calibrate.data import PressData, Unloading
from powderpress.errors import UserError
from powderpress.tables.press import Measurements
from powderpress.tablets.design import Design, flow_stress
from powderpress.tablets.specimen import wall_share
from powderpress.tablets.surrogate import Surrogate
from powderpress.tablets.walls import corrected

Window = tuple[float, float]

_TOP = 0.9  # above it a particle's contacts meet, and a law for pairs is too soft
# Nearer to jamming than this share of the pressure at the top, packing decides, not the material.
_FIRM_LOAD = 0.2
_FAINTEST_LOAD = 1e-3  # of the flow stress

_PAIR_LAW = (0.65, 0.92)  # data that reach beyond are likely a real powder's
_LOADED = 0.02  # of the highest pressure


def hints_for(data: PressData) -> Iterator[str]:
    loaded = data.loading.density[data.loading.values > _LOADED * data.loading.values.max()]
    if loaded.min() < _PAIR_LAW[0] or loaded.max() > _PAIR_LAW[1]:
        yield (
            f"The data span relative densities {loaded.min():.2f} to {loaded.max():.2f}, and the "
            "law without pores holds only from about 0.7 to 0.9. --pores fits them all."
        )


def window_for(data: PressData, typical: Design, wanted: Window | None) -> Window:
    """By default where a typical powder's bed is firm, short of where the data end."""
    surrogate = Surrogate.of(typical.values, typical.blend[0][0].sizes.sauter, typical.slenderness)
    pressures = flow_stress(typical.values) * np.geomspace(_FAINTEST_LOAD, 10, 200)
    density = corrected(surrogate.at(pressures), pressures, typical, -wall_share(typical))[
        "density"
    ]
    firm = np.interp(_FIRM_LOAD * np.interp(_TOP, density, pressures), pressures, density)
    low, high = wanted or (float(np.floor(100 * firm)) / 100, _TOP)
    _rows_within(data.loading, (low, high))
    if low < density[0]:
        raise UserError(
            f"a bed of spheres carries next to no load below a relative density of "
            f"{density[0]:.2f}; start --window higher, or add friction with --mu"
        )
    hundredths = 100 * np.concatenate([x.density for x in (data.loading, data.strength) if x])
    first, last = np.ceil(hundredths.min()) - 1, np.floor(hundredths.max()) + 1
    return wanted or (max(low, float(first) / 100), min(high, float(last) / 100))


def within(data: PressData, window: Window) -> PressData:
    return replace(
        data,
        loading=_rows_within(data.loading, window),
        unloading=data.unloading and _usable(data.unloading, window),
        strength=data.strength and _rows_within(data.strength, window),
    )


def _is_within(rows: Measurements, window: Window) -> NDArray[np.bool_]:
    return (rows.density >= window[0]) & (rows.density <= window[1]) & (rows.values > 0)


def _rows_within(rows: Measurements, window: Window) -> Measurements:
    if not (found := rows.rows(_is_within(rows, window))):
        raise UserError(
            f"{rows.source} spans relative densities {rows.density.min():.3f} to "
            f"{rows.density.max():.3f}, with no usable row from {window[0]:g} to {window[1]:g}, "
            "where the model is fitted; check --true-density, or set --window"
        )
    return found


def _usable(unloading: Unloading, window: Window) -> Unloading | None:
    """A stroke often peaks above the window, and then serves for want of better."""
    for top in (window[1], np.inf):
        usable = _is_within(unloading.recovery, (window[0], top))
        if usable.any():
            return Unloading(unloading.recovery.rows(usable), unloading.load_fraction[usable])
    return None
