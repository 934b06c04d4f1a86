"""Fits E to the bed's recovery on unloading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from powderpress.calibrate.beds import Slab
from powderpress.calibrate.data import Unloading
from powderpress.calibrate.flow import FlowFit
from powderpress.calibrate.group import GroupFit, GroupProblem
from powderpress.calibrate.powder import STIFFNESS, Powder
from powderpress.calibrate.readings import recovery_at
from powderpress.calibrate.regression import levels_of
from powderpress.calibrate.rig import Rig
from powderpress.calibrate.simulator import DENSEST, Job
from powderpress.run import Array, Run
from powderpress.tables.press import Measurements

_PEAK_SPACING = 0.2  # between unloaded beds; recovery is close to linear in the peak density
_LEVEL_OF_LOAD = 0.1


def fit_stiffness(
    rig: Rig, powder: Powder, unloading: Unloading, loading: Measurements, flow: FlowFit
) -> GroupFit:
    rows = unloading.recovery
    peaks = _peaks(rows.density)
    standard = powder.with_rounded_m().as_standard()
    scale = _pressure_misfit(loading, flow, rows.density)

    def recoveries(slab: Slab, rung: int, seeds: Sequence[int]) -> Array:
        trial = replace(standard, stiffness=STIFFNESS.value(rung))
        jobs = [Job.slab(trial, slab, seed, peak) for seed in seeds for peak in peaks]
        runs = iter(rig.simulator.run("E", jobs))
        beds = [[next(runs) for _ in peaks] for _ in seeds]
        return np.array([scale + _at_rows(bed, peaks, unloading) for bed in beds])

    # Contacts with the punches spring back too, so recovery has its own wall effect.
    first = STIFFNESS.nearest(powder.stiffness)
    per_wall = np.mean(
        recoveries(rig.slab.contrasting(), first, rig.seeds)
        - recoveries(rig.slab, first, rig.seeds)
    )

    def experiment(rung: int, seeds: Sequence[int]) -> Array:
        return recoveries(rig.slab, rung, seeds) + rig.wall_correction * per_wall

    is_one_stroke = np.ptp(unloading.load_fraction) > 0
    levels = (
        levels_of(unloading.load_fraction, _LEVEL_OF_LOAD)
        if is_one_stroke
        else levels_of(rows.density)
    )
    fit = GroupProblem(STIFFNESS, experiment, -1, rows, levels).fit(powder.stiffness, rig.seeds)
    walls = abs(rig.wall_doubt * float(per_wall) / fit.sensitivity)
    return replace(fit, deviations={**fit.deviations, "walls": walls})


def _peaks(density: Array) -> list[float]:
    span = float(np.ptp(density))
    count = 1 + int(np.ceil(span / _PEAK_SPACING - 0.05))
    peaks = np.linspace(density.min(), density.max(), count).round(3)
    return sorted({min(float(peak), DENSEST) for peak in peaks})


def _pressure_misfit(loading: Measurements, flow: FlowFit, density: Array) -> Array:
    """ln(measured / fitted pressure). Recovery goes as pressure / E; E must not absorb this."""
    loaded = loading.rows(loading.values > 0)
    order = np.argsort(loaded.density)
    within = np.clip(density, loaded.density.min(), loaded.density.max())
    measured = np.interp(within, loaded.density[order], np.log(loaded.values[order]))
    return measured - np.log(flow.pressure(within))


def _at_rows(runs: list[Run], peaks: list[float], unloading: Unloading) -> Array:
    strains = np.array([recovery_at(run, unloading.load_fraction) for run in runs])
    weights = [np.interp(unloading.recovery.density, peaks, unit) for unit in np.eye(len(peaks))]
    return np.asarray(np.log(np.sum(strains * weights, axis=0)))
