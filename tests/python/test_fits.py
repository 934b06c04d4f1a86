"""Fits, measures, fabric and fields, on inputs with known answers."""

import numpy as np
import pytest
from made_up_run import AREA, FIXTURE, RADIUS, SOLID_HEIGHT, between_platens, in_die, write_run
from numpy.polynomial import legendre
from scipy.stats import linregress

from powderpress.analysis import laws
from powderpress.analysis.cycle import Cycle
from powderpress.analysis.fields import Fields, middles
from powderpress.analysis.fits import fit
from powderpress.analysis.measures import measure
from powderpress.analysis.strength import DiametralTest, broken_bonds, snapshots_around_test
from powderpress.errors import Missing
from powderpress.run import Run

RHO = np.linspace(0.66, 0.99, 12)


@pytest.mark.parametrize(
    ("law", "y", "expected"),
    [
        (laws.COORDINATION, 4.4 + 7 * (RHO - 0.51) ** 0.55, [4.4, 7, 0.51, 0.55]),
        (laws.PUNCH_PRESSURE, 1265 * (RHO - 0.52) ** 1.54, [1265, 1.54, 0.52]),
        (laws.RECOVERY, 3.5 * (RHO - 0.52) / 0.48, [3.5, 0.52]),
        (laws.RESIDUAL_PRESSURE, 9.7 * RHO * (RHO - 0.62) / 0.38, [9.7, 0.62]),
        (laws.BONDING_SURFACE, 1.03 * (RHO - 0.5) / 0.5, [1.03, 0.5]),
        (laws.YOUNGS_MODULUS, 2224 * ((RHO - 0.64) / 0.36) ** 0.29, [2224, 0.29, 0.64]),
        (laws.POISSONS_RATIO, 0.21 + 0 * RHO, [0.21]),
        (laws.RYSHKEWITCH, 12 * np.exp(-7 * (1 - RHO)), [12, 7]),
    ],
)
def test_a_law_recovers_its_parameters(law, y, expected):
    found = fit(law, {law.x: RHO, law.y: y})
    assert [found.values[key] for key in law.keys] == pytest.approx(expected, rel=1e-5)


def test_standard_errors_are_those_of_linear_regression():
    x = np.linspace(10, 100, 20)
    y = x / 80 + 0.7 + np.random.default_rng(1).normal(0, 0.01, 20)
    found, line = fit(laws.HECKEL, {"punch_MPa": x, "heckel": y}), linregress(x, y)
    assert found.values == pytest.approx({"p_y": 1 / line.slope, "a": line.intercept})
    expected = {"p_y": line.stderr / line.slope**2, "a": line.intercept_stderr}
    assert found.errors == pytest.approx(expected, rel=1e-4)


def test_a_parameter_at_its_bound_has_no_error():
    found = fit(laws.PUNCH_PRESSURE, {"rho_max": RHO, "punch_MPa": np.exp(5 * RHO)})
    assert np.isnan(found.errors["rho_z"])


def test_too_few_points_are_refused():
    with pytest.raises(Missing, match="needs 3 points and has 2"):
        fit(laws.RECOVERY, {"rho_max": RHO[:3], "recovery_percent": np.array([1, np.nan, 2])})


def press(tmp_path, density_at):
    rows = [in_die("compaction", density_at(p), p * 1e6) for p in np.linspace(0, 100, 51)]
    return laws.loading_points(write_run(tmp_path / "run", rows))


def test_heckel_finds_the_yield_pressure_in_its_window(tmp_path):
    points = press(tmp_path, lambda p: 1 - np.exp(-0.8 - p / 90 + 0.02 * max(19 - p, 0)))
    found = laws.fit_heckel(points)
    assert found.values == pytest.approx({"p_y": 90, "a": 0.8})
    assert (found.x.min(), found.x.max()) == pytest.approx((20, 80))
    assert laws.fit_heckel(points, (1, 19)).values["p_y"] == pytest.approx(1 / (1 / 90 + 0.02))


