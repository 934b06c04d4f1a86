"""The calibration's arithmetic, on inputs with known answers."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import linregress

from powderpress.calibrate.beds import Slab, wall_share
from powderpress.calibrate.data import PressData
from powderpress.calibrate.group import GroupProblem
from powderpress.calibrate.powder import Ladder
from powderpress.calibrate.regression import Regression, levels_of, replicates_of
from powderpress.errors import UserError
from powderpress.tables.press import Measurements

LADDER = Ladder(10, 2, range(-2, 5))


def measured(density, values):
    lines = 2 + np.arange(len(density))
    return Measurements(Path("press.csv"), lines, np.array(density), np.array(values, dtype=float))


def fit_line(rows):
    regression = Regression(rows, levels_of(rows.density), [0, 0], ([-99, -99], [99, 99]))

    def model(parameters):
        return parameters[0] + parameters[1] * rows.density

    best = regression.solve(model)
    return best, regression.covariance(model, best), regression.compare(model, best)


def test_regression_agrees_with_the_textbook_line_whatever_the_replicates():
    density, pressure = np.array([0.7, 0.75, 0.8, 0.9]), np.array([10, 17, 22, 45])
    line = linregress(density, np.log(pressure))
    copies = [5, 1, 2, 1]
    best, covariance, _ = fit_line(measured(density.repeat(copies), pressure.repeat(copies)))
    assert best == pytest.approx([line.intercept, line.slope])
    assert np.sqrt(np.diag(covariance)) == pytest.approx([line.intercept_stderr, line.stderr])


def test_replicates_are_left_out_together():
    *_, comparison = fit_line(measured([0.7, 0.8, 0.8, 0.9], [10, 30, 30, 40]))
    assert comparison.left_out == pytest.approx([22.5, 20, 20, 90])


def fit_power_law(value, power):
    def experiment(rung, seeds):
        of_beds = np.array([[-0.1], [0.1]])[list(seeds)]
        return power * np.log(LADDER.value(rung)) + np.log([1, 3]) + of_beds

    rows = measured([0.7, 0.8], value**power * np.array([1, 3]))
    problem = GroupProblem(
        LADDER, experiment, 1 if power > 0 else -1, rows, levels_of(rows.density)
    )
    return problem.fit(10, [0, 1])


@pytest.mark.parametrize("power", [2, -1])
@pytest.mark.parametrize("value", [3.0, 10.5, 130.0])
def test_ladder_finds_a_power_law_and_its_scatter(value, power):
    fit = fit_power_law(value, power)
    assert fit.value == pytest.approx(value)
    assert fit.deviations["beds"] == pytest.approx(0.1 * np.sqrt(2) / abs(power))


def test_ladder_says_when_it_ends_short_of_the_data():
    fit = fit_power_law(1000.0, 1)
    assert fit.is_at_limit
    assert fit.value == 160


def test_distinct_pressures_are_no_replicates_however_close_their_densities():
    rows = measured([0.891, 0.8, 0.895, 0.802, 0.892], [200, 100, 250, 101, 203])
    assert replicates_of(rows).tolist() == [1, 0, 2, 0, 1]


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


def test_slab_has_the_wall_share_of_the_tablet():
    slab = Slab.closest_to(wall_share(diameter=40, thickness=20), particles=800)
    assert slab.height == pytest.approx(10)
    assert slab.width**2 * slab.height * 0.8 == pytest.approx(800 * np.pi / 6)
    assert slab.contrasting().height == pytest.approx(20)
