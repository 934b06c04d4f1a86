"""The predict command and its API, through real LAMMPS on small beds.

The fit is of the tablets.csv beside it, which holds whole simulated tablets.
"""

import csv
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from powderpress import api
from powderpress.cli import main

HERE = Path(__file__).parent
FIT, FORMAT_1 = HERE / "fit_format2", HERE / "fit_format1"
TABLETS = FIT / "tablets.csv"
TABLET = {"mass": 200e-6, "diameter": 8e-3}
AREA = math.pi / 4 * 8e-3**2
FEW = {"particles": 250, "beds": 2}
RESULTS = ("density_in_die", "density_ejected", "thickness_mm", "breaking_force_N", "strength_MPa")


def read_rows(lines):
    return [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(lines)]


def command(out, *arguments):
    tablet = ["--mass", "200", "--diameter", "8", "--particles", "250", "--out", out]
    return main(["predict", *map(str, [*arguments, *tablet])])


def predict(out, *arguments):
    assert command(out, *arguments) == 0
    return read_rows((out / "prediction.csv").read_text().splitlines())


def changed_fit(folder, **factors):
    stored = json.loads((FIT / "fit.json").read_text())
    for name, factor in factors.items():
        stored["parameters"][name] *= factor
    folder.mkdir()
    (folder / "fit.json").write_text(json.dumps(stored))
    return folder


@pytest.fixture(scope="module")
def measured():
    return read_rows(TABLETS.read_text().splitlines()[2:])[1::2]


@pytest.fixture(scope="module")
def first(tmp_path_factory, measured):
    out = tmp_path_factory.mktemp("prediction") / "a folder"
    forces = [row["Force (kN)"] for row in measured]
    return out, predict(out, FIT, "--force", *forces, "--beds", 3)


@pytest.mark.slow
def test_few_particles_give_the_tablets_of_many(first, measured):
    for row, truth in zip(first[1], measured, strict=True):
        assert row["thickness_mm"] == pytest.approx(truth["Thickness (mm)"], rel=0.02)
        assert row["breaking_force_N"] == pytest.approx(truth["Hardness (N)"], rel=0.3)


@pytest.mark.slow
def test_the_columns_agree_with_each_other(first):
    for row in first[1]:
        assert row["force_kN"] == pytest.approx(1e3 * AREA * row["pressure_MPa"], rel=1e-4)
        section = row["diameter_mm"] * row["thickness_mm"]
        volume = math.pi / 4 * row["diameter_mm"] * section
        assert row["density_ejected"] == pytest.approx(200 / 1.5 / volume, rel=1e-4)
        strength = 2 * row["breaking_force_N"] / (math.pi * section)
        assert row["strength_MPa"] == pytest.approx(strength, rel=1e-4)
        assert row["density_ejected"] < row["density_in_die"]
        assert 0 < row["ejection_force_N"] < 100 * row["force_kN"]
        for name in RESULTS:
            parts = row[f"{name}_sd_beds"], row[f"{name}_sd_fit"]
            assert min(parts) > 0
            assert row[f"{name}_sd"] == pytest.approx(np.hypot(*parts), rel=1e-4)


@pytest.mark.slow
def test_the_page_and_the_decks_are_written(first):
    page = (first[0] / "report.html").read_text()
    assert "USP &lt;1062&gt;" in page
    assert "data:image/png" in page
    assert len(list(first[0].glob("runs/*/in.tablet.lmp"))) == 9


@pytest.mark.slow
def test_an_interrupted_prediction_repeats_one_run(first, measured, tmp_path):
    shutil.copytree(first[0] / "runs", tmp_path / "runs")
    next(tmp_path.glob("runs/*/finished")).unlink()
    said, forces = [], [float(f"{row['Force (kN)']}") * 1e3 for row in measured]
    again = api.predict(
        FIT, tmp_path, forces=forces, particles=250, beds=3, progress=said.append, **TABLET
    )
    assert any("reusing 8 of 9 runs" in line for line in said)
    for row, before in zip(again.rows, first[1], strict=True):
        assert row == pytest.approx(before, rel=1e-4)


@pytest.mark.slow
def test_the_force_for_a_strength_is_that_of_the_measured_tablets(tmp_path, measured):
    truth = measured[1]
    strength = 2 * truth["Hardness (N)"] / (math.pi * 8 * truth["Thickness (mm)"])
    (row,) = predict(tmp_path, FIT, "--strength", strength, "--beds", 4)
    assert row["strength_MPa"] == pytest.approx(strength, rel=1e-3)
    assert abs(row["force_kN"] - truth["Force (kN)"]) < 3 * row["force_kN_sd"]
    assert row["force_kN_sd"] < 0.3 * row["force_kN"]


@pytest.mark.slow
def test_a_blend_lies_between_its_powders(tmp_path):
    hard = changed_fit(tmp_path / "hard", kappa=3, pore_strength=3, E=3, bulk=3)
    blends = [FIT, {FIT: 0.5, hard: 0.5}, hard]
    prediction = api.compare(blends, tmp_path / "out", pressures=[150e6], **TABLET, **FEW)
    soft, mixed, stiff = (row["density_in_die"] for row in prediction.rows)
    assert soft - 0.02 > mixed > stiff + 0.02
    assert [row["fraction_hard"] for row in prediction.rows] == [0, 0.5, 1]
    assert "50 % fit_format2 + 50 % hard" in (tmp_path / "out" / "report.html").read_text()


