"""Regions as walls: compound, moving, thin, and with edges."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS, WALL
from deck_harness import thermo, vectors
from deck_parts import (
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    PRESSED_GAP,
    SOLVE,
    empty_box,
    filled_die,
    move_punch,
    powder,
    press_to,
    sphere,
    stepwise,
)

DEPTH = 20e-6
REACH = RADIUS - DEPTH
FORCE = thermo(x="f_wall[1]", y="f_wall[2]", z="f_wall[3]", contacts="f_wall[6]")

STEPPED_DIE = """
    region hub cylinder z 0 0 1e-3 -2e-3 2e-3
    region flange cylinder z 0 0 2e-3 0 2e-3
    region wall union 2 hub flange
"""
L_SHAPE = """
    region foot block -2e-3 2e-3 -2e-3 2e-3 0 2e-3
    region leg block -2e-3 1e-3 -2e-3 2e-3 -2e-3 2e-3
    region wall union 2 foot leg
"""
LEDGE = """
    region right plane 1e-3 0 0 1 0 0
    region below plane 0 0 0 0 0 -1
    region wall intersect 2 right below side out
"""
BLOCK = "region wall block 1e-3 3e-3 -2e-3 2e-3 -2e-3 0 side out\n"
TILES = """
    region left block -2e-3 0 -2e-3 2e-3 -1e-3 0 {move}
    region right block {start} 2e-3 -2e-3 2e-3 -1e-3 0 {move}
    region wall union 2 left right side out
