"""The terraces of a grid in tiles: find and join the islands, lay them out, and write each tile's share."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.curve import index_dtype
from .._engine import task
from .._pieces import Fragments, Runs, interleaved
from .._store import Store, compressor
from .._survey import Survey, Surveyor
from .._tiling import Tiling
from .field import LAST, LOOK, Numbering, Passes, Results, TiledField

_PLACE = 0.6  # The share of the remaining progress.


def write_terraces(
    passes: Passes, surveyor: Surveyor, survey: Survey, store: Store, options: _core.CurveOptions
) -> list[tuple[int, int]]:
    """Store the order. Returns (tile, length) for each run of pieces in one tile."""

    def count(numbering: tuple[Any, ...]) -> list[NDArray[Any]]:
        tables = enumerate(Numbering(*numbering).tables)
        return passes.run([task(_count_pieces, store, tile, table) for tile, table in tables], LOOK)

    field = TiledField(passes, surveyor, survey, (), _StoredResults(store))
    found, pieces, tiles = _core.lay_out_tiles(field, count, options, store.length)
    plan, is_of_blocks, tables, _ = found
    firsts = np.flatnonzero(np.diff(tiles, prepend=-1))
    lengths = np.add.reduceat(pieces[:, 3], firsts, dtype=np.int64)
    fragments = Fragments(tiles[firsts], np.r_[0, np.cumsum(lengths)], store.chunk)

    tiling, order = (
        store.tiling.of_blocks() if is_of_blocks else store.tiling,
        np.argsort(tiles, kind="stable"),
    )
    by_tile = np.split(pieces[order], np.searchsorted(tiles[order], range(1, len(tiling))))
    placing = [
        task(_place_tile, store, tiling, tile, plan, tables[tile], own, fragments.of_tile(tile))
        for tile, own in enumerate(by_tile)
        if len(own) and store.saved(f"placed-{tile}") is None
    ]
    passes.run(placing, _PLACE, len(tiling) - len(placing))
    done, writing = store.written(), []
    for number, (start, stop) in enumerate(store.stretches()):
        if number not in done:
            chunks = range(start // store.chunk, -(-stop // store.chunk))
            shared = {chunk: runs for chunk in chunks if len(runs := fragments.runs_of(chunk)) > 1}
            writing.append(task(_write_shared, store, number, shared))
    passes.run(writing, LAST, len(done))
    return list(zip(tiles[firsts].tolist(), lengths.tolist(), strict=True))


class _StoredResults(Results):
    """Keeps the block means and the tiles' trees, pieces and traces, in the curve's store."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def means(self, passes: Passes, means: list[Any]) -> list[Any]:
        names = {f"means-{tile}": own for tile, own in enumerate(means)}
        passes.run([task(Store.save, self._store, name, inputs=[own]) for name, own in names.items()], LOOK)
        return [task(_load_means, self._store, name) for name in names]

    def trees(self, searches: list[Any]) -> list[Any]:
        store = self._store
        return [
            task(_save_search, store, tile, inputs=[search])
            if store.saved(f"tree-{tile}") is None
            else task(Store.load, store, f"tree-{tile}")
            for tile, search in enumerate(searches)
        ]


def _load_means(store: Store, name: str) -> NDArray[Any]:
    return np.frombuffer(store.load(name), np.float32)


def _save_search(store: Store, tile: int, search: tuple[bytes, bytes, bytes]) -> bytes:
    tree, pieces, trace = search
    for name, data in (("trace", trace), ("pieces", pieces), ("tree", tree)):
        store.save(f"{name}-{tile}", data)
    return tree


def _count_pieces(store: Store, tile: int, table: bytes) -> NDArray[Any]:
    return _core.count_pieces(store.load(f"pieces-{tile}", mark=f"tree-{tile}"), table)


def _place_tile(
    store: Store,
    tiling: Tiling,
    tile: int,
    plan: bytes,
    table: bytes,
    pieces: NDArray[Any],
    fragments: Sequence[tuple[int, int, bool]],
) -> None:
    """Write the chunks of the order that lie in one tile, and save its fragments of the others."""
    cells = np.empty(pieces[:, 3].sum(), index_dtype(store.tiling.cells))
    trace = store.load(f"trace-{tile}", mark=f"tree-{tile}")
    _core.write_pieces(plan, tiling.place(tile), trace, table, pieces, cells)
    ends = itertools.accumulate(length for _, length, _ in fragments)
    for (chunk, length, is_whole), end in zip(fragments, ends, strict=True):
        if is_whole:
            store.write_order(chunk, cells[end - length : end])
        else:
            store.save(f"cells-{tile}-{chunk}", compressor().encode(cells[end - length : end]))
    store.save(f"placed-{tile}", b"1")


def _write_shared(store: Store, stretch: int, chunks: Mapping[int, Runs]) -> None:
    """Write those chunks of a stretch of the order that several tiles share."""

    def fragment(chunk: int, tile: int) -> NDArray[Any]:
        cells = store.load(f"cells-{tile}-{chunk}", mark=f"placed-{tile}")
        return np.frombuffer(compressor().decode(cells), index_dtype(store.tiling.cells))

    for chunk, runs in chunks.items():
        store.write_order(chunk, np.concatenate(interleaved(runs, functools.partial(fragment, chunk))))
    store.mark_written(stretch)
