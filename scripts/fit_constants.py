"""Presses random powders, and fits python/powderpress/tablets/constants.json to them."""

import argparse
import json
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import chi2, median_abs_deviation, theilslopes, trim_mean

from powderpress.run import Array
from powderpress.simulator import Deck, Simulator, cores
from powderpress.tablets import constants, walls
from powderpress.tablets.cells import SMOOTH_FILL, cell_fill
from powderpress.tablets.curves import AFTER_STROKE, ALONG_STROKE, QUANTITIES
from powderpress.tablets.deck import TabletDeck
from powderpress.tablets.design import Design, Material, typical_growth
from powderpress.tablets.pressed import Pressed, simulate
from powderpress.tablets.series import COUNT_OF_SCATTER
from powderpress.tablets.sizes import Sizes
from powderpress.tablets.specimen import Specimen
from powderpress.tablets.surrogate import Surrogate
from powderpress.units import MM, MPA, UM

Table = dict[str, float]

_SIZE, _DIAMETER, _TRUE_DENSITY = 100 * UM, 8 * MM, 1500

# Stresses scale with each other, so one scale serves: about the pressure at a density of 0.85.
_PRESSURE = 100 * MPA
_TOUGHNESS = _PRESSURE * math.sqrt(_SIZE / 2)

# Powders for each study, by their law. Solid ones fall into two families.
_SURROGATE_POWDERS = {"solid": 150, "with_pores": 150, "with_bond_growth": 240}
_WALL_POWDERS = {"solid": 36, "with_pores": 24, "with_bond_growth": 24}
_SMALL, _USUAL, _LARGE = 300, 400, 2000  # particles
_SMALL_BEDS, _REFERENCE_BEDS = 4, 24

_TOLERANCE = 1e-3  # the solver's
_ALONG = np.geomspace(0.13, 1, 6)  # where a stroke is read, as shares of its peak

# By quantity, the relative error up to which the surrogate's fit is by least squares. A tablet that
# is further off, as one that unloading has ruined, counts for less.
_USUAL_ERROR = defaultdict(lambda: 0.1, density=0.01, die_ratio=0.04, lower_ratio=0.02)
_PULL_TO_ZERO = 0.3  # settles the constants that the tablets hardly depend on


@dataclass(frozen=True)
class Case:
    """A powder in a die, and the pressure that makes its tablet."""

    design: Design
    pressure: float

    def deck(self, particles: int, seed: int) -> TabletDeck:
        specimen = Specimen(self.design, particles)
        return TabletDeck(specimen, self.pressure, seed, lowest=self.pressure / 8)


