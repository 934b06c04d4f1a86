"""Punches and dies from STL files."""

import meshes
import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS, WALL
from deck_harness import REFERENCE, thermo, vectors
from deck_parts import (
    COUNT,
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    UNLOAD_A_LITTLE,
    assert_in_equilibrium,
    empty_box,
    empty_die,
    fill,
    filled_die,
    move_punch,
    powder,
    press_to,
    readings,
    resume,
    sphere,
    stepwise,
    write_atoms,
)

MU = FRICTIONAL.mu
ROUND = f"zcylinder {DIE_RADIUS}"
OBLONG = meshes.oblong(0.6)
WIDTH = 0.85e-3
SOLID = COUNT * 4 / 3 * np.pi * RADIUS**3
SCORE = meshes.extruded(
    [(-1.5e-3, 0), (-0.3e-3, 0), (0, -0.3e-3), (0.3e-3, 0), (1.5e-3, 0)], 1.5e-3
)


def oblong_die(lammps, top=4e-3):
    return meshes.save(lammps.folder, "die", meshes.block(OBLONG, WIDTH, -0.5e-3, top))


def dragged(lammps, triangles, path, keywords=""):
    """Takes a sphere that cannot turn along a path over a floor. Returns the forces on it."""
    steps = "".join(stepwise(f"d{axis}", path[:, k] - path[0, k]) for k, axis in enumerate("xyz"))
    output = lammps.run(f"""
        {empty_box() + sphere(*path[0]) + powder(FRICTIONAL) + steps}
        fix floor all wall/epb zlo 0 {meshes.save(lammps.folder, "floor", triangles)} {keywords}
        fix drive all move variable v_dx v_dy v_dz NULL NULL NULL
        {thermo(x="fx[1]", y="fy[1]", z="fz[1]", contacts="f_floor[6]")}
        run {len(path) - 1}
    """)
    assert np.all(output["contacts"] == 1)
    return vectors(output.runs[0], "x y z")[1:]


def test_a_sphere_keeps_its_flat_and_its_friction_over_facets_and_edges(lammps):
    """Along a level, over a convex edge, down a slope and through a concave one."""
    slope = 0.4
    down = np.array([np.cos(slope), 0, -np.sin(slope)])
    foot = 1e-3 * down
    floor = meshes.extruded(
        [(-2e-3, 0), (-0.5e-3, 0), (0, 0), foot[::2], (2.5e-3, foot[2])], 2e-3, 7
    )
    peak, distance = 30e-6, RADIUS - 29e-6

    def normal(angle):
        return np.array([np.sin(angle), 0, np.cos(angle)])

    def in_crease(angle):
        """Where a move v along this normal and a shrinking t free it, with v² + 9 t² least."""
        move = 0.9 * (RADIUS - distance)
        shrinking = move / 9 * np.cos(angle - slope / 2) / np.cos(slope / 2)
        fits = foot + (RADIUS - shrinking) * normal(slope / 2) / np.cos(slope / 2)
        return fits - move * normal(angle)

    angles = np.r_[np.zeros(8), np.linspace(0, slope, 6), np.full(6, slope)]
    feet = [[x, 0, 0] for x in np.linspace(-1e-3, -1e-4, 8)] + [np.zeros(3)] * 6
    feet += [along * down for along in np.linspace(1e-4, 8e-4, 6)]
    turning = np.linspace(slope, 0, 6)
    centres = [f + distance * normal(a) for f, a in zip(feet, angles, strict=True)]
    centres += [in_crease(a) for a in turning] + [[2e-3, 0, foot[2] + distance]]
    normals = np.array([normal(a) for a in np.r_[angles, turning, 0]])
    path = np.array([[-1.1e-3, 0, RADIUS], [-1.1e-3, 0, RADIUS - peak], *centres])
    path[2:, 1] = 30e-6 * np.arange(len(centres))

    forces = dragged(lammps, floor, path, f"mu {MU}")[1:]
    pressing = np.sum(forces * normals, axis=1)
    np.testing.assert_allclose(pressing, WALL.unloading(peak, 29e-6), rtol=0.01)
    shear = np.linalg.norm(forces - pressing[:, None] * normals, axis=1)
    np.testing.assert_allclose(shear, MU * pressing, rtol=0.01)


