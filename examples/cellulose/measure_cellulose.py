"""Prints the simulated values that docs/pores.md sets beside measurements on cellulose."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest
from powderpress.errors import Missing
from powderpress.lammps import run_deck
from powderpress.run import Run
from powderpress.units import MPA

HERE = Path(__file__).resolve().parent
UNLOADED = (0.85, 0.99)
CRUSHED = (0.61, 0.685, 0.78, 0.875, 0.925, 0.965, 1.0)
ON_THE_WAY = (0.508, 0.642, 0.758, 0.850, 0.923, 0.962, 0.985)


def press(density: float, seed: int, options: argparse.Namespace) -> Run:
    out = options.out.resolve() / f"{density}-{seed}"
    out.mkdir(parents=True, exist_ok=True)
    variables = {"density": density, "seed": seed, "count": options.count, "out": out}
    variables |= {"crush": int(density in CRUSHED), "material": options.material.resolve()}
    run_deck(HERE / "in.to_density", variables, out / "log.lammps", folder=HERE)
    return Run.read(out)


def in_die(run: Run) -> dict[str, float]:
    peak, unloaded = run.steps.stage("compaction"), run.steps.stage("unloading")
    return {
        "axial MPa": peak["upper_pressure"][-1] / MPA,
        "radial MPa": peak["die_pressure"][-1] / MPA,
        "residual MPa": unloaded["die_pressure"][-1] / MPA,
        "unloaded density": unloaded["relative_density"][-1],
    }


def strength(run: Run) -> dict[str, float]:
    test = DiametralTest.of(Cycle(run))
    try:
        found = test.stress(test.breaking_force) / MPA
    except Missing:
        found = np.nan
    return {"density": run.steps.stage("ejection")["relative_density"][-1], "strength MPa": found}


def loading(run: Run) -> dict[str, float]:
    rows = run.steps.stage("compaction")
    pressures = np.interp(ON_THE_WAY, rows["relative_density"], rows["upper_pressure"]) / MPA
    return {f"MPa at {density}": p for density, p in zip(ON_THE_WAY, pressures, strict=True)}


def show(title: str, beds: list[dict[str, float]]) -> None:
    columns = {name: [bed[name] for bed in beds] for name in beds[0]}
    means = (f"{k} {np.mean(v):.4g} ± {np.ptp(v) / 2:.2g}" for k, v in columns.items())
    print(f"{title}: {', '.join(means)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1200, help="particles in a bed")
    parser.add_argument("--beds", type=int, default=4, help="± is half their range")
    parser.add_argument("--material", type=Path, default=HERE / "cellulose.lmp")
    parser.add_argument("--out", type=Path, default=HERE / "output")
    options = parser.parse_args()
    seeds = range(1, options.beds + 1)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = {
            density: [pool.submit(press, density, seed, options) for seed in seeds]
            for density in UNLOADED + CRUSHED
        }
        for density, beds in jobs.items():
            runs = [bed.result() for bed in beds]
            measure = strength if density in CRUSHED else in_die
            show(f"Pressed to {density}", [measure(run) for run in runs])
            if density == max(UNLOADED):
                show("On the way", [loading(run) for run in runs])


if __name__ == "__main__":
    main()
