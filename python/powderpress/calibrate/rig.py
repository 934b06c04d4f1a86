"""The beds of one calibration, and how their walls compare with the real tablet's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from powderpress.calibrate.beds import ASPECT_RATIO, TYPICAL_DENSITY, Slab, wall_share
from powderpress.calibrate.simulator import Simulator
from powderpress.tables.press import Tablet

# Those of examples/tablet.
ASSUMED_SIZE = 440e-6
ASSUMED_DIAMETER = 10e-3

# Standard deviations of the wall share, relative to it. Even with every size known, a die is not a
# punch and a powder's particles are not all alike.
_DOUBT_IF_GIVEN = 0.15
_DOUBT_IF_ASSUMED = 0.5


@dataclass(frozen=True)
class Geometry:
    """The real tablet, in SI."""

    size: float
    diameter: float
    thickness: float
    assumed: tuple[str, ...]  # the options that were not given

    @staticmethod
    def of(tablet: Tablet, size: float | None) -> "Geometry":
        given = {"--particle-size": size, "--diameter": tablet.diameter, "--mass": tablet.mass}
        diameter = tablet.diameter or ASSUMED_DIAMETER
        thickness = ASPECT_RATIO * diameter
        if tablet.mass:
            volume = tablet.mass / (TYPICAL_DENSITY * tablet.true_density)
            thickness = volume / (math.pi / 4 * diameter**2)
        assumed = tuple(flag for flag, value in given.items() if value is None)
        return Geometry(size or ASSUMED_SIZE, diameter, thickness, assumed)

    @property
    def wall_share(self) -> float:
        return wall_share(self.diameter / self.size, self.thickness / self.size)


@dataclass(frozen=True)
class Rig:
    simulator: Simulator
    geometry: Geometry
    particles: int
    seeds: Sequence[int]

    @property
    def slab(self) -> Slab:
        return Slab.closest_to(self.geometry.wall_share, self.particles)

    @property
    def tablet_particles(self) -> int:
        return self.particles // 2

    @property
    def wall_correction(self) -> float:
        """Where the tablet lies, from the slab (0) to the contrasting slab (1)."""
        return (self.geometry.wall_share - self.slab.wall_share) / self._contrast

    @property
    def wall_doubt(self) -> float:
        """The standard deviation of `wall_correction`."""
        relative = _DOUBT_IF_ASSUMED if self.geometry.assumed else _DOUBT_IF_GIVEN
        of_share = relative * self.geometry.wall_share / self._contrast
        return math.hypot(of_share, self.wall_correction / 2)

    @property
    def _contrast(self) -> float:
        return self.slab.contrasting().wall_share - self.slab.wall_share
