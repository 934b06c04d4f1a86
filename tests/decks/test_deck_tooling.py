"""Force control, shaped punches, push-out and breakage."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL
from deck_harness import thermo
from deck_parts import (
    COUNT,
    DENSITY,
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    MASS,
    SOLVE,
    SOLVE_TIGHTLY,
    assert_in_equilibrium,
    column,
    empty_box,
    filled_die,
    gap_at,
    let_go,
    powder,
    press_to,
    ramp_pressure,
    readings,
    resume,
    write_atoms,
)
from scipy.integrate import quad
from scipy.optimize import brentq


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_force_finds_its_position(lammps, ranks):
    wall = "fix upper all wall/epb zhi force 2\n" + thermo(force="f_upper[4]", at="f_upper[5]")
    end = lammps.run(column(3) + SOLVE_TIGHTLY + wall + "run 1", ranks).last
    assert end["force"] == pytest.approx(2, rel=1e-6)
    assert 6 * RADIUS - end["at"] == pytest.approx(6 * WALL.overlap_under(2), rel=1e-6)


def test_precompression_release_and_main_compression_meet_their_targets(lammps):
    stages = [(0, 15e6, 10), (15e6, 1e6, 3), (1e6, 15e6, 3), (15e6, 40e6, 5), (40e6, 0, 4)]
    deck = filled_die() + SOLVE + "fix upper all wall/epb zhi pressure 0\n" + readings()
    output = lammps.run(deck + "".join(ramp_pressure("upper", *stage) for stage in stages))
    for run, (start, end, steps) in zip(output.runs, stages, strict=True):
        targets = np.linspace(start, end, steps + 1)[1:]
        np.testing.assert_allclose(run["upper"][1:], targets, rtol=1e-3, atol=1e3)
    first, released, again, main, _ = (end["gap"] for end in output.ends)
    assert main < first < released
    assert again == pytest.approx(first, rel=0.01)


@pytest.mark.parametrize("ranks", [1, 2])
def test_double_ended_pressing(lammps, pressed_with_friction, ranks):
    output = lammps.run(
        f"""
        {resume(pressed_with_friction, die_mu=0.1) + SOLVE + readings(floor="f_lower[5]")}
        run 0
        variable p equal ramp($(c_press[2]),60e6)
        fix upper all wall/epb zhi pressure v_p
        fix lower all wall/epb zlo pressure v_p
        run 4
        """,
        ranks,
    )
    targets = np.linspace(output.ends[0]["upper"], 60e6, 5)[1:]
    np.testing.assert_allclose(output["upper"], targets, rtol=1e-3)
    np.testing.assert_allclose(output["lower"], targets, rtol=1e-3)
    assert output.last["floor"] > 0
    assert_in_equilibrium(output)


def test_die_and_punch_both_under_pressure(lammps, pressed):
    walls = (
        "fix upper all wall/epb zhi pressure 40e6\nfix die all wall/epb zcylinder pressure 35e6\n"
    )
    end = lammps.run(resume(pressed) + SOLVE + walls + "run 1").last
    assert (end["upper"], end["die"]) == pytest.approx((40e6, 35e6), rel=1e-3)


CUP_DEPTH, BEVEL_WIDTH = 0.3e-3, 0.5e-3
CAP_RADIUS = (DIE_RADIUS**2 + CUP_DEPTH**2) / (2 * CUP_DEPTH)
PUNCHES = {
    f"cap {DIE_RADIUS} {CUP_DEPTH}": lambda r: CUP_DEPTH
    - CAP_RADIUS
    + np.sqrt(CAP_RADIUS**2 - r**2),
    f"bevel {DIE_RADIUS} {BEVEL_WIDTH} {CUP_DEPTH}": (
        lambda r: CUP_DEPTH * np.minimum(1, (DIE_RADIUS - r) / BEVEL_WIDTH)
    ),
}


@pytest.mark.parametrize("punch", PUNCHES, ids=lambda keywords: keywords.split()[0])
def test_shaped_punches_give_the_right_density(lammps, punch):
    depth_at = PUNCHES[punch]
    cup = quad(lambda r: 2 * np.pi * r * depth_at(r), 0, DIE_RADIUS, epsabs=0)[0]
    gap = gap_at(0.9) - 2 * cup / DIE_AREA
    deck = filled_die(lower=punch)
    output = lammps.run(deck + press_to(gap, upper=punch) + write_atoms("bed", "x y z"))
    assert output.last["density"] == pytest.approx(
        COUNT * MASS / DENSITY / (DIE_AREA * gap + 2 * cup)
    )
    assert output.last["lower"] == pytest.approx(output.last["upper"], rel=2e-3)
    assert_in_equilibrium(output)

    # The powder fills both cups: its outermost centres lie a little under a radius from each face.
    bed = lammps.dump("bed")
    depth = depth_at(np.hypot(bed["x"], bed["y"]))
    for clearance in (bed["z"] + depth, gap + depth - bed["z"]):
        assert 0.6 * RADIUS < np.sort(clearance)[:10].mean() < RADIUS


def test_the_lower_punch_pushes_the_tablet_over_the_edge_of_the_die(lammps):
    top, die_mu, count = 2e-3, 0.1, 60
    columns = {"push": "f_lower[4]", "drag": "f_die[3]", "grip": "f_die[4]", "floor": "f_lower[5]"}
    output = lammps.run(f"""
        {filled_die(FRICTIONAL, count, die_mu=die_mu, die=f"top {top}")}
        {press_to(gap_at(0.9, count), steps=15) + let_go("upper", 4)}
        uncompute press
        unfix upper
        variable floor equal ramp(0,{top + 0.1e-3})
        fix lower all wall/epb zlo v_floor
        {thermo(bonds="c_stats[4]", **columns)}
        run 42
        {write_atoms("tablet", "z")}
    """)
    inside = output["floor"] < top - 1.1 * gap_at(0.9, count)
    assert output["push"][inside].min() > 0
    np.testing.assert_allclose(output["push"][inside], die_mu * output["grip"][inside], rtol=0.05)
    np.testing.assert_allclose(output["push"], output["drag"], atol=0.01 * output["push"].max())
    assert output.last["grip"] == 0
    assert lammps.dump("tablet")["z"].min() > top
    assert output.last["bonds"] > 0.8 * output.ends[1]["bonds"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_bonded_lattice_breaks_at_its_calculated_load(lammps, ranks):
    """Nine columns of a cubic lattice, pulled by walls that hold more firmly than its bonds."""
    peak = 40e-6
    overlaps = peak - PAIR.release(peak) * np.linspace(0, 1, 10001)
    strength = -9 * PAIR.unloading(peak, overlaps).min()
    at_rest = brentq(lambda x: PAIR.unloading(peak, x), peak - PAIR.release(peak) / 2, peak)
    pressed, relaxed = 2 * RADIUS - peak, 2 * RADIUS - at_rest
    output = lammps.run(
        f"""
        {empty_box()}
        lattice sc {pressed} origin 0.5 0.5 0.5
        region block block -1 2 -1 2 0 4
        create_atoms 1 region block
        set group all diameter {2 * RADIUS}
        {powder()}
        variable z equal {4 * pressed}
        fix lower all wall/epb zlo 0 KIc {3 * MATERIAL_1.KIc}
        fix upper all wall/epb zhi v_z KIc {3 * MATERIAL_1.KIc}
        compute stats all epb/stats
        {thermo(pull="-f_upper[4]", bonds="c_stats[4]")}
        run 1
        change_box all {" ".join(f"{axis} scale {relaxed / pressed}" for axis in "xyz")} remap
        variable z equal ramp({4 * relaxed},{4 * relaxed + 40e-6})
        fix solve all quasistatic tol 1e-5
        run 80
        """,
        ranks,
    )
    assert output["pull"].max() == pytest.approx(strength, rel=2e-3)
    assert output.last["pull"] == pytest.approx(0, abs=1e-3)
    assert output.ends[0]["bonds"] - output.last["bonds"] >= 9
