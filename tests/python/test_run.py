"""Reading run folders."""

import shutil

import numpy as np
import pytest
from made_up_run import FIXTURE, between_platens, in_die, write_run

from powderpress.errors import UserError
from powderpress.run import Run


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "run")


def test_a_folder_of_format_1_is_read():
    run = Run.read(FIXTURE)
    assert run.steps.stage_names() == ["compaction", "unloading", "ejection", "diametral"]
    assert run.description["materials"][0]["kappa"] == 150e6
    assert np.isnan(run.steps.stage("diametral")["die_radius"]).all()
    for snapshot in run.snapshots:
        assert len(snapshot.centres) == run.description["particles"]
        row = run.steps.rows(run.steps["step"] == snapshot.step)
        assert np.count_nonzero(snapshot.contacts["aB"]) == row["intact_bonds"][0]


def test_a_folder_without_a_verdict_is_given_one():
    steps = Run.read(FIXTURE).steps
    assert "breaking_force" not in (FIXTURE / "steps.csv").read_text()
    assert list(steps.stage("diametral")["breaking_force"]) == [0] * 7 + [1.499245912]
    assert np.isnan(steps.stage("ejection")["breaking_force"]).all()


@pytest.mark.parametrize(
    ("last_row", "breaking_force"),
    [
        ({"intact_bonds": 990}, 100),  # enough for the end of a test, among 1000 particles
        ({"intact_bonds": 995}, 0),
        ({"intact_bonds": 900, "platen_gap": 1}, 0),
    ],
)
def test_the_last_row_of_a_folder_without_a_verdict(tmp_path, last_row, breaking_force):
    rows = between_platens([0, 100, 40], [1000] * 3)
    rows[-1] |= last_row
    steps = write_run(tmp_path / "run", rows, particles=1000).run.steps
    assert list(steps["breaking_force"]) == [0, 0, breaking_force]


def test_contacts_find_their_particles():
    snapshot = Run.read(FIXTURE).snapshots[0]
    first, second = (snapshot.index_of(snapshot.contacts[end]) for end in ("id1", "id2"))
    distance = np.linalg.norm(snapshot.centres[first] - snapshot.centres[second], axis=1)
    assert 440e-6 - distance == pytest.approx(snapshot.contacts["overlap"], abs=1e-11)


def test_a_line_cut_off_in_writing_is_dropped(folder):
    whole = Run.read(folder)
    for name in ("steps.csv", "snapshots.jsonl"):
        (folder / name).write_text((folder / name).read_text()[:-2])
    cut = Run.read(folder)
    assert len(cut.steps) == len(whole.steps) - 1
    assert len(cut.snapshots) == len(whole.snapshots) - 1


def test_steps_repeated_after_a_restart_replace_the_earlier_ones(tmp_path):
    rows = [in_die("compaction", 0.6, p, step=s) for s, p in ((0, 1), (1, 2), (1, 3), (2, 4))]
    assert list(write_run(tmp_path / "run", rows).run.steps["upper_pressure"]) == [1, 3, 4]


@pytest.mark.parametrize(
    ("units", "metres", "newtons", "pascals"),
    [
        ("cgs", 1e-2, 1e-5, 0.1),
        ("micro", 1e-6, 1e-9, 1e3),
        ("nano", 1e-9, 1e-12, 1e6),
        ("metal", 1e-10, 1.602177e-9, 1e5),
        ("real", 1e-10, 6.947695e-11, 101325),
    ],
)
def test_other_unit_styles_come_out_in_si(tmp_path, units, metres, newtons, pascals):
    row = {"stage": "a", "gap": 1, "upper_force": 1, "die_pressure": 1, "volume": 1, "residual": 1}
    steps = write_run(tmp_path / "run", [row], units).run.steps
    found = [steps[name][0] for name in list(row)[1:]]
    assert found == pytest.approx([metres, newtons, pascals, metres**3, 1], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("run.json", '"format": 1', '"format": 2', "of format 2"),
        ("run.json", '"si"', '"furlong"', "unit style 'furlong'"),
        ("run.json", '"units"', '"other"', "lacks the key 'units'"),
        ("run.json", "{", "", "run.json is damaged"),
        ("steps.csv", "step,", "time,", "does not begin with"),
        ("steps.csv", "\n2,compaction,", "\n2,compaction,x", "line 4: could not convert"),
        ("steps.csv", "\n2,compaction,", "\n2,", "line 4: .* values for .* columns"),
        ("snapshots.jsonl", '"fabric"', '"cloth"', "line 1 is damaged"),
    ],
)
def test_damage_is_named(folder, name, old, new, message):
    (folder / name).write_text((folder / name).read_text().replace(old, new, 1))
    with pytest.raises(UserError, match=message):
        Run.read(folder)


def test_a_short_dump_is_named(folder):
    snapshot = Run.read(folder).snapshots[0]
    lines = snapshot.path("particles").read_text().splitlines(keepends=True)
    snapshot.path("particles").write_text("".join(lines[:-1]))
    with pytest.raises(UserError, match=r"dump is damaged: it has \d+ of its \d+ rows"):
        _ = snapshot.particles
