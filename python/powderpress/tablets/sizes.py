"""A powder's distribution of particle sizes."""

import re
from argparse import ArgumentTypeError
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import NormalDist
from typing import Self

import numpy as np

from powderpress.checks import number_in
from powderpress.errors import UserError
from powderpress.run import Array
from powderpress.tables.options import SIZES_PREFIX, ReadOptions
from powderpress.tables.sieve import SIZE_RANGE, read_sieves
from powderpress.units import UM

_CLASSES = 20
_SHARES = np.linspace(0, 1, _CLASSES + 1)
_TAIL = 0.01  # of the mass, beyond which a distribution is cut off
_MICROMETRES = tuple(round(each / UM) for each in SIZE_RANGE)
_LIMITS = "from {} to {} um".format(*_MICROMETRES)
_OF_THE_ENDS = re.compile(r" \(--\w+ sets this\)|; --finest sets a limit")


@dataclass(frozen=True)
class Sizes:
    """Diameters in metres. Equal shares of the mass lie between each two."""

    edges: tuple[float, ...]
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)  # on reading its table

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
    def of_sieves(cls, path: Path, options: ReadOptions | None = None) -> Self:
        classes = read_sieves(path, options or ReadOptions(prefix=SIZES_PREFIX))
        tenths = classes.quantiles(np.array([0.1, 0.5, 0.9]))
        if not SIZE_RANGE[0] <= tenths[0] <= tenths[-1] <= SIZE_RANGE[1]:
            found = "/".join(f"{each / UM:.3g}" for each in tenths)
            raise UserError(f"{path} gives a D10/D50/D90 of {found} um, but each must be {_LIMITS}")
        entries = classes.account.entries() if classes.account else ()
        account = "; ".join(f"{what}: {where}" for what, where in entries) + "."
        # Only the command sieve has options for the ends of a distribution.
        notes = [_OF_THE_ENDS.sub("", note) for note in classes.notes]
        name = f"{path.name}: "
        sizes = cls._of(classes.quantiles(_SHARES.clip(_TAIL, 1 - _TAIL)))
        return replace(
            sizes, notes=tuple(name + each.removeprefix(name) for each in (account, *notes))
        )

    @classmethod
    def parse(cls, text: str, options: ReadOptions | None = None) -> Self:
        """D50 or D10/D50/D90 in micrometres, or the name of a sieve table."""
        words = text.split("/")
        number = number_in(_MICROMETRES[0], _MICROMETRES[1], "um", UM)
        numbers, reason = [], ""
        try:
            numbers = [number(word) for word in words]
        except ArgumentTypeError as error:
            if Path(text).is_file():
                return cls.of_sieves(Path(text), options)
            reason = f" ({error})" if "," in text else ""
        if len(numbers) not in (1, 3) or numbers != sorted(numbers):
            raise UserError(
                f"the sizes '{text}' are neither D50 nor a rising D10/D50/D90, {_LIMITS}, nor the "
                f"name of a sieve table{reason}"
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
