"""The field that the core directs; see TileReader in cpp/src/terraces/tiled/field.hpp for its methods."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.scale import core_scale
from .._engine import Engine, task
from .._input import Reading, Tile, require_unchanged
from .._survey import Survey, Surveyor, cells_at
from .._tiling import Tiling, sides_of
from . import halo

# The share of the remaining progress that each kind of pass takes.
SURVEY, LOOK, _SEARCH, LAST = 0.15, 0.1, 0.5, 0.98


class Numbering(NamedTuple):
    """The core's plan and tables that give each cell a number by its island, such as its feature's."""

    plan: bytes
    is_of_blocks: bool
    tables: list[bytes]
    only: list[int | None]
    """For each tile, the number of all its cells, if they are sure to have the same."""


class Passes:
    """Runs one list of tasks after another. How many there will be is not known beforehand."""

    def __init__(self, engine: Engine, done: float = 0) -> None:
        self.engine, self._done = engine, done

    def shares(self, share: float) -> tuple[float, float]:
        """The progress before and after a pass that takes this share of what is left."""
        before, self._done = self._done, self._done + share * (1 - self._done)
        return before, self._done

    def run(self, tasks: Sequence[Any], share: float, skipped: int = 0) -> list[Any]:
        return self.engine.run(tasks, self.shares(share), skipped)


class Results:
    """Where the results of passes over the tiles go. This class keeps none of them."""

    def means(self, passes: Passes, means: list[Any]) -> list[Any]:
        """Takes each tile's delayed block means, and returns the tasks that later passes get them from."""
        return means

    def trees(self, searches: list[Any]) -> list[Any]:
        """Takes each tile's delayed tree, pieces and trace, and returns the tasks that give the trees."""
        return [task(_first, inputs=[search]) for search in searches]


class TiledField:
    """One channel of a surveyed grid, or the means of its blocks."""

    def __init__(
        self, passes: Passes, surveyor: Surveyor, survey: Survey, periodic: Sequence[int], results: Results
    ) -> None:
        self.passes, self.source, self.survey, self.periodic = passes, surveyor.grid, survey, periodic
        self.tiling, self._results = self.source.tiling, results
        numbers = sum(summary.drawn[0][0] for summary in surveyor.summaries)
        self.has_gaps = self.source.has_mask or numbers < self.tiling.cells
        self._digests = [summary.reading.digest for summary in surveyor.summaries]
        self._probed = surveyor.probed()
        self._blocks: TiledField | None = None

    def read_cells(self, cells: NDArray[Any]) -> Tile:
        known, values, kept = self._probed
        places = np.searchsorted(known, cells).clip(max=len(known) - 1)
        if (known[places] != cells).any():
            order, by_tile = self.tiling.grouped(cells)
            found = self.passes.run(
                [self.source.task(tile, cells_at, own) for tile, own in by_tile.items()], LOOK
            )
            (values, kept), places = map(np.concatenate, zip(*found, strict=True)), np.argsort(order)
        return Tile(values[np.newaxis, places], kept[np.newaxis, places])

    def known_cells(self, stride: int) -> NDArray[Any]:
        listing = self._tasks(_core.known_cells)
        return np.concatenate(
            self.passes.run([listing(tile, stride) for tile in range(len(self.tiling))], LOOK)
        )

    def smooth_cells(self, plan: bytes, cells: NDArray[Any]) -> NDArray[Any]:
        (order, by_tile), smoothing = self.tiling.grouped(cells), self._tasks(_core.smooth_in_tile, plan)
        found = self.passes.run([smoothing(tile, plan, own) for tile, own in by_tile.items()], LOOK)
        return np.concatenate(found)[np.argsort(order)]

    def read_blocks(self, tolerance: float) -> TiledField:
        averaging = self._tasks(_core.average_tile)
        means = [averaging(tile, tolerance) for tile in range(len(self.tiling))]
        blocks, passes = (
            _Blocks(self.tiling.of_blocks(), self._results.means(self.passes, means)),
            self.passes,
        )
        surveyor = Surveyor(passes.engine, blocks, core_scale("linear"), "terraces", passes.shares(LOOK))
        self._blocks = TiledField(passes, surveyor, surveyor.survey(None)[0], self.periodic, self._results)
        return self._blocks

    def find_islands(self, plan: bytes) -> bytes:
        searching = self._tasks(_core.search_tile, plan)
        trees = self._results.trees([searching(tile, plan, tile) for tile in range(len(self.tiling))])
        whole = _joined(plan, np.arange(len(trees)).reshape(self.tiling.counts), trees)
        # The tiles' trees are not kept, but each counts as progress.
        found: bytes = self.passes.run([*(task(len, inputs=[tree]) for tree in trees), whole], _SEARCH)[-1]
        return found

    def numbers(self, numbering: Numbering) -> list[Any]:
        """For each tile, the delayed numbers of its cells."""
        plan, is_of_blocks, tables, only = numbering
        finding = ((is_of_blocks and self._blocks) or self)._tasks(_core.number_tile, plan)

        def of_tile(tile: int) -> Any:
            sides = sides_of(self.tiling.box(tile))
            if only[tile] is not None:
                return task(np.full, sides, only[tile], np.int32)
            return task(_reshaped, sides, inputs=[finding(tile, plan, tables[tile])])

        return list(map(of_tile, range(len(self.tiling))))

    def _tasks(self, function: Callable[..., Any], plan: bytes | None = None) -> Callable[..., Any]:
        """Return a maker of tasks that run a function of the core on a tile and the halo that it needs."""
        tiling, ndim = self.tiling, len(self.tiling.shape)
        widths = _core.halo_of(plan)[-ndim:] if plan else [0] * ndim

        @functools.cache
        def shell(place: tuple[int, ...]) -> Any:
            return self.source.task(int(np.ravel_multi_index(place, tiling.counts)), halo.shell_of, widths)

        def make(tile: int, *arguments: Any) -> Any:
            rows = [
                halo.row_around(tiling.chunks[axis], int(place), widths[axis], axis in self.periodic)
                for axis, place in enumerate(np.unravel_index(tile, tiling.counts))
            ]
            given = function.__name__, arguments, self.survey, tiling, tile, self._digests[tile], rows
            return self.source.task(tile, _on_tile, *given, inputs=list(map(shell, halo.neighbours(rows))))

        return make


