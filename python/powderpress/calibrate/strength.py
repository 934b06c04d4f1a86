"""Fits K_Ic to the tensile strength of tablets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial, polynomial

from powderpress.calibrate.group import GroupFit, GroupProblem
from powderpress.calibrate.powder import BONDING, Powder
from powderpress.calibrate.readings import CrushedTablet
from powderpress.calibrate.regression import levels_of
from powderpress.calibrate.rig import Rig
from powderpress.calibrate.simulator import DENSEST, Job
from powderpress.run import Array
from powderpress.tables.press import Measurements

_SPRINGBACK = 0.05  # in relative density, roughly: it only places the simulated tablets
_LEAST_SPAN = 0.12
_TABLETS_PER_BED = 3
_NO_STRENGTH = 1e-4  # of the flow stress; it keeps the logarithm of a heap of powder finite


@dataclass(frozen=True)
class StrengthFit:
    group: GroupFit
    tablets: dict[float, list[CrushedTablet]]  # by K_Ic, at the rungs around the fit

    @property
    def flattened(self) -> tuple[int, int]:
        """How many tablets never cracked, and of how many."""
        tablets = [tablet for each in self.tablets.values() for tablet in each]
        return sum(not tablet.cracked for tablet in tablets), len(tablets)

    def pressure_for(self, density: Array) -> Array:
        """That makes a simulated tablet so dense out of the die."""
        return np.asarray(np.exp(self._log_pressure(density)))

    def strength_at(self, pressure: Array) -> Array:
        """The fit is a line in density, and so is the logarithm of the pressure."""
        comparison = self.group.comparison
        fitted, known = np.log(comparison.fitted), self._log_pressure(comparison.rows.density)
        if np.ptp(known) == 0:
            return np.full(len(pressure), comparison.fitted.mean())
        return np.asarray(np.exp(Polynomial.fit(known, fitted, 1)(np.log(pressure))))

    @property
    def _log_pressure(self) -> Polynomial:
        tablets = [tablet for each in self.tablets.values() for tablet in each]
        pressures = np.log([tablet.pressure for tablet in tablets])
        return Polynomial.fit([tablet.density for tablet in tablets], pressures, 1)


def fit_strength(rig: Rig, powder: Powder, rows: Measurements) -> StrengthFit:
    peaks = _peaks(rows.density)
    standard = powder.with_rounded_m().as_standard()

    def crush(rung: int, seeds: Sequence[int]) -> list[CrushedTablet]:
        trial = replace(standard, bonding=BONDING.value(rung))
        jobs = [Job.tablet(trial, rig.tablet_particles, s, peak) for s in seeds for peak in peaks]
        scale, least = powder.flow_stress / trial.flow_stress, _NO_STRENGTH * trial.flow_stress
        return [
            replace(
                each, strength=scale * max(each.strength, least), pressure=scale * each.pressure
            )
            for each in map(CrushedTablet.of, rig.simulator.run("KIc", jobs))
        ]

    def experiment(rung: int, seeds: Sequence[int]) -> Array:
        return _ryshkewitch(crush(rung, seeds), len(seeds), rows.density)

    problem = GroupProblem(BONDING, experiment, 1, rows, levels_of(rows.density))
    fit = problem.fit(powder.bonding, rig.seeds)
    unit = powder.toughness_unit
    return StrengthFit(fit, {unit * BONDING.value(r): crush(r, rig.seeds) for r in fit.rungs})


def _peaks(density: Array) -> list[float]:
    half_span = max(float(np.ptp(density)), _LEAST_SPAN) / 2
    middle = (density.min() + density.max()) / 2 + _SPRINGBACK
    top = min(middle + half_span, DENSEST)
    return [round(float(x), 2) for x in np.linspace(top - 2 * half_span, top, _TABLETS_PER_BED)]


def _ryshkewitch(tablets: list[CrushedTablet], beds: int, density: Array) -> Array:
    """ln(strength) as a line in density, for each bed. Tablets are noisy, so beds share a slope."""
    densities = np.reshape([tablet.density for tablet in tablets], (beds, -1))
    logs = np.log([tablet.strength for tablet in tablets]).reshape(beds, -1)
    slope = polynomial.polyfit(densities.ravel(), logs.ravel(), 1)[1]
    return np.asarray(np.mean(logs - slope * densities, axis=1)[:, None] + slope * density)
