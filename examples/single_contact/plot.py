"""Draws the tables that `powderpress-contact tables FOLDER` wrote, as PNG files beside them."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Curve = dict[str, NDArray[np.float64]]
Curves = dict[str, Curve]

CHI = "Bonding over elastic energy, χ"
OVERLAP = r"$\gamma\,/\,\gamma_\mathrm{max}$"
FORCE = r"$P\,/\,P_\mathrm{max}$"
RADIUS = r"$a\,/\,a_\mathrm{max}$"


def read_curves(path: Path) -> Curves:
    """The columns of a table, split by the value in its first column."""
    rows = defaultdict(list)
    with path.open(newline="") as file:
        header, *lines = csv.reader(file)
    for name, *values in lines:
        rows[name].append([float(value) for value in values])
    return {
        name: dict(zip(header[1:], np.array(values).T, strict=True))
        for name, values in rows.items()
    }


def panels(rows: int, columns: int, height: float = 3.2) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(8 if columns < 3 else 10, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(rows * columns)]
    for panel in axes:
        panel.grid(alpha=0.25)
    return figure, axes


def draw_scaled(panel: Axes, curve: Curve, column: str, scale: Curve, label: str) -> None:
    """A column against the overlap, both over their largest values in `scale`."""
    overlap = curve["overlap"] / scale["overlap"].max()
    panel.plot(overlap, curve[column] / scale[column].max(), label=label, linewidth=1.2)
    panel.set(xlabel=OVERLAP, ylabel=FORCE if column == "force" else RADIUS)


def similarity(curves: Curves) -> Figure:
    figure, (radius, force, bonded, flattened) = panels(2, 2)
    for name in ("small", "large"):
        curve = curves[name]
        strain = curve["overlap"] / curve["R"]
        label = f"R = {curve['R'][0] * 1e3:g} mm"
        radius.plot(1e3 * strain, curve["contact_radius"] / curve["R"], label=label)
        force.plot(1e3 * strain, curve["force"] / curve["R"] ** 2 / 1e6)
    radius.set(title="(a) No bond: radius", xlabel="1000 γ / R", ylabel="a / R")
    radius.legend()
    force.set(title="(b) No bond: force", xlabel="1000 γ / R", ylabel="P / R², MPa")
    bonded.plot(curves["bonded"]["overlap"] * 1e9, curves["bonded"]["force"] * 1e3)
    bonded.set(title="(c) Bonded, ξ = 0", xlabel="γ, nm", ylabel="P, mN")
    curve = curves["flattened"]
    flattened.plot(curve["overlap"] / curve["R"], curve["force"])
    flattened.set(title="(d) Large deformation", xlabel="γ / R", ylabel="P, N")
    return figure


def cycles(curves: Curves) -> Figure:
    figure, (force, radius) = panels(1, 2)
    pair = curves["pair"]
    force.plot(pair["overlap"] * 1e6, pair["force"])
    force.set(xlabel="Overlap γ, µm", ylabel="Force P, N")
    radius.plot(pair["overlap"] * 1e6, pair["contact_radius"] * 1e6)
    radius.set(xlabel="Overlap γ, µm", ylabel="Contact radius a, µm")
    return figure


def du_sphere(curves: Curves) -> Figure:
    figure, (force, radius) = panels(1, 2)
    for xi, curve in curves.items():
        draw_scaled(force, curve, "force", curve, f"ξ = {xi}")
        draw_scaled(radius, curve, "contact_radius", curve, f"ξ = {xi}")
    force.legend()
    radius.legend(title="The same for any ξ")
    return figure


def sensitivity(curves: Curves) -> Figure:
    symbols = {"E": "E", "R": "R", "gamma": "γ", "kappa": "κ", "m": "m", "KIc": "$K_{Ic}$"}
    figure, axes = panels(4, 3, height=2.2)
    reference = curves["reference"]
    for k, (parameter, symbol) in enumerate(symbols.items()):
        changed = {
            f"{symbol} {float(name.split()[1]):+g} %": curve
            for name, curve in curves.items()
            if name.split()[0] == parameter
        }
        force, radius = axes[k + k // 3 * 3], axes[k + k // 3 * 3 + 3]
        for label, curve in {"Reference": reference, **changed}.items():
            draw_scaled(force, curve, "force", reference, label)
            draw_scaled(radius, curve, "contact_radius", reference, label)
        force.legend(fontsize="small")
    return figure


def pull_off(curves: Curves) -> Figure:
    figure, axes = panels(2, 2)
    labels = {
        "force": r"Pull-off force over $P_\mathrm{max}$",
        "radius": r"Pull-off radius over $a_P$",
        "force_error": "Relative error in force",
        "radius_error": "Relative error in radius",
    }
    for panel, (column, label) in zip(axes, labels.items(), strict=True):
        for xi, curve in curves.items():
            panel.semilogx(curve["chi"], curve[column], label=f"ξ = {xi}", linewidth=1.2)
        panel.set(xlabel=CHI, ylabel=label)
    axes[0].set_yscale("log")
    axes[0].legend()
    return figure


def best_xi(curves: Curves) -> Figure:
    figure, (panel,) = panels(1, 1, height=3.6)
    for k, (error, curve) in enumerate(curves.items()):
        chi, colour, bound = curve["chi"], f"C{k}", f"{100 * float(error):g} %"
        panel.loglog(chi, curve["best"], colour, linewidth=3, label=f"Both within {bound}")
        panel.loglog(chi, curve["for_radius"], colour, linewidth=0.8, label="Radius alone")
        panel.loglog(chi, curve["for_force"], colour + "--", linewidth=0.8, label="Force alone")
    panel.set(xlabel=CHI, ylabel="Largest ξ")
    figure.legend(loc="outside right upper")
    return figure


def cohesive_zone(curves: Curves) -> Figure:
    figure, (force, traction) = panels(1, 2)
    for xi, curve in curves.items():
        force.plot(curve["separation"], curve["force"], label=f"ξ = {xi}")
        traction.plot(curve["separation"], curve["traction"])
    force.set(xlabel=r"Separation $\hat\gamma$", ylabel=r"Separation force $\hat P$")
    traction.set(xlabel=r"Separation $\hat\gamma$", ylabel="Traction over its mean")
    force.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for draw in (similarity, cycles, du_sphere, sensitivity, pull_off, best_xi, cohesive_zone):
        table = folder / f"{draw.__name__}.csv"
        if not table.is_file():
            parser.error(f"{table} is missing")
        draw(read_curves(table)).savefig(table.with_suffix(".png"), dpi=100)
        print(table.with_suffix(".png"))


if __name__ == "__main__":
    main()
