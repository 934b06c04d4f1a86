"""Calibrated powders, mixed by mass."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from powderpress.errors import UserError
from powderpress.fit_file import Fit
from powderpress.tablets.design import Material
from powderpress.tablets.effort import USUAL_EXCESS_WALL
from powderpress.tablets.sizes import Sizes

_SUM_TOLERANCE = 0.011  # 0.33 three times is meant as thirds


@dataclass(frozen=True)
class Ingredient:
    """`sizes` and `true_density` take the place of the fit's."""

    fit: Fit
    fraction: float | None = None  # of the mass; one ingredient may leave it open, to take the rest
    sizes: Sizes | None = None
    true_density: float | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """FIT_DIR, FIT_DIR:0.3 or FIT_DIR:30%."""
        folder, colon, share = text.rpartition(":")
        if not colon or Path(text).exists():
            return cls(Fit.read(text))
        try:
            number = float(share.removesuffix("%").replace(",", "."))
        except ValueError:
            raise UserError(f"in '{text}', '{share}' is no fraction of the mass") from None
        return cls(Fit.read(folder), number / 100 if share.endswith("%") else number)

    @property
    def material(self) -> Material:
        density = self.true_density or self.fit.true_density
        if density is None:
            raise UserError(
                f"the fit in {self.fit.folder} does not hold its powder's true density; give "
                f"--true-density {self.fit.folder}=G_PER_CM3"
            )
        fit = self.fit
        return Material(fit.parameters, density, self.sizes or fit.sizes, fit.wall_slopes, fit.test)


@dataclass(frozen=True)
class Blend:
    parts: tuple[tuple[Ingredient, float], ...]  # with positive fractions, which add up to 1

    @classmethod
    def of(cls, ingredients: Sequence[Ingredient]) -> Self:
        given = [each.fraction for each in ingredients if each.fraction is not None]
        if len(given) < len(ingredients) - 1:
            raise UserError(
                "give the powders of a blend their fractions of the mass, as in FIT:0.3"
            )
        if not all(0 <= fraction <= 1 for fraction in given):
            raise UserError("a fraction of the mass must be from 0 to 1, or have a % behind it")
        rest = max(1 - sum(given), 0)
        fractions = [rest if each.fraction is None else each.fraction for each in ingredients]
        if abs(sum(fractions) - 1) > _SUM_TOLERANCE:
            raise UserError(f"the fractions of the mass add up to {sum(fractions):g}, not to 1")
        parts = zip(ingredients, fractions, strict=True)
        return cls(tuple((each, share / sum(fractions)) for each, share in parts if share > 1e-9))

    def fits(self) -> Iterator[Fit]:
        return (each.fit for each, _ in self.parts)

    @property
    def die_friction(self) -> float:
        return sum(fraction * each.fit.die_friction for each, fraction in self.parts)

    @property
    def excess_wall(self) -> float:
        """Of the specimens that its powders were fitted with."""
        return sum(
            fraction * (each.fit.excess_wall if each.fit.wall_slopes else USUAL_EXCESS_WALL)
            for each, fraction in self.parts
        )

    @property
    def pressure_range(self) -> tuple[float, float]:
        """That some powder of the blend was measured over."""
        ranges = [fit.strength_range or fit.pressure_range for fit in self.fits()]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def describe(self, names: Mapping[Path, str]) -> str:
        if len(self.parts) == 1:
            return names[self.parts[0][0].fit.folder]
        return " + ".join(
            f"{100 * share:.3g} % {names[each.fit.folder]}" for each, share in self.parts
        )


def names_of(blends: Sequence[Blend]) -> dict[Path, str]:
    """By folder: its own name, or its path as given where two have the same."""
    fits = {fit.folder: fit.name for blend in blends for fit in blend.fits()}
    is_clear = len(set(fits.values())) == len({folder.resolve() for folder in fits})
    return fits if is_clear else {folder: str(folder) for folder in fits}
