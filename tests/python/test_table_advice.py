"""A user who does as a message says gets the right numbers, or another message."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lab_files import AREA, DENSITIES, FORCES, PRESSURES, TABLET, THICKNESSES, read, save, table

from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_tablets
from powderpress.tables.sieve import read_sieves


@dataclass(frozen=True)
class Column:
    """The user knows what it holds and its unit, whatever its heading says."""

    quantities: str
    names: tuple[str, ...]
    unit: str
    cells: tuple[object, ...]


LOADS = [
    Column("force", ("Force", "Tryck"), "kN", (*FORCES,)),
    Column("pressure", ("Pressure", "Tryck"), "MPa", (*(PRESSURES / 1e6).round(2),)),
]
SIZES = [
    Column("thickness", ("Thickness", "Tjocklek"), "mm", (*THICKNESSES,)),
    Column("density", ("Density", "Densitet"), "g/cm3", (*(1.54 * DENSITIES).round(4),)),
]
OPENINGS = [
    Column("opening", ("Sieve", "Sikt", "Mesh size"), "um", (710, 500, 355, 250, "Pan")),
    Column("opening", ("Sieve", "Sikt", "Mesh size", "Mesh"), "mesh", (25, 35, 45, 60, "Pan")),
    Column("opening", ("Particle radius",), "um", (355, 250, 177.5, 125, "Pan")),
]
AMOUNTS = [
    Column("mass", ("Retained", "Vikt"), "g", (0, 10, 25, 10, 5)),
    Column("retained", ("Retained", "Passing", "Andel"), "%", (0, 20, 50, 20, 10)),
    Column("cumulative", ("Retained", "Cumulative", "Andel"), "%", (0, 20, 70, 90, 100)),
    Column("passing cumulative", ("Passing", "Retained", "Andel"), "%", (100, 80, 30, 10, 0)),
]


def answers(message, options, columns):
    """The options on offer that are true. If none is, the user trusts the message and tries all."""
    offered = re.findall(r"--(column|unit) (\w+)=(\w+)", message)
    held = " ".join(column.quantities for column in columns).split()
    true = [each for each in offered if each[1] in held]
    for kind, name, value in true or offered:
        side = 0 if name in ("pressure", "force", "opening") else 1
        value = {"HEADING": str(side + 1), "UNIT": columns[side].unit}.get(value, value)
        if kind == "unit" and (value, name) not in options.units.items():
            yield replace(options, units={**options.units, name: value})
        elif kind == "column":
            others = {key: each for key, each in options.columns.items() if each != value}
            yield replace(options, columns={**others, name: value})


def outcomes(reader, columns):
    """Of every way through the advice."""
    waiting, seen = [ReadOptions()], []
    while waiting:
        seen.append(options := waiting.pop())
        try:
            yield reader(options)
        except UserError as error:
            waiting += [each for each in answers(str(error), options, columns) if each not in seen]


@st.composite
def tables(draw, *kinds):
    columns = [draw(st.sampled_from(each)) for each in kinds]
    headings = [
        draw(st.sampled_from(each.names)) + draw(st.sampled_from([f" ({each.unit})", "", " (?!)"]))
        for each in columns
    ]
    rows = [headings, *zip(*(each.cells for each in columns), strict=True)]
    return "".join(f"{first},{second}\n" for first, second in rows), columns


@settings(max_examples=100)
@given(tables(LOADS, SIZES))
def test_advice_on_a_press_s_table_leads_to_its_tablets(tmp_path, drawn):
    path = save(tmp_path, drawn[0])
    found = list(outcomes(lambda options: read(path, **vars(options)), drawn[1]))
    assert found
    for rows in found:
        assert rows.values == pytest.approx(PRESSURES, rel=1e-3)
        assert rows.density == pytest.approx(DENSITIES, rel=1e-3)


@settings(max_examples=120)
@given(tables(OPENINGS, AMOUNTS))
def test_advice_on_a_size_analysis_leads_to_its_classes(tmp_path, drawn):
    path = save(tmp_path, drawn[0])
    found = list(outcomes(lambda options: read_sieves(path, options), drawn[1]))
    assert found
    for classes in found:
        assert classes.edges == pytest.approx([125e-6, 250e-6, 355e-6, 500e-6, 710e-6])
        assert classes.fractions == pytest.approx([0.1, 0.2, 0.5, 0.2])


def test_a_column_that_is_known_to_be_something_else_is_not_offered(tmp_path):
    path = save(tmp_path, table("Hydraulic pressure (MPa),Thickness (mm)", "{p},{t}"))
    with pytest.raises(UserError, match="is something else, as it says 'hydraulic'"):
        read(path)
    assert "though it says 'hydraulic'" in read(path, columns={"pressure": "1"}).notes[0]


def test_a_named_radius_is_no_diameter(tmp_path):
    path = save(tmp_path, table("Force (kN),Thickness (mm),Radius (mm)", "{f},{t},5"))
    rows = read(path, Tablet(1540, 350e-6), columns={"diameter": "3"})
    assert rows.density == pytest.approx(DENSITIES)


# 1 lbf is 4.4482216 N, and 1 in is 25.4 mm.
PSI = 4.4482216 / 25.4e-3**2


@pytest.mark.parametrize(
    ("heading", "given_unit", "size"),
    [
        ("Compacting pressure (tsi)", None, 2000 * PSI),
        ("PRESSURE, TSI", None, 2000 * PSI),
        ("Pressure (short tons/in²)", None, 2000 * PSI),
        ("Pressure (long ton/in2)", None, 2240 * PSI),
        ("Pressure (ksi)", None, 1000 * PSI),
        ("Pressure (kpsi)", None, 1000 * PSI),
        ("Pressure (t/cm²)", None, 98.0665e6),
        ("Pressure (kp/mm²)", None, 9.80665e6),
        ("Force (short tons)", None, 2000 * 4.4482216 / AREA),
        ("Force (tons)", "short_ton", 2000 * 4.4482216 / AREA),
        ("Pressure (t/in²)", "tsi", 2000 * PSI),
        ("Pressure (ton/in2)", "15.44 MPa", 15.44e6),
    ],
)
def test_a_field_s_own_unit_is_read_or_asked_for(tmp_path, heading, given_unit, size):
    path = save(tmp_path, f"{heading};Relative density\n3;0.8\n4;0.9\n")
    units = {heading.split()[0].lower(): given_unit} if given_unit else {}
    if given_unit:
        with pytest.raises(UserError, match="unknown unit"):
            read(path)
    assert read(path, units=units).values == pytest.approx(size * np.array([3, 4]))


def test_a_diameter_may_be_a_fraction_of_an_inch(tmp_path):
    path = save(tmp_path, "Punch diameter: 3/8 in\n\nForce (kN),RD\n5,0.8\n")
    assert read(path, Tablet(1540)).values == pytest.approx([5e3 / (np.pi / 4 * 9.525e-3**2)])


def of_a_metal(folder, heading, **columns):
    text = f"Pressure (tsi),Green density (g/cm3),{heading}\n30,6.75,11\n40,7.02,15\n"
    options = ReadOptions(columns=columns)
    return read_tablets(save(folder, text), replace(TABLET, true_density=7870), options, "ejected")


@pytest.mark.parametrize(
    "heading", ["Green strength (MPa)", "Strength (MPa)", "Grünfestigkeit (MPa)"]
)
def test_a_green_strength_needs_a_question(tmp_path, heading):
    with pytest.raises(UserError, match="bending.*--column strength=none.*--column strength=3"):
        of_a_metal(tmp_path, heading)
    assert "strength" not in of_a_metal(tmp_path, heading, strength="none").columns
    assert of_a_metal(tmp_path, heading, strength="3").columns["strength"][0] == 11e6


@pytest.mark.parametrize(
    "heading",
    [
        *("Transverse rupture strength (MPa)", "Green strength, TRS (MPa)", "Hardness (HRB)"),
        *("Flexural strength (MPa)", "Biegefestigkeit (MPa)", "Compressive strength (MPa)"),
        *("Druckfestigkeit (MPa)", "Sintered density (g/cm3)"),
    ],
)
def test_another_test_s_result_is_passed_over(tmp_path, heading):
    found = of_a_metal(tmp_path, heading.replace(",", ""))
    assert sorted(found.columns) == ["density_ejected", "pressure"]
    assert len(found.account.passed_over) == 1
