"""LAMMPS's unit styles in SI, and the multiples of SI units that results are shown in."""

from dataclasses import dataclass

MM = 1e-3
UM = 1e-6
MG = 1e-6
G_PER_CM3 = 1e3
KN = 1e3
MPA = 1e6
GPA = 1e9
PERCENT = 1e-2

_AVOGADRO = 6.02214076e23
_DALTON = 1e-3 / _AVOGADRO
_ANGSTROM = 1e-10
_BOHR = 5.29177210903e-11
_ELECTRONVOLT = 1.602176634e-19
_HARTREE = 4.3597447222071e-18
_KCAL_PER_MOLE = 4184 / _AVOGADRO


@dataclass(frozen=True)
class UnitStyle:
    """One unit of each dimension, in SI."""

    length: float
    mass: float
    force: float
    pressure: float

    def of_column(self, name: str) -> float:
        """The unit of a column or key of a run folder; 1 for counts and ratios."""
        for names, unit in (
            (_LENGTHS, self.length),
            (_FORCES, self.force),
            (_PRESSURES, self.pressure),
            (("volume", "solid_volume"), self.length**3),
            (("bonded_area", "area", "die_section", "breaking_section"), self.length**2),
            (("KIc",), self.pressure * self.length**0.5),
            (("mass",), self.mass),
        ):
            if name in names:
                return float(unit)
        return 1.0


_LENGTHS = (
    *("gap", "upper_position", "lower_position", "die_radius", "platen_gap", "die_perimeter"),
    "thickness",
    *("bottom", "top"),
    *("radius", "x", "y", "z", "overlap", "a", "aP", "aB"),
)
_FORCES = (
    *("ejection_force", "upper_force", "lower_force", "die_drag", "platen_force", "mean_force"),
    *("P", "tx", "ty", "tz", "limit", "breaking_force"),
)
_PRESSURES = (
    *("upper_pressure", "lower_pressure", "die_pressure", "E", "kappa"),
    *("pore_pressure", "pore_strength", "bulk", "tensile_stress", "strength"),
    *("pxx", "pyy", "pzz", "pxy", "pxz", "pyz"),
)

UNIT_STYLES = {
    "si": UnitStyle(1, 1, 1, 1),
    "cgs": UnitStyle(1e-2, 1e-3, 1e-5, 0.1),
    "micro": UnitStyle(1e-6, 1e-15, 1e-9, 1e3),
    "nano": UnitStyle(1e-9, 1e-21, 1e-12, 1e6),
    "metal": UnitStyle(_ANGSTROM, _DALTON, _ELECTRONVOLT / _ANGSTROM, 1e5),
    "real": UnitStyle(_ANGSTROM, _DALTON, _KCAL_PER_MOLE / _ANGSTROM, 101325),
    "electron": UnitStyle(_BOHR, _DALTON, _HARTREE / _BOHR, 1),
    "lj": UnitStyle(1, 1, 1, 1),  # has no scale, so its numbers are read as they stand
}
