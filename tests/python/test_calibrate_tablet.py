"""The calibration's diametral test, through real LAMMPS."""

import math

import pytest

from powderpress.calibrate.powder import Powder
from powderpress.calibrate.readings import CrushedTablet
from powderpress.calibrate.simulator import Job, Simulator


def crush(folder, bonding):
    powder = Powder(100e6, 0.5, 200, bonding, poisson_ratio=0.25, friction=0, size=200e-6)
    (run,) = Simulator(folder, 1).run("test", [Job.tablet(powder, 100, seed=1, peak=0.9)])
    return run, CrushedTablet.of(run)


def test_a_well_bonded_tablet_cracks_and_a_poorly_bonded_one_is_weaker(tmp_path):
    run, strong = crush(tmp_path, bonding=4)
    ejected, test = run.steps.stage("ejection"), run.steps.stage("diametral")
    section = 2 * ejected["die_radius"][-1] * ejected["gap"][-1]
    assert strong.cracked
    assert strong.strength == pytest.approx(2 * test["platen_force"].max() / (math.pi * section))
    assert 0.8 < strong.density < 0.9

    _, weak = crush(tmp_path, bonding=1.5)
    assert weak.strength < strong.strength / 2
    assert weak.density < strong.density
