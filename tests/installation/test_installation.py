"""The product as others get it: from an archive, for their own LAMMPS, and as a library."""

import json
import shutil
import sys
import tarfile
from pathlib import Path

import pytest
from processes import BUILD, QUICKLY, ROOT, SMALL_BED, assert_one_tablet, cached, run

HOST = json.loads((BUILD / "lib/powderpress/host.json").read_text())
OF_HOST = {"LD_LIBRARY_PATH": f"{HOST['mpich']}/lib"} if HOST["mpich"] else {}


def press_small_tablet(lmp, examples, folder, **variables):
    run(lmp, "-in", examples / "tablet" / "in.tablet", *SMALL_BED, cwd=folder, **variables)
    assert_one_tablet(folder)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    run("cpack", "-B", folder, cwd=BUILD)
    (archive,) = folder.glob("powderpress-*.tar.gz")
    with tarfile.open(archive) as opened:
        opened.extractall(folder / "elsewhere")
    (prefix,) = (folder / "elsewhere").iterdir()
    return prefix


@pytest.mark.slow
def test_archive_runs_the_tablet_and_its_report(unpacked, tmp_path):
    press_small_tablet(unpacked / "bin/lmp", unpacked / "share/powderpress/examples", tmp_path)
    run(unpacked / "bin/powderpress", "report", "output", cwd=tmp_path)
    assert (tmp_path / "output/report/pressure.png").read_bytes().startswith(b"\x89PNG")


def test_launcher_runs_the_tablet_without_loading_a_plugin(unpacked, tmp_path):
    press_small_tablet(unpacked / "bin/powderpress-lmp", ROOT / "examples", tmp_path)
    assert "Loaded" not in (tmp_path / "log.lammps").read_text()
    assert json.loads((tmp_path / "output/run.json").read_text())["particles"] == 150


@pytest.mark.slow
def test_a_plugin_builds_for_an_installed_lammps_and_its_mpi(tmp_path):
    """The host's files are laid out as `make install` leaves them, and CMake must find its MPI."""
    prefix, build = tmp_path / "opt", tmp_path / "build"
    for name, target in (
        ("bin/lmp", "LAMMPS_EXECUTABLE"),
        ("include/lammps", "LAMMPS_INCLUDE_DIR"),
    ):
        (prefix / name).parent.mkdir(parents=True)
        (prefix / name).symlink_to(cached(target))
    wrapper = [f"-DMPI_CXX_COMPILER={Path(HOST['mpiexec']).with_name('mpicxx')}"]
    options = [f"-DPOWDERPRESS_LAMMPS={prefix}", f"-DPOWDERPRESS_PYTHON={sys.executable}", *QUICKLY]
    run("cmake", "-S", ROOT, "-B", build, "-G", "Ninja", *options, *wrapper, **OF_HOST)
    run("cmake", "--build", build, "--target", "powderpressplugin")
    deck = ["-in", ROOT / "examples/tablet/in.tablet", *SMALL_BED]
    done = run(build / "bin/powderpress", "run", "-n", "2", *deck, cwd=tmp_path, **OF_HOST)
    assert "on 2 procs" in done.stdout
    assert_one_tablet(tmp_path)


def test_core_is_usable_through_find_package(unpacked, tmp_path):
    consumer = Path(__file__).parent / "consumer"
    run("cmake", "-S", consumer, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={unpacked}")
    run("cmake", "--build", tmp_path)
    # The third row of reference/contact_law.csv.
    assert float(run(tmp_path / "consumer").stdout) == pytest.approx(2.828510389045420, rel=1e-9)


@pytest.mark.slow
def test_every_released_header_compiles_from_its_path(unpacked, tmp_path):
    headers = (Path(__file__).parent / "released_headers.txt").read_text().split()
    moved = [[header] for header in headers if not (ROOT / "src" / header).is_file()]
    for k, group in enumerate([headers, *moved]):
        (tmp_path / f"{k}.cpp").write_text("".join(f'#include "{name}"\n' for name in group))
    include = unpacked / "include" / "powderpress"
    run("g++", "-std=c++17", "-fsyntax-only", "-I", include, *tmp_path.glob("*.cpp"))


def test_pip_installs_every_file_of_the_command_alone(tmp_path):
    source = shutil.copytree(ROOT / "python", tmp_path / "source")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", source)

    def files(folder):
        paths = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
        return {path.relative_to(folder) for path in paths}

    assert files(tmp_path / "site/powderpress") == files(ROOT / "python/powderpress")
    shown = run(tmp_path / "site/bin/powderpress", "--help", PYTHONPATH=str(tmp_path / "site"))
    assert "report" in shown.stdout


def test_mismatched_host_is_refused_by_name(tmp_path):
    """The real host, made to report another version by a library that is loaded before it."""
    (tmp_path / "other.cpp").write_text('extern "C" int lammps_version(void*) { return 20990101; }')
    run("g++", "-shared", "-fPIC", "other.cpp", "-o", "other.so", cwd=tmp_path)
    (tmp_path / "in.deck").write_text("pair_style gran/epb\n")
    done = run(
        cached("LAMMPS_EXECUTABLE"),
        *("-in", "in.deck"),
        cwd=tmp_path,
        check=False,
        LD_PRELOAD=str(tmp_path / "other.so"),
        LAMMPS_PLUGIN_PATH=str(BUILD / "lib/powderpress"),
        **OF_HOST,
    )
    assert done.returncode == 1
    assert "powderpress was not loaded" in done.stderr
    assert "this is LAMMPS 20990101" in done.stderr
