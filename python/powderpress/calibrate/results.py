"""A calibration for programs and for the terminal: fit.json, the pair_coeff line, a summary."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from powderpress.calibrate.calibration import Calibration
from powderpress.calibrate.caveats import caveats_of, comparisons_of
from powderpress.calibrate.estimates import Estimate, estimates_of, flow_stress_of
from powderpress.calibrate.powder import TYPICAL_STRAIN
from powderpress.calibrate.regression import Comparison
from powderpress.tables.command import as_comment
from powderpress.units import UM

FIT_FORMAT = 1


@dataclass(frozen=True)
class Results:
    calibration: Calibration
    true_density: float | None = None

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return estimates_of(self.calibration)

    @cached_property
    def flow_stress(self) -> Estimate:
        return flow_stress_of(self.calibration.fits.flow)

    @property
    def flow_stress_shown(self) -> str:
        return (
            f"kappa and m go together. What the data fix best is the flow stress, kappa "
            f"{TYPICAL_STRAIN}^(1/m) = {self.flow_stress} ({self.flow_stress.range_shown})."
        )

    @cached_property
    def caveats(self) -> list[str]:
        return caveats_of(self.calibration, self.estimates)

    @cached_property
    def errors(self) -> dict[str, dict[str, Any]]:
        return {name: _errors(each) for name, each in comparisons_of(self.calibration).items()}

    @property
    def check_deviation(self) -> float:
        calibration = self.calibration
        return float(np.abs(calibration.check_pressure / calibration.pressure - 1).max())

    @property
    def pair_coeff(self) -> str:
        words = (f"{name} {each.value:.6g}" for name, each in self.estimates.items())
        return "pair_coeff * * " + " ".join(words)

    @property
    def window_shown(self) -> str:
        return "{:g} to {:g}".format(*self.calibration.window)

    def write(self, folder: Path) -> None:
        (folder / "fit.json").write_text(json.dumps(self._as_json(), indent=2) + "\n")
        calibration = self.calibration
        assumed = [name for name, each in self.estimates.items() if each.origin == "assumed"]
        comments = [
            f"Fitted to {calibration.data.loading.source.name} over relative densities "
            f"{self.window_shown}.",
            f"For units si and particles of {calibration.rig.geometry.size / UM:.4g} um. "
            f"Assumed: {', '.join(assumed) or 'nothing'}.",
        ]
        text = "".join(map(as_comment, comments)) + self.pair_coeff + "\n"
        (folder / "pair_coeff.lmp").write_text(text, encoding="ascii")

    def summary(self) -> str:
        lines = [f"Window: relative densities {self.window_shown}"]
        for name, each in self.estimates.items():
            lines.append(f"  {name:6}{each!s:18}{each.origin:9}{each.range_shown}".rstrip())
        lines.append(self.flow_stress_shown)
        for name, errors in self.errors.items():
            line = f"Error in {name} over {errors['rows']} rows: {errors['rms']:.1%} RMS"
            if errors["left_out_rms"] is not None:
                line += f"; {errors['left_out_rms']:.1%} on rows left out of the fit"
            lines.append(line)
        lines.append(
            f"A new bed with these values is within {self.check_deviation:.1%} of the fit."
        )
        return "\n".join([*lines, *(f"Note: {caveat}" for caveat in self.caveats)])

    def _as_json(self) -> dict[str, Any]:
        calibration, estimates = self.calibration, self.estimates.items()
        rig = calibration.rig
        return {
            "format": FIT_FORMAT,
            "parameters": {name: each.value for name, each in estimates},
            "uncertainty": {name: each.uncertainty for name, each in estimates},
            "interval": {name: each.interval for name, each in estimates},
            "origin": {name: each.origin for name, each in estimates},
            "flow_stress_Pa": {
                "value": self.flow_stress.value,
                "interval": self.flow_stress.interval,
            },
            "true_density_kg_m3": self.true_density,
            "particle_size_m": rig.geometry.size,
            "density_window": calibration.window,
            "errors": self.errors,
            "check_deviation": self.check_deviation,
            "notes": self.caveats,
            "runs": {"simulated": rig.simulator.simulated, "reused": rig.simulator.reused},
            "curve": {
                "relative_density": calibration.density.tolist(),
                "pressure_Pa": calibration.pressure.tolist(),
            },
        }


def _errors(comparison: Comparison) -> dict[str, Any]:
    figures = {
        "rows": len(comparison.rows),
        "rms": comparison.root_mean_square(comparison.errors),
        "largest": float(np.abs(comparison.errors).max()),
        "left_out_rms": comparison.root_mean_square(comparison.left_out_errors),
        "left_out_largest": float(np.abs(comparison.left_out_errors).max()),
    }
    return {name: value if math.isfinite(value) else None for name, value in figures.items()}
