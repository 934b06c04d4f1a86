"""Walls that turn with friction: rolls, and regions that rotate."""

import numpy as np
import pytest
from closed_form import RADIUS, WALL
from deck_harness import thermo
from deck_parts import FRICTIONAL, SOLVE, SOLVE_TIGHTLY, empty_box, powder, sphere, stepwise

ROLL = 10 * RADIUS
OVERLAP = 10e-6
LOAD = WALL.loading(OVERLAP)
MU = 0.3
CYLINDER = "cylinder y 0 {z} {radius} INF INF side out rotate {angle} 0 0 {z} 0 1 0"


def roll(kind, side, nip, angle, radius=ROLL, keywords=f"mu {MU}"):
    """The same roll as a shape or as a region."""
    if kind == "shape":
        return f"fix {side} all wall/epb {side} {nip} roll {radius} {angle} {keywords}\n"
    z = nip - radius if side == "zlo" else nip + radius
    return f"""
        region {side} {CYLINDER.format(z=z, radius=radius, angle=angle)}
        fix {side} all wall/epb region {side} {keywords}
    """


ON_TOP = empty_box(half_width=8e-3) + sphere(0, 0, RADIUS - OVERLAP) + powder(FRICTIONAL)
KINDS = pytest.mark.parametrize("kind", ["shape", "region"])


@KINDS
def test_a_held_sphere_sticks_slips_and_brakes_the_roll(lammps, kind):
    yielding = MU * LOAD / (8 * WALL.shear_modulus * WALL.flat(OVERLAP)) / ROLL
    output = lammps.run(f"""
        {ON_TOP + stepwise("angle", yielding * np.array([0, 0.4, 0.8, 5, 4.5, 3.5, -5]))}
        {roll(kind, "zlo", 0, "v_angle")}
        {thermo(drag="fx[1]", push="fz[1]", torque="f_zlo[7]")}
        run 6
    """)
    expected = MU * LOAD * np.array([0.4, 0.8, 1, 0.5, -0.5, -1])
    np.testing.assert_allclose(output["drag"], expected, rtol=1e-4)
    np.testing.assert_allclose(output["torque"], -ROLL * output["drag"], rtol=1e-9)
    np.testing.assert_allclose(output["push"], LOAD, rtol=1e-9)


@KINDS
def test_a_sphere_that_goes_round_with_the_roll_does_not_slip(lammps, kind):
    output = lammps.run(f"""
        {ON_TOP}
        variable angle equal 0.1*step
        {roll(kind, "zlo", 0, "v_angle", keywords=f"mu {MU} mu_roll 0.2")}
        timestep 1
        fix ride all move rotate 0 0 {-ROLL} 0 1 0 {2 * np.pi / 0.1}
        {thermo(force="sqrt(fx[1]^2+fz[1]^2)", torque="f_zlo[7]", x="x[1]")}
        run 10
    """)
    assert output.last["x"] == pytest.approx((ROLL + RADIUS - OVERLAP) * np.sin(1))
    np.testing.assert_allclose(output["force"], LOAD, rtol=1e-7)
    np.testing.assert_allclose(output["torque"], 0, atol=1e-7 * LOAD * ROLL)


