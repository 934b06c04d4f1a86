"""compute epb/damage, and the verdict after unload and eject."""

from pathlib import Path

import numpy as np
import pytest
from closed_form import PAIR, RADIUS
from deck_parts import two_spheres
from porous_tablets import CELLULOSE, PorousTablet, results

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition
from powderpress.cli import main
from powderpress.run import Run

COMPUTES = "compute d all epb/damage\ncompute a all epb/atom\n"
RECORD = "fix record all record/epb out\n"
WEAK = CELLULOSE.replace("0.21e6", "0.07e6")


def dump(name):
    return f"""
        dump d all custom 1 {name} id c_d c_a[2]
        dump_modify d sort id format float %.17g
        run 0
        undump d
    """


@pytest.mark.parametrize("ranks", [1, 3])
def test_damage_is_the_bonded_area_lost_since_the_peak(lammps, ranks):
    tablet = PorousTablet(WEAK, count=300)
    deck = tablet.filled() + COMPUTES + tablet.compress + dump("peak") + "press/epb unload upper\n"
    output = lammps.run(deck + results("damage") + dump("free"), ranks)
    peak, free = lammps.dump("peak"), lammps.dump("free")
    lost = np.maximum(peak["c_a[2]"] - free["c_a[2]"], 0)
    assert not peak["c_d"].any()
    assert free["c_d"] == pytest.approx(lost / peak["c_a[2]"], abs=1e-9)
    assert output.printed == pytest.approx([lost.sum() / peak["c_a[2]"].sum()])
    assert 0.02 < output.printed[0] < 0.25


def test_a_restart_file_keeps_the_peak(lammps):
    tablet = PorousTablet(WEAK, count=300)
    lammps.run(tablet.pressed() + COMPUTES + dump("before") + "write_restart unloaded\n")
    lammps.run("read_restart unloaded\n" + tablet.fixes + "run 1\n" + COMPUTES + dump("after"), 2)
    assert lammps.dump("after")["c_d"] == pytest.approx(lammps.dump("before")["c_d"], abs=1e-6)


def test_a_higher_load_starts_the_count_anew_and_a_lower_one_does_not(lammps):
    again = "press/epb compress upper pressure {}\n"
    deck = PorousTablet(WEAK, count=300).pressed() + COMPUTES
    lammps.run(deck + again.format(20e6) + dump("lower") + again.format(170e6) + dump("higher"))
    assert lammps.dump("lower")["c_d"].mean() > 0.01
    assert not lammps.dump("higher")["c_d"].any()


def test_in_dynamics_the_peak_is_the_end_of_a_run(lammps):
    overlap = 0.1 * RADIUS
    part = f"fix part right move linear {1.1 * PAIR.release(overlap) / 1e-8 / 4} 0 0\n"
    deck = two_spheres(overlap) + COMPUTES + "timestep 1e-8\nrun 1\n" + part
    lammps.run(deck + "run 3\n" + dump("stretched") + "run 1\n" + dump("parted"))
    assert list(lammps.dump("stretched")["c_d"]) == [0, 0]
    assert list(lammps.dump("parted")["c_d"]) == [1, 1]


def verdict_of(lammps, deck, ranks=1):
    """The log, the variable and the run folder must agree."""
    output = lammps.run(deck + results("intact"), ranks)
    verdict = Condition.of(Cycle(Run.read(lammps.folder / "out"))).verdict
    warnings = [each for each in output.warnings if "the tablet is" in each]
    assert output.printed == [verdict == "intact"]
    assert f"The tablet is {verdict}" in output.text
    assert warnings == [] if verdict == "intact" else f"the tablet is {verdict}" in warnings[-1]
    return verdict


# Particles of type 2 bond with their like, and hardly with the rest.
SEAMS = {
    "intact": "block INF INF INF INF 1 INF",
    "capped": "block INF INF INF INF $(0.75*v_top) INF",
    "laminated": "block INF INF INF INF $(0.47*v_top) INF",
    "chipped": "block $(0.7*bound(all,xmax)) INF INF INF INF INF",
}


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("verdict", SEAMS)
def test_the_verdict_tells_where_a_weak_seam_has_opened(lammps, verdict, ranks):
    tablet = PorousTablet(count=700, slenderness=0.6, pressure=100e6)
    deck = f"""
        {tablet.filled(types=2)}
        pair_coeff 1 2 KIc {0 if verdict == "chipped" else 5e3}
        variable top equal $(bound(all,zmax))
        region piece {SEAMS[verdict]}
        set region piece type 2
        {RECORD + tablet.compress}
        press/epb unload upper
        press/epb unload die
    """
    assert verdict_of(lammps, deck, ranks) == verdict


@pytest.mark.slow
def test_a_tablet_that_loses_half_its_bonds_is_crumbled_and_heads_its_report(lammps):
    tablet = PorousTablet(CELLULOSE.replace("0.21e6", "0.03e6"), 300e6, cup=0.17, die_mu=0.3)
    deck = tablet.filled() + RECORD + tablet.compress + "press/epb unload upper\n"
    assert verdict_of(lammps, deck + "press/epb eject lower\n") == "crumbled"
    assert main(["report", str(lammps.folder / "out")]) == 0
    report = lammps.folder / "out" / "report"
    page = (report / "report.html").read_text()
    assert page.index("The tablet is crumbled after ejection") < page.index("A simulation of")
    cells = np.genfromtxt(
        report / "damage.csv", delimiter=",", dtype=None, skip_header=1, encoding=None
    )
    mapped = np.mean([each[4] for each in cells if each[0] == "ejection"]) / 100
    assert mapped == pytest.approx(Condition.of(Cycle(Run.read(report.parent))).damage, rel=0.2)


def test_format_7_is_still_read(lammps):
    """The fixture's deck says what it holds."""
    fixture = Path(__file__).parent / "fixtures" / "format7.restart"
    deck = f"read_restart {fixture}\n{COMPUTES}{RECORD}{dump('read')}"
    lammps.run(deck)
    assert lammps.dump("read")["c_d"] == pytest.approx(1 / 3)
    assert Run.read(lammps.folder / "out").description["materials"][0]["bond_growth"] == 2.5
