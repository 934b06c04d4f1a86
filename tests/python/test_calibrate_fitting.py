"""The calibration's arithmetic, on inputs with known answers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from powderpress.calibrate.data import PressData
from powderpress.calibrate.fitting import Fitting
from powderpress.calibrate.judgement import errors_of
from powderpress.calibrate.laws import WITH_PORES, WITHOUT_PORES
from powderpress.calibrate.model import Model
from powderpress.calibrate.observations import Observations, Observed
from powderpress.calibrate.parameters import Space
from powderpress.calibrate.rounds import Solution
from powderpress.calibrate.window import window_for
from powderpress.errors import UserError
from powderpress.tables.press import Measurements
from powderpress.tablets.design import Design, Material, flow_stress
from powderpress.tablets.sizes import Sizes
from powderpress.tablets.surrogate import Surrogate

SIZE = 440e-6
DESIGN = Design(((Material({}, 1500, Sizes.equal(SIZE)), 1),), 433e-6, 10e-3)
PRESSURES = np.geomspace(25e6, 120e6, 6)
SOLID = {"E": 9e9, "nu": 0.25, "kappa": 220e6, "m": 3, "KIc": 4e6, "mu": 0, "die_mu": 0.1}


def measured(density, values):
    lines = 2 + np.arange(len(density))
    return Measurements(Path("press.csv"), lines, np.array(density), np.array(values, dtype=float))


def observed(kind, values, pressures=PRESSURES):
    lines, unknown = np.arange(len(values)), np.full(len(values), np.nan)
    return Observed(kind, Path(f"{kind}.csv"), lines, values, pressures, unknown, 0 * pressures)


def made_up(*kinds, values=SOLID, pressures=PRESSURES):
    """The surrogate's own tablets, so that the truth is known and nothing need be simulated."""
    curves = Surrogate.of(values, SIZE, DESIGN.slenderness).at(pressures)
    return [observed(kind, curves[kind], pressures) for kind in kinds]


def fitting_of(rows, law=WITHOUT_PORES, **given):
    observations, space = Observations(tuple(rows), (), ()), Space(law, given, 90e6, SIZE)
    return Fitting(observations, space, Model.of_surrogate(DESIGN, observations), space.origin)


def fitted(fitting):
    best, is_fitted = fitting.solve_determined()
    names = np.array(list(fitting.space.law.unknowns))[is_fitted]
    return {name: fitting.space.values(best)[name] for name in names}


def test_each_parameter_comes_back_from_the_kind_that_tells_it():
    found = fitted(fitting_of(made_up("density", "recovery", "strength"), m=3))
    assert found == pytest.approx({name: SOLID[name] for name in ("E", "kappa", "KIc")}, rel=0.01)
    assert set(fitted(fitting_of(made_up("density", "strength")))) == {"kappa", "m", "KIc"}


@pytest.mark.parametrize("m", [1.3, 5])
def test_m_comes_back_but_for_the_pull_of_its_prior(m):
    truth = SOLID | {"m": m, "kappa": flow_stress(SOLID) / 0.025 ** (1 / m)}
    rows = made_up("density", values=truth, pressures=np.geomspace(15e6, 120e6, 12))
    found = fitted(fitting_of(rows))
    assert 0.85 < (1 / found["m"] - 0.5) / (1 / m - 0.5) < 1
    assert flow_stress(found) == pytest.approx(flow_stress(truth), rel=0.02)


@pytest.mark.parametrize(
    ("pressures", "is_fitted"), [((50, 60, 75), True), ((50, 54, 58), False), ((50, 110), False)]
)
def test_m_is_fitted_to_three_densities_that_span_enough(pressures, is_fitted):
    rows = made_up("density", pressures=1e6 * np.array(pressures))
    assert ("m" in fitted(fitting_of(rows))) == is_fitted


def test_replicates_count_as_one_level():
    (rows,) = made_up("density")
    rough = rows.values * [1, 1.01, 0.99, 1, 1.01, 1]
    copies = [5, 1, 2, 1, 1, 3]
    once, often = (
        fitted(fitting_of([observed("density", rough.repeat(n), PRESSURES.repeat(n))]))
        for n in (1, copies)
    )
    assert often == pytest.approx(once, rel=1e-4)


