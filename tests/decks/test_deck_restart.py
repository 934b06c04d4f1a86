"""Restart files: what they keep, and what is refused."""

import struct
from pathlib import Path

import numpy as np
import pytest
from closed_form import MATERIAL_1, WALL, Material, between_spheres
from deck_harness import thermo
from deck_parts import (
    FRICTIONAL,
    PRESSED_GAP,
    SOLVE,
    UNLOAD_A_LITTLE,
    die_and_floor,
    fill,
    filled_die,
    press_to,
    ramp_pressure,
    resume,
    two_spheres,
    write_atoms,
)

FORMAT_1 = Path(__file__).parent / "fixtures" / "format1.restart"
FLOOR = "fix floor first wall/epb zlo 0.0\n"
STATE = ("upper", "lower", "die", "coordination", "bonding", "bonds", "mean_force")


def assert_same_state(found, expected, rel):
    for name in STATE:
        assert found[name] == pytest.approx(expected[name], rel=rel), name


@pytest.mark.parametrize(
    ("material", "writers", "readers", "file"),
    [
        (MATERIAL_1, 1, 1, "saved"),
        (FRICTIONAL, 1, 1, "saved"),
        (FRICTIONAL, 1, 3, "saved"),
        (MATERIAL_1, 2, 3, "saved.%"),
    ],
    ids=["serial", "friction", "friction, 1 to 3 ranks", "2 to 3 ranks, a file each"],
)
def test_a_restarted_bed_unloads_as_the_unbroken_run(lammps, material, writers, readers, file):
    die_mu = material.mu / 3
    loading = filled_die(material, die_mu=die_mu) + press_to(PRESSED_GAP, steps=12)
    unbroken = lammps.run(loading + f"write_restart {file}\n" + UNLOAD_A_LITTLE, writers)
    restarted = lammps.run(resume(file, die_mu=die_mu) + "run 0\n" + UNLOAD_A_LITTLE, readers)
    assert restarted.warnings == []
    assert_same_state(restarted.ends[0], unbroken.ends[0], rel=1e-11)
    assert restarted.ends[0]["fmax"] == pytest.approx(unbroken.ends[0]["fmax"], abs=1e-11)
    assert_same_state(restarted.last, unbroken.last, rel=1e-4)


def test_a_periodic_restart_holds_its_step(lammps, pressed_with_friction):
    start = resume(pressed_with_friction, die_mu=0.1)
    run = lammps.run(start + "restart 1 saved.*\n" + UNLOAD_A_LITTLE).runs[0]
    gap = f"variable z equal {run['gap'][1]}\n"
    restarted = lammps.run(resume("saved.26", die_mu=0.1) + gap + "run 0")
    assert_same_state(restarted.last, {name: run[name][1] for name in STATE}, rel=1e-11)


@pytest.mark.parametrize("ranks", [1, 2])
def test_writing_a_restart_disturbs_nothing(lammps, pressed_with_friction, ranks):
    ends = []
    for writing in ("", "compute pairs all pair/local force\nwrite_restart a\nwrite_restart b\n"):
        start = resume(pressed_with_friction, die_mu=0.1) + SOLVE + "run 1\n"
        lammps.run(start + writing + UNLOAD_A_LITTLE + write_atoms("end", "x y z fx"), ranks)
        ends.append((lammps.folder / "end").read_text())
    assert ends[0] == ends[1]


def test_history_passes_through_a_deck_that_only_reads_and_writes(lammps, pressed):
    lammps.run(f"read_restart {pressed}\nwrite_restart copy")
    copied, original = (lammps.run(resume(file) + UNLOAD_A_LITTLE) for file in ("copy", pressed))
    assert_same_state(copied.last, original.last, rel=1e-6)


def test_a_driven_wall_comes_back_where_it_was(lammps, pressed):
    unloading = SOLVE + ramp_pressure("upper", 20e6, 10e6, 2)
    before = lammps.run(resume(pressed) + unloading + "write_restart saved").last
    after = lammps.run(resume("saved") + SOLVE + "fix upper all wall/epb zhi pressure 10e6\nrun 0")
    assert after.last["gap"] == before["gap"] > PRESSED_GAP
    assert_same_state(after.last, before, rel=1e-11)


