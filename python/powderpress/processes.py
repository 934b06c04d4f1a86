"""Waits for a program in such a way that nothing of it outlives an interruption."""

import subprocess
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event
from typing import TypeVar

_Item = TypeVar("_Item")

_GLANCE = 0.1  # seconds between looks at `stop`
_GRACE = 2  # seconds for a launcher to end its ranks on other machines


def next_of(queue: SimpleQueue[_Item]) -> _Item:
    """An endless wait would miss a signal that another thread took, and this holds no lock."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=_GLANCE)


def output_of(process: subprocess.Popen[str], stop: Event | None = None) -> str:
    """Signals reach only the main thread, so in another it is `stop` that interrupts."""
    try:
        while not (stop and stop.is_set()):
            with suppress(subprocess.TimeoutExpired):
                return process.communicate(timeout=_GLANCE)[0]
        raise CancelledError
    except BaseException:
        _end_with_descendants(process)
        raise


def _end_with_descendants(process: subprocess.Popen[str]) -> None:
    """A process group would not do: ranks leave it, and a terminal's signals would miss it."""
    import psutil

    family = []
    with suppress(psutil.Error):
        if process.poll() is None:
            parent = psutil.Process(process.pid)
            family = [parent, *parent.children(recursive=True)]
    for member in family:
        with suppress(psutil.Error):
            member.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.communicate(timeout=_GRACE)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
