"""`powderpress report`, as a user calls it."""

import csv
import html
import re
import shutil

import numpy as np
import pytest
from made_up_run import FIXTURE, RADIUS, SOLID_HEIGHT, between_platens, in_die, write_run

from powderpress.cli import main
from powderpress.page import Table
from powderpress.report.render import FacetedSphere, render

ODD_NAME = r"_<script>$\frac{$ & ü"


def report(*arguments):
    assert main(["report", *map(str, arguments)]) == 0


def text_of(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_pull_and_the_verdict_on_damage_are_reported(tmp_path):
    def pulled(strain, stress, **more):
        return {"stage": "tension", "tensile_strain": strain, "tensile_stress": stress} | more

    rows = [
        in_die("compaction", 0.5, 0),
        in_die("compaction", 0.9, 100e6, damage=0, chips=0, verdict=0),
        in_die("unloading", 0.88, 1e5, damage=0.12, chips=0.08, verdict=2),
        *(pulled(0, 0), pulled(1e-3, 2.5e6), pulled(2e-3, 1e6, strength=2.5e6, measurable=1)),
    ]
    write_run(tmp_path / "run", rows)
    report(tmp_path / "run")
    text = text_of(tmp_path / "run" / "report")
    assert "The tablet is capped after unloading, with 12 % of its bonded area lost" in text
    assert "the tablet broke at 2.5 MPa" in text
    assert "Diametral test" not in text


def tablet(folder, pressure, density, forces, **last):
    rows = [
        in_die("compaction", 0.5, 0),
        in_die("compaction", density + 0.02, pressure),
        in_die("unloading", density, pressure / 1000, intact_bonds=100, **last),
    ]
    write_run(folder, rows + between_platens(forces, np.linspace(100, 80, len(forces))))
    return folder


@pytest.mark.slow
def test_a_whole_run_gives_a_whole_page(tmp_path):
    run = shutil.copytree(FIXTURE, tmp_path / ODD_NAME)
    report(run)
    out = run / "report"
    page = (out / "report.html").read_text(encoding="utf-8")
    figures = {path.stem for path in out.glob("*.png")}
    assert figures >= {"pressure", "work", "maps", "ejection", "diametral", "broken_bonds", "bed"}
    assert page.count('src="data:image/png;base64,') == page.count("src=") == len(figures)
    assert not re.search(r'href="[^#]', page)
    assert "<script>" not in page
    assert ODD_NAME in text_of(out)
    assert "Not on this page" not in text_of(out)

    summary = {row["Quantity"]: float(row["Value"]) for row in rows_of(out / "summary.csv")}
    peak = max(float(row["upper_pressure"] or 0) for row in rows_of(run / "steps.csv"))
    assert summary["Punch pressure (MPa)"] == pytest.approx(peak / 1e6)


def test_a_page_opens_with_the_tablet_and_what_its_figures_rest_on(tmp_path):
    die_force = 5e6 * 2 * np.pi * RADIUS * SOLID_HEIGHT / 0.96
    rows = [
        in_die("compaction", 0.5, 0),
        in_die("compaction", 0.995, 6e7),
        in_die("unloading", 0.96, 6e4, 5e6, ejection_force=0.25 * die_force),
        in_die("ejection", 0.95, 6e4, 1e5, die_radius=1.002 * RADIUS),
    ]
    write_run(tmp_path / "run", rows, materials=[{"type": 1}])
    report(tmp_path / "run")
    lead = " ".join(text_of(tmp_path / "run" / "report").split()).partition("Compaction")[0]
    for said in (
        "pressed at 60 MPa",
        "10.02 × 3.15 mm",
        "Porosity after ejection 5.0 %",
        "if the friction coefficient at the die is 0.25",
        "density reached 0.995",
    ):
        assert said in lead
    assert "iametral" not in lead


@pytest.mark.parametrize("lines", [0, 1, 2, 10])
def test_a_partial_run_says_what_is_missing(tmp_path, capsys, lines):
    shutil.copy(FIXTURE / "run.json", tmp_path)
    steps = (FIXTURE / "steps.csv").read_text().splitlines(keepends=True)
    (tmp_path / "steps.csv").write_text("".join(steps[:lines]) + steps[lines][:20])
    report(tmp_path, "--out", tmp_path / "out")
    missing = "Ejection curve: the run has no stage named ejection."
    assert missing in text_of(tmp_path / "out")
    assert missing in capsys.readouterr().out
    assert (tmp_path / "out" / "pressure.png").exists() == (lines > 1)


def test_flattening_and_failed_steps_are_stated(tmp_path):
    report(tablet(tmp_path / "run", 5e7, 0.9, [0, 10, 20, 25], converged=0))
    text = text_of(tmp_path / "run" / "report")
    assert "flattened without cracking" in text
    assert "Tensile strength (MPa)" not in text
    assert "did not converge, the first at step 2" in text


def test_a_folder_of_runs_is_a_series_in_order_of_pressure(tmp_path):
    tablet(tmp_path / "a", 9e7, 0.9, [0, 20, 80, 10])
    tablet(tmp_path / ODD_NAME, 3e7, 0.7, [0, 10, 20, 5])
    tablet(tmp_path / "=1+1", 6e7, 0.8, [0, 20, 40, 10])
    tablet(tmp_path / "soft", 12e7, 0.95, [0, 20, 40, 50])
    report(tmp_path)
    out = tmp_path / "report"
    rows = rows_of(out / "tablets.csv")
    assert [row["Run"] for row in rows] == [ODD_NAME, "'=1+1", "a", "soft"]
    assert [row["Breaking force (N)"] for row in rows] == ["20", "40", "80", ""]
    assert "soft flattened without cracking" in text_of(out)
    assert {"pressure", "compressibility", "strength"} <= {p.stem for p in out.glob("*.png")}


def test_the_profiles_of_a_series_are_those_of_ejected_tablets(tmp_path):
    for name, density in (("a", 0.7), ("b", 0.8), ("c", 0.9)):
        pressure, thickness = 1e8 * density, SOLID_HEIGHT / density
        force = 12e6 * np.exp(-7 * (1 - density)) * np.pi * RADIUS * thickness
        rows = [
            in_die("compaction", 0.5, 0),
            in_die("compaction", density + 0.05, pressure),
            in_die("unloading", density + 0.03, pressure / 1000, die_radius=0.99 * RADIUS),
            in_die("ejection", density, pressure / 1000, intact_bonds=100),
        ]
        write_run(tmp_path / name, rows + between_platens([0, force, force / 9], [100, 90, 80]))
    tablet(tmp_path / "kept in", 95e6, 0.95, [0, 20, 80, 10])
    report(tmp_path)
    out = tmp_path / "report"
    densities = [row["Relative density, ejected"] for row in rows_of(out / "tablets.csv")]
    assert densities == ["0.7", "0.8", "0.9", ""]
    law = [float(row["Value"]) for row in rows_of(out / "compactibility.csv")]
    assert law == pytest.approx([12, 7], rel=1e-5)
    assert "no density after ejection is known for kept in" in text_of(out)


@pytest.mark.parametrize("text", ["=1", "+A1", "-A1", "@A1", "\t=1", "\r=1", " \n=1", "＝1"])
def test_no_text_reaches_a_spreadsheet_as_a_formula(tmp_path, text):
    Table([text, "b-c"], [[text, -1.5]]).write_csv(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["'" + text, "b-c"], ["'" + text, "-1.5"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "absent is not a folder"),
        (["."], "has no run.json"),
        ([str(FIXTURE), "--heckel-window", "9", "3"], "--heckel-window is 9 3"),
        ([str(FIXTURE), "--out", "file/out"], "Not a directory"),
    ],
)
def test_bad_input_gives_one_line(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(["report", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_markdown_tables_show_gaps():
    table = Table(["a", "b"], [["x", 1234.56], [None, np.nan]])
    assert table.as_markdown() == "| a | b |\n| --- | --- |\n| x | 1,235 |\n| – | – |\n"


def test_a_sphere_cut_to_a_cube_casts_the_shadow_of_one():
    faces = np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), np.full(6, 0.5)])
    ball, cube = (
        1 - render([FacetedSphere(np.zeros(3), 1, planes, np.zeros(3))], 200)
        for planes in (faces[:0], faces)
    )
    azimuth, elevation = np.radians([55, 24])
    shadow = np.cos(elevation) * (np.cos(azimuth) + np.sin(azimuth)) + np.sin(elevation)
    assert cube.sum() / ball.sum() == pytest.approx(shadow / np.pi, rel=0.005)