def _on_tile(
    name: str,
    arguments: Sequence[Any],
    survey: Survey,
    tiling: Tiling,
    tile: int,
    digest: bytes,
    rows: Sequence[halo.Row],
    cells: Tile,
    *shells: halo.Shell,
) -> Any:
    """Call one of the core's functions, which goes to other processes by its name."""
    require_unchanged(cells, tile, digest)
    return getattr(_core, name)((survey, tiling.place(tile), *halo.widened(rows, cells, shells)), *arguments)


class _Blocks:
    """The TileSource of a grid's block means, given each tile's as a delayed flat array."""

    has_mask = False

    def __init__(self, tiling: Tiling, means: Sequence[Any]) -> None:
        self.tiling, self._means = tiling, means

    def task(self, tile: int, function: Callable[..., Any], *given: Any, inputs: Sequence[Any] = ()) -> Any:
        shape = (*sides_of(self.tiling.box(tile)), 1)
        return task(
            _on_means, function, given, shape, inputs=[self._means[tile], *inputs], name=function.__name__
        )

    def check_workers(self, readings: Sequence[Reading]) -> None:
        """The grid's own cells have been checked."""


def _on_means(function: Any, given: Any, shape: tuple[int, ...], means: NDArray[Any], *inputs: Any) -> Any:
    return function(*given, Tile(means.reshape(shape), None), *inputs)


def _joined(plan: bytes, box: NDArray[Any], trees: Sequence[Any]) -> Any:
    """The delayed tree of a box of tiles' numbers. Halving its longest side leaves the least faces open."""
    if box.size == 1:
        return trees[box.item()]
    halves = np.array_split(box, 2, axis=int(np.argmax(box.shape)))
    return task(_join_trees, plan, inputs=[_joined(plan, half, trees) for half in halves])


def _join_trees(plan: bytes, first: bytes, second: bytes) -> bytes:
    return _core.join_trees(plan, first, second)


def _first(pair: Sequence[Any]) -> Any:
    return pair[0]


def _reshaped(shape: tuple[int, ...], array: NDArray[Any]) -> NDArray[Any]:
    return array.reshape(shape)
