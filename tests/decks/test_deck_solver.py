"""fix quasistatic's keywords and failures, and LAMMPS's own minimisers on the same energy."""

import csv
import re

import numpy as np
import pytest
from closed_form import PAIR, RADIUS, WALL
from deck_harness import thermo
from deck_parts import (
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    assert_in_equilibrium,
    column,
    empty_die,
    fill,
    gap_at,
    move_punch,
    press_to,
    readings,
    resume,
)

SOLVER_COLUMNS = {"residual": "f_solve[1]", "converged": "f_solve[5]", "parts": "f_solve[6]"}
BIG_STEP = move_punch(PRESSED_GAP, 0.95 * PRESSED_GAP, 1)
MINIMISERS = {
    "cg": "min_style cg\nmin_modify dmax 1e-5 norm max line forcezero\n",
    "fire": "min_style fire\nmin_modify dmax 1e-5 norm max\ntimestep 2e-8\n",
}


def squeezed_column(count, stroke):
    return f"""
        {column(count)}
        variable z equal {2 * count * RADIUS}
        fix upper all wall/epb zhi v_z
        {thermo(force="f_lower[4]")}
        run 1
        variable z equal {2 * count * RADIUS - stroke}
    """


@pytest.mark.parametrize("tolerance", [1e-2, 1e-8])
def test_tol_bounds_the_forces_that_lammps_sees(lammps, pressed, tolerance):
    solve = f"fix solve all quasistatic tol {tolerance}\n" + readings(**SOLVER_COLUMNS)
    output = lammps.run(resume(pressed) + solve + BIG_STEP)
    assert_in_equilibrium(output, tolerance)
    assert 0 < output.last["residual"] < tolerance


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_failed_step_stops_the_run_and_leaves_no_output_of_its_own(lammps, pressed, ranks):
    output = lammps.attempt(
        f"""
        {resume(pressed) + SOLVE}
        fix record all record/epb folder
        restart 1 restart.*
        run 1
        fix solve all quasistatic maxiter 1
        {BIG_STEP}
        """,
        ranks,
    )
    pattern = r"load step 27 did not converge: residual \S+ against tol 0.001 .* atom \d+ .* Try"
    assert re.search(pattern, output.error)
    assert "reached maxiter" in output.error
    assert (lammps.folder / "folder/steps.csv").read_text().splitlines()[-1].startswith("26,")
    assert [file.name for file in lammps.folder.glob("restart.*")] == ["restart.26"]


def test_continue_goes_on_with_a_warning(lammps, pressed):
    solve = "fix solve all quasistatic maxiter 1 continue yes\n" + readings(**SOLVER_COLUMNS)
    output = lammps.run(resume(pressed) + solve + BIG_STEP + SOLVE + "run 1")
    failed, recovered = output.ends
    assert (failed["converged"], recovered["converged"]) == (0, 1)
    assert failed["residual"] > 1e-3
    assert failed["gap"] == pytest.approx(0.95 * PRESSED_GAP)
    assert sum("load step 26 did not converge" in line for line in output.warnings) == 1


