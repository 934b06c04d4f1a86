"""What to calibrate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, get_args

from powderpress.calibrate.data import PressData
from powderpress.calibrate.laws import WITH_PORES, WITHOUT_PORES
from powderpress.calibrate.observations import Observations
from powderpress.calibrate.parameters import Law, Space
from powderpress.calibrate.report import TABLES, write_report
from powderpress.calibrate.results import Results
from powderpress.calibrate.rounds import Rounds
from powderpress.calibrate.window import hints_for, window_for
from powderpress.checks import check_counts, check_ranges
from powderpress.errors import UserError
from powderpress.simulator import Progress, Simulator, cores, to_terminal
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import (
    Tablet,
    read_compaction,
    read_recovery,
    read_strength,
    read_tablets,
    sign_of_ejection,
)
from powderpress.tablets.design import Design, Material, Test
from powderpress.tablets.sizes import Sizes
from powderpress.units import MG, MM

_LEAST = {"particles": 200, "beds": 2, "jobs": 1}
_ASSUMED_DIAMETER = 10 * MM


@dataclass(frozen=True)
class Request:
    """All is in SI. docs/python.md describes the fields."""

    table: Path
    true_density: float
    strength: Path | None = None
    recovery: Path | None = None
    pores: bool = False
    measured: Literal["in-die", "ejected"] | None = None
    diameter: float | None = None
    mass: float | None = None
    sizes: Sizes | None = None
    given: Mapping[str, float] = field(default_factory=dict)
    window: tuple[float, float] | None = None
    particles: int | None = None
    beds: int = 3
    jobs: int | None = None
    read_options: Mapping[str, ReadOptions] = field(default_factory=dict)  # by a table's field
    progress: Progress = to_terminal
    test: Test | None = None

    def __post_init__(self) -> None:
        check_ranges(true_density=self.true_density, diameter=self.diameter, mass=self.mass)
        check_counts(_LEAST, self)
        if self.measured not in (None, "in-die", "ejected"):
            raise UserError(f"measured is '{self.measured}', but must be in-die or ejected")
        if self.test not in (None, *get_args(Test)):
            raise UserError(f"test is '{self.test}', but must be pull or crush")
        if self.test == "pull" and not self.has_pores:
            raise UserError("--test pull needs --pores")
        if self.window and self.window[0] >= self.window[1]:
            raise UserError("--window is {:g} {:g} but must rise".format(*self.window))
        if self.window and self.has_pores:
            raise UserError("with pores the whole range is fitted, so --window has no use")
        if self.sizes and not self.sizes.are_equal and not self.has_pores:
            raise UserError("a distribution of --sizes needs --pores")
        # Without pores the die's friction acts only with mu, and is there for predictions.
        may_be_given = set(self._law.names) - (set() if self.has_pores else {"die_mu"})
        if unknown := set(self.given) - may_be_given:
            name, names = min(unknown), WITH_PORES.names
            reason = "needs --pores" if name in names else f"is none of {', '.join(names)}"
            raise UserError(f"a given {name} {reason}")

    @property
    def has_pores(self) -> bool:
        return self.pores or self.measured == "ejected"

    def check(self) -> Observations | PressData:
        """The tables as they are understood."""
        return self._tables[0]

    def run(self, out: Path) -> str:
        """Writes the fit and its report, and returns a summary."""
        written = {(out / f"{name}.csv").resolve() for name in TABLES}
        for table in (self.table, self.strength, self.recovery):
            if table and Path(table).resolve() in written:
                raise UserError(f"the report would overwrite {table}; choose another --out")
        simulator = Simulator(out / "runs", self.jobs or cores(), progress=self.progress)
        design, assumptions = self._measured_design()
        effort = (self.particles, self.beds)
        rounds = Rounds(self._to_fit(design), self._law, self.given, design, simulator, effort)
        results = Results(rounds.run(), simulator, assumptions)
        results.write(out)
        write_report(results, out)
        return results.summary()

    @property
    def _law(self) -> Law:
        return WITH_PORES if self.has_pores else WITHOUT_PORES

    def _options(self, table: str) -> ReadOptions:
        return self.read_options.get(
            table, ReadOptions(prefix="" if table == "table" else f"{table}-")
        )

    @property
    def _tablet(self) -> Tablet:
        return Tablet(self.true_density, self.mass, self.diameter)

    def _sign_of_ejection(self) -> str | None:
        if self.measured or not (sign := sign_of_ejection(self.table, self._options("table"))):
            return None
        return (
            f"{self.table.name} has '{sign}', so its tablets may have been measured out "
            "of the die. If so, give --measured ejected; if under load, --measured in-die."
        )

    @cached_property
    def _tables(self) -> tuple[Observations | PressData, Tablet]:
        """A window is one of densities, so its rows are read against those."""
        return self._read_against_pressure() if self.has_pores else self._read_against_density()

    def _read_against_density(self) -> tuple[PressData, Tablet]:
        sign = self._sign_of_ejection()
        try:
            compaction = read_compaction(self.table, self._tablet, self._options("table"))
        except UserError as error:
            is_news = sign and "--measured" not in str(error)
            raise UserError(f"{sign} As it stands, {error}") if is_news else error from None
        recovery, strength = compaction.recovery, None
        if self.recovery:
            recovery = read_recovery(self.recovery, self._tablet, self._options("recovery"))
        if self.strength:
            strength = read_strength(self.strength, self._tablet, self._options("strength"))
        data = PressData.of(compaction.pressure, recovery, strength)
        if self.recovery and compaction.recovery:
            note = f"{self.table.name}: its recovery gives way to that of {self.recovery.name}."
            data = replace(data, notes=(*data.notes, note))
        return replace(data, warnings=(*filter(None, [sign]), *hints_for(data))), compaction.tablet

    def _read_against_pressure(self) -> tuple[Observations, Tablet]:
        if sign := self._sign_of_ejection():
            raise UserError(sign)
        measured, tablet = self.measured or "in-die", self._tablet
        main = read_tablets(self.table, tablet, self._options("table"), measured)
        strength = recovery = None
        if self.strength:
            strength = read_tablets(self.strength, tablet, self._options("strength"), "strength")
        if self.recovery:
            recovery = read_recovery(self.recovery, tablet, self._options("recovery"))
        return Observations.of(main, strength, recovery), main.tablet

    def _to_fit(self, design: Design) -> Observations:
        data = self._tables[0]
        if isinstance(data, Observations):
            return data
        if data.strength and "KIc" in self.given:
            note = "The strengths were not used, as --toughness fixes KIc."
            data = replace(data, strength=None, notes=(*data.notes, note))
        if data.unloading and "E" in self.given:
            note = "The unloading was not used, as --youngs-modulus fixes E."
            data = replace(data, unloading=None, notes=(*data.notes, note))
        space = Space(self._law, self.given, data.loading.values.max(), self._sizes.sauter)
        typical = design.with_values(space.values(space.origin))
        return Observations.in_window(data, window_for(data, typical, self.window))

    @property
    def _sizes(self) -> Sizes:
        return self.sizes or Sizes.equal(self._law.particle_size)

    def _measured_design(self) -> tuple[Design, list[str]]:
        tablet = self._tables[1]
        diameter = tablet.diameter or _ASSUMED_DIAMETER
        mass = tablet.mass or self.true_density * math.pi / 4 * diameter**3 * self._law.slenderness
        material = Material({}, self.true_density, self._sizes, test=self.test or self._law.test)
        known = {
            "--particle-size": self.sizes,
            "--diameter": tablet.diameter,
            "--mass": tablet.mass,
        }
        lacking = [flag for flag, value in known.items() if value is None]
        note = (
            f"The tablets are taken to be {mass / MG:.3g} mg and {diameter / MM:.4g} mm, of "
            f"particles of {material.sizes}; that is partly assumed (give {', '.join(lacking)})."
        )
        notes = [*material.sizes.notes, *([note] if lacking else [])]
        return Design(((material, 1),), mass, diameter), notes
