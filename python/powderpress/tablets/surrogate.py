"""Rough formulas for how a tablet answers to its powder's parameters.

No result is read from them. They only carry a simulated result over to nearby parameters, to steer
a fit and to pass on its uncertainty. Their constants were fitted to 180 simulated tablets of random
powders. They give those tablets' pressures to about 7 %, and the rest to between 10 and 40 %.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from powderpress.run import Array
from powderpress.tablets.cells import SMOOTH_FILL
from powderpress.tablets.curves import LEAST_STRENGTH

_LOG_VOID_REDUCTIONS = np.linspace(-3, 25, 1400)  # ln(first void ratio / present one)


@dataclass(frozen=True)
class Surrogate:
    values: Mapping[str, float]  # the keywords of pair_coeff, and die_mu
    size: float  # of a particle
    slenderness: float  # the tablet's thickness at full density, over its diameter

    def at(self, pressure: Array) -> dict[str, Array]:
        values = self.values
        density, cell_share = self._state(pressure)
        die_ratio = np.exp(-0.6 - 0.62 * values["mu"] + 0.8 * cell_share)
        loss = 4.2 * values["die_mu"] * die_ratio * self.slenderness / density  # Janssen
        mean = pressure * np.exp(-loss / 2)
        density, _ = self._state(mean)
        return {
            "density": density,
            "die_ratio": die_ratio,
            "lower_ratio": np.exp(-loss),
            "residual_pressure": 0.063 * mean * np.exp(-1.66 * cell_share) / (values["mu"] + 0.1),
            **self._after_unloading(mean, density),
        }

    def pressure_at(self, density: float) -> float:
        densities, contacts, cells = self._loading
        return float(np.interp(density, densities, contacts + cells))

    def _state(self, pressure: Array) -> tuple[Array, Array]:
        """The density, and the share of the pressure that the cells carry."""
        densities, contacts, cells = self._loading
        at, total = np.log(pressure), np.log(contacts + cells)
        return np.interp(at, total, densities), np.interp(at, total, cells / (contacts + cells))

    @cached_property
    def _loading(self) -> tuple[Array, Array, Array]:
        """Densities, with the pressures of contacts that all stiffen alike and of the mean cell."""
        values, mu, porosity = self.values, self.values["mu"], self.values.get("porosity", 0)
        density, cells = np.linspace(0.1, 1.6, len(_LOG_VOID_REDUCTIONS)), 0 * _LOG_VOID_REDUCTIONS
        if "bulk" in values:
            cells = values["pore_strength"] * _ramp(_LOG_VOID_REDUCTIONS, 0.26) ** 2.16
            voids = (1 / values["pore_onset"] - 1) * np.exp(-0.96 * _LOG_VOID_REDUCTIONS)
            volume = np.maximum(1 + voids - 1.17 * cells / values["bulk"], 0.5)
            density = (1.013 - 0.108 * porosity - 0.044 * mu) / volume
            density *= SMOOTH_FILL / values.get("cell_fill", SMOOTH_FILL)
        packing = _ramp(density / (1 - porosity) - 0.54, 0.023)
        hardening = (packing / 8) ** (1 / values["m"] - 0.5)
        contacts = values["kappa"] * (1.2 + 0.69 * mu) * packing**1.244 * hardening
        return density, contacts, (0.98 + 0.21 * mu) * cells

    def _after_unloading(self, pressure: Array, density: Array) -> dict[str, Array]:
        values = self.values
        bond = values["KIc"] / np.sqrt(self.size / 2) + 1
        load, bonding = pressure / values["kappa"], bond / values["kappa"]
        strain, packing = pressure / values["E"], density / (1 - values.get("porosity", 0))
        densification = np.maximum(density / values.get("pore_onset", np.inf), 1)
        springback = strain * (bonding + 0.1) ** -0.44 * densification**-2.2

        # Unloading tears weak bonds, and a tablet with very strong ones yields before it cracks.
        tearing = 0.188 * packing**1.51 / (bonding * load**0.43 * densification**1.83)
        bonded = 0.55 * bond * load**0.39 * packing**1.31 * strain**0.26 * densification**0.51
        strength = 1 / ((1 + tearing**4) / bonded + 1.64 / pressure)
        return {
            "recovery": 1.3 * springback * load**-0.23 * packing**-0.26,
            "expansion": 1.9 * springback * load**-0.11 * packing**-0.59,
            "widening": 0.25 * springback / packing,
            "strength": np.hypot(strength, LEAST_STRENGTH),
        }


def _ramp(x: Array, rounding: float) -> Array:
    return np.asarray(rounding * np.logaddexp(0, x / rounding))
