"""Fits one dimensionless group, by climbing its ladder until two rungs bracket the data."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from powderpress.calibrate.powder import Ladder
from powderpress.calibrate.regression import Comparison, Levels, Model, Regression, level_means
from powderpress.run import Array
from powderpress.tables.press import Measurements

# From a rung and seeds to the logarithms of the predictions: a row for each seed.
Experiment = Callable[[int, Sequence[int]], Array]


@dataclass(frozen=True)
class GroupFit:
    value: float
    rungs: tuple[int, int]  # the same twice, if the ladder ended before the data were reached
    sensitivity: float  # d ln(prediction) / d ln(value)
    deviations: dict[str, float]  # of ln(value), by their source
    comparison: Comparison

    @property
    def is_at_limit(self) -> bool:
        return self.rungs[0] == self.rungs[1]


@dataclass(frozen=True)
class GroupProblem:
    ladder: Ladder
    experiment: Experiment
    trend: int  # 1 if predictions rise with the group, -1 if they fall
    rows: Measurements
    levels: Levels

    def fit(self, guess: float, seeds: Sequence[int]) -> GroupFit:
        scouted, _ = self._bracket(self.ladder.nearest(guess), seeds[:1])
        rungs = self._bracket(scouted, seeds)
        low, high = (self.experiment(rung, seeds) for rung in rungs)
        if rungs[0] == rungs[1]:
            unknown = np.full(len(self.rows), np.nan)
            closest = Comparison(self.rows, self.levels, np.exp(low.mean(axis=0)), unknown)
            return GroupFit(self.ladder.value(rungs[0]), rungs, math.nan, {}, closest)

        # Between the rungs, a power law; its parameter counts rungs from their middle.
        middles = (low + high) / 2
        rise = float(level_means(self.levels, (high - low).mean(axis=0)).mean())

        def model(middle: Array) -> Model:
            return lambda parameters: middle + parameters[0] * rise

        regression, mean = self._regression, model(middles.mean(axis=0))
        best = regression.solve(mean)
        of_beds = [regression.solve(model(middle))[0] for middle in middles]
        per_rung = math.log(self.ladder.ratio)
        deviations = {
            "data": per_rung * math.sqrt(regression.covariance(mean, best).item()),
            "beds": per_rung * float(np.std(of_beds, ddof=1)),
        }
        value = self.ladder.value(rungs[0] + 0.5 + best[0])
        return GroupFit(value, rungs, rise / per_rung, deviations, regression.compare(mean, best))

    @property
    def _regression(self) -> Regression:
        return Regression(self.rows, self.levels, [0.0], ([-np.inf], [np.inf]))

    def _bracket(self, rung: int, seeds: Sequence[int]) -> tuple[int, int]:
        def way_to_data(rung: int) -> int:
            excess = self._regression.residuals(self.experiment(rung, seeds).mean(axis=0)).mean()
            return -self.trend if excess > 0 else self.trend

        way = way_to_data(rung)
        while rung + way in self.ladder.rungs:
            if way_to_data(rung + way) != way:
                return min(rung, rung + way), max(rung, rung + way)
            rung += way
        return rung, rung
