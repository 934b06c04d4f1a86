"""Runs the calibration's decks side by side, and never runs the same one twice."""

import hashlib
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from powderpress.calibrate.beds import Slab, die_radius
from powderpress.calibrate.powder import Powder
from powderpress.lammps import run_deck
from powderpress.run import Run

DENSEST = 0.995  # that a bed is pressed to


@dataclass(frozen=True)
class Job:
    deck: str
    variables: dict[str, str]

    @staticmethod
    def slab(powder: Powder, slab: Slab, seed: int, unload_from: float | None = None) -> "Job":
        return Job._of(
            "slab",
            powder,
            count=slab.particles,
            width=slab.width * powder.size,
            seed=seed,
            peak=unload_from or DENSEST,
            unload=int(unload_from is not None),
        )

    @staticmethod
    def tablet(powder: Powder, particles: int, seed: int, peak: float) -> "Job":
        radius = die_radius(particles) * powder.size
        return Job._of("tablet", powder, count=particles, radius=radius, seed=seed, peak=peak)

    @staticmethod
    def _of(deck: str, powder: Powder, **settings: float) -> "Job":
        numbers = {**powder.coefficients(), "size": powder.size, **settings}
        return Job(deck, {name: f"{value:.8g}" for name, value in numbers.items()})

    @property
    def file(self) -> str:
        return f"in.{self.deck}.lmp"

    @property
    def text(self) -> str:
        """The whole deck, which LAMMPS can run by itself."""
        body = resources.files(__package__).joinpath("decks", self.file).read_text("ascii")
        settings = (f"variable        {k} index {v}\n" for k, v in self.variables.items())
        return "".join(settings) + "\n" + body

    @property
    def name(self) -> str:
        return f"{self.deck}-{hashlib.sha256(self.text.encode()).hexdigest()[:12]}"


class Simulator:
    def __init__(self, folder: Path, workers: int) -> None:
        self._folder = folder
        self._workers = workers
        self._started = time.monotonic()
        self._seen: set[str] = set()
        self.simulated = 0
        self.reused = 0  # of an earlier calibration into the same folder

    def run(self, purpose: str, jobs: Sequence[Job]) -> list[Run]:
        new = {job.name: job for job in jobs if job.name not in self._seen}
        waiting = [job for name, job in new.items() if not self._finish_mark(name).exists()]
        if reused := len(new) - len(waiting):
            self.reused += reused
            self._say(f"{purpose}: reusing {reused} of {len(new)} runs")
        self._simulate_all(purpose, waiting)
        self._seen.update(new)
        return [Run.read(self._folder / job.name) for job in jobs]

    def _simulate_all(self, purpose: str, jobs: Sequence[Job]) -> None:
        pool = ThreadPoolExecutor(self._workers)
        try:
            futures = [pool.submit(self._simulate, job) for job in jobs]
            for done, future in enumerate(as_completed(futures), start=1):
                future.result()
                self.simulated += 1
                self._say(f"{purpose}: run {done} of {len(jobs)}")
        finally:
            pool.shutdown(cancel_futures=True)

    def _simulate(self, job: Job) -> None:
        folder = self._folder / job.name
        folder.mkdir(parents=True, exist_ok=True)
        deck = folder / job.file
        deck.write_text(job.text, encoding="ascii")
        run_deck(deck, {}, folder / "log.lammps", folder=folder)
        self._finish_mark(job.name).touch()

    def _finish_mark(self, name: str) -> Path:
        return self._folder / name / "finished"

    def _say(self, message: str) -> None:
        print(f"[{time.monotonic() - self._started:4.0f} s] {message}", file=sys.stderr, flush=True)
