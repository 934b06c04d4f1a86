"""fix quasistatic among LAMMPS's other commands."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL, against_wall
from deck_harness import thermo
from deck_parts import (
    DENSITY,
    INSTRUMENTS,
    MASS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    UNLOAD_A_LITTLE,
    assert_in_equilibrium,
    column,
    empty_box,
    filled_die,
    move_punch,
    powder,
    press_to,
    readings,
    resume,
    sphere,
    two_spheres,
)

HEIGHTS = thermo(floor="f_lower[4]", z1="z[1]", z2="z[2]", z3="z[3]")


def assert_column_carries(end, loads):
    """`loads` are the forces under the first, second and third sphere."""
    overlaps = [WALL.overlap_under(loads[0]), *map(PAIR.overlap_under, loads[1:])]
    found = [RADIUS - end["z1"], *(2 * RADIUS - np.diff([end["z1"], end["z2"], end["z3"]]))]
    assert end["floor"] == pytest.approx(loads[0], rel=1e-6)
    np.testing.assert_allclose(found, overlaps, rtol=1e-6)


@pytest.mark.parametrize("ranks", [1, 2])
def test_gravity(lammps, ranks):
    deck = column(3) + SOLVE_TIGHTLY + f"fix down all gravity {0.5 / MASS} vector 0 0 -1\n"
    output = lammps.run(deck + HEIGHTS + "run 1", ranks)
    assert_column_carries(output.last, [1.5, 1.0, 0.5])
    assert output.warnings == []


def test_a_weight_within_the_tolerance_gets_one_warning(lammps):
    deck = column(3) + SOLVE + "fix down all gravity 9.81 vector 0 0 -1\nrun 3"
    (warning,) = lammps.run(deck).warnings
    assert "within the tolerance" in warning


def test_addforce_follows_its_variable(lammps):
    output = lammps.run(f"""
        {column(3) + SOLVE_TIGHTLY + HEIGHTS}
        group top id 3
        variable load equal ramp(0,-2)
        fix push top addforce 0 0 v_load
        run 4
    """)
    np.testing.assert_allclose(output["floor"], [0.5, 1, 1.5, 2], rtol=1e-6)
    assert_column_carries(output.last, [2, 2, 2])


def test_a_force_that_depends_on_position_is_balanced_where_the_atom_ends(lammps):
    end = lammps.run(f"""
        {column(1) + SOLVE_TIGHTLY + thermo(floor="f_lower[4]", z="z[1]")}
        variable spring atom -5e3*z
        fix pull all addforce 0 0 v_spring
        run 1
    """).last
    assert end["floor"] == pytest.approx(5e3 * end["z"], rel=1e-6)


@pytest.mark.parametrize(
    "holding",
    [
        "fix hold left setforce 0 0 0\n" + SOLVE_TIGHTLY,
        "fix hold left freeze\n" + SOLVE_TIGHTLY,
        "fix solve right quasistatic tol 1e-7\n",
    ],
    ids=["setforce", "freeze", "outside the group"],
)
def test_held_atoms_stay(lammps, holding):
    push = "fix push right addforce -1 0 0\n" + thermo(left="x[1]", right="x[2]")
    end = lammps.run(two_spheres() + holding + push + "run 1").last
    assert end["left"] == -RADIUS
    assert RADIUS - end["right"] == pytest.approx(PAIR.overlap_under(1), rel=1e-6)


def test_setforce_holds_single_components(lammps):
    end = lammps.run(f"""
        {empty_box() + sphere(0, 0, 0) + sphere(RADIUS, 0, RADIUS) + powder()}
        group base id 1
        group slider id 2
        fix base base freeze
        fix rail slider setforce NULL 0 0
        {SOLVE_TIGHTLY + thermo(x="x[2]", z="z[2]")}
        run 1
    """).last
    assert end["z"] == RADIUS
    assert end["x"] > 0.999 * np.sqrt(3) * RADIUS


def test_a_driven_group_presses(lammps):
    output = lammps.run(f"""
        {column(3) + HEIGHTS}
        group ram id 3
        group rest subtract all ram
        timestep 1
        fix drive ram move linear 0 0 -10e-6
        fix solve rest quasistatic tol 1e-7
        run 5
    """)
    assert_column_carries(output.last, [PAIR.loading(50e-6 / 2.5)] * 3)


CELL = np.sqrt(8) * RADIUS


def fcc_crystal(tilt=None):
    """108 touching spheres in a periodic box, each a little off its site."""
    shape = "block 0 3 0 3 0 3" if tilt is None else f"prism 0 3 0 3 0 3 {tilt} 0 0"
    return f"""
        units si
        atom_style sphere
        lattice fcc {CELL} origin 0.1 0.1 0.1
        region box {shape}
        create_box 1 box
        create_atoms 1 box
        set group all diameter {2 * RADIUS}
        set group all density {DENSITY}
        displace_atoms all random 5e-6 5e-6 5e-6 1 units box
        {powder()}
        compute virial all pressure NULL virial
        compute stats all epb/stats
        {thermo(p="c_virial", lx="lx", xy="xy", fmax="fmax", mean_force="c_stats[6]")}
    """


def fcc_pressure(scale):
    """Each cell has 24 contacts."""
    distance = 2 * RADIUS * scale
    return 24 * PAIR.loading(2 * RADIUS - distance) * distance / (3 * (CELL * scale) ** 3)


@pytest.mark.parametrize(
    ("ranks", "tilt", "remap"), [(1, None, "x"), (1, None, "none"), (1, 1, "x"), (4, 1, "x")]
)
def test_fix_deform_compresses_a_periodic_crystal(lammps, ranks, tilt, remap):
    shear = f"xy final {0.94 * CELL}" if tilt else ""
    strain = f"x scale 0.94 y scale 0.94 z scale 0.94 {shear} remap {remap} units box"
    deck = fcc_crystal(tilt) + SOLVE_TIGHTLY + f"fix strain all deform 1 {strain}\nrun 3"
    output = lammps.run(deck, ranks)
    np.testing.assert_allclose(output["p"], fcc_pressure(np.array([0.98, 0.96, 0.94])), rtol=1e-5)
    assert_in_equilibrium(output, 1e-7)


def test_change_box_between_runs(lammps):
    squeeze = "change_box all x scale 0.97 y scale 0.97 z scale 0.97 remap\nrun 1\n"
    output = lammps.run(fcc_crystal() + SOLVE_TIGHTLY + 2 * squeeze)
    expected = fcc_pressure(np.array([0.97, 0.97**2]))
    np.testing.assert_allclose([end["p"] for end in output.ends], expected, rtol=1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_shear_through_a_flip_of_the_box(lammps, ranks):
    output = lammps.run(
        f"""
        {fcc_crystal(tilt=1) + SOLVE}
        change_box all x scale 0.97 y scale 0.97 z scale 0.97 xy final 0.97 remap
        fix strain all deform 1 xy delta 0.72
        run 8
        """,
        ranks,
    )
    assert output["xy"][0] > 0 > output["xy"][-1]
    assert_in_equilibrium(output)


@pytest.fixture(scope="module")
def plain_unloading(shared_lammps, pressed):
    return shared_lammps.run(resume(pressed) + UNLOAD_A_LITTLE).last


@pytest.mark.parametrize(
    ("ranks", "before", "commands"),
    [
        (1, "", "neighbor 0 bin"),
        (1, "", "neighbor 2e-3 nsq"),
        (1, "", "neighbor 1e-4 multi\ncomm_modify mode multi"),
        (1, "", "neigh_modify every 10 delay 20"),
        (1, "", "neigh_modify check no\natom_modify sort 1 1e-4"),
        (1, "", "change_box all boundary s s s"),
        (1, "", "change_box all boundary p p p"),
        (1, "", "change_box all triclinic xz final 1e-4"),
        (2, "newton off", ""),
        (3, "processors 1 1 3", "balance 1.0 shift z 10 1.0"),
        (3, "", "comm_style tiled\nbalance 1.0 rcb"),
        (4, "", "comm_style tiled\nneigh_modify check no\nfix even all balance 1 0.9 rcb"),
    ],
)
def test_settings_do_not_change_the_result(
    lammps, pressed, plain_unloading, ranks, before, commands
):
    end = lammps.run(
        resume(pressed, before) + "run 0\n" + commands + "\n" + UNLOAD_A_LITTLE, ranks
    ).last
    assert end == pytest.approx(plain_unloading, rel=1e-4, abs=1e-6)


def test_fix_balance_follows_a_shrinking_bed(lammps):
    balance = "fix even all balance 2 1.0 shift z 10 1.0\n"
    deck = filled_die(settings="processors 1 1 2") + balance
    output = lammps.run(deck + press_to(PRESSED_GAP, steps=12, imbalance="f_even"), ranks=2)
    assert_in_equilibrium(output)
    assert output.last["imbalance"] < 1.1


def test_a_run_in_pieces_equals_the_whole(lammps, pressed, plain_unloading):
    pieces = UNLOAD_A_LITTLE.replace("run 2 post no", "run 2 start 25 stop 27 pre no every 1 NULL")
    end = lammps.run(resume(pressed) + pieces).last
    assert end == pytest.approx(plain_unloading, rel=1e-4, abs=1e-6)


def test_clear_starts_afresh(lammps, pressed):
    deck = resume(pressed) + SOLVE + readings() + move_punch(PRESSED_GAP, 0.99 * PRESSED_GAP, 2)
    output = lammps.run(deck + "clear\n" + two_spheres() + "run 1\nclear\n" + deck)
    assert output.ends[0] == output.ends[2]


@pytest.mark.parametrize(
    ("units", "metre", "pascal"),
    [("cgs", 1e2, 10), ("micro", 1e6, 1e-3), ("nano", 1e9, 1e-6), ("metal", 1e10, 1e-5)],
)
def test_other_unit_systems(lammps, units, metre, pascal):
    """One sphere in a tight cube, under a pressure and then pulled by its bonded lid."""
    radius, toughness = RADIUS * metre, MATERIAL_1.KIc * pascal * np.sqrt(metre)
    material = MATERIAL_1.but(E=5e9 * pascal, kappa=150e6 * pascal, KIc=toughness)
    overlap = WALL.overlap_under(10e6 * (2 * RADIUS) ** 2)
    stretched = overlap - WALL.release(overlap) / 4
    sides = {"xlo": -radius, "xhi": radius, "ylo": -radius, "yhi": radius}
    walls = "".join(f"fix {side} all wall/epb {side} {at}\n" for side, at in sides.items())
    output = lammps.run(f"""
        {empty_box(half_width=5 * radius, units=units) + sphere(0, 0, radius, radius)}
        {powder(material) + walls}
        fix lower all wall/epb zlo 0 KIc {toughness}
        fix upper all wall/epb zhi pressure {10e6 * pascal} KIc {toughness}
        {SOLVE_TIGHTLY + INSTRUMENTS + readings()}
        run 1
        fix upper all wall/epb zhi {2 * (RADIUS - stretched) * metre} KIc {toughness}
        run 1
    """)
    pressed, pulled = output.ends
    assert output.warnings == []
    assert pressed["lower"] == pytest.approx(10e6 * pascal, rel=1e-6)
    assert pressed["gap"] == pytest.approx(2 * (RADIUS - overlap) * metre, rel=1e-6)
    force = against_wall(toughness=MATERIAL_1.KIc).unloading(overlap, stretched)
    assert pulled["upper"] == pytest.approx(force / (2 * RADIUS) ** 2 * pascal, rel=1e-4)
