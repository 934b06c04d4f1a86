"""A self-contained HTML page, with its figures and tables also saved beside it.

    page = Page("A tablet", folder)
    page.section("Pressure")
    figure, (axes,) = new_figure()
    axes.plot(density, pressure, label=literal(users_text))
    page.figure("pressure", figure, "Punch pressure against density.")
    page.table("peak", Table(["Density", "Pressure (MPa)"], [[0.9, 40.0]]), "The peak.")
    page.write()

Whatever text goes into a page is escaped there.
"""

import base64
import csv
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import jinja2
import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from powderpress import __version__
from powderpress.errors import Missing

Cell = str | float | None
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, YELLOW, SKY = COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)
GREY = "#6b7280"

# A spreadsheet would evaluate such a text, and some trim it first.
_FORMULA = re.compile(r"[\t\r\n]|[\s\0]*[-=+@]")

_PANEL_INCHES = (4.6, 3.4)
_DOTS_PER_INCH = 130
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "grid.color": "#e5e7eb",
    "legend.fontsize": "small",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "text.usetex": False,
}


def new_figure(
    columns: int = 1, rows: int = 1, panel: tuple[float, float] | None = None, **subplots: Any
) -> tuple[Figure, list[Axes]]:
    """A figure in the house style and its panels, row by row. `panel` is one's size in inches."""
    mpl.rcParams.update(_STYLE)
    width, height = panel or ((6.4, 4.0) if columns == 1 else _PANEL_INCHES)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)


def literal(text: str) -> str:
    """A user's text as a label. Matplotlib would typeset $...$, and hide a label like _this."""
    text = text.encode(errors="replace").decode().replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def save_figure(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # drawn as a box, which tells enough
        figure.savefig(path, dpi=_DOTS_PER_INCH)


def show(cell: Cell) -> str:
    """A value for reading: four significant digits, or a dash where there is none."""
    if isinstance(cell, str):
        return cell
    if cell is None or not math.isfinite(cell):
        return "–"
    return f"{cell:,.0f}" if 1000 <= abs(cell) < 1e9 else f"{cell + 0.0:.4g}"


def rounded(value: float) -> str:
    """For a headline: three significant digits, and no exponent in the usual range."""
    return show(float(f"{value:.3g}"))


def _for_csv(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(unicodedata.normalize("NFKC", cell)) else cell
    return "" if cell is None or math.isnan(cell) else f"{cell:.10g}"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @staticmethod
    def of_columns(columns: Mapping[str, Any]) -> "Table":
        return Table(list(columns), list(zip(*columns.values(), strict=True)))

    def write_csv(self, path: Path) -> None:
        with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
            csv.writer(file).writerows([map(_for_csv, row) for row in [self.header, *self.rows]])

    def as_markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "".join(f"| {' | '.join(map(show, line))} |\n" for line in lines)


@dataclass(frozen=True)
class Fact:
    label: str
    value: Cell
    remark: str = ""  # what it rests on


class Page:
    """Gathers a page from top to bottom. What comes before the first section is its lead."""

    def __init__(self, title: str, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.title = title
        self.folder = folder
        self.missing: list[str] = []
        self._blocks: list[dict[str, Any]] = []

    def leave_out(self, what: str, reason: Missing) -> None:
        """Lists something at the end of the page as missing."""
        self.missing.append(f"{what}: {reason}.")

    def attempt(
        self,
        what: str,
        add: Callable[Concatenate["Page", Arguments], None],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> bool:
        """Calls add(page, ...), and leaves that part out if it raises Missing."""
        return bool(self.gather({what: lambda: add(self, *arguments, **keywords)}))

    def gather(self, makers: Mapping[str, Callable[[], Result]]) -> list[Result]:
        """The results that can be made. The others are left out, by name."""
        results = []
        for what, make in makers.items():
            try:
                results.append(make())
            except Missing as reason:
                self.leave_out(what, reason)
        return results

    def section(self, heading: str) -> None:
        """A section that stays empty is not shown."""
        self._blocks.append({"kind": "section", "text": heading})

    def paragraph(self, text: str) -> None:
        self._blocks.append({"kind": "paragraph", "text": text})

    def note(self, text: str) -> None:
        """A paragraph that must not be overlooked: a caveat, or something that is missing."""
        self._blocks.append({"kind": "note", "text": text})

    def code(self, text: str) -> None:
        self._blocks.append({"kind": "code", "text": text})

    def facts(self, facts: Mapping[str, Cell]) -> None:
        """Headline values, each under its label."""
        self.headline([Fact(label, value) for label, value in facts.items()])

    def headline(
        self, facts: Sequence[Fact], picture: tuple[str, Figure, str] | None = None
    ) -> None:
        """The same with remarks, and beside a picture: its name, its figure and its caption."""
        beside = picture and self._embedded(*picture)
        self._blocks.append({"kind": "facts", "facts": facts, "picture": beside})

    def table(self, name: str, table: Table, caption: str = "") -> None:
        """Shows a table, and saves it in full precision as NAME.csv."""
        table.write_csv(self.folder / f"{name}.csv")
        self.listing(table, f"{caption} Saved as {name}.csv.")

    def listing(self, table: Table, caption: str = "") -> None:
        """Shows a table whose cells are for reading only."""
        self._blocks.append({"kind": "table", "table": table, "text": caption})

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """Embeds a figure, and saves it as NAME.png."""
        self._blocks.append(self._embedded(name, figure, caption))

    def _embedded(self, name: str, figure: Figure, caption: str) -> dict[str, Any]:
        path = self.folder / f"{name}.png"
        save_figure(figure, path)
        image = base64.b64encode(path.read_bytes()).decode()
        width = round(100 * figure.get_figwidth())
        return {"kind": "figure", "image": image, "width": width, "text": caption}

    def write(self, name: str = "report.html") -> Path:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("powderpress"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters["show"] = show
        followers = [block["kind"] for block in self._blocks[1:]] + ["section"]
        blocks = [
            block
            for block, follower in zip(self._blocks, followers, strict=False)
            if not block["kind"] == follower == "section"
        ]
        html = environment.get_template("page.html").render(
            title=self.title, blocks=blocks, missing=self.missing, version=__version__
        )
        path = self.folder / name
        path.write_text(html, encoding="utf-8", errors="replace")
        return path
