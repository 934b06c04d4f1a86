"""Tables as labs lay them out: the right column, the right rows, or a question."""

import math

import numpy as np
import pytest
from lab_files import (
    DENSITIES,
    PRESSURES,
    TABLET,
    assert_are_the_tablets,
    read,
    save,
    save_workbook,
    table,
)

from powderpress.cli import main
from powderpress.errors import UserError
from powderpress.tables.columns import Quantity, Table
from powderpress.tables.options import ReadOptions
from powderpress.tables.press import Tablet, read_strength, read_tablets
from powderpress.tables.press.quantities import FORCE
from powderpress.tables.unit_names import Dimension

PLAIN = table("Force (kN),Thickness (mm)", "{f},{t}")
NUMBERED = table("Tablet,Force (kN),Thickness (mm)", "{k},{f},{t}")

COLUMNS = {
    "pre-compression": ("Precompression force (kN),Main force (kN),Thickness (mm)", "2,{f},{t}"),
    "pre and plain": ("Pre-force (kN),Force (kN),Pre thickness (mm),Thickness (mm)", "2,{f},5,{t}"),
    "stations": ("Pre-compression [kN],Compression [kN],Height [mm]", "2,{f},{t}"),
    "ejection": ("Ejection force (N),Take-off force (N),Force (kN),h (mm)", "300,5,{f},{t}"),
    "two punches": ("Lower punch force (kN),Upper punch force (kN),Gap (mm)", "7,{f},{t}"),
    "only the lower": ("Lower punch force (kN),Gap (mm)", "{f},{t}"),
    "set and actual": ("Set force (kN),Actual force (kN),Thickness (mm)", "1{k},{f},{t}"),
    "named gauge": ("Hydraulic pressure (bar),Force (kN),Thickness (mm)", "{k}0,{f},{t}"),
    "unnamed gauge": ("Pressure (psi),Load (kN),Thickness (mm)", "{k}500,{f},{t}"),
    "statistics": (
        "F (kN),Min thickness (mm),Mean thickness (mm),Max thickness (mm)",
        "{f},3,{t},4",
    ),
    "deviations": ("Force (kN),Force RSD (%),Thickness (mm),± (mm),SD (mm)", "{f},2,{t},0.1,0.1"),
    "replicates": ("F (kN),Thickness 1 (mm),Thickness 2 (mm),Thickness 3 (mm)", "{f},{t},{t},{t}"),
    "two units": ("Pressure (MPa),Pressure (N/mm2),Thickness (mm)", "{p},{p},{t}"),
    "helium": ("Pressure (MPa),Thickness (mm),Helium density (g/cm3)", "{p},{t},1.54"),
    "constant density": ("Pressure (MPa),Thickness (mm),Density (g/cm3)", "{p},{t},1.54"),
    "in and out": ("F (kN),Tablet thickness (mm),In-die thickness (mm)", "{f},4.{k},{t}"),
    "gap and tablet": ("F (kN),Thickness (mm),Min. punch separation (mm)", "{f},4.{k},{t}"),
    "ejected density": ("F (kN),Solid fraction,Thickness at peak (mm)", "{f},0.7{k},{t}"),
    "corrected": ("Force (kN),Raw gap (mm),Corrected gap (mm)", "{f},3.{k},{t}"),
    "fill depth": ("Fill height (mm),Force (kN),Thickness (mm)", "9,{f},{t}"),
    "percent of theory": ("Pressure (MPa),Green density (% TD)", "{p},{r}e2"),
    "Heckel": ("Pressure (MN/m2),Relative density,ln(1/porosity)", "{p},{r},1.{k}"),
    "times 1000": ("Force (x1000 N),Thickness (mm)", "{f},{t}"),
    "a power of ten": ("Force [10³ N],Thickness [1/100 mm]", "{f},{t}e2"),
    "decanewtons": ("Force (daN),Thickness (µm)", "{f}e2,{t}e3"),
    "negative": ("Load (kN),Thickness (mm)", "-{f},{t}"),
    "plus minus": ("Force (kN),Thickness ± SD (mm)", "{f} +/- 0.1,{t} ± 0.02"),
    "spread and unit": ("Force,Thickness", "{f} ± 0.1 kN,{t} mm (0.02)"),
    "German": ("Vordruck [kN];Hauptpresskraft [kN];Tablettenhöhe [mm]", "2;{f};{t}"),
    "German pressure": ("Pressdruck in N/mm²;Ausstoßkraft in N;Relative Dichte", "{p};300;{r}"),
    "German press": ("Hauptdruck (kN);Dicke (mm);Gewicht (mg);Stabw. Dicke (mm)", "{f};{t};350;1"),
    "French": ("Précompression (kN);Force de compression (kN);Épaisseur (mm)", "2;{f};{t}"),
    "French density": ("Pression (MPa);Masse volumique vraie (g/cm3);Compacité", "{p};1.54;{r}"),
    "aligned": ("Punch force (kN)   Tablet thickness (mm)", "  {f}      {t}"),
    "a name like a statistic": ("Material,Pressure (MPa),Solid fraction", "SD lactose,{p},{r}"),
    "a name like a total": ("Product,Pressure (MPa),Solid fraction", "Max-Tab Total,{p},{r}"),
    "a change": ("Charge (kN),Hauteur (mm),Δ thickness (mm)", "{f},{t},0.1"),
    "a remark": ("Force (kN),Thickness (mm),Remark", "{f},{t},mean of 3 near the max"),
    "groups": ("Force (kN),Thickness (mm),\n,Mean,SD", "{f},{t},0.02"),
    "groups and units": ("Pre,,Main,\nForce,Gap,Force,Gap\nkN,mm,kN,mm", "2,5,{f},{t}"),
    "places": (",Ejected,In-die\nForce (kN),Thickness (mm),Thickness (mm)", "{f},4,{t}"),
    "numbered": ("Force (kN),Thickness (mm),,\n,1,2,3", "{f},{t},{t},{t}"),
    "split headings": ("Compaction,Tablet\npressure,thickness\n[MPa],[mm]", "{p},{t}"),
    "a title on top": ("Bulk lactose,lot A\nForce (kN),Thickness (mm)", "{f},{t}"),
}

