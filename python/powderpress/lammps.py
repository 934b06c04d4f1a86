"""Runs an input deck in LAMMPS."""

from collections.abc import Mapping
from pathlib import Path
from threading import Event

from powderpress.errors import UserError
from powderpress.host import COMMAND_VARIABLE, find_host


class DeckError(UserError):
    """LAMMPS stopped with an error message of its own, as it would again."""


def run_deck(
    deck: Path,
    variables: Mapping[str, object],
    log: Path,
    ranks: int = 1,
    *,
    folder: Path | None = None,
    stop: Event | None = None,
) -> None:
    """Run `deck` with its index variables set, in `folder` or else the current directory."""
    log.parent.mkdir(parents=True, exist_ok=True)
    options = ["-nocite", "-in", str(deck.resolve()), "-log", str(log.resolve())]
    for name, value in variables.items():
        options += ["-var", name, str(value)]
    finished = find_host().run(options, ranks, folder, stop)
    if finished.returncode != 0:
        cause = _cause(finished.stdout, finished.returncode)
        kind = DeckError if cause.startswith("ERROR") else UserError
        raise kind(f"LAMMPS stopped in {deck.name}: {cause} (log: {log})")


def lammps_command() -> list[str]:
    """The program that runs the decks, with any arguments."""
    return find_host().command


def _cause(output: str, status: int) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip(" -\t")]
    error = next((line for line in lines if line.startswith("ERROR")), None)
    if error is None:
        return f"exit status {status}" + (f" after '{lines[-1]}'" if lines else "")
    if "Unrecognized" in error and "epb" in error:
        return f"{error}; {COMMAND_VARIABLE} must name a LAMMPS with the powderpress plugin loaded"
    return error