def random_case(law: str, seed: int, width: float) -> Case:
    """A `width` of 1 spans what a calibration may meet, and 0 gives the typical powder."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return (low + high) / 2 + width * random.uniform(-1, 1) * (high - low) / 2

    def around(typical: float, factor: float) -> float:
        return float(typical * factor ** between(-1, 1))

    if law != "solid":
        m, modulus, pressure = around(2, 1.6), around(80, 2.5), around(1.2, 3.5)
        values = {"E": modulus * _PRESSURE, "nu": 0.3, "m": m, "mu": around(0.5, 1.9)}
        values |= {"kappa": around(0.6, 3.5) * _PRESSURE * 0.025 ** (1 / 2 - 1 / m)}
        values |= {"KIc": around(0.3, 3.5) * _TOUGHNESS, "porosity": between(0.05, 0.58)}
        values |= {"pore_onset": between(0.6, 0.8), "pore_strength": around(0.35, 3.5) * _PRESSURE}
        values |= {"bulk": around(3, 3) * values["E"], "cell_fill": between(0.9, 0.95)}
    else:
        flow, hardening, pressure = 0.7 * _PRESSURE, between(0.05, 0.95), around(0.9, 1.7)
        values = {"E": around(200, 3) * flow, "nu": 0.25, "m": 1 / hardening}
        values |= {"mu": max(between(-0.6, 0.6), 0), "kappa": flow / 0.025**hardening}
        values |= {"KIc": around(3.6, 2.2) * 0.7 * _TOUGHNESS}
    material = Material(values, _TRUE_DENSITY, Sizes.equal(_SIZE))
    if law == "with_bond_growth":  # as a calibration has it, and far into the plateau of strength
        growth, pressure = around(2.5, 3), around(1.5, 4)
        values |= {"bond_growth": growth, "KIc": values["KIc"] / typical_growth(growth)}
        material = replace(material, coefficients=values, test="pull")
    mass = _TRUE_DENSITY * math.pi / 4 * _DIAMETER**3 * around(0.33, 1.4)
    design = Design(((material, 1),), mass, _DIAMETER, die_friction=around(0.1, 2.5))
    return Case(design, float(f"{pressure * _PRESSURE:.3g}"))


def readings(tablet: Pressed) -> dict[str, Array]:
    """NaN for what the tablet did not get to, or cannot tell as it fell apart."""
    along = {name: tablet.on_the_way(name, tablet.deck.pressure * _ALONG) for name in ALONG_STROKE}
    after = {} if tablet.fell_apart else tablet.after
    return along | {name: np.array([after.get(name, np.nan)]) for name in AFTER_STROKE}


def family_of(tablet: Pressed) -> str:
    return constants.family_of(tablet.deck.specimen.real.values)


def wall_slopes(small: Pressed, large: Pressed) -> Table:
    """Those that take a large tablet to a small one of the same powder."""
    excess = small.deck.specimen.excess_wall - large.deck.specimen.excess_wall
    slopes: Table = {}
    of_large, peak = readings(large), np.array(large.deck.pressure)
    for quantity, values in readings(small).items():
        change = np.log(values / of_large[quantity]) / excess
        factors, is_known = walls.factors(quantity, values, peak), np.isfinite(change)
        factors.pop("residual_tilt", None)  # one pressure cannot tell it: see fit_residual()
        matrix = np.transpose(list(factors.values()))[is_known]
        if is_known.sum() < len(factors):
            found = np.full(len(factors), np.nan)
        elif np.abs(matrix).max() < _TOLERANCE:  # a smooth die loses no load, whatever its size
            found = np.zeros(len(factors))
        else:
            found = np.linalg.lstsq(matrix, change[is_known], rcond=None)[0]
        slopes |= dict(zip(factors, found, strict=True))
    return slopes


def typical_variance(replicates: Array) -> float:
    """Along each row. The median passes over the odd ruined tablet."""
    freedoms = replicates.shape[1] - 1
    variances = np.var(replicates, axis=1, ddof=1)
    return float(np.nanmedian(variances) * freedoms / chi2.median(freedoms))


def fit_walls(powders: Sequence[Sequence[Pressed]]) -> dict[str, Table]:
    """Each powder has small tablets, and lastly a large one."""
    found = [[wall_slopes(each, large) for each in small] for *small, large in powders]
    slopes, doubts = {}, {}
    for name in found[0][0]:
        of_beds = np.array([[bed[name] for bed in powder] for powder in found])
        of_beds = of_beds[np.isfinite(of_beds).all(axis=1)]
        variance = median_abs_deviation(of_beds.mean(axis=1), scale="normal") ** 2
        of_chance = typical_variance(of_beds) * (1 / _SMALL_BEDS + (_SMALL / _LARGE) ** (2 / 3))
        slopes[name] = trim_mean(of_beds.mean(axis=1), 0.1)
        of_mean = max(variance, of_chance) / len(of_beds)
        doubts[name] = math.sqrt(max(variance - of_chance, 0) + of_mean)
    of_residual, doubts_of_residual = fit_residual(powders, found)
    return {"wall_slopes": slopes | of_residual, "wall_doubts": doubts | doubts_of_residual}


def fit_residual(
    powders: Sequence[Sequence[Pressed]], found: Sequence[Sequence[Table]]
) -> tuple[Table, Table]:
    """The slope of the residual pressure, as a line in the share that the die keeps; its doubts."""
    name = "residual_pressure"

    def kept(tablet: Pressed) -> Array:
        peak = np.array(tablet.deck.pressure)
        return walls.factors(name, readings(tablet)[name], peak)["residual_tilt"]

    x = np.array([np.nanmean([kept(each) for each in small]) for *small, _ in powders])
    y = np.array([np.nanmean([bed[name] for bed in powder]) for powder in found])
    line = theilslopes(y, x, alpha=0.68, method="joint")
    scatter = median_abs_deviation(y - line.slope * x, scale="normal")
    return (
        {name: line.intercept, "residual_tilt": line.slope},
        {name: scatter, "residual_tilt": (line.high_slope - line.low_slope) / 2},
    )


def fit_scatter(powders: Sequence[Sequence[Pressed]]) -> Table:
    scatter = {}
    for name in QUANTITIES:
        beds = [np.transpose([readings(each)[name] for each in small]) for *small, _ in powders]
        deviation = math.sqrt(np.nanmean(np.var(np.log(np.concatenate(beds)), axis=1, ddof=1)))
        scatter[name] = max(deviation * math.cbrt(_SMALL / COUNT_OF_SCATTER), _TOLERANCE)
    return scatter


def surrogate_errors(
    tablet: Pressed, measured: Mapping[str, Array], table: Mapping[str, float]
) -> dict[str, Array]:
    design = tablet.deck.specimen.real
    surrogate = Surrogate(design.values, _SIZE, design.slenderness, table)
    foreseen = surrogate.at(tablet.deck.pressure * _ALONG)
    return {name: np.log(foreseen[name][-len(each) :] / each) for name, each in measured.items()}


def fit_surrogate(tablets: Sequence[Pressed], start: Mapping[str, float]) -> dict[str, Table]:
    """A constant that `start` lacks starts from 0, and one that no formula names is dropped."""
    measured, named = [readings(each) for each in tablets], defaultdict[str, float](float)
    surrogate_errors(tablets[0], measured[0], named)

    def errors(table: Table) -> dict[str, Array]:
        found = [surrogate_errors(*each, table) for each in zip(tablets, measured, strict=True)]
        return {name: np.concatenate([each[name] for each in found]) for name in QUANTITIES}

    # The stroke goes first, so that what follows cannot bend its curve to suit itself.
    table, free = {name: start.get(name, 0.0) for name in named}, set(named)
    for quantities in (ALONG_STROKE, AFTER_STROKE):

        def misfits(table: Table, quantities: Sequence[str] = quantities) -> Array:
            found = errors(table)
            return np.concatenate([found[name] / _USUAL_ERROR[name] for name in quantities])

        fitted = fit_constants(misfits, table, sorted(free))
        table, free = table | fitted, free - set(fitted)
    typical = {name: float(np.nanmedian(np.abs(each))) for name, each in errors(table).items()}
    return {"surrogate": table | dict.fromkeys(free, 0.0), "surrogate_errors": typical}


def fit_constants(misfits: Callable[[Table], Array], table: Table, free: Sequence[str]) -> Table:
    """Those of the free ones that the misfits depend on. What was not measured is NaN in them."""
    first = misfits(table)
    is_known = np.isfinite(first)
    names = [n for n in free if np.any((misfits(table | {n: table[n] + 0.1}) != first)[is_known])]

    def residuals(values: Array) -> Array:
        found = misfits(table | dict(zip(names, values, strict=True)))
        return np.concatenate([found[is_known], _PULL_TO_ZERO * values])

    start = [table[name] for name in names]
    best = least_squares(residuals, start, loss="soft_l1", x_scale="jac", ftol=1e-5)
    if not best.success:
        raise RuntimeError(f"the surrogate's fit did not converge: {best.message}")
    return dict(zip(names, best.x, strict=True))


def reference(simulator: Simulator, family: str) -> dict[str, Any]:
    """A typical powder's tablets as the plugin makes them now, for a test to notice any drift."""
    typical = random_case("solid" if family.startswith("solid") else family, 0, 0)
    design = typical.design.with_values({"mu": 0.3} if family == "solid_rough" else {})
    decks = [Case(design, typical.pressure).deck(_SMALL, 1 + k) for k in range(_REFERENCE_BEDS)]
    found = [readings(each) for each in simulate(simulator, f"reference, {family}", decks)]
    logs = {name: np.log([each[name][-1] for each in found]) for name in QUANTITIES}
    return {
        "values": design.values,
        "tablet": {"mass": design.mass, "diameter": design.diameter, "pressure": typical.pressure},
        "powder": {"true_density": _TRUE_DENSITY, "size": _SIZE, "test": design.test},
        "particles": _SMALL,
        "beds": _REFERENCE_BEDS,
        "mean": {name: math.exp(each.mean()) for name, each in logs.items()},
        "scatter": {name: each.std(ddof=1) for name, each in logs.items()},
    }


