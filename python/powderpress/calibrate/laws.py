"""The two choices of parameters. A new parameter to fit is a row here."""

import math
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter

import numpy as np

from powderpress.calibrate.observations import Observations
from powderpress.calibrate.parameters import LINEAR, RECIPROCAL, Law, Parameter, Prior
from powderpress.tablets.cells import cell_fill, nesting
from powderpress.tablets.design import (
    LUBRICATED_DIE,
    TYPICAL_STRAIN,
    Values,
    flow_stress,
    typical_growth,
)
from powderpress.units import GPA, MPA, UM

_MPA, _GPA = ("MPa", MPA), ("GPa", GPA)
_PRESSURE = itemgetter("pressure")

_LEVELS_FOR_M, _SPAN_FOR_M = 3, 0.05


def _any_of(*kinds: str) -> Callable[[Observations], bool]:
    return lambda observations: observations.has(*kinds)


def _shows_hardening(observations: Observations) -> bool:
    rows = observations.all[0]
    return bool(rows.level_count >= _LEVELS_FOR_M and np.ptp(rows.values) >= _SPAN_FOR_M)


def _shows_bond_growth(observations: Observations) -> bool:
    rows = observations.get("strength")
    return rows is not None and rows.level_count > 1


def _toughness(stress: Callable[[Values], float]) -> Callable[[Values], float]:
    return lambda values: stress(values) * math.sqrt(values["size"] / 2)


_DENSITIES = _any_of("density", "density_ejected")

_E = Parameter(
    "E",
    80,
    _PRESSURE,
    Prior(0.6, (15, 800), _any_of("recovery", "density_ejected", "strength")),
    "give recoveries, or densities both under load and ejected, or --youngs-modulus",
    _GPA,
)
_NU = Parameter("nu", 0.3, advice="--poisson-ratio sets it")
_KAPPA = Parameter("kappa", 0.45, _PRESSURE, Prior(1.2, (0.01, 20), _DENSITIES), shown_in=_MPA)
_KIC = Parameter(
    "KIc",
    0.2,
    _toughness(_PRESSURE),
    Prior(1.2, (0.003, 3), _any_of("strength")),
    "give strengths, or --toughness",
    ("MPa m^0.5", MPA),
)

# Typical values lie between those of a plastic excipient and a brittle one.
WITH_PORES = Law(
    (
        _E,
        _NU,
        _KAPPA,
        Parameter("m", 2, advice="--m sets it"),
        # Its coordinate is that of a typical tablet's bonds, which do not trade off against growth.
        replace(
            _KIC,
            typical=0.25,
            unit=lambda v: _toughness(_PRESSURE)(v) / typical_growth(v["bond_growth"]),
        ),
        Parameter(
            "mu",
            0.5,
            prior=Prior(0.4, (0.05, 1.2), _any_of("die_ratio")),
            advice="give the die's pressure, or --mu",
        ),
        Parameter("porosity", 0.33, prior=Prior(0.15, (0, 0.62), _DENSITIES, LINEAR, True)),
        Parameter("pore_onset", 0.68, prior=Prior(0.06, (0.6, 0.9), _DENSITIES, LINEAR, True)),
        Parameter(
            "pore_strength",
            0.35,
            _PRESSURE,
            Prior(1.0, (0.005, 10), _DENSITIES, may_rest_at_bound=True),
            shown_in=_MPA,
        ),
        Parameter(
            "bulk",
            3,
            itemgetter("E"),
            Prior(1.2, (0.7, 40), _any_of("density"), may_rest_at_bound=True),
            "it takes densities under load, close to full density",
            _GPA,
        ),
        Parameter("cell_fill", 1, lambda v: cell_fill(v["mu"], v["porosity"]), is_derived=True),
        Parameter("nesting", 1, lambda v: nesting(v["porosity"]), is_derived=True),
        # While a powder densifies, its bonds strengthen about as the root of the pressure.
        Parameter(
            "bond_growth",
            0.5,
            itemgetter("steepness"),
            Prior(0.6, (0.03, 1.5), _shows_bond_growth, may_rest_at_bound=True),
            advice="it takes strengths over a range of pressures",
        ),
        Parameter(
            "die_mu",
            LUBRICATED_DIE,
            prior=Prior(0.6, (0.005, 0.6), _any_of("lower_ratio")),
            advice="give the lower punch's force, or --die-friction",
        ),
    ),
    particle_size=100 * UM,
    slenderness=0.3,
    fit_format=3,
    test="pull",
    takes_assumed_as_exact=False,
)

# Typical values are close to Material 1 of Gonzalez (2019), in the tablet of examples/tablet.
WITHOUT_PORES = Law(
    (
        replace(
            _E,
            typical=200,
            unit=flow_stress,
            prior=Prior(0.6, (25, 12800), _any_of("recovery")),
            advice="give unloading rows or --recovery, peaking no lower than the window, or "
            "--youngs-modulus",
        ),
        replace(_NU, typical=0.25),
        # Its coordinate is that of the flow stress, which does not trade off against m.
        replace(_KAPPA, typical=0.7, unit=lambda v: v["pressure"] / TYPICAL_STRAIN ** (1 / v["m"])),
        # Beyond 20 a powder is perfectly plastic, as far as a press can tell. The spread is that
        # of a 1/m that is as likely anywhere in its range.
        Parameter(
            "m",
            2,
            prior=Prior(0.27, (1, 20), _shows_hardening, RECIPROCAL, is_always_fitted=True),
            advice=f"it takes {_LEVELS_FOR_M} densities in the window that span {_SPAN_FOR_M}, "
            "or --m",
        ),
        replace(
            _KIC,
            typical=3.6,
            unit=_toughness(flow_stress),
            prior=Prior(1.2, (0.7, 28), _any_of("strength")),
        ),
        Parameter("mu", 0, advice="--mu sets it"),
        Parameter(
            "die_mu",
            LUBRICATED_DIE,
            prior=Prior(0.6, (0.005, 0.6), lambda _: False),
            advice="--pores can fit it, or take it from --die-friction",
        ),
    ),
    particle_size=440 * UM,
    slenderness=0.368,
    fit_format=1,
    test="crush",
    takes_assumed_as_exact=True,
)
