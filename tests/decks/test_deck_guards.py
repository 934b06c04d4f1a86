"""No wrong state passes as converged, and each stop comes in time and names its cause."""

import re
from pathlib import Path

import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS, Material
from deck_harness import REPOSITORY, HostLacksError, command, host_description
from deck_parts import (
    DENSITY,
    INSTRUMENTS,
    PRESSED_GAP,
    SOLVE,
    UNLOAD_A_LITTLE,
    column,
    crystal,
    empty_die,
    filled_die,
    powder,
    press_to,
    ramp_pressure,
    readings,
    resume,
    two_spheres,
)

NOT_FINITE = {"nan": "exp(1000)-exp(1000)", "inf": "exp(1000)"}


@pytest.mark.parametrize("value", NOT_FINITE)
@pytest.mark.parametrize(
    "use",
    [
        "fix bad all addforce 0 0 v_bad",
        "fix bad all gravity v_bad vector 0 0 -1",
        "fix bad all wall/epb zhi v_bad",
        "fix bad all wall/epb zhi force v_bad",
        "fix bad all wall/epb zhi 1e-3 mu v_bad",
        "region r sphere 0 0 0 v_bad\nfix bad all wall/epb region r",
        "region r sphere 0 0 0 1e-3 move v_bad NULL NULL\nfix bad all wall/epb region r",
    ],
)
def test_a_number_that_is_not_finite_stops_the_run(lammps, use, value):
    deck = f"{column(2)}variable bad equal {NOT_FINITE[value]}\n{use}\n"
    message = lammps.error(deck + "fix solve all quasistatic continue yes\nrun 2")
    assert "bad" in message
    assert "finite" in message


def blend(contrast):
    hard = Material(E=5e11, kappa=1e10, KIc=8e7)
    soft = Material(E=hard.E / contrast, kappa=hard.kappa / contrast, KIc=hard.KIc / contrast)
    size = f"density {DENSITY} diameter {2 * RADIUS}"
    return f"""
        {empty_die(hard, types=2)}
        pair_coeff 1 1 {soft}
        pair_coeff 1 2 KIc {soft.KIc}
        fill/epb 1 walls die lower count 120 powder 1 0.8 {size} powder 2 0.2 {size}
        {INSTRUMENTS}
    """


@pytest.mark.chaotic
@pytest.mark.parametrize(("contrast", "tol"), [(1e3, 1e-3), (1e3, 1e-7), (1e5, 1e-3), (1e5, 1e-6)])
def test_the_punches_balance_in_a_blend_of_unlike_hardness(lammps, contrast, tol):
    solve = f"fix solve all quasistatic tol {tol}\n"
    output = lammps.run(blend(contrast) + press_to(PRESSED_GAP, solve=solve))
    loaded = output["density"] > 0.65
    assert output["lower"][loaded] == pytest.approx(output["upper"][loaded], rel=10 * tol)


def pressed_by(pressure, steps):
    return filled_die() + SOLVE + readings() + ramp_pressure("upper", 0, pressure, steps)


@pytest.mark.parametrize("steps", [1, 8])
def test_a_load_that_crushes_the_bed_stops_at_that_step_and_blames_kappa(lammps, steps):
    output = lammps.attempt(pressed_by(400e6, steps))
    assert "kappa (1.5e+08) is too low for the load on wall upper" in output.error
    assert "add pores yes" in output.error
    assert (output.runs[0]["density"] <= 1.5).all()
    assert f"at step {len(output.runs[0]['step'])}," in output.error


def test_a_bed_between_bare_platens_may_have_given_way(lammps):
    deck = column(1).replace("NULL", "0") + f"fix upper all wall/epb zhi force 300\n{SOLVE}run 1"
    assert "Either the bed gave way to the sides, or kappa" in lammps.error(deck)


def test_a_last_step_past_full_density_gets_its_warning(lammps):
    output = lammps.run(pressed_by(90e6, 1))
    assert 1 < output.last["density"] < 1.5
    assert f"The relative density is {output.last['density']:.6g} at step 1" in output.warnings[0]


def test_a_periodic_cell_cannot_be_squeezed_past_the_law(lammps):
    squeeze = "fix squeeze all deform 1 x scale 0.65 y scale 0.65 z scale 0.65\n"
    message = lammps.error(crystal(2 * RADIUS) + squeeze + SOLVE + "run 1")
    assert "The box leaves a relative density of 1.9" in message


def test_fix_adapt_gets_advice_on_growing_particles(lammps):
    deck = two_spheres().replace("atom_style sphere", "atom_style sphere 1")
    grow = "variable s equal ramp(1,1.1)\nfix grow all adapt 1 atom diameter v_s scale yes\n"
    assert "with set diameter" in lammps.error(deck + grow + SOLVE + "run 1")


def test_the_omp_suffix_changes_nothing(lammps, pressed):
    if "OPENMP" not in host_description():
        raise HostLacksError("this LAMMPS was built without the OPENMP package")
    deck = resume(pressed) + "fix down all gravity 9.81 vector 0 0 -1\n" + UNLOAD_A_LITTLE
    plain = lammps.run(deck).last
    threaded = lammps.run("package omp 1\nsuffix omp\n" + deck).last
    assert threaded["upper"] == pytest.approx(plain["upper"], rel=1e-5)


def test_a_message_cites_its_source_from_the_project_s_root(lammps):
    message = lammps.error(f"{two_spheres()}pair_coeff * * {MATERIAL_1.but(m=0)}")
    assert re.search(r"\(powderpress/lammps_plugin/[\w/]+\.(cpp|h):\d+\)", message)


def test_the_plugin_holds_no_path_of_its_sources():
    plugin = Path(command()[0]).resolve().parents[1] / "lib/powderpress/powderpressplugin.so"
    contents = plugin.read_bytes()
    if b"__asan" in contents:
        pytest.skip("the sanitizers' own reports cite full paths")
    for folder in ("src", "lammps_plugin"):
        assert bytes(REPOSITORY / folder) not in contents


@pytest.mark.parametrize("columns", ["c_c[*]", "index c_c[2] c_c[1] c_c[7]"])
def test_dump_local_writes_whole_ids(lammps, columns):
    (lammps.folder / "two.data").write_text(
        "\n\n2 atoms\n1 atom types\n-1e-3 1e-3 xlo xhi\n-1e-3 1e-3 ylo yhi\n-1e-3 1e-3 zlo zhi\n\n"
        "Atoms\n\n1000001 1 440e-6 1560 0 0 0\n123456789 1 440e-6 1560 400e-6 0 0\n"
    )
    lammps.run(f"""
        units si
        atom_style sphere
        boundary f f f
        read_data two.data
        {powder()}
        compute c all epb/contacts
        dump c all local 1 contacts {columns}
        run 0
    """)
    words = (lammps.folder / "contacts").read_text().splitlines()[-1].split()
    assert {"1000001", "123456789"} <= set(words)
    assert lammps.dump("contacts")["c_c[7]"] == pytest.approx(PAIR.loading(40e-6), rel=1e-5)
