"""Decks of the README's cellulose, in particles of about 100 um."""

from dataclasses import dataclass

import numpy as np
from deck_parts import SOLVE

CELLULOSE = (
    "E 5e9 nu 0.3 kappa 90e6 m 1.76 KIc 0.21e6 mu 0.42 porosity 0.34 pore_onset 0.66 "
    "pore_strength 12.7e6 bulk 8.1e9 cell_fill 0.93"
)
POWDER = "powder 1 1.0 density 1560 uniform 90e-6 110e-6"


def results(*names):
    return "".join(f'print "@ $(v_epb_{name})"\n' for name in names)


@dataclass(frozen=True)
class PorousTablet:
    material: object = CELLULOSE
    pressure: float = 150e6
    count: int = 500
    slenderness: float = 0.35  # its mean thickness over its diameter, at a density of 0.9
    cup: float = 0  # over the diameter
    die_mu: float = 0.1
    seed: int = 1

    @property
    def diameter(self):
        return 100e-6 * np.cbrt(0.49 * self.count / self.slenderness)

    @property
    def fixes(self):
        radius = self.diameter / 2
        cap = f"cap {radius} {self.cup * self.diameter}" if self.cup else ""
        return f"""
            fix die all wall/epb zcylinder {radius} mu {self.die_mu}
            fix lower all wall/epb zlo 0 {cap}
            fix upper all wall/epb zhi {10 * radius} {cap}
            {SOLVE}
        """

    def filled(self, types=1):
        side = self.diameter
        return f"""
            units si
            atom_style sphere
            boundary m m m
            region box block {-side} {side} {-side} {side} {-side} {6 * side}
            create_box {types} box
            pair_style gran/epb
            pair_coeff * * {self.material}
            {self.fixes}
            fill/epb {self.seed} walls die lower count {self.count} {POWDER}
        """

    @property
    def compress(self):
        return f"press/epb compress upper pressure {self.pressure}\n"

    def pressed(self):
        """And unloaded."""
        return self.filled() + self.compress + "press/epb unload upper\n"


def periodic_sample(count=500):
    """Under 150 MPa along z, as in a die."""
    side = 100e-6 * np.cbrt(0.42 * count)
    return f"""
        units si
        atom_style sphere
        region box block 0 {side} 0 {side} 0 {4 * side}
        create_box 1 box
        pair_style gran/epb
        pair_coeff * * {CELLULOSE}
        fill/epb 1 count {count} {POWDER}
        change_box all z final 0 $(bound(all,zmax)+50e-6)
        {SOLVE}
        variable p equal 150e6*ramp(0.08,1)^2
        fix cell all box/epb z v_p
        run 40 post no
    """
