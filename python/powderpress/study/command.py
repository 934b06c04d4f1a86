"""The options of `powderpress study`."""

from __future__ import annotations

import argparse
from pathlib import Path

from powderpress.errors import UserError
from powderpress.study import design

FEWEST_PARTICLES = 50


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "study",
        help="repeat the die compaction study of Gonzalez (2019)",
        description="Press, unload and eject the paper's beds in LAMMPS, and compare the results "
        "with the paper's. Runs that have finished in DIR are reused.",
    )
    add = parser.add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="for the runs and the page")
    for name, metavar, kind, choices, what in (
        ("materials", "M", int, list(design.MATERIALS), "the paper's materials, 1 and 2"),
        ("points", "P", int, list(design.POINTS), "unloading points, 1 (loosest) to 12"),
    ):
        text = f"{what} (default: all)"
        add(f"--{name}", metavar=metavar, type=kind, nargs="+", choices=choices, help=text)
    add(
        "--variations",
        nargs="*",
        choices=design.VARIATIONS,
        default=design.VARIATIONS,
        help="of load step and tolerance (default: all; the bare option gives none)",
    )
    for name, default, what in (
        ("beds", 3, "deposited beds of each material"),
        ("particles", design.PAPER_COUNT, "particles in a bed; the die is scaled to suit"),
        ("ranks", 1, "MPI ranks for each run"),
    ):
        add(
            f"--{name}", metavar="N", type=int, default=default, help=f"{what} (default: {default})"
        )
    add("--no-report", action="store_true", help="only run the simulations")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from powderpress.study.simulate import Workspace

    for name, least in (("beds", 1), ("particles", FEWEST_PARTICLES), ("ranks", 1)):
        if getattr(options, name) < least:
            raise UserError(f"--{name} is {getattr(options, name)} but must be at least {least}")
    cases = design.list_cases(
        design.Bed(options.particles),
        options.materials or list(design.MATERIALS),
        options.beds,
        options.points or list(design.POINTS),
        options.variations,
    )
    workspace = Workspace(options.out, options.ranks)
    for case in cases:
        workspace.simulate(case)
    if not options.no_report:
        from powderpress.study.page import write_study

        print(f"Wrote {write_study(workspace, cases)}")
