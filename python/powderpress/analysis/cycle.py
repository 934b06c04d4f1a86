"""Finds the events of a press cycle in a run. Each property raises Missing if the run lacks it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.errors import Missing
from powderpress.run import Array, Run, Snapshot, Steps

# Fractions of the peak punch pressure.
LET_GO = 1e-3  # a bed's last springback is slow to end, so a threshold has to define the end
NEARLY_LET_GO = 0.021  # serves for a run that stops short of LET_GO
LOADED = 0.01  # below this a bed may not have jammed

_CONTROL_ERROR = 1.5  # a wall meets so small a pressure only roughly
_OUT_OF_DIE = ("ejection", "diametral")


@dataclass(frozen=True)
class Cycle:
    run: Run

    @cached_property
    def in_die(self) -> Steps:
        """Every row before ejection, whatever the deck calls its stages."""
        steps = self.run.steps
        is_out = np.isin(steps.stages, _OUT_OF_DIE) | np.isfinite(steps["tensile_stress"])
        inside = np.cumsum(is_out) == 0
        if not inside.any():
            raise Missing("the run has no steps in the die")
        if not steps.rows(inside).has("relative_density"):
            raise Missing("the walls close no chamber, so the run has no relative density")
        return steps.rows(inside).having("relative_density")

    @cached_property
    def _peak(self) -> int:
        density = self.in_die["relative_density"]
        return int(np.flatnonzero(density == density.max())[-1])

    @property
    def loading(self) -> Steps:
        """Up to and including the peak of density."""
        return self.in_die.rows(slice(self._peak + 1))

    def at_peak(self, column: str) -> float:
        return float(self.in_die[column][self._peak])

    @property
    def peak_pressure(self) -> float:
        if not self.at_peak("upper_pressure") > 0:
            raise Missing("no upper punch presses on the bed")
        return self.at_peak("upper_pressure")

    @property
    def compaction_curve(self) -> Steps:
        """The loaded bed on its way to the peak, without the loop of a precompression."""
        density = self.loading["relative_density"]
        is_densest_yet = density == np.maximum.accumulate(density)
        is_loaded = self.loading["upper_pressure"] >= LOADED * self.peak_pressure
        return self.loading.rows(is_densest_yet & is_loaded)

    @property
    def decompression(self) -> Steps:
        """From the peak to where the punch lets go, or as far as the run got."""
        rows = self.in_die.rows(slice(self._peak, None))
        share = rows["upper_pressure"] / self.peak_pressure
        if len(rows) < 2:
            raise Missing("the run ends before unloading")
        free = np.flatnonzero(share <= _CONTROL_ERROR * LET_GO)
        return rows.rows(slice(1 + (free[0] if len(free) else np.nanargmin(share))))

    @property
    def final_load(self) -> float:
        """The fraction of its peak pressure that the punch carries at the end of decompression."""
        return float(self.decompression["upper_pressure"][-1] / self.peak_pressure)

    @property
    def unloading(self) -> Steps:
        """A decompression that is complete."""
        if self.final_load > NEARLY_LET_GO:
            raise Missing(f"unloading stops at {100 * self.final_load:.0f} % of the peak pressure")
        return self.decompression

    def unloaded(self, column: str) -> float:
        return float(self.unloading[column][-1])

    @property
    def ejection(self) -> Steps:
        return self._stage_from_its_start("ejection")

    @property
    def diametral(self) -> Steps:
        return self._stage_from_its_start("diametral")

    @property
    def is_pushed_out(self) -> bool:
        """Whether the tablet leaves a die of fixed size, rather than the die being released."""
        rows = self.ejection
        if rows.has("die_radius"):
            return bool(np.ptp(rows["die_radius"]) == 0)
        return rows.has("die_drag") and not rows.has("platen_gap")

    @property
    def meets_friction_on_ejection(self) -> bool:
        return self.is_pushed_out and bool(np.any(np.abs(self.in_die["die_drag"]) > 0))

    @property
    def push_out_force(self) -> Array:
        """The lower punch's force, less that of an upper punch that rides on the tablet."""
        return self.ejection["lower_force"] - np.nan_to_num(self.ejection["upper_force"])

    def snapshots(self) -> dict[str, Snapshot]:
        """Those at the ends of compaction, unloading and ejection, as far as there are any."""
        peak = self.at_peak("step")
        later = [s for s in self.run.snapshots if peak < s.step <= self.in_die["step"][-1]]
        ejected = [s for s in self.run.snapshots if s.stage == "ejection"]
        found = {
            "compaction": self.run.snapshot_at(peak),
            "unloading": later[-1] if later else None,
            "ejection": ejected[-1] if ejected else None,
        }
        if not any(found.values()):
            raise Missing("the run has no snapshot at or after its peak")
        return {stage: snapshot for stage, snapshot in found.items() if snapshot}

    def dumps(self) -> dict[str, Snapshot]:
        """The snapshots whose particles and contacts are still there."""
        found = {stage: each for stage, each in self.snapshots().items() if each.has_dumps}
        if not found:
            raise Missing("the dump files of the snapshots are gone")
        return found

    def _stage_from_its_start(self, stage: str) -> Steps:
        if stage not in self.run.steps.stages:
            raise Missing(f"the run has no stage named {stage}")
        return self.run.steps.rows(self.run.steps.span_of(stage))
