"""The `powderpress` command."""

import argparse
import importlib
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from powderpress import __version__
from powderpress.errors import UserError

# Each has a module `command` with register(subparsers). To keep --help quick, those modules import
# NumPy, SciPy and Matplotlib only when their command runs.
COMMAND_PACKAGES = ("solver", "report", "network", "study", "calibrate", "predict", "tables")

USER_ERROR = 2
_BY_SIGNAL = 128  # and its number, as a shell gives it
INTERRUPTED = _BY_SIGNAL + signal.SIGINT


class _Terminated(BaseException):
    """Its argument is the signal."""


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
        with _unwinding_on(signal.SIGTERM, signal.SIGHUP):
            options.run(options)
    except (UserError, OSError) as error:
        print(f"powderpress: {error}", file=sys.stderr)
        return USER_ERROR
    except KeyboardInterrupt:
        print("powderpress: interrupted", file=sys.stderr)
        return INTERRUPTED
    except _Terminated as ending:
        print("powderpress: terminated", file=sys.stderr)
        return _BY_SIGNAL + int(ending.args[0])
    return 0


@contextmanager
def _unwinding_on(*signals: signal.Signals) -> Iterator[None]:
    """These would end Python on the spot, and leave its simulations running."""

    def unwind(number: int, _: object) -> None:
        raise _Terminated(number)

    may_handle = threading.current_thread() is threading.main_thread()
    fatal = [each for each in signals if may_handle and signal.getsignal(each) == signal.SIG_DFL]
    for each in fatal:
        signal.signal(each, unwind)
    try:
        yield
    finally:
        for each in fatal:
            signal.signal(each, signal.SIG_DFL)
