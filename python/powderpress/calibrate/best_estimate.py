"""The best estimate of the measured tablet's strength, at any pressure.

It is the simulation or a spreadsheet's line, with or without a smooth correction: whichever best
predicts the levels that are left out. Its ratio to the simulation is what a prediction lays on top.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.calibrate.spreadsheet import Rule, Tablets, rules_for
from powderpress.run import Array
from powderpress.tablets.trend import Trend

SIMULATION = "The simulation alone"
_CORRECTED = ", with a smooth correction"
_USUAL = "The simulation" + _CORRECTED

_USUAL_SCATTER = 0.03  # of a level's mean about a smooth curve

# Relative standard deviations: the least that any estimate has, that of one whose levels are too
# few to judge it, and the least that is added for each factor of e in pressure beyond the data.
_LEAST_DEVIATION, _UNJUDGED_DEVIATION, _LEAST_DRIFT = 0.025, 0.08, 0.2

# An error from few levels is itself in doubt, and the least of several is less than its rule's
# true one. With this widening, two deviations hold about 95 % of made-up levels: see the tests.
_WIDENING = 8  # in variance, over the number of inner levels


@dataclass(frozen=True)
class Score:
    """A rule's relative error at each level, when that is left out. NaN if it cannot be."""

    errors: Array

    @property
    def left_out_rms(self) -> float:
        return _root_mean_square(self.errors[1:-1])

    @property
    def beyond_rms(self) -> float:
        return _root_mean_square(self.errors[[0, -1]])

    def as_json(self) -> dict[str, float | None]:
        figures = {"left_out_rms": self.left_out_rms, "beyond_rms": self.beyond_rms}
        return {name: value if np.isfinite(value) else None for name, value in figures.items()}


@dataclass(frozen=True)
class BestEstimate:
    levels: Tablets  # by rising pressure, beside the simulation that was fitted to them all
    folds: Sequence[Tablets]  # the same, beside one that was fitted without each in turn
    has_pressures: bool

    @cached_property
    def spreadsheet(self) -> dict[str, Rule]:
        return rules_for(self.levels, self.has_pressures) if len(self.folds) > 2 else {}

    @cached_property
    def scores(self) -> dict[str, Score]:
        """The spreadsheet's lines go on straight beyond the data, as they would there."""
        return {name: self._score(rule) for name, rule in self._rules.items()}

    @cached_property
    def method(self) -> str:
        """No worse than the spreadsheet on inner levels, and near to the two ends as well."""
        if not self.spreadsheet:
            return _USUAL
        most = min(self.scores[name].left_out_rms for name in self.spreadsheet)
        good = (name for name, score in self.scores.items() if score.left_out_rms <= most)
        return min(good, key=lambda name: _root_mean_square(self._errors_within(name)))

    @property
    def best_of_spreadsheet(self) -> str | None:
        errors = {name: self.scores[name].left_out_rms for name in self.spreadsheet}
        return min(errors, key=errors.__getitem__) if errors else None

    @cached_property
    def score(self) -> Score:
        return self._score(_within_data(self._rules[self.method]))

    def at(self, asked: Tablets) -> Array:
        return _within_data(self._rules[self.method])(self.levels, asked)

    def deviation(self, pressure: Array) -> Array:
        """Relative. It grows beyond the data, as fast as it did for the ends left out."""
        position, inner = np.log(self.levels.pressure), len(self.folds) - 2
        within, drift = _UNJUDGED_DEVIATION, _LEAST_DRIFT
        if inner > 0:
            error = max(
                self.score.left_out_rms, _root_mean_square(self._errors_within(self.method))
            )
            found = error * np.sqrt(1 + _WIDENING / inner)
            within = np.hypot(found, _LEAST_DEVIATION if inner > 1 else _UNJUDGED_DEVIATION)
            reach = max(np.diff(position)[[0, -1]].mean(), _LEAST_DRIFT)
            drift = max(self.score.beyond_rms / reach, _LEAST_DRIFT)
        beyond = np.log(pressure) - np.clip(np.log(pressure), position.min(), position.max())
        return np.asarray(np.hypot(within, drift * beyond))

    @cached_property
    def _rules(self) -> dict[str, Rule]:
        corrected = {name + _CORRECTED: _corrected(rule) for name, rule in self.spreadsheet.items()}
        return {
            SIMULATION: _simulation,
            **self.spreadsheet,
            _USUAL: _corrected(_simulation),
            **corrected,
        }

    def _errors_within(self, name: str) -> Array:
        """What to expect at each level: as left out for an inner one, and as fitted at an end."""
        errors = self._rules[name](self.levels, self.levels) / self.levels.measured - 1
        errors[1:-1] = self.scores[name].errors[1:-1]
        return errors

    def _score(self, rule: Rule) -> Score:
        errors = np.full(len(self.levels.measured), np.nan)
        for k, fold in enumerate(self.folds):
            others = fold.rows(np.arange(len(errors)) != k)
            errors[k] = rule(others, fold.rows([k]))[0] / fold.measured[k] - 1
        return Score(errors)


def _simulation(_known: Tablets, asked: Tablets) -> Array:
    return asked.simulated


def _corrected(rule: Rule) -> Rule:
    def estimate(known: Tablets, asked: Tablets) -> Array:
        missed = np.log(known.measured / rule(known, known))
        trend = Trend(np.log(known.pressure), missed, _USUAL_SCATTER, 0 * missed)
        return np.asarray(rule(known, asked) * np.exp(trend.at(np.log(asked.pressure))[0]))

    return estimate


def _within_data(rule: Rule) -> Rule:
    """Beyond the data the simulation goes on, with the correction that it had at their end."""

    def estimate(known: Tablets, asked: Tablets) -> Array:
        ends = known.rows([0, -1])
        low, high = rule(known, ends) / ends.simulated
        beyond = [asked.pressure < ends.pressure[0], asked.pressure > ends.pressure[1]]
        return np.select(
            beyond, [low * asked.simulated, high * asked.simulated], rule(known, asked)
        )

    return estimate


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan
