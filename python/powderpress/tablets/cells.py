"""The keyword cell_fill of pair_coeff, with which the cells of a bed add up to its volume."""

from collections.abc import Mapping

from powderpress.tablets.constants import stored

SMOOTH_FILL = 0.96  # the default, which is that of smooth and solid particles


def cell_fill(mu: float, porosity: float, constants: Mapping[str, float] | None = None) -> float:
    """Rough particles keep their neighbours, so a die flattens their cells; the more so, the
    further they are pressed. See docs/pores.md."""
    c = constants or stored()["cell_fill"]
    roughness = mu / (mu + c["half_rough"])
    return float(
        SMOOTH_FILL - c["rough"] * roughness - (c["porous"] + c["both"] * roughness) * porosity**3
    )
