"""`tiled.curve`. Three passes make an unbroken one: survey the tiles, build their cycles, splice those."""

from __future__ import annotations

import dataclasses
import hashlib
import itertools
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.errors import ReadError
from .._base.memory import require_memory
from .._base.methods import METHODS, TILED_CHOICES, curve_options
from .._base.scale import core_scale
from .._model.files.geometry import geometry_entries
from .._model.given import take_lazily
from . import _tasks
from ._curve import TiledCurve, checking_tasks, open_store
from ._engine import Engine, naming_full_disk, require_extra, task
from ._input import Input
from ._pieces import Piece, offsets_of, overlaps
from ._store import Record, Store, read_attributes
from ._survey import Surveyor
from ._tasks import TileOptions
from ._terraces.curve import write_terraces
from ._terraces.field import Passes
from ._tiling import Tiling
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
    mask: Any = None,
    spacing: float | Sequence[float] | None = None,
    scale: str = "auto",
    seed: int | None = None,
    client: Any = None,
    threads: int | None = None,
    progress: Progress | None = None,
    levels: int = 16,
) -> TiledCurve:
    """One data-driven curve through a grid of any size, built tile by tile.

    Calling it again resumes a run that was killed, or checks and opens a finished store. The result depends
    on the values, `tile` and the curve's options, but not on the chunks, the scheduler or the workers.

    Args:
        array: A Dask, Zarr, HDF5, memory-mapped or NumPy array of real values, (y, x) or (z, y, x).
        store: Where the Zarr group goes: a path, a URL or a Zarr store that every worker can reach.
        tile: The side of a tile in cells, or one for each axis. Odd ones are rounded up. The default is 256
            for a volume and 4096 for an image.
        method: "auto", "regions", "mst" or "context" for an unbroken curve, or "terraces", whose chart is
            that of `ddsfc.curve` whatever the tile.
        alpha, block_size, channel_axis, spacing, seed: As for `ddsfc.curve`, within each tile.
        mask: An array of any of those kinds, shaped like the grid, true where a cell is kept. Other cells,
            and the hidden cells of a masked array, are left out of the curve, which may then jump.
        scale: As for `ddsfc.curve`. Hot cells and fill values are judged over the whole grid.
        client: A `distributed.Client`. By default Dask chooses as it does for an array: the active client or
            the configured scheduler if there is one, and else local threads.
        threads: Without a client, how many tiles to work on at once; by default one for each processor.
        progress: Called with the share done, from 0 to 1. An exception that it raises stops the work.
        levels: As for `ddsfc.curve`, for "terraces".

    Returns:
        The `TiledCurve` in `store`, which `ddsfc.load(store)` opens again later.

    Raises:
        ValueError, TypeError: An argument is wrong, or the store was made from other input or options.
        FileExistsError: Something else is at `store`. It is never overwritten.
        ReadError: The store is finished, but damaged.
        OSError: The disk is full; or the workers see other input, or another store, than this process.
        ImportError: The extra `dask` is not installed.

    Example:
        >>> import ddsfc
        >>> ddsfc.tiled.curve(ddsfc.datasets.spheres(32), "spheres.zarr", tile=16)
        <ddsfc.tiled.TiledCurve regions: 32768 cells of (32, 32, 32)>
    """
    require_extra()
    given = take_lazily(array, channel_axis)
    channel_axis, stand_in = given.channel_axis, given.values.zeros()
    *shape, channels = arguments.channels_last(stand_in, channel_axis).shape
    channel_axis = None if channel_axis is None else int(channel_axis) % stand_in.ndim
    sizes = given.spacing if spacing is None else spacing
    checked = curve_options(
        len(shape),
        method,
        alpha,
        block_size,
        seed=seed,
        spacing=sizes,
        scale=scale,
        choices=TILED_CHOICES,
        levels=levels,
    )
    options = TileOptions(
        _core.check(np.broadcast_to(np.uint8(0), (*shape, channels)), None, checked),
        float(alpha),
        None if block_size is None else np.broadcast_to(block_size, len(shape)).tolist(),
        None if seed is None else int(seed),
        channel_axis,
        None if sizes is None else np.broadcast_to(np.asarray(sizes, float), len(shape)).tolist(),
        scale,
    )
    tiling = Tiling.of(tuple(shape), tile)
    engine = Engine(client, threads, progress)
    if engine.is_local:
        needed = tiling.most_cells * (channels * stand_in.itemsize + 4)
        require_memory(needed, f"a tile of {tiling.tile}", "choose a smaller tile")
    grid, location = Input(given.values, channel_axis, mask, given.geometry, tiling), Location.of(store)
    settings = {"shape": shape, "channels": channels, "dtype": stand_in.dtype.name, "tile": list(tiling.tile)}
    settings |= dataclasses.asdict(options) | (
        {"levels": int(levels)} if options.method == "terraces" else {}
    )
    _reconcile(location, settings, is_spacing_given=spacing is not None)

    with naming_full_disk(location.name):
        Store(location, tiling, channels, tiling.cells).claim(settings)
        engine.report(0.0)
        surveyor = Surveyor(engine, grid, core_scale(scale), options.method, (0, _SUMMARIZED))
        summaries = surveyor.summaries
        target = Store(location, tiling, channels, sum(summary.length for summary in summaries))
        if target.length == 0:
            raise ValueError("the mask leaves out every cell")
        digest = hashlib.sha256(b"".join(summary.reading.digest for summary in summaries)).hexdigest()
        if target.claim(settings, digest)["finished"]:
            found = _checked(engine, store, [summary.mask_digest for summary in summaries])
        else:
            place = {
                name: np.asarray(value).tolist() for name, value in geometry_entries(given.geometry).items()
            }
            attributes = {**settings, "input": digest, **({"geometry": place} if place else {})}
            stored = target.statistics()
            survey, statistics = surveyor.survey(stored)
            if stored is None:
                target.begin(statistics, attributes)
            if options.method == "terraces":
                target.finish(write_terraces(Passes(engine, _SUMMARIZED), surveyor, survey, target, checked))
            else:
                _build_tiles(engine, surveyor, target, (options, survey, statistics.moments))
                target.finish(_write_order(engine, target, options.alpha))
            found = open_store(store)
        target.tidy()
    engine.report(1.0)
    return found


