"""Coulomb friction, from one sphere to a bed in a die."""

import numpy as np
import pytest
from closed_form import PAIR, RADIUS, WALL, between_spheres
from deck_harness import thermo, vectors
from deck_parts import (
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    INSTRUMENTS,
    MASS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    UNLOAD_A_LITTLE,
    empty_box,
    empty_die,
    fill,
    filled_die,
    gap_at,
    move_punch,
    powder,
    press_to,
    ramp_pressure,
    readings,
    resume,
    sphere,
    stepwise,
    two_spheres,
    write_atoms,
)

MU = FRICTIONAL.mu
OVERLAP = 2e-6
WEIGHT = WALL.loading(OVERLAP)
GRAVITY = WEIGHT / MASS
STIFFNESS = 8 * WALL.shear_modulus * WALL.flat(OVERLAP)
ON_A_FLOOR = f"""
    {empty_box(boundary="p p f") + sphere(2.9e-3, 0, RADIUS - OVERLAP) + powder()}
    fix floor all wall/epb zlo 0 mu {MU}
    compute spin all property/atom omegay
    compute turning all reduce sum c_spin
    {thermo(time="time", v="vx[1]", rim=f"c_turning*{RADIUS}", drag="f_floor[1]")}
"""
ROLL = "timestep 1e-8\nfix move all nve/sphere\nthermo 10\nrun 3000"


def test_a_dragged_sphere_sticks_slips_and_sticks_again(lammps):
    yielding = MU * WEIGHT / STIFFNESS
    output = lammps.run(f"""
        {ON_A_FLOOR + stepwise("dx", yielding * np.array([0, 0.4, 0.8, 5, 4.5, 3.5, -5]))}
        variable still equal 0
        fix drive all move variable v_dx v_still v_still NULL NULL NULL
        run 6
    """)
    expected = MU * WEIGHT * np.array([0.4, 0.8, 1, 0.5, -0.5, -1])
    np.testing.assert_allclose(output["drag"], expected, rtol=1e-7)


def test_a_thrown_sphere_slips_and_then_rolls_at_five_sevenths(lammps):
    speed = 50
    start = f"velocity all set {speed} 0 0\nfix down all gravity {GRAVITY} vector 0 0 -1\n"
    output = lammps.run(ON_A_FLOOR + start + ROLL)
    slipping = np.minimum(output["time"], 2 * speed / (7 * MU * GRAVITY))
    assert slipping[-1] < 0.8 * output["time"][-1]
    np.testing.assert_allclose(output["v"], speed - MU * GRAVITY * slipping, atol=0.01 * speed)
    np.testing.assert_allclose(output["rim"], 2.5 * MU * GRAVITY * slipping, atol=0.02 * speed)


@pytest.mark.parametrize(
    ("slope", "acceleration", "spin_up"), [(0.4, 5 / 7 * 0.4, 5 / 7 * 0.4), (2, 2 - MU, 2.5 * MU)]
)
def test_on_a_slope_a_sphere_rolls_or_slips(lammps, slope, acceleration, spin_up):
    end = lammps.run(
        ON_A_FLOOR + f"fix pull all addforce {slope * WEIGHT} 0 {-WEIGHT}\n" + ROLL
    ).last
    assert end["v"] == pytest.approx(acceleration * GRAVITY * end["time"], rel=0.02)
    assert end["rim"] == pytest.approx(spin_up * GRAVITY * end["time"], rel=0.02)


