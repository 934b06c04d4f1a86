"""Reads the folder of a calibration, in any format that a release has written."""

import csv
import json
import math
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tablets.design import LUBRICATED_DIE, Test
from powderpress.tablets.sizes import Sizes
from powderpress.units import MPA

FORMATS = (1, 2, 3)

RANGE_MARGIN = 1.05  # a pressure this near a fit's range counts as within it

# Relative standard deviations of what a fit of format 1 may have assumed, without an interval.
_ASSUMED = {"E": 0.6, "KIc": 1.2, "die_mu": 0.6}

# What a fit of format 2 was corrected with, unless it says. They belong to the format and do not
# follow the plugin, as the fit's parameters have made up for any error in them.
_FIRST_WALL_SLOPES = {
    "density": 0,
    "density_tilt": 0,
    "die_ratio": 0.08,
    "lower_ratio": -0.42,
    "recovery": 0.5,
    "expansion": 0.6,
    "widening": 0.7,
    "residual_pressure": 0.23,
    "residual_tilt": 0,
    "strength": 0.24,
}


@dataclass(frozen=True)
class Points:
    """Measurements of one kind. What a table did not have is NaN."""

    values: Array
    pressure: Array
    density_ejected: Array


@dataclass(frozen=True, eq=False)
class BestStrength:
    """The measured tablet against the pressure. Deviations are relative."""

    method: str
    slenderness: float
    pressure: Array
    strength: Array
    deviation: Array
    simulated: Array  # the strength of the beds that checked the fit
    simulated_deviation: Array

    def read(self, curve: Array, pressure: Array) -> Array:
        """Beyond the curve, its last value holds."""
        return np.exp(np.interp(np.log(pressure), np.log(self.pressure), np.log(curve)))


@dataclass(frozen=True, eq=False)
class Fit:
    """A calibrated powder, in SI. docs/python.md describes the fields."""

    folder: Path
    parameters: Mapping[str, float]
    origin: Mapping[str, str]  # of each parameter, and of die_mu
    true_density: float | None
    sizes: Sizes
    die_friction: float
    excess_wall: float  # the wall share that its simulated tablets were corrected for
    wall_slopes: Mapping[str, float] | None  # that they were corrected with, if they were
    errors: Mapping[str, Mapping[str, float | None]]
    deviations: tuple[Mapping[str, float], ...]  # independent shifts of one standard deviation each
    pressure_range: tuple[float, float]
    strength_range: tuple[float, float] | None  # of the pressures behind the fitted strengths
    measurements: Mapping[str, Points]
    warnings: tuple[str, ...]
    loading_curve: tuple[Array, Array] | None = None  # pressures, and densities under load
    test: Test = "crush"  # that its KIc was fitted with
    best_strength: BestStrength | None = None

    @classmethod
    def read(cls, folder: Path | str) -> Self:
        """From the --out folder of a calibration, or from its fit.json."""
        path = Path(folder) if Path(folder).is_file() else Path(folder) / "fit.json"
        if not path.is_file():
            raise UserError(f"{folder} has no fit.json: give the --out of powderpress calibrate")
        try:
            stored = json.loads(path.read_bytes())
            if stored["format"] not in FORMATS:
                raise UserError(
                    f"{path} is of format {stored['format']!r}, but this version of powderpress "
                    f"reads formats up to {FORMATS[-1]}"
                )
            if stored["format"] == 1:
                stored = _from_format_1(stored, path.parent)
            return cls._of(path.parent, stored)
        except KeyError as error:
            raise UserError(f"{path} lacks the key {error}") from error
        except (ValueError, TypeError, AttributeError, IndexError) as error:
            raise UserError(f"{path} is damaged: {error}") from error

    @property
    def name(self) -> str:
        return unicodedata.normalize("NFC", self.folder.resolve().name)

    @property
    def has_pores(self) -> bool:
        return "porosity" in self.parameters

    def error(self, name: str) -> float:
        """To expect of a prediction: on rows left out, or else as fitted. Zero if not measured."""
        figures = self.errors.get(name, {})
        return figures.get("left_out_rms") or figures.get("rms") or 0

    def density_at(self, pressure: float) -> float:
        """Under load, as it was fitted. NaN outside the range of that."""
        if self.loading_curve is None:
            return math.nan
        pressures, densities = self.loading_curve
        if not pressures[0] / RANGE_MARGIN <= pressure <= pressures[-1] * RANGE_MARGIN:
            return math.nan
        return float(np.interp(math.log(pressure), np.log(pressures), densities))

    @classmethod
    def _of(cls, folder: Path, stored: Mapping[str, Any]) -> Self:
        density, strengths = stored["true_density_kg_m3"], stored["measurements"].get("strength")
        pressures = strengths and strengths["pressure_Pa"]
        low, high = map(_positive, stored["pressure_range_Pa"])
        slopes = stored.get("wall_slopes", _FIRST_WALL_SLOPES)
        return cls(
            folder,
            {name: _finite(value) for name, value in _with_required(stored["parameters"]).items()},
            {**stored["origin"], "die_mu": stored["die_friction"]["origin"]},
            None if density is None else _positive(density),
            Sizes(tuple(map(_positive, stored["sizes_m"]))),
            _finite(stored["die_friction"]["value"]),
            _finite(stored["excess_wall"]),
            slopes and {name: _finite(slopes[name]) for name in _FIRST_WALL_SLOPES},
            stored["errors"],
            _deviations(**stored["covariance"]),
            (low, high),
            (min(pressures), max(pressures)) if pressures else None,
            {kind: _points(**each) for kind, each in stored["measurements"].items()},
            tuple(stored["warnings"]),
            _curve(**stored["curve"]),
            _test(stored["strength_test"] if stored["format"] >= 3 else "crush"),
            _best_strength(best) if (best := stored.get("best_strength")) else None,
        )


