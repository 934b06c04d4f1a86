"""A calibration with pores, for programs and for the terminal."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from powderpress.calibrate.estimates import COVERAGE, Estimate
from powderpress.calibrate.porous.caveats import LABELS, notes_of, warnings_of
from powderpress.calibrate.porous.judgement import Errors, errors_of
from powderpress.calibrate.porous.observations import Observed
from powderpress.calibrate.porous.parameters import BOUNDS, DERIVED, INDEX, NAMES, UNKNOWNS
from powderpress.calibrate.porous.rounds import Solution
from powderpress.run import Array
from powderpress.simulator import Simulator
from powderpress.tables.command import as_comment
from powderpress.tablets.curves import Curves
from powderpress.units import MPA

FIT_FORMAT = 2

_AT_LIMIT = 0.01  # in coordinates
_CURVE_POINTS = 41


@dataclass(frozen=True)
class Results:
    solution: Solution
    simulator: Simulator
    assumptions: Sequence[str]  # notes on what the request left open

    @cached_property
    def values(self) -> dict[str, float]:
        return self.solution.fitting.space.values(self.solution.best)

    @cached_property
    def covariance(self) -> Array:
        """Of the values, in the order of NAMES."""
        fitting, best, step = self.solution.fitting, self.solution.best, 1e-5
        values = np.array(list(self.values.values()))
        shifted = [list(fitting.space.values(best + d).values()) for d in step * np.eye(len(best))]
        slopes = (np.array(shifted) - values) / step
        return np.asarray(slopes.T @ fitting.covariance(best) @ slopes)

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return {name: self._estimate(name) for name in NAMES}

    @cached_property
    def errors(self) -> dict[str, Errors]:
        return errors_of(self.solution)

    @cached_property
    def warnings(self) -> list[str]:
        return list(warnings_of(self.solution, self.estimates, self.errors))

    @cached_property
    def notes(self) -> list[str]:
        return [*notes_of(self.solution, self.estimates, self.errors), *self.assumptions]

    @property
    def pressure_range(self) -> tuple[float, float]:
        return self.solution.fitting.observations.pressure_range

    @property
    def pair_coeff(self) -> str:
        words = (f"{name} {value:.6g}" for name, value in self.values.items() if name != "die_mu")
        return "pair_coeff * * " + " ".join(words)

    @cached_property
    def check_curves(self) -> Curves:
        return self.solution.check.curves(self.values)

    def pressures_of(self, rows: Observed) -> Array:
        return self.solution.check.pressures_of(self.check_curves, rows)

    def write(self, folder: Path) -> None:
        (folder / "fit.json").write_text(json.dumps(self._as_json(), indent=2) + "\n")
        low, high = self.pressure_range
        material = self.solution.design.blend[0][0]
        assumed = [name for name, each in self.estimates.items() if each.origin == "assumed"]
        comments = [
            f"Fitted to {self.solution.fitting.observations.all[0].source.name} from "
            f"{low / MPA:.3g} to {high / MPA:.3g} MPa.",
            f"For units si, particles of {material.sizes} and a true density of "
            f"{material.true_density:g} kg/m3.",
            f"Assumed: {', '.join(assumed)}.",
        ]
        text = "".join(map(as_comment, comments)) + self.pair_coeff + "\n"
        (folder / "pair_coeff.lmp").write_text(text, encoding="ascii")

    def summary(self) -> str:
        lines = ["Fitted from {:.3g} to {:.3g} MPa".format(*np.divide(self.pressure_range, MPA))]
        for name, each in self.estimates.items():
            lines.append(f"  {name:15}{each!s:18}{each.origin:9}{each.range_shown}".rstrip())
        lines.append("Errors of new beds, as RMS:")
        for name, errors in self.errors.items():
            line = f"  {LABELS[name]:29}{errors.rms:6.1%} over {len(errors.rows)} rows"
            if math.isfinite(errors.left_out_rms):
                line += f"; {errors.left_out_rms:.1%} on inner rows left out"
            if math.isfinite(errors.beyond_rms):
                line += f"; {errors.beyond_rms:.1%} on the ends left out"
            lines.append(line)
        lines += [f"Note: {note}" for note in self.notes]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])

    def _estimate(self, name: str) -> Estimate:
        value, k = self.values[name], INDEX.get(name)
        if name in self.solution.fitting.space.given:
            return Estimate(name, value, "given")
        if name == DERIVED:
            return Estimate(name, value, "derived")
        if k is None or not self.solution.is_fitted[k]:
            return Estimate(name, value, "assumed")
        reach = COVERAGE * math.sqrt(self.covariance.diagonal()[NAMES.index(name)])
        if UNKNOWNS[k].is_logarithmic:
            interval = value * math.exp(-reach / value), value * math.exp(reach / value)
        else:
            low, high = UNKNOWNS[k].bounds
            interval = max(value - reach, low), min(value + reach, high)
        is_at_limit = np.abs(BOUNDS[:, k] - self.solution.best[k]).min() < _AT_LIMIT
        return Estimate(name, value, "limit" if is_at_limit else "fitted", interval)

    def _as_json(self) -> dict[str, Any]:
        design, estimates = self.solution.design, dict(self.estimates)
        material, die = design.blend[0][0], estimates.pop("die_mu")
        curve = self._curve()
        return {
            "format": FIT_FORMAT,
            "parameters": {name: each.value for name, each in estimates.items()},
            "uncertainty": {name: each.uncertainty for name, each in estimates.items()},
            "interval": {name: each.interval for name, each in estimates.items()},
            "origin": {name: each.origin for name, each in estimates.items()},
            "die_friction": {"value": die.value, "origin": die.origin, "interval": die.interval},
            "covariance": {"names": NAMES, "matrix": self.covariance.tolist()},
            "true_density_kg_m3": material.true_density,
            "particle_size_m": material.sizes.median,
            "sizes_m": material.sizes.edges,
            "excess_wall": self.solution.tablets[0].deck.specimen.excess_wall,
            "pressure_range_Pa": self.pressure_range,
            "density_window": (curve["relative_density"][0], curve["relative_density"][-1]),
            "errors": {name: each.as_json() for name, each in self.errors.items()},
            "check_deviation": self._check_deviation(),
            "warnings": self.warnings,
            "notes": self.warnings + self.notes,
            "runs": {"simulated": self.simulator.simulated, "reused": self.simulator.reused},
            "curve": curve,
            "measurements": {
                rows.kind: self._measured(rows) for rows in self.solution.fitting.observations
            },
        }

    def _curve(self) -> dict[str, list[float]]:
        check, pressures = self.solution.check, np.geomspace(*self.pressure_range, _CURVE_POINTS)
        density = check.read(self.check_curves["density"], pressures)
        return {"relative_density": density.tolist(), "pressure_Pa": pressures.tolist()}

    def _check_deviation(self) -> float:
        """In pressure at a given density, as without pores."""
        fitting, curve = self.solution.fitting, self._curve()
        fitted = fitting.curves(self.solution.best)["density"]
        pressures = fitting.model.pressure_for(fitted, np.array(curve["relative_density"]))
        return float(np.abs(curve["pressure_Pa"] / pressures - 1).max())

    def _measured(self, rows: Observed) -> dict[str, Any]:
        return {
            "values": rows.values.tolist(),
            "pressure_Pa": self.pressures_of(rows).tolist(),
            "has_pressures": rows.has_pressures,
            "density_ejected": [
                None if math.isnan(each) else each for each in rows.density_ejected
            ],
        }
