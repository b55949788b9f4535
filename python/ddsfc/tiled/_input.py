"""The grid that a curve follows, tile by tile: its values, and the cells that its mask keeps."""

from __future__ import annotations

import os
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base import arguments
from .._base.boxes import BoxView
from .._model.given import beside_lazily
from ..io import LazyArray
from ._parts import Parts, reading_task
from ._readers import SAME_INPUT
from ._tiling import Tiling


class Tile(NamedTuple):
    values: NDArray[Any]
    """The tile's values with the channels on the last axis, though those come first in memory."""
    kept: NDArray[np.bool_] | None
    """Which cells the mask keeps, or None if it keeps all."""

    def digest(self) -> bytes:
        return digest_of(np.moveaxis(self.values, -1, 0)) + mask_digest(self.kept)


def digest_of(values: NDArray[Any]) -> bytes:
    import xxhash

    return xxhash.xxh3_128_digest(values.reshape(-1).view(np.uint8).data)


def mask_digest(kept: NDArray[np.bool_] | None) -> bytes:
    return b"" if kept is None or kept.all() else digest_of(np.packbits(kept))


class Viewpoint(NamedTuple):
    """What decides which data a process finds under a name."""

    host: str
    folder: str
    process: int

    @classmethod
    def here(cls) -> Viewpoint:
        folder = ""
        with suppress(OSError):  # A worker's folder may have been deleted.
            folder = os.getcwd()  # noqa: PTH109
        return cls(socket.gethostname(), folder, os.getpid())


class Reading(NamedTuple):
    """What a task found in a tile, and the process that it ran in."""

    digest: bytes
    is_constant: bool
    viewpoint: Viewpoint


def require_unchanged(cells: Tile, tile: int, digest: bytes) -> None:
    if cells.digest() != digest:
        raise ValueError(
            f"the array's values changed during the run: tile {tile} differs when read again; {SAME_INPUT}"
        )


class TileSource(Protocol):
    """What gives tasks their tiles, as `Input` does."""

    tiling: Tiling
    has_mask: bool

    def task(
        self, tile: int, function: Callable[..., Any], *given: Any, inputs: Sequence[Any] = ()
    ) -> Any: ...

    def check_workers(self, readings: Sequence[Reading]) -> None: ...


class Input:
    """The caller's array and mask, from which tasks get their tiles."""

    def __init__(
        self, array: BoxView, channel_axis: int | None, mask: Any, like: Any, tiling: Tiling
    ) -> None:
        """`like` is the array's Geometry, to which a mask that has one is aligned."""
        self.tiling, self.has_mask = tiling, mask is not None
        grid_axes = [axis for axis in range(array.ndim) if axis != channel_axis]
        self._sources = [Parts(array, dict(zip(grid_axes, tiling.chunks, strict=True)))]
        if mask is not None:
            cells = beside_lazily(mask, like, "the mask")
            if cells.shape != tiling.shape:
                raise ValueError(f"the mask's shape {cells.shape} is not the grid's shape {tiling.shape}")
            self._sources.append(Parts(cells, dict(enumerate(tiling.chunks))))
            arguments.kept_cells(np.zeros((1, 1)), np.zeros(1, self._sources[1].dtype))
        # A file's missing cells are read as NaN.
        self._assemble = _Assemble(channel_axis, nan_drops=isinstance(mask, LazyArray))
        for source in self._sources:
            source.warn_of_rereads()

    def task(self, tile: int, function: Callable[..., Any], *given: Any, inputs: Sequence[Any] = ()) -> Any:
        """A delayed `function(*given, Tile, *inputs)`."""
        parts = [source.part(tile) for source in self._sources]
        return reading_task(function, *given, parts=parts, assemble=self._assemble, inputs=inputs)

    def check_workers(self, readings: Sequence[Reading]) -> None:
        """Raise OSError if a worker in another place has read other values than this process reads.

        Where an array is not found, its tiles may come as fill values. So a constant tile proves nothing, and
        the check goes on to one that varies.
        """
        is_dask, here = any(source.is_dask for source in self._sources), Viewpoint.here()
        settled = set()
        for tile in sorted(range(len(readings)), key=lambda tile: readings[tile].is_constant):
            digest, is_constant, viewpoint = readings[tile]
            if viewpoint == here or viewpoint[:2] in settled:
                continue
            own = self._read_here(tile, is_dask)
            if own is None:
                return
            # The data of a Dask array may well be within reach of the workers alone.
            if own.digest() != digest and not (is_dask and not is_constant and is_constant_tile(own)):
                raise OSError(
                    f"a worker on {viewpoint.host}, in {viewpoint.folder}, reads other values in tile {tile} "
                    f"than this process does; {SAME_INPUT}, and it must not change"
                )
            if not is_constant:
                settled.add(viewpoint[:2])

    def _read_here(self, tile: int, is_dask: bool) -> Tile | None:
        with suppress(*([Exception] if is_dask else [])):  # Such as for results that only a cluster holds.
            found: Tile = self.task(tile, _itself).compute(scheduler="synchronous")
            return None if found.values.dtype == object else found  # Dask 2024.8 gives the Future itself.
        return None


def is_constant_tile(tile: Tile) -> bool:
    """Whether the tile's values, or those of its mask, could all be one fill value."""
    bits = tile.values.view(f"u{tile.values.itemsize}")  # As bits, NaN equals NaN.
    is_flat = all(
        (part == bits.flat[0]).all() for part in (bits[-1], bits)
    )  # One slice is a quick first test.
    return is_flat or (tile.kept is not None and not tile.kept.any())


def _itself(tile: Tile) -> Tile:
    return tile


@dataclass(frozen=True)
class _Assemble:
    """Makes a Tile of the values and the mask that a task has read."""

    channel_axis: int | None
    nan_drops: bool

    def __call__(self, values: Any, mask: Any = None) -> Tile:
        values = (
            values[np.newaxis] if self.channel_axis is None else np.moveaxis(values, self.channel_axis, 0)
        )
        if self.nan_drops and mask.dtype.kind == "f":
            mask = np.nan_to_num(mask)
        kept = arguments.kept_cells(np.moveaxis(values, 0, -1), mask)
        readable = np.ascontiguousarray(arguments.core_values(values))
        return Tile(np.moveaxis(readable, 0, -1), None if kept is None or kept.all() else kept)
