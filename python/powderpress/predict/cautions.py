"""Where a prediction goes beyond what was measured, and what it takes for granted."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from powderpress.fit_file import RANGE_MARGIN, Fit
from powderpress.predict.outcome import Outcome
from powderpress.shapes import doubt_in_section
from powderpress.tablets.pressed import damaged, mishaps
from powderpress.units import MM, MPA


def warnings_of(
    outcome: Outcome, pressures: Sequence[float], names: Mapping[Path, str]
) -> Iterator[str]:
    for fit in outcome.blend.fits():
        name = names[fit.folder]
        yield from _outside(name, fit, pressures)
        yield from (f"The calibration of {name} warned: {each}" for each in fit.warnings)
        if fit.origin["KIc"] == "assumed":
            yield f"No strength of {name} was measured, so its predicted strength is a guess."
        if not fit.has_pores:
            yield (
                f"{name} was fitted without pores, which suits solid spheres at relative densities "
                "of 0.7 to 0.9; calibrate a real powder with --pores."
            )
        if fit.wall_slopes is None:
            yield f"The fit of {name} was not corrected for the size of its simulated tablets."
        if fit.test != outcome.design.test:
            yield (
                f"{name} was fitted with press/epb {fit.test}, but the blend is broken with "
                f"{outcome.design.test}, which may shift its strength; calibrate it again."
            )
    blend, tablets = outcome.blend.describe(names), outcome.series.tablets
    for each in (*mishaps(tablets), *damaged(tablets), *_of_shape(outcome, pressures)):
        yield f"{blend}: {each}"


def _of_shape(outcome: Outcome, pressures: Sequence[float]) -> list[str]:
    design = outcome.design
    thicknesses = outcome.at(np.array(pressures))["thickness_mm"] * MM
    doubts = (doubt_in_section(design.diameter, t, t - 2 * design.cup_depth) for t in thicknesses)
    said = "The tablet's breaking force is in doubt, as {}; measure it on a real one."
    return [said.format(each) for each in doubts if each][:1]


def notes_of(outcome: Outcome, names: Mapping[Path, str]) -> Iterator[str]:
    fits = list(outcome.blend.fits())
    if not outcome.is_friction_given and any(fit.origin["die_mu"] == "assumed" for fit in fits):
        yield (
            f"The ejection force is in proportion to an assumed friction at the die of "
            f"{outcome.design.die_friction:.2g} (--die-friction)."
        )
    for ingredient, _ in outcome.blend.parts:
        fit, name = ingredient.fit, names[ingredient.fit.folder]
        if fit.origin["E"] == "assumed":
            yield f"The springback of {name} was not measured, so its recovery is assumed."
        if len(fits) > 1 and fit.origin.get("bond_growth") == "assumed":
            yield (
                f"How the strength of {name} rises with its density was not measured, and a blend "
                "depends much on that; calibrate it with hardnesses at several forces."
            )
        if fit.best_strength:
            yield (
                "The tensile strength is the best estimate: the simulation's, corrected to the "
                f"measured tablets of {name}. What met those best: {fit.best_strength.method}."
            )
        yield from ingredient.sizes.notes if ingredient.sizes else ()
        if ingredient.sizes and ingredient.sizes != fit.sizes:
            yield (
                f"{name} was fitted as particles of {fit.sizes}. With {ingredient.sizes}, its "
                "strength goes with the inverse root of the size, which no measurement confirms."
            )
    if len(fits) > 1:
        yield (
            "Unlike particles bond and rub as the mean of their own kinds. The uncertainties do "
            "not cover that rule."
        )
    if outcome.specimen.is_narrowed:
        yield "The range of sizes was narrowed to save particles; more --particles widen it."


def _outside(name: str, fit: Fit, pressures: Sequence[float]) -> Iterator[str]:
    reported: set[float] = set()
    for what, span in (("range", fit.pressure_range), ("strengths", fit.strength_range)):
        if span is None:
            continue
        beyond = {
            each
            for each in pressures
            if not span[0] / RANGE_MARGIN <= each <= span[1] * RANGE_MARGIN
        }
        if beyond - reported:
            listed = ", ".join(f"{each / MPA:.3g}" for each in sorted(beyond - reported))
            ends = " to ".join(dict.fromkeys(f"{end / MPA:.3g}" for end in span))
            yield f"{listed} MPa: outside the calibrated {what} of {name}, {ends} MPa."
        reported |= beyond
