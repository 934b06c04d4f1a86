"""`powderpress study`, in real LAMMPS on a small bed."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from powderpress.cli import main
from powderpress.run import Run
from powderpress.study import design, published
from powderpress.study.tables import plus_minus

PAPER_DENSITIES = [0.6663, 0.6869, 0.7089, 0.7323, 0.7573, 0.7841]
PAPER_DENSITIES += [0.8128, 0.8437, 0.8770, 0.9131, 0.9523, 0.9950]
SMALL = ["--particles", "120", "--materials", "2", "--beds", "1", "--points", "2", "4", "9", "12"]


def study(folder, *more):
    return main(["study", "--out", str(folder), *SMALL, "--variations", "fine", *more])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a study")
    assert study(folder) == 0
    return folder


@pytest.mark.parametrize("count", [120, 6512])
def test_any_bed_has_the_papers_densities(count):
    densities = [design.Bed(count).density(point) for point in design.POINTS]
    assert densities == pytest.approx(PAPER_DENSITIES, abs=1e-4)


@pytest.mark.slow
def test_each_branch_leaves_the_loading_at_its_point(finished):
    case = finished / "runs" / "material2-bed1"
    loading = Run.read(case / "loading").steps
    assert np.diff(loading["gap"]) == pytest.approx(-design.Bed(120).interval / 5)
    assert loading["upper_force"][0] == 0
    for point in (2, 4, 9, 12):
        branch = Run.read(case / f"point{point:02}").steps
        assert branch["relative_density"][0] == pytest.approx(PAPER_DENSITIES[point - 1], abs=1e-4)
        peak = loading["upper_pressure"][int(branch["step"][0])]
        assert branch["upper_pressure"][0] == pytest.approx(peak, rel=1e-6)
        unloading = branch.stage("unloading")
        assert unloading["upper_pressure"][-1] == pytest.approx(peak / 1000, rel=0.1)
        assert branch["die_pressure"][-1] < unloading["die_pressure"][-1] / 100


@pytest.mark.slow
def test_the_page_compares_with_the_paper(finished):
    with (finished / "laws2.csv").open(encoding="utf-8") as file:
        laws = {row["Parameter"]: row for row in csv.DictReader(file)}
    assert laws["KP (MPa)"]["Paper"] == "1265"
    assert all(row["Ours"] != "–" for row in laws.values())
    assert "Half steps" in (finished / "tables.md").read_text(encoding="utf-8")
    assert "Missing" not in (finished / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_only_unfinished_runs_are_run_again(finished, tmp_path, capsys):
    folder = shutil.copytree(finished, tmp_path / "study")
    (folder / "runs" / "material2-bed1" / "point09" / "finished.json").unlink()
    assert study(folder, "--no-report") == 0
    ran = [line for line in capsys.readouterr().out.splitlines() if "reused" not in line]
    assert [line.split(":")[0] for line in ran] == ["material2-bed1/point09"]

    assert study(folder, "--no-report", "--particles", "60", "--points", "12", "--variations") == 0
    assert "reused" not in capsys.readouterr().out


def test_a_bad_option_is_named(tmp_path, capsys):
    assert study(tmp_path, "--beds", "0") == 2
    assert "--beds is 0" in capsys.readouterr().err


def test_the_papers_laws_give_the_values_that_the_reference_quotes():
    paper = published.predict(published.paper_parameters(1), np.array([0.7323, 0.995]))
    for key, quoted in {
        "punch_MPa": [20.3, 68.3],
        "recovery_percent": [1.58, 3.51],
        "residual_die_MPa": [2.11, 9.54],
        "Ab_unloaded": [0.454, 0.948],
        "E_tablet_MPa": [1440, 2150],
    }.items():
        assert paper[key] == pytest.approx(quoted, rel=0.004)


def test_the_packaged_reference_is_the_one_that_the_solver_is_tested_on():
    original = Path(__file__).parents[1] / "reference" / "compaction_bed6512.csv"
    assert Path(published.__file__).with_name("reference.csv").read_text() == original.read_text()


def test_a_mean_is_shown_to_the_precision_of_its_spread():
    assert plus_minus(2485.13, 31.4) == "2485 ± 31"
    assert plus_minus(0.30124, 0.0021) == "0.3012 ± 0.0021"
    assert plus_minus(0.30124, np.nan) == "0.3012"
