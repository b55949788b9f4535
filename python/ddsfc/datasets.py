"""Synthetic data like the paper's, for trying the methods. The same arguments give the same data."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._base import arguments, arrays, memory
from ._model.data import Points

__all__ = ["disks", "gaussian_ensemble", "particles", "spheres", "tangle"]

_Field = NDArray[np.float32]


def __dir__() -> list[str]:
    return __all__


def disks(size: int = 64, *, count: int = 5, seed: int = 0) -> _Field:
    """An image of separate disks on a background of zeros. Each rises to its own peak, from 1 down to 0.5.

    Args:
        size: The cells along each side.
        count: The number of disks. A single disk lies in the middle.
        seed: Chooses their places and radii.

    Returns:
        A float32 array of shape (size, size).

    Example:
        >>> import ddsfc
        >>> ddsfc.datasets.disks(16, count=2).shape
        (16, 16)
    """
    return _balls(2, size, count, seed)


def spheres(size: int = 32, *, count: int = 5, seed: int = 0) -> _Field:
    """A volume of separate spheres on a background of zeros. Each rises to its own peak, from 1 down to 0.5.

    Args:
        size: The cells along each side.
        count: The number of spheres. A single sphere lies in the middle.
        seed: Chooses their places and radii.

    Returns:
        A float32 array of shape (size, size, size).

    Example:
        >>> import ddsfc
        >>> ddsfc.datasets.spheres(16, count=2).shape
        (16, 16, 16)
    """
    return _balls(3, size, count, seed)


def tangle(size: int = 32) -> _Field:
    """The tangle function, `x**4 - 5 * x**2` summed over the three axes plus 11.8, on a cube from -3 to 3.

    Args:
        size: The cells along each side.

    Returns:
        A float32 array of shape (size, size, size), with a hollow near each of its eight corners.

    Example:
        >>> import ddsfc
        >>> volume = ddsfc.datasets.tangle(7)
        >>> volume.shape, round(float(volume[3, 3, 3]), 1)
        ((7, 7, 7), 11.8)
    """
    _require_grid(size, 3)
    x = np.linspace(-3, 3, size)
    term = (x**4 - 5 * x**2).astype(np.float32)
    return term[:, None, None] + term[:, None] + term + np.float32(11.8)


def gaussian_ensemble(
    mean: ArrayLike | None = None, *, members: int = 20, noise: float = 0.05, seed: int = 0
) -> _Field:
    """An ensemble of noisy copies of one field, in which each cell is drawn from a Gaussian.

    The standard deviation is `noise` times the range of `mean` at its highest cells, and falls to a fifth
    of that at its lowest. Each member has from half to one and a half times this uncertainty.

    Args:
        mean: The field, of any shape. By default it is `spheres()`.
        members: The number of copies.
        noise: The standard deviation at the highest cells, as a share of the range.
        seed: Chooses the noise.

    Returns:
        A float32 array of shape (members, *mean.shape).

    Example:
        >>> import ddsfc
        >>> ddsfc.datasets.gaussian_ensemble(ddsfc.datasets.disks(16), members=5).shape
        (5, 16, 16)
    """
    _require_count("members", members)
    if not 0 <= noise < np.inf:
        raise ValueError(f"noise must be finite and at least 0, got {noise!r}")
    given = arrays.real_array(spheres() if mean is None else mean, "mean")
    centre = np.ma.filled(given.astype(np.float32), np.nan)
    known = centre[np.isfinite(centre)]
    if known.size == 0:
        raise ValueError(f"mean, of shape {centre.shape}, has no finite value")
    memory.require_memory(4 * (int(members) + 3) * centre.size, f"an ensemble of {members} members")
    spread = float(np.ptp(known)) or 1.0
    deviation = noise * (0.2 * spread + 0.8 * np.nan_to_num(centre - known.min(), posinf=0, neginf=0))
    rng = np.random.default_rng(seed)
    ensemble = rng.standard_normal((members, *centre.shape), dtype=np.float32)
    ensemble *= rng.uniform(0.5, 1.5, members).reshape(-1, *[1] * centre.ndim)
    ensemble *= deviation
    ensemble += centre
    return ensemble


def particles(count: int = 4000, *, ndim: int = 3, seed: int = 0) -> Points:
    """Particles shaped like a breaking dam, with `density`, `pressure` and `speed`. It is no simulation.

    They lie in the unit square or cube, with height along y.

    Args:
        count: The number of particles.
        ndim: 2 or 3.
        seed: Chooses their places, and the noise in their attributes.

    Returns:
        `Points` with positions of shape (count, ndim), and three attributes of shape (count,).

    Example:
        >>> import ddsfc
        >>> points = ddsfc.datasets.particles(100)
        >>> points.positions.shape, list(points.attributes)
        ((100, 3), ['density', 'pressure', 'speed'])
    """
    _require_count("count", count)
    if ndim not in (2, 3):
        raise ValueError(f"ndim must be 2 or 3, got {ndim!r}")
    memory.require_memory(120 * int(count), f"{count} particles")
    rng = np.random.default_rng(seed)
    stations = np.linspace(0, 1, 512)
    surface = 0.08 + 0.6 / (1 + np.exp(14 * (stations - 0.3))) + 0.35 * np.exp(-(((stations - 1) / 0.1) ** 2))
    x = np.interp(rng.random(count), (surface.cumsum() - surface[0]) / surface[1:].sum(), stations)
    height = np.interp(x, stations, surface)
    y = height * rng.random(count)
    speed = np.abs(3 * np.sin(np.pi * x**1.5) * (0.5 + 0.5 * y / height) + rng.normal(0, 0.05, count))
    impact = np.exp(-((x - 1) ** 2 + y**2) / 0.03)
    pressure = 9810 * (height - y + impact) + rng.normal(0, 60, count)
    density = 1000 + pressure / 400 + rng.normal(0, 0.3, count)
    positions = np.stack([x, y, 0.5 * rng.random(count)][:ndim], axis=1)
    return Points(positions, {"density": density, "pressure": pressure, "speed": speed})


def _require_count(name: str, value: object) -> None:
    if arguments.integer(value, name) < 1:
        raise ValueError(f"{name} must be at least 1, got {value}")


def _require_grid(size: int, ndim: int) -> None:
    _require_count("size", size)
    memory.require_memory(16 * int(size) ** ndim, f"a grid of {size} cells a side")


def _balls(ndim: int, size: int, count: int, seed: int) -> _Field:
    _require_grid(size, ndim)
    _require_count("count", count)
    field = np.zeros((size,) * ndim, np.float32)
    cells = (np.arange(size) + 0.5) / size
    balls = _place_balls(ndim, count, np.random.default_rng(seed))
    for (centre, radius), peak in zip(balls, np.linspace(1, 0.5, count), strict=True):
        box = np.ix_(*(np.flatnonzero(np.abs(cells - middle) < radius) for middle in centre))
        squared = sum((cells[indices] - middle) ** 2 for indices, middle in zip(box, centre, strict=True))
        field[box] += peak * np.maximum(1 - squared / radius**2, 0)
    return field


def _place_balls(ndim: int, count: int, rng: np.random.Generator) -> list[tuple[NDArray[np.float64], float]]:
    """The centres and radii of balls in the unit cube that do not touch.

    Each ball tries 32 random places. If none is free, the remaining balls shrink a little.
    """
    if count == 1:
        return [(np.full(ndim, 0.5), 0.4)]
    centres, radii = np.empty((count, ndim)), np.empty(count)
    placed, typical = 0, 0.3 / count ** (1 / ndim)
    while placed < count:
        radius = typical * rng.uniform(0.8, 1.2)
        candidates = rng.uniform(radius, 1 - radius, (32, ndim))
        distances = np.linalg.norm(candidates[:, None] - centres[:placed], axis=2)
        free = np.flatnonzero((distances > 1.2 * (radius + radii[:placed])).all(axis=1))
        if len(free):
            centres[placed], radii[placed] = candidates[free[0]], radius
            placed += 1
        else:
            typical *= 0.98
    return list(zip(centres, radii.tolist(), strict=True))
