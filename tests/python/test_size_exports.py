"""Size analyses beyond a plain stack of sieves. The exports are made up, in real layouts."""

from statistics import NormalDist

import numpy as np
import pytest
from lab_files import save

from powderpress.errors import UserError
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve import read_sieves
from powderpress.tablets.sizes import Sizes

SIEVES = {
    "tare and gross": "Sieve (µm),Tare (g),Final weight (g)\n710,300,300\n500,310.2,320.2\n"
    "355,298.4,323.4\n250,285,295\nPan,350.1,355.1\n",
    "sieve and sample": "Opening (µm),Sieve weight (g),Sieve + sample (g)\n710,300,299.99\n"
    "500,310,320\n355,298,323\n250,285,295\nPan,350,355\n",
    "plain weight": "Size (µm),Empty (g),Weight (g)\n710,1,1\n500,1,11\n355,2,27\n250,1,11\n0,1,6",
    "tare and net": "Size (µm),Tare (g),Mass (g)\n710,300,0\n500,310,10\n355,298,25\n250,285,10\n"
    "Pan,350,5\n",
    "German": "Maschenweite [µm];Leergewicht [g];Brutto [g]\n710;300;300\n500;310;320\n"
    "355;298,5;323,5\n250;285;295\nBoden;350;355\n",
    "French": "Tamis (µm);Refus (%);Refus cumulé (%)\n710;0;0\n500;20;20\n355;50;70\n250;20;90\n"
    "Fond;10;100\n",
    "unnamed tare": "Tamis (µm);W1 (g);Tamis + refus (g)\n710;400;400\n500;390;400\n355;380;405\n"
    "250;370;380\nFond;300;305\n",
    "pan as number": "No.,Opening (µm),Mass (g)\n25,710,0\n35,500,2\n45,355,5\n60,250,2\nPan,,1",
    "no pan": "Sample weight: 50 g\nSieve (µm),Retained (g)\n710,0\n500,10\n355,25\n250,10\n",
    "air jet": "Sample weight: 50 g\nSieve (µm),Residue (g)\n710,0\n500,10\n355,35\n250,45\n",
    "summed weights": "Sieve (µm),Cumulative weight (g)\n710,0\n500,10\n355,35\n250,45\nPan,50\n",
    "runs and a loss": "Sieve (µm),Run 1 (g),Run 2 (g),Run 3 (g)\n710,0,0,0\n500,10,11,9\n"
    "355,25,24,26\n250,10,10,10\nPan,5,5,5\nLoss,0.3,0.1,0.2\n",
    "one heading for two": "Size class [µm];;Mass [g]\n;< 250;5\n250;355;10\n355;500;25\n"
    "500;710;10\n> 710;;0\n",
    "ranges": "Size range (µm),Retained (%)\n500-710,20\n355 – 500,50\n250 to 355,20\n<250,10\n",
    "miners' ranges": "Size,Mass (g)\n-710+500 µm,2\n-500+355 µm,5\n-355+250 µm,2\n<250 µm,1\n",
    "from and to": "From (mm),To (mm),wt %\n0,0.25,10\n0.25,0.355,20\n0.355,0.5,50\n0.5,0.71,20",
    "passing ranges": "Class (µm),Passing (%)\n0-250,10\n250-355,30\n355-500,80\n500-710,100\n",
    "oversize ranges": "Class (µm),Oversize (%)\n0-250,100\n250-355,90\n355-500,70\n500-710,20\n",
    "mesh with sizes": "Sieve,Retained (g)\nNo. 25 (710 µm),0\nNo. 35 (500 µm),10\n"
    "No. 45 (355 µm),25\nNo. 60 (250 µm),10\nPan,5\nTotal,50\n",
}


def read(folder, text, finest=None, **options):
    return read_sieves(save(folder, text), ReadOptions(**options), finest)


@pytest.mark.parametrize("text", SIEVES.values(), ids=SIEVES)
def test_sieves_in_any_form_give_the_same_classes(tmp_path, text):
    classes = read(tmp_path, text)
    assert classes.edges == pytest.approx([125e-6, 250e-6, 355e-6, 500e-6, 710e-6])
    assert classes.fractions == pytest.approx([0.1, 0.2, 0.5, 0.2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sieve (µm),Gross weight (g)\n500,320\nPan,355\n", "the tare to take off"),
        ("Size (µm),Retained (%),Passing (%)\n500,20,50\n250,70,10\n0,10,0\n", "differ by 30%"),
        ("Size (µm),Retained (%)\n250-500,50\n355-710,50\n", "ranges of sizes overlap"),
    ],
)
def test_refuses_with_the_cause(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, text)


# A log-normal powder. By number its median is lower by exp(3 s^2), as Hatch and Choate showed.
MEDIAN, WIDTH = 120, 0.45
EDGES = 2 * 1.15 ** np.arange(46)
CENTRES = np.sqrt(EDGES[:-1] * EDGES[1:])


