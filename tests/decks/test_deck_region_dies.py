"""Dies and punches that are regions: their fill, their density and their pressures."""

import numpy as np
import pytest
from closed_form import RADIUS
from deck_harness import thermo, vectors
from deck_parts import (
    DENSITY,
    DIE_AREA,
    DIE_RADIUS,
    FRICTIONAL,
    MASS,
    SOLVE,
    empty_box,
    powder,
    sphere,
    write_atoms,
)
from scipy.spatial.distance import pdist

R = DIE_RADIUS
TOP = 2.9e-3
COUNT = 50
ROUND = f"cylinder z 0 0 {R} -2e-3 {TOP}"
COLUMNS = {"density": 1, "upper": 2, "lower": 3, "die": 4, "gap": 5}
COLUMNS |= {"on_upper": 7, "on_lower": 8, "drag": 9, "volume": 10}
READINGS = "compute press all epb/press\n" + thermo(
    normal="f_die[4]", **{name: f"c_press[{k}]" for name, k in COLUMNS.items()}
)


def filled(die, walls="die lower", more="fix lower all wall/epb zlo 0", mu="", **box):
    """`die` ends with the arguments of the region that is the die."""
    *parts, whole = die.split(";")
    return f"""
        {empty_box(**box)}{powder(FRICTIONAL) if mu else powder()}
        {"".join(f"region {part}{chr(10)}" for part in parts)}
        region die {whole}
        fix die all wall/epb region die {mu}
        {more}
        fill/epb 1 walls {walls} count {COUNT} powder 1 1 density {DENSITY} diameter {2 * RADIUS}
    """


def as_zcylinder(deck):
    return deck.replace("wall/epb region die", f"wall/epb zcylinder {R}")


def compress(goal="density 0.75"):
    return f"""
        fix upper all wall/epb zhi {TOP}
        {SOLVE}{READINGS}
        press/epb compress upper {goal} strain 0.03
    """


def prismatic(area, perimeter):
    return lambda h: (area * h, area, perimeter * h)


def tapered(h):
    low, high = 0.9e-3, 0.9e-3 + 0.1 * h
    volume = np.pi * h * (low**2 + low * high + high**2) / 3
    return volume, np.pi * high**2, np.pi * (low + high) * np.hypot(h, high - low)


def stepped(h):
    hub, depth = 0.6e-3, 0.3e-3
    wall = 2 * np.pi * (hub * depth + R * (h - depth)) + DIE_AREA - np.pi * hub**2
    return np.pi * hub**2 * depth + DIE_AREA * (h - depth), DIE_AREA, wall


HEXAGON = [
    f"p{k} plane {-1e-3 * np.cos(a)} {-1e-3 * np.sin(a)} 0 {np.cos(a)} {np.sin(a)} 0"
    for k, a in enumerate(np.radians(np.arange(10, 370, 60)))
]

# Each with its volume, its section and the area of its wall, by the height of the upper punch.
DIES = {
    "round": (ROUND, prismatic(DIE_AREA, 2 * np.pi * R)),
    "off the axis": (f"cylinder z 1e-3 -5e-4 {R} INF INF", prismatic(DIE_AREA, 2 * np.pi * R)),
    "block": (f"block 0 2e-3 -1e-3 5e-4 -1e-3 {TOP}", prismatic(3e-6, 7e-3)),
    "prism": (
        f"prism -1e-3 1e-3 0 1.5e-3 -1e-3 {TOP} 8e-4 0 0",
        prismatic(3e-6, 4e-3 + 2 * np.hypot(1.5e-3, 8e-4)),
    ),
    "turned": (
        f"block -1e-3 1e-3 -1e-3 5e-4 -1e-3 {TOP} rotate v_angle 0 0 0 0 0 1",
        prismatic(3e-6, 7e-3),
    ),
    "cone": ("cone z 0 0 0.8e-3 1.2e-3 -1e-3 3e-3", tapered),
    "oblong": (
        "a cylinder z -7e-4 0 6e-4 INF INF;b cylinder z 7e-4 0 6e-4 INF INF;"
        "c block -7e-4 7e-4 -6e-4 6e-4 INF INF;union 3 a b c",
        prismatic(np.pi * 6e-4**2 + 14e-4 * 12e-4, 2 * np.pi * 6e-4 + 28e-4),
    ),
    "ring": (
        "a cylinder z 0 0 1.3e-3 INF INF;b cylinder z 0 0 4e-4 INF INF side out;intersect 2 a b",
        prismatic(np.pi * (1.3e-3**2 - 4e-4**2), 2 * np.pi * 1.7e-3),
    ),
    "hexagon": (
        ";".join([*HEXAGON, "intersect 6 p0 p1 p2 p3 p4 p5"]),
        prismatic(2 * np.sqrt(3) * 1e-6, 4 * np.sqrt(3) * 1e-3),
    ),
    "stepped": (
        f"a cylinder z 0 0 6e-4 -1e-3 1e-3;b cylinder z 0 0 {R} 3e-4 {TOP};union 2 a b",
        stepped,
    ),
    "bored block": (
        f"a block -2e-3 2e-3 -2e-3 2e-3 -1e-3 {TOP};b cylinder z 0 0 {R} INF INF side out;"
        "intersect 2 a b side out",
        prismatic(DIE_AREA, 2 * np.pi * R),
    ),
}


