"""What a user must know before trusting a calibration with pores."""

from collections.abc import Iterator, Mapping

import numpy as np

from powderpress.calibrate.estimates import Estimate
from powderpress.calibrate.porous.judgement import Errors, disagreements
from powderpress.calibrate.porous.rounds import Solution
from powderpress.tablets.pressed import mishaps

LABELS = {
    "pressure": "pressure at a given density",
    "density": "density under load",
    "density_ejected": "density out of the die",
    "recovery": "recovery in the die",
    "strength": "tensile strength",
    "die_ratio": "die pressure",
    "lower_ratio": "lower punch force",
}

# A fit is poor past these errors. New beds disagree with it past half of them, if not by chance.
_POOR = {
    "pressure": 0.1,
    "density": 0.02,
    "density_ejected": 0.02,
    "recovery": 0.3,
    "strength": 0.25,
    "die_ratio": 0.2,
    "lower_ratio": 0.05,
}

_WIDER_RANGE = "it takes a wider range of pressures"
_HOW_TO_DETERMINE = {
    "E": "give recoveries, or densities both under load and ejected, or --youngs-modulus",
    "nu": "--poisson-ratio sets it",
    "m": "--m sets it",
    "KIc": "give strengths, or --toughness",
    "mu": "give the die's pressure, or --mu",
    "bulk": "it takes densities under load, close to full density",
    "die_mu": "give the lower punch's force, or --die-friction",
}


def warnings_of(
    solution: Solution, estimates: Mapping[str, Estimate], errors: Mapping[str, Errors]
) -> Iterator[str]:
    for name, each in errors.items():
        if (error := np.nanmax([each.rms, each.left_out_rms])) > _POOR[name]:
            yield f"The fit is poor: the {LABELS[name]} is off by {error:.1%} (RMS)."
    for kind, (distance, is_chance) in disagreements(solution).items():
        if distance > _POOR[kind] / 2 and not is_chance:
            yield (
                f"The check disagrees with the fit: new beds differ from it by up to "
                f"{distance:.1%} in {LABELS[kind]}. More --beds or --particles may mend that."
            )
    if not solution.has_settled:
        yield "The parameters still moved in the last round of fitting."
    for name, estimate in estimates.items():
        if estimate.origin == "limit" and name in ("kappa", "E", "KIc", "mu", "die_mu"):
            yield f"The fit of {name} stopped at {estimate}, the end of its range."
    yield from mishaps(solution.tablets)


def notes_of(
    solution: Solution, estimates: Mapping[str, Estimate], errors: Mapping[str, Errors]
) -> Iterator[str]:
    for name, estimate in estimates.items():
        if estimate.origin == "assumed":
            advice = _HOW_TO_DETERMINE.get(name, _WIDER_RANGE)
            yield f"The data do not determine {name}; assumed {estimate} ({advice})."
    for name, each in errors.items():
        if each.rows.levels.max() < 2 and name != "pressure":
            yield f"The {LABELS[name]} is known at too few pressures to judge how well it predicts."
    if "strength" in errors and not errors["strength"].rows.has_pressures:
        yield (
            "The strengths have no pressures, so each is set at the one that makes as dense a "
            "tablet. A column of pressure or compression force would settle that."
        )
    yield (
        f"KIc holds for particles of {solution.design.blend[0][0].sizes}; for another size, scale "
        "it with the square root of the size to keep the strength."
    )
    yield from solution.fitting.observations.notes
