"""The `powderpress calibrate` command."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from powderpress.checks import number_in
from powderpress.errors import UserError
from powderpress.tables.options import SIZES_PREFIX, ReadOptions, add_read_options
from powderpress.units import GPA, KN, MG, MM, MPA, UM

if TYPE_CHECKING:
    from powderpress.calibrate.request import Request

_GIVEN_BY = {
    "E": "youngs_modulus",
    "nu": "poisson_ratio",
    "m": "m",
    "KIc": "toughness",
    "mu": "mu",
    "die_mu": "die_friction",
}


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="fit a powder's parameters to press data",
        description="Fit a powder's parameters to its densities, recoveries and strengths, by "
        "simulating small beds. Give a real powder --pores or --measured ejected. Tables are text, "
        ".xlsx, .xls or .ods.",
        epilog="The options for an ambiguous table have twins for the other tables: "
        "--strength-unit, --recovery-sheet, --sizes-column and so on.",
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="pressure and density, or force and thickness")
    density = number_in(0.3, 25, "g/cm3", 1e3)
    add("--true-density", required=True, type=density, metavar="G_PER_CM3", help="of the solid")
    add("--out", type=Path, metavar="DIR", help="for the results; finished runs in it are reused")
    add("--check", action="store_true", help="only print the tables as they are understood")
    add("--pores", action="store_true", help="fit the model with pores, to all the data")
    where = "where FILE's sizes and densities were measured; ejected implies --pores"
    add("--measured", choices=("in-die", "ejected"), help=where)
    add("--strength", type=Path, metavar="FILE", help="strengths or breaking forces of tablets")
    add("--recovery", type=Path, metavar="FILE", help="axial recovery in the die")
    window = {"nargs": 2, "type": number_in(0.5, 0.995), "metavar": ("LOW", "HIGH")}
    add("--window", help="without pores: the densities to fit (default: 0.7 to 0.9)", **window)
    test = "with pores: how simulated tablets are broken (default: pull)"
    add("--test", choices=("pull", "crush"), help=test)
    _add_known_values(parser.add_argument_group("what you know"))
    _add_press(parser.add_argument_group("for thicknesses or a stroke as the press recorded them"))
    add = parser.add_argument_group("effort").add_argument
    add("--particles", type=int, metavar="N", help="in a simulated tablet (default: to suit)")
    add("--beds", type=int, default=3, metavar="N", help="to average over (default: 3)")
    add("--jobs", type=int, metavar="N", help="runs at once (default: all cores)")
    for prefix in ("", "strength-", "recovery-", SIZES_PREFIX):
        add_read_options(parser, prefix)
    parser.set_defaults(run=run)


def _add_known_values(group: Any) -> None:
    add = group.add_argument
    add("--diameter", type=number_in(0.1, 500, "mm", MM), metavar="MM", help="of the die")
    add("--mass", type=number_in(1, 1e7, "mg", MG), metavar="MG", help="of a tablet")
    either = group.add_mutually_exclusive_group().add_argument
    size = number_in(1, 1e4, "um", UM)
    either("--particle-size", type=size, metavar="UM", help="default: 440; with pores, 100")
    either("--sizes", help="with pores: D10/D50/D90 in um, or a sieve table")
    add("--mu", type=number_in(0, 2), help="friction between particles (default: 0; pores, 0.5)")
    add("--die-friction", type=number_in(0, 1), metavar="MU", help="with pores (default: 0.1)")
    ratio = number_in(0, 0.5)
    add("--poisson-ratio", type=ratio, metavar="NU", help="default: 0.25; with pores, 0.3")
    add("--m", type=number_in(1, 20), help="fixes the hardening exponent")
    add("--youngs-modulus", type=number_in(0.01, 1500, "GPa", GPA), metavar="GPA", help="fixes E")
    toughness = number_in(0, 200, "MPa m^0.5", MPA)
    add("--toughness", type=toughness, metavar="MPA_SQRT_M", help="fixes KIc")


def _add_press(group: Any) -> None:
    compliance = number_in(0, 1000, "um/kN", UM / KN)
    text = "by how much the press gives way under load (default: 0)"
    group.add_argument("--compliance", type=compliance, metavar="UM_PER_KN", help=text)
    either = group.add_mutually_exclusive_group().add_argument
    gap: dict[str, Any] = {"type": number_in(0.01, 1000, "mm", MM), "metavar": "MM"}
    either("--initial-gap", help="for a displacement: the punches' gap in the first row", **gap)
    either("--peak-gap", help="or the powder's thickness under the highest load", **gap)


def run(arguments: argparse.Namespace) -> None:
    out = arguments.out
    if out is None and not arguments.check:
        raise UserError("give --out DIR for the results, or --check to only read the tables")
    request = _request(arguments)
    data = request.check()
    print(*data.accounts, sep="\n", file=sys.stderr if arguments.check else sys.stdout, flush=True)
    if arguments.check:
        print(data.as_text())
        for note in (*data.notes, *data.warnings, *(request.sizes.notes if request.sizes else ())):
            print(f"Note: {note}", file=sys.stderr)
    else:
        print(request.run(out))
        print(f"Wrote {out / 'pair_coeff.lmp'}, {out / 'fit.json'} and {out / 'report.html'}")


def _request(arguments: argparse.Namespace) -> "Request":
    from powderpress.calibrate.request import Request
    from powderpress.tablets.sizes import Sizes

    given = {name: getattr(arguments, option) for name, option in _GIVEN_BY.items()}
    prefixes = {"table": "", "strength": "strength-", "recovery": "recovery-"}
    sizes = Sizes.equal(arguments.particle_size) if arguments.particle_size else None
    of_sizes = ReadOptions.from_arguments(arguments, SIZES_PREFIX)
    same = ("strength", "recovery", "pores", "measured", "diameter", "mass", "particles", "beds")
    return Request(
        arguments.file,
        arguments.true_density,
        sizes=Sizes.parse(arguments.sizes, of_sizes) if arguments.sizes else sizes,
        given={name: value for name, value in given.items() if value is not None},
        window=arguments.window and tuple(arguments.window),
        read_options={k: ReadOptions.from_arguments(arguments, v) for k, v in prefixes.items()},
        **{name: getattr(arguments, name) for name in (*same, "jobs", "test")},
    )
