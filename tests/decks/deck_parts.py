"""Pieces of decks. Each ends in a newline, so that they can be added together."""

import csv

import numpy as np
from closed_form import MATERIAL_1, RADIUS
from deck_harness import REFERENCE, thermo

DENSITY = 1560
MASS = DENSITY * 4 / 3 * np.pi * RADIUS**3
FRICTIONAL = MATERIAL_1.but(mu=0.3)

# The small bed.
COUNT = 120
DIE_RADIUS = 1.1e-3
DIE_AREA = np.pi * DIE_RADIUS**2


def gap_at(relative_density, count=COUNT):
    return count * MASS / DENSITY / relative_density / DIE_AREA


PRESSED_GAP = gap_at(0.85)

SOLVE = "fix solve all quasistatic\n"
SOLVE_TIGHTLY = "fix solve all quasistatic tol 1e-7\n"


def empty_box(types=1, half_width=3e-3, boundary="f f f", settings="", units="si"):
    return f"""
        units {units}
        atom_style sphere
        atom_modify map array
        boundary {boundary}
        {settings}
        region box block {f"{-half_width} {half_width} " * 3}
        create_box {types} box
    """


def sphere(x, y, z, radius=RADIUS, kind=1):
    return f"""
        create_atoms {kind} single {x} {y} {z} units box
        set atom $(count(all)) diameter {2 * radius}
        set atom $(count(all)) density {DENSITY}
    """


def powder(material=MATERIAL_1, settings=""):
    return f"pair_style gran/epb {settings}\npair_coeff * * {material}\n"


def two_spheres(overlap=0.0, material=MATERIAL_1, **box):
    """Along x about the origin, in the groups left and right."""
    spheres = sphere(-RADIUS, 0, 0) + sphere(RADIUS - overlap, 0, 0)
    return empty_box(**box) + spheres + powder(material) + "group left id 1\ngroup right id 2\n"


def column(count, material=MATERIAL_1):
    """Touching spheres on a floor, guided along z."""
    spheres = "".join(sphere(0, 0, (2 * k + 1) * RADIUS) for k in range(count))
    return f"""
        {empty_box(half_width=(2 * count + 4) * RADIUS)}
        {spheres}
        {powder(material)}
        fix lower all wall/epb zlo 0
        fix guide all setforce 0 0 NULL
    """


def crystal(spacing, material=MATERIAL_1, cells=4, origin=0.5):
    """Simple cubic, in a periodic box."""
    return f"""
        units si
        atom_style sphere
        lattice sc {spacing} origin {f"{origin} " * 3}
        region box block {f"0 {cells} " * 3}
        create_box 1 box
        create_atoms 1 box
        set type 1 diameter {2 * RADIUS} density {DENSITY}
        {powder(material)}
    """


def stepwise(name, values):
    """A variable that has the first value before the first step, and the next after each."""
    return f"""
        variable {name}_list vector [{",".join(str(float(value)) for value in values)}]
        variable {name}_index equal step+1
        variable {name} equal v_{name}_list[v_{name}_index]
    """


def follow_overlaps(overlaps):
    """Takes the touching two_spheres() through the overlaps, and reports their force."""
    return f"""
        {stepwise("dx", [0, *(-overlap for overlap in overlaps)])}
        fix drive right move variable v_dx NULL NULL NULL NULL NULL
        {thermo(force="fx[2]", energy="c_thermo_pe")}
        run {len(overlaps)}
    """


def reference_path(case):
    with (REFERENCE / "contact_law.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("case") == case]
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def die_and_floor(die_mu=0.0, die="", lower=""):
    return f"""
        fix die all wall/epb zcylinder {DIE_RADIUS} mu {die_mu} {die}
        fix lower all wall/epb zlo 0 {lower}
    """


def empty_die(material=MATERIAL_1, types=1, height=5e-3, settings="", **walls):
    return f"""
        units si
        atom_style sphere
        boundary f f f
        {settings}
        region box block -1.5e-3 1.5e-3 -1.5e-3 1.5e-3 -1e-3 {height}
        create_box {types} box
        {powder(material)}
        {die_and_floor(**walls)}
    """


def fill(count=COUNT, kind=1, seed=1):
    return f"""
        fill/epb {seed} walls die lower count {count} &
            powder {kind} 1 density {DENSITY} diameter {2 * RADIUS}
    """


def filled_die(material=MATERIAL_1, count=COUNT, **die):
    return empty_die(material, **die) + fill(count) + INSTRUMENTS


INSTRUMENTS = "compute press all epb/press\ncompute stats all epb/stats\n"


def readings(**more):
    return thermo(
        density="c_press[1]",
        upper="c_press[2]",
        lower="c_press[3]",
        die="c_press[4]",
        gap="c_press[5]",
        coordination="c_stats[1]",
        bonding="c_stats[2]",
        bonds="c_stats[4]",
        mean_force="c_stats[6]",
        fmax="fmax",
        **more,
    )


def move_punch(start, end, steps):
    return f"""
        variable z equal ramp({start},{end})
        run {steps} post no
        variable z equal {end}
    """


def press_to(gap, steps=25, solve=SOLVE, upper="", **more_readings):
    """Brings an upper punch down from the top of the bed."""
    return f"""
        fix upper all wall/epb zhi v_z {upper}
        {solve}
        {readings(**more_readings)}
        {move_punch(f"$(bound(all,zmax)+{RADIUS})", gap, steps)}
    """


def resume(restart, before="", **walls):
    """The pressed bed of a restart file, between its walls."""
    return f"""
        {before}
        read_restart {restart}
        {die_and_floor(**walls)}
        variable z equal {PRESSED_GAP}
        fix upper all wall/epb zhi v_z
        {INSTRUMENTS}
        {readings()}
    """


def ramp_pressure(wall, start, end, steps):
    """Puts the die or the upper punch under a pressure that goes from `start` to `end`."""
    shape = {"die": "zcylinder", "upper": "zhi"}[wall]
    return f"""
        variable {wall}_pressure equal ramp({start},{end})
        fix {wall} all wall/epb {shape} pressure v_{wall}_pressure
        run {steps} post no
        variable {wall}_pressure equal {end}
    """


def let_go(wall, steps):
    """Takes the pressure of the die or the upper punch down to a thousandth."""
    reading = {"die": "c_press[4]", "upper": "c_press[2]"}[wall]
    return f"variable {wall}_peak equal $({reading})\n" + ramp_pressure(
        wall, f"v_{wall}_peak", f"1e-3*v_{wall}_peak", steps
    )


# A short unloading rearranges nothing, so all routes through it must agree closely.
UNLOAD_A_LITTLE = SOLVE_TIGHTLY + move_punch(PRESSED_GAP, 1.004 * PRESSED_GAP, 2)


def write_atoms(name, columns):
    return f"write_dump all custom {name} id {columns} modify sort id format float %.17g\n"


def assert_in_equilibrium(output, tolerance=1e-3, kappa=MATERIAL_1.kappa):
    """By LAMMPS's own forces. The factor allows for the walls' part in the solver's mean force."""
    floor = 0.01 * kappa * RADIUS**2
    allowed = 1.5 * tolerance * np.maximum(output["mean_force"], floor)
    assert len(allowed) > 0
    np.testing.assert_array_less(output["fmax"], allowed)