def _with_required(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """These go into a deck, so any other name is refused."""
    names = ["E", "nu", "kappa", "m", "KIc", "mu"]
    if "porosity" in parameters:
        names += ["porosity", "pore_onset", "pore_strength", "bulk"]
        names += [name for name in ("cell_fill", "nesting", "bond_growth") if name in parameters]
    if unknown := set(parameters) - set(names):
        raise ValueError(f"it has the unknown parameter {min(unknown)!r}")
    return {name: parameters[name] for name in names}


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"it has {value} in place of a number")
    return float(value)


def _positive(value: Any) -> float:
    if not _finite(value) > 0:
        raise ValueError(f"it has {value} in place of a positive number")
    return float(value)


def _deviations(names: list[str], matrix: list[list[float]]) -> tuple[dict[str, float], ...]:
    """The principal axes of the correlations, as the values differ by orders of magnitude."""
    covariance = np.array(matrix, dtype=float)
    scale = np.sqrt(covariance.diagonal())
    scale[scale == 0] = 1
    variances, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    return tuple(
        dict(zip(names, (scale * axis * np.sqrt(variance)).tolist(), strict=True))
        for variance, axis in zip(variances, axes.T, strict=True)
        if variance > 1e-9
    )


def _curve(pressure_Pa: list[float], relative_density: list[float]) -> tuple[Array, Array]:
    pressures, densities = np.array([pressure_Pa, relative_density], dtype=float)
    return pressures, densities


def _test(name: Test) -> Test:
    if name not in get_args(Test):
        raise ValueError(f"it has the unknown test {name!r}")
    return name


def _best_strength(stored: Mapping[str, Any]) -> BestStrength:
    names = "pressure_Pa", "strength_Pa", "deviation", "simulated_Pa", "simulated_deviation"
    curves = np.array([list(map(_positive, stored[name])) for name in names])
    if not curves.size or np.any(np.diff(curves[0]) <= 0):
        raise ValueError("the pressures of its best strength do not rise")
    return BestStrength(str(stored["method"]), _positive(stored["slenderness"]), *curves)


def _points(
    values: list[float], pressure_Pa: list[float], has_pressures: bool, density_ejected: list[Any]
) -> Points:
    pressure = np.array(pressure_Pa if has_pressures else [np.nan] * len(values), dtype=float)
    return Points(np.array(values, dtype=float), pressure, np.array(density_ejected, dtype=float))


def _from_format_1(stored: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Supplies the keys of format 2, which the first fits of format 1 lack. Their errors stand for
    the uncertainty of kappa and m, whose correlation they do not have."""
    if "covariance" in stored:
        return dict(stored)
    values = {**stored["parameters"], "die_mu": LUBRICATED_DIE}
    spreads = {
        name: spread * values[name]
        for name, spread in _ASSUMED.items()
        if stored["origin"].get(name, "assumed") == "assumed"
    }
    return {
        "true_density_kg_m3": None,
        **stored,
        "sizes_m": [stored["particle_size_m"]] * 2,
        "die_friction": {"value": LUBRICATED_DIE, "origin": "assumed"},
        "excess_wall": 0,
        "wall_slopes": None,
        "covariance": {"names": list(spreads), "matrix": np.diag([*spreads.values()]) ** 2},
        "pressure_range_Pa": np.array(stored["curve"]["pressure_Pa"])[[0, -1]],
        "measurements": _tables_of_format_1(folder),
        "warnings": [note for note in stored["notes"] if " badly: " in note],
    }


def _tables_of_format_1(folder: Path) -> dict[str, dict[str, Any]]:
    """Its measurements are in the tables beside its report, as far as those are still there."""
    found = {}
    for kind, path in (("density", folder / "pressure.csv"), ("strength", folder / "strength.csv")):
        if not path.is_file():
            continue
        rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        density = [float(row["Relative density"]) for row in rows]
        stress = [float(row["Measured (MPa)"]) * MPA for row in rows]
        is_loading = kind == "density"
        found[kind] = {
            "values": density if is_loading else stress,
            "pressure_Pa": stress if is_loading else [],
            "has_pressures": is_loading,
            "density_ejected": [None] * len(rows) if is_loading else density,
        }
    return found
