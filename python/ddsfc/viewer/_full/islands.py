"""The islands of a reduced grid's layer among all of its cells, so that a click selects an exact feature."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.arguments import Progress, thread_count
from ..._base.arrays import stretches
from ..._base.boxes import BoxView
from ..._base.memory import require_memory
from ..._base.methods import curve_options
from ..._measures.features import core_layer
from ..._model.course import Course
from ..._model.layers import Layer

_BYTES_A_CELL = 12


def whole_tree(layer: BoxView, course: Course, progress: Progress | None) -> _core.IslandTree:
    """The core's tree of the cells on a curve. Beside a curve on disk, its `islands` are a Dask array."""
    domain, is_masked = course.domain, course.length < layer.size
    options = _core.FeatureOptions(
        curve_options(layer.ndim, "terraces", 0, spacing=domain.spacing or None, periodic=domain.periodic)
    )
    if (items := course.connected_items) is None:
        from ...tiled import tiled_island_tree

        mask = course.curve.rank >= 0 if is_masked else None
        return tiled_island_tree(layer, mask, options, course.curve.tile, progress)
    require_memory(_BYTES_A_CELL * layer.size, "finding the islands among all cells")
    values, kept = core_layer(layer.read(), items.rank >= 0 if is_masked else None)
    return _core.island_tree(values, kept, options, None, thread_count(None), progress)


class IslandsAlong:
    """The innermost island of the cell at each position of a curve."""

    def __init__(self, layer: Layer, count: int) -> None:
        self.layer, self._count = layer, count

    def stretch_around(self, is_inside: NDArray[np.bool_]) -> tuple[int, int]:
        """The shortest stretch with all cells of the chosen islands. It is empty if they have none."""
        starts, stops = self._ends
        return int(starts[is_inside].min()), int(stops[is_inside].max())

    @cached_property
    def _ends(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Where each island's own cells begin and end."""
        starts, stops = np.full(self._count, len(self.layer)), np.zeros(self._count, np.int64)
        for stretch, size in stretches(len(self.layer)):
            islands = self.layer.stretch(stretch)
            edges = np.r_[0, 1 + np.flatnonzero(islands[1:] != islands[:-1]), size]
            np.minimum.at(starts, islands[edges[:-1]], stretch.start + edges[:-1])
            np.maximum.at(stops, islands[edges[:-1]], stretch.start + edges[1:])
        return starts, stops