ROWS = {
    "labelled": NUMBERED + "Average,11.78,3.43\nStd. dev.,3.93,0.19\n%RSD,33,5.6\nn,3,3\n",
    "German": NUMBERED + "Mittelwert,11.78,3.43\nStandardabweichung,3.93,0.19\nMin.,7.85,3.26\n",
    "French": NUMBERED + "Moyenne,11.78,3.43\nÉcart-type,3.93,0.19\n",
    "quantiles": NUMBERED + "Mean (n=3),11.78,3.43\nUpper 95% CL,21.5,3.9\nQ1,9.8,3.33\n",
    "a tester's": NUMBERED + "Xmin,7.85,3.26\nXmax-Xmin,7.86,0.38\nXquer,11.78,3.43\n",
    "one peak beside": PLAIN.replace("(mm)\n7.85,3.64", "(mm),Peak force (kN)\n7.85,3.64,15.71"),
    "unused rows": NUMBERED + "4,0,0\n5,0,0\n",
    "settings beside": PLAIN.replace("(mm)\n", "(mm),,Speed (rpm),20\n"),
    "symbols": NUMBERED + "x̄,11.78,3.43\ns,3.93,0.19\n",
    "another tongue": NUMBERED + "Keskiarvo,11.78,3.43\nHajonta,3.93,0.19\n",
    "no labels": PLAIN + "11.78,3.433\n3.93,0.192\n",
    "set apart": PLAIN + "\n11.78,3.43\n",
    "label behind": table("Force (kN),Thickness (mm),", "{f},{t},") + "11.78,3.43,mean\n",
    "on top": NUMBERED.replace("\n", "\nMean,11.78,3.43\nSD,3.93,0.19\n", 1),
    "only means": table("P (MPa),Statistic,Thickness (mm)", "{p},Mean,{t}\n{p},SD,0.02"),
    "settings below": PLAIN + "\nOperator,Ann\nPunch diameter (mm),10\n",
    "across": "Tablet,1,2,3\nForce (kN),7.85,11.78,15.71\nThickness (mm),3.64,3.40,3.26\n",
    "batches alike": table("Batch,Force (kN),Thickness (mm)", "B{k},{f},{t}"),
}
LAYOUTS = {name: table(*each) for name, each in COLUMNS.items()} | ROWS


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_gives_the_same_tablets(tmp_path, text):
    assert_are_the_tablets(read(save(tmp_path, text)))


