"""A calibration with pores, for people: first how well it predicts, then how it was made."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from powderpress.calibrate.estimates import COVERAGE, UNITS
from powderpress.calibrate.porous.caveats import LABELS
from powderpress.calibrate.porous.judgement import Errors
from powderpress.calibrate.porous.observations import KINDS
from powderpress.calibrate.porous.results import Results
from powderpress.calibrate.reading_section import add_reading_section
from powderpress.calibrate.regression import level_means
from powderpress.page import BLUE, GREEN, GREY, ORANGE, Cell, Page, Table, new_figure
from powderpress.run import Array
from powderpress.tablets.specimen import particles_in
from powderpress.units import MPA, PERCENT

_AXES = {
    "density": "Relative density under load",
    "density_ejected": "Relative density out of the die",
    "recovery": "Recovery in the die (%)",
    "strength": "Tensile strength (MPa)",
    "die_ratio": "Die pressure over punch pressure",
    "lower_ratio": "Lower over upper punch force",
}
TABLES = ("parameters", "errors", *KINDS)


def write_report(results: Results, folder: Path) -> Path:
    observations = results.solution.fitting.observations
    page = Page(f"Calibration to {observations.all[0].source.name}", folder)
    _verdict(page, results)
    for rows in observations:
        _comparison(page, results, results.errors[rows.kind])
    _parameters(page, results)
    add_reading_section(page, observations.accounts)
    _method(page, results)
    return page.write()


def _verdict(page: Page, results: Results) -> None:
    low, high = np.divide(results.pressure_range, MPA)
    page.paragraph(
        f"How well new simulations predict this powder from {low:.3g} to {high:.3g} MPa, as RMS "
        "errors at a given pressure. Each row was left out of the fit that predicts it, wherever "
        "there are others on both sides of it."
    )
    facts = {}
    for name, errors in results.errors.items():
        is_left_out = np.isfinite(errors.left_out_rms)
        label = LABELS[name].capitalize() + ("" if is_left_out else ", as fitted")
        facts[label] = f"{(errors.left_out_rms if is_left_out else errors.rms) / PERCENT:.1f} %"
    page.facts(facts)
    for warning in results.warnings:
        page.note(warning)


def _comparison(page: Page, results: Results, errors: Errors) -> None:
    rows, unit = errors.rows, KINDS[errors.rows.kind][1]
    pressure = results.pressures_of(rows) / MPA
    page.section(LABELS[rows.kind].capitalize())
    figure, (axes, residuals) = new_figure(2)
    axes.plot(pressure, rows.values / unit, "o", color=BLUE, label="Measured")
    if rows.load_fraction.any():
        axes.plot(pressure, errors.fitted / unit, "+", color=GREEN, label="New beds")
    else:
        _plot_curves(axes, results, rows.kind, pressure * MPA)
    axes.set(xlabel="Pressure (MPa)", ylabel=_AXES[rows.kind])
    axes.legend()
    _plot_errors(residuals, pressure, errors)
    caption = "Right: the error of the new beds, and with a row and its replicates left out."
    page.figure(rows.kind, figure, caption)
    in_unit = {MPA: "MPa", PERCENT: "%"}.get(unit, "-")
    columns = {
        "Pressure (MPa)": pressure,
        f"Measured ({in_unit})": rows.values / unit,
        f"New beds ({in_unit})": errors.fitted / unit,
        f"Left out ({in_unit})": errors.left_out / unit,
    }
    means = {name: level_means(rows.levels, each) for name, each in columns.items()}
    table = Table.of_columns({"Rows": np.bincount(rows.levels), **means})
    page.table(rows.kind, table, f"{_AXES[rows.kind]}, as means over rows of like pressure.")


def _plot_curves(axes: Axes, results: Results, kind: str, measured: Array) -> None:
    solution, unit = results.solution, KINDS[kind][1]
    pressures = np.geomspace(0.95 * measured.min(), 1.05 * measured.max())
    for curves, style, colour, label in (
        (solution.fitting.curves(solution.best), "-", ORANGE, "Fit"),
        (results.check_curves, "--", GREEN, "New beds"),
    ):
        values = solution.check.read(curves[kind], pressures)
        axes.plot(pressures / MPA, values / unit, style, color=colour, label=label)


def _plot_errors(axes: Axes, pressure: Array, errors: Errors) -> None:
    axes.axhline(0, color=GREY, linewidth=1)
    for values, marker, colour, label in (
        (errors.fitted, "o", GREEN, "New beds"),
        (errors.left_out, "x", ORANGE, "Left out"),
    ):
        if np.isfinite(values).any():
            error = (values / errors.measured - 1) / PERCENT
            axes.plot(pressure, error, marker, color=colour, label=label)
    axes.set(xlabel="Pressure (MPa)", ylabel="Model over data, less 1 (%)")
    axes.legend()


def _parameters(page: Page, results: Results) -> None:
    page.section("Parameters")
    page.code(results.pair_coeff)
    rows: list[list[Cell]] = []
    for name, each in results.estimates.items():
        unit, size = UNITS.get(name, ("", 1))
        low, high = np.divide(each.interval, size) if each.interval else (None, None)
        rows.append([name, unit, each.value / size, each.origin, low, high])
    caption = (
        f"An interval is {COVERAGE} standard deviations to each side, from the misfit, the scatter "
        "between beds and what was assumed. cell_fill follows from mu and porosity, and "
        "die_mu is the friction at the die."
    )
    page.table(
        "parameters", Table(["Parameter", "Unit", "Value", "Origin", "From", "To"], rows), caption
    )
    rows = [
        [
            LABELS[name].capitalize(),
            len(each.rows),
            *np.divide([each.rms, each.left_out_rms, each.beyond_rms], PERCENT),
        ]
        for name, each in results.errors.items()
    ]
    headings = ["Error in", "Rows", "As fitted (%)", "Left out (%)", "Ends left out (%)"]
    caption = "RMS errors. The last column shows what to expect one level beyond the data."
    page.table("errors", Table(headings, rows), caption)
    page.section("Assumptions")
    for note in results.notes:
        page.paragraph(note)


def _method(page: Page, results: Results) -> None:
    solution = results.solution
    page.section("Method")
    page.paragraph(
        f"Tablets of {solution.tablets[0].deck.specimen.count} coarse particles stood in for the "
        f"real {particles_in(solution.design):,}, and were corrected for their walls. Fit and "
        f"simulation took turns until they agreed. {len(solution.tablets)} new beds were then "
        "pressed with the final parameters; all errors on this page are theirs."
    )
