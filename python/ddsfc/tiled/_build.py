"""Three passes make the curve: summarize each tile, build each tile's cycle, write the spliced order."""

from __future__ import annotations

import dataclasses
import hashlib
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.memory import require_memory
from .._base.methods import TILED_CHOICES, curve_options
from . import _tasks
from ._curve import TiledCurve, open_store
from ._engine import Engine, require_extra, task
from ._layout import Layout
from ._pieces import Piece, offsets_of, overlaps
from ._source import Source, as_array, reading_task
from ._store import Statistics, Store, chunk_length
from ._tasks import Options, Summary
from ._zarr import Location

_SUMMARIZED, _BUILT, _WRITTEN = 0.15, 0.8, 0.99  # The share done after each pass.


def curve(
    array: Any,
    store: Any,
    *,
    tile: int | Sequence[int] | None = None,
    method: str = "auto",
    alpha: float = 0.1,
    block_size: int | Sequence[int] | None = None,
    channel_axis: int | None = None,
    seed: int | None = None,
    client: Any = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TiledCurve:
    """One unbroken data-driven curve through a grid of any size, built tile by tile.

    Calling it again resumes a run that was killed, or opens the store if that is finished. The result depends
    on the values, `tile` and the curve's options, but not on the chunks, the scheduler or the workers.

    Args:
        array: A Dask, Zarr, HDF5, memory-mapped or NumPy array of real values, (y, x) or (z, y, x).
        store: Where the Zarr group goes: a path, a URL or a Zarr store that every worker can reach.
        tile: The side of a tile in cells, or one for each axis. Odd ones are rounded up. The default is 256
            for a volume and 4096 for an image.
        method: "auto", "regions", "mst" or "context".
        alpha, block_size, channel_axis, seed: As for `ddsfc.curve`, within each tile.
        client: A `distributed.Client`. By default Dask chooses as it does for an array: the active client or
            the configured scheduler if there is one, and else local threads.
        threads: Without a client, how many tiles to work on at once; by default one for each processor.
        progress: Called with the share done, from 0 to 1. An exception that it raises stops the work.

    Raises:
        ValueError, TypeError: An argument is wrong, or the store was made from other input or options.
        FileExistsError: Something else is at `store`. It is never overwritten.
        ImportError: The extra `dask` is not installed.
    """
    require_extra()
    array = as_array(array)
    stand_in = np.broadcast_to(np.zeros((), array.dtype), array.shape)
    *shape, channels = arguments.channels_last(stand_in, channel_axis).shape
    channel_axis = None if channel_axis is None else int(channel_axis) % stand_in.ndim
    options = _checked_options(tuple(shape), channels, method, alpha, block_size, seed, channel_axis)
    layout = Layout.of(tuple(shape), tile)
    engine = Engine(client, threads, progress)
    if engine.is_local:
        needed = layout.most_cells * (channels * stand_in.itemsize + 4)
        require_memory(needed, f"a tile of {layout.tile}", "choose a smaller tile")
    grid_axes = [axis for axis in range(stand_in.ndim) if axis != channel_axis]
    source = Source(array, dict(zip(grid_axes, layout.chunks, strict=True)))
    source.warn_of_rereads()
    target = Store(Location.of(store), layout, channels)
    settings = {
        "shape": shape,
        "channels": channels,
        "dtype": stand_in.dtype.name,
        "tile": list(layout.tile),
        **dataclasses.asdict(options),
    }

    target.claim(settings)
    engine.report(0.0)
    parts = map(source.part, range(len(layout)))
    tasks = [reading_task(_tasks.summarize_tile, channel_axis, part=part) for part in parts]
    summaries = engine.run(tasks, (0, _SUMMARIZED))
    digest = hashlib.sha256(b"".join(summary.digest for summary in summaries)).hexdigest()
    if not target.claim(settings, digest)["finished"]:
        _build_tiles(engine, source, target, options, summaries, digest)
        target.finish(_write_order(engine, target, options.alpha))
    target.tidy()
    engine.report(1.0)
    return open_store(store)


def _checked_options(
    shape: tuple[int, ...],
    channels: int,
    method: str,
    alpha: float,
    block_size: int | Sequence[int] | None,
    seed: int | None,
    channel_axis: int | None,
) -> Options:
    checked = curve_options(len(shape), method, alpha, block_size, seed=seed, choices=TILED_CHOICES)
    chosen = _core.check(np.broadcast_to(np.uint8(0), (*shape, channels)), None, checked)
    sides = None if block_size is None else np.broadcast_to(block_size, len(shape)).tolist()
    return Options(chosen, float(alpha), sides, None if seed is None else int(seed), channel_axis)


def _build_tiles(
    engine: Engine, source: Source, store: Store, options: Options, summaries: Sequence[Summary], digest: str
) -> None:
    extremes, moments = zip(*(summary.statistics for summary in summaries), strict=True)
    statistics = store.statistics(
        extremes[0].dtype
    )  # As stored, since another machine might round otherwise.
    if statistics is None:
        statistics = Statistics(*_core.combine_tiles(np.concatenate(extremes), np.stack(moments)))
        store.begin(statistics, digest)
    done, shared = store.records(), (store, options, statistics)
    tasks = [
        reading_task(_tasks.build_tile, *shared, tile, summary.digest, part=source.part(tile))
        for tile, summary in enumerate(summaries)
        if tile not in done
    ]
    engine.run(tasks, (_SUMMARIZED, _BUILT), len(done))


def _write_order(engine: Engine, store: Store, alpha: float) -> list[tuple[int, int]]:
    """Returns the tile and the length of each piece. Those that follow each other in a tile count as one."""
    layout, records = store.layout, store.all_records()
    if len(layout.axes) < 2:
        pieces = [Piece(tile, 0, size, False) for tile, size in enumerate(layout.sizes().tolist())]
    else:
        outlines = [record.outline for record in records]
        pieces = [Piece(*row) for row in _core.splice_tiles(outlines, layout.squeezed(layout.counts), alpha)]
    offsets = offsets_of([piece.length for piece in pieces])
    done = store.written()
    length, tasks = chunk_length(layout), []

    def pieces_of(start: int, stop: int) -> list[Piece]:
        return [pieces[i].part(a - offsets[i], b - offsets[i]) for i, a, b in overlaps(offsets, start, stop)]

    for number, (start, stop) in enumerate(store.stretches()):
        if number not in done:
            chunks = {a // length: pieces_of(a, min(a + length, stop)) for a in range(start, stop, length)}
            checksums = {piece.tile: records[piece.tile].checksum for piece in pieces_of(start, stop)}
            tasks.append(task(_tasks.write_stretch, store, number, chunks, checksums))
    engine.run(tasks, (_BUILT, _WRITTEN), len(done))
    by_tile = itertools.groupby(pieces, key=lambda piece: piece.tile)
    return [(tile, sum(piece.length for piece in own)) for tile, own in by_tile]