@pytest.mark.parametrize("name", DIES)
def test_a_die_is_filled_and_has_the_volume_and_the_areas_of_its_closed_form(lammps, name):
    die, closed_form = DIES[name]
    output = lammps.run(
        "variable angle equal 0.4\n"
        + filled(die)
        + "run 0\n"
        + write_atoms("bed", "x y z")
        + compress()
    )
    bed = lammps.dump("bed")
    assert pdist(np.column_stack([bed["x"], bed["y"], bed["z"]])).min() >= 2 * RADIUS
    assert output.runs[1]["normal"][0] == 0
    end = output.last
    volume, section, wall = closed_form(end["gap"])
    assert end["volume"] == pytest.approx(volume, rel=1e-4)
    assert COUNT * MASS / DENSITY / volume == pytest.approx(0.75, rel=2e-4)
    assert end["on_upper"] / end["upper"] == pytest.approx(section, rel=1e-4)
    assert end["normal"] / end["die"] == pytest.approx(wall, rel=1e-4)
    assert output.warnings == []


def test_a_round_region_is_filled_exactly_as_a_zcylinder_is(lammps):
    beds = []
    for deck in (filled(f"cylinder z 0 0 {R} 0 {TOP}", "die", ""), as_zcylinder(filled(ROUND))):
        lammps.run(deck + write_atoms("bed", "x y z"))
        beds.append(vectors(lammps.dump("bed"), "x y z"))
    assert beds[0] == pytest.approx(beds[1], abs=1e-6 * RADIUS)


# A loose bed would take another course at the least difference. A wedged ring of spheres does not.
@pytest.mark.parametrize(("ranks", "axis"), [(1, 0), (2, 1e-3)])
def test_a_cap_is_a_floor_and_the_press_reads_as_with_a_zcylinder(lammps, ranks, axis):
    def pressed(x, walls):
        angles = np.arange(6) * np.pi / 3 + 0.1
        ring = [(x + 1.9 * RADIUS * np.cos(a), 1.9 * RADIUS * np.sin(a), RADIUS) for a in angles]
        return lammps.run(
            f"""
            {empty_box()}{"".join(sphere(*centre) for centre in ring)}{powder(FRICTIONAL)}
            region die cylinder z {x} 0 {2.8 * RADIUS} 0 {TOP}
            {walls}
            {compress("pressure 40e6").replace("quasistatic", "quasistatic tol 1e-6")}
            press/epb unload upper steps 3 to 0.1
            """,
            ranks,
        ).ends

    found = pressed(axis, "fix die all wall/epb region die mu 0.1")
    floor = "fix lower all wall/epb zlo 0 mu 0.1"
    expected = pressed(0, f"fix die all wall/epb zcylinder {2.8 * RADIUS} mu 0.1\n{floor}")
    assert abs(expected[0]["drag"]) > 0.01 * expected[0]["on_upper"]
    for own, other in zip(found, expected, strict=True):
        assert own | {"normal": 0} == pytest.approx(other | {"normal": 0}, rel=2e-3)


