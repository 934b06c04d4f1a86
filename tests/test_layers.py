"""The layers of docs/architecture.md: no include runs upward."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CORE = ROOT / "src"
PLUGIN = ROOT / "lammps_plugin"

# From the bottom up. A file is in the layer that has the longest match with the start of its path.
CORE_LAYERS = [
    ["support/"],
    ["law/"],
    ["walls/"],
    ["bed/", "fill/"],
    ["statistics/", "solver/linear/"],
    ["solver/host.h", "solver/effort.h"],
    ["solver/terms/"],
    ["solver/descent/"],
    ["solver/"],
    ["press/"],
]
PLUGIN_LAYERS = [
    ["host/"],
    ["state/"],
    ["solving/", "recording/"],
    ["pressing/"],
    ["styles/"],
    [""],
]


def includes(root):
    """Each file below `root` with each one there that it includes."""
    for path in sorted([*root.rglob("*.h"), *root.rglob("*.cpp")]):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
            yield path.relative_to(root).as_posix(), name


def place(name, layers):
    fits = [
        (k, start) for k, starts in enumerate(layers) for start in starts if name.startswith(start)
    ]
    return max(fits, key=lambda fit: len(fit[1]))


@pytest.mark.parametrize(("root", "layers"), [(CORE, CORE_LAYERS), (PLUGIN, PLUGIN_LAYERS)])
def test_includes_run_downward(root, layers):
    ours = [(file, name) for file, name in includes(root) if (root / name).is_file()]
    assert ours
    for file, name in ours:
        above, below = place(file, layers), place(name, layers)
        assert above == below or above[0] > below[0], f"{file} includes {name}"


def test_the_core_includes_only_itself():
    assert [name for _, name in includes(CORE) if not (CORE / name).is_file()] == []


def test_no_style_includes_another():
    registered = {name for file, name in includes(PLUGIN) if file == "plugin.cpp"}
    styles = {name for name in registered if name.startswith("styles/")}
    assert styles
    for file, name in includes(PLUGIN):
        is_own = file.startswith(name.removesuffix(".h"))
        assert name not in styles or is_own or file == "plugin.cpp", f"{file} includes {name}"
