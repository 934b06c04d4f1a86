"""What is installed, as the host and the plugin themselves tell it."""

import platform
import re
import shlex
from collections.abc import Iterator

from powderpress import __version__
from powderpress.errors import UserError
from powderpress.host import COMMAND_VARIABLE, find_host


def describe() -> Iterator[tuple[str, str]]:
    yield "powderpress", __version__
    yield "Python", platform.python_version()
    host = find_host()
    yield "Host", shlex.join(host.command)
    usage = host.run(["-h"]).stdout
    yield "LAMMPS", _found(r"Simulator - (.*)", usage)
    yield "MPI", "none" if "MPI STUBS" in usage else _found(r"^MPI v[\d.]+: ([^,\n]*)", usage)
    try:
        yield "MPI launcher", shlex.join(host.launcher())
    except UserError:
        yield "MPI launcher", "none"
    yield "Plugin", str(host.plugin or "wherever the host finds it")
    start = host.run(["-nocite", "-log", "none"], POWDERPRESS_DESCRIBE="1").stdout
    plugin = re.search(r"^powderpress plugin (\S+), with (.*)", start, re.MULTILINE)
    if plugin is None:
        cause = _found(r"^(ERROR.*)", start, f"{COMMAND_VARIABLE} may name a LAMMPS without it")
        raise UserError(f"the host does not load the plugin: {cause}")
    yield "Plugin version", plugin[1]
    yield "Vector instructions", plugin[2]


def _found(pattern: str, text: str, otherwise: str = "unknown") -> str:
    match = re.search(pattern, text, re.MULTILINE)
    return " ".join(match[1].split()) if match else otherwise