PUNCHES = {
    "planes": ("plane 0 0 0 0 0 1", f"plane 0 0 {TOP} 0 0 -1"),
    "rods": (
        f"cylinder z 0 0 {R} -2e-3 0 side out",
        f"cylinder z 0 0 {0.99 * R} {TOP} {TOP + 1e-4} side out",
    ),
}


@pytest.mark.parametrize("bottom", [-1e-3, 0])
@pytest.mark.parametrize("punches", PUNCHES)
def test_regions_that_move_are_punches(lammps, punches, bottom):
    lower, upper = PUNCHES[punches]
    walls = f"region lower {lower}\nfix lower all wall/epb region lower"
    output = lammps.run(f"""
        {filled(f"cylinder z 0 0 {R} {bottom} 1", more=walls, mu="mu 0.2")}
        variable stroke equal ramp(-1.2e-3,{8e-4 - TOP})
        region upper {upper} move NULL NULL v_stroke
        fix upper all wall/epb region upper
        {SOLVE}{READINGS}
        run 10
    """)
    end = output.last
    assert end["gap"] == pytest.approx(8e-4, rel=1e-9)
    assert end["density"] == pytest.approx(COUNT * MASS / DENSITY / DIE_AREA / 8e-4, rel=1e-9)
    assert end["on_upper"] > 10
    assert end["on_lower"] - end["drag"] == pytest.approx(end["on_upper"], rel=5e-3)
    assert 0 < -end["drag"] < 0.2 * end["die"] * 2 * np.pi * R * 8e-4
    assert ["both close the chamber" in line for line in output.warnings] == [True] * (bottom == 0)


def test_the_volume_follows_a_radius_that_is_a_variable(lammps):
    output = lammps.run(f"""
        variable r equal {R}*(1-0.01*step)
        {filled("cylinder z 3e-4 0 v_r 0 2e-3", "die", "")}
        {SOLVE}{READINGS}
        run 3
    """)
    assert output["volume"] == pytest.approx(
        DIE_AREA * 2e-3 * np.r_[0.99, 0.98, 0.97] ** 2, rel=1e-6
    )


@pytest.mark.parametrize(
    ("shape", "semi_axes"),
    [
        ("sphere 2e-4 0 0 1.5e-3", [1.5, 1.5, 1.5]),
        ("ellipsoid 2e-4 0 0 2e-3 1e-3 1.5e-3", [2, 1, 1.5]),
    ],
)
def test_a_bowl_without_a_level_face_has_its_volume(lammps, shape, semi_axes):
    output = lammps.run(filled(shape, "die", "") + READINGS + "run 0")
    assert output.last["volume"] == pytest.approx(4e-9 / 3 * np.pi * np.prod(semi_axes), rel=1e-4)
    assert output.last["normal"] == 0


def test_a_sloping_floor_closes_the_die(lammps):
    die = f"a cylinder z 0 0 {R} INF 2e-3;b plane 0 0 0 0.3 0 1;intersect 2 a b"
    output = lammps.run(filled(die, "die", "") + READINGS + "run 0")
    assert output.last["volume"] == pytest.approx(DIE_AREA * 2e-3, rel=1e-3)


ROD = "region rod cylinder z 0 0 2e-4 INF INF side out\nfix rod all wall/epb region rod\n"


def test_a_region_that_is_neither_die_nor_punch_never_leaves_a_quiet_density(lammps):
    deck = filled(ROUND, "die lower rod", ROD + "fix lower all wall/epb zlo 0") + compress()
    assert "wall rod stands in the chamber" in lammps.error(deck)
    output = lammps.run(as_zcylinder(deck))
    assert len(output.warnings) == 1
    assert "wall rod stands in the chamber" in output.warnings[0]


def test_powder_that_would_rise_past_the_cap_is_refused(lammps):
    assert "wall die at z = 0.0008" in lammps.error(filled(f"cylinder z 0 0 {R} 0 8e-4", "die", ""))
