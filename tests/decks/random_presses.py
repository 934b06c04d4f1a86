"""Random cases in other presses: tooling from meshes, a periodic cell, and rolls."""

from collections.abc import Callable

import meshes
import numpy as np
from random_case import Case
from random_tablets import TabletCase


class MeshCase(Case):
    """A die of some outline, as a tube or a block, and a punch with some relief."""

    insert_chance = 0
    die_is_round = False

    def tooling(self) -> dict[str, str]:
        outlines = [meshes.oblong(self.random.uniform(0.2, 0.8)), meshes.SQUARE]
        outlines += [meshes.circle(sides) for sides in (6, 8, 40)]
        outline = outlines[self.random.integers(len(outlines))]
        size = self.die_radius * np.sqrt(np.pi / meshes.area_of(outline))
        body = meshes.block if self.chance(0.5) else meshes.tube
        self.meshes["die"] = body(outline, size, -self.die_radius, 30 * self.diameter)
        self.meshes["punch"] = self.relief(size * np.abs(outline).max() * 1.05)
        self.face = "mesh punch.stl"
        self.readings["above_punch"] += f"-{self.meshes['punch'][..., 2].max()}"
        return {
            "die": f"wall/epb mesh die.stl {self.roughness(0.3)}",
            "lower": "wall/epb zlo v_floor",
        }

    def press(self, density: float) -> str:
        """With a relief, the volume is not in proportion to the gap."""
        end = f"f_upper[5]-c_press[10]*(1-c_press[1]/{density})/{np.pi * self.die_radius**2}"
        return self.ramp("upper", "zhi", "f_upper[5]", end, (3, 30))

    def relief(self, half: float) -> np.ndarray:
        depth = self.diameter * self.random.uniform(0.1, 0.6)
        reliefs = [
            lambda x, y: depth * (1 - (x**2 + y**2) / (2 * half**2)),
            lambda x, y: np.minimum(np.abs(x) - depth, 0),
            lambda x, y: -depth * ((np.abs(x) < half / 5) | (abs(y) < half / 5)),
            lambda x, y: depth / 2 * np.cos(5 * x / half) * np.cos(5 * y / half),
        ]
        cells = 2 * int(self.random.integers(6, 24))
        return meshes.height_field(reliefs[self.random.integers(len(reliefs))], half, half, cells)


class CellCase(Case):
    """A periodic sample under a pressure, which is then strained along z and let go."""

    insert_chance = 0

    def tooling(self) -> dict[str, str]:
        self.count += 200  # or the cell would be narrower than twice the cutoff
        self.readings |= {
            "punch": "c_stress[3]*lx*ly",
            "above_punch": "-1",
            "net_x": "(v_controlled-v_p)*lx*lz",
            "net_z": "0",
        }
        return {"solve": "quasistatic", "cell": "box/epb iso v_p"}

    def instruments(self) -> str:
        return "compute stress all pressure NULL virial\n" + super().instruments()

    def moves(self) -> list[Callable[[], str]]:
        return [
            lambda: f"displace_atoms all move {self.diameter * self.random.uniform(0, 9)} 0 0\n"
        ]

    def bed(self) -> str:
        side = 4.6 * self.diameter
        return f"""
            {self.box("p p p", f"0 {side} 0 {side} 0 {4 * side}") + self.fill("")}
            change_box all z final 0 $(bound(all,zmax)+{self.diameter})
            variable p equal 0
            variable controlled equal (c_stress[1]+c_stress[2]+c_stress[3])/3
            {self.all_fixes() + self.instruments()}
            run 0 post no
        """

    def load_path(self) -> list[str]:
        softest = min(each.kappa for each in self.materials)
        peak = softest * self.spread(0.01, 0.2)
        path = [self.to_pressure(peak), self.interludes()]
        self.fixes["cell"] = "box/epb x v_p y v_p couple " + self.random.choice(["none", "xy"])
        strain = f"fix strain all deform 1 z scale {self.random.uniform(0.94, 1.02)} remap x\n"
        strain += "variable controlled equal (c_stress[1]+c_stress[2])/2\n"
        path += [self.all_fixes() + strain + self.run(3, 10) + "unfix strain\n", self.interludes()]
        return [*path, self.to_pressure(0.9 * peak), self.interludes()]

    def to_pressure(self, pressure: float) -> str:
        return f"""
            variable start equal $(v_p)
            variable p equal ramp(v_start,{pressure})
            {self.all_fixes() + self.run(2, 10)}
            variable p equal {pressure}
        """


class RollCase(Case):
    """A roll presses on a layer, which is periodic across and rests on a rough floor, and turns."""

    insert_chance = 0

    def tooling(self) -> dict[str, str]:
        self.readings["above_punch"] = "-1"
        end = 3.5 * self.diameter
        floor = f"wall/epb zlo 0 {self.roughness(0.6)}"
        return {"lower": floor, "back": f"wall/epb xlo {-end}", "front": f"wall/epb xhi {end}"}

    def moves(self) -> list[Callable[[], str]]:
        return []

    def bed(self) -> str:
        d = self.diameter
        filling = self.box("f p m", f"{-5 * d} {5 * d} 0 {4 * d} {-d} {20 * d}")
        filling += self.all_fixes() + self.fill("walls lower back front")
        self.roll_radius = d * self.spread(100, 1000)
        self.fixes["upper"] = (
            f"wall/epb zhi v_upper {self.roughness(0.6)} roll {self.roll_radius} v_angle"
        )
        self.fixes["solve"] = "quasistatic"
        return f"""
            {filling}
            variable upper equal $(bound(all,zmax)+{d / 2})
            variable angle equal 0
            {self.all_fixes() + self.instruments()}
            run 0 post no
        """

    def load_path(self) -> list[str]:
        force = (
            28
            * self.diameter**2
            * min(each.kappa for each in self.materials)
            * self.spread(0.01, 0.1)
        )
        path = [self.ramp("upper", "zhi force", "0", str(force), (4, 10)), self.interludes()]
        for _ in range(2):
            turn = self.diameter * self.random.uniform(-1, 1) / self.roll_radius
            path.append(f"""
                variable start equal $(v_angle)
                variable angle equal ramp(v_start,v_start+{turn})
                {self.run(2, 8)}
                variable angle equal $(v_start+{turn})
                {self.interludes()}
            """)
        return path


def draw_case(seed: int, number: int) -> Case | TabletCase:
    kinds = [RollCase, Case, MeshCase, TabletCase, CellCase, Case, MeshCase, TabletCase]
    return kinds[number % len(kinds)](seed, number)
