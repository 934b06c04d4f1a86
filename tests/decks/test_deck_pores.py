"""Pore closure and porous particles, against closed forms and independent values."""

from dataclasses import replace
from pathlib import Path

import meshes
import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL, Cell
from deck_harness import thermo, vectors
from deck_parts import (
    DENSITY,
    DIE_AREA,
    FRICTIONAL,
    INSTRUMENTS,
    MASS,
    SOLVE,
    SOLVE_TIGHTLY,
    assert_in_equilibrium,
    crystal,
    die_and_floor,
    empty_box,
    empty_die,
    fill,
    filled_die,
    gap_at,
    powder,
    press_to,
    ramp_pressure,
    readings,
    sphere,
    stepwise,
    write_atoms,
)
from scatter import REFERENCES
from scipy.spatial import ConvexHull, HalfspaceIntersection

from powderpress.analysis.fields import Fields
from powderpress.cli import main
from powderpress.run import Run
from powderpress.tablets.cells import cell_fill

SOLID = f"{MATERIAL_1} pores yes"
PORES = "porosity 0.3 pore_onset 0.65 pore_strength 20e6 bulk 15e9"
POROUS = f"{MATERIAL_1} {PORES}"
ROUGH_POROUS = f"{FRICTIONAL} {PORES}"
CELLS = {SOLID: Cell(), POROUS: Cell(porosity=0.3, onset=0.65, strength=20e6, bulk=15e9)}
CORNERED = f"{POROUS} cell_fill 0.92"
CELLS[CORNERED] = replace(CELLS[POROUS], fill=0.92)
EACH = "compute each all epb/atom\n"
LATTICES = {
    "sc": [(6, 1), (12, 2**0.5)],
    "bcc": [(8, 3**0.5 / 2), (6, 1), (12, 2**0.5)],
    "fcc": [(12, 0.5**0.5), (6, 1)],
}
PER_CELL = {"sc": 1, "bcc": 2, "fcc": 4}


@pytest.mark.parametrize("density", [0.85, 0.97, 1.02])
@pytest.mark.parametrize("material", CELLS, ids=["solid", "porous", "cornered"])
@pytest.mark.parametrize("lattice", LATTICES)
def test_a_crystal_has_the_pressure_of_the_closed_form(lammps, lattice, material, density):
    cell = CELLS[material]
    volume = cell.solid_volume / density
    spacing = (PER_CELL[lattice] * volume) ** (1 / 3)
    shells = [(count, spacing * distance) for count, distance in LATTICES[lattice]]
    heights = np.concatenate([np.full(count, distance / 2) for count, distance in shells])
    virial = sum(
        count / 2 * d * (PAIR.loading(max(2 * RADIUS - d, 0)) + cell.push(heights, d / 2))
        for count, d in shells
    )
    output = lammps.run(f"""
        {crystal(spacing, material).replace("lattice sc", f"lattice {lattice}")}
        {EACH}{INSTRUMENTS}{SOLVE}
        compute virial all pressure NULL virial
        compute mean all reduce ave c_each[3] c_each[4]
        {thermo(p="c_virial", pores="c_mean[1]", pore_p="c_mean[2]", density="c_press[1]")}
        run 1
    """)
    assert output.warnings == []
    assert output.last["density"] == pytest.approx(density)
    for name, value in {
        "p": virial / (3 * volume),
        "pore_p": cell.pressure(heights),
        "pores": cell.porosity_of(heights),
    }.items():
        assert output.runs[0][name] == pytest.approx(value, rel=1e-6, abs=1e-9)


def boxed_sphere(material, half_widths):
    """One sphere between six walls, which are moved together."""
    walls = "".join(
        f"fix {axis}lo all wall/epb {axis}lo v_minus\nfix {axis}hi all wall/epb {axis}hi v_half\n"
        for axis in "xyz"
    )
    return f"""
        {empty_box()}{sphere(0, 0, 0)}{powder(material)}
        {stepwise("half", half_widths)}
        variable minus equal -v_half
        {walls}{thermo(force="f_zhi[4]", energy="c_thermo_pe")}
        run {len(half_widths) - 1}
    """


