"""Checks on the numbers that a program hands to the Python API."""

from collections.abc import Mapping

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
