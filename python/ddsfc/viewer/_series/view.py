"""The view of a series along a moving curve, in which a click selects a feature's whole track."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arguments import check_progress, part_of
from ..._base.atomic import StrPath
from ..._base.memory import require_memory
from ..._model.channels import layer_index
from ..._moving.curve import MovingCurve, moving_curve, steps_under
from ..._moving.tracks import Tracks, labels_at, shape_of, tracks, tracks_along, write_labels
from ...io import write_table
from .._brushes import Brush
from .._encode import Payload, encode
from .._pack import Json
from .._scene import Scene, counted
from .._view import View
from .tracks import pack_moving, saved_labels, saved_table

_ONLY_TRACKS = "a view along a moving curve selects whole tracks, with select(cell, layer=step)"


def curve_and_tracks(
    data: Any, curve: MovingCurve | None, found: Tracks | None, options: dict[str, Any]
) -> tuple[MovingCurve, Tracks]:
    """The moving curve and the tracks of a series. Those not given are computed with `options`."""
    if found is not None and not isinstance(found, Tracks):
        raise TypeError(f"tracks must be a result of ddsfc.tracks, got {type(found).__name__}")
    if curve is None:
        check_progress(options.get("progress"))
        progress = options.pop("progress", None) or (lambda _: None)
        ordering = progress if found is not None else part_of(progress, 0, 2)
        curve = moving_curve(data, progress=ordering, **options)
        if found is None:
            shared = {name: value for name, value in options.items() if name not in ("levels", "store")}
            found = tracks(data, progress=part_of(progress, 1, 2), **shared)
    elif found is None:
        found = tracks_along(curve, data)
    if shape_of(found) != (len(curve), *curve.shape):
        raise ValueError(
            f"the tracks have shape {shape_of(found)}, and the steps have {(len(curve), *curve.shape)}"
        )
    return curve, found


def moving_view(scene: Scene, data: Any, curve: MovingCurve, found: Tracks, title: str, y_up: bool) -> View:
    """The view of `data`, whose spatial views show `scene`, which lies along the first step's curve."""
    series = steps_under(curve, data)
    if len(scene.layers) != len(curve):
        raise ValueError("a view along a moving curve needs a grid or a mesh with time steps")
    if not scene.moments and not np.array_equal(curve.times, np.arange(len(curve))):
        labels = tuple(f"{time:.8g}" for time in curve.times)  # Only the curve knows the times.
        scene = replace(scene, times=labels, names=[f"t = {label}" for label in labels])
    scene = replace(
        scene,
        summary=f"{scene.summary} · {counted(len(found), 'track')}",
        curve_name="Each step along its own curve",
        first_layer=0,
        moments=tuple(curve.times.tolist()),
        full=replace(scene.full, median=None),  # The spread and the differences belong to a fixed curve.
    )
    pack = partial(pack_moving, space=scene.full.space, curve=curve, series=series, found=found)
    return MovingView(scene, encode(scene, title, y_up, pack), curve, found)


class MovingView(View):
    """A `View` whose brushes are tracks. Each such brush spans the whole curve, and names its track."""

    def __init__(self, scene: Scene, payload: Payload, curve: MovingCurve, found: Tracks) -> None:
        self._curve, self._tracks = curve, found
        super().__init__(lambda _: (scene, payload))

    @property
    def curve(self) -> MovingCurve:
        return self._curve

    @property
    def labels(self) -> NDArray[Any]:
        shape = shape_of(self._tracks)
        require_memory(4 * math.prod(shape), f"the labels of {shape}", "save_selection writes a file")
        labels = np.empty(shape, np.int32)
        for step in range(len(labels)):
            labels[step] = self._labels_at(step)
        return labels

    @property
    def selection(self) -> NDArray[Any]:
        return self.labels > 0

    def table(self) -> dict[str, NDArray[Any]]:
        table = self._tracks.table()
        rows = np.isin(table["track"], self._selected)
        return {name: column[rows] for name, column in table.items()}

    def select(self, cell: int | Sequence[int], *, layer: str | int | None = None, grow: int = 0) -> None:
        if grow:
            raise ValueError("a track cannot grow; pass tracks=ddsfc.tracks(...) with another level instead")
        step = 0 if layer is None else layer_index(self._names, layer, "layer")
        track = int(labels_at(self._tracks, step)[self._full.space.index_of(cell)])
        if track == 0:
            raise ValueError(f"no tracked feature lies at {cell} in step {step}")
        brush = Brush(0, 0, len(self._full)).to_json() | {"track": track}
        self._set_state(self._state | {"brushes": [brush], "active": 0, "layer": step})

    def feature_at(
        self, cell: int | Sequence[int], grow: int = 0, *, layer: str | int | None = None
    ) -> tuple[int, int]:
        raise ValueError(_ONLY_TRACKS)

    def save_selection(self, path: StrPath) -> None:
        ending, space = Path(path).suffix.lower(), self._full.space
        if ending == ".csv":
            write_table(path, saved_table(space, self.table()))
        elif ending == ".npy":
            write_labels(path, len(self._curve), lambda step: saved_labels(space, self._labels_at(step)))
        else:
            raise ValueError(f"cannot write {path}: for tracks the ending must be .csv or .npy")

    @property
    def _selected(self) -> list[int]:
        """The numbers of the selected tracks."""
        return [brush["track"] for brush in self._state["brushes"]]

    def _labels_at(self, step: int) -> NDArray[np.int32]:
        labels = labels_at(self._tracks, step)
        labels[~np.isin(labels, self._selected)] = 0
        return labels

    def _set_brushes(self, brushes: list[Brush]) -> None:
        if brushes:
            raise ValueError(_ONLY_TRACKS)
        super()._set_brushes(brushes)

    def _streamed(self, asks: bool = False) -> tuple[Json, Iterator[bytes]]:
        return self._header | {"islands": {}}, iter(self._payload.blobs)
