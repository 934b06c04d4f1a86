"""Runs a program in such a way that nothing of it outlives an interruption."""

import subprocess
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import psutil

_Item = TypeVar("_Item")
_Start = Callable[[], subprocess.Popen[str]]

_GLANCE = 0.1  # seconds between looks at `stop`
_GRACE = 2  # seconds for a launcher to end its ranks on other machines


def next_of(queue: SimpleQueue[_Item]) -> _Item:
    """An endless wait would miss a signal that another thread took, and this holds no lock."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=_GLANCE)


def run_to_end(start: _Start, stop: Event | None = None) -> subprocess.CompletedProcess[str]:
    """Signals reach only the main thread, so in another it is `stop` that interrupts.

    A thread of its own starts the program. In the main one, a signal could come between the birth
    of the process and its return from Popen, and nothing would then know of it.
    """
    interrupted = Event()

    def must_stop() -> bool:
        return interrupted.is_set() or (stop is not None and stop.is_set())

    finished: SimpleQueue[Future[subprocess.CompletedProcess[str]]] = SimpleQueue()
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(_watch, start, must_stop).add_done_callback(finished.put)
            return next_of(finished).result()
        finally:
            interrupted.set()


def _watch(start: _Start, must_stop: Callable[[], bool]) -> subprocess.CompletedProcess[str]:
    with start() as process:
        while not must_stop():
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=_GLANCE)[0]
                return subprocess.CompletedProcess(process.args, process.returncode, output)
        _end_with_descendants(process)
    raise CancelledError


def _end_with_descendants(process: subprocess.Popen[str]) -> None:
    """A process group would not do: ranks leave it, and a terminal's signals would miss it."""
    import psutil

    family = _suspend_family(psutil.Process(process.pid)) if process.poll() is None else []
    for member in family:
        with suppress(psutil.Error):
            member.terminate()
            member.resume()
    with suppress(subprocess.TimeoutExpired):
        process.communicate(timeout=_GRACE)
    for member in family:
        with suppress(psutil.Error):
            member.kill()


def _suspend_family(parent: "psutil.Process") -> list["psutil.Process"]:
    """Each is suspended before its children are listed, so that it starts none unseen."""
    import psutil

    family = [parent]
    for member in family:
        with suppress(psutil.Error):
            member.suspend()
            family.extend(member.children())
    return family
