"""press/epb: each stage against the same one driven by variables, and against closed forms."""

import re

import numpy as np
import pytest
from closed_form import MATERIAL_1, RADIUS, WALL
from deck_harness import REPOSITORY
from deck_parts import (
    DIE_RADIUS,
    FRICTIONAL,
    PRESSED_GAP,
    SOLVE,
    assert_in_equilibrium,
    empty_box,
    fill,
    filled_die,
    let_go,
    powder,
    readings,
    resume,
    sphere,
)
from porous_tablets import results

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.finished import FinishedTablet
from powderpress.analysis.strength import DiametralTest
from powderpress.run import Run

RECORD = "fix record all record/epb out\n"
DISTANT_PUNCH = "fix upper all wall/epb zhi 1.0\n"
BRITTLE = FRICTIONAL.but(KIc=0.7e6)


def ready(material=FRICTIONAL, **die):
    return filled_die(material, **die) + DISTANT_PUNCH + SOLVE + RECORD


def steps_of(lammps):
    return Run.read(lammps.folder / "out").steps


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("goal", "column", "value"),
    [
        ("pressure", "upper_pressure", 40e6),
        ("force", "upper_force", 120),
        ("density", "relative_density", 0.85),
    ],
)
def test_compress_meets_its_goal_and_never_passes_it(lammps, goal, column, value, ranks):
    deck = ready(die_mu=0.1) + readings() + f"press/epb compress upper {goal} {value}\n"
    output = lammps.run(deck + results(goal, "position") + "run 2", ranks)
    steps = steps_of(lammps)
    assert output.warnings == []
    assert output.printed[0] == pytest.approx(value, rel=1e-3)
    assert steps[column][-3:] == pytest.approx(value, rel=2e-3)
    assert steps[column].max() < 1.002 * value
    assert steps["upper_position"][-3:] == pytest.approx(output.printed[1], rel=1e-8)
    assert steps["relative_density"][0] > 0.3  # the punch was brought up to the bed
    assert_in_equilibrium(output)


@pytest.mark.parametrize("goal", ["pressure 60e6", "density 0.9", "density 0.66", "density 0.45"])
def test_only_steps_under_a_twentieth_of_the_final_load_are_loose(lammps, goal):
    output = lammps.run(ready() + f"press/epb compress upper {goal}\n" + results("loose_steps"))
    steps = steps_of(lammps).rows(slice(1, None))
    is_loose = steps["tolerance"] > 1e-3
    assert output.printed == [is_loose.sum()]
    assert ("Resolved loosely" in output.text) == is_loose.any()
    assert is_loose.any() == (goal != "density 0.45") or goal == "density 0.66"
    assert np.all(steps["upper_force"][is_loose] < 0.05 * steps["upper_force"][-1])
    assert np.all(steps["residual"][~is_loose] < 1e-3)


def test_loose_no_keeps_every_step_to_the_tolerance(lammps):
    lammps.run(ready() + "press/epb compress upper pressure 60e6 loose no")
    assert np.all(steps_of(lammps)["residual"][1:] < 1e-3)


def test_a_second_compression_retraces_the_unloading_and_stops_at_its_goal(lammps):
    lammps.run(f"""
        {ready()}
        press/epb compress upper pressure 40e6 stage first
        press/epb unload upper stage release
        press/epb compress upper pressure 10e6 stage gentle
        press/epb compress upper pressure 40e6 stage again
    """)
    steps = steps_of(lammps)
    assert steps.stage_names() == ["first", "release", "gentle", "again"]
    gentle = steps.stage("gentle")
    assert gentle["upper_pressure"].max() == pytest.approx(10e6, rel=2e-3)
    assert np.diff(gentle["upper_pressure"]).max() < 2.51e6
    assert np.all(gentle["tolerance"] == 1e-3)
    assert steps["gap"][-1] == pytest.approx(steps.stage("first")["gap"][-1], rel=0.01)


def test_two_punches_advance_equally(lammps):
    lammps.run(ready(die_mu=0.2) + "press/epb compress upper lower density 0.85")
    steps = steps_of(lammps)
    assert steps["relative_density"][-1] == pytest.approx(0.85)
    middle = steps["upper_position"] + steps["lower_position"]
    assert middle == pytest.approx(middle[0])
    assert steps["lower_force"][-1] == pytest.approx(steps["upper_force"][-1], rel=0.1)


