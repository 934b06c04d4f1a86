"""The pair style and the walls under fix nve/sphere, and decks that pour before they press."""

import re

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL, Material
from deck_harness import thermo, vectors
from deck_parts import (
    DENSITY,
    DIE_RADIUS,
    FRICTIONAL,
    INSTRUMENTS,
    MASS,
    assert_in_equilibrium,
    die_and_floor,
    empty_box,
    filled_die,
    gap_at,
    powder,
    press_to,
    resume,
    sphere,
    two_spheres,
    write_atoms,
)
from scipy.integrate import quad
from scipy.optimize import brentq

MOVE = "timestep 2e-9\nfix move all nve/sphere\n"


def collision(material, speed, settings=""):
    return f"""
        {two_spheres(material=material)}
        pair_style gran/epb {settings}
        velocity right set {-speed} 0 0
        {MOVE + thermo(separation="vx[2]-vx[1]", momentum="vx[1]+vx[2]", force="fx[2]")}
        thermo 20
    """


def rebound_speed(law, mass, speed):
    """From the work of loading and of unloading."""
    energy = mass * speed**2 / 2
    peak = brentq(lambda x: quad(law.loading, 0, x)[0] / energy - 1, 1e-9, RADIUS, xtol=1e-16)
    returned = quad(lambda x: law.unloading(peak, x, False), peak - law.release(peak), peak)[0]
    return np.sqrt(2 * returned / mass)


def test_a_pair_rebounds_with_its_elastic_energy(lammps):
    end = lammps.run(collision(Material(KIc=0), 20) + "run 2000").last
    assert end["separation"] == pytest.approx(rebound_speed(PAIR, MASS / 2, 20), rel=1e-3)
    assert end["momentum"] == pytest.approx(-20, rel=1e-12)


@pytest.mark.parametrize("damping", [0, 0.3])
def test_a_moving_wall_strikes_as_a_moving_sphere_does(lammps, damping):
    start = empty_box() + sphere(0, 0, RADIUS) + powder(settings=f"damping {damping}") + MOVE
    finish = "fix floor all wall/epb zlo v_z\n" + thermo(v="vz[1]") + "thermo 0\nrun 2000"
    thrown = lammps.run(start + "variable z equal 0\nvelocity all set 0 0 -20\n" + finish).last
    struck = lammps.run(start + "variable z equal 20*step*dt\n" + finish).last
    assert struck["v"] - 20 == pytest.approx(thrown["v"], rel=1e-6)
    if damping == 0:
        assert thrown["v"] == pytest.approx(rebound_speed(WALL, MASS, 20), rel=1e-3)
    else:
        assert 0 < thrown["v"] < 0.8 * rebound_speed(WALL, MASS, 20)


@pytest.mark.parametrize(("ranks", "damping"), [(1, 0.2), (1, 1), (2, 0.2)])
def test_a_damped_bond_comes_to_rest(lammps, ranks, damping):
    deck = collision(MATERIAL_1, 20, f"damping {damping}") + "timestep 1e-8\nthermo 100\nrun 3000"
    output = lammps.run(deck, ranks)
    assert abs(output.last["separation"]) < 1e-3
    assert abs(output.last["force"]) < 1e-3
    np.testing.assert_allclose(output["momentum"], -20, rtol=1e-12)


def test_a_damped_bond_breaks_without_nan(lammps):
    pull = "run 1\nvelocity right set 100 0 0\nthermo 1\nrun 200"
    output = lammps.run(collision(MATERIAL_1, 0, "damping 1") + "set atom 2 x 180e-6\n" + pull)
    assert np.isfinite(output["force"]).all()
    assert output["force"].min() < -1
    assert output.last["force"] == 0


def test_the_suggested_timestep_is_stable_and_a_long_one_is_flagged(lammps, pressed):
    start = resume(pressed) + "fix move all nve/sphere\ncompute ke all ke\n" + thermo(motion="c_ke")
    too_long = lammps.run(start + "timestep 1e-5\nrun 0")
    assert "too long" in too_long.warnings[0]
    suggested = re.search(r"suggested timestep for dynamics: (\S+)", too_long.text)[1]
    output = lammps.run(start + f"timestep {suggested}\nvelocity all create 1e17 1\nrun 300")
    assert output.warnings == []
    assert output["motion"].max() < 1.1 * output.runs[0]["motion"][0]


