"""Pictures of space: a map of any values, and where a curve's segments lie."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, as_floats, stretches
from .._base.boxes import Box, BoxView, real_view
from .._measures.segments import Segments, course_under, labels_of
from .._model.data import Grid, Points
from .._model.given import as_points, beside_lazily, take_lazily
from ._frame import GridFrame, plane
from ._limits import colour_limits
from ._parts.segments import BACKGROUND, segment_colours
from ._points import draw_colours, draw_values
from ._style import axes_or_new, labelled, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

_LONGEST_IMAGE_SIDE = 2048
_MOST_PROJECTED_CELLS = 2_500_000
_LONGEST_PROJECTED_SIDE = 512
_SPARSE = 32  # With fewer cells than one in so many, following the curve is faster than every ray.
_MOST_LABELS = 1 << 25  # Rays through more labels than this take too much memory, so the curve is followed.


def image(
    data: ArrayLike | Grid,
    like: object = None,
    *,
    along: str = "z",
    region: ArrayLike | None = None,
    centred: bool = False,
    cmap: str | Colormap | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A map of one value for each cell, particle or node. `like` is the Grid or Points with their places.

    A volume is seen `along` x, y or z, and shows each ray's greatest value. With `centred`, as for a
    difference, the colours part at 0 and a ray shows the value farthest from it. A line is drawn round
    `region`, a mask of a grid's cells. A large Zarr, HDF5, Dask or xarray array is read part by part.

    `data` has the shape (y, x) or (z, y, x), or (n,) if `like` has n points. A mesh on the globe is drawn
    by longitude and latitude, unless it is seen along x or y.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> volume = ddsfc.datasets.spheres(32)
        >>> ax = ddsfc.plot.image(volume, along="y", region=volume > 0.5 * volume.max())
    """
    given, points = take_lazily(data, members=False), as_points(like)
    values = real_view(given.values, "data")
    if region is not None and points is not None:
        raise ValueError("region applies to a grid, and these are particles or a mesh")
    ax = axes_or_new(ax, size=(6.5, 5))
    if points is not None:
        drawn = draw_values(ax, points, picture := as_floats(values.read("data")), along)
    else:
        frame = _frame(values.shape, given.grid if like is None else like)
        axes = tuple(frame.axes[place] for place in plane(along, len(values.shape)))
        depth = tuple(set(range(len(values.shape))) - set(axes))
        drawn = frame.show(ax, picture := _projected(values, depth, centred), axes)
        if region is not None:
            _ring(ax, beside_lazily(region, given.geometry, "region"), frame, axes)
        frame.dress(ax, axes)
    limits = colour_limits(picture, centred)
    drawn.set(cmap=cmap or ("RdBu_r" if centred else "viridis"), clim=(limits.low, limits.high))
    if colorbar:
        label = value_label(given.grid) if points is None else _attribute_label(points, data)
        ax.figure.colorbar(drawn, ax=ax, shrink=0.8, pad=0.03, extend=limits.extend, label=label)
    return ax


def _attribute_label(points: Points, data: Any) -> str:
    """The name and unit of the attribute that `data` is, or is a column of."""
    names = (name for name, values in points.attributes.items() if np.shares_memory(values, data))
    name = next(names, "value")
    return labelled(name, points.mesh.units.get(name) if points.mesh else None)


def segments(segments: Segments, like: object = None, *, along: str = "z", ax: Axes | None = None) -> Axes:
    """Where the segments lie, in the colours that a chart gives them. Background is left out, or grey.

    `like` is the Grid or Points that gives the places. A volume is seen `along` x, y or z. Each ray shows
    the segment that is thickest there for its size, so that inner ones show through. Thicker is darker.

    `segments` is the result of `ddsfc.segments`.

    Returns:
        The Axes: `ax`, or else those of a new figure.

    Example:
        >>> import ddsfc
        >>> image = ddsfc.datasets.disks(32)
        >>> curve = ddsfc.curve(image)
        >>> ax = ddsfc.plot.segments(ddsfc.segments(image, curve, 4))
    """
    colours, labels, points = segment_colours(segments), labels_of(segments), as_points(like)
    is_main = (colours != BACKGROUND).any(axis=1)
    ax = axes_or_new(ax, size=(5.5, 5))
    if points is not None:
        draw_colours(ax, points, colours[labels.read()], is_main[labels.read()], along)
        return ax
    frame = _frame(labels.shape, like)
    axes = tuple(frame.axes[place] for place in plane(along, labels.ndim))
    if labels.ndim == 2:
        cells = labels[thinned(labels.shape)]
        picture = np.where(cells[..., None] < 0, 1, colours[cells])
    else:
        sizes = np.diff(segments.bounds) * is_main
        picture = _seen_through(segments, 3 - sum(axes), sizes, colours)
    frame.show(ax, picture, axes)
    frame.dress(ax, axes)
    return ax


