"""`powderpress run`, `example` and `info`, and build/bin/lmp under launchers of any MPI."""

import json
import shutil
import sys

import pytest
from processes import BUILD, ROOT, SMALL_BED, assert_one_tablet, run

from powderpress.cli import main
from powderpress.lammps import run_deck
from powderpress.solver.examples import titles

COMMAND, LMP = BUILD / "bin/powderpress", BUILD / "bin/lmp"
TABLET = ["-in", ROOT / "examples/tablet/in.tablet", *SMALL_BED]
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


def ranks_in(folder):
    return json.loads((folder / "output/run.json").read_text())["ranks"]


@pytest.mark.parametrize(
    ("before", "after", "ranks"), [([], [], 1), (["-n", "2"], [], 2), ([], ["-n", "3"], 3)]
)
def test_run_passes_its_options_on(tmp_path, before, after, ranks):
    run(COMMAND, "run", *before, *TABLET, "-log", "a log", *after, cwd=tmp_path)
    assert_one_tablet(tmp_path)
    assert ranks_in(tmp_path) == ranks
    assert (tmp_path / "a log").is_file()


def test_run_ends_as_lammps_does(tmp_path):
    done = run(COMMAND, "run", "-in", "absent", cwd=tmp_path, check=False)
    assert (done.returncode, "Cannot open input script" in done.stdout) == (1, True)
    assert "needs a number of ranks" in run(COMMAND, "run", "-n", "0", check=False).stderr
    assert "usage: powderpress run" in run(COMMAND, "run", "--help").stdout


def test_the_system_s_mpirun_gives_one_run(tmp_path):
    done = run(shutil.which("mpirun"), "-np", "2", LMP, *TABLET, cwd=tmp_path, **OPEN_MPI)
    assert done.stdout.count("Total wall time") == 1
    assert_one_tablet(tmp_path)
    assert ranks_in(tmp_path) == 2


@pytest.mark.parametrize("name", ["OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_a_process_that_its_launcher_did_not_join_writes_nothing(tmp_path, name):
    done = run(LMP, *TABLET, cwd=tmp_path, check=False, **{name: "4"})
    assert done.returncode == 1
    assert "4 processes were started, but each is a run of its own" in done.stderr
    assert not (tmp_path / "output").exists()
    run(LMP, *TABLET, cwd=tmp_path, POWDERPRESS_SEPARATE_RUNS="1", **{name: "4"})
    assert_one_tablet(tmp_path)


def test_info_asks_the_plugin_itself(tmp_path):
    said = {line[:21].strip(): line[21:] for line in run(COMMAND, "info").stdout.splitlines()}
    assert said["Plugin"] == str(BUILD / "lib/powderpress/powderpressplugin.so")
    assert said["Plugin version"] == said["powderpress"]
    assert said["Vector instructions"].startswith(("AVX", "SSE", "NEON"))
    done = run(COMMAND, "info", check=False, POWDERPRESS_COMMAND="true")
    assert (done.returncode, "does not load the plugin" in done.stderr) == (2, True)


ODD_NAMES = ["plain", "Müller 粉", "a $b ${c} #d &", 'it\'s "so" \\']


@pytest.mark.parametrize("name", ODD_NAMES)
def test_one_call_gives_the_python_module_wherever_it_is_installed(tmp_path, name):
    host = json.loads((BUILD / "lib/powderpress/host.json").read_text())
    if not host["mpich"]:
        pytest.skip("the module of another LAMMPS needs its library on the search path")
    shutil.copytree(BUILD / "lib/powderpress", tmp_path / name / "lib/powderpress")
    (tmp_path / name / "bin").mkdir()
    lmp = shutil.copy(LMP, tmp_path / name / "bin")
    script = "import powderpress; assert powderpress.start_lammps().has_style('fix', 'quasistatic')"
    variables = {"PYTHONPATH": str(ROOT / "python"), "POWDERPRESS_COMMAND": lmp}
    run(sys.executable, "-c", script, cwd=tmp_path, **variables)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_deck_runs_in_a_folder_of_any_name(tmp_path, monkeypatch, ranks):
    monkeypatch.setenv("POWDERPRESS_COMMAND", str(LMP))
    folder = tmp_path / "".join(ODD_NAMES)
    folder.mkdir()
    (folder / "in.ü").write_text("atom_style sphere\npair_style gran/epb\nprint done file said\n")
    run_deck(folder / "in.ü", {}, folder / "log ü", ranks, folder=folder)
    assert (folder / "said").read_text() == "done\n"
    assert "gran/epb" in (folder / "log ü").read_text(errors="replace")


@pytest.mark.parametrize("name", titles())
def test_a_copied_example_has_all_that_it_includes(tmp_path, name):
    assert main(["example", name, "--out", str(tmp_path / "copy")]) == 0
    for deck in (*tmp_path.glob("copy/in.*"), *tmp_path.glob("copy/common/*.lmp")):
        included = [
            line.split()[1] for line in deck.read_text().splitlines() if line[:7] == "include"
        ]
        assert all((tmp_path / "copy" / each).is_file() for each in included if "$" not in each)


def test_a_copied_example_runs_and_overwrites_nothing(tmp_path):
    run(COMMAND, "example", "friction", cwd=tmp_path)
    run(COMMAND, "run", "-in", "in.friction", "-var", "count", "120", cwd=tmp_path / "friction")
    assert (tmp_path / "friction/output/steps.csv").is_file()
    assert "there already" in run(COMMAND, "example", "friction", cwd=tmp_path, check=False).stderr
