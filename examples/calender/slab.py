"""Sets a run of in.calender beside a slab estimate, from a run of in.flat."""

import argparse
from pathlib import Path

import numpy as np

from powderpress.run import Array, Run, Snapshot, Steps


def under_roll(rows: Steps, gap: float, radius: float) -> tuple[float, float]:
    """The force and the torque, per width, if each slice has the pressure of the flat sheet.

    A slice at x from the nip is gap + x^2 / radius thick.
    """
    order = np.argsort(rows["gap"])
    x = np.linspace(0, np.sqrt(radius * (rows["gap"].max() - gap)), 400)
    pressure = np.interp(gap + x**2 / radius, rows["gap"][order], rows["upper_pressure"][order])
    return float(np.trapezoid(pressure, x)), float(np.trapezoid(pressure * x, x))


def slab_estimate(flat: Run, radius: float) -> tuple[float, float]:
    """Before the nip the sheet is loaded, and past it, it springs back and drives the roll."""
    start, peak = np.flatnonzero(flat.steps.stages == "flat")[[0, -1]]
    gap = float(flat.steps["gap"][peak])
    entry = under_roll(flat.steps.rows(slice(start - 1, peak + 1)), gap, radius)
    leaving = under_roll(flat.steps.rows(slice(peak, None)), gap, radius)
    return entry[0] + leaving[0], entry[1] - leaving[1]


def spread(snapshot: Snapshot, ids: Array) -> float:
    """Of some particles' heights about their middle plane, which may be curled."""
    x, _, z = snapshot.centres[snapshot.index_of(ids)].T
    return float(np.std(z - np.polyval(np.polyfit(x, z, 2), x)))


def thickness_after(rolled: Run, flat: Run) -> float:
    """That of the flat sheet, times how much wider the rolled particles are spread."""
    end = rolled.snapshots[-1]
    size = 2 * end.particles["radius"].mean()
    ids = end.particles["id"][(end.particles["x"] > 8 * size) & (end.particles["x"] < 22 * size)]
    return float(flat.steps["gap"][-1]) * spread(end, ids) / spread(flat.snapshots[-1], ids)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rolled", type=Path)
    parser.add_argument("flat", type=Path)
    parser.add_argument("--roll-radius", type=float, default=20e-3)
    options = parser.parse_args()
    rolled, flat = Run.read(options.rolled), Run.read(options.flat)
    force, torque = slab_estimate(flat, options.roll_radius)
    print(f"Slab line load: {force / 1e3:.4g} N/mm")
    print(f"Slab torque: {torque:.4g} N m per m of width")
    print(f"Slab thickness: {1e6 * flat.steps['gap'][-1]:.1f} um")
    print(f"Rolled thickness: {1e6 * thickness_after(rolled, flat):.1f} um")


if __name__ == "__main__":
    main()
