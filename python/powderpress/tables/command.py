"""The `powderpress sieve` command."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

from powderpress.checks import number_in
from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions, add_read_options
from powderpress.units import UM


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sieve",
        help="turn a size analysis into sizes for fill/epb",
        description="Read an analysis by sieves, laser diffraction or images, and write "
        "a LAMMPS variable that gives fill/epb its sizes, in metres.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument(
        "--out", type=Path, metavar="FILE.lmp", help="the file for a deck to include"
    )
    action.add_argument("--check", action="store_true", help="only print the size classes")
    parser.add_argument("--name", default="sieve", help="of the variable (default: sieve)")
    size: dict[str, Any] = {"type": number_in(1e-3, 1e6, "um", UM), "metavar": "UM"}
    parser.add_argument("--finest", help="size (default: for a pan, half the last sieve)", **size)
    parser.add_argument("--coarsest", help="size (default: 1.41 times the top sieve)", **size)
    add_read_options(parser)
    parser.set_defaults(run=run)


def as_comment(text: str) -> str:
    """A deck's comment line. LAMMPS acts on some characters even there, and wants ASCII."""
    return "# " + re.sub(r'[^ -~]|["&$]', "_", text) + "\n"


def run(arguments: argparse.Namespace) -> None:
    from powderpress.tables.sieve import read_sieves

    if not re.fullmatch(r"\w+", arguments.name, re.ASCII):
        raise UserError(f"--name is '{arguments.name}' but must be letters, digits and _")
    options = ReadOptions.from_arguments(arguments)
    classes = read_sieves(arguments.file, options, arguments.finest, arguments.coarsest)
    print(classes.account, file=sys.stderr)
    print("from_um,to_um,mass_percent")
    for low, high, part in zip(classes.edges, classes.edges[1:], classes.fractions, strict=False):
        print(f"{low / UM:.6g},{high / UM:.6g},{100 * part:.6g}")
    for note in classes.notes:
        print(note)
    if arguments.out is None:
        return
    if arguments.out.exists() and arguments.out.samefile(arguments.file):
        raise UserError(f"--out is {arguments.out}, which would overwrite the table")
    comments = [f"Sizes in metres, from {arguments.file.name}.", *classes.notes]
    line = f'variable {arguments.name} string "{classes.as_arguments()}"\n'
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    arguments.out.write_text("".join(map(as_comment, comments)) + line, encoding="ascii")
    print(f"Wrote {arguments.out}: include it, and give fill/epb ${{{arguments.name}}} as sizes.")
