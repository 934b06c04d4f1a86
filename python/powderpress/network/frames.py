"""Snapshots as frames of a GSD file, the one format in which OVITO reads particles, bonds and the
bonds' widths together. It takes `log/bonds/Width` and the like as its own properties."""

from pathlib import Path
from typing import Any

import gsd.hoomd
import numpy as np
from numpy.typing import NDArray

from powderpress.errors import UserError
from powderpress.run import Array, Run, Snapshot

TRANSPARENCY = 0.9
WIDEST = 0.8  # the bond with a frame's largest force, in median radii
KINDS = {"pushing": (0.80, 0.15, 0.10), "pulling": (0.10, 0.35, 0.85)}


def write_network(run: Run, path: Path) -> int:
    """Returns the number of frames."""
    snapshots = [snapshot for snapshot in run.snapshots if snapshot.has_dumps]
    if not snapshots:
        raise UserError(f"{run.folder} has no snapshots; record it with snapshots yes")
    frames = [_frame_of(snapshot) for snapshot in snapshots]  # a damaged one leaves no half file
    path.parent.mkdir(parents=True, exist_ok=True)
    with gsd.hoomd.open(path, "w") as file:
        file.extend(frames)
    return len(frames)


def _frame_of(snapshot: Snapshot) -> gsd.hoomd.Frame:
    frame = gsd.hoomd.Frame()
    frame.configuration.step = snapshot.step
    _add_particles(frame, snapshot)
    _add_contacts(frame, snapshot)
    return frame


def _add_particles(frame: gsd.hoomd.Frame, snapshot: Snapshot) -> None:
    corner, edges = snapshot.box
    (lx, _, _), (xy, ly, _), (xz, yz, lz) = edges
    frame.configuration.box = [lx, ly, lz, xy / ly, xz / lz, yz / lz]
    columns = dict(snapshot.particles)
    types = columns.pop("type").astype(int)
    frame.particles.N = len(types)
    frame.particles.types = [str(kind + 1) for kind in range(types.max(initial=1))]
    frame.particles.typeid = types - 1
    frame.particles.diameter = 2 * columns.pop("radius")
    # GSD has its origin at the centre of the box.
    centres = np.column_stack([columns.pop(axis) for axis in "xyz"])
    frame.particles.position = centres - corner - edges.sum(axis=0) / 2
    shown: dict[str, NDArray[Any]] = {
        "Particle Identifier": columns.pop("id").astype(np.int64),
        "Transparency": np.full(len(types), TRANSPARENCY),
    }
    _log(frame, "particles", shown | columns)


def _add_contacts(frame: gsd.hoomd.Frame, snapshot: Snapshot) -> None:
    columns = dict(snapshot.contacts)
    force = columns["P"]
    kinds = (force < 0).astype(int)
    frame.bonds.N = len(force)
    frame.bonds.types = list(KINDS)
    frame.bonds.typeid = kinds
    frame.bonds.group = np.column_stack([snapshot.index_of(columns.pop(i)) for i in ("id1", "id2")])
    # Even a frame without bonds logs them, or else readers would give it those of the first.
    widths = _widths(force, snapshot.particles["radius"])
    _log(frame, "bonds", {"Width": widths, "Color": np.array([*KINDS.values()])[kinds]} | columns)


def _widths(force: Array, radii: Array) -> Array:
    """OVITO would draw a width of zero at its default, which is 0.4 m."""
    if len(force) == 0:
        return force
    share = np.abs(force) / (np.abs(force).max() or 1)
    return np.asarray(WIDEST * np.median(radii) * np.maximum(share, 0.01))


def _log(frame: gsd.hoomd.Frame, owner: str, columns: dict[str, NDArray[Any]]) -> None:
    frame.log |= {f"{owner}/{name}": np.ascontiguousarray(v) for name, v in columns.items()}
