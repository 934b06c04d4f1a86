"""What was simulated, what came of it, and how far to trust it."""

from contextlib import suppress

import numpy as np

from powderpress.analysis.cycle import LET_GO, Cycle
from powderpress.analysis.measures import LABELS, measure
from powderpress.errors import Missing
from powderpress.page import GREY, Cell, Page, Table, new_figure
from powderpress.report.plots import plot_by_stage
from powderpress.run import Run, Steps
from powderpress.units import GPA, MG, MPA


def cautions(page: Page, cycle: Cycle, prefix: str = "") -> None:
    steps = cycle.run.steps
    if len(failed := steps["step"][steps["converged"] == 0]):
        page.note(
            f"{prefix}{len(failed)} load steps did not converge, the first at step {failed[0]:.0f}."
            " Results from there on may be out of equilibrium."
        )
    if cycle.run.description["units"] == "lj":
        page.note(f"{prefix}The run is in lj units, which have no scale: they are read as SI.")
    with suppress(Missing):
        load = cycle.unloaded("upper_pressure") / cycle.peak_pressure
        if not LET_GO / 2 < load < 2 * LET_GO:
            page.note(
                f"{prefix}Unloading ends at {100 * load:.2g} % of the peak pressure. Recovery and "
                f"residual pressure depend on that point, which is {100 * LET_GO:g} % by "
                "convention."
            )


def summary(page: Page, cycle: Cycle) -> None:
    known = {LABELS[key]: value for key, value in measure(cycle).items() if np.isfinite(value)}
    if not known:
        raise Missing("the run has neither a relative density nor a strength")
    caption = "Densities are relative. The ejection force goes with the friction at the die."
    page.table("summary", Table(["Quantity", "Value"], list(known.items())), caption)


def materials(page: Page, run: Run) -> None:
    about = run.description
    page.paragraph(
        f"{about.get('particles')} particles of {about['mass'] / MG:.4g} mg in all, "
        f"ξ = {about.get('xi')}. Run by powderpress {about.get('powderpress')} in LAMMPS "
        f"{about.get('lammps')}; unit style {about['units']}; ranks: {about.get('ranks')}."
    )
    columns = {
        "Type": ("type", 1),
        "E (GPa)": ("E", GPA),
        "ν": ("nu", 1),
        "κ (MPa)": ("kappa", MPA),
        "m": ("m", 1),
        "KIc (MPa √m)": ("KIc", MPA),
        "μ": ("mu", 1),
    }
    if any("porosity" in material for material in about["materials"]):
        columns |= {
            "Porosity": ("porosity", 1),
            "Pore strength (MPa)": ("pore_strength", MPA),
            "Pore onset": ("pore_onset", 1),
            "Bulk modulus (GPa)": ("bulk", GPA),
            "Cell fill": ("cell_fill", 1),
            "Nesting": ("nesting", 1),
        }
    if any("bond_growth" in material for material in about["materials"]):
        columns["Bond growth"] = "bond_growth", 1
    rows = [
        [material.get(key, np.nan) / unit for key, unit in columns.values()]
        for material in about["materials"]
    ]
    page.table("materials", Table(list(columns), rows), "The particles' materials.")


def convergence(page: Page, run: Run) -> None:
    solved = run.steps.having("residual", "tolerance")
    if len(solved) == 0:
        raise Missing("no step was solved by fix quasistatic")
    header = ["Stage", "Load steps", "Not converged", "Split", "Largest residual", "Tolerance"]
    header += ["Iterations", "Hessian products"]
    rows = [[stage, *_effort(solved.stage(stage))] for stage in solved.stage_names()]
    caption = "Convergence by stage. A split step failed whole, and was taken in smaller parts."
    page.table("convergence", Table(header, rows), caption)

    figure, (residual, products) = new_figure(2)
    plot_by_stage(residual, solved, solved["step"], solved["residual"], ".", joined=False)
    residual.plot(solved["step"], solved["tolerance"], "--", color=GREY, label="tolerance")
    residual.set(xlabel="Step", ylabel="Residual")
    if np.any(solved["residual"] > 2 * solved["tolerance"]):
        residual.set_yscale("log")
    plot_by_stage(products, solved, solved["step"], solved["products"], ".", joined=False)
    products.set(xlabel="Step", ylabel="Hessian products")
    figure.legend(*residual.get_legend_handles_labels(), loc="outside upper center", ncols=6)
    page.figure("convergence", figure, "The residual that each step ended on, and its cost.")


def _effort(steps: Steps) -> list[Cell]:
    return [
        len(steps),
        int(np.sum(steps["converged"] == 0)),
        int(np.sum(steps["parts"] > 1)),
        steps["residual"].max(),
        steps["tolerance"].max(),
        steps["iterations"].sum(),
        steps["products"].sum(),
    ]
