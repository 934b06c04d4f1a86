"""The computes and fix record/epb, against sums worked out from dumps."""

import csv
import json

import numpy as np
import pytest
from closed_form import MATERIAL_1, PAIR, RADIUS
from deck_harness import Lammps, thermo, vectors
from deck_parts import (
    COUNT,
    DENSITY,
    DIE_AREA,
    DIE_RADIUS,
    MASS,
    PRESSED_GAP,
    SOLVE,
    SOLVE_TIGHTLY,
    let_go,
    move_punch,
    readings,
    resume,
    two_spheres,
)
from scipy.special import eval_legendre

GAP = 1.012 * PRESSED_GAP  # partly unloaded, so that some bonds pull and some have broken
CONTACT_COLUMNS = "id1 id2 overlap a aP aB P nx ny nz tx ty tz limit"


def numbered(prefix, formula, count):
    return {f"{prefix}{k}": formula.format(k) for k in range(1, count + 1)}


def series(row, prefix):
    return np.array([value for name, value in row.items() if name.rstrip("0123456789") == prefix])


@pytest.fixture(scope="module")
def measure(tmp_path_factory, pressed_with_friction):
    """Measures one state in every way, on a given number of ranks."""
    lammps = Lammps(tmp_path_factory.mktemp("measured"))
    start = resume(pressed_with_friction, die_mu=0.1)
    lammps.run(start + SOLVE_TIGHTLY + move_punch(PRESSED_GAP, GAP, 3) + "write_restart state")
    columns = numbered("stats", "c_stats[{}]", 7) | numbered("half", "c_half[{}]", 7)
    columns |= numbered("press", "c_ejecting[{}]", 10) | numbered("fabric", "c_fabric[{}]", 13)
    columns |= numbered("virial", "c_virial[{}]*vol", 6) | numbered("bin", "c_fabric[{}][2]", 3)
    columns |= numbered("die", "f_die[{}]", 6)
    columns |= {"upper": "f_upper[3]", "lower": "f_lower[3]"}
    measured = {}

    def on(ranks):
        if ranks not in measured:
            row = lammps.run(
                f"""
                {resume("state", die_mu=0.1)}
                variable z equal {GAP}
                group half id 1:{COUNT // 2}
                compute half half epb/stats
                compute ejecting all epb/press mu 0.2
                compute fabric all epb/fabric bins 3
                compute virial all pressure NULL virial
                compute contacts all epb/contacts
                compute each all epb/atom
                compute stress all stress/atom NULL virial
                compute energy all pe/atom
                compute epair all pe pair
                compute pairs all pair/local dist force eng p4
                dump atoms all custom 1 atoms id x y z c_each[*] c_stress[*] c_energy
                dump contacts all local 1 contacts c_contacts[*]
                dump pairs all local 1 pairs c_pairs[*]
                dump_modify atoms sort id format float %.17g
                dump_modify contacts format float %.17g
                dump_modify pairs format float %.17g
                {thermo(pe="c_thermo_pe", epair="c_epair", **columns)}
                run 0
                """,
                ranks,
            ).last
            contacts = lammps.dump("contacts").values()
            contacts = dict(zip(CONTACT_COLUMNS.split(), contacts, strict=True))
            measured[ranks] = row, lammps.dump("atoms"), contacts, lammps.dump("pairs")
        return measured[ranks]

    return on


on_ranks = pytest.mark.parametrize("ranks", [1, 2, 3, 4])


def ends_of(contacts):
    return contacts["id1"].astype(int) - 1, contacts["id2"].astype(int) - 1


@on_ranks
def test_contacts_agree_with_geometry_and_law(measure, ranks):
    _, atoms, contacts, _ = measure(ranks)
    first, second = ends_of(contacts)
    branch = vectors(atoms, "x y z")[first] - vectors(atoms, "x y z")[second]
    distance = np.linalg.norm(branch, axis=1)
    assert (first < second).all()
    assert sorted(zip(first, second, strict=True)) == sorted(
        set(zip(*ends_of(measure(1)[2]), strict=True))
    )
    np.testing.assert_allclose(contacts["overlap"], 2 * RADIUS - distance, atol=1e-15)
    np.testing.assert_allclose(
        vectors(contacts, "nx ny nz"), branch / distance[:, None], atol=1e-12
    )
    peak = (contacts["aP"] / PAIR.flat(1.0)) ** 2
    expected = PAIR.unloading(peak, contacts["overlap"], contacts["aB"] > 0)
    np.testing.assert_allclose(contacts["P"], expected, atol=1e-8)
    assert contacts["P"].min() < 0 < contacts["P"].max()


