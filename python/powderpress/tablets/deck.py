"""The deck that makes one specimen tablet."""

from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from typing import Literal

import jinja2

from powderpress.simulator import Deck
from powderpress.tablets.specimen import Specimen, particles_in
from powderpress.units import MPA

Until = Literal["pressed", "freed", "crushed"]

_LOOSEST_PACKING = 0.3

# press/epb resolves what is above a twentieth of its goal.
_RESOLVED_RANGE = 15


@dataclass(frozen=True)
class TabletDeck(Deck):
    specimen: Specimen
    pressure: float
    seed: int
    until: Until = "crushed"
    lowest: float | None = None  # the pressure from which the loading curve is wanted

    @property
    def label(self) -> str:
        return f"{self.pressure / MPA:.4g}MPa"

    @property
    def file(self) -> str:
        return "in.tablet.lmp"

    @cached_property
    def text(self) -> str:
        design = self.specimen.design
        halt = _RESOLVED_RANGE * (self.lowest or self.pressure)
        is_halted = 1.2 * design.precompression / design.area < halt < self.pressure / 1.2
        # Spheres with no friction of their own would only roll along the die.
        is_rough = any(material.coefficients["mu"] > 0 for material, _ in design.blend)
        return self._template().render(
            design=design,
            count=self.specimen.count,
            real_count=particles_in(self.specimen.real),
            radius=design.diameter / 2,
            reach=design.diameter,
            height=design.sphere_volume / design.area / _LOOSEST_PACKING + design.diameter,
            die_friction=design.die_friction if is_rough else 0,
            halt=halt if is_halted else None,
            pressure=self.pressure,
            seed=self.seed,
            until=self.until,
        )

    def _template(self) -> jinja2.Template:
        environment = jinja2.Environment(
            undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
        )
        environment.filters["n"] = "{:.5g}".format
        source = resources.files(__package__).joinpath(self.file).read_text("ascii")
        return environment.from_string(source)
