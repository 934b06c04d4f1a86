"""The keyword cell_fill of pair_coeff, with which the cells of a bed add up to its volume."""

SMOOTH_FILL = 0.96  # the default, which is that of smooth and solid particles


def cell_fill(mu: float, porosity: float) -> float:
    """Rough particles keep their neighbours, so a die flattens their cells; the more so, the
    further they are pressed. Fitted to simulated beds: see docs/pores.md."""
    grip = mu / (mu + 0.8)
    return SMOOTH_FILL - 0.056 * grip - (0.05 + 0.45 * grip) * porosity**3
