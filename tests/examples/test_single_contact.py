"""The program powderpress-contact, and the script that draws its tables."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MATERIAL_1 = "E 5e9 nu 0.25 kappa 150e6 m 2 KIc 1.26e6 R 220e-6"


@pytest.fixture(scope="module")
def search_path():
    """The program lies in the build folder, or on the PATH."""
    build = Path(os.environ.get("POWDERPRESS_BUILD", ROOT / "build"))
    return f"{build / 'bin'}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(scope="module")
def contact(search_path):
    program = shutil.which("powderpress-contact", path=search_path)
    assert program, "powderpress-contact has not been built"
    return lambda words: subprocess.run(
        [program, *words.split()], capture_output=True, text=True, check=False
    )


def answers(finished):
    assert finished.returncode == 0, finished.stderr
    pairs = (line.split(" = ") for line in finished.stdout.splitlines())
    return {name: float(value) for name, value in pairs}


def test_the_answer_for_a_pair_agrees_with_the_reference_path(contact):
    with (ROOT / "tests/reference/contact_law.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"] == "material1_pair"]
    peak, tension = rows[2], -min(float(row["P_N"]) for row in rows)
    answer = answers(contact(f"pair {MATERIAL_1} overlap {peak['gamma_m']}"))
    assert answer["peak_force"] == pytest.approx(float(peak["P_N"]), rel=1e-5)
    assert answer["plastic_radius"] == pytest.approx(float(peak["aP_m"]), rel=1e-5)
    assert tension <= answer["pull_off_force"] < 1.01 * tension


def test_the_best_xi_gives_the_error_that_was_asked_for(contact):
    question = f"flat {MATERIAL_1} overlap 20e-6"
    xi = answers(contact(f"{question} error 0.02"))["best_xi"]
    answer = answers(contact(f"{question} xi {xi}"))
    worst = max(abs(answer["force_error"]), abs(answer["radius_error"]))
    assert worst == pytest.approx(0.02, rel=1e-4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "overlap is missing"),
        ("overlap", "overlap has no value"),
        ("overlap 1", "overlap is 1 but must be"),
        ("overlap 4,5e-6", "overlap is '4,5e-6'"),
        ("overlap 1e-6 m 3", "m is given twice"),
        ("overlap 1e-6 mu 3", "unknown keyword mu"),
    ],
)
def test_a_bad_question_is_refused_by_name(contact, words, message):
    finished = contact(f"pair {MATERIAL_1} {words}")
    assert finished.returncode == 1
    assert message in finished.stderr


@pytest.mark.slow
def test_one_command_draws_every_table(tmp_path, search_path):
    environment = {**os.environ, "PATH": search_path, "POWDERPRESS_PYTHON": sys.executable}
    subprocess.run([ROOT / "examples/single_contact/run", tmp_path], env=environment, check=True)
    tables = sorted(tmp_path.glob("*.csv"))
    assert len(tables) == 7
    assert all(table.with_suffix(".png").stat().st_size > 10_000 for table in tables)

    # Du's sphere at its largest overlap, from the reference table.
    with (tmp_path / "du_sphere.csv").open() as file:
        peak = max(float(row["force"]) for row in csv.DictReader(file))
    assert peak == pytest.approx(1.010575205295208e-03, rel=1e-9)
