"""Real tablets, their coarse specimens, and curves through those."""

import math

import numpy as np
import pytest

from powderpress.errors import UserError
from powderpress.tablets.design import Design, Material
from powderpress.tablets.effort import beds_for, specimen_for
from powderpress.tablets.sizes import Sizes
from powderpress.tablets.specimen import Specimen, particles_in, wall_share
from powderpress.tablets.trend import Trend


def powder(sizes, porosity=0.4, true_density=1500):
    return Material({"KIc": 2e5, "mu": 0.5, "porosity": porosity}, true_density, sizes)


FINE = powder(Sizes.equal(100e-6))


def tablet(*blend, **tooling):
    return Design(blend or ((FINE, 1),), **{"mass": 400e-6, "diameter": 10e-3, **tooling})


def test_the_real_count_is_of_porous_spheres():
    assert particles_in(tablet()) == round(400e-6 / (0.6 * 1500 * math.pi / 6 * 100e-6**3))


def test_toughness_goes_with_the_root_of_the_size():
    count = particles_in(tablet()) // 1000
    ((coarse, _),) = Specimen(tablet(), count).design.blend
    assert coarse.sizes.median == pytest.approx(1e-3, rel=1e-3)
    assert coarse.coefficients["KIc"] == pytest.approx(2e5 * math.sqrt(10), rel=1e-3)


def test_the_true_number_changes_nothing():
    real = tablet((powder(Sizes.percentiles(300e-6, 600e-6, 1100e-6)), 1))
    specimen = Specimen(real, particles_in(real))
    assert specimen.excess_wall == pytest.approx(0, abs=1e-4)
    assert specimen.design.blend[0][0].coefficients == pytest.approx(FINE.coefficients, rel=1e-3)
    with pytest.raises(UserError, match=f"up to the real tablet's {particles_in(real)}"):
        Specimen(real, 2 * particles_in(real))


def test_a_blend_keeps_its_ratio_of_sizes_and_has_the_count_asked_for():
    dense = powder(Sizes.equal(70e-6), porosity=0.1, true_density=2800)
    design = Specimen(tablet((FINE, 0.6), (dense, 0.4)), 900).design
    (first, _), (second, _) = design.blend
    assert first.sizes.median / second.sizes.median == pytest.approx(100 / 70)
    assert particles_in(design) == pytest.approx(900, abs=1)


def test_a_wide_distribution_is_narrowed_only_while_particles_are_few():
    real = tablet((powder(Sizes.percentiles(40e-6, 100e-6, 240e-6)), 1))
    assert Specimen(real, 1000).is_narrowed
    assert not Specimen(real, 200_000).is_narrowed


def test_less_wall_takes_more_particles_and_a_thin_tablet_more_than_a_thick_one():
    usual, finer = (specimen_for(tablet(), excess, None) for excess in (0.5, 0.25))
    assert [usual.excess_wall, finer.excess_wall] == pytest.approx([0.5, 0.25], rel=0.01)
    shares = wall_share(usual.design) / wall_share(finer.design)
    assert finer.count == pytest.approx(shares**3 * usual.count, rel=0.01)
    assert specimen_for(tablet(mass=100e-6), 0.5, None).count > usual.count
    assert beds_for(usual, 0.05, pressures=1) > beds_for(usual, 0.05, pressures=8)


def test_percentiles_are_by_mass():
    edges = Sizes.percentiles(30e-6, 100e-6, 240e-6).edges
    assert np.quantile(edges, [0.1, 0.5, 0.9]) == pytest.approx([30e-6, 100e-6, 240e-6])


def test_the_band_of_a_convex_tablet_leaves_room_for_two_caps():
    convex, radius, depth = tablet(cup_depth=1e-3), 5e-3, 1e-3
    cap = math.pi * depth / 6 * (3 * radius**2 + depth**2)
    assert 0.8 * (convex.band(0.8) * math.pi * radius**2 + 2 * cap) == pytest.approx(400e-6 / 1500)


@pytest.mark.parametrize(
    ("tooling", "message"),
    [({"mass": 4e-6}, "mm thick"), ({"diameter": 2e-3}, "rod"), ({"cup_depth": 3e-3}, "cup")],
)
def test_tablets_that_cannot_be_made_are_refused(tooling, message):
    with pytest.raises(UserError, match=message):
        tablet(**tooling)


def test_a_trend_s_standard_deviation_covers_its_errors():
    x, random, scores = np.repeat(np.linspace(0, 2, 5), 2), np.random.default_rng(1), []
    truth = 0.9 * x - 0.15 * x**2
    for _ in range(200):
        mean, error = Trend(x, truth + random.normal(0, 0.08, len(x)), 0.1, 0 * x).at(x)
        scores.append((mean - truth) / error)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.2)


def test_a_trend_at_one_pressure_is_the_mean():
    values = np.array([1.0, 1.2, 0.9, 1.1])
    mean, _ = Trend(np.zeros(4), values, 0.1, np.zeros(4)).at(np.zeros(1))
    assert mean == pytest.approx([1.05])
