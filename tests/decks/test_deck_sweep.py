"""The first cases of scripts/sweep."""

import pytest
from deck_harness import Output
from sweep import CONVERGED, FAULTY, STOPPED, Case, judge, run_case


@pytest.mark.parametrize("number", range(1, 7))
def test_a_random_case_converges_or_stops_clearly(lammps, number):
    verdict, last_words = run_case(lammps, 1, number)
    assert verdict != FAULTY, last_words


def test_cases_follow_from_their_seed():
    assert Case(1, 1).deck == Case(1, 1).deck != Case(2, 1).deck


@pytest.mark.parametrize(
    ("row", "ending", "status", "verdict"),
    [
        ("1 1e-4 1", "", 0, CONVERGED),
        ("1 1e-4 1", "ERROR: fix quasistatic: load step 2 did not converge", 1, STOPPED),
        ("1 1e-4 1", "ERROR: Lost atoms", 1, FAULTY),
        ("1 1e-4 1", "Segmentation fault", -11, FAULTY),
        ("1 nan 1", "", 0, FAULTY),
        ("1 0.5 1", "", 0, FAULTY),
    ],
)
def test_the_judge_tells_outcomes_apart(row, ending, status, verdict):
    assert judge(Output(3 * f"Step residual converged\n{row}\n" + ending, status)) == verdict
