"""The calibrate command, through real LAMMPS on small beds.

Its data are those of tests/reference: Material 1, on a bed of 6,512 spheres in a die, computed by
a separate implementation.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from powderpress.api import Fit
from powderpress.cli import main
from powderpress.lammps import run_deck
from powderpress.run import Run

TESTS = Path(__file__).parents[1]
EXAMPLE = TESTS.parent / "examples" / "calibration"
MATERIAL_1 = {"kappa": 150e6, "m": 2.0, "E": 5e9}
REFERENCE_TABLET = ["--diameter", "10", "--mass", "433", "--particle-size", "440"]
# Smaller beds scatter so much that what they recover depends on the processor's rounding.
SMALL = ["--particles", "600", "--beds", "2"]


def reference_rows():
    with (TESTS / "reference" / "compaction_bed6512.csv").open() as file:
        rows = csv.DictReader(file)
        return [row for row in rows if (row["material"], row["solver"]) == ("1", "trust-region")]


def write_pressures(path, factor=1):
    rows = (f"{row['rho_max']},{factor * float(row['punch_MPa'])}\n" for row in reference_rows())
    path.write_text("Relative density,Pressure [MPa]\n" + "".join(rows))
    return path


def calibrate(table, out, *options):
    arguments = [table, "--true-density", "1.5", "--out", out, *SMALL, *REFERENCE_TABLET, *options]
    assert main(["calibrate", *map(str, arguments)]) == 0
    return json.loads((out / "fit.json").read_text())


@pytest.fixture(scope="module")
def first_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration") / "a folder"
    calibrate(write_pressures(folder.parent / "<b>lot 7.csv"), folder)
    return folder


@pytest.fixture
def fit(first_folder):
    return json.loads((first_folder / "fit.json").read_text())


@pytest.fixture
def out(first_folder, tmp_path):
    """A folder that has the first calibration's runs."""
    return shutil.copytree(first_folder / "runs", tmp_path / "out" / "runs").parent


@pytest.fixture
def table(tmp_path):
    return write_pressures(tmp_path / "press.csv")


def assert_recovers(fit, name):
    low, high = fit["interval"][name]
    assert fit["origin"][name] == "fitted"
    assert low < MATERIAL_1[name] < high
    assert abs(fit["parameters"][name] - MATERIAL_1[name]) < fit["uncertainty"][name]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kappa", "m"])
def test_recovers_the_flow_law_of_another_bed(fit, name):
    assert_recovers(fit, name)


@pytest.mark.slow
def test_fixes_the_flow_stress_closely(fit):
    low, high = fit["flow_stress_Pa"]["interval"]
    assert low < MATERIAL_1["kappa"] * 0.025 ** (1 / MATERIAL_1["m"]) < high < 1.5 * low


@pytest.mark.slow
def test_curve_spans_the_window_and_follows_the_data(fit):
    density, pressure = fit["curve"]["relative_density"], fit["curve"]["pressure_Pa"]
    assert [density[0], density[-1]] == fit["density_window"]
    assert fit["density_window"] == pytest.approx([0.7, 0.9], abs=0.02)
    for row in reference_rows()[2:9]:
        fitted = np.interp(float(row["rho_max"]), density, pressure)
        assert fitted == pytest.approx(1e6 * float(row["punch_MPa"]), rel=0.1)


@pytest.mark.slow
def test_says_what_the_data_do_not_determine(fit):
    for name in ("E", "nu", "KIc", "mu"):
        assert (fit["origin"][name], fit["uncertainty"][name]) == ("assumed", None)
        assert any(f"do not determine {name}; assumed" in note for note in fit["notes"])


@pytest.mark.slow
def test_report_has_the_fit_and_keeps_a_file_name_as_text(first_folder):
    page = (first_folder / "report.html").read_text()
    assert (first_folder / "pair_coeff.lmp").read_text().splitlines()[-1] in page
    assert "data:image/png" in page
    assert "&lt;b&gt;lot 7" in page
    assert "<b>" not in page


@pytest.mark.slow
def test_report_opens_with_its_errors_and_saves_numbers(first_folder, fit):
    page = (first_folder / "report.html").read_text()
    assert page.index("Pressure at a given density") < page.index("<h2") < page.index("kappa")
    assert "What was read" in page
    with (first_folder / "parameters.csv").open() as file:
        rows = {row["Parameter"]: row for row in csv.DictReader(file)}
    assert rows["kappa"]["Unit"] == "MPa"
    assert 1e6 * float(rows["kappa"]["Value"]) == pytest.approx(fit["parameters"]["kappa"])
    parts = [float(rows["kappa"][f"From {each} (%)"]) / 100 for each in ("data", "beds", "walls")]
    reach = np.log(fit["interval"]["kappa"][1] / fit["parameters"]["kappa"])
    assert min(parts) > 0 and 2 * np.linalg.norm(parts) == pytest.approx(reach, rel=0.01)


@pytest.mark.slow
def test_the_tables_have_the_columns_of_format_1(first_folder):
    def heading(folder, name):
        return (folder / f"{name}.csv").read_text().splitlines()[0]

    released = Path(__file__).parent / "fit_format1"
    assert heading(first_folder, "pressure") == heading(released, "pressure")
    assert heading(first_folder, "errors") == (
        "Error in,Rows,RMS (%),Largest (%),Left out: RMS (%),Left out: largest (%)"
    )
    assert heading(first_folder, "parameters") == (
        "Parameter,Value,Origin,From data (%),From beds (%),From walls (%),"
        "Interval from,Interval to,Unit"
    )
    assert (first_folder / "pressure.png").is_file()


