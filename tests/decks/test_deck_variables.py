"""A wall may follow any variable, compute, fix or group that LAMMPS's own walls may."""

import pytest
from closed_form import RADIUS, WALL
from deck_harness import thermo
from deck_parts import SOLVE, SOLVE_TIGHTLY, column, empty_box, powder, sphere

HEIGHT = 2 * RADIUS - 40e-6

# What must be defined, and a formula that needs it.
SOURCES = {
    "stress/atom": ("compute s all stress/atom NULL\ncompute c all reduce sum c_s[3]", "c_c"),
    "pe/atom": ("compute e all pe/atom\ncompute c all reduce sum c_e", "c_c"),
    "pressure": ("compute c all pressure NULL virial", "c_c[3]"),
    "pe": ("", "c_thermo_pe"),
    "forces": ("", "fcm(all,z)"),
    "epb/press": (
        f"fix die all wall/epb zcylinder {2 * RADIUS}\ncompute c all epb/press",
        "c_c[5]",
    ),
    "epb/stats": ("compute c all epb/stats", "c_c[6]"),
    "epb/fabric": ("compute c all epb/fabric", "c_c[1]"),
    "epb/atom": ("compute a all epb/atom\ncompute c all reduce max c_a[1]", "c_c"),
    "epb/contacts": (
        "compute l all epb/contacts\ncompute c all reduce sum c_l[7] inputs local",
        "c_c",
    ),
    "contact/atom": ("compute a all contact/atom\ncompute c all reduce sum c_a", "c_c"),
    "another wall": ("", "f_lower[4]"),
    "itself": ("", "f_upper[4]"),
    "the solver": ("", "f_solve[2]"),
    "an average": ("fix mean all ave/time 1 1 1 f_lower[4]", "f_mean"),
    "a dynamic group": ("group some dynamic all region box", "count(some)"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_position_may_depend_on(lammps, source):
    definitions, formula = SOURCES[source]
    output = lammps.run(f"""
        {column(1)}
        {definitions}
        variable z equal {HEIGHT}+0*{formula}
        fix upper all wall/epb zhi v_z
        {SOLVE_TIGHTLY}{thermo(force="f_lower[4]")}
        thermo 100
        run 2
        run 2
    """)
    assert output.last["force"] == pytest.approx(WALL.loading(20e-6), rel=1e-6)


@pytest.mark.parametrize(
    "wall",
    [
        "zhi force v_one",
        "zhi 1e-3 mu v_one KIc v_one",
        "zcylinder v_one top v_one",
        "zhi 1e-3 cap v_one 1e-4",
        "region lid",
    ],
)
def test_any_number_of_a_wall_may_depend_on_a_stress(lammps, wall):
    output = lammps.run(f"""
        {column(1)}
        {SOURCES["stress/atom"][0]}
        variable one equal 1+0*c_c
        region lid plane 0 0 0 0 0 -1 move NULL NULL v_one
        fix upper all wall/epb {wall}
        {SOLVE_TIGHTLY}{thermo(force="f_lower[4]")}
        run 2
    """)
    assert output.last["force"] == pytest.approx(1 if "force" in wall else 0, abs=1e-6)


def test_a_servo_on_its_own_force_reaches_its_aim(lammps):
    output = lammps.run(f"""
        {column(1)}
        fix upper all wall/epb zhi {2 * RADIUS}
        {SOLVE_TIGHTLY}{thermo(force="f_upper[4]")}
        run 0
        variable z equal f_upper[5]-2e-6*(1-f_upper[4])
        fix upper all wall/epb zhi v_z
        run 60
    """)
    assert output.last["force"] == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("solve", ["", "group none empty\nfix solve none quasistatic"])
def test_a_wall_acts_on_the_present_members_of_a_dynamic_group(lammps, solve):
    output = lammps.run(f"""
        {empty_box()}{sphere(-1e-3, 0, RADIUS - 20e-6)}{sphere(1e-3, 0, RADIUS - 20e-6)}{powder()}
        variable chosen atom id<=1+step/3
        group some dynamic all var chosen
        fix floor some wall/epb zlo 0
        {solve}
        {thermo(force="f_floor[4]")}
        run 4
    """)
    forces = output.runs[0]["force"] / WALL.loading(20e-6)
    assert forces[[0, 2, 4]] == pytest.approx([1, 1, 2])


def test_a_load_that_follows_the_forces_is_not_passed_as_converged(lammps):
    message = lammps.error(f"""
        {column(1)}
        variable push equal -1-f_lower[4]
        fix push all addforce 0 0 v_push
        {SOLVE}
        run 1
    """)
    assert "out of equilibrium" in message
