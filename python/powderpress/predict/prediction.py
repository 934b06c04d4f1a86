"""A prediction's rows, for programs and for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from powderpress.page import Table, show
from powderpress.predict.blend import names_of
from powderpress.predict.cautions import notes_of, warnings_of
from powderpress.predict.outcome import SOURCES, Outcome
from powderpress.predict.rules import RULES, densities_by_rules
from powderpress.tablets.specimen import particles_in
from powderpress.units import PERCENT

Row = Mapping[str, float]

HEADINGS = {
    "force_kN": "Force (kN)",
    "pressure_MPa": "Pressure (MPa)",
    "strength_MPa": "Tensile strength (MPa)",
    "strength_simulated_MPa": "Simulation alone (MPa)",
    "breaking_force_N": "Breaking force (N)",
    "thickness_mm": "Thickness (mm)",
    "density_ejected": "Relative density, ejected",
    "density_in_die": "Relative density under load",
    "recovery_percent": "Recovery in the die (%)",
    "residual_die_pressure_MPa": "Residual die pressure (MPa)",
    "ejection_force_N": "Ejection force (N)",
}

_YOUNGER = ("strength_simulated", "damage")  # columns go last, so that the others keep their places
_NEARBY = 1.1  # in pressure, for the slope of the strength


@dataclass(frozen=True)
class Prediction:
    outcomes: Sequence[Outcome]
    pressures: Sequence[Sequence[float]]  # by blend
    is_for_strength: bool  # whether the pressures were found, and not given

    @cached_property
    def names(self) -> dict[Path, str]:
        return names_of([outcome.blend for outcome in self.outcomes])

    def describe(self, outcome: Outcome) -> str:
        return outcome.blend.describe(self.names)

    @cached_property
    def rows(self) -> list[Row]:
        """Those of prediction.csv."""
        return [
            _younger_last({**row, **self._setting(number, outcome)})
            for number, (outcome, pressures) in enumerate(self._by_blend, start=1)
            for row in self._rows_of(outcome, pressures)
        ]

    def rows_of_blend(self, index: int) -> list[Row]:
        return [row for row in self.rows if row["blend"] == index + 1]

    def by_rules(self, index: int) -> list[Row]:
        """Beside each of those rows, its density under load by the mixing rules; or none, for a
        pure powder."""
        blend, pressures = self.outcomes[index].blend, self.pressures[index]
        return [densities_by_rules(blend, each) for each in pressures if len(blend.parts) > 1]

    @cached_property
    def warnings(self) -> list[str]:
        found = (warnings_of(*each, self.names) for each in self._by_blend)
        return list(dict.fromkeys(warning for each in found for warning in each))

    @cached_property
    def notes(self) -> list[str]:
        found = (notes_of(outcome, self.names) for outcome in self.outcomes)
        return list(dict.fromkeys(note for each in found for note in each))

    def write_csv(self, path: Path) -> None:
        Table(list(self.rows[0]), [list(row.values()) for row in self.rows]).write_csv(path)

    def summary(self) -> str:
        lines = []
        for index, outcome in enumerate(self.outcomes):
            lines.append(self.describe(outcome))
            for heading, cells in self._lines_of(index):
                lines.append(f"  {heading:28}{''.join(f'{cell:>17}' for cell in cells)}")
        lines += [f"Note: {note}" for note in self.notes]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])

    @property
    def _by_blend(self) -> list[tuple[Outcome, Sequence[float]]]:
        return list(zip(self.outcomes, self.pressures, strict=True))

    def _lines_of(self, index: int) -> Iterator[tuple[str, list[str]]]:
        rows = self.rows_of_blend(index)
        for name, heading in HEADINGS.items():
            yield heading, [with_error(row, name) for row in rows]
            if name == "density_in_die" and (by_rules := self.by_rules(index)):
                yield from ((f"  {rule}", [show(row[rule]) for row in by_rules]) for rule in RULES)

    def _rows_of(self, outcome: Outcome, pressures: Sequence[float]) -> list[Row]:
        at = np.array(pressures)
        columns = outcome.at(at)
        if self.is_for_strength:
            lower, higher = (outcome.at(f * at)["strength_MPa"] for f in (1 / _NEARBY, _NEARBY))
            slope = np.abs(higher - lower) / np.log(_NEARBY**2)
            for spread in ("sd", *(f"sd_{source}" for source in SOURCES)):
                for name in ("pressure_MPa", "force_kN"):
                    share = columns[f"strength_MPa_{spread}"] / slope
                    columns[f"{name}_{spread}"] = columns[name] * share
        columns["damage_percent"] = outcome.series.damage(at) / PERCENT
        order = sorted(columns, key=lambda name: (name.endswith(SOURCES), name.endswith("_sd")))
        return [{name: float(columns[name][k]) for name in order} for k in range(len(at))]

    def _setting(self, number: int, outcome: Outcome) -> Row:
        fractions = dict.fromkeys(self.names.values(), 0.0)
        for ingredient, fraction in outcome.blend.parts:
            fractions[self.names[ingredient.fit.folder]] += fraction
        return {
            "blend": number,
            **{f"fraction_{name}": fraction for name, fraction in fractions.items()},
            "particles": outcome.specimen.count,
            "real_particles": particles_in(outcome.design),
            "tablets_simulated": len(outcome.series.tablets),
        }


def _younger_last(row: Row) -> Row:
    return {name: row[name] for name in sorted(row, key=lambda name: name.startswith(_YOUNGER))}


def with_error(row: Row, name: str) -> str:
    """To the second digit of the standard deviation, or to four digits if there is none."""
    value, error = row[name], row[f"{name}_sd"]
    if not np.isfinite(value):
        return "-"
    if not 0 < error < np.inf:
        return f"{value:.4g}"
    decimals = max(1 - int(np.floor(np.log10(error))), 0)
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"