def temporary_curve(array: Any, **options: Any) -> TiledCurve:
    """`curve` in a temporary folder, which is deleted once nothing reads the order any more."""
    folder = tempfile.mkdtemp(prefix="ddsfc-")
    try:
        found = curve(array, Path(folder, "curve.zarr"), **options)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(found._order, shutil.rmtree, folder, ignore_errors=True)
    return found


def _reconcile(location: Location, settings: dict[str, Any], is_spacing_given: bool) -> None:
    """Put an existing store's spacing into `settings`, if the caller's would give the same curve.

    A store without `spacing` and `scale` has even cells and a linear scale. The call that made it must still
    open it, though that call now brings its file's spacing and the scale "auto".
    """
    found = read_attributes(location)
    if found is None or found.get("shape") != settings["shape"]:
        return
    own, stored = (np.array(each.get("spacing") or [1.0]) for each in (settings, found))
    is_same = "spacing" not in METHODS[settings["method"]].options or np.allclose(
        own / own.max(), stored / stored.max(), rtol=1e-9, atol=0
    )
    if "scale" in found:
        settings["spacing"] = found.get("spacing") if is_same else settings["spacing"]
    elif found.get("finished") and (
        settings["scale"] not in ("auto", "linear") or (is_spacing_given and not is_same)
    ):
        raise ValueError(
            f"{location.name} was made from other input or options (no spacing, and a linear scale). "
            "It is left alone: choose another store, or delete this one"
        )


def _checked(engine: Engine, store: Any, mask_digests: Sequence[bytes]) -> TiledCurve:
    """A finished store, after reading all of its order for damage.

    A damaged one is not rebuilt, since another release's curve might not fit what was made with this one.
    """
    try:
        found = open_store(store)
        engine.run(checking_tasks(found, mask_digests), (_SUMMARIZED, _WRITTEN))
    except ReadError as error:
        raise ReadError(f"{error}. Delete it, and run again") from error
    return found


def _build_tiles(engine: Engine, surveyor: Surveyor, store: Store, shared: tuple[Any, ...]) -> None:
    """`shared` holds the arguments of `build_tile` after the store that all tiles have in common."""
    done = store.records()
    tasks = [
        surveyor.grid.task(tile, _tasks.build_tile, store, *shared, tile, summary.reading.digest)
        for tile, summary in enumerate(surveyor.summaries)
        if tile not in done
    ]
    engine.run(tasks, (_SUMMARIZED, _BUILT), len(done))


def _without_masked(
    engine: Engine, store: Store, records: Sequence[Record], pieces: list[Piece]
) -> list[Piece]:
    by_tile: list[list[Piece]] = [[] for _ in records]
    for piece in pieces:
        by_tile[piece.tile].append(piece)
    tasks = [
        task(_tasks.kept_pieces, store, r.checksum, own) for r, own in zip(records, by_tile, strict=True)
    ]
    kept = [iter(own) for own in engine.run(tasks, (_BUILT, _BUILT))]
    return [shorter for piece in pieces if (shorter := next(kept[piece.tile])).length]


def _write_order(engine: Engine, store: Store, alpha: float) -> list[tuple[int, int]]:
    """Splice the tiles and store the order. Returns (tile, length) for each run of pieces in one tile."""
    tiling, records = store.tiling, store.all_records()
    if len(tiling.axes) < 2:
        pieces = [Piece(tile, 0, size, False) for tile, size in enumerate(tiling.sizes().tolist())]
    else:
        outlines = [record.outline for record in records]
        pieces = [Piece(*row) for row in _core.splice_tiles(outlines, tiling.squeezed(tiling.counts), alpha)]
    if store.is_masked:
        pieces = _without_masked(engine, store, records, pieces)
    offsets = offsets_of([piece.length for piece in pieces])
    done = store.written()
    length, tasks = store.chunk, []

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
