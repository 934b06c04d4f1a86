"""Sizes that are no plain diameters, pans by any name, and what stands below a size analysis."""

import numpy as np
import pytest
from lab_files import save

from powderpress.cli import main
from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve import read_sieves
from powderpress.tablets.sizes import Sizes

# Numbers 25, 35, 45 and 60 of ASTM E11 are sieves of 710, 500, 355 and 250 um.
MICROMETRES = "710|500|355|250|Pan"


def stack(heading, labels):
    rows = zip(labels.split("|"), (0, 10, 25, 10, 5), strict=True)
    return f"{heading};Retained (g)\n" + "".join(f"{label};{mass}\n" for label, mass in rows)


PLAIN = stack("Sieve (µm)", MICROMETRES)


def read(folder, text, **options):
    return read_sieves(save(folder, text), ReadOptions(**options))


def assert_is_the_stack(classes):
    assert classes.edges == pytest.approx([125e-6, 250e-6, 355e-6, 500e-6, 710e-6])
    assert classes.fractions == pytest.approx([0.1, 0.2, 0.5, 0.2])


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize(
    "pan",
    [
        *("-250", "−250", "- 250 µm", "minus 250", "250-", "Through 250", "thru 250 um"),
        *("Under 250", "Below 0.25 mm", "Passing 250", "finer than 250", "unter 250", "≤ 250"),
        *("Collector", "Catch pan", "Tray", "Rest", "Undersize", "Auffangschale", "Pan (<250)"),
        *("Through No. 60", "-60 mesh", "<60 mesh (250 µm)"),
    ],
)
def test_a_pan_is_read_by_any_name(tmp_path, pan, gap):
    assert_is_the_stack(read(tmp_path, PLAIN.replace("Pan", gap + pan)))


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Mesh", "25|35|45|60|Pan"),
        ("Mesh size", "25|35|45|60|Pan"),
        ("Sieve No.", "25|35|45|60|Pan"),
        ("US Std Sieve", "25|35|45|60|Pan"),
        ("Mesh;(µm)", "25;710|35;500|45;355|60;250|Pan;"),
        ("Semi-diameter (µm)", "355|250|177.5|125|Pan"),
        ("Sieve #", "25|35|45|60|Pan"),
        ("Size (US mesh)", "25|35|45|60|-60"),
        ("ASTM E11 sieve", "+25|+35|+45|+60|-60"),
        ("Sieve", "No. 25|No. 35|No.45|no 60|Pan"),
        ("Sieve", "#25|#35|# 45|60#|Pan"),
        ("Sieve", "25 mesh|35 Mesh|45mesh|60 mesh|Pan"),
        ("Sieve (mm)", "No. 25|0.5|No. 45|0.25|Pan"),
        ("Mesh", "+25|-25+35|-35 +45|-45/+60|-60"),
        ("Fraction (mesh)", "20/25|25/35|35/45|45/60|-60"),
        ("Size", "20-25 mesh|25-35 mesh|35-45 mesh|45-60 mesh|Pan"),
        ("Sieve", "710 µm (No. 25)|No. 35 / 500 µm|#45 - 0.355 mm|250 um, 60 mesh|Pan"),
        ("Tyler sieve", "24 (710 µm)|32 (500 µm)|42 (355 µm)|60 (250 µm)|Pan"),
        ("Mesh (µm)", MICROMETRES),
        ("Mesh;Microns", "25;710|35;500|45;355|60;250|Pan;"),
        ("Tyler mesh;µm", "24;710|32;500|42;355|60;250|Pan;"),
        ("Sieve (µm)", "Over 710|on 500|+355|250+|Pan"),
        ("Size", "710 µm - 1 mm|500 µm - 0.71 mm|0.355 mm to 500 µm|250-355 µm|Pan"),
        ("Particle radius (µm)", "355|250|177.5|125|Pan"),
        ("Partikelradius [µm]", "355|250|177,5|125|Boden"),
        ("r (µm)", "355-500|250-355|177.5-250|125-177.5|<125"),
        ("Radius from (µm);To (µm)", "355;500|250;355|177.5;250|125;177.5|0;125"),
        ("Radius (µm);Diameter (µm)", "355;710|250;500|177.5;355|125;250|0;0"),
        ("Size basis: radius\n\nSize (µm)", "355|250|177.5|125|Pan"),
    ],
)
def test_sizes_by_any_measure_give_the_same_diameters(tmp_path, heading, labels):
    assert_is_the_stack(read(tmp_path, stack(heading, labels)))


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Sieve", "3/8 in|1/4 in.|No. 4 (4.75 mm)|1/8 inch|Pan"),
        ("Sieve", '⅜″|1/4"|No. 4|0.125"|Pan'),
        ("Sieve", "3/8|1/4|#4|1/8|Pan"),
        ("Sieve (in)", "3/8|¼|4.75 mm|0.125|Pan"),
        ("Sieve No.", "3/8|1/4|4|1/8|Pan"),
    ],
)
def test_fractions_of_an_inch(tmp_path, heading, labels):
    edges = read(tmp_path, stack(heading, labels)).edges
    assert edges[1:] == pytest.approx([25.4e-3 / 8, 4.75e-3, 25.4e-3 / 4, 25.4e-3 * 3 / 8])


