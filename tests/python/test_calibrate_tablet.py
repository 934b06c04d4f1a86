"""The calibration's diametral test, through real LAMMPS."""

import math
from statistics import median

import pytest

from powderpress.calibrate.powder import Powder
from powderpress.calibrate.readings import CrushedTablet
from powderpress.calibrate.simulator import Job, Simulator


def crush(folder, bonding):
    """Six beds, as one this small may flatten or topple before it cracks."""
    powder = Powder(100e6, 0.5, 200, bonding, poisson_ratio=0.25, friction=0, size=200e-6)
    jobs = [Job.tablet(powder, 100, seed=seed, peak=0.9) for seed in range(1, 7)]
    runs = Simulator(folder, 1).run("test", jobs)
    return runs, [CrushedTablet.of(run) for run in runs]


def test_a_well_bonded_tablet_cracks_and_a_poorly_bonded_one_is_weaker(tmp_path):
    runs, strong = crush(tmp_path, bonding=4)
    assert any(tablet.cracked for tablet in strong)
    for run, tablet in zip(runs, strong, strict=True):
        ejected, test = run.steps.stage("ejection"), run.steps.stage("diametral")
        section = 2 * ejected["die_radius"][-1] * ejected["gap"][-1]
        load = test["platen_force"].max()
        assert tablet.strength == pytest.approx(2 * load / (math.pi * section))
    assert 0.8 < median(t.density for t in strong) < 0.9

    _, weak = crush(tmp_path, bonding=1.5)
    assert median(t.strength for t in weak) < median(t.strength for t in strong) / 2
    assert median(t.density for t in weak) < median(t.density for t in strong)