@dataclass(frozen=True)
class CellDeck(Deck):
    """Finds the share of a dense bed's volume that its cells add up to, with the default fill."""

    mu: float
    porosity: float
    label = "cells"
    file = "in.cells.lmp"

    @property
    def text(self) -> str:
        return f"""
            units si
            atom_style sphere
            boundary m m m
            region box block -5e-3 5e-3 -5e-3 5e-3 -1e-3 2e-2
            create_box 1 box
            pair_style gran/epb
            pair_coeff * * E 5e9 nu 0.25 kappa 150e6 m 2 KIc 1.26e6 mu {self.mu} &
                pores yes porosity {self.porosity} pore_onset 0.7 bulk 15e9
            fix die all wall/epb zcylinder 2.4e-3
            fix lower all wall/epb zlo 0
            fix upper all wall/epb zhi 2e-2
            fill/epb 1 walls die lower count 1200 powder 1 1.0 density 1500 diameter 440e-6
            fix solve all quasistatic
            fix record all record/epb . snapshots no
            compute each all epb/atom
            variable volume atom 1/(1-c_each[3])-c_each[4]/15e9
            compute mean all reduce ave v_volume
            press/epb compress upper density 0.97
            thermo_style custom step c_mean
            run 0
            print "$(c_mean*v_epb_density)" file share.txt
        """


