"""Pressing whole beds, against the independent reference."""

import csv

import numpy as np
import pytest
from closed_form import MATERIAL_1, MATERIAL_2
from deck_harness import REFERENCE, Lammps
from deck_parts import (
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    assert_in_equilibrium,
    filled_die,
    let_go,
    press_to,
    readings,
    resume,
    write_atoms,
)


def shortest_deck(bed, die_radius, start, end, material=MATERIAL_1):
    """All that a compaction needs, short of its run command."""
    return f"""
        units si
        atom_style sphere
        read_data {REFERENCE / bed}
        pair_style gran/epb
        pair_coeff * * {material}
        variable z equal ramp({start},{end})
        fix die all wall/epb zcylinder {die_radius}
        fix lower all wall/epb zlo 0.0
        fix upper all wall/epb zhi v_z
        fix solve all quasistatic
    """


@pytest.fixture(scope="module")
def bed814(shared_lammps):
    deck = shortest_deck("bed814.data", 2.5e-3, 4.0584e-3, 1.8584e-3)
    return shared_lammps.run(deck + INSTRUMENTS + readings(converged="f_solve[5]") + "run 132")


def test_the_shortest_deck_runs_without_complaint(bed814):
    assert bed814.warnings == []
    assert "neighbor skin reduced" in bed814.text
    assert bed814["converged"].tolist() == [1] * 132
    assert_in_equilibrium(bed814)


def test_bed814_matches_the_reference(bed814):
    assert bed814.last["density"] == pytest.approx(0.995, abs=1e-4)
    for name, value in {
        "upper": 60.3e6,
        "die": 40.5e6,
        "coordination": 8.68,
        "bonding": 0.924,
    }.items():
        assert bed814.last[name] == pytest.approx(value, rel=0.04), name
    # Rearrangement is chaotic at this density, and more so in so small a bed.
    early = np.interp(0.7323, bed814["density"], bed814["upper"])
    assert early == pytest.approx(15.4e6, rel=0.1)


def test_the_punch_forces_agree(bed814):
    loaded = bed814["density"] > 0.7
    np.testing.assert_allclose(bed814["lower"][loaded], bed814["upper"][loaded], rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ranks", "die"),
    [
        (3, {"settings": "processors 1 3 1"}),
        (4, {"settings": "processors 2 2 1\nnewton off"}),
        (2, {"settings": "processors 1 1 2", "height": 12e-3}),
    ],
    ids=["3 ranks", "4 ranks", "a rank without particles"],
)
def test_several_ranks_reach_equilibrium_at_every_step(lammps, pressed, ranks, die):
    output = lammps.run(filled_die(**die) + press_to(PRESSED_GAP), ranks)
    assert_in_equilibrium(output)
    serial = lammps.run(resume(pressed) + "run 0").last
    assert output.last["lower"] == pytest.approx(output.last["upper"], rel=1e-3)
    assert output.last["bonding"] == pytest.approx(serial["bonding"], rel=0.1)
    assert output.last["upper"] == pytest.approx(serial["upper"], rel=0.1)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_deck_repeats_exactly(lammps, ranks):
    deck = filled_die() + press_to(PRESSED_GAP, steps=12) + write_atoms("end", "x y z fx fy fz")
    ends = []
    for _ in range(2):
        lammps.run(deck, ranks)
        ends.append((lammps.folder / "end").read_text())
    assert ends[0] == ends[1]


def test_a_tablet_unloads_leaves_the_die_and_stands_free(lammps, pressed):
    output = lammps.run(f"""
        {resume(pressed) + SOLVE}
        run 0
        {let_go("upper", 6) + let_go("die", 4)}
        thermo_style custom step c_stats[4] f_solve[5]
        uncompute press
        unfix die
        unfix upper
        unfix lower
        run 1
    """)
    loaded, unloaded, ejected, free = output.ends
    assert unloaded["upper"] == pytest.approx(1e-3 * loaded["upper"], rel=0.03)
    # The last of the springback is that of a few particles, and scatters widely.
    assert loaded["gap"] < output.runs[1]["gap"][-2] < min(1.05 * loaded["gap"], unloaded["gap"])
    assert 0.05 * loaded["die"] < unloaded["die"] < 0.6 * loaded["die"]
    assert ejected["die"] == pytest.approx(1e-3 * unloaded["die"], rel=0.1)
    assert free["f_solve[5]"] == 1
    assert free["c_stats[4]"] > 0.8 * loaded["bonds"]


def reference_unloadings(material):
    with (REFERENCE / "compaction_bed6512.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("solver") == "trust-region"]
    rows = [{name: float(value) for name, value in row.items()} for row in rows]
    return [row for row in rows if row["material"] == material and row["rho_max"] >= 0.8437]


def unload_branch(lammps, step, gap, ranks):
    return lammps.run(
        f"""
        read_restart branch.{step}
        fix die all wall/epb zcylinder 5e-3
        fix lower all wall/epb zlo 0.0
        fix upper all wall/epb zhi {gap}
        {SOLVE + INSTRUMENTS + readings()}
        run 0
        {let_go("upper", 12)}
        """,
        ranks,
    ).last


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(("number", "material"), [(1, MATERIAL_1), (2, MATERIAL_2)], ids=["1", "2"])
def test_bed6512_matches_the_reference(tmp_path, number, material, ranks):
    lammps = Lammps(tmp_path, timeout=3600)
    deck = shortest_deck("bed6512.data", 5e-3, 7.55e-3, 3.7167e-3, material)
    loading = lammps.run(deck + INSTRUMENTS + readings() + "restart 5 branch.*\nrun 115", ranks)
    # The reference gives the coordination number for Material 1, at two of these densities.
    coordination = {0.8437: 8.7, 0.995: 9.5} if number == 1 else {}
    for step, row in zip(range(95, 116, 5), reference_unloadings(number), strict=True):
        peak = {name: column[step] for name, column in loading.runs[0].items()}
        unloaded = unload_branch(lammps, step, peak["gap"], ranks)
        assert peak["density"] == pytest.approx(row["rho_max"], abs=1e-4)
        assert peak["upper"] / 1e6 == pytest.approx(row["punch_MPa"], rel=0.04)
        assert peak["die"] / 1e6 == pytest.approx(row["die_MPa"], rel=0.04)
        assert unloaded["bonding"] == pytest.approx(row["Ab_unloaded"], rel=0.04)
        recovery = 100 * (1 - unloaded["density"] / peak["density"])
        assert recovery == pytest.approx(row["recovery_percent"], rel=0.1)
        assert unloaded["die"] / 1e6 == pytest.approx(row["residual_die_MPa"], rel=0.1)
        if row["rho_max"] in coordination:
            assert peak["coordination"] == pytest.approx(coordination[row["rho_max"]], rel=0.04)
