"""The tablet after its peak: springback, inner fields, ejection and strength."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure

from powderpress.analysis import measures, strength
from powderpress.analysis.cycle import Cycle
from powderpress.analysis.fields import Fields, middles
from powderpress.errors import Missing
from powderpress.page import BLUE, GREY, ORANGE, Page, Table, new_figure
from powderpress.run import Array
from powderpress.units import MM, MPA, UM


def springback(page: Page, cycle: Cycle) -> None:
    rows = cycle.unloading
    strain = 100 * (cycle.at_peak("relative_density") / rows["relative_density"] - 1)
    figure, (axes,) = new_figure()
    axes.plot(strain, rows["upper_pressure"] / MPA, "o-", color=BLUE, label="Upper punch")
    axes.plot(strain, rows["die_pressure"] / MPA, "o-", color=ORANGE, label="Die wall")
    third = cycle.peak_pressure / MPA / 3
    axes.axhspan(third, 2 * third, color=GREY, alpha=0.1, lw=0, label="Window for E and ν")
    axes.set(xlabel="Expansion from the peak (%)", ylabel="Pressure (MPa)")
    axes.legend()
    caption = (
        "Unloading. Young's modulus and Poisson's ratio follow from Hooke's law for uniaxial "
        "strain, over the middle third of the punch pressure."
    )
    page.figure("springback", figure, caption)
    page.gather({"Young's modulus and Poisson's ratio": lambda: measures.elasticity(cycle)})


def maps(page: Page, cycle: Cycle) -> None:
    states = {
        stage: Fields.of(snapshot, cycle.in_die)
        for stage, snapshot in cycle.dumps().items()
        if stage != "ejection"
    }
    if not states:
        raise Missing("the run has no snapshot in the die")
    first = next(iter(states.values()))
    height = np.clip(0.9 + 2.0 * np.ptp(first.z) / first.r[-1], 2.0, 4.5)
    has_pores = all(fields.porosity is not None for fields in states.values())
    rows_each = 2 if has_pores else 1
    figure, panels = new_figure(3, rows_each * len(states), panel=(3.3, height))
    cells = []
    for row, (stage, fields) in enumerate(states.items()):
        layers = _layers(fields, has_pores)
        own = panels[3 * rows_each * row : 3 * rows_each * (row + 1)]
        for axes, (title, values) in zip(own, layers.items(), strict=False):
            _draw_map(figure, axes, fields, values)
            axes.set_title(f"{title}\nafter {stage}")
        for axes in own[len(layers) :]:
            axes.set_axis_off()
        r, z = np.meshgrid(middles(fields.r) / MM, middles(fields.z) / MM, indexing="ij")
        inside = fields.volume > 0
        columns = [each[inside] for each in (r, z, *layers.values())]
        cells += [[stage, *values] for values in zip(*columns, strict=True)]
    Table(["After", "Radius (mm)", "Height (mm)", *layers], cells).write_csv(
        page.folder / "maps.csv"
    )
    caption = (
        f"Averages around the axis, smoothed over one particle diameter ({first.width / UM:.0f} "
        "µm). Compression is positive. Few particles lie near the axis, so the scatter is greatest "
        "there. The cells are in maps.csv."
    )
    page.figure("maps", figure, caption)


def _layers(fields: Fields, has_pores: bool) -> dict[str, Array]:
    layers = {
        "Relative density": fields.density,
        "Axial stress (MPa)": fields.axial_stress / MPA,
        "Radial stress (MPa)": fields.radial_stress / MPA,
    }
    if has_pores and fields.porosity is not None and fields.pore_pressure is not None:
        layers["Porosity of the cells"] = fields.porosity
        layers["Pore pressure (MPa)"] = fields.pore_pressure / MPA
    return layers


def _draw_map(figure: Figure, axes: Axes, fields: Fields, values: Array) -> None:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    colours = "viridis"
    if low < 0 < high:
        high = max(-low, high)
        low, colours = -high, "RdBu"
    mesh = axes.pcolormesh(
        fields.r / MM, fields.z / MM, values.T, cmap=colours, vmin=low, vmax=high
    )
    figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1)))
    axes.set(xlabel="Radius (mm)", ylabel="Height (mm)", aspect="equal")
    axes.grid(False)


def ejection_curve(page: Page, cycle: Cycle) -> None:
    rows = cycle.ejection
    if cycle.is_pushed_out:
        travel = rows["lower_position"] - rows["lower_position"][0]
        x = {"Travel of the lower punch (mm)": travel / MM}
        if not np.nanmax(travel, initial=0) > 0:
            x = {"Step": rows["step"]}
        y = {"Ejection force (N)": cycle.push_out_force}
        caption = "The force that pushes the tablet out of the die."
    else:
        x = {"Growth of the die's radius (µm)": (rows["die_radius"] - rows["die_radius"][0]) / UM}
        y = {"Die pressure (MPa)": rows["die_pressure"] / MPA}
        caption = (
            "Ejection as the release of the die wall. Any ejection force in this report is the "
            "die's residual force times the friction coefficient given to fix record/epb."
        )
    columns = x | y
    (x_label, x_values), (y_label, y_values) = columns.items()
    if np.sum(np.isfinite(x_values + y_values)) < 2:
        raise Missing("the die was taken away at once")
    figure, (axes,) = new_figure()
    axes.plot(x_values, y_values, "o-", markersize=3)
    axes.set(xlabel=x_label, ylabel=y_label)
    page.figure("ejection", figure, caption)
    Table.of_columns(columns).write_csv(page.folder / "ejection.csv")


def diametral_test(page: Page, cycle: Cycle) -> None:
    test = strength.DiametralTest.of(cycle)
    size = f"d = {test.diameter / MM:.3f} mm and t = {test.thickness / MM:.3f} mm"
    figure, (force, bonds) = new_figure(2)
    force.plot(test.travel / MM, test.force, color=BLUE)
    force.set(xlabel="Platen travel (mm)", ylabel="Platen force (N)")
    bonds.plot(test.travel / MM, test.bonds_lost, color=ORANGE)
    bonds.set(xlabel="Platen travel (mm)", ylabel="Bonds lost, net")
    if test.crack is None:
        largest = test.force.max()
        page.note(
            "The tablet flattened without cracking, so it has no breaking force or tensile "
            f"strength. Over a travel of {100 * test.travel.max() / test.diameter:.1f} % of the "
            f"diameter, no fall of {100 * strength.FORCE_DROP:g} % in force came with a loss of "
            f"{100 * strength.BOND_LOSS:g} % of the bonds. The force reached {largest:.4g} N, at "
            f"which 2F / (π d t) is {test.stress(largest) / MPA:.3g} MPa, with {size}."
        )
    else:
        force.plot(test.travel[test.crack] / MM, test.breaking_force, "o", c=ORANGE, label="Crack")
        force.legend()
        page.paragraph(
            f"The tablet broke at F = {test.breaking_force:.4g} N. With {size}, its tensile "
            f"strength 2F / (π d t) is {test.stress(test.breaking_force) / MPA:.3g} MPa."
        )
    page.figure("diametral", figure, "Diametral compression between flat platens.")
    columns = {"Travel (mm)": test.travel / MM, "Force (N)": test.force, "Lost": test.bonds_lost}
    Table.of_columns(columns).write_csv(page.folder / "diametral.csv")


def crack(page: Page, cycle: Cycle) -> None:
    before, after = strength.snapshots_around_test(cycle)
    pairs = strength.broken_bonds(before, after)
    face = before.centres[:, :2] / MM
    diameters = 2 * before.particles["radius"] / MM
    figure, (axes,) = new_figure(panel=(5.2, 5.0))
    discs = EllipseCollection(
        *(diameters, diameters, np.zeros_like(diameters)),
        units="xy",
        offsets=face,
        offset_transform=axes.transData,
        facecolor="#e5e7eb",
        edgecolor="white",
        linewidth=0.3,
    )
    axes.add_collection(discs)
    axes.add_collection(LineCollection(list(face[before.index_of(pairs)]), color=ORANGE, alpha=0.6))
    axes.update_datalim([face.min(axis=0) - diameters.max(), face.max(axis=0) + diameters.max()])
    axes.autoscale_view()
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    axes.grid(False)
    caption = (
        f"The {len(pairs)} bonds that broke in the test, drawn through the whole thickness of the "
        "tablet as it was before. The platens close along x."
    )
    page.figure("broken_bonds", figure, caption)
