"""The quantities of a press's and a hardness tester's tables, and the headings that name them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from powderpress.tables import unit_names as units
from powderpress.tables.columns import Quantity

# Where a size or a density was measured, if its heading does not say. A table of strengths is of
# ejected tablets too, but a plain force in it is the tester's.
Measured = Literal["in-die", "ejected", "strength"]

UNDER_LOAD = "indie gap separation distance correctedthickness correctedheight thicknesscorrected"
BREAKING = "breaking hardness strength"

_LOWER = "lower bottom"
_RADIAL = "radial wall diepressure diestress"
_OTHER_LOADS = (
    f"{BREAKING} pre ejection residual tensile yield takeoff scrape scraper detachment friction "
    "hydraulic air pneumatic vacuum line supply"
)
_OTHER_SIZES = "pre fill initial cup cap depth ejection particle change"
_OTHER_DENSITIES = f"{_OTHER_SIZES} true bulk tapped tap poured skeletal helium absolute sintered"


class Geometry(NamedTuple):
    """The four ways to a relative density, best first."""

    relative: Quantity
    absolute: Quantity
    porosity: Quantity
    thickness: Quantity

    def marked(self, words: str, prefix: str) -> "Geometry":
        return Geometry(*(replace(q, name=f"{prefix}_{q.name}", only_with=words) for q in self))


def _geometry(rather: str, unless: str) -> Geometry:
    of_density = f"{_OTHER_DENSITIES} {unless}"
    ways = (
        Quantity("relative_density", units.FRACTION, "relativedensity", "rd sf", of_density),
        Quantity("density", units.DENSITY, "density", "", f"{of_density} relative theoretical"),
        Quantity("porosity", units.FRACTION, "porosity", "ε eps", of_density),
        Quantity(
            "thickness",
            units.LENGTH,
            "thickness height gap separation punchdistance",
            "t h",
            f"{_OTHER_SIZES} {unless}",
        ),
    )
    ways = (replace(ways[0], with_unit="density"), *ways[1:])
    return Geometry(*(replace(each, rather=rather) for each in ways))


IN_DIE = _geometry(rather=f"{UNDER_LOAD} main", unless="ejected")
OUT_OF_DIE = _geometry(rather="ejected", unless=f"{UNDER_LOAD} main")
MARKED_IN_DIE = IN_DIE.marked(UNDER_LOAD, "in_die")
MARKED_EJECTED = OUT_OF_DIE.marked("ejected", "ejected")

_ANY_PRESSURE = Quantity(
    "pressure", units.PRESSURE, "pressure stress", "p pmax σ sigma", _OTHER_LOADS, "", "load"
)
_ANY_FORCE = Quantity(
    "force",
    units.FORCE,
    "force load",
    "f fmax mcf",
    f"{_OTHER_LOADS} {_RADIAL}",
    with_unit="pressure compression compaction main punch charge",
)
PRESSURE = replace(_ANY_PRESSURE.without(f"{_LOWER} {_RADIAL}"), rather="main upper top")
FORCE = replace(_ANY_FORCE.without(_LOWER), rather="main upper top")
LOWER_PRESSURE = replace(_ANY_PRESSURE, name="lower_pressure", only_with=_LOWER, rather="main")
LOWER_FORCE = replace(_ANY_FORCE, name="lower_force", only_with=_LOWER, rather="main")
DIE_PRESSURE = Quantity("die_pressure", units.PRESSURE, _RADIAL, "", "residual ejection pre")

MASS = Quantity(
    "mass", units.MASS, "mass weight", "m w", "punch die batch lot variation uniformity"
)
DIAMETER = Quantity("diameter", units.LENGTH, "diameter", "d", "particle roll roller head")
DIE_DIAMETER = replace(
    DIAMETER,
    name="die_diameter",
    only_with="die indie punch tooling",
    with_unit="tooling punchsize diesize",
)
TABLET_DIAMETER = replace(DIAMETER.without(DIE_DIAMETER.only_with), rather="ejected")
RECOVERY = Quantity(
    "recovery", units.FRACTION, "recovery", "er ier", "radial ejected", rather="indie"
)

_OTHER_TESTS = "bending indentation sintered"
STRENGTH = Quantity(
    "strength",
    units.PRESSURE,
    "strength tensile",
    "ts σt sigmat",
    f"yield shear compressive pressurestrength {_OTHER_TESTS}",
    rather="tensile",
)
HARDNESS = Quantity("breaking_force", units.FORCE, BREAKING, unless=_OTHER_TESTS)
BREAKING_FORCE = Quantity(
    "force",
    units.FORCE,
    f"force load {BREAKING}",
    "f fmax",
    f"compaction compression press punch main pre ejection upper lower {_OTHER_TESTS}",
    rather=BREAKING,
    title="breaking force",
)

TIME = Quantity("time", units.TIME, "time", with_unit="t")
DISPLACEMENT = Quantity(
    "displacement",
    units.LENGTH,
    "displacement position extension crosshead",
    "s x z",
    _LOWER,
    rather="upper top",
)
LOWER_DISPLACEMENT = replace(
    DISPLACEMENT, name="lower_displacement", unless="", only_with=_LOWER, rather=""
)

# These stand only above a table.
TRUE_DENSITY = replace(
    IN_DIE.absolute, unless="", only_with="true helium skeletal particle theoretical"
)
INITIAL_GAP = Quantity(
    "initial_gap", units.LENGTH, "gap height depth thickness", only_with="initial fill start"
)
PEAK_GAP = Quantity(
    "peak_gap", units.LENGTH, "gap height thickness separation", "", "pre", "indie min peak"
)
_OF_THE_PRESS = "compliance deformation deflection elasticity stiffness"
COMPLIANCE = Quantity("compliance", units.COMPLIANCE, _OF_THE_PRESS)
STIFFNESS = Quantity("stiffness", units.STIFFNESS, _OF_THE_PRESS)


@dataclass(frozen=True)
class Layout:
    force: Quantity
    in_die: Geometry
    ejected: Geometry
    hardness: Quantity

    @property
    def upper_punch(self) -> tuple[Quantity, Quantity]:
        return PRESSURE, self.force

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (
            *(*self.upper_punch, *self.in_die, *self.ejected, MASS, DIAMETER, DIE_DIAMETER),
            *(RECOVERY, STRENGTH, self.hardness, LOWER_PRESSURE, LOWER_FORCE, DIE_PRESSURE),
            *(DISPLACEMENT, LOWER_DISPLACEMENT),
        )

    def ways_to(self, name: str) -> Sequence[Quantity]:
        """The columns that can each give that result."""
        travel = (DISPLACEMENT,) if self.in_die is IN_DIE else ()
        return {
            "pressure": (*self.upper_punch, LOWER_PRESSURE, LOWER_FORCE),
            "density": (*self.in_die, *travel),
            "density_ejected": self.ejected,
            "recovery": (RECOVERY,),
            "strength": (STRENGTH, self.hardness),
        }[name]


LAYOUTS: dict[Measured, Layout] = {
    "in-die": Layout(FORCE, IN_DIE, MARKED_EJECTED, HARDNESS),
    "ejected": Layout(FORCE, MARKED_IN_DIE, OUT_OF_DIE, HARDNESS),
    "strength": Layout(
        replace(FORCE, name="press_force"), MARKED_IN_DIE, OUT_OF_DIE, BREAKING_FORCE
    ),
}