@pytest.mark.chaotic
def test_a_faceted_cap_gives_the_force_and_the_density_of_the_true_one(lammps):
    """From one jammed bed, as beds that jam apart differ by as much as is asked here."""
    walls = "fix die all wall/epb zcylinder 2.5e-3\nfix lower all wall/epb zlo 0\n" + INSTRUMENTS
    cap = "cap 2.5e-3 0.5e-3"
    bed = f"units si\natom_style sphere\nread_data {REFERENCE / 'bed814.data'}\n{powder()}"
    lammps.run(bed + walls + press_to(2.5e-3, 20, upper=cap) + "write_restart jammed")

    def pressed(face):
        punch = f"fix upper all wall/epb zhi v_z {face}\n{SOLVE}{readings()}"
        return lammps.run(
            f"read_restart jammed\n{walls}{punch}{move_punch(2.5e-3, 1.8e-3, 15)}"
        ).last

    true = pressed(cap)
    for rings, sides in ((10, 40), (125, 400)):
        faceted = pressed(
            meshes.save(lammps.folder, "cap", meshes.cap(2.5e-3, 0.5e-3, rings, sides))
        )
        assert faceted["upper"] == pytest.approx(true["upper"], rel=0.03)
        assert faceted["density"] == pytest.approx(true["density"], rel=1e-3)


@pytest.mark.parametrize("pores", ["", "pores yes"])
def test_an_open_box_of_facets_is_four_planes(lammps, pores):
    half = 0.95e-3
    planes = "".join(
        f"fix {axis}{end} all wall/epb {axis}{end} {sign * half}\n"
        for axis in "xy"
        for end, sign in (("lo", -1), ("hi", 1))
    )
    box = meshes.save(lammps.folder, "box", meshes.tube(meshes.SQUARE, half, -1e-3, 5e-3))
    loading = filled_die(f"{MATERIAL_1} {pores}").replace(ROUND, box) + press_to(PRESSED_GAP, 10)
    anew = f"unfix die\nfix other all wall/epb {box}\nrun 0\nunfix other\n{planes}run 0"
    _, faceted, flat = lammps.run(loading + anew).ends
    assert faceted == pytest.approx(flat, rel=1e-9)


def test_no_long_step_takes_a_particle_through_a_thin_die(lammps):
    die = meshes.save(lammps.folder, "die", meshes.tube(OBLONG, WIDTH, -0.5e-3, 4.5e-3))
    for seed in range(1, 7):
        loading = empty_die().replace(ROUND, die) + fill(seed=seed) + INSTRUMENTS
        assert lammps.run(loading + press_to(PRESSED_GAP, 6) + "run 0").warnings == []


@pytest.mark.parametrize(
    ("material", "ranks"),
    [(MATERIAL_1, 1), (f"{FRICTIONAL} mu_roll 0.1", 2), (f"{FRICTIONAL} porosity 0.2", 3)],
    ids=["smooth", "rough", "porous"],
)
def test_a_scored_oblong_tablet_is_pressed_and_restarted(lammps, material, ranks):
    die, score = oblong_die(lammps), meshes.save(lammps.folder, "score", SCORE)
    mu = 0 if material is MATERIAL_1 else 0.1
    loading = filled_die(material, die_mu=mu).replace(ROUND, die)
    sums = {"punch": "f_upper[3]", "rest": "f_lower[3]+f_die[3]", "solid": "c_press[1]*c_press[10]"}
    loading += press_to(PRESSED_GAP, 15, upper=f"{score} mu {mu}", volume="c_press[10]", **sums)
    pressed = lammps.run(loading + "write_restart saved\n", ranks)
    assert_in_equilibrium(pressed)
    assert pressed.warnings == []
    end, area = pressed.last, meshes.area_of(OBLONG) * WIDTH**2
    assert end["volume"] == pytest.approx(area * PRESSED_GAP - 0.3e-3**2 * 2 * WIDTH, rel=1e-3)
    assert end["upper"] == pytest.approx(end["punch"] / area, rel=1e-9)
    assert end["rest"] == pytest.approx(-end["punch"], rel=2e-3)

    unbroken = lammps.run(loading + UNLOAD_A_LITTLE, ranks).last
    again = (
        resume("saved", die_mu=mu).replace(ROUND, die).replace("v_z\n", f"v_z {score} mu {mu}\n")
    )
    restarted = lammps.run(again + UNLOAD_A_LITTLE, 2).last
    for name in ("upper", "lower", "die"):
        assert restarted[name] == pytest.approx(unbroken[name], rel=1e-3)