def test_walls_bound_a_cell_and_feel_its_pressure_from_the_set_up_on(lammps):
    half = 0.82 * RADIUS
    force = WALL.loading(RADIUS - half) + Cell().push(np.full(6, half), half)
    assert Cell().pressure(np.full(6, half)) > 0
    assert lammps.run(boxed_sphere(SOLID, [half] * 2)).runs[0]["force"] == pytest.approx(force)


@pytest.mark.parametrize("material", CELLS, ids=["solid", "porous", "cornered"])
def test_the_energy_of_a_fresh_cell_is_the_work_of_its_walls(lammps, material):
    def at(half):
        deck = boxed_sphere(material, [half] * 2).replace("c_thermo_pe", "c_sum")
        deck = deck.replace("fix xlo", "compute sum all pe pair\nfix xlo")
        return lammps.run(deck).runs[0]["energy"][0]

    cell = CELLS[material]
    half, step = 0.8 * cell.solid_radius, 1e-5 * RADIUS
    slope = (at(half - step) - at(half + step)) / (2 * step)
    assert slope == pytest.approx(6 * cell.push(np.full(6, half), half), rel=1e-5)


def test_pair_forces_follow_walls_that_the_set_up_places(lammps):
    def forces(position):
        spheres = sphere(-0.8 * RADIUS, 0, 0) + sphere(0.8 * RADIUS, 0, 0)
        walls = [("y", 0.8), ("z", 0.8), ("x", 1.6)]
        return lammps.run(f"""
            {empty_box()}{spheres}{powder(SOLID)}
            {"".join(position(axis, at * RADIUS) for axis, at in walls)}
            {thermo(net="fx[2]", energy="c_thermo_pe")}
            run 0
        """).last

    fixed = "fix {0}lo all wall/epb {0}lo -{1}\nfix {0}hi all wall/epb {0}hi {1}\n"
    variable = "variable {0} equal {1}\n" + fixed.replace("hi {1}", "hi v_{0}")
    assert forces(variable.format) == pytest.approx(forces(fixed.format))


@pytest.mark.parametrize("material", [SOLID, POROUS], ids=["solid", "porous"])
@pytest.mark.parametrize("toughness", [0, 1e6])
def test_no_cycle_gives_out_work(lammps, material, toughness):
    deepest = 0.8 * CELLS[material].solid_radius / RADIUS
    turns = [1.05, 1.04 * deepest, 1.07 * deepest, deepest, 1.03 * deepest, deepest, 1.05]
    path = RADIUS * np.interp(np.arange(0, 6.001, 1 / 200), range(7), turns)
    deck = boxed_sphere(material, path).replace("v_minus\n", f"v_minus KIc {toughness}\n")
    table = lammps.run(deck).runs[0]
    work = np.cumsum(np.r_[0, -np.diff(path) * (table["force"][1:] + table["force"][:-1]) / 2])
    assert work.min() >= 0
    assert work[-1] > 0.5 * work.max()
    assert work[1000] - work[600] == pytest.approx(0, abs=1e-6 * work.max())  # an elastic loop


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", REFERENCES)
def test_the_reference_bed_loads_as_an_independent_solution_does(lammps, name, ranks):
    reference = REFERENCES[name]
    output = lammps.run(reference.deck(), ranks)
    assert output.warnings == []
    assert_in_equilibrium(output)
    # Rearrangement moves any one value by about 3 %, in this run and in the reference's.
    assert np.sqrt(np.mean(reference.differences(output) ** 2)) < 0.05


def radical_cell(centre, radius, others, radii, box):
    """The volume of a cell of the exact tessellation, in a box from the origin."""
    normals = np.vstack([others - centre, np.eye(3), -np.eye(3)])
    distance2 = np.sum(normals[:-6] ** 2, axis=1)
    offsets = np.r_[(distance2 + radius**2 - radii**2) / 2, box - centre, centre]
    corners = HalfspaceIntersection(np.column_stack([normals, -offsets]), np.zeros(3))
    return ConvexHull(corners.intersections).volume