@pytest.mark.slow
def test_a_deck_includes_the_parameters(first_folder, fit, tmp_path):
    shutil.copy(first_folder / "pair_coeff.lmp", tmp_path)
    variables = {"powder": tmp_path / "pair_coeff.lmp", "out": tmp_path, "mass": 5e-6}
    variables |= {"die_radius": 1.2e-3, "pressure": 40e6, "squeeze": 0.002}
    run_deck(EXAMPLE / "in.predict", variables, tmp_path / "log", folder=EXAMPLE)
    (material,) = Run.read(tmp_path).description["materials"]
    assert material == pytest.approx({"type": 1, **fit["parameters"]}, rel=1e-5)


@pytest.mark.slow
def test_a_harder_powder_has_as_much_more_flow_stress(tmp_path):
    harder = calibrate(write_pressures(tmp_path / "hard.csv", factor=6), tmp_path / "out")
    low, high = harder["flow_stress_Pa"]["interval"]
    assert low < 6 * MATERIAL_1["kappa"] * 0.025 ** (1 / MATERIAL_1["m"]) < high < 1.5 * low
    assert harder["check_deviation"] < 0.2


@pytest.mark.slow
def test_the_fit_is_of_format_1_with_all_that_a_prediction_needs(first_folder, fit):
    read = Fit.read(first_folder)
    assert (fit["format"], read.has_pores, read.parameters) == (1, False, fit["parameters"])
    assert read.excess_wall > 0 and read.wall_slopes["density"] < 0
    assert any(each["kappa"] * each["m"] < 0 for each in read.deviations)


@pytest.mark.slow
def test_without_its_newer_keys_the_fit_is_read_from_its_tables(first_folder, fit, tmp_path):
    del fit["covariance"]
    (tmp_path / "fit.json").write_text(json.dumps(fit))
    shutil.copy(first_folder / "pressure.csv", tmp_path)
    old, new = (Fit.read(each).measurements["density"] for each in (tmp_path, first_folder))
    assert np.r_[old.values, old.pressure] == pytest.approx(np.r_[new.values, new.pressure])


@pytest.mark.slow
def test_repeats_only_the_run_that_was_interrupted(fit, out, table):
    cut_short = next((out / "runs").iterdir())
    (cut_short / "finished").unlink()
    (cut_short / "steps.csv").write_text("step,stage\n")
    again = calibrate(table, out)
    assert again["runs"] == {"simulated": 1, "reused": fit["runs"]["simulated"] - 1}
    assert again["parameters"] == fit["parameters"]


@pytest.mark.slow
def test_a_narrow_window_leaves_m_assumed(tmp_path, table):
    fit = calibrate(table, tmp_path / "out", "--window", "0.8", "0.85")
    assert fit["density_window"] == [0.8, 0.85]
    assert fit["errors"]["pressure"]["rows"] == 2
    assert (fit["origin"]["m"], fit["parameters"]["m"]) == ("assumed", 2)


@pytest.mark.slow
def test_says_when_the_model_cannot_follow_the_data(tmp_path):
    steep = tmp_path / "steep.csv"
    steep.write_text("RD,P_MPa\n0.72,10\n0.78,40\n0.84,160\n0.89,600\n")
    fit = calibrate(steep, tmp_path / "out")
    assert fit["origin"]["m"] == "limit"
    assert "poor: the pressure" in fit["notes"][0]


@pytest.mark.slow
def test_recovers_the_modulus_of_another_bed(table, tmp_path):
    """The walls of a smaller bed would widen the interval of m, and with it that of E."""
    row = reference_rows()[7]
    in_height = 100 / (1 - float(row["recovery_percent"]) / 100) - 100
    recovery = tmp_path / "recovery.csv"
    recovery.write_text(f"Relative density,Recovery (%)\n{row['rho_max']},{in_height}\n")
    fit = calibrate(table, tmp_path / "out", "--recovery", recovery, "--particles", 2000)
    assert_recovers(fit, "E")
    assert fit["uncertainty"]["E"] < 0.6 * MATERIAL_1["E"]


@pytest.mark.slow
def test_recovers_the_toughness_of_the_example(tmp_path):
    """Its powder is examples/calibration/known_powder.lmp."""
    known = "--diameter 5 --mass 50 --particle-size 400 --particles 400 --m 3 --youngs-modulus 16"
    fit = calibrate(
        EXAMPLE / "press.csv", tmp_path, "--strength", EXAMPLE / "hardness.csv", *known.split()
    )
    assert fit["origin"]["KIc"] == "fitted"
    assert fit["parameters"]["KIc"] == pytest.approx(2.8e6, rel=0.15)
    ours, released = (
        each / "strength.csv" for each in (tmp_path, Path(__file__).parent / "fit_format1")
    )
    assert ours.read_text().splitlines()[0] == released.read_text().splitlines()[0]
    assert any("unloading was not used" in note for note in fit["notes"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--window", "0.5", "0.6"], "no usable row from 0.5 to 0.6"),
        (["--window", "0.5", "0.9"], "next to no load"),
        (["--window", "0.9", "0.7"], "must rise"),
        (["--beds", "1"], "--beds is 1 but must be at least 2"),
        (["--strength", "absent.csv"], "cannot read absent.csv"),
    ],
)
def test_refuses_with_the_cause(tmp_path, table, capsys, options, message):
    out = tmp_path / "out"
    arguments = [str(table), "--true-density", "1.5", "--out", str(out), *SMALL, *options]
    assert main(["calibrate", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (out / "fit.json").exists()


def test_names_a_missing_lammps(table, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("POWDERPRESS_COMMAND", str(tmp_path / "no lmp"))
    assert main(["calibrate", str(table), "--true-density", "1.5", "--out", str(tmp_path)]) == 2
    assert "POWDERPRESS_COMMAND" in capsys.readouterr().err