def test_press_epb_takes_a_tablet_through_a_mesh_die(lammps):
    score = meshes.save(lammps.folder, "score", SCORE)
    output = lammps.run(f"""
        {filled_die(FRICTIONAL, die_mu=0.1, height=8e-3).replace(ROUND, oblong_die(lammps, 3e-3))}
        fix lower all wall/epb zlo 0 {score} mirror yes
        delete_atoms group all
        {fill()}
        fix upper all wall/epb zhi 7e-3 {score}
        {SOLVE + readings(bottom="bound(all,zmin)", drag="f_die[3]")}
        press/epb compress upper pressure 40e6
        print "@ $(c_press[2])"
        press/epb unload upper
        press/epb eject lower
        print "@ $(v_epb_ejection_force)"
        print "@ $(bound(all,zmin))"
        print "@ $(f_die[4])"
    """)
    pressure, ejection, bottom, held = output.printed
    assert pressure == pytest.approx(40e6, rel=2e-3)
    assert ejection > 0.5
    assert bottom > 3e-3
    assert held < 0.05 * ejection


def test_a_punch_in_a_tapered_die_meets_its_pressure(lammps):
    die = meshes.swept(meshes.circle(32), [(0.8 * DIE_RADIUS, -0.5e-3), (1.2 * DIE_RADIUS, 4.5e-3)])
    output = lammps.run(f"""
        {filled_die().replace(ROUND, meshes.save(lammps.folder, "die", die))}
        variable p equal ramp(0,30e6)
        fix upper all wall/epb zhi pressure v_p
        {SOLVE + readings(force="f_upper[3]")}
        run 10
    """)
    radius = 0.84 + 0.08 * output["gap"] / 1e-3
    np.testing.assert_allclose(
        output["force"] / (DIE_AREA * radius**2), np.arange(1, 11) * 3e6, rtol=2e-3
    )
    volume = DIE_AREA * output["gap"] * (0.84**2 + 0.84 * radius + radius**2) / 3
    np.testing.assert_allclose(output["density"], SOLID / volume, rtol=1e-4)


def test_a_stepped_die_is_filled_level_and_without_overlap(lammps):
    profile = [(0.7e-3, -0.5e-3), (0.7e-3, 1e-3), (1.4e-3, 1e-3), (1.4e-3, 2e-3)]
    die = meshes.save(lammps.folder, "die", meshes.swept(meshes.circle(24), profile))
    end = lammps.run(f"""
        {empty_die().replace(ROUND, die) + fill(150) + thermo(force="fmax") + "run 0"}
        {write_atoms("atoms", "x y z")}
    """).last
    assert end["force"] == 0
    x, y, z = vectors(lammps.dump("atoms"), "x y z").T
    outer = np.hypot(x, y) > 0.8e-3
    assert z[outer].min() == pytest.approx(1e-3 + RADIUS, rel=1e-3)
    assert z[outer].max() == pytest.approx(z[~outer].max(), abs=2 * RADIUS)


@pytest.mark.parametrize("is_filled", [True, False])
def test_a_closed_body_holds_the_powder_that_is_in_it(lammps, is_filled):
    profile = [(0, -0.5e-3), (DIE_RADIUS, -0.5e-3), (DIE_RADIUS, 4.8e-3), (0, 4.8e-3)]
    can = meshes.save(lammps.folder, "can", meshes.swept(meshes.circle(64), profile))
    deck = (
        filled_die().replace(ROUND, can)
        if is_filled
        else filled_die() + f"fix die all wall/epb {can}\n"
    )
    output = lammps.run(deck + press_to(PRESSED_GAP, 10))
    assert output.last["density"] == pytest.approx(0.85)
    assert 0.4 < output.last["die"] / output.last["upper"] < 1


def test_a_fill_goes_around_a_rod_that_is_a_wall_of_its_own(lammps):
    profile = [(0, -0.5e-3), (0.4e-3, -0.5e-3), (0.4e-3, 4.9e-3), (0, 4.9e-3)]
    rod = meshes.save(lammps.folder, "rod", meshes.swept(meshes.circle(24), profile))
    filling = empty_die() + f"fix rod all wall/epb {rod}\n" + fill(80).replace("die", "die rod")
    closing = "fix upper all wall/epb zhi 4.8e-3\nrun 0\n" + write_atoms("atoms", "x y")
    assert "wall rod is not the die" in lammps.run(filling + closing).warnings[0]
    assert np.hypot(*vectors(lammps.dump("atoms"), "x y").T).min() > 0.395e-3 + RADIUS