@pytest.mark.parametrize("sizes", ["diameter 440e-6", "uniform 220e-6 660e-6"])
@pytest.mark.parametrize(("density", "each", "total"), [(0.8, 0.07, 0.04), (0.98, 0.035, 0.01)])
def test_cells_have_the_volumes_of_an_exact_tessellation(lammps, sizes, density, each, total):
    side = 2.4e-3
    walls = "".join(
        f"fix {a}lo all wall/epb {a}lo 0\nfix {a}hi all wall/epb {a}hi {side}\n" for a in "xy"
    )
    output = lammps.run(f"""
        {empty_box(half_width=9e-3)}{powder(SOLID)}{walls}
        fix lower all wall/epb zlo 0
        fill/epb 1 walls xlo xhi ylo yhi lower count 250 powder 1 1 density {DENSITY} {sizes}
        {INSTRUMENTS}{EACH}
        {press_to(f"$(mass(all)/{DENSITY * density * side**2})", 15)}
        {write_atoms("cells", "x y z radius c_each[3] c_each[4]")}
    """)
    atoms = lammps.dump("cells")
    centres, radii = vectors(atoms, "x y z") / RADIUS, atoms["radius"] / RADIUS
    box = np.array([side, side, output.last["gap"]]) / RADIUS
    swollen = 1 / (1 - atoms["c_each[3]"]) - atoms["c_each[4]"] / Cell().bulk
    found = 4 / 3 * np.pi * radii**3 * swollen
    exact = [
        radical_cell(centres[i], radii[i], np.delete(centres, i, 0), np.delete(radii, i), box)
        for i in range(len(radii))
    ]
    assert sum(exact) == pytest.approx(box.prod())
    assert found.sum() == pytest.approx(box.prod(), rel=total)
    assert np.sqrt(np.average((found / exact - 1) ** 2, weights=exact)) < each


@pytest.mark.chaotic
@pytest.mark.parametrize(("mu", "porosity"), [(0.3, 0.2), (0.7, 0.45)])
def test_the_manual_s_cell_fill_makes_rough_cells_add_up_to_the_die(lammps, mu, porosity):
    """Neither case is among those that the formula was fitted to."""
    pores = f"porosity {porosity} pore_onset 0.7 bulk 15e9 cell_fill {cell_fill(mu, porosity)}"
    output = lammps.run(f"""
        {filled_die(f"{MATERIAL_1.but(mu=mu)} {pores}", count=200)}{EACH}{SOLVE}
        fix upper all wall/epb zhi $(bound(all,zmax)+{RADIUS})
        press/epb compress upper density 0.95
        variable volume atom 1/(1-c_each[3])-c_each[4]/15e9
        compute mean all reduce ave v_volume
        {thermo(share="c_mean*c_press[1]")}
        run 0
    """)
    assert output.last["share"] == pytest.approx(1, abs=0.012)
    assert output.last["share"] * cell_fill(mu, porosity) / 0.96 < 0.985


def rough_blend(settings=""):
    size = f"density {DENSITY} uniform 300e-6 520e-6"
    return f"""
        {empty_die(FRICTIONAL, types=3, settings=settings, die_mu=0.1)}
        pair_coeff 1 1 {ROUGH_POROUS}
        pair_coeff 2 2 {FRICTIONAL} cell_fill 0.94
        fill/epb 1 walls die lower count 140 powder 1 0.5 {size} &
            powder 2 0.3 {size} powder 3 0.2 {size}
        {INSTRUMENTS}
    """


@pytest.fixture(scope="module")
def dense(shared_lammps):
    """A restart file of a rough blend at 200 MPa, and its last readings."""
    deck = rough_blend() + SOLVE + readings() + ramp_pressure("upper", 0, 200e6, 20)
    output = shared_lammps.run(deck + "write_restart dense")
    assert_in_equilibrium(output)
    return shared_lammps.folder / "dense", output.last


