"""What a column can hold, and how its heading says so."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

from powderpress.tables.columns.words import spell, words_of
from powderpress.tables.unit_names import LENGTH, Dimension, is_unit

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_WITH_SPREAD = re.compile(r"(?<=\S) ?(?:±|\+ ?/? ?-) ?(?:s\.?d\.?|sem?|std\w*|s|σ)?(?!\w)", re.I)
_SAMPLE_SIZE = re.compile(r"[,;]? ?\bn ?= ?\d+|(?<=mean) ?\(sd\)", re.IGNORECASE)
_PERCENT = re.compile(r"%(?! ?/)|(?<![^\W_])(percent|pct)(?![^\W_])", re.IGNORECASE)
_NO_TRAILING_UNITS = ("1", "fraction", "relative", "t")

# A column of these is a statistic, a setting or a function of the measurement.
_NEVER = frozenset({"sd", "target", "no", "nr", "ln", "log", "ratio", "rate", "speed", "loss"})
_FILLERS = frozenset({"in", "mean", "max", "min", "peak", "indie", "ejected", "tablet"})


@dataclass(frozen=True)
class Heading:
    text: str
    words: tuple[str, ...]
    unit: str  # empty if it has none; perhaps one that we do not know

    @staticmethod
    def parse(text: str) -> "Heading":
        name, unit = _split_unit(_SAMPLE_SIZE.sub("", _WITH_SPREAD.sub("", text)))
        return Heading(text, words_of(name), unit)

    @cached_property
    def terms(self) -> frozenset[str]:
        """Its words, and each two neighbours as one."""
        return frozenset({*self.words, *map("".join, pairwise(self.words))})

    def has(self, words: str) -> bool:
        return not self.terms.isdisjoint(words.split())


def _split_unit(text: str) -> tuple[str, str]:
    """The name and the unit. One in brackets comes first, then a percent sign, then last words."""
    if len(text) > 1 and text.isalpha() and LENGTH.size_of(text):  # Microns
        return text, text
    brackets = list(_BRACKETS.finditer(text))
    for bracket in reversed(brackets):
        for part in (bracket[1], *re.split(r"[,;] ", bracket[1])):
            if is_unit(part) and (part != "1" or bracket[0] == "[1]"):
                rest = bracket[1].replace(part, " ")
                return f"{text[: bracket.start()]} {rest} {text[bracket.end() :]}", part.strip()
    if _PERCENT.search(text):
        return _PERCENT.sub(" ", text), "%"
    words, remarks = spell(_BRACKETS.sub(" ", text)), [bracket[1] for bracket in brackets]
    for start in range(max(len(words) - 3, 1), len(words)):
        ending = " ".join(words[start:])
        if ending.casefold() not in _NO_TRAILING_UNITS and is_unit(ending) and ending[0].isalpha():
            return " ".join([*words[:start], *remarks]), ending
    is_unknown_unit = remarks and _FILLERS.isdisjoint(words_of(remarks[-1]))
    return text, remarks[-1] if is_unknown_unit else ""


@dataclass(frozen=True)
class Quantity:
    name: str  # as options spell it
    units: Dimension
    keywords: str  # a heading with one of these words names the quantity,
    symbols: str = ""  # as does one that is no more than one of these,
    unless: str = ""  # unless it has one of these,
    only_with: str = ""  # or lacks all of these
    with_unit: str = ""  # keywords that count only beside a unit of the right kind
    rather: str = ""  # among several columns, each of these words speaks for one
    title: str = ""  # where its name would not tell a reader enough
    despite: str = ""  # words that rule out any other quantity

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ")

    def without(self, words: str) -> Self:
        return replace(self, unless=f"{self.unless} {words}")

    def is_named_by(self, heading: Heading) -> bool:
        return self.resembles(heading) and not (
            self.words_against(heading) or (self.only_with and not heading.has(self.only_with))
        )

    def words_against(self, heading: Heading) -> list[str]:
        against = {*_NEVER, *self.unless.split()} - {*self.despite.split()}
        return sorted(heading.terms & against)

    def resembles(self, heading: Heading) -> bool:
        """With a unit of another kind it is something else: "Strength (N)" is no stress."""
        fits = self.units.size_of(heading.unit) is not None
        if is_unit(heading.unit) and not fits:
            return False
        name = "".join(word for word in heading.words if word not in _FILLERS)
        is_symbol = name in self.symbols.split()
        return is_symbol or heading.has(self.keywords) or (fits and heading.has(self.with_unit))
