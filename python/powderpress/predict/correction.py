"""From a simulated strength to the best estimate.

Each calibration knows its own tablet's strength better than the simulation does. So the best
estimate is that strength, times what the simulation makes of the difference between the tablets.
A difference that is small beside the scatter of the beds is mostly their noise, and counts less.
"""

import math
from dataclasses import dataclass

import numpy as np

from powderpress.predict.blend import Blend, Ingredient
from powderpress.run import Array
from powderpress.tablets.design import Design

# How far each difference from the measured tablet may move ln(strength), as a standard deviation.
# They are generous: a larger one only lets more of the simulation through, with its noise.
_SAME_TABLET = 0.01
_PRECOMPRESSION, _OTHER_SIZES = 0.05, 0.05
_PER_LN_SLENDERNESS = 0.1
_PER_DIE_FRICTION = 1
_PER_CUP = 2  # its depth over the diameter
_PER_LN_SIZE = 1
_PER_OTHER_POWDER = 3  # its share of the mass
_PER_LN_PRESSURE = 1  # beyond those of the measured strengths


@dataclass(frozen=True)
class Correction:
    blend: Blend
    design: Design

    def apply(self, pressure: Array, simulated: Array, error: Array) -> tuple[Array, Array]:
        """The best estimate, and the relative deviation that the beds leave in it. `error` is that
        of the simulated strength. A powder whose fit has no best strength adds no correction."""
        factor, reference, variance = 0 * pressure, 0 * pressure, error**2
        for ingredient, fraction in self.blend.parts:
            if best := ingredient.fit.best_strength:
                factor += fraction * np.log(best.read(best.strength / best.simulated, pressure))
                reference += fraction * np.log(best.read(best.simulated, pressure))
                variance = (
                    variance + (fraction * best.read(best.simulated_deviation, pressure)) ** 2
                )
        trust = 1 / (1 + variance / self._expected_difference(pressure) ** 2)
        carried = trust * np.log(simulated) + (1 - trust) * reference
        return np.exp(carried + factor), np.sqrt(trust * variance)

    def _expected_difference(self, pressure: Array) -> Array:
        if any(fit.best_strength is None for fit in self.blend.fits()):
            return np.full(len(pressure), np.inf)
        main, share = max(self.blend.parts, key=lambda part: part[1])
        low, high = main.fit.strength_range or main.fit.pressure_range
        beyond = np.log(pressure / np.clip(pressure, low, high))
        of_tablet = math.hypot(_PER_OTHER_POWDER * (1 - share), *self._differences_from(main))
        return np.asarray(np.hypot(of_tablet, _PER_LN_PRESSURE * beyond))

    def _differences_from(self, main: Ingredient) -> list[float]:
        design, fit, sizes = self.design, main.fit, main.material.sizes
        slenderness = fit.best_strength.slenderness if fit.best_strength else design.slenderness
        return [
            _SAME_TABLET,
            _PRECOMPRESSION * (design.precompression > 0),
            _OTHER_SIZES * (sizes != fit.sizes),
            _PER_LN_SLENDERNESS * math.log(design.slenderness / slenderness),
            _PER_DIE_FRICTION * (design.die_friction - fit.die_friction),
            _PER_CUP * design.cup_depth / design.diameter,
            _PER_LN_SIZE * math.log(sizes.sauter / fit.sizes.sauter),
        ]