def resume_dense(restart, before=""):
    return f"""
        {before}
        read_restart {restart}
        {die_and_floor(die_mu=0.1)}
        fix upper all wall/epb zhi pressure 200e6
        {INSTRUMENTS}{EACH}
    """


@pytest.mark.parametrize(("ranks", "style"), [(1, "brick"), (3, "brick"), (2, "tiled")])
def test_a_restarted_bed_has_its_forces_and_unloads_alike_on_any_ranks(lammps, dense, ranks, style):
    """Further down, round-off can decide between two equilibria."""
    restart, written = dense
    deck = SOLVE_TIGHTLY + readings() + "run 0\n" + ramp_pressure("upper", 200e6, 170e6, 2)
    alone = lammps.run(resume_dense(restart) + deck).last
    read, unloaded = lammps.run(resume_dense(restart, f"comm_style {style}") + deck, ranks).ends
    for name in ("density", "upper", "lower", "die", "bonding", "mean_force"):
        assert read[name] == pytest.approx(written[name], rel=1e-9)
        assert unloaded[name] == pytest.approx(alone[name], rel=1e-4)


@pytest.mark.parametrize(("version", "fill"), [(2, 0.96), (4, 0.92)])
def test_each_format_with_pores_is_still_read(lammps, version, fill):
    unload = f"""
        change_box all x scale 1.0003 y scale 1.0003 z scale 1.0003 remap
        {EACH}{INSTRUMENTS}
        compute mean all reduce ave c_each[4]
        {thermo(pore_p="c_mean", force="c_stats[6]", energy="c_thermo_pe")}
        run 0
    """
    fixture = Path(__file__).parent / "fixtures" / f"format{version}.restart"
    read = lammps.run(f"read_restart {fixture}\nrun 0\n{unload}").last
    pressed = crystal(326.2e-6, f"{ROUGH_POROUS} cell_fill {fill}")
    unbroken = lammps.run(f"{pressed}run 1\n{unload}").last
    assert read == pytest.approx(unbroken | {"step": 1}, rel=1e-6)

    cell = replace(CELLS[POROUS], fill=fill)
    heights = 163.1e-6 * np.r_[np.ones(6), np.full(12, 2**0.5)]
    before, after = (cell.volume_within(cell.radius(h), h) for h in (heights, 1.0003 * heights))
    assert read["pore_p"] == pytest.approx(cell.pressure(heights) - cell.bulk * (after - before))


def test_all_output_counts_the_push_of_the_cells(lammps, dense):
    output = lammps.run(f"""
        {resume_dense(dense[0])}{SOLVE}
        compute stress all stress/atom NULL
        compute sum all reduce sum c_stress[3]
        compute energy all pe/atom
        compute energies all reduce sum c_energy
        compute contacts all epb/contacts
        compute pairs all pair/local force
        compute listed all reduce sum c_contacts[7] c_pairs inputs local
        {
        readings(
            zz="-c_sum/c_press[10]",
            pe="c_thermo_pe",
            each="c_energies",
            listed="c_listed[1]",
            paired="c_listed[2]",
        )
    }
        run 0
    """).last
    assert output["lower"] < output["zz"] < output["upper"]
    assert output["each"] == pytest.approx(output["pe"])
    assert output["paired"] == pytest.approx(output["listed"])


@pytest.mark.slow
def test_the_report_maps_the_solid_and_the_pores(lammps, dense):
    deck = resume_dense(dense[0]) + SOLVE + "fix record all record/epb run\nrun 1"
    lammps.run(deck)
    run = Run.read(lammps.folder / "run")
    fields = Fields.of(run.snapshots[0], run.steps)
    assert [each.get("porosity") for each in run.description["materials"]] == [0.3, 0, None]
    assert [each.get("cell_fill") for each in run.description["materials"]] == [0.96, 0.94, None]
    mean = np.average(fields.density, weights=fields.volume)
    assert mean == pytest.approx(dense[1]["density"], rel=0.03)
    assert 0 < fields.porosity.min() < fields.porosity.max() < 0.35
    assert 0 < fields.pore_pressure.min() < fields.pore_pressure.max() < 400e6
    assert main(["report", str(run.folder)]) == 0
    assert "Pore pressure (MPa)" in (run.folder / "report" / "maps.csv").read_text()


