"""What an experimenter would read off a simulated run."""

import math
from dataclasses import dataclass

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest
from powderpress.run import Array, Run


def pressure_at(run: Run, density: Array) -> Array:
    loading = run.steps.stage("compaction")
    return np.interp(density, loading["relative_density"], loading["upper_pressure"])


def recovery_at(run: Run, load_fraction: Array) -> Array:
    """The bed's growth in height, once the pressure is down to that fraction of its peak."""
    peak = run.steps.stage("compaction").rows(slice(-1, None))
    unloading = run.steps.stage("unloading")
    fractions = np.r_[1, unloading["upper_pressure"] / peak["upper_pressure"]]
    strains = np.r_[0, unloading["gap"] / peak["gap"] - 1]
    return np.asarray(np.interp(load_fraction, fractions[::-1], strains[::-1]))


@dataclass(frozen=True)
class CrushedTablet:
    density: float  # out of the die
    strength: float  # at the first peak, or at the highest load if it never cracked
    cracked: bool
    pressure: float = math.nan  # that made it

    @staticmethod
    def of(run: Run) -> "CrushedTablet":
        density = float(run.steps.stage("ejection")["relative_density"][-1])
        test = DiametralTest.of(Cycle(run))
        cracked = test.crack is not None
        force = test.breaking_force if cracked else float(test.force.max())
        return CrushedTablet(density, test.stress(force), cracked, Cycle(run).peak_pressure)
