"""The features of a field that stays on disk, and its tree of islands. Their labels are Dask arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.arguments import Progress
from ..._base.boxes import BoxView
from ..._base.memory import require_memory
from ..._measures.features import statistics_columns
from ..._measures.fields import FeatureInput, columns_by_size
from ..._model.layers import Layers
from ..._model.places import Table
from ..._model.sizes import LabelledCells
from .._curve import dask_array
from .._engine import Engine, require_extra, task
from .._input import Input, Tile
from .._spill import spill
from .._survey import Surveyor
from .._tiling import Tiling
from .field import LAST, SURVEY, Numbering, Passes, Results, TiledField

_BYTES_A_CELL = 12  # A task's memory, beside two copies of its tile.


def tiled_features(
    fields: FeatureInput,
    options: _core.FeatureOptions,
    tile: int | Sequence[int] | None,
    threads: int | None,
    progress: Progress | None,
) -> tuple[Any, Table]:
    """The core's table of the features in `fields.unread`, and the columns of the measured fields."""
    assert fields.unread is not None
    field = _MeasuredField(
        *_surveyed(fields.unread, fields.mask, options, Engine(None, threads, progress), tile)
    )
    views = list(fields.measured.values())
    views += [] if fields.unread in views else [fields.unread]
    field.searched = views.index(fields.unread)
    field.layers = [Input(view, None, None, None, field.tiling) for view in views]
    found = _core.features_in_tiles(field, options)
    labels, renumbering = found["labels"]
    statistics = [_core.add_up_layer(parts, renumbering.tolist()) for parts in field.statistics]
    table = statistics_columns(dict(zip(fields.measured, statistics, strict=False)))
    if fields.sizes is not None:
        table |= _columns_by_size(fields, field, renumbering, found["peak_item"])
    field.passes.engine.report(1.0)
    return found | {"labels": _array(field, labels, "features")}, table


def tiled_island_tree(
    values: BoxView, mask: Any, options: _core.FeatureOptions, tile: Sequence[int], progress: Progress | None
) -> _core.IslandTree:
    """`_core.island_tree` of a field on disk, without the branches that are too faint to be pointed at."""
    field = TiledField(*_surveyed(values, mask, options, Engine(None, None, progress), tile))
    found = _core.island_tree_in_tiles(field, options)
    found["islands"] = _array(field, found["islands"], "islands")
    return found


def _surveyed(
    values: BoxView, mask: Any, options: _core.FeatureOptions, engine: Engine, tile: Any
) -> tuple[Any, ...]:
    """The arguments of a TiledField."""
    require_extra()
    _core.check_feature_options(options)
    tiling, passes = Tiling.of(values.shape, tile), Passes(engine)
    if engine.is_local:
        needed = tiling.most_cells * (2 * values.dtype.itemsize + _BYTES_A_CELL)
        require_memory(needed, f"a tile of {tiling.tile}", "choose a smaller tile")
    surveyor = Surveyor(
        engine, Input(values, None, mask, None, tiling), options.scale, "terraces", passes.shares(SURVEY)
    )
    return passes, surveyor, surveyor.survey(None)[0], options.periodic, Results()


def _array(field: TiledField, numbering: Any, name: str) -> Any:
    return dask_array(name, field.numbers(Numbering(*numbering)), field.tiling.chunks, np.dtype(np.int32))


class _MeasuredField(TiledField):
    """A field that measures some layers too, whenever the core has its features measured."""

    layers: list[Input]
    searched: int
    """The layer that is the field itself."""
    labels: dict[int, Any]
    """The delayed labels of each tile that may hold a feature."""
    counts: list[int]
    """How many cells of each of those tiles lie in features."""
    statistics: list[list[bytes]]
    """For each layer, the delayed share of its statistics from each tile that may hold a feature."""

    def measure(self, given: tuple[Any, ...], signs: NDArray[Any]) -> list[bytes]:
        numbering = Numbering(*given)
        self.labels = {
            tile: own for tile, own in enumerate(self.numbers(numbering)) if numbering.only[tile] != 0
        }
        wraps = [self.periodic if number == self.searched else None for number in range(len(self.layers))]
        tasks = [
            layer.task(tile, _measure_tile, self.tiling, tile, periodic, signs, inputs=[labels])
            for tile, labels in self.labels.items()
            for layer, periodic in zip(self.layers, wraps, strict=True)
        ]
        found, count = self.passes.run(tasks, LAST), len(self.layers)
        self.statistics = [[values for values, *_ in found[number::count]] for number in range(count)]
        self.counts = [cells for *_, cells in found[self.searched :: count]]
        return [places for _, places, _ in found[self.searched :: count]]


def _measure_tile(
    tiling: Tiling,
    tile: int,
    periodic: Sequence[int] | None,
    signs: NDArray[Any],
    cells: Tile,
    labels: NDArray[Any],
) -> tuple[bytes, bytes, int]:
    """The statistics of a layer and, unless `periodic` is None, the features' places and their cells."""
    statistics = _core.measure_layer(*cells, labels, len(signs))
    if periodic is None:
        return statistics, b"", 0
    places = _core.measure_places(tiling.place(tile), cells.values, periodic, labels, signs)
    return statistics, places, int(np.count_nonzero(labels))


def _columns_by_size(
    fields: FeatureInput, field: _MeasuredField, renumbering: NDArray[Any], peaks: NDArray[Any]
) -> Table:
    """`columns_by_size`, from a temporary file with the features' cells, their labels and their values."""
    layers, counts = field.layers[: len(fields.measured)], dict(zip(field.labels, field.counts, strict=True))
    rows = {
        tile: task(
            _rows,
            field.tiling,
            tile,
            inputs=[labels, *(layer.task(tile, _labelled, inputs=[labels]) for layer in layers)],
        )
        for tile, labels in field.labels.items()
        if counts[tile]
    }
    offsets = np.cumsum([0, *(counts[tile] for tile in rows)])
    count = 2 + len(layers)
    found = (
        spill([(rows, np.dtype(float))], count, list(rows), offsets)
        if rows
        else Layers.of(np.empty((count, 0)))
    )

    def read(some: slice) -> tuple[NDArray[Any], NDArray[Any]]:
        cells, labels = found[:2].stretch(some).astype(np.int64)
        return cells, renumbering[labels] - 1

    values = (found[number : number + 1] for number in range(2, count))
    return columns_by_size(fields, LabelledCells(len(peaks), int(offsets[-1]), read), values, peaks)


def _labelled(cells: Tile, labels: NDArray[Any]) -> NDArray[Any]:
    inside = labels > 0
    return np.where(True if cells.kept is None else cells.kept[inside], cells.values[..., 0][inside], np.nan)


def _rows(tiling: Tiling, tile: int, labels: NDArray[Any], *values: NDArray[Any]) -> NDArray[Any]:
    places = np.nonzero(labels)
    in_grid = [place + part.start for place, part in zip(places, tiling.box(tile), strict=True)]
    return np.array([np.ravel_multi_index(in_grid, tiling.shape), labels[places], *values], float)
