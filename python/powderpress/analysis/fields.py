"""Density and stress in a plane, averaged around the die's axis or through the tablet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from powderpress.errors import Missing
from powderpress.run import Array, Columns, Snapshot, Steps

_CELLS = 60  # along the radius; the grid only has to be finer than the smoothing


@dataclass(frozen=True)
class Fields:
    """Arrays are indexed [radius, height], and NaN outside the tablet. Compression is positive.

    A field is the Gaussian-weighted sum over particles, divided by the equally weighted volume of
    the tablet, so that it does not fade towards the walls. In a view through the tablet, `r` and
    `z` are its two axes, and the radial stress is the mean of those along x and y.
    """

    r: Array  # the edges of the cells
    z: Array
    width: float  # the Gaussian's standard deviation: the mean particle diameter by volume
    volume: Array  # of the tablet in each cell
    density: Array
    axial_stress: Array
    radial_stress: Array
    # With pores, the means over the particles that have them:
    porosity: Array | None = None
    pore_pressure: Array | None = None

    view: str = "rz"
    smooth: Callable[[Array], Array] = np.asarray  # makes a field of any stress of the particles

    @classmethod
    def of(cls, snapshot: Snapshot, steps: Steps) -> Self:
        row = steps.rows(steps["step"] == snapshot.step).having("die_radius", "volume", "gap")
        if len(row) == 0:
            raise Missing("the bed is not between two punches in a round die")
        particles = snapshot.particles
        x, y, height = snapshot.centres.T
        distance, angle = np.hypot(x, y), np.arctan2(y, x)
        cos, sin = np.cos(angle), np.sin(angle)
        radial = particles["pxx"] * cos**2 + particles["pyy"] * sin**2
        radial += 2 * particles["pxy"] * sin * cos
        return cls._smoothed(snapshot, _grid(row, distance, height), (distance, height), radial)

    @classmethod
    def through(cls, snapshot: Snapshot, view: str) -> Self:
        """In the plane "xz", "yz" or "xy" of a chamber that is not round."""
        if snapshot.chamber is None:
            raise Missing("the snapshot has no outline of its chamber")
        particles = snapshot.particles
        places = particles[view[0]], particles[view[1]]
        sideways = (particles["pxx"] + particles["pyy"]) / 2
        fields = cls._smoothed(snapshot, _projected(snapshot.chamber, view), places, sideways)
        return replace(fields, view=view)

    @classmethod
    def _smoothed(
        cls,
        snapshot: Snapshot,
        grid: tuple[Array, Array, Array],
        places: tuple[Array, Array],
        radial: Array,
    ) -> Self:
        particles = snapshot.particles
        spheres = 4 / 3 * np.pi * particles["radius"] ** 3
        width = float(np.average(2 * particles["radius"], weights=spheres))
        r, z, volume = grid
        along_r, along_z = (
            partial(_weights, middles(r), width),
            partial(_weights, middles(z), width),
        )
        weighted_volume = along_r(middles(r)) @ volume @ along_z(middles(z)).T
        weighted_volume[volume == 0] = np.nan
        by_radius, by_height = along_r(places[0]), along_z(places[1])

        def field(values: Array | float) -> Array:
            return np.asarray((by_radius * values * spheres) @ by_height.T / weighted_volume)

        has_pores = "porosity" in particles
        solid = snapshot.solid_shares if has_pores else 1.0
        fields = cls(
            r, z, width, volume, field(solid), field(particles["pzz"]), field(radial), smooth=field
        )
        if not has_pores:
            return fields
        with_cells = field(np.sign(particles["porosity"] + particles["pore_pressure"]))
        with_cells[with_cells == 0] = np.nan
        return replace(
            fields,
            porosity=field(particles["porosity"]) / with_cells,
            pore_pressure=field(particles["pore_pressure"]) / with_cells,
        )


def middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def _weights(targets: Array, width: float, sources: Array) -> Array:
    """A row for each target, and a column for each source."""
    return np.exp(-0.5 * ((targets[:, None] - sources) / width) ** 2)


def has_flat_punches(row: Steps) -> bool:
    cylinder = np.pi * row["die_radius"][-1] ** 2 * row["gap"][-1]
    return bool(np.isclose(row["volume"][-1] / cylinder, 1))


def _grid(row: Steps, distance: Array, height: Array) -> tuple[Array, Array, Array]:
    radius, bottom, top = (row[k][-1] for k in ("die_radius", "lower_position", "upper_position"))
    is_flat = has_flat_punches(row)
    if not is_flat:
        margin = radius - distance.max() + radius / _CELLS
        bottom, top = min(bottom, height.min() - 2 * margin), max(top, height.max() + 2 * margin)
    r = np.linspace(0, radius, _CELLS + 1)
    z = np.linspace(bottom, top, max(round(_CELLS * (top - bottom) / radius), _CELLS // 2) + 1)
    volume = np.outer(np.pi * np.diff(r**2), np.diff(z))
    if not is_flat:
        volume *= _inside_outline(r, z, volume, (distance, height), row["volume"][-1])
    return r, z, volume


def _projected(chamber: Columns, view: str) -> tuple[Array, Array, Array]:
    """The edges of the cells in a view, and the volume of the chamber behind each."""
    edges = {}
    for axis, centres in (("x", chamber["x"][:, 0]), ("y", chamber["y"][0])):
        half = (centres[1] - centres[0]) / 2
        edges[axis] = np.append(centres - half, centres[-1] + half)
    area = np.diff(edges["x"])[0] * np.diff(edges["y"])[0]
    bottom, top = chamber["bottom"], chamber["top"]
    if view == "xy":
        return edges["x"], edges["y"], area * (top - bottom)
    is_inside = top > bottom
    if not is_inside.any():
        raise Missing("the chamber has no volume")
    z = np.linspace(bottom[is_inside].min(), top[is_inside].max(), _CELLS + 1)
    heights = np.diff(np.clip(z, bottom[..., None], top[..., None]), axis=2)
    return edges[view[0]], z, area * heights.sum(axis=1 if view == "xz" else 0)


def _inside_outline(
    r: Array, z: Array, volume: Array, centres: tuple[Array, Array], total: float
) -> NDArray[np.bool_]:
    """A run records only the volume between shaped punches, so grow the centres' hull to it."""
    distance, height = centres
    section = np.column_stack([np.concatenate([distance, -distance]), np.tile(height, 2)])
    along_r, along_z, offset = ConvexHull(section, qhull_options="QJ").equations.T
    outside = np.max(
        middles(r)[:, None, None] * along_r + middles(z)[None, :, None] * along_z + offset, axis=2
    )
    order = np.argsort(outside, axis=None)
    limit = np.interp(total, np.cumsum(volume.flat[order]), outside.flat[order])
    return np.asarray(outside <= limit)
