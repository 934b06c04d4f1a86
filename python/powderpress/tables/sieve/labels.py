"""The sizes in labels such as 250, Pan, <250, Over 500, -355+250, No. 60 or 1/4 in."""

import re
from dataclasses import dataclass

from powderpress.tables.cells import Cell, Row, parse_fraction, plain_digits
from powderpress.tables.columns import words_of

# The openings of ASTM E11's sieves in micrometres, by their numbers.
ASTM_E11 = {
    3.5: 5600,
    4: 4750,
    5: 4000,
    6: 3350,
    7: 2800,
    8: 2360,
    10: 2000,
    12: 1700,
    14: 1400,
    16: 1180,
    18: 1000,
    20: 850,
    25: 710,
    30: 600,
    35: 500,
    40: 425,
    45: 355,
    50: 300,
    60: 250,
    70: 212,
    80: 180,
    100: 150,
    120: 125,
    140: 106,
    170: 90,
    200: 75,
    230: 63,
    270: 53,
    325: 45,
    400: 38,
    450: 32,
    500: 25,
    635: 20,
}
_NANOMETRES_PER_INCH = 25_400_000

_NUMBER = r"\d[\d.,]*"
_INCH = r"""(?:"|′′|”|''|inch(?:es)?|in\b\.?)"""
_LENGTH = rf"{_NUMBER} ?(?:[nuμmc]m|micron\w*|{_INCH})"
_MESH_MARK = r"\bn[or]\.?(?= ?\d)|\bn[°o]|#|(?<![a-z])mesh|\bastm|\bu\.?s\.?s?(?![a-z])"
_MESH = rf"(?:(?:{_MESH_MARK}) ?{_NUMBER}|{_NUMBER} ?(?:{_MESH_MARK}))"
_FINER = (
    r"[<≤]=?|[-–]|minus|under|below|through|thru|pass(?:ing|ed)?|(?:finer|less|smaller) than|unter"
    r"|kleiner(?: als)?|durchgang|inf[ée]rieur à|moins de"
)
_COARSER = (
    r"[>≥]=?|\+|plus(?: de)?|over|above|(?:retained )?on|(?:coarser|greater|larger|more) than|über"
    r"|gr[öo](?:ß|ss)er(?: als)?|sup[ée]rieur à"
)
_PAN_ALONE = r"(?:the )?(?:rest|remainder|tray|plate|unders(?:ize)?|throughs?|passing|durchgang)"


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_FIRST = rf" ?(?P<a>{_NUMBER}) ?(?P<own>(?!to|bis|à)[^\W\d_]*) ?"
_LAST = rf" ?(?P<b>{_NUMBER}) ?(?P<unit>[^\W\d_]*)"
_RANGES = (
    _pattern(rf"[>≥]?{_FIRST}(?:[-–—/]|\.\.+|to|bis|à) ?[<≤]?{_LAST}"),
    _pattern(rf"[-+<>]{_FIRST}[/,]? ?[-+<>]{_LAST}"),
)
_BELOW = (
    _pattern(rf"(?:{_FINER}){_LAST}"),
    _pattern(rf"{_LAST} ?(?:-|(?:and|or) (?:finer|below))"),
)
_ABOVE = (
    _pattern(rf"(?:{_COARSER}){_LAST}"),
    _pattern(rf"{_LAST} ?(?:\+|(?:and|or) (?:coarser|above|over))"),
)
_IN_BRACKETS = _pattern(
    rf"((?:{_FINER}|{_COARSER})(?!.*[+].*\())?.*\(([-+<>≤≥ ]*\d[^)]*m|{_LENGTH})\)"
)
_BOTH_WAYS = _pattern(rf"{_MESH}[-–/,:= ]+({_LENGTH})|({_LENGTH})(?: ?\(.*\)|[-–/,:= ]+{_MESH})")
_FRACTION = _pattern(rf"(?<![\d.,/])((?:\d[ -])?\d+/\d+)(?![\d.,/]) ?({_INCH}|[^\W\d_]*)")
_BARE_NUMBER = _pattern(rf"(?<![\d.,])(?>3 1/2|\d+(?:[.,]\d+)?)(?! ?(?:[nuμmc]m|mic|{_INCH}))")