def test_minimize_and_the_solver_agree(lammps):
    start = filled_die(SOLID) + press_to(gap_at(0.95)) + "write_restart pressed"
    lammps.run(start)
    further = f"read_restart pressed\n{die_and_floor()}{INSTRUMENTS}{readings()}\n"
    further += f"fix upper all wall/epb zhi {0.998 * gap_at(0.95)}\n"
    solved = lammps.run(further + SOLVE_TIGHTLY + "run 1").last
    fire = "min_style fire\nmin_modify dmax 1e-5 norm max\ntimestep 1e-8\nthermo 0\n"
    minimised = lammps.run(further + fire + "minimize 0 1e-5 50000 100000\nrun 0").last
    for name in ("upper", "die", "bonding"):
        assert minimised[name] == pytest.approx(solved[name], rel=1e-3)


def test_a_pressed_crystal_rings_with_constant_energy(lammps):
    output = lammps.run(f"""
        {crystal(1.62 * RADIUS, SOLID)}
        run 1
        change_box all x scale 1.001 y scale 1.001 z scale 1.001 remap
        velocity all create 1e9 1
        fix move all nve/sphere
        timestep 1e-9
        compute kinetic all ke
        {thermo(kinetic="c_kinetic", total="c_kinetic+c_thermo_pe")}
        run 400
    """)
    table = output.runs[-1]
    assert table["kinetic"].min() < 0.7 * table["kinetic"][0]
    assert np.ptp(table["total"]) < 0.01 * table["kinetic"][0]


@pytest.mark.parametrize(
    ("tooling", "lower"),
    [
        ("cap 1.1e-3 3e-4", "cap 1.1e-3 3e-4"),
        ("bevel 1.1e-3 4e-4 2e-4", "mu 0.2 KIc 1e5"),
    ],
)
def test_shaped_punches_press_porous_powder_and_balance(lammps, tooling, lower):
    output = lammps.run(f"""
        {filled_die(ROUGH_POROUS, lower=lower)}{SOLVE}{readings(drag="c_press[9]")}
        variable p equal ramp(0,300e6)
        fix upper all wall/epb zhi pressure v_p {tooling}
        run 25
    """)
    assert_in_equilibrium(output)
    assert 0.9 < output.last["density"] < 1.02
    assert output.last["lower"] == pytest.approx(300e6, rel=2e-3)


@pytest.mark.parametrize("offset", [-1.5, -0.4, -0.1, 0.2])
@pytest.mark.parametrize("degrees", [0.01, 15, 30, 45])
def test_a_cell_in_the_crease_of_a_bevel_loses_what_its_two_faces_hide(lammps, degrees, offset):
    """The punch is wide, so its faces are planes. Their caps overlap, and count once. This cell's
    sphere is as large as its particle, as those in a tablet about are."""
    cell = Cell(porosity=1 - 1.3**-3)
    angle, crease, width = np.radians(degrees), 0.05, 1e-3
    x, z = offset * RADIUS, 0.7 * RADIUS
    output = lammps.run(f"""
        {empty_box(half_width=0.06)}
        {sphere(crease + x, 0, z)}{powder(f"{SOLID} porosity {cell.porosity}")}{EACH}
        fix lower all wall/epb zlo {width * np.tan(angle)} &
            bevel {crease + width} {width} {width * np.tan(angle)}
        compute pores all reduce sum c_each[3]
        {thermo(pores="c_pores")}
        run 0
    """)
    across = np.linspace(-RADIUS, RADIUS, 801)
    u, v = np.meshgrid(across, across)
    half_chord = np.sqrt(np.maximum(RADIUS**2 - u**2 - v**2, 0))
    floor = np.maximum(x + u, 0) * np.tan(angle) - z
    chords = np.maximum(half_chord - np.maximum(floor, -half_chord), 0)
    volume = chords.sum() * (across[1] - across[0]) ** 2
    found = cell.fill * cell.solid_volume / (1 - output.last["pores"])
    assert found == pytest.approx(volume, rel=0.02)


