"""What the page of one run, and that of a series, is made of."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from powderpress.analysis.cycle import Cycle
from powderpress.errors import Missing, UserError
from powderpress.page import Page
from powderpress.report import (
    compaction,
    damage,
    lead,
    maps,
    microstructure,
    overview,
    series,
    tablet,
)
from powderpress.report.compaction import Windows
from powderpress.run import Run, is_run_folder

__all__ = ["Windows", "write_report"]


def write_report(folders: Sequence[Path], out: Path, windows: Windows) -> Page:
    cycles = [Cycle(Run.read(folder)) for folder in _run_folders(folders)]
    page = _run_page(cycles[0], out, windows) if len(cycles) == 1 else _series_page(cycles, out)
    page.write()
    return page


def _run_folders(folders: Sequence[Path]) -> list[Path]:
    """A folder that is no run stands for the runs in it, if it has any."""
    found: dict[Path, Path] = {}
    for folder in folders:
        if not folder.is_dir():
            raise UserError(f"{folder} is not a folder")
        inner = [] if is_run_folder(folder) else sorted(filter(is_run_folder, folder.iterdir()))
        found |= {each.resolve(): each for each in inner or [folder]}
    return list(found.values())


def _run_page(cycle: Cycle, out: Path, windows: Windows) -> Page:
    page = Page(lead.title_of(cycle), out)
    damage.caution(page, cycle)
    lead.lead(page, cycle)
    overview.cautions(page, cycle)

    page.section("Compaction")
    page.attempt("Pressure against density", compaction.pressure, cycle)
    page.attempt("Force against displacement", compaction.force_and_work, cycle)
    page.attempt("Heckel and Kawakita fits", compaction.heckel_and_kawakita, cycle, windows)
    page.attempt("Coordination and pressure laws", compaction.power_laws, cycle)

    page.section("Tablet")
    page.attempt("Springback", tablet.springback, cycle)
    page.attempt("Maps of density and stress", maps.maps, cycle)
    page.attempt("Maps of shear and damage", damage.maps, cycle)
    page.attempt("Ejection curve", tablet.ejection_curve, cycle)

    page.section("Strength")
    is_pulled = cycle.run.steps.has("tensile_stress")
    if is_pulled:
        page.attempt("Tensile test", tablet.tensile_test, cycle)
    is_crushed = "diametral" in cycle.run.steps.stages or not is_pulled
    if is_crushed and page.attempt("Diametral test", tablet.diametral_test, cycle):
        page.attempt("Broken bonds", tablet.crack, cycle)

    page.section("Microstructure")
    page.attempt("Pictures of the bed", microstructure.pictures, cycle)
    page.attempt("Contacts and bonds", microstructure.contacts_and_bonds, cycle)
    page.attempt("Contact forces", microstructure.contact_forces, cycle)
    page.attempt("Contacts by type", microstructure.contacts_by_type, cycle)
    page.attempt("Fabric", microstructure.fabric, cycle)

    page.section("All measures")
    page.attempt("Summary", overview.summary, cycle)

    page.section("Simulation")
    overview.materials(page, cycle.run)
    page.attempt("Convergence", overview.convergence, cycle.run)
    return page


def _series_page(cycles: Sequence[Cycle], out: Path) -> Page:
    tablets = series.Series.of(cycles)
    page = Page(f"Series of {len(cycles)} runs", out)
    for cycle in tablets.cycles:
        damage.caution(page, cycle, f"{cycle.run.name}: ")
        overview.cautions(page, cycle, f"{cycle.run.name}: ")
    with suppress(Missing):
        lead.caution_on_density(page, max(cycles, key=lambda c: c.at_peak("relative_density")))

    page.section("Tablets")
    series.summary(page, tablets)
    page.attempt("Pressure against density", series.pressure, tablets)

    page.section("Formulation")
    page.attempt("Compressibility", series.compressibility, tablets)
    page.attempt("Tabletability and compactibility", series.strength, tablets)

    page.section("Unloading and ejection")
    page.attempt("Laws of unloading", series.unloading_laws, tablets)
    return page
