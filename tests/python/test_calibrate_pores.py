"""Whole calibrations with pores, through real LAMMPS, on tablets of known powders."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from powderpress import api
from powderpress.cli import main
from powderpress.lammps import run_deck
from powderpress.run import Run

EXAMPLE = Path(__file__).parents[2] / "examples" / "calibration"
WORDS = (
    (EXAMPLE / "known_porous_powder.lmp").read_text().partition("* *")[2].replace("&", "").split()
)
TRUTH = dict(zip(WORDS[::2], map(float, WORDS[1::2]), strict=True))
TABLETS = {"true_density": 1500, "measured": "ejected", "diameter": 8e-3}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The tutorial's fit. Its tablets have 4,000 particles, and the fit's far fewer."""
    out = tmp_path_factory.mktemp("calibration") / "a folder"
    options = "--measured ejected --true-density 1.5 --diameter 8 --particle-size 450"
    assert (
        main(["calibrate", str(EXAMPLE / "tablets.csv"), *options.split(), "--out", str(out)]) == 0
    )
    return out


@pytest.fixture
def fit(folder):
    return json.loads((folder / "fit.json").read_text())


def assert_recovered(fit, name, factor):
    """Within three standard deviations, which must be narrow enough to mean something."""
    value, (low, high) = fit["parameters"][name], fit["interval"][name]
    assert fit["origin"][name] == "fitted"
    assert value - 1.5 * (value - low) < TRUTH[name] < value + 1.5 * (high - value)
    assert high / value < factor


@pytest.mark.parametrize(
    ("name", "factor"), [("kappa", 2), ("KIc", 2), ("porosity", 1.7), ("pore_strength", 2.5)]
)
def test_known_parameters_come_back(fit, name, factor):
    assert_recovered(fit, name, factor)


def test_what_the_data_cannot_tell_is_assumed_and_said(fit):
    for name in ("bulk", "mu", "m"):
        assert fit["origin"][name] == "assumed"
        assert any(f"do not determine {name};" in note for note in fit["notes"])


def test_the_cell_fill_follows_from_the_fitted_powder_and_reaches_its_decks(folder, fit):
    values = fit["parameters"]
    assert fit["origin"]["cell_fill"] == "derived"
    assert values["cell_fill"] == pytest.approx(TRUTH["cell_fill"], abs=0.015)
    assert api.Fit.read(folder).parameters == values
    assert all("cell_fill 0.9" in deck.read_text() for deck in folder.glob("runs/*/in.tablet.lmp"))


def test_new_beds_give_density_and_strength_at_pressures_left_out(folder, fit):
    """The data's tablets, and the mean of the new beds, each scatter by about 7 % in strength."""
    assert fit["errors"]["density_ejected"]["left_out_rms"] < 0.015
    assert fit["errors"]["strength"]["left_out_rms"] < 0.2
    with (folder / "strength.csv").open() as file:
        rows = list(csv.DictReader(file))
    pressure, measured, left_out = (
        np.log([float(row[f"{name} (MPa)"]) for row in rows])
        for name in ("Pressure", "Measured", "Left out")
    )
    rise, true_rise = (np.polyfit(pressure, each, 1)[0] for each in (left_out, measured))
    assert rise == pytest.approx(true_rise, rel=0.15)
    inner = np.expm1(left_out - measured)[1:-1]
    assert fit["errors"]["strength"]["left_out_rms"] == pytest.approx(np.sqrt(np.mean(inner**2)))


def test_the_api_resumes_the_command_s_calibration(folder, fit, tmp_path):
    shutil.copytree(folder / "runs", tmp_path / "runs")
    next(tmp_path.glob("runs/*/finished")).unlink()
    again = api.calibrate(
        EXAMPLE / "tablets.csv", tmp_path, **TABLETS, sizes=api.Sizes.equal(450 * 1e-6)
    )
    assert again.parameters == pytest.approx(fit["parameters"])
    assert json.loads((tmp_path / "fit.json").read_text())["runs"]["simulated"] == 1


def test_both_frictions_come_back_from_the_die_and_the_lower_punch(tmp_path):
    """The truths are far from what would be assumed, 0.5 and 0.1."""
    powder = (EXAMPLE / "known_porous_powder.lmp").read_text().replace("mu 0.5", "mu 0.25")
    (tmp_path / "powder.lmp").write_text(powder)
    deck = tmp_path / "in.stroke"
    deck.write_text("""
        units si
        atom_style sphere
        boundary m m m
        region box block -5e-3 5e-3 -5e-3 5e-3 -1e-3 2e-2
        create_box 1 box
        pair_style gran/epb
        include powder.lmp
        fix die all wall/epb zcylinder 4e-3 mu 0.18
        fix lower all wall/epb zlo 0
        fix upper all wall/epb zhi 2e-2
        fill/epb 7 walls die lower mass 200e-6 powder 1 1.0 density 1500 diameter 550e-6
        fix solve all quasistatic
        fix record all record/epb run snapshots no
        press/epb compress upper pressure 200e6
    """)
    run_deck(deck, {}, tmp_path / "log", folder=tmp_path)
    steps = Run.read(tmp_path / "run").steps
    steps = steps.rows(steps["upper_pressure"] > 15e6)
    names = ("upper_pressure", "lower_pressure", "die_pressure", "relative_density")
    rows = (",".join(map(str, row)) for row in zip(*(steps[name] for name in names), strict=True))
    header = "Upper pressure (Pa),Lower pressure (Pa),Radial pressure (Pa),Relative density"
    (tmp_path / "stroke.csv").write_text("\n".join([header, *rows]))

    tablet = {"true_density": 1500, "diameter": 8e-3, "mass": 200e-6}
    sizes = api.Sizes.equal(550e-6)
    fit = api.calibrate(
        tmp_path / "stroke.csv", tmp_path / "fit", pores=True, sizes=sizes, **tablet
    )
    assert (fit.origin["mu"], fit.origin["die_mu"]) == ("fitted", "fitted")
    assert fit.parameters["mu"] == pytest.approx(0.25, abs=0.1)
    assert fit.die_friction == pytest.approx(0.18, rel=0.2)
    assert fit.error("pressure") < 0.05


def test_a_plateau_of_strength_is_met_by_a_powder_that_could_be_real(tmp_path):
    table = Path(__file__).parent / "fit_format3" / "plateau.csv"
    fit = api.calibrate(table, tmp_path, true_density=1550, measured="ejected", mass=200e-6)
    stored = json.loads((tmp_path / "fit.json").read_text())["best_strength"]
    spreadsheet = stored["candidates"]["Kawakita's and Ryshkewitch's lines"]["left_out_rms"]
    assert fit.errors["strength"]["left_out_rms"] < 0.12
    assert stored["errors"]["left_out_rms"] <= spreadsheet < 0.05
    assert 2e9 < fit.parameters["E"] < 12e9
    assert "Best estimate of the strength" in (tmp_path / "report.html").read_text()
