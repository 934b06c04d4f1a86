"""Tables with a row per tablet, as `calibrate --pores` and `--measured ejected` read them."""

import math

import numpy as np
import pytest

from powderpress.calibrate.observations import Observations
from powderpress.cli import main
from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_tablets

AREA = math.pi / 4 * 10e-3**2
TABLET = Tablet(1500, 400e-6, 10e-3)
LAB = """Force (kN),Weight (mg),Thickness (mm),Hardness (N)
5,400,4.8,40
10,402,4.2,110
20,398,3.8,190
"""


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def read(path, measured="ejected"):
    return read_tablets(path, TABLET, ReadOptions(), measured)


def check(path, capsys, *options):
    tablet = ["--true-density", "1.5", "--diameter", "10", "--mass", "400"]
    status = main(["calibrate", str(path), *tablet, "--check", *options])
    return status, capsys.readouterr()


def test_one_table_gives_density_and_strength_against_pressure(table):
    columns = read(table(LAB)).columns
    assert sorted(columns) == ["density_ejected", "pressure", "strength"]
    assert columns["pressure"] == pytest.approx(np.array([5e3, 10e3, 20e3]) / AREA)
    assert columns["density_ejected"][1] == pytest.approx(402e-6 / 1500 / (AREA * 4.2e-3))
    assert columns["strength"][1] == pytest.approx(2 * 110 / (math.pi * 10e-3 * 4.2e-3))


@pytest.mark.parametrize("measured", ["ejected", "strength"])
@pytest.mark.parametrize("density", ["Density (g/cm3)", "Relative density"])
@pytest.mark.parametrize("thicknesses", [(4.0, 4.1, 3.9), (4.0, 4.0, 4.0)], ids=["own", "same"])
def test_a_strength_takes_the_measured_thickness_beside_a_density(
    table, thicknesses, density, measured
):
    """Tablets that are pressed to one thickness differ in mass, so --mass is not theirs."""
    rows = zip((50, 100, 200), (0.6, 0.75, 0.9), thicknesses, (40, 110, 190), strict=True)
    text = f"Pressure (MPa),{density},Thickness (mm),Hardness (N)\n"
    found = read(table(text + "".join(f"{p},{d},{t},{f}\n" for p, d, t, f in rows)), measured)
    expected = 2 * np.array([40, 110, 190]) / (math.pi * 10e-6 * np.array(thicknesses))
    assert found.columns["strength"] == pytest.approx(expected)
    assert not any("Thickness" in each for each in found.account.passed_over)


def test_a_set_thickness_gives_way_to_each_tablet_s_mass_and_density(table):
    text = "P (MPa),Weight (mg),RD,Thickness (mm),Hardness (N)\n"
    text += "50,400,0.7,3,40\n100,400,0.8,3,110\n200,400,0.9,3,190\n"
    thickness = 400e-6 / 1500 / 0.8 / AREA
    strength = read(table(text)).columns["strength"][1]
    assert strength == pytest.approx(2 * 110 / (math.pi * 10e-3 * thickness))


def test_a_tablet_s_own_diameter_sets_its_density_but_not_the_pressure(table):
    text = "Force (kN),Diameter (mm),Thickness (mm)\n10,10.1,4\n20,10.1,3.8\n"
    columns = read(table(text)).columns
    assert columns["pressure"][0] == pytest.approx(10e3 / AREA)
    assert columns["density_ejected"][0] == pytest.approx(400e-6 / 1500 / (1.01**2 * AREA * 4e-3))


@pytest.mark.parametrize(
    ("headings", "measured"),
    [
        ("In-die thickness (mm),Thickness (mm)", "ejected"),
        ("Thickness (mm),Ejected thickness (mm)", "in-die"),
        ("Thickness under load (mm),Thickness out of die (mm)", "in-die"),
    ],
)
def test_thicknesses_in_and_out_of_the_die_are_kept_apart(table, headings, measured):
    columns = read(table(f"P (MPa),{headings}\n100,4,4.2\n200,3.6,3.9\n"), measured).columns
    assert columns["density"] / columns["density_ejected"] == pytest.approx([1.05, 3.9 / 3.6])


def test_die_and_lower_punch_are_read_against_the_upper_punch(table):
    text = "Upper force (kN),Lower force (kN),Radial pressure (MPa),RD\n10,9,60,0.8\n20,17,130,0.9"
    columns = read(table(text), "in-die").columns
    assert columns["lower_ratio"] == pytest.approx([0.9, 0.85])
    assert columns["die_ratio"] == pytest.approx([60e6 * AREA / 10e3, 130e6 * AREA / 20e3])


def test_a_lower_force_in_the_wrong_unit_is_refused(table):
    with pytest.raises(UserError, match="0.0009 times the upper punch's load"):
        read(table("Upper force (kN),Lower force (N),RD\n10,9,0.8\n20,18,0.9\n"), "in-die")


def test_a_row_without_a_hardness_still_gives_its_density(table):
    observations = Observations.of(read(table(LAB.replace("4.8,40", "4.8,"))), None, None)
    assert [len(observations.get(kind)) for kind in ("density_ejected", "strength")] == [3, 2]
    assert any("only in part" in note for note in observations.notes)


def test_replicates_are_one_level_and_distinct_pressures_are_not(table):
    text = "P (MPa),RD\n100,0.8\n101,0.801\n99,0.799\n120,0.82\n200,0.9\n"
    (rows,) = Observations.of(read(table(text)), None, None)
    assert rows.levels.tolist() == [0, 0, 0, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("P (MPa),RD\n100,0.9\n200,0.8\n", "does not rise"),
        ("P (MPa),RD\n100,0.9\n200,1.02\n", "line 3: an ejected tablet has a relative density"),
    ],
)
def test_impossible_tablets_are_refused(table, text, message):
    with pytest.raises(UserError, match=message):
        Observations.of(read(table(text)), None, None)


def test_a_table_with_hardnesses_is_not_taken_to_be_under_load_in_silence(table, capsys):
    status, output = check(table(LAB), capsys, "--pores")
    assert status == 2
    assert "--measured ejected" in output.err
    status, output = check(table(LAB), capsys)
    assert status == 0
    assert "--measured ejected" in output.err


def test_data_beyond_the_pair_law_get_a_hint(table, capsys):
    _, within = check(table("P (MPa),RD\n50,0.72\n100,0.8\n200,0.89\n"), capsys)
    _, beyond = check(table("P (MPa),RD\n20,0.5\n100,0.8\n300,0.96\n"), capsys)
    assert "--pores" not in within.err
    assert "--pores fits them all" in beyond.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--pores", "--window", "0.7", "0.9"], "--window has no use"),
        (["--sizes", "50/100/200"], "needs --pores"),
        (["--die-friction", "0.2"], "needs --pores"),
        (["--pores", "--sizes", "200/100/50"], "rising D10/D50/D90"),
    ],
)
def test_options_that_do_not_go_together_are_refused(table, capsys, options, message):
    status, output = check(table("P (MPa),RD\n100,0.8\n200,0.9\n"), capsys, *options)
    assert status == 2
    assert message in output.err
