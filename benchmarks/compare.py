"""Runs the benchmark cases one after another and prints their times and ratios.

A case that is named more than once enters the ratios by its median. CASE@COMMIT runs a case with
a build of that commit, and CASE:N on N ranks.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median

import faceted

HERE = Path(__file__).resolve().parent
BED = HERE.parent / "tests" / "reference" / "bed6512.data"
MATERIAL_1 = "E 5e9 nu 0.25 kappa 150e6 m 2.0"
MOST_STAGES = 5  # a deck with more runs has one for each load step
DIE_RADIUS = 5e-3
CUP_DEPTH = 1e-3
ROUGH = "E 5e9 nu 0.4 kappa 300e6 m 2.0 KIc 2.3e6 mu 0.7"
WITH_PORES = f"{MATERIAL_1} KIc 1.26e6 pores yes"


@dataclass(frozen=True)
class Case:
    deck: str
    variables: dict[str, str] = field(default_factory=dict)
    ranks: int = 0  # zero stands for the number given on the command line
    flag: str = ""  # the option that turns a long case on
    particles: int = 6512
    by_critical_path: bool = False  # in place of the clock, as ranks may share cores


@dataclass(frozen=True)
class Timing:
    seconds: float
    remarks: list[str]


def readme_deck() -> str:
    """The README's whole tablet, as it stands."""
    blocks = (HERE.parent / "README.md").read_text().split("```")
    return next(block for block in blocks if "press/epb   crush" in block)


def real(particles: int = 4000, flag: str = "", **variables: str) -> Case:
    return Case("in.real_tablet", variables, flag=flag, particles=particles)


EQUAL = "diameter 70e-6"
SOLID = {
    "flats": "E 5e9 nu 0.3 kappa 300e6 m 2.0 KIc 1.2e6 mu 0.3",
    "pores": "pores no",
    "goal": "density 0.9",
}

CASES = {
    "real-20000": real(20000, grid="* * *"),
    "real": real(),
    "real-equal": real(sizes=EQUAL),
    "solid": Case("in.real_tablet", SOLID, particles=4000),
    "solid-equal": Case("in.real_tablet", SOLID | {"sizes": EQUAL}, particles=4000),
    "readme": Case("{build}/in.readme"),
    "A": Case("in.press"),
    "B": Case("in.fire"),
    "C": Case("in.mdr", flag="mdr"),
    "material-2": Case("in.press", {"material": "E 30e9 nu 0.25 kappa 900e6 m 2.0 KIc 6.19e6"}),
    "unbonded": Case("in.press", {"material": f"{MATERIAL_1} KIc 0"}),
    "friction": Case("in.press", {"material": f"{MATERIAL_1} KIc 1.26e6 mu 0.3", "die_mu": "0.1"}),
    "pores": Case("in.press", {"material": WITH_PORES}),
    "rolling": Case(
        "in.press", {"material": f"{MATERIAL_1} KIc 1.26e6 mu 0.3 mu_roll 0.2", "die_mu": "0.1"}
    ),
    "cap": Case("in.press", {"face": f"cap {DIE_RADIUS} {CUP_DEPTH}"}),
    "mesh-cap": Case("in.press", {"face": "mesh {build}/cap.stl"}),
    "mesh-die": Case("in.press", {"die": "mesh {build}/die.stl"}),
    "deposited": Case("in.deposited"),
    "deposited-pores": Case("in.deposited", {"material": WITH_PORES}),
    "radii-1-to-4": Case("in.deposited", {"sizes": "uniform 160e-6 640e-6"}),
    "rough": Case("in.rough_tablet", particles=20000),
    "rough-press": Case("in.rough_press", particles=20000),
    "rough-path": Case("in.rough_press", flag="large", particles=20000, by_critical_path=True),
    "dynamics": Case("in.dynamics", ranks=1),
    "granular": Case("in.dynamics", {"style": "granular"}, ranks=1),
    "65000": Case("in.deposited", flag="large", particles=65000),
    "million": real(1000000, "million", sizes=EQUAL, grid="* * *"),
}

OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}

# What is also run beside the cases themselves, by the option that turns it on.
VARIANTS = {
    "": ["A:1", "readme:1", "real:1", "real-equal:1"],
    "large": ["rough-path:1", "rough-path:16"],
}

RATIOS = [
    ("real", "real-equal"),
    ("real:1", "real-equal:1"),
    ("solid", "solid-equal"),
    ("real:1", "real"),
    ("readme:1", "readme"),
    ("A:1", "A"),
    ("rough-path:1", "rough-path:16"),
    ("B", "A"),
    ("C", "A"),
    ("friction", "A"),
    ("pores", "A"),
    ("rolling", "friction"),
    ("mesh-cap", "cap"),
    ("mesh-die", "A"),
    ("dynamics", "granular"),
    ("65000", "deposited"),
]


