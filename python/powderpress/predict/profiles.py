"""The four profiles of USP <1062>, and Heckel's plot."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from powderpress.fit_file import Fit
from powderpress.page import COLOURS, GREY, literal, new_figure
from powderpress.predict.outcome import Outcome
from powderpress.predict.prediction import HEADINGS, Prediction, Row
from powderpress.run import Array
from powderpress.tablets.design import Design
from powderpress.units import KN, MPA

Columns = Mapping[str, Array]

_MARKERS = "s^Dv<>p"
_LABELS = HEADINGS | {"heckel": "ln(1 / porosity) under load"}
_DENSEST = 0.998  # beyond it Heckel's logarithm shows only the error in the true density
_BEYOND = 1.6  # by which measured pressures may pass the predicted ones, and still be drawn


@dataclass(frozen=True)
class _Profile:
    title: str
    x: str
    y: str


_PROFILES = (
    _Profile("Tabletability", "pressure_MPa", "strength_MPa"),
    _Profile("Compressibility", "pressure_MPa", "density_ejected"),
    _Profile("Compactibility", "density_ejected", "strength_MPa"),
    _Profile("Manufacturability", "force_kN", "breaking_force_N"),
    _Profile("Heckel", "pressure_MPa", "heckel"),
)


def draw_profiles(prediction: Prediction) -> Figure:
    figure, panels = new_figure(2, 3)
    legend = []
    for k, outcome in enumerate(prediction.outcomes):
        colour = _colour(k, len(prediction.outcomes))
        _draw_blend(panels, outcome, prediction.rows_of_blend(k), colour)
        label = literal(prediction.describe(outcome))
        legend.append(Line2D([], [], color=colour, marker="o", label=label))
    fits = {fit.folder: fit for each in prediction.outcomes for fit in each.blend.fits()}
    for k, fit in enumerate(each for each in fits.values() if each.measurements):
        style: dict[str, Any] = {"marker": _MARKERS[k % len(_MARKERS)], "color": GREY}
        style |= {"mfc": "none", "linestyle": ""}
        for columns in _measured(fit, prediction):
            _draw(panels, columns, style)
        legend.append(
            Line2D([], [], label=literal(f"{prediction.names[fit.folder]}, measured"), **style)
        )
    for axes, profile in zip(panels, _PROFILES, strict=False):
        axes.set(title=profile.title, xlabel=_LABELS[profile.x], ylabel=_LABELS[profile.y])
        if profile.x != "density_ejected":
            axes.set_xlim(left=0)
        if profile.y != "density_ejected":
            axes.set_ylim(bottom=0)
    panels[-1].axis("off")
    panels[-1].legend(handles=legend, loc="center")
    return figure


def _colour(index: int, count: int) -> Any:
    return (
        COLOURS[index] if count <= len(COLOURS) else colormaps["viridis"](0.9 * index / (count - 1))
    )


def _draw_blend(panels: Sequence[Axes], outcome: Outcome, rows: Sequence[Row], colour: Any) -> None:
    low, high = outcome.pressure_range
    curve = outcome.at(np.geomspace(low, high, 40))
    _draw(panels[:-2], curve, {"color": colour})
    start = min(tablet.pressures[0] for tablet in outcome.series.tablets if len(tablet.pressures))
    _draw(panels[-2:-1], _with_heckel(outcome.at(np.geomspace(start, high))), {"color": colour}, -1)
    points = _with_heckel({name: np.array([row[name] for row in rows]) for name in rows[0]})
    for axes, profile in zip(panels, _PROFILES, strict=False):
        errors = points.get(f"{profile.y}_sd")
        axes.errorbar(points[profile.x], points[profile.y], errors, fmt="o", color=colour, lw=1)


def _draw(panels: Sequence[Axes], columns: Columns, style: dict[str, Any], first: int = 0) -> None:
    for axes, profile in zip(panels, _PROFILES[first:], strict=False):
        if profile.x in columns and profile.y in columns:
            axes.plot(columns[profile.x], columns[profile.y], **style)


def _with_heckel(columns: Columns) -> Columns:
    density = columns["density_in_die"]
    return {**columns, "heckel": -np.log(np.where(density < _DENSEST, 1 - density, np.nan))}


def _measured(fit: Fit, prediction: Prediction) -> Iterator[Columns]:
    highest = _BEYOND * max(each.pressure_range[1] for each in prediction.outcomes)
    for kind, points in fit.measurements.items():
        pressure = np.where(points.pressure < highest, points.pressure, np.nan)
        if kind == "density":
            yield _with_heckel({"pressure_MPa": pressure / MPA, "density_in_die": points.values})
        elif kind == "density_ejected":
            yield {"pressure_MPa": pressure / MPA, "density_ejected": points.values}
        elif kind == "strength":
            yield {"pressure_MPa": pressure / MPA, "strength_MPa": points.values / MPA}
            yield {"density_ejected": points.density_ejected, "strength_MPa": points.values / MPA}
            for design in _pure_tablets(fit, prediction):
                section = design.force_per_strength(
                    design.band(points.density_ejected), design.diameter
                )
                force = pressure * design.area / KN
                yield {"force_kN": force, "breaking_force_N": section * points.values}


def _pure_tablets(fit: Fit, prediction: Prediction) -> list[Design]:
    """Measured strengths give breaking forces only for a tablet of that powder alone."""
    pure = (
        each
        for each in prediction.outcomes
        if {f.folder for f in each.blend.fits()} == {fit.folder}
    )
    return [each.design for each in pure][:1]
