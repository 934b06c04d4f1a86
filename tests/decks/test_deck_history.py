"""What a contact remembers, and what must not make it forget."""

import numpy as np
import pytest
from closed_form import PAIR, RADIUS, Material, between_spheres
from deck_harness import thermo, vectors
from deck_parts import (
    FRICTIONAL,
    UNLOAD_A_LITTLE,
    follow_overlaps,
    powder,
    readings,
    reference_path,
    resume,
    sphere,
    stepwise,
    two_spheres,
    write_atoms,
)

PEAK = 40e-6
SORT_OFTEN = f"atom_modify sort 1 {RADIUS}\nneigh_modify every 1 delay 0 check no\n"


def travelling_pair(overlaps, sideways, material, settings, skin):
    """The pair's path, while it drifts twice through a periodic box and over all ranks."""
    drift = np.linspace(0, 6e-3, len(overlaps) + 1)
    return f"""
        {two_spheres(material=material, half_width=1.5e-3, boundary="p p p", settings=settings)}
        neighbor {skin} bin
        {SORT_OFTEN}
        {stepwise("drift", drift)}
        {stepwise("dx", drift - [0, *overlaps])}
        {stepwise("dy", drift + np.append(0, sideways))}
        fix carry left move variable v_drift v_drift NULL NULL NULL NULL
        fix drive right move variable v_dx v_dy NULL NULL NULL NULL
        {thermo(fx="fx[2]", fy="fy[2]", reaction_x="fx[1]", reaction_y="fy[1]")}
        run {len(overlaps)}
    """


@pytest.mark.parametrize(
    ("ranks", "newton", "skin"),
    [(1, "on", 0), (1, "off", 4e-4), (2, "on", 1e-5), (3, "off", 0), (4, "on", 2e-4)],
)
def test_history_survives_rebuilds_sorting_and_migration(lammps, ranks, newton, skin):
    path = {name: np.repeat(rows, 2) for name, rows in reference_path("material1_pair").items()}
    overlaps = path["gamma_m"]
    deck = travelling_pair(overlaps, 0 * overlaps, Material(), f"newton {newton}", skin)
    output = lammps.run(deck, ranks)
    np.testing.assert_allclose(output["fx"], path["P_N"], atol=1e-9 * path["P_N"].max(), rtol=0)
    np.testing.assert_allclose(output["reaction_x"], -output["fx"], atol=1e-9, rtol=0)


@pytest.mark.parametrize(("ranks", "newton"), [(1, "on"), (2, "on"), (4, "off")])
def test_shear_keeps_its_sign_when_a_pair_swaps_order(lammps, ranks, newton):
    overlaps, sideways = np.full(40, PEAK), np.append(0, np.full(39, 1e-7))
    deck = travelling_pair(overlaps, sideways, FRICTIONAL, f"newton {newton}", 0)
    output = lammps.run(deck, ranks)
    tilt = 1e-7 / (2 * RADIUS - PEAK)
    spring = 8 * PAIR.shear_modulus * PAIR.flat(PEAK) * 1e-7
    np.testing.assert_allclose(output["fy"][1:], PAIR.loading(PEAK) * tilt - spring, rtol=1e-5)
    np.testing.assert_allclose(output["reaction_y"], -output["fy"], atol=1e-9, rtol=0)


@pytest.mark.parametrize("skin", [0, 2e-3])
@pytest.mark.parametrize(("gap", "remembers"), [(0.19, True), (0.21, False)])
def test_a_flat_is_forgotten_at_a_stated_gap_whatever_the_skin(lammps, skin, gap, remembers):
    back = PEAK - PAIR.release(PEAK) / 2
    setup = two_spheres() + f"neighbor {skin} bin\n" + SORT_OFTEN
    output = lammps.run(setup + follow_overlaps([PEAK, -gap * PAIR.radius, back]))
    expected = PAIR.unloading(PEAK, back, bonded=False) if remembers else PAIR.loading(back)
    assert output.last["force"] == pytest.approx(expected, rel=1e-9)


def test_a_bond_stretched_past_touching_survives_rebuilds(lammps):
    soft = Material(E=3e8, KIc=5e6)
    law = between_spheres(soft)
    stretched = PEAK - 0.9 * law.release(PEAK)
    assert stretched < -0.4 * RADIUS
    setup = two_spheres(material=soft) + "neighbor 0 bin\n" + SORT_OFTEN
    output = lammps.run(setup + follow_overlaps([PEAK, stretched, stretched, stretched]))
    np.testing.assert_allclose(output["force"][1:], law.unloading(PEAK, stretched), rtol=1e-9)