def test_rolls_under_a_force_draw_a_sphere_through_at_their_own_speed(lammps):
    large = 1e4 * RADIUS
    output = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS) + powder(FRICTIONAL)}
        variable angle equal 0
        variable opposite equal -v_angle
        {roll("shape", "zlo", 0, "v_angle", large)}
        fix zhi all wall/epb zhi force {LOAD} roll {large} v_opposite mu {MU}
        {SOLVE_TIGHTLY + thermo(x="x[1]", nip="f_zhi[5]", force="f_zhi[3]")}
        run 1
        variable angle equal ramp(0,{3 * RADIUS / large})
        run 6
    """)
    assert output.ends[0]["nip"] == pytest.approx(2 * (RADIUS - OVERLAP))
    np.testing.assert_allclose(output["x"], np.arange(1, 7) * RADIUS / 2, rtol=1e-3)
    np.testing.assert_allclose(output["force"], LOAD, rtol=1e-6)


def sheet_in_nip(kind, pores):
    """A short bonded sheet, which the rolls take hold of."""
    return f"""
        units si
        atom_style sphere
        boundary f p f
        region box block -12e-3 12e-3 0 1.8e-3 -2e-3 5e-3
        create_box 1 box
        {powder(f"{FRICTIONAL.but(KIc=4e6)} {pores}")}
        fix back all wall/epb xlo -4e-3
        fix front all wall/epb xhi 2e-3
        fix lower all wall/epb zlo 0
        fill/epb 1 walls back front lower count 200 powder 1 1 density 1560 uniform 400e-6 480e-6
        fix upper all wall/epb zhi 4e-3
        {SOLVE}
        press/epb compress upper density 0.7
        press/epb unload upper front
        variable top equal $(f_upper[5])
        variable bite equal ramp(0,60e-6)
        variable high equal v_top-v_bite
        variable angle equal 0
        variable opposite equal -v_angle
        unfix back
        unfix front
        unfix lower
        unfix upper
        {both_rolls(kind)}
        run 3
        variable bite equal 60e-6
    """


LARGE_ROLL = 40e-3
TURN = f"variable angle equal ramp(0,{0.6e-3 / LARGE_ROLL})\nrun 6\n"


def both_rolls(kind):
    readings = {
        f"{name}_{side}": f"f_{side}[{k}]"
        for side in ("zlo", "zhi")
        for name, k in (("drag", 1), ("force", 3), ("torque", 7))
    }
    if kind == "shape":
        rolls = roll(kind, "zlo", "v_bite", "v_angle", LARGE_ROLL)
        rolls += roll(kind, "zhi", "v_high", "v_opposite", LARGE_ROLL)
    else:
        rolls = "".join(
            roll(kind, side, 0, angle, LARGE_ROLL).replace("rotate", f"move NULL NULL {nip} rotate")
            for side, nip, angle in (("zlo", "v_bite", "v_angle"), ("zhi", "v_high", "v_opposite"))
        )
    return rolls + thermo(centre="xcm(all,x)", gap="v_high-v_bite", **readings)


@pytest.mark.parametrize(
    ("kind", "pores", "ranks"), [("shape", "", 1), ("shape", "pores yes", 2), ("region", "", 2)]
)
def test_a_sheet_is_drawn_in_and_the_rolls_balance(lammps, kind, pores, ranks):
    output = lammps.run(sheet_in_nip(kind, pores) + TURN, ranks)
    force = output["force_zhi"]
    np.testing.assert_allclose(output["force_zlo"], -force, rtol=2e-3)
    assert np.all(np.abs(output["drag_zlo"] + output["drag_zhi"]) < 2e-3 * force)
    assert output.last["centre"] - output.ends[-2]["centre"] == pytest.approx(0.6e-3, rel=0.1)

    assert output.last["torque_zhi"] > output.last["torque_zlo"]  # the sheet takes work

    # Moments about the lower axis. A force that is within the tolerance has a roll's lever.
    lever = 2 * LARGE_ROLL + output["gap"]
    moment = output["torque_zlo"] + output["torque_zhi"] + lever * output["drag_zhi"]
    unbalanced = LARGE_ROLL * (output["drag_zlo"] + output["drag_zhi"])
    assert np.all(np.abs(moment - unbalanced) < 1e-3 * force * 6e-3)


def test_a_restart_in_the_midst_of_rolling_changes_no_force(lammps):
    saving = "variable angle equal $(v_angle)\nwrite_restart saved\nclear\nread_restart saved\n"
    output = lammps.run(sheet_in_nip("shape", "") + TURN + saving + both_rolls("shape") + "run 0")
    before, after = output.ends[-2:]
    assert after == pytest.approx(before, rel=1e-6)


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ("fix r all wall/epb zlo pressure 1 roll 1 0", "a roll has no area"),
        ("fix r all wall/epb ylo 0 roll 1 0", "unknown keyword roll"),
        ("fix r all wall/epb zlo 0 roll 0 0", "the roll's radius is 0"),
        (
            "variable a equal 2*step\nfix r all wall/epb zlo 0 roll 1 v_a mu 0.1\nrun 1",
            "by 2 radians",
        ),
    ],
)
def test_bad_input_is_named(lammps, commands, words):
    assert words in lammps.error(ON_TOP + commands)
