"""Supplies the columns of steps.csv that the first run folders lack.

The rule here is the one by which those folders were reported, so that they keep their strengths.
It must not follow changes to the plugin's own, which needs more than they hold.
"""

import numpy as np
from numpy.typing import NDArray

_FORCE_DROP = 0.3
_BOND_LOSS = 0.02
_FINAL_BOND_LOSS = 0.08  # over the cube root of the number of particles; enough in the last row


def breaking_forces(
    gap: NDArray[np.float64], force: NDArray[np.float64], bonds: NDArray[np.float64], particles: int
) -> NDArray[np.float64]:
    """For the rows of a diametral test, from the one that it starts from."""
    column = np.full(len(force), np.nan)
    rows = np.flatnonzero(np.isfinite(gap + force))
    if len(rows) == 0:
        return column
    force, lost = force[rows], (bonds[0] - bonds[rows]) / max(bonds[0], 1)
    is_damaged = lost > _BOND_LOSS
    is_damaged[-1] |= lost[-1] > _FINAL_BOND_LOSS / particles ** (1 / 3)
    peak = np.maximum.accumulate(force)
    is_crack = (force < (1 - _FORCE_DROP) * peak) & is_damaged
    is_crack[np.argmin(gap[rows]) + 1 :] = False  # the platens draw back
    column[rows] = np.cumsum(is_crack).clip(max=1) * peak[np.argmax(is_crack)]
    return column
