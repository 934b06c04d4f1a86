"""The options of `powderpress network`."""

from __future__ import annotations

import argparse
from pathlib import Path


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "network",
        help="write a run's force network as a file that OVITO opens",
        description="Write each snapshot's particles and contacts as a frame of one GSD file.",
    )
    parser.add_argument(
        "folder", metavar="RUN_DIR", type=Path, help="a folder written by fix record/epb"
    )
    parser.add_argument(
        "--out", metavar="FILE", type=Path, help="where to write (default: RUN_DIR/network.gsd)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from powderpress.network.frames import write_network
    from powderpress.run import Run

    path = options.out or options.folder / "network.gsd"
    recorded = Run.read(options.folder)
    written = write_network(recorded, path)
    for snapshot in recorded.snapshots:
        if not snapshot.has_dumps:
            print(f"Left out: step {snapshot.step}, whose dumps are missing")
    print(f"Wrote {path}, with {written} frames")
