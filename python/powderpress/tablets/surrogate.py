"""A surrogate model: rough formulas for how a tablet answers to its powder's parameters.

No result is read from it. It only carries a simulated result over to nearby parameters, to steer a
fit and to pass on its uncertainty. Differences between runs cannot do that at a bearable cost: the
least change of a parameter rearranges a bed, which moves its strength by more than a tenth.

Its constants go by their names here. scripts/fit-constants fits a new one along with the others.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from powderpress.run import Array
from powderpress.tablets.cells import SMOOTH_FILL
from powderpress.tablets.constants import of_powder
from powderpress.tablets.curves import LEAST_STRENGTH
from powderpress.tablets.design import Values, flow_stress

_DENSITIES = np.linspace(0.1, 1.6, 1400)
_LOG_VOID_REDUCTIONS = np.linspace(-3, 25, 1400)  # ln(first void ratio / present one)


@dataclass(frozen=True)
class Surrogate:
    values: Values
    size: float  # of a particle
    slenderness: float  # the tablet's thickness at full density, over its diameter
    constants: Mapping[str, float]

    @classmethod
    def of(cls, values: Values, size: float, slenderness: float) -> Self:
        return cls(values, size, slenderness, of_powder("surrogate", values))

    def at(self, pressure: Array) -> dict[str, Array]:
        density, cell_share = self._state(pressure)
        die_ratio = self._exponential("die_ratio", friction=self._friction, cells=cell_share)
        die_mu = self.values["die_mu"] if self._friction else 0  # smooth spheres roll along a die
        loss = self._exponential("janssen") * die_mu * die_ratio * self.slenderness / density
        mean = pressure * np.exp(-loss / 2)
        density, _ = self._state(mean)
        residual = self._exponential("residual", friction=self._friction, cells=cell_share)
        return {
            "density": density,
            "die_ratio": die_ratio,
            "lower_ratio": np.exp(-loss),
            "residual_pressure": residual * mean,
            **self._after_unloading(mean, density),
        }

    def pressure_at(self, density: float) -> float:
        densities, contacts, cells = self._loading
        return float(np.interp(density, densities, contacts + cells))

    @property
    def _friction(self) -> float:
        """The first of it does the most."""
        return float(np.sqrt(self.values["mu"]))

    @property
    def _hardening(self) -> float:
        """Zero at the usual m."""
        return 1 / self.values["m"] - 0.5

    def _exponential(self, term: str, **variables: float | Array) -> Array:
        """exp(a + b x + c y + ...), with the term's own constants."""
        products = (self.constants[f"{term}.{name}"] * x for name, x in variables.items())
        return np.asarray(np.exp(self.constants[term] + sum(products)))

    def _state(self, pressure: Array) -> tuple[Array, Array]:
        """The density, and the share of the pressure that the cells carry."""
        densities, contacts, cells = self._loading
        at, total = np.log(pressure), np.log(contacts + cells)
        return np.interp(at, total, densities), np.interp(at, total, cells / (contacts + cells))

    @cached_property
    def _loading(self) -> tuple[Array, Array, Array]:
        """Densities, with the pressures of contacts that all stiffen alike and of the mean cell."""
        values, friction = self.values, self._friction
        density, cells = self._cells() if "porosity" in values else (_DENSITIES, 0 * _DENSITIES)
        packing = density / (1 - values.get("porosity", 0))
        jammed = packing - self._exponential("jamming", friction=friction)
        strain = _log_of_ramp(jammed, self._exponential("jamming_width"))
        hardening = self._hardening
        contacts = flow_stress(values) * self._exponential(
            "contacts", friction=friction, strain=strain, m=hardening, m_strain=hardening * strain
        )
        return density, contacts, cells

    def _cells(self) -> tuple[Array, Array]:
        """Densities and pressures, by the law of docs/pores.md blurred over unlike cells."""
        values, term, friction = self.values, self._exponential, self._friction
        reduction = _log_of_ramp(_LOG_VOID_REDUCTIONS, term("onset_width"))
        cells = values["pore_strength"] * term("cells", friction=friction, reduction=reduction)
        voids = (1 / values["pore_onset"] - 1) * np.exp(-term("voids") * _LOG_VOID_REDUCTIONS)
        volume = np.maximum(1 + voids - term("compliance") * cells / values["bulk"], 0.5)
        fill = term("fill", porosity=values["porosity"], friction=friction)
        return fill * SMOOTH_FILL / values.get("cell_fill", SMOOTH_FILL) / volume, cells

    def _densification(self, pressure: Array) -> Array:
        """Of the mean cell, by the pores that have closed."""
        _, contacts, cells = self._loading
        strain = np.exp(_log_of_ramp(_LOG_VOID_REDUCTIONS, self._exponential("growth_width")))
        strain = np.interp(np.log(pressure), np.log(contacts + cells), strain)
        onset = self.values["pore_onset"]
        return 1 / (onset + (1 - onset) * np.exp(-self._exponential("growth") * strain))

    def _after_unloading(self, pressure: Array, density: Array) -> dict[str, Array]:
        """Powers of dimensionless groups."""
        values, term, flow = self.values, self._exponential, flow_stress(self.values)
        bond = values["KIc"] / np.sqrt(self.size / 2) + 1
        of_growth: dict[str, Array] = {}
        if "bond_growth" in values:  # its bonds take no note of the solid's elastic compression
            densification = self._densification(pressure)
            bond = bond * densification ** values["bond_growth"]
            of_growth["densification"] = np.log(densification)
            of_growth["growth"] = values["bond_growth"] * of_growth["densification"]
        strain, bonding = np.log(pressure / values["E"]), bond / flow
        state: dict[str, float | Array] = {
            "load": np.log(pressure / flow),
            "friction": self._friction,
            "m": self._hardening,
        }
        if "porosity" in values:  # without pores the density says no more than the load does
            state["packing"] = np.log(density / (1 - values["porosity"]))
            state["densification"] = np.log(np.maximum(density / values["pore_onset"], 1))
        state |= of_growth
        held = np.log(bonding + term("least_hold"))  # bonds hold back the springback
        springback = {
            name: pressure / values["E"] * term(name, bonding=held, **state)
            for name in ("recovery", "expansion", "widening")
        }

        # Unloading tears weak bonds, and a tablet with very strong ones yields before it cracks.
        tearing = term("tearing", **state) / bonding
        bonded = bond * term("bonded", strain=strain, **state)
        strength = 1 / ((1 + tearing**4) / bonded + term("yielding") / pressure)
        return {**springback, "strength": np.hypot(strength, LEAST_STRENGTH)}


def _log_of_ramp(x: Array, rounding: Array) -> Array:
    """Of max(x, 0) with a rounded corner. It stays finite far below that."""
    return np.asarray(np.log(rounding * np.logaddexp(0, np.maximum(x / rounding, -100))))
