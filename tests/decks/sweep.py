"""Presses small random beds along random load paths. Each must converge or stop clearly."""

import argparse
import collections
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from closed_form import Material
from deck_harness import Lammps, Output, thermo

CONVERGED = "converged"
STOPPED = "stopped clearly"
FAULTY = "faulty"

COLUMNS = {
    "residual": "f_solve[1]",
    "converged": "f_solve[5]",
    "energy": "c_thermo_pe",
    "punch": "c_press[2]",
}

# What the plugin may say when a case asks for more than the model can give.
CLEAR_STOPS = re.compile("did not converge|past what the contact law can describe|left the box")


class Case:
    """A deck that follows from a seed and a number alone."""

    def __init__(self, seed: int, number: int):
        self.random = np.random.default_rng([seed, number])
        self.count = int(self.random.integers(40, 121))
        self.diameter = self.spread(20e-6, 1e-3)
        self.kappa = self.spread(10e6, 2e9)
        self.has_friction = self.random.random() < 0.4
        self.die_mu = self.friction(0.3)
        self.deck = self.bed() + "".join(self.load_path())

    def spread(self, low: float, high: float) -> float:
        """Evenly over the logarithm."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def friction(self, largest: float) -> float:
        return self.random.uniform(0, largest) if self.has_friction else 0

    def material(self) -> Material:
        kappa = self.kappa * self.spread(0.5, 2)
        toughness = kappa * np.sqrt(self.diameter / 2) * self.spread(0.02, 2)
        return Material(
            E=kappa * self.spread(10, 300),
            nu=self.random.uniform(0.1, 0.45),
            kappa=kappa,
            m=self.spread(1, 10),
            KIc=toughness if self.random.random() < 0.85 else 0,
            mu=self.friction(0.6),
        )

    def powder(self, kind: int, fraction: float) -> str:
        largest, ratio = self.diameter, self.spread(1.05, 4)
        sizes = self.random.choice(
            [
                f"diameter {largest}",
                f"uniform {largest / ratio} {largest}",
                f"lognormal {largest / np.sqrt(ratio)} {ratio ** (1 / 4.65)}",
            ]
        )
        return f"powder {kind} {fraction} density 1500 {sizes}"

    def bed(self) -> str:
        die = self.diameter * self.random.uniform(1.8, 2.6)
        fractions = [1] if self.random.random() < 0.6 else [0.5, 0.5]
        kinds = range(1, len(fractions) + 1)
        materials = "\n".join(f"pair_coeff {kind} {kind} {self.material()}" for kind in kinds)
        return f"""
            units si
            atom_style sphere
            boundary f f f
            region box block {f"{-4 * die} {4 * die} " * 2} {-die} {30 * self.diameter}
            create_box {len(fractions)} box
            pair_style gran/epb
            {materials}
            fix die all wall/epb zcylinder {die} mu {self.die_mu}
            fix lower all wall/epb zlo 0
            fill/epb {self.random.integers(1, 10**6)} walls die lower count {self.count} &
                {" ".join(map(self.powder, kinds, fractions))}
            fix upper all wall/epb zhi $(bound(all,zmax)+{self.diameter / 2})
            fix solve all quasistatic
            compute press all epb/press
            {thermo(**COLUMNS)}
            run 0 post no
        """

    def load_path(self) -> list[str]:
        density = self.random.uniform(0.7, 0.99)
        path = [self.press(density)]
        if self.random.random() < 0.4:  # that was a precompression
            path += [self.release(), self.press(self.random.uniform(density, 1))]
        path.append(self.release() if self.random.random() < 0.7 else self.withdraw())
        if self.random.random() < 0.5:
            path.append(self.ramp("die", "zcylinder pressure", "c_press[4]", "1e-3*c_press[4]"))
        return path

    def press(self, density: float) -> str:
        return self.ramp("upper", "zhi", "c_press[5]", f"c_press[5]*c_press[1]/{density}", (10, 30))

    def release(self) -> str:
        return self.ramp("upper", "zhi pressure", "c_press[2]", "1e-3*c_press[2]")

    def withdraw(self) -> str:
        return self.ramp("upper", "zhi", "c_press[5]", "1.1*c_press[5]")

    def ramp(
        self, wall: str, control: str, start: str, end: str, steps: tuple[int, int] = (2, 8)
    ) -> str:
        return f"""
            variable start equal $({start})
            variable {wall}_end equal $({end})
            variable {wall} equal ramp(v_start,v_{wall}_end)
            fix {wall} all wall/epb {control} v_{wall} mu {self.die_mu if wall == "die" else 0}
            run {self.random.integers(*steps, endpoint=True)} post no
            variable {wall} equal v_{wall}_end
        """


def judge(output: Output) -> str:
    if not all(np.isfinite(column).all() for run in output.runs for column in run.values()):
        return FAULTY
    if output.status != 0:
        return STOPPED if CLEAR_STOPS.search(output.error or "") else FAULTY
    met = all(
        (run["converged"] == 1).all() and (run["residual"] < 1e-3).all() for run in output.runs
    )
    return CONVERGED if met and len(output.runs) >= 3 else FAULTY


def run_case(lammps: Lammps, seed: int, number: int) -> tuple[str, str]:
    """The verdict, and what LAMMPS said last."""
    try:
        output = lammps.attempt(Case(seed, number).deck)
    except subprocess.TimeoutExpired as hang:
        return FAULTY, str(hang)
    return judge(output), output.error or output.text[-500:]


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/sweep", description=__doc__)
    parser.add_argument("--cases", type=int, default=200, help="how many (default: 200)")
    parser.add_argument("--seed", type=int, default=1, help="picks the cases (default: 1)")
    parser.add_argument("--show", type=int, metavar="CASE", help="only print this case's deck")
    options = parser.parse_args()
    if options.cases < 1 or options.seed < 0:
        parser.error("--cases must be at least 1, and --seed at least 0")
    if options.show is not None:
        print("\n".join(map(str.strip, Case(options.seed, options.show).deck.splitlines())))
        return 0

    verdicts: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(1, options.cases + 1):
            verdict, last_words = run_case(Lammps(Path(folder)), options.seed, number)
            verdicts[verdict] += 1
            detail = "" if verdict == CONVERGED else f": {last_words}"
            print(f"case {number} {verdict}{detail}", flush=True)
    print(", ".join(f"{verdicts[verdict]} {verdict}" for verdict in (CONVERGED, STOPPED, FAULTY)))
    return 1 if verdicts[FAULTY] else 0


if __name__ == "__main__":
    sys.exit(main())
