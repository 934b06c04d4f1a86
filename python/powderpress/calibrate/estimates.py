"""Each parameter of a calibration with its origin and its uncertainty."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from powderpress.calibrate.calibration import Calibration
from powderpress.calibrate.flow import FlowFit
from powderpress.calibrate.group import GroupFit
from powderpress.calibrate.powder import LARGEST_M, TYPICAL_STRAIN
from powderpress.units import GPA, MPA

COVERAGE = 2  # standard deviations in an interval, to each side

UNITS = {
    "E": ("GPa", GPA),
    "kappa": ("MPa", MPA),
    "KIc": ("MPa m^0.5", MPA),
    "flow stress": ("MPa", MPA),
    "pore_strength": ("MPa", MPA),
    "bulk": ("GPa", GPA),
}


@dataclass(frozen=True)
class Estimate:
    name: str
    value: float
    origin: Literal["fitted", "given", "assumed", "derived", "limit"]
    interval: tuple[float, float] | None = None
    deviations: dict[str, float] = field(default_factory=dict)  # relative, by their source

    @property
    def uncertainty(self) -> float | None:
        """The distance to the farther end of the interval."""
        return max(abs(end - self.value) for end in self.interval) if self.interval else None

    @property
    def unit(self) -> str:
        return UNITS.get(self.name, ("", 1))[0]

    def shown(self, value: float) -> str:
        _, size = UNITS.get(self.name, ("", 1))
        rounded = float(f"{value / size:.3g}")
        return f"{rounded:g}"

    def __str__(self) -> str:
        return f"{self.shown(self.value)} {self.unit}".strip()

    @property
    def range_shown(self) -> str:
        return " to ".join(map(self.shown, self.interval or ()))


def estimates_of(calibration: Calibration) -> dict[str, Estimate]:
    fits = calibration.fits
    values = fits.powder.coefficients()
    estimates = {
        name: Estimate(
            name, value, "assumed" if getattr(calibration.given, name, None) is None else "given"
        )
        for name, value in values.items()
    }
    estimates["kappa"] = _kappa(values["kappa"], fits.flow)
    if fits.flow.m_is_fitted:
        estimates["m"] = _hardening(values["m"], fits.flow)
    for name, group in (("E", fits.stiffness), ("KIc", fits.strength and fits.strength.group)):
        if group:
            estimates[name] = _of_group(name, values[name], group, fits.flow)
    return estimates


def _log_normal(name: str, value: float, deviations: dict[str, float]) -> Estimate:
    return Estimate(name, value, "fitted", _reach(value, deviations), deviations)


def _reach(value: float, deviations: dict[str, float]) -> tuple[float, float]:
    factor = math.exp(min(COVERAGE * math.hypot(*deviations.values()), math.log(1e6)))
    return value / factor, value * factor


def flow_stress_of(flow: FlowFit) -> Estimate:
    """The combination of kappa and m that the data fix best."""
    return _log_normal("flow stress", math.exp(flow.best[0]), flow.deviations((1, 0)))


def _kappa(kappa: float, flow: FlowFit) -> Estimate:
    """Most of its uncertainty is m's, so the range of m bounds it."""
    free = _log_normal("kappa", kappa, flow.deviations((1, -math.log(TYPICAL_STRAIN))))
    low, high = _reach(kappa, free.deviations)
    softest, hardest = _reach(math.exp(flow.best[0]), flow.deviations((1, 0)))
    lowest, highest = softest / TYPICAL_STRAIN ** (1 / LARGEST_M), hardest / TYPICAL_STRAIN
    return replace(free, interval=(max(low, lowest), min(high, highest)))


def _hardening(m: float, flow: FlowFit) -> Estimate:
    """The fit is in 1 / m, so the interval is symmetric in that."""
    deviations = flow.deviations((0, 1))
    reach = COVERAGE * math.hypot(*deviations.values())
    interval = 1 / min(1 / m + reach, 1), 1 / max(1 / m - reach, 1 / LARGEST_M)
    is_at_limit = not 1.001 < m < 0.999 * LARGEST_M
    relative = {source: m * deviation for source, deviation in deviations.items()}
    return Estimate("m", m, "limit" if is_at_limit else "fitted", interval, relative)


def _of_group(name: str, value: float, group: GroupFit, flow: FlowFit) -> Estimate:
    """The parameter is its group times the flow stress, and is as uncertain as both."""
    if group.is_at_limit:
        return Estimate(name, value, "limit")
    deviations = {
        source: math.hypot(of_flow, group.deviations.get(source, 0))
        for source, of_flow in flow.deviations((1, 0)).items()
    }
    return _log_normal(name, value, deviations)
