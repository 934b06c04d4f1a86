"""Finds a LAMMPS that has the plugin, and starts it: as a program, on MPI ranks, or as a module."""

import ctypes
import importlib
import json
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import metadata
from pathlib import Path
from threading import Event
from typing import Any

from powderpress.errors import UserError
from powderpress.processes import run_to_end

COMMAND_VARIABLE = "POWDERPRESS_COMMAND"
LAUNCHER_VARIABLE = "POWDERPRESS_MPIRUN"

_PACKAGE = Path(__file__).resolve().parent
_PLUGIN = "powderpressplugin.so"

# Open MPI refuses root, as which containers run, and more ranks than it counts physical cores.
# What the environment sets comes first.
_MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",  # runs side by side would share the first cores
}

# A rank of MPICH that waits keeps its core, unless told otherwise.
_MPICH_YIELDS = {
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "2",
}


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Host:
    """What is not known of a LAMMPS that the user named is None."""

    command: list[str]
    plugin: Path | None = None
    mpiexec: Path | None = None
    mpich: Path | None = None  # the prefix of that wheel
    module_folder: Path | None = None
    search_paths: dict[str, Path] = field(default_factory=dict)  # by variable, for the program

    def launch(self, ranks: int = 1) -> tuple[list[str], dict[str, str]]:
        """The words that start it on so many ranks, and the environment for them."""
        environment = dict(os.environ)
        for name, folder in self.search_paths.items():
            others = [each for each in environment.get(name, "").split(":") if each]
            environment[name] = ":".join(dict.fromkeys([str(folder), *others]))
        if ranks == 1:
            return self.command, environment
        defaults = _MPI_DEFAULTS | (_MPICH_YIELDS if ranks > cores() else {})
        return [*self.launcher(), "-n", str(ranks), *self.command], defaults | environment

    def run(
        self,
        options: Sequence[str],
        ranks: int = 1,
        folder: Path | None = None,
        stop: Event | None = None,
        **variables: str,
    ) -> subprocess.CompletedProcess[str]:
        """To its end or until `stop` is set, with all that it prints in `stdout`."""
        start, environment = self.launch(ranks)
        begin = partial(
            subprocess.Popen,
            [*start, *options],
            cwd=folder,
            env=environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        return run_to_end(begin, stop)

    def launcher(self) -> list[str]:
        if setting := os.environ.get(LAUNCHER_VARIABLE, "").strip():
            return _program(setting) or _missing(LAUNCHER_VARIABLE, setting)
        if self.mpiexec and self.mpiexec.is_file():
            return [str(self.mpiexec)]
        if found := _program("mpirun") or _program("mpiexec"):
            return found
        raise UserError(f"several ranks need mpirun; put it on the PATH, or in {LAUNCHER_VARIABLE}")


def find_host() -> Host:
    """The one that POWDERPRESS_COMMAND names, pip installed or scripts/build made; or `lmp`."""
    if setting := os.environ.get(COMMAND_VARIABLE, "").strip():
        return _of_command(_program(setting) or _missing(COMMAND_VARIABLE, setting))
    if (_PACKAGE / "plugin" / _PLUGIN).is_file():
        return _packaged()
    if command := _program(str(_PACKAGE.parents[1] / "build" / "bin" / "lmp")) or _program("lmp"):
        return _of_command(command)
    raise UserError(
        "cannot find the LAMMPS command 'lmp'; install powderpress from its repository's root, "
        f"which brings one, or set {COMMAND_VARIABLE} to a LAMMPS with the plugin loaded"
    )


def packaged_plugin_folder() -> str:
    return str(_PACKAGE / "plugin")


def start_lammps(cmdargs: Sequence[str] = (), **keywords: Any) -> Any:
    """An instance of LAMMPS's `lammps` class with the plugin loaded. The arguments are its own."""
    host = find_host()
    if host.plugin is None:
        raise UserError(f"{host.command[0]} is not powderpress's own, so its plugin is not known")
    try:
        instance = _module_of(host).lammps(cmdargs=list(cmdargs), **keywords)
    except (ImportError, OSError) as error:
        raise UserError(
            f"cannot load LAMMPS's Python module ({error}); with your own LAMMPS, put the folder "
            "of its liblammps.so on LD_LIBRARY_PATH, and its module on PYTHONPATH"
        ) from error
    if not instance.has_style("pair", "gran/epb"):
        _load_plugin(instance, host.plugin)
    if not instance.has_style("pair", "gran/epb"):
        raise UserError(f"LAMMPS {instance.version()} did not load {host.plugin}")
    return instance


def _load_plugin(instance: Any, plugin: Path) -> None:
    """LAMMPS drops what is not ASCII from a line, but leaves alone what a variable brings in."""
    name = "POWDERPRESS_PLUGIN_TO_LOAD"
    os.environ[name] = f'"""{plugin}"""'
    try:
        instance.command(f"variable {name} getenv {name}")
        instance.command(f"plugin load ${{{name}}}")
        instance.command(f"variable {name} delete")
    finally:
        del os.environ[name]


def _module_of(host: Host) -> Any:
    if host.mpich:
        ctypes.CDLL(str(host.mpich / "lib" / "libmpi.so.12"), ctypes.RTLD_GLOBAL)
    if host.module_folder is None:
        return importlib.import_module("lammps")
    sys.path.insert(0, str(host.module_folder))
    try:
        return importlib.import_module("lammps")
    finally:
        sys.path.remove(str(host.module_folder))


def _packaged() -> Host:
    try:
        lmp = Path(str(metadata.distribution("lammps").locate_file("lammps/lmp")))
        mpiexec = next(each for each in metadata.files("mpich") or () if each.name == "mpiexec")
    except (metadata.PackageNotFoundError, StopIteration) as error:
        raise UserError(
            "the packages lammps and mpich are not both installed; install powderpress again, with "
            "its dependencies"
        ) from error
    launcher, plugins = Path(mpiexec.locate()).resolve(), _PACKAGE / "plugin"
    mpich = launcher.parents[1]
    paths = {"LAMMPS_PLUGIN_PATH": plugins, "LD_LIBRARY_PATH": mpich / "lib"}
    return Host([str(lmp)], plugins / _PLUGIN, launcher, mpich, search_paths=paths)


def _of_command(command: list[str]) -> Host:
    """Our own bin/lmp has a description of its host beside the plugin."""
    folder = Path(command[0]).resolve().parent.parent / "lib" / "powderpress"
    plugin = folder / _PLUGIN if (folder / _PLUGIN).is_file() else None
    if not (folder / "host.json").is_file():
        return Host(command, plugin)
    known = json.loads((folder / "host.json").read_bytes())

    def path_of(name: str) -> Path | None:
        return Path(known[name]) if known[name] and Path(known[name]).exists() else None

    return Host(command, plugin, path_of("mpiexec"), path_of("mpich"), path_of("python"))


def _program(setting: str) -> list[str] | None:
    """With any arguments. A path with spaces in it is one word, quoted or not."""
    try:
        program, *arguments = [setting] if shutil.which(setting) else shlex.split(setting)
    except ValueError:
        return None
    found = shutil.which(program)
    return [str(Path(found).absolute()), *arguments] if found else None


def _missing(variable: str, setting: str) -> list[str]:
    what = "LAMMPS command" if variable == COMMAND_VARIABLE else "MPI launcher"
    raise UserError(f"cannot find the {what} '{setting}', which {variable} names")
