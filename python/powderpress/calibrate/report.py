"""A calibration for people: first how well it predicts, then how it was made."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from powderpress.calibrate import format_1, strength_report
from powderpress.calibrate.estimates import COVERAGE, SOURCES, Estimate
from powderpress.calibrate.judgement import Errors
from powderpress.calibrate.kinds import KINDS, PRESSURE, Kind
from powderpress.calibrate.levels import level_means
from powderpress.calibrate.observations import Observed
from powderpress.calibrate.results import Results
from powderpress.page import BLUE, GREEN, GREY, ORANGE, Cell, Fact, Page, Table, new_figure
from powderpress.run import Array
from powderpress.tablets.specimen import particles_in
from powderpress.units import MPA, PERCENT

TABLES = ("parameters", "errors", strength_report.FILE, PRESSURE.name, *KINDS)


def write_report(results: Results, folder: Path) -> Path:
    observations = results.solution.fitting.observations
    page = Page(f"Calibration to {observations.all[0].source.name}", folder)
    _verdict(page, results)
    for rows in observations:
        _comparison(page, results, results.errors[rows.kind])
        for errors in results.errors.values():
            if errors.rows is rows:
                _tabulate(page, errors, results.pressures_of(rows))
    if results.best_estimate:
        strength_report.section(page, results, results.best_estimate)
    parameters = _parameters(page, results)
    _errors(page, results)
    _reading(page, results)
    _method(page, results)
    written = page.write()
    if results.solution.law.fit_format == 1:
        format_1.write_files(results, parameters, folder)
    return written


def _verdict(page: Page, results: Results) -> None:
    page.paragraph(
        f"How well new simulations predict this powder {results.range_shown}, as RMS "
        "errors. Each row was left out of the fit that predicts it, wherever there are "
        "others on both sides of it."
    )
    facts = []
    for errors in results.errors.values():
        is_left_out = np.isfinite(errors.left_out_rms)
        label = errors.kind.label.capitalize() + ("" if is_left_out else ", as fitted")
        error = errors.left_out_rms if is_left_out else errors.rms
        facts.append(Fact(label, f"{error / PERCENT:.1f} %", "The simulation alone"))
    if results.best_estimate:
        facts += strength_report.headlines(results.best_estimate)
    page.headline(facts)
    for warning in results.warnings:
        page.note(warning)


def _comparison(page: Page, results: Results, errors: Errors) -> None:
    kind, pressure = errors.kind, results.pressures_of(errors.rows)
    page.section(kind.label.capitalize())
    figure, (axes, residuals) = new_figure(2)
    _plot_rows(axes, results, errors.rows)
    if errors.rows.load_fraction.any():
        axes.plot(pressure / MPA, errors.fitted / kind.unit[1], "+", color=GREEN, label="New beds")
    else:
        _plot_curves(axes, results, kind, pressure)
    axes.set(xlabel="Pressure (MPa)", ylabel=kind.axis)
    axes.legend()
    _plot_errors(residuals, pressure / MPA, errors)
    caption = "Right: the error of the new beds, and with a row and its replicates left out."
    page.figure(kind.name, figure, caption)


def _plot_rows(axes: Axes, results: Results, rows: Observed) -> None:
    size = KINDS[rows.kind].unit[1]
    axes.plot(
        results.pressures_of(rows) / MPA, rows.values / size, "o", color=BLUE, label="Measured"
    )
    for other in results.solution.fitting.observations.outside:
        if other.kind == rows.kind and len(other):
            points = results.pressures_of(other) / MPA, other.values / size
            axes.plot(*points, "o", color=GREY, mfc="none", label="Outside the window")


def _plot_curves(axes: Axes, results: Results, kind: Kind, measured: Array) -> None:
    pressures = np.geomspace(0.95 * measured.min(), 1.05 * measured.max())
    for curves, style, colour, label in (
        (results.fitted_curves, "-", ORANGE, "Fit"),
        (results.check_curves, "--", GREEN, "New beds"),
    ):
        values = results.solution.check.read(curves[kind.name], pressures)
        axes.plot(pressures / MPA, values / kind.unit[1], style, color=colour, label=label)


def _tabulate(page: Page, errors: Errors, pressure: Array) -> None:
    kind, rows, (unit, size) = errors.kind, errors.rows, errors.kind.unit
    at = (
        {"Relative density": rows.values}
        if kind is PRESSURE
        else {"Pressure (MPa)": pressure / MPA}
    )
    columns = at | {
        f"Measured ({unit})": errors.measured / size,
        f"New beds ({unit})": errors.fitted / size,
        f"Left out ({unit})": errors.left_out / size,
    }
    means = {name: level_means(rows.levels, each) for name, each in columns.items()}
    table = Table.of_columns({"Rows": np.bincount(rows.levels), **means})
    page.table(kind.name, table, f"{kind.axis}, as means over rows of like pressure.")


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


def _parameters(page: Page, results: Results) -> Table:
    page.section("Parameters")
    page.code(results.pair_coeff)
    rows: list[list[Cell]] = [[name, *_cells(each)] for name, each in results.estimates.items()]
    headings = ["Parameter", "Unit", "Value", "Origin", "From", "To"]
    headings += [f"From {source} (%)" for source in SOURCES]
    caption = (
        f"An interval is {COVERAGE} standard deviations to each side. The last columns are the "
        "parts of one: from the data, from the scatter between beds, and "
        "from the correction for their walls. die_mu is the friction at the die."
    )
    table = Table(headings, rows)
    page.table("parameters", table, caption)
    for remark in results.on_flow_stress:
        page.paragraph(remark)
    return table


def _cells(estimate: Estimate) -> list[Cell]:
    (unit, size), value, deviations = estimate.unit, estimate.value, estimate.deviations
    ends = np.divide(estimate.interval, size) if estimate.interval else (None, None)
    shares = [
        round(deviations[source] / value / PERCENT, 1) if estimate.origin == "fitted" else None
        for source in SOURCES
    ]
    return [unit, value / size, estimate.origin, *ends, *shares]


def _errors(page: Page, results: Results) -> None:
    rows = [
        [
            each.kind.label.capitalize(),
            len(each.rows),
            *np.divide([each.rms, each.left_out_rms, each.beyond_rms], PERCENT),
        ]
        for each in results.errors.values()
    ]
    headings = ["Error in", "Rows", "As fitted (%)", "Left out (%)", "Ends left out (%)"]
    caption = "RMS errors. The last column shows what to expect one level beyond the data."
    page.table("errors", Table(headings, rows), caption)
    page.section("Assumptions")
    for note in results.notes:
        page.paragraph(note)


def _reading(page: Page, results: Results) -> None:
    page.section("What was read")
    for account in results.solution.fitting.observations.accounts:
        rows = [[what.capitalize(), origin] for what, origin in account.entries()]
        caption = f"{account.source.name}, {account.extent}."
        page.listing(Table(["Quantity", "Taken from"], rows), caption)


def _method(page: Page, results: Results) -> None:
    solution = results.solution
    page.section("Method")
    page.paragraph(
        f"Tablets of {solution.specimen.count} coarse particles represented the "
        f"real {particles_in(solution.design):,}, and were corrected for their walls. Fit and "
        f"simulation took turns until they agreed. {len(solution.tablets)} new beds were then "
        "pressed with the final parameters; all errors on this page are theirs. Their strength "
        f"is that of press/epb {solution.design.test}."
    )
