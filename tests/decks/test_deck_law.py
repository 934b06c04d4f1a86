"""The normal law of one contact, through LAMMPS."""

import numpy as np
import pytest
from closed_form import MATERIAL_1, MATERIAL_2, PAIR, RADIUS, Law, Material, between_spheres
from deck_harness import thermo
from deck_parts import (
    empty_box,
    follow_overlaps,
    powder,
    reference_path,
    sphere,
    stepwise,
    two_spheres,
)
from scipy.integrate import simpson

PEAK = 40e-6
DU = Material(E=233e9, nu=0.3, kappa=12.1e9, m=1.79, KIc=0.48e6)


def assert_matches(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9 * np.abs(expected).max())


def assert_loads_and_unloads_by(law, lammps, setup):
    overlaps = PEAK - law.release(PEAK) * np.array([0, 0.1, 0.5, 0.9])
    output = lammps.run(setup + follow_overlaps(overlaps))
    assert_matches(output["force"], law.unloading(PEAK, overlaps))


@pytest.mark.parametrize(
    ("case", "material"), [("material1_pair", MATERIAL_1), ("material2_pair", MATERIAL_2)]
)
def test_pair_follows_the_reference(lammps, case, material):
    path = reference_path(case)
    columns = {"a_m": 1, "aP_m": 2, "aB_m": 3, "P_N": 4}
    output = lammps.run(f"""
        {two_spheres(material=material)}
        {stepwise("dx", [0, *-path["gamma_m"]])}
        fix drive right move variable v_dx NULL NULL NULL NULL NULL
        compute contacts all epb/contacts
        compute row all reduce sum {" ".join(f"c_contacts[{k}]" for k in range(4, 8))} inputs local
        {thermo(force="fx[2]", **{name: f"c_row[{k}]" for name, k in columns.items()})}
        run {len(path["P_N"])}
    """)
    assert_matches(output["force"], path["P_N"])
    for name in columns:
        assert_matches(output[name], np.where(path["a_m"] > 0, path[name], 0))


@pytest.mark.parametrize(
    ("case", "material", "radius", "bond"),
    [("material1_wall", MATERIAL_1, RADIUS, ""), ("du_sphere_on_flat", DU, 1.3e-6, "KIc 0.48e6")],
)
def test_wall_follows_the_reference(lammps, case, material, radius, bond):
    path = reference_path(case)
    output = lammps.run(f"""
        {empty_box(half_width=5 * radius) + sphere(0, 0, radius, radius) + powder(material)}
        {stepwise("z", [0, *path["gamma_m"]])}
        fix floor all wall/epb zlo v_z {bond}
        {thermo(on_sphere="fz[1]", on_wall="f_floor[3]", normal="f_floor[4]", at="f_floor[5]")}
        run {len(path["P_N"])}
    """)
    assert_matches(output["on_sphere"], path["P_N"])
    assert_matches(output["on_wall"], -path["P_N"])
    assert_matches(output["normal"], path["P_N"])
    assert_matches(output["at"], path["gamma_m"])


def test_energy_is_the_work_of_separation(lammps):
    angles = np.linspace(np.pi / 2, 0, 401)
    overlaps = PEAK - PAIR.release(PEAK) * np.cos(angles)
    output = lammps.run(two_spheres() + follow_overlaps(overlaps))
    assert output["energy"][0] == pytest.approx(-simpson(output["force"], x=overlaps), rel=1e-5)
    assert output["energy"][-1] == pytest.approx(0, abs=1e-15)


def test_xi_sets_the_regularisation(lammps):
    setup = two_spheres() + "pair_style gran/epb xi 0.2\n"
    assert_loads_and_unloads_by(between_spheres(xi=0.2), lammps, setup)


def test_surface_energies_give_the_toughness(lammps):
    toughness = np.sqrt(2 * (2 * 100 + 50) * PAIR.modulus)
    setup = two_spheres(material="E 5e9 nu 0.25 kappa 150e6 m 2 omega 100 Gp 50")
    assert_loads_and_unloads_by(between_spheres(Material(KIc=toughness)), lammps, setup)


@pytest.mark.parametrize("material", [Material(KIc=0), Material(m=1), Material(m=50)], ids=str)
def test_ends_of_the_parameter_ranges(lammps, material):
    assert_loads_and_unloads_by(between_spheres(material), lammps, two_spheres(material=material))


@pytest.mark.parametrize("lubricant", [None, 2e5])
def test_unlike_spheres_mix_unless_their_bond_is_given(lammps, lubricant):
    bodies = (MATERIAL_1, RADIUS), (MATERIAL_2, 2 * RADIUS)
    modulus = Law(*bodies, toughness=0).modulus
    law = Law(*bodies, toughness=lubricant or np.sqrt(2 * (150 + 600) * modulus))
    setup = f"""
        {empty_box(types=2) + sphere(-RADIUS, 0, 0) + sphere(2 * RADIUS, 0, 0, 2 * RADIUS, 2)}
        group right id 2
        pair_style gran/epb
        pair_coeff 1 1 E 5e9 nu 0.25 kappa 150e6 m 2 omega 150
        {f"pair_coeff 1 2 KIc {lubricant}" if lubricant else ""}
        pair_coeff 2 2 E 30e9 nu 0.25 kappa 900e6 m 2 omega 600
    """
    assert_loads_and_unloads_by(law, lammps, setup)
