"""Runs the benchmark cases one after another and prints their times and ratios.

A case that is named more than once enters the ratios by its median.
"""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
BED = HERE.parent / "tests" / "reference" / "bed6512.data"
MATERIAL_1 = "E 5e9 nu 0.25 kappa 150e6 m 2.0"
WITH_PORES = f"{MATERIAL_1} KIc 1.26e6 pores yes"


@dataclass(frozen=True)
class Case:
    deck: str
    variables: dict[str, str] = field(default_factory=dict)
    ranks: int = 0  # zero stands for the number given on the command line
    flag: str = ""  # the option that turns a long case on


@dataclass(frozen=True)
class Timing:
    seconds: float
    remarks: list[str]


CASES = {
    "A": Case("in.press"),
    "A-1-rank": Case("in.press", ranks=1),
    "B": Case("in.fire"),
    "C": Case("in.mdr", flag="mdr"),
    "material-2": Case("in.press", {"material": "E 30e9 nu 0.25 kappa 900e6 m 2.0 KIc 6.19e6"}),
    "unbonded": Case("in.press", {"material": f"{MATERIAL_1} KIc 0"}),
    "friction": Case("in.press", {"material": f"{MATERIAL_1} KIc 1.26e6 mu 0.3", "die_mu": "0.1"}),
    "pores": Case("in.press", {"material": WITH_PORES}),
    "deposited": Case("in.deposited"),
    "deposited-pores": Case("in.deposited", {"material": WITH_PORES}),
    "radii-1-to-4": Case("in.deposited", {"sizes": "uniform 160e-6 640e-6"}),
    "65000": Case("in.deposited", {"count": "65000"}, flag="large"),
    "100000": Case("in.deposited", {"count": "100000", "release": "1"}, flag="large"),
}

RATIOS = [
    ("B", "A"),
    ("C", "A"),
    ("A-1-rank", "A"),
    ("friction", "A"),
    ("pores", "A"),
    ("65000", "deposited"),
    ("100000", "deposited"),
]


def read_timing(output: str, case: Case) -> Timing:
    result = re.search(r"^Result: (\S+) s(?:, punch (\S+) Pa)?", output, re.MULTILINE)
    if result is None:
        sys.exit(f"{case.deck} did not finish:\n{output[-2000:]}")
    remarks = [f"punch {float(result[2]) / 1e6:.1f} MPa"] if result[2] else []
    if released := re.search(r"^Released: (\S+) s", output, re.MULTILINE):
        remarks.append(f"{float(released[1]):.0f} s with unloading and ejection")
    # LAMMPS reports the first rank's peak memory, before the first step and after the last.
    if peaks := re.findall(r"Maximum resident set size: (\S+) Mbyte", output):
        particles = int(case.variables.get("count", "6512"))
        added = (float(peaks[1]) - float(peaks[0])) * 2**20 * case.ranks / particles
        remarks.append(f"{added / 1000:.2f} kB a particle")
    return Timing(float(result[1]), remarks)


def run(name: str, case: Case, build: Path) -> Timing:
    command = ["mpirun", "-np", str(case.ranks), str(build / "bin" / "lmp")]
    command += ["-in", case.deck, "-log", str(build / f"benchmark-{name}.log")]
    for variable, value in {"bed": str(BED), **case.variables}.items():
        command += ["-var", variable, value]
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    finished = subprocess.run(
        command, cwd=HERE, env=os.environ | as_root, capture_output=True, text=True, check=False
    )
    return read_timing(finished.stdout + finished.stderr, case)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"only these of: kernels, {', '.join(CASES)}")
    parser.add_argument("--mdr", action="store_true", help="add case C, which takes very long")
    parser.add_argument("--large", action="store_true", help="add 65,000 and 100,000 particles")
    parser.add_argument("--ranks", type=int, default=2, help="MPI ranks (default: 2)")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    options = parser.parse_args()
    usual = [name for name, case in CASES.items() if not case.flag or getattr(options, case.flag)]
    names: list[str] = options.cases or ["kernels", *usual]
    if unknown := set(names) - {"kernels", *CASES}:
        parser.error(f"unknown case {', '.join(sorted(unknown))}")

    seconds: dict[str, list[float]] = {}
    for name in names:
        if name == "kernels":
            subprocess.run([options.build / "bin" / "kernel_benchmark"], check=True)
            continue
        case = replace(CASES[name], ranks=CASES[name].ranks or options.ranks)
        timing = run(name, case, options.build)
        seconds.setdefault(name, []).append(timing.seconds)
        print(f"{name:<16}{timing.seconds:8.1f} s   {', '.join(timing.remarks)}", flush=True)
    for slower, faster in RATIOS:
        if slower in seconds and faster in seconds:
            ratio = median(seconds[slower]) / median(seconds[faster])
            print(f"{f'{slower} / {faster}':<22}{ratio:7.2f}")


if __name__ == "__main__":
    main()