@pytest.mark.parametrize("punch", ["", DISTANT_PUNCH], ids=["in its place", "given anew"])
def test_unload_goes_on_from_a_restart_as_a_ramp_of_pressure_does(
    lammps, pressed_with_friction, punch
):
    # Without friction, a particle that slips out of so small a bed can lift the unloaded punch.
    start = resume(pressed_with_friction, die_mu=0.1)
    by_ramp = lammps.run(start + SOLVE + "run 0\n" + let_go("upper", 12)).last
    deck = start + punch + SOLVE + "press/epb unload upper\n"
    output = lammps.run(deck + results("thickness", "residual_pressure", "recovery"))
    assert output.printed[0] == pytest.approx(by_ramp["gap"], rel=5e-3)
    assert output.printed[1] == pytest.approx(by_ramp["die"], rel=0.15)
    assert output.printed[2] == pytest.approx(1 - PRESSED_GAP / output.printed[0])
    assert output.last["upper"] == pytest.approx(1e-3 * output.runs[0]["upper"][0], rel=0.03)


@pytest.mark.parametrize(("ranks", "settings"), [(1, ""), (2, "processors 1 1 2")])
def test_the_ejection_force_is_the_friction_of_the_die(lammps, ranks, settings):
    output = lammps.run(
        f"""
        {ready(die_mu=0.1, die="top 4e-3", height=7e-3, settings=settings)}
        press/epb compress upper pressure 40e6
        press/epb unload upper
        press/epb eject lower
        {results("ejection_force")}
        write_dump all custom out.dump id z
        """,
        ranks,
    )
    steps = steps_of(lammps)
    unloaded = steps.stage("unloading")
    die_force = unloaded["die_pressure"][-1] * 2 * np.pi * DIE_RADIUS * unloaded["gap"][-1]
    assert output.printed[0] == pytest.approx(0.1 * die_force, rel=0.1)
    assert steps["lower_position"][-1] == pytest.approx(4e-3)
    assert np.isnan(steps["upper_force"][-1])
    assert lammps.dump("out.dump")["z"].min() > 4e-3

    # Out of the die it is a little wider, and less dense.
    cycle = Cycle(Run.read(lammps.folder / "out"))
    ejected = FinishedTablet.of(cycle)
    assert ejected.state == "after ejection"
    assert 1 < ejected.diameter / (2 * DIE_RADIUS) < 1.02
    assert 0.96 < ejected.density / cycle.unloaded("relative_density") < 1

    # In the bore the tablet moves as one body, which is foreseen once the stride stops growing.
    sliding = steps.stage("ejection").rows(slice(3, 7))
    assert np.median(sliding["iterations"]) <= 5
    assert sliding["lower_force"] == pytest.approx(sliding["die_drag"], rel=0.01)


def test_a_die_without_a_top_is_given_one(lammps, pressed_with_friction):
    deck = resume(pressed_with_friction, die_mu=0.1) + SOLVE
    output = lammps.run(
        deck + "press/epb unload upper\npress/epb eject lower\n" + results("position")
    )
    assert "had no top" in output.text
    assert PRESSED_GAP < output.printed[0] < 1.1 * PRESSED_GAP + 2 * RADIUS


@pytest.fixture(scope="module")
def tablet(shared_lammps):
    """A restart file of an unloaded tablet, which is wide enough to crack."""
    shared_lammps.run(f"""
        {empty_box(half_width=6e-3) + powder(BRITTLE)}
        fix die all wall/epb zcylinder 2e-3
        fix lower all wall/epb zlo 0
        {fill(400) + DISTANT_PUNCH + SOLVE}
        press/epb compress upper pressure 40e6
        press/epb unload upper
        write_restart tablet
    """)
    return f"""
        read_restart {shared_lammps.folder / "tablet"}
        fix die all wall/epb zcylinder 2e-3
        fix lower all wall/epb zlo 0
        {DISTANT_PUNCH + SOLVE + RECORD}
    """


def test_crush_frees_the_tablet_and_finds_the_peak_that_the_report_finds(lammps, tablet):
    output = lammps.run(
        tablet + "press/epb crush\n" + results("cracked", "breaking_force", "strength")
    )
    run = Run.read(lammps.folder / "out")
    test = DiametralTest.of(Cycle(run))
    assert run.steps.stage_names()[-2:] == ["ejection", "diametral"]
    assert output.printed == pytest.approx(
        [1, test.breaking_force, test.stress(test.breaking_force)]
    )
    rises = np.diff(test.force[: test.crack + 1])[-5:]
    assert np.median(rises) < 0.06 * test.breaking_force


