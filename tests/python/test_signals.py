"""A signal to a command's own process ends its simulations, and whatever they started."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import powderpress
from powderpress.processes import run_to_end

FIT = Path(__file__).parent / "fit_format2"
TABLET = ["--mass", "200", "--diameter", "8", "--jobs", "1"]
COMMANDS = {
    "predict": ["predict", FIT, *TABLET, "--pressure", "100", "200"],
    "calibrate": [
        *("calibrate", FIT / "tablets.csv", *TABLET),
        *("--true-density", "1.5", "--measured", "ejected"),
    ],
    "study": ["study"],
}

# As a site's wrapper of LAMMPS would be, which does not pass signals on. Its child has a session of
# its own, as an MPI rank has, and never ends.
ENDLESS = """#!/bin/sh
setsid sh -c 'echo $$ > "$STARTED"; exec sleep 600' &
wait
"""


def has_ended(process):
    """One that has been killed ends when it next gets a core."""
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.1)
        return False
    return True


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("predict", signal.SIGINT),
        ("predict", signal.SIGTERM),
        ("calibrate", signal.SIGHUP),
        ("study", signal.SIGINT),
        ("study", signal.SIGTERM),
    ],
)
def test_a_signal_ends_the_simulation_that_is_running(tmp_path, name, number):
    (tmp_path / "lmp").write_text(ENDLESS)
    (tmp_path / "lmp").chmod(0o755)
    os.mkfifo(tmp_path / "started")
    started = os.open(tmp_path / "started", os.O_RDWR)
    variables = {
        "POWDERPRESS_COMMAND": str(tmp_path / "lmp"),
        "STARTED": str(tmp_path / "started"),
        "PYTHONPATH": str(Path(powderpress.__file__).parents[1]),
    }
    command = subprocess.Popen(
        [sys.executable, "-m", "powderpress", *COMMANDS[name], "--out", tmp_path / "out"],
        env=os.environ | variables,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a test runner may ignore it
    )
    assert select.select([started], [], [], 120)[0], "no simulation began"
    simulation = psutil.Process(int(os.read(started, 20)))
    try:
        command.send_signal(number)
        assert command.wait(60) == 128 + number
        assert has_ended(simulation)
        assert not list(tmp_path.glob("out/**/finished*"))
    finally:
        os.close(started)
        command.kill()
        with suppress(psutil.NoSuchProcess):
            simulation.kill()


def test_a_signal_that_comes_while_a_program_is_started_ends_it_too():
    born = []

    def start():
        process = subprocess.Popen(["sleep", "600"], stdout=subprocess.PIPE, text=True)
        born.append(psutil.Process(process.pid))
        os.kill(os.getpid(), signal.SIGUSR1)
        time.sleep(0.3)
        return process

    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_to_end(start)
        assert has_ended(born[0])
    finally:
        signal.signal(signal.SIGUSR1, before)
        with suppress(psutil.NoSuchProcess):
            born[0].kill()
