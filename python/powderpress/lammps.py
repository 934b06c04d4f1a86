"""Runs an input deck in LAMMPS."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from powderpress.errors import UserError

COMMAND_VARIABLE = "POWDERPRESS_COMMAND"

# Open MPI refuses root, as which containers run, and more ranks than it counts physical cores.
# What the environment sets comes first.
_MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",  # runs side by side would share the first cores
}


class DeckError(UserError):
    """LAMMPS stopped with an error message of its own, as it would again."""


def run_deck(
    deck: Path,
    variables: Mapping[str, object],
    log: Path,
    ranks: int = 1,
    *,
    folder: Path | None = None,
) -> None:
    """Run `deck` with its index variables set, in `folder` or else the current directory."""
    log.parent.mkdir(parents=True, exist_ok=True)
    command = [*_launcher(ranks), *lammps_command(), "-nocite"]
    command += ["-in", str(deck.resolve()), "-log", str(log.resolve())]
    for name, value in variables.items():
        command += ["-var", name, str(value)]
    finished = subprocess.run(
        command,
        cwd=folder,
        env={**_MPI_DEFAULTS, **os.environ} if ranks > 1 else None,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if finished.returncode != 0:
        cause = _cause(finished.stdout, finished.returncode)
        kind = DeckError if cause.startswith("ERROR") else UserError
        raise kind(f"LAMMPS stopped in {deck.name}: {cause} (log: {log})")


def lammps_command() -> list[str]:
    """The program that POWDERPRESS_COMMAND names, with any arguments, or else `lmp`."""
    setting = os.environ.get(COMMAND_VARIABLE, "").strip() or "lmp"
    # A path with spaces in it is one word, quoted or not.
    program, *arguments = [setting] if shutil.which(setting) else shlex.split(setting)
    found = shutil.which(program)
    if found is None:
        raise UserError(
            f"cannot find the LAMMPS command '{program}'; set {COMMAND_VARIABLE} to a LAMMPS "
            "with the powderpress plugin loaded, such as build/bin/lmp"
        )
    return [str(Path(found).absolute()), *arguments]


def _launcher(ranks: int) -> list[str]:
    if ranks == 1:
        return []
    mpirun = shutil.which("mpirun") or shutil.which("mpiexec")
    if mpirun is None:
        raise UserError(f"{ranks} ranks need mpirun, which is not on the PATH")
    return [mpirun, "-n", str(ranks)]


def _cause(output: str, status: int) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip(" -\t")]
    error = next((line for line in lines if line.startswith("ERROR")), None)
    if error is None:
        return f"exit status {status}" + (f" after '{lines[-1]}'" if lines else "")
    if "Unrecognized" in error and "epb" in error:
        return f"{error}; {COMMAND_VARIABLE} must name a LAMMPS with the powderpress plugin loaded"
    return error