def test_the_folder_has_the_verdict_of_a_second_crush(lammps, tablet):
    """The first leaves broken bonds, and the second starts without load. That is no crack."""
    verdict = results("cracked", "breaking_force")
    output = lammps.run(f"""
        {tablet}
        press/epb crush squeeze 0.03
        {verdict}
        press/epb crush
        {verdict}
    """)
    test = DiametralTest.of(Cycle(Run.read(lammps.folder / "out")))
    assert output.printed == pytest.approx([0, 0, 1, test.breaking_force])


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_deck_with_its_own_platens_is_judged_as_crush_is(lammps, tablet, ranks):
    freed = tablet + "press/epb unload die upper\nunfix die\nunfix lower\nunfix upper\n"
    crushed = lammps.run(freed + "press/epb crush\n" + results("breaking_force")).printed
    output = lammps.run(
        f"""
        {freed}
        variable right equal 2.05e-3-4e-6*(step-$(step))
        variable left equal -v_right
        fix left all wall/epb xlo v_left
        fix right all wall/epb xhi v_right
        fix_modify record stage diametral
        variable cracked equal f_record
        fix stop all halt 1 v_cracked > 0 error continue
        run 10
        print "@ $(f_record)"
        fix_modify record stage diametral
        run 100
        print "@ $(f_record)"
        """,
        ranks,
    )
    run = Run.read(lammps.folder / "out")
    recorded = run.steps.stage("diametral")
    assert output.printed == [0, 1]
    assert list(np.flatnonzero(recorded["breaking_force"])) == [len(recorded) - 1]
    assert np.isnan(run.steps.stage("ejection")["breaking_force"]).all()
    breaking_force = DiametralTest.of(Cycle(run)).breaking_force
    assert breaking_force == recorded["platen_force"].max()
    assert breaking_force == pytest.approx(crushed[0], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 3])
def test_crush_ignores_chips_and_loose_powder(lammps, tablet, ranks):
    crush = "press/epb crush squeeze 0.03\n" + results("peak_force", "chips")
    freed = tablet + "press/epb unload upper\npress/epb unload die\nunfix die\n"
    clean = lammps.run(freed + crush).printed
    chips = sphere(3e-3, 0, 1e-3) + sphere(3e-3 + 1.9 * RADIUS, 0, 1e-3) + sphere(-4e-3, 0, 1e-3)
    littered = lammps.run(freed + chips + "run 1\n" + crush, ranks).printed
    assert littered[0] == pytest.approx(clean[0], rel=0.1)
    assert littered[1] - clean[1] == pytest.approx(3 / 403, abs=3e-3)


def test_an_ejected_tablet_can_be_crushed_after_a_restart(lammps, tablet):
    crush = "press/epb crush squeeze 0.03\n" + results("peak_force")
    die = "fix die all wall/epb zcylinder 2e-3 top 2.5e-3\n"
    unbroken = lammps.run(tablet + die + "press/epb eject lower\nwrite_restart ejected\n" + crush)
    walls = die + "fix lower all wall/epb zlo 0\n" + DISTANT_PUNCH
    restarted = lammps.run("read_restart ejected\n" + walls + SOLVE + crush)
    assert restarted.printed == pytest.approx(unbroken.printed, rel=0.05)


def test_a_tablet_that_the_deck_has_laid_askew_has_no_strength(lammps, tablet):
    output = lammps.run(f"""
        {tablet}
        press/epb unload die upper
        unfix die
        unfix lower
        unfix upper
        displace_atoms all rotate 0 0 0 0 1 0 35 units box
        press/epb crush
        {results("cracked", "strength")}
    """)
    assert output.printed == [0, 0]
    assert "toppled without cracking" in output.warnings[-1]
    test = DiametralTest.of(Cycle(Run.read(lammps.folder / "out")))
    assert test.outcome == "toppled without cracking"


@pytest.mark.slow
def test_the_deck_of_the_readme_makes_and_breaks_a_tablet(lammps):
    readme = (REPOSITORY / "README.md").read_text()
    (deck,) = re.findall(r"```\n(units.*?)```", readme, re.DOTALL)
    output = lammps.run(deck + results("cracked", "density", "strength"))
    assert output.warnings == []
    assert output.printed[0] == 1
    # Van der Haven's tablets have 0.91 under that load. Those as dense as ours is afterwards,
    # 1.39 g/cm3, break at 10.9 MPa.
    assert output.printed[1] == pytest.approx(0.91, abs=0.03)
    assert output.printed[2] == pytest.approx(10.9e6, rel=0.35)


def test_units_other_than_si_get_their_own_numbers(lammps):
    output = lammps.run(f"""
        {empty_box(half_width=0.3, units="cgs")}
        pair_style gran/epb
        pair_coeff * * E 5e10 nu 0.25 kappa 150e7 m 2 KIc 1.26e8
        fix die all wall/epb zcylinder 0.1
        fix lower all wall/epb zlo 0
        fill/epb 1 walls die lower count 60 powder 1 1 density 1.56 diameter 0.044
        {DISTANT_PUNCH + SOLVE}
        press/epb compress upper pressure 3e8
        {results("force")}
    """)
    assert output.printed[0] == pytest.approx(3e8 * np.pi * 0.1**2, rel=1e-3)
    assert re.search(r"^Pressure: 3e\+08$", output.text, re.MULTILINE)


