"""The whole calibration: each parameter from the data that determine it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from powderpress.calibrate.data import PressData, Unloading
from powderpress.calibrate.flow import TOP_OF_WINDOW, FlowFit, PressureSurface, Window, fit_flow
from powderpress.calibrate.group import GroupFit
from powderpress.calibrate.powder import ASSUMED_M, BONDING, STIFFNESS, Powder
from powderpress.calibrate.readings import pressure_at
from powderpress.calibrate.rig import Rig
from powderpress.calibrate.simulator import Job
from powderpress.calibrate.stiffness import fit_stiffness
from powderpress.calibrate.strength import StrengthFit, fit_strength
from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.press import Measurements

ASSUMED_POISSON_RATIO = 0.25

_MOST_ROUNDS = 3
_CURVE_POINTS = 41


@dataclass(frozen=True)
class Given:
    """What the user fixed, in SI, under the keywords of pair_coeff."""

    E: float | None = None
    nu: float | None = None
    m: float | None = None
    KIc: float | None = None
    mu: float | None = None
    window: Window | None = None


@dataclass(frozen=True)
class Fits:
    powder: Powder
    flow: FlowFit
    stiffness: GroupFit | None
    strength: StrengthFit | None


@dataclass(frozen=True)
class Calibration:
    data: PressData
    given: Given
    rig: Rig
    window: Window
    fits: Fits
    has_settled: bool  # whether another round would have used the same rungs
    density: Array  # across the window
    pressure: Array
    check_pressure: Array  # of a new bed, simulated with the fitted parameters as they stand


def calibrate(data: PressData, given: Given, rig: Rig) -> Calibration:
    """The fits depend on each other weakly, so they go round until the groups keep their rungs."""
    powder = _first_guess(data, given, rig)
    window = given.window or _window_of_data(data, PressureSurface(rig, powder, bool(given.m)))
    for _ in range(_MOST_ROUNDS):
        fits = _fit_once(data, given, rig, window, powder)
        has_settled = _rungs(fits.powder) == _rungs(powder)
        powder = fits.powder
        if has_settled:
            break
    density = np.linspace(*window, _CURVE_POINTS)
    pressure = fits.flow.pressure(density)
    (check,) = rig.simulator.run("check", [Job.slab(powder, rig.slab, max(rig.seeds) + 1)])
    checked = pressure_at(check, density) * pressure / fits.flow.pressure(density, walls=0)
    return Calibration(data, given, rig, window, fits, has_settled, density, pressure, checked)


def _fit_once(data: PressData, given: Given, rig: Rig, window: Window, powder: Powder) -> Fits:
    surface = PressureSurface(rig, powder, bool(given.m))
    flow = fit_flow(rig, surface, _rows_within(data.loading, window), given.m)
    powder = _with_given(flow.applied_to(powder), given)
    stiffness = strength = None
    if data.strength and given.KIc is None:
        strength = fit_strength(rig, powder, _rows_within(data.strength, window))
        powder = replace(powder, bonding=strength.group.value)
    if given.E is None and (unloading := _usable(data.unloading, window)):
        stiffness = fit_stiffness(rig, powder, unloading, data.loading, flow)
        powder = replace(powder, stiffness=stiffness.value)
    return Fits(powder, flow, stiffness, strength)


def _first_guess(data: PressData, given: Given, rig: Rig) -> Powder:
    loading = _rows_within(data.loading, given.window or (0, TOP_OF_WINDOW))
    guess = Powder(
        flow_stress=float(loading.values.max()),  # about right, at the top of the window
        hardening=1 / (given.m or ASSUMED_M),
        stiffness=STIFFNESS.assumed,
        bonding=BONDING.assumed,
        poisson_ratio=ASSUMED_POISSON_RATIO if given.nu is None else given.nu,
        friction=given.mu or 0,
        size=rig.geometry.size,
    )
    return _with_given(guess, given)


def _with_given(powder: Powder, given: Given) -> Powder:
    if given.E is not None:
        powder = replace(powder, stiffness=given.E / powder.flow_stress)
    if given.KIc is not None:
        powder = replace(powder, bonding=given.KIc / powder.toughness_unit)
    return powder


def _rungs(powder: Powder) -> tuple[int, int]:
    return STIFFNESS.nearest(powder.stiffness), BONDING.nearest(powder.bonding)


def _window_of_data(data: PressData, surface: PressureSurface) -> Window:
    """Where the model can apply, short of where the data end."""
    low, high = surface.firm_window()
    _rows_within(data.loading, (low, high))
    tables = [each.density for each in (data.loading, data.strength) if each]
    hundredths = 100 * np.concatenate(tables)
    first, last = np.ceil(hundredths.min()) - 1, np.floor(hundredths.max()) + 1
    return max(low, float(first) / 100), min(high, float(last) / 100)


def _is_within(rows: Measurements, window: Window) -> NDArray[np.bool_]:
    return (rows.density >= window[0]) & (rows.density <= window[1]) & (rows.values > 0)


def _rows_within(rows: Measurements, window: Window) -> Measurements:
    within = rows.rows(_is_within(rows, window))
    if not within:
        raise UserError(
            f"{rows.source} spans relative densities {rows.density.min():.3f} to "
            f"{rows.density.max():.3f}, with no usable row from {window[0]:g} to {window[1]:g}, "
            "where the model is fitted; check --true-density, or set --window"
        )
    return within


def _usable(unloading: Unloading | None, window: Window) -> Unloading | None:
    """A stroke often peaks above the window, and then serves for want of better."""
    if unloading is None:
        return None
    for top in (window[1], np.inf):
        usable = _is_within(unloading.recovery, (window[0], top))
        if usable.any():
            return Unloading(unloading.recovery.rows(usable), unloading.load_fraction[usable])
    return None
