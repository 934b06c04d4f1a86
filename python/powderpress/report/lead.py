"""The top of a run's page: the tablet, what it is, and the few figures that a formulator wants."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition
from powderpress.analysis.finished import FinishedTablet
from powderpress.analysis.measures import Measures, measure
from powderpress.analysis.strength import DiametralTest, TensileTest
from powderpress.errors import Missing
from powderpress.page import Fact, Page, new_figure, rounded
from powderpress.report.pictures import draw_tablet
from powderpress.run import Run
from powderpress.units import KN, MG, MM, MPA, PERCENT

_DENSEST_WITHOUT_PORES = 0.92


def title_of(cycle: Cycle) -> str:
    with suppress(Missing):
        pressure, weight = cycle.peak_pressure / MPA, cycle.run.description["mass"] / MG
        return f"A tablet of {rounded(weight)} mg, pressed at {rounded(pressure)} MPa"
    return f"The run in {cycle.run.name}"


def lead(page: Page, cycle: Cycle) -> None:
    facts, picture = list(_facts(cycle, measure(cycle))), None
    with suppress(Missing):
        stage, snapshot = list(cycle.dumps().items())[-1]
        figure, (axes,) = new_figure(panel=(4.2, 3.0))
        draw_tablet(axes, snapshot, cycle.run.steps)
        picture = "tablet", figure, f"The simulated tablet after {stage}."
    page.paragraph(_description(cycle.run))
    page.headline(facts, picture)
    with suppress(Missing):
        caution_on_density(page, cycle)


def _ejection_assumption(cycle: Cycle, tablet: Measures) -> str:
    friction = f"{tablet['die_friction']:.2g}"
    with suppress(Missing):
        if cycle.meets_friction_on_ejection:
            return f"pushed out against the die's friction: {friction} times its normal force"
    return f"if the friction coefficient at the die is {friction}"


def _description(run: Run) -> str:
    materials = run.description["materials"]
    texture = "rough" if any(each.get("mu") for each in materials) else "smooth"
    solidity = "porous" if any(each.get("porosity") for each in materials) else "solid"
    kinds = f" of {len(materials)} materials" if len(materials) > 1 else ""
    stages = ", ".join(run.steps.stage_names()) or "none yet"
    return (
        f"A simulation of {run.description.get('particles', 0):,} {texture}, {solidity} spheres"
        f"{kinds}, from the folder {run.name}. Its stages: {stages}."
    )


def _size(tablet: FinishedTablet) -> Iterator[Fact]:
    thickness, name = tablet.overall_thickness, "thickness"
    if np.isnan(thickness):
        thickness, name = tablet.thickness, "mean thickness"
    elif not np.isclose(thickness, tablet.thickness, rtol=1e-6, atol=0):
        name = "thickness from crown to crown"
    if np.isfinite(tablet.diameter + thickness):
        size = f"{tablet.diameter / MM:.2f} × {thickness / MM:.2f} mm"
        yield Fact("Size", size, f"diameter × {name}, {tablet.state}")
    elif np.isfinite(thickness):
        yield Fact("Thickness", f"{thickness / MM:.2f} mm", f"{name}, {tablet.state}")


def _facts(cycle: Cycle, tablet: Measures) -> Iterator[Fact]:
    weight = Fact("Weight", f"{rounded(cycle.run.description['mass'] / MG)} mg")
    try:
        finished = FinishedTablet.of(cycle)
    except Missing:
        yield weight
    else:
        yield from _size(finished)
        yield weight
        porosity = f"{(1 - finished.density) / PERCENT:.1f} %"
        yield Fact(f"Porosity {finished.state}", porosity, f"solid fraction {finished.density:.3f}")
    yield from _hardness(cycle, tablet)
    with suppress(Missing):
        condition = Condition.of(cycle)
        yield Fact("Condition", condition.verdict, condition.loss)
    if tablet["punch_MPa"] > 0:
        force = cycle.at_peak("upper_force")
        shown = f"{rounded(force / KN)} kN" if force >= KN else f"{rounded(force)} N"
        yield Fact("Compression force", shown, f"{rounded(tablet['punch_MPa'])} MPa")
    if np.isfinite(tablet["ejection_N"] + tablet["die_friction"]):
        force = tablet["ejection_N"]
        yield Fact("Ejection force", f"{rounded(force)} N", _ejection_assumption(cycle, tablet))


def _hardness(cycle: Cycle, tablet: Measures) -> Iterator[Fact]:
    with suppress(Missing):
        peak = TensileTest.of(cycle).peak
        yield Fact("Tensile strength", f"{rounded(peak / MPA)} MPa" if peak else "none", "pulled")
    with suppress(Missing):
        if (test := DiametralTest.of(cycle)).crack is None:
            reason = "did not crack" if test.is_measurable else test.outcome
            yield Fact("Hardness", "none", f"the tablet {reason}")
        else:
            strength = f"tensile strength {rounded(tablet['strength_MPa'])} MPa"
            yield Fact("Hardness", f"{rounded(tablet['breaking_N'])} N", strength)


def caution_on_density(page: Page, cycle: Cycle) -> None:
    density, materials = cycle.at_peak("relative_density"), cycle.run.description["materials"]
    if density > _DENSEST_WITHOUT_PORES and not all("bulk" in each for each in materials):
        page.note(
            f"The relative density reached {density:.3f}. Above about 0.9 the contact law without "
            "pores is too soft: a real powder would take far more pressure, and be less dense at "
            "this one. The keyword pores of pair_coeff mends that."
        )