@pytest.mark.parametrize("seed", [1, 2, 3, 7, 12])
def test_porous_particles_are_pressed_into_pockets_of_their_own_size(lammps, seed):
    def pockets(x, y):
        return 0.3e-3 * ((np.abs(x) % 0.8e-3 > 0.27e-3) & (abs(y) % 0.75e-3 > 0.26e-3))

    face = meshes.save(lammps.folder, "face", meshes.height_field(pockets, 1.2e-3, 1.2e-3, 96))
    loading = empty_die(f"{FRICTIONAL} pores yes") + fill(seed=seed) + INSTRUMENTS
    assert_in_equilibrium(lammps.run(loading + press_to(0.85 * PRESSED_GAP, upper=face)))


def test_a_file_in_millimetres_is_scaled_shifted_and_mirrored(lammps):
    face = meshes.height_field(lambda x, y: 3 + 0.1 * (x - 20), 30, 2, 5)
    (lammps.folder / "face.stl").write_bytes(meshes.binary_stl(face, b"solid face"))
    end = lammps.run(
        f"""
        {empty_box() + sphere(0, 0, RADIUS - 5e-6) + powder()}
        fix floor all wall/epb zlo 0 mesh face.stl scale 1e-3 mirror yes shift -20e-3 0 3e-3
        {thermo(x="fx[1]", z="fz[1]")}
        run 0
    """,
        2,
    ).last
    force = WALL.loading(RADIUS - (RADIUS - 5e-6) / np.hypot(1, 0.1)) / np.hypot(1, 0.1)
    assert [end["x"], end["z"]] == pytest.approx([0.1 * force, force], rel=1e-4)


def test_a_sphere_slides_on_a_floor_that_is_covered_twice_as_on_one_cover(lammps):
    floor = meshes.covered_twice(meshes.circle(12), [(0, 0), (1e-3, 0), (2.5e-3, 0)])
    path = np.array([[x, 0, RADIUS - 10e-6] for x in np.linspace(-0.1e-3, 1.3e-3, 15)])
    pressing = WALL.loading(10e-6)
    forces = dragged(lammps, floor, path, f"mu {MU}")
    np.testing.assert_allclose(forces, [[-MU * pressing, 0, pressing]] * 14, atol=1e-3 * pressing)


def plates(half, beyond):
    """Around a square. Each butts against the next, or passes through it."""
    plate = meshes.brick((half, -half - beyond, -0.5e-3), (1.3 * half, 1.4 * half, 4.5e-3))
    quarter_turn = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    return np.concatenate([plate @ np.linalg.matrix_power(quarter_turn, k) for k in range(4)])


@pytest.mark.parametrize(("beyond", "ranks"), [(0, 1), (0.5e-3, 2)])
def test_tooling_of_several_bodies_and_covers_presses_as_clean_tooling(lammps, beyond, ranks):
    """The bed is pressed in the one, and then felt by both."""
    half, profile = 0.95e-3, [(0, 0.2e-3), (0.6e-3, 0.15e-3), (1.5e-3, 0)]
    stem = meshes.brick((-0.4e-3, -0.3e-3, 1e-3 - beyond), (0.3e-3, 0.4e-3, 2e-3))
    head = meshes.covered_twice(meshes.circle(16), [*profile, (1.5e-3, 1e-3), (0, 1e-3)])
    die = meshes.save(lammps.folder, "plates", plates(half, beyond))
    punch = meshes.save(lammps.folder, "punch", np.concatenate([head, stem]))
    clean = (
        meshes.save(lammps.folder, "die", meshes.block(meshes.SQUARE, half, -0.5e-3, 4.5e-3)),
        meshes.save(lammps.folder, "face", meshes.swept(meshes.circle(16), profile)),
    )
    anew = "unfix die\nunfix upper\n" + "".join(
        f"""
        fix die{k} all wall/epb {around}
        fix upper{k} all wall/epb zhi $(v_epb_position) {above}
        run 0
        unfix die{k}
        unfix upper{k}
        """
        for k, (around, above) in enumerate([(die, punch), clean])
    )
    output = lammps.run(
        f"""
        {filled_die().replace(ROUND, die)}
        fix upper all wall/epb zhi 4e-3 {punch}
        {SOLVE + readings()}
        press/epb compress upper pressure 40e6
        print "@ $(v_epb_force)"
        {anew}
    """,
        ranks,
    )
    assert output.warnings == []
    assert output.printed[0] == pytest.approx(40e6 * 4 * half**2, rel=2e-3)
    assert output.ends[-2] == pytest.approx(output.ends[-1], rel=1e-5)