def test_friction_in_dynamics_is_the_same_on_ranks_and_after_a_restart(
    lammps, pressed_with_friction
):
    def shake(restart, commands, ranks=1):
        columns = thermo(spin="c_spin", motion="c_ke", drag="f_die[3]", upper="f_upper[4]")
        setup = resume(restart, die_mu=0.1) + "compute spin all erotate/sphere\n"
        setup += "compute ke all ke\n" + columns
        move = "timestep 1e-8\nfix move all nve/sphere\nthermo 0\n"
        return lammps.run(setup + move + commands, ranks).last

    kick = "variable v atom 5*sin(id)\nvelocity all set v_v 0 v_v\n"
    serial = shake(pressed_with_friction, kick + "run 50\nwrite_restart half\nrun 50")
    assert serial["spin"] > 0.01 * serial["motion"]
    assert shake("half", "run 50") == pytest.approx(serial, rel=1e-8)
    assert shake(pressed_with_friction, kick + "run 100", 3) == pytest.approx(serial, rel=1e-8)


@pytest.mark.parametrize("ranks", [1, 2])
def test_how_often_atoms_are_sorted_or_written_does_not_change_their_history(lammps, ranks):
    """Pairs reach the atoms' memories only when those are needed."""
    ends = []
    for habit in (
        "",
        "atom_modify sort 3 1e-4\nneigh_modify every 3 delay 0 check no",
        "restart 7 a b",
    ):
        lammps.run(
            f"""
            {filled_die(FRICTIONAL, die_mu=0.2)}
            velocity all set 0 0 -5 units box
            fix move all nve/sphere
            timestep 2e-8
            {habit}
            run 150
            {write_atoms("end", "x y z fx fy fz")}
            """,
            ranks,
        )
        ends.append(vectors(lammps.dump("end"), "fx fy fz"))
    assert np.abs(ends[0]).max() > 0.01
    for other in ends[1:]:
        np.testing.assert_allclose(other, ends[0], atol=1e-7)


@pytest.mark.parametrize("ranks", [1, 2])
def test_hybrid_gives_each_pair_of_types_its_own_style(lammps, ranks):
    spheres = sphere(-RADIUS, 0, 0) + sphere(RADIUS - 40e-6, 0, 0)
    spheres += sphere(-RADIUS, 2 * RADIUS - 1e-6, 0, kind=2)
    styles = f"""
        pair_coeff 1 1 gran/epb {MATERIAL_1}
        pair_coeff * 2 granular hooke 1e4 0 tangential linear_nohistory 0 0 damping velocity
        comm_modify vel yes
        {thermo(bond="fx[2]", spring="fy[3]")}
    """
    start = empty_box(types=2) + spheres + "pair_style hybrid gran/epb granular\n" + styles
    output = lammps.run(start + "run 1\nset atom 2 x 184e-6\nrun 1\nwrite_restart saved", ranks)
    assert output.last["bond"] == pytest.approx(PAIR.unloading(40e-6, 36e-6), rel=1e-9)
    assert output.last["spring"] == pytest.approx(1e4 * 1e-6, rel=1e-9)
    restarted = lammps.run("read_restart saved\n" + styles + "run 0", ranks)
    assert restarted.last == pytest.approx(output.last, rel=1e-12)


POURED = 40
POUR = f"""
    region spout cylinder z 0 0 {DIE_RADIUS - 1.1 * RADIUS} 0.5e-3 2.9e-3
    fix down all gravity 2e5 vector 0 0 -1
    fix pour all pour {POURED} 1 1 region spout diam one {2 * RADIUS} &
        dens {DENSITY} {DENSITY} vol 0.2 200
    fix move all nve/sphere
    thermo 0
    run 2500
    unfix move
"""
OWN_CONTACTS = f"timestep 1e-7\n{powder(Material(E=1e9, kappa=3e7, KIc=0), 'damping 0.5')}"
OWN_CONTACTS += die_and_floor()
HOOKE = "hooke 2e4 3e5 tangential linear_history 1e4 1 0.1 damping mass_velocity"
GRANULAR_CONTACTS = f"""
    timestep 1e-7
    comm_modify vel yes
    neighbor 1e-4 bin
    pair_style granular
    pair_coeff * * {HOOKE}
    region cup cylinder z 0 0 {DIE_RADIUS} 0 1
    fix cup all wall/gran/region granular {HOOKE} region cup
"""


@pytest.mark.parametrize(
    ("contacts", "switch"),
    [(OWN_CONTACTS, ""), (GRANULAR_CONTACTS, "unfix cup\n" + die_and_floor())],
    ids=["gran/epb", "granular"],
)
def test_pour_then_press_in_one_deck(lammps, contacts, switch):
    output = lammps.run(f"""
        {empty_box() + contacts + POUR + switch + powder() + INSTRUMENTS}
        {press_to(gap_at(0.85, POURED), steps=15)}
    """)
    assert output.last["density"] == pytest.approx(0.85)
    assert output.last["upper"] > 10e6
    assert_in_equilibrium(output)
