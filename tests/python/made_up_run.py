"""Run folders with known answers, written without LAMMPS."""

import csv
import json
from pathlib import Path

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.run import Run

FIXTURE = Path(__file__).parent / "run_format1"
RADIUS = 5e-3
AREA = np.pi * RADIUS**2
SOLID_HEIGHT = 3e-3


def in_die(stage, density, pressure, radial=None, **more):
    """A row of a frictionless tablet between flat punches."""
    gap = SOLID_HEIGHT / density
    return {
        "stage": stage,
        "relative_density": density,
        "upper_pressure": pressure,
        "lower_pressure": pressure,
        "die_pressure": pressure / 2 if radial is None else radial,
        "gap": gap,
        "upper_force": pressure * AREA,
        "lower_force": pressure * AREA,
        "die_drag": 0,
        "volume": gap * AREA,
        "upper_position": gap,
        "lower_position": 0,
        "die_radius": RADIUS,
    } | more


def between_platens(forces, bonds):
    return [
        {"stage": "diametral", "platen_gap": 2 * RADIUS - 1e-5 * k, "platen_force": force}
        | {"intact_bonds": count}
        for k, (force, count) in enumerate(zip(forces, bonds, strict=True))
    ]


def write_run(folder, rows, units="si", materials=(), particles=1):
    folder.mkdir(parents=True)
    description = {"format": 1, "units": units, "mass": 1, "materials": materials}
    description["particles"] = particles
    (folder / "run.json").write_text(json.dumps(description))
    names = dict.fromkeys(["step", "stage", *(name for row in rows for name in row)])
    with (folder / "steps.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows({"step": step} | row for step, row in enumerate(rows))
    return Cycle(Run.read(folder))
