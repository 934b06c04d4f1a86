"""Fits the flow stress and m to pressure against density."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial

from powderpress.calibrate.powder import ASSUMED_M, BONDING, LARGEST_M, STIFFNESS, Powder
from powderpress.calibrate.readings import pressure_at
from powderpress.calibrate.regression import Comparison, Model, Regression, replicates_of
from powderpress.calibrate.rig import Rig
from powderpress.calibrate.simulator import Job
from powderpress.errors import UserError
from powderpress.run import Array, Run
from powderpress.tables.press import Measurements

Window = tuple[float, float]

# Above this density a particle's contacts meet, and a law for pairs is too soft.
TOP_OF_WINDOW = 0.9
# Nearer to jamming than this share of the pressure at the top, packing decides, not the material.
_FIRM_LOAD = 0.2
_FAINTEST_LOAD = 1e-3  # of the flow stress

_HARDENINGS = (1 / LARGEST_M, 0.35, 0.65, 1.0)
_LEVELS_FOR_M = 3
_SPAN_FOR_M = 0.05


class PressureSurface:
    """ln(pressure / flow stress) of each bed: simulated at a few 1/m, and quadratic between."""

    def __init__(self, rig: Rig, powder: Powder, m_is_given: bool) -> None:
        self._rig = rig
        self._hardenings = (powder.hardening,) if m_is_given else _HARDENINGS
        # Loading depends little on these two groups, so the nearest rungs serve.
        self._powder = replace(
            powder,
            stiffness=STIFFNESS.rounded(powder.stiffness),
            bonding=BONDING.rounded(powder.bonding),
        ).as_standard()
        jobs = [
            Job.slab(replace(self._powder, hardening=hardening), rig.slab, seed)
            for hardening in self._hardenings
            for seed in rig.seeds
        ]
        self._middle = (len(self._hardenings) - 1) // 2
        middle = replace(self._powder, hardening=self._hardenings[self._middle])
        contrast = [Job.slab(middle, rig.slab.contrasting(), seed) for seed in rig.seeds]
        runs = rig.simulator.run("kappa and m", jobs + contrast)
        self._runs, self._contrast_runs = runs[: len(jobs)], runs[len(jobs) :]

    def firm_window(self) -> Window:
        density = np.arange(30, round(100 * TOP_OF_WINDOW) + 1) / 100
        pressure = np.mean([p / p[-1] for p in self._pressures(self._runs, density)], axis=0)
        return float(density[pressure < _FIRM_LOAD][-1]), TOP_OF_WINDOW

    def model(self, density: Array, bed: int | None = None, walls: float | None = None) -> Model:
        """Of ln(flow stress) and 1/m: for one bed or their mean, with the tablet's walls or not."""
        logs = self._logs(self._runs, density).reshape(len(self._hardenings), -1, len(density))
        per_wall = self._logs(self._contrast_runs, density).mean(0) - logs[self._middle].mean(0)
        shift = per_wall * (self._rig.wall_correction if walls is None else walls)
        chosen = logs.mean(axis=1) if bed is None else logs[:, bed]
        terms = polynomial.polyfit(self._hardenings, chosen, min(2, len(self._hardenings) - 1))
        return lambda parameters: parameters[0] + polynomial.polyval(parameters[1], terms) + shift

    def _pressures(self, runs: list[Run], density: Array) -> Array:
        return np.array([pressure_at(run, density) for run in runs]) / self._powder.flow_stress

    def _logs(self, runs: list[Run], density: Array) -> Array:
        pressures = self._pressures(runs, density)
        is_loose = pressures.min(axis=0) < _FAINTEST_LOAD
        if is_loose.any():
            raise UserError(
                f"a bed of spheres carries next to no load at a relative density of "
                f"{density[is_loose].max():.3f}; start --window higher, or add friction with --mu"
            )
        return np.log(pressures)


@dataclass(frozen=True)
class FlowFit:
    surface: PressureSurface
    best: Array  # ln(flow stress) and 1/m
    m_is_fitted: bool
    covariances: dict[str, Array]  # of `best`, by their source
    comparison: Comparison

    def applied_to(self, powder: Powder) -> Powder:
        return replace(powder, flow_stress=math.exp(self.best[0]), hardening=float(self.best[1]))

    def pressure(self, density: Array, walls: float | None = None) -> Array:
        return np.exp(self.surface.model(density, walls=walls)(self.best))

    def deviations(self, gradient: tuple[float, float]) -> dict[str, float]:
        """Standard deviations, by source, of a quantity with this gradient against `best`."""
        return {
            source: math.sqrt(max(0, np.dot(gradient, covariance @ gradient)))
            for source, covariance in self.covariances.items()
        }


def fit_flow(rig: Rig, surface: PressureSurface, rows: Measurements, m: float | None) -> FlowFit:
    levels = replicates_of(rows)
    fits_m = bool(
        m is None and levels.max() + 1 >= _LEVELS_FOR_M and np.ptp(rows.density) >= _SPAN_FOR_M
    )
    start = np.array([math.log(rows.values.mean()), 1 / (m or ASSUMED_M)])
    free = 2 if fits_m else 1
    bounds = [-np.inf, 1 / LARGEST_M][:free], [np.inf, 1.0][:free]
    regression = Regression(rows, levels, list(start[:free]), bounds)

    def model(bed: int | None = None, walls: float | None = None) -> Model:
        of_both = surface.model(rows.density, bed, walls)
        return lambda parameters: of_both(np.r_[parameters, start[free:]])

    best = regression.solve(model())
    of_beds = [regression.solve(model(bed)) for bed in range(len(rig.seeds))]
    shift = regression.solve(model(walls=rig.wall_correction + rig.wall_doubt)) - best
    covariances = {
        "data": regression.covariance(model(), best),
        "beds": np.atleast_2d(np.cov(np.transpose(of_beds))),
        "walls": np.outer(shift, shift),
    }
    return FlowFit(
        surface,
        np.r_[best, start[free:]],
        fits_m,
        {source: np.pad(matrix, (0, 2 - free)) for source, matrix in covariances.items()},
        regression.compare(model(), best),
    )
