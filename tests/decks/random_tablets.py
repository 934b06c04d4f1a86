"""Whole tablets of powders that could be real, made by press/epb from the fill to a test."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from deck_harness import Output
from random_case import Dice

from powderpress.run import Run, Steps

AFTER_A_STAGE = 'print "=== $(step)"\ninfo variables\n'
RESULT = re.compile(r"^Variable\[.*\]: epb_(\w+), .* def = (\S+)", re.MULTILINE)


def results_of(output: Output) -> list[dict[str, float]]:
    """After each stage: the timestep, and all the variables that stages have defined so far."""
    return [
        {"timestep": int(part.split()[0])} | {k: float(v) for k, v in RESULT.findall(part)}
        for part in output.text.split("\n=== ")[1:]
    ]


class TabletCase(Dice):
    """Porous and rough, perhaps a blend, of wide sizes or with cups, and restarted now and then."""

    def __init__(self, seed: int, number: int, most_particles: int = 700):
        super().__init__(seed, number)
        self.ranks = 1 if self.chance(0.8) else 2
        self.meshes: dict[str, np.ndarray] = {}
        self.count = int(self.random.integers(most_particles // 2, most_particles))
        self.diameter = self.spread(50e-6, 400e-6)  # of a particle of the mean volume, roughly
        self.die_radius = 0.6 * self.diameter * self.count ** (1 / 3)
        self.powders = 2 if self.chance(0.4) else 1
        self.pressure = self.spread(40e6, 300e6)
        self.walls = self.draw_walls()
        self.start = self.bed()
        self.stages = [f"press/epb {stage}\n{AFTER_A_STAGE}" for stage in self.draw_stages()]
        restart = "write_restart between\nclear\n" + self.resumption("between")
        self.deck = self.start + "".join(
            (restart if self.chance(0.3) else "") + stage for stage in self.stages
        )

    def resumption(self, file: str) -> str:
        return f"read_restart {file}\n{self.walls}{self.other_fixes()}"

    def other_fixes(self) -> str:
        return "fix solve all quasistatic\nfix record all record/epb out\n"

    def material(self) -> str:
        """From a soft cellulose to a hard phosphate."""
        kappa = self.spread(60e6, 700e6)
        modulus = kappa * self.spread(25, 90)
        keywords = {
            "E": modulus,
            "nu": self.random.uniform(0.2, 0.35),
            "kappa": kappa,
            "m": self.random.uniform(1.5, 3),
            "KIc": kappa * np.sqrt(self.diameter / 2) * self.spread(0.1, 0.5),
            "mu": self.random.uniform(0.2, 0.6),
            "mu_roll": self.random.uniform(0.02, 0.2) if self.chance(0.15) else 0,
            "porosity": self.random.uniform(0.05, 0.4),
            "pore_onset": self.random.uniform(0.62, 0.75),
            "pore_strength": kappa * self.spread(0.1, 0.6),
            "bulk": modulus * self.spread(1, 3),
            "cell_fill": self.random.uniform(0.9, 0.98),
        }
        if self.chance(0.5):
            keywords["bond_growth"] = self.spread(1, 5)
        return " ".join(f"{name} {value:.4g}" for name, value in keywords.items())

    def sizes(self) -> str:
        """The median by mass lies above the diameter of the mean volume."""
        width = self.random.uniform(1.1, 1.8) if self.chance(0.7) else 1
        median = self.diameter * np.exp(1.2 * np.log(width) ** 2) * self.spread(0.8, 1.25)
        return f"lognormal {median:.4g} {width:.3f}"

    def draw_walls(self) -> str:
        radius, friction = self.die_radius, self.random.uniform(0.03, 0.2)
        depth = radius * self.random.uniform(0.05, 0.2)
        faces = ["", f"cap {radius} {depth}", f"bevel {radius} {radius / 4} {depth / 2}"]
        face = self.random.choice(faces, p=[0.55, 0.35, 0.1])
        return (
            f"variable open equal {12 * radius}\n"
            f"fix die all wall/epb zcylinder {radius} mu {friction:.3f}\n"
            f"fix lower all wall/epb zlo 0 {face}\n"
            f"fix upper all wall/epb zhi {self.random.choice(['v_open', '${open}'])} {face}\n"
        )

    def bed(self) -> str:
        share = round(self.random.uniform(0.2, 0.8), 2)
        shares = [1] if self.powders == 1 else [share, round(1 - share, 2)]
        powders = " ".join(
            f"powder {k} {each} density {self.random.uniform(1300, 2900):.0f} {self.sizes()}"
            for k, each in enumerate(shares, start=1)
        )
        materials = "".join(
            f"pair_coeff {k + 1} {k + 1} {self.material()}\n" for k in range(self.powders)
        )
        side = 2 * self.die_radius
        return f"""
            units si
            atom_style sphere
            boundary m m m
            region box block {-side} {side} {-side} {side} {-side} {7 * side}
            create_box {self.powders} box
            pair_style gran/epb
            {materials}{self.walls}
            fill/epb {self.random.integers(1, 10**6)} walls die lower count {self.count} {powders}
            {self.other_fixes()}
        """

    def draw_stages(self) -> Iterator[str]:
        punches = "upper lower" if self.chance(0.3) else "upper"
        if self.chance(0.3):
            light = self.pressure * self.random.uniform(0.1, 0.5)
            yield f"compress {punches} pressure {light} stage precompression"
            yield f"unload {self.random.choice([punches, 'upper'])} stage release"
        force = self.pressure * np.pi * self.die_radius**2
        yield f"compress {punches} " + self.random.choice(
            [f"pressure {self.pressure}", f"force {force}"]
        )
        if self.chance(0.15):
            yield "unload upper to 0.5 steps 3"
        yield "unload upper"
        if self.chance(0.9):  # or else crush frees it
            yield "eject lower" if self.chance(0.6) else "unload die"
        yield self.random.choice(["crush squeeze 0.1", "pull x", "pull z"], p=[0.5, 0.3, 0.2])

    def broken_invariants(self, output: Output, folder: Path) -> Iterator[str]:
        if (folder / "out" / "run.json").is_file():
            yield from self.faults_of_record(output, folder)
        if output.status == 0:
            yield from self.implausible_results(results_of(output)[-1])

    def faults_of_record(self, output: Output, folder: Path) -> Iterator[str]:
        steps = Run.read(folder / "out").steps
        if list(steps["step"]) != list(range(len(steps))):
            yield "the record has lost or repeated a step"
        if not (steps["converged"][1:] == 1).all():
            yield "a step did not converge, and the run went on"
        if np.ptp(steps["solid_volume"]) > 1e-9 * steps["solid_volume"][0]:
            yield "powder was lost"
        yield from self.unbalanced_forces(steps)
        yield from (
            each for each in output.warnings if re.search("record/epb|does not touch", each)
        )

    def unbalanced_forces(self, steps: Steps) -> Iterator[str]:
        rows = steps.having("upper_force", "lower_force", "die_drag")
        net = rows["upper_force"] - rows["lower_force"] + rows["die_drag"]
        load = self.pressure * np.pi * self.die_radius**2
        if (np.abs(net[rows["tolerance"] <= 1e-3]) > 0.01 * load).any():
            yield "the forces on the walls do not balance"

    def implausible_results(self, found: dict[str, float]) -> Iterator[str]:
        load = self.pressure * np.pi * self.die_radius**2
        widest = 2.1 if found["intact"] else 2.5  # a heap follows the die as that opens
        bounds = {
            "pressure": (0.99 * self.pressure, 1.01 * self.pressure),
            "density": (0.3, 1.1),
            "recovery": (0, 0.5),  # a tablet that falls apart goes back towards its loose bed
            "free_density": (0.5 * found["density"], found["density"]),
            "ejection_force": (0, load),
            "diameter": (1.999 * self.die_radius, widest * self.die_radius),
            "strength": (0, self.pressure),
            "damage": (0, 1),
        }
        for name, (low, high) in bounds.items():
            if not low <= found.get(name, low) <= high:
                yield f"epb_{name} is {found[name]:.4g}, and not from {low:.4g} to {high:.4g}"
