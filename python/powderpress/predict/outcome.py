"""One blend's results at any pressure, with their uncertainties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from powderpress.predict.blend import Blend, Ingredient
from powderpress.predict.correction import Correction
from powderpress.run import Array
from powderpress.tablets.curves import QUANTITIES, Curves, ejected_density, times
from powderpress.tablets.design import Design
from powderpress.tablets.series import Series
from powderpress.tablets.specimen import Specimen
from powderpress.tablets.surrogate import Surrogate
from powderpress.tablets.walls import effects
from powderpress.units import KN, MM, MPA, PERCENT

Shift = dict[str, Array]  # one standard deviation, in the logarithms of some quantities

_SMALL = 1e-3  # of a shift, to find its effect to first order
SOURCES = ("beds", "fit")
_SIMULATED = "strength_simulated"  # beside "strength", which is the best estimate

_SET_BY = {
    "density": "kappa",
    "die_ratio": "mu",
    "lower_ratio": "die_mu",
    "recovery": "E",
    "strength": "KIc",
}


@dataclass(frozen=True)
class Outcome:
    blend: Blend
    specimen: Specimen
    series: Series
    is_friction_given: bool

    @property
    def design(self) -> Design:
        return self.specimen.real

    @property
    def pressure_range(self) -> tuple[float, float]:
        pressures = [tablet.deck.pressure for tablet in self.series.tablets]
        return min(pressures), max(pressures)

    def at(self, pressure: Array) -> dict[str, Array]:
        """Each result X, with X_sd and its parts X_sd_beds and X_sd_fit."""
        values, errors = self.series.at(pressure)
        correction = Correction(self.blend, self.design)
        best, left = correction.apply(pressure, values["strength"], errors["strength"])
        curves = {**values, "die_mu": np.full(len(pressure), self.design.die_friction)}
        curves |= {"strength": best, _SIMULATED: values["strength"]}
        of_beds = [{name: errors[name]} for name in QUANTITIES if name != "strength"]
        of_beds += [{"strength": left, _SIMULATED: errors["strength"]}]
        of_beds += [
            _for_both_strengths({name: doubt * self._wall_to_correct(name)})
            for name, doubt in effects("wall_doubts", curves, pressure, self.design)
        ]
        spreads = [
            self._spread(pressure, curves, shifts)
            for shifts in (of_beds, list(self._shifts_of_fits(pressure)))
        ]
        columns = {}
        for name, value in _results(self.design, pressure, curves).items():
            columns[name] = value
            columns[f"{name}_sd"] = np.hypot(*(spread[name] for spread in spreads))
            columns |= {
                f"{name}_sd_{s}": each[name] for s, each in zip(SOURCES, spreads, strict=True)
            }
        return columns

    def _wall_to_correct(self, name: str) -> float:
        """Where a fit met measurements, its parameters have made up for its own walls."""
        made_up = sum(
            fraction * each.fit.excess_wall
            for each, fraction in self.blend.parts
            if name in _SET_BY and each.fit.origin[_SET_BY[name]] in ("fitted", "limit")
        )
        return abs(self.specimen.excess_wall - made_up)

    def _spread(self, pressure: Array, curves: Curves, shifts: list[Shift]) -> dict[str, Array]:
        centre = _results(self.design, pressure, curves)
        squares = {name: 0 * value for name, value in centre.items()}
        for shift in shifts:
            factors = {name: 1 + _SMALL * each for name, each in shift.items()}
            for name, value in _results(self.design, pressure, times(curves, factors)).items():
                squares[name] += ((value - centre[name]) / _SMALL) ** 2
        return {name: np.sqrt(each) for name, each in squares.items()}

    def _shifts_of_fits(self, pressure: Array) -> Iterator[Shift]:
        """A powder's doubts count by its share of the blend."""
        for ingredient, fraction in self.blend.parts:
            shifts = list(map(_for_both_strengths, self._shifts_of(ingredient, pressure)))
            if best := ingredient.fit.best_strength:  # which has made up for the parameters' errors
                shifts = [shift | {"strength": 0 * pressure} for shift in shifts]
                shifts.append({"strength": best.read(best.deviation, pressure)})
            for shift in shifts:
                yield {name: fraction * each for name, each in shift.items()}

    def _shifts_of(self, ingredient: Ingredient, pressure: Array) -> Iterator[Shift]:
        """From the parameters' covariance, and from the errors that the fit showed."""
        fit, ones = ingredient.fit, np.ones(len(pressure))
        values = {**fit.parameters, "die_mu": self.design.die_friction}

        def surrogate(shift: dict[str, float], at: Array = pressure) -> Curves:
            shifted = {name: value + _SMALL * shift.get(name, 0) for name, value in values.items()}
            curves = Surrogate.of(shifted, fit.sizes.sauter, self.design.slenderness).at(at)
            return curves | {"die_mu": shifted["die_mu"] * ones}

        def change(curves: Curves) -> Shift:
            return {
                name: _relative(curves[name], each) / _SMALL for name, each in surrogate({}).items()
            }

        for deviation in fit.deviations:
            held = {"die_mu": 0} if self.is_friction_given else {}
            yield change(surrogate({**deviation, **held}))
        for name in ("recovery", "strength", "die_ratio", "lower_ratio"):
            yield {name: fit.error(name) * ones}
        as_pressure = change(surrogate({}, (1 + _SMALL * fit.error("pressure")) * pressure))[
            "density"
        ]
        yield {"density": np.maximum(as_pressure, fit.error("density_ejected"))}


def _for_both_strengths(shift: Shift) -> Shift:
    return shift | {_SIMULATED: shift["strength"]} if "strength" in shift else shift


def _relative(changed: Array, values: Array) -> Array:
    return np.asarray(np.divide(changed - values, values, out=0 * values, where=values > 0))


def _results(design: Design, pressure: Array, curves: Curves) -> dict[str, Array]:
    ejected, widening = ejected_density(curves), 1 + curves["widening"]
    band = design.band(ejected, widening)
    in_die = design.band(curves["density"] / (1 + curves["recovery"]))
    die_force = curves["residual_pressure"] * math.pi * design.diameter * in_die
    section = design.force_per_strength(band, design.diameter * widening)
    return {
        "pressure_MPa": pressure / MPA,
        "force_kN": pressure * design.area / KN,
        "density_in_die": curves["density"],
        "density_ejected": ejected,
        "thickness_mm": (band + 2 * design.cup_depth) / MM,
        "diameter_mm": design.diameter * widening / MM,
        "recovery_percent": curves["recovery"] / PERCENT,
        "breaking_force_N": curves["strength"] * section,
        "strength_MPa": curves["strength"] / MPA,
        "lower_force_kN": curves["lower_ratio"] * pressure * design.area / KN,
        "die_pressure_MPa": curves["die_ratio"] * pressure / MPA,
        "residual_die_pressure_MPa": curves["residual_pressure"] / MPA,
        "ejection_force_N": curves["die_mu"] * die_force,
        "strength_simulated_MPa": curves[_SIMULATED] / MPA,
    }
