"""Pictures of particles with their flats, and of the forces between them."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure

from powderpress.analysis.fields import has_flat_punches
from powderpress.page import BLUE, GREEN, ORANGE, PINK, SKY, YELLOW, new_figure
from powderpress.report.render import FacetedSphere, render
from powderpress.run import Array, Snapshot, Steps
from powderpress.units import MM, MPA

_OF_MATERIALS = ("#dcd9d2", SKY, YELLOW, GREEN, PINK)


def draw_bed(axes: Axes, snapshot: Snapshot, steps: Steps, pixels: int = 900) -> None:
    """Coloured by axial stress, and without the quarter that faces the viewer."""
    stress = snapshot.particles["pzz"] / MPA
    low, high = np.percentile(stress, [1, 99])
    scale = ScalarMappable(Normalize(low, high), colormaps["viridis"])
    colours = scale.to_rgba(stress)[:, :3]
    offset = snapshot.centres - snapshot.centres.mean(axis=0)
    kept = np.flatnonzero((offset[:, 0] <= 0) | (offset[:, 1] >= 0))
    flats = Flats(snapshot, steps)
    axes.imshow(render([flats.sphere(int(i), colours[i]) for i in kept], pixels))
    axes.set_axis_off()
    label = "Axial stress in a particle (MPa)"
    axes.figure.colorbar(scale, ax=axes, location="bottom", shrink=0.6, aspect=35, label=label)


def draw_tablet(axes: Axes, snapshot: Snapshot, steps: Steps) -> None:
    """Whole, with a colour for each material."""
    flats, kinds = Flats(snapshot, steps), snapshot.particles["type"].astype(int) - 1
    colours = np.array([to_rgb(each) for each in _OF_MATERIALS])[kinds % len(_OF_MATERIALS)]
    axes.imshow(render([flats.sphere(i, colour) for i, colour in enumerate(colours)], 560))
    axes.set_axis_off()


def draw_particle(axes: Axes, snapshot: Snapshot, steps: Steps, particle_id: float) -> None:
    index = int(snapshot.index_of(np.array([particle_id]))[0])
    axes.imshow(render([Flats(snapshot, steps).sphere(index, np.array(to_rgb(SKY)))], 300))
    axes.set_axis_off()


class Flats:
    """The planes at which the particles of a snapshot meet each other and the walls."""

    def __init__(self, snapshot: Snapshot, steps: Steps) -> None:
        self._centres, self._radii = snapshot.centres, snapshot.particles["radius"]
        first, second = (snapshot.index_of(snapshot.contacts[end]) for end in ("id1", "id2"))
        own, other = np.concatenate([first, second]), np.concatenate([second, first])
        branch = self._centres[other] - self._centres[own]
        length = np.linalg.norm(branch, axis=1)
        # Two spheres cross in a circle. Partners across a periodic boundary get a far plane.
        distance = (length**2 + self._radii[own] ** 2 - self._radii[other] ** 2) / (2 * length)
        planes = [(own, np.column_stack([branch / length[:, None], distance]))]
        everyone = np.arange(len(self._radii))
        planes += [(everyone, wall) for wall in self._walls(steps, snapshot.step)]
        owners, table = map(np.concatenate, zip(*planes, strict=True))
        cuts = table[:, 3] < self._radii[owners]
        order = np.argsort(owners[cuts])
        self._planes = np.split(
            table[cuts][order], np.searchsorted(owners[cuts][order], everyone[1:])
        )

    def sphere(self, index: int, colour: Array) -> FacetedSphere:
        return FacetedSphere(self._centres[index], self._radii[index], self._planes[index], colour)

    def _walls(self, steps: Steps, step: int) -> list[Array]:
        row = steps.rows(steps["step"] == step).having("die_radius", "gap")
        if len(row) == 0:
            return []
        x, y, z = self._centres.T
        zero, angle = np.zeros_like(z), np.arctan2(y, x)
        walls = [(np.cos(angle), np.sin(angle), zero, row["die_radius"][-1] - np.hypot(x, y))]
        if has_flat_punches(row):
            walls.append((zero, zero, zero + 1, row["upper_position"][-1] - z))
            walls.append((zero, zero, zero - 1, z - row["lower_position"][-1]))
        # A wall that a particle's centre lies beyond, as above a die's top, does not hold it.
        return [np.column_stack([*normal, np.where(d > 0, d, np.inf)]) for *normal, d in walls]


def draw_force_networks(snapshots: Mapping[str, Snapshot]) -> Figure:
    """One above the other, with a line's width in proportion to its force."""
    first = next(iter(snapshots.values()))
    width, _, height = np.ptp(first.centres, axis=0) + first.particles["radius"].max()
    panel = 6.4, np.clip(1.1 + 5.6 * height / width, 1.9, 3.8)
    figure, panels = new_figure(1, len(snapshots), panel=panel, sharex=True)
    largest = max(np.abs(each.contacts["P"]).max(initial=0) for each in snapshots.values())
    diameter = 2 * first.particles["radius"].mean()
    widest = np.clip(80 * diameter / max(width, 2 * height), 0.8, 5)
    for axes, (stage, snapshot) in zip(panels, snapshots.items(), strict=True):
        contacts, centres = snapshot.contacts, snapshot.centres
        ends = centres[snapshot.index_of(np.column_stack([contacts["id1"], contacts["id2"]]))]
        in_slice = np.abs(ends[:, :, 1].mean(axis=1) - centres[:, 1].mean()) < diameter
        length = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
        shown = in_slice & (length < 3 * snapshot.particles["radius"].max())  # not across a period
        force = contacts["P"][shown]
        lines = LineCollection(
            list(ends[shown][:, :, ::2] / MM),
            linewidths=widest * np.abs(force) / (largest or 1),
            colors=[BLUE if each > 0 else ORANGE for each in force],
            capstyle="round",
        )
        axes.add_collection(lines)
        axes.autoscale_view()
        axes.set(title=f"After {stage}", xlabel="x (mm)", ylabel="z (mm)", aspect="equal")
        axes.tick_params(labelbottom=True)
        axes.grid(False)
    return figure