def test_a_flat_on_a_bevel_is_kept_when_its_material_gains_or_loses_pores(lammps):
    def force_after(pressed, then):
        return lammps.run(f"""
            {empty_box()}{sphere(0, 0, 0.9 * RADIUS)}{powder(pressed)}
            fix lower all wall/epb zlo 2e-4 bevel 2e-3 4e-4 2e-4
            run 1
            fix lower all wall/epb zlo 1.99e-4 bevel 2e-3 4e-4 2e-4
            pair_coeff * * {then}
            {thermo(force="f_lower[4]")}
            run 0
        """).last["force"]

    unloaded = force_after(MATERIAL_1, MATERIAL_1)
    assert 0 < unloaded < 0.9 * WALL.loading(0.1 * RADIUS - 1e-6)
    assert force_after(MATERIAL_1, SOLID) == pytest.approx(unloaded)
    assert force_after(SOLID, MATERIAL_1) == pytest.approx(unloaded)


def test_the_fill_weighs_the_solid_alone(lammps):
    by_mass = fill().replace("count 120", f"mass {70 * MASS}")
    output = lammps.run(f"""
        {empty_die(POROUS)}{by_mass}{INSTRUMENTS}
        fix upper all wall/epb zhi 4e-3
        {thermo(count="count(all)", mass="mass(all)", solid="c_stats[5]", density="c_press[1]")}
        run 0
    """)
    assert output.warnings == []
    assert output.last["count"] == 100
    assert output.last["mass"] == pytest.approx(70 * MASS)
    assert output.last["solid"] == pytest.approx(70 * MASS / DENSITY)
    assert output.last["density"] == pytest.approx(70 * MASS / DENSITY / (4e-3 * DIE_AREA))


def test_a_porosity_that_is_given_after_the_fill_gets_a_warning(lammps):
    (warning,) = lammps.run(f"{filled_die()}pair_coeff * * {POROUS}\nrun 0\nrun 0").warnings
    assert "give pair_coeff before fill/epb" in warning


@pytest.mark.parametrize("between", ["", "write_restart bed\nclear\nread_restart bed"])
@pytest.mark.parametrize(
    ("first", "then", "words"),
    [
        (POROUS, SOLID, "porosity of the particles of type 1 from 0.3 to 0"),
        (MATERIAL_1, POROUS, "porosity of the particles of type 1 from 0 to 0.3"),
        (SOLID, MATERIAL_1, "takes the pores from the particles of type 1"),
        (MATERIAL_1, SOLID, None),
        (POROUS, ROUGH_POROUS, None),
    ],
    ids=["less", "more", "dropped", "gained", "kept"],
)
def test_a_change_to_the_pores_of_a_bed_gets_a_warning(lammps, between, first, then, words):
    """Type 2 has no particles, and so may become anything."""
    deck = f"{empty_box(types=2)}{sphere(0, 0, 0)}{powder(first)}run 1\n{between}\n"
    output = lammps.run(f"{deck}pair_coeff * * {then}\nrun 1")
    warnings = [each for each in output.warnings if "pores" in each]
    assert [words in each for each in warnings] == ([True] if words else [])


def sunk_in_floor(lammps, shape, depth):
    """A held sphere that has a floor rise to that depth past its centre."""
    sheet = meshes.height_field(lambda x, _: 0 * x, 3 * RADIUS, 3 * RADIUS, 3)
    mesh = meshes.save(lammps.folder, "floor", sheet)
    walls = {"plane": "zlo v_z", "mesh": f"zlo v_z {mesh}", "region": "region above"}
    return f"""
        {empty_box()}{sphere(0, 0, RADIUS)}{powder(POROUS)}
        {stepwise("z", np.linspace(0, RADIUS + depth, 7))}
        region above plane 0 0 0 0 0 1 move NULL NULL v_z units box
        fix floor all wall/epb {walls[shape]}
        fix hold all setforce 0 0 0
        {SOLVE}{thermo(force="f_floor[4]")}run 6
    """


