"""The plugin inside LAMMPS's Python module, where a deck can go on after an error."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from closed_form import PAIR
from deck_harness import command, environment
from deck_parts import PRESSED_GAP, SOLVE, UNLOAD_A_LITTLE, move_punch, resume, two_spheres

PREAMBLE = """
import json, sys
from lammps import LMP_STYLE_GLOBAL, LMP_STYLE_LOCAL, LMP_TYPE_ARRAY, LMP_TYPE_VECTOR, lammps

given = json.loads(sys.argv[1])

def start():
    instance = lammps(name=given["machine"], cmdargs=["-log", "none", "-screen", "none"])
    instance.command(f"plugin load {given['plugin']}")
    return instance

def vector(instance, name):
    return instance.numpy.extract_compute(name, LMP_STYLE_GLOBAL, LMP_TYPE_VECTOR).tolist()
"""


@pytest.fixture
def python(tmp_path):
    """Runs a script in a process of its own, and returns the `result` that it sets."""
    module = os.environ.get("POWDERPRESS_LAMMPS_PYTHON")
    library = os.environ.get("POWDERPRESS_LAMMPS_LIBRARY")
    if not module or not library:
        pytest.skip("POWDERPRESS_LAMMPS_PYTHON and POWDERPRESS_LAMMPS_LIBRARY are not set")
    plugin = Path(command()[0]).resolve().parents[1] / "lib/powderpress/powderpressplugin.so"
    machine = Path(library).name.split(".")[0].removeprefix("liblammps").removeprefix("_")
    variables = environment() | {"PYTHONPATH": module, "PYTHONDONTWRITEBYTECODE": "1"}
    mpich = json.loads(plugin.with_name("host.json").read_text())["mpich"]
    folders = [Path(library).parent, mpich and f"{mpich}/lib", variables.get("LD_LIBRARY_PATH")]
    variables["LD_LIBRARY_PATH"] = ":".join(str(each) for each in folders if each)
    variables.pop("LAMMPS_PLUGIN_PATH", None)

    def run(script, **given):
        source = PREAMBLE + textwrap.dedent(script) + "\nprint(json.dumps(result))"
        arguments = json.dumps(given | {"plugin": str(plugin), "machine": machine})
        finished = subprocess.run(
            [sys.executable, "-c", source, arguments],
            cwd=tmp_path,
            env=variables,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert finished.returncode == 0, finished.stderr
        return json.loads(finished.stdout.splitlines()[-1])

    return run


def test_computes_can_be_extracted(python):
    rows, stats = python(
        """
        lmp = start()
        lmp.commands_string(given["deck"])
        rows = lmp.numpy.extract_compute("contacts", LMP_STYLE_LOCAL, LMP_TYPE_ARRAY)
        result = rows.tolist(), vector(lmp, "stats")
        """,
        deck=two_spheres(40e-6) + "compute contacts all epb/contacts\n"
        "compute stats all epb/stats\nrun 1",
    )
    flat = PAIR.flat(40e-6)
    assert rows == [pytest.approx([1, 2, 40e-6, *[flat] * 3, PAIR.loading(40e-6), -1, *[0] * 6])]
    assert stats[2:4] == [1, 1]


def test_instances_follow_one_another(python, pressed):
    first, second, third = python(
        """
        def unload(lmp):
            lmp.commands_string(given["deck"])
            return vector(lmp, "press")

        one = start()
        result = [unload(one)]
        one.close()
        other = start()
        result.append(unload(other))
        other.command("clear")
        if not other.has_style("pair", "gran/epb"):
            other.command(f"plugin load {given['plugin']}")
        result.append(unload(other))
        other.close()
        """,
        deck=resume(pressed) + UNLOAD_A_LITTLE,
    )
    assert first == second == third
    assert first[1] > 0


@pytest.mark.parametrize("restart", ["pressed", "pressed_with_friction"])
def test_a_failed_step_commits_nothing(python, request, restart):
    die_mu = 0.1 if restart == "pressed_with_friction" else 0
    before, message, after = python(
        """
        lmp = start()
        lmp.commands_string(given["deck"])
        result = [vector(lmp, "press") + vector(lmp, "stats")[:6]]
        try:
            lmp.commands_string(given["failing"])
        except Exception as error:
            result.append(str(error))
        lmp.commands_string(given["back"])
        result.append(vector(lmp, "press") + vector(lmp, "stats")[:6])
        """,
        deck=resume(request.getfixturevalue(restart), die_mu=die_mu) + SOLVE + "run 1",
        failing="fix solve all quasistatic maxiter 2\n"
        + move_punch(PRESSED_GAP, 0.9 * PRESSED_GAP, 1),
        back=f"variable z equal {PRESSED_GAP}\nrun 0",
    )
    assert "did not converge" in message
    assert after == pytest.approx(before, rel=1e-9)
