"""A finished store, read lazily."""

from __future__ import annotations

import itertools
import math
import os
import uuid
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ReadError
from .._base.memory import require_memory
from .._model.course import Course, course_of
from .._model.curve import Curve
from ._engine import require_extra, task
from ._layout import Layout, sides_of
from ._order import Order
from ._pieces import offsets_of, overlaps
from ._source import Source, as_array, fetch, reading_task
from ._store import read_attributes, stretches
from ._zarr import Location, is_zarr_store

if TYPE_CHECKING:
    from dask.array.core import Array

_NOT_A_CURVE = "not a ddsfc curve, which is an .npz file or the Zarr folder of a tiled curve"


class TiledCurve:
    """A stored order of a grid's cells. Its arrays are Dask's, and a slice of one reads only what it needs.

    Get one from `ddsfc.tiled.curve` or `ddsfc.load`; the constructor is private.
    """

    __module__ = "ddsfc.tiled"

    def __init__(self, order: Order, method: str, tiles: Sequence[int], offsets: Sequence[int]) -> None:
        self._order = order
        self._layout = order.layout
        self._method = method
        self._tiles = tiles
        self._offsets = offsets

    @cached_property
    def order(self) -> Array:
        """Flat C-order cell indices in visiting order: int32 below 2**31 cells, else int64."""
        ranges = [(a, min(a + self._order.chunk, len(self))) for a in range(0, len(self), self._order.chunk)]
        blocks = [task(Order.read, self._order, start, stop) for start, stop in ranges]
        return _assemble("order", blocks, [[stop - start for start, stop in ranges]], self._order.dtype)

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's shape, without channels."""
        return self._layout.shape

    @property
    def tile(self) -> tuple[int, ...]:
        """The sides of a tile."""
        return self._layout.tile

    @property
    def method(self) -> str:
        """The method that made the tiles' cycles; never "auto"."""
        return self._method

    @cached_property
    def rank(self) -> Array:
        """Each cell's place on the curve, shaped like the grid and chunked by tile."""
        blocks = [task(Order.rank, self._order, tile, ranges) for tile, ranges in enumerate(self._ranges())]
        return _assemble("rank", blocks, self._layout.chunks, self._order.dtype)

    def __len__(self) -> int:
        return self._layout.cells

    def __repr__(self) -> str:
        return f"<ddsfc.tiled.TiledCurve {self._method}: {len(self)} cells of {self.shape}>"

    def coords(self) -> Array:
        """The cells' coordinates in visiting order, one row each: (y, x) or (z, y, x)."""
        chunks = (self.order.chunks[0], (len(self.shape),))
        meta = np.empty((0, 0), np.intp)
        coords: Array = self.order.map_blocks(
            _coordinates, shape=self.shape, new_axis=1, chunks=chunks, meta=meta
        )
        return coords

    def linearize(self, a: Any) -> Array:
        """The values of `a` along the curve: (..., *shape) becomes (..., len(self)).

        `a` is any array that `ddsfc.tiled.curve` takes. Its leading axes are read whole with each tile.
        """
        array = as_array(a)
        shape, ndim = tuple(array.shape), len(self.shape)
        if shape[-ndim:] != self.shape:
            hint = "; move the channel axis to the front" if shape[:ndim] == self.shape else ""
            raise ValueError(f"the last axes of shape {shape} are not the curve's grid {self.shape}{hint}")
        return self._linearize(array, len(shape) - ndim)

    def _linearize(self, array: Any, first_axis: int) -> Array:
        """The grid's axes begin at `first_axis`. Those before and after them lead the result."""
        source = Source(array, dict(enumerate(self._layout.chunks, start=first_axis)))
        ranges = stretches(len(self), self._order.chunk, self._layout)
        blocks = []
        for start, stop in ranges:
            by_tile: dict[int, list[tuple[int, int]]] = {}
            for number, first, last in overlaps(self._offsets, start, stop):
                by_tile.setdefault(self._tiles[number], []).append((first, last))
            parts = [
                reading_task(_gather, self._order, first_axis, tile, own, part=source.part(tile))
                for tile, own in by_tile.items()
            ]
            blocks.append(task(_concatenate, inputs=parts))
        others = [*array.shape[:first_axis], *array.shape[first_axis + len(self.shape) :]]
        chunks = [*([side] for side in others), [stop - start for start, stop in ranges]]
        return _assemble("linearize", blocks, chunks, np.dtype(array.dtype).newbyteorder("="))

    def restore(self, values: Any) -> Array:
        """The inverse of `linearize`: (..., len(self)) becomes (..., *shape), chunked by tile."""
        array = as_array(values)
        if tuple(array.shape[-1:]) != (len(self),):
            raise ValueError(f"the last axis of shape {array.shape} is not the curve's length {len(self)}")
        pieces = Source(array, {len(array.shape) - 1: np.diff(self._offsets).tolist()})
        parts: list[list[Any]] = [[] for _ in range(len(self._layout))]
        for number, tile in enumerate(self._tiles):
            parts[tile].append(reading_task(fetch, part=pieces.part(number)))
        blocks = [
            task(_scatter, self._order, tile, ranges, inputs=parts[tile])
            for tile, ranges in enumerate(self._ranges())
        ]
        chunks = [*([side] for side in array.shape[:-1]), *self._layout.chunks]
        return _assemble("restore", blocks, chunks, np.dtype(array.dtype).newbyteorder("="))

    def _ranges(self) -> list[list[tuple[int, int]]]:
        """By tile, where its pieces start and stop on the curve."""
        ranges: list[list[tuple[int, int]]] = [[] for _ in range(len(self._layout))]
        for tile, bounds in zip(self._tiles, itertools.pairwise(self._offsets), strict=True):
            ranges[tile].append(bounds)
        return ranges


