"""Computes and settings of LAMMPS that need the pair style's help, or that it must refuse."""

import gzip

import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS
from deck_harness import HostLacksError, host_description, thermo, vectors
from deck_parts import PRESSED_GAP, crystal, filled_die, press_to, resume, two_spheres

HALVES = "group low id 1:60\ngroup high subtract all low\n"


def needs(style):
    if style not in host_description().split():
        raise HostLacksError(f"this LAMMPS has no {style}")


@pytest.mark.parametrize("ranks", [1, 2])
def test_force_tally_balances_the_walls_with_friction(lammps, pressed_with_friction, ranks):
    needs("force/tally")
    output = lammps.run(
        f"""
        {resume(pressed_with_friction, die_mu=0.1)}{HALVES}
        compute tally low force/tally high
        compute sums low reduce sum c_tally[1] c_tally[2] c_tally[3]
        {thermo(size="c_tally", x="c_sums[1]", y="c_sums[2]", z="c_sums[3]")}
        run 0
        unfix die
        unfix lower
        unfix upper
        {thermo(x="fcm(low,x)", y="fcm(low,y)", z="fcm(low,z)")}
        run 0
        """,
        ranks,
    )
    tallied, whole = (vectors(run, "x y z")[0] for run in output.runs)
    assert tallied == pytest.approx(whole, rel=1e-9)
    assert output.ends[0]["size"] == pytest.approx(np.linalg.norm(whole), rel=1e-9)
    assert abs(whole[2]) > 10


@pytest.mark.parametrize("pores", ["", "porosity 0.3"])
def test_tallies_agree_with_lammps_own_sums(lammps, pores):
    needs("force/tally")
    readings = {"tally": "c_force", "group": "c_group[3]", "energy": "c_energy", "both": "c_group"}
    readings |= {
        "x": "c_group[1]",
        "y": "c_group[2]",
        "stress": "c_stress",
        "virial": "c_virial*vol",
    }
    output = lammps.run(f"""
        {filled_die(f"{MATERIAL_1} {pores}")}{HALVES}
        compute force low force/tally high
        compute energy low pe/tally high
        compute group low group/group high
        compute stress all stress/tally all
        compute virial all pressure NULL pair
        {press_to(PRESSED_GAP, 8, **readings)}
        run 0
    """)
    for end in output.ends:
        assert end["tally"] == pytest.approx(np.linalg.norm([end["x"], end["y"], end["group"]]))
        assert end["energy"] == pytest.approx(end["both"])
        assert end["stress"] == pytest.approx(end["virial"])
    assert output.warnings == []


def test_computes_that_leave_friction_out_say_so(lammps, pressed_with_friction):
    needs("stress/tally")
    bed = resume(pressed_with_friction, die_mu=0.1) + HALVES
    (warning,) = lammps.run(bed + "compute c low group/group high\nrun 0").warnings
    assert "compute c (group/group) counts only the normal forces" in warning
    error = lammps.error(bed + "compute c all stress/tally all\nrun 0")
    assert "compute c (stress/tally) with friction" in error


@pytest.mark.parametrize(("members", "works"), [("1:64:2", False), ("1:64", True)])
def test_comm_modify_group_is_refused_if_it_hides_particles(lammps, members, works):
    output = lammps.attempt(f"""
        atom_modify first some
        {crystal(1.9 * RADIUS)}
        group some id {members}
        comm_modify group some
        run 0
    """)
    assert output.status == 0 if works else "comm_modify group" in output.error


def test_special_bonds_that_weight_a_contact_are_refused(lammps):
    needs("bpm/sphere")
    deck = two_spheres(1e-5).replace("atom_style sphere", "atom_style hybrid sphere bond")
    room = "bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1"
    bonded = deck.replace("create_box 1 box", f"create_box 1 box {room}") + (
        "mass 1 1\nbond_style zero\nbond_coeff 1\ncreate_bonds single/bond 1 1 2\n"
    )
    assert "special_bonds" in lammps.error(bonded + "special_bonds lj 0.5 1 1\nrun 0")
    output = lammps.run(bonded + "special_bonds lj/coul 0 1 1\n" + thermo(f="fx[2]") + "run 0")
    assert output.last["f"] == 0


def test_a_compressed_dump_has_whole_ids(lammps):
    needs("local/gz")
    (lammps.folder / "two.data").write_text(
        "\n2 atoms\n1 atom types\n-1e-3 1e-3 xlo xhi\n-1e-3 1e-3 ylo yhi\n-1e-3 1e-3 zlo zhi\n"
        "\nAtoms\n\n1000001 1 4e-4 1560 0 0 0\n1000002 1 4e-4 1560 3.9e-4 0 0\n"
    )
    lammps.run(f"""
        units si
        atom_style sphere
        read_data two.data
        pair_style gran/epb
        pair_coeff * * {MATERIAL_1}
        compute c all epb/contacts
        dump ids all local/gz 1 ids.gz c_c[1] c_c[2]
        run 0
    """)
    last = gzip.decompress((lammps.folder / "ids.gz").read_bytes()).splitlines()[-1]
    assert last.split() == [b"1000001", b"1000002"]
