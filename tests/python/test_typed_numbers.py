"""A comma in an option's number is a decimal mark only where it can be nothing else."""

import re

import pytest

from powderpress.cli import build_parser

PREDICT = "predict fit --out out --diameter 8"
CALIBRATE = "calibrate table --true-density 1.5"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{PREDICT} --mass 200 --pressure 100,200", "100.2, or 100 and 200.*spaces between"),
        (f"{PREDICT} --mass 200 --pressure 50,75", "50.75, or 50 and 75"),
        (f"{PREDICT} --mass 200 --pressure 50,100,200", "not a number.*spaces between"),
        (f"{PREDICT} --mass 200 --pressure 1,000", "mean 1, or 1000"),
        (f"{PREDICT} --mass 200 --force 5,10", "5.1, or 5 and 10"),
        (f"{PREDICT} --mass 200 --strength 1,2", "1.2, or 1 and 2"),
        (f"{PREDICT} --force 5 --mass 1,000", "mean 1, or 1000"),
        (f"{PREDICT} --force 5 --mass 200 --particles 1,000", "invalid int"),
        (f"{CALIBRATE} --mass 1,250", "1.25, or 1250"),
        (f"{CALIBRATE} --particle-size 100,200", "100.2, or 100 and 200"),
        ("sieve table --check --coarsest 2,000", "mean 2, or 2000"),
        ("report run --heckel-window 50 1,000", "invalid float"),
    ],
)
def test_a_comma_that_has_two_meanings_is_refused(capsys, line, message):
    with pytest.raises(SystemExit):
        build_parser().parse_args(line.split())
    assert re.search(message, capsys.readouterr().err)


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        (f"{PREDICT} --mass 200 --force 0,75 12,5", "forces", [750, 12500]),
        (f"{PREDICT} --force 5 --mass 350,25", "mass", 350.25e-6),
        (f"{PREDICT} --force 5 --mass 350.000", "mass", 350e-6),
        ("calibrate table --true-density 1,540", "true_density", 1540),
        (f"{CALIBRATE} --diameter 10,000", "diameter", 10e-3),
        (f"{CALIBRATE} --window 0,700 0,9", "window", [0.7, 0.9]),
    ],
)
def test_any_other_is_a_decimal_mark(line, name, value):
    assert getattr(build_parser().parse_args(line.split()), name) == pytest.approx(value)
