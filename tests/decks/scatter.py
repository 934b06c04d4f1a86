"""Presses bed814.data with pores from many starts, and compares it with independent values.

Rearrangement is chaotic, so starts that differ by a nanometre give pressures that differ by some
per cent. Only the mean of many runs shows whether the model itself is off.
"""

import argparse
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from closed_form import MATERIAL_1
from deck_harness import REFERENCE, Lammps, Output
from deck_parts import INSTRUMENTS, move_punch, powder, readings


@dataclass(frozen=True)
class Reference:
    material: str
    solid_share: float
    steps: int  # equal ones, which end at each of the densities
    densities: tuple[float, ...]
    punch: tuple[float, ...]  # pressures in MPa
    die: tuple[float, ...]

    def deck(self, start: int = 0, tolerance: float = 1e-3) -> str:
        """Start 0 is the bed as it is."""
        nudge = f"displace_atoms all random 1e-9 1e-9 1e-9 {start} units box" if start else ""
        return f"""
            units si
            atom_style sphere
            boundary f f f
            read_data {REFERENCE / "bed814.data"}
            {nudge}
            {powder(self.material)}
            fix die all wall/epb zcylinder 2.5e-3
            fix lower all wall/epb zlo 0
            fix upper all wall/epb zhi v_z
            fix solve all quasistatic tol {tolerance}
            {INSTRUMENTS}{readings()}
            {move_punch(4.0584e-3, 1.8584e-3 * self.solid_share, self.steps)}
        """

    def differences(self, output: Output) -> np.ndarray:
        """Relative ones, in a row for the punch and one for the die."""
        found = [np.interp(self.densities, output["density"], output[k]) for k in ("upper", "die")]
        return np.array(found) / (1e6 * np.array([self.punch, self.die])) - 1


# From a separate implementation of the model, in one run each.
REFERENCES = {
    "solid": Reference(
        f"{MATERIAL_1} pores yes",
        solid_share=1,
        steps=132,
        densities=(0.7323, 0.8437, 0.9131, 0.995),
        punch=(15.6, 39.3, 71.9, 169),
        die=(10.6, 28.6, 59.9, 142),
    ),
    "porous": Reference(
        "E 12e9 nu 0.4 kappa 80e6 m 2 KIc 1.26e6 "
        "porosity 0.4 pore_onset 0.66667 pore_strength 35e6",
        solid_share=0.6,
        steps=294,
        densities=(0.4813, 0.7323, 0.8437, 0.995),
        punch=(14.1, 63.9, 118, 489),
        die=(8.0, 40.2, 86, 430),
    ),
}


def show(reference: Reference, percent: np.ndarray) -> None:
    """The differences are by run, wall and density."""
    rows = {
        "mean": percent.mean(axis=0),
        "its standard error": percent.std(axis=0, ddof=1) / np.sqrt(len(percent)),
        "deviation of a run": percent.std(axis=0, ddof=1),
        "the bed as it is": percent[0],
    }
    columns = (f"{wall} {density}" for wall in ("punch", "die") for density in reference.densities)
    print(f"{'Per cent':20}", *(f"{column:>13}" for column in columns))
    for title, values in rows.items():
        print(f"{title:20}", *(f"{value:13.1f}" for value in values.flat))
    within = np.sum(np.abs(percent).max(axis=(1, 2)) < 5)
    print(f"All values are within 5 % in {within} runs of {len(percent)}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/scatter", description=__doc__)
    parser.add_argument("material", choices=REFERENCES)
    parser.add_argument("--runs", type=int, default=40, help="how many (default: 40)")
    parser.add_argument("--ranks", type=int, default=1, help="for each run (default: 1)")
    parser.add_argument("--tol", type=float, default=1e-3, help="the solver's (default: 1e-3)")
    options = parser.parse_args()
    if options.runs < 2 or options.ranks < 1:
        parser.error("--runs must be at least 2, and --ranks at least 1")
    reference = REFERENCES[options.material]

    def press(start: int) -> np.ndarray:
        with tempfile.TemporaryDirectory() as folder:
            output = Lammps(Path(folder)).run(reference.deck(start, options.tol), options.ranks)
        return reference.differences(output)

    with ThreadPoolExecutor(max((os.cpu_count() or 1) // options.ranks, 1)) as pool:
        show(reference, 100 * np.array(list(pool.map(press, range(options.runs)))))


if __name__ == "__main__":
    main()
