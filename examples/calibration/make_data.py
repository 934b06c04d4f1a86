"""Writes this folder's tables from simulated tablets of its two known powders.

Usage: make_data.py FOLDER, where the runs are kept. Each tablet is a bed of its own, with particles
of their true size.
"""

import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest
from powderpress.lammps import run_deck
from powderpress.run import Run
from powderpress.simulator import cores
from powderpress.units import KN, MG, MM, MPA, PERCENT

HERE = Path(__file__).resolve().parent
TITLE = "SIMULATED DATA: the tablets of make_data.py. No real powder was measured."
POROUS = {
    "powder": "known_porous_powder.lmp",
    "mass": 200e-6,
    "die_radius": 4e-3,
    "die_friction": 0.1,
    "sizes": "diameter 450e-6",
}


def simulate(folder: Path, pressures: Sequence[int], tablet: Mapping[str, object]) -> list[Cycle]:
    def at(pressure: int) -> Cycle:
        out = folder / str(pressure)
        if not (out / "finished").exists():
            variables = {**tablet, "pressure": pressure * MPA, "seed": pressure, "out": out}
            run_deck(HERE / "in.predict", variables, out / "log.lammps", folder=HERE)
            (out / "finished").touch()
        return Cycle(Run.read(out))

    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(at, pressures))


def press_row(cycle: Cycle) -> str:
    force, gap = cycle.at_peak("upper_force"), cycle.at_peak("gap")
    return f"{force / KN:.4f},{gap / MM:.4f},{(cycle.unloaded('gap') / gap - 1) / PERCENT:.2f}"


def hardness_row(cycle: Cycle) -> str:
    test, mass = DiametralTest.of(cycle), cycle.run.description["mass"]
    force = "" if test.crack is None else f"{test.breaking_force:.1f}"
    return f"{force},{test.diameter / MM:.3f},{test.thickness / MM:.3f},{mass / MG:.1f}"


def tablet_row(cycle: Cycle) -> str:
    return f"{cycle.at_peak('upper_force') / KN:.2f},{hardness_row(cycle)}"


def write(name: str, header: str, rows: list[str]) -> None:
    (HERE / name).write_text("\n".join([TITLE, "", header, *rows, ""]))


if __name__ == "__main__":
    runs, sizes = Path(sys.argv[1]).resolve(), "Diameter (mm),Thickness (mm),Weight (mg)"
    porous = simulate(runs / "porous", (30, 50, 75, 110, 160, 230), POROUS)
    write("tablets.csv", f"Force (kN),Hardness (N),{sizes}", [*map(tablet_row, porous)])
    solid = simulate(runs / "solid", (20, 50, 70, 90, 110, 150), {})
    write("press.csv", "Force (kN),Thickness (mm),Recovery (%)", [*map(press_row, solid)])
    write("hardness.csv", f"Breaking force (N),{sizes}", [*map(hardness_row, solid)])