def thinned(shape: tuple[int, ...]) -> Any:
    """The index that thins an image to the size of a picture."""
    return tuple(slice(None, None, -(-side // _LONGEST_IMAGE_SIDE)) for side in shape)


def _frame(shape: tuple[int, ...], like: object) -> GridFrame:
    if len(shape) not in (2, 3):
        raise ValueError(f"shape {shape} is no image or volume; for particles or a mesh, pass like=points")
    grid = None if like is None else take_lazily(like).grid
    if like is not None and grid is None:
        raise TypeError(f"like must be a Grid, Points or another library's image, got {type(like).__name__}")
    return GridFrame.of(shape, grid)


def _projected(values: BoxView, depth: tuple[int, ...], centred: bool) -> Floats:
    """The picture of an image, or of a volume seen along the axis in `depth`."""
    if not depth:
        return as_floats(values[thinned(values.shape)])
    low, high = (np.full(np.delete(values.shape, depth), np.nan) for _ in range(2))
    for rays, layer in _slices(values, depth[0]):
        floats = as_floats(layer)
        low[rays], high[rays] = np.fmin(low[rays], floats), np.fmax(high[rays], floats)
    return np.where(centred & (-low > high), low, high)


def _slices(volume: BoxView, depth: int) -> Iterator[tuple[Box, NDArray[Any]]]:
    """The volume in flat slices across `depth`, each with the box of the rays that pass through it."""
    for box in volume.boxes():
        for layer in np.moveaxis(volume[box], depth, 0):
            yield box[:depth] + box[depth + 1 :], layer


def _ring(ax: Axes, mask: BoxView, frame: GridFrame, axes: tuple[int, ...]) -> None:
    """Outline a mask, or in a volume the rays that meet it."""
    if mask.shape != frame.shape:
        raise ValueError(f"region has shape {mask.shape}, and the data has {frame.shape}")
    steps = [1, 1]
    if len(mask.shape) == 3:
        flat = np.zeros(np.delete(mask.shape, depth := 3 - sum(axes)), bool)
        for rays, layer in _slices(mask, depth):
            flat[rays] |= np.asarray(layer, bool)
    else:  # Only the cells that the picture shows are read.
        cells = thinned(mask.shape)
        flat, steps = np.asarray(mask[cells], bool), [cells[axis].step for axis in axes]
    rows = np.pad(flat if axes[0] > axes[1] else flat.T, 1)  # The padding closes the line at the border.
    x, y = (step * (np.arange(side) - 1) for step, side in zip(steps, rows.shape[::-1], strict=True))
    for colour, width in (("white", 2.4), ("black", 1.1)) if rows.any() else ():
        ax.contour(x, y, rows, levels=[0.5], colors=colour, linewidths=width)


def _thickness(segments: Segments, depth: int, cells: int) -> tuple[Callable[[int], NDArray[Any]], list[int]]:
    """A function that counts a segment's cells on each ray, and the shape of its result."""
    course = course_under(segments)
    is_sparse = cells * _SPARSE < course.length and max(course.shape) <= _LONGEST_PROJECTED_SIDE
    step = max(math.ceil((cells / _MOST_PROJECTED_CELLS) ** (1 / 3)), 1)
    if not is_sparse and math.prod(course.shape) <= _MOST_LABELS * step**3:
        rays = np.moveaxis(labels_of(segments)[::step, ::step, ::step], depth, 0)
        rays, counter = np.ascontiguousarray(rays), np.min_scalar_type(len(rays))
        return lambda label: (rays == label).sum(axis=0, dtype=counter), list(rays.shape[1:])
    sides = np.delete(course.shape, depth)
    step = -(-int(sides.max()) // _LONGEST_PROJECTED_SIDE)
    shape = (-(-sides // step)).tolist()

    def along_the_curve(label: int) -> NDArray[Any]:
        """Rays are bundled, and no cell is skipped, so the smallest segment shows."""
        counts, (start, stop) = np.zeros(shape, np.int64), segments.bounds[label : label + 2]
        for part, _ in stretches(int(stop - start)):
            coords = np.delete(course.locate(slice(start + part.start, start + part.stop)), depth, axis=0)
            np.add.at(
                counts.reshape(-1), np.ravel_multi_index(tuple(coords.astype(np.int64) // step), shape), 1
            )
        return counts

    return along_the_curve, shape


def _seen_through(segments: Segments, depth: int, sizes: NDArray[Any], colours: Floats) -> Floats:
    """The colours of a volume's segments, seen along `depth`. `sizes` is 0 for those that are not drawn."""
    thickness_of, shape = _thickness(segments, depth, sizes.sum())
    picture, best = np.ones((*shape, 3)), np.zeros(shape)
    for label in np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), 32)]:
        thickness = thickness_of(int(label))
        if not thickness.any():
            continue
        weight = thickness / math.sqrt(sizes[label])
        wins, best = weight > best, np.maximum(best, weight)
        density = np.minimum(thickness[wins] / np.quantile(thickness[thickness > 0], 0.95), 1)[:, None]
        picture[wins] = 1 - (0.5 + 0.5 * density) * (1 - colours[label])
    return picture
