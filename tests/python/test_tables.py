"""Every way of saving a table gives the clean file's numbers, or a message that settles it."""

import math
import zipfile

import openpyxl
import pytest

from powderpress.errors import UserError
from powderpress.tables.cells.grid import LARGEST_FILE, LARGEST_UNPACKED_WORKBOOK, MOST_ROWS
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_compaction, read_recovery, read_strength

TABLET = Tablet(true_density=1600)
PRESSURES = [25.5e6, 60e6, 1210.25e6]
DENSITIES = [0.7, 0.8, 0.9]
BODY = "25.5,1.12\n60,1.28\n1210.25,1.44\n"
CLEAN = "P_MPa,density_g_cm3\n" + BODY
ACCENTED = "Pressure (N/mm²),Density (g/cm³)\n" + BODY


def european(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def save_workbook(tmp_path):
    def save_workbook(sheets, formats=()):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell, number_format in formats:
                sheet[cell].number_format = number_format
        workbook.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return save_workbook


def read(path, tablet=TABLET, **options):
    return read_compaction(path, tablet, ReadOptions(**options)).pressure


def assert_is_clean(rows):
    assert rows.values == pytest.approx(PRESSURES)
    assert rows.density == pytest.approx(DENSITIES)


SAME_TABLE = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons and decimal commas": european(CLEAN),
    "grouped thousands": european(CLEAN).replace("1210", "1.210"),
    "thousands apart": european(CLEAN).replace("1210", "1\N{NO-BREAK SPACE}210"),
    "quoted decimal commas": 'P_MPa,density_g_cm3\n"25,5","1,120"\n60,"1,280"\n"1210,25","1,440"',
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": ACCENTED.encode("utf-16"),
    "UTF-16 unmarked": ACCENTED.encode("utf-16-be"),
    "Windows code page": ACCENTED.encode("cp1252"),
    "a stray byte": b"M\xfcller\n" + ACCENTED.encode(),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title": "Pressure, density\nBatch 12, run 3\nDiameter (mm);10\n\n" + european(CLEAN),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "upper case": CLEAN.upper(),
    "brackets": "Pressure [MPa],Density [g/mL]\n" + BODY,
    "units after commas": "Pressure, MPa;Density, g/cm3\n" + european(BODY),
    "camel case": "PunchPressureMPa,InDieDensity (g cm-3)\n" + BODY,
    "wrapped heading": '"Pressure\n(MPa)",rho (g/cc)\n' + BODY,
    "row of units": "Pressure,Density\n(MPa),(g/cm^3)\n" + BODY,
    "units in cells": "Pressure,Solid fraction\n25.5 MPa,70%\n600 bar,80%\n1.21025 GPa,90%\n",
    "SI": "pressure_Pa,density_kg_m3\n2.55E7,1120\n6e+7,1280\n1210250000,1440\n",
    "relative density": "relative_density,P (MPa)\n0.7,25.5\n0.8,60\n0.9,1210.25\n",
    "bare percentages": "Rel. density,P (MPa)\n70,25.5\n80,60\n90,1210.25\n",
    "porosity": "Porosity (%),P (MPa)\n30,25.5\n20,60\n10,1210.25\n",
    "summary row": "Tablet,P_MPa,density_g_cm3\na,25.5,1.12\nb,60,1.28\nc,1210.25,1.44\nMean,4,1",
    "similar columns": "P (MPa),Density (g/cm3),True density (g/cm3),Die wall pressure (MPa),"
    "Pressure SD (MPa)\n" + BODY.replace("\n", ",1.6,9,1\n"),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_reads_the_same_table(save, content):
    assert_is_clean(read(save(content)))


AMBIGUOUS = {
    "no unit": (
        "Pressure,density_g_cm3\n" + BODY,
        "'Pressure' has no unit.*--unit pressure=",
        {"units": {"pressure": "mpa"}},
    ),
    "density or relative density": (
        "P_MPa,Density\n25.5,0.7\n60,0.8\n1210.25,0.9\n",
        "'Density' has no unit.*--unit density=.*relative",
        {"units": {"density": "relative"}},
    ),
    "two pressures": (
        "Pressure A (MPa),density_g_cm3,Pressure B (MPa)\n" + BODY.replace("\n", ",50\n"),
        "'Pressure A.*'Pressure B.*--column pressure=",
        {"columns": {"pressure": "pressure a (mpa)"}},
    ),
    "unknown headings": (
        "Tryck (MPa),Densitet (g/cm3)\n" + BODY,
        "'Tryck.*--column pressure=",
        {"columns": {"pressure": "1", "density": "2"}},
    ),
    "decimal or thousands": (
        "P_kPa;density_g_cm3\n25500;1,120\n60000;1,280\n1210250;1,440\n",
        "line 2, column 'density_g_cm3'.*1120 or 1.12.*--decimal",
        {"decimal": "comma"},
    ),
    "DOS code page": (
        ACCENTED.encode("cp850"),
        "'Pressure.*unknown unit.*--unit pressure=",
        {"encoding": "cp850"},
    ),
}


@pytest.mark.parametrize(("content", "message", "options"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_names_the_option_that_settles_an_ambiguity(save, content, message, options):
    with pytest.raises(UserError, match=message):
        read(save(content))
    assert_is_clean(read(save(content), **options))


REFUSED = {
    "empty": ("", "no table"),
    "no header": (BODY, "no table"),
    "a word": (CLEAN.replace("60", "about 60"), "line 3, column 'P_MPa': 'about 60' is not"),
    "infinite": (CLEAN.replace("60", "1e999"), "line 3.*not a number"),
    "bare decimal commas": (CLEAN.replace(".", ","), "line 2: 4 cells under 2 headings"),
    "open quote": (CLEAN.replace("60", '"60'), "line 3: a quotation mark"),
    "second table": (CLEAN + "P_kPa,density_kg_m3\n1,900\n", "line 5: a second table"),
    "wrong density unit": (CLEAN.replace("g_cm3", "kg_m3"), "line 2.*0.0007.*--true-density"),
    "wrong pressure unit": (CLEAN.replace("MPa", "Pa"), "0.00121 MPa.*--unit pressure"),
    "force alone": ("Force (kN),density_g_cm3\n" + BODY, "give --diameter"),
    "old Excel": (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as .xlsx"),
    "broken workbook": (b"PK\x03\x04 cut short", "not a readable .xlsx"),
    "a picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "neither text nor"),
    "too many bytes": (b"1" * (LARGEST_FILE + 1), "limit of 10 MB"),
    "too many rows": (CLEAN + "1,1\n" * MOST_ROWS, "limit of 100,000 rows"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refuses_with_the_cause(save, content, message):
    with pytest.raises(UserError, match=message):
        read(save(content))


def test_says_which_rows_it_left_out(save):
    rows = read(save(CLEAN + "n/a,1.5\n80,\nend of run\n"))
    assert_is_clean(rows)
    assert "line 7 skipped" in rows.notes[0]
    assert "lines 5, 6 left out" in rows.notes[1]


@pytest.mark.parametrize(
    ("content", "tablet"),
    [
        ("Force (kN),Thickness (mm)\n10,4\n20,3.5\n", Tablet(1600, mass=400e-6, diameter=0.01)),
        ("F_N,h_mm,Weight (g),Diameter (cm)\n10000,4,0.4,1\n20000,3.5,,\n", TABLET),
    ],
)
def test_converts_force_and_thickness(save, content, tablet):
    rows = read(save(content), tablet)
    assert rows.values == pytest.approx([127.324e6, 254.648e6], rel=1e-5)
    assert rows.density == pytest.approx([0.795775, 0.909457], rel=1e-5)


WORKBOOK_ROWS = [
    ["Batch 7"],
    [],
    [None, "Pressure [MPa]", "Density (g/cm³)"],
    [None, 25.5, 1.12],
    [None, "60,0", 1.28],
    [None, 1210.25, 1.44],
]


def test_finds_the_table_in_a_workbook(save_workbook):
    assert_is_clean(read(save_workbook({"Notes": [["By", "Ann"]], "Data": WORKBOOK_ROWS})))


def test_asks_which_sheet(save_workbook):
    path = save_workbook({"A": [*WORKBOOK_ROWS, [None, 1, 1]], "B": WORKBOOK_ROWS})
    with pytest.raises(UserError, match="'A', 'B'.*--sheet"):
        read(path)
    assert_is_clean(read(path, sheet="b"))


def test_reads_a_percent_cell_as_it_is_shown(save_workbook):
    rows = [["Relative density", "Recovery (%)"], [0.8, 0.03], [0.9, 4]]
    path = save_workbook({"A": rows}, formats=[("B2", "0.0%"), ("B3", '0.0"%"')])
    assert read_recovery(path, TABLET, ReadOptions()).values == pytest.approx([0.03, 0.04])


def test_refuses_a_workbook_that_unpacks_too_far(tmp_path):
    path = tmp_path / "table.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(LARGEST_UNPACKED_WORKBOOK + 1))
    with pytest.raises(UserError, match="limit of 50 MB"):
        read(path)


@pytest.mark.parametrize(
    "content",
    [
        "F_N,d_mm,t_mm,density_g_cm3\n100,10,4,1.28\n",
        f"Hardness (kp),Diameter (mm),Thickness (mm),Weight (mg)\n10.197162,10,4,{128 * math.pi}\n",
        "Tensile strength (MPa),Porosity\n1.5915494,0.2\n",
    ],
)
def test_reads_strength(save, content):
    rows = read_strength(save(content), TABLET, ReadOptions())
    assert rows.values == pytest.approx([1.5915494e6])
    assert rows.density == pytest.approx([0.8])


def test_messages_name_the_options_of_their_own_table(save):
    with pytest.raises(UserError, match="--strength-unit strength="):
        read_strength(save("Strength,Porosity\n2,0.2\n"), TABLET, ReadOptions(prefix="strength-"))
