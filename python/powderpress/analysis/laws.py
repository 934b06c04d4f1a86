"""The laws that Gonzalez (2019) fits to a bed, and those that formulators fit to a powder."""

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.fits import Fit, Law, Parameter, fit
from powderpress.run import Array, Columns
from powderpress.units import MPA

Window = tuple[float, float]  # of pressure, in MPa

HECKEL_WINDOW = (0.2, 0.8)  # of the peak pressure
HECKEL_DENSEST = 0.9  # ln(1 / (1 - rho)) turns up without bound as rho nears 1
KAWAKITA_WINDOW = (0.2, 1.0)


def _above(density: Array, onset: float) -> Array:
    return np.maximum(density - onset, 0.0)


def _progress(density: Array, onset: float) -> Array:
    """0 at the onset and 1 at full density."""
    return (density - onset) / (1 - onset)


def _onset(label: str, density: Array) -> Parameter:
    """The density at which a power law starts, which must lie below every point."""
    return Parameter(label, 0.9 * density.min(), 0, min(density.min(), 0.999))


def _intercept(label: str) -> Parameter:
    return Parameter(label, 0.6, high=0.999)


COORDINATION = Law(
    "Coordination number",
    "Z = Zc + Z0 (ρ − ρc,Z)^θ",
    "rho_max",
    "coordination",
    lambda x, z_c, z_0, rho_z, theta: z_c + z_0 * _above(x, rho_z) ** theta,
    lambda x, y: {
        "z_c": Parameter("Zc", y.min(), 0),
        "z_0": Parameter("Z0", 5, 0),
        "rho_z": _onset("ρc,Z", x),
        "theta": Parameter("θ", 0.5, 0.01, 5),
    },
)
PUNCH_PRESSURE = Law(
    "Punch pressure",
    "σ = KP (ρ − ρc,Z)^β",
    "rho_max",
    "punch_MPa",
    lambda x, k_p, beta, rho_z: k_p * _above(x, rho_z) ** beta,
    lambda x, y: {
        "k_p": Parameter("KP (MPa)", 3 * y.max(), 0),
        "beta": Parameter("β", 1.5, 0.01, 20),
        "rho_z": _onset("ρc,Z", x),
    },
)
RECOVERY = Law(
    "Elastic recovery",
    "ε = ε0 (ρ − ρc,ε) / (1 − ρc,ε)",
    "rho_max",
    "recovery_percent",
    lambda x, eps_0, rho_eps: eps_0 * _progress(x, rho_eps),
    lambda x, y: {"eps_0": Parameter("ε0 (%)", y.max()), "rho_eps": _intercept("ρc,ε")},
)
RESIDUAL_PRESSURE = Law(
    "Residual die pressure",
    "σ = σres,0 ρ (ρ − ρc,e) / (1 − ρc,e)",
    "rho_max",
    "residual_die_MPa",
    lambda x, sigma_0, rho_e: sigma_0 * x * _progress(x, rho_e),
    lambda x, y: {"sigma_0": Parameter("σres,0 (MPa)", y.max()), "rho_e": _intercept("ρc,e")},
)
BONDING_SURFACE = Law(
    "Bonding surface",
    "Ab = Ab,0 (ρmin − ρc,b) / (1 − ρc,b)",
    "rho_min",
    "Ab_unloaded",
    lambda x, a_0, rho_b: a_0 * _progress(x, rho_b),
    lambda x, y: {"a_0": Parameter("Ab,0", y.max()), "rho_b": _intercept("ρc,b")},
)
YOUNGS_MODULUS = Law(
    "Young's modulus",
    "E = E0 ((ρmin − ρc,E) / (1 − ρc,E))^n",
    "rho_min",
    "E_tablet_MPa",
    lambda x, e_0, n, rho_y: e_0 * (_above(x, rho_y) / (1 - rho_y)) ** n,
    lambda x, y: {
        "e_0": Parameter("E0 (MPa)", y.max(), 0),
        "n": Parameter("n", 0.5, 0.01, 20),
        "rho_y": _onset("ρc,E", x),
    },
)
POISSONS_RATIO = Law(
    "Poisson's ratio",
    "ν = constant",
    "rho_min",
    "nu_tablet",
    lambda x, nu: np.full_like(x, nu),
    lambda x, y: {"nu": Parameter("ν", y.mean())},
)
UNLOADING_LAWS = (RECOVERY, RESIDUAL_PRESSURE, BONDING_SURFACE, YOUNGS_MODULUS, POISSONS_RATIO)
PAPER_LAWS = (COORDINATION, PUNCH_PRESSURE, *UNLOADING_LAWS)

HECKEL = Law(
    "Heckel",
    "ln(1 / (1 − ρ)) = P / Py + A",
    "punch_MPa",
    "heckel",
    lambda x, p_y, a: x / p_y + a,
    lambda x, y: {"p_y": Parameter("Py (MPa)", x.max(), 1e-9), "a": Parameter("A", y.min())},
)
KAWAKITA = Law(
    "Kawakita",
    "P / C = (P + 1/b) / a",
    "punch_MPa",
    "kawakita",
    lambda x, a, p_k: (x + p_k) / a,
    lambda x, y: {"a": Parameter("a", 0.5, 1e-9), "p_k": Parameter("1/b (MPa)", x.mean())},
)
RYSHKEWITCH = Law(
    "Ryshkewitch–Duckworth",
    "σt = σt,0 exp(−k (1 − ρmin))",
    "rho_min",
    "strength_MPa",
    lambda x, strength_0, k: strength_0 * np.exp(-k * (1 - x)),
    lambda x, y: {"strength_0": Parameter("σt,0 (MPa)", y.max(), 0), "k": Parameter("k", 5)},
)


def loading_points(cycle: Cycle) -> Columns:
    """The compaction curve in the terms of the laws above."""
    rows = cycle.compaction_curve
    density, pressure = rows["relative_density"], rows["upper_pressure"] / MPA
    porosity = np.where(density < 1, 1 - density, np.nan)
    compression = 1 - bulk_density(cycle) / density
    return {
        "rho_max": density,
        "punch_MPa": pressure,
        "coordination": rows["coordination"],
        "heckel": -np.log(porosity),
        "kawakita": pressure / np.where(compression > 0, compression, np.nan),
    }


def bulk_density(cycle: Cycle) -> float:
    """The relative density just before the punch first touches the bed."""
    touch = int(np.argmax(cycle.loading["upper_force"] > 0))
    return float(cycle.loading["relative_density"][max(touch - 1, 0)])


def fit_heckel(points: Columns, window: Window | None = None) -> Fit:
    if window is None:
        pressure = points["punch_MPa"]
        low, high = np.multiply(HECKEL_WINDOW, pressure.max())
        porous = pressure[points["rho_max"] <= HECKEL_DENSEST]
        window = (low, min(high, porous.max(initial=0)))
    return fit(HECKEL, _within(points, window))


def fit_kawakita(points: Columns, window: Window | None = None) -> Fit:
    low, high = window or np.multiply(KAWAKITA_WINDOW, points["punch_MPa"].max())
    return fit(KAWAKITA, _within(points, (low, high)))


def _within(points: Columns, window: Window) -> Columns:
    inside = (points["punch_MPa"] >= window[0]) & (points["punch_MPa"] <= window[1])
    return {key: values[inside] for key, values in points.items()}


def fit_punch_pressure(points: Columns, coordination: Fit) -> Fit:
    """As in the paper, the pressure starts from the density at which the coordination does."""
    return fit(PUNCH_PRESSURE, points, {"rho_z": coordination.values["rho_z"]})
