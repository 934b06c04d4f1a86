"""What a user must know before trusting a calibration."""

from collections.abc import Iterator, Mapping

import numpy as np

from powderpress.calibrate.estimates import Estimate
from powderpress.calibrate.judgement import Errors, disagreements
from powderpress.calibrate.kinds import KINDS
from powderpress.calibrate.parameters import LINEAR
from powderpress.calibrate.rounds import Solution
from powderpress.tablets.pressed import mishaps
from powderpress.tablets.specimen import particles_in

_WIDE_INTERVAL = 3  # its upper end over its lower


def warnings_of(
    solution: Solution, estimates: Mapping[str, Estimate], errors: Mapping[str, Errors]
) -> Iterator[str]:
    for each in errors.values():
        if (error := np.nanmax([each.rms, each.left_out_rms])) > each.kind.poor:
            yield f"The fit is poor: the {each.kind.label} is off by {error:.1%} (RMS)."
    for name, (distance, is_chance) in disagreements(solution).items():
        if distance > KINDS[name].poor / 2 and not is_chance:
            yield (
                f"The check disagrees with the fit: new beds differ from it by up to "
                f"{distance:.1%} in {KINDS[name].label}. More --beds or --particles may mend that."
            )
    if not solution.has_settled:
        yield "The parameters still moved in the last round of fitting."
    for name, prior in solution.law.unknowns.items():
        if estimates[name].origin == "limit" and not prior.may_rest_at_bound:
            yield f"The fit of {name} stopped at {estimates[name]}, the end of its range."
    yield from mishaps(solution.tablets)
    yield from solution.fitting.observations.warnings


def notes_of(
    solution: Solution, estimates: Mapping[str, Estimate], errors: Mapping[str, Errors]
) -> Iterator[str]:
    for parameter in solution.law.parameters:
        name, estimate = parameter.name, estimates[parameter.name]
        if estimate.origin == "assumed":
            yield f"The data do not determine {name}; assumed {estimate} ({parameter.advice})."
        elif estimate.interval and solution.law.unknowns[name].scale is not LINEAR:
            low, high = estimate.interval
            if high > _WIDE_INTERVAL * low:
                span = f"{estimate.range_shown} {estimate.unit[0]}".strip()
                yield f"The data determine {name} only loosely: {span}."
    if solution.law.takes_assumed_as_exact:
        yield "The fitted values and their intervals hold only together with what was assumed."
    for rows in solution.fitting.observations:
        if rows.level_count < 3:
            label = KINDS[rows.kind].label
            yield f"The {label} is known at too few pressures to judge how well it predicts."
    if "strength" in errors and not errors["strength"].rows.has_pressures:
        yield (
            "The strengths have no pressures, so each is set at the one that makes as dense a "
            "tablet. A column of pressure or compression force would settle that."
        )
    yield (
        f"KIc holds for particles of {solution.design.blend[0][0].sizes}; for another size, scale "
        "it with the square root of the size to keep the strength."
    )
    if solution.specimen.count >= particles_in(solution.design):
        yield f"The measured tablet has only {solution.specimen.count} particles; so have the beds."
    yield from solution.fitting.observations.notes
