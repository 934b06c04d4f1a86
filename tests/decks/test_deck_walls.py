"""fix wall/epb on single particles, and regions as walls."""

import numpy as np
import pytest
from closed_form import RADIUS, WALL
from deck_harness import thermo
from deck_parts import (
    COUNT,
    DIE_RADIUS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    column,
    empty_box,
    empty_die,
    fill,
    powder,
    sphere,
    stepwise,
    write_atoms,
)

OVERLAP = 20e-6
ONE_SPHERE = empty_box() + sphere(1e-3, 0, 0) + powder()

# For each shape: its command, and the direction in which it pushes ONE_SPHERE. The wall is
# v_reach past the point at which it touches.
SHAPES = {
    "xlo": (f"variable at equal 1e-3-{RADIUS}+v_reach", "xlo v_at", (1, 0, 0)),
    "xhi": (f"variable at equal 1e-3+{RADIUS}-v_reach", "xhi v_at", (-1, 0, 0)),
    "ylo": (f"variable at equal -{RADIUS}+v_reach", "ylo v_at", (0, 1, 0)),
    "yhi": (f"variable at equal {RADIUS}-v_reach", "yhi v_at", (0, -1, 0)),
    "zlo": (f"variable at equal -{RADIUS}+v_reach", "zlo v_at", (0, 0, 1)),
    "zhi": (f"variable at equal {RADIUS}-v_reach", "zhi v_at", (0, 0, -1)),
    "zcylinder": (f"variable at equal 1e-3+{RADIUS}-v_reach", "zcylinder v_at", (-1, 0, 0)),
    "moving block": (
        f"region shape block -2e-3 2e-3 -2e-3 2e-3 -{RADIUS} 2e-3 move NULL NULL v_reach",
        "region shape",
        (0, 0, 1),
    ),
    "shrinking sphere": (
        f"variable at equal 1e-3+{RADIUS}-v_reach\nregion shape sphere 0 0 0 v_at",
        "region shape",
        (-1, 0, 0),
    ),
    "obstacle": (
        f"region shape sphere 1e-3 -{1e-3 + RADIUS} 0 1e-3 side out move NULL v_reach NULL",
        "region shape",
        (0, 1, 0),
    ),
}


def advancing_wall(shape, reaches):
    setup, wall, _ = SHAPES[shape]
    columns = {f"on_wall_{axis}": f"f_wall[{k + 1}]" for k, axis in enumerate("xyz")}
    columns |= {f"f{axis}": f"f{axis}[1]" for axis in "xyz"}
    return f"""
        {ONE_SPHERE + stepwise("reach", reaches) + setup}
        fix wall all wall/epb {wall}
        {thermo(x="x[1]", y="y[1]", z="z[1]", normal="f_wall[4]", contacts="f_wall[6]", **columns)}
    """


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_pushes_by_the_law_and_remembers(lammps, shape):
    reaches = np.array([OVERLAP, OVERLAP - WALL.release(OVERLAP) / 2, 0])
    output = lammps.run(advancing_wall(shape, [0, *reaches]) + "run 3")
    force = WALL.unloading(OVERLAP, reaches)
    np.testing.assert_allclose(output["normal"], force, rtol=1e-9)
    np.testing.assert_array_equal(output["contacts"], [1, 1, 0])
    for axis, direction in zip("xyz", SHAPES[shape][2], strict=True):
        np.testing.assert_allclose(output[f"f{axis}"], direction * force, atol=1e-9)
        np.testing.assert_allclose(output[f"on_wall_{axis}"], -direction * force, atol=1e-9)


@pytest.mark.parametrize("shape", ["zlo", "xhi", *list(SHAPES)[6:]])
def test_a_wall_that_jumps_past_a_particle_brings_it_along(lammps, shape):
    jump = 3 * RADIUS  # on its way back, the centre may land exactly on the surface
    end = lammps.run(advancing_wall(shape, [0, jump]) + SOLVE + "run 1").last
    travel = np.dot([end["x"] - 1e-3, end["y"], end["z"]], SHAPES[shape][2])
    assert travel > jump - 1e-3 * RADIUS
    assert end["normal"] < 1e-4


@pytest.mark.parametrize("shape", ["zlo", "zcylinder", "moving block"])
def test_in_dynamics_a_centre_behind_a_wall_is_pushed_back(lammps, shape):
    direction = SHAPES[shape][2]
    output = lammps.run(f"""
        {advancing_wall(shape, [0])}
        variable reach equal 0
        velocity all set {" ".join(str(-600 * k) for k in direction)}
        timestep 2e-8
        fix move all nve/sphere
        thermo 10
        run 600
    """)
    travel = np.dot(np.column_stack([output["x"] - 1e-3, output["y"], output["z"]]), direction)
    assert travel.min() < -RADIUS
    assert travel[-1] > 0


