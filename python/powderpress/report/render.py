"""Ray-casts spheres that are cut by planes, in parallel projection, seen from (+x, -y) above."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from powderpress.run import Array

_AZIMUTH, _ELEVATION = np.radians([-55.0, 24.0])
_TOWARDS_VIEWER = np.cos(_ELEVATION) * np.array(
    [np.cos(_AZIMUTH), np.sin(_AZIMUTH), np.tan(_ELEVATION)]
)
_RIGHT = np.array([-np.sin(_AZIMUTH), np.cos(_AZIMUTH), 0])
_VIEW = np.array([_RIGHT, np.cross(_TOWARDS_VIEWER, _RIGHT), _TOWARDS_VIEWER])
_LIGHT = np.array([-0.35, 0.6, 0.72])  # in the viewer's axes
_AMBIENT = 0.35
_SAMPLES = 2  # rays along each side of a pixel


@dataclass(frozen=True)
class FacetedSphere:
    centre: Array
    radius: float
    planes: Array  # a row for each flat: its outward normal, and its distance from the centre
    colour: Array


def render(spheres: Sequence[FacetedSphere], pixels: int) -> Array:
    """An RGB image on white, with `pixels` along its longer side."""
    centres = np.array([sphere.centre for sphere in spheres]) @ _VIEW.T
    radii = np.array([sphere.radius for sphere in spheres])
    low, high = (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)
    scale = _SAMPLES * (pixels - 1) / (high - low)[:2].max()
    width, height = ((high - low)[:2] * scale / _SAMPLES).astype(int) + 1
    image = np.ones((_SAMPLES * height, _SAMPLES * width, 3))
    depth = np.full(image.shape[:2], -np.inf)
    for i in np.argsort(-centres[:, 2]):  # from the front, so that hidden spheres cost little
        _paint(image, depth, spheres[i], (centres[i] - low) * scale, scale)
    return np.asarray(image.reshape(height, _SAMPLES, width, _SAMPLES, 3).mean(axis=(1, 3))[::-1])


def _paint(image: Array, depth: Array, sphere: FacetedSphere, centre: Array, scale: float) -> None:
    radius = sphere.radius * scale
    left, bottom = np.maximum(centre[:2] - radius, 0).astype(int)
    patch = depth[bottom : int(centre[1] + radius) + 1, left : int(centre[0] + radius) + 1]
    rows, columns = np.nonzero(patch < centre[2] + radius)
    x, y = columns + left + 0.5 - centre[0], rows + bottom + 0.5 - centre[1]
    within = x**2 + y**2 < radius**2
    if not within.any():
        return
    rows, columns = rows[within] + bottom, columns[within] + left
    planes = np.column_stack([sphere.planes[:, :3] @ _VIEW.T, sphere.planes[:, 3] * scale])
    entry, normal = _first_hit(x[within], y[within], radius, planes)
    seen = entry + centre[2] > depth[rows, columns]
    depth[rows[seen], columns[seen]] = entry[seen] + centre[2]
    light = _AMBIENT + (1 - _AMBIENT) * np.maximum(normal[seen] @ _LIGHT, 0)
    image[rows[seen], columns[seen]] = np.minimum(1.1 * light[:, None] * sphere.colour, 1)


def _first_hit(x: Array, y: Array, radius: float, planes: Array) -> tuple[Array, Array]:
    """Where rays along -z enter the solid, or -inf, and its normal there."""
    entry = np.sqrt(radius**2 - x**2 - y**2)
    leaving = -entry
    normal = np.column_stack([x, y, entry]) / radius
    for nx, ny, nz, distance in planes:
        crossing = (distance - nx * x - ny * y) / (nz or 1e-12)
        if nz < 0:
            leaving = np.maximum(leaving, crossing)
        else:
            normal[crossing < entry] = nx, ny, nz
            entry = np.minimum(entry, crossing)
    return np.where(entry > leaving, entry, -np.inf), normal
