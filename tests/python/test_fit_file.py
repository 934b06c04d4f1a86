"""Stored fits. Each fixture is as the version that introduced its format wrote it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from powderpress.api import Fit, Ingredient, UserError
from powderpress.tablets.design import Design
from powderpress.tablets.walls import corrected

FORMAT_1, FORMAT_2, FORMAT_3 = (Path(__file__).parent / f"fit_format{n}" for n in (1, 2, 3))


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2, FORMAT_3])
def test_a_fit_has_the_parameters_of_its_pair_coeff(folder):
    words = (folder / "pair_coeff.lmp").read_text().splitlines()[-1].split()[3:]
    written = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    assert Fit.read(folder).parameters == pytest.approx(written, rel=1e-5)


def test_format_1_has_its_measurements_but_no_true_density():
    fit = Fit.read(FORMAT_1)
    assert (fit.has_pores, fit.true_density) == (False, None)
    assert fit.sizes.median == pytest.approx(400e-6)
    assert fit.measurements["density"].pressure[:2] == pytest.approx([50e6, 70e6], rel=1e-3)
    assert len(fit.measurements["strength"].values) > 2


def test_format_2_s_deviations_add_up_to_its_covariance():
    fit, stored = Fit.read(FORMAT_2), json.loads((FORMAT_2 / "fit.json").read_text())
    names, matrix = stored["covariance"]["names"], stored["covariance"]["matrix"]
    for first, second in (("KIc", "KIc"), ("kappa", "porosity")):
        total = sum(each[first] * each[second] for each in fit.deviations)
        assert total == pytest.approx(matrix[names.index(first)][names.index(second)], rel=1e-5)
    assert (fit.has_pores, fit.true_density) == (True, 1500)


def test_a_fit_keeps_the_correction_for_walls_that_it_was_made_with(tmp_path):
    assert Fit.read(FORMAT_1).wall_slopes is None
    first = Fit.read(FORMAT_2).wall_slopes
    assert (first["strength"], first["density_tilt"]) == (0.24, 0)
    stored = json.loads((FORMAT_2 / "fit.json").read_text())
    stored["wall_slopes"] = first | {"strength": 0.5}
    (tmp_path / "fit.json").write_text(json.dumps(stored))
    design = Design(((Ingredient(Fit.read(tmp_path)).material, 1),), 200e-6, 8e-3)
    assert corrected({"strength": np.ones(1)}, np.ones(1), design, 2)["strength"] == pytest.approx(
        np.exp(-1)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 2', '"format": 4', "reads formats up to 3"),
        ('"sizes_m"', '"size"', "lacks the key 'sizes_m'"),
        ('"nu": 0.3', '"nu": "0.3 mu 0"', "is damaged"),
        ('"nu": 0.3', '"nu": NaN', "nan in place of a number"),
        ('"nu": 0.3', '"nu": 0.3, "shell": 1', "unknown parameter 'shell'"),
        ('"format": 2,', '"format": 2', "is damaged"),
    ],
)
def test_a_changed_fit_is_refused_with_the_cause(tmp_path, old, new, message):
    path = shutil.copy(FORMAT_2 / "fit.json", tmp_path / "fit.json")
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(UserError, match=message):
        Fit.read(tmp_path)


def test_only_format_3_has_growing_bonds_a_pull_and_a_best_strength():
    for older in map(Fit.read, (FORMAT_1, FORMAT_2)):
        assert (older.test, older.best_strength) == ("crush", None)
        assert "bond_growth" not in older.parameters
    fit = Fit.read(FORMAT_3)
    best, points = fit.best_strength, fit.measurements["strength"]
    assert (fit.test, fit.parameters["bond_growth"] > 0) == ("pull", True)
    assert best.read(best.strength, points.pressure) == pytest.approx(points.values, rel=0.05)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [("deviation", [0.1], "is damaged"), ("slenderness", 0, "positive"), ("test", "bend", "test")],
)
def test_a_damaged_best_strength_is_refused(tmp_path, key, value, message):
    stored = json.loads((FORMAT_3 / "fit.json").read_text())
    stored["best_strength"][key] = value
    stored["strength_test"] = stored["best_strength"].get("test", "pull")
    (tmp_path / "fit.json").write_text(json.dumps(stored))
    with pytest.raises(UserError, match=message):
        Fit.read(tmp_path)


def test_a_folder_without_a_fit_is_named(tmp_path):
    with pytest.raises(UserError, match="has no fit.json"):
        Fit.read(tmp_path)
