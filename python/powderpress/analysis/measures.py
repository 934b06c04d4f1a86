"""The numbers that sum up one tablet, each in the unit that its name and label state."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest, TensileTest
from powderpress.errors import Missing
from powderpress.run import Array, Columns, Steps
from powderpress.units import MM, MPA, PERCENT

LABELS = {
    "rho_max": "Peak relative density",
    "punch_MPa": "Punch pressure (MPa)",
    "die_MPa": "Die pressure (MPa)",
    "transmission": "Lower over upper punch force",
    "coordination": "Coordination number",
    "rho_min": "Relative density, unloaded",
    "thickness_mm": "Gap, unloaded (mm)",
    "recovery_percent": "Recovery in density (%)",
    "height_recovery_percent": "Recovery in height (%)",
    "residual_die_MPa": "Residual die pressure (MPa)",
    "Ab_unloaded": "Bonding surface, unloaded",
    "Ab_ejected": "Bonding surface, ejected",
    "E_tablet_MPa": "Young's modulus (MPa)",
    "nu_tablet": "Poisson's ratio",
    "plastic_work_J": "Plastic work (J)",
    "elastic_work_J": "Elastic work (J)",
    "ejection_N": "Ejection force (N)",
    "ejection_MPa": "Ejection pressure (MPa)",
    "breaking_N": "Breaking force (N)",
    "strength_MPa": "Tensile strength (MPa)",
    "die_friction": "Friction coefficient behind the ejection force",
}

Measures = dict[str, float]


def measure(cycle: Cycle) -> Measures:
    """A value for each key of LABELS: NaN where the run does not give one."""
    measures = dict.fromkeys(LABELS, np.nan)
    for part in (_peak, _springback, elasticity, work, ejection, _ejected, _pulled, _strength):
        with suppress(Missing):
            measures |= part(cycle)
    return measures


def measure_all(cycles: Sequence[Cycle]) -> Columns:
    tablets = [measure(cycle) for cycle in cycles]
    return {key: np.array([tablet[key] for tablet in tablets]) for key in LABELS}


def _peak(cycle: Cycle) -> Measures:
    upper = cycle.at_peak("upper_force")
    return {
        "rho_max": cycle.at_peak("relative_density"),
        "punch_MPa": cycle.at_peak("upper_pressure") / MPA,
        "die_MPa": cycle.at_peak("die_pressure") / MPA,
        "transmission": cycle.at_peak("lower_force") / upper if upper > 0 else np.nan,
        "coordination": cycle.at_peak("coordination"),
    }


def _springback(cycle: Cycle) -> Measures:
    density, gap = cycle.unloaded("relative_density"), cycle.unloaded("gap")
    return {
        "rho_min": density,
        "thickness_mm": gap / MM,
        "recovery_percent": (1 - density / cycle.at_peak("relative_density")) / PERCENT,
        "height_recovery_percent": (gap / cycle.at_peak("gap") - 1) / PERCENT,
        "residual_die_MPa": cycle.unloaded("die_pressure") / MPA,
        "Ab_unloaded": cycle.unloaded("bonding_surface"),
    }


def elasticity(cycle: Cycle) -> Measures:
    """Hooke's law for uniaxial strain, between 2/3 and 1/3 of the peak pressure."""
    rows = cycle.decompression
    share = rows["upper_pressure"] / cycle.peak_pressure
    if not rows.has("die_pressure", "lower_pressure"):
        raise Missing("the run has no die or no lower punch")
    areas = [rows[f"{end}_force"][0] / rows[f"{end}_pressure"][0] for end in ("upper", "lower")]
    if abs(areas[0] / areas[1] - 1) > 0.05:
        raise Missing("the die is stepped or tapered, so the strain is not uniaxial")
    if share[-1] > 1 / 3 or not np.any((share > 0.25) & (share < 0.75)):
        raise Missing("no steps cover the middle third of the unloading")

    def drop(values: Array) -> float:
        order = np.argsort(share)
        low, high = np.interp([1 / 3, 2 / 3], share[order], values[order])
        return float(high - low)

    axial = drop((rows["upper_pressure"] + rows["lower_pressure"]) / 2)
    radial = drop(rows["die_pressure"])
    constrained_modulus = axial / drop(np.log(rows["relative_density"]))
    nu = radial / (axial + radial)
    young = constrained_modulus * (1 + nu) * (1 - 2 * nu) / (1 - nu)
    return {"E_tablet_MPa": young / MPA, "nu_tablet": nu}


def work(cycle: Cycle) -> Measures:
    """What the punches get back in unloading, and what they do not."""
    if len(cycle.loading) < 2:
        raise Missing("the run starts at its peak")
    elastic = -_punch_work(cycle.unloading)
    return {"plastic_work_J": _punch_work(cycle.loading) - elastic, "elastic_work_J": elastic}


def _punch_work(rows: Steps) -> float:
    def along(force: Array, position: Array) -> float:
        return float(np.nansum((force[1:] + force[:-1]) / 2 * np.diff(position)))

    lower = along(rows["lower_force"], rows["lower_position"])
    return lower - along(rows["upper_force"], rows["upper_position"])


def ejection(cycle: Cycle) -> Measures:
    """Measured if a rough die is left behind, and otherwise mu times the die's residual force."""
    force = cycle.unloaded("ejection_force")
    with suppress(Missing):
        if cycle.meets_friction_on_ejection:
            is_pushing = cycle.ejection.stages == "ejection"
            force = float(np.nanmax(cycle.push_out_force[is_pushing]))
    if np.isnan(force):
        raise Missing("no rough die is left behind, and fix record/epb was given no mu")
    area = cycle.at_peak("upper_force") / cycle.peak_pressure
    perimeter = np.fmax(2 * np.pi * cycle.unloaded("die_radius"), cycle.unloaded("die_perimeter"))
    wall = float(perimeter) * cycle.unloaded("gap")
    normal = wall * cycle.unloaded("die_pressure")
    friction = force / normal if normal > 0 else np.nan
    return {"ejection_N": force, "ejection_MPa": force / area / MPA, "die_friction": friction}


def _ejected(cycle: Cycle) -> Measures:
    return {"Ab_ejected": float(cycle.ejection["bonding_surface"][-1])}


def _pulled(cycle: Cycle) -> Measures:
    return {"strength_MPa": TensileTest.of(cycle).strength / MPA}


def _strength(cycle: Cycle) -> Measures:
    test = DiametralTest.of(cycle)
    force = test.breaking_force
    return {"breaking_N": force, "strength_MPa": test.stress(force) / MPA}
