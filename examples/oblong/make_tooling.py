"""Writes die.stl and punch.stl, in millimetres, as a CAD program would."""

import itertools
import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

HALF_WIDTH = 1.5
HALF_STRAIGHT = 1.5
CUP_DEPTH = 0.35
SCORE_DEPTH = 0.5


def between(rows: list[Array]) -> Array:
    """The triangles that join each row of points to the next."""
    return np.concatenate(
        [
            np.stack(corners, axis=1)
            for a, b in itertools.pairwise(rows)
            for corners in ((a[:-1], a[1:], b[1:]), (a[:-1], b[1:], b[:-1]))
        ]
    )


def die() -> Array:
    """A solid block with an oblong bore."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 25)

    def outline(radius: float, z: float) -> Array:
        end = np.column_stack([HALF_STRAIGHT + radius * np.cos(angles), radius * np.sin(angles)])
        ring = np.concatenate([end, -end, end[:1]])
        return np.column_stack([ring, np.full(len(ring), z)])

    corners = [(HALF_WIDTH, -1.0), (HALF_WIDTH, 4.0), (HALF_WIDTH + 1, 4.0), (HALF_WIDTH + 1, -1.0)]
    return between([outline(*corner) for corner in [*corners, corners[0]]])


def punch() -> Array:
    """The face of an upper punch: a cup, and across it a ridge that leaves a 90° score."""
    half_length = HALF_STRAIGHT + HALF_WIDTH
    half = np.concatenate(
        [np.linspace(0, SCORE_DEPTH, 5)[:-1], np.linspace(SCORE_DEPTH, half_length, 11)]
    )
    x = np.concatenate([-half[:0:-1], half])
    rows = []
    for y in np.linspace(-HALF_WIDTH, HALF_WIDTH, 13):
        off_axis = np.hypot(np.maximum(np.abs(x) - HALF_STRAIGHT, 0), y) / HALF_WIDTH
        cup = CUP_DEPTH * (1 - off_axis**2)
        ridge = CUP_DEPTH - SCORE_DEPTH + np.abs(x)
        rows.append(np.column_stack([x, np.full(len(x), y), np.minimum(cup, ridge)]))
    return between(rows)


def write(path: Path, triangles: Array) -> None:
    facets = (struct.pack("<12fH", 0, 0, 0, *corners.flat, 0) for corners in triangles)
    path.write_bytes(
        path.name.encode().ljust(80) + struct.pack("<I", len(triangles)) + b"".join(facets)
    )


if __name__ == "__main__":
    write(Path("die.stl"), die())
    write(Path("punch.stl"), punch())
