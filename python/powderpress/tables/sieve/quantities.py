"""The quantities of a size analysis, and the headings that name them."""

from dataclasses import replace

from powderpress.tables import unit_names as units
from powderpress.tables.columns import Quantity

_PASSING = "passing under below q3 q2 q0"
_CUMULATIVE = "cumulative over above"
_SHAPES = "shape spht spht3 symm symm3 sphericity circularity roundness convexity aspect bl bl3"
_SUMS = f"{_PASSING} {_CUMULATIVE} {_SHAPES}"
OF_BASIS = "type distribution basis weighting"
RADIUS = "radius r"
_LENGTHS = "um μm mm micron microns micrometers micrometres millimeters millimetres inch inches"
_BASES = "volume vol number area surface"

OPENING = Quantity(
    "opening",
    units.LENGTH,
    "opening size sieve mesh diameter class radius",
    "d x xo x0 xm xc astm astmno astme11 usno tyler",
    f"weight mass {_SHAPES}",
    with_unit=f"from to lower upper range bin channel fraction r {_LENGTHS}",
    despite="no nr",
)
MASS = Quantity(
    "mass",
    units.MASS,
    "retained mass weight net",
    "m",
    f"{_PASSING} fraction",
    with_unit="run replicate trial",
    rather="net retained",
)
GROSS = Quantity("gross", units.MASS, "gross")
TARE = Quantity("tare", units.MASS, "tare")
SAMPLE = Quantity("sample", units.MASS, "mass weight", only_with="sample initial total feed")
RETAINED = Quantity(
    "retained",
    units.FRACTION,
    f"retained mass weight fraction frequency {_BASES} p3 p2 p0",
    "q",
    f"{_SUMS} tare gross no",
    with_unit="channel chan amount content distribution",
    rather="mass weight volume p3",
)
PASSING = Quantity(
    "passing", units.FRACTION, _PASSING, "", f"lg density {_SHAPES}", "", "pass", "volume q3"
)
CUMULATIVE = Quantity(
    "cumulative", units.FRACTION, _CUMULATIVE, "", f"{_PASSING} {_SHAPES}", rather="volume"
)

AMOUNTS = (MASS, RETAINED, PASSING, CUMULATIVE)

# Another table that has these is a second analysis, and no list of percentiles or shapes.
OF_AN_ANALYSIS = (
    [replace(OPENING, keywords="sieve mesh", with_unit=f"{OPENING.keywords} {OPENING.with_unit}")],
    [MASS, GROSS, RETAINED],
)