class _TiledCourse(Course):
    """What needs the single cells gets the whole order, if it fits in memory."""

    @property
    def summary(self) -> str:
        return f"{super().summary} in tiles of {self.curve.tile}"

    @cached_property
    def items(self) -> Curve:
        order = self.curve.order
        require_memory(2 * order.nbytes, f"the order of {len(order):,} cells", "work on slices of its arrays")
        return Curve(np.asarray(order), self.curve.shape, self.curve.method)


course_of.register(TiledCurve, _TiledCourse)


def linearize_layers(curve: TiledCurve, a: Any, channel_axis: int | None) -> Array:
    """`linearize` for an array whose grid comes last, or just before its channels."""
    array, ndim = as_array(a), len(curve.shape)
    last = len(array.shape) - ndim
    for axis in (last, last - 1) if channel_axis is None else (last - 1, last):
        if axis >= 0 and array.shape[axis : axis + ndim] == curve.shape:
            return curve._linearize(array, axis)
    raise ValueError(f"its shape {array.shape} is not the curve's grid {curve.shape}")


def is_store(path: Any) -> bool:
    """Whether `path` can only be a tiled curve, if it is a curve at all."""
    if not isinstance(path, str | os.PathLike):
        return is_zarr_store(path)
    return "://" in os.fspath(path) or Path(path).is_dir()


def open_store(store: Any) -> TiledCurve:
    location = Location.of(store)
    if location.path is not None and not (location.path / ".zattrs").is_file():
        raise ReadError(f"{location.name}: {_NOT_A_CURVE}")
    require_extra()
    attributes = read_attributes(location)
    if attributes is None:
        raise ReadError(f"{location.name}: {_NOT_A_CURVE}")
    if attributes.get("finished") is not True:
        raise ReadError(f"{location.name}: the tiled curve is unfinished; to resume, run what began it again")
    try:
        shape = tuple(attributes["shape"])
        if len(shape) not in (2, 3) or not all(type(side) is int and side > 0 for side in shape):
            raise ValueError(f"its shape is {shape}")
        layout = Layout.of(shape, attributes["tile"])
        order = Order(location, layout)
        tiles, lengths = _checked_pieces(location.array("pieces")[:], layout)
        return TiledCurve(order, str(attributes["method"]), tiles, offsets_of(lengths))
    except KeyError as error:
        raise ReadError(f"{location.name}: the store is damaged: it has no {error}") from error
    except (ValueError, TypeError, FileNotFoundError) as error:
        raise ReadError(f"{location.name}: the store is damaged: {error}") from error


def _checked_pieces(pieces: NDArray[Any], layout: Layout) -> tuple[list[int], list[int]]:
    if pieces.ndim != 2 or pieces.shape[1] != 2 or pieces.dtype.kind != "i" or pieces.min() < 0:
        raise ValueError("its pieces are missing or are not rows of a tile and a length")
    tiles, lengths = pieces.T
    if tiles.max() >= len(layout) or not np.array_equal(np.bincount(tiles, lengths), layout.sizes()):
        raise ValueError("its pieces do not add up to its tiles")
    return tiles.tolist(), lengths.tolist()


def _assemble(
    label: str, blocks: Sequence[Any], chunks: Sequence[Sequence[int]], dtype: np.dtype[Any]
) -> Array:
    """The Dask array of these delayed blocks, which are in C order."""
    from dask.array.core import Array
    from dask.highlevelgraph import HighLevelGraph

    name = f"ddsfc-{label}-{uuid.uuid4().hex}"
    places = itertools.product(*(range(len(sides)) for sides in chunks))
    layer: dict[Any, Any] = {(name, *place): block.key for place, block in zip(places, blocks, strict=True)}
    graph = HighLevelGraph.from_collections(name, layer, dependencies=blocks)
    return Array(graph, name, tuple(map(tuple, chunks)), meta=np.empty((0,) * len(chunks), dtype))  # type: ignore[no-untyped-call]


def _coordinates(cells: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return np.stack(np.unravel_index(cells, shape), axis=1)


def _gather(
    order: Order, first_axis: int, tile: int, ranges: Sequence[tuple[int, int]], part: Any
) -> dict[int, NDArray[Any]]:
    """A tile's values on some of its pieces, by where they start on the curve."""
    values = fetch(part)
    before, after = values.shape[:first_axis], values.shape[first_axis + len(order.layout.shape) :]
    cells = values.reshape(*before, math.prod(sides_of(order.layout.box(tile))), *after)
    return {
        start: np.moveaxis(cells.take(own, axis=first_axis), first_axis, -1)
        for start, own in order.read_in_tile(tile, ranges)
    }


def _concatenate(*gathered: dict[int, NDArray[Any]]) -> NDArray[Any]:
    by_start = {start: values for pieces in gathered for start, values in pieces.items()}
    parts = [by_start[start] for start in sorted(by_start)]
    return np.concatenate(parts, axis=-1, dtype=parts[0].dtype.newbyteorder("="))


def _scatter(
    order: Order, tile: int, ranges: Sequence[tuple[int, int]], *parts: NDArray[Any]
) -> NDArray[Any]:
    sides, leading = sides_of(order.layout.box(tile)), parts[0].shape[:-1]
    rows = np.empty((*leading, math.prod(sides)), parts[0].dtype.newbyteorder("="))
    for (_, cells), part in zip(order.read_in_tile(tile, ranges), parts, strict=True):
        rows[..., cells] = part
    return rows.reshape(*leading, *sides)
