"""A deck that does not say how to share its bed among the ranks has that done for it."""

import numpy as np
import pytest
from deck_parts import assert_in_equilibrium, powder, readings, write_atoms

COUNT = 900


def tall_die(choice="", boundary="f f f", shape="block", tilts=""):
    """The bed fills a tenth of the box, which LAMMPS cuts along z."""
    return f"""
        units si
        atom_style sphere
        boundary {boundary}
        {choice}
        region box {shape} -3e-3 3e-3 -3e-3 3e-3 -1e-3 40e-3 {tilts}
        create_box 1 box
        {powder()}
        fix die all wall/epb zcylinder 2.4e-3
        fix lower all wall/epb zlo 0
        fix upper all wall/epb zhi 6e-3
        fill/epb 1 walls die lower count {COUNT} powder 1 1.0 density 1560 diameter 440e-6
        fix solve all quasistatic
        compute press all epb/press
        compute stats all epb/stats
    """


PRESS = f"""
    {readings()}
    press/epb compress upper density 0.7
"""
WRITE = write_atoms("atoms", "proc z")


def atoms_by_rank(lammps, ranks):
    return np.bincount(lammps.dump("atoms")["proc"].astype(int), minlength=ranks)


@pytest.mark.parametrize(
    ("ranks", "box"),
    [(2, {}), (3, {"boundary": "m m m"}), (4, {"shape": "prism", "tilts": "2e-4 0 0"})],
    ids=["fixed", "shrunk", "tilted"],
)
def test_a_bed_is_shared_evenly(lammps, ranks, box):
    output = lammps.run(tall_die(**box) + PRESS + WRITE, ranks)
    assert output.warnings == []
    counts = atoms_by_rank(lammps, ranks)
    assert counts.sum() == COUNT
    assert counts.max() < 1.12 * COUNT / ranks


def test_a_shared_bed_is_in_equilibrium_after_each_step(lammps):
    output = lammps.run(tall_die() + PRESS.replace("0.7", "0.7 loose no"), 3)
    assert_in_equilibrium(output)


def test_a_grid_that_the_deck_chose_is_kept(lammps):
    lammps.run(tall_die("processors 1 1 2") + PRESS + WRITE, 2)
    assert list(atoms_by_rank(lammps, 2)) == [COUNT, 0]


@pytest.mark.parametrize("before", ["", "press/epb compress upper density 0.62"], ids=["", "later"])
def test_cuts_that_the_deck_chose_are_kept(lammps, before):
    """They are counted for the grid that LAMMPS made, whatever became of it since."""
    lammps.run(f"{tall_die()}\n{before}\nbalance 0.5 z {2e-3 / 41e-3}\n{PRESS}\n{WRITE}", 2)
    atoms = lammps.dump("atoms")
    assert np.all(atoms["proc"][atoms["z"] < 0.8e-3] == 0)
    assert np.all(atoms["proc"][atoms["z"] > 1.2e-3] == 1)


def test_a_fix_balance_takes_over(lammps):
    lammps.run(
        f"""
        {tall_die()}
        press/epb compress upper density 0.62
        fix share all balance 1 1.02 shift z 20 1.01
        {PRESS}
        {WRITE}
        """,
        2,
    )
    atoms = lammps.dump("atoms")
    lower, upper = (atoms["z"][atoms["proc"] == rank] for rank in (0, 1))
    assert len(lower) == pytest.approx(COUNT / 2, rel=0.05)
    assert lower.max() < upper.min() + 2e-4
