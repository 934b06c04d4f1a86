"""A tablet's size and density, as late in its making as a run tells them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.errors import Missing
from powderpress.run import Array, Snapshot, Steps

_STRAY = 4  # times the median misfit: a chip, which is no part of the tablet


@dataclass(frozen=True)
class FinishedTablet:
    state: str  # as in "porosity after ejection"
    density: float
    diameter: float  # NaN without a round die
    thickness: float  # with the cups of shaped punches spread over it
    overall_thickness: float = math.nan  # from crown to crown; older folders do not have it

    @classmethod
    def of(cls, cycle: Cycle) -> Self:
        with suppress(Missing):
            return cls._ejected(cycle)
        with suppress(Missing):
            return cls._in_chamber("in the die, unloaded", cycle.unloading)
        return cls._in_chamber("under load", cycle.loading)

    @classmethod
    def _in_chamber(cls, state: str, rows: Steps) -> Self:
        radius, volume = float(round_radius(rows)[-1]), float(rows["volume"][-1])
        section = math.pi * radius**2 if radius > 0 else float(rows["die_section"][-1])
        thickness = volume / section if section > 0 else float(rows["gap"][-1])
        density, overall = (float(rows[name][-1]) for name in ("relative_density", "thickness"))
        return cls(state, density, 2 * radius, thickness, overall)

    @classmethod
    def _ejected(cls, cycle: Cycle) -> Self:
        """Walls that let go of a tablet measure it. One that was pushed out has its snapshot."""
        rows = cycle.ejection.having("relative_density")
        held = rows.rows((rows["upper_force"] > 0) & (rows["die_pressure"] > 0))
        if not cycle.is_pushed_out and len(held) > 1:
            return cls._in_chamber("after ejection", held)
        snapshots, inside = cycle.dumps(), cls._in_chamber("", cycle.unloading)
        if not {"unloading", "ejection"} <= snapshots.keys():
            raise Missing("the run has no snapshots around its ejection")
        x, y, z = _stretches(snapshots["unloading"], snapshots["ejection"])
        diameter, thickness = inside.diameter * math.sqrt(x * y), inside.thickness * z
        density, overall = inside.density / (x * y * z), inside.overall_thickness * z
        return cls("after ejection", density, diameter, thickness, overall)


def round_radius(rows: Steps) -> Array:
    """Of a round die, or of a mesh whose perimeter is within 1 % of a circle's. Otherwise NaN."""
    equivalent = np.sqrt(rows["die_section"] / np.pi)
    is_round = np.isclose(rows["die_perimeter"], 2 * np.pi * equivalent, rtol=0.01, atol=0)
    given = rows["die_radius"]
    return np.where(np.isnan(given) & is_round, equivalent, given)


def _stretches(before: Snapshot, after: Snapshot) -> Array:
    """Along each axis, from the linear map that best takes one set of centres to the other."""
    _, ours, theirs = np.intersect1d(
        before.particles["id"], after.particles["id"], return_indices=True
    )
    start, end = np.column_stack([before.centres[ours], np.ones(len(ours))]), after.centres[theirs]
    is_kept = np.full(len(ours), True)
    for _ in range(3):
        mapping, _, rank, _ = np.linalg.lstsq(start[is_kept], end[is_kept], rcond=None)
        if rank < start.shape[1]:
            raise Missing("the particles lie in one plane")
        misfit = np.linalg.norm(start @ mapping - end, axis=1)
        is_kept = misfit <= _STRAY * np.median(misfit)
    return np.asarray(np.linalg.norm(mapping[:3], axis=1))