def test_kawakita_finds_its_constants(tmp_path):
    points = press(tmp_path, lambda p: 0.4 / (1 - 0.6 * (p / 12) / (1 + p / 12)))
    assert laws.fit_kawakita(points).values == pytest.approx({"a": 0.6, "p_k": 12})


def test_a_precompression_loop_is_no_part_of_the_compaction_curve(tmp_path):
    path = [(0.5, 0), (0.7, 10), (0.69, 1), (0.695, 6), (0.8, 20), (0.9, 40), (0.88, 0.04)]
    cycle = write_run(tmp_path / "run", [in_die("any", *state) for state in path])
    assert list(cycle.compaction_curve["relative_density"]) == [0.7, 0.8, 0.9]
    assert cycle.unloaded("relative_density") == 0.88


def test_an_elastic_solid_gives_back_its_constants(tmp_path):
    young, nu, peak = 2e9, 0.3, 50e6
    lame, shear = young * nu / ((1 + nu) * (1 - 2 * nu)), young / (2 * (1 + nu))
    strains = np.linspace(0, 0.999 * peak / (lame + 2 * shear), 11)
    rows = [in_die("compaction", 0.5, 0)] + [
        in_die("unloading", 0.9 * np.exp(-e), peak - (lame + 2 * shear) * e, 30e6 - lame * e)
        for e in strains
    ]
    found = measure(write_run(tmp_path / "run", rows))
    assert found["E_tablet_MPa"] == pytest.approx(2000)
    assert found["nu_tablet"] == pytest.approx(0.3)
    assert found["height_recovery_percent"] == pytest.approx(100 * np.expm1(strains[-1]))
    assert found["recovery_percent"] == pytest.approx(-100 * np.expm1(-strains[-1]))
    assert found["residual_die_MPa"] == pytest.approx(30 - lame * strains[-1] / 1e6)


def test_work_is_the_area_of_the_triangles(tmp_path):
    path = [(6e-3, 0), (4e-3, 1000), (4.1e-3, 0)]
    rows = [in_die("any", SOLID_HEIGHT / gap, force / AREA) for gap, force in path]
    found = measure(write_run(tmp_path / "run", rows))
    assert (found["plastic_work_J"], found["elastic_work_J"]) == pytest.approx((0.95, 0.05))


def test_a_push_out_gives_its_peak_force(tmp_path):
    rows = [in_die("a", 0.9, p, die_drag=5, ejection_force=70) for p in (5e7, 5e4)]
    rows[1] |= {"relative_density": 0.88, "lower_force": 200}  # before the push begins
    rows += [{"stage": "ejection", "die_radius": RADIUS, "lower_force": f} for f in (90, 60, 0)]
    assert measure(write_run(tmp_path / "run", rows))["ejection_N"] == 90


@pytest.mark.parametrize(
    ("forces", "bonds", "breaking_force"),
    [
        ([0, 50, 100, 40, 120], [1000, 1000, 995, 900, 800], 100),
        ([0, 10, 2, 100, 40], [1000, 1000, 1000, 995, 900], 100),  # settles first
        ([0, 50, 100, 95, 120], [1000, 990, 950, 900, 800], np.nan),  # flattens
    ],
)
def test_a_folder_without_a_verdict_keeps_its_strength(tmp_path, forces, bonds, breaking_force):
    rows = [in_die("unloading", 0.75, 1e4, intact_bonds=1000), *between_platens(forces, bonds)]
    found = measure(write_run(tmp_path / "run", rows))
    assert found["breaking_N"] == pytest.approx(breaking_force, nan_ok=True)
    expected = 2 * breaking_force / (np.pi * 10 * 4)  # d = 10 mm, t = 4 mm
    assert found["strength_MPa"] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("bonds", "recorded", "breaking_force"),
    [
        ([1000, 1000, 999, 998, 998], [0, 0, 0, 100, 100], 100),
        ([1000, 1000, 995, 900, 800], [0, 0, 0, 0, 0], np.nan),
    ],
)
def test_the_recorded_verdict_holds(tmp_path, bonds, recorded, breaking_force):
    test = between_platens([0, 50, 100, 40, 120], bonds)
    test = [row | {"breaking_force": force} for row, force in zip(test, recorded, strict=True)]
    rows = [in_die("unloading", 0.75, 1e4, intact_bonds=1000), *test]
    found = measure(write_run(tmp_path / "run", rows, units="cgs"))
    assert found["breaking_N"] == pytest.approx(1e-5 * breaking_force, nan_ok=True)


