"""The stages of press/epb, cut by a restart and resumed with the deck's own lines."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from deck_harness import Lammps, thermo
from deck_parts import FRICTIONAL, SOLVE, die_and_floor, empty_die, fill
from random_tablets import TabletCase, results_of

from powderpress.run import Run

FIXTURES = Path(__file__).parent / "fixtures"
WRITE_EVERY_STEP = "restart 1 cut.*\n"


@dataclass
class Unbroken:
    """A random tablet, with a restart file of every step."""

    case: TabletCase
    folder: Path
    results: list[dict[str, float]]

    def resume(self, step, stages, folder, ranks=1):
        """In a copy of the record, which is thus that of a run that went on after the cut."""
        folder = Path(tempfile.mkdtemp(dir=folder))
        shutil.copytree(self.folder / "out", folder / "out")
        deck = self.case.resumption(self.folder / f"cut.{step}") + WRITE_EVERY_STEP
        deck += "".join(self.case.stages[stages])
        return Lammps(folder).attempt(deck, ranks), folder


@pytest.fixture(scope="module", params=range(1, 7))
def unbroken(request, tmp_path_factory):
    case = TabletCase(2, request.param, most_particles=300)
    lammps = Lammps(tmp_path_factory.mktemp("unbroken"))
    output = lammps.run(case.start + WRITE_EVERY_STEP + "".join(case.stages))
    return Unbroken(case, lammps.folder, results_of(output))


def record_in(folder):
    return (folder / "out" / "steps.csv").read_text()


def assert_same_run(found, expected):
    """Each is the results of some stages, and a record. The first may end earlier."""
    for results, unbroken in zip(found[0], expected[0], strict=False):
        assert results == pytest.approx(unbroken, rel=1e-6)
    assert len(found[1]) == found[0][-1]["timestep"] + 1
    whole = expected[1].rows(slice(len(found[1])))
    assert list(found[1].stages) == list(whole.stages)
    for name, column in whole.columns.items():
        np.testing.assert_allclose(found[1][name], column, rtol=1e-6, err_msg=name)


def outcome(output, folder):
    assert output.status == 0, output.text[-3000:]
    return results_of(output), Run.read(folder / "out").steps


@pytest.mark.parametrize("number", range(1, 9))
def test_restarts_between_stages_change_nothing(lammps, number):
    case = TabletCase(3, number, most_particles=300)
    restart = "write_restart between\nclear\n" + case.resumption("between")
    decks = (case.start + "".join(before + s for s in case.stages) for before in (restart, ""))
    assert_same_run(*(outcome(lammps.run(deck), lammps.folder) for deck in decks))


def test_the_file_of_a_last_step_serves_that_stage_and_the_next(unbroken, tmp_path):
    whole = Run.read(unbroken.folder / "out").steps
    for k, results in enumerate(unbroken.results[:-1]):
        first = k + results["timestep"] % 2
        found = outcome(*unbroken.resume(results["timestep"], slice(first, k + 2), tmp_path))
        assert_same_run(found, (unbroken.results[first:], whole))


def assert_results_follow_from_record(stage, results, rows):
    """`rows` are those of the whole stage, after the one that it starts from."""
    kind, density = stage.split()[1], rows["relative_density"]
    assert results["steps"] == len(rows) - 1
    if kind == "compress":
        assert results["loose_steps"] == np.sum(rows["tolerance"][1:] > 1e-3)
    elif kind == "unload" and "die" not in stage:
        share = 0.5 if " to " in stage else 1e-3
        assert results["recovery"] == pytest.approx(1 - density[-1] / density[0], rel=1e-6)
        assert rows["upper_force"][-1] / rows["upper_force"][0] == pytest.approx(share, rel=0.2)
    elif kind == "eject":
        assert results["ejection_force"] == pytest.approx(max(0, *rows["lower_force"][1:]))


def assert_crush_follows_from_record(results, rows):
    assert results["steps"] == len(rows)
    assert results["peak_force"] == pytest.approx(rows["platen_force"].max())
    assert results["breaking_force"] == pytest.approx(rows["breaking_force"][-1])


def test_a_stage_goes_on_from_any_of_its_steps(unbroken, tmp_path):
    """The solver then rounds differently, and small beds are chaotic. So the stage must plan its
    next step as the unbroken one did, and measure from where that began."""
    case, whole = unbroken.case, Run.read(unbroken.folder / "out").steps
    ends = [0] + [each["timestep"] for each in unbroken.results]
    random = np.random.default_rng(ends[-1])
    for k, stage in enumerate(case.stages):
        cut = int(random.integers(ends[k] + 1, ends[k + 1]))
        output, folder = unbroken.resume(cut, slice(k, k + 1), tmp_path, ranks=1 + cut % 2)
        assert list(case.faults_of_record(output, folder)) == []
        assert (
            record_in(folder).split("\n")[: cut + 2]
            == record_in(unbroken.folder).split("\n")[: cut + 2]
        )

        (results,), steps = outcome(output, folder)
        for wall in ("upper_position", "lower_position", "die_radius", "platen_gap"):
            expected = pytest.approx(whole[wall][cut + 1], abs=0.02 * case.diameter, nan_ok=True)
            assert steps[wall][cut + 1] == expected, (stage, cut, wall)
        if "crush" in stage:
            assert_crush_follows_from_record(results, steps.stage("diametral"))
        else:
            rows = steps.rows(slice(ends[k], results["timestep"] + 1))
            assert_results_follow_from_record(stage, results, rows)
        for name in {"density", "unloaded_density", "free_density"} & results.keys():
            assert results[name] == pytest.approx(unbroken.results[k][name], abs=0.02), name


WALLS = die_and_floor(die_mu=0.1) + "variable z equal 4e-3\nfix upper all wall/epb zhi v_z\n"
RECORD = "fix record all record/epb out\n"
PLACES = thermo(upper="f_upper[5]", lower="f_lower[5]") + "run 1\n"
PRESS = "press/epb compress upper lower pressure 40e6\n"


def pressed_from_both_ends(rest=""):
    return empty_die(FRICTIONAL) + WALLS + fill() + SOLVE + rest


@pytest.fixture(scope="module")
def double_ended(shared_lammps):
    """How to read its restart file, and where its punches stand."""
    output = shared_lammps.run(pressed_from_both_ends(PRESS + "write_restart double\n" + PLACES))
    return f"read_restart {shared_lammps.folder / 'double'}\n", output.last


@pytest.mark.parametrize(
    ("lines", "upper", "lower"),
    [
        ("", None, None),
        ("print ${z}", None, None),
        ("write_restart again\nclear\nread_restart again\n" + WALLS, None, None),
        ("variable z equal 3.9e-3", 3.9e-3, None),
        ("variable z equal ramp(4e-3,3.9e-3)", 3.9e-3, None),
        ("fix upper all wall/epb zhi v_z", 4e-3, None),
        ("fix lower all wall/epb zlo 1e-4", None, 1e-4),
    ],
)
def test_a_wall_stays_unless_it_is_given_a_new_place(lammps, double_ended, lines, upper, lower):
    start, left = double_ended
    found = lammps.run(f"{start}{WALLS}{lines}\n{SOLVE}{PLACES}").last
    assert found["upper"] == pytest.approx(upper or left["upper"], rel=1e-12)
    assert found["lower"] == pytest.approx(lower or left["lower"], rel=1e-12)


def test_a_line_that_a_later_one_replaces_does_not_count(lammps, double_ended):
    start, left = double_ended
    found = lammps.run(f"{start}fix upper all wall/epb zhi 1.0\n{WALLS}{SOLVE}{PLACES}").last
    assert found == pytest.approx(left, rel=1e-12)


def test_a_new_place_may_come_from_a_variable_of_a_variable(lammps):
    walls = WALLS.replace("equal 4e-3", "equal 2*v_half") + "variable half equal ${h}\n"
    deck = "variable h index 2e-3\n" + empty_die(FRICTIONAL) + walls + fill() + SOLVE + PRESS
    left = lammps.run(deck + "write_restart saved\n" + PLACES).last["upper"]
    for half, place in ((2e-3, left), (1.9e-3, 3.8e-3)):
        deck = f"variable h index {half * 1e3:g}e-3\nread_restart saved\n{walls}{SOLVE}{PLACES}"
        assert lammps.run(deck).last["upper"] == pytest.approx(place, rel=1e-12)


def test_a_punch_that_has_left_the_tablet_gets_a_warning(lammps, double_ended):
    walls = WALLS.replace("zlo 0", "zlo -1e-3")
    deck = double_ended[0] + walls + SOLVE + "press/epb unload die"
    assert "wall lower does not touch the tablet" in "".join(lammps.run(deck).warnings)


@pytest.mark.parametrize(
    ("stage", "result"),
    [("unload upper", "recovery"), ("crush squeeze 0.01", "free_density")],
    ids=["unload", "crush, while it frees the tablet"],
)
def test_a_halted_stage_goes_on_when_it_is_given_again(lammps, stage, result):
    halt = "variable now equal step\nfix stop all halt 1 v_now == $(step+3) error continue\n"
    rest = f'press/epb {stage}\nprint "@ $(v_epb_{result})"\n'
    whole, halted = (
        lammps.run(pressed_from_both_ends(PRESS + cut_short + rest))
        for cut_short in ("", f"{halt}press/epb {stage}\nunfix stop\n")
    )
    assert "goes on after its first 3 load steps" in halted.text
    assert halted.printed == pytest.approx(whole.printed, rel=0.01)


def test_the_platens_of_a_crush_come_back(lammps):
    first = PRESS + "press/epb unload upper\npress/epb crush squeeze 0.02\nwrite_restart saved\n"
    second = 'press/epb crush squeeze 0.02\nprint "@ $(v_epb_peak_force)"\nunfix epb_left\n'
    whole = lammps.run(pressed_from_both_ends(first + second))
    resumed = lammps.run("read_restart saved\n" + WALLS + SOLVE + second)
    assert resumed.printed == pytest.approx(whole.printed, rel=0.02)
    assert not any("restart" in warning for warning in resumed.warnings)


def test_format_5_is_still_read(lammps):
    """The fixture's deck gives the figures of its unbroken run."""
    walls = (FIXTURES / "in.format5").read_text().split("# The walls\n")[1].split("\n\n")[0]
    output = lammps.run(f"""
        read_restart {FIXTURES / "format5.restart"}
        {walls}
        {SOLVE}
        press/epb unload upper
        print "@ $(v_epb_steps)"
        print "@ $(v_epb_density)"
        print "@ $(v_epb_recovery)"
    """)
    assert "goes on after its first 3 load steps" in output.text
    assert output.printed == pytest.approx([8, 0.76658, 0.036251], rel=1e-3)