def test_a_wall_acts_on_its_group_alone(lammps):
    end = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS - OVERLAP) + sphere(1e-3, 0, -2 * RADIUS) + powder()}
        {sphere(-1e-3, 0, RADIUS - OVERLAP)}
        group first id 1
        fix floor first wall/epb zlo 0
        {thermo(member="fz[1]", behind="fz[2]", other="fz[3]", contacts="f_floor[6]")}
        run 1
    """).last
    assert end["member"] == pytest.approx(WALL.loading(OVERLAP))
    assert (end["behind"], end["other"], end["contacts"]) == (0, 0, 1)


@pytest.mark.parametrize(
    ("interlude", "remembers"),
    [
        ("fix floor members wall/epb zlo 0\nrun 1", True),
        ("displace_atoms all move 0 0 1e-3\nrun 1\ndisplace_atoms all move 0 0 -1e-3", False),
        ("unfix floor\nrun 1\nfix floor members wall/epb zlo 0", False),
        ("group members clear\nrun 1\ngroup members id 1", False),
    ],
    ids=["redefined", "particle away", "wall away", "out of the group"],
)
def test_no_stale_contact_is_kept(lammps, interlude, remembers):
    retreat = WALL.release(OVERLAP) / 2
    end = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS - OVERLAP) + powder()}
        group members id 1
        fix floor members wall/epb zlo 0
        {thermo(force="fz[1]")}
        run 1
        {interlude}
        displace_atoms all move 0 0 {retreat}
        run 0
    """).last
    overlap = OVERLAP - retreat
    expected = WALL.unloading(OVERLAP, overlap) if remembers else WALL.loading(overlap)
    assert end["force"] == pytest.approx(expected, rel=1e-9)


def test_each_face_of_a_region_has_its_own_history(lammps):
    overlaps = OVERLAP * np.array([1, 0.5, 0.25])
    retreat = 0.5e-6
    end = lammps.run(f"""
        {empty_box() + sphere(*(RADIUS - overlaps)) + powder()}
        region corner block 0 2e-3 0 2e-3 0 2e-3
        fix walls all wall/epb region corner
        {thermo(x="fx[1]", y="fy[1]", z="fz[1]")}
        run 1
        displace_atoms all move {retreat} {retreat} {retreat}
        run 1
    """).last
    expected = WALL.unloading(overlaps, overlaps - retreat)
    np.testing.assert_allclose([end[axis] for axis in "xyz"], expected, rtol=1e-9)


def test_the_vector_is_not_divided_by_the_atom_count(lammps):
    output = lammps.run(f"""
        {column(3)}
        fix upper all wall/epb zhi {6 * RADIUS - OVERLAP}
        {SOLVE_TIGHTLY}
        thermo_style custom step f_upper[4] f_upper[6] f_solve[5]
        thermo_modify norm yes
        run 1
    """)
    # Two pairs take twice the overlap of each of the two walls.
    assert output.last["f_upper[4]"] == pytest.approx(WALL.loading(OVERLAP / 6), rel=1e-6)
    assert (output.last["f_upper[6]"], output.last["f_solve[5]"]) == (1, 1)


def test_a_region_presses_a_bed_as_die_and_punches_do(lammps, pressed):
    """Rearrangement is chaotic, so the bed is solved once and then judged by the other walls."""
    lammps.run(f"read_restart {pressed}\nreset_timestep 0\n" + write_atoms("start", "x y z"))
    bare_bed = empty_die() + fill(COUNT) + "unfix die\nunfix lower\n"
    regions = lammps.run(f"""
        {bare_bed}
        read_dump start 0 x y z box no
        variable dz equal ramp(0,{-0.01 * PRESSED_GAP})
        region cup cylinder z 0 0 {DIE_RADIUS} 0 4e-3
        region below plane 0 0 {PRESSED_GAP} 0 0 -1 move NULL NULL v_dz
        fix cup all wall/epb region cup
        fix punch all wall/epb region below
        {SOLVE_TIGHTLY + thermo(load="f_cup[4]+f_punch[4]")}
        run 1
        {write_atoms("end", "x y z")}
    """).last
    separate = lammps.run(f"""
        {bare_bed}
        read_dump end 1 x y z box no
        fix die all wall/epb zcylinder {DIE_RADIUS}
        fix lower all wall/epb zlo 0
        fix upper all wall/epb zhi {0.99 * PRESSED_GAP}
        {thermo(load="f_die[4]+f_lower[4]+f_upper[4]", fmax="fmax")}
        run 0
    """).last
    assert regions["load"] > 100
    assert regions["load"] == pytest.approx(separate["load"], rel=1e-9)
    assert separate["fmax"] < 1e-6


@pytest.mark.parametrize("is_fine", [False, True])
def test_only_a_fine_under_a_coarse_particle_may_have_its_centre_behind_a_wall(lammps, is_fine):
    output = lammps.attempt(f"""
        {empty_box()}{sphere(0, 0, RADIUS)}{sphere(0, 0, 4.9 * RADIUS, 3 * RADIUS) * is_fine}
        {powder()}
        variable z equal ramp(0,{1.02 * RADIUS})
        fix floor all wall/epb zlo v_z
        fix hold all setforce 0 0 0
        {SOLVE}
        run 4
    """)
    assert (output.status == 0) == is_fine
    assert ("at step 4, so the centre is well behind the wall" in output.text) != is_fine
