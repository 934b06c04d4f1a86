"""Changes one thing at a time in in.capping, whose punch then does not stick."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition
from powderpress.lammps import run_deck
from powderpress.page import Cell, Table
from powderpress.run import Run
from powderpress.simulator import cores
from powderpress.units import MPA, PERCENT

HERE = Path(__file__).resolve().parent
USUAL = {"cup": 0.09, "die_mu": 0.15, "KIc": 0.2e6, "sticking": 0}
CHANGES: dict[str, dict[str, float]] = {
    "None": {},
    "Flat punches": {"cup": 0},
    "Deep cups": {"cup": 0.2},
    "A smooth die": {"die_mu": 0.03},
    "A rough die": {"die_mu": 0.6},
    "Strong bonds": {"KIc": 0.3e6},
    "Weak bonds": {"KIc": 0.12e6},
}
HEADER = ["Change", "Residual die pressure (MPa)", "Lost, unloaded (%)", "Lost, ejected (%)", "±"]


def press(out: Path, variables: dict[str, float]) -> list[float]:
    run_deck(HERE / "in.capping", {**variables, "out": out}, out / "log.lammps", folder=HERE)
    cycle = Cycle(Run.read(out))
    damage = cycle.unloaded("damage"), Condition.of(cycle).damage
    return [cycle.unloaded("die_pressure") / MPA, *(each / PERCENT for each in damage)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1500, help="particles (default: 1500)")
    parser.add_argument("--beds", type=int, default=3, help="for each change (default: 3)")
    parser.add_argument("--out", type=Path, default=Path("output"))
    options = parser.parse_args()
    out, seeds = options.out.resolve(), range(1, options.beds + 1)
    with ThreadPoolExecutor(cores()) as pool:
        runs = {
            name: [
                pool.submit(
                    press,
                    out / f"{k}-{seed}",
                    USUAL | change | {"count": options.count, "seed": seed},
                )
                for seed in seeds
            ]
            for k, (name, change) in enumerate(CHANGES.items())
        }
    rows: list[list[Cell]] = []
    for name, beds in runs.items():
        found = np.array([each.result() for each in beds])
        error = found[:, -1].std(ddof=1) / np.sqrt(len(beds)) if len(beds) > 1 else np.nan
        rows.append([name, *np.round([*found.mean(axis=0), error], 1)])
    Table(HEADER, rows).write_csv(out / "directions.csv")
    print(Table(HEADER, rows).as_markdown())


if __name__ == "__main__":
    main()
