"""Resistance to rolling, from one sphere on a slope to a bed."""

from pathlib import Path

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL, Law
from deck_harness import thermo
from deck_parts import (
    FRICTIONAL,
    INSTRUMENTS,
    MASS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    UNLOAD_A_LITTLE,
    assert_in_equilibrium,
    empty_box,
    empty_die,
    fill,
    filled_die,
    gap_at,
    powder,
    press_to,
    resume,
    sphere,
    write_atoms,
)

OVERLAP = 2e-6
WEIGHT = WALL.loading(OVERLAP)
LEVER = RADIUS - OVERLAP
MU_ROLL = 0.2
STEEPEST = MU_ROLL * RADIUS / LEVER
ANGULAR = f"{FRICTIONAL} mu_roll 0.3"
TORQUES = "compute torque all property/atom tqy\n"


def on_slope(slope):
    """Gravity is tilted, and presses the sphere on the floor with WEIGHT."""
    return f"""
        {empty_box(boundary="p p f") + sphere(0, 0, LEVER) + powder()}
        fix floor all wall/epb zlo 0 mu 0.6 mu_roll {MU_ROLL}
        fix down all gravity {WEIGHT / MASS * np.hypot(1, slope)} vector {slope} 0 -1
        {thermo(x="x[1]", v="vx[1]", time="time", drag="f_floor[1]")}
    """


def test_a_sphere_stands_on_a_slope_up_to_mu_roll(lammps):
    slope = 0.98 * STEEPEST
    output = lammps.run(on_slope(slope) + SOLVE_TIGHTLY + "run 3")
    stiffness = 8 * WALL.shear_modulus * WALL.flat(OVERLAP)
    sheared = slope * WEIGHT / stiffness
    assert output["drag"] == pytest.approx([slope * WEIGHT] * 3, rel=1e-5)
    assert output["x"] == pytest.approx([sheared * (1 + (LEVER / RADIUS) ** 2)] * 3, rel=1e-4)


def test_on_a_steeper_slope_there_is_no_equilibrium(lammps):
    solve = "fix solve all quasistatic tol 1e-5 maxiter 500 retries 0\nrun 1"
    assert "did not converge" in lammps.error(on_slope(1.02 * STEEPEST) + solve)


def test_there_it_rolls_down_at_five_sevenths_of_what_is_left(lammps):
    slope = 0.4
    table = lammps.run(
        on_slope(slope) + "timestep 1e-8\nfix move all nve/sphere\nthermo 100\nrun 20000"
    ).runs[0]
    acceleration = np.polyfit(table["time"], table["v"], 1)[0]
    inertia = 1 + 0.4 * (RADIUS / LEVER) ** 2
    assert acceleration == pytest.approx(WEIGHT / MASS * (slope - STEEPEST) / inertia, rel=2e-3)


def test_unlike_spheres_resist_with_the_effective_radius_and_the_mean_mu_roll(lammps):
    small, overlap = RADIUS / 3, 5e-6
    law = Law((MATERIAL_1, RADIUS), (MATERIAL_1, small), toughness=0)
    output = lammps.run(f"""
        {empty_box(types=2) + sphere(0, 0, 0) + sphere(RADIUS + small - overlap, 0, 0, small, 2)}
        pair_style gran/epb
        pair_coeff 1 1 {MATERIAL_1} mu_roll 0.1
        pair_coeff 2 2 {MATERIAL_1} mu_roll 0.4
        {TORQUES}{thermo(first="C_torque[1]", second="C_torque[2]", sideways="fz[1]")}
        timestep 1
        set atom 1 omega 0 1e-4 0
        run 1
        set atom 1 omega 0 0.5 0
        run 1
    """)
    stiffness = 8 * law.shear_modulus * law.flat(overlap) * law.radius**2
    elastic, rolling = output.ends
    assert elastic["first"] == pytest.approx(-1e-4 * stiffness, rel=1e-6)
    assert rolling["first"] == pytest.approx(-0.2 * law.radius * law.loading(overlap), rel=1e-9)
    assert rolling["second"] == -rolling["first"]
    assert rolling["sideways"] == 0


