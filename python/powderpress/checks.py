"""Checks on the numbers that a user types, or that a program hands to the Python API."""

import argparse
import math
import re
from collections.abc import Callable, Mapping

from powderpress.errors import UserError

# In SI. A number outside its range is most likely in other units.
_RANGES = {
    "true_density": (300, 25e3, "kg/m3"),
    "mass": (1e-6, 10, "kg"),
    "diameter": (1e-4, 0.5, "m"),
    "cup_depth": (0, 0.1, "m"),
    "pressure": (1e5, 5e9, "Pa"),
    "force": (1, 1e8, "N"),
    "precompression": (0, 1e8, "N"),
    "strength": (1e3, 1e9, "Pa"),
    "die_friction": (0, 1, ""),
    "accuracy": (0.005, 0.3, ""),
}


def check_ranges(**values: float | None) -> None:
    for name, value in values.items():
        low, high, unit = _RANGES[name]
        if value is not None and not low <= value <= high:
            raise UserError(
                f"{name} is {value:g}, but must be from {low:g} to {high:g} {unit}".strip()
            )


def check_counts(least: Mapping[str, int], settings: object) -> None:
    for name, lowest in least.items():
        value = getattr(settings, name)
        if value is not None and value < lowest:
            raise UserError(f"--{name} is {value} but must be at least {lowest}")


def number_in(
    low: float, high: float, unit: str = "", size: float = 1, *, is_listed: bool = False
) -> Callable[[str], float]:
    """An argparse type for a number within a range, given in `unit` and returned in SI.

    A comma is a decimal mark, unless it could as well group thousands or part two values.
    `is_listed` is for an option that takes several.
    """

    def convert(text: str) -> float:
        advice = "; put spaces between several" if is_listed and "," in text else ""
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        rivals = [each for each in _other_readings(text, is_listed) if low <= min(each)]
        if rivals := [each for each in rivals if max(each) <= high]:
            readings = (" and ".join(f"{number:g}" for number in each) for each in rivals)
            raise argparse.ArgumentTypeError(
                f"{text} could mean {value:g}, or {', or '.join(readings)}; write a number with no "
                f"comma, and a point before any decimals{advice}"
            )
        if not low <= value <= high:
            limits = f"from {low:g} to {high:g} {unit}".rstrip()
            raise argparse.ArgumentTypeError(f"{text} is not a number {limits}{advice}")
        return value * size

    return convert


def _other_readings(text: str, is_listed: bool) -> list[list[int]]:
    """Of digits around a comma. 12,5 is taken for no list, as lists rise."""
    match = re.fullmatch(r"\+?([1-9][0-9]*),([0-9]+)", text.strip())
    if match is None:
        return []
    before, behind = match.groups()
    is_grouped = len(behind) == 3 and len(before) <= 3
    may_be_listed = is_listed and (len(behind) > 1 or int(behind) > int(before))
    is_pair = (is_grouped or may_be_listed) and not behind.startswith("0")
    return [[int(before + behind)]] * is_grouped + [[int(before), int(behind)]] * is_pair
