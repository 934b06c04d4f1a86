"""The study's tables: ours beside the paper's and the reference's."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from powderpress.analysis import laws
from powderpress.analysis.fits import fit
from powderpress.analysis.measures import LABELS
from powderpress.errors import Missing
from powderpress.page import Cell, Table, show
from powderpress.report.plots import DISTRIBUTIONS
from powderpress.run import Array
from powderpress.study import published
from powderpress.study.design import CHECK_POINTS, FABRIC_POINTS, NUMERICS, POINTS
from powderpress.study.results import Material, Result, Study, fit_unloading

COMPARED = (
    *("coordination", "punch_MPa", "die_MPa", "recovery_percent", "residual_die_MPa"),
    *("Ab_unloaded", "E_tablet_MPa", "nu_tablet"),
)
STAGES = ("compaction", "unloading", "ejection")


def plus_minus(mean: float | Array, spread: float | Array) -> str:
    """To the second digit of the spread, or the fourth of the mean if that comes first."""
    mean, spread = float(mean), float(spread)
    if not spread > 0 or mean == 0:
        return show(mean)
    place = max(math.floor(math.log10(spread)) - 1, math.floor(math.log10(abs(mean))) - 3)
    return f"{mean:.{max(-place, 0)}f} ± {spread:.{max(-place, 0)}f}"


def _parameter(key: str, result: Result) -> float:
    return result.parameters.get(key, np.nan)


def _standard_error(key: str, result: Result) -> float:
    return next((each.errors[key] for each in result.fits if key in each.errors), np.nan)


def _law_parameters() -> Iterator[tuple[str, str, str]]:
    """The law, label and key of each parameter. A shared one goes with its first law."""
    seen = set()
    for law in laws.PAPER_LAWS:
        for key, label in law.labels.items():
            if key not in seen:
                seen.add(key)
                yield law.name, label, key


def _reference_parameters(material: Material) -> dict[str, float]:
    """At our points. It has too few coordination numbers to fit, so its pressure takes our ρc."""
    chosen = np.isin(POINTS, list(material.first.branches))
    tablets = {k: v[chosen] for k, v in published.reference_tablets(material.number).items()}
    fits = fit_unloading(tablets)
    onset, _ = material.over_beds(partial(_parameter, "rho_z"))
    if np.isfinite(onset):
        with suppress(Missing):
            fits.append(fit(laws.PUNCH_PRESSURE, tablets, {"rho_z": float(onset)}))
    return {key: each.values[key] for each in fits for key in each.errors}


def fitted_laws(material: Material) -> Table:
    paper, reference = published.paper_parameters(material.number), _reference_parameters(material)
    rows: list[list[Cell]] = []
    for law, label, key in _law_parameters():
        ours = plus_minus(*material.over_beds(partial(_parameter, key)))
        error, _ = material.over_beds(partial(_standard_error, key))
        rows.append([law, label, paper.get(key), ours, float(f"{error:.2g}"), reference.get(key)])
    return Table(["Law", "Parameter", "Paper", "Ours", "Standard error", "Reference"], rows)


def measured_values(material: Material) -> Table:
    reference = published.reference_tablets(material.number)
    paper = published.predict(published.paper_parameters(material.number), reference["rho_max"])
    rows: list[list[Cell]] = []
    for key in COMPARED:
        for point in material.points_among(CHECK_POINTS):
            mean, spread = material.over_beds(partial(Result.at, point=point, key=key))
            theirs, density = reference[key][POINTS.index(point)], material.first.case.bed.density
            rows.append(
                [
                    *(LABELS[key], f"{density(point):.4f}", paper[key][POINTS.index(point)]),
                    *(plus_minus(mean, spread), theirs, round(100 * (mean / theirs - 1), 1)),
                ]
            )
    header = ["Quantity", "Peak density", "Paper's law", "Ours", "Reference"]
    return Table([*header, "Ours over reference (%)"], rows)


def every_tablet(study: Study) -> Table:
    results = [bed for material in study.materials for bed in material.beds]
    keys = [key for key in LABELS if not np.isnan(results[0].tablets[key]).all()]
    rows: list[list[Cell]] = [
        [result.case.name, point, *(result.at(point, key) for key in keys)]
        for result in [*results, *study.variations]
        for point in result.branches
    ]
    return Table(["Case", "Point", *(LABELS[key] for key in keys)], rows)


def _fabric(point: int, stage: str, key: str, result: Result) -> Array:
    return np.array(result.snapshots(point)[stage].fabric[key])


def fabric(material: Material) -> Table:
    points = material.points_among(FABRIC_POINTS)
    if not points:
        raise Missing(f"it needs one of the unloading points {FABRIC_POINTS}")
    rows: list[list[Cell]] = []
    for key, _, title in DISTRIBUTIONS:
        for point in points:
            for stage in STAGES:
                state = [title, f"{material.first.case.bed.density(point):.4f}", stage]
                mean, spread = material.over_beds(partial(_fabric, point, stage, key))
                rows.append([*state, "ours", *map(_coefficient, mean, spread)])
                for source, values in (
                    ("paper", published.paper_fabric(material.number, point, key, stage)),
                    ("reference", published.reference_fabric(material.number, point, key, stage)),
                ):
                    if np.isfinite(values[0]):
                        rows.append([*state, source, *map(_coefficient, values)])
    return Table(["Distribution", "Peak density", "After", "Source", "c2", "c4", "c6", "c8"], rows)


def _coefficient(mean: float, spread: float = np.nan) -> str:
    text = show(mean) if np.isnan(mean) else f"{mean:.2f}"
    return text if np.isnan(spread) else f"{text} ± {spread:.2f}"


def _variants(study: Study) -> tuple[list[str], list[Result], list[Result]]:
    """Headings, the first bed and its variations, and all the beds, each at the same points."""
    if not study.variations:
        raise Missing("no variation of load step or tolerance was chosen")
    points = list(study.variations[0].branches)
    beds = [bed.only(points) for bed in study.materials[0].beds]
    results = [beds[0], *study.variations]
    return [NUMERICS[each.case.numerics].label for each in results], results, beds


def _spread(values: Sequence[float]) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan


def varied_values(study: Study) -> Table:
    (standard, *headings), (base, *varied), beds = _variants(study)
    rows: list[list[Cell]] = []
    for key in COMPARED:
        for point in base.branches:
            value = base.at(point, key)
            changes = [each.at(point, key) - value for each in varied]
            changes.append(_spread([bed.at(point, key) for bed in beds]))
            percents = [round(100 * change / value, 1) for change in changes]
            rows.append([LABELS[key], f"{base.case.bed.density(point):.4f}", value, *percents])
    headings = [f"{heading} (%)" for heading in [*headings, "Spread of beds"]]
    return Table(["Quantity", "Peak density", standard, *headings], rows)


def varied_laws(study: Study) -> Table:
    headings, results, beds = _variants(study)
    rows: list[list[Cell]] = []
    for _, label, key in _law_parameters():
        spread = _spread([_parameter(key, bed) for bed in beds])
        rows.append([label, *(_parameter(key, each) for each in results), float(f"{spread:.2g}")])
    return Table(["Parameter", *headings, "Spread of beds"], rows)


def varied_fabric(study: Study) -> Table:
    (_, *headings), (base, *varied), beds = _variants(study)
    states = [(p, stage) for p in FABRIC_POINTS if p in base.branches for stage in STAGES]
    if not states:
        raise Missing(f"it needs one of the unloading points {FABRIC_POINTS}")

    def coefficients(key: str, result: Result) -> Array:
        return np.concatenate([_fabric(point, stage, key, result) for point, stage in states])

    rows: list[list[Cell]] = []
    for key, _, title in DISTRIBUTIONS:
        changes = [np.abs(coefficients(key, each) - coefficients(key, base)) for each in varied]
        _, spread = Material(0, beds).over_beds(partial(coefficients, key))
        rows.append([title, *(round(float(each.max()), 2) for each in [*changes, spread])])
    return Table(["Distribution", *headings, "Spread of beds"], rows)
