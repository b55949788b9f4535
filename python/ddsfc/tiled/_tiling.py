"""How a grid is divided into tiles."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import integer, integers
from .._base.boxes import Box

_T = TypeVar("_T")

_DEFAULT_CELLS = 2**24
_MOST_TILES = 2**22


def sides_of(box: Box) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in box)


def strides_of(shape: Sequence[int]) -> list[int]:
    """The change in flat index for one cell along each axis."""
    return [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]


@dataclass(frozen=True)
class Tiling:
    """Tiles are numbered in C order. All but the last along an axis have even sides, so they hold whole
    blocks. A last layer of one cell has no cycle of its own and belongs to the tile before it."""

    shape: tuple[int, ...]
    tile: tuple[int, ...]

    @classmethod
    def of(cls, shape: tuple[int, ...], tile: int | Sequence[int] | None) -> Tiling:
        """The tiling for a caller's `tile` argument."""
        if tile is None:
            sides = [_default_side(shape)] * len(shape)
        elif isinstance(tile, numbers.Number):
            sides = [integer(tile, "tile")] * len(shape)
        else:
            sides = integers(tile, "tile")
        if len(sides) != len(shape):
            raise ValueError(f"tile {tile!r} needs one side for each axis of {shape}")
        if min(sides) < 1:
            raise ValueError(f"tile must be at least 1 cell along each axis, got {tile!r}")
        even = (side + side % 2 for side in sides)
        tiling = cls(shape, tuple(n if side >= n - 1 else side for side, n in zip(even, shape, strict=True)))
        if len(tiling) > _MOST_TILES:
            raise ValueError(
                f"tile {tiling.tile} divides {shape} into {len(tiling):,} tiles; take a larger one"
            )
        if tiling.most_cells >= 2**31:
            raise ValueError(f"tile {tiling.tile} is too large: a tile must have fewer than 2**31 cells")
        return tiling

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The number of tiles along each axis."""
        return tuple(max(1, -(-(n - 1) // side)) for n, side in zip(self.shape, self.tile, strict=True))

    @cached_property
    def chunks(self) -> tuple[tuple[int, ...], ...]:
        """The tiles' sides along each axis, as Dask states chunks."""
        return tuple(
            (side,) * (count - 1) + (n - side * (count - 1),)
            for n, side, count in zip(self.shape, self.tile, self.counts, strict=True)
        )

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def most_cells(self) -> int:
        """The size of the largest tile."""
        return math.prod(map(max, self.chunks))

    @property
    def axes(self) -> tuple[int, ...]:
        """The axes along which a curve can move."""
        return tuple(axis for axis, side in enumerate(self.shape) if side > 1)

    def squeezed(self, by_axis: Sequence[_T]) -> list[_T]:
        """The entries for `axes`."""
        return [by_axis[axis] for axis in self.axes]

    def sizes(self) -> NDArray[np.int64]:
        """The number of cells in each tile."""
        return np.ravel(math.prod(np.ix_(*self.chunks), start=np.ones((), np.int64)))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def box(self, tile: int) -> Box:
        place = map(int, np.unravel_index(tile, self.counts))
        return tuple(
            slice(i * side, i * side + sides[i])
            for i, side, sides in zip(place, self.tile, self.chunks, strict=True)
        )

    def grouped(self, cells: NDArray[Any]) -> tuple[NDArray[Any], dict[int, NDArray[Any]]]:
        """The order that sorts the grid's flat indices by tile, and each tile's as its own flat indices."""
        tiles, within = np.zeros((2, len(cells)), np.int64)
        for at, side, sides in zip(np.unravel_index(cells, self.shape), self.tile, self.chunks, strict=True):
            place = np.minimum(at // side, len(sides) - 1)
            tiles, within = tiles * len(sides) + place, within * np.take(sides, place) + at - place * side
        order = np.argsort(tiles, kind="stable")
        numbers, firsts = np.unique(tiles[order], return_index=True)
        return order, dict(zip(numbers.tolist(), np.split(within[order], firsts[1:]), strict=False))

    def of_blocks(self) -> Tiling:
        """The same tiles on the grid of blocks, where the last along an axis may be one block thin."""
        blocks = Tiling(*(tuple((side + 1) // 2 for side in sides) for sides in (self.shape, self.tile)))
        vars(blocks)["counts"] = self.counts
        return blocks

    def place(self, tile: int) -> _core.TileInGrid:
        """Where a tile lies in the grid, with which the core converts between the flat indices of the two."""
        box = self.box(tile)
        return _core.TileInGrid([part.start for part in box], sides_of(box), self.shape)


def _default_side(shape: tuple[int, ...]) -> int:
    """256 for a volume and 4096 for an image, and more where the grid is flat."""
    side = 256
    while side < max(shape) and math.prod(min(n, 2 * side) for n in shape) <= _DEFAULT_CELLS:
        side *= 2
    return side
