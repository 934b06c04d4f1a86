"""The study's figures. Most have a panel for each material."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from powderpress.analysis.fits import Law
from powderpress.analysis.measures import LABELS
from powderpress.errors import Missing
from powderpress.page import BLUE, GREY, ORANGE, new_figure
from powderpress.report import pictures, plots
from powderpress.run import Array, Columns, Steps
from powderpress.study import published
from powderpress.study.design import FABRIC_POINTS, HISTOGRAM_POINTS, PICTURE_POINTS, POINTS
from powderpress.study.results import Material, Result, Study
from powderpress.units import KN

Panel = Callable[[Axes, Material], None]


def by_material(study: Study, *panels: Panel) -> Figure:
    """A row for each panel, and a column for each material."""
    count = len(study.materials)
    figure, grid = new_figure(count, len(panels), panel=(4.6, 3.2))
    explained: set[str] = set()
    for row, draw in enumerate(panels):
        for axes, material in zip(grid[row * count :], study.materials, strict=False):
            draw(axes, material)
            axes.set_title(material.title)
        labels = grid[row * count].get_legend_handles_labels()[1]
        if not explained.issuperset(labels):
            grid[row * count].legend()
            explained.update(labels)
    return figure


def _our_curves(material: Material) -> Columns:
    """The mean over beds of what their fitted laws give."""
    curves = [published.predict(bed.parameters, _densities(material)) for bed in material.beds]
    return {key: np.mean([each[key] for each in curves], axis=0) for key in LABELS}


def _paper_curves(material: Material) -> Columns:
    return published.predict(published.paper_parameters(material.number), _densities(material))


def _densities(material: Material) -> Array:
    bed = material.first.case.bed
    return np.linspace(bed.density(POINTS[0]), bed.density(POINTS[-1]), 80)


def _compare(x: str, y: str, axes: Axes, material: Material) -> None:
    beds = {key: np.concatenate([bed.tablets[key] for bed in material.beds]) for key in (x, y)}
    for data, label, style in (
        (beds, "Our beds", {"color": BLUE, "marker": "o", "linestyle": "", "alpha": 0.6}),
        (_our_curves(material), "Our fit", {"color": BLUE, "linewidth": 1}),
        (published.reference_tablets(material.number), "Reference", _CROSSES),
        (_paper_curves(material), "Paper's fit", {"color": ORANGE, "linestyle": "--"}),
    ):
        if np.isfinite(data[x] + data[y]).any():
            axes.plot(data[x], data[y], label=label, **style)
    axes.set(xlabel=LABELS[x], ylabel=LABELS[y])


_CROSSES = {"color": "black", "marker": "x", "linestyle": "", "markersize": 5}


def comparison(y: str, x: str = "rho_max") -> Panel:
    return partial(_compare, x, y)


def coordination(axes: Axes, material: Material) -> None:
    for number, bed in enumerate(material.beds):
        steps = bed.loading.loading
        label = None if number else "Every load step"
        axes.plot(steps["relative_density"], steps["coordination"], ".", c=GREY, ms=2, label=label)
    _compare("rho_max", "coordination", axes, material)


def pressure_cycles(axes: Axes, material: Material) -> None:
    plots.plot_pressures(axes, material.first.loading.loading)
    for branch in material.first.branches.values():
        plots.plot_pressures(axes, branch.in_die, labelled=False, linewidth=0.8)


def _through_stages(axes: Axes, result: Result, value: Callable[[Steps], Array]) -> None:
    for cycle in (result.loading, *result.branches.values()):
        steps = cycle.run.steps
        plots.plot_by_stage(axes, steps, steps["step"], value(steps))
    labelled = set()
    for line in axes.lines:
        line.set_linewidth(1.1)
        if line.get_label() in labelled:
            line.set_label(None)
        labelled.add(line.get_label())
    axes.set_xlabel("Step")


def punch_force(axes: Axes, material: Material) -> None:
    def force(steps: Steps) -> Array:
        is_ejecting = steps.stages == "ejection"
        # The force to eject is greatest at the start, and falls as the die is released.
        return np.where(is_ejecting, np.roll(steps["ejection_force"], 1), steps["upper_force"]) / KN

    _through_stages(axes, material.first, force)
    axes.set_ylabel("Punch force (kN)")


def bonding_history(axes: Axes, material: Material) -> None:
    _through_stages(axes, material.first, lambda steps: steps["bonding_surface"])
    axes.set_ylabel("Bonding surface")


def process_chart(study: Study) -> Figure:
    figure, (stiffness, ejection) = new_figure(2, panel=(4.6, 3.8), sharey=True)
    for material, colour in zip(study.materials, (BLUE, ORANGE), strict=False):
        for curves, source, style in (
            (_our_curves(material), "ours", "-"),
            (_paper_curves(material), "paper", "--"),
        ):
            for axes, key in ((stiffness, "punch_MPa"), (ejection, "ejection_MPa")):
                label = f"{material.title}, {source}"
                axes.loglog(curves[key], curves["E_tablet_MPa"], style, color=colour, label=label)
                axes.set(xlabel=LABELS[key], ylabel=LABELS["E_tablet_MPa"])
    for axis in (stiffness.xaxis, stiffness.yaxis, ejection.xaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    stiffness.legend()
    return figure


def _points(material: Material, wanted: Sequence[int]) -> list[int]:
    if points := material.points_among(wanted):
        return points
    raise Missing(f"it needs one of the unloading points {tuple(wanted)}")


def _density(result: Result, point: int) -> str:
    return f"ρ = {result.case.bed.density(point):.4f}"


def force_histograms(material: Material) -> Figure:
    points = _points(material, HISTOGRAM_POINTS)
    figure, panels = new_figure(len(points), panel=(3.3, 3.2))
    for axes, point in zip(panels, points, strict=True):
        plots.plot_force_histograms(axes, material.first.snapshots(point))
        axes.set(title=_density(material.first, point), xlabel="Contact force (N)")
    panels[-1].legend()
    return figure


def fabric(material: Material) -> Figure:
    points = _points(material, FABRIC_POINTS)
    figure, grid = new_figure(3, len(points), panel=(3.3, 3.1))
    for row, point in enumerate(points):
        panels = grid[3 * row : 3 * row + 3]
        snapshots = material.first.snapshots(point)
        for axes, (key, _, _) in zip(panels, plots.DISTRIBUTIONS, strict=True):
            for stage in snapshots:
                paper = published.paper_fabric(material.number, point, key, stage)
                plots.plot_expansion(axes, paper, color=plots.STAGE_COLOURS[stage], ls="--", lw=1)
        plots.plot_fabric(panels, snapshots)
        panels[0].set_ylabel(f"{_density(material.first, point)}\n{panels[0].get_ylabel()}")
    grid[2].legend()
    return figure


def beds(result: Result) -> Figure:
    figure, panels = new_figure(2, panel=(4.9, 4.4))
    for axes, point in zip(panels, (PICTURE_POINTS[0], PICTURE_POINTS[-1]), strict=True):
        pictures.draw_bed(axes, result.loading_snapshot(point), result.loading.run.steps, 600)
        axes.set_title(_density(result, point))
    return figure


def force_network(material: Material) -> Figure:
    point = _points(material, HISTOGRAM_POINTS)[-1]
    return pictures.draw_force_networks(material.first.snapshots(point))


def one_particle(result: Result) -> Figure:
    """The particle that ends nearest the middle of the bed."""
    snapshots = [result.loading_snapshot(point) for point in PICTURE_POINTS]
    centres = snapshots[-1].centres
    middle = np.argmin(np.linalg.norm(centres - centres.mean(axis=0), axis=1))
    particle = snapshots[-1].particles["id"][middle]
    figure, panels = new_figure(4, 2, panel=(2.0, 2.1))
    for axes, point, snapshot in zip(panels, PICTURE_POINTS, snapshots, strict=True):
        pictures.draw_particle(axes, snapshot, result.loading.run.steps, particle)
        axes.set_title(_density(result, point))
    return figure


def law_caption(*shown: Law) -> str:
    return " ".join(f"{law.name}: {law.formula}." for law in shown)
