"""What a column can hold, and how its heading says so."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from powderpress.units import GPA, KN, MG, MM, MPA, PERCENT, UM

Units = Mapping[str, float]

G_PER_CM3 = 1e3

PRESSURE_UNITS = {
    "MPa": MPA,
    "Pa": 1,
    "kPa": 1e3,
    "GPa": GPA,
    "N/mm2": MPA,
    "bar": 1e5,
    "psi": 6894.757293168,
}
FORCE_UNITS = {"kN": KN, "N": 1, "daN": 10, "kp": 9.80665, "kgf": 9.80665, "lbf": 4.4482216152605}
LENGTH_UNITS = {"mm": MM, "um": UM, "cm": 1e-2, "m": 1, "inch": 0.0254}
MASS_UNITS = {"mg": MG, "g": 1e-3, "kg": 1}
DENSITY_UNITS = {"g/cm3": G_PER_CM3, "kg/m3": 1}
FRACTION_UNITS = {"%": PERCENT, "fraction": 1}

_SPELLINGS = {
    **dict.fromkeys(("μm", "micron", "microns", "micrometre", "micrometer"), "um"),
    **dict.fromkeys(("gcc", "gml", "mgmm3", "kgl", "kgdm3"), "gcm3"),
    **dict.fromkeys(("percent", "pct", "wt%", "%ww"), "%"),
    **dict.fromkeys(("-", "1"), "fraction"),
    "in": "inch",
    "grams": "g",
}
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_WORD = re.compile(r"[^\W_]+|%")
# A column of these is a statistic or a setting beside the measurement itself.
_NEVER = frozenset({"sd", "std", "stdev", "rsd", "error", "err", "uncertainty", "target", "no"})


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


@cache
def unit_key(text: str) -> str:
    """One spelling for g/cm³, G_PER_CM3 and g cm-3."""
    text = _fold(text).strip("()[]{} ")
    key = "".join(word for word in _WORD.findall(text) if word != "per") or text
    return _SPELLINGS.get(key, key)


def factor_of(unit: str, units: Units) -> float | None:
    return next((size for name, size in units.items() if unit_key(name) == unit_key(unit)), None)


def is_unit(text: str) -> bool:
    tables = PRESSURE_UNITS, FORCE_UNITS, LENGTH_UNITS, MASS_UNITS, DENSITY_UNITS, FRACTION_UNITS
    return any(factor_of(text, units) for units in tables)


@dataclass(frozen=True)
class Heading:
    text: str
    words: tuple[str, ...]
    unit: str  # empty if it has none; perhaps one that we do not know

    @staticmethod
    def parse(text: str) -> "Heading":
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)  # PunchForce, but not kPa
        bracketed = _BRACKETS.findall(spaced)
        unit = next((each for each in bracketed if is_unit(each)), "")
        if unit:
            without = _BRACKETS.sub(lambda match: " " if match[1] == unit else match[0], spaced)
            return Heading(text, tuple(_WORD.findall(_fold(without))), unit)
        words = _WORD.findall(_fold(spaced))
        for start in range(1, len(words)):
            ending = " ".join(words[start:])
            if is_unit(ending) and ending not in ("1", "fraction"):
                return Heading(text, tuple(words[:start]), ending)
        if any(unit_key(word) == "%" for word in words):
            return Heading(text, tuple(word for word in words if unit_key(word) != "%"), "%")
        return Heading(text, tuple(words), bracketed[-1] if bracketed else "")


@dataclass(frozen=True)
class Quantity:
    name: str  # as options spell it
    units: Units
    keywords: str  # a heading with one of these words names the quantity,
    symbols: str = ""  # as does one that is no more than one of these,
    unless: str = ""  # unless it has one of these,
    only_with: str = ""  # or lacks all of these

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    def is_named_by(self, heading: Heading) -> bool:
        words = heading.words
        pairs = map("".join, pairwise(words))
        terms = {*words, *pairs}
        if terms & (_NEVER | set(self.unless.split())):
            return False
        if self.only_with and not terms & set(self.only_with.split()):
            return False
        # With a unit of another kind it is something else: "Strength (N)" is no stress.
        if is_unit(heading.unit) and not factor_of(heading.unit, self.units):
            return False
        name = "".join(word for word in words if word != "in")
        return bool(terms & set(self.keywords.split())) or name in self.symbols.split()