@on_ranks
@pytest.mark.parametrize(("group", "count"), [("stats", COUNT), ("half", COUNT // 2)])
def test_stats(measure, ranks, group, count):
    row, _, contacts, _ = measure(ranks)
    inside = {name: column[contacts["id2"] <= count] for name, column in contacts.items()}
    shear = np.linalg.norm(vectors(inside, "tx ty tz"), axis=1)
    expected = [
        2 * len(inside["P"]) / count,
        (inside["aB"] ** 2).sum() / (count * RADIUS**2),
        len(inside["P"]),
        (inside["aB"] > 0).sum(),
        count * MASS / DENSITY,
        np.abs(inside["P"]).mean(),
        ((shear > (1 - 1e-6) * inside["limit"]) & (shear > 0)).sum(),
    ]
    np.testing.assert_allclose(series(row, group), expected, rtol=1e-12)


@on_ranks
def test_per_atom_coordination_and_bonded_area(measure, ranks):
    _, atoms, contacts, _ = measure(ranks)
    both = np.concatenate(ends_of(contacts))
    area = np.tile(np.pi * contacts["aB"] ** 2, 2)
    np.testing.assert_array_equal(atoms["c_each[1]"], np.bincount(both, minlength=COUNT))
    np.testing.assert_allclose(atoms["c_each[2]"], np.bincount(both, area, COUNT), rtol=1e-12)


@on_ranks
def test_press(measure, ranks):
    row = measure(ranks)[0]
    volume = DIE_AREA * GAP
    expected = [
        COUNT * MASS / DENSITY / volume,
        row["upper"] / DIE_AREA,
        -row["lower"] / DIE_AREA,
        row["die4"] / (2 * np.pi * DIE_RADIUS * GAP),
        GAP,
        0.2 * row["die4"],
        row["upper"],
        -row["lower"],
        row["die3"],
        volume,
    ]
    np.testing.assert_allclose(series(row, "press"), expected, rtol=1e-12)
    np.testing.assert_allclose(series(row, "press"), series(measure(1)[0], "press"), rtol=1e-10)


@on_ranks
def test_fabric(measure, ranks):
    row, _, contacts, _ = measure(ranks)
    orders = np.array([0, 2, 4, 6, 8])
    legendre = eval_legendre(orders, contacts["nz"][:, None])
    sine = np.sqrt(1 - contacts["nz"] ** 2)
    fit = np.linalg.lstsq(legendre, np.abs(contacts["P"]), rcond=None)[0]
    expected = [
        *((2 * orders + 1) * legendre.mean(axis=0))[1:],
        *fit[1:] / fit[0],
        *((2 * orders + 1) * np.average(legendre, axis=0, weights=sine))[1:],
        fit[0],
    ]
    np.testing.assert_allclose(series(row, "fabric"), expected, atol=1e-9)
    edges = np.radians([0, 30, 60, 90])
    share = np.histogram(np.arccos(np.abs(contacts["nz"])), edges)[0] / len(sine)
    np.testing.assert_allclose(series(row, "bin"), share / -np.diff(np.cos(edges)))


@pytest.mark.parametrize("ranks", [1, 3])
def test_stress_balances_the_walls(lammps, pressed, ranks):
    """The virial theorem: at equilibrium, stress times volume is the moment of the wall forces."""
    output = lammps.run(
        f"""
        {resume(pressed) + SOLVE_TIGHTLY}
        compute virial all pressure NULL virial
        {readings(axial="c_virial[3]*vol", radial="(c_virial[1]+c_virial[2])*vol/2")}
        run 1
        """,
        ranks,
    ).last
    assert output["axial"] / (DIE_AREA * PRESSED_GAP) == pytest.approx(output["upper"], rel=1e-5)
    assert output["radial"] / (DIE_AREA * PRESSED_GAP) == pytest.approx(output["die"], rel=1e-5)


@on_ranks
def test_per_atom_stress_and_energy_add_up(measure, ranks):
    row, atoms, _, _ = measure(ranks)
    serial = measure(1)[1]
    stress = " ".join(f"c_stress[{k}]" for k in range(1, 7))
    np.testing.assert_allclose(-vectors(atoms, stress).sum(axis=0), series(row, "virial"))
    np.testing.assert_allclose(vectors(atoms, stress), vectors(serial, stress), atol=1e-14)
    assert atoms["c_energy"].sum() == pytest.approx(row["pe"], rel=1e-10)
    assert row["pe"] > row["epair"]


@on_ranks
def test_pair_local_sees_the_same_contacts(measure, ranks):
    row, _, contacts, pairs = measure(ranks)
    distance, force, energy, shear = (column[pairs["c_pairs[2]"] != 0] for column in pairs.values())
    mine, theirs = np.argsort(-contacts["overlap"]), np.argsort(distance)
    np.testing.assert_allclose(force[theirs], contacts["P"][mine], atol=1e-10)
    tangential = np.linalg.norm(vectors(contacts, "tx ty tz"), axis=1)
    np.testing.assert_allclose(shear[theirs], tangential[mine], atol=1e-10)
    assert energy.sum() == pytest.approx(row["epair"], rel=1e-10)


def test_lammps_own_fabric_reads_normal_and_tangential_forces(lammps, pressed_with_friction):
    columns = numbered("fabric", "c_fabric[{}]", 18)
    start = resume(pressed_with_friction, die_mu=0.1)
    deck = start + "compute fabric all fabric radius contact force/normal force/tangential\n"
    tensors = series(lammps.run(deck + thermo(**columns) + "run 0").last, "fabric").reshape(3, 6)
    # Under a punch, both kinds of force are larger along z than across it.
    assert tensors[1, 2] > 0
    assert tensors[2, 2] > 0
    np.testing.assert_allclose(tensors[:, :3].sum(axis=1), 0, atol=1e-9)


def test_ave_time_samples_equilibria(lammps, pressed):
    output = lammps.run(f"""
        {resume(pressed)}
        reset_timestep 0
        fix mean all ave/time 1 4 4 c_press[2] f_upper[4] file mean format " %.17g"
        {SOLVE + move_punch(PRESSED_GAP, 0.98 * PRESSED_GAP, 4)}
    """)
    _, pressure, force = np.loadtxt(lammps.folder / "mean")
    assert pressure == pytest.approx(output["upper"].mean(), rel=1e-12)
    assert force == pytest.approx(pressure * DIE_AREA, rel=1e-12)


def test_a_bed_without_contacts_measures_zero(lammps):
    columns = numbered("stats", "c_stats[{}]", 4) | numbered("fabric", "c_fabric[{}]", 13)
    end = lammps.run(f"""
        {two_spheres(overlap=-1e-3)}
        compute stats all epb/stats
        compute fabric all epb/fabric
        fix record all record/epb folder
        {thermo(**columns)}
        run 1
    """).last
    assert not any(end[name] for name in columns)
    assert len(lammps.dump("folder/contacts.1.dump")["P"]) == 0


def read_steps(folder):
    with (folder / "steps.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ranks", [1, 3])
def test_record_writes_a_run_folder(lammps, pressed, ranks):
    output = lammps.run(
        f"""
        {resume(pressed) + SOLVE}
        fix record all record/epb runs/first mu 0.2 every 2
        {move_punch(PRESSED_GAP, 0.99 * PRESSED_GAP, 2)}
        fix_modify record stage unloading every 0
        {let_go("upper", 3)}
        """,
        ranks,
    )
    folder = lammps.folder / "runs/first"
    description = json.loads((folder / "run.json").read_text())
    assert (description["ranks"], description["particles"]) == (ranks, COUNT)
    assert description["mass"] == pytest.approx(COUNT * MASS)
    assert description["materials"] == [pytest.approx({"type": 1} | vars(MATERIAL_1))]

    rows = read_steps(folder)
    assert [row["stage"] for row in rows] == ["compaction"] * 3 + ["unloading"] * 3
    assert [row["converged"] for row in rows] == ["", "1", "1", "1", "1", "1"]
    punch = [*output.runs[0]["upper"], *output["upper"]]
    np.testing.assert_allclose([float(row["upper_pressure"]) for row in rows], punch, rtol=1e-9)
    die_force = output.last["die"] * 2 * np.pi * DIE_RADIUS * output.last["gap"]
    assert float(rows[-1]["ejection_force"]) == pytest.approx(0.2 * die_force)

    snapshots = map(json.loads, (folder / "snapshots.jsonl").read_text().splitlines())
    stages = [(snapshot["step"], snapshot["stage"]) for snapshot in snapshots]
    assert stages == [(26, "compaction"), (27, "compaction"), (30, "unloading")]
    particles = lammps.dump("runs/first/particles.27.dump")
    assert sorted(particles["id"]) == list(range(1, COUNT + 1))
    axial = particles["pzz"].mean() * output.ends[0]["density"]
    assert axial == pytest.approx(output.ends[0]["upper"], rel=2e-3)
    contacts = lammps.dump("runs/first/contacts.27.dump")
    assert 2 * len(contacts["P"]) == particles["coordination"].sum()


@pytest.mark.parametrize(("append", "steps"), [("yes", [25, 26, 27]), ("no", [26, 27])])
def test_record_appends_or_starts_afresh(lammps, pressed, append, steps):
    record = f"{SOLVE}fix record all record/epb folder snapshots no append {append}\nrun 1\n"
    lammps.run(resume(pressed) + record + "write_restart later")
    lammps.run(resume("later") + record)
    assert [int(row["step"]) for row in read_steps(lammps.folder / "folder")] == steps
    assert list(lammps.folder.glob("folder/*.dump")) == []
