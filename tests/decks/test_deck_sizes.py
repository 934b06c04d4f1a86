"""Powders with a wide range of sizes."""

import numpy as np
import pytest
from closed_form import MATERIAL_1
from deck_harness import vectors
from deck_parts import INSTRUMENTS, powder, readings, write_atoms


def die_of(radius, material=MATERIAL_1):
    return f"""
        units si
        atom_style sphere
        boundary f f f
        region box block -1e-3 1e-3 -1e-3 1e-3 -1e-4 8e-3
        create_box 2 box
        {powder(material)}
        fix die all wall/epb zcylinder {radius}
        fix lower all wall/epb zlo 0
    """


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("lists", ["", "neigh_modify exclude type 2 2 one 20000 page 200000"])
def test_every_overlap_of_a_wide_distribution_is_a_contact(lammps, lists, ranks):
    """With an exclusion, the pairs come from LAMMPS's lists and not from our search."""
    lammps.run(
        f"""
        {die_of(0.4e-3)}
        fill/epb 1 walls die lower count 3000 powder 1 1.0 density 1560 lognormal 150e-6 2
        variable swollen atom 2.02*radius
        set group all diameter v_swollen
        {lists}
        compute contacts all epb/contacts
        dump contacts all local 1 contacts c_contacts[1] c_contacts[2]
        run 0
        {write_atoms("atoms", "x y z radius")}
        """,
        ranks,
    )
    atoms = lammps.dump("atoms")
    centres, radii = vectors(atoms, "x y z"), atoms["radius"]
    assert radii.max() > 10 * radii.min()
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) - radii[:, None] - radii
    expected = np.argwhere(np.triu(gaps < 0, 1)) + 1
    found = vectors(lammps.dump("contacts"), "c_contacts[1] c_contacts[2]")
    assert len(expected) > 3000
    assert sorted(map(tuple, found)) == sorted(map(tuple, expected))


@pytest.mark.parametrize(
    ("material", "ranks"),
    [(MATERIAL_1.but(mu=0.2), 1), (f"{MATERIAL_1} pores yes", 2)],
    ids=["rough", "pores"],
)
def test_fines_among_coarse_particles_reach_equilibrium(lammps, material, ranks):
    output = lammps.run(
        f"""
        {die_of(2.6e-4, material)}
        fill/epb 1 walls die lower count 400 powder 1 0.98 density 1560 diameter 200e-6 &
                                             powder 2 0.02 density 1560 diameter 20e-6
        variable z equal ramp($(bound(all,zmax)+1e-4),$(mass(all)/1560/(PI*2.6e-4^2)/0.75))
        fix upper all wall/epb zhi v_z
        fix solve all quasistatic retries 0
        variable size atom radius
        compute size all reduce ave v_size
        variable mean equal c_size
        variable multiple atom (radius>v_mean)*(radius/v_mean)^2+(radius<=v_mean)
        variable imbalance atom sqrt(fx^2+fy^2+fz^2)/v_multiple
        compute imbalance all reduce max v_imbalance
        {INSTRUMENTS + readings(imbalance="c_imbalance", radius="c_size")}
        run 30
        """,
        ranks,
    )
    floor = 0.01 * MATERIAL_1.kappa * output.last["radius"] ** 2
    assert np.all(output["imbalance"] < 3e-3 * np.maximum(output["mean_force"], floor))
    assert output.last["upper"] > 5e6


@pytest.mark.parametrize(("depth", "is_refused"), [(30e-6, False), (120e-6, True)])
def test_a_fine_may_be_buried_in_the_skin_of_a_coarse_particle(lammps, depth, is_refused):
    deck = f"""
        {die_of(0.8e-3)}
        create_atoms 1 single 0 0 1e-3
        create_atoms 2 single {210e-6 - depth} 0 1e-3
        set type 1 diameter 400e-6
        set type 2 diameter 20e-6
        fix hold all setforce 0 0 0
        fix solve all quasistatic
        run 1
    """
    if is_refused:
        assert "inside the other" in lammps.error(deck)
    else:
        assert "more than a particle's radius" in lammps.run(deck).text
