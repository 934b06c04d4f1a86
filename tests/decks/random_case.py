"""Small random beds on random load paths, with random things done to them between runs."""

from collections.abc import Callable

import numpy as np
from closed_form import Material
from deck_harness import thermo

READINGS = {
    "residual": "f_solve[1]",
    "converged": "f_solve[5]",
    "atoms": "count(all)",
    "energy": "c_thermo_pe",
    "mean_force": "c_stats[6]",
    "bonds": "c_stats[4]",
    "punch": "f_upper[3]",
    "above_punch": "bound(all,zmax)-f_upper[5]",
    "is_interlude": "v_is_interlude",
}

# Bodies that rise through the floor. Lengths are in diameters, and their tops are at z = 0.
INSERTS = {
    "dome": ["sphere 0 0 -1.2 1.2"],
    "stepped rod": ["cylinder z 0 0 0.5 -2 0", "cylinder z 0 0 1.1 -2 -0.3"],
    "spike on a plinth": ["cone z 0 0 0.9 0.2 -0.5 0", "cylinder z 0 0 0.9 -2 -0.5"],
    "cross": ["block -1.2 1.2 -0.3 0.3 -2 0", "block -0.3 0.3 -1.2 1.2 -2 0"],
}


class Dice:
    """Draws that follow from a seed and a number alone."""

    def __init__(self, seed: int, number: int):
        self.random = np.random.default_rng([seed, number])

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def spread(self, low: float, high: float) -> float:
        """Evenly over the logarithm."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))


class Case(Dice):
    """A deck that moves its walls by variables."""

    insert_chance = 0.25
    die_is_round = True

    def __init__(self, seed: int, number: int):
        super().__init__(seed, number)
        self.ranks = int(self.random.choice([1, 2, 3, 4], p=[0.6, 0.28, 0.06, 0.06]))
        self.comm_style = self.random.choice(["brick", "tiled"])
        self.count = int(self.random.integers(40, 121))
        self.diameter = self.spread(20e-6, 1e-3)
        self.die_radius = self.diameter * self.random.uniform(1.8, 2.6)
        self.has_friction = self.chance(0.4)
        self.materials = self.draw_materials()
        self.pores = self.draw_pores()
        self.mu_roll = self.friction(0.5) if self.chance(0.4) else 0
        self.insert = self.random.choice(list(INSERTS)) if self.chance(self.insert_chance) else None
        self.meshes: dict[str, np.ndarray] = {}
        self.readings = dict(READINGS)
        self.face = ""  # the keywords of the upper punch
        self.fixes = self.tooling()
        self.deck = self.bed() + "".join(self.load_path())

    @property
    def light_load(self) -> float:
        """A punch force that hardly dents the softest powder."""
        return 0.01 * min(each.kappa for each in self.materials) * np.pi * self.die_radius**2

    def friction(self, largest: float) -> float:
        return self.random.uniform(0, largest) if self.has_friction else 0

    def draw_materials(self) -> list[Material]:
        kappa = self.spread(5e6, 4e9)
        kappas = [kappa] if self.chance(0.5) else [kappa, kappa / self.spread(1, 1000)]
        return [self.material(each) for each in kappas]

    def material(self, kappa: float) -> Material:
        toughness = kappa * np.sqrt(self.diameter / 2) * self.spread(0.02, 2)
        return Material(
            E=kappa * self.spread(10, 300),
            nu=self.random.uniform(0.1, 0.45),
            kappa=kappa,
            m=self.spread(1, 10),
            KIc=toughness if self.chance(0.85) else 0,
            mu=self.friction(0.6),
        )

    def draw_pores(self) -> list[str]:
        """The keywords of each material. A blend may have one without pores."""
        if self.chance(0.6):
            return [""] * len(self.materials)
        return [self.pore_keywords(each) if self.chance(0.85) else "" for each in self.materials]

    def pore_keywords(self, material: Material) -> str:
        keywords = {
            "porosity": self.random.uniform(0, 0.45),
            "pore_strength": material.kappa * self.spread(0.05, 4),
            "pore_onset": self.random.uniform(0.6, 0.9),
            "bulk": material.E * self.spread(0.5, 20),
        }
        given = "".join(f" {k} {v}" for k, v in keywords.items() if self.chance(0.7))
        fill = self.random.spawn(1)[0].uniform(0.88, 1.1)  # a stream of its own
        return f"pores yes{given}" + (f" cell_fill {fill}" if fill < 1 else "")

    # The parts of a deck:

    def roughness(self, largest: float) -> str:
        return f"mu {self.friction(largest)} mu_roll {self.mu_roll / 2}"

    def tooling(self) -> dict[str, str]:
        die = f"wall/epb zcylinder {self.die_radius} {self.roughness(0.3)}"
        return {"die": die, "lower": "wall/epb zlo v_floor"}

    def fill(self, walls: str) -> str:
        powders = " ".join(self.powder(k + 1) for k in range(len(self.materials)))
        return f"fill/epb {self.random.integers(1, 10**6)} {walls} count {self.count} {powders}\n"

    def box(self, boundary: str, bounds: str) -> str:
        return f"""
            units si
            atom_style sphere
            boundary {boundary}
            comm_style {self.comm_style}
            region box block {bounds}
            create_box {len(self.materials)} box
            {self.pair_style()}
            variable is_interlude equal 0
        """

    def pair_style(self) -> str:
        lines = [
            f"pair_coeff {k} {k} {each} mu_roll {self.mu_roll} {pores}"
            for k, (each, pores) in enumerate(zip(self.materials, self.pores, strict=True), start=1)
        ]
        return "\n".join(["pair_style gran/epb", *lines, ""])

    def powder(self, kind: int) -> str:
        largest, ratio = self.diameter, self.spread(1.05, 4)
        sizes = self.random.choice(
            [
                f"diameter {largest}",
                f"uniform {largest / ratio} {largest}",
                f"lognormal {largest / np.sqrt(ratio)} {ratio ** (1 / 4.65)}",
            ]
        )
        return f"powder {kind} {1 / len(self.materials)} density 1500 {sizes}"

    def regions(self) -> str:
        def scaled(word: str) -> str:
            return word if word.isalpha() else str(float(word) * self.diameter)

        if self.insert is None:
            return ""
        parts = [" ".join(map(scaled, part.split())) for part in INSERTS[self.insert]]
        if len(parts) == 1:
            return f"region insert {parts[0]} side out move NULL NULL v_insert_top\n"
        lines = [
            f"region part{k} {part} move NULL NULL v_insert_top" for k, part in enumerate(parts)
        ]
        return "\n".join([*lines, "region insert union 2 part0 part1 side out", ""])

    def all_fixes(self) -> str:
        return "".join(f"fix {name} all {style}\n" for name, style in self.fixes.items())

    def instruments(self) -> str:
        walls = [name for name, style in self.fixes.items() if style.startswith("wall/epb")]
        net = {
            f"net_{axis}": "+".join(f"f_{w}[{k}]" for w in walls)
            for k, axis in ((1, "x"), (3, "z"))
        }
        return "compute press all epb/press\ncompute stats all epb/stats\n" + thermo(
            **(net | self.readings)
        )

    def bed(self) -> str:
        bounds = f"{-4 * self.die_radius} {4 * self.die_radius} " * 2
        bounds += f"{-self.die_radius} {30 * self.diameter}"
        filling = f"""
            {self.box(self.random.choice(["f f f", "p p f"]), bounds)}
            variable floor equal 0
            variable rise equal {-0.01 * self.diameter}
            variable insert_top equal v_floor+v_rise
            {self.regions()}{self.all_fixes()}
            {self.fill("walls die lower")}
            variable upper equal $(bound(all,zmax)+{self.diameter * (1.2 if self.face else 0.5)})
        """
        if self.insert is not None:
            self.fixes["insert"] = f"wall/epb region insert mu {self.friction(0.3)}"
        self.fixes["upper"] = f"wall/epb zhi v_upper mu 0 {self.face}"
        self.fixes["solve"] = "quasistatic" + (" adaptive 0.5" if self.chance(0.05) else "")
        return filling + self.all_fixes() + self.instruments() + "run 0 post no\n"

    # The load path. Each stage changes self.fixes, so they must be drawn in order.

    def load_path(self) -> list[str]:
        density = self.random.uniform(0.7, 0.99 if self.insert is None else 0.9)
        path = [self.raise_insert(), self.press(density), self.interludes()]
        if self.chance(0.4):  # that was a precompression
            path += [self.release(), self.interludes(), self.press(density + 0.01)]
        if all(self.pores) and self.insert is None:
            path += [self.press_hard(), self.interludes()]
        path += [self.release() if self.chance(0.7) else self.withdraw(), self.interludes()]
        if self.die_is_round and self.chance(0.5):
            path.append(self.ramp("die", "zcylinder pressure", "c_press[4]", "1e-3*c_press[4]"))
        return path

    def run(self, fewest: int, most: int) -> str:
        steps = self.random.integers(fewest, most, endpoint=True)
        return f"run {steps} post no pre {self.random.choice(['yes', 'no'])}\n"

    def raise_insert(self) -> str:
        """By a share of the bed's height at full density."""
        if self.insert is None:
            return ""
        return f"""
            variable height equal $({self.random.uniform(0.1, 0.4)}*c_press[5]*c_press[1])
            variable rise equal ramp(0,v_height)
            {self.run(1, 3)}
            variable rise equal v_height
        """

    def press(self, density: float) -> str:
        end = f"v_floor+c_press[5]*c_press[1]/{density}"
        return self.ramp("upper", "zhi", "f_upper[5]", end, (3, 30))

    def press_hard(self) -> str:
        """To 700 MPa at most, or less if that would squeeze a solid by over a tenth."""
        most = min(700e6, *(0.03 * each.E for each in self.materials))
        end = f"c_press[2]+(c_press[2]<{most})*({most}-c_press[2])*{self.random.uniform(0.3, 1)}"
        return self.ramp("upper", "zhi pressure", "c_press[2]", end, (3, 12))

    def release(self) -> str:
        return self.ramp("upper", "zhi pressure", "c_press[2]", "1e-3*c_press[2]")

    def withdraw(self) -> str:
        return self.ramp("upper", "zhi", "f_upper[5]", "f_upper[5]+0.1*c_press[5]")

    def ramp(
        self, wall: str, control: str, start: str, end: str, steps: tuple[int, int] = (2, 8)
    ) -> str:
        friction = "".join(self.fixes[wall].partition(" mu ")[1:])
        self.fixes[wall] = f"wall/epb {control} v_{wall}{friction}"
        return f"""
            variable start equal $({start})
            variable {wall}_end equal $({end})
            variable {wall} equal ramp(v_start,v_{wall}_end)
            fix {wall} all {self.fixes[wall]}
            {self.run(*steps)}
            variable {wall} equal v_{wall}_end
        """

    # Interludes, none of which may change a force:

    def interludes(self) -> str:
        choices = [
            self.all_fixes,
            self.pair_style,
            self.restart,
            *self.moves(),
            self.balance,
            lambda: f"reset_timestep {self.random.integers(100)}\n",
            lambda: "reset_atoms id sort yes\n",
            lambda: f"neighbor {self.diameter * self.random.uniform(0.05, 1)} bin\n",
        ]
        drawn = self.random.choice(len(choices), size=self.random.integers(4))
        check = "variable is_interlude equal 1\nrun 0 post no\nvariable is_interlude equal 0\n"
        return "".join(choices[k]() + check for k in drawn)

    def moves(self) -> list[Callable[[], str]]:
        return [self.turn, self.shift]

    def restart(self) -> str:
        self.comm_style = self.random.choice(["brick", "tiled"])
        return f"""
            write_restart between
            clear
            comm_style {self.comm_style}
            read_restart between
            {self.regions()}{self.all_fixes()}{self.instruments()}
        """

    def turn(self) -> str:
        angle = 360 if self.insert == "cross" or self.meshes else self.random.uniform(0, 360)
        return f"displace_atoms all rotate 0 0 0 0 0 1 {angle}\n"

    def shift(self) -> str:
        """Of the bed and its tooling."""
        if "pressure" in self.fixes["upper"]:
            upper = ""
        else:
            upper = "variable upper equal $(v_upper+v_shift)"
        return f"""
            variable shift equal {self.diameter * self.random.uniform(0, 2)}
            variable floor equal $(v_floor+v_shift)
            {upper}
            displace_atoms all move 0 0 $(v_shift)
        """

    def balance(self) -> str:
        return "balance 1 " + ("rcb\n" if self.comm_style == "tiled" else "shift xyz 10 1\n")
