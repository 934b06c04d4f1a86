"""The best estimate of strength, beside the simulation and the spreadsheet."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from powderpress.calibrate.best_estimate import BestEstimate
from powderpress.calibrate.estimates import COVERAGE
from powderpress.calibrate.results import Results
from powderpress.page import BLUE, GREEN, GREY, ORANGE, Cell, Fact, Page, Table, new_figure
from powderpress.units import MPA, PERCENT

FILE = "best_strength"


def headlines(best: BestEstimate) -> Iterator[Fact]:
    if name := best.best_of_spreadsheet:
        for label, score, method in (
            ("Tensile strength, best estimate", best.score, best.method),
            ("Tensile strength, by a spreadsheet", best.scores[name], name),
        ):
            yield Fact(label, f"{score.left_out_rms / PERCENT:.1f} %", method)


def section(page: Page, results: Results, best: BestEstimate) -> None:
    page.section("Best estimate of the strength")
    page.paragraph(
        f"{best.method}: this is what a prediction gives for the measured tablet. For another "
        "shape, size, pre-compression or blend, the simulation carries the difference."
    )
    caption = f"The band is {COVERAGE} standard deviations to each side of the best estimate."
    page.figure(FILE, _draw(results, best), caption)
    rows: list[list[Cell]] = [
        [
            name,
            *np.divide([score.left_out_rms, score.beyond_rms], PERCENT),
            "yes" if name == best.method else "",
        ]
        for name, score in best.scores.items()
    ]
    caption = (
        "RMS errors of the mean at each level. The way is chosen by these, and by how well it "
        "meets the two ends. So its figure is somewhat hopeful; the band allows for that."
    )
    headings = ["Strength by", "Left out (%)", "Ends left out (%)", "Chosen"]
    page.table(FILE, Table(headings, rows), caption)


def _draw(results: Results, best: BestEstimate) -> Figure:
    (tablets, strength), levels = results.strength_curve(best), best.levels
    is_near = (tablets.pressure > 0.8 * levels.pressure[0]) & (
        tablets.pressure < 1.2 * levels.pressure[-1]
    )
    tablets, strength = tablets.rows(is_near), strength[is_near] / MPA
    pressure, reach = tablets.pressure / MPA, np.exp(COVERAGE * best.deviation(tablets.pressure))
    figure, (axes,) = new_figure()
    axes.fill_between(pressure, strength / reach, strength * reach, color=ORANGE, alpha=0.15, lw=0)
    axes.plot(pressure, strength, color=ORANGE, label="Best estimate")
    axes.plot(pressure, tablets.simulated / MPA, "--", color=GREEN, label="Simulation alone")
    if name := best.best_of_spreadsheet:
        line = best.spreadsheet[name](levels, tablets) / MPA
        axes.plot(pressure, line, ":", color=GREY, label=name)
    axes.plot(levels.pressure / MPA, levels.measured / MPA, "o", color=BLUE, label="Measured")
    axes.set(xlabel="Pressure (MPa)", ylabel="Tensile strength (MPa)")
    axes.legend()
    return figure
