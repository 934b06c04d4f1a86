"""What a tablet has lost of its bonds, with the verdict that the plugin recorded."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.errors import Missing
from powderpress.run import Array, Snapshot
from powderpress.units import PERCENT

# By their numbers in steps.csv.
_VERDICTS = ("intact", "chipped", "capped", "laminated", "crumbled")
_STILL_LOADED = 0.9  # of the highest mean force


@dataclass(frozen=True)
class Condition:
    verdict: str
    damage: float  # the share of the bonded area that is lost
    chips: float  # the share of the powder that has come off
    stage: str

    @classmethod
    def of(cls, cycle: Cycle) -> Self:
        """As the tablet's making left it, before any test."""
        rows = cycle.run.steps.having("damage", "chips", "verdict")
        if len(rows) == 0:
            raise Missing(
                "the powder has no bonds, or the folder is older than the record of damage"
            )
        if rows["mean_force"][-1] > _STILL_LOADED * rows["mean_force"].max():
            raise Missing("the run ends before unloading")
        if rows["verdict"][-1] not in range(len(_VERDICTS)):
            raise Missing(f"the run has the unknown verdict {rows['verdict'][-1]:g}")
        verdict = _VERDICTS[int(rows["verdict"][-1])]
        return cls(verdict, float(rows["damage"][-1]), float(rows["chips"][-1]), rows.stages[-1])

    @property
    def is_intact(self) -> bool:
        return self.verdict == _VERDICTS[0]

    @property
    def loss(self) -> str:
        return f"{self.damage / PERCENT:.2g} % of its bonded area lost"

    def __str__(self) -> str:
        chips = f", and {self.chips / PERCENT:.2g} % of the powder off it" if self.chips else ""
        return f"The tablet is {self.verdict} after {self.stage}, with {self.loss}{chips}."


def shear_in(view: str, snapshot: Snapshot) -> Array:
    """Of each particle, in the plane of a view: "rz", "xz", "yz" or "xy"."""
    particles = snapshot.particles
    if "pxz" not in particles:
        raise Missing("the snapshots have no shear stresses")
    if view != "rz":
        return particles[f"p{view}"]
    angle = np.arctan2(particles["y"], particles["x"])
    return np.asarray(particles["pxz"] * np.cos(angle) + particles["pyz"] * np.sin(angle))
