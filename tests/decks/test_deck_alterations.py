"""Changes to what a bed is made of, once it has history."""

import pytest
from closed_form import MATERIAL_1, RADIUS
from deck_parts import (
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    empty_die,
    fill,
    filled_die,
    press_to,
    resume,
)

POROUS = f"{MATERIAL_1} porosity 0.3 pore_onset 0.6"
RELEASED = "press/epb unload upper steps 2 to 0.1\n"


def alterations(output):
    return [line for line in output.warnings if "was pressed before" in line]


CHANGES = {
    "pair_coeff * * KIc 3e6": "KIc",
    "pair_coeff * * omega 0": "KIc",
    f"pair_coeff * * {MATERIAL_1.but(kappa=2 * MATERIAL_1.kappa)}": "kappa or m",
    f"pair_coeff * * {MATERIAL_1.but(E=2 * MATERIAL_1.E)}": "E or nu",
    "pair_style gran/epb xi 0.5": "xi",
    "fix lower all wall/epb zlo 0 KIc 2e6": "the KIc of a wall",
    f"set group all diameter {1.8 * RADIUS}": "the diameter of particles",
    f"set group all diameter {2.002 * RADIUS}": None,
    f"pair_coeff * * {MATERIAL_1}": None,
    "pair_coeff * * mu 0.2": None,
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_that_alters_pressed_flats_is_named_once(lammps, pressed, change):
    output = lammps.run(f"{resume(pressed)}{SOLVE}{RELEASED}{change}\nrun 0\nrun 0")
    expected = [True] if CHANGES[change] else []
    assert [f"change of {CHANGES[change]}. " in line for line in alterations(output)] == expected


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_change_straight_after_a_restart_is_named(lammps, pressed, ranks):
    softer = MATERIAL_1.but(kappa=MATERIAL_1.kappa / 2)
    (warning,) = alterations(lammps.run(f"{resume(pressed)}pair_coeff * * {softer}\nrun 0", ranks))
    assert "kappa or m" in warning


def test_other_types_and_other_pores_are_named(lammps):
    output = lammps.run(f"""
        {filled_die(POROUS, count=40, types=2)}
        pair_coeff 2 2 {MATERIAL_1.but(m=4)} porosity 0.3
        {press_to(PRESSED_GAP / 4, steps=10)}
        pair_coeff 1 1 {POROUS} pore_strength 90e6
        run 0
        set group all type 2
        run 0
    """)
    pores, types = alterations(output)
    assert "change of the keywords of the pores. " in pores
    assert "change of the type of particles. " in types


def test_bonds_may_be_given_to_a_poured_bed(lammps):
    output = lammps.run(f"""
        {empty_die(MATERIAL_1.but(KIc=0))}{fill(40)}{INSTRUMENTS}
        pair_style gran/epb damping 0.5
        velocity all set 0 0 -0.5
        fix down all gravity 9.81 vector 0 0 -1
        fix move all nve/sphere
        timestep 2e-8
        run 20000
        unfix move
        unfix down
        pair_coeff * * KIc 1.26e6
        {press_to(PRESSED_GAP / 3, steps=10)}
    """)
    assert output.last["bonds"] > 40
    assert output.warnings == []
