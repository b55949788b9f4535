"""Reading the whole grid before any tile is built: what it holds, and the one scale of all its tiles.

The core judges a channel from its extremes, a sample and, where the sample shows a gap, a census of
all its cells. The core says what each tile must be asked, and this module runs those tasks.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ._engine import Engine
from ._input import Reading, Tile, TileSource, Viewpoint, is_constant_tile, mask_digest
from ._store import Answers, Statistics


class TileSummary(NamedTuple):
    """What the first pass finds in one tile."""

    reading: Reading
    mask_digest: bytes
    length: int
    """The number of cells that are kept."""
    extremes: NDArray[Any]
    moments: NDArray[np.float64]
    drawn: _core._Drawn
    """The tile's part of each channel's sample."""
    probed: tuple[NDArray[Any], NDArray[np.bool_]]
    """`cells_at` the tile's part of the sample by which terraces judge a field."""


class Survey(NamedTuple):
    """All that a task needs to scale values as the whole grid does; see cpp/src/grid/tiled/survey.hpp."""

    extremes: NDArray[Any]
    samples: list[NDArray[Any]]
    answers: Answers
    scale: _core.Scale
    method: str


class Surveyor:
    """Surveys a grid. Creating it reads every tile once, which moves the progress between `shares`."""

    def __init__(
        self, engine: Engine, grid: TileSource, scale: _core.Scale, method: str, shares: tuple[float, float]
    ) -> None:
        self._engine, self.grid, self._scale, self._method, self._share = (
            engine,
            grid,
            scale,
            method,
            shares[1],
        )
        tiling, none = grid.tiling, np.empty(0, np.int64)
        self._sampler = _core.Sampler(tiling.shape, tiling.tile, tiling.counts, scale)
        self._probes = np.unique(_core.usual_sample(tiling.shape)) if method == "terraces" else none
        self._probe_order, probes = tiling.grouped(self._probes)
        tasks = [
            grid.task(tile, _summarize_tile, self._sampler.cells_of(tile), probes.get(tile, none))
            for tile in range(len(tiling))
        ]
        self.summaries: list[TileSummary] = engine.run(tasks, shares)
        grid.check_workers([summary.reading for summary in self.summaries])
        self._filled = [tile for tile, summary in enumerate(self.summaries) if summary.length]

    def probed(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
        """The rising flat indices of the cells that terraces usually ask for, and `cells_at` those."""
        values, kept = (
            np.concatenate(own)[np.argsort(self._probe_order)]
            for own in zip(*(each.probed for each in self.summaries), strict=True)
        )
        return self._probes, values, kept

    def survey(self, stored: Statistics | None) -> tuple[Survey, Statistics]:
        """The survey, and the statistics to store with the tiles. It may read the tiles again.

        A run that is resumed keeps its `stored` statistics, since another machine might round otherwise.
        """
        parts = [self.summaries[tile] for tile in self._filled or [0]]
        extremes, moments = _combined([part.extremes for part in parts], [part.moments for part in parts])
        answers: Answers = [([], []) for _ in moments] if stored is None else stored.answers
        samples = self._sampler.samples(
            [summary.drawn for summary in self.summaries],
            lambda thinnings: self._read_again(_thin_tile, lambda tile: thinnings[tile]),
        )
        survey = Survey(extremes, samples, answers, self._scale, self._method)
        while any(map(any, _core.judge_scale(survey, False, None, None)[1])):
            by_channel = zip(*self._read_again(_ask_tile, lambda _tile: survey), strict=True)
            for (groups, leads), news in zip(answers, by_channel, strict=True):
                groups += [group for own, _ in news for group in own]
                leads += map(sum, zip(*(own for _, own in news), strict=True))
            for (groups, _), merged in zip(answers, _core.merge_groups(survey), strict=True):
                groups[:] = merged
        is_linear, _ = _core.judge_scale(survey, True, None, None)
        if stored is None and not is_linear and self._method != "terraces":  # Terraces need no moments.
            scaled = self._read_again(_scaled_moments, lambda _tile: survey)
            unit = np.arange(2.0).reshape(1, 2, 1).repeat(len(moments), axis=2)
            moments = _combined([unit] * len(scaled), scaled)[1]
        return survey, stored or Statistics(moments, answers)

    def _read_again(self, function: Callable[..., Any], argument: Callable[[int], Any]) -> list[Any]:
        """Call `function` on each tile that keeps any cell, with the `argument` for that tile's number."""
        tasks = [self.grid.task(tile, function, argument(tile)) for tile in self._filled]
        return self._engine.run(tasks, (self._share, self._share))


def _combined(extremes: Sequence[NDArray[Any]], moments: Sequence[NDArray[Any]]) -> tuple[Any, Any]:
    """The extremes and the moments of the whole grid, from those of its tiles."""
    return _core.combine_tiles(np.concatenate(extremes), np.stack(moments))


def cells_at(cells: NDArray[Any], tile: Tile) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The values at some flat indices of a tile, of shape (cells, channels), and whether each is kept."""
    places = np.unravel_index(cells, tile.values.shape[:-1])
    return tile.values[places], np.ones(len(cells), bool) if tile.kept is None else tile.kept[places]


def _summarize_tile(cells: NDArray[Any], probes: NDArray[Any], tile: Tile) -> TileSummary:
    values, kept = tile
    return TileSummary(
        Reading(tile.digest(), is_constant_tile(tile), Viewpoint.here()),
        mask_digest(kept),
        values[..., 0].size if kept is None else int(np.count_nonzero(kept)),
        *_core.summarize_tile(values, kept, None),
        _core.draw_from_tile(values, kept, cells),
        cells_at(probes, tile),
    )


def _thin_tile(thinnings: _core._Thinnings, tile: Tile) -> list[NDArray[Any]]:
    return _core.thin_tile(*tile, thinnings)


def _ask_tile(survey: Survey, tile: Tile) -> Answers:
    """The tile's answers to the questions that the survey leaves open."""
    return _core.judge_scale(survey, False, *tile)[1]


def _scaled_moments(survey: Survey, tile: Tile) -> NDArray[np.float64]:
    """The moments of the tile's values on the scale of the whole grid."""
    return _core.summarize_tile(*tile, survey)[1]
