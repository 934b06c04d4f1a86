"""Walls that end at a periodic boundary have no edge there."""

import numpy as np
import pytest
from closed_form import RADIUS, WALL
from deck_harness import thermo, vectors
from deck_parts import DENSITY, FRICTIONAL, SOLVE, empty_box, powder, sphere, stepwise
from scipy.spatial import ConvexHull

HALF = 1.5e-3
DEPTH = 20e-6
BOX = empty_box(half_width=HALF, boundary="p p f")
ACROSS = f"{-HALF} {HALF}"

FLOORS = {
    "block": f"region floor block {ACROSS} {ACROSS} -1e-3 0 side out",
    "prism": f"region floor prism {ACROSS} {ACROSS} -1e-3 0 0 0 0 side out",
    "tiles": f"""
        region left block {-HALF} 0 {ACROSS} -1e-3 0
        region right block 0 {HALF} {ACROSS} -1e-3 0
        region floor union 2 left right side out
    """,
    "belt": f"""
        variable shift equal 1e-5*step
        region floor block {ACROSS} {ACROSS} -1e-3 0 side out move v_shift NULL NULL
    """,
}
WALLS = {
    name: f"{lines}\nfix floor all wall/epb region floor" for name, lines in FLOORS.items()
} | {
    "mesh": "fix floor all wall/epb mesh sheet.stl",
    "mesh body": "fix floor all wall/epb mesh body.stl",
    "mesh punch": "fix floor all wall/epb zlo 0 mesh sheet.stl",
}


def write_stl(path, triangles):
    facets = "".join(
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {x} {y} {z}\n" for x, y, z in triangle)
        + "endloop\nendfacet\n"
        for triangle in triangles
    )
    path.write_text(f"solid floor\n{facets}endsolid floor\n")


@pytest.fixture
def with_meshes(lammps):
    top = HALF * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    write_stl(lammps.folder / "sheet.stl", top[[[0, 1, 2], [0, 2, 3]]])
    corners = np.vstack([top, top - [0, 0, 1e-3]])
    write_stl(lammps.folder / "body.stl", corners[ConvexHull(corners).simplices])
    return lammps


def dragged(start, stride, wall, steps=12):
    """Makes a flat in the first step, and slides on it a little higher."""
    lift = stepwise("dz", [0, 0, *[1e-6] * steps])
    return f"""
        {BOX}{sphere(*start)}{powder()}{wall}{lift}
        variable dx equal {stride[0]}*step
        variable dy equal {stride[1]}*step
        fix drive all move variable v_dx v_dy v_dz NULL NULL NULL
        {thermo(x="f_floor[1]", y="f_floor[2]", z="f_floor[3]")}
        run {steps}
    """


@pytest.mark.parametrize("way", [(1, 0), (0, -1), (-1, 1)])
@pytest.mark.parametrize("floor", WALLS)
def test_a_sphere_keeps_its_force_and_its_flat_over_the_boundary(with_meshes, floor, way):
    way = np.array(way)
    start = (*(way * (HALF - 5e-5) + (way == 0) * 3e-4), RADIUS - DEPTH - 1e-6)
    output = with_meshes.run(dragged(start, 1.3e-5 * way, WALLS[floor]))
    unloaded = WALL.unloading(DEPTH + 1e-6, DEPTH, bonded=False)
    assert vectors(output, "x y z")[1:] == pytest.approx(
        np.tile([0, 0, -unloaded], (11, 1)), abs=1e-6
    )


def test_a_roll_as_long_as_the_period_has_no_rim(lammps):
    roll = (
        f"region roll cylinder x 0 -1e-3 1e-3 {ACROSS} side out\nfix floor all wall/epb region roll"
    )
    output = lammps.run(dragged((HALF - 5e-5, 0, RADIUS - DEPTH), (1.3e-5, 0), roll))
    assert output["x"] == pytest.approx(0, abs=1e-9)
    assert output["z"][1:] == pytest.approx(output["z"][1])


@pytest.mark.parametrize("floor", ["block", "tiles", "mesh"])
def test_a_pressed_bed_pushes_a_smooth_floor_straight_down(with_meshes, floor):
    output = with_meshes.run(f"""
        {BOX}{powder(FRICTIONAL)}
        fix floor all wall/epb zlo 0
        fill/epb 1 walls floor count 80 powder 1 1 density {DENSITY} diameter {2 * RADIUS}
        {WALLS[floor]}
        variable z equal ramp(1.2e-3,5e-4)
        fix upper all wall/epb zhi v_z
        {SOLVE}{thermo(x="f_floor[1]", y="f_floor[2]", z="f_floor[3]", upper="f_upper[3]")}
        run 12
    """)
    assert output.last["upper"] > 100
    assert output.last["z"] == pytest.approx(-output.last["upper"], rel=2e-3)
    assert vectors(output, "x y") == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("floor", [FLOORS["block"], "region floor cylinder z 0 0 0.1 0 0.1"])
def test_a_floor_that_spans_the_period_serves_the_fill_and_the_density(lammps, floor):
    output = lammps.run(f"""
        {BOX}{powder()}{floor}
        fix floor all wall/epb region floor
        fill/epb 1 walls floor count 40 powder 1 1 density {DENSITY} diameter {2 * RADIUS}
        fix upper all wall/epb zhi 1.4e-3
        compute press all epb/press
        {thermo(volume="c_press[10]", lowest="bound(all,zmin)")}
        run 0
    """)
    assert output.last["volume"] == pytest.approx(4 * HALF**2 * 1.4e-3)
    assert output.last["lowest"] == pytest.approx(RADIUS, rel=1e-3)


def test_a_pit_in_a_floor_is_no_die_for_powder_that_lies_over_it(lammps):
    output = lammps.run(f"""
        {BOX}{powder()}
        region pit cylinder z 0 0 {0.99 * HALF} -1e-3 3e-4
        region over plane 0 0 3e-4 0 0 1
        region floor union 2 pit over
        fix floor all wall/epb region floor
        fix lower all wall/epb zlo 0
        {sphere(0, 0, 6e-4)}
        fix upper all wall/epb zhi 1e-3
        run 0
    """)
    (warning,) = output.warnings
    assert "wall floor stands in the chamber" in warning
