"""Tablets of one powder, pressed to several pressures."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Self

import numpy as np
from matplotlib import colormaps

from powderpress.analysis import laws
from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition
from powderpress.analysis.finished import FinishedTablet
from powderpress.analysis.fits import fit
from powderpress.analysis.measures import LABELS, measure_all
from powderpress.analysis.strength import DiametralTest
from powderpress.errors import Missing
from powderpress.page import BLUE, GREY, ORANGE, Page, Table, literal, new_figure
from powderpress.report.plots import fit_table, plot_fit, plot_pressures
from powderpress.run import Columns
from powderpress.units import PERCENT

IN_DIE = (
    *("rho_max", "punch_MPa", "die_MPa", "transmission", "coordination", "recovery_percent"),
    *("height_recovery_percent", "residual_die_MPa", "plastic_work_J", "elastic_work_J"),
)
_LABELS = LABELS | {
    "rho_ejected": "Relative density, ejected",
    "damage_percent": "Bonded area lost (%)",
}
_COMPACTIBILITY = replace(laws.RYSHKEWITCH, x="rho_ejected", formula="σt = σt,0 exp(−k (1 − ρ))")


@dataclass(frozen=True)
class Series:
    """In order of rising pressure."""

    cycles: Sequence[Cycle]
    measures: Columns

    @classmethod
    def of(cls, cycles: Sequence[Cycle]) -> Self:
        ejected = np.array([_density_ejected(cycle) for cycle in cycles])
        measures = {**measure_all(cycles), "rho_ejected": ejected}
        measures["damage_percent"] = np.array([_damage(cycle) / PERCENT for cycle in cycles])
        order = np.argsort(measures["punch_MPa"], kind="stable")
        return cls([cycles[i] for i in order], {k: v[order] for k, v in measures.items()})

    def names(self) -> list[str]:
        """The folders' own names, or their paths if those do not tell them apart."""
        names = [cycle.run.name for cycle in self.cycles]
        is_clear = len(set(names)) == len(names)
        return names if is_clear else [str(cycle.run.folder) for cycle in self.cycles]


def _density_ejected(cycle: Cycle) -> float:
    """The profiles of USP <1062> are of tablets out of the die, so no other density stands in."""
    with suppress(Missing):
        if (tablet := FinishedTablet.of(cycle)).state == "after ejection":
            return tablet.density
    return np.nan


def _damage(cycle: Cycle) -> float:
    with suppress(Missing):
        return Condition.of(cycle).damage
    return np.nan


def summary(page: Page, series: Series) -> None:
    if len({str(cycle.run.description["materials"]) for cycle in series.cycles}) > 1:
        page.note("These runs differ in their materials, so curves through them mean little.")
    for name, cycle in zip(series.names(), series.cycles, strict=True):
        page.gather({f"Unloading of {name}": partial(getattr, cycle, "unloading")})
    keys = [key for key, values in series.measures.items() if not np.isnan(values).all()]
    for name, caption, shown in (
        ("pressing", "Pressing and unloading.", [k for k in keys if k in IN_DIE]),
        ("tablets", "The tablets.", [k for k in keys if k not in IN_DIE]),
    ):
        if shown:
            columns = {_LABELS[key]: series.measures[key] for key in shown}
            page.table(name, Table.of_columns({"Run": series.names()} | columns), caption)


def pressure(page: Page, series: Series) -> None:
    if np.isnan(series.measures["punch_MPa"]).all():
        raise Missing("no run has an upper punch")
    figure, (axes,) = new_figure(panel=(7.5, 4.4))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(series.cycles)))
    runs = list(zip(series.names(), series.cycles, colours, strict=True))
    for name, cycle, colour in reversed(runs):
        with suppress(Missing):  # the summary has named the run
            first = len(axes.lines)
            plot_pressures(axes, cycle.in_die, labelled=False, color=colour, linewidth=1.2)
            for line in axes.lines[first + 1 :]:
                line.set_linestyle("--")
            for line in axes.lines[first : first + 1]:
                line.set_label(literal(name))
    axes.legend()
    page.figure("pressure", figure, "Pressure on the upper punch (solid) and the die (dashed).")


