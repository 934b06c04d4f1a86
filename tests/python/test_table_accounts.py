"""Whatever else a file holds, no number is dropped, filled in or joined without a note."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from lab_files import PRESSURES, TABLET, read, save, save_workbook, table

from powderpress.calibrate.request import Request
from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import read_tablets
from powderpress.tables.sieve import read_sieves

TABLETS = [
    ["Force (kN)", "Weight (mg)", "Thickness (mm)"],
    *([5.0 + 3 * k, 350.0 + k % 3, 4.2 - 0.15 * k] for k in range(6)),
]
SIEVES = [
    ["Sieve (µm)", "Retained (g)"],
    *([710.0, 3.0], [500.0, 10.0], [355.0, 26.0], [250.0, 12.0], ["Pan", 5.0]),
]

numbers = st.integers(11, 999).map(lambda k: k + 0.5)
words = st.sampled_from(["Speed", "Taps", "Humidity (%)", "Lot B", "Mean", "Dust", "Volume (mL)"])


@st.composite
def cluttered(draw, clean):
    """With rows above, within and below it, and cells beside it."""
    rows = [list(row) for row in clean]
    for _ in range(draw(st.integers(0, 2))):
        start, gap = draw(st.integers(0, len(rows) - 1)), [""] * draw(st.integers(0, 1))
        width = max(map(len, rows))
        for k, cell in enumerate(draw(st.lists(words | numbers, max_size=len(rows) - start))):
            rows[start + k] += [*[""] * (width - len(rows[start + k])), *gap, cell]
    extras = st.one_of(
        st.tuples(words, numbers),
        st.tuples(numbers, numbers),
        st.lists(words | numbers | st.just(""), max_size=4),
        st.just(clean[0]),
    )
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.sampled_from([0, len(rows)]) | st.integers(0, len(rows)))
        rows[place:place] = [list(row) for row in draw(st.lists(extras, min_size=1, max_size=3))]
    return rows


def saved(folder, rows):
    width = max(map(len, rows))
    lines = ([*map(str, row), *[""] * (width - len(row))] for row in rows)
    return save(folder, "".join(";".join(line) + "\n" for line in lines))


def of_tablets(path):
    data = Request(path, 1540, diameter=10e-3, measured="ejected").check()
    return [*data.all[0].pressure, *data.all[0].values], data.notes, data.accounts[0]


def of_sieves(path):
    classes = read_sieves(path, ReadOptions())
    return [*classes.edges, *classes.fractions], classes.notes, classes.account


def listed(noun, text):
    lists = re.findall(rf"\b{noun}s? (\d+(?:(?:, | to )\d+)*)", text)
    runs = (run.split(" to ") for each in lists for run in each.split(", "))
    return {number for run in runs for number in range(int(run[0]), int(run[-1]) + 1)}


def is_named(rows, line, column, notes, account):
    """As unused: by its line, by its line and column, or by its column's heading."""
    for note in (each for each in notes if "joined" not in each):
        if line in listed("line", note) and column in (listed("column", note) or [column]):
            return True
    headings = [row[column - 1] for row in rows[:line] if len(row) >= column]
    signs = [f"(column {column})", *(each for each in headings if isinstance(each, str) and each)]
    return any(sign in entry for entry in account.passed_over for sign in signs)


@pytest.mark.parametrize(("clean", "reader"), [(TABLETS, of_tablets), (SIEVES, of_sieves)])
@settings(max_examples=40)
@given(data=st.data())
def test_each_number_changes_the_result_or_is_named(tmp_path, clean, reader, data):
    rows, found = data.draw(cluttered(clean)), None
    with suppress(UserError):
        found = reader(saved(tmp_path, rows))
    assume(found and len(found[0]) > 3)  # the mass of a lone class changes nothing
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, float) and not is_named(rows, line, column, *found[1:]):
                row[column - 1] = 1.01 * value
                with suppress(UserError):
                    assert reader(saved(tmp_path, rows))[0] != found[0], (line, column)
                row[column - 1] = value


