"""The contact law as Gonzalez (2019) states it, and the cell of docs/pores.md, for tests."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar

RADIUS = 220e-6


@dataclass(frozen=True)
class Material:
    E: float = 5e9
    nu: float = 0.25
    kappa: float = 150e6
    m: float = 2.0
    KIc: float = 1.26e6
    mu: float = 0.0

    def __str__(self) -> str:
        """As pair_coeff takes it."""
        return " ".join(f"{keyword} {value}" for keyword, value in vars(self).items())

    def but(self, **changes: float) -> "Material":
        return replace(self, **changes)


MATERIAL_1 = Material()
MATERIAL_2 = Material(E=30e9, kappa=900e6, KIc=6.19e6)


class Law:
    """The contact of two spheres of one hardening exponent, or of one with a rigid flat."""

    def __init__(self, *bodies: tuple[Material, float], toughness: float, xi: float = 0.01):
        materials = [material for material, _ in bodies]
        self.m = m = materials[0].m
        self.radius = 1 / sum(1 / radius for _, radius in bodies)
        self.modulus = 1 / sum((1 - body.nu**2) / body.E for body in materials)
        self.shear_modulus = 1 / sum(2 * (2 - b.nu) * (1 + b.nu) / b.E for b in materials)
        softest = min(body.kappa for body in materials)
        kappa = softest * sum((softest / body.kappa) ** m for body in materials) ** (-1 / m)
        self.n_p = 3 * np.pi * kappa * (6 * self.radius) ** (-1 / m)
        self.toughness = toughness
        self.xi = xi

    def flat(self, overlap):
        return np.sqrt(2 * 1.43 * np.exp(-0.97 / self.m) * self.radius * overlap)

    def loading(self, overlap):
        return self.n_p * self.flat(overlap) ** (2 + 1 / self.m)

    def overlap_under(self, force):
        return brentq(lambda overlap: self.loading(overlap) - force, 0, self.radius, xtol=1e-20)

    def release(self, peak):
        """How far below its peak the overlap is when the surfaces part."""
        return 3 * self.n_p * self.flat(peak) ** (1 + 1 / self.m) / (4 * self.modulus)

    def unloading(self, peak, overlap, bonded=True):
        s = np.clip((peak - overlap) / self.release(peak), 0, 1)
        alpha = np.sqrt(1 - s**2)
        elastic = 2 / np.pi * self.loading(peak) * (np.arccos(s) - s * alpha)
        bond = 2 * self.toughness * np.sqrt(np.pi * (alpha * self.flat(peak)) ** 3)
        return elastic - bonded * bond * (1 + self.xi) ** 2 * (1 - alpha) / (1 + self.xi - alpha)

    def shear_limit(self, mu, force, a, a_p, a_b):
        """This project's own rule: Coulomb's, or what an intact bond holds if that is more."""
        pressed = self.n_p * a_p ** (1 / self.m) * a**2
        bond = 2 * self.toughness * np.sqrt(np.pi * a**3) * (a_b > 0)
        return mu * np.maximum(force, np.minimum(pressed, bond))


def between_spheres(material: Material = MATERIAL_1, xi: float = 0.01) -> Law:
    return Law((material, RADIUS), (material, RADIUS), toughness=material.KIc, xi=xi)


def against_wall(material: Material = MATERIAL_1, toughness: float = 0) -> Law:
    return Law((material, RADIUS), toughness=toughness)


PAIR = between_spheres()
WALL = against_wall()


@dataclass(frozen=True)
class Cell:
    """A fresh cell among planes at the given heights. The defaults are those of Material 1."""

    porosity: float = 0
    onset: float = 0.8
    strength: float = 30e6
    bulk: float = 5e9 / 1.5
    fill: float = 0.96

    @property
    def solid_radius(self):
        return RADIUS * (1 - self.porosity) ** (1 / 3)

    @property
    def solid_volume(self):
        return 4 / 3 * np.pi * self.solid_radius**3

    def volume_within(self, radius, heights):
        """Over that of the solid."""
        before = np.maximum(heights, 0)  # past the centre, a cap goes on as a cylinder
        caps = np.maximum(radius - before, 0) ** 2 * (2 * radius + before) * np.pi / 3
        caps += np.pi * radius**2 * (before - heights)
        return (4 / 3 * np.pi * radius**3 - caps.sum()) / (self.fill * self.solid_volume)

    def radius(self, heights):
        def shortfall(ratio):
            return -self.volume_within(ratio * self.solid_radius, heights)

        best = minimize_scalar(shortfall, bounds=(0.9, 1.3), options={"xatol": 1e-12}).x
        return min(best, 1.3, key=shortfall) * self.solid_radius

    def pressure(self, heights):
        volume = self.volume_within(self.radius(heights), heights)

        def excess(p):
            voids = (1 / self.onset - 1) * np.exp(-np.sqrt(p / self.strength))
            return 1 + voids - p / self.bulk - volume

        return brentq(excess, 0, self.bulk) if excess(0) > 0 else 0

    def porosity_of(self, heights):
        volume = self.volume_within(self.radius(heights), heights)
        return 1 - 1 / (volume + self.pressure(heights) / self.bulk)

    def push(self, heights, height):
        """On the plane at one of those heights."""
        area = np.pi * max(self.radius(heights) ** 2 - max(height, 0) ** 2, 0)
        return self.pressure(heights) * area / self.fill
