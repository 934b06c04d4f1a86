"""A calibration for programs and for the terminal."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from powderpress.calibrate.best_estimate import SIMULATION, BestEstimate, Score
from powderpress.calibrate.caveats import notes_of, warnings_of
from powderpress.calibrate.estimates import Estimate, Estimator
from powderpress.calibrate.judgement import Errors, best_estimate_of, errors_of
from powderpress.calibrate.observations import Observed
from powderpress.calibrate.rounds import Solution
from powderpress.calibrate.spreadsheet import Tablets
from powderpress.run import Array
from powderpress.simulator import Simulator
from powderpress.tables.command import as_comment
from powderpress.tablets.constants import of_powder
from powderpress.tablets.curves import Curves
from powderpress.tablets.design import TYPICAL_STRAIN
from powderpress.units import MPA

_CURVE_POINTS = 41


@dataclass(frozen=True)
class Results:
    solution: Solution
    simulator: Simulator
    assumptions: Sequence[str]  # notes on what the request left open of the tablet

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self.solution, bool(self.assumptions))

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return self._estimator.parameters()

    @cached_property
    def flow_stress(self) -> Estimate | None:
        """What the data fix best, under a law whose kappa trades off against its m."""
        return self._estimator.flow_stress() if "m" in self.solution.law.unknowns else None

    @property
    def on_flow_stress(self) -> list[str]:
        if (flow := self.flow_stress) is None:
            return []
        return [
            f"kappa and m go together. What the data fix best is the flow stress, kappa "
            f"{TYPICAL_STRAIN}^(1/m) = {flow} ({flow.range_shown})."
        ]

    @cached_property
    def errors(self) -> dict[str, Errors]:
        return errors_of(self.solution)

    @cached_property
    def best_estimate(self) -> BestEstimate | None:
        strength = self.errors.get("strength")
        return best_estimate_of(self.solution, strength) if strength else None

    def strength_curve(self, best: BestEstimate) -> tuple[Tablets, Array]:
        """The measured tablet as new beds have it, and the best estimate beside that."""
        check, curves = self.solution.check, self.check_curves
        pressure = np.union1d(check.pressures[::2], best.levels.pressure)
        density, strength = (
            check.read(curves[k], pressure) for k in ("density_ejected", "strength")
        )
        tablets = Tablets(pressure, density, strength, np.full(len(pressure), np.nan))
        return tablets, best.at(tablets)

    @cached_property
    def warnings(self) -> list[str]:
        return list(warnings_of(self.solution, self.estimates, self.errors))

    @cached_property
    def notes(self) -> list[str]:
        return [*notes_of(self.solution, self.estimates, self.errors), *self.assumptions]

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """Densities and pressures: the fit's across a window, or new beds' across the data."""
        solution, model = self.solution, self.solution.check
        if window := solution.fitting.observations.window:
            density = np.linspace(*window, _CURVE_POINTS)
            return density, model.pressure_for(self.fitted_curves["density"], density)
        pressures = np.geomspace(*solution.fitting.observations.pressure_range, _CURVE_POINTS)
        return model.read(self.check_curves["density"], pressures), pressures

    @property
    def range_shown(self) -> str:
        text = "from {:.3g} to {:.3g} MPa".format(*self.curve[1][[0, -1]] / MPA)
        window = self.solution.fitting.observations.window
        return text + (
            ", at relative densities from {:g} to {:g}".format(*window) if window else ""
        )

    @property
    def pair_coeff(self) -> str:
        values = self.solution.values.items()
        return "pair_coeff * * " + " ".join(f"{k} {v:.6g}" for k, v in values if k != "die_mu")

    @cached_property
    def fitted_curves(self) -> Curves:
        return self.solution.fitting.curves(self.solution.best)

    @cached_property
    def check_curves(self) -> Curves:
        return self.solution.check.curves(self.solution.values)

    def pressures_of(self, rows: Observed) -> Array:
        return self.solution.check.pressures_of(self.check_curves, rows)

    def write(self, folder: Path) -> None:
        (folder / "fit.json").write_text(json.dumps(self._as_json(), indent=2) + "\n")
        material = self.solution.design.blend[0][0]
        assumed = [name for name, each in self.estimates.items() if each.origin == "assumed"]
        table = self.solution.fitting.observations.all[0].source
        comments = [
            f"Fitted to {table.name} {self.range_shown}.",
            f"For units si, particles of {material.sizes} and a true density of "
            f"{material.true_density:g} kg/m3.",
            f"Assumed: {', '.join(assumed) or 'nothing'}.",
            f"KIc goes with the strength of press/epb {material.test}.",
        ]
        text = "".join(map(as_comment, comments)) + self.pair_coeff + "\n"
        (folder / "pair_coeff.lmp").write_text(text, encoding="ascii")

    def summary(self) -> str:
        lines = [f"Fitted {self.range_shown}"]
        for name, each in self.estimates.items():
            lines.append(f"  {name:15}{each!s:18}{each.origin:9}{each.range_shown}".rstrip())
        lines += [*self.on_flow_stress, "Errors of new beds, as RMS:"]
        for errors in self.errors.values():
            fitted = f"  {errors.kind.label:29}{errors.rms:6.1%} over {len(errors.rows)} rows"
            lines.append("; ".join([fitted, *_left_out(errors)]))
        lines += self._on_best_estimate()
        lines += [f"Note: {note}" for note in self.notes]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])

    def _on_best_estimate(self) -> list[str]:
        if (best := self.best_estimate) is None:
            return []
        compared = {"best estimate": best.method, "simulation": SIMULATION}
        compared |= {"spreadsheet": best.best_of_spreadsheet} if best.best_of_spreadsheet else {}
        lines = ["Errors in tensile strength, of the mean at each level:"]
        for label, name in compared.items():
            figures = _left_out(best.score if label == "best estimate" else best.scores[name])
            how = "" if name == SIMULATION and label == "simulation" else f" ({name})"
            lines.append(f"  {label:15}{'; '.join(figures) or 'too few levels to judge'}{how}")
        return lines

    def _as_json(self) -> dict[str, Any]:
        design, estimates = self.solution.design, dict(self.estimates)
        material, die = design.blend[0][0], estimates.pop("die_mu")
        (density, pressure), flow = self.curve, self.flow_stress
        covariance = self._estimator.covariance().tolist()
        return {
            "format": self.solution.law.fit_format,
            "parameters": {name: each.value for name, each in estimates.items()},
            "uncertainty": {name: each.uncertainty for name, each in estimates.items()},
            "interval": {name: each.interval for name, each in estimates.items()},
            "origin": {name: each.origin for name, each in estimates.items()},
            "die_friction": {"value": die.value, "origin": die.origin, "interval": die.interval},
            **(
                {"flow_stress_Pa": {"value": flow.value, "interval": flow.interval}} if flow else {}
            ),
            "covariance": {"names": self.solution.law.names, "matrix": covariance},
            "true_density_kg_m3": material.true_density,
            "particle_size_m": material.sizes.median,
            "sizes_m": material.sizes.edges,
            "excess_wall": self.solution.specimen.excess_wall,
            "wall_slopes": of_powder("wall_slopes", self.solution.values),
            "pressure_range_Pa": (pressure[0], pressure[-1]),
            "density_window": (density[0], density[-1]),
            "errors": {name: each.as_json() for name, each in self.errors.items()},
            "strength_test": material.test,
            "best_strength": self.best_estimate and self._best_as_json(self.best_estimate),
            "check_deviation": self._check_deviation(),
            "warnings": self.warnings,
            "notes": self.warnings + self.notes,
            "runs": {"simulated": self.simulator.simulated, "reused": self.simulator.reused},
            "curve": {"relative_density": density.tolist(), "pressure_Pa": pressure.tolist()},
            "measurements": {
                rows.kind: self._measured(rows) for rows in self.solution.fitting.observations
            },
        }

    def _best_as_json(self, best: BestEstimate) -> dict[str, Any]:
        check, (tablets, strength) = self.solution.check, self.strength_curve(best)
        return {
            "method": best.method,
            "errors": best.score.as_json(),
            "candidates": {name: score.as_json() for name, score in best.scores.items()},
            "slenderness": self.solution.design.slenderness,
            "pressure_Pa": tablets.pressure.tolist(),
            "strength_Pa": strength.tolist(),
            "deviation": best.deviation(tablets.pressure).tolist(),
            "simulated_Pa": tablets.simulated.tolist(),
            "simulated_deviation": check.read(check.errors["strength"], tablets.pressure).tolist(),
        }

    def _check_deviation(self) -> float:
        """In pressure at a given density."""
        fitted, checked = (
            self.solution.check.pressure_for(curves["density"], self.curve[0])
            for curves in (self.fitted_curves, self.check_curves)
        )
        return float(np.abs(checked / fitted - 1).max())

    def _measured(self, rows: Observed) -> dict[str, Any]:
        return {
            "values": rows.values.tolist(),
            "pressure_Pa": self.pressures_of(rows).tolist(),
            "has_pressures": rows.has_pressures,
            "density_ejected": [
                None if math.isnan(each) else each for each in rows.density_ejected
            ],
        }


def _left_out(errors: Errors | Score) -> list[str]:
    figures = {"on inner rows": errors.left_out_rms, "on the ends": errors.beyond_rms}
    return [f"{rms:.1%} {where} left out" for where, rms in figures.items() if math.isfinite(rms)]