def test_a_sphere_between_plates_rolls_half_as_far_as_one_moves(lammps):
    end = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS - OVERLAP) + powder()}
        variable dx equal ramp(0,{RADIUS})
        region below plane 0 0 {2 * (RADIUS - OVERLAP)} 0 0 -1 move v_dx NULL NULL
        fix floor all wall/epb zlo 0 mu {MU}
        fix plate all wall/epb region below mu {MU}
        {SOLVE_TIGHTLY + thermo(x="x[1]", drag="f_floor[1]")}
        run 20
    """).last
    assert end["x"] == pytest.approx(RADIUS / 2, rel=1e-4)
    assert abs(end["drag"]) < 1e-4 * WEIGHT


@pytest.mark.parametrize("toughness", [0, 3e5, 3e6])
@pytest.mark.parametrize("s", [0, 0.6], ids=["yielding", "unloaded"])
def test_a_spinning_sphere_drags_another_with_the_shear_limit(lammps, toughness, s):
    material, peak = FRICTIONAL.but(KIc=toughness), 40e-6
    law = between_spheres(material)
    retreat, flat = s * law.release(peak), law.flat(peak)
    end = lammps.run(f"""
        {two_spheres(peak, material) + thermo(shear="fy[2]")}
        run 1
        timestep 1
        set atom 2 omega 0 0 0.05
        displace_atoms right move {retreat} 0 0
        run 1
    """).last
    force = law.unloading(peak, peak - retreat)
    limit = law.shear_limit(MU, force, flat * np.sqrt(1 - s**2), flat, flat)
    assert end["shear"] == pytest.approx(limit, rel=1e-7)


@pytest.mark.parametrize(("ranks", "steps"), [(1, 1), (1, 40), (2, 10)])
def test_turning_a_stressed_cluster_changes_no_force(lammps, pressed_with_friction, ranks, steps):
    """A third of a turn about (1, 1, 1) takes x to y, y to z and z to x."""
    columns = "fx fy fz tqx tqy tqz"
    lammps.run(
        f"""
        read_restart {pressed_with_friction}
        run 1
        change_box all x final -3e-3 3e-3 y final -3e-3 3e-3 z final -3e-3 3e-3
        run 0
        {write_atoms("before", columns)}
        timestep 1
        fix turn all move rotate 0 0 0 1 1 1 {3 * steps}
        run {steps}
        {write_atoms("after", columns)}
        """,
        ranks,
    )
    before, after = lammps.dump("before"), lammps.dump("after")
    for start, end in [("fx fy fz", "fy fz fx"), ("tqx tqy tqz", "tqy tqz tqx")]:
        expected = vectors(before, start)
        assert np.abs(expected).max() > 1e-6
        np.testing.assert_allclose(vectors(after, end), expected, atol=1e-8 * expected.max())


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_pressed_bed_balances_within_the_coulomb_limit(lammps, pressed_with_friction, ranks):
    end = lammps.run(
        f"""
        {resume(pressed_with_friction, die_mu=0.1)}
        fix solve all quasistatic tol 1e-5
        fix record all record/epb folder
        {readings(drag="c_press[9]", on_die="f_die[4]")}
        {move_punch(PRESSED_GAP, 0.98 * PRESSED_GAP, 2)}
        {write_atoms("end", "fx fy fz tqx tqy tqz")}
        """,
        ranks,
    ).last
    atoms, contacts = lammps.dump("end"), lammps.dump("folder/contacts.27.dump")
    allowed = 1.5e-5 * end["mean_force"]
    assert np.linalg.norm(vectors(atoms, "fx fy fz"), axis=1).max() < allowed
    assert np.linalg.norm(vectors(atoms, "tqx tqy tqz"), axis=1).max() < allowed * RADIUS

    shear = vectors(contacts, "tx ty tz")
    limit = PAIR.shear_limit(MU, *vectors(contacts, "P a aP aB").T)
    mobilised = np.linalg.norm(shear, axis=1) / limit
    assert mobilised.max() == pytest.approx(1, abs=1e-6)
    assert np.abs(np.sum(shear * vectors(contacts, "nx ny nz"), axis=1)).max() < 1e-8

    assert (end["upper"] - end["lower"]) * DIE_AREA == pytest.approx(-end["drag"], rel=1e-3)
    assert 0.05 < -end["drag"] / end["on_die"] <= 0.1


@pytest.mark.parametrize(("ranks", "before"), [(2, "newton off"), (4, "")])
def test_friction_is_the_same_on_any_number_of_ranks(lammps, pressed_with_friction, ranks, before):
    serial, parallel = (
        lammps.run(resume(pressed_with_friction, before, die_mu=0.1) + UNLOAD_A_LITTLE, count).last
        for count in (1, ranks)
    )
    assert parallel == pytest.approx(serial, rel=1e-4, abs=1e-6)


def test_friction_can_be_switched_on_in_a_pressed_bed(lammps, pressed):
    switch = "pair_coeff * * mu 0.3\n" + SOLVE + "run 1\n"
    start = resume(pressed, die_mu=0.1) + "run 0\n"
    before, after, end = lammps.run(start + switch + move_punch(PRESSED_GAP, gap_at(0.88), 2)).ends
    assert after["upper"] == pytest.approx(before["upper"], rel=1e-3)
    assert end["lower"] < 0.95 * end["upper"]


def test_force_transmission_follows_janssen(lammps):
    """lower / upper = exp(-4 mu K H / D), where K is die pressure over mean axial stress.

    The law takes the die's friction as fully mobilised. The layer on a fixed lower punch does not
    slide, and is a large part of these beds, so both punches move down at the end.
    """
    die_mu, losses = 0.05, []
    for count in (70, 170):
        gap = gap_at(0.75, count)
        end = lammps.run(f"""
            {filled_die(FRICTIONAL, count, die_mu=die_mu, height=8e-3)}
            compute virial all pressure NULL virial
            {press_to(gap, count // 7, axial="c_virial[3]*vol/c_press[10]")}
            variable floor equal ramp(0,-40e-6)
            fix lower all wall/epb zlo v_floor
            {move_punch(gap, 0.995 * gap - 40e-6, 2)}
        """).last
        losses.append(np.log(end["upper"] / end["lower"]))
        predicted = 4 * die_mu * end["die"] / end["axial"] * end["gap"] / (2 * DIE_RADIUS)
        assert losses[-1] == pytest.approx(predicted, rel=0.15)
    assert losses[1] > 1.5 * losses[0]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_step_too_long_for_friction_gets_a_warning_while_it_matters(lammps, ranks):
    """A search that drags on gives new contacts their friction late, and may then not warn. So the
    tolerance is loose, which keeps the searches short."""

    def press(seed, steps):
        die = empty_die(FRICTIONAL.but(mu=0.6), height=16e-3)
        bed = die + fill(400, seed=seed) + INSTRUMENTS
        solve = "fix solve all quasistatic tol 3e-2\n"
        return lammps.run(bed + press_to(gap_at(0.9, 400), steps, solve), ranks)

    gradually = press(1, 25)
    at_once = press(1, 1)
    assert at_once.last["upper"] < 0.8 * gradually.last["upper"]
    (warning,) = at_once.warnings
    assert "load step 1 was too long for friction" in warning
    assert gradually.warnings == []


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_wall_under_a_pressure_keeps_friction_however_far_it_goes(lammps, ranks):
    """Two ways of pressing one bed differ by about 0.005 in density, so this takes three."""
    stage = "fix upper all wall/epb zhi 1\npress/epb compress upper pressure 30e6\nrun 0"
    differences = []
    for seed in (1, 2, 3):
        bed = empty_die(FRICTIONAL, height=12e-3) + fill(300, seed=seed) + INSTRUMENTS
        start = bed + SOLVE + readings()
        at_once = lammps.run(start + ramp_pressure("upper", 0, 30e6, 1), ranks)
        assert at_once.warnings == []
        assert at_once.last["upper"] == pytest.approx(30e6, rel=2e-3)
        differences.append(at_once.last["density"] - lammps.run(start + stage).last["density"])
    assert np.mean(differences) == pytest.approx(0, abs=0.012)