@pytest.mark.parametrize(
    "settings",
    [
        "Punch diameter (mm),Tablet weight (mg)\n10,350\n\n",
        "Operator,Ann\nDie diameter (mm),10\nTarget weight (g),0.35\n",
        "Diameter:,10,mm,Mass:,350,mg\n\n",
        "# Tooling: 10 mm flat; weight = 350 mg\n",
        "Batch weight: 2 kg\nTablet weight: 350 mg\nPunch tip diameter: 10 mm\n",
        "Stempeldurchmesser: 10 mm\nEinwaage: 350 mg\n\n",
    ],
)
def test_settings_above_the_table_give_its_sizes(tmp_path, settings):
    rows = read(save(tmp_path, settings + PLAIN), Tablet(1540))
    assert_are_the_tablets(rows)
    assert "on line" in str(rows.account)


def test_an_option_prevails_over_a_setting_and_says_so(tmp_path):
    rows = read(save(tmp_path, "Diameter (mm),8\nTrue density (g/cm3),1.6\n\n" + PLAIN))
    assert_are_the_tablets(rows)
    assert "is 8 mm, but --diameter prevails" in rows.notes[0]
    assert "is 1.6 g/cm3, but --true-density prevails" in rows.notes[1]


def test_each_block_has_the_settings_above_it(tmp_path):
    text = f"Weight: 350 mg\n{PLAIN}\nWeight: 385 mg\nForce (kN),Thickness (mm)\n7.85,4.004\n"
    rows = read(save(tmp_path, text), Tablet(1540, diameter=10e-3))
    assert rows.density == pytest.approx(DENSITIES[[0, 1, 2, 0]])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Tooling: oblong 17 x 7\n\n" + PLAIN, "read as a flat round tablet's"),
        (table("Force (kN),h (mm),Status", "{f},{t},") + "9,3.9,rejected\n", "line 5 used, though"),
    ],
)
def test_what_cannot_be_heeded_is_noted(tmp_path, text, note):
    assert note in " ".join(read(save(tmp_path, text)).notes)


def test_a_replicate_that_equals_the_mean_stays(tmp_path):
    rows = read(save(tmp_path, "Force (kN),Thickness (mm)\n7.8,3.66\n7.9,3.62\n7.85,3.64\n"))
    assert len(rows) == 3


def test_a_force_typed_once_for_its_replicates_holds_for_each(tmp_path):
    rows = read(save(tmp_path, table("Force (kN),Thickness (mm)", "{f},{t}\n,{t}")))
    assert rows.values == pytest.approx(PRESSURES.repeat(2))


