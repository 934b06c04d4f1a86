"""Whatever a deck changes between runs is taken up, and none of it counts as slip."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, WALL
from deck_harness import thermo, vectors
from deck_parts import (
    DENSITY,
    FRICTIONAL,
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    column,
    crystal,
    filled_die,
    move_punch,
    powder,
    press_to,
    readings,
    resume,
    sphere,
    write_atoms,
)

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.measures import measure
from powderpress.run import Run

SQUEEZED = f"""
    {column(1)}
    fix upper all wall/epb zhi {2 * RADIUS - 10e-6}
    {SOLVE_TIGHTLY}
    compute stats all epb/stats
    run 1
"""
DEEPER = f"fix upper all wall/epb zhi {2 * RADIUS - 40e-6}\n"

# Each leaves the one sphere 20 micrometres deep in both walls.
CHANGES = {
    "wall given again": DEEPER,
    "wall removed and given": "unfix upper\n" + DEEPER,
    "solver given again": "unfix solve\n" + SOLVE_TIGHTLY + DEEPER,
    "all fixes in another order": f"unfix lower\nunfix solve\n{DEEPER}{SOLVE_TIGHTLY}"
    "fix lower all wall/epb zlo 0",
    "pair style given again": powder() + DEEPER,
    "pair style removed and given": "pair_style none\n" + powder() + DEEPER,
    "compute removed": "uncompute stats\n" + DEEPER,
    "region for a plane": "unfix upper\n"
    f"region lid block INF INF INF INF INF {2 * RADIUS - 40e-6}\nfix lid all wall/epb region lid",
    "step number reset": "reset_timestep 0\n" + DEEPER,
}


@pytest.mark.parametrize("pre", ["yes", "no"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_taken_up_even_without_a_set_up(lammps, change, pre):
    output = lammps.run(f'{SQUEEZED}{CHANGES[change]}\nrun 1 pre {pre}\nprint "@ $(f_lower[4])"')
    assert output.printed == [pytest.approx(WALL.loading(20e-6), rel=1e-6)]


def test_a_wall_may_be_given_again_within_run_every(lammps):
    again = f"fix upper all wall/epb zhi $({2 * RADIUS}-step*10e-6)"
    output = lammps.run(f'{SQUEEZED}run 4 pre no every 1 "{again}"\nprint "@ $(f_lower[4])"')
    assert output.printed == [pytest.approx(WALL.loading(20e-6), rel=1e-6)]


def test_an_unchanged_deck_still_skips_the_set_up(lammps):
    assert lammps.run(SQUEEZED + "run 1 pre no").text.count("Setting up Verlet run") == 1


def test_a_region_may_be_deleted_and_given_again(lammps):
    lid = "region lid block INF INF INF INF INF {}\n"
    output = lammps.run(f"""
        {SQUEEZED}
        unfix upper
        {lid.format(2 * RADIUS - 20e-6)}
        fix lid all wall/epb region lid
        run 1
        region lid delete
        {lid.format(2 * RADIUS - 40e-6)}
        run 1 pre no
        print "@ $(f_lower[4])"
    """)
    assert output.printed == [pytest.approx(WALL.loading(20e-6), rel=1e-6)]


def test_a_deleted_region_is_named(lammps):
    deck = "region lid plane 0 0 1e-3 0 0 -1\nfix lid all wall/epb region lid\nrun 1\n"
    assert "lid" in lammps.error(f"{SQUEEZED}{deck}region lid delete\nrun 1 pre no")


@pytest.fixture(scope="module")
def free_tablet(shared_lammps, pressed_with_friction):
    shared_lammps.run(f"""
        {resume(pressed_with_friction, die_mu=0.1)}
        {SOLVE}
        run 0
        unfix upper
        unfix lower
        unfix die
        thermo_style one
        run 2
        change_box all x final -5e-3 5e-3 y final -5e-3 5e-3 z final -5e-3 5e-3 boundary p p p
        write_restart free
    """)
    return shared_lammps.folder / "free"


RIGID_MOTIONS = {
    "quarter turn": "displace_atoms all rotate 0 0 0 1 0 0 90",
    "half turn": "displace_atoms all rotate 0 0 0 0 1 0 180",
    "slight turn": "displace_atoms all rotate 1e-3 0 0 1 2 3 0.5",
    "through the boundary": "displace_atoms all move 4.5e-3 0 -5.2e-3",
    "image flags": "set group all image 3 -2 1",
    "turn, shift and turn": "displace_atoms all rotate 0 0 0 0 0 1 130\n"
    "displace_atoms all move 0 1e-3 0\ndisplace_atoms all rotate 0 0 0 1 1 0 -70",
}


@pytest.mark.parametrize(
    ("motion", "ranks"), [*((motion, 1) for motion in RIGID_MOTIONS), ("turn, shift and turn", 3)]
)
def test_a_rigid_motion_changes_no_force(lammps, free_tablet, motion, ranks):
    state = thermo(energy="c_thermo_pe", bonds="c_stats[4]", mean="c_stats[6]", shear="c_shear")
    before, after = lammps.run(
        f"""
        read_restart {free_tablet}
        {INSTRUMENTS}{SOLVE}
        compute contacts all epb/contacts
        compute squares all reduce sumsq c_contacts[11] c_contacts[12] c_contacts[13] inputs local
        {state.replace("c_shear", "sum(c_squares)")}
        run 1
        {write_atoms("before", "fx fy fz")}
        {RIGID_MOTIONS[motion]}
        run 0
        {write_atoms("after", "fx fy fz")}
        """,
        ranks,
    ).ends
    assert before["shear"] > 0
    assert after == pytest.approx(before, rel=1e-7)
    old, new = (vectors(lammps.dump(name), "fx fy fz") for name in ("before", "after"))
    assert np.linalg.norm(new, axis=1) == pytest.approx(np.linalg.norm(old, axis=1), abs=1e-7)


@pytest.mark.parametrize("shift", [1e-3, -5e-4])
@pytest.mark.parametrize("first_run", ["run 1", "run 0"])
def test_a_bed_that_is_moved_along_with_its_punches_does_not_slip(
    lammps, pressed_with_friction, shift, first_run
):
    start = resume(pressed_with_friction, die_mu=0.1) + SOLVE + readings(drag="f_die[3]")
    unmoved = lammps.run(start + "run 1").last
    moved = lammps.run(f"""
        {start}{first_run}
        displace_atoms all move 0 0 {shift}
        fix lower all wall/epb zlo {shift}
        fix upper all wall/epb zhi {PRESSED_GAP + shift}
        run 1
    """).last
    assert unmoved["drag"] < -unmoved["mean_force"]
    for name in ("drag", "upper", "bonds"):
        assert moved[name] == pytest.approx(unmoved[name], rel=1e-3)


@pytest.mark.parametrize(
    "punch",
    [
        "fix upper all wall/epb zhi v_z",
        "region disc cylinder z 0 0 1e-3 0 5e-5 side out move NULL NULL v_z\n"
        "fix upper all wall/epb region disc",
    ],
)
def test_a_punch_that_is_raised_over_a_new_layer_does_not_pass_through_it(lammps, punch):
    output = lammps.run(f"""
        {column(1)}
        variable z equal {2 * RADIUS - 2e-6}
        {punch}
        fix solve all quasistatic tol 1e-7 adaptive 0.2
        {thermo(force="f_lower[4]")}
        run 1
        {sphere(0, 0, 3 * RADIUS)}
        variable z equal ramp({4 * RADIUS},{4 * RADIUS - 80e-6})
        run 4
    """)
    assert output.last["force"] == pytest.approx(WALL.loading(20e-6), rel=1e-6)


@pytest.mark.parametrize(
    "before", ["", "run 0", "run 1\nwrite_restart loose\nclear\nread_restart loose"]
)
def test_a_bed_without_flats_can_be_replicated(lammps, before):
    output = lammps.run(f"""
        {crystal(2 * RADIUS + 1e-6, FRICTIONAL)}
        {SOLVE}
        {before}
        replicate 2 1 2
        change_box all z scale {(2 * RADIUS - 40e-6) / (2 * RADIUS + 1e-6)} remap
        {INSTRUMENTS}{thermo(atoms="atoms", bonds="c_stats[4]", force="c_stats[6]")}
        run 1
    """)
    assert output.last["atoms"] == output.last["bonds"] == 4 * 64
    assert output.last["force"] == pytest.approx(PAIR.loading(40e-6))


def test_replicating_a_pressed_bed_is_refused_for_its_history(lammps):
    message = lammps.error(crystal(2 * RADIUS - 1e-6) + "run 1\nreplicate 2 1 1")
    assert "replicate cannot copy the contact history" in message


@pytest.mark.parametrize("remap", ["x", "v", "none"])
def test_a_restart_under_fix_deform_is_read(lammps, remap):
    state = INSTRUMENTS + thermo(bonds="c_stats[4]", surface="c_stats[2]")
    written, read = lammps.run(f"""
        {crystal(430e-6, MATERIAL_1, origin=0.001)}
        comm_modify vel yes
        timestep 1e-9
        fix squeeze all deform 1 x scale 0.99 remap {remap}
        fix move all nve/sphere
        restart 5 deformed.*
        {state}
        run 5
        clear
        read_restart deformed.5
        {state}
        run 0
    """).ends
    assert read["bonds"] == written["bonds"] == 3 * 64


@pytest.mark.parametrize("reset", [0, 7, 1000])
def test_a_reset_step_number_leaves_the_record_whole(lammps, reset):
    def record(name, between):
        lammps.run(f"""
            {filled_die(count=60)}
            fix record all record/epb {name}
            {press_to(PRESSED_GAP / 2, steps=10)}
            {between}
            {move_punch(PRESSED_GAP / 2, 0.52 * PRESSED_GAP, 10)}
        """)
        return Run.read(lammps.folder / name)

    plain, renumbered = record("plain", ""), record("reset", f"reset_timestep {reset}")
    assert len(renumbered.steps) == 21
    assert (np.diff(renumbered.steps["step"]) > 0).all()
    assert [snapshot.has_dumps for snapshot in renumbered.snapshots] == [True, True]
    assert measure(Cycle(renumbered)) == pytest.approx(measure(Cycle(plain)), nan_ok=True)


def test_particles_grown_between_runs_press_on_each_other(lammps):
    output = lammps.run(f"""
        {crystal(2 * RADIUS - 40e-6)}
        set type 1 diameter {RADIUS} density {DENSITY}
        {SOLVE}{INSTRUMENTS}{thermo(force="c_stats[6]")}
        run 1
        set type 1 diameter {2 * RADIUS}
        run 1 pre no
    """)
    assert output.last["force"] == pytest.approx(PAIR.loading(40e-6))
