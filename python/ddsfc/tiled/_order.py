"""Reading the stored order, in tasks."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ReadError
from ._input import mask_digest
from ._tiling import Tiling, sides_of, strides_of
from ._zarr import Location


class Order:
    def __init__(self, location: Location, tiling: Tiling, length: int) -> None:
        self.length = length
        self.tiling = tiling
        self._name = location.name
        self._array = location.array("order")
        self.dtype: np.dtype[Any] = self._array.dtype.newbyteorder("=")
        if self._array.shape != (length,) or self.dtype.kind != "i":
            raise ValueError(f"its order is {self.dtype} of shape {self._array.shape}")
        self.chunk: int = self._array.chunks[0]

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """Zarr reads a missing chunk as its fill value, so the cells are checked."""
        damage = f"{self._name}: the store is damaged: the order from {start} to {stop}"
        try:
            cells: NDArray[Any] = self._array[start:stop].astype(self.dtype, copy=False)
        except (ValueError, TypeError, RuntimeError) as error:
            raise ReadError(f"{damage} cannot be read ({error})") from error
        if cells.min() < 0 or cells.max() >= self.tiling.cells:
            raise ReadError(f"{damage} is missing or leaves the grid")
        return cells

    def read_in_tile(
        self, tile: int, ranges: Sequence[tuple[int, int]]
    ) -> Iterator[tuple[int, NDArray[Any]]]:
        """Where each of a tile's pieces starts, and its cells as flat indices of that tile."""
        place = self.tiling.place(tile)
        for _, group in itertools.groupby(ranges, lambda bounds: bounds[0] // self.chunk):
            own = list(group)  # Decoding their chunk is most of the work, so they are read together.
            first, cells = own[0][0], self.read(own[0][0], own[-1][1])
            for start, stop in own:
                within = place.to_tile(cells[start - first : stop - first])
                if within.min() < 0:
                    raise self._damage(tile, "has cells of another")
                yield start, within

    def rank(self, tile: int, ranges: Sequence[tuple[int, int]]) -> NDArray[Any]:
        """The places on the curve of a tile's cells, given where its pieces start and stop; else -1."""
        sides = sides_of(self.tiling.box(tile))
        places = np.full(math.prod(sides), -1, self.dtype)
        for start, cells in self.read_in_tile(tile, ranges):
            places[cells] = np.arange(start, start + len(cells), dtype=self.dtype)
        if np.count_nonzero(places >= 0) != sum(stop - start for start, stop in ranges):
            raise self._damage(tile, "visits a cell twice")
        return places.reshape(sides)

    def check(self, tile: int, ranges: Sequence[tuple[int, int]], kept_digest: bytes, may_jump: bool) -> None:
        """Raise ReadError unless the pieces hold each kept cell of the tile once, without needless jumps."""
        sides = sides_of(self.tiling.box(tile))
        seen, count = np.zeros(math.prod(sides), bool), 0
        for _, cells in self.read_in_tile(tile, ranges):
            seen[cells], count = True, count + len(cells)
            steps = np.abs(np.diff(cells))
            is_step = functools.reduce(np.logical_or, (steps == stride for stride in strides_of(sides)))
            if not (may_jump or is_step.all()):
                raise self._damage(tile, "jumps")
        if np.count_nonzero(seen) != count or mask_digest(seen) != kept_digest:
            raise self._damage(tile, "does not visit each cell once")

    def _damage(self, tile: int, fault: str) -> ReadError:
        return ReadError(f"{self._name}: the store is damaged: in tile {tile}, the order {fault}")
