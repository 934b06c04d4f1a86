"""Measures how strength depends on density and K_Ic, and how friction changes compaction."""

import argparse
import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powderpress.errors import UserError
from powderpress.lammps import run_deck
from powderpress.run import Array, Run

EXAMPLES = Path(__file__).resolve().parent.parent
DIE_RADIUS = 2.5e-3

# Strength is measured along two lines through this point.
TOUGHNESS = 0.7e6
PRESSURE = 30e6

PRESSURES = [15e6, PRESSURE, 55e6]
STRENGTH_CASES = [(p, TOUGHNESS) for p in PRESSURES] + [(PRESSURE, 0.5e6), (PRESSURE, 1.26e6)]
FRICTIONS = [0, 0.1, 0.3]
JAMMING_PRESSURE = 0.5e6

Row = dict[str, float]


def paper_pressure(density: Array) -> Array:
    """The fit of Gonzalez (2019) for Material 1."""
    return 210e6 * np.maximum(density - 0.5081, 0) ** 1.561


def paper_recovery(density: Array) -> Array:
    """The fit of Gonzalez (2019) for Material 1."""
    return 0.0355 * (density - 0.5180) / (1 - 0.5180)


class Study:
    """Runs example decks on one bed, and keeps finished runs for the next time."""

    def __init__(self, out: Path, count: int, seed: int) -> None:
        self.out = out.resolve()
        self.bed = {"count": count, "seed": seed}
        self.die_radius = DIE_RADIUS * (count / 814) ** (1 / 3)

    def run(self, deck: str, **variables: float) -> Path:
        settings: Mapping[str, float] = {**self.bed, **variables}
        folder = self.out / "_".join([deck, *(f"{k}{v:g}" for k, v in settings.items())])
        if not (folder / "finished").exists():
            print(f"Running {folder.name}", flush=True)
            run_deck(
                EXAMPLES / deck / f"in.{deck}",
                {**settings, "die_radius": self.die_radius, "out": folder},
                folder / "log.lammps",
                folder=EXAMPLES / deck,
            )
            (folder / "finished").touch()
        return folder

    def tablet(self, pressure: float, toughness: float) -> Path:
        return self.run("strength", pressure=pressure, KIc=toughness)

    def strength(self, pressure: float, toughness: float) -> Row:
        """The strength is NaN if the tablet flattened without cracking."""
        folder = self.tablet(pressure, toughness)
        lines = (folder / "log.lammps").read_text().splitlines()
        printed = (line.split()[2] for line in lines if line.startswith("Tensile strength:"))
        steps = Run.read(folder).steps
        return {
            "pressure": pressure,
            "KIc": toughness,
            "density": steps.stage("ejection")["relative_density"][-1],
            "peak_force": steps.stage("diametral")["platen_force"].max(),
            "strength": 1e6 * float(next(printed, "nan")),
        }

    def compaction(self, friction: float, pressure: float) -> Run:
        return Run.read(self.run("friction", mu=friction, die_mu=0, pressure=pressure))

    def recovery(self, friction: float, pressure: float) -> Row:
        steps = self.compaction(friction, pressure).steps
        loading = steps.stage("compaction")
        density = loading["relative_density"]
        highest_so_far = np.maximum.accumulate(loading["upper_pressure"])
        return {
            "mu": friction,
            "pressure": pressure,
            "jamming_density": np.interp(JAMMING_PRESSURE, highest_so_far, density),
            "density": density[-1],
            "recovery": 1 - steps.stage("unloading")["relative_density"][-1] / density[-1],
            "paper_recovery": paper_recovery(density)[-1],
        }


def column(rows: Sequence[Row], name: str, **where: float) -> Array:
    return np.array([row[name] for row in rows if where.items() <= row.items()])


def draw_strength(study: Study) -> Figure:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    left, right = figure.add_subplot(121), figure.add_subplot(122)
    for pressure, toughness in sorted(STRENGTH_CASES):
        test = Run.read(study.tablet(pressure, toughness)).steps.stage("diametral")
        curve = 100 * (1 - test["platen_gap"] / test["platen_gap"][0]), test["platen_force"]
        if toughness == TOUGHNESS:
            left.plot(*curve, label=f"{pressure / 1e6:g} MPa")
        if pressure == PRESSURE:
            right.plot(*curve, label=f"{toughness / 1e6:g} MPa·√m")
    left.legend(title="Pressed at")
    right.legend(title="$K_{Ic}$")
    for panel in (left, right):
        panel.set(xlabel="Closing of the platens, %", ylabel="Force, N")
        panel.grid(alpha=0.25)
    return figure


def draw_friction(study: Study, rows: Sequence[Row]) -> Figure:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    left, right = figure.add_subplot(121), figure.add_subplot(122)
    for mu in FRICTIONS:
        loading = study.compaction(mu, PRESSURES[-1]).steps.stage("compaction")
        left.plot(loading["relative_density"], loading["upper_pressure"] / 1e6, label=f"μ = {mu}")
        right.plot(column(rows, "density", mu=mu), 100 * column(rows, "recovery", mu=mu), "o-")
    density = np.linspace(0.52, 1, dtype=np.float64)
    left.plot(density, paper_pressure(density) / 1e6, "k--", label="The paper's fit")
    right.plot(density, 100 * paper_recovery(density), "k--")
    left.set_ylabel("Punch pressure, MPa")
    right.set_ylabel("Elastic recovery, %")
    left.legend()
    for panel in (left, right):
        panel.set_xlabel("Relative density under load")
        panel.grid(alpha=0.25)
    return figure


def write_table(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows([f"{value:.4g}" for value in row.values()] for row in rows)
    print(path.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("output"))
    parser.add_argument("--count", type=int, default=814, help="particles in the bed")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    study = Study(arguments.out, arguments.count, arguments.seed)
    try:
        recoveries = [study.recovery(mu, pressure) for mu in FRICTIONS for pressure in PRESSURES]
        strengths = [study.strength(*case) for case in STRENGTH_CASES]
    except UserError as error:
        parser.exit(1, f"{error}\n")
    write_table(study.out / "friction.csv", recoveries)
    write_table(study.out / "strength.csv", strengths)
    draw_friction(study, recoveries).savefig(study.out / "friction.png", dpi=100)
    draw_strength(study).savefig(study.out / "strength.png", dpi=100)


if __name__ == "__main__":
    main()