def read_timing(output: str, case: Case) -> Timing:
    """A deck that prints no time of its own counts by the time of its runs."""
    if "Total wall time" not in output:
        sys.exit(f"{case.deck} did not finish:\n{output[-2000:]}")
    result = re.search(r"^Result: (\S+) s(?:, punch (\S+) Pa)?", output, re.MULTILINE)
    loops = [float(each) for each in re.findall(r"^Loop time of (\S+)", output, re.MULTILINE)]
    remarks: list[str] = []
    if result and result[2]:
        remarks.append(f"punch {float(result[2]) / 1e6:.1f} MPa")
    if 1 < len(stages := [f"{each:.1f}" for each in loops if each > 0.1]) < MOST_STAGES:
        remarks.append(" + ".join(stages))
    # LAMMPS reports the first rank's peak memory, before the first step and after the last.
    if len(peaks := re.findall(r"Maximum resident set size: (\S+) Mbyte", output)) > 1:
        added = (float(peaks[1]) - float(peaks[0])) * 2**20 * case.ranks / case.particles
        remarks.append(f"{added / 1000:.2f} kB a particle")
    if path := re.search(r"^Critical path: (\S+) s (.*)", output, re.MULTILINE):
        return Timing(float(path[1]), [f"critical path {path[2]}"])
    return Timing(float(result[1]) if result else sum(loops), remarks)


def build_of(commit: str, build: Path) -> Path:
    """Builds the plugin of another commit, below this build."""
    source = build / commit
    if not (source / "build" / "bin" / "lmp").exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    command = ["scripts/build", "-D", "POWDERPRESS_TESTS=OFF", "-D", "POWDERPRESS_BENCHMARKS=OFF"]
    environment = os.environ | {"POWDERPRESS_BUILD": str(source / "build")}
    subprocess.run(command, cwd=source, env=environment, stdout=sys.stderr, check=True)
    return source / "build"


def launcher_of(build: Path) -> str:
    host = build / "lib" / "powderpress" / "host.json"
    return (host.is_file() and json.loads(host.read_text())["mpiexec"]) or "mpirun"


def run(name: str, case: Case, build: Path) -> Timing:
    command = [launcher_of(build), "-np", str(case.ranks)]
    if case.by_critical_path:
        command += ["env", f"LD_PRELOAD={build / 'lib' / 'libcritical_path.so'}"]
    command += [str(build / "bin" / "lmp")]
    command += ["-in", case.deck.format(build=build), "-log", str(build / f"benchmark-{name}.log")]
    for variable, value in {"bed": BED, "count": case.particles, **case.variables}.items():
        command += ["-var", variable, str(value).format(build=build)]
    finished = subprocess.run(
        command, cwd=HERE, env=os.environ | OPEN_MPI, capture_output=True, text=True, check=False
    )
    return read_timing(finished.stdout + finished.stderr, case)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"only these of: kernels, {', '.join(CASES)}")
    parser.add_argument("--mdr", action="store_true", help="add case C, which takes very long")
    parser.add_argument("--large", action="store_true", help="add 65,000 particles, and 16 ranks")
    parser.add_argument("--million", action="store_true", help="add a million particles")
    parser.add_argument("--ranks", type=int, default=2, help="MPI ranks (default: 2)")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    options = parser.parse_args()
    usual = [name for name, case in CASES.items() if not case.flag or getattr(options, case.flag)]
    usual += [
        name
        for flag, names in VARIANTS.items()
        if not flag or getattr(options, flag)
        for name in names
    ]
    options.cases = options.cases or ["kernels", *usual]
    if unknown := {re.split("[:@]", name)[0] for name in options.cases} - {"kernels", *CASES}:
        parser.error(f"unknown case {', '.join(sorted(unknown))}")
    return options


def main() -> None:
    options = read_options()
    commits = {name.partition("@")[2] for name in options.cases} - {""}
    builds = {"": options.build} | {commit: build_of(commit, options.build) for commit in commits}
    for build in builds.values():
        faceted.write_cap(build / "cap.stl", DIE_RADIUS, CUP_DEPTH)
        faceted.write_die(build / "die.stl", DIE_RADIUS)
        deck = readme_deck().replace("record/epb output", f'record/epb "{build}/output"')
        (build / "in.readme").write_text(deck)
    seconds: dict[str, list[float]] = {}
    for name in options.cases:
        if name == "kernels":
            subprocess.run([options.build / "bin" / "kernel_benchmark"], check=True)
            continue
        on_ranks, _, commit = name.partition("@")
        kind, _, ranks = on_ranks.partition(":")
        case = replace(CASES[kind], ranks=int(ranks or CASES[kind].ranks or options.ranks))
        timing = run(kind, case, builds[commit])
        seconds.setdefault(name, []).append(timing.seconds)
        print(f"{name:<24}{timing.seconds:8.1f} s   {', '.join(timing.remarks)}", flush=True)
    against_commits = [(name, name.partition("@")[0]) for name in seconds if "@" in name]
    for slower, faster in against_commits + RATIOS:
        if slower in seconds and faster in seconds:
            ratio = median(seconds[slower]) / median(seconds[faster])
            print(f"{f'{slower} / {faster}':<40}{ratio:7.2f}")


if __name__ == "__main__":
    main()
