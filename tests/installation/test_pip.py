"""The three ways through pip, each into an empty environment outside the checkout."""

import json
import shutil
import subprocess
import sys
import tomllib

import pytest
from processes import QUICKLY, ROOT, SMALL_BED, assert_one_tablet, run

import powderpress

PATH = {"PATH": "/usr/bin:/bin"}  # the environment is not activated


def test_both_projects_are_one():
    whole, command = (
        tomllib.loads((folder / "pyproject.toml").read_text()) for folder in (ROOT, ROOT / "python")
    )
    host = {
        each for each in whole["build-system"]["requires"] if each.startswith(("lammps", "mpich"))
    }
    assert set(whole["project"]["dependencies"]) == {*command["project"]["dependencies"], *host}
    assert whole["project"]["version"] == command["project"]["version"] == powderpress.__version__


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).stdout.splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "commit",
        "-qm.",
        cwd=folder,
    )
    return folder


def installed(folder, what, cwd=None, **variables):
    run(sys.executable, "-m", "venv", folder / "an environment")
    run(folder / "an environment/bin/pip", "install", "--no-compile", what, cwd=cwd, **variables)
    return folder / "an environment" / "bin"


@pytest.fixture(scope="module")
def lowest():
    if sys.version_info[:2] != (3, 11):
        pytest.skip("the oldest releases have wheels only for the oldest Python")
    made = subprocess.check_output([ROOT / "scripts/python-env", "lowest"], text=True)
    return f"{made.strip()}/bin/python"


@pytest.mark.slow
def test_the_lowest_versions_that_are_allowed_work(lowest):
    """These tests use every dependency between them."""
    tests = ["tables", "workbooks", "fits", "network", "signals", "report"]
    paths = [ROOT / f"tests/python/test_{name}.py" for name in tests]
    quick = ["-q", "-p", "no:cacheprovider", "-k", "not slow and not partial and not too_many"]
    run(lowest, "-m", "pytest", *quick, *paths, PYTHONPATH=str(ROOT / "python"))


@pytest.mark.slow
@pytest.mark.parametrize("project", [".", "python"])
def test_the_lowest_build_backends_read_the_project_without_a_warning(
    lowest, repository, tmp_path, project
):
    settings = tomllib.loads((repository / project / "pyproject.toml").read_text())
    backend = settings["build-system"]["build-backend"]
    script = f"import sys, {backend}; {backend}.prepare_metadata_for_build_wheel(sys.argv[1])"
    done = run(lowest, "-c", script, tmp_path, cwd=repository / project)
    assert "Warning" not in done.stderr
    (metadata,) = tmp_path.glob("*.dist-info/METADATA")
    assert "License-Expression: GPL-2.0-or-later" in metadata.read_text()


@pytest.fixture(scope="module")
def from_wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, repository)
    (wheel,) = folder.glob("powderpress-*.whl")
    return installed(folder, wheel)


def assert_presses_on_two_ranks(programs, folder):
    run(programs / "powderpress", "example", "tablet", cwd=folder, **PATH)
    arguments = ["run", "-n", "2", "-in", "in.tablet", *SMALL_BED]
    run(programs / "powderpress", *arguments, cwd=folder / "tablet", **PATH)
    assert_one_tablet(folder / "tablet")
    assert json.loads((folder / "tablet/output/run.json").read_text())["ranks"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("what", [".", "git+file://{}"])
def test_a_source_gives_a_working_powderpress(repository, tmp_path, what):
    programs = installed(
        tmp_path, what.format(repository), repository, CMAKE_ARGS=" ".join(QUICKLY)
    )
    assert_presses_on_two_ranks(programs, tmp_path)


@pytest.mark.slow
def test_a_wheel_gives_a_working_powderpress(from_wheel, tmp_path):
    assert_presses_on_two_ranks(from_wheel, tmp_path)
    run(from_wheel / "powderpress", "report", "tablet/output", cwd=tmp_path, **PATH)
    assert (tmp_path / "tablet/output/report/report.html").is_file()
    assert str(from_wheel.parent) in run(from_wheel / "powderpress", "info", **PATH).stdout


@pytest.mark.slow
def test_a_prediction_finds_the_solver(from_wheel, tmp_path):
    tablet = ["--mass", "200", "--diameter", "8", "--pressure", "100"]
    tablet += ["--particles", "200", "--beds", "1", "--out", "out"]
    fit = ROOT / "tests/python/fit_format2"
    run(from_wheel / "powderpress", "predict", fit, *tablet, cwd=tmp_path, **PATH)
    assert (tmp_path / "out/prediction.csv").is_file()


@pytest.mark.slow
def test_the_host_s_own_program_and_module_have_the_plugin(from_wheel, tmp_path):
    (tmp_path / "in.deck").write_text("atom_style sphere\npair_style gran/epb\n")
    run(from_wheel / "lmp", "-in", "in.deck", cwd=tmp_path, **PATH)
    script = "import powderpress; powderpress.start_lammps().file('in.deck')"
    run(from_wheel / "python", "-c", script, cwd=tmp_path, **PATH)
