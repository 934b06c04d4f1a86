"""Lays out the study's page, and writes its tables again as Markdown."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from powderpress.analysis import laws
from powderpress.page import Page, Table
from powderpress.study import figures, tables
from powderpress.study.design import PAPER_COUNT, Case
from powderpress.study.figures import comparison, law_caption
from powderpress.study.results import Study
from powderpress.study.simulate import Workspace


class StudyPage(Page):
    """A page whose parts are made on demand, so that a subset of the study leaves some out."""

    def __init__(self, study: Study, folder: Path) -> None:
        super().__init__("Die compaction of elasto-plastic spheres with bonds", folder)
        self.study = study
        self.markdown: list[str] = []

    def add_figure(self, name: str, make: Callable[[], Figure], caption: str) -> None:
        for figure in self.gather({f"Figure {name}": make}):
            self.figure(name, figure, caption)

    def add_panels(self, name: str, caption: str, *panels: figures.Panel) -> None:
        self.add_figure(name, partial(figures.by_material, self.study, *panels), caption)

    def add_table(self, name: str, make: Callable[[], Table], caption: str) -> None:
        for table in self.gather({f"Table {name}": make}):
            self.table(name, table, caption)
            self.markdown.append(f"## {name}\n\n{caption}\n\n{table.as_markdown()}")


def write_study(workspace: Workspace, cases: Sequence[Case]) -> Path:
    page = StudyPage(Study.read(workspace, cases), workspace.folder)
    for add_section in (_lead, _bed, _compaction, _unloading, _network, _laws, _numerics):
        add_section(page)
    tables.every_tablet(page.study).write_csv(page.folder / "tablets.csv")
    (page.folder / "tables.md").write_text("\n".join(page.markdown), encoding="utf-8")
    return page.write()


def _lead(page: StudyPage) -> None:
    material = page.study.materials[0]
    count = material.first.case.bed.count
    page.paragraph(
        "The study of M. Gonzalez, “Generalized loading-unloading contact laws for elasto-plastic "
        "spheres with bonding strength”, J. Mech. Phys. Solids 122 (2019), repeated with "
        f"{count:,} spheres. Beds of each material: {len(material.beds)}. Unloading points: "
        f"{len(material.first.branches)}. The reference is an independent solution of the paper's "
        "equations on another bed. A ± is the standard deviation over beds. Figures of a single "
        "bed show the first, and tablets.csv holds every tablet."
    )
    if count != PAPER_COUNT:
        page.note(
            f"The paper and the reference have {PAPER_COUNT:,} spheres. Walls matter more in a "
            "smaller bed, so expect differences."
        )


def _bed(page: StudyPage) -> None:
    material = page.study.materials[0]
    page.section("The bed")
    caption = f"{material.title}, with a quarter cut away."
    page.add_figure("beds", partial(figures.beds, material.first), caption)
    caption = "One particle from the middle of that bed, less the caps that its contacts flatten."
    page.add_figure("particle", partial(figures.one_particle, material.first), caption)


def _compaction(page: StudyPage) -> None:
    page.section("Compaction")
    caption = f"{law_caption(laws.COORDINATION)} The paper gives no Z0 to draw its fit with."
    page.add_panels("coordination", caption, figures.coordination)
    caption = (
        "One loading and its branches. The force in ejection is the die's normal force times a "
        "friction coefficient of 1."
    )
    page.add_panels("pressure", caption, figures.pressure_cycles, figures.punch_force)
    caption = law_caption(laws.PUNCH_PRESSURE)
    page.add_panels("peak_pressure", caption, comparison("punch_MPa"), comparison("die_MPa"))


def _unloading(page: StudyPage) -> None:
    page.section("Unloading and ejection")
    page.add_panels(
        "recovery",
        f"{law_caption(laws.RECOVERY)} In height it is ε / (1 − ε).",
        *map(comparison, ("recovery_percent", "height_recovery_percent")),
    )
    page.add_panels(
        "residual",
        f"{law_caption(laws.RESIDUAL_PRESSURE)} Ejection has a friction coefficient of 1.",
        *map(comparison, ("residual_die_MPa", "ejection_MPa")),
    )
    page.add_panels(
        "bonding",
        law_caption(laws.BONDING_SURFACE),
        *(figures.bonding_history, comparison("Ab_unloaded", "rho_min")),
    )
    page.add_panels(
        "elasticity",
        law_caption(laws.YOUNGS_MODULUS, laws.POISSONS_RATIO),
        *(comparison(key, "rho_min") for key in ("E_tablet_MPa", "nu_tablet")),
    )
    caption = "Process and property: the tablet's stiffness against what the press must supply."
    page.add_figure("process", partial(figures.process_chart, page.study), caption)


def _network(page: StudyPage) -> None:
    page.section("Contact forces and fabric")
    first = page.study.materials[0]
    caption = (
        f"{first.title}, in a slice through the axis of its densest bed: compression in blue, "
        "tension in orange, and width in proportion to force."
    )
    page.add_figure("force_network", partial(figures.force_network, first), caption)
    for material in page.study.materials:
        number, title = material.number, material.title
        caption = f"{title}: normal forces between particles, compression positive."
        page.add_figure(f"forces{number}", partial(figures.force_histograms, material), caption)
        caption = (
            f"{title}: our bins (dots) and expansions (solid), and any of the paper's (dashed)."
        )
        page.add_figure(f"fabric{number}", partial(figures.fabric, material), caption)
        caption = f"{title}: coefficients of 1 + c2 P2 + c4 P4 + c6 P6 + c8 P8 in cos θ."
        page.add_table(f"fabric{number}", partial(tables.fabric, material), caption)


def _laws(page: StudyPage) -> None:
    page.section("Fitted laws and values")
    for material in page.study.materials:
        number, title = material.number, material.title
        caption = (
            f"{title}: the parameters of the laws. The standard error is that of one bed's fit. A "
            "dash marks what a source does not give, or the chosen points cannot settle."
        )
        page.add_table(f"laws{number}", partial(tables.fitted_laws, material), caption)
        caption = f"{title}: measured values, beside those of the paper's fitted laws."
        page.add_table(f"values{number}", partial(tables.measured_values, material), caption)


def _numerics(page: StudyPage) -> None:
    page.section("Load step and tolerance")
    title = page.study.materials[0].title
    for name, make, caption in (
        ("varied_values", tables.varied_values, "the change in each value"),
        ("varied_laws", tables.varied_laws, "the laws, fitted to the varied points alone"),
        ("varied_fabric", tables.varied_fabric, "the largest change in any fabric coefficient"),
    ):
        page.add_table(name, partial(make, page.study), f"{title}, first bed: {caption}.")
