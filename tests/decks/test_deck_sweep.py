"""The first cases of scripts/sweep."""

import pytest
from deck_harness import Output
from random_case import Case
from random_presses import draw_case
from sweep import CONVERGED, FAULTY, STOPPED, judge, run_case


def numbered_case(number):
    """Ranks that outnumber the cores spend their time waiting for each other."""
    return pytest.param(number, marks=[pytest.mark.slow] if draw_case(1, number).ranks > 2 else [])


# Case 13 opens the die around a heap that falls apart. Depending on the processor's rounding, that
# takes tens of thousands of iterations, and minutes on its four ranks.
@pytest.mark.parametrize("number", [numbered_case(k) for k in range(1, 18) if k != 13])
def test_a_random_case_converges_and_keeps_the_invariants(lammps, number):
    """The sweep allows a clear stop, but none of these cases has a reason for one."""
    verdict, reason = run_case(lammps, 1, number)
    assert verdict == CONVERGED, reason


def test_cases_follow_from_their_seed():
    assert Case(1, 1).deck == Case(1, 1).deck != Case(2, 1).deck


CASE = Case(1, 1)
LOAD = 100 * CASE.light_load
SOUND = {"residual": 1e-4, "converged": 1, "atoms": CASE.count, "energy": 1, "bonds": 50}
SOUND |= {"punch": LOAD, "mean_force": LOAD / 15, "net_x": 0, "net_z": 0}
SOUND |= {"above_punch": -1, "is_interlude": 0}


def table(row):
    values = " ".join(map(str, row.values()))
    return f"Step {' '.join(row)}\n0 {values}\n1 {values}\n"


@pytest.mark.parametrize(
    ("changes", "ending", "status", "verdict"),
    [
        ({}, "", 0, CONVERGED),
        ({"is_interlude": 1}, "", 0, CONVERGED),
        ({}, "ERROR: fix quasistatic: load step 2 did not converge", 1, STOPPED),
        ({}, "ERROR: Lost atoms", 1, FAULTY),
        ({}, "Segmentation fault", -11, FAULTY),
        ({"energy": "nan"}, "", 0, FAULTY),
        ({"residual": 0.5}, "", 0, FAULTY),
        ({"atoms": CASE.count - 1}, "", 0, FAULTY),
        ({"above_punch": 1e-6}, "", 0, FAULTY),
        ({"net_z": 0.02 * LOAD}, "", 0, FAULTY),
        ({"is_interlude": 1, "punch": 1.0001 * LOAD}, "", 0, FAULTY),
        ({"is_interlude": 1, "bonds": 49}, "", 0, FAULTY),
    ],
)
def test_the_judge_tells_outcomes_apart(changes, ending, status, verdict):
    output = Output(2 * table(SOUND) + table(SOUND | changes) + ending, status)
    assert judge(output, CASE)[0] == verdict
