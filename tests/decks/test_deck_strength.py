"""press/epb pull and crush: closed forms, the formulas for shapes, and tablets too weak to test."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS
from deck_parts import SOLVE, SOLVE_TIGHTLY, crystal
from porous_tablets import CELLULOSE, PorousTablet, periodic_sample, results

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest, TensileTest
from powderpress.run import Run
from powderpress.shapes import breaking_section

OVERLAP = 0.1 * RADIUS
RETREATS = OVERLAP - np.linspace(0, 1, 20001) * PAIR.release(OVERLAP)
PULL_OFF = -PAIR.unloading(OVERLAP, RETREATS).min()
AT_REST = 2 * RADIUS - RETREATS[np.argmax(PAIR.unloading(OVERLAP, RETREATS) < 0)]
RECORD = "fix record all record/epb out\n"


@pytest.mark.parametrize(("axis", "ranks"), [("x", 1), ("y", 2), ("z", 1)])
def test_a_periodic_crystal_breaks_at_the_pull_off_of_its_bonds(lammps, axis, ranks):
    deck = crystal(2 * RADIUS - OVERLAP) + f"run 1\n{SOLVE}press/epb pull {axis}\n"
    output = lammps.run(deck + results("strength", "breaking_force"), ranks)
    assert output.printed == pytest.approx([PULL_OFF / AT_REST**2, 16 * PULL_OFF], rel=0.01)
    assert output.warnings == []


@pytest.mark.parametrize("ranks", [1, 2])
def test_grips_break_a_block_at_the_pull_off_of_its_columns(lammps, ranks):
    """The block is periodic across the pull, and free along it."""
    block = crystal(2 * RADIUS - OVERLAP, cells=6).replace("lattice", "boundary p p m\nlattice")
    deck = block + f"run 1\n{SOLVE_TIGHTLY}press/epb pull z\n"
    strength, force = lammps.run(deck + results("strength", "breaking_force"), ranks).printed
    assert force == pytest.approx(36 * PULL_OFF, rel=0.01)
    assert strength == pytest.approx(PULL_OFF / AT_REST**2, rel=0.05)


@pytest.fixture(scope="module")
def cellulose(shared_lammps):
    tablet = PorousTablet()
    shared_lammps.run(tablet.pressed() + "write_restart cellulose\n")
    return f"read_restart {shared_lammps.folder / 'cellulose'}\n" + tablet.fixes


def test_a_tablet_is_as_strong_as_a_periodic_sample_was_measured_to_be(lammps, cellulose):
    """A deck with fix deform pulled such samples to 24.0 MPa, give or take 4 %."""
    pull = "press/epb pull x\n" + results("strength")
    (of_sample,) = lammps.run(periodic_sample() + pull).printed
    assert of_sample == pytest.approx(24e6, rel=0.17)
    assert lammps.run(cellulose + pull).printed[0] == pytest.approx(of_sample, rel=0.25)


def test_pull_leaves_the_deck_s_own_control_of_the_box_as_it_was(lammps):
    after = 'variable p equal 1e6\nrun 1\nprint "@ $(f_cell[3])"\n'
    output = lammps.run(periodic_sample(200) + "press/epb pull z\n" + after)
    assert output.printed == pytest.approx([1e6], rel=0.05)


def test_pull_refuses_a_fix_that_would_go_on_straining_the_box(lammps):
    deck = crystal(2 * RADIUS - OVERLAP) + f"run 1\n{SOLVE}fix s all deform 1 x scale 0.9\n"
    assert "fix s (deform) would go on changing the box" in lammps.error(deck + "press/epb pull x")


def test_the_folder_has_the_curve_and_the_strength_of_a_pull(lammps, cellulose):
    output = lammps.run(cellulose + RECORD + "press/epb pull y\n" + results("strength", "cracked"))
    run = Run.read(lammps.folder / "out")
    test = TensileTest.of(Cycle(run))
    assert run.steps.stage_names()[-2:] == ["ejection", "tension"]
    assert output.printed == pytest.approx([test.strength, 1])
    assert test.strength == test.stress.max()
    assert test.stress[-1] < 0.7 * test.strength
    assert abs(test.stress[0]) < 1e-3 * test.strength


@pytest.mark.parametrize("steps", [3, 14])
@pytest.mark.parametrize("is_periodic", [False, True])
def test_a_pull_goes_on_from_a_restart_file_on_other_ranks(lammps, cellulose, is_periodic, steps):
    """The first eight steps free the specimen."""
    start, fixes = (
        (periodic_sample(300), SOLVE) if is_periodic else (cellulose, PorousTablet().fixes)
    )
    pull = "press/epb pull x\n" + results("strength")
    halt = f"variable now equal step\nfix stop all halt 1 v_now == $(step+{steps}) error continue\n"
    whole = lammps.run(start + pull).printed
    lammps.run(start + halt + "press/epb pull x\nwrite_restart halted\n")
    resumed = lammps.run("read_restart halted\n" + fixes + pull, ranks=2)
    assert "goes on after its first" in resumed.text
    assert resumed.printed == pytest.approx(whole, rel=0.03)


@pytest.mark.slow
def test_with_a_bond_growth_the_strength_levels_off_with_the_density(lammps):
    def rise(material):
        pull = "press/epb pull x\n" + results("strength")
        decks = (PorousTablet(material, pressure=each).pressed() for each in (250e6, 500e6))
        low, high = (lammps.run(deck + pull).printed[0] for deck in decks)
        return high / low

    assert rise(CELLULOSE) > 1.2
    assert rise(CELLULOSE + " bond_growth 2") == pytest.approx(1, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_convex_tablet_stays_upright_and_has_pitt_s_strength(lammps, seed):
    tablet = PorousTablet(cup=0.1, slenderness=0.32, pressure=100e6, seed=seed)
    freed = tablet.pressed() + RECORD + "press/epb unload die\n"
    output = lammps.run(
        freed
        + results("diameter", "overall_thickness", "thickness")
        + "press/epb crush\n"
        + results("breaking_force", "strength")
    )
    d, t, w, force, strength = output.printed
    assert force > 0
    pitt = 10 * force / (np.pi * d**2 * (2.84 * t / d - 0.126 * t / w + 3.15 * w / d + 0.01))
    assert strength == pytest.approx(pitt)
    assert output.warnings == []
    test = DiametralTest.of(Cycle(Run.read(lammps.folder / "out")))
    assert test.stress(test.breaking_force) == pytest.approx(pitt)


@pytest.mark.slow
@pytest.mark.parametrize(("cup", "slenderness"), [(0.01, 0.25), (0.06, 0.5)])
def test_the_plugin_and_the_python_package_have_one_formula(lammps, cup, slenderness):
    tablet = PorousTablet(cup=cup, slenderness=slenderness, pressure=50e6, count=300)
    sizes = "press/epb unload die\n" + results("diameter", "overall_thickness", "thickness")
    crush = "press/epb crush\n" + results("breaking_force", "strength")
    output = lammps.run(tablet.pressed() + sizes + crush)
    *outline, force, strength = output.printed
    assert force / strength == pytest.approx(breaking_section(*outline))
    assert any("holds from 0.1 to 0.3" in each for each in output.warnings) == (slenderness > 0.4)


@pytest.mark.slow
@pytest.mark.parametrize("test", ["crush", "pull x"])
def test_a_tablet_that_hangs_by_threads_has_no_measurable_strength(lammps, test):
    hard = "E 38e9 nu 0.28 kappa 700e6 m 1.9 KIc 0.15e6 mu 0.48 pore_onset 0.66 pore_strength 320e6"
    deck = PorousTablet(hard, pressure=270e6, count=300).pressed() + RECORD
    output = lammps.run(deck + f"press/epb {test}\n" + results("strength", "cracked", "measurable"))
    assert output.printed == [0, 0, 0]
    assert "no measurable strength" in output.warnings[-1]
    cycle = Cycle(Run.read(lammps.folder / "out"))
    assert not (DiametralTest if test == "crush" else TensileTest).of(cycle).is_measurable


@pytest.mark.parametrize("test", ["crush", "pull x"])
def test_powder_without_bonds_has_no_measurable_strength(lammps, test):
    deck = PorousTablet(MATERIAL_1.but(KIc=0), pressure=20e6, count=100, die_mu=0).pressed()
    output = lammps.run(deck + f"press/epb {test}\n" + results("strength", "intact"))
    assert output.printed == [0, 0]
    assert "has no bonds" in output.text
    (warning,) = output.warnings
    assert "no measurable strength, as its largest bonded body has only 1." in warning


def test_a_tablet_that_only_flattens_is_pointed_to_pull(lammps, cellulose):
    output = lammps.run(cellulose + "press/epb crush squeeze 0.01\n" + results("strength"))
    assert output.printed == [0]
    assert "flattened" in output.warnings[-1]
    assert "press/epb pull" in output.warnings[-1]