def fit_cell_fill(simulator: Simulator) -> Table:
    decks = [CellDeck(mu, porosity) for porosity in (0, 0.33, 0.55) for mu in (0, 0.1, 0.2, 0.5, 1)]
    runs = simulator.run("cell_fill", decks)
    fills = [SMOOTH_FILL * float((run.folder / "share.txt").read_text()) for run in runs]
    start = constants.stored()["cell_fill"]

    def residuals(values: Array) -> Array:
        table = dict(zip(start, values, strict=True))
        return np.subtract([cell_fill(each.mu, each.porosity, table) for each in decks], fills)

    best = least_squares(residuals, list(start.values()), bounds=(0, np.inf), gtol=1e-12)
    print(f"cell_fill by porosity and mu, met within {np.abs(best.fun).max():.4f}:")
    print(np.reshape(fills, (3, -1)).round(3))
    return dict(zip(start, best.x, strict=True))


def wall_study(simulator: Simulator, laws: Sequence[str]) -> list[list[Pressed]]:
    powders: list[list[Pressed]] = []
    for law in laws:
        for k in range(_WALL_POWDERS[law]):
            case = random_case(law, 1000 + k, 0.7)
            counts = enumerate([_SMALL] * _SMALL_BEDS + [_LARGE], start=10 * k + 1)
            decks = [case.deck(particles, seed) for seed, particles in counts]
            powders.append(simulate(simulator, f"walls, powder {len(powders) + 1}", decks))
    return powders


def surrogate_study(simulator: Simulator, laws: Sequence[str]) -> list[Pressed]:
    decks = [
        random_case(law, seed, 1).deck(_USUAL, seed)
        for law in laws
        for seed in range(1, _SURROGATE_POWDERS[law] + 1)
    ]
    return simulate(simulator, "surrogate", decks)


def fit_all(simulator: Simulator, laws: Sequence[str]) -> None:
    """Updates the stored constants in place, as the surrogate is fitted with the new walls."""
    stored = constants.stored()
    powders, tablets = wall_study(simulator, laws), surrogate_study(simulator, laws)
    if "with_pores" in laws:
        stored["cell_fill"] = fit_cell_fill(simulator)
    for family in sorted(set(map(family_of, tablets))):
        own = [each for each in powders if family_of(each[0]) == family]
        stored[family] |= fit_walls(own) | {"scatter": fit_scatter(own)}
        real = [each.as_real() for each in tablets if family_of(each) == family]
        simulator.say(f"{family}: {len(own)} powders for walls, and {len(real)} for the surrogate")
        stored[family] |= fit_surrogate(real, stored[family]["surrogate"])
        stored[family]["reference"] = reference(simulator, family)
    simulator.say(f"{len(simulator.failures)} runs stopped early, and count as far as they got")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/fit-constants", description=__doc__)
    parser.add_argument("runs", type=Path, metavar="DIR", help="finished runs in it are reused")
    parser.add_argument("--jobs", type=int, default=cores(), metavar="N", help="runs at once")
    laws = list(_WALL_POWDERS)
    parser.add_argument("--laws", nargs="+", choices=laws, default=laws, help="default: all")
    arguments = parser.parse_args()
    fit_all(Simulator(arguments.runs, arguments.jobs), arguments.laws)
    rounded = json.loads(
        json.dumps(constants.stored()), parse_float=lambda x: float(f"{float(x):.5g}")
    )
    path = Path(constants.__file__).with_suffix(".json")
    path.write_text(json.dumps(rounded, indent=1, sort_keys=True, allow_nan=False) + "\n")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
