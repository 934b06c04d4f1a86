"""The choice of the best estimate of strength, and its way into a prediction, without LAMMPS."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from powderpress.api import Fit, Ingredient, Sizes
from powderpress.calibrate.best_estimate import SIMULATION, BestEstimate
from powderpress.calibrate.spreadsheet import Tablets
from powderpress.predict.blend import Blend
from powderpress.predict.correction import Correction
from powderpress.shapes import breaking_section
from powderpress.tablets.design import Design

PRESSURES = np.array([40, 70, 110, 170, 250, 380]) * 1e6


def density(pressure):
    return 1 / (1.05 + 28e6 / pressure)


def ryshkewitch(pressure):
    return 20e6 * np.exp(-7 * (1 - density(pressure)))


def leuenberger(pressure):
    return 9e6 * -np.expm1(-pressure * density(pressure) / 120e6)


def skewed(pressure):
    """A simulation that is a third off at the ends."""
    return ryshkewitch(pressure) * (pressure / 120e6) ** 0.25


def tablets(pressure, measured, simulation=skewed):
    return Tablets(pressure, density(pressure), simulation(pressure), measured)


def estimate(measured, pressure=PRESSURES, simulation=skewed):
    levels = tablets(pressure, measured, simulation)
    return BestEstimate(levels, [levels] * len(pressure) if len(pressure) > 1 else [], True)


def test_data_on_the_classical_lines_are_met_exactly():
    best, between = estimate(ryshkewitch(PRESSURES)), np.array([55e6, 300e6])
    assert best.best_of_spreadsheet == "Kawakita's and Ryshkewitch's lines"
    assert best.scores[SIMULATION].left_out_rms > 0.1
    assert best.at(tablets(between, 0 * between)) == pytest.approx(ryshkewitch(between))


def test_beyond_the_data_the_simulation_goes_on_and_the_deviation_grows():
    best, beyond = estimate(ryshkewitch(PRESSURES)), np.array([380e6, 760e6])
    end, further = best.at(tablets(beyond, 0 * beyond))
    assert further / end == pytest.approx(skewed(760e6) / skewed(380e6))
    assert best.deviation(beyond)[1] > 5 * best.deviation(beyond)[0]


@pytest.mark.parametrize("count", [1, 2])
def test_too_few_levels_to_judge_are_still_followed(count):
    pressure = PRESSURES[[0, -1]][:count]
    best = estimate(leuenberger(pressure), pressure)
    assert best.at(best.levels) == pytest.approx(leuenberger(pressure), rel=0.02)
    assert best.best_of_spreadsheet is None


def test_a_simulation_that_misses_only_an_end_is_corrected_there():
    measured = skewed(PRESSURES) * [0.65, 1, 1, 1, 1, 1]
    best = estimate(measured)
    assert best.scores[SIMULATION].left_out_rms == pytest.approx(0)
    assert best.at(best.levels) == pytest.approx(measured, rel=0.08)


@pytest.mark.parametrize("scatter", [0.02, 0.06])
@pytest.mark.parametrize("truth", [ryshkewitch, leuenberger])
def test_the_interval_holds_levels_that_had_no_part_in_the_choice(truth, scatter):
    random, held = np.random.default_rng(1), []
    between = np.sqrt(PRESSURES[1:] * PRESSURES[:-1])
    for _ in range(60):
        best = estimate(truth(PRESSURES) * random.lognormal(0, scatter, 6))
        assert best.score.left_out_rms <= best.scores[best.best_of_spreadsheet].left_out_rms
        fresh = truth(between) * random.lognormal(0, scatter, 5)
        error = np.log(best.at(tablets(between, fresh)) / fresh)
        held += list(np.abs(error) < 2 * best.deviation(between))
    assert 0.9 < np.mean(held) < 0.999


FIT = Fit.read(Path(__file__).parent / "fit_format3")
AT = np.array([100e6])
MEASURED, CHECKED = (
    FIT.best_strength.read(curve, AT)
    for curve in (FIT.best_strength.strength, FIT.best_strength.simulated)
)


def best_for(simulated, *ingredients, **tablet):
    blend = Blend.of(ingredients or [Ingredient(FIT)])
    parts = tuple((each.material, share) for each, share in blend.parts)
    design = Design(parts, 200e-6, 8e-3, die_friction=FIT.die_friction, **tablet)
    return Correction(blend, design).apply(AT, simulated, np.array([0.04]))[0]


def test_the_measured_tablet_gets_its_measurement_whatever_the_beds_say():
    assert best_for(1.1 * CHECKED) == pytest.approx(MEASURED, rel=0.01)


def test_the_simulation_carries_what_differs():
    finer = Ingredient(FIT, sizes=Sizes.equal(FIT.sizes.median / 4))
    assert best_for(2 * CHECKED, finer) == pytest.approx(2 * MEASURED, rel=0.01)
    assert best_for(0.7 * CHECKED, cup_depth=1.2e-3) == pytest.approx(0.7 * MEASURED, rel=0.02)


def test_a_fit_without_a_best_strength_keeps_the_simulated_one():
    older = Ingredient(replace(FIT, best_strength=None))
    assert best_for(1.1 * CHECKED, older) == pytest.approx(1.1 * CHECKED)
    half = best_for(CHECKED, replace(older, fraction=0.5), Ingredient(FIT))
    assert half == pytest.approx(np.sqrt(CHECKED * MEASURED), rel=1e-3)


def test_each_shape_has_its_published_formula():
    pitt = 10 * np.pi * (2.84 * 0.4 - 0.126 * 2 + 3.15 * 0.2 + 0.01)
    assert breaking_section(10, 4, 4) == pytest.approx(20 * np.pi)
    assert breaking_section(10, 4 + 1e-6, 4) == pytest.approx(20 * np.pi)
    assert breaking_section(10, 4, 2) == pytest.approx(pitt)
    assert breaking_section(10, 4, 2, length=19) == pytest.approx(1.5 * pitt)
