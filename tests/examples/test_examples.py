"""Runs every example deck in LAMMPS on a tiny bed, and checks its physics."""

import csv
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from powderpress.analysis.cycle import Cycle
from powderpress.analysis.damage import Condition
from powderpress.analysis.fields import Fields
from powderpress.analysis.strength import DiametralTest
from powderpress.cli import main
from powderpress.lammps import COMMAND_VARIABLE, run_deck
from powderpress.run import Run
from powderpress.tablets.cells import cell_fill

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
COUNT = 120
DIE_RADIUS = 1.3e-3
RADIUS = 220e-6


@dataclass
class Outcome:
    run: Run
    log: str

    def printed(self, label):
        return float(re.search(rf"^{label}: (\S+)", self.log, re.MULTILINE)[1])

    def stage(self, name):
        return self.run.steps.stage(name)

    def last(self, stage, column):
        return self.stage(stage)[column][-1]

    def stresses(self):
        return np.genfromtxt(self.run.folder / "stress.csv", delimiter=",", names=True)

    def mass_fraction(self, densities):
        """Of type 2."""
        particles = self.run.snapshots[0].particles
        types = particles["type"].astype(int)
        masses = np.array(densities)[types - 1] * particles["radius"] ** 3
        return masses[types == 2].sum() / masses.sum()


@pytest.fixture
def example(tmp_path_factory, monkeypatch):
    if not os.environ.get(COMMAND_VARIABLE) and (ROOT / "build/bin/lmp").exists():
        monkeypatch.setenv(COMMAND_VARIABLE, str(ROOT / "build/bin/lmp"))

    def run(name, deck=None, **variables):
        out = tmp_path_factory.mktemp(name)
        settings = {"out": out, "count": COUNT, "die_radius": DIE_RADIUS, **variables}
        folder = EXAMPLES / name
        run_deck(deck or folder / f"in.{name}", settings, out / "log.lammps", folder=folder)
        return Outcome(Run.read(out), (out / "log.lammps").read_text())

    return run


def test_every_example_is_listed_and_every_deck_has_a_test():
    listing = (EXAMPLES / "README.md").read_text()
    folders = [readme.parent for readme in EXAMPLES.glob("*/README.md")]
    assert len(folders) > 10
    for folder in folders:
        assert f"]({folder.name}/)" in listing
        if (folder / f"in.{folder.name}").exists():
            assert any(name.startswith(f"test_{folder.name}_") for name in globals())


def test_tablet_reaches_its_density_springs_back_and_leaves_the_die(example):
    tablet = example("tablet", density=0.9)
    assert tablet.last("compaction", "relative_density") == pytest.approx(0.9)
    assert tablet.last("compaction", "lower_force") == pytest.approx(
        tablet.last("compaction", "upper_force"), rel=1e-3
    )
    unloading = tablet.stage("unloading")["relative_density"]
    assert np.all(np.diff(unloading, prepend=0.9) < 0)
    assert unloading[-1] > 0.74  # denser than any packing of whole spheres
    assert tablet.last("ejection", "die_radius") > DIE_RADIUS
    assert tablet.last("ejection", "die_pressure") < 0.01 * tablet.last("unloading", "die_pressure")


def test_isostatic_stress_is_nearly_isotropic_and_is_that_of_the_contacts(example):
    sample = example("isostatic")
    end = sample.stresses()[-1]
    pressure = sample.printed("Mean pressure") * 1e6
    assert end["relative_density"] == pytest.approx(0.9, rel=1e-4)
    assert [end["pxx"], end["pyy"], end["pzz"]] == pytest.approx([pressure] * 3, rel=0.15)
    contacts = sample.run.snapshots[-1].contacts
    virial = np.sum(contacts["P"] * (2 * RADIUS - contacts["overlap"]))
    assert virial / (3 * sample.last("compaction", "volume")) == pytest.approx(pressure, rel=1e-3)


def test_triaxial_shear_keeps_the_volume_and_loads_the_axis(example):
    sample = example("triaxial")
    assert sample.stage("shear")["relative_density"] == pytest.approx(0.8, rel=1e-4)
    assert sample.printed("Deviatoric stress") > 0.2 * sample.printed("Mean pressure") > 0


def test_pour_fills_the_die_and_the_bed_presses_like_a_deposited_one(example):
    poured = example("pour")
    deposited = example("friction", mu=0, die_mu=0)
    assert poured.run.description["particles"] == COUNT
    assert 0.35 < poured.stage("compaction")["relative_density"][0] < 0.64
    assert poured.last("compaction", "relative_density") == pytest.approx(
        deposited.last("compaction", "relative_density"), abs=0.03
    )