QUESTIONS = {
    "pressure against force": (
        table("Pressure (MPa),Force (kN),Thickness (mm)", "{k}0,{f},{t}"),
        "choose one with --column pressure=1 or --column force=2",
        {"columns": {"force": "2"}},
    ),
    "density against porosity": (
        table("Force (kN),Solid fraction,Porosity (%)", "{f},{r},4{k}"),
        "--column relative_density=2 or --column porosity=3",
        {"columns": {"relative_density": "2"}},
    ),
    "numbered powders": (
        table("F (kN),Solid fraction F1,Solid fraction F2,Solid fraction F3", "{f},{r},0.8,0.81"),
        "could each be the relative density",
        {"columns": {"relative_density": "2"}},
    ),
    "a lone minimum": (
        table("Force (kN),Minimum thickness (mm),Thickness (mm)", "{f},{t},4.{k}"),
        "could each be the thickness",
        {"columns": {"thickness": "2"}},
    ),
    "a factor outside the unit": (
        table("Force x1000 (N),Thickness (mm)", "{f},{t}"),
        "may multiply or divide.*--unit force=",
        {"units": {"force": "kN"}},
    ),
    "which ton": (
        table("Force (tons),Thickness (mm)", "{f},{t}"),
        "unknown unit 'tons'",
        {"units": {"force": "kN"}},
    ),
    "named powders": (
        table("Formulation,Force (kN),Thickness (mm)", "MCC,{f},{t}\nLactose,{f},3.9"),
        'several powders.*MCC, Lactose.*--powder "MCC"',
        {"powder": "mcc"},
    ),
    "names typed once": (
        "Rezeptur,F (kN),h (mm)\nA,7.85,3.64\n,11.78,3.40\n,15.71,3.26\nB,7.85,3.9\n,15.71,3.5\n",
        "several powders.*A, B",
        {"powder": "A"},
    ),
    "sections": (
        "Lactose\nForce (kN),Thickness (mm)\n7.85,3.9\n11.78,3.65\n15.71,3.5\n\nMCC\n" + PLAIN,
        "different curves by 'section': Lactose, MCC",
        {"powder": "MCC"},
    ),
    "blocks": (
        "Force (kN),Thickness (mm)\n7.85,3.9\n11.78,3.65\n15.71,3.5\n\n" + PLAIN,
        "different curves by 'section': block 1, block 2",
        {"powder": "block 2"},
    ),
    "named samples": (
        table("Sample,Force (kN),Thickness (mm)", "MCC {k},{f},{t}") + "Lactose 1,20,3.2\n",
        "several powders, by 'Sample': MCC, Lactose",
        {"powder": "MCC"},
    ),
    "numbered samples": (
        table("ID,F (kN),RD", "MCC-{k},{f},{r}") + "L-1,8,0.72\nL-2,12,0.78\nL-3,16,0.81\n",
        "different curves by 'ID': MCC, L",
        {"powder": "ID=MCC"},
    ),
    "a lubricant's share": (
        table("MgSt (%),F (kN),RD", "0.5,{f},{r}") + "2,8,0.75\n2,12,0.81\n2,16,0.84\n",
        r"different curves by 'MgSt \(%\)'",
        {"powder": "MgSt (%)=0.5"},
    ),
    "side by side": (
        table("Lactose,,MCC,\nLoad (kN),Porosity,Load (kN),Solid fraction", "{k}0,0.3{k},{f},{r}"),
        "'Lactose Load.*'MCC Load.*could each be",
        {"powder": "MCC"},
    ),
}


@pytest.mark.parametrize(("text", "message", "options"), QUESTIONS.values(), ids=QUESTIONS)
def test_asks_where_it_is_in_doubt(tmp_path, text, message, options):
    with pytest.raises(UserError, match=message):
        read(save(tmp_path, text))
    assert_are_the_tablets(read(save(tmp_path, text), **options))


def test_powders_are_pooled_on_request_and_a_wrong_name_is_refused(tmp_path):
    path = save(tmp_path, QUESTIONS["named powders"][0])
    assert len(read(path, powder="all")) == 6
    with pytest.raises(UserError, match="no rows for --powder 'starch'.*MCC, Lactose"):
        read(path, powder="starch")


def test_a_slip_in_one_of_two_redundant_columns_is_noted(tmp_path):
    text = table("Pressure (MPa),Force (kN),Thickness (mm)", "{p},{f},{t}")
    assert "agrees within 0.0%" in str(read(save(tmp_path, text)).account)
    assert "line 3 may hold a slip" in read(save(tmp_path, text.replace("11.78", "17.78"))).notes[0]


def test_a_thickness_that_repeats_an_ejected_density_is_not_taken_as_under_load(tmp_path):
    path = save(tmp_path, table("Force (kN),Out-of-die solid fraction,h (mm)", "{f},{r},{t}"))
    with pytest.raises(UserError, match="after ejection.*--measured ejected"):
        read(path)
    columns = read_tablets(path, TABLET, ReadOptions(), "ejected").columns
    assert columns["density_ejected"] == pytest.approx(DENSITIES, rel=1e-3)


