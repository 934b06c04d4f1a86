"""The options that settle what a table leaves ambiguous."""

import argparse
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

DECIMAL_MARKS = {"point": ".", "comma": ","}
NO_COLUMN = "none"
SIZES_PREFIX = "sizes-"

_OF_PRESS = ("compliance", "initial_gap", "peak_gap")


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # quantity: heading or position
    units: Mapping[str, str] = field(default_factory=dict)  # quantity: unit
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    prefix: str = ""  # a command's second table has --strength-unit for --unit, and so on
    powder: str | None = None  # NAME, COLUMN=VALUE or all
    compliance: float | None = None  # of the press, in m/N
    initial_gap: float | None = None  # between the punches, in a stroke's first row
    peak_gap: float | None = None  # and at its peak

    def __post_init__(self) -> None:
        """An accent may be typed as a letter of its own. A file's cells have it composed."""
        for name in ("sheet", "powder"):
            object.__setattr__(self, name, getattr(self, name) and _composed(getattr(self, name)))
        object.__setattr__(self, "columns", {k: _composed(v) for k, v in self.columns.items()})

    def flag(self, name: str) -> str:
        return f"--{self.prefix}{name}"

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace, prefix: str = "") -> Self:
        def given(name: str) -> Any:
            return getattr(arguments, (prefix + name).replace("-", "_"))

        columns, units = dict(given("column")), dict(given("unit"))
        read = cls(columns, units, given("sheet"), given("decimal"), given("encoding"), prefix)
        of_press: dict[str, Any] = {
            name: getattr(arguments, name, None) for name in _OF_PRESS if not prefix
        }
        shared = None if prefix == SIZES_PREFIX else arguments.powder
        return replace(read, powder=given("powder") or shared, **of_press)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def add_read_options(parser: argparse.ArgumentParser, prefix: str = "") -> None:
    """Options with a prefix repeat those without, so the help leaves them out."""
    group = parser if prefix else parser.add_argument_group("where the table is ambiguous")

    def add(name: str, text: str, **settings: Any) -> None:
        group.add_argument(
            f"--{prefix}{name}", help=argparse.SUPPRESS if prefix else text, **settings
        )

    repeated = {"action": "append", "default": [], "type": _assignment}
    add(
        "column", "its column, by heading or from 1, or none", metavar="QUANTITY=COLUMN", **repeated
    )
    add("unit", "its unit, as in pressure=MPa", metavar="QUANTITY=UNIT", **repeated)
    add("powder", "one of several: NAME or COLUMN=VALUE; all pools them", metavar="NAME")
    add("sheet", "the sheet of a workbook", metavar="NAME")
    add("decimal", "the decimal mark", choices=DECIMAL_MARKS)
    add("encoding", "the text encoding, such as cp1250", metavar="NAME")


def _assignment(text: str) -> tuple[str, str]:
    quantity, _, value = text.partition("=")
    if not value.strip():
        raise argparse.ArgumentTypeError(f"'{text}' must have the form QUANTITY=VALUE")
    return quantity.strip().lower().replace("-", "_"), value.strip()
