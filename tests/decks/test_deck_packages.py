"""Styles from LAMMPS's optional packages: each works with ours, or is refused by name."""

import re

import numpy as np
import pytest
from closed_form import PAIR, RADIUS
from deck_harness import HostLacksError, host_description, thermo
from deck_parts import SOLVE, UNLOAD_A_LITTLE, crystal, readings, resume, sphere, two_spheres


def require(kind, style):
    section = re.search(rf"^\* {kind} styles(.*?)^\*", host_description(), re.M | re.S | re.I)
    if style not in section[1].split():
        raise HostLacksError(f"this LAMMPS lacks {kind} {style}")


REFUSED = [
    "rigid single",
    "rigid/nve single",
    "addtorque 0 0 1e-9",
    "damping/cundall 0.1 0.1",
    "viscous/sphere 1e-6",
    "drag 0 0 0 1e-3 1e-6",
    "spring/rg 1 NULL",
    "oneway 1 everywhere z",
    "wall/reflect/stochastic diffusive 1 zlo -1e-3 300 0 0 0",
    "brownian 300 1 gamma_t 1",
    "propel/self velocity 1",
    "deform/pressure 1 x pressure 0 0.1",
    "nonaffine/displacement 1 integrated fixed 0",
    "numdiff 1 1e-9",
    "tfmc 1e-6 300 1",
    "set 1 0 type 1 diameter v_size",
]


@pytest.mark.parametrize("fix", REFUSED)
def test_a_fix_that_would_upset_the_equilibrium_is_refused(lammps, fix):
    style = fix.split()[0]
    require("fix", style)
    everywhere = "region everywhere block INF INF INF INF INF INF\nvariable size atom 4.5e-4\n"
    bed = crystal(1.95 * RADIUS) if "deform" in fix else two_spheres(10e-6)
    message = lammps.error(f"{bed}{everywhere}fix other all {fix}\n{SOLVE}run 2")
    assert f"cannot be used with fix other ({style})" in message


HARMLESS = [
    "fix other all ave/moments 1 2 2 c_thermo_pe mean",
    "fix other all ave/correlate/long 1 2 c_thermo_pe",
    "fix other all momentum 1 linear 1 1 1",
    "fix other all property/atom mol",
    "compute cells all voronoi/atom\ndump other all custom 1 cells.dump c_cells[1]",
    "compute near all ave/sphere/atom\ndump other all custom 1 near.dump c_near[1]",
    "dump other all yaml 1 bed.yaml id x y z",
]


@pytest.mark.parametrize("commands", HARMLESS)
def test_what_only_watches_changes_nothing(lammps, pressed, commands):
    require(commands.split()[0], commands.split()[3])
    plain = lammps.run(resume(pressed) + UNLOAD_A_LITTLE).last
    watched = lammps.run(f"{resume(pressed)}{commands}\n{UNLOAD_A_LITTLE}").last
    assert watched["upper"] == pytest.approx(plain["upper"], rel=1e-5)


@pytest.mark.parametrize("style", ["hybrid sphere molecular", "hybrid sphere dipole", "bpm/sphere"])
def test_other_atom_styles_with_a_radius_work(lammps, style):
    require("atom", style.split()[-1])
    deck = two_spheres(20e-6).replace("atom_style sphere", f"atom_style {style}\nnewton on off")
    held = "fix solve left quasistatic\nfix hold left setforce 0 0 0\n"
    output = lammps.run(
        deck + ("mass 1 1e-7\n" if "hybrid" in style else "") + held + thermo(f="fx[2]") + "run 1"
    )
    assert output.last["f"] == pytest.approx(PAIR.loading(20e-6), rel=1e-6)


def test_voronoi_cells_fill_a_crystal(lammps):
    require("compute", "voronoi/atom")
    cells = "compute cells all voronoi/atom\ncompute sum all reduce sum c_cells[1]\n"
    output = lammps.run(
        crystal(1.95 * RADIUS) + cells + thermo(share="c_sum/vol") + SOLVE + "run 1"
    )
    assert output.last["share"] == pytest.approx(1)


@pytest.mark.parametrize("integrator", [SOLVE, "fix move all nve/sphere\ntimestep 1e-8\n"])
def test_threads_change_nothing(lammps, pressed, integrator):
    require("fix", "gravity/omp")
    deck = (
        resume(pressed) + f"fix down all gravity 1e5 vector 0 0 -1\n{integrator}{readings()}run 20"
    )
    plain, threaded = (lammps.run(each + deck).last for each in ("", "package omp 2\nsuffix omp\n"))
    assert threaded["lower"] == pytest.approx(plain["lower"], rel=1e-5)


def clump_against_a_sphere():
    """The left two are one rigid body, whose overlap with each other is excluded."""
    return f"""
        {two_spheres(20e-6)}
        {sphere(-2 * RADIUS, 0, 0)}
        group clump id 1 3
        neigh_modify exclude group clump clump
        fix body clump rigid single
        timestep 1e-9
    """


def test_a_rigid_clump_feels_its_contacts_in_dynamics(lammps):
    require("fix", "rigid")
    output = lammps.run(clump_against_a_sphere() + thermo(f="f_body[1][7]", own="fx[3]") + "run 1")
    assert output.runs[0]["f"][0] == pytest.approx(-PAIR.loading(20e-6), rel=1e-6)
    assert np.all(output.runs[0]["own"] == 0)


def test_a_rigid_body_outside_the_group_drives_the_equilibrium(lammps):
    require("fix", "rigid")
    push = """
        fix body clump rigid single force 1 off off off torque 1 off off off
        velocity clump set 1e3 0 0
        fix solve right quasistatic
    """
    output = lammps.run(
        clump_against_a_sphere() + push + thermo(left="x[1]", gap="x[2]-x[1]") + "run 40"
    )
    assert output.last["left"] == pytest.approx(-RADIUS + 40e-6)
    assert output.last["gap"] > 2 * RADIUS - 21e-6
