"""`powderpress network`, as gsd reads its file."""

import shutil

import gsd.hoomd
import pytest
from made_up_run import FIXTURE

from powderpress.cli import main
from powderpress.run import Run


@pytest.mark.parametrize("step", [28, 44])
def test_a_frame_without_contacts_has_nothing_of_another_s(tmp_path, step):
    folder = shutil.copytree(FIXTURE, tmp_path / "run")
    dump = folder / f"contacts.{step}.dump"
    lines = dump.read_text().splitlines(keepends=True)
    dump.write_text("".join([*lines[:3], "0\n", *lines[4:9]]))
    assert main(["network", str(folder)]) == 0
    with gsd.hoomd.open(folder / "network.gsd") as frames:
        for frame, snapshot in zip(frames, Run.read(folder).snapshots, strict=True):
            force = snapshot.contacts["P"]
            assert (len(force) == 0) == (snapshot.step == step)
            assert frame.log["bonds/P"].tolist() == force.tolist()
            assert frame.bonds.typeid.tolist() == (force < 0).tolist()
            counts = {len(values) for name, values in frame.log.items() if "bonds/" in name}
            assert counts == {frame.bonds.N} == {len(force)}