@pytest.mark.parametrize("is_filled", [True, False])
def test_a_closed_box_of_plates_holds_the_powder_that_is_in_it(lammps, is_filled):
    half = 1.15e-3
    lids = [
        meshes.brick((-1.4e-3, -1.4e-3, z), (1.4e-3, 1.4e-3, z + 0.3e-3)) for z in (-8e-4, 4.4e-3)
    ]
    box = meshes.save(lammps.folder, "box", np.concatenate([plates(half, 0), *lids]))
    deck = (
        filled_die().replace(ROUND, box)
        if is_filled
        else f"{filled_die()}fix die all wall/epb {box}\n"
    )
    end = lammps.run(f"{deck}fix upper all wall/epb zhi 4e-3\n{readings()}run 0", 2).last
    assert end["density"] == pytest.approx(SOLID / (4 * half**2 * 4e-3))
    assert end["fmax"] == 0


FLAT = meshes.height_field(lambda x, y: 0 * x, 1.5e-3, 1.5e-3, 6)
TUBE = meshes.tube(meshes.circle(24), DIE_RADIUS * 1.05, -0.5e-3, 4e-3)
CUP = meshes.swept(meshes.circle(24), [(0, 0), (DIE_RADIUS * 1.05, 0), (DIE_RADIUS * 1.05, 4e-3)])
TURN = np.linspace(0, 2 * np.pi, 25)
BAND = 1e-3 * meshes.strip(  # of Moebius
    *(
        np.column_stack([r * np.cos(TURN), r * np.sin(TURN), side * np.sin(TURN / 2)])
        for side in (-0.2, 0.2)
        for r in [1 + side * np.cos(TURN / 2)]
    )
)
PUNCH = "fix upper all wall/epb zhi 4e-3 mesh part.stl"
DIE = "fix die all wall/epb mesh part.stl"


@pytest.mark.parametrize(
    ("triangles", "command", "words"),
    [
        (np.delete(FLAT, 15, axis=0), PUNCH, "a hole, 0.0005 long, at (0.00025, -0.00075, 0)"),
        (TUBE[1:], DIE, "a hole, 0.0045 long"),
        (FLAT, PUNCH + " scale 1e-3", "scale is likely wrong"),
        (FLAT, PUNCH + " scale 1e3", "scale is likely wrong"),
        (FLAT / 2, PUNCH, "covers only 59 %"),
        (FLAT, PUNCH + " shift 0 0 0.02", "may need a shift"),
        (CUP, DIE, "is closed where wall lower stands"),
    ],
)
def test_a_doubtful_mesh_is_named(lammps, triangles, command, words):
    meshes.save(lammps.folder, "part", triangles)
    assert words in lammps.run(f"{filled_die()}{command}\nrun 0").warnings[0]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("triangles", "commands", "words"),
    [
        (FLAT, "fix upper all wall/epb zhi 0 mesh none.stl", "mesh none.stl: it cannot be read"),
        (FLAT, "fix upper all wall/epb zhi 0 mesh in.deck", "it is not STL"),
        (1e3 * FLAT, PUNCH, "scale 1e-3 turns millimetres into metres"),
        (FLAT, "fix side all wall/epb xlo 0 mesh part.stl", "must lie across x; it may need rot"),
        (FLAT, "fix side all wall/epb zcylinder 1 mesh part.stl", "unknown keyword mesh"),
        (FLAT, PUNCH + " rotate axis 0 0 0 angle 90", "is no direction"),
        (FLAT, PUNCH + " slide 0 0 1 0", "unknown keyword slide"),
        (BAND, DIE, "joins the front of the surface to its back"),
        (TUBE, PUNCH, "all its facets are upright"),
        (TUBE, DIE + " shift 0.8e-3 0 0\nrun 0", "is behind the wall"),
        (TUBE, f"{DIE}\n{SOLVE}press/epb unload die", "is a mesh, which it cannot move"),
    ],
)
def test_bad_input_is_named(lammps, triangles, commands, words, ranks):
    meshes.save(lammps.folder, "part", triangles)
    assert words in lammps.error(filled_die() + commands, ranks)


def test_a_mesh_die_must_give_up_its_tablet_before_crush(lammps):
    loading = filled_die().replace(ROUND, oblong_die(lammps)) + press_to(PRESSED_GAP, 8)
    assert "eject it first" in lammps.error(loading + "press/epb crush")