@dataclass(frozen=True)
class Labels:
    """`unit` is what a column's bare numbers are in: mesh, inch, another length, or none."""

    unit: str

    def ends(self, cell: Cell) -> tuple[Cell, Cell]:
        """A class's two bounds, in either order, or else its one size. The pan's is 0."""
        if cell.fault or not cell.text:
            return cell, Cell("")
        if _is_pan(cell.text):
            return Cell("0"), Cell("")
        plain = text = plain_digits(cell.text)
        text = self._inches_as_lengths(_with_one_size(text))
        if cell.value(".") != 0 and (self.unit == "mesh" or has_mesh_mark(text)):
            if (lengths := _mesh_as_lengths(text)) is None:
                fault = "is no sieve of ASTM E11; give the openings as lengths, with their unit"
                return Cell.unreadable(cell.text, fault), Cell("")
            text = lengths
        return _bounds(text) or (cell if text == plain else Cell(text), Cell(""))

    def _inches_as_lengths(self, text: str) -> str:
        """1/2 is half an inch, but 1/2 mm is a range."""

        def converted(match: re.Match[str]) -> str:
            is_mesh = match[1] == "3 1/2" and (self.unit == "mesh" or has_mesh_mark(text))
            is_bare = not match[2] and self.unit != "length" and not is_mesh
            inches = parse_fraction(match[1])
            if inches is None or not (is_bare or re.fullmatch(_INCH, match[2], re.IGNORECASE)):
                return match[0]
            return f"{inches * _NANOMETRES_PER_INCH:.0f}nm"

        return _FRACTION.sub(converted, text)


def has_mesh_mark(text: str) -> bool:
    return bool(re.search(_MESH_MARK, text, re.IGNORECASE) and re.search(r"\d", text))


def is_by_mesh(cell: Cell) -> bool:
    return has_mesh_mark(_with_one_size(plain_digits(cell.text)))


def is_class(row: Row) -> bool:
    """Whether it begins with a number, or has a label that stands for a size."""
    labels = (cell for cell in row.cells if cell.text and not cell.numeral)
    return bool(row[0].numeral) or any(Labels("").ends(cell)[0].numeral for cell in labels)


def _is_pan(text: str) -> bool:
    return bool({"pan", "bottom"} & {*words_of(text)} or re.fullmatch(_PAN_ALONE, text, re.I))


def _with_one_size(text: str) -> str:
    """Of a label that has a sieve's name and its opening, the opening."""
    if match := _IN_BRACKETS.fullmatch(text):
        has_own_side = _bounds(match[2]) is not None
        return match[2] if has_own_side else (match[1] or "") + match[2]
    match = _BOTH_WAYS.fullmatch(text)
    return match[1] or match[2] if match else text


def _mesh_as_lengths(text: str) -> str | None:
    text = " ".join(re.sub(_MESH_MARK, " ", text, flags=re.IGNORECASE).split())
    try:
        return _BARE_NUMBER.sub(lambda match: f"{ASTM_E11[_mesh_number(match[0])]}um", text)
    except KeyError:
        return None


def _mesh_number(text: str) -> float:
    return parse_fraction(text) or float(text.replace(",", "."))


def _bounds(text: str) -> tuple[Cell, Cell] | None:
    for pattern in (*_RANGES, *_BELOW, *_ABOVE):
        if match := pattern.fullmatch(text):
            size = Cell(match["b"] + match["unit"])
            if pattern in _RANGES:
                return Cell(match["a"] + (match["own"] or match["unit"])), size
            return (Cell("0"), size) if pattern in _BELOW else (size, Cell(""))
    return None
