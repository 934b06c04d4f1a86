"""What a user must know before trusting a calibration."""

from collections.abc import Iterator, Mapping

import numpy as np

from powderpress.calibrate.calibration import Calibration
from powderpress.calibrate.data import PressData
from powderpress.calibrate.estimates import Estimate
from powderpress.calibrate.regression import Comparison
from powderpress.units import MM, UM

_HOW_TO_DETERMINE = {
    "E": "give unloading rows or --recovery, peaking no lower than the window, or --youngs-modulus",
    "m": "it needs three densities in the window, spanning 0.05, or --m",
    "KIc": "give --strength or --toughness",
    "nu": "--poisson-ratio sets it",
    "mu": "--mu sets it",
}
_POOR_FIT = {"pressure": 0.1, "recovery": 0.25, "strength": 0.25}
_WIDE_INTERVAL = 3  # its upper end over its lower
_PAIR_LAW = (0.65, 0.92)  # relative densities
_LOADED = 0.02  # of the highest pressure


def hints_for(data: PressData) -> Iterator[str]:
    loaded = data.loading.density[data.loading.values > _LOADED * data.loading.values.max()]
    if loaded.min() < _PAIR_LAW[0] or loaded.max() > _PAIR_LAW[1]:
        yield (
            f"The data span relative densities {loaded.min():.2f} to {loaded.max():.2f}, and the "
            "law without pores holds only from about 0.7 to 0.9. --pores fits them all."
        )


def comparisons_of(calibration: Calibration) -> dict[str, Comparison]:
    fits = calibration.fits
    comparisons = {"pressure": fits.flow.comparison}
    if fits.stiffness:
        comparisons["recovery"] = fits.stiffness.comparison
    if fits.strength:
        comparisons["strength"] = fits.strength.group.comparison
    return comparisons


def strength_error_by_pressure(calibration: Calibration) -> float | None:
    """As an RMS, where the table of strengths has pressures."""
    fit = calibration.fits.strength
    if fit is None or (rows := fit.group.comparison.rows).pressure is None:
        return None
    known = rows.pressure > 0
    errors = fit.strength_at(rows.pressure[known]) / rows.values[known] - 1
    return float(np.sqrt(np.mean(errors**2))) if known.any() else None


def warnings_of(calibration: Calibration) -> list[str]:
    """Those of the caveats that speak against using the fit."""
    of_data = (note for note in calibration.data.notes if "--measured" in note or "--pores" in note)
    return [*_poor_fits(calibration), *of_data]


def caveats_of(calibration: Calibration, estimates: Mapping[str, Estimate]) -> list[str]:
    return [
        *_poor_fits(calibration),
        *(caveat for estimate in estimates.values() if (caveat := _of_parameter(estimate))),
        *_of_method(calibration),
        *calibration.data.notes,
    ]


def _poor_fits(calibration: Calibration) -> Iterator[str]:
    for name, comparison in comparisons_of(calibration).items():
        error = comparison.root_mean_square(comparison.errors)
        if error > _POOR_FIT[name]:
            yield f"The model describes this powder's {name} badly: it is off by {error:.0%} (RMS)."
        elif comparison.levels.max() == 0:
            yield f"The {name} is known at one point only, so its misfit cannot be judged."
    if (error := strength_error_by_pressure(calibration) or 0) > _POOR_FIT["strength"]:
        yield (
            f"The model describes this powder's strength at a given pressure badly: it is off by "
            f"{error:.0%} (RMS)."
        )


def _of_parameter(estimate: Estimate) -> str | None:
    name, interval = estimate.name, estimate.interval
    if estimate.origin == "assumed":
        return f"The data do not determine {name}; assumed {estimate} ({_HOW_TO_DETERMINE[name]})."
    if estimate.origin == "limit":
        return f"The fit of {name} stopped at {estimate}, the end of its range, short of the data."
    if interval and interval[1] > _WIDE_INTERVAL * interval[0]:
        span = f"{estimate.range_shown} {estimate.unit}".strip()
        return f"The data determine {name} only loosely: {span}."
    return None


def _of_method(calibration: Calibration) -> Iterator[str]:
    geometry, fits = calibration.rig.geometry, calibration.fits
    if geometry.assumed:
        yield (
            f"The wall effect is that of {geometry.size / UM:.3g} um particles in a tablet "
            f"{geometry.diameter / MM:.4g} mm wide and {geometry.thickness / MM:.2g} mm thick, "
            f"partly assumed (give {', '.join(geometry.assumed)})."
        )
    yield (
        f"KIc holds for particles of {geometry.size / UM:.3g} um; for another size, scale it "
        "with the square root of the size."
    )
    if fits.strength and (flattened := fits.strength.flattened)[0]:
        yield (
            f"{flattened[0]} of {flattened[1]} simulated tablets flattened without cracking; "
            "their highest load stands in for a breaking force."
        )
    if fits.strength and not fits.stiffness and calibration.given.E is None:
        yield "Strength depends on E too, so the fitted KIc holds only with the assumed E."
    if calibration.data.strength and calibration.given.KIc is not None:
        yield "The strengths were not used, as --toughness fixes KIc."
    if calibration.data.unloading and calibration.given.E is not None:
        yield "The unloading was not used, as --youngs-modulus fixes E."
    if not calibration.has_settled:
        yield "E or KIc still moved between rungs in the last round of fitting."
