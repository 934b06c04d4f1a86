"""Runs the study's decks, unless an earlier run with the same inputs has finished."""

import hashlib
import json
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from powderpress.lammps import run_deck
from powderpress.study.design import MATERIALS, NUMERICS, PARTICLE_RADIUS, POINTS, Case

_DECKS = Path(__file__).parent
_STAMP = "finished.json"


@dataclass(frozen=True)
class Workspace:
    folder: Path
    ranks: int = 1

    def loading(self, case: Case) -> Path:
        return self.folder / "runs" / case.name / "loading"

    def branch(self, case: Case, point: int) -> Path:
        return self.folder / "runs" / case.name / f"point{point:02}"

    def simulate(self, case: Case) -> None:
        loading = self.loading(case)
        self._run("in.load", _loading_variables(case), loading)
        for point in case.points:
            # The restart file is an input too, so a new loading makes its branches stale.
            restart = loading / f"point{point}.restart"
            self._run(
                "in.branch", _branch_variables(case, point), self.branch(case, point), restart
            )

    def _run(self, deck: str, variables: Mapping[str, object], folder: Path, *inputs: Path) -> None:
        files = {path.name: _digest(path) for path in (_DECKS / deck, *inputs)}
        stamp = json.dumps({"variables": variables, "sha256": files}, indent=1) + "\n"
        label = folder.relative_to(self.folder / "runs")
        if (folder / _STAMP).is_file() and (folder / _STAMP).read_text() == stamp:
            print(f"{label}: reused", flush=True)
            return
        print(f"{label}: ", end="", flush=True)
        if folder.exists():
            shutil.rmtree(folder)
        start = time.monotonic()
        run_deck(_DECKS / deck, variables, folder / "log.lammps", self.ranks, folder=folder)
        (folder / _STAMP).write_text(stamp)
        print(f"{time.monotonic() - start:.1f} s", flush=True)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _loading_variables(case: Case) -> dict[str, object]:
    numerics = NUMERICS[case.numerics]
    flags = [str(int(point in case.loading_snapshots)) for point in POINTS]
    return {
        **MATERIALS[case.material],
        "seed": case.seed,
        "count": case.bed.count,
        "diameter": 2 * PARTICLE_RADIUS,
        "die_radius": case.bed.die_radius,
        "last_gap": case.bed.gap(POINTS[-1]),
        "interval": case.bed.interval,
        "steps_per_interval": numerics.steps_per_interval,
        "tol": numerics.tol,
        "snapshots": f"[{','.join(flags)}]",
    }


def _branch_variables(case: Case, point: int) -> dict[str, object]:
    numerics = NUMERICS[case.numerics]
    return {
        "restart": f"../loading/point{point}.restart",
        "die_radius": case.bed.die_radius,
        "gap": case.bed.gap(point),
        "tol": numerics.tol,
        "unloading_steps": numerics.unloading_steps,
        "ejection_steps": numerics.ejection_steps,
        "snapshots": "yes" if point in case.branch_snapshots else "no",
    }
