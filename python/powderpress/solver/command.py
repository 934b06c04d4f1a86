"""The commands `run`, `example` and `info`."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from powderpress.errors import UserError
from powderpress.host import find_host

_RANKS = ("-n", "-np")


def register(subparsers: Any) -> None:
    # LAMMPS's options must reach it unparsed, so this parser is left with no options at all.
    parser = subparsers.add_parser(
        "run",
        help="run LAMMPS with the plugin loaded",
        usage="powderpress run [-n RANKS] -in DECK [LAMMPS_OPTION ...]",
        description="Run LAMMPS with the plugin loaded. All options but -n, the number of MPI "
        "ranks, are LAMMPS's own; -help lists them.",
        prefix_chars="\0",
        add_help=False,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.set_defaults(run=run, show_help=parser.print_help)

    parser = subparsers.add_parser(
        "example",
        help="copy an example into a folder of your own",
        description="Copy an example with all that it needs. Without a name, list them.",
    )
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new folder (default: NAME)")
    parser.set_defaults(run=example)

    text = "print the versions, the host, the vector instructions and the plugin's path"
    subparsers.add_parser("info", help=text, description=text.capitalize()).set_defaults(run=info)


def run(arguments: argparse.Namespace) -> None:
    """LAMMPS takes the place of this process, and so gets its signals and gives its status."""
    if arguments.words in ([], ["-h"], ["--help"]):
        arguments.show_help()
        return
    ranks, options = _split_ranks(arguments.words)
    start, environment = find_host().launch(ranks)
    sys.stdout.flush()
    os.execve(start[0], [*start, *options], environment)


def _split_ranks(words: list[str]) -> tuple[int, list[str]]:
    at = next((k for k, word in enumerate(words) if word in _RANKS), None)
    if at is None:
        return 1, words
    count = "".join(words[at + 1 : at + 2])
    if not (count.isdecimal() and int(count) > 0):
        raise UserError(f"{words[at]} needs a number of ranks, from 1 up")
    return int(count), words[:at] + words[at + 2 :]


def example(arguments: argparse.Namespace) -> None:
    from powderpress.solver import examples

    if arguments.name is None:
        for name, title in examples.titles().items():
            print(f"{name:15}{title}")
        return
    out = arguments.out or Path(arguments.name)
    examples.copy(arguments.name, out)
    print(f"Wrote {out}; its README.md says how to run it.")


def info(_: argparse.Namespace) -> None:
    from powderpress.solver.description import describe

    for label, value in describe():
        print(f"{label:21}{value}", flush=True)