def compressibility(page: Page, series: Series) -> None:
    tablets = series.measures
    if np.isnan(tablets["punch_MPa"]).all():
        raise Missing("no run has an upper punch")
    is_ejected = np.isfinite(tablets["rho_ejected"])
    if inside := list(compress(series.names(), ~is_ejected)):
        page.note(
            "Compressibility and compactibility are those of ejected tablets, and no density after "
            f"ejection is known for {', '.join(inside)}."
        )
    figure, (axes,) = new_figure()
    for key, label, style, colour in (
        ("rho_ejected", "After ejection", "o-", BLUE),
        ("rho_min", "In the die, unloaded", ".--", GREY),
        ("rho_max", "In the die, under load", ".:", GREY),
    ):
        if (known := np.isfinite(tablets[key])).any():
            porosity = 100 * (1 - tablets[key][known])
            axes.plot(tablets["punch_MPa"][known], porosity, style, color=colour, label=label)
    title = "Compressibility" if is_ejected.any() else "In the die only"
    axes.set(title=title, xlabel=LABELS["punch_MPa"], ylabel="Porosity (%)")
    axes.legend()
    page.figure("compressibility", figure, "Porosity against compaction pressure.")


def strength(page: Page, series: Series) -> None:
    for name, cycle in zip(series.names(), series.cycles, strict=True):
        with suppress(Missing):
            if (test := DiametralTest.of(cycle)).crack is None:
                so = ", so it has no tensile strength" if test.is_measurable else ""
                page.note(f"{name} {test.outcome}{so}.")
    tablets = series.measures
    if np.isnan(tablets["strength_MPa"]).all():
        raise Missing("no tablet broke in a test of strength")
    figure, (tabletability, compactibility) = new_figure(2)
    tabletability.plot(tablets["punch_MPa"], tablets["strength_MPa"], "o-")
    tabletability.set(title="Tabletability", xlabel=LABELS["punch_MPa"])
    tabletability.set(ylabel=LABELS["strength_MPa"])
    compactibility.set_visible(bool(np.isfinite(tablets["rho_ejected"]).any()))
    compactibility.plot(tablets["rho_ejected"], tablets["strength_MPa"], "o")
    compactibility.set(title="Compactibility", xlabel=_LABELS["rho_ejected"])
    compactibility.set(ylabel=LABELS["strength_MPa"])
    fits = page.gather({"Compactibility fit": partial(fit, _COMPACTIBILITY, tablets)})
    for each in fits:
        plot_fit(compactibility, each)
        compactibility.legend()
    caption = "Tensile strength against pressure, and against the density after ejection."
    page.figure("strength", figure, caption)
    if fits:
        page.table("compactibility", fit_table(fits), "The window is in density.")


def unloading_laws(page: Page, series: Series) -> None:
    tablets = series.measures
    if np.isnan(tablets["rho_min"]).all():
        raise Missing("no run was unloaded")
    fits = page.gather(
        {f"{law.name} fit": partial(fit, law, tablets) for law in laws.UNLOADING_LAWS}
    )
    plotted = [(law.x, law.y) for law in laws.UNLOADING_LAWS] + [("rho_max", "ejection_MPa")]
    figure, panels = new_figure(2, 3, panel=(4.6, 3.0))
    for axes, (x, y) in zip(panels, plotted, strict=True):
        axes.plot(tablets[x], tablets[y], "o", color=BLUE)
        axes.set(xlabel=LABELS[x], ylabel=LABELS[y])
        axes.set_visible(not np.isnan(tablets[y]).all())
        for each in fits:
            if each.law.y == y:
                plot_fit(axes, each, color=ORANGE)
                axes.legend()
    page.figure("unloading_laws", figure, "The tablets, and the laws of Gonzalez (2019).")
    if fits:
        page.table("unloading_laws", fit_table(fits), "The window is in density.")
