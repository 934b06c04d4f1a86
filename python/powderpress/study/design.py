"""Which simulations make up the study. Unloading points are numbered from 1, the loosest."""

import math
from dataclasses import dataclass

PARTICLE_RADIUS = 220e-6
PAPER_COUNT = 6512
PAPER_DIE_RADIUS = 5e-3

MATERIALS = {
    1: {"E": 5e9, "nu": 0.25, "kappa": 150e6, "m": 2.0, "KIc": 1.26e6},
    2: {"E": 30e9, "nu": 0.25, "kappa": 900e6, "m": 2.0, "KIc": 6.19e6},
}

POINTS = tuple(range(1, 13))
CHECK_POINTS = (1, 4, 8, 12)  # as few as will fit every law
FABRIC_POINTS = (4, 12)
HISTOGRAM_POINTS = (4, 8, 12)
PICTURE_POINTS = tuple(range(4, 12))


@dataclass(frozen=True)
class Numerics:
    label: str
    steps_per_interval: int = 5  # from one unloading point to the next
    unloading_steps: int = 12  # a multiple of 3, so that the ends of the middle third are steps
    ejection_steps: int = 3
    tol: float = 1e-3


STANDARD = "standard"
NUMERICS = {
    STANDARD: Numerics("Standard"),
    "fine": Numerics("Half steps", 10, 24, 6),
    "tight": Numerics("tol 1e-4", tol=1e-4),
}
VARIATIONS = tuple(name for name in NUMERICS if name != STANDARD)


@dataclass(frozen=True)
class Bed:
    """A bed of any size has the paper's proportions, and so its twelve densities."""

    count: int = PAPER_COUNT

    @property
    def _scale(self) -> float:
        return math.cbrt(self.count / PAPER_COUNT)

    @property
    def die_radius(self) -> float:
        return PAPER_DIE_RADIUS * self._scale

    @property
    def interval(self) -> float:
        """The stroke from one unloading point to the next."""
        return self._scale * 1e-3 / 6

    def gap(self, point: int) -> float:
        """The paper's stroke begins at 7.55 mm, 12 intervals above the first unloading point."""
        return self._scale * 7.55e-3 - (11 + point) * self.interval

    @property
    def solid_height(self) -> float:
        """The gap at a relative density of 1."""
        return self.count * 4 / 3 * PARTICLE_RADIUS**3 / self.die_radius**2

    def density(self, point: int) -> float:
        return self.solid_height / self.gap(point)


@dataclass(frozen=True)
class Case:
    """One loading, and the branches that leave it."""

    bed: Bed
    material: int
    seed: int
    numerics: str
    points: tuple[int, ...]

    @property
    def name(self) -> str:
        variation = "" if self.numerics == STANDARD else f"-{self.numerics}"
        return f"material{self.material}-bed{self.seed}{variation}"

    @property
    def is_illustrated(self) -> bool:
        return self.seed == 1 and self.numerics == STANDARD

    @property
    def branch_snapshots(self) -> tuple[int, ...]:
        return HISTOGRAM_POINTS if self.is_illustrated else FABRIC_POINTS

    @property
    def loading_snapshots(self) -> tuple[int, ...]:
        return self.branch_snapshots + (PICTURE_POINTS if self.is_illustrated else ())


def list_cases(
    bed: Bed, materials: list[int], beds: int, points: list[int], variations: list[str]
) -> list[Case]:
    """The variations repeat the first bed of the first material, at a few of its points."""
    chosen = tuple(sorted(set(points)))
    cases = [
        Case(bed, material, seed, STANDARD, chosen)
        for material in sorted(set(materials))
        for seed in range(1, beds + 1)
    ]
    checked = tuple(point for point in chosen if point in CHECK_POINTS) or chosen[-1:]
    names = [name for name in VARIATIONS if name in variations]
    return cases + [Case(bed, min(materials), 1, name, checked) for name in names]
