"""Presses one blend's specimens: at given pressures, or in search of a strength."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from powderpress.errors import UserError
from powderpress.predict.correction import Correction
from powderpress.run import Array
from powderpress.simulator import Simulator
from powderpress.tablets.deck import TabletDeck
from powderpress.tablets.pressed import Pressed, press
from powderpress.tablets.series import Series
from powderpress.tablets.specimen import Specimen
from powderpress.units import MPA

_SURVEYED = 4  # pressures across the calibrated range
_WIDENINGS = 3  # of that range, if the strength lies beyond it
_WIDER = 1.4
_BRACKET = (0.85, 1.18)
_SEEDS = 2_000_000_000


@dataclass
class Trials:
    label: str
    specimen: Specimen
    simulator: Simulator
    correction: Correction
    tablets: list[Pressed] = field(default_factory=list)

    @property
    def series(self) -> Series:
        return Series(self.tablets)

    def press_at(self, pressures: Iterable[float], beds: int) -> None:
        """Every tablet has a bed of its own, which does not depend on what else is asked for."""
        decks = [
            TabletDeck(self.specimen, pressure, 1 + (round(pressure / 1e3) * 1000 + bed) % _SEEDS)
            for pressure in dict.fromkeys(pressures)
            for bed in range(beds)
        ]
        known = {tablet.deck.name for tablet in self.tablets}
        if new := [deck for deck in decks if deck.name not in known]:
            self.tablets += press(self.simulator, self.label, new)

    def require_tablets_at(self, pressures: Iterable[float]) -> None:
        """A curve through other pressures must not pass for a result where every run failed."""
        for pressure in pressures:
            tablets = [each for each in self.tablets if each.deck.pressure == pressure]
            if not any(each.is_made for each in tablets):
                raise UserError(
                    f"{self.label}: no tablet was made at {pressure / MPA:.4g} MPa: "
                    f"{tablets[0].failure}. The runs at other pressures are kept for the next try"
                )

    def search(
        self, strengths: Sequence[float], span: tuple[float, float], beds: int
    ) -> list[float]:
        """The pressures that give the strengths: a survey, and then more beds close to each."""
        low, high = span if span[1] > 3 * span[0] else (span[1] / 3, span[1])
        low = max(low, self._least_pressure)
        self.press_at(map(_rounded, np.geomspace(low, max(high, 2 * low), _SURVEYED)), 1)
        self._widen_to(strengths)
        guesses = [self._pressure_for(strength) for strength in strengths]
        near = [
            max(factor * guess, self._least_pressure) for guess in guesses for factor in _BRACKET
        ]
        self.press_at(map(_rounded, near), (beds + 1) // 2)
        self._widen_to(strengths)
        return [self._pressure_for(strength) for strength in strengths]

    @property
    def _least_pressure(self) -> float:
        design = self.specimen.real
        return 1.05 * design.precompression / design.area

    def _strengths(self) -> tuple[Array, Array]:
        simulated = [tablet.deck.pressure for tablet in self.tablets]
        pressures = np.geomspace(min(simulated), max(simulated), 400)
        values, errors = self.series.at(pressures)
        strengths, _ = self.correction.apply(pressures, values["strength"], errors["strength"])
        if np.isnan(strengths).any():
            raise UserError(f"{self.label}: no tablet held together: {self.tablets[0].failure}")
        return pressures, strengths

    def _widen_to(self, wanted: Sequence[float]) -> None:
        for _ in range(_WIDENINGS):
            pressures, strengths = self._strengths()
            further = [pressures[-1] * _WIDER] if max(wanted) > strengths.max() else []
            if min(wanted) < strengths[0]:
                further.append(max(pressures[0] / _WIDER**2, self._least_pressure))
            self.press_at(map(_rounded, further), 2)

    def _pressure_for(self, wanted: float) -> float:
        """The lowest, as more pressure may weaken a tablet again."""
        pressures, strengths = self._strengths()
        if not strengths[0] <= wanted <= strengths.max():
            k = 0 if wanted < strengths[0] else int(np.argmax(strengths))
            raise UserError(
                f"{self.label}: no pressure from {pressures[0] / MPA:.3g} to "
                f"{pressures[-1] / MPA:.3g} MPa gives a strength of {wanted / MPA:g} MPa; the "
                f"nearest is {strengths[k] / MPA:.3g} MPa, at {pressures[k] / MPA:.3g} MPa"
            )
        above = max(int(np.argmax(strengths >= wanted)), 1)
        around = slice(above - 1, above + 1)
        return float(np.interp(wanted, strengths[around], pressures[around]))


def _rounded(pressure: float) -> float:
    return float(f"{pressure:.3g}")
