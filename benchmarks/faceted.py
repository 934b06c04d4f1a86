"""A cap and a die of 100,000 facets each, as binary STL files."""

import itertools
import math
import struct
from pathlib import Path

SIDES = 400
RINGS = 125


def write_revolved(path: Path, profile: list[tuple[float, float]]) -> None:
    """From pairs of radius and height."""
    angles = [2 * math.pi * (k % SIDES) / SIDES for k in range(SIDES + 1)]
    rings = [[(r * math.cos(a), r * math.sin(a), z) for a in angles] for r, z in profile]
    facets = [
        struct.pack("<12fH", 0, 0, 0, *a[k], *second, *third, 0)
        for a, b in itertools.pairwise(rings)
        for k in range(SIDES)
        for second, third in ((a[k + 1], b[k + 1]), (b[k + 1], b[k]))
    ]
    path.write_bytes(bytes(80) + struct.pack("<I", len(facets)) + b"".join(facets))


def write_cap(path: Path, radius: float, depth: float) -> None:
    sphere = (radius**2 + depth**2) / (2 * depth)
    radii = [1.02 * radius * k / RINGS for k in range(RINGS + 1)]
    write_revolved(path, [(r, depth - sphere + math.sqrt(sphere**2 - r**2)) for r in radii])


def write_die(path: Path, radius: float) -> None:
    write_revolved(path, [(radius, radius * (2 * k / RINGS - 0.2)) for k in range(RINGS + 1)])