def test_a_corrected_thickness_is_the_press_s(tmp_path):
    text = table("Force (kN),Min. corrected thickness (mm),Thickness (mm)", "{f},{t},4")
    columns = read_tablets(save(tmp_path, text), TABLET, ReadOptions(), "ejected").columns
    assert columns["density"] == pytest.approx(DENSITIES)
    assert np.all(columns["density_ejected"] < DENSITIES.min())


def test_a_program_may_bring_a_quantity_of_its_own(tmp_path):
    speed = Quantity("speed", Dimension("m/s", "mm/s, m/s", (1e-3, 1)), "velocity")
    path = save(tmp_path, "Force (kN),Velocity (mm/s)\n1,20\n")
    assert Table(path, (FORCE, speed), ReadOptions()).values(speed) == pytest.approx([0.02])


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_is_read_as_it_is_seen(tmp_path, suffix):
    rows = [
        ["Batch 7"],
        ["Force (kN)", "Thickness (mm)", None, "Thickness (mm)"],
        [None, "SD", "Mean"],
        [7.85, 0.02, 3.64, 5],
        [None, 0.02, 3.64, 5],
        [11.78, 0.02, 3.9, 5],
        [11.78, 0.02, 3.4, 5],
    ]
    merges = [(0, 0, 0, 2), (1, 2, 0, 0), (1, 1, 1, 2), (3, 4, 0, 0)]
    found = read(save_workbook(tmp_path / f"table{suffix}", rows, merges, [5], [3]))
    assert found.values == pytest.approx(PRESSURES[[0, 0, 1]])
    assert found.density == pytest.approx(DENSITIES[[0, 0, 1]])
    assert found.notes == (
        f"table{suffix}: lines 4, 5 merged in 'Force (kN)'.",
        f"table{suffix}: line 6 hidden in the sheet, and not read.",
    )


STRENGTH = 2 * 88.26 / (math.pi * 10e-3 * 3.83e-3)


@pytest.mark.parametrize(
    "text",
    [
        "Force (kN),Hardness (kg),Thickness (mm)\n7.85,9.0,3.83\n",
        "Compaction force (kN),Force (N),Thickness (mm)\n7.85,88.26,3.83\n",
        "Load (t),Crushing strength (Sc),Thickness (mm)\n0.8,12.6,3.83\n",
        "Presskraft (kN);Bruchfestigkeit (N);Höhe (mm)\n7,85;88,26;3,83\n",
        "Force (kN);Dureté (daN);Épaisseur (mm)\n7,85;8,826;3,83\n",
        "In-die thickness (mm),Thickness (mm),Hardness (N),Hardness (kp)\n3.6,3.83,88.26,9.0\n",
        "Force (kN),Tensile strength (MPa),Thickness (mm)\n7.85,1.467,3.83\n",
    ],
)
def test_the_tester_s_force_is_not_the_press_s(tmp_path, text):
    path = save(tmp_path, text)
    assert read_strength(path, TABLET, ReadOptions()).values == pytest.approx([STRENGTH], rel=1e-3)
    columns = read_tablets(path, TABLET, ReadOptions(), "strength").columns
    assert columns["strength"] == pytest.approx([STRENGTH], rel=1e-3)
    assert columns.get("pressure", PRESSURES[:1]) == pytest.approx(PRESSURES[:1], rel=2e-3)
    assert ("pressure" in columns) == ("In-die" not in text)


def test_a_press_s_force_alone_is_no_breaking_force(tmp_path):
    with pytest.raises(UserError, match="strength of 307 MPa, so it may be the press's force"):
        read_strength(save(tmp_path, PLAIN), TABLET, ReadOptions())


def test_check_says_what_it_took_and_what_it_passed_over(tmp_path, capsys):
    path = save(tmp_path, LAYOUTS["unnamed gauge"])
    tablet = ["--true-density", "1.54", "--diameter", "10", "--mass", "350"]
    assert main(["calibrate", str(path), *tablet, "--check"]) == 0
    output = capsys.readouterr()
    assert output.out.startswith("relative_density,pressure_MPa\n")
    for said in (
        "'Load (kN)', in kN",
        "10 mm, from --diameter",
        "'Pressure (psi)', which is taken for a hydraulic gauge's",
    ):
        assert said in output.err
