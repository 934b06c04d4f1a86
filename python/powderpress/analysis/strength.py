"""The diametral and the tensile test, with the verdicts that the plugin recorded."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.errors import Missing
from powderpress.run import Array, Snapshot
from powderpress.shapes import breaking_section

NO_STRENGTH = "has no measurable strength"


@dataclass(frozen=True)
class DiametralTest:
    diameter: float
    thickness: float
    travel: Array  # of the platens, from their first touch
    force: Array
    bonds_lost: Array  # net, since the test began
    crack: int | None  # the row at which the force peaks before a crack
    has_toppled: bool
    is_measurable: bool = True
    section: float = np.nan  # the breaking force over the strength, if the run has that

    @classmethod
    def of(cls, cycle: Cycle) -> Self:
        rows = cycle.diametral
        bonds = rows["intact_bonds"][0]
        rows = rows.having("platen_gap", "platen_force")
        force = rows["platen_force"]
        if not np.any(force > 0):
            raise Missing("no platens across x touch the tablet in the diametral stage")
        touch = max(int(np.argmax(force > 0.01 * force.max())) - 1, 0)
        travel = rows["platen_gap"][touch] - rows["platen_gap"]
        lost = bonds - rows["intact_bonds"]
        broken = rows["breaking_force"][rows["breaking_force"] > 0]
        crack = int(np.argmin(np.abs(force - broken[0]))) if len(broken) else None
        section = float(rows["breaking_section"][-1])
        verdicts = 1 in rows["toppled"], bool(rows["measurable"][-1] != 0)
        return cls(*_tablet_size(cycle), travel, force, lost, crack, *verdicts, section)

    @property
    def outcome(self) -> str:
        """As it follows "the tablet"."""
        if self.crack is not None:
            return "cracked"
        if not self.is_measurable:
            return NO_STRENGTH
        return f"{'toppled' if self.has_toppled else 'flattened'} without cracking"

    @property
    def breaking_force(self) -> float:
        if self.crack is None:
            raise Missing(f"the tablet {self.outcome}")
        return float(self.force[self.crack])

    def stress(self, force: float) -> float:
        """The tension across the loaded diameter."""
        flat = breaking_section(self.diameter, self.thickness, self.thickness)
        return force / (flat if np.isnan(self.section) else self.section)


@dataclass(frozen=True)
class TensileTest:
    strain: Array
    stress: Array
    peak: float | None  # if it has broken
    is_measurable: bool

    @classmethod
    def of(cls, cycle: Cycle) -> Self:
        """The first, as that leaves the tablet broken."""
        rows = cycle.run.steps.having("tensile_strain", "tensile_stress")
        if len(rows) == 0:
            raise Missing("the run has no press/epb pull")
        ends = np.flatnonzero(np.isfinite(rows["strength"]))
        rows = rows.rows(slice(ends[0] + 1)) if len(ends) else rows
        peak = float(rows["strength"][-1]) if rows["strength"][-1] > 0 else None
        return cls(
            rows["tensile_strain"], rows["tensile_stress"], peak, rows["measurable"][-1] != 0
        )

    @property
    def strength(self) -> float:
        if self.peak is None:
            raise Missing(f"the tablet {'has not broken' if self.is_measurable else NO_STRENGTH}")
        return self.peak


def _tablet_size(cycle: Cycle) -> tuple[float, float]:
    """Diameter and thickness when the walls last held the tablet, or else from its particles."""
    steps = cycle.run.steps.rows(cycle.run.steps.stages != "diametral")
    is_mesh = np.isnan(steps["die_radius"]) & np.isnan(steps["platen_gap"])
    radii = np.where(is_mesh, np.sqrt(steps["die_section"] / np.pi), steps["die_radius"])
    is_held = (steps["upper_force"] > 0) & (steps["die_pressure"] > 0)
    held = np.flatnonzero(is_held & np.isfinite(radii + steps["volume"]))
    if len(held) > 0:
        radius = float(radii[held[-1]])
        return 2 * radius, float(steps["volume"][held[-1]]) / (np.pi * radius**2)
    tested = [s for s in cycle.run.snapshots if s.stage == "diametral" and s.has_dumps]
    if not tested:
        raise Missing("neither a die nor a snapshot gives the tablet's size")
    # The platens flatten the tablet along x only.
    centres, radii = tested[0].centres, tested[0].particles["radius"][:, None]
    _, width, height = (centres + radii).max(axis=0) - (centres - radii).min(axis=0)
    return float(width), float(height)


def snapshots_around_test(cycle: Cycle) -> tuple[Snapshot, Snapshot]:
    """The last before the platens break any bond, and the last of the test."""
    start, end = cycle.diametral["step"][[0, -1]]
    kept = [snapshot for snapshot in cycle.run.snapshots if snapshot.has_dumps]
    before = [snapshot for snapshot in kept if snapshot.step == start]
    after = [snapshot for snapshot in kept if start < snapshot.step <= end]
    if not before or not after:
        raise Missing("the run lacks a snapshot at the start or the end of the diametral stage")
    return before[-1], after[-1]


def broken_bonds(before: Snapshot, after: Snapshot) -> Array:
    """Pairs of IDs that are bonded in the first snapshot and not in the second."""

    def bonds(snapshot: Snapshot) -> set[tuple[float, float]]:
        intact = snapshot.contacts["aB"] > 0
        ids = (snapshot.contacts[end][intact] for end in ("id1", "id2"))
        return set(zip(*ids, strict=True))

    return np.array(sorted(bonds(before) - bonds(after))).reshape(-1, 2)