def test_fix_halt_ends_a_stage_with_a_warning(lammps):
    halt = "variable late equal step\nfix stop all halt 1 v_late >= 3 error continue message no\n"
    output = lammps.run(ready() + halt + "press/epb compress upper density 0.9\nunfix stop\nrun 1")
    assert "was halted after 3 load steps" in output.warnings[0]
    assert steps_of(lammps)["step"][-1] == 4


MISTAKES = {
    "squash upper": "compress, unload, eject, crush or pull",
    "compress": "the ID of a wall",
    "compress punch density 0.9": "punch is not the ID of a fix wall/epb",
    "compress upper": "pressure, force, density",
    "compress upper upper force 1": "named twice",
    "compress upper pressure -1": "pressure is -1",
    "compress upper density 0.2": "past the goal",
    "compress upper density 0.9 strain 1": "strain is 1",
    "compress upper density 0.9 stage a,b": "must be letters",
    "unload upper": "no load to take off",
    "eject upper": "of shape zlo",
    "pull": "x, y or z",
    "pull r": "x, y or z",
    "pull x squeeze 0.1": "stage",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_mistakes_are_named(lammps, mistake):
    assert MISTAKES[mistake] in lammps.error(ready(MATERIAL_1) + f"press/epb {mistake}")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("unfix solve", "requires fix quasistatic"),
        ("unfix lower", "no wall stands opposite"),
        ("unfix die", "all around the powder"),
    ],
)
def test_a_press_that_lacks_a_part_is_refused(lammps, change, words):
    deck = ready(MATERIAL_1) + f"{change}\npress/epb compress upper pressure 1e6"
    assert words in lammps.error(deck)


def test_a_column_is_pressed_to_the_force_of_the_closed_form(lammps):
    """A force needs no chamber."""
    output = lammps.run(f"""
        {empty_box() + sphere(0, 0, RADIUS) + powder()}
        fix lower all wall/epb zlo 0
        {DISTANT_PUNCH + SOLVE}
        press/epb compress upper force 2
        {results("position")}
    """)
    assert WALL.loading(RADIUS - output.printed[0] / 2) == pytest.approx(2, rel=2e-3)


def test_a_body_that_springs_off_its_punch_does_not_coast(lammps):
    lammps.run(f"""
        {empty_box() + powder(MATERIAL_1.but(KIc=0))}
        {sphere(0, 0, 0.7 * RADIUS)}
        variable z equal {0.01 * RADIUS}*step
        fix lower all wall/epb zlo v_z
        {SOLVE}
        run 10
        write_dump all custom out.dump id z
    """)
    assert lammps.dump("out.dump")["z"][0] < 1.5 * RADIUS


def test_a_convex_tablet_is_as_thick_as_from_crown_to_crown(lammps):
    cup = f"cap {DIE_RADIUS} 3e-4"
    output = lammps.run(f"""
        {filled_die(FRICTIONAL, lower=cup)}
        fix upper all wall/epb zhi 1.0 {cup}
        {SOLVE + RECORD}
        press/epb compress upper pressure 60e6
        press/epb unload upper
        {results("overall_thickness", "thickness")}
        print "@ $(bound(all,zmax)-bound(all,zmin))"
        press/epb unload die
        press/epb crush squeeze 0.01
        {results("overall_thickness")}
    """)
    overall, band, between_centres, crushed = output.printed
    assert overall == pytest.approx(band + 6e-4)
    assert between_centres + RADIUS < overall < between_centres + 3 * RADIUS
    assert f"Thickness: {overall * 1e3:.4g} mm\nBand between the cups" in output.text
    assert f"Thickness: {crushed * 1e3:.4g} mm\nMean thickness" in output.text
    reported = FinishedTablet.of(Cycle(Run.read(lammps.folder / "out")))
    assert reported.overall_thickness == pytest.approx(crushed)


EJECTED = ready(die_mu=0.1, height=7e-3) + "press/epb compress upper pressure 40e6\n"
EJECTED += "press/epb unload upper\npress/epb eject lower\n"


@pytest.mark.parametrize("goal", ["pressure 80e6", "density 0.95"])
def test_an_ejected_tablet_has_no_pressure_or_density_to_be_pressed_to(lammps, goal):
    assert "as after eject, so no die holds" in lammps.error(
        EJECTED + f"press/epb compress upper {goal}"
    )


def test_an_ejected_tablet_can_be_loaded_along_its_axis(lammps):
    output = lammps.run(EJECTED + "press/epb compress upper force 5\n" + results("force"))
    assert output.printed == pytest.approx([5], rel=5e-3)
    assert np.isnan(steps_of(lammps)["relative_density"][-1])


def test_powder_that_is_pressed_out_over_the_die_is_named_as_the_cause(lammps):
    deck = ready(die="top 2e-4") + "press/epb compress upper pressure 80e6"
    assert "left the die over its top" in lammps.error(deck.replace("f f f", "m m m"))