def test_broken_bonds_account_for_those_lost():
    cycle = Cycle(Run.read(FIXTURE))
    before, after = snapshots_around_test(cycle)
    broken, formed = broken_bonds(before, after), broken_bonds(after, before)
    assert len(broken) - len(formed) == DiametralTest.of(cycle).bonds_lost[-1] > 0


def test_fabric_coefficients_agree_with_numpy_on_the_contacts():
    snapshot = Run.read(FIXTURE).snapshots[0]
    loaded = snapshot.contacts["P"] != 0
    terms = legendre.legvander(snapshot.contacts["nz"][loaded], 8)[:, ::2]
    normals = (terms.mean(axis=0) * [1, 5, 9, 13, 17])[1:]
    force = np.linalg.lstsq(terms, np.abs(snapshot.contacts["P"][loaded]), rcond=None)[0]
    assert snapshot.fabric["normals"] == pytest.approx(normals, abs=1e-6)
    assert snapshot.fabric["force"] == pytest.approx(force[1:] / force[0], abs=1e-6)


class UniformBed:
    """Rings of spheres, one for each cube of their diameter, that all bear the same stress."""

    step = 0

    def __init__(self, top_at):
        pitch = RADIUS / 25
        levels = np.arange(pitch / 2, RADIUS, pitch)
        counts = np.round(2 * np.pi * levels / pitch).astype(int)
        angles = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
        r, angle = (np.tile(each, len(levels)) for each in (np.repeat(levels, counts), angles))
        x, y, z = r * np.cos(angle), r * np.sin(angle), np.repeat(levels, len(angles))
        inside = z < top_at(r)
        self.centres = np.column_stack([x, y, z])[inside]
        self.volume = inside.sum() * pitch**3
        cos, sin = (x / r)[inside], (y / r)[inside]
        self.particles = {"radius": pitch / 2 + 0 * cos, "pzz": 3 + 0 * cos}
        self.particles |= {"pxx": 2 * cos**2, "pyy": 2 * sin**2, "pxy": 2 * sin * cos}


@pytest.mark.parametrize("cup", [0, 1e-3])
def test_a_uniform_bed_has_level_maps_up_to_its_walls(tmp_path, cup):
    bed = UniformBed(lambda r: SOLID_HEIGHT + cup * (1 - (r / RADIUS) ** 2))
    row = in_die("compaction", 1, 1) | ({"volume": bed.volume} if cup else {})
    fields = Fields.of(bed, write_run(tmp_path / "run", [row]).run.steps)
    inside = fields.volume > 0
    # A curved face cuts the rings in terraces, so that the bed is not uniform at its outline.
    level = inside & (np.abs(middles(fields.z) - SOLID_HEIGHT / 2) < 1e-3) if cup else inside
    assert fields.density[level] == pytest.approx(np.pi / 6, rel=0.04)
    assert np.average(fields.density[inside], weights=fields.volume[inside]) == pytest.approx(
        np.pi / 6, rel=0.01
    )
    assert fields.axial_stress[inside] == pytest.approx(3 * fields.density[inside])
    assert fields.radial_stress[inside] == pytest.approx(2 * fields.density[inside])
    assert middles(fields.z)[inside[0]].max() == pytest.approx(SOLID_HEIGHT + cup, abs=1.5e-4)


def test_the_mean_of_the_stress_map_is_the_punch_pressure():
    cycle = Cycle(Run.read(FIXTURE))
    fields = Fields.of(cycle.snapshots()["compaction"], cycle.in_die)
    mean = np.average(fields.axial_stress, weights=fields.volume)
    assert mean == pytest.approx(cycle.peak_pressure, rel=0.05)
