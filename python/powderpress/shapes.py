"""The force that splits a tablet of some shape between flat platens: see docs/strength.md.

Tables are read without the plugin, so this repeats src/press/breaking.cpp. A test holds the two
together.
"""

import math
from typing import TypeVar

import numpy as np

from powderpress.run import Array

Number = TypeVar("Number", float, Array)

# In widths.
_SHALLOW_CUP, _DEEPEST_CUP = 0.03, 0.2
_THINNEST_BAND, _THICKEST_BAND = 0.1, 0.3
_KNIFE_EDGE = 0.06

_ELONGATED = 1.7


def breaking_section(
    width: Number | float, thickness: Number, band: Number, length: float | None = None
) -> Number:
    """The breaking force over the tensile strength. A round tablet needs no length."""
    flat = math.pi / 2 * width * (thickness + band) / 2
    shape = (2.84 * thickness + 3.15 * band) / width + 0.01
    convex = (
        math.pi / 10 * width**2 * (shape - 0.126 * thickness / np.fmax(band, _KNIFE_EDGE * width))
    )
    doming = np.clip((thickness - band) / 2 / width / _SHALLOW_CUP, 0, 1)
    elongation = np.clip(((length / width if length else 1) - 1) / (_ELONGATED - 1), 0, 1)
    section: Number = (flat + doming * (convex - flat)) / (1 - elongation / 3)
    return section


def doubt_in_section(width: float, thickness: float, band: float) -> str | None:
    """Why that formula may not hold for a round tablet, if its shape is outside the range."""
    cup = (thickness - band) / 2 / width
    if cup > _DEEPEST_CUP:
        return (
            f"its cups are {cup:.2g} of its width deep, and the formula holds up to {_DEEPEST_CUP}"
        )
    if cup > _SHALLOW_CUP / 2 and not _THINNEST_BAND <= band / width <= _THICKEST_BAND:
        return (
            f"its band is {band / width:.2g} of its width, and the formula for convex tablets "
            f"holds from {_THINNEST_BAND} to {_THICKEST_BAND}"
        )
    return None
