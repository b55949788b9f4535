"""`TiledCurve`: a finished store, whose order is read only as far as it is needed."""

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

from .._base.boxes import BoxView
from .._base.errors import ReadError
from .._model.domain import Domain, grid_domain
from .._model.given import take_lazily
from ._engine import require_extra, task
from ._order import Order
from ._parts import Parts, conformed, reading_task
from ._pieces import offsets_of, overlaps
from ._store import read_attributes, stretches
from ._tiling import Tiling, sides_of
from ._zarr import Location, is_zarr_store

if TYPE_CHECKING:
    from dask.array.core import Array

_NOT_A_CURVE = "not a ddsfc curve, which is an .npz file or the Zarr folder of a tiled curve"


class TiledCurve:
    """A stored order of a grid's cells. Its arrays are Dask's, and a slice of one reads only what it needs.

    Get one from `ddsfc.tiled.curve` or `ddsfc.load`; the constructor is private.

    Example:
        >>> import ddsfc
        >>> volume = ddsfc.datasets.spheres(32)
        >>> curve = ddsfc.tiled.curve(volume, "curve.zarr", tile=16)
        >>> curve.order[:10].compute().shape
        (10,)
    """

    __module__ = "ddsfc.tiled"

    def __init__(
        self, order: Order, method: str, tiles: Sequence[int], offsets: Sequence[int], domain: Domain
    ) -> None:
        self._domain = domain
        self._order = order
        self._tiling = order.tiling
        self._method = method
        self._tiles = tiles
        self._offsets = offsets

    @cached_property
    def order(self) -> Array:
        """Flat C-order cell indices in visiting order: int32 below 2**31 cells, else int64."""
        ranges = [(a, min(a + self._order.chunk, len(self))) for a in range(0, len(self), self._order.chunk)]
        tasks = [task(Order.read, self._order, start, stop) for start, stop in ranges]
        return dask_array("order", tasks, [[stop - start for start, stop in ranges]], self._order.dtype)

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's shape, without channels."""
        return self._tiling.shape

    @property
    def tile(self) -> tuple[int, ...]:
        """The sides of a tile."""
        return self._tiling.tile

    @property
    def method(self) -> str:
        """The method that made the curve; never "auto"."""
        return self._method

    @cached_property
    def rank(self) -> Array:
        """Each cell's place on the curve, shaped like the grid and chunked by tile; -1 outside a mask."""
        tasks = [task(Order.rank, self._order, tile, ranges) for tile, ranges in enumerate(self._ranges())]
        return dask_array("rank", tasks, self._tiling.chunks, self._order.dtype)

    def __len__(self) -> int:
        return self._order.length

    def __repr__(self) -> str:
        return f"<ddsfc.tiled.TiledCurve {self._method}: {len(self)} cells of {self.shape}>"

    def coords(self) -> Array:
        """The cells' coordinates in visiting order, of shape (len(self), 2 or 3): (y, x) or (z, y, x).

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tiled.curve(image, "disks.zarr", tile=16)
            >>> curve.coords()[:10].compute().shape
            (10, 2)
        """
        chunks = (self.order.chunks[0], (len(self.shape),))
        meta = np.empty((0, 0), np.intp)
        coords: Array = self.order.map_blocks(
            _coordinates, shape=self.shape, new_axis=1, chunks=chunks, meta=meta
        )
        return coords

    def linearize(self, a: Any) -> Array:
        """The values of `a` along the curve: (..., *shape) becomes (..., len(self)).

        `a` is any array that `ddsfc.tiled.curve` takes. Its leading axes are read whole with each tile.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tiled.curve(image, "disks.zarr", tile=16)
            >>> curve.linearize(image)[:100].compute().shape
            (100,)
        """
        array = take_lazily(a, like=self._domain.geometry).values
        shape, ndim = array.shape, len(self.shape)
        if shape[-ndim:] != self.shape:
            hint = "; move the channel axis to the front" if shape[:ndim] == self.shape else ""
            raise ValueError(f"the last axes of shape {shape} are not the curve's grid {self.shape}{hint}")
        return self._linearize(array, len(shape) - ndim)

    def _linearize(self, array: BoxView, first_axis: int) -> Array:
        """`linearize` where the grid's axes begin at `first_axis`.

        All other axes come first in the result.
        """
        source = Parts(array, dict(enumerate(self._tiling.chunks, start=first_axis)))
        ranges = stretches(len(self), self._order.chunk, self._tiling)
        tasks = []
        for start, stop in ranges:
            by_tile: dict[int, list[tuple[int, int]]] = {}
            for number, first, last in overlaps(self._offsets, start, stop):
                by_tile.setdefault(self._tiles[number], []).append((first, last))
            parts = [
                reading_task(_gather, self._order, first_axis, tile, own, parts=[source.part(tile)])
                for tile, own in by_tile.items()
            ]
            tasks.append(task(_concatenate, source.dtype, inputs=parts))
        others = [*array.shape[:first_axis], *array.shape[first_axis + len(self.shape) :]]
        chunks = [*([side] for side in others), [stop - start for start, stop in ranges]]
        return dask_array("linearize", tasks, chunks, source.dtype)

    def _by_tile(self, array: BoxView) -> tuple[dict[int, Any], np.dtype[Any]]:
        """Each tile's delayed values in the order of the curve, and their type. The grid comes last."""
        first_axis = array.ndim - len(self.shape)
        source = Parts(array, dict(enumerate(self._tiling.chunks, start=first_axis)))
        gathered = {
            tile: reading_task(_gather, self._order, first_axis, tile, own, parts=[source.part(tile)])
            for tile, own in enumerate(self._ranges())
            if own
        }
        return {
            tile: task(_concatenate, source.dtype, inputs=[own]) for tile, own in gathered.items()
        }, source.dtype

    def restore(self, values: Any, *, fill: float | None = None) -> Array:
        """The inverse of `linearize`: (..., len(self)) becomes (..., *shape), chunked by tile.

        Cells outside a mask get `fill`, by default NaN for floating-point values and 0 for others.

        Example:
            >>> import ddsfc
            >>> image = ddsfc.datasets.disks(32)
            >>> curve = ddsfc.tiled.curve(image, "disks.zarr", tile=16)
            >>> bool((curve.restore(curve.linearize(image)) == image).all())
            True
        """
        array = BoxView.of(values)
        if array.shape[-1:] != (len(self),):
            raise ValueError(f"the last axis of shape {array.shape} is not the curve's length {len(self)}")
        pieces = Parts(array, {len(array.shape) - 1: np.diff(self._offsets).tolist()})
        parts: list[list[Any]] = [[] for _ in range(len(self._tiling))]
        for number, tile in enumerate(self._tiles):
            parts[tile].append(reading_task(_unmasked, parts=[pieces.part(number)]))
        empty = np.zeros(array.shape[:-1], pieces.dtype)
        if len(self) < self._tiling.cells and (fill is not None or empty.dtype.kind in "fc"):
            empty[...] = np.nan if fill is None else fill
        tasks = [
            task(_scatter, self._order, empty, tile, ranges, inputs=parts[tile])
            for tile, ranges in enumerate(self._ranges())
        ]
        chunks = [*([side] for side in array.shape[:-1]), *self._tiling.chunks]
        return dask_array("restore", tasks, chunks, pieces.dtype)

    def _ranges(self) -> list[list[tuple[int, int]]]:
        """For each tile, where its pieces start and stop on the curve."""
        ranges: list[list[tuple[int, int]]] = [[] for _ in range(len(self._tiling))]
        for tile, bounds in zip(self._tiles, itertools.pairwise(self._offsets), strict=True):
            ranges[tile].append(bounds)
        return ranges


