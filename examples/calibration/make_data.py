"""Writes press.csv and hardness.csv from simulated tablets of known_powder.lmp.

Usage: make_data.py FOLDER, where the runs are kept. Each tablet is a bed of its own.
"""

import sys
from pathlib import Path

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.strength import DiametralTest
from powderpress.lammps import run_deck
from powderpress.run import Run
from powderpress.units import KN, MG, MM, MPA, PERCENT

HERE = Path(__file__).resolve().parent
PRESSURES_MPA = (20, 50, 70, 90, 110, 150)
TITLE = "SIMULATED DATA: the tablets of make_data.py. No real powder was measured."


def simulate(folder: Path, pressure: int) -> Cycle:
    out = folder / str(pressure)
    if not (out / "finished").exists():
        variables = {"pressure": pressure * MPA, "seed": pressure}
        run_deck(HERE / "in.predict", {**variables, "out": out}, out / "log.lammps", folder=HERE)
        (out / "finished").touch()
    return Cycle(Run.read(out))


def press_row(cycle: Cycle) -> str:
    force, gap = cycle.at_peak("upper_force"), cycle.at_peak("gap")
    return f"{force / KN:.4f},{gap / MM:.4f},{(cycle.unloaded('gap') / gap - 1) / PERCENT:.2f}"


def hardness_row(cycle: Cycle) -> str:
    test, mass = DiametralTest.of(cycle), cycle.run.description["mass"]
    force = "" if test.crack is None else f"{test.breaking_force:.1f}"
    return f"{force},{test.diameter / MM:.3f},{test.thickness / MM:.3f},{mass / MG:.1f}"


def write(name: str, header: str, rows: list[str]) -> None:
    (HERE / name).write_text("\n".join([TITLE, "", header, *rows, ""]))


if __name__ == "__main__":
    cycles = [simulate(Path(sys.argv[1]).resolve(), pressure) for pressure in PRESSURES_MPA]
    write("press.csv", "Force (kN),Thickness (mm),Recovery (%)", [*map(press_row, cycles)])
    header = "Breaking force (N),Diameter (mm),Thickness (mm),Weight (mg)"
    write("hardness.csv", header, [*map(hardness_row, cycles)])