def test_friction_sends_the_difference_of_the_punch_forces_into_the_die(example):
    rough = example("friction")
    upper, lower = (rough.last("compaction", f"{side}_force") for side in ("upper", "lower"))
    assert rough.printed("Drag on the die") == pytest.approx(upper - lower, abs=1e-3 * upper)
    assert 0.7 < rough.printed("Force transmission") < 0.97


@pytest.mark.parametrize("ends", [1, 2])
def test_force_control_meets_its_pressures(example, ends):
    press = example("force_control", ends=ends)
    assert press.last("precompression", "upper_pressure") == pytest.approx(30e6, rel=1e-3)
    assert press.last("release", "upper_pressure") < 0.01 * 30e6
    assert press.last("compaction", "upper_pressure") == pytest.approx(150e6, rel=1e-3)
    lower = press.last("compaction", "lower_pressure")
    if ends == 1:
        assert lower < 0.97 * 150e6
    else:
        assert lower == pytest.approx(150e6, rel=0.05)
        assert press.last("compaction", "lower_position") > RADIUS / 2


def test_tooling_fills_the_cups_and_pushes_the_tablet_out_against_friction(example):
    tablet = example("tooling")
    heights = tablet.run.snapshot_at(tablet.last("compaction", "step")).particles["z"]
    assert heights.max() + RADIUS > tablet.last("compaction", "upper_position") + 0.1 * DIE_RADIUS
    assert heights.min() - RADIUS < -0.1 * DIE_RADIUS

    # While the whole tablet slides in the bore, the push is mu times the die's normal force.
    ejection = tablet.stage("ejection")
    sliding = slice(0, 5)
    assert ejection["lower_force"][sliding] == pytest.approx(
        ejection["ejection_force"][sliding], rel=0.05
    )
    assert tablet.printed("Ejection force") == pytest.approx(
        ejection["lower_force"].max(), rel=1e-3
    )
    assert ejection["lower_force"][-1] < 0.01 * tablet.printed("Ejection force")


def test_blend_has_its_mass_fractions_and_the_hard_powder_resists(example):
    lean, rich = (example("blend", hard_fraction=fraction) for fraction in (0.1, 0.6))
    assert lean.mass_fraction([1560, 2300]) == pytest.approx(0.1, abs=0.02)
    assert rich.mass_fraction([1560, 2300]) == pytest.approx(0.6, abs=0.02)
    density = "Relative density under load"
    assert rich.printed(density) < lean.printed(density) - 0.05


def test_bilayer_keeps_its_layers_and_bonds_them(example):
    tablet = example("bilayer")
    end = tablet.run.snapshots[-1]
    types, heights = end.particles["type"], end.particles["z"]
    assert np.quantile(heights[types == 1], 0.8) < np.quantile(heights[types == 2], 0.2)
    first, second = (types[end.index_of(end.contacts[name])] for name in ("id1", "id2"))
    across = np.count_nonzero((first != second) & (end.contacts["aB"] > 0))
    assert tablet.printed("Bonds between the layers") == across > 20


def test_strength_is_that_of_the_peak_load_and_the_tablet_cracks(example):
    tablet = example("strength")
    force, bonds = (tablet.stage("diametral")[name] for name in ("platen_force", "intact_bonds"))
    assert force[-1] < 0.7 * force.max()
    assert bonds[-1] < 0.98 * tablet.last("ejection", "intact_bonds")
    section = np.pi * 2 * tablet.last("ejection", "die_radius") * tablet.last("ejection", "gap")
    assert tablet.printed("Breaking force") == pytest.approx(force.max(), rel=1e-3)
    assert tablet.printed("Tensile strength") == pytest.approx(
        2e-6 * force.max() / section, rel=1e-3
    )


def test_strength_is_not_claimed_for_a_tablet_that_only_flattens(example):
    tablet = example("strength", KIc=5e6, mu=0, squeeze=0.08)
    assert re.search(
        "^WARNING: press/epb: the tablet flattened without cracking", tablet.log, re.MULTILINE
    )
    assert not re.search("^Tensile strength", tablet.log, re.MULTILINE)


@pytest.mark.slow
def test_cellulose_makes_a_sound_tablet_at_200_mpa(example):
    """Van der Haven's tablets have 1.48 g/cm^3 under that load, and break at about 11 MPa."""
    tablet = example("cellulose", count=500, die_radius=0.46e-3)
    assert "WARNING: The relative density" not in tablet.log
    assert tablet.last("compaction", "upper_pressure") == pytest.approx(200e6, rel=1e-3)
    assert tablet.printed("Relative density under load") == pytest.approx(1.48 / 1.56, abs=0.03)
    assert 5 < tablet.printed("Residual die pressure") < 40
    assert 5 < tablet.printed("Stress at the highest load") < 20