def test_a_second_layer_can_be_filled_onto_a_restarted_bed(lammps, pressed):
    second_layer = f"read_restart {pressed}\n" + die_and_floor() + fill(20)
    walls = f"fix upper old wall/epb zhi {PRESSED_GAP}\n"
    output = lammps.run(second_layer + "group old id 1:120\n" + walls + thermo(f="fmax") + "run 0")
    assert output.last["f"] < 0.01


def test_format_1_is_still_read(lammps):
    output = lammps.run(f"""
        read_restart {FORMAT_1}
        {FLOOR}
        {thermo(pair="fx[2]", shear="fy[2]", floor="f_floor[4]")}
        run 0
        displace_atoms all move 0 0 2e-6
        displace_atoms second move 4e-6 0 0
        run 0
    """)
    law = between_spheres(Material(KIc=0.5e6), xi=0.05)
    spring = 8 * law.shear_modulus * law.flat(40e-6) * 0.1e-6
    assert output.ends[0]["shear"] == pytest.approx(law.loading(40e-6) / 4000 - spring, rel=1e-4)
    assert output.last["pair"] == pytest.approx(law.unloading(40e-6, 36e-6), rel=1e-3)
    assert output.last["floor"] == pytest.approx(WALL.unloading(20e-6, 18e-6), rel=1e-9)


def with_format(content, after, version):
    """Our blocks follow a style's name, as their size and then the format version."""
    at = content.index(after + b"\0") + len(after) + 1 + 4
    assert struct.unpack_from("d", content, at) == (1,)
    return content[:at] + struct.pack("d", version) + content[at + 8 :]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("style", [b"gran/epb", b"EPB_HISTORY"])
def test_a_newer_format_is_an_error(lammps, style, ranks):
    (lammps.folder / "newer").write_bytes(with_format(FORMAT_1.read_bytes(), style, 99))
    assert "format 99" in lammps.error(f"read_restart newer\n{FLOOR}run 0", ranks)


def test_missing_history_is_an_error(lammps):
    lammps.run(f"read_restart {FORMAT_1}\nrun 0\nunfix epb_history\nwrite_restart bare noinit")
    assert "missing from the restart file" in lammps.error(f"read_restart bare\n{FLOOR}run 0")


def test_a_wall_under_another_id_is_an_error(lammps):
    error = lammps.error(f"read_restart {FORMAT_1}\nfix base first wall/epb zlo 0.0\nrun 0")
    assert "no history for fix base" in error
    assert "fix floor" in error


def test_a_wall_left_out_gets_a_warning(lammps):
    (warning,) = lammps.run(f"read_restart {FORMAT_1}\nrun 0").warnings
    assert "history for fix floor" in warning


def test_history_is_never_handed_to_the_wrong_atom(lammps, pressed):
    deck = f"read_restart {pressed}\ngroup gone id 3\ndelete_atoms group gone\nrun 0"
    assert "define the walls first" in lammps.error(deck)


def test_balance_may_come_before_the_walls(lammps, pressed):
    deck = resume(pressed, "processors 1 1 *") + "run 0"
    balanced = deck.replace(f"{pressed}\n", f"{pressed}\nbalance 0.5 shift z 10 1.0\n")
    output = lammps.run(balanced, ranks=2)
    assert "Balancing" in output.text
    assert_same_state(output.last, lammps.run(deck).last, rel=1e-11)


def test_a_periodic_triclinic_box_restarts(lammps):
    box = two_spheres(40e-6, boundary="p p p") + "change_box all triclinic xy final 1e-3\n"
    force = thermo(force="fx[2]") + "run 1\n"
    move = "displace_atoms right move 4e-6 0 0\ndisplace_atoms all move 9e-3 7e-3 0\n"
    before = lammps.run(box + force + move + "run 0\nwrite_restart saved")
    after = lammps.run("read_restart saved\n" + force)
    np.testing.assert_allclose(after["force"], before.last["force"], rtol=1e-9)
    assert before.last["force"] < 0


@pytest.mark.parametrize(("steps", "warns"), [(0, False), (1, True)])
def test_write_data_warns_if_it_drops_history(lammps, steps, warns):
    output = lammps.run(two_spheres(40e-6) + f"run {steps}\nwrite_data bed.data")
    assert any("drops the contact history" in warning for warning in output.warnings) == warns
    assert lammps.run("atom_style sphere\nread_data bed.data\nprint N=$(atoms)").text.count("N=2")