@pytest.mark.parametrize("shape", ["plane", "mesh", "region"])
def test_a_wall_just_past_a_centre_meets_the_rest_of_the_cell(lammps, shape):
    cell = CELLS[POROUS]
    depth = 0.3 * cell.solid_radius
    force = WALL.loading(RADIUS + depth) + cell.push(np.array([-depth]), -depth)
    assert lammps.run(sunk_in_floor(lammps, shape, depth)).last["force"] == pytest.approx(force)


@pytest.mark.parametrize("shape", ["plane", "mesh", "region"])
def test_a_centre_that_is_squeezed_through_a_wall_stops_the_run(lammps, shape):
    deck = sunk_in_floor(lammps, shape, 0.36 * CELLS[POROUS].solid_radius)
    assert "at step 6, so the centre is well behind the wall" in lammps.error(deck)


def test_a_particle_that_is_crushed_for_want_of_a_cell_is_told_to_have_pores(lammps):
    deck = sunk_in_floor(lammps, "plane", 0.4 * RADIUS)
    assert "pores yes" not in lammps.error(deck)
    blend = deck.replace("create_box 1", "create_box 2")
    blend = blend.replace("fix hold", f"pair_coeff 1 1 {MATERIAL_1}\nfix hold")
    assert "add pores yes to the pair_coeff of type 1" in lammps.error(blend)


@pytest.mark.slow
@pytest.mark.parametrize(("mu", "ranks"), [(0, 1), (0.4, 2)])
def test_particles_and_fines_a_tenth_their_size_reach_400_mpa(lammps, mu, ranks):
    """Many of the fines rest on the faces of the coarse cells alone."""
    cellulose = f"E 5e9 nu 0.3 kappa 90e6 m 1.76 KIc 0.2e6 mu {mu} porosity 0.34 pore_onset 0.66"
    deck = f"""
        {empty_die(f"{cellulose} pore_strength 13e6 bulk 8e9 cell_fill 0.93")}
        fill/epb 1 walls die lower count 400 &
            powder 1 0.95 density {DENSITY} diameter 900e-6 &
            powder 1 0.05 density {DENSITY} diameter 90e-6
        fix upper all wall/epb zhi $(bound(all,zmax)+450e-6)
        fix solve all quasistatic retries 0
        {INSTRUMENTS}
        press/epb compress upper pressure 400e6
        {readings()}
        run 0
    """
    output = lammps.run(deck, ranks)
    assert output.last["lower"] == pytest.approx(400e6, rel=2e-3)
    assert 0.97 < output.last["density"] < 1 + 400e6 / 8e9


def test_pores_no_is_the_pair_law(lammps):
    plain, without = (
        lammps.run(filled_die(material) + press_to(gap_at(0.9))).last
        for material in (MATERIAL_1, f"{MATERIAL_1} pores no")
    )
    assert without == plain


def test_the_die_drags_a_sliding_tablet_with_mu_times_its_normal_force(lammps):
    """Also after unloading, when the cells push far less for each flat than they did."""
    output = lammps.run(f"""
        {filled_die(ROUGH_POROUS, die_mu=0.1)}
        fix upper all wall/epb zhi 4e-3
        {SOLVE}
        press/epb compress upper pressure 200e6
        press/epb unload upper
        unfix upper
        variable z equal ramp(0,0.3e-3)
        fix lower all wall/epb zlo v_z
        {thermo(drag="f_die[3]", normal="f_die[4]")}
        run 6
    """)
    assert output.last["normal"] > 10
    assert output.last["drag"] == pytest.approx(0.1 * output.last["normal"], rel=0.02)
