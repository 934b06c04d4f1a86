"""The figures and fits of the compaction curve."""

from dataclasses import dataclass

import numpy as np

from powderpress.analysis import laws
from powderpress.analysis.cycle import LOADED, Cycle
from powderpress.analysis.fits import fit
from powderpress.analysis.measures import LABELS, work
from powderpress.errors import Missing, UserError
from powderpress.page import BLUE, GREEN, GREY, ORANGE, Page, Table, new_figure
from powderpress.report.plots import fit_table, plot_fit, plot_pressures
from powderpress.units import KN, MM, MPA


@dataclass(frozen=True)
class Windows:
    """The user's choice of pressures to fit between; None for the default."""

    heckel: laws.Window | None = None
    kawakita: laws.Window | None = None

    def __post_init__(self) -> None:
        for name, window in vars(self).items():
            if window and not 0 <= window[0] < window[1]:
                raise UserError(
                    f"--{name}-window is {window[0]:g} {window[1]:g}, but needs 0 <= LOW < HIGH"
                )


def pressure(page: Page, cycle: Cycle) -> None:
    steps = cycle.in_die
    if not steps.has("upper_pressure") and not steps.has("die_pressure"):
        raise Missing("the run has neither an upper punch nor a die")
    figure, (axes,) = new_figure()
    plot_pressures(axes, steps)
    density, lower = steps["relative_density"], steps["lower_pressure"] / MPA
    if steps.has("lower_pressure") and np.any(np.abs(steps["die_drag"]) > 0):
        axes.plot(density, lower, color=GREEN, label="Lower punch")
    axes.legend()
    page.figure("pressure", figure, "Punch and die pressures through loading and unloading.")
    columns = {
        "Step": steps["step"],
        "Stage": steps.stages,
        "Relative density": density,
        "Upper punch (MPa)": steps["upper_pressure"] / MPA,
        "Lower punch (MPa)": lower,
        "Die (MPa)": steps["die_pressure"] / MPA,
        "Gap (mm)": steps["gap"] / MM,
        "Upper punch (kN)": steps["upper_force"] / KN,
    }
    Table.of_columns(columns).write_csv(page.folder / "pressure.csv")


def force_and_work(page: Page, cycle: Cycle) -> None:
    steps = cycle.in_die.having("gap", "upper_force")
    if len(steps) < 2:
        raise Missing("the run has no stroke between two punches")
    start = steps["gap"][0]
    figure, (axes,) = new_figure()
    axes.plot((start - steps["gap"]) / MM, steps["upper_force"] / KN, color=BLUE)
    axes.set(xlabel="Punch displacement (mm)", ylabel="Upper punch force (kN)")
    try:
        works = work(cycle)
    except Missing as reason:
        page.leave_out("Plastic and elastic work", reason)
    else:
        for rows, kind, tint in (
            (cycle.loading, "plastic", "#cce3f0"),
            (cycle.unloading, "elastic", "#eebf99"),
        ):
            label = f"{kind.capitalize()} work, {works[f'{kind}_work_J']:.3g} J"
            x, y = (start - rows["gap"]) / MM, rows["upper_force"] / KN
            axes.fill_between(x, y, color=tint, linewidth=0, label=label)
        axes.legend(loc="upper left")
    caption = (
        "Force against the closing of the punches. Elastic work is what the punches get back; "
        "plastic work is the rest, and includes friction, broken bonds and locked-in strain."
    )
    page.figure("work", figure, caption)


def heckel_and_kawakita(page: Page, cycle: Cycle, windows: Windows) -> None:
    points = laws.loading_points(cycle)
    fits = {
        "Heckel fit": lambda: laws.fit_heckel(points, windows.heckel),
        "Kawakita fit": lambda: laws.fit_kawakita(points, windows.kawakita),
    }
    found = page.gather(fits)
    if not found:
        return
    figure, panels = new_figure(len(found))
    for axes, each in zip(panels, found, strict=True):
        axes.axvspan(each.x.min(), each.x.max(), color=GREY, alpha=0.1, lw=0, label="Window")
        axes.plot(points["punch_MPa"], points[each.law.y], "o", color=BLUE, markersize=3)
        plot_fit(axes, each)
        ylabel = "ln(1 / (1 − ρ))" if each.law is laws.HECKEL else "P / C (MPa)"
        axes.set(title=each.law.name, xlabel="Punch pressure P (MPa)", ylabel=ylabel)
        axes.legend(loc="upper left")
    caption = (
        "Fits to the density ρ in the die, under load. The compression is C = 1 − ρ0 / ρ, with "
        f"ρ0 = {laws.bulk_density(cycle):.4f} where the punch meets the bed."
    )
    page.figure("heckel_kawakita", figure, caption)
    page.table("heckel_kawakita", fit_table(found), "The window is in MPa.")


def power_laws(page: Page, cycle: Cycle) -> None:
    points = laws.loading_points(cycle)
    coordination = fit(laws.COORDINATION, points)
    fits = [coordination, laws.fit_punch_pressure(points, coordination)]
    figure, panels = new_figure(2)
    for axes, each in zip(panels, fits, strict=True):
        axes.plot(each.x, each.y, "o", color=BLUE, markersize=3)
        plot_fit(axes, each, color=ORANGE)
        axes.set(xlabel="Relative density in the die, ρ", ylabel=LABELS[each.law.y])
        axes.legend(loc="upper left")
    caption = (
        f"The power laws of Gonzalez (2019), from {100 * LOADED:g} % of the peak pressure up. "
        "Both start from the density that fits the coordination number."
    )
    page.figure("power_laws", figure, caption)
    caption = (
        "The window is in density. No error is given for a parameter that the points leave open."
    )
    page.table("power_laws", fit_table(fits), caption)
