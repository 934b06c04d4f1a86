"""A prediction for people: the answer, its profiles, and what it rests on."""

from pathlib import Path

from powderpress.page import Cell, Page, Table
from powderpress.predict.outcome import Outcome
from powderpress.predict.prediction import HEADINGS, Prediction, with_error
from powderpress.predict.profiles import draw_profiles
from powderpress.predict.rules import RULES
from powderpress.tablets.design import Design
from powderpress.tablets.specimen import particles_in
from powderpress.units import KN, MG, MM

_HEADLINES = ("force_kN", "pressure_MPa", "strength_MPa", "breaking_force_N", "thickness_mm")


def write_report(prediction: Prediction, folder: Path) -> Path:
    outcomes = prediction.outcomes
    what = prediction.describe(outcomes[0]) if len(outcomes) == 1 else f"{len(outcomes)} blends"
    page = Page(f"Predicted tablets of {what}", folder)
    page.paragraph(_tooling(outcomes[0].design))
    if len(prediction.rows) == 1:
        page.facts({HEADINGS[name]: with_error(prediction.rows[0], name) for name in _HEADLINES})
    for warning in prediction.warnings:
        page.note(warning)
    frictions = dict.fromkeys(f"{each.design.die_friction:.2g}" for each in outcomes)
    page.listing(
        _results(prediction),
        "The tensile strength is the best estimate, and that of the simulation alone is beside it. "
        "± is one standard deviation, from the beds and the fit; prediction.csv has the two apart. "
        f"The ejection force is for a friction coefficient at the die of {' or '.join(frictions)}.",
    )
    page.section("Profiles")
    caption = (
        "The four profiles of USP <1062>, and Heckel's plot. Open symbols are the calibration's "
        "measurements; as breaking forces, they are converted to this tablet's size."
    )
    if len(set(outcomes[0].pressure_range)) == 1:
        caption += " Ask for several pressures to get curves."
    page.figure("profiles", draw_profiles(prediction), caption)
    if (rules := _rules(prediction)).rows:
        page.section("Beside the mixing rules")
        page.table("rules", rules, _ON_RULES)
    page.section("Assumptions")
    for note in prediction.notes:
        page.paragraph(note)
    page.section("Method")
    page.paragraph(
        "Each tablet was pressed, unloaded, freed from its die and broken, at its real size but "
        "with coarser particles, and corrected for their walls. A smooth curve through the tablets "
        "of a blend gives the results. The decks and their logs are in runs/."
    )
    page.listing(Table(_EFFORT, [_effort(prediction, each) for each in outcomes]))
    return page.write()


def _tooling(design: Design) -> str:
    faces = f"cups {design.cup_depth / MM:g} mm deep" if design.cup_depth else "flat faces"
    before = f", after a pre-compression of {design.precompression / KN:g} kN"
    return (
        f"Round tablets of {design.mass / MG:g} mg and {design.diameter / MM:g} mm, with {faces}"
        f"{before if design.precompression else ''}."
    )


def _results(prediction: Prediction) -> Table:
    rows: list[list[Cell]] = [
        [prediction.describe(outcome), *(with_error(row, name) for name in HEADINGS)]
        for index, outcome in enumerate(prediction.outcomes)
        for row in prediction.rows_of_blend(index)
    ]
    first = 0 if len(prediction.outcomes) > 1 else 1
    return Table(["Blend", *HEADINGS.values()][first:], [row[first:] for row in rows])


_ON_RULES = (
    "Relative density under load. The rules go between the pure powders' fitted curves, by their "
    "shares of the solid. The linear one averages the densities. In the rule of pairs, a powder "
    "keeps its pores only where it meets one that is as porous. A dash is beyond a fit's range."
)


def _rules(prediction: Prediction) -> Table:
    rows: list[list[Cell]] = [
        [prediction.describe(outcome), row["pressure_MPa"], row["density_in_die"], *rules.values()]
        for index, outcome in enumerate(prediction.outcomes)
        for row, rules in zip(
            prediction.rows_of_blend(index), prediction.by_rules(index), strict=False
        )
    ]
    return Table(["Blend", "Pressure (MPa)", "Simulated", *RULES], rows)


_EFFORT = ("Blend", "Tablets simulated", "Particles in each", "In the real tablet", "Die friction")


def _effort(prediction: Prediction, outcome: Outcome) -> list[Cell]:
    counts = len(outcome.series.tablets), outcome.specimen.count, particles_in(outcome.design)
    return [prediction.describe(outcome), *counts, outcome.design.die_friction]
