"""The layers along the curve through all cells, read a stretch at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._ensemble.depth import complete_cells
from ..._measures.differences import spread
from ..._model.course import Course
from ..._model.curve import Curve, Indices, index_dtype
from .._pack import as_browser_values, difference_of
from .._scene import magnitude
from .._spaces import GridSpace

Reader = Callable[[slice], NDArray[Any]]

_CELLS_AT_ONCE, _VALUES_AT_ONCE = 1 << 18, 1 << 22


@dataclass(frozen=True)
class FullCurve:
    """Layers are numbered as in the page: those given, an ensemble's spread and differences, then bands."""

    course: Course
    space: GridSpace
    arrays: list[Any]
    """The given layers, which may lie on disk."""
    readers: list[Reader]
    """Of the same along the curve."""
    median: int | None
    """Of an ensemble that has a spread and differences."""
    envelopes: Sequence[NDArray[np.intp]]
    """The members of a boxplot's central band, and those of its whiskers."""
    positions: Indices
    """Of the cells shown, ascending."""
    cells: Indices
    """The cell that stands for each block, as a flat index into the full grid."""

    def __len__(self) -> int:
        return self.course.length

    @property
    def layer_count(self) -> int:
        given = len(self.readers)
        return given if self.median is None else 2 * given + 1 + 2 * len(self.envelopes)

    def parts(self, start: int, stop: int) -> Iterator[Part]:
        """A stretch in parts of bounded size. Each reads only what it is asked for."""
        size = max(1, min(_CELLS_AT_ONCE, _VALUES_AT_ONCE // len(self.readers)))
        for first in range(start - start % size, stop, size):
            yield Part(self, max(first, start), min(first + size, stop))

    def position_of(self, cell: Any) -> int:
        """Of a caller's index into the grid; -1 if it is not on the curve."""
        index = tuple(self.space.index_of(cell))
        if self.course.is_large:
            return int(self.course.curve.rank[index])
        flat = int(np.ravel_multi_index(index, self.space.full_shape))
        for part in self.parts(0, len(self)):
            if (found := part.cells() == flat).any():
                return part.start + int(found.argmax())
        return -1


class Values:
    """Any layer at some cells, flat and with NaN where it is missing. `read` gives the given layers."""

    def __init__(self, curve: FullCurve, read: Callable[[int], NDArray[Any]]) -> None:
        self._curve, self._read = curve, read
        self._known: dict[int, NDArray[Any]] = {}

    def values(self, layer: int) -> NDArray[Any]:
        if layer not in self._known:
            self._known[layer] = as_browser_values(self._computed(layer))
        return self._known[layer]

    def _computed(self, layer: int) -> NDArray[Any]:
        curve, given = self._curve, len(self._curve.readers)
        if layer < given or curve.median is None:
            return self._read(layer)
        if given < layer <= 2 * given:
            return difference_of(self.values(layer - given - 1), self.values(curve.median))
        members = np.stack([self.values(member) for member in range(given)])
        if layer == given:
            return spread(members)
        band, is_upper = divmod(layer - 2 * given - 1, 2)
        edge: NDArray[Any] = (np.max if is_upper else np.min)(members[curve.envelopes[band]], axis=0)
        complete = complete_cells(members)
        return edge if complete is None else np.where(complete, edge, np.nan)


class Part(Values):
    """A short stretch."""

    def __init__(self, curve: FullCurve, start: int, stop: int) -> None:
        super().__init__(curve, lambda layer: curve.readers[layer](slice(start, stop)))
        self.start, self.stop = start, stop

    def cells(self) -> Indices:
        """As flat indices into the full grid."""
        return self._curve.course.order[self.start : self.stop]


def reader_of(layer: Any, course: Course) -> Reader:
    """Along a large curve Dask gathers the layer once, into a temporary file. Else nothing is copied."""
    rows = course.layers(layer) if course.is_large else None
    has_channels = len(layer.shape) > course.ndim

    def read(stretch: slice) -> NDArray[Any]:
        values = _gathered(layer, course, stretch) if rows is None else rows[:, stretch]
        return magnitude(values, 0) if has_channels else values.reshape(-1)

    return read


def _gathered(layer: NDArray[Any], course: Course, stretch: slice) -> NDArray[Any]:
    """A masked array's data and mask are taken apart, as only plain arrays are read where they lie."""
    cells = Curve(course.order[stretch], course.shape, "")
    values = cells.linearize(np.ma.getdata(layer))
    if np.ma.getmask(layer) is np.ma.nomask:
        return values
    return np.ma.MaskedArray(values, cells.linearize(np.ma.getmaskarray(layer)))


def shown_along(course: Course, space: GridSpace, cells: Indices) -> tuple[Curve, Indices]:
    """The curve through the blocks in the order in which the full one visits `cells`, and where it does."""
    blocks, positions, standing = [], [], cells.ravel()
    for start in range(0, course.length, _CELLS_AT_ONCE):
        visited = course.order[start : start + _CELLS_AT_ONCE]
        own = space.blocks_of(visited)
        shown = np.flatnonzero(standing.take(own) == visited)
        blocks.append(own[shown])
        positions.append((start + shown).astype(index_dtype(course.length)))
    if not any(map(len, blocks)):
        raise ValueError(f"no cell of the curve is left in a grid reduced to {space.shape}; raise max_cells")
    return Curve(np.concatenate(blocks), space.shape, course.curve.method), np.concatenate(positions)
