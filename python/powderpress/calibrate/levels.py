"""Replicates share the model's error, so they count as one level and are left out together."""

import numpy as np
from numpy.typing import NDArray

from powderpress.run import Array

Levels = NDArray[np.intp]


def levels_of(positions: Array, width: float) -> Levels:
    """Numbers the rows by groups that each span at most `width`."""
    starts: list[float] = []
    for position in np.unique(positions):
        if not starts or position > starts[-1] + width:
            starts.append(position)
    return np.searchsorted(starts, positions, side="right") - 1


def level_means(levels: Levels, values: Array) -> Array:
    return np.asarray(np.bincount(levels, values) / np.bincount(levels), dtype=float)