"""


def along(path, regions, material=None, wall=""):
    """Takes one sphere through the points, and reports its force on the region."""
    moves = "".join(
        stepwise(f"d{axis}", [0, *column])
        for axis, column in zip("xyz", (path - path[0]).T, strict=True)
    )
    return f"""
        {empty_box()}{sphere(*path[0])}{powder(material) if material else powder()}
        {regions}
        fix wall all wall/epb region wall {wall}
        {moves}
        fix drive all move variable v_dx v_dy v_dz NULL NULL NULL
        {FORCE}
        run {len(path)}
    """


def over_a_rim(first, last):
    """A path round the edge at x = 1e-3, z = 0, whose normal turns between two angles from z."""
    angles = np.radians(np.r_[np.full(4, first), np.linspace(first, last, 7), np.full(4, last)])
    normals = np.column_stack([-np.sin(angles), 0 * angles, np.cos(angles)])
    onward = np.column_stack([-np.cos(angles), 0 * angles, -np.sin(angles)])
    beyond = 5e-5 * np.r_[-4:0, np.zeros(7), 1:5]
    return [1e-3, 0, 0] + REACH * normals + beyond[:, None] * onward, normals


@pytest.mark.parametrize("regions", [STEPPED_DIE, L_SHAPE, LEDGE, BLOCK])
def test_a_sphere_rolls_round_a_convex_edge_with_one_force(lammps, regions):
    path, normals = over_a_rim(0, 90)
    output = lammps.run(along(path, regions))
    assert vectors(output, "x y z") == pytest.approx(-WALL.loading(DEPTH) * normals, abs=1e-5)
    assert (output["contacts"] == 1).all()


@pytest.mark.parametrize("slope", [10, 45, 75])
@pytest.mark.parametrize("side", ["in", "out"])
def test_a_sphere_passes_from_a_floor_over_a_rim_onto_a_cone(lammps, slope, side):
    depth = 5e-4 * np.tan(np.radians(slope))
    funnel = f"region funnel cone z 0 0 5e-4 1e-3 {-depth} 0"
    regions = {
        "in": f"{funnel}\nregion over plane 0 0 0 0 0 1\nregion wall union 2 over funnel",
        "out": f"{funnel} side out\nregion slab block INF INF INF INF -2.9e-3 0\n"
        "region wall intersect 2 slab funnel side out",
    }
    path, normals = over_a_rim(0, slope)
    output = lammps.run(along(path, regions[side]))
    assert vectors(output, "x y z") == pytest.approx(-WALL.loading(DEPTH) * normals, abs=1e-5)


@pytest.mark.parametrize("slope", [10, 45, 85])
def test_a_sphere_passes_from_a_taper_into_a_bore(lammps, slope):
    regions = f"""
        region taper cone z 0 0 1e-3 2e-3 0 {1e-3 * np.tan(np.radians(slope))}
        region over plane 0 0 {1e-3 * np.tan(np.radians(slope))} 0 0 1
        region bore cylinder z 0 0 1e-3 -2e-3 0
        region wall union 3 taper bore over
    """
    path, normals = over_a_rim(slope, 90)
    output = lammps.run(along(path, regions))
    assert vectors(output, "x y z") == pytest.approx(-WALL.loading(DEPTH) * normals, abs=1e-5)


def test_both_faces_push_in_a_concave_edge(lammps):
    output = lammps.run(along(np.array([[2e-3 - REACH, 0, REACH]]), STEPPED_DIE))
    assert vectors(output, "x y z")[0] == pytest.approx(WALL.loading(DEPTH) * np.r_[1, 0, -1])


def test_a_corner_of_three_parts_pushes_once(lammps):
    corner = """
        region x plane 0 0 0 -1 0 0
        region y plane 0 0 0 0 -1 0
        region z plane 0 0 0 0 0 -1
        region wall intersect 3 x y z side out
    """
    normal = np.array([2, 3, 6]) / 7
    output = lammps.run(along(REACH * normal[None], corner))
    assert vectors(output, "x y z")[0] == pytest.approx(-WALL.loading(DEPTH) * normal)


@pytest.mark.parametrize("start", [0, -5e-4])
def test_a_seam_between_flush_parts_is_not_felt_and_the_flat_is_kept(lammps, start):
    x = np.linspace(-8e-4, 4e-4, 25)
    path = np.column_stack([x, 0 * x, np.r_[REACH - 1e-6, np.full(24, REACH)]])
    output = lammps.run(along(path, TILES.format(start=start, move="")))
    unloaded = WALL.unloading(DEPTH + 1e-6, DEPTH, bonded=False)
    assert vectors(output, "x y z")[1:] == pytest.approx(
        np.tile([0, 0, -unloaded], (24, 1)), abs=1e-6
    )


def test_parts_that_move_carry_their_friction(lammps):
    belt = "variable shift equal 2e-5*step\n" + TILES.format(start=0, move="move v_shift NULL NULL")
    output = lammps.run(along(np.tile([1e-4, 0, REACH], (12, 1)), belt, FRICTIONAL, "mu 0.2"))
    assert output["x"][1:] == pytest.approx(-0.2 * WALL.loading(DEPTH))


BOWLS = {
    "stepped die": "region low cylinder z 0 0 6e-4 -8e-4 5e-3",
    "funnel": "region low cone z 0 0 3e-4 8e-4 -8e-4 0",
    "round pit": "region low sphere 0 0 -1e-4 7e-4",
    "slot": "region low block -1.05e-3 1.05e-3 -3e-4 3e-4 -8e-4 5e-3",
}


@pytest.mark.parametrize("mu", [0, 0.3])
@pytest.mark.parametrize("bowl", BOWLS)
def test_a_bed_is_pressed_over_edges_and_the_forces_balance(lammps, bowl, mu):
    output = lammps.run(f"""
        {filled_die(FRICTIONAL.but(mu=mu))}
        unfix die
        unfix lower
        {BOWLS[bowl]}
        region bore cylinder z 0 0 {DIE_RADIUS} 0 5e-3
        region bowl union 2 low bore
        fix bowl all wall/epb region bowl mu {mu / 2}
        fix upper all wall/epb zhi v_z
        {SOLVE}{thermo(punch="f_upper[3]", bowl="f_bowl[3]", low="bound(all,zmin)")}
        {move_punch(3.6e-3, 0.85 * PRESSED_GAP, 25)}
    """)
    assert output.last["punch"] > 10
    assert output.last["bowl"] == pytest.approx(-output.last["punch"], rel=2e-3)
    assert -8e-4 < output.last["low"] < 0


def thin_punch(motion, steps):
    top = 3.6e-3
    return f"""
        {filled_die()}
        variable dz equal ramp(0,{PRESSED_GAP - top})
        variable z equal {top}+v_dz
        variable z_top equal v_z+5e-5
        region punch {motion.format(top=top, above=top + 5e-5)}
        fix upper all wall/epb region punch
        {SOLVE}{thermo(force="f_upper[3]", lower="f_lower[3]", top="bound(all,zmax)")}
        run {steps}
    """


@pytest.mark.slow
@pytest.mark.parametrize(
    "material", [f"{MATERIAL_1} pores yes", f"{FRICTIONAL} porosity 0.3"], ids=["smooth", "rough"]
)
def test_a_bed_slides_over_the_seams_of_a_die_as_through_a_plain_one(lammps, material):
    ends = [-1e-3, 0.7e-3, 1.3e-3, 5e-3]
    rings = "".join(
        f"region ring{k} cylinder z 0 0 {DIE_RADIUS} {ends[k]} {ends[k + 1]}\n" for k in range(3)
    )
    seamed = f"{rings}region bore union 3 ring0 ring1 ring2\nfix die all wall/epb region bore\n"
    stroke = f"""
        fix upper all wall/epb zhi v_z
        fix solve all quasistatic retries 0
        {thermo(force="f_upper[4]")}
        {move_punch(f"$(bound(all,zmax)+{RADIUS})", 0.8 * PRESSED_GAP, 25)}
    """
    plain, found = (lammps.run(filled_die(material) + die + stroke).last for die in ("", seamed))
    assert found["force"] == pytest.approx(plain["force"], rel=0.1)


def test_a_thin_punch_that_moves_far_in_a_step_presses_as_a_plane_does(lammps):
    disc = "cylinder z 0 0 2e-3 {top} {above} side out move NULL NULL v_dz"
    jumped = lammps.run(thin_punch(disc, 2)).last
    plane = lammps.run(filled_die() + press_to(PRESSED_GAP)).last
    assert jumped["top"] < PRESSED_GAP
    assert jumped["force"] == pytest.approx(-jumped["lower"], rel=2e-3)
    assert jumped["force"] == pytest.approx(plane["upper"] * DIE_AREA, rel=0.15)


def test_a_thin_punch_that_jumps_by_changing_shape_is_refused(lammps):
    slab = "block -2e-3 2e-3 -2e-3 2e-3 v_z v_z_top side out"
    assert "passes through atom" in lammps.error(thin_punch(slab, 2))


def test_a_thin_blade_that_turns_far_in_a_step_sweeps_a_particle_along(lammps):
    output = lammps.run(f"""
        {empty_box()}{sphere(1e-3, 3e-4, 0)}{powder()}
        variable angle equal ramp(0,PI/2)
        region blade block 0 3e-3 -1e-5 1e-5 -1e-3 1e-3 side out rotate v_angle 0 0 0 0 0 1
        fix blade all wall/epb region blade
        {SOLVE}{thermo(x="xcm(all,x)")}
        run 1
    """)
    assert output.last["x"] < -RADIUS
