"""The `powderpress` command."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from powderpress import __version__
from powderpress.errors import UserError

# Each has a module `command` with register(subparsers). To keep --help quick, those modules import
# NumPy, SciPy and Matplotlib only when their command runs.
COMMAND_PACKAGES = ("solver", "report", "network", "study", "calibrate", "predict", "tables")

USER_ERROR = 2
INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="powderpress",
        description="Run decks and report on them, calibrate powders, and predict tablets.",
    )
    parser.add_argument("--version", action="version", version=f"powderpress {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for package in COMMAND_PACKAGES:
        importlib.import_module(f"powderpress.{package}.command").register(subparsers)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        options.run(options)
    except (UserError, OSError) as error:
        print(f"powderpress: {error}", file=sys.stderr)
        return USER_ERROR
    except KeyboardInterrupt:
        print("powderpress: interrupted", file=sys.stderr)
        return INTERRUPTED
    return 0
