"""Periodic lengths under stress control, and fills of periodic boxes."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, Cell
from deck_harness import thermo, vectors
from deck_parts import (
    DENSITY,
    FRICTIONAL,
    INSTRUMENTS,
    SOLVE,
    SOLVE_TIGHTLY,
    crystal,
    empty_box,
    powder,
    write_atoms,
)
from scipy.spatial import KDTree

STRESSES = {"px": "c_p[1]", "py": "c_p[2]", "pz": "c_p[3]"}
LENGTHS = {"lx": "lx", "ly": "ly", "lz": "lz"}
READINGS = f"""
    compute p all pressure NULL virial
    {INSTRUMENTS}
    {thermo(**STRESSES, **LENGTHS, density="c_press[1]", parts="f_solve[6]")}
"""
FILL = f"count 200 powder 1 1 density {DENSITY} uniform 380e-6 480e-6"


def sample(material=MATERIAL_1, settings=""):
    return f"""
        {empty_box(half_width=1.3e-3, boundary="p p p", settings=settings) + powder(material)}
        change_box all z final 0 6e-3
        fill/epb 1 {FILL}
        change_box all z final 0 $(bound(all,zmax)+240e-6)
        {SOLVE + READINGS}
    """


def ramp_to(pressure, keywords="aniso v_p", steps=8):
    return f"""
        variable p equal ramp(0,{pressure})
        fix cell all box/epb {keywords}
        run {steps}
        variable p equal {pressure}
    """


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_crystal_takes_the_spacings_of_the_closed_form(lammps, ranks):
    spacings = 2 * RADIUS - np.array([10e-6, 20e-6, 35e-6])
    stresses = PAIR.loading(2 * RADIUS - spacings) * spacings / np.prod(spacings)
    control = "fix cell all box/epb " + " ".join(
        f"{a} {p}" for a, p in zip("xyz", stresses, strict=True)
    )
    deck = f"{crystal(2 * RADIUS, FRICTIONAL)}{SOLVE_TIGHTLY}{control}\n{READINGS}run 1"
    end = lammps.run(deck, ranks).last
    assert [end[name] for name in LENGTHS] == pytest.approx(4 * spacings, rel=1e-7)
    assert [end[name] for name in STRESSES] == pytest.approx(stresses, rel=1e-6)


def test_a_crystal_with_pores_does_so_too(lammps):
    spacing, cell = 350e-6, Cell(onset=0.7)
    heights = spacing / 2 * np.r_[np.ones(6), np.full(12, 2**0.5)]
    areas = np.pi * np.maximum(cell.radius(heights) ** 2 - heights**2, 0) / 0.96
    virial = (
        cell.pressure(heights) * areas @ heights + 3 * PAIR.loading(2 * RADIUS - spacing) * spacing
    )
    assert cell.pressure(heights) > 1e6
    end = lammps.run(f"""
        {crystal(1.02 * spacing, f"{MATERIAL_1} pore_onset 0.7") + SOLVE_TIGHTLY + READINGS}
        fix cell all box/epb iso {virial / 3 / spacing**3}
        run 1
    """).last
    assert [end[name] for name in LENGTHS] == pytest.approx([4 * spacing] * 3, rel=1e-5)


@pytest.mark.parametrize(
    ("material", "ranks", "settings"),
    [
        (MATERIAL_1, 1, ""),
        (FRICTIONAL, 2, ""),
        (f"{FRICTIONAL} mu_roll 0.2 porosity 0.3 pore_onset 0.65", 3, "comm_style tiled"),
    ],
    ids=["smooth", "rough", "porous"],
)
def test_each_step_meets_its_stresses(lammps, material, ranks, settings):
    loading = "variable q equal 1.05*v_p\n" + ramp_to(40e6, "x v_p y v_p z v_q")
    output = lammps.run(sample(material, settings) + loading, ranks)
    wanted = 40e6 * np.arange(1, 9) / 8
    for name, factor in (("px", 1), ("py", 1), ("pz", 1.05)):
        np.testing.assert_allclose(output[name], factor * wanted, rtol=2e-3)
    assert output.warnings == []


def test_coupled_axes_keep_their_ratio_and_meet_the_mean(lammps):
    output = lammps.run(sample(FRICTIONAL) + ramp_to(20e6, "x v_p z v_p couple xz"))
    start, end = {name: output.runs[0][name][0] for name in LENGTHS}, output.last
    assert end["lx"] / start["lx"] == pytest.approx(end["lz"] / start["lz"], rel=1e-12)
    assert end["ly"] == start["ly"]
    assert (end["px"] + end["pz"]) / 2 == pytest.approx(20e6, rel=2e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_triaxial_test_mixes_stress_and_strain(lammps, ranks):
    shearing = (
        "fix cell all box/epb x 10e6 y 10e6\nfix strain all deform 1 z scale 0.9 remap x\nrun 10"
    )
    output = lammps.run(sample(FRICTIONAL) + ramp_to(10e6) + shearing, ranks)
    assert output.last["lz"] == pytest.approx(0.9 * output.ends[0]["lz"])
    np.testing.assert_allclose([output["px"], output["py"]], 10e6, rtol=2e-3)
    assert output.last["pz"] > 15e6
    assert output.last["lx"] > output.ends[0]["lx"]


def test_simple_shear_under_a_normal_stress_in_a_tilted_box(lammps):
    shearing = """
        change_box all triclinic
        fix cell all box/epb y 10e6 z 10e6
        fix strain all deform 1 xz delta 0.3e-3 remap x
        run 8
        unfix strain
        fix cell all box/epb aniso 15e6
        run 2
    """
    _, sheared, pressed = lammps.run(sample(FRICTIONAL) + ramp_to(10e6) + shearing, 2).ends
    assert [sheared["py"], sheared["pz"]] == pytest.approx([10e6] * 2, rel=2e-3)
    assert [pressed[name] for name in STRESSES] == pytest.approx([15e6] * 3, rel=2e-3)


def test_punches_press_between_periodic_sides_that_give_way(lammps):
    output = lammps.run(f"""
        {empty_box(half_width=1.3e-3, boundary="p p f") + powder(FRICTIONAL)}
        change_box all z final -1e-3 6e-3
        fix lower all wall/epb zlo 0
        fill/epb 1 walls lower {FILL}
        fix upper all wall/epb zhi pressure v_p
        {SOLVE + INSTRUMENTS}
        compute p all pressure NULL virial
        variable side equal 0.7*v_p
        variable p equal 0
        fix cell all box/epb x v_side y v_side
        {thermo(own="f_cell[1]", axial="f_cell[3]", punch="c_press[2]", y="c_p[2]*lz/c_press[5]")}
        {ramp_to(20e6, "x v_side y v_side")}
    """)
    expected = {"own": 14e6, "y": 14e6, "axial": 20e6, "punch": 20e6, "step": 8}
    assert output.last == pytest.approx(expected, rel=2e-3)


def test_a_loose_bed_keeps_its_friction_in_one_long_step(lammps):
    def density(material, steps):
        cloud = f"""
            {empty_box(half_width=1.6e-3, boundary="p p p")}
            create_atoms 1 random 200 1 NULL overlap {2 * RADIUS} maxtry 1000
            set group all diameter {2 * RADIUS}
            {powder(material.but(KIc=0)) + SOLVE + READINGS}
        """
        return lammps.run(cloud + ramp_to(1e5, "iso v_p", steps)).last["density"]

    assert density(MATERIAL_1.but(mu=0.5), 1) < 0.595 < 0.615 < density(MATERIAL_1, 1)


def test_a_restarted_cell_unloads_as_the_unbroken_one(lammps):
    unloading = f"{SOLVE_TIGHTLY}fix cell all box/epb aniso 15e6\nrun 1"
    unbroken = lammps.run(sample(FRICTIONAL) + ramp_to(20e6) + "write_restart saved\n" + unloading)
    restarted = lammps.run(f"read_restart saved\n{SOLVE}{READINGS}{unloading}", 2)
    assert restarted.last == pytest.approx(unbroken.last, rel=1e-6)


def test_adaptive_parts_that_are_taken_back_follow_the_path_of_short_steps(lammps):
    loading = sample() + ramp_to(5e6) + "fix cell all box/epb aniso 8e6\n"
    direct = lammps.run(loading + "fix solve all quasistatic adaptive 0.01\nrun 1").last
    even = "variable p equal ramp(5e6,8e6)\nfix cell all box/epb aniso v_p\nrun 50"
    assert direct["parts"] > 20
    assert direct["density"] == pytest.approx(lammps.run(loading + even).last["density"], abs=2e-3)
    assert direct["pz"] == pytest.approx(8e6, rel=2e-3)


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ("fix cell all box/epb", "expected one of: x, y, z, iso"),
        ("fix cell all box/epb iso 1 x 2", "x is given a pressure twice"),
        ("fix cell all box/epb x 1 2", "takes one pressure"),
        ("fix cell all box/epb x 1 couple xy", "needs a pressure along y"),
        ("change_box all boundary p p f\nfix cell all box/epb z 1", "not periodic along z"),
        ("unfix solve\nfix cell all box/epb z 1\nrun 1", "requires a run with fix quasistatic"),
        ("fix w all wall/epb zlo 0\nfix cell all box/epb z 1\nrun 1", "wall w stands across"),
        ("fix cell all box/epb z 1\nfix d all deform 1 z scale 0.9\nrun 1", "box parameter z"),
        (
            "pair_coeff * * mu 0.3\nfix cell all box/epb z -1e6\nrun 1",
            "the box has doubled along z",
        ),
    ],
)
def test_bad_input_is_named(lammps, commands, words):
    assert words in lammps.error(crystal(2 * RADIUS) + SOLVE + commands)


@pytest.mark.parametrize("walls", ["", "left right"])
def test_a_fill_wraps_around_periodic_sides(lammps, walls):
    lammps.run(f"""
        {empty_box(half_width=1.5e-3, boundary="p p f") + powder()}
        change_box all z final -1e-3 20e-3
        fix lower all wall/epb zlo 0
        fix left all wall/epb xlo -1.5e-3
        fix right all wall/epb xhi 1.5e-3
        fill/epb 1 walls lower {walls} {FILL.replace("200", "1500")}
        {write_atoms("atoms", "x y z radius")}
    """)
    atoms = lammps.dump("atoms")
    centres, radii = vectors(atoms, "x y z") + np.array([1.5e-3, 1.5e-3, 0]), atoms["radius"]
    i, j = KDTree(centres, boxsize=[3e-3, 3e-3, 1]).query_pairs(500e-6, output_type="ndarray").T
    branch = centres[i] - centres[j]
    wraps = np.round(branch / 3e-3)
    gaps = np.linalg.norm(branch - 3e-3 * wraps, axis=1) - radii[i] - radii[j]
    assert gaps.min() > 0
    crossing = np.count_nonzero(wraps[gaps < 1e-7], axis=0)
    assert crossing[1] > 150
    assert (crossing[0] > 150) == (walls == "")
    middle = (centres[:, 2] > 1e-3) & (centres[:, 2] < 9e-3)
    density = np.sum(4 / 3 * np.pi * radii[middle] ** 3) / (9e-6 * 8e-3)
    if not walls:  # ballistic deposition packs nearly equal spheres to about 0.58
        assert density == pytest.approx(0.58, abs=0.012)


def test_the_stresses_cannot_be_read_before_a_new_wall_has_a_place(lammps):
    commands = "fix cell all box/epb x 1\nrun 0\nfix w all wall/epb zlo 0\nprint $(f_cell[1])"
    assert "has no place before a run" in lammps.error(crystal(2 * RADIUS) + SOLVE + commands)


def test_a_step_that_ran_through_many_periods_is_taken_back(lammps):
    pushed = "fix push all addforce 1 0 0\nfix solve all quasistatic maxiter 2000\nrun 1"
    assert "did not converge" in lammps.error(crystal(3 * RADIUS) + pushed)
