"""A workbook's cell is read as a spreadsheet shows it, or refused."""

import zipfile

import odfdo
import openpyxl
import pytest
import xlwt
from lab_files import TABLET, assert_are_the_tablets, read, save_workbook

from powderpress.errors import UserError
from powderpress.tables.cells.formats import as_displayed, formatted
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import read_tablets
from powderpress.tables.sieve import read_sieves

SUFFIXES = [".xlsx", ".xls", ".ods"]
ROWS = [["Force (kN)", "Thickness (mm)"], [7.85, 3.64], [11.78, 3.4], [15.71, 3.26]]

# A value, its format, what LibreOffice 7.4 shows of them, and what is to be read.
SHOWN = [
    (1.18, '[<10]0.00" mm";0" µm"', "1.18 mm", "1.18 mm"),
    (850, '[<10]0.00" mm";0" µm"', "850 µm", "850 µm"),
    (1180, '[>=1000]0.00," mm";[=0]"Pan";0" µm"', "1.18 mm", "1.18 mm"),
    (0, '[>=1000]0.00," mm";[=0]"Pan";0" µm"', "Pan", "Pan"),
    (710, "0.000,", "0.710", "0.71"),
    (7854, '#,##0.0,"kN"', "7.9kN", "7.854 kN"),
    (25.5e6, '0.0,, "MPa"', "25.5 MPa", "25.5 MPa"),
    (12345.6, "#,##0", "12,346", "12345.6"),
    (350, r"0\ \m\g", "350 mg", "350 mg"),
    (3.64, "[Blue]0.00_);[Red](0.00)", "3.64 ", "3.64"),
    (-3.64, "[Blue]0.00_);[Red](0.00)", "(3.64)", "-3.64"),
    (-3.64, '0.00" kN";-0.00" kN"', "-3.64 kN", "-3.64 kN"),
    (0, '_-* #,##0.00_-;-* #,##0.00_-;_-* "-"??_-;_-@_-', " -   ", "0"),
    (0.00025, '0.00E+00" m"', "2.50E-04 m", "0.00025 m"),
    (0.25, '# ?/?" in"', " 1/4 in", "0.25 in"),
    (0.375, '# ?/16\\"', ' 6/16"', '0.375 "'),
    (20, '"No. "0', "No. 20", "No. 20"),
    (250, '"<"0" µm"', "<250 µm", "< 250 µm"),
    (10, '"Ø "General" mm"', "Ø 10 mm", "10 mm"),
    (4, '0.0"%"', "4.0%", "4 %"),
    (5, "[$-407]0.0 [$kN]", "5,0 kN", "5 kN"),
    (5, "@", "5", "5"),
]


@pytest.mark.parametrize(("value", "code", "shown", "expected"), SHOWN)
def test_a_number_is_read_as_its_format_shows_it(value, code, shown, expected):
    assert formatted(value, code).text == expected
    assert as_displayed(value, shown, may_be_scaled=",," in code or "0," in code).text == expected


@pytest.mark.parametrize("code", [";;;", r"0\.00", '0"000"', '0"-"00'])
def test_a_format_that_hides_or_rewrites_a_number_is_refused(code):
    assert "number format" in formatted(364, code).fault


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_one_column_may_show_two_units(tmp_path, suffix):
    rows = [["Sieve", "Retained (g)"], [1180, 0], [850, 1], [600, 2], [0, 1]]
    path = save_workbook(tmp_path / f"table{suffix}", rows, formats={0: SHOWN[2][1]})
    assert read_sieves(path, ReadOptions()).edges == pytest.approx([3e-4, 6e-4, 8.5e-4, 1.18e-3])


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode("latin-1") for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text.encode("latin-1"))
    return path


FORMULAS = {
    ".xlsx": lambda: "=1+1",
    ".xls": lambda: xlwt.Formula("1+1"),
    ".ods": lambda: odfdo.Cell(formula="of:=1+1"),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("heading", ["Mass (mg)", "Hardness (N)"])
@pytest.mark.parametrize("first", [350, None])
def test_a_formula_without_a_result_is_never_blank(tmp_path, suffix, heading, first):
    column = [heading, first or FORMULAS[suffix](), FORMULAS[suffix](), FORMULAS[suffix]()]
    rows = [[*row, cell] for row, cell in zip(ROWS, column, strict=True)]
    path = save_workbook(tmp_path / f"table{suffix}", rows)
    with pytest.raises(UserError, match=f"line {3 if first else 2}.*no stored result"):
        read_tablets(path, TABLET, ReadOptions(), "ejected")


def test_such_a_formula_does_no_harm_where_it_is_not_needed(tmp_path):
    rows = [["Tablet", *ROWS[0], "Area"], *([k, *ROWS[k], "=PI()"] for k in (1, 2, 3))]
    found = read(save_workbook(tmp_path / "table.xlsx", [*rows, ["Mean", "=B2", "=C2"]]))
    assert_are_the_tablets(found)
    assert found.account.passed_over == ("'Tablet'", "'Area'")
    with pytest.raises(UserError, match="'Press stiffness.*no stored result"):
        read(save_workbook(tmp_path / "table.xlsx", [["Press stiffness (kN/mm)", "=1"], [], *ROWS]))


def test_a_stored_result_is_read_unless_it_only_holds_the_place(tmp_path):
    def with_result(result):
        path = save_workbook(tmp_path / "table.xlsx", ROWS)
        return rewritten(path, ("<v>3.4</v>", f"<f>1.7*2</f><v>{result}</v>"))

    assert_are_the_tablets(read(with_result(3.4)))
    with pytest.raises(UserError, match="line 3.*no stored result"):
        read(with_result(0))


def test_strict_open_xml_is_read(tmp_path):
    kinds = ("spreadsheetml", "officeDocument")
    changes = [
        (f"schemas.openxmlformats.org/{each}/2006/", f"purl.oclc.org/ooxml/{each}/")
        for each in kinds
    ]
    assert_are_the_tablets(read(rewritten(save_workbook(tmp_path / "table.xlsx", ROWS), *changes)))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_merged_mass_counts_once(tmp_path, suffix):
    rows = [["Sieve (µm)", "Retained (g)"], [710, 0], [500, 30], [355], [250, 10], ["Pan", 10]]
    path = save_workbook(tmp_path / f"table{suffix}", rows, [(2, 3, 1, 1)])
    classes = read_sieves(path, ReadOptions())
    assert classes.fractions == pytest.approx([0.2, 0.2, 0.3, 0.3])
    assert "lines 3, 4 merged" in classes.notes[0]


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_what_a_merged_cell_covers_is_not_read(tmp_path, suffix):
    path = save_workbook(tmp_path / f"table{suffix}", [*ROWS, [20, 3.1]], [(4, 4, 0, 1)])
    assert_are_the_tablets(read(path))


def test_numbers_beside_the_table_or_on_other_sheets_get_a_note(tmp_path):
    path = save_workbook(tmp_path / "table.xlsx", [ROWS[0], *([*row, 9] for row in ROWS[1:])])
    book = openpyxl.load_workbook(path)
    book.active.append([20, 3.1])
    book.active.row_dimensions[5].height = 0.001
    book.create_sheet("Old").append([1, 2])
    book["Old"].sheet_state = "hidden"
    book.save(path)
    assert read(rewritten(path, ('ht="0.001"', 'ht="0"'))).notes == (
        "table.xlsx: line 5 hidden in the sheet, and not read.",
        "table.xlsx: the numbers in column 3 of lines 2 to 4 are not used.",
        "table.xlsx: the numbers on other sheets are not read: 'Old'.",
    )