def test_mixed_numbers_and_ranges_that_look_like_fractions(tmp_path):
    text = "Sieve;Mass (g)\n1½ in;0\n1-1/4 in;1\nNo. 3 1/2;1\nNo. 4;9\n"
    assert 1e3 * read(tmp_path, text).edges == pytest.approx([4.75, 5.6, 31.75, 38.1])
    text = "Class (mm);Mass (g)\n0/1;1\n1/2;1\n2/4;1\n"
    assert 1e3 * read(tmp_path, text).edges == pytest.approx([0.5, 1, 2, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stack("Tyler mesh", "20|35|60|100|Pan"), "not ASTM E11's"),
        ("BS 410 sieves\n" + stack("Mesh", "25|30|60|100|Pan"), "not ASTM E11's"),
        (stack("Mesh", "24|32|42|60|Pan"), "E11 has no sieve 24, 32, 42"),
        (stack("Sieve", "No. 24|No. 35|No. 45|No. 60|Pan"), "'No. 24' is no sieve of ASTM E11"),
        (stack("Mesh size", "500|400|200|100|Pan"), "they fall towards the pan"),
        (stack("Sieve", "25|35|45|60|Pan"), "--unit opening=mesh"),
        (stack("Size (phi)", "0|1|2|3|Pan"), "is no diameter"),
        (stack("Size, area (µm²)", MICROMETRES), "is no diameter"),
        (stack("Sieve (µm)", "1.4|1.18|850|600|Pan"), "both millimetres and micrometres"),
        (stack("Sieve (mm)", MICROMETRES), "are not all from 1 to 10000 um"),
        (stack("Sieve (µm)", "0.71|0.5|0.355|0.25|Pan"), "are not all from 1 to 10000 um"),
        (PLAIN.replace("Pan", "<125"), "passed 125 um, but the finest sieve is 250"),
        (PLAIN.replace("Pan", "Bandeja"), "line 6: 'Bandeja' has an amount but no size"),
        (PLAIN.replace("Pan", "\nBandeja"), "line 7: 'Bandeja' has an amount but no size"),
        (PLAIN.replace("Pan;5", "Bandeja;45"), "'Bandeja' has an amount but no size"),
        (PLAIN.replace("Pan", "Total passing 250"), "has an amount but no size"),
        (PLAIN + "\nTapping\n750;85\n", "line 9: a second table begins below the pan"),
        (
            stack("log10 diameter (µm)", "2.8|2.7|2.5|2.4|Pan"),
            "is something else, as it says 'log'",
        ),
        (stack("Diameter (phi)", "0|1|2|3|Pan"), "is no diameter"),
        (PLAIN + "Dust;2\n", "line 7: 'Dust' has an amount but no size"),
        (PLAIN.replace("Pan;5", ";45"), "equals the sum of the others, so write 'Total'"),
        (PLAIN + "Taps;Volume\n750;85\n", "line 7: a second table begins"),
        (PLAIN + "\nSize (mm);Mass (g)\n1;2\n", "line 8: a second table begins"),
        ("Sieve (µm);Tare (g);Weight (g)\n500;ca. 300;310\nPan;300;305\n", "is not a number"),
    ],
)
def test_refuses_with_the_cause(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, text)


