"""Particles as dots, and a mesh as its surface, seen along one axis. A mesh on the globe becomes a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.data import Points
from .._model.mesh import Surface
from .._model.sizes import degrees_of
from ._frame import plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 40_000
_MOST_TRIANGLES = 2_000_000
# The boundary of a volume mesh with a smaller share of its items would hide too much.
_LEAST_ON_SURFACE = 0.5
_DARKEST = 0.55  # The brightness of a triangle that is seen edge-on.


def seen_places(points: Points, along: str) -> NDArray[Any]:
    """Where each point is drawn, as (n, 2)."""
    if _is_map(points, along):
        return degrees_of(points.positions)
    return points.positions[:, plane(along, points.positions.shape[1])]


def draw_values(ax: Axes, points: Points, values: Floats, along: str) -> Any:
    """Draw a value for each point, and return the artist, which takes a colour map and its limits."""
    if (surface := _surface(points, values.shape)) is None:
        shown = _far_first(points.positions, some_dots(len(values)), along)
        drawn = _draw_some(ax, points, shown, along, c=values[shown])
    else:
        corners, items = _triangles(surface, along, _is_map(points, along))
        drawn = _draw_triangles(ax, corners, along, array=values[items].ravel())
    _dress_map(ax, points, along)
    return drawn


def draw_colours(
    ax: Axes, points: Points, colours: Floats, in_front: NDArray[np.bool_], along: str
) -> NDArray[np.intp]:
    """Draw each point in its (red, green, blue), and return their indices in the order of drawing.

    Dots that are `in_front` cover the others.
    """
    if (surface := _surface(points, in_front.shape)) is None:
        shown = _far_first(points.positions, some_dots(len(colours)), along)
        shown = shown[np.argsort(in_front[shown], kind="stable")]
        _draw_some(ax, points, shown, along, c=colours[shown])
    else:
        corners, shown = _triangles(surface, along, _is_map(points, along))
        shaded = colours[shown] * _brightness(corners, along)[:, None, None]
        _draw_triangles(ax, corners, along, facecolors=shaded.reshape(-1, 3))
    _dress_map(ax, points, along)
    drawn = shown.ravel()
    # Nothing is hidden on a map, so what is in front counts as drawn last.
    return drawn[np.argsort(in_front[drawn], kind="stable")] if _is_map(points, along) else drawn


def draw_dots(ax: Axes, positions: NDArray[Any], along: str = "z", **style: Any) -> Any:
    """Dots that are about large enough to fill the picture. Later ones cover earlier ones."""
    across, up = plane(along, positions.shape[1])
    width = min(ax.bbox.width, 1.3 * ax.bbox.height) * 72 / ax.figure.dpi
    area = np.clip(0.9 * width**2 / len(positions), 1.5, 60)
    dots = ax.scatter(positions[:, across], positions[:, up], s=area, linewidths=0, rasterized=True, **style)
    _dress(ax, across, up)
    return dots


def some_dots(count: int) -> NDArray[np.intp]:
    """The indices of the points to draw. They are random, since a stride would beat against a lattice."""
    if count <= _MOST_DOTS:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, _MOST_DOTS, replace=False))


def _dress(ax: Axes, across: int, up: int) -> None:
    ax.set(xlabel="xyz"[across], ylabel="xyz"[up], aspect=1)
    ax.locator_params(nbins=5)


def _is_map(points: Points, along: str) -> bool:
    """Whether the points are drawn by longitude and latitude. Along x or y, they are seen as a ball."""
    return along == "z" and points.mesh is not None and points.mesh.on_sphere


def _draw_some(ax: Axes, points: Points, shown: NDArray[np.intp], along: str, **style: Any) -> Any:
    places = points.positions[shown]
    return draw_dots(ax, degrees_of(places) if _is_map(points, along) else places, along, **style)


def _dress_map(ax: Axes, points: Points, along: str) -> None:
    if _is_map(points, along):
        xlim, ylim = np.clip(ax.dataLim.intervalx, -180, 180), ax.dataLim.intervaly
        ax.set(xlabel="longitude (°E)", ylabel="latitude (°N)", xlim=xlim, ylim=ylim)


def _on_map(corners: Floats, items: NDArray[np.intp]) -> tuple[Floats, NDArray[np.intp]]:
    """Triangles of the unit sphere in degrees. One that crosses the date line is drawn on both sides."""
    degrees, middles = degrees_of(corners), degrees_of(corners.mean(axis=1, keepdims=True))[..., 0]
    offsets = (degrees[..., 0] - middles + 180) % 360 - 180
    degrees[..., 0] = middles + np.where(
        abs(degrees[..., 1]) < 90 - 1e-6, offsets, 0
    )  # A pole has no longitude.
    crosses = (abs(degrees[..., 0]) > 180).any(axis=1)
    copies = degrees[crosses] - np.sign(middles[crosses])[..., None] * [360, 0]
    return np.concatenate([degrees, copies]), np.concatenate([items, items[crosses]])


def _far_first(positions: NDArray[Any], rows: NDArray[np.intp], along: str) -> NDArray[np.intp]:
    """These rows of `positions`, from the farthest to the nearest for someone who looks `along` an axis."""
    depth = 3 - sum(plane(along, positions.shape[1]))
    if positions.shape[1] == 2:
        return rows
    order: NDArray[np.intp] = np.argsort(positions[rows, depth] * (-1 if along == "y" else 1), kind="stable")
    return rows[order]


def _surface(points: Points, shape: tuple[int, ...]) -> Surface | None:
    """The surface on which to draw values of this shape, or None if dots show them better."""
    if shape != (count := len(points.positions),):
        raise ValueError(f"shape {shape} is not one value for each of the {count} positions")
    surface = points.mesh.surface() if points.mesh else None
    if surface is None or not 0 < len(surface.triangles) <= _MOST_TRIANGLES:
        return None
    shown = np.unique(surface.triangles if surface.owners is None else surface.owners)
    return surface if len(shown) >= _LEAST_ON_SURFACE * count else None


def _triangles(surface: Surface, along: str, is_map: bool) -> tuple[Floats, NDArray[np.intp]]:
    """The triangles from far to near: their corners as (triangle, corner, axis), and each corner's item."""
    corners = np.asarray(surface.vertices, np.float64)[surface.triangles]
    order = _far_first(corners.mean(axis=1), np.arange(len(corners)), along)
    items = surface.triangles if surface.owners is None else surface.owners[:, None].repeat(3, axis=1)
    return _on_map(corners, items) if is_map else (corners[order], items[order])


def _brightness(corners: Floats, along: str) -> Floats:
    """The shading of each triangle in a light that comes from the viewer."""
    if corners.shape[2] == 2:
        return np.ones(len(corners))
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.linalg.norm(normals, axis=1)
    facing: Floats = np.abs(normals[:, "xyz".index(along)]) / np.where(lengths > 0, lengths, 1)
    return _DARKEST + (1 - _DARKEST) * facing


def _draw_triangles(ax: Axes, corners: Floats, along: str, **colouring: Any) -> Any:
    """Later triangles cover earlier ones. `colouring` has a value or a colour for each of their corners."""
    from matplotlib.collections import TriMesh
    from matplotlib.tri import Triangulation

    across, up = plane(along, corners.shape[2])
    flat = corners[..., [across, up]].reshape(-1, 2)
    mesh = TriMesh(
        Triangulation(flat[:, 0], flat[:, 1], np.arange(len(flat)).reshape(-1, 3)),
        rasterized=True,
        **colouring,
    )
    ax.add_collection(mesh, autolim=False)
    ax.update_datalim([flat.min(axis=0), flat.max(axis=0)])
    ax.autoscale_view()
    _dress(ax, across, up)
    return mesh
