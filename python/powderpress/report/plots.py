"""Ways of drawing that several figures share."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial import legendre

from powderpress.analysis.fits import Fit
from powderpress.page import BLUE, GREEN, GREY, ORANGE, PINK, SKY, YELLOW, Cell, Table, literal
from powderpress.run import Array, Snapshot, Steps
from powderpress.units import MPA

STAGE_COLOURS = {"compaction": BLUE, "unloading": ORANGE, "ejection": GREEN, "diametral": PINK}

# The key in a snapshot's fabric, its column in the bins, and its title.
DISTRIBUTIONS = (
    ("force", 2, "Mean contact force"),
    ("normals", 1, "Normals per solid angle"),
    ("normals_per_angle", 3, "Normals per unit angle"),
)


def plot_by_stage(
    axes: Axes, steps: Steps, x: Array, y: Array, style: str = "-", joined: bool = True
) -> None:
    """Each stage in its colour. A joined stage begins at the last point of the one before."""
    spare = cycle((SKY, YELLOW, GREY))
    for stage in steps.stage_names():
        shown = steps.stages == stage
        if joined:
            shown[:-1] |= shown[1:]
        colour = STAGE_COLOURS.get(stage) or next(spare)
        axes.plot(x, np.where(shown, y, np.nan), style, color=colour, label=literal(stage))


def plot_pressures(axes: Axes, steps: Steps, labelled: bool = True, **style: Any) -> None:
    for column, label, colour in (
        ("upper_pressure", "Upper punch", BLUE),
        ("die_pressure", "Die wall", ORANGE),
    ):
        if steps.has(column):
            line = {"color": colour, "label": label if labelled else None} | style
            axes.plot(steps["relative_density"], steps[column] / MPA, **line)
    axes.set(xlabel="Relative density in the die", ylabel="Pressure (MPa)")


def plot_fit(axes: Axes, fit: Fit, **style: Any) -> None:
    x = np.linspace(fit.x.min(), fit.x.max(), 100)
    axes.plot(x, fit(x), **({"color": ORANGE, "label": fit.law.formula} | style))


def fit_table(fits: Iterable[Fit]) -> Table:
    rows: list[list[Cell]] = [
        [
            *(fit.law.name, fit.law.labels[key], fit.values[key], error),
            *(fit.x.min(), fit.x.max(), len(fit.x), fit.rms),
        ]
        for fit in fits
        for key, error in fit.errors.items()
    ]
    header = ["Law", "Parameter", "Value", "Standard error", "From", "To", "Points", "RMS error"]
    return Table(header, rows)


def plot_force_histograms(axes: Axes, snapshots: Mapping[str, Snapshot]) -> None:
    forces = {stage: s.contacts["P"][s.contacts["P"] != 0] for stage, s in snapshots.items()}
    edges = np.histogram_bin_edges(np.concatenate(list(forces.values())), 60)
    for stage, force in forces.items():
        counts, _ = np.histogram(force, edges)
        axes.stairs(counts, edges, color=STAGE_COLOURS[stage], fill=True, alpha=0.15)
        axes.stairs(counts, edges, color=STAGE_COLOURS[stage], lw=1.4, label=f"after {stage}")
    axes.set(xlabel="Contact force (N), compression positive", ylabel="Contacts")


def plot_expansion(axes: Axes, coefficients: Iterable[float], **style: Any) -> None:
    """1 + c2 P2 + c4 P4 + c6 P6 + c8 P8, in the cosine of the angle from the axis."""
    degrees = np.linspace(0, 90, 91)
    series = np.zeros(9)
    series[::2] = [1, *coefficients]
    axes.plot(degrees, legendre.legval(np.cos(np.radians(degrees)), series), **style)


def plot_fabric(panels: Iterable[Axes], snapshots: Mapping[str, Snapshot]) -> None:
    """A panel for each of DISTRIBUTIONS: bins as dots, and the expansion as a line."""
    for axes, (key, column, title) in zip(panels, DISTRIBUTIONS, strict=True):
        for stage, snapshot in snapshots.items():
            bins = np.array(snapshot.fabric["bins"])
            degrees, values = bins[:, 0], bins[:, column]
            if key == "normals_per_angle" and values.any():  # to the expansion's mean of 1
                values = values / np.average(values, weights=np.sin(np.radians(degrees)))
            colour = STAGE_COLOURS[stage]
            axes.plot(degrees, values, "o", color=colour, markersize=3)
            plot_expansion(axes, snapshot.fabric[key], color=colour, label=f"after {stage}")
        axes.set(title=title, xlabel="Angle from the axis (°)", xticks=range(0, 91, 15))
        axes.set_ylabel("Value over its mean")
        axes.set_ylim(bottom=0)
