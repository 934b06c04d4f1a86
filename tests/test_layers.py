"""The layers of docs/architecture.md: no include or import runs upward."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CORE = ROOT / "src"
PLUGIN = ROOT / "lammps_plugin"
PYTHON = ROOT / "python" / "powderpress"

# From the bottom up. A file is in the layer that has the longest match with the start of its path.
CORE_LAYERS = [
    ["support/"],
    ["law/"],
    ["walls/"],
    ["bed/", "fill/"],
    ["solver/tuning.h"],
    ["statistics/", "solver/linear/"],
    ["solver/effort.h"],
    ["solver/host.h", "solver/iteration.h"],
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


# From the bottom up, as those of C++ are. A new module or package must be given a place.
TABLES_LAYERS = [
    ["tables/__init__.py", "tables/options.py", "tables/unit_names.py", "tables/account.py"],
    ["tables/cells/"],
    ["tables/columns/"],
    ["tables/press/", "tables/sieve/"],
    ["tables/command.py"],
]
PYTHON_LAYERS = [
    ["errors.py", "units.py", "processes.py"],
    ["checks.py", "host.py", "run.py"],
    ["__init__.py", "lammps.py", "shapes.py"],
    *TABLES_LAYERS,
    ["analysis/", "page.py", "simulator.py"],
    ["report/", "network/", "solver/", "tablets/"],
    ["study/", "fit_file.py"],
    ["calibrate/", "predict/"],
    ["cli.py", "api.py"],
    ["__main__.py"],
]


def imported_modules(node, package):
    """The dotted names that a statement may mean, each as a list with the most specific first."""
    if isinstance(node, ast.Import):
        return [[alias.name] for alias in node.names]
    if not isinstance(node, ast.ImportFrom):
        return []
    start = package[: len(package) + 1 - node.level] if node.level else ()
    module = ".".join([*start, *filter(None, [node.module])])
    return [[f"{module}.{alias.name}", module] for alias in node.names]


def imports(root):
    """Each module of the package `root` with those there that it imports, in functions too."""
    files = {}
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = path.relative_to(root).as_posix()
    graph = {file: set() for file in files.values()}
    for file, imported in graph.items():
        package = (root.name, *Path(file).parent.parts)
        for node in ast.walk(ast.parse((root / file).read_bytes())):
            for names in imported_modules(node, package):
                imported.update([files[name] for name in names if name in files][:1])
    return graph


def upward_imports(graph, layers):
    for file, imported in graph.items():
        for name in sorted(imported):
            above, below = place(file, layers), place(name, layers)
            if above != below and above[0] <= below[0]:
                yield f"{file} imports {name}"


@pytest.fixture(scope="module")
def python_imports():
    return imports(PYTHON)


def test_every_module_has_a_layer_and_every_layer_its_modules(python_imports):
    starts = tuple(start for layer in PYTHON_LAYERS for start in layer)
    assert [file for file in python_imports if not file.startswith(starts)] == []
    assert [start for start in starts if not (PYTHON / start).exists()] == []


def test_imports_run_downward(python_imports):
    assert list(upward_imports(python_imports, PYTHON_LAYERS)) == []


def test_no_modules_import_each_other(python_imports):
    graphlib.TopologicalSorter(python_imports).prepare()  # raises on a cycle, and names it


def test_a_layer_of_tables_is_entered_only_through_its_init(python_imports):
    for file, imported in python_imports.items():
        for name in map(Path, imported):
            if name.match("tables/*/*.py") and name.parent != Path(file).parent:
                assert name.name == "__init__.py", f"{file} imports {name}"


@pytest.mark.parametrize(
    "source",
    [
        "import package.high",
        "from package import high",
        "from package.high import name",
        "from .. import high",
        "from ..high import name",
        "def late():\n    from package.high import name",
    ],
)
def test_an_upward_import_is_found_however_it_is_written(tmp_path, source):
    root = tmp_path / "package"
    (root / "low").mkdir(parents=True)
    (root / "low" / "module.py").write_text(source)
    (root / "high.py").write_text("import package.low.module")
    found = upward_imports(imports(root), [["low/"], ["high.py"]])
    assert list(found) == ["low/module.py imports high.py"]
