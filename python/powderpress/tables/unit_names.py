"""Units as labs write them: in any case, with or without a slash, and with a multiplier."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from powderpress.units import PERCENT


@dataclass(frozen=True)
class Dimension:
    """Every unit of one dimension, with its size in SI. Only the `usual` ones are listed.

    The range of `sizes` tells that MPA is megapascals, and MG milligrams.
    """

    si: str
    usual: str
    sizes: tuple[float, float] = (1, 1)
    is_weighed: bool = False  # whether a mass may stand for its weight, as in kg/cm2

    def size_of(self, unit: str) -> float | None:
        """In SI. None if the unit is not of this dimension."""
        return _size_of(unit, self)


PRESSURE = Dimension("Pa", "MPa, Pa, kPa, GPa, N/mm2, bar, psi, tsi", (1, 1e9), is_weighed=True)
FORCE = Dimension("N", "kN, N, daN, kp, kgf, lbf, tonne, short_ton", (9e-3, 1e6), is_weighed=True)
LENGTH = Dimension("m", "mm, um, cm, m, inch", (1e-9, 1))
MASS = Dimension("kg", "mg, g, kg", (1e-9, 1))
DENSITY = Dimension("kg/m**3", "g/cm3, kg/m3", (1, 1e5))
TIME = Dimension("s", "s, ms", (1e-6, 1))
COMPLIANCE = Dimension("m/N", "um/kN, mm/kN", (1e-12, 1e-3))
STIFFNESS = Dimension("N/m", "kN/mm, N/um", (1e3, 1e12))
FRACTION = Dimension("", "%, fraction")

_DIMENSIONS = (PRESSURE, FORCE, LENGTH, MASS, DENSITY, TIME, FRACTION)

# Pint knows rods, points and grains too, which a heading never means. Nor is a bare "ton" here, as
# it may be 1,000 kg or 907.
_PREFIXED = {"pascal", "bar", "newton", "force_gram", "gram", "meter", "liter", "second"}
_PLAIN = {
    *("pound_force_per_square_inch", "kip_per_square_inch", "standard_atmosphere", "kip"),
    *("force_kilogram", "force_pound", "force_metric_ton", "pound", "metric_ton"),
    *("ounce", "foot", "micron", "inch", "thou", "cubic_centimeter"),
}
_TONS = {"shortton": "short_ton", "longton": "long_ton", "metricton": "metric_ton"}
_SPELLINGS = {
    "kp": "kgf",
    "kilopond": "kgf",
    "sc": "7.005 N",  # Strong-Cobb
    "scu": "7.005 N",
    "tsi": "short_ton/in2",  # as powder metallurgy's standards have it
    "kpsi": "ksi",
    "pcf": "lb/ft3",
    "megapond": "1000 kgf",
    "gcc": "g/cc",
    "gml": "g/ml",
    "gcm3": "g/cm3",
    "gcm-3": "g/cm3",
    "kgm3": "kg/m3",
    "kgm-3": "kg/m3",
    "nmm2": "N/mm2",
    "nmm-2": "N/mm2",
    "mnm-2": "MN/m2",
    "mil": "thou",
    "mils": "thou",
    "gramm": "g",
    "mikrometer": "um",
    '"': "inch",
}
_PERCENT = re.compile(r"(wt|vol|mass|gew|m|ma)?[. -]*(%|percent|pct|prozent) ?\(?(./.|..|td)?\)?")
_FRACTION = re.compile(r"[-–—/1]|fraction|relative|dimensionless|v/v|w/w")
_MULTIPLIER = re.compile(
    r"(?<![\w.^-])[x×*] ?(?P<a>N)|^(?P<b>N) ?[x×*]? ?(?=[^\W\d])".replace(
        "N", r"10\^-?\d|1[eE][+-]?\d|1/10{1,6}|0[.,]0{0,5}1|1[,. ]?000|10{1,6}(?!\d)|7\.005"
    )
)
_TONS_PER_INCH = re.compile(r"tf? ?/ ?in.*", re.IGNORECASE)  # which are hardly metric
_LONG_OR_SHORT = re.compile(r"\b(short|long|metric)[ _-]tons?(?:[ _-]?force|f)?", re.IGNORECASE)
_TERM = re.compile(r"([^\W\d_]+)\^?-?([123])?")
_SUPERSCRIPTS = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LONGEST = 30


def is_unit(text: str) -> bool:
    return any(dimension.size_of(text) for dimension in _DIMENSIONS)


def size_of_given(unit: str, dimension: Dimension) -> float | None:
    """A user may define a unit that we do not know, as in "13.79 MPa"."""
    if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?([^\W\d].*)", unit):
        size = dimension.size_of(match[2])
        return dimension.size_of(unit) or (size and float(match[1]) * size) or None
    return dimension.size_of(unit)


def has_multiplier(text: str) -> bool:
    """As a heading has, outside its unit: it may mean either times or over."""
    return bool(re.search(r"(?<![^\W\d_])[x×*/] ?(10{3,6}\b|10[\^⁻³⁶]|1[eE][+-]?\d)", text))


@cache
def _size_of(text: str, dimension: Dimension) -> float | None:
    text = _plain(text)
    if not 0 < len(text) <= _LONGEST:
        return None
    if dimension is FRACTION:
        folded = text.casefold()
        return PERCENT if _PERCENT.fullmatch(folded) else 1 if _FRACTION.fullmatch(folded) else None
    if _TONS_PER_INCH.fullmatch(text):
        return None
    multiplier, text = _split_multiplier(_SPELLINGS.get(text.casefold(), text))
    low, high = dimension.sizes
    sizes = (size for unit in _meanings(text) if (size := _size_in(unit, dimension)))
    size = next((each for each in sizes if 0.999 * low < each < 1.001 * high), None)
    return size and float(f"{multiplier * size:.14g}")


def _plain(text: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text.replace("Â", ""))
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return re.sub(r"^(in|en) (?=\S)", "", text.strip("()[]{} ").removesuffix("."))


def _split_multiplier(text: str) -> tuple[float, str]:
    match = _MULTIPLIER.search(text)
    if match is None:
        return 1, text
    number = re.sub(r"(?<=^1)[,. ]", "", match["a"] or match["b"]).replace(",", ".")
    rest = text[: match.start()] + text[match.end() :]
    if number.startswith("1/"):
        return 1 / float(number[2:]), rest.strip()
    return float(number.replace("10^", "1e")), rest.strip()


def _meanings(text: str) -> Iterator[Any]:
    """Of one term, or of one over another: no unit that we read is a product."""
    text = _LONG_OR_SHORT.sub(lambda match: f"{match[1].lower()}ton", text)
    words = [word for word in re.split(r"[ /_.·⋅*]+", text) if word.casefold() != "per"]
    terms = [match for word in words if (match := _TERM.fullmatch(word))]
    if len(terms) != len(words) or len(terms) not in (1, 2) or terms[0][2]:
        return
    for above in _units_spelt(terms[0][1]):
        if len(terms) == 1:
            yield above
        else:
            yield from (above / each ** int(terms[1][2] or 1) for each in _units_spelt(terms[1][1]))


@cache
def _units_spelt(word: str) -> list[Any]:
    """As written first, and then with a prefix in the other case."""
    registry, word = _registry(), _SPELLINGS.get(word.casefold(), word)
    if word in _TONS:
        return [registry.Quantity(1, _TONS[word])]
    is_deliberate = word in ("mPa", "mN")
    spellings = [word] if is_deliberate else [word, word.lower(), word.capitalize()]
    return [
        registry.Quantity(1, prefix + name)
        for spelling in dict.fromkeys(spellings)
        for prefix, name, _ in registry.parse_unit_name(spelling, case_sensitive=False)
        if name in _PREFIXED or (name in _PLAIN and not prefix)
    ]


def _size_in(unit: Any, dimension: Dimension) -> float | None:
    meanings = [unit, unit * _registry().standard_gravity] if dimension.is_weighed else [unit]
    return next(
        (float(u.m_as(dimension.si)) for u in meanings if u.is_compatible_with(dimension.si)), None
    )


@cache
def _registry() -> Any:
    import pint  # takes half a second

    return pint.UnitRegistry()
