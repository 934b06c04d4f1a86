"""Errors on one rank, ranks without atoms, long moves and large records."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS, WALL
from deck_harness import thermo
from deck_parts import (
    DENSITY,
    FRICTIONAL,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    column,
    crystal,
    empty_box,
    filled_die,
    powder,
    press_to,
    sphere,
)

from powderpress.run import Run

STACKED = "processors 1 1 *\n"
STYLES = ["brick", "tiled"]

# The root is imaginary for the upper sphere alone, which has a rank to itself.
APART = f"""
    {empty_box(settings=STACKED)}{sphere(0, 0, -1e-3)}{sphere(0, 0, 1e-3)}{powder()}
    variable root atom sqrt(-z)
    compute root all reduce ave v_root
    variable bad equal 2e-3+0*c_root
"""


@pytest.mark.parametrize(
    "use",
    [
        "fix w all wall/epb zhi v_bad",
        "fix w all wall/epb zhi force v_bad",
        "fix w all wall/epb zhi 2e-3 mu v_bad",
        "region r sphere 0 0 0 1 move v_bad NULL NULL\nfix w all wall/epb region r",
        "fix push all addforce 0 0 v_root",
    ],
)
def test_an_error_on_one_rank_ends_them_all(lammps, use):
    lammps.timeout = 60
    output = lammps.attempt(f"{APART}{use}\n{SOLVE}run 1", ranks=2)
    assert output.status == 1
    assert "Sqrt of negative" in output.text


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("fix w all wall/epb zhi 0", "Atom 2 and wall w"),
        ("variable f atom (z>0)*exp(1e6*z)\nfix push all addforce 0 0 v_f", "atom 2 is not finite"),
        ("group top id 2\nfix hold top setforce 0 0 1", "atom 2"),
        ("fix w all wall/epb zlo 2.95e-3\nrun 0", "Atom 1 and wall w"),
        ("fix record all record/epb in.deck/folder", "Cannot write"),
    ],
)
def test_a_fault_that_one_rank_sees_is_reported_once_by_all(lammps, fault, words):
    lammps.timeout = 60
    assert words in lammps.error(f"{APART}{fault}\n{SOLVE}run 1", ranks=2)


@pytest.mark.parametrize("style", STYLES)
def test_every_style_works_where_most_ranks_have_no_atoms(lammps, style):
    output = lammps.run(
        f"""
        {STACKED}comm_style {style}
        {column(1, FRICTIONAL)}
        fix upper all wall/epb zhi force 1 mu 0.1
        {SOLVE_TIGHTLY}
        fix record all record/epb .
        compute contacts all epb/contacts
        compute atoms all epb/atom
        compute fabric all epb/fabric
        dump contacts all local 1 contacts c_contacts[*]
        dump atoms all custom 1 atoms c_atoms[*]
        {thermo(height="f_upper[5]", fabric="c_fabric[1]")}
        run 2
        write_restart sparse
        """,
        ranks=4,
    )
    assert output.last["height"] == pytest.approx(2 * (RADIUS - WALL.overlap_under(1)), rel=1e-6)
    assert len(Run.read(lammps.folder).snapshots[0].centres) == 1


def test_a_box_without_atoms_runs(lammps):
    deck = f"{empty_box()}{powder()}fix w all wall/epb zlo 0\n{SOLVE}fix r all record/epb .\n"
    assert lammps.run(deck + thermo(force="f_w[4]") + "run 2", ranks=2).last["force"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_a_roll_back_across_several_ranks_keeps_every_atom(lammps, style):
    bed = filled_die(settings=f"{STACKED}comm_style {style}", height=3.6e-3)
    solve = "fix solve all quasistatic adaptive 0.5\n"
    output = lammps.run(bed + press_to(PRESSED_GAP, 1, solve, atoms="count(all)"), ranks=4)
    assert output.last["atoms"] == 120
    assert output.last["upper"] == pytest.approx(output.last["lower"], rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_a_wall_carries_a_particle_across_all_ranks_in_one_step(lammps, style):
    output = lammps.run(
        f"""
        {empty_box(settings=f"{STACKED}comm_style {style}")}{sphere(0, 0, -2.5e-3)}{powder()}
        variable z equal ramp(-3e-3,2.4e-3)
        fix lift all wall/epb zlo v_z
        {SOLVE}{thermo(atoms="count(all)", z="xcm(all,z)")}
        run 1
        """,
        ranks=4,
    )
    assert output.last["atoms"] == 1
    assert 2.4e-3 + 0.99 * RADIUS < output.last["z"] < 3e-3


def coated_sphere(x, fines):
    """A sphere of 2 mm, just below z = 0, whose top is covered with fines."""
    k = np.arange(fines)
    cosine = 1 - 0.95 * (k + 0.5) / fines
    sine = np.sqrt(1 - cosine**2)
    places = 1.029e-3 * np.column_stack(
        [sine * np.cos(2.39996 * k), sine * np.sin(2.39996 * k), cosine]
    )
    lines = [f"create_atoms 2 single {x + a} {b} {c - 1e-7} units box\n" for a, b, c in places]
    return "".join(lines) + f"create_atoms 1 single {x} 0 -1e-7 units box\n"


@pytest.mark.parametrize("style", STYLES)
def test_atoms_with_hundreds_of_contacts_change_rank_together(lammps, style):
    output = lammps.run(
        f"""
        newton off
        {empty_box(2, 8e-3, settings=f"{STACKED}comm_style {style}")}
        {coated_sphere(-3e-3, 600)}{coated_sphere(3e-3, 600)}
        set type 1 diameter 2e-3 density {DENSITY}
        set type 2 diameter 60e-6 density {DENSITY}
        {powder(FRICTIONAL)}
        neigh_modify check no
        timestep 1
        fix go all move linear 0 0 4e-8 units box
        compute stats all epb/stats
        {thermo(bonds="c_stats[4]", energy="c_thermo_pe")}
        run 5
        """,
        ranks=2,
    )
    assert (output["bonds"] == 1200).all()
    assert output["energy"] == pytest.approx(output["energy"][0], rel=1e-6)


def test_a_snapshot_longer_than_one_message_arrives_whole(lammps):
    cells = 12
    lammps.run(
        crystal(430e-6, MATERIAL_1, cells=cells) + "fix record all record/epb .\nrun 0", ranks=3
    )
    (snapshot,) = Run.read(lammps.folder).snapshots
    assert snapshot.particles["id"].tolist() == list(range(1, cells**3 + 1))
    assert snapshot.contacts["overlap"] == pytest.approx(np.full(3 * cells**3, 10e-6))
