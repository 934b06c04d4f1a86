"""A table in any layout reads as the clean one. A damaged one gives no traceback."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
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


@st.composite
def clean_tablets(draw):
    """Their forces differ, or else the mean and the deviation could be those of any row."""
    force = 100.0 * np.array(
        draw(st.lists(st.integers(20, 250), min_size=4, max_size=12, unique=True))
    )
    mass = np.array([draw(st.floats(340e-6, 360e-6)) for _ in force])
    thickness = mass / 1540 / AREA / (0.95 - 0.4 * np.exp(-force / 9e3))
    return {"force": force, "thickness": thickness, "mass": mass, "hardness": force / 90}


@st.composite
def layouts(draw, tablets):
    """Rows of texts and numbers."""
    count = len(tablets["force"])
    columns = []
    for name, values in tablets.items():
        unit, size = draw(st.sampled_from(list(WRITTEN[name][1].items())))
        columns.append((draw(st.sampled_from(WRITTEN[name][0])), unit, values / size))
    for name in draw(st.lists(st.sampled_from(sorted(DECOYS)), max_size=3, unique=True)):
        columns.append((name, DECOYS[name][0], np.full(count, DECOYS[name][1])))
    names, units, values = zip(*draw(st.permutations(columns)), strict=True)
    form = draw(st.sampled_from(["{} ({})", "{} [{}]", "{}({})", None]))
    header = [list(map(form.format, names, units))] if form else [list(names), list(units)]
    body = [list(row) for row in zip(*values, strict=True)]
    labels = ["Tablet", *[""] * (len(header) - 1), *(f"{k + 1}" for k in range(count))]
    if statistics := draw(st.none() | st.sampled_from(STATISTICS)):
        body += [list(np.mean(values, axis=1)), list(np.std(values, axis=1, ddof=1))]
        labels += statistics
    body = [[float(f"{value:.7g}") for value in row] for row in body]
    rows = [[label, *row] for label, row in zip(labels, header + body, strict=True)]
    above = [["Compaction study"], ["Operator", "Ann"], ["Punch diameter (mm)", 10], []]
    return above[draw(st.integers(0, 2)) :] + rows


@st.composite
def as_text(draw, rows):
    delimiter, mark = draw(st.sampled_from([",.", ";,", ";.", "\t,", "\t."]))
    spread = draw(st.sampled_from(["", f" ± 0{mark}1"]))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [
            cell if isinstance(cell, str) else f"{cell:.6f}".replace(".", mark) + spread
            for cell in row
        ]
        for row in rows
    )
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return text.getvalue().encode(encoding, "ignore")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".xls", ".ods"])
@settings(max_examples=40)
@given(tablets=clean_tablets(), data=st.data())
def test_any_layout_reads_as_the_clean_table(tmp_path, suffix, tablets, data):
    rows, path = data.draw(layouts(tablets)), tmp_path / f"table{suffix}"
    if suffix == ".csv":
        path.write_bytes(data.draw(as_text(rows)))
    else:
        save_workbook(path, rows)
    columns = read_tablets(path, Tablet(1540), ReadOptions(), "ejected").columns
    force, thickness, mass, hardness = tablets.values()
    expected = {
        "pressure": force / AREA,
        "density_ejected": mass / 1540 / (AREA * thickness),
        "strength": 2 * hardness / (np.pi * 10e-3 * thickness),
    }
    assert columns == {name: pytest.approx(each, rel=1e-4) for name, each in expected.items()}


PIECES = [*',;\t\n"-.0 ±<(/#½', "\n\n", "1e308", "1e-320", "nan", "Mean", "Pan", "%", "mm", "999"]
PIECES += [" mesh", " in", "No. ", "radius", "Over "]


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 5))):
        start, lines = draw(st.integers(0, len(text))), text.splitlines(keepends=True) or [""]
        kept = st.integers(start, start + 30).map(lambda end, text=text: text[end:])
        text = draw(
            st.tuples(st.just(text[:start]), st.sampled_from(["", *PIECES]), kept).map("".join)
            | st.lists(st.sampled_from(lines), max_size=len(lines) + 1).map("".join)
            | st.sampled_from(lines).map(text.__add__)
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
@settings(max_examples=300)
@given(damaged(SAMPLES))
def test_a_damaged_table_gives_finite_numbers_or_a_message(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    for said in read_every_way(tmp_path / "table.csv"):
        assert said.startswith("refused") or not ("nan" in said or "inf" in said)
