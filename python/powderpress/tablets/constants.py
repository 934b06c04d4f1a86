"""What was fitted to simulated tablets. scripts/fit-constants writes constants.json."""

import json
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

from powderpress.tablets.design import Design, Material, Values


@cache
def stored() -> dict[str, Any]:
    return dict(json.loads(resources.files(__package__).joinpath("constants.json").read_bytes()))


def family_of(values: Values) -> str:
    """Pores change how a bed packs and springs back, and so does even a little friction."""
    if "porosity" in values:
        return "with_bond_growth" if "bond_growth" in values else "with_pores"
    return "solid_rough" if values["mu"] > 0 else "solid_smooth"


def of_powder(table: str, values: Values) -> Mapping[str, float]:
    constants: Mapping[str, float] = stored()[family_of(values)][table]
    return constants


def of_blend(table: str, name: str, design: Design) -> float:
    """Each powder counts by its mass."""

    def of(material: Material) -> float:
        own = material.wall_slopes if table == "wall_slopes" else None
        return (own or of_powder(table, material.coefficients))[name]

    return design.sum_over_blend(of)
