"""A table in a random layout reads as the clean one. A damaged one gives no traceback."""

import csv
import io
import random

import numpy as np
import pytest
from lab_files import AREA, save_workbook
from test_size_exports import EXPORTS, SIEVES
from test_table_meaning import LAYOUTS, QUESTIONS

from powderpress.calibrate.request import Request
from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_tablets
from powderpress.tables.sieve import read_sieves

# By quantity: headings, and units with their sizes in SI.
WRITTEN = {
    "force": (
        ["Force", "Main compression force", "Upper punch force", "Presskraft", "Effort", "Load"],
        {"kN": 1e3, "N": 1, "daN": 10, "kgf": 9.80665, "lbf": 4.448222, "x1000 N": 1e3},
    ),
    "thickness": (
        ["Thickness", "Tablet height", "Mean thickness", "Tablettendicke", "Épaisseur"],
        {"mm": 1e-3, "µm": 1e-6, "cm": 1e-2, "inch": 0.0254},
    ),
    "mass": (["Weight", "Tablet mass", "Gewicht", "Poids"], {"mg": 1e-6, "g": 1e-3}),
    "hardness": (
        ["Hardness", "Breaking force", "Crushing strength", "Bruchkraft", "Dureté"],
        {"N": 1, "kp": 9.80665, "daN": 10, "Sc": 7.005},
    ),
}
DECOYS = {
    "Pre-compression force": ("kN", 2),
    "Ejection force": ("N", 300),
    "Hydraulic pressure": ("bar", 60),
    "Thickness SD": ("mm", 0.02),
    "True density": ("g/cm3", 1.5),
    "Target weight": ("mg", 400),
    "Fill depth": ("mm", 9),
}
STATISTICS = [("Mean", "SD"), ("Average", "Std. dev."), ("MW", "Stabw"), ("", ""), ("x̄", "s")]


def clean_tablets(rng):
    force = np.array([rng.uniform(2e3, 25e3) for _ in range(rng.randint(4, 12))])
    mass = np.array([rng.gauss(350e-6, 3e-6) for _ in force])
    thickness = mass / 1540 / AREA / (0.95 - 0.4 * np.exp(-force / 9e3))
    return {"force": force, "thickness": thickness, "mass": mass, "hardness": force / 90}


def laid_out(tablets, rng):
    """Rows of texts and numbers."""
    count = len(tablets["force"])
    columns = []
    for name, values in tablets.items():
        unit, size = rng.choice(list(WRITTEN[name][1].items()))
        columns.append((rng.choice(WRITTEN[name][0]), unit, values / size))
    for name in rng.sample(sorted(DECOYS), rng.randint(0, 3)):
        columns.append((name, DECOYS[name][0], np.full(count, DECOYS[name][1])))
    rng.shuffle(columns)
    names, units, values = zip(*columns, strict=True)
    form = rng.choice(["{} ({})", "{} [{}]", "{}({})", None])
    header = [list(map(form.format, names, units))] if form else [list(names), list(units)]
    body = [list(row) for row in zip(*values, strict=True)]
    labels = ["Tablet", *[""] * (len(header) - 1), *(f"{k + 1}" for k in range(count))]
    if rng.random() < 0.5:
        body += [list(np.mean(values, axis=1)), list(np.std(values, axis=1, ddof=1))]
        labels += rng.choice(STATISTICS)
    body = [[float(f"{value:.7g}") for value in row] for row in body]
    rows = [[label, *row] for label, row in zip(labels, header + body, strict=True)]
    above = [["Compaction study"], ["Operator", "Ann"], ["Punch diameter (mm)", 10], []]
    return above[rng.randint(0, 2) :] + rows


def saved(rows, folder, rng):
    if suffix := rng.choice([".xlsx", ".xls", ".ods", "", "", "", ""]):
        return save_workbook(folder / f"table{suffix}", rows)
    delimiter, mark = rng.choice([",.", ";,", ";.", "\t,", "\t."])
    spread = rng.choice(["", "", f" ± 0{mark}1"])
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [
            cell if isinstance(cell, str) else f"{cell:.6f}".replace(".", mark) + spread
            for cell in row
        ]
        for row in rows
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    (folder / "table.csv").write_bytes(text.getvalue().encode(encoding, "ignore"))
    return folder / "table.csv"


@pytest.mark.parametrize("seed", range(150))
def test_a_random_layout_reads_as_the_clean_table(tmp_path, seed):
    rng = random.Random(seed)
    tablets = clean_tablets(rng)
    path = saved(laid_out(tablets, rng), tmp_path, rng)
    columns = read_tablets(path, Tablet(1540), ReadOptions(), "ejected").columns
    force, thickness, mass, hardness = tablets.values()
    expected = {
        "pressure": force / AREA,
        "density_ejected": mass / 1540 / (AREA * thickness),
        "strength": 2 * hardness / (np.pi * 10e-3 * thickness),
    }
    assert columns == {name: pytest.approx(each, rel=1e-4) for name, each in expected.items()}


PIECES = [*',;\t\n"-.0 ±<(', "\n\n", "1e308", "1e-320", "nan", "Mean", "Pan", "%", "mm", "999"]


def damaged(text, rng):
    for _ in range(rng.randint(1, 5)):
        start, lines = rng.randrange(len(text) + 1), text.splitlines(keepends=True) or [""]
        text = rng.choice(
            [
                text[:start] + rng.choice(PIECES) + text[start + rng.randint(0, 6) :],
                text[:start] + text[start + rng.randint(1, 30) :],
                "".join(rng.choices(lines, k=len(lines))),
                text + rng.choice(lines),
            ]
        )
    return text


def read_every_way(path):
    """What each reader says of a file: its result, or its message."""
    tablet = {"true_density": 1540, "diameter": 10e-3, "mass": 350e-6}
    for read in (
        lambda: Request(path, **tablet, strength=None).check().as_text(),
        lambda: Request(path, **tablet, pores=True, strength=path).check().as_text(),
        lambda: Request(path, **tablet, measured="ejected").check().as_text(),
        lambda: read_sieves(path, ReadOptions()).as_arguments(),
    ):
        try:
            yield read()
        except UserError as error:
            yield f"refused: {error}"


SAMPLES = [*LAYOUTS.values(), *SIEVES.values(), *EXPORTS.values()]
SAMPLES += [text for text, _, _ in QUESTIONS.values()]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_table_gives_finite_numbers_or_a_message(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(30):
        (tmp_path / "table.csv").write_text(damaged(rng.choice(SAMPLES), rng), encoding="utf-8")
        for said in read_every_way(tmp_path / "table.csv"):
            assert said.startswith("refused") or not ("nan" in said or "inf" in said)
