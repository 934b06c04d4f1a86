"""Maps of density and stress inside the tablet."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.fields import Fields, middles
from powderpress.errors import Missing
from powderpress.page import Cell, Page, Table, new_figure
from powderpress.run import Array
from powderpress.units import MM, MPA, UM

# The name of each view's files, its axes, and what it averages over.
VIEWS = {
    "rz": ("maps", "Radius (mm)", "Height (mm)", "around the axis"),
    "xz": ("maps", "x (mm)", "Height (mm)", "along y"),
    "yz": ("maps_yz", "y (mm)", "Height (mm)", "along x"),
    "xy": ("maps_xy", "x (mm)", "y (mm)", "over the height"),
}


def maps(page: Page, cycle: Cycle) -> None:
    snapshots = {stage: each for stage, each in cycle.dumps().items() if stage != "ejection"}
    if not snapshots:
        raise Missing("the run has no snapshot in the die")
    if all(each.chamber is None for each in snapshots.values()):
        _show(page, {stage: Fields.of(each, cycle.in_die) for stage, each in snapshots.items()})
        return
    for view in ("xz", "yz", "xy"):
        _show(page, {stage: Fields.through(each, view) for stage, each in snapshots.items()})


def _show(page: Page, states: dict[str, Fields]) -> None:
    first = next(iter(states.values()))
    name, across, up, averaged = VIEWS[first.view]
    has_pores = all(fields.porosity is not None for fields in states.values())
    rows_each = 2 if has_pores else 1
    figure, panels = new_figure(3, rows_each * len(states), panel=panel_for(first))
    cells: list[list[Cell]] = []
    for row, (stage, fields) in enumerate(states.items()):
        layers = _layers(fields, has_pores)
        own = panels[3 * rows_each * row : 3 * rows_each * (row + 1)]
        for axes, (title, values) in zip(own, layers.items(), strict=False):
            draw_map(figure, axes, fields, values)
            axes.set(title=f"{title}\nafter {stage}", xlabel=across, ylabel=up)
        for axes in own[len(layers) :]:
            axes.set_axis_off()
        cells += [[stage, *each] for each in cells_of(fields, layers)]
    Table(["After", across, up, *layers], cells).write_csv(page.folder / f"{name}.csv")
    remark = "The lateral stress is the mean of those along x and y."
    if first.view == "rz":
        remark = "Few particles lie near the axis, so the scatter is greatest there."
    caption = (
        f"Averages {averaged}, smoothed over one particle diameter ({first.width / UM:.0f} µm). "
        f"Compression is positive. {remark} The cells are in {name}.csv."
    )
    page.figure(name, figure, caption)


def panel_for(fields: Fields) -> tuple[float, float]:
    return 3.3, float(np.clip(0.9 + 2.0 * np.ptp(fields.z) / np.ptp(fields.r), 2.0, 4.5))


def cells_of(fields: Fields, layers: dict[str, Array]) -> Array:
    """A row for each cell in the tablet: its place in mm, and its value in each layer."""
    r, z = np.meshgrid(middles(fields.r) / MM, middles(fields.z) / MM, indexing="ij")
    return np.transpose([each[fields.volume > 0] for each in (r, z, *layers.values())])


def _layers(fields: Fields, has_pores: bool) -> dict[str, Array]:
    sideways = "Radial" if fields.view == "rz" else "Lateral"
    layers = {
        "Relative density": fields.density,
        "Axial stress (MPa)": fields.axial_stress / MPA,
        f"{sideways} stress (MPa)": fields.radial_stress / MPA,
    }
    if has_pores and fields.porosity is not None and fields.pore_pressure is not None:
        layers["Porosity of the cells"] = fields.porosity
        layers["Pore pressure (MPa)"] = fields.pore_pressure / MPA
    return layers


def draw_map(figure: Figure, axes: Axes, fields: Fields, values: Array) -> None:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    colours = "viridis"
    if low < 0 < high:
        high = max(-low, high)
        low, colours = -high, "RdBu"
    mesh = axes.pcolormesh(
        fields.r / MM, fields.z / MM, values.T, cmap=colours, vmin=low, vmax=high
    )
    figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1)))
    axes.set_aspect("equal")
    axes.grid(False)
