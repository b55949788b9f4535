"""Reading the whole grid before any tile is built: what it holds, and the one scale of all its tiles.

The core judges a channel from its extremes, a sample and, where the sample shows a gap, a census of
all its cells. These are gathered here as the core would gather them from a grid in memory.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ._engine import Engine
from ._input import Input, Reading, Tile, Viewpoint, is_constant_tile, mask_digest
from ._layout import Layout
from ._store import Answers, Statistics


class Summary(NamedTuple):
    """Of one tile."""

    reading: Reading
    mask_digest: bytes
    length: int
    """The cells that are kept."""
    numbers: list[int]
    """By channel, those of them that are finite."""
    extremes: NDArray[Any]
    moments: NDArray[np.float64]
    drawn: np.ma.MaskedArray[Any, Any]
    """A row for each cell that the sample tries."""


class Survey(NamedTuple):
    """As cpp/src/grid/tiled/survey.hpp describes it."""

    extremes: NDArray[Any]
    samples: list[NDArray[Any]]
    answers: Answers
    scale: _core.Scale
    method: str


class Surveyor:
    """Its first pass, which every call makes, takes the progress from 0 to `share`."""

    def __init__(self, engine: Engine, grid: Input, scale: _core.Scale, method: str, share: float) -> None:
        self._engine, self._grid, self._scale, self._method, self._share = engine, grid, scale, method, share
        self._draws, cells = _draws_by_tile(grid.layout, scale)
        tasks = [grid.task(tile, _summarize_tile, own) for tile, own in enumerate(cells)]
        self.summaries: list[Summary] = engine.run(tasks, (0, share))
        grid.check_workers([summary.reading for summary in self.summaries])
        self._filled = [tile for tile, summary in enumerate(self.summaries) if summary.length]

    def survey(self, stored: Statistics | None) -> tuple[Survey, Statistics]:
        """Statistics that a run has begun with hold, since another machine might round otherwise."""
        parts = [self.summaries[tile] for tile in self._filled]
        extremes, moments = _combined([part.extremes for part in parts], [part.moments for part in parts])
        answers: Answers = [([], []) for _ in moments] if stored is None else stored.answers
        survey = Survey(extremes, self._samples(), answers, self._scale, self._method)
        while any(map(any, _core.judge_scale(survey, False, None, None)[1])):
            by_channel = zip(*self._read_again(_ask_tile, lambda _tile: (survey,)), strict=True)
            for (groups, leads), news in zip(answers, by_channel, strict=True):
                groups += [group for own, _ in news for group in own]
                leads += map(sum, zip(*(own for _, own in news), strict=True))
        is_linear, _ = _core.judge_scale(survey, True, None, None)
        if stored is None and not is_linear:
            scaled = self._read_again(_scaled_moments, lambda _tile: (survey,))
            unit = np.arange(2.0).reshape(1, 2, 1).repeat(len(moments), axis=2)
            moments = _combined([unit] * len(scaled), scaled)[1]
        return survey, stored or Statistics(moments, answers)

    def _samples(self) -> list[NDArray[Any]]:
        size = _core.sample_size(self._scale, self._grid.layout.cells)
        drawn = np.ma.concatenate([summary.drawn for summary in self.summaries])[np.argsort(self._draws)]
        samples = [column.compressed()[:size] for column in drawn.T]
        before = np.cumsum([[0] * len(samples), *(summary.numbers for summary in self.summaries)], axis=0)
        # Where the numbers are too few or too sparse to hit, every so many of them are taken.
        strides = {
            channel: 1 << max(int(count // size).bit_length() - 1, 0)
            for channel, count in enumerate(before[-1])
            if len(samples[channel]) < size and count
        }
        if strides:
            parts = self._read_again(_thin_tile, lambda tile: (strides, before[tile]))
            for channel in strides:
                samples[channel] = np.concatenate([part[channel] for part in parts])
        return [sample.reshape(1, -1, 1) for sample in samples]

    def _read_again(self, function: Callable[..., Any], arguments: Callable[[int], Any]) -> list[Any]:
        tasks = [self._grid.task(tile, function, *arguments(tile)) for tile in self._filled]
        return self._engine.run(tasks, (self._share, self._share))


def _draws_by_tile(layout: Layout, scale: _core.Scale) -> tuple[NDArray[np.intp], list[NDArray[Any]]]:
    """The numbers of the draws, sorted by tile, and each tile's cells for them, one row for each axis."""
    cells = np.array(np.unravel_index(_core.drawn_cells(layout.cells, scale), layout.shape))
    sides = np.array(layout.tile)[:, None]
    places = np.minimum(cells // sides, np.array(layout.counts)[:, None] - 1)
    tiles = np.ravel_multi_index(tuple(places), layout.counts)
    draws = np.argsort(tiles, kind="stable")
    within = (cells - places * sides).astype(np.int32)[:, draws]
    return draws, np.split(within, np.searchsorted(tiles[draws], np.arange(1, len(layout))), axis=1)


def _combined(extremes: Sequence[NDArray[Any]], moments: Sequence[NDArray[Any]]) -> tuple[Any, Any]:
    return _core.combine_tiles(np.concatenate(extremes), np.stack(moments))


def _is_number(values: NDArray[Any], kept: NDArray[np.bool_] | None) -> NDArray[np.bool_]:
    """Of one channel."""
    if values.dtype.kind != "f":
        return np.broadcast_to(True, values.shape) if kept is None else kept
    return np.isfinite(values) if kept is None else np.isfinite(values) & kept


def _summarize_tile(cells: NDArray[Any], tile: Tile) -> Summary:
    values, kept = tile
    length = values[..., 0].size if kept is None else int(np.count_nonzero(kept))
    numbers = [
        int(np.count_nonzero(_is_number(channel, kept))) if values.dtype.kind == "f" else length
        for channel in np.moveaxis(values, -1, 0)
    ]
    drawn = values[tuple(cells)]
    known = np.isfinite(drawn) & (True if kept is None else kept[tuple(cells)][:, None])
    return Summary(
        Reading(tile.digest(), is_constant_tile(tile), Viewpoint.here()),
        mask_digest(kept),
        length,
        numbers,
        *_core.summarize_tile(values, kept, None),
        np.ma.MaskedArray(drawn, ~known),
    )


def _thin_tile(strides: dict[int, int], before: NDArray[Any], tile: Tile) -> dict[int, NDArray[Any]]:
    thinned = {}
    for channel, stride in strides.items():
        values = tile.values[..., channel]
        thinned[channel] = values[_is_number(values, tile.kept)][-before[channel] % stride :: stride].copy()
    return thinned


def _ask_tile(survey: Survey, tile: Tile) -> Answers:
    return _core.judge_scale(survey, False, *tile)[1]


def _scaled_moments(survey: Survey, tile: Tile) -> NDArray[np.float64]:
    return _core.summarize_tile(*tile, survey)[1]
