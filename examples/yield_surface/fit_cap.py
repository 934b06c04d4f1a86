"""Fits a Drucker-Prager cap to the probes of in.yield_surface, at each density."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

Array = NDArray[np.float64]
Rows = NDArray[np.void]  # of probes.csv, with its columns by name

OFFSET = 0.002  # the plastic strain along z that counts as yield
COLUMNS = "density,d_MPa,beta_deg,R,pa_MPa,pb_MPa,E_MPa,nu,misfit_MPa"


@dataclass(frozen=True)
class Cap:
    """The line q = d + p tan(beta), and from p_a to p_b the ellipse that meets it."""

    cohesion: float
    slope: float
    eccentricity: float
    end: float

    @property
    def start(self) -> float:
        return (self.end - self.eccentricity * self.cohesion) / (1 + self.eccentricity * self.slope)

    def shear_at(self, p: Array) -> Array:
        width = self.end - self.start
        ellipse = np.sqrt(np.maximum(width**2 - (p - self.start) ** 2, 0)) / self.eccentricity
        return np.where(p < self.start, self.cohesion + self.slope * p, ellipse)

    def outline(self) -> tuple[Array, Array]:
        tip = -self.cohesion / max(self.slope, self.cohesion / self.end)
        p = tip + (self.end - tip) * np.sin(np.linspace(0, np.pi / 2, 1000))
        return p, self.shear_at(p)

    def distances(self, points: Array) -> Array:
        """Of rows of p and q from the surface."""
        along, shear = self.outline()
        return np.asarray(np.hypot(points[:, :1] - along, points[:, 1:] - shear).min(axis=1))


def strains_and_shear(probe: Rows) -> tuple[Array, Array, Array]:
    """Axial and lateral shortening since the first row, and axial less lateral stress."""
    lateral = np.sqrt(probe["x"] * probe["y"])
    shear = probe["pzz"] - (probe["pxx"] + probe["pyy"]) / 2
    return np.log(probe["z"][0] / probe["z"]), np.log(lateral[0] / lateral), shear / 1e6


def elasticity(probe: Rows) -> tuple[float, float]:
    """Young's modulus and Poisson's ratio over the first step."""
    axial, lateral, q = strains_and_shear(probe)
    return float((q[1] - q[0]) / axial[1]), float(-lateral[1] / axial[1])


def yield_point(probe: Rows) -> tuple[float, float]:
    """p and q at the highest load before the curve falls behind its elastic line by the offset."""
    axial, _, shear = strains_and_shear(probe)
    sense = np.sign(axial[-1])
    plastic = np.maximum.accumulate(sense * (axial - (shear - shear[0]) / elasticity(probe)[0]))
    if plastic[-1] < OFFSET:
        raise SystemExit("a probe ended before it had yielded; strain it further")
    q = float(np.interp(OFFSET, plastic, np.maximum.accumulate(sense * shear)))
    return float(probe["pxx"][-1] / 1e6 + sense * q / 3), q


def fit(pulled: Array, pushed: Array, end: float) -> Cap:
    """From rows of p and q. The cap ends at the pressure that the sample was pressed with."""
    slope, cohesion = map(float, np.polyfit(pulled[:, 0], pulled[:, 1], 1))

    def misfit(eccentricity: float) -> float:
        return float(np.sum(Cap(cohesion, slope, eccentricity, end).distances(pushed) ** 2))

    return Cap(cohesion, slope, minimize_scalar(misfit, bounds=(0.05, end / cohesion)).x, end)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("output"))
    folder = parser.parse_args().folder
    rows = np.genfromtxt(folder / "probes.csv", delimiter=",", names=True)
    figure = Figure(layout="constrained")
    axes = figure.add_subplot(xlabel="Mean pressure p (MPa)", ylabel="Shear stress q (MPa)")
    lines = [COLUMNS]
    for pressure in np.unique(rows["pressed"]):
        level = rows[rows["pressed"] == pressure]
        kinds = np.unique(level["probe"])  # the lateral pressure's share; negative if pushed
        probes = [level[level["probe"] == kind] for kind in kinds]
        points = np.array([yield_point(probe) for probe in probes])
        cap = fit(points[kinds > 0], points[kinds < 0], pressure / 1e6)
        unconfined = probes[np.count_nonzero(kinds < 0) - 1]
        density = unconfined["density"][0]
        values = [density, cap.cohesion, np.degrees(np.arctan(cap.slope)), cap.eccentricity]
        values += [cap.start, cap.end, *elasticity(unconfined)]
        values.append(np.sqrt(np.mean(cap.distances(points) ** 2)))
        lines.append(",".join(f"{value:.4g}" for value in values))
        (curve,) = axes.plot(*cap.outline(), label=f"Density {density:.3f}")
        axes.plot(*points.T, "o", color=curve.get_color())
    axes.legend()
    figure.savefig(folder / "yield_surface.png", dpi=150)
    (folder / "cap.csv").write_text("\n".join([*lines, ""]), encoding="utf-8")
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
