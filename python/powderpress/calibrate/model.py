"""What a powder's tablets are like at any parameters near those that were simulated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from powderpress.calibrate.observations import Observations, Observed
from powderpress.run import Array
from powderpress.tablets.curves import Curves, ejected_density, times
from powderpress.tablets.design import Design, Values, flow_stress, typical_growth
from powderpress.tablets.pressed import Pressed
from powderpress.tablets.series import Series
from powderpress.tablets.surrogate import Surrogate

# The surrogate is trusted to this share of the change that it foresees.
_SURROGATE_ERROR = 0.2

_POINTS = 160
_MARGIN = 2  # by which the curves reach beyond the measured pressures
_MARGIN_OF_WINDOW = 10  # they must span it, though its rows may all lie at one end


@dataclass(frozen=True)
class Model:
    """The surrogate, times the ratio of simulated tablets to it. For those tablets it is exact."""

    pressures: Array
    size: float
    slenderness: float
    ratios: Curves
    errors: Curves  # of the ratios, from the scatter between beds
    series: Series | None = None

    @classmethod
    def of_surrogate(cls, design: Design, observations: Observations) -> Self:
        low, high = observations.pressure_range
        margin = _MARGIN_OF_WINDOW if observations.window else _MARGIN
        pressures = np.geomspace(low / margin, high * margin, _POINTS)
        ((material, _),) = design.blend
        return cls(pressures, material.sizes.sauter, design.slenderness, {}, {})

    def anchored(self, tablets: Sequence[Pressed], near: Values) -> Self:
        """Tablets count for less, the further their parameters are from `near`."""
        series = Series([self._over_surrogate(tablet, near) for tablet in tablets])
        ratios, errors = series.at(self.pressures)
        known = [name for name, values in ratios.items() if np.isfinite(values).all()]
        return replace(
            self,
            ratios={name: ratios[name] for name in known},
            errors={name: errors[name] for name in known},
            series=series,
        )

    def surrogate(self, values: Values) -> Surrogate:
        return Surrogate.of(values, self.size, self.slenderness)

    def curves(self, values: Values) -> dict[str, Array]:
        curves = times(self.surrogate(values).at(self.pressures), self.ratios)
        return curves | {"density_ejected": ejected_density(curves)}

    def predict(self, curves: Curves, rows: Observed) -> Array:
        values = self.read(curves[rows.kind], self.pressures_of(curves, rows))
        if not rows.load_fraction.any():
            return values
        if self.series is None or "recovery" not in self.ratios:  # no tablet was unloaded yet
            return np.asarray(values * (1 - np.sqrt(rows.load_fraction)))
        return values * self.series.springback(rows.load_fraction)

    def read(self, curve: Array, pressures: Array) -> Array:
        return np.exp(np.interp(np.log(pressures), np.log(self.pressures), np.log(curve)))

    def pressures_of(self, curves: Curves, rows: Observed) -> Array:
        """A strength without a pressure is at the one that makes as dense a tablet."""
        if rows.has_pressures:
            return rows.pressure
        return self.pressure_for(curves["density_ejected"], rows.density_ejected)

    def pressure_for(self, curve: Array, values: Array) -> Array:
        """The lowest that reaches each value, or else the one that comes closest."""
        rising = slice(int(np.argmax(curve)) + 1)
        reached = np.maximum.accumulate(curve[rising])
        return np.exp(np.interp(values, reached, np.log(self.pressures[rising])))

    def doubts(self, values: Values, near: Values, pressures: Array) -> Curves:
        """Of carrying results from one set of parameters to another. Changes that cancel count."""
        centre = self.surrogate(near).at(pressures)
        squares = {name: 0 * each for name, each in centre.items()}
        for changed in _single_changes(near, values):
            for name, each in self.surrogate(changed).at(pressures).items():
                squares[name] += np.log(each / centre[name]) ** 2
        return {name: _SURROGATE_ERROR * np.sqrt(each) for name, each in squares.items()}

    def _over_surrogate(self, tablet: Pressed, near: Values) -> Pressed:
        values, peak = tablet.deck.specimen.real.values, np.array([tablet.deck.pressure])
        along, after = self.surrogate(values).at(tablet.pressures), self.surrogate(values).at(peak)
        on_the_way = self.doubts(values, near, np.append(tablet.pressures, peak))
        doubts = {
            name: float(each.mean() if name in tablet.along else each[-1])
            for name, each in on_the_way.items()
        }
        return replace(
            tablet,
            along={name: each / along[name] for name, each in tablet.along.items()},
            after={name: each / after[name].item() for name, each in tablet.after.items()},
            doubts={name: each + tablet.doubts.get(name, 0) for name, each in doubts.items()},
        )


def _single_changes(start: Values, end: Values) -> Iterator[Values]:
    """One group at a time: m at a fixed flow stress, and that at a fixed ratio of KIc to it; and
    bond_growth at a fixed typical bond. The law depends on these, so what they trade off is no
    error of the surrogate's."""
    harder = flow_stress(end) / flow_stress(start)
    grown = typical_growth(end.get("bond_growth", 0) - start.get("bond_growth", 0))
    together = {
        "m": {"kappa": end["kappa"] / harder},
        "kappa": {"kappa": start["kappa"] * harder, "KIc": start["KIc"] * harder},
        "KIc": {"KIc": end["KIc"] * grown / harder},
        "bond_growth": {"KIc": start["KIc"] / grown},
    }
    return ({**start, name: value, **together.get(name, {})} for name, value in end.items())
