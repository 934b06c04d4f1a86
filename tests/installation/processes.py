"""Commands as a user outside the checkout runs them."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POWDERPRESS_BUILD", ROOT / "build"))
SMALL_BED = ["-var", "count", "150", "-var", "die_radius", "1.4e-3"]

# For builds that test a route, and not the code: they take a third of the time.
QUICKLY = ["-DCMAKE_CXX_FLAGS_RELEASE=-O0", "-DPOWDERPRESS_DISPATCH=OFF"]


def run(*command, cwd=None, check=True, **variables):
    """Runs a command without the variables that point into the checkout."""
    ours = ("POWDERPRESS_", "PYTHONPATH", "LAMMPS_PLUGIN_PATH")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    done = subprocess.run(
        command,
        cwd=cwd,
        env=environment | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def cached(name):
    lines = (BUILD / "CMakeCache.txt").read_text().splitlines()
    return next(line.split("=", 1)[1] for line in lines if line.startswith(f"{name}:"))


def assert_one_tablet(folder):
    """Two runs in one folder would repeat their steps."""
    rows = [row.split(",") for row in (folder / "output" / "steps.csv").read_text().splitlines()]
    assert [int(row[0]) for row in rows[1:]] == list(range(len(rows) - 1))
    assert max(float(row[2]) for row in rows[1:]) == pytest.approx(0.995)
    assert rows[-1][1] == "ejection"
