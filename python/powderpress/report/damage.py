"""Where a tablet is sheared, and where it has lost its bonds."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition, shear_in
from powderpress.analysis.fields import Fields
from powderpress.errors import Missing
from powderpress.page import Cell, Page, Table, new_figure
from powderpress.report.maps import VIEWS, cells_of, draw_map, panel_for
from powderpress.run import Array, Snapshot
from powderpress.units import MM, MPA, PERCENT

_DAMAGE = "Bonded area lost (%)"


def caution(page: Page, cycle: Cycle, prefix: str = "") -> None:
    with suppress(Missing):
        if not (condition := Condition.of(cycle)).is_intact:
            page.note(f"{prefix}{condition}")


def maps(page: Page, cycle: Cycle) -> None:
    snapshots = cycle.dumps()
    if "unloading" not in snapshots:
        raise Missing("the run has no snapshot after unloading")
    in_die = snapshots["unloading"]
    later = {stage: each for stage, each in snapshots.items() if stage != "compaction"}
    fields = Fields.through(in_die, "xz") if in_die.chamber else Fields.of(in_die, cycle.in_die)
    layers = {stage: _layers(fields, in_die, each) for stage, each in later.items()}
    _, across, up, averaged = VIEWS[fields.view]
    columns = 3 if "damage" in in_die.particles else 1
    figure, panels = new_figure(columns, len(later), panel=panel_for(fields))
    cells: list[list[Cell]] = []
    for row, (stage, snapshot) in enumerate(later.items()):
        own = panels[columns * row : columns * (row + 1)]
        for axes, (title, values) in zip(own, layers[stage].items(), strict=False):
            draw_map(figure, axes, fields, values)
            axes.set(title=f"{title}\nafter {stage}", xlabel=across, ylabel=up)
        if columns > 1:
            _draw_cut(figure, own[-1], snapshot)
        cells += [[stage, *each] for each in cells_of(fields, layers[stage])]
    Table(["After", across, up, *layers["unloading"]], cells).write_csv(page.folder / "damage.csv")
    caption = (
        f"Averages {averaged}, with each particle where it lay in the die. Shear is that in the "
        "plane of the map, and damage counts from the peak load. The cells are in damage.csv."
    )
    page.figure("damage", figure, caption)


def _layers(fields: Fields, in_die: Snapshot, snapshot: Snapshot) -> dict[str, Array]:
    particles = snapshot.particles
    if not np.array_equal(particles["id"], in_die.particles["id"]):
        raise Missing("particles were added or deleted after unloading")
    layers = {"Shear stress (MPa)": fields.smooth(shear_in(fields.view, snapshot)) / MPA}
    if "damage" in particles:
        all_of_it = fields.smooth(np.ones(len(particles["id"])))
        layers[_DAMAGE] = fields.smooth(particles["damage"]) / all_of_it / PERCENT
    return layers


def _draw_cut(figure: Figure, axes: Axes, snapshot: Snapshot) -> None:
    """The particles that a plane through the axis passes, where they are now."""
    particles = snapshot.particles
    is_cut = np.abs(particles["y"] - np.median(particles["y"])) < particles["radius"]
    places, widths = snapshot.centres[is_cut][:, ::2] / MM, 2 * particles["radius"][is_cut] / MM
    discs = EllipseCollection(
        *(widths, widths, 0 * widths), units="xy", offsets=places, offset_transform=axes.transData
    )
    discs.set(array=particles["damage"][is_cut] / PERCENT, cmap="YlOrRd", clim=(0, 100))
    discs.set(edgecolor="#9ca3af", linewidth=0.2)
    axes.add_collection(discs)
    axes.update_datalim(np.concatenate([places - widths[:, None], places + widths[:, None]]))
    axes.autoscale_view()
    figure.colorbar(discs, cax=axes.inset_axes((1.04, 0, 0.05, 1)))
    axes.set(title=f"{_DAMAGE}\nin a cut", xlabel="x (mm)", ylabel="Height (mm)", aspect="equal")
    axes.grid(False)
