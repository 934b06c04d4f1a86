"""The files beside a fit of format 1, which keep the names and the columns of that format."""

import shutil
from pathlib import Path

import numpy as np

from powderpress.calibrate.estimates import SOURCES
from powderpress.calibrate.judgement import Errors
from powderpress.calibrate.levels import level_means
from powderpress.calibrate.results import Results
from powderpress.page import Cell, Table
from powderpress.units import PERCENT

_FIGURES = {"density": "pressure", "strength": "tabletability"}
_ERRORS = {
    "rms": "RMS (%)",
    "largest": "Largest (%)",
    "left_out_rms": "Left out: RMS (%)",
    "left_out_largest": "Left out: largest (%)",
}
_PARAMETERS = ("Parameter", "Value", "Origin", *(f"From {source} (%)" for source in SOURCES))


def write_files(results: Results, parameters: Table, folder: Path) -> None:
    """Follows the report, and takes the place of its tables of the same names."""
    errors = {name: each for name, each in results.errors.items() if name != "density"}
    for name, each in errors.items():
        _comparison(results, each).write_csv(folder / f"{name}.csv")
    rows: list[list[Cell]] = [
        [name, len(each.rows), *_percentages(each)] for name, each in errors.items()
    ]
    Table(["Error in", "Rows", *_ERRORS.values()], rows).write_csv(folder / "errors.csv")
    order = [parameters.header.index(name) for name in (*_PARAMETERS, "From", "To", "Unit")]
    header = [*_PARAMETERS, "Interval from", "Interval to", "Unit"]
    rows = [[row[k] for k in order] for row in parameters.rows if row[0] != "die_mu"]
    Table(header, rows).write_csv(folder / "parameters.csv")
    for name in _FIGURES.keys() & results.errors.keys():
        shutil.copy(folder / f"{name}.png", folder / f"{_FIGURES[name]}.png")


def _percentages(errors: Errors) -> list[Cell]:
    figures = errors.as_json()
    return [figures[name] and round(figures[name] / PERCENT, 1) for name in _ERRORS]


def _comparison(results: Results, errors: Errors) -> Table:
    rows, (unit, size) = errors.rows, errors.kind.unit
    densities = {"density": rows.values, "strength": rows.density_ejected}
    at_peak = results.solution.check.read(
        results.fitted_curves["density"], results.pressures_of(rows)
    )
    columns = {
        "Relative density": densities.get(rows.kind, at_peak),
        f"Measured ({unit})": errors.measured / size,
        f"Fitted ({unit})": errors.fitted / size,
        f"Predicted when left out ({unit})": errors.left_out / size,
    }
    means = {name: level_means(rows.levels, each) for name, each in columns.items()}
    return Table.of_columns({"Rows": np.bincount(rows.levels), **means})