def test_no_unit_of_length_turns_mesh_numbers_into_sizes(tmp_path):
    text = stack("Sieve", "25|35|45|60|Pan")
    with pytest.raises(UserError, match="rises towards the pan"):
        read(tmp_path, text, units={"opening": "um"})
    assert_is_the_stack(read(tmp_path, text, units={"opening": "mesh"}))


@pytest.mark.parametrize(
    ("below", "note"),
    [
        ("\nTaps;Bed volume (mL)\n10;94\n750;85\n", "lines 8 to 10 passed over as another table"),
        ("Taps;Bed volume (mL)\n750;85\n", "lines 7, 8 passed over as another table"),
        ("\nTapping\nTaps;Volume\n750;85\n", "lines 9, 10 passed over as another table"),
        ("\n;Bed volume (mL)\n750;85\n", "lines 8, 9 passed over as another table"),
        ("\nShape class;p3 (SPHT) [%]\n0.8;30\n1;70\n", "lines 8 to 10 passed over"),
        ("\nQ3 [%];x [µm]\n10;250\n50;430\n", "lines 8 to 10 passed over"),
        ("Loss;0.4\nTime (s);300\nYhteensä;50\n", "lines 7 to 9 skipped"),
        ("\nOperator;Ann\nAmplitude;1.5\nD50;430\n", "lines 8 to 10 skipped"),
    ],
)
def test_what_stands_below_is_passed_over_with_a_note(tmp_path, below, note):
    classes = read(tmp_path, PLAIN + below)
    assert_is_the_stack(classes)
    assert note in " ".join(classes.notes)


@pytest.mark.parametrize("order", [1, -1])
def test_a_camsizer_s_shapes_are_no_sizes(tmp_path, order):
    sizes = "Size class\t[µm]\tp3 [%]\tQ3 [%]\tSPHT3\n0\t250\t10\t10\t0.9\n250\t355\t20\t30\t0.9\n"
    sizes += "355\t500\t50\t80\t0.9\n500\t710\t20\t100\t0.9\n710\t1000000\t0\t100\t0.9\n"
    shapes = "Shape\tclass\tQ3(b/l) [%]\t1-Q3(b/l) [%]\tp3(b/l) [%]\n0\t0.5\t30\t70\t30\n"
    assert_is_the_stack(read(tmp_path, "\n".join([sizes, shapes][::order])))


def test_a_row_of_radii_over_measurements_is_doubled(tmp_path):
    sizes, shares = ",".join(f"{10 * 1.2**k:.2f}" for k in range(13)), "5," * 12 + "5"
    found = [
        read(tmp_path, f"{name} (nm),{sizes}\nA,{shares}\n", units={"opening": "um"})
        for name in ("Size", "Radius")
    ]
    assert found[1].edges == pytest.approx(2 * found[0].edges)


def test_sizes_from_a_table_have_the_range_of_typed_ones(tmp_path):
    path = save(tmp_path, stack("Sieve (mm)", "16|8|4|2|Pan"))
    assert "not all from 1 to 10000 um" in read_sieves(path, ReadOptions()).notes[0]
    with pytest.raises(UserError, match="each must be from 1 to 10000 um"):
        Sizes.of_sieves(path)
    with pytest.raises(UserError, match="could mean 1, or 1000"):
        Sizes.parse("1,000")
    assert np.median(Sizes.parse("45,5/90,5/180").edges) == pytest.approx(90.5e-6)


def test_a_table_of_sizes_has_its_own_options_and_notes_in_calibrate(tmp_path, capsys):
    sizes = save(tmp_path, stack("Sieve", "25|35|45|60|Pan") + "Loss;1\n", "sizes.csv")
    table = save(tmp_path, "P (MPa),RD\n100,0.8\n200,0.9\n")
    command = ["calibrate", table, "--true-density", "1.5", "--pores", "--check", "--sizes", sizes]
    assert main([*map(str, command)]) == 2
    assert "--sizes-unit opening=mesh" in capsys.readouterr().err
    assert main([*map(str, command), "--sizes-unit", "opening=mesh"]) == 0
    assert "sizes.csv: line 7 skipped" in capsys.readouterr().err