@pytest.mark.parametrize(
    "interlude",
    [
        "displace_atoms right move -2e-5 0 0\nrun 0\ndisplace_atoms right move 2e-5 0 0",
        "displace_atoms right move 1e-3 0 0\nrun 0\ndisplace_atoms right move -1e-3 0 0",
        powder(),
        "pair_style none\n" + powder(),
        "set atom 1 type 2",
        sphere(0, 2e-3, 0) + "run 1",
        "group spare id 3\ndelete_atoms group spare",
        "reset_atoms id sort yes",
        "change_box all triclinic",
        "reset_timestep 1000",
    ],
    ids=lambda commands: commands.split()[0],
)
def test_commands_between_runs_keep_history(lammps, interlude):
    retreat = PAIR.release(PEAK) / 2
    output = lammps.run(f"""
        {two_spheres(PEAK, types=2) + sphere(-2e-3, -2e-3, -2e-3)}
        compute pull right reduce sum fx
        {thermo(force="c_pull")}
        run 1
        {interlude}
        displace_atoms right move {retreat} 0 0
        run 0
    """)
    assert output.last["force"] == pytest.approx(PAIR.unloading(PEAK, PEAK - retreat), rel=1e-9)


def test_a_new_atom_inherits_nothing_from_a_deleted_one(lammps):
    overlap = PEAK - PAIR.release(PEAK) / 2
    output = lammps.run(f"""
        {two_spheres(PEAK)}
        {thermo(force="fx[2]")}
        run 1
        delete_atoms group right
        {sphere(RADIUS - overlap, 0, 0)}
        run 0
    """)
    assert output.last["force"] == pytest.approx(PAIR.loading(overlap), rel=1e-9)


@pytest.mark.parametrize("ranks", [1, 2])
def test_deleting_and_renumbering_atoms_leaves_other_contacts_alone(lammps, pressed, ranks):
    lammps.run(
        f"""
        {resume(pressed) + UNLOAD_A_LITTLE}
        region kept block INF INF INF INF INF 0.5e-3
        group kept region kept
        {write_atoms("before", "x y z fx fy fz").replace("all", "kept")}
        region gone block INF INF INF INF 1.1e-3 INF
        delete_atoms region gone compress yes
        run 0
        {write_atoms("after", "x y z fx fy fz").replace("all", "kept")}
        """,
        ranks,
    )
    before, after = lammps.dump("before"), lammps.dump("after")
    order = np.argsort(before["x"]), np.argsort(after["x"])
    assert (before["id"][order[0]] != after["id"][order[1]]).any()
    np.testing.assert_allclose(
        vectors(after, "fx fy fz")[order[1]], vectors(before, "fx fy fz")[order[0]], atol=1e-12
    )


def test_output_changes_nothing(lammps, pressed_with_friction):
    start = resume(pressed_with_friction, die_mu=0.1)
    everything = f"""
        compute contacts all epb/contacts
        compute pairs all pair/local force p4
        compute stress all stress/atom NULL virial
        compute energy all pe/atom
        compute each all epb/atom
        dump atoms all custom 1 atoms id c_stress[*] c_energy c_each[*]
        dump contacts all local 1 contacts c_contacts[*]
        dump pairs all local 1 pairs c_pairs[*]
        fix record all record/epb folder every 1
        {readings(press="c_thermo_press")}
    """
    finish = UNLOAD_A_LITTLE + write_atoms("end", "x y z fx fy fz")
    lammps.run(start + "thermo_style custom step\nthermo 0\n" + finish)
    quiet = (lammps.folder / "end").read_text()
    lammps.run(start + everything + finish)
    assert (lammps.folder / "end").read_text() == quiet


def test_run_0_changes_nothing(lammps, pressed_with_friction):
    start = resume(pressed_with_friction, die_mu=0.1) + UNLOAD_A_LITTLE
    output = lammps.run(start + "run 0\n" * 3)
    for end in output.ends[1:]:
        assert end == pytest.approx(output.ends[0], rel=1e-10, abs=1e-12)


def test_running_without_the_pair_style_warns_of_the_loss(lammps):
    output = lammps.run(two_spheres(PEAK) + "run 1\npair_style zero 1e-3\npair_coeff * *\nrun 1")
    assert any("drops its contact history" in warning for warning in output.warnings)