@pytest.mark.parametrize("deck", [None, Path(__file__).parent / "in.formulation_with_includes"])
def test_formulation_does_the_whole_job(example, deck):
    """The second deck is the example as it was released, of which users have copies."""
    tablet = example("formulation", deck, weight=8e-6)
    stages = ["precompression", "release", "compaction", "unloading", "ejection", "diametral"]
    assert tablet.run.steps.stage_names() == stages
    assert tablet.run.description["mass"] == pytest.approx(8e-6, rel=0.03)
    assert tablet.mass_fraction([1560, 1300]) == pytest.approx(0.25, abs=0.02)
    assert tablet.last("compaction", "upper_pressure") == pytest.approx(60e6, rel=1e-3)
    assert 0 < tablet.printed("Ejection force") < 0.1 * tablet.last("compaction", "upper_force")
    assert 0.1 < tablet.printed("Tensile strength") < 10


def run_script(name, script, *arguments, folder=None):
    command = [sys.executable, EXAMPLES / name / script, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.mark.slow
def test_oblong_tablet_has_the_shape_of_its_tooling_and_is_mapped(example, tmp_path):
    run_script("oblong", "make_tooling.py", folder=tmp_path)
    for name in ("die.stl", "punch.stl"):
        ours, made = (
            np.fromfile(f / name, "<u2", offset=84) for f in (EXAMPLES / "oblong", tmp_path)
        )
        corners = [each.reshape(-1, 25)[:, :24].copy().view("<f4") for each in (ours, made)]
        np.testing.assert_allclose(*corners, atol=1e-6)

    tablet = example("oblong", count=600, die_radius=2e-3)
    assert tablet.printed("Pressure") == pytest.approx(150, rel=2e-3)
    assert tablet.last("compaction", "die_section") == pytest.approx(
        9e-6 + np.pi * 1.5e-3**2, rel=2e-3
    )
    assert tablet.printed("Ejection force") > 10
    pressed = tablet.run.snapshots[0]
    x, _, z = pressed.centres.T
    assert z[np.abs(x) < 0.1e-3].max() < z[np.abs(x) > 0.8e-3].max() - 0.3e-3

    for view in ("xz", "yz", "xy"):
        fields = Fields.through(pressed, view)
        assert fields.volume.sum() == pytest.approx(tablet.last("compaction", "volume"), rel=0.01)
        mean = np.nansum(fields.density * fields.volume) / fields.volume.sum()
        assert mean == pytest.approx(tablet.last("compaction", "relative_density"), rel=0.02)

    assert main(["report", str(tablet.run.folder)]) == 0
    report = tablet.run.folder / "report"
    assert all((report / f"maps{view}.png").exists() for view in ("", "_yz", "_xy"))
    assert "Travel of the lower punch" in (report / "ejection.csv").read_text()


def test_rolling_resistance_makes_the_packing_looser(example):
    log = example("rolling", count=300).log
    densities = [float(each) for each in re.findall(r"^Jammed with .*: (\S+),", log, re.MULTILINE)]
    assert len(densities) == 5
    assert 0.54 < densities[0] < 0.60  # random loose packing
    assert densities[-1] < densities[0] - 0.025


@pytest.mark.slow
def test_calender_agrees_with_the_slab_estimate(example):
    rolled, flat = example("calender"), example("calender", EXAMPLES / "calender" / "in.flat")
    slab = Outcome(flat.run, run_script("calender", "slab.py", rolled.run.folder, flat.run.folder))
    assert rolled.printed("Line load") == pytest.approx(slab.printed("Slab line load"), rel=0.15)
    assert rolled.printed("Torque on each roll") == pytest.approx(
        slab.printed("Slab torque"), rel=0.15
    )
    assert slab.printed("Rolled thickness") == pytest.approx(
        slab.printed("Slab thickness"), rel=0.02
    )
    assert (
        rolled.printed("Gap")
        < slab.printed("Rolled thickness")
        < rolled.printed("Thickness before")
    )
    rolling = rolled.stage("rolling")
    np.testing.assert_allclose(rolling["lower_force"], rolling["upper_force"], rtol=2e-3)


@pytest.mark.slow
def test_yield_surface_grows_with_density_and_fits_a_cap(example, tmp_path):
    folder = EXAMPLES / "yield_surface"
    settings = {"out": tmp_path, "count": 200}
    run_deck(folder / "in.yield_surface", settings, tmp_path / "log.lammps", folder=folder)
    rows = np.genfromtxt(tmp_path / "probes.csv", delimiter=",", names=True)
    np.testing.assert_allclose(rows["pxx"], rows["pressed"] * np.abs(rows["probe"]), rtol=3e-3)

    run_script("yield_surface", "fit_cap.py", tmp_path)
    cap = np.genfromtxt(tmp_path / "cap.csv", delimiter=",", names=True)
    for column in ("density", "d_MPa", "E_MPa"):
        assert np.all(np.diff(cap[column]) > 0), column
    assert np.all((cap["beta_deg"] > 10) & (cap["beta_deg"] < 71.5))  # the most that tension allows
    assert np.all(cap["misfit_MPa"] < 0.08 * cap["pb_MPa"])


@pytest.mark.slow
def test_oblong_tablet_is_tested_with_the_formula_for_its_shape(example, tmp_path):
    deck = tmp_path / "in.crushed"
    deck.write_text((EXAMPLES / "oblong" / "in.oblong").read_text() + "press/epb crush mu 0.3\n")
    tablet = example("oblong", deck, count=600, die_radius=2e-3)
    test = DiametralTest.of(Cycle(tablet.run))
    section = tablet.last("unloading", "die_section")
    assert test.diameter == pytest.approx(np.sqrt(4 * section / np.pi))
    assert test.thickness == pytest.approx(tablet.last("unloading", "volume") / section)
    assert tablet.printed("Diameter") == pytest.approx(1e3 * test.diameter, rel=1e-3)
    d, t, w = 3e-3, tablet.last("unloading", "thickness"), tablet.last("unloading", "gap")
    pitt = 10 / (np.pi * d**2 * (2.84 * t / d - 0.126 * t / w + 3.15 * w / d + 0.01))
    assert test.stress(1) == pytest.approx(2 / 3 * pitt, rel=1e-3)


@pytest.mark.slow
def test_capping_comes_of_a_punch_that_sticks(example):
    for sticking, verdict in (({}, "capped"), ({"sticking": 0}, "intact")):
        tablet = example("capping", count=1500, **sticking)
        assert Condition.of(Cycle(tablet.run)).verdict == verdict


@pytest.mark.slow
def test_capping_damage_grows_with_deep_cups_a_rough_die_and_weak_bonds(example, tmp_path):
    script = EXAMPLES / "capping" / "directions.py"
    command = [sys.executable, script, "--count", "900", "--beds", "1", "--out", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    with (tmp_path / "directions.csv").open() as file:
        rows = list(csv.DictReader(file))
    unloaded, lost = (
        {row["Change"]: float(row[f"Lost, {state} (%)"]) for row in rows}
        for state in ("unloaded", "ejected")
    )
    assert unloaded["Deep cups"] > unloaded["Flat punches"]
    assert lost["A rough die"] > lost["A smooth die"]
    assert lost["Weak bonds"] > lost["None"] > lost["Strong bonds"]


def test_metal_follows_its_flow_curve_and_is_pressed_to_each_pressure(example):
    metal = example("metal", stress_5=400e6, stress_20=800e6, count=300)
    (material,) = metal.run.description["materials"]
    assert [material["m"], material["kappa"]] == pytest.approx([2, 800e6 / 0.2**0.5])
    assert material["cell_fill"] == pytest.approx(cell_fill(0.2, 0), abs=1e-3)
    porosities = [metal.printed(f"Porosity at {each} MPa") for each in (200, 750, 2000)]
    assert porosities == sorted(porosities, reverse=True)
    assert 0 < porosities[-1] < 15


@pytest.mark.slow
def test_cathode_trades_ions_for_electrons_and_is_denser_than_the_linear_rule(example, tmp_path):
    script = EXAMPLES / "cathode" / "compositions.py"
    command = [sys.executable, script, "--count", "500", "--beds", "1", "--out", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    with (tmp_path / "cathodes.csv").open() as file:
        rows = {name: np.array(cells, dtype=float) for name, *cells in csv.reader(file)}
    assert np.all(rows["Porosity"] < rows["Porosity, linear rule"])
    assert np.all(np.diff(rows["Coverage"]) < 0)
    assert np.all(np.diff(rows["Ionic tortuosity"][:3]) > 0)
    assert np.all(np.diff(rows["Electronic tortuosity"][:4]) < 0)
    assert "Minnmann" in (tmp_path / "report.html").read_text()

    blend = tmp_path / "0.7-1"
    assert main(["report", str(blend)]) == 0
    with (blend / "report" / "contacts_by_type.csv").open(encoding="utf-8") as file:
        pressed = [row for row in csv.DictReader(file) if row["After"] == "compaction"]
    assert [row["Types"] for row in pressed] == ["1 and 1", "1 and 2", "2 and 2"]
    assert sum(float(row["Share of the force (%)"]) for row in pressed) == pytest.approx(100)
