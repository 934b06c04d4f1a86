"""Numbers as they are typed: either decimal mark, grouped thousands, a unit, a ± behind."""

import math
import re
import unicodedata
from dataclasses import dataclass

_NUMERAL = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?\d[\d.,]*)(?P<exponent>[eE][+-]?\d+)?"
    r" ?(?P<unit>%|[^\W\d_][^\s]{0,11})?"
)
_SPREAD = re.compile(r" ?(?:Â?±|\+ ?/? ?-) ?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)? ?(?P<unit>[^\s(]*)")
_REMARK = re.compile(r" ?\((?:n ?= ?|± ?|sd ?)?[\d.,]+ ?%?\)|\*+$", re.IGNORECASE)
_PLAIN = re.compile(r"-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")  # most of a long recording
_LONGEST = 60
_INCHES = re.compile(r'(?P<number>.*?\d) ?(?:"|″|′′|”|\'\'|in\.?|inch(?:es)?)', re.IGNORECASE)
_FRACTION = re.compile(r"(?:(\d{1,2})[ -]+)?(\d{1,2}) ?/ ?(2|4|8|16|32|64)")
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")


@dataclass(frozen=True)
class Numeral:
    """A cell's value under each decimal mark that makes sense of it: both do for 1,234."""

    readings: dict[str, float]
    unit: str = ""
    unit_of_spread: str = ""  # in 88 ± 4 %, it may or may not be that of the value

    @staticmethod
    def exact(value: float, unit: str = "") -> "Numeral":
        return Numeral({".": value, ",": value}, unit)

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def under(self, mark: str) -> float:
        """The value with this decimal mark, or else the only one that it can have."""
        return self.readings.get(mark, next(iter(self.readings.values())))

    @property
    def evident_mark(self) -> str | None:
        return next(iter(self.readings)) if len(self.readings) == 1 else None


def plain_digits(text: str) -> str:
    """1½ becomes 1 1/2, which is not eleven halves."""
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text))
    return text.replace("\N{MINUS SIGN}", "-").replace("\N{FRACTION SLASH}", "/").strip()


def parse_fraction(text: str) -> float | None:
    """3/8 or 1 1/2, as an inch is divided. 4/8 is no fraction, but a range."""
    if match := _FRACTION.fullmatch(text):
        whole, above, below = (int(each or 0) for each in match.groups())
        if above % 2 and above < below:
            return whole + above / below
    return None


def parse_numeral(text: str) -> Numeral | None:
    if not 0 < len(text) <= _LONGEST:
        return None
    if _PLAIN.fullmatch(text):
        return Numeral({".": float(text)})
    text = plain_digits(text).lstrip("'")
    if inches := _INCHES.fullmatch(text):
        if fraction := parse_fraction(inches["number"]):
            return Numeral.exact(fraction, "inch")
        text = inches["number"] + " inch"
    spread = _SPREAD.search(text)
    match = _NUMERAL.fullmatch(_GROUPING_SPACE.sub("", _REMARK.sub("", _SPREAD.sub("", text))))
    if match is None:
        return None
    readings = {}
    for mark, grouping in ((".", ","), (",", ".")):
        whole, _, decimals = match["digits"].partition(mark)
        is_grouped = re.fullmatch(rf"[1-9]\d{{0,2}}([{grouping}]\d{{3}})+", whole)
        if (grouping in whole and (match["exponent"] or not is_grouped)) or not (
            decimals == "" or decimals.isdigit()
        ):
            continue
        value = float(
            f"{match['sign']}0{whole.replace(grouping, '')}.{decimals}{match['exponent'] or ''}"
        )
        if math.isfinite(value):
            readings[mark] = value
    unit_of_spread = spread["unit"] if spread else ""
    return Numeral(readings, match["unit"] or "", unit_of_spread) if readings else None
