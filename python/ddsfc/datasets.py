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
    """An image of `count` separate disks on zeros. Each rises to its own peak, the highest to 1.

    A single disk lies in the middle.
    """
    return _balls(2, size, count, seed)


def spheres(size: int = 32, *, count: int = 5, seed: int = 0) -> _Field:
    """A cube of `count` separate spheres on zeros. Each rises to its own peak, the highest to 1.

    A single sphere lies in the middle.
    """
    return _balls(3, size, count, seed)


def tangle(size: int = 32) -> _Field:
    """The tangle function, `x**4 - 5 * x**2` summed over the three axes plus 11.8, on a cube from -3 to 3."""
    _require_grid(size, 3)
    x = np.linspace(-3, 3, size)
    term = (x**4 - 5 * x**2).astype(np.float32)
    return term[:, None, None] + term[:, None] + term + np.float32(11.8)


def gaussian_ensemble(
    mean: ArrayLike | None = None, *, members: int = 20, noise: float = 0.05, seed: int = 0
) -> _Field:
    """Members on axis 0, each cell drawn from a Gaussian around `mean`, which is by default `spheres()`.

    The standard deviation is `noise` times the range of `mean` at its highest cells, and falls to a fifth
    of that at its lowest. Each member has from half to one and a half times this uncertainty.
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
    """(centre, radius) of balls in the unit cube that do not touch, by throwing darts."""
    if count == 1:
        return [(np.full(ndim, 0.5), 0.4)]
    centres, radii = np.empty((count, ndim)), np.empty(count)
    placed, typical = 0, 0.3 / count ** (1 / ndim)
    while placed < count:
        radius = typical * rng.uniform(0.8, 1.2)
        darts = rng.uniform(radius, 1 - radius, (32, ndim))
        distances = np.linalg.norm(darts[:, None] - centres[:placed], axis=2)
        free = np.flatnonzero((distances > 1.2 * (radius + radii[:placed])).all(axis=1))
        if len(free):
            centres[placed], radii[placed] = darts[free[0]], radius
            placed += 1
        else:
            typical *= 0.98
    return list(zip(centres, radii.tolist(), strict=True))
