"""Our files, opened in OVITO's Python module."""

import json
import re
import subprocess

import numpy as np
import pytest
from closed_form import PAIR, RADIUS
from deck_harness import REPOSITORY
from deck_parts import DENSITY, powder, two_spheres

from powderpress.cli import main
from powderpress.run import Run

pytestmark = pytest.mark.slow  # OVITO may have to be installed first

RELEASED_RUN = REPOSITORY / "tests" / "python" / "run_format1"

DESCRIBE = """
import json
frames = []
for data in pipeline.frames:
    particles, bonds = data.particles, data.particles.bonds
    frame = {name: values[...].tolist() for name, values in bonds.items()} if bonds else {}
    frame["radius"] = particles["Radius"][...].tolist()
    if bonds and bonds.count:
        first, second = bonds.topology[...].T
        images = bonds.pbc_vectors[...] @ data.cell[:, :3].T if bonds.pbc_vectors is not None else 0
        centres = particles.positions[...]
        frame["branch"] = (centres[second] + images - centres[first]).tolist()
        frame["ids"] = particles.identifiers[...][bonds.topology[...]].tolist()
    frames.append(frame | {"step": data.attributes["Timestep"]})
print(json.dumps(frames))
"""


@pytest.fixture(scope="module")
def ovito():
    """Runs a script that makes a `pipeline`, and returns what each of its frames holds."""
    made = subprocess.check_output([REPOSITORY / "scripts" / "python-env", "viewer"], text=True)

    def run(script, folder):
        command = [f"{made.strip()}/bin/python", "-c", script + DESCRIBE]
        frames = json.loads(subprocess.check_output(command, cwd=folder).splitlines()[-1])
        return [{name: np.array(values) for name, values in frame.items()} for frame in frames]

    return run


OPEN_NETWORK = "from ovito.io import import_file\npipeline = import_file('network.gsd')"


def assert_shows(frame, snapshot):
    contacts = snapshot.contacts
    assert frame["step"] == snapshot.step
    assert frame["ids"].tolist() == np.column_stack([contacts["id1"], contacts["id2"]]).tolist()
    assert frame["P"] == pytest.approx(contacts["P"])
    length = np.linalg.norm(frame["branch"], axis=1)
    assert length == pytest.approx(2 * RADIUS - contacts["overlap"], rel=1e-5)
    assert 0 < frame["Width"].min() <= frame["Width"].max() < RADIUS


def test_the_network_of_a_released_run_opens_with_no_settings(ovito, tmp_path):
    assert main(["network", str(RELEASED_RUN), "--out", str(tmp_path / "network.gsd")]) == 0
    frames = ovito(OPEN_NETWORK, tmp_path)
    for frame, snapshot in zip(frames, Run.read(RELEASED_RUN).snapshots, strict=True):
        assert_shows(frame, snapshot)
        assert frame["radius"] == pytest.approx(RADIUS)
        assert frame["Width"].argmax() == np.abs(frame["P"]).argmax()
        assert ((frame["Color"][:, 2] > frame["Color"][:, 0]) == (frame["P"] < 0)).all()


def test_contacts_cross_a_tilted_periodic_box_and_a_frame_may_have_none(ovito, lammps):
    lammps.run(f"""
        units si
        atom_style sphere
        lattice sc 450e-6 origin 0.5 0.5 0.5
        region box prism 1 5 1 5 1 5 -1 1 -1
        create_box 1 box
        create_atoms 1 box
        set type 1 diameter {2 * RADIUS} density {DENSITY}
        {powder()}
        fix record all record/epb .
        run 1
        change_box all x scale $(8/9) remap
        change_box all xy final -400e-6 xz final 400e-6 remap units box
        run 1
    """)
    assert main(["network", str(lammps.folder)]) == 0
    loose, pressed = ovito(OPEN_NETWORK, lammps.folder)
    assert "ids" not in loose
    assert_shows(pressed, Run.read(lammps.folder).snapshots[1])
    assert pressed["P"] == pytest.approx(np.full(64, PAIR.loading(40e-6)))


def test_the_manual_s_script_opens_the_contact_dump_itself(ovito):
    page = (REPOSITORY / "docs" / "run_folder.md").read_text()
    (script,) = re.findall("```python\n(from ovito.*?)```", page, re.DOTALL)
    (frame,) = ovito(script.replace("output/", "").replace(".115.", ".28."), RELEASED_RUN)
    assert_shows(frame, Run.read(RELEASED_RUN).snapshots[0])


def test_a_run_without_snapshots_is_refused(lammps, capsys):
    lammps.run(f"{two_spheres()}fix record all record/epb . snapshots no\nrun 1")
    assert main(["network", str(lammps.folder)]) == 2
    assert "has no snapshots" in capsys.readouterr().err
