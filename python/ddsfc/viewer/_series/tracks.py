"""What a page is told of moving features: the map along a moving curve, the tracks, and whether any move."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._measures.background import shrunk_axis
from ..._model.data import in_file_rows
from ..._model.layers import Layer
from ..._model.places import Table
from ..._moving.bands import bands_at, ground_of
from ..._moving.curve import MovingCurve
from ..._moving.steps import Steps
from ..._moving.tracks import Tracks, labels_at, paths_of, tracks
from ...io import write_table
from .._pack import Json, Packer, as_browser_values
from .._scene import Scene
from .._spaces import GridSpace, Space

_MOST_COLUMNS, _FEWEST_COLUMNS = 8192, 1024
_MAP_VALUES = 1 << 20  # Between those limits, the map has about this many columns in all its rows.
_MOST_JUDGED = 16  # At most this many steps decide what is background.
_SAMPLED_STEPS, _SAMPLED_CELLS = 32, 1 << 14  # The sample in which `features_move` looks for tracks.
_MOST_SAMPLED_NODES = 1 << 21  # A mesh cannot be thinned, so fewer of its steps are taken.
_MAIN_TRACKS = 3  # `features_move` judges by so many tracks.


def pack_moving(packer: Packer, space: Space, curve: MovingCurve, series: Steps, found: Tracks) -> Json:
    """The `PackedMoving` of js/core/types.js. The steps are read one at a time."""

    def along(step: int) -> NDArray[Any]:
        return as_browser_values(curve[step].linearize(series.read(step)))

    length, table = len(curve[0]), found.table()
    judged = [along(step) for step in range(0, len(curve), -(-len(curve) // _MOST_JUDGED))]
    axis = shrunk_axis(map(Layer.of, judged))
    ground = ground_of(map(Layer.of, judged))
    shares = np.linspace(0, 1, 1 + min(max(_MAP_VALUES // len(curve), _FEWEST_COLUMNS), _MOST_COLUMNS))
    # The columns must be fine on both of the page's axes: with the background shrunk, and without.
    places = np.r_[shares[::2] * length, np.interp(shares, axis.shares, axis.positions) if axis else []]
    edges = np.unique(np.r_[places if axis else shares * length, length].round().astype(np.int64))

    means, cells, spans = [], [], np.zeros((len(table["track"]), 4))
    for step, own in enumerate(curve):
        values = along(step).astype(np.float64)
        counts = np.add.reduceat(~np.isnan(values), edges[:-1], dtype=np.int64)
        with np.errstate(invalid="ignore", over="ignore"):
            means.append(np.add.reduceat(np.nan_to_num(values), edges[:-1]) / counts)
        cells.append(space.locate(own.order[(edges[:-1] + edges[1:]) // 2])[0])
        rows = np.flatnonzero(table["step"] == step)
        labels = own.linearize(labels_at(found, step))
        spans[rows] = bands_at(labels, Layer.of(values), ground, table["track"][rows], table["sign"][rows])

    def packed(values: Any) -> Json:
        return packer.exact(as_browser_values(np.asarray(values)))

    steps = range(len(curve))
    full = _runs(saved_labels(space, labels_at(found, step)) for step in steps)
    shown = _runs(_on_page(space, labels_at(found, step)) for step in steps)
    places_named = [name for name in ("x", "y", "z") if name in table]
    return {
        "shape": saved_labels(space, labels_at(found, 0)).shape,
        "count": len(found),
        "background": axis
        and {
            "positions": axis.positions.tolist(),
            "shares": axis.shares.tolist(),
            "shrunk": axis.background.tolist(),
        },
        "arrays": {
            "edges": packed(edges),
            "means": packed(means),
            "cells": packed(np.array(cells, np.int32)),
            "track": packed(table["track"]),
            "step": packed(table["step"]),
            "start": packed(spans[:, 0]),
            "stop": packed(spans[:, 1]),
            "topStart": packed(spans[:, 2]),
            "topStop": packed(spans[:, 3]),
            "csv": packed(np.frombuffer(_csv(saved_table(space, table)), np.uint8)),
            "fullLabels": packed(full[0]),
            "fullLengths": packed(full[1]),
            "labels": packed(shown[0]),
            "lengths": packed(shown[1]),
        },
        "courses": [
            {"name": name, "values": packed(table[name])} for name in ("size", "peak", *places_named)
        ],
    }


def features_move(scene: Scene) -> bool:
    """Whether one of the main features of a series travels farther than half its own width.

    The features are followed in a sample of the steps and of a grid's cells, so this takes a moment.
    """
    space, count = scene.full.space, len(scene.layers)
    if scene.role != "steps" or count < 3:
        return False
    if isinstance(space, GridSpace):
        stride = math.ceil((math.prod(space.shape) / _SAMPLED_CELLS) ** (1 / space.ndim))
        sample = (slice(None, None, stride),) * space.ndim
        layers = [layer[sample] for layer in scene.layers[:: -(-count // _SAMPLED_STEPS)]]
        kept = (scene.curve.rank >= 0)[sample]
        if not kept.any():
            return False
        found, dimensions, cell_width = tracks(layers, mask=kept), space.ndim, 1.0
    else:
        if space.stride > 1 or scene.edges is None:
            return False
        wanted = min(_SAMPLED_STEPS, max(3, _MOST_SAMPLED_NODES // len(space.items)))
        rows = space.items.rank
        steps = np.ma.stack([layer[rows] for layer in scene.layers[:: -(-count // wanted)]])
        positions = space.positions[rows]
        found, dimensions = tracks(steps, edges=scene.edges, positions=positions), 2
        cell_width = float(np.ptp(positions, axis=0).max()) / math.sqrt(len(rows))
    table, centroids = found.table(), paths_of(found)[0]
    for track in range(1, min(len(found), _MAIN_TRACKS) + 1):
        own = table["track"] == track
        width = cell_width * table["size"][own].max() ** (1 / dimensions)
        if own.sum() > 2 and np.linalg.norm(np.ptp(centroids[own], axis=0)) > width / 2:
            return True
    return False


def saved_labels(space: Space, labels: NDArray[Any]) -> NDArray[Any]:
    """One step's labels as they are saved. A mesh has one for each row of its file."""
    return labels if isinstance(space, GridSpace) else in_file_rows(space.source, labels, 0)


def saved_table(space: Space, table: Table) -> Table:
    """A table of tracks as it is saved. On a mesh, its peaks count the rows of the file."""
    return (
        table
        if isinstance(space, GridSpace)
        else table | {"peak_index": space.file_rows(table["peak_index"])}
    )


def _on_page(space: Space, labels: NDArray[Any]) -> NDArray[Any]:
    """One step's labels at the page's cells. In a reduced page, a bin has the label of its first item."""
    if isinstance(space, GridSpace):
        return space.to_page(space.sample(labels))
    shown: NDArray[Any] = labels[space.items.order[:: space.stride]]
    return shown


def _runs(steps: Iterable[NDArray[Any]]) -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
    """The label and the length of each run of equal labels, step after step. No run spans two steps."""
    labels, lengths = [], []
    for flat in map(np.ravel, steps):
        starts = np.r_[0, np.flatnonzero(flat[1:] != flat[:-1]) + 1]
        labels.append(flat[starts])
        lengths.append(np.diff(starts, append=len(flat)))
    return np.concatenate(labels), np.concatenate(lengths).astype(np.uint32)


def _csv(table: Table) -> bytes:
    """The table as Python would save it, so that the page saves the same lines."""
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, "tracks.csv"), table)
        return Path(folder, "tracks.csv").read_bytes()