def names_in(folder):
    return sorted(each.name for each in folder.iterdir())


def files_of(run):
    dumps = [each.path(kind).name for each in run.snapshots for kind in ("particles", "contacts")]
    return sorted(["run.json", "snapshots.jsonl", "steps.csv", *dumps])


def test_a_branch_sets_the_rest_of_the_record_aside(lammps):
    rest = "write_restart saved\npress/epb unload upper\npress/epb unload die\n"
    lammps.run(pressed_from_both_ends(RECORD + PRESS + rest))
    out = lammps.folder / "out"
    before, files = (out / "steps.csv").read_text(), names_in(out)
    lammps.run("read_restart saved\n" + WALLS + SOLVE + RECORD + "press/epb unload upper steps 2")
    run = Run.read(out)
    assert run.steps.stage_names() == ["compaction", "unloading"]
    assert list(run.steps["step"]) == list(range(len(run.steps)))
    assert names_in(out) == sorted([*files_of(run), "superseded.1"])
    assert (out / "superseded.1" / "steps.csv").read_text() == before
    assert set(files) <= {*names_in(out), *names_in(out / "superseded.1")}


def test_the_record_of_another_bed_is_kept(lammps, double_ended):
    lammps.run(pressed_from_both_ends(RECORD + "press/epb compress upper pressure 5e6"))
    before = record_in(lammps.folder)
    (warning,) = lammps.run(double_ended[0] + WALLS + SOLVE + RECORD + "run 1").warnings
    assert "has been moved to out/superseded.1" in warning
    assert (lammps.folder / "out/superseded.1/steps.csv").read_text() == before
    assert len(Run.read(lammps.folder / "out").steps) == 2


@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_deck_that_is_run_again_leaves_no_stale_snapshot(lammps, double_ended, is_restarted):
    start = double_ended[0] + WALLS + SOLVE if is_restarted else pressed_from_both_ends(PRESS)
    out = lammps.folder / "out"
    lammps.run(start + RECORD + "press/epb unload upper")
    (out / "particles.1000.dump").write_text("the deck's own")
    lammps.run(start + RECORD + "press/epb unload upper steps 2")
    assert names_in(out) == sorted([*files_of(Run.read(out)), "particles.1000.dump"])


def test_a_stage_is_never_a_formula(lammps, double_ended):
    lammps.run(double_ended[0] + WALLS + SOLVE + RECORD + "press/epb unload upper stage -A1")
    assert ",-A1" not in record_in(lammps.folder)
    assert Run.read(lammps.folder / "out").steps.stage_names() == ["-A1"]


def test_a_folder_that_cannot_be_made_is_reported_with_its_cause(lammps, double_ended):
    (lammps.folder / "link").symlink_to("link")
    error = lammps.error(double_ended[0] + WALLS + "fix record all record/epb link/out\nrun 0")
    assert "Cannot write link/out/steps.csv: Too many levels of symbolic links" in error
