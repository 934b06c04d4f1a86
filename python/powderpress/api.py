"""Calibration and prediction for programs. All is in SI; see docs/python.md."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from powderpress.calibrate.request import Request as CalibrationRequest
from powderpress.errors import UserError
from powderpress.fit_file import Fit
from powderpress.predict.blend import Ingredient
from powderpress.predict.prediction import Prediction
from powderpress.predict.request import Request as PredictionRequest
from powderpress.tables.options import ReadOptions
from powderpress.tablets.sizes import Sizes

__all__ = [
    "Fit",
    "Ingredient",
    "Prediction",
    "ReadOptions",
    "Sizes",
    "UserError",
    "calibrate",
    "compare",
    "predict",
]

Place = str | PathLike[str]
Powder = Fit | Place
Recipe = Powder | Mapping[Powder, float] | Sequence[Ingredient]


def calibrate(table: Place, out: Place, *, true_density: float, **options: Any) -> Fit:
    """Does what `powderpress calibrate` does, and returns the fit that it wrote to `out`."""
    tables = {name: Path(options[name]) for name in ("strength", "recovery") if options.get(name)}
    CalibrationRequest(Path(table), true_density, **options | tables).run(Path(out))
    return Fit.read(Path(out))


def predict(
    recipe: Recipe, out: Place, *, mass: float, diameter: float, **options: Any
) -> Prediction:
    """Does what `powderpress predict` does, for one powder or one blend."""
    return compare([recipe], out, mass=mass, diameter=diameter, **options)


def compare(
    recipes: Sequence[Recipe], out: Place, *, mass: float, diameter: float, **options: Any
) -> Prediction:
    """The same for several blends, on one page."""
    blends = [_ingredients(recipe) for recipe in recipes]
    return PredictionRequest(blends, mass, diameter, **options).run(Path(out))


def _ingredients(recipe: Recipe) -> Sequence[Ingredient]:
    if isinstance(recipe, Fit | str | PathLike):
        return [Ingredient(_fit(recipe))]
    if isinstance(recipe, Mapping):
        return [Ingredient(_fit(powder), fraction) for powder, fraction in recipe.items()]
    return recipe


def _fit(powder: Powder) -> Fit:
    return powder if isinstance(powder, Fit) else Fit.read(Path(powder))