def read_trace(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_trace_has_a_row_for_each_iteration_and_changes_nothing(lammps, pressed, ranks):
    def press(keywords):
        solve = f"fix solve all quasistatic {keywords}\n" + readings(**SOLVER_COLUMNS)
        return lammps.run(resume(pressed) + solve + BIG_STEP, ranks).last

    end = press("trace trace.csv")
    assert end == press("")
    rows = read_trace(lammps.folder / "trace.csv")
    ends = [row for row in rows if row["kind"] == "end"]
    assert [row["termination"] for row in ends] == ["converged"] * int(end["parts"])
    assert {row["step"] for row in rows} == {"26"}
    assert float(rows[-1]["residual"]) == pytest.approx(end["residual"], rel=1e-9)
    moves = [row for row in rows if row["kind"] in ("step", "patch", "shift")]
    assert len(moves) == sum(int(row["iteration"]) for row in ends) > 5


def test_a_trace_keeps_the_searches_of_a_step_that_fails(lammps, pressed):
    solve = "fix solve all quasistatic maxiter 2 retries 1 trace trace.csv\n"
    lammps.error(resume(pressed) + solve + BIG_STEP)
    ends = [row for row in read_trace(lammps.folder / "trace.csv") if row["kind"] == "end"]
    assert [(row["search"], row["iteration"], row["termination"]) for row in ends] == [
        ("1", "2", "maxiter"),
        ("2", "2", "maxiter"),
    ]


def test_a_trace_that_cannot_be_written_is_refused_at_once(lammps, pressed):
    (lammps.folder / "taken").mkdir()
    error = lammps.error(resume(pressed) + "fix solve all quasistatic trace taken")
    assert "Cannot write taken" in error


def test_retries_get_through_a_step_in_smaller_parts(lammps):
    stroke = 0.4 * RADIUS
    deck = squeezed_column(6, stroke) + SOLVE + thermo(force="f_lower[4]", **SOLVER_COLUMNS)
    deck += f"run 1\nvariable z equal {12 * RADIUS - 2 * stroke}\n"
    solve = "fix solve all quasistatic maxiter {} retries {}\nrun 1"
    enough = next(n for n in range(1, 50) if lammps.attempt(deck + solve.format(n, 0)).status == 0)
    assert "did not converge" in lammps.error(deck + solve.format(enough - 1, 0))
    end = lammps.run(deck + solve.format(enough - 1, 5)).last
    assert end["parts"] > 4
    assert end["force"] == pytest.approx(PAIR.loading(2 * stroke / 6), rel=0.01)


def press_further(lammps, restart, keywords, steps):
    solve = f"fix solve all quasistatic {keywords}\n" + readings(**SOLVER_COLUMNS)
    output = lammps.run(resume(restart) + solve + move_punch(PRESSED_GAP, gap_at(0.99), steps))
    assert_in_equilibrium(output)
    return output.last


def test_an_adaptive_step_has_as_many_parts_as_its_force_calls_for(lammps, pressed):
    fine, coarse = (press_further(lammps, pressed, f"adaptive {f}", 1) for f in (0.03, 0.2))
    growth = np.log(fine["mean_force"] / lammps.run(resume(pressed) + "run 0").last["mean_force"])
    assert 0.5 * growth / 0.03 < fine["parts"] < 2 * growth / 0.03
    assert coarse["parts"] < fine["parts"] / 2


def test_one_adaptive_step_does_the_work_of_many_small_ones(lammps):
    """One small bed in six rearranges on the way, by several percent, so the median counts."""
    ratios = []
    for seed in range(1, 6):
        bed = empty_die() + fill(seed=seed) + INSTRUMENTS
        lammps.run(bed + press_to(PRESSED_GAP) + "write_restart pressed")
        one = press_further(lammps, "pressed", "adaptive 0.03", 1)
        many = press_further(lammps, "pressed", "", 20)
        ratios.append([one[name] / many[name] for name in ("upper", "bonding")])
    assert np.median(ratios, axis=0) == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(("style", "ranks"), [("cg", 1), ("fire", 1), ("fire", 2)])
def test_minimize_finds_the_same_equilibrium(lammps, pressed, style, ranks):
    start = resume(pressed) + f"variable z equal {0.995 * PRESSED_GAP}\n"
    solved = lammps.run(start + SOLVE_TIGHTLY + "run 1").last
    minimise = MINIMISERS[style] + "thermo 0\nminimize 0 1e-5 20000 100000"
    minimised = lammps.run(start + minimise, ranks).last
    assert minimised["fmax"] < 1e-5
    for name in ("upper", "lower", "die", "bonding"):
        assert minimised[name] == pytest.approx(solved[name], rel=1e-3), name


@pytest.mark.parametrize("style", MINIMISERS)
def test_minimize_freezes_history_and_commits_at_its_end(lammps, style):
    # The top sphere starts with the whole stroke as its overlap, which must leave no flat.
    stroke, retreat = 60e-6, 1e-6
    minimise = "minimize 0 1e-8 20000 100000\n"
    output = lammps.run(f"""
        {squeezed_column(3, stroke) + MINIMISERS[style]}
        thermo 0
        {minimise}
        variable z equal {6 * RADIUS - stroke + retreat}
        {thermo(force="f_upper[4]")}
        run 0
    """)
    overlap = stroke / 6
    assert output.ends[1]["force"] == pytest.approx(WALL.loading(overlap), rel=1e-5)
    assert output.last["force"] == pytest.approx(
        WALL.unloading(overlap, overlap - retreat), rel=1e-4
    )
