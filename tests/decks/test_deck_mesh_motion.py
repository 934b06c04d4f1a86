"""Meshes that are turned as they are read, pressed along x and y, or slid."""

import meshes
import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS, WALL
from deck_harness import thermo, vectors
from deck_parts import (
    COUNT,
    DENSITY,
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    INSTRUMENTS,
    SOLVE,
    empty_box,
    filled_die,
    powder,
    readings,
    sphere,
    write_atoms,
)

SOLID = COUNT * 4 / 3 * np.pi * RADIUS**3
PLANE = meshes.height_field(lambda x, y: 0 * x, 2e-3, 2e-3, 3)
RIDGE = meshes.extruded([(-2e-3, 0), (-3e-4, 0), (0, -3e-4), (3e-4, 0), (2e-3, 0)], 2e-3)
OVERLAP = 5e-6


@pytest.mark.parametrize(
    ("placing", "normal", "distance"),
    [
        ("rotate axis 1 0 0 angle 30", (0, -0.5, 0.75**0.5), 0),
        ("rotate axis 0 5 0 angle 90 rotate axis 0 0 1 angle 45", (0.5**0.5, 0.5**0.5, 0), 0),
        ("rotate axis 0 1 0 angle 90 shift 1e-3 0 2e-4", (1, 0, 0), 1e-3),
        ("shift 2e-4 0 1e-3 rotate axis 0 1 0 angle 90 scale 2", (1, 0, 0), 1e-3),
        ("mirror yes rotate axis 1 0 0 angle 30", (0, 0.5, 0.75**0.5), 0),
    ],
)
def test_a_mesh_is_turned_and_shifted_in_the_order_given(lammps, placing, normal, distance):
    centre = np.multiply(normal, distance + RADIUS - OVERLAP)
    end = lammps.run(f"""
        {empty_box() + sphere(*centre) + powder()}
        fix plane all wall/epb {meshes.save(lammps.folder, "plane", PLANE)} {placing}
        {thermo(x="fx[1]", y="fy[1]", z="fz[1]")}
        run 0
    """).last
    force = np.multiply(normal, WALL.loading(OVERLAP))
    assert [end[axis] for axis in "xyz"] == pytest.approx(force, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("material", [FRICTIONAL, f"{FRICTIONAL} pores yes"], ids=["", "pores"])
def test_a_tablet_is_pressed_and_unloaded_alike_along_every_axis(lammps, material):
    """The bed and its tooling are turned together, about the diagonal of the axes."""
    lammps.run(filled_die() + write_atoms("bed", "x y z"))
    bed = vectors(lammps.dump("bed"), "x y z")
    die = meshes.save(
        lammps.folder, "die", meshes.block(meshes.circle(96), 1.001 * DIE_RADIUS, -1e-3, 5e-3)
    )
    ridge = meshes.save(lammps.folder, "ridge", RIDGE)
    area = 1.001**2 * DIE_AREA

    def pressed(turns):
        axis = "zxy"[turns]
        turning = f"rotate axis 1 1 1 angle {120 * turns}"
        spheres = "".join(sphere(*centre) for centre in np.roll(bed, turns, axis=1))
        output = lammps.run(f"""
            {empty_box(half_width=6e-3) + spheres + powder(material)}
            fix die all wall/epb {die} {turning} mu 0.1
            fix lower all wall/epb {axis}lo -3.1e-4 {ridge} {turning} mirror yes mu 0.1
            fix upper all wall/epb {axis}hi 4.5e-3 {ridge} {turning} mu 0.1
            {SOLVE + INSTRUMENTS + readings()}
            press/epb compress upper pressure 50e6
            print "@ $(v_epb_force)"
            print "@ $(v_epb_position)"
            print "@ $(v_epb_density)"
            press/epb unload upper
            print "@ $(v_epb_recovery)"
            variable p equal ramp(5e4,20e6)
            fix upper all wall/epb {axis}hi pressure v_p {ridge} {turning} mu 0.1
            run 3
            print "@ $(f_upper[{"xyz".index(axis) + 1}])"
        """)
        assert output.warnings == []
        force, position, density, recovery, again = output.printed
        ridges = 2 * 3e-4**2 * 2 * DIE_RADIUS
        assert [force, again] == pytest.approx([50e6 * area, 20e6 * area], rel=3e-3)
        assert density == pytest.approx(SOLID / (area * (position + 3.1e-4) - ridges), rel=2e-3)
        return density, recovery

    upright = pressed(0)
    for turns in (1, 2):
        assert pressed(turns) == pytest.approx(upright, abs=0.015)


@pytest.mark.parametrize("lead", [1, -1], ids=["ridges", "grooves"])
def test_a_box_with_shaped_sides_is_filled_and_pressed_across(lammps, lead):
    face = meshes.save(lammps.folder, "face", 2 * RIDGE * [1, 1, lead])
    output = lammps.run(f"""
        {empty_box(half_width=4e-3) + powder(MATERIAL_1)}
        fix left all wall/epb ylo -1.8e-3 {face} rotate axis 1 0 0 angle 90
        fix right all wall/epb yhi 1.8e-3 {face} rotate axis 1 0 0 angle 90 mirror yes
        fix back all wall/epb xlo -1e-3
        fix front all wall/epb xhi 1e-3
        fix floor all wall/epb zlo 0
        fill/epb 1 walls left right back front floor count {COUNT} &
            powder 1 1 density {DENSITY} diameter {2 * RADIUS}
        fix lid all wall/epb zhi 2.5e-3
        {SOLVE + INSTRUMENTS + readings(volume="c_press[10]")}
        run 0
        press/epb compress right pressure 20e6
        print "@ $(v_epb_force)"
    """)
    filled = output.ends[0]
    assert filled["fmax"] == 0
    assert filled["volume"] == pytest.approx(
        (3.6e-3 * 2e-3 - 2 * lead * 6e-4**2) * 2.5e-3, rel=3e-3
    )
    assert output.printed == pytest.approx([20e6 * 2e-3 * 2.5e-3], rel=3e-3)


def test_a_sliding_floor_drags_a_sphere_along(lammps):
    output = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS - OVERLAP) + powder(FRICTIONAL)}
        timestep 1
        variable way equal vdisplace(0,1e-4)
        fix belt all wall/epb {meshes.save(lammps.folder, "belt", PLANE)} slide 3 4 0 v_way mu 0.3
        {thermo(x="fx[1]", y="fy[1]", z="fz[1]", way="f_belt[5]")}
        run 5
    """)
    force = WALL.loading(OVERLAP) * np.array([0.3 * 0.6, 0.3 * 0.8, 1])
    np.testing.assert_allclose(vectors(output.runs[0], "x y z")[1:], [force] * 5, rtol=1e-6)
    np.testing.assert_allclose(output["way"], 1e-4 * np.arange(1, 6))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_thin_ram_slides_far_in_one_step_and_goes_on_after_a_restart(lammps, sign):
    """It presses as a punch that stands in its place, whichever way its distance counts."""
    ram = meshes.save(lammps.folder, "ram", PLANE)
    walls = f"""
        fix die all wall/epb zcylinder {DIE_RADIUS}
        fix lower all wall/epb zlo 0
        fix ram all wall/epb {ram} slide 0 0 {sign} v_way
        {SOLVE + thermo(force="f_ram[3]", top="bound(all,zmax)")}
    """
    unloading = f"variable way equal {sign}*ramp(1.6e-3,1.605e-3)\nrun 2\n"
    pressed = lammps.run(f"""
        {filled_die() + walls}
        variable way equal {sign}*ramp(4e-3,1.6e-3)
        run 2
        write_restart saved
        {unloading}
    """)
    loaded, unloaded = pressed.ends
    assert loaded["top"] < 1.6e-3
    assert loaded["force"] > unloaded["force"] > 0
    resumed = lammps.run(f"read_restart saved\n{walls}{unloading}").last
    assert resumed["force"] == pytest.approx(unloaded["force"], rel=2e-3)
    both = lammps.run(f"""
        read_restart saved
        {walls.replace("v_way", str(sign * 1.6e-3))}
        fix new all wall/epb {ram} slide 0 0 {sign} {sign * 1.6e-3}
        fix punch all wall/epb zhi 1.6e-3
        {thermo(ram="f_new[3]", punch="f_punch[3]")}
        run 0
    """).last
    assert both["ram"] == pytest.approx(both["punch"], rel=1e-9)


def test_a_die_that_slides_takes_its_bore_along(lammps):
    taper = meshes.swept(meshes.circle(32), [(1.1 * DIE_RADIUS, -2e-3), (1.8 * DIE_RADIUS, 5e-3)])
    output = lammps.run(f"""
        {filled_die()}
        variable way equal ramp(0,1e-3)
        fix die all wall/epb {meshes.save(lammps.folder, "die", taper)} slide 0 0 1 v_way
        fix upper all wall/epb zhi 4e-3
        {SOLVE + readings(volume="c_press[10]")}
        run 2
    """)
    lower = 1.3 - 0.1 * np.array([0.5, 1])
    volume = DIE_AREA * 4e-3 * (lower**2 + lower * (lower + 0.4) + (lower + 0.4) ** 2) / 3
    np.testing.assert_allclose(output["volume"], volume, rtol=1e-4)