def test_the_mixing_rules_go_between_the_fitted_curves(tmp_path):
    """The second powder is twice as heavy, so it has a third of the volume."""
    for name, weight, density in (("soft", 1500, 0.9), ("hard", 3000, 0.75)):
        stored = json.loads((changed_fit(tmp_path / name) / "fit.json").read_text())
        stored["curve"] = {"pressure_Pa": [50e6, 100e6], "relative_density": [0.5, density]}
        stored["true_density_kg_m3"] = weight
        (tmp_path / name / "fit.json").write_text(json.dumps(stored))
    blend = f"{tmp_path / 'soft'}:0.5", tmp_path / "hard"
    predict(tmp_path / "out", *blend, "--pressure", 100, 130, "--beds", 1)
    with (tmp_path / "out" / "rules.csv").open() as file:
        within, beyond = csv.DictReader(file)
    assert float(within["Linear rule"]) == pytest.approx(0.85)
    assert float(within["Rule of pairs"]) == pytest.approx(1 / (1 + 1 / 9 / 3 + 8 / 9 / 9))
    assert beyond["Linear rule"] == beyond["Rule of pairs"] == ""


@pytest.mark.slow
def test_cups_precompression_friction_and_sizes_on_two_ranks(tmp_path):
    press = ["--cup-depth", 0.7, "--precompression", 1, "--die-friction", 0.25, "--ranks", 2]
    sizes = ["--sizes", "200/300/450"]
    (row,) = predict(tmp_path, FIT, "--pressure", 120, "--beds", 1, *press, *sizes)
    radius, depth = row["diameter_mm"] / 2, 0.7
    caps = math.pi * depth / 3 * (3 * radius**2 + depth**2)
    volume = caps + math.pi * radius**2 * (row["thickness_mm"] - 2 * depth)
    assert row["density_ejected"] == pytest.approx(200 / 1.5 / volume, rel=5e-3)
    assert row["lower_force_kN"] < 0.9 * row["force_kN"]
    (steps,) = tmp_path.glob("runs/*/steps.csv")
    assert ",precompression," in steps.read_text()


def test_a_pressure_beyond_the_measurements_is_a_warning(tmp_path):
    prediction = api.predict(FIT, tmp_path, pressures=[400e6], **TABLET, particles=200, beds=1)
    assert any("400 MPa: outside the calibrated range" in each for each in prediction.warnings)
    assert "outside the calibrated range" in (tmp_path / "report.html").read_text()


def test_a_fit_of_format_1_predicts_once_it_has_a_true_density(tmp_path, capsys):
    assert command(tmp_path, FORMAT_1, "--pressure", 70) == 2
    assert "--true-density" in capsys.readouterr().err
    (row,) = predict(tmp_path, FORMAT_1, "--pressure", 70, "--true-density", 1.5, "--beds", 2)
    assert row["density_in_die"] == pytest.approx(50 / 1.5 / (math.pi * 2.5**2 * 2.1175), abs=0.04)
    assert "fitted without pores" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([f"{FIT}:0.5", f"{FIT}:0.3"], "add up to 0.8"),
        ([FIT, FIT], "their fractions of the mass"),
        ([f"{FIT}:70"], "from 0 to 1"),
        ([f"{FIT}:half"], "no fraction"),
        ([FIT, "--precompression", "9"], "must be less than the main compression"),
        ([FIT, "--cup-depth", "3"], "a quarter of the diameter"),
        ([FIT, "--sizes", "other=100"], "name one of the fits"),
        ([FIT, "--sizes", "3000"], "up to the real tablet's"),
        ([], "give the folder of a fit"),
    ],
)
def test_refuses_with_the_cause(tmp_path, capsys, arguments, message):
    assert command(tmp_path, *arguments, "--pressure", 100) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "runs").exists()


def test_the_api_refuses_other_units_than_si(tmp_path):
    with pytest.raises(api.UserError, match="pressure is 150, but must be from"):
        api.predict(FIT, tmp_path, pressures=[150], **TABLET)


@pytest.mark.slow
def test_a_new_fit_follows_its_measurements_and_shows_the_simulation_beside_them(tmp_path):
    """plateau.csv has 280 N and 3.06 mm at 170 MPa."""
    (row,) = predict(tmp_path, HERE / "fit_format3", "--pressure", 170, "--beds", 3)
    assert row["breaking_force_N"] == pytest.approx(280, rel=0.04)
    assert row["strength_simulated_MPa"] == pytest.approx(row["strength_MPa"], rel=0.25)
    assert row["strength_MPa_sd"] < row["strength_simulated_MPa_sd"]
    assert 0 < row["damage_percent"] < 15
    assert list(row).index("tablets_simulated") < list(row).index("strength_simulated_MPa")
    assert "press/epb   pull x" in next(tmp_path.glob("runs/*/in.tablet.lmp")).read_text()
    assert "Simulation alone" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_damage_and_a_shape_beyond_its_formula_are_warnings(tmp_path):
    weak = changed_fit(tmp_path / "weak", KIc=0.2)
    options = {"pressures": [250e6], "cup_depth": 0.4e-3, "mass": 300e-6, "diameter": 8e-3}
    prediction = api.predict(weak, tmp_path / "out", **options, **FEW)
    warnings, (row,) = " ".join(prediction.warnings), prediction.rows
    assert "Simulated tablets were damaged at 250 MPa" in warnings
    assert "holds from 0.1 to 0.3" in warnings
    assert row["strength_MPa"] == pytest.approx(row["strength_simulated_MPa"])
