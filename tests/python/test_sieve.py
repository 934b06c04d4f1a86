"""Sieve analyses in their usual layouts, through to the particles that LAMMPS makes of them."""

import numpy as np
import pytest

from powderpress.cli import main
from powderpress.errors import UserError
from powderpress.lammps import run_deck
from powderpress.tables.options import ReadOptions
from powderpress.tables.sieve import read_sieves

RETAINED = "Sieve (µm),Retained (g)\n710,0\n500,10\n355,25\n250,10\nPan,5\n"

LAYOUTS = {
    "mass retained": RETAINED,
    "percent, rising, in mm": "Opening [mm];% retained\n0;10\n0,25;20\n0,355;50\n0,5;20\n0,71;0\n",
    "passing": "Size (um),Passing (%)\n710,100\n500,80\n355,30\n250,10\n",
    "cumulative retained": "Aperture (microns),Cum. % retained\n710,0\n500,20\n355,70\n250,90\n"
    "<250,100\n",
    "cumulative, as a fraction": "size_um,cumulative\n250,0.1\n355,0.3\n500,0.8\n710,1\n",
    "a full worksheet": "Sieve No.,Opening (mm),Sieve weight (g),Mass retained (g),% retained,"
    "% finer\n25,0.71,400,0,0,100\n35,0.5,390,10,20,80\n45,0.355,380,25,50,30\n"
    "60,0.25,370,10,20,10\nPan,pan,300,5,10,0\nTotal,,,50,100,\n",
}


def read(tmp_path, content, **bounds):
    path = tmp_path / "sieves.csv"
    path.write_text(content, encoding="cp1252")
    return read_sieves(path, ReadOptions(), **bounds)


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_give_the_same_classes(tmp_path, content):
    classes = read(tmp_path, content)
    assert classes.edges == pytest.approx([125e-6, 250e-6, 355e-6, 500e-6, 710e-6])
    assert classes.fractions == pytest.approx([0.1, 0.2, 0.5, 0.2])


def test_states_what_it_assumes_for_the_open_ends(tmp_path):
    content = RETAINED.replace("710,0\n", "")
    pan, top = read(tmp_path, content).notes
    assert "10.0% of the mass, assumed to be from 125 to 250 um (--finest" in pan
    assert "20.0% of the mass, assumed to be from 500 to 707.1 um (--coarsest" in top

    classes = read(tmp_path, content, finest=200e-6, coarsest=600e-6)
    assert classes.edges[[0, -1]] == pytest.approx([200e-6, 600e-6])
    assert "assumed" not in " ".join(classes.notes)
    with pytest.raises(UserError, match="--finest is 300 um but must be below"):
        read(tmp_path, content, finest=300e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Sieve,Retained (g)\n355,1\n250,2\n", "'Sieve' has no unit"),
        ("Size (um),Retained (%)\n500,20\n355,70\n250,90\n", "180.0%.*--column cumulative="),
        ("Size (um),Passing (%)\n500,20\n355,70\n250,90\n", "--column retained="),
        (RETAINED.replace("355", "500"), "line 4: the opening of 500 um comes twice"),
        (RETAINED.replace(",25", ",-25"), "line 4: a value is negative"),
        (RETAINED.replace("Pan", ""), "line 6.*write 'pan'"),
    ],
)
def test_refuses_with_the_cause(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)


def test_lammps_fills_a_die_with_those_sizes(tmp_path):
    table = tmp_path / 'lot "7" &.csv'
    table.write_text(RETAINED, encoding="utf-8")
    assert main(["sieve", str(table), "--out", str(tmp_path / "sizes.lmp"), "--name", "lot"]) == 0
    deck = tmp_path / "in.fill"
    deck.write_text("""
        units si
        atom_style sphere
        boundary f f f
        region box block -4e-3 4e-3 -4e-3 4e-3 -1e-3 2e-2
        create_box 1 box
        pair_style gran/epb
        pair_coeff * * E 5e9 nu 0.25 kappa 150e6 m 2 KIc 0
        include sizes.lmp
        fix die all wall/epb zcylinder 3e-3
        fix lower all wall/epb zlo 0
        fill/epb 1 walls die lower count 4000 powder 1 1.0 density 1500 ${lot}
        write_data bed.data
    """)
    run_deck(deck, {}, tmp_path / "log", folder=tmp_path)

    atoms = (tmp_path / "bed.data").read_text().partition("Atoms")[2].splitlines()[2:4002]
    diameters = np.loadtxt(atoms, usecols=2)
    masses, _ = np.histogram(diameters * 1e6, [125, 250, 355, 500, 710], weights=diameters**3)
    assert masses / np.sum(diameters**3) == pytest.approx([0.1, 0.2, 0.5, 0.2], abs=0.03)