@settings(max_examples=60)
@given(
    st.sets(st.tuples(st.integers(1, 6), st.integers(0, 2)), min_size=1)
    | st.builds(
        lambda kept, column: {(k, column) for k in range(1, 7) if k not in kept},
        st.sampled_from([{1}, {3}, {1, 4}, {1, 3, 5}]),
        st.integers(0, 2),
    )
)
def test_an_empty_cell_is_never_filled_in_silence(tmp_path, emptied):
    rows = [
        ["" if (k, column) in emptied else cell for column, cell in enumerate(row)]
        for k, row in enumerate(TABLETS)
    ]
    with suppress(UserError):
        found = read_tablets(saved(tmp_path, rows), TABLET, ReadOptions(), "ejected")
        whole = found.lines[np.isfinite(sum(found.columns.values()))]
        taken = str(found.account.taken)
        for heading in {TABLETS[0][column] for k, column in emptied if k + 1 in whole}:
            assert heading not in taken or any(heading in note for note in found.notes)


@settings(max_examples=60)
@given(
    between=st.lists(st.lists(words | st.just(""), max_size=2), min_size=1, max_size=3),
    size=st.sampled_from([90.0, 1000.0]),
)
def test_rows_below_a_gap_or_a_text_are_never_joined_in_silence(tmp_path, between, size):
    with suppress(UserError):
        found, notes, _ = of_sieves(saved(tmp_path, [*SIEVES, *between, [size, 7.0]]))
        is_joined = found != of_sieves(saved(tmp_path, SIEVES))[0]
        line = len(SIEVES) + len(between) + 1
        kind = "joined" if is_joined else "another table"
        assert any(kind in note and line in listed("line", note) for note in notes)


PLAIN = table("Force (kN),Thickness (mm)", "{f},{t}")


def test_a_table_goes_on_where_its_header_comes_again(tmp_path):
    text = f"{PLAIN}\nTime (min),Dissolved (%)\n5,40\n\n{PLAIN}\nBatch,B\n7.85,3.64\n"
    assert read(save(tmp_path, text)).values == pytest.approx(np.resize(PRESSURES, 7))


def test_a_title_under_the_first_header_hides_no_block(tmp_path):
    text = PLAIN.replace("\n", "\nDay one\n", 1) + "\n" + PLAIN
    assert len(read(save(tmp_path, text))) == 6


def test_a_table_that_runs_across_is_read_to_its_end_or_refused(tmp_path):
    def across(count):
        return save(tmp_path, "Force (kN)" + ",7.85" * count + "\nh (mm)" + ",3.64" * count)

    assert len(read(across(300))) == 300
    with pytest.raises(UserError, match="limit of 1,000 columns"):
        read(across(1200))


def test_a_hidden_column_that_is_read_is_named(tmp_path):
    path = save_workbook(tmp_path / "table.xlsx", TABLETS, hidden_columns=[1])
    assert "'Weight (mg)' is hidden in the sheet, but was read" in read(path).notes[0]


def test_values_that_the_fit_does_not_get_are_named(tmp_path):
    path = save(tmp_path, "P (MPa),RD,Strength (MPa)\n0,0.4,\n100,0.8,1\n200,0.9,2\n")
    other = save(tmp_path, "P (MPa),Strength (MPa)\n100,1.5\n200,2.5\n", "other.csv")
    notes = " ".join(Request(path, 1540, other, measured="ejected").check().notes)
    assert "the density out of the die of line 2 is not used" in notes
    assert "its tensile strength gives way to that of other.csv" in notes


def test_powders_that_a_choice_leaves_pooled_are_named(tmp_path):
    text = table("Material,MgSt (%),F (kN),RD", "MCC,0.5,{f},{r}")
    text += "MCC,2,8,0.75\nMCC,2,12,0.81\nMCC,2,16,0.84\nLactose,2,8,0.8\n"
    notes = " ".join(read(save(tmp_path, text), powder="MCC").notes)
    assert "line 8 left out as another powder's" in notes
    assert "pooled, though they lie on different curves by 'MgSt (%)'" in notes


def test_an_accent_is_one_however_it_is_encoded(tmp_path):
    composed, apart = "Fécule", "Fe\N{COMBINING ACUTE ACCENT}cule"
    text = table("Material,Force (kN),Thickness (mm)", composed + ",{f},{t}")
    path = save(tmp_path, text.replace(composed, apart, 1))
    assert [len(read(path, powder=each)) for each in (None, composed, apart)] == [3, 3, 3]