def linearize_layers(curve: TiledCurve, a: Any, channel_axis: int | None) -> Array:
    """`linearize` for an array whose grid comes last, or just before its channels."""
    array, ndim = take_lazily(a, like=curve._domain.geometry).values, len(curve.shape)
    last = len(array.shape) - ndim
    for axis in (last, last - 1) if channel_axis is None else (last - 1, last):
        if axis >= 0 and array.shape[axis : axis + ndim] == curve.shape:
            return curve._linearize(array, axis)
    raise ValueError(f"its shape {array.shape} is not the curve's grid {curve.shape}")


def checking_tasks(curve: TiledCurve, mask_digests: Sequence[bytes]) -> list[Any]:
    """Tasks that read the whole order, and raise ReadError where it is damaged."""
    by_tile = enumerate(zip(curve._ranges(), mask_digests, strict=True))
    may_jump = curve.method == "terraces" or len(curve) < curve._tiling.cells
    return [
        task(Order.check, curve._order, tile, ranges, digest, may_jump) for tile, (ranges, digest) in by_tile
    ]


def is_store(path: Any) -> bool:
    """Whether `path` can only be a tiled curve, if it is a curve at all."""
    if not isinstance(path, str | os.PathLike):
        return is_zarr_store(path)
    return "://" in os.fspath(path) or Path(path).is_dir()


