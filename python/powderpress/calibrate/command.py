"""The `powderpress calibrate` command."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from powderpress.errors import UserError
from powderpress.tables.command import number_in
from powderpress.tables.options import ReadOptions, add_read_options
from powderpress.units import GPA, MG, MM, MPA, UM

if TYPE_CHECKING:
    from powderpress.calibrate.data import PressData
    from powderpress.tables.press import Tablet

_LEAST = {"particles": 200, "beds": 2, "jobs": 1}
_REPORT_TABLES = ("parameters", "errors", "pressure", "recovery", "strength")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="fit a powder's parameters to press data",
        description="Fit kappa and m to pressure against density, E to unloading or recovery, and "
        "KIc to tablet strengths, by simulating small beds. Tables are CSV, TSV or xlsx.",
        epilog="The options for an ambiguous table have twins for the other two tables: "
        "--strength-unit, --recovery-sheet and so on.",
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="pressure and density, or force and thickness")
    density = number_in(0.3, 25, "g/cm3", 1e3)
    add("--true-density", required=True, type=density, metavar="G_PER_CM3", help="of the solid")
    add("--out", type=Path, metavar="DIR", help="for the results; finished runs in it are reused")
    add("--check", action="store_true", help="only print the tables as they are understood")
    add("--strength", type=Path, metavar="FILE", help="strengths or breaking forces of tablets")
    add("--recovery", type=Path, metavar="FILE", help="axial recovery in the die")
    window = {"nargs": 2, "type": number_in(0.5, 0.995), "metavar": ("LOW", "HIGH")}
    add("--window", help="the relative densities to fit (default: about 0.7 to 0.9)", **window)
    _add_known_values(parser.add_argument_group("what you know").add_argument)
    add = parser.add_argument_group("effort").add_argument
    add("--particles", type=int, default=400, metavar="N", help="in a bed (default: 400)")
    add("--beds", type=int, default=3, metavar="N", help="to average over (default: 3)")
    add("--jobs", type=int, default=_cores(), metavar="N", help="runs at once (default: all cores)")
    for prefix in ("", "strength-", "recovery-"):
        add_read_options(parser, prefix)
    parser.set_defaults(run=run)


def _add_known_values(add: Any) -> None:
    add("--diameter", type=number_in(0.1, 500, "mm", MM), metavar="MM", help="of the die")
    add("--mass", type=number_in(1, 1e7, "mg", MG), metavar="MG", help="of a tablet")
    add("--particle-size", type=number_in(1, 1e4, "um", UM), metavar="UM", help="default: 440")
    add("--mu", type=number_in(0, 2), help="friction between particles (default: 0)")
    add("--poisson-ratio", type=number_in(0, 0.5), metavar="NU", help="default: 0.25")
    add("--m", type=number_in(1, 20), help="fixes the hardening exponent")
    add("--youngs-modulus", type=number_in(0.01, 1500, "GPa", GPA), metavar="GPA", help="fixes E")
    toughness = number_in(0, 200, "MPa m^0.5", MPA)
    add("--toughness", type=toughness, metavar="MPA_SQRT_M", help="fixes KIc")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(arguments: argparse.Namespace) -> None:
    _check(arguments)
    data, tablet = _read(arguments)
    if arguments.check:
        print(data.as_text())
        for note in data.notes:
            print(f"Note: {note}", file=sys.stderr)
    else:
        _calibrate(arguments, data, tablet)


def _check(arguments: argparse.Namespace) -> None:
    if arguments.out is None and not arguments.check:
        raise UserError("give --out DIR for the results, or --check to only read the tables")
    for name, least in _LEAST.items():
        if getattr(arguments, name) < least:
            raise UserError(f"--{name} is {getattr(arguments, name)} but must be at least {least}")
    if arguments.window and arguments.window[0] >= arguments.window[1]:
        raise UserError("--window is {:g} {:g} but must rise".format(*arguments.window))
    if arguments.check:
        return
    written = {(arguments.out / f"{name}.csv").resolve() for name in _REPORT_TABLES}
    for table in (arguments.file, arguments.strength, arguments.recovery):
        if table and table.resolve() in written:
            raise UserError(f"the report would overwrite {table}; choose another --out")


def _read(arguments: argparse.Namespace) -> tuple["PressData", "Tablet"]:
    from powderpress.calibrate.data import PressData
    from powderpress.tables.press import Tablet, read_compaction, read_recovery, read_strength

    def options(prefix: str = "") -> ReadOptions:
        return ReadOptions.from_arguments(arguments, prefix)

    given = Tablet(arguments.true_density, arguments.mass, arguments.diameter)
    compaction = read_compaction(arguments.file, given, options())
    recovery, strength = compaction.recovery, None
    if arguments.recovery:
        recovery = read_recovery(arguments.recovery, given, options("recovery-"))
    if arguments.strength:
        strength = read_strength(arguments.strength, given, options("strength-"))
    return PressData.of(compaction.pressure, recovery, strength), compaction.tablet


def _calibrate(arguments: argparse.Namespace, data: "PressData", tablet: "Tablet") -> None:
    from powderpress.calibrate.calibration import Given, calibrate
    from powderpress.calibrate.report import write_report
    from powderpress.calibrate.results import Results
    from powderpress.calibrate.rig import Geometry, Rig
    from powderpress.calibrate.simulator import Simulator

    given = Given(
        E=arguments.youngs_modulus,
        nu=arguments.poisson_ratio,
        m=arguments.m,
        KIc=arguments.toughness,
        mu=arguments.mu,
        window=arguments.window and tuple(arguments.window),
    )
    simulator = Simulator(arguments.out / "runs", arguments.jobs)
    geometry = Geometry.of(tablet, arguments.particle_size)
    rig = Rig(simulator, geometry, arguments.particles, range(1, arguments.beds + 1))
    results = Results(calibrate(data, given, rig))
    results.write(arguments.out)
    report = write_report(results, arguments.out)
    print(results.summary())
    print(f"Wrote {arguments.out / 'pair_coeff.lmp'}, {arguments.out / 'fit.json'} and {report}")
