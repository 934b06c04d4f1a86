"""Tooling as arrays of triangles, [facet, corner, axis], and STL files of them."""

import itertools
import struct
from pathlib import Path

import numpy as np


def strip(first, second):
    """Between two rows of points."""
    first, second = np.asarray(first, float), np.asarray(second, float)
    return np.concatenate(
        [
            np.stack([first[:-1], first[1:], second[1:]], axis=1),
            np.stack([first[:-1], second[1:], second[:-1]], axis=1),
        ]
    )


def loft(rows):
    return np.concatenate([strip(a, b) for a, b in itertools.pairwise(rows)])


def circle(sides):
    """The closed outline of a polygon with the area of the unit circle."""
    angles = 2 * np.pi * (np.arange(sides + 1) % sides) / sides
    radius = np.sqrt(2 * np.pi / (sides * np.sin(2 * np.pi / sides)))
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def oblong(half_straight, sides=24):
    """A closed outline of two unit half circles, joined by straights along x."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, sides // 2 + 1)
    end = np.column_stack([half_straight + np.cos(angles), np.sin(angles)])
    return np.concatenate([end, -end, end[:1]])


SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]])


def area_of(outline):
    return np.sum(outline[:-1, 0] * outline[1:, 1] - outline[1:, 0] * outline[:-1, 1]) / 2


def swept(outline, profile):
    """The outline at each (scale, z) of a profile. A scale of zero closes it, with slivers."""
    return loft([np.column_stack([s * outline, np.full(len(outline), z)]) for s, z in profile])


def tube(outline, size, bottom, top):
    return swept(outline, [(size, bottom), (size, top)])


def block(outline, size, bottom, top):
    """A solid die around the same bore."""
    corners = [(size, bottom), (size, top), (1.3 * size, top), (1.3 * size, bottom)]
    return swept(outline, [*corners, corners[0]])


def brick(low, high):
    half = swept(SQUARE, [(0, -1), (1, -1), (1, 1), (0, 1)])
    return np.add(low, np.subtract(high, low) * (half + 1) / 2)


def covered_twice(outline, profile):
    """As a whole profile gives it, from side to side, when it is revolved by a whole turn."""
    return np.concatenate([swept(outline, profile), swept(outline[::-1], profile)])


def cap(radius, depth, rings, sides):
    """The face of an upper punch, which reaches a little past its rim."""
    sphere = (radius**2 + depth**2) / (2 * depth)
    radii = np.linspace(0, 1.02 * radius, rings + 1)
    return swept(
        circle(sides), zip(radii, depth - sphere + np.sqrt(sphere**2 - radii**2), strict=True)
    )


def extruded(profile, half_width, pieces=1):
    """A profile of (x, z), drawn out along y."""
    x, z = np.transpose(profile)
    ys = np.linspace(-half_width, half_width, pieces + 1)
    return loft([np.column_stack([x, np.full(len(x), y), z]) for y in ys])


def height_field(function, half_x, half_y, cells):
    x = np.linspace(-half_x, half_x, cells + 1)
    ys = np.linspace(-half_y, half_y, cells + 1)
    return loft([np.column_stack([x, np.full(len(x), y), function(x, y)]) for y in ys])


def ascii_stl(triangles, digits=17):
    facets = (
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {x:.{digits}g} {y:.{digits}g} {z:.{digits}g}\n" for x, y, z in corners)
        + "endloop\nendfacet\n"
        for corners in triangles
    )
    return f"solid part\n{''.join(facets)}endsolid part\n".encode()


def binary_stl(triangles, title=b"part"):
    facets = np.zeros(
        len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
    )
    facets["corners"] = triangles
    return title.ljust(80) + struct.pack("<I", len(triangles)) + facets.tobytes()


def save(folder: Path, name, triangles):
    """Exactly, unless the mesh is large. Returns the words of a wall's command for it."""
    stl = ascii_stl if len(triangles) < 5000 else binary_stl
    (folder / f"{name}.stl").write_bytes(stl(triangles))
    return f"mesh {name}.stl"