def test_a_level_that_is_left_out_has_no_part_in_its_own_prediction():
    def strength_errors(factor):
        density, strength = made_up("density", "strength")
        strength = replace(strength, values=strength.values * [1, 1, factor, 1, 1, 1])
        fitting = fitting_of([density, strength], m=3)
        solution = Solution(fitting, *fitting.solve_determined(), True, fitting.model, [])
        return errors_of(solution)["strength"]

    true, spoilt = strength_errors(1), strength_errors(2)
    assert spoilt.left_out[2] == pytest.approx(true.left_out[2], rel=2e-3)
    assert spoilt.fitted[2] == pytest.approx(2 ** (1 / 6) * true.fitted[2], rel=0.02)
    assert spoilt.left_out_rms > 0.25 > 0.01 > true.left_out_rms


def test_the_covariance_is_that_of_fits_to_data_with_the_expected_scatter():
    density, strength = made_up("density", "strength")
    fitting, random = fitting_of([density, strength], m=3), np.random.default_rng(1)
    best, is_fitted = fitting.solve_determined()
    scattered = []
    for _ in range(60):
        noisy = replace(strength, values=strength.values * np.exp(random.normal(0, 0.08, 6)))
        pressures = PRESSURES * np.exp(random.normal(0, 0.04, 6))
        scattered.append(
            fitting_of([replace(density, pressure=pressures), noisy], m=3).solve(is_fitted)
        )
    k = list(WITHOUT_PORES.unknowns).index("KIc")
    variance = fitting.covariances(best, is_fitted, {})["data"][k, k]
    assert np.std(scattered, axis=0)[k] == pytest.approx(np.sqrt(variance), rel=0.2)


def test_an_error_in_the_model_moves_the_fit_as_one_in_the_data_would():
    density, strength = made_up("density", "strength")
    fitting = fitting_of([density, strength], m=3)
    best, is_fitted = fitting.solve_determined()
    weaker = replace(strength, values=strength.values * np.exp(-0.03))
    moved = fitting_of([density, weaker], m=3).solve(is_fitted) - best
    fitting = replace(fitting, model=replace(fitting.model, ratios={"strength": 1}))
    found = fitting.covariances(best, is_fitted, {"beds": [{"strength": 0.03}]})["beds"]
    assert np.trace(found) == pytest.approx(moved @ moved, rel=0.1)


@pytest.mark.parametrize("law", [WITH_PORES, WITHOUT_PORES])
def test_a_given_value_holds_and_those_that_are_multiples_of_it_follow(law):
    typical, given = (Space(law, each, 90e6, SIZE) for each in ({}, {"E": 1e9, "m": 4}))
    before, after = typical.values(typical.origin), given.values(given.origin)
    assert (after["E"], after["m"]) == (1e9, 4)
    if law is WITH_PORES:
        assert after["bulk"] == pytest.approx(3e9)
    else:
        assert flow_stress(after) == pytest.approx(flow_stress(before))


def test_the_window_starts_lower_with_friction_and_ends_with_the_data():
    data = PressData.of(measured([0.6, 0.7, 0.8, 0.853], [1, 10, 40, 60]), None, None)
    smooth, rough = (
        window_for(data, DESIGN.with_values(SOLID | {"mu": x}), None) for x in (0, 0.5)
    )
    assert smooth == pytest.approx((0.69, 0.86), abs=0.011)
    assert rough[0] < smooth[0] - 0.01


def test_a_stroke_is_split_at_its_peak():
    stroke = measured([0.7, 0.8, 0.9, 0.899, 0.89, 0.88, 0.8], [10, 40, 100, 90, 50, 10, 0])
    data = PressData.of(stroke, None, None)
    assert data.loading.values.tolist() == [10, 40, 100]
    assert data.unloading.load_fraction == pytest.approx([0.5, 0.1])
    assert data.unloading.recovery.values == pytest.approx([1 / 89, 2 / 88])
    assert data.unloading.recovery.density == pytest.approx(0.9)


def test_tablets_made_up_and_down_a_range_are_no_stroke():
    tablets = measured([0.7, 0.8, 0.9, 0.85, 0.75], [10, 40, 100, 65, 22])
    data = PressData.of(tablets, None, None)
    assert (len(data.loading), data.unloading) == (5, None)


def test_two_strokes_are_refused():
    strokes = measured([0.7, 0.8, 0.79, 0.8, 0.9, 0.88] * 2, [10, 40, 2, 40, 100, 5] * 2)
    with pytest.raises(UserError, match="line 7 has under half the pressure of line 3"):
        PressData.of(strokes, None, None)
