"""The options of `powderpress report`."""

from __future__ import annotations

import argparse
from pathlib import Path


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "report",
        help="turn a run, or a series of pressures, into a page of figures and tables",
        description="Write report.html, with its figures and CSV tables beside it.",
    )
    parser.add_argument(
        "folders",
        metavar="RUN_DIR",
        type=Path,
        nargs="+",
        help="a folder written by fix record/epb; several, or a folder of them, make a series",
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="where to write (default: RUN_DIR/report)"
    )
    for law in ("Heckel", "Kawakita"):
        parser.add_argument(
            f"--{law.lower()}-window",
            metavar=("LOW", "HIGH"),
            type=float,
            nargs=2,
            help=f"the punch pressures, in MPa, between which to fit {law}'s equation",
        )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from powderpress.report.pages import Windows, write_report

    windows = Windows(options.heckel_window, options.kawakita_window)
    page = write_report(options.folders, options.out or options.folders[0] / "report", windows)
    for line in page.missing:
        print(f"Left out: {line}")
    print(f"Wrote {page.folder / 'report.html'}")
