"""A calibration for people: the data, the fit and the residuals on one page, led by its errors."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from powderpress.calibrate.calibration import Calibration
from powderpress.calibrate.caveats import strength_error_by_pressure, warnings_of
from powderpress.calibrate.estimates import COVERAGE, UNITS, Estimate
from powderpress.calibrate.reading_section import add_reading_section
from powderpress.calibrate.regression import Comparison, level_means
from powderpress.calibrate.results import Results
from powderpress.calibrate.strength import StrengthFit
from powderpress.page import BLUE, GREEN, GREY, ORANGE, PINK, Cell, Fact, Page, Table, new_figure
from powderpress.tables.press import Measurements
from powderpress.units import MPA, PERCENT

_SOURCES = ("data", "beds", "walls")
_RESIDUALS = (
    "Right: the model's error on each row, and its error when that row and its replicates are "
    "left out of the fit."
)


def write_report(results: Results, folder: Path) -> Path:
    calibration = results.calibration
    page = Page(f"Calibration to {calibration.data.loading.source.name}", folder)
    _verdict(page, results)
    _pressure(page, results)
    if calibration.fits.stiffness:
        _recovery(page, calibration.fits.stiffness.comparison)
    if calibration.fits.strength and calibration.data.strength:
        _strength(page, calibration, calibration.fits.strength, calibration.data.strength)
    _parameters(page, results)
    _errors(page, results)
    add_reading_section(page, calibration.data.accounts)
    _method(page, calibration)
    return page.write()


def _verdict(page: Page, results: Results) -> None:
    page.paragraph(
        f"How well the fit predicts this powder at relative densities from {results.window_shown}, "
        "as RMS errors."
    )
    facts = []
    for name, errors in results.errors.items():
        is_left_out = errors["left_out_rms"] is not None
        error = errors["left_out_rms" if is_left_out else "rms"] / PERCENT
        remark = "on rows left out of the fit" if is_left_out else "as fitted; too few rows to test"
        facts.append(Fact(f"{name.capitalize()} at a given density", f"{error:.1f} %", remark))
    if (error := strength_error_by_pressure(results.calibration)) is not None:
        facts.append(Fact("Strength at a given pressure", f"{error / PERCENT:.1f} %", "not fitted"))
    page.headline(facts)
    for warning in warnings_of(results.calibration):
        page.note(warning)


def _parameters(page: Page, results: Results) -> None:
    page.section("Parameters")
    page.code(results.pair_coeff)
    estimates = results.estimates.values()
    rows = [[each.name, str(each), each.origin, each.range_shown] for each in estimates]
    caption = (
        f"An interval is {COVERAGE} standard deviations to each side; what is assumed counts as "
        "exact. parameters.csv adds the deviation from the residuals, the beds and the walls."
    )
    page.listing(Table(["Parameter", "Value", "Origin", "Interval"], rows), caption)
    header = ["Parameter", "Value", "Origin", *(f"From {source} (%)" for source in _SOURCES)]
    header += ["Interval from", "Interval to", "Unit"]
    Table(header, [*map(_as_numbers, estimates)]).write_csv(page.folder / "parameters.csv")
    page.paragraph(results.flow_stress_shown)


def _as_numbers(estimate: Estimate) -> list[Cell]:
    unit, size = UNITS.get(estimate.name, ("", 1))
    interval = np.divide(estimate.interval, size) if estimate.interval else (None, None)
    deviations = (_rounded_percent(estimate.deviations.get(source)) for source in _SOURCES)
    return [estimate.name, estimate.value / size, estimate.origin, *deviations, *interval, unit]


def _errors(page: Page, results: Results) -> None:
    rows: list[list[Cell]] = [
        [name, errors.pop("rows"), *map(_rounded_percent, errors.values())]
        for name, errors in ((name, dict(each)) for name, each in results.errors.items())
    ]
    header = ["Error in", "Rows", "RMS (%)", "Largest (%)"]
    header += ["Left out: RMS (%)", "Left out: largest (%)"]
    page.table("errors", Table(header, rows), "Within the window.")
    page.section("Assumptions and caveats")
    warnings = warnings_of(results.calibration)
    for caveat in results.caveats:
        if caveat not in warnings:
            page.paragraph(caveat)


def _rounded_percent(fraction: float | None) -> float | None:
    return None if fraction is None else round(fraction / PERCENT, 1)


def _pressure(page: Page, results: Results) -> None:
    calibration = results.calibration
    comparison = calibration.fits.flow.comparison
    page.section("Pressure")
    figure, (axes, residuals) = new_figure(2)
    _plot_data(axes, calibration, calibration.data.loading, comparison)
    axes.plot(calibration.density, calibration.pressure / MPA, color=ORANGE, label="Fit")
    axes.plot(
        calibration.density, calibration.check_pressure / MPA, "--", color=GREEN, label="New bed"
    )
    axes.set(xlabel="Relative density in the die", ylabel="Pressure (MPa)")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0.02 * calibration.pressure.min() / MPA))
    axes.legend()
    _plot_errors(residuals, comparison, axes.get_xlabel())
    caption = (
        "Left: the window is shaded. The new bed had no part in the fit, and was simulated with "
        f"the final parameters; it is within {results.check_deviation:.1%} of the fit. {_RESIDUALS}"
    )
    page.figure("pressure", figure, caption)
    _tabulate(page, "pressure", comparison, "MPa", MPA)


def _recovery(page: Page, comparison: Comparison) -> None:
    page.section("Recovery")
    figure, (axes, residuals) = new_figure(2)
    measured = comparison.rows.values / PERCENT
    axes.plot(measured, comparison.fitted / PERCENT, "o", color=BLUE)
    axes.axline((measured[0], measured[0]), slope=1, color=GREY, linewidth=1)
    axes.set(xlabel="Measured recovery (%)", ylabel="Fitted recovery (%)")
    _plot_errors(residuals, comparison, "Relative density at the peak")
    page.figure("recovery", figure, f"Left: growth in height on unloading. {_RESIDUALS}")
    _tabulate(page, "recovery", comparison, "%", PERCENT)


def _strength(page: Page, calibration: Calibration, fit: StrengthFit, rows: Measurements) -> None:
    comparison = fit.group.comparison
    page.section("Strength")
    _tabletability(page, fit, rows)
    figure, (axes, residuals) = new_figure(2)
    _plot_data(axes, calibration, rows, comparison)
    for (toughness, tablets), colour in zip(fit.tablets.items(), (GREEN, PINK), strict=False):
        density, strength = np.transpose([(each.density, each.strength) for each in tablets])
        label = f"Simulated, KIc {toughness / MPA:.3g}"
        axes.plot(density, strength / MPA, "+", color=colour, label=label)
    order = np.argsort(comparison.rows.density)
    fitted = comparison.fitted[order] / MPA
    axes.plot(comparison.rows.density[order], fitted, ".-", color=ORANGE, label="Fit")
    axes.set(xlabel="Relative density out of the die", ylabel="Tensile strength (MPa)")
    axes.legend()
    _plot_errors(residuals, comparison, axes.get_xlabel())
    caption = "Left: 2F / (π d t) at the first peak of a diametral test; KIc in MPa m^0.5."
    page.figure("strength", figure, f"{caption} {_RESIDUALS}")
    _tabulate(page, "strength", comparison, "MPa", MPA)


def _tabletability(page: Page, fit: StrengthFit, rows: Measurements) -> None:
    pressure = fit.pressure_for(rows.density) if rows.pressure is None else rows.pressure
    window = fit.pressure_for(fit.group.comparison.rows.density)
    fitted = np.geomspace(0.97 * window.min(), 1.03 * window.max())
    figure, (axes,) = new_figure()
    axes.plot(pressure / MPA, rows.values / MPA, "o", color=BLUE, label="Data")
    axes.plot(fitted / MPA, fit.strength_at(fitted) / MPA, color=ORANGE, label="Fit")
    axes.set(xlabel="Compaction pressure (MPa)", ylabel="Tensile strength (MPa)")
    axes.set_ylim(bottom=0)
    axes.legend()
    caption = "Strength against pressure. The fit is to the density, in the next figure."
    if rows.pressure is None:
        caption += (
            " The table has no pressures, so each tablet is set at the one that makes a simulated "
            "tablet as dense."
        )
    page.figure("tabletability", figure, caption)


def _plot_data(axes: Axes, calibration: Calibration, rows: Measurements, fit: Comparison) -> None:
    axes.axvspan(*calibration.window, color=BLUE, alpha=0.07, linewidth=0)
    outside = rows.rows(~np.isin(rows.lines, fit.rows.lines) & (rows.values > 0))
    axes.plot(fit.rows.density, fit.rows.values / MPA, "o", color=BLUE, label="Data")
    if outside:
        label = "Outside the window"
        axes.plot(outside.density, outside.values / MPA, "o", color=GREY, mfc="none", label=label)
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def _plot_errors(axes: Axes, comparison: Comparison, xlabel: str) -> None:
    density = comparison.rows.density
    axes.axhline(0, color=GREY, linewidth=1)
    axes.plot(density, comparison.errors / PERCENT, "o", color=BLUE, label="Fitted")
    if np.isfinite(comparison.left_out).any():
        axes.plot(
            density, comparison.left_out_errors / PERCENT, "x", color=ORANGE, label="Left out"
        )
    axes.set(xlabel=xlabel, ylabel="Model over data, less 1 (%)")
    axes.legend()


def _tabulate(page: Page, name: str, comparison: Comparison, unit: str, size: float) -> None:
    columns = {
        "Relative density": comparison.rows.density,
        f"Measured ({unit})": comparison.rows.values / size,
        f"Fitted ({unit})": comparison.fitted / size,
        f"Predicted when left out ({unit})": comparison.left_out / size,
    }
    means = {heading: level_means(comparison.levels, each) for heading, each in columns.items()}
    table = Table.of_columns({"Rows": np.bincount(comparison.levels), **means})
    page.table(name, table, "Means over replicates.")


def _method(page: Page, calibration: Calibration) -> None:
    rig = calibration.rig
    page.section("Method")
    page.paragraph(
        f"Pressures come from {len(rig.seeds)} beds of {rig.particles} equal spheres, each a slab "
        f"{rig.slab.height:g} particles high between two punches and periodic sideways. Its wall "
        f"share, surface over volume times particle size, is {rig.slab.wall_share:.2f}; the "
        f"tablet's is {rig.geometry.wall_share:.2f}. Slabs with a share of "
        f"{rig.slab.contrasting().wall_share:.2f} measure the effect of walls, to correct for any "
        "difference and to count it in the uncertainty."
    )
    if calibration.fits.strength:
        page.paragraph(
            f"Strengths come from tablets of {rig.tablet_particles} spheres, pressed, unloaded, "
            "released and crushed. They are not corrected for their small size."
        )
    if calibration.given.window is None:
        page.paragraph(
            "The window starts where the simulated bed is firmly jammed, and ends before a "
            "particle's contacts meet, or where the data end. --window sets another."
        )