@pytest.mark.parametrize("ranks", [1, 2])
def test_format_3_is_still_read(lammps, ranks):
    end = lammps.run(
        f"""
        atom_modify map array
        read_restart {Path(__file__).parent / "fixtures" / "format3.restart"}
        fix floor first wall/epb zlo 0.0 mu_roll 0.1
        {TORQUES}{thermo(first="C_torque[1]", second="C_torque[2]")}
        run 0
        """,
        ranks,
    ).last
    between = 0.2 * RADIUS / 2 * PAIR.loading(40e-6)
    assert end["second"] == pytest.approx(between, rel=1e-9)
    assert end["first"] == pytest.approx(-between - 0.1 * RADIUS * WALL.loading(20e-6), rel=1e-9)


@pytest.mark.parametrize(("pores", "ranks"), [("", 1), ("", 2), ("pores yes", 2)])
def test_a_bed_balances_its_torques_and_goes_on_from_a_restart(lammps, pores, ranks):
    walls = {"die_mu": 0.1, "die": "mu_roll 0.1"}
    loading = filled_die(f"{ANGULAR} {pores}", **walls) + press_to(PRESSED_GAP, steps=15)
    saving = write_atoms("atoms", "tqx tqy tqz") + "write_restart saved\n"
    pressed = lammps.run(loading + saving, ranks)
    assert_in_equilibrium(pressed)
    torques = np.linalg.norm([lammps.dump("atoms")[f"tq{axis}"] for axis in "xyz"], axis=0)
    assert torques.max() < 1.5e-3 * pressed.last["mean_force"] * RADIUS

    unbroken = lammps.run(loading + UNLOAD_A_LITTLE, ranks).last
    restarted = lammps.run(resume("saved", **walls) + UNLOAD_A_LITTLE, 3 - ranks).last
    for name in ("upper", "lower", "die"):
        assert restarted[name] == pytest.approx(unbroken[name], rel=1e-4)


def test_a_turned_bed_keeps_its_couples(lammps):
    loading = filled_die(ANGULAR, die_mu=0.1, die="mu_roll 0.1") + press_to(PRESSED_GAP, steps=10)
    turning = "displace_atoms all rotate 0 0 0 0 0 1 77\nrun 0\n"
    output = lammps.run(loading + turning + write_atoms("atoms", "tqx tqy tqz"))
    torques = np.linalg.norm([lammps.dump("atoms")[f"tq{axis}"] for axis in "xyz"], axis=0)
    assert torques.max() < 1.5e-3 * output.last["mean_force"] * RADIUS


def test_a_bed_that_resists_rolling_bears_more_at_a_low_density(lammps):
    def pressure(material):
        """The mean of some beds, as each scatters by a tenth."""
        beds = (empty_die(material) + fill(200, seed=seed) + INSTRUMENTS for seed in (1, 2, 3))
        return np.mean(
            [lammps.run(bed + press_to(gap_at(0.62, 200))).last["upper"] for bed in beds]
        )

    assert pressure(ANGULAR) > 1.2 * pressure(FRICTIONAL) > 0


def test_mu_roll_can_be_given_and_taken_back_between_runs(lammps):
    loading = filled_die(FRICTIONAL) + press_to(PRESSED_GAP, steps=10)
    output = lammps.run(
        loading + "pair_coeff * * mu_roll 0.3\nrun 1\npair_coeff * * mu_roll 0\nrun 1"
    )
    before, given, taken = output.ends
    assert given["upper"] == pytest.approx(before["upper"], rel=1e-3)
    assert taken["upper"] == pytest.approx(before["upper"], rel=1e-3)


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        (f"pair_coeff * * {MATERIAL_1} mu_roll -1", "mu_roll is -1"),
        ("fix floor all wall/epb zlo 0 mu_roll -1", "mu_roll is -1"),
        ("pair_coeff * * mu_roll 0.1\nminimize 0 0 1 1", "minimize cannot turn"),
    ],
)
def test_bad_input_is_named(lammps, commands, words):
    assert words in lammps.error(empty_box() + sphere(0, 0, RADIUS) + powder() + SOLVE + commands)
