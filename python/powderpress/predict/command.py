"""The `powderpress predict` command."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from powderpress.checks import number_in
from powderpress.errors import UserError
from powderpress.tables.options import SIZES_PREFIX, ReadOptions, add_read_options
from powderpress.units import KN, MG, MM, MPA, PERCENT

if TYPE_CHECKING:
    from powderpress.predict.blend import Ingredient

_FIT = "FIT_DIR[:MASS_FRACTION]"
_SAME_NAMES = (
    *("mass", "diameter", "pressures", "forces", "strengths", "cup_depth", "precompression"),
    *("die_friction", "accuracy", "particles", "beds", "ranks", "jobs"),
)


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "predict",
        help="predict tablets of calibrated powders",
        description="Predict a round tablet's density, thickness, strength and ejection force, "
        "from one or more fits of powderpress calibrate.",
        epilog="An ambiguous sieve table takes the options of powderpress sieve, as --sizes-unit, "
        "--sizes-column and so on.",
    )
    add = parser.add_argument
    add("fits", nargs="*", metavar=_FIT, help="the powders; one may leave its fraction open")
    add("--blend", nargs="+", action="append", default=[], metavar=_FIT, help="another to compare")
    add("--mass", required=True, type=number_in(1, 1e7, "mg", MG), metavar="MG", help="of a tablet")
    diameter = number_in(0.1, 500, "mm", MM)
    add("--diameter", required=True, type=diameter, metavar="MM", help="of the die")
    add("--out", required=True, type=Path, metavar="DIR", help="finished runs in it are reused")
    _add_goals(parser.add_mutually_exclusive_group(required=True).add_argument)
    _add_press(parser.add_argument_group("press and powder").add_argument)
    _add_effort(parser.add_argument_group("effort").add_argument)
    add_read_options(parser, SIZES_PREFIX)
    parser.set_defaults(run=run)


def _add_goals(add: Any) -> None:
    for name, low, high, unit, size, text in (
        ("pressure", 0.1, 5000, "MPa", MPA, "of the main compression"),
        ("force", 0.001, 1e5, "kN", KN, "of the main compression"),
        ("strength", 0.001, 1000, "MPa", MPA, "a tensile strength to find the force for"),
    ):
        number = number_in(low, high, unit, size, is_listed=True)
        add(f"--{name}", dest=f"{name}s", nargs="+", type=number, metavar=unit.upper(), help=text)


def _add_press(add: Any) -> None:
    depth = number_in(0, 100, "mm", MM)
    add("--cup-depth", type=depth, metavar="MM", help="of two concave punches (default: flat)")
    add("--precompression", type=number_in(0, 1e5, "kN", KN), metavar="KN", help="default: none")
    add("--die-friction", type=number_in(0, 1), metavar="MU", help="default: the fit's")
    repeated = {"action": "append", "default": []}
    sizes = "D50 or D10/D50/D90 in um, or a sieve table (default: the fit's)"
    add("--sizes", metavar="[FIT_DIR=]SIZES", help=sizes, **repeated)
    add("--true-density", metavar="[FIT_DIR=]G_PER_CM3", help="for a fit that has none", **repeated)


def _add_effort(add: Any) -> None:
    accuracy = "of the simulated strength, as a standard deviation (default: 5)"
    add("--accuracy", type=number_in(0.5, 30, "%", PERCENT), metavar="PERCENT", help=accuracy)
    add("--particles", type=int, metavar="N", help="up to the real number (default: to suit)")
    add("--beds", type=int, metavar="N", help="at each pressure (default: to suit)")
    add("--ranks", type=int, metavar="N", help="MPI ranks for each run (default: to suit)")
    add("--jobs", type=int, metavar="N", help="runs at once (default: to fill all cores)")


def run(arguments: argparse.Namespace) -> None:
    from powderpress.predict.blend import Ingredient
    from powderpress.predict.request import Request
    from powderpress.tablets.sizes import Sizes

    lists = ([arguments.fits] if arguments.fits else []) + arguments.blend
    blends = [[Ingredient.parse(text) for text in texts] for texts in lists]
    options = ReadOptions.from_arguments(arguments, SIZES_PREFIX)
    blends = _overridden(blends, "sizes", arguments.sizes, partial(Sizes.parse, options=options))
    blends = _overridden(blends, "true_density", arguments.true_density, _true_density)
    given = {name: getattr(arguments, name) for name in _SAME_NAMES}
    request = Request(blends, **{name: value for name, value in given.items() if value is not None})
    print(request.run(arguments.out).summary())
    print(f"Wrote {arguments.out / 'prediction.csv'} and {arguments.out / 'report.html'}")


def _true_density(text: str) -> float:
    try:
        return number_in(0.3, 25, "g/cm3", 1e3)(text)
    except argparse.ArgumentTypeError as error:
        raise UserError(f"--true-density: {error}") from None


def _overridden(
    blends: list[list["Ingredient"]],
    field: str,
    settings: Sequence[str],
    parse: Callable[[str], Any],
) -> list[list["Ingredient"]]:
    folders = {each.fit.folder.resolve() for blend in blends for each in blend}
    for setting in settings:
        name, _, text = setting.rpartition("=")
        chosen = {Path(name).resolve()} & folders if name else folders
        if len(chosen) != 1:
            flag = "--" + field.replace("_", "-")
            raise UserError(
                f"{flag} {setting}: name one of the fits before it, as in FIT_DIR={text}"
            )
        change = {field: parse(text)}
        blends = [
            [replace(each, **change) if each.fit.folder.resolve() in chosen else each for each in b]
            for b in blends
        ]
    return blends
