"""The tablet after its peak: springback, ejection and strength."""

import numpy as np
from matplotlib.collections import EllipseCollection, LineCollection

from powderpress.analysis import measures, strength
from powderpress.analysis.cycle import Cycle
from powderpress.analysis.finished import round_radius
from powderpress.errors import Missing
from powderpress.page import BLUE, GREY, ORANGE, Page, Table, new_figure
from powderpress.units import MM, MPA, PERCENT, UM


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
    steps = cycle.run.steps.having("die_section")
    if len(steps) > 0 and np.isnan(round_radius(steps)).all():
        page.note(
            "The tablet is not round. Its breaking force holds, but the strength rests on a "
            "formula for oblong tablets, or on that of a disc of its size."
        )
    size = (
        f"d = {test.diameter / MM:.3f} mm and a mean thickness of t = {test.thickness / MM:.3f} mm"
    )
    figure, (force, bonds) = new_figure(2)
    force.plot(test.travel / MM, test.force, color=BLUE)
    force.set(xlabel="Platen travel (mm)", ylabel="Platen force (N)")
    bonds.plot(test.travel / MM, test.bonds_lost, color=ORANGE)
    bonds.set(xlabel="Platen travel (mm)", ylabel="Bonds lost, net")
    if not test.is_measurable:
        page.note(f"The tablet {test.outcome}: it bears no more than a few of its bonds would.")
    elif test.crack is None:
        largest = test.force.max()
        page.note(
            f"The tablet {test.outcome}, so it has no breaking force or tensile strength. Over a "
            f"travel of {100 * test.travel.max() / test.diameter:.1f} % of the diameter, the force "
            f"reached {largest:.4g} N, at which the tension is "
            f"{test.stress(largest) / MPA:.3g} MPa, with {size}. press/epb pull would break it."
        )
    else:
        force.plot(test.travel[test.crack] / MM, test.breaking_force, "o", c=ORANGE, label="Crack")
        force.legend()
        page.paragraph(
            f"The tablet broke at F = {test.breaking_force:.4g} N. With {size}, the formula for "
            f"its shape gives a strength of {test.stress(test.breaking_force) / MPA:.3g} MPa."
        )
    page.figure("diametral", figure, "Diametral compression between flat platens.")
    columns = {"Travel (mm)": test.travel / MM, "Force (N)": test.force, "Lost": test.bonds_lost}
    Table.of_columns(columns).write_csv(page.folder / "diametral.csv")


def tensile_test(page: Page, cycle: Cycle) -> None:
    test = strength.TensileTest.of(cycle)
    try:
        page.paragraph(f"Pulled apart, the tablet broke at {test.strength / MPA:.3g} MPa.")
    except Missing as reason:
        page.note(f"When pulled, {reason}.")
    columns = {"Strain (%)": test.strain / PERCENT, "Tensile stress (MPa)": test.stress / MPA}
    (across, strain), (up, stress) = columns.items()
    figure, (axes,) = new_figure()
    axes.plot(strain, stress, ".-", color=BLUE)
    axes.set(xlabel=across, ylabel=up)
    page.figure("tension", figure, "The tensile test. The strain is that between the grips.")
    Table.of_columns(columns).write_csv(page.folder / "tension.csv")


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
