"""Runs random cases. Each must end in an answer that keeps the invariants, or stop clearly."""

import argparse
import collections
import itertools
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import meshes
import numpy as np
from deck_harness import Lammps, Output, Table, host_has_mpi
from random_case import Case
from random_presses import draw_case
from random_tablets import TabletCase

CONVERGED = "converged"
STOPPED = "stopped clearly"
FAULTY = "faulty"

# What the plugin may say when a case asks for more than the model can give.
CLEAR_STOPS = re.compile(
    "did not converge|past what the contact law can describe|left the box|twice the largest cutoff"
)


def broken_invariants(runs: list[Table], case: Case) -> Iterator[str]:
    for run in runs:
        if not all(np.isfinite(column).all() for column in run.values()):
            yield "a value is not finite"
        if (run["atoms"] != case.count).any():
            yield "atoms were lost"
        # A particle with a cell may be flattened until its centre is a third of a radius past.
        if (run["above_punch"] > (case.diameter / 6 if any(case.pores) else 0)).any():
            yield "a particle passed the punch"
        steps = {name: column[1:] for name, column in run.items()}
        if not ((steps["converged"] == 1) & (steps["residual"] < 1e-3)).all():
            yield "a step did not converge, and the run went on"
        # About 15 contacts bear on a punch, or would if it were loaded.
        scale = np.maximum(np.maximum(steps["punch"], 15 * steps["mean_force"]), case.light_load)
        if (np.hypot(steps["net_x"], steps["net_z"]) > 0.01 * scale).any():
            yield "the forces on the walls do not balance"
    for before, after in itertools.pairwise(runs):
        if after["is_interlude"][0] == 1:
            yield from changed_forces(before, after, case)


def changed_forces(before: Table, after: Table, case: Case) -> Iterator[str]:
    force = max(before["mean_force"][-1], 1e-3 * case.light_load)
    scales = {"energy": force * case.diameter, "bonds": 0}
    for name in ("energy", "bonds", "mean_force", "punch", "net_z"):
        change = after[name][0] - before[name][-1]
        round_off = 0 if name in scales else 1e-11 * before["punch"][-1]
        if abs(change) > 1e-6 * scales.get(name, force) + round_off:
            yield f"an interlude changed {name} by {change:.3g}"


def judge(output: Output, case: Case | TabletCase, folder: Path = Path()) -> tuple[str, str]:
    """The verdict, and the reason for it."""
    if isinstance(case, TabletCase):
        faults = case.broken_invariants(output, folder)
    else:
        faults = broken_invariants(output.runs, case)
    if broken := next(faults, None):
        return FAULTY, broken
    if output.status == 0 and len(output.runs) >= 3:
        return CONVERGED, ""
    is_clear = CLEAR_STOPS.search(output.error or "")
    return STOPPED if is_clear else FAULTY, output.error or output.text[-500:]


def save_meshes(case: Case | TabletCase, folder: Path) -> None:
    for name, triangles in case.meshes.items():
        meshes.save(folder, name, triangles)


def run_case(lammps: Lammps, seed: int, number: int) -> tuple[str, str]:
    case = draw_case(seed, number)
    save_meshes(case, lammps.folder)
    try:
        output = lammps.attempt(case.deck, case.ranks if host_has_mpi() else 1)
    except subprocess.TimeoutExpired as hang:
        return FAULTY, str(hang)
    return judge(output, case, lammps.folder)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/sweep", description=__doc__)
    parser.add_argument("--cases", type=int, default=200, help="how many (default: 200)")
    parser.add_argument("--first", type=int, default=1, help="the first case (default: 1)")
    parser.add_argument("--seed", type=int, default=1, help="picks the cases (default: 1)")
    parser.add_argument("--show", type=int, metavar="CASE", help="print a deck; write its meshes")
    options = parser.parse_args()
    if min(options.cases, options.first) < 1 or options.seed < 0:
        parser.error("--cases and --first must be at least 1, and --seed at least 0")
    if options.show is not None:
        case = draw_case(options.seed, options.show)
        save_meshes(case, Path())
        print(f"# on {case.ranks} ranks", *map(str.strip, case.deck.splitlines()), sep="\n")
        return 0

    verdicts: collections.Counter[str] = collections.Counter()
    for number in range(options.first, options.first + options.cases):
        with tempfile.TemporaryDirectory() as folder:
            verdict, last_words = run_case(Lammps(Path(folder)), options.seed, number)
        verdicts[verdict] += 1
        detail = "" if verdict == CONVERGED else f": {last_words}"
        print(f"case {number} {verdict}{detail}", flush=True)
    print(", ".join(f"{verdicts[verdict]} {verdict}" for verdict in (CONVERGED, STOPPED, FAULTY)))
    return 1 if verdicts[FAULTY] else 0


if __name__ == "__main__":
    sys.exit(main())