def open_store(store: Any) -> TiledCurve:
    if isinstance(store, str) and "://" in store:
        require_extra()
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
        tiling = Tiling.of(shape, attributes["tile"])
        length = tiling.cells if attributes["format_version"] == 1 else attributes["length"]
        order = Order(location, tiling, length)
        tiles, lengths = _checked_pieces(location.array("pieces")[:], tiling, length)
        entries = {"spacing": attributes.get("spacing"), **attributes.get("geometry", {})}
        domain = grid_domain({k: np.array(v) for k, v in entries.items() if v is not None}, len(shape))
        return TiledCurve(order, str(attributes["method"]), tiles, offsets_of(lengths), domain)
    except KeyError as error:
        raise ReadError(f"{location.name}: the store is damaged: it has no {error}") from error
    except (ValueError, TypeError, FileNotFoundError) as error:
        raise ReadError(f"{location.name}: the store is damaged: {error}") from error


def _checked_pieces(pieces: NDArray[Any], tiling: Tiling, length: int) -> tuple[list[int], list[int]]:
    if pieces.ndim != 2 or pieces.shape[1] != 2 or pieces.dtype.kind != "i" or pieces.min() < 0:
        raise ValueError("its pieces are missing or are not rows of a tile and a length")
    tiles, lengths = pieces.T
    fit = tiles.max() < len(tiling) and (np.bincount(tiles, lengths, len(tiling)) <= tiling.sizes()).all()
    if not fit or lengths.sum() != length or lengths.min() == 0:
        raise ValueError("its pieces do not add up to its tiles")
    return tiles.tolist(), lengths.tolist()


def dask_array(
    label: str, tasks: Sequence[Any], chunks: Sequence[Sequence[int]], dtype: np.dtype[Any]
) -> Array:
    """The Dask array of these delayed chunks, which are in C order."""
    from dask.array.core import Array
    from dask.highlevelgraph import HighLevelGraph

    name = f"ddsfc-{label}-{uuid.uuid4().hex}"
    places = itertools.product(*(range(len(sides)) for sides in chunks))
    layer: dict[Any, Any] = {
        (name, *place): delayed.key for place, delayed in zip(places, tasks, strict=True)
    }
    graph = HighLevelGraph.from_collections(name, layer, dependencies=tasks)
    return Array(graph, name, tuple(map(tuple, chunks)), meta=np.empty((0,) * len(chunks), dtype))  # type: ignore[no-untyped-call]


def _coordinates(cells: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return np.stack(np.unravel_index(cells, shape), axis=1)


def _gather(
    order: Order, first_axis: int, tile: int, ranges: Sequence[tuple[int, int]], values: NDArray[Any]
) -> dict[int, NDArray[Any]]:
    """A tile's values on some of its pieces, by where they start on the curve."""
    before, after = values.shape[:first_axis], values.shape[first_axis + len(order.tiling.shape) :]
    cells = values.reshape(*before, math.prod(sides_of(order.tiling.box(tile))), *after)
    return {
        start: np.moveaxis(cells.take(own, axis=first_axis), first_axis, -1)
        for start, own in order.read_in_tile(tile, ranges)
    }


def _concatenate(dtype: np.dtype[Any], *gathered: dict[int, NDArray[Any]]) -> NDArray[Any]:
    by_start = {start: values for pieces in gathered for start, values in pieces.items()}
    parts = [conformed(by_start[start], dtype) for start in sorted(by_start)]
    if any(map(np.ma.is_masked, parts)):
        return np.ma.concatenate(parts, axis=-1)
    return np.concatenate([np.asarray(part) for part in parts], axis=-1)


def _unmasked(values: NDArray[Any]) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(
            "a tiled curve restores no masked array; fill the hidden values, for example with NaN"
        )
    return values


def _scatter(
    order: Order, empty: NDArray[Any], tile: int, ranges: Sequence[tuple[int, int]], *parts: NDArray[Any]
) -> NDArray[Any]:
    sides, leading = sides_of(order.tiling.box(tile)), empty.shape
    rows = np.full((*leading, math.prod(sides)), empty[..., np.newaxis])
    for (_, cells), part in zip(order.read_in_tile(tile, ranges), parts, strict=True):
        rows[..., cells] = conformed(part, empty.dtype)
    return rows.reshape(*leading, *sides)
