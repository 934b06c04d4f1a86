"""Runs decks side by side, and never runs the same one twice."""

import hashlib
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from threading import Event

from powderpress.host import cores
from powderpress.lammps import DeckError, run_deck
from powderpress.processes import next_of
from powderpress.run import Run, is_run_folder

__all__ = ["Deck", "Progress", "Simulator", "cores", "to_terminal"]

Progress = Callable[[str], None]


def to_terminal(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class Deck(ABC):
    """A whole input deck, which records its run in the folder that it runs in."""

    @property
    @abstractmethod
    def label(self) -> str:
        """What its folder's name begins with."""

    @property
    @abstractmethod
    def file(self) -> str: ...

    @property
    @abstractmethod
    def text(self) -> str: ...

    @property
    def name(self) -> str:
        return f"{self.label}-{hashlib.sha256(self.text.encode()).hexdigest()[:12]}"


class Simulator:
    def __init__(
        self, folder: Path, workers: int, ranks: int = 1, progress: Progress = to_terminal
    ) -> None:
        self._folder = folder
        self._workers = workers
        self._ranks = ranks
        self._progress = progress
        self._started = time.monotonic()
        self._seen: set[str] = set()
        self.simulated = 0
        self.reused = 0  # of an earlier command with the same folder
        self.failures: dict[str, str] = {}  # by a deck's name

    def run(self, purpose: str, jobs: Sequence[Deck], *, may_fail: bool = False) -> list[Run]:
        """With `may_fail`, a run that an error stops on its way is returned as far as it got."""
        new = {job.name: job for job in jobs if job.name not in self._seen}
        waiting = [job for name, job in new.items() if not self._finish_mark(name).exists()]
        if reused := len(new) - len(waiting):
            self.reused += reused
            self.say(f"{purpose}: reusing {reused} of {len(new)} runs")
        self._simulate_all(purpose, waiting, may_fail)
        self._seen.update(new)
        return [Run.read(self._folder / job.name) for job in jobs]

    def say(self, message: str) -> None:
        self._progress(f"[{time.monotonic() - self._started:4.0f} s] {message}")

    def _simulate_all(self, purpose: str, jobs: Sequence[Deck], may_fail: bool) -> None:
        pool, stop = ThreadPoolExecutor(self._workers), Event()
        try:
            finished: SimpleQueue[Future[None]] = SimpleQueue()
            for job in jobs:
                pool.submit(self._simulate, job, may_fail, stop).add_done_callback(finished.put)
            for done in range(1, len(jobs) + 1):
                next_of(finished).result()
                self.simulated += 1
                self.say(f"{purpose}: run {done} of {len(jobs)}")
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)

    def _simulate(self, job: Deck, may_fail: bool, stop: Event) -> None:
        folder = self._folder / job.name
        folder.mkdir(parents=True, exist_ok=True)
        deck = folder / job.file
        deck.write_text(job.text, encoding="ascii")
        try:
            run_deck(deck, {}, folder / "log.lammps", self._ranks, folder=folder, stop=stop)
        except DeckError as error:
            if not (may_fail and is_run_folder(folder)):
                raise
            self.failures[job.name] = str(error)
        else:
            self._finish_mark(job.name).touch()

    def _finish_mark(self, name: str) -> Path:
        return self._folder / name / "finished"
