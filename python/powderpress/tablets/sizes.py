"""A powder's distribution of particle sizes."""

from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Self

import numpy as np

from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve import read_sieves
from powderpress.units import UM

_CLASSES = 20
_SHARES = np.linspace(0, 1, _CLASSES + 1)
_TAIL = 0.01  # of the mass, beyond which a distribution is cut off
_RANGE = (1 * UM, 1e4 * UM)


@dataclass(frozen=True)
class Sizes:
    """Diameters in metres. Equal shares of the mass lie between each two."""

    edges: tuple[float, ...]

    @classmethod
    def equal(cls, diameter: float) -> Self:
        return cls((diameter, diameter))

    @classmethod
    def percentiles(cls, d10: float, d50: float, d90: float) -> Self:
        """Log-normal by mass, with its own width on each side of the median."""
        normal = NormalDist()
        scores = np.array([normal.inv_cdf(share) for share in _SHARES.clip(_TAIL, 1 - _TAIL)])
        widths = np.where(scores < 0, d50 / d10, d90 / d50)
        return cls._of(d50 * widths ** (scores / normal.inv_cdf(0.9)))

    @classmethod
    def of_sieves(cls, path: Path) -> Self:
        classes = read_sieves(path, ReadOptions())
        passing = np.concatenate([[0], np.cumsum(classes.fractions)]) / classes.fractions.sum()
        shares = _SHARES.clip(_TAIL, 1 - _TAIL)
        return cls._of(np.exp(np.interp(shares, passing, np.log(classes.edges))))

    @classmethod
    def parse(cls, text: str) -> Self:
        """D50 or D10/D50/D90 in micrometres, or the name of a sieve table."""
        try:
            numbers = [float(word.replace(",", ".")) * UM for word in text.split("/")]
        except ValueError:
            if Path(text).is_file():
                return cls.of_sieves(Path(text))
            numbers = []
        is_valid = all(_RANGE[0] <= each <= _RANGE[1] for each in numbers)
        if len(numbers) not in (1, 3) or not is_valid or numbers != sorted(numbers):
            raise UserError(
                f"the sizes '{text}' are neither D50 nor a rising D10/D50/D90, from 1 to 10000 um, "
                "nor the name of a sieve table"
            )
        return cls.equal(*numbers) if len(numbers) == 1 else cls.percentiles(*numbers)

    @classmethod
    def _of(cls, edges: Array) -> Self:
        return cls(tuple(map(float, edges)))

    @property
    def median(self) -> float:
        return float(np.median(self.edges))

    @property
    def are_equal(self) -> bool:
        return self.edges[-1] < 1.001 * self.edges[0]

    @property
    def classes(self) -> Array:
        """A diameter for each share of the mass."""
        edges = np.array(self.edges)
        return np.asarray(np.sqrt(edges[:-1] * edges[1:]))

    def moment(self, power: float) -> float:
        """The mean of the diameter to a power, by mass."""
        return float(np.mean(self.classes**power))

    @property
    def sauter(self) -> float:
        """The diameter of equal spheres with as much surface."""
        return 1 / self.moment(-1)

    def scaled(self, factor: float) -> Self:
        return self._of(factor * np.array(self.edges))

    def within(self, finest: float, coarsest: float) -> Self:
        return self._of(np.clip(self.edges, finest, coarsest))

    def as_arguments(self) -> str:
        """For fill/epb, whose openings must rise even where the classes are alike."""
        if self.are_equal:
            return f"diameter {self.median:.5g}"
        edges = np.array(self.edges) * (1 + 2e-4 * np.arange(len(self.edges)))
        return "sieve " + " 1 ".join(f"{edge:.5g}" for edge in edges)

    def __str__(self) -> str:
        if self.are_equal:
            return f"{self.median / UM:.3g} um"
        tenths = np.quantile(self.edges, [0.1, 0.5, 0.9]) / UM
        return "D10/D50/D90 of {:.3g}/{:.3g}/{:.3g} um".format(*tenths)
