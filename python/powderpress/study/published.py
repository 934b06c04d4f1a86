"""What the study is compared with: the paper, and an independent solution of its equations."""

import csv
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from powderpress.analysis import laws
from powderpress.analysis.measures import LABELS
from powderpress.run import Array, Columns
from powderpress.study.design import POINTS, Bed

_FOLDER = Path(__file__).parent
_DATA = tomllib.loads((_FOLDER / "published.toml").read_text(encoding="utf-8"))


def paper_parameters(material: int) -> Mapping[str, float]:
    return dict(_DATA["laws"][str(material)])


def paper_fabric(material: int, point: int, distribution: str, stage: str) -> Array:
    return _coefficients(_DATA["fabric"].get(str(material), {}), point, distribution, stage)


def reference_fabric(material: int, point: int, distribution: str, stage: str) -> Array:
    table = _DATA["reference"]["fabric"] if material == 1 else {}
    return _coefficients(table, point, distribution, stage)


def _coefficients(table: Mapping[str, Any], point: int, distribution: str, stage: str) -> Array:
    """Four, with NaN for those that are not given."""
    given = table.get(str(point), {}).get(distribution, {}).get(stage, [])
    return np.array(given + [np.nan] * (4 - len(given)))


def reference_tablets(material: int) -> Columns:
    """The measures at the twelve unloading points."""
    with (_FOLDER / "reference.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["material"] == str(material) and row["solver"] == "trust-region"
        ]
    tablets = {key: np.array([float(row.get(key, "nan")) for row in rows]) for key in LABELS}
    coordination = _DATA["reference"]["coordination"] if material == 1 else {}
    tablets["coordination"] = np.array([coordination.get(str(p), np.nan) for p in POINTS])
    return tablets | _derived(tablets)


def predict(parameters: Mapping[str, float], density: Array) -> Columns:
    """The measures that a set of fitted laws gives for these peak densities."""
    values = {key: np.nan for law in laws.PAPER_LAWS for key in law.keys} | dict(parameters)
    tablets = {key: np.full_like(density, np.nan) for key in LABELS} | {"rho_max": density}
    for law in laws.PAPER_LAWS:
        tablets[law.y] = law(tablets[law.x], values)
        tablets |= _derived(tablets)
    return tablets


def _derived(tablets: Columns) -> dict[str, Array]:
    """What geometry adds. Ejection is with a friction coefficient of 1, as in the paper."""
    bed = Bed()
    kept = 1 - tablets["recovery_percent"] / 100
    wall_over_face = 2 * bed.solid_height / (tablets["rho_max"] * bed.die_radius)
    return {
        "rho_min": tablets["rho_max"] * kept,
        "height_recovery_percent": 100 * (1 / kept - 1),
        "ejection_MPa": tablets["residual_die_MPa"] * wall_over_face,
    }
