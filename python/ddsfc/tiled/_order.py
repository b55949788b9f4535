"""Reading the stored order, in tasks."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ReadError
from ._layout import Layout, sides_of
from ._zarr import Location


class Order:
    def __init__(self, location: Location, layout: Layout) -> None:
        self.layout = layout
        self._name = location.name
        self._array = location.array("order")
        self.dtype: np.dtype[Any] = self._array.dtype.newbyteorder("=")
        if self._array.shape != (layout.cells,) or self.dtype.kind != "i":
            raise ValueError(f"its order is {self.dtype} of shape {self._array.shape}")
        self.chunk: int = self._array.chunks[0]

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """Zarr reads a missing chunk as its fill value, so the cells are checked."""
        damage = f"{self._name}: the store is damaged: the order from {start} to {stop}"
        try:
            cells: NDArray[Any] = self._array[start:stop].astype(self.dtype, copy=False)
        except (ValueError, TypeError, RuntimeError) as error:
            raise ReadError(f"{damage} cannot be read ({error})") from error
        if cells.min() < 0 or cells.max() >= self.layout.cells:
            raise ReadError(f"{damage} is missing or leaves the grid")
        return cells

    def read_in_tile(
        self, tile: int, ranges: Sequence[tuple[int, int]]
    ) -> Iterator[tuple[int, NDArray[Any]]]:
        """Where each of a tile's pieces starts, and its cells as flat indices of that tile."""
        for _, group in itertools.groupby(ranges, lambda bounds: bounds[0] // self.chunk):
            own = list(group)  # Decoding their chunk is most of the work, so they are read together.
            first, cells = own[0][0], self.read(own[0][0], own[-1][1])
            for start, stop in own:
                yield start, self.layout.to_tile(tile, cells[start - first : stop - first])

    def rank(self, tile: int, ranges: Sequence[tuple[int, int]]) -> NDArray[Any]:
        """The places on the curve of a tile's cells, given where its pieces start and stop."""
        sides = sides_of(self.layout.box(tile))
        places = np.empty(math.prod(sides), self.dtype)
        for start, cells in self.read_in_tile(tile, ranges):
            places[cells] = np.arange(start, start + len(cells), dtype=self.dtype)
        return places.reshape(sides)
