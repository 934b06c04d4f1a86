"""What a workbook shows of a number: its format may scale it, give it a unit, or make it a label.

Digits that a format rounds away are kept.
"""

import operator
import re
from dataclasses import dataclass
from functools import cache

from powderpress.tables.cells.grid import Cell
from powderpress.tables.cells.numerals import Numeral, parse_numeral

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDER = re.compile(r"[0#?@]|general", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?([-+]?[\d.]+(?:e[-+]?\d+)?)\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SHOWN = re.compile(r"(\D*?)([.,]?\d(?:[\d.,'’ /]*\d)?(?:[eE][+-]?\d+)?)[.,]?(.*)")
_ORNAMENTS = " ()Øø⌀~≈$€£¥"
_UNCLEAR = "has a number format that shows another value; give the cell the format General"


@dataclass(frozen=True)
class _Section:
    """One of the parts that semicolons divide a format into."""

    condition: tuple[str, float] | None
    before: str
    digits: str  # its placeholders, and what stands among them
    after: str
    scale: float

    @staticmethod
    def of(tokens: list[str]) -> "_Section":
        conditions = (match for token in tokens if (match := _CONDITION.fullmatch(token)))
        condition = next(((match[1], float(match[2])) for match in conditions), None)
        places = [k for k, token in enumerate(tokens) if _PLACEHOLDER.fullmatch(token)]
        if not places:
            return _Section(condition, _literal(tokens), "", "", 1)
        start, stop = places[0], places[-1] + 1
        while stop < len(tokens) and (tokens[stop] in ".," or tokens[stop - 1] == "/"):
            stop += 1
        start -= start > 0 and tokens[start - 1] == "."
        digits = "".join(
            "0" if k in places else _literal([each]).replace(".", "·" if each != "." else ".")
            for k, each in enumerate(tokens[start:stop], start)
        )
        thousands = sum(map(len, re.findall(r",+(?=\.|$)", digits)))
        scale = 100 ** tokens.count("%") / 1000**thousands
        after = _literal(tokens[stop:])
        if "/" in digits or after[:1] == "/":  # a fraction, perhaps with a fixed denominator
            digits, after = "0", after.lstrip("/0123456789")
        return _Section(condition, _literal(tokens[:start]), digits, after, scale)


def _literal(tokens: list[str]) -> str:
    def shown(token: str) -> str:
        if token.startswith("[$"):
            return token[2:-1].partition("-")[0]
        if len(token) > 1 and token[0] in "[_*":  # a colour, a condition or padding
            return ""
        return token[1:] if token[0] == "\\" else token.strip('"')

    return "".join(map(shown, tokens))


@cache
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_Section.of(tokens) for tokens in parts[:3] if "@" not in tokens]


def _section_for(value: float, sections: list[_Section]) -> _Section | None:
    """Without conditions of their own, they are for positive numbers, negative ones and zero."""
    usual = [(">" if len(sections) == 3 else ">=", 0.0), ("<", 0.0)][: len(sections) - 1]
    for k, section in enumerate(sections):
        condition = section.condition or (usual[k] if k < len(usual) else None)
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section
    return None


def formatted(value: float, number_format: str) -> Cell:
    """By a format code of Excel's."""
    section = _section_for(value, _sections(number_format or "General"))
    if section is None:
        return _dressed("", value, "")
    if not section.digits:
        return _in_words(value, section.before)
    if not re.fullmatch(r"[0.,'’\s]+(?:[eE][+-]0+)?", section.digits):
        return Cell.unreadable(f"{value:.12g}", _UNCLEAR)
    return _dressed(section.before, value * section.scale, section.after)


def as_displayed(value: float, text: str, may_be_scaled: bool) -> Cell:
    """By the text that an .ods file keeps beside the value, which is 3 for 3 %."""
    match = _SHOWN.fullmatch(Cell.of_text(text).text.replace("\N{MINUS SIGN}", "-"))
    if match is None:
        return _in_words(value, text)
    before, digits, after = match.groups()
    numeral = parse_numeral(digits)
    if numeral is None or value == 0 or "e" in digits.lower():
        return _dressed(before, value, after)
    scales = {
        scale
        for scale in (1, 1e-3, 1e-6)[: 3 if may_be_scaled else 1]
        for mark, shown in numeral.readings.items()
        if abs(abs(value) * scale - shown)
        <= 0.501 * 10.0 ** -len(digits.partition(mark)[2]) + 1e-12 * shown
    }
    if len(scales) != 1:
        return Cell.unreadable(text, _UNCLEAR)
    return _dressed(before, value * scales.pop(), after)


def _in_words(value: float, text: str) -> Cell:
    """A zero is often shown as a dash, or as nothing."""
    if text.strip(f"-–—#{_ORNAMENTS}"):
        return Cell.of_text(text)
    return _dressed("", 0, "") if value == 0 else Cell.unreadable(f"{value:.12g}", _UNCLEAR)


def _dressed(before: str, value: float, after: str) -> Cell:
    before, after = before.strip(_ORNAMENTS + "-" * (value <= 0)), after.strip(_ORNAMENTS)
    number = f"{value:.12g}"
    if after[:1].isdigit():
        return Cell.unreadable(number, _UNCLEAR)
    if before == "%" and not after:
        before, after = "", "%"
    if before not in ("", "+") or after[:1] in ("+", "-"):  # as in <250 or No. 20
        return Cell.of_text(f"{before} {number} {after}")
    unit = Cell.of_text(after).text
    return Cell(f"{number} {unit}".strip(), Numeral.exact(float(value), unit))
