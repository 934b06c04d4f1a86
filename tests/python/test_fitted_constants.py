"""The constants that were fitted to simulated tablets must still describe the plugin.

If a change of the physics makes a test here fail, run scripts/fit-constants.
"""

from dataclasses import replace

import numpy as np
import pytest

from powderpress.simulator import Simulator
from powderpress.tablets.constants import stored
from powderpress.tablets.deck import TabletDeck
from powderpress.tablets.design import Design, Material
from powderpress.tablets.pressed import simulate
from powderpress.tablets.sizes import Sizes
from powderpress.tablets.specimen import Specimen
from powderpress.tablets.surrogate import Surrogate
from powderpress.tablets.walls import corrected

FAMILIES = ("with_bond_growth", "with_pores", "solid_rough", "solid_smooth")
BEDS = 5


def specimen_of(reference):
    powder, tablet = reference["powder"], reference["tablet"]
    material = Material({}, powder["true_density"], Sizes.equal(powder["size"]))
    material = replace(material, test=powder.get("test", "crush"))
    design = Design(((material, 1),), tablet["mass"], tablet["diameter"])
    return Specimen(design.with_values(reference["values"]), reference["particles"])


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_plugin_still_makes_the_tablets_that_they_were_fitted_to(family, tmp_path):
    """New beds, within 4.5 standard errors: 0.7 % in density and 18 % in strength, with pores."""
    reference = stored()[family]["reference"]
    specimen, pressure = specimen_of(reference), reference["tablet"]["pressure"]
    decks = [TabletDeck(specimen, pressure, 1000 + k, lowest=pressure / 8) for k in range(BEDS)]
    tablets = simulate(Simulator(tmp_path, 1), family, decks)
    for name, mean in reference["mean"].items():
        found = [
            each.along[name][-1] if name in each.along else each.after[name] for each in tablets
        ]
        error = max(reference["scatter"][name], 1e-3) * np.sqrt(1 / BEDS + 1 / reference["beds"])
        assert abs(np.mean(np.log(found)) - np.log(mean)) < 4.5 * error, name


@pytest.mark.parametrize("family", FAMILIES)
def test_the_surrogate_foresees_a_powder_that_it_was_not_fitted_to(family):
    """This fails if a formula, or the correction for walls, changes without its constants."""
    reference = stored()[family]["reference"]
    specimen = specimen_of(reference)
    design, means = specimen.real, {name: np.array([x]) for name, x in reference["mean"].items()}
    surrogate = Surrogate.of(design.values, reference["powder"]["size"], design.slenderness)
    pressures = np.array([reference["tablet"]["pressure"]])
    foreseen = surrogate.at(pressures)
    for name, value in corrected(means, pressures, design, specimen.excess_wall).items():
        usual = max(stored()[family]["surrogate_errors"][name], 1e-3)
        assert abs(np.log(foreseen[name] / value)) < 2.5 * usual, name