def passing(median=MEDIAN):
    return 100 * np.array([NormalDist(np.log(median), WIDTH).cdf(np.log(x)) for x in EDGES])


SHARES = np.diff(passing())
BY_NUMBER = np.diff(passing(MEDIAN * np.exp(-3 * WIDTH**2)))


def joined(*cells, delimiter=","):
    return delimiter.join(each if isinstance(each, str) else f"{each:.4f}" for each in cells) + "\n"


def columns(*each, delimiter=","):
    return "".join(joined(*row, delimiter=delimiter) for row in zip(*each, strict=True))


def record(name, shares):
    return joined(name, "Volume", 67.4, 120.0, "", *shares)


IN_CLASS = [*SHARES, ""]
WIDE = (
    "Sample Name,Result transform type,d (0.1),d (0.5),Result Between User Sizes (Sizes in um)\n"
    + joined("", "", "", "", *EDGES)
)
EXPORTS = {
    "volume in": "Size (µm),% Volume In\n" + columns(EDGES, IN_CLASS),
    "volume under": "Dv (50),120 µm\n\nSize (µm),% Volume Under\n" + columns(EDGES, passing()),
    "blocks": "Size (µm),% Volume In,Size (µm),% Volume In\n"
    + columns(EDGES[:23], IN_CLASS[:23], EDGES[23:], IN_CLASS[23:]),
    "volume density": "Frequency (compatible)\nSize Classes (μm),Volume Density (%)\n"
    + columns(CENTRES, 1.2 * SHARES),
    "number density": "Size Classes (μm),Number Density (%)\n" + columns(CENTRES, 1.2 * BY_NUMBER),
    "number": "Size (µm),Number (%)\n" + columns(EDGES, [*BY_NUMBER, 0]),
    "number by title": "Distribution type: Number\nSize (µm),Frequency (%)\n"
    + columns(EDGES, [*BY_NUMBER, 0]),
    "between sizes": "Size (µm),Volume In %\n"
    + "".join(
        joined(size, "") + joined("", each) for size, each in zip(EDGES, IN_CLASS, strict=True)
    ),
    "number and volume": "Size (µm),Number (%),Volume (%)\n"
    + columns(EDGES, [*BY_NUMBER, 0], IN_CLASS),
    "shares below sizes": "Diameter (µm),q (%),UnderSize (%)\n"
    + columns(EDGES, [0, *SHARES], passing()),
    "Mastersizer 2000": WIDE + record("Lot 7", SHARES) + record("Lot 7 - Average", SHARES),
    "Mastersizer 3000": joined("Record Number", "Sample Name", "Dx (50)", *CENTRES, delimiter="\t")
    + joined("1", "Lot 7", 120.0, *SHARES, delimiter="\t"),
    "Camsizer": "lot7.rdf\tpowder.afg\txc_min\t21.12.2026\n\n"
    "Size class\t[mm]\tp3 [%]\tQ3 [%]\t1-Q3 [%]\tq3 [%/mm]\tSPHT3\tb/l3\tPDN\n"
    + columns(
        [0, *EDGES / 1e3],
        [*EDGES / 1e3, 1e6],
        [0, *SHARES, 0],
        [*passing(), 100],
        [*100 - passing(), 0],
        *np.ones((4, len(EDGES) + 1)),
        delimiter="\t",
    )
    + "\nx [mm] at Q3 = 50.0 %\t0.120\nMean value SPHT3\t0.9\n",
}


@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_an_export_gives_the_powder_s_percentiles_by_mass(tmp_path, text):
    sizes = Sizes.of_sieves(save(tmp_path, text))
    expected = MEDIAN * 1e-6 * np.exp(WIDTH * np.array([-1.2816, 0, 1.2816]))
    assert np.quantile(sizes.edges, [0.1, 0.5, 0.9]) == pytest.approx(expected, rel=0.015)


def test_records_of_two_powders_need_a_choice(tmp_path):
    text = WIDE + record("Fine", np.diff(passing(40))) + record("Lot 7", SHARES)
    with pytest.raises(UserError, match="measurements that differ.*Fine, Lot 7"):
        read(tmp_path, text)
    chosen, alone = read(tmp_path, text, powder="lot 7"), read(tmp_path, EXPORTS["volume in"])
    assert chosen.fractions == pytest.approx(alone.fractions, abs=1e-6)


def test_finest_cuts_off_a_tail_and_keeps_its_mass(tmp_path):
    assert "--finest sets a limit" in read(tmp_path, EXPORTS["volume in"]).notes[-1]
    classes = read(tmp_path, EXPORTS["volume in"], finest=MEDIAN * np.exp(-2 * WIDTH) * 1e-6)
    assert classes.edges[0] == pytest.approx(48.8e-6, rel=1e-3)
    assert classes.fractions.sum() == pytest.approx(1)
    assert "2.3% of the mass is finer" in classes.notes[0]
