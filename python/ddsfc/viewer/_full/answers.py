"""What a reduced page asks about the full grid, through the server or the widget, and the answers.

js/full/ has the other side. A question that makes no sense raises ValueError.
"""

from __future__ import annotations

import io
import itertools
import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._base.arrays import Floats
from ..._model.curve import Indices
from .._brushes import MOST_BRUSHES, Bounds, Brush
from .._pack import Json
from .columns import HIGH, LOW, means_of, read_columns, read_middles
from .grid import FullGrid
from .patches import Patches

FAILURES = (ValueError, OSError, MemoryError)
"""What answering may raise, with a message for the page."""

_MOST_EDGES, _MOST_VALUES = 1 << 15, 1 << 23
_ENDINGS = (".csv", ".npy", ".nrrd", ".nii.gz", ".vti")


class Answers:
    def __init__(self, full: FullGrid, means: int, save: Callable[[list[Brush], Path], None]) -> None:
        """The table has the means of `means` layers."""
        self._full, self._means, self._save = full, means, save
        self._patches = Patches(full.curve)

    @contextmanager
    def __call__(self, question: Any) -> Iterator[BinaryIO]:
        """The answer as an open file."""
        asked = question.get("ask") if isinstance(question, dict) else None
        if asked == "columns":
            yield io.BytesIO(self._columns(question).astype("<f8").tobytes())
        elif asked == "patch":
            yield io.BytesIO(self._patch(question).astype("<f8").tobytes())
        elif asked == "measures":
            yield io.BytesIO(json.dumps(self._measures(self._brushes(question))).encode())
        elif asked == "file":
            if question.get("ending") not in _ENDINGS:
                raise ValueError(f"ending must be one of {', '.join(_ENDINGS)}")
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"selection{question['ending']}")
                self._save(self._brushes(question), path)
                with path.open("rb") as file:
                    yield file
        else:
            raise ValueError(
                'a question is an object whose "ask" is "columns", "patch", "measures" or "file"'
            )

    def _columns(self, question: Json) -> Floats:
        """Of the columns between the edges of each run, in rows: the page's cell and the offset of their
        first cells, and then for each layer their low, high and mean, and the two ends of their middle."""
        curve, layers, runs = self._full.curve, self._layers(question), question.get("runs")
        if not isinstance(runs, list) or not all(_ascends(run, len(curve)) and run[1:] for run in runs):
            raise ValueError(f"runs must be lists of two or more ascending positions from 0 to {len(curve)}")
        if not 0 < sum(map(len, runs)) <= _MOST_EDGES:
            raise ValueError(f"runs must have from 2 to {_MOST_EDGES} positions in all")
        answers = []
        for edges in (np.array(run, np.int64) for run in runs):
            figures, firsts = read_columns(curve, edges, layers), curve.course.order[edges[:-1]]
            lower, upper = read_middles(curve, edges, layers)
            rows = np.stack([figures[:, LOW], figures[:, HIGH], means_of(figures), lower, upper], axis=1)
            answers.append(np.vstack([self._in_page(firsts), *rows]))
        return np.hstack(answers)

    def _patch(self, question: Json) -> Floats:
        shape, layers, box = self._full.curve.space.full_shape, self._layers(question), question.get("box")
        fits = isinstance(box, list) and len(box) == len(shape) and all(map(_ascends, box, shape))
        if not isinstance(box, list) or not fits or any(len(ends) != 2 for ends in box):
            raise ValueError(f"box must be a start and a stop along each axis of {shape}")
        if (len(layers) + 1) * math.prod(stop - start for start, stop in box) > _MOST_VALUES:
            raise ValueError(f"a patch can have at most {_MOST_VALUES} values and positions")
        return self._patches.read(tuple(slice(*ends) for ends in box), layers)

    def _in_page(self, cells: Indices) -> Indices:
        """In two rows: the page's cells for their blocks, and their offsets in those."""
        space = self._full.curve.space
        return np.stack([space.page_cells(space.blocks_of(cells)), space.offsets_of(cells)])

    def _layers(self, question: Json) -> list[int]:
        layers: list[int] = question.get("layers", [])
        if not _ascends(layers, last := self._full.curve.layer_count - 1) or not layers:
            raise ValueError(f"layers must be ascending numbers from 0 to {last}")
        return layers

    def _measures(self, brushes: list[Brush]) -> Json:
        full, rows, selected = self._full, [], 0
        for index, brush in enumerate(brushes):
            weights, means = full.measure(brush, self._means)
            cells, *volume = weights.values()
            selected += cells - full.count_shared(brush, brushes[:index])
            few = full.few_cells(brush, cells)
            rows.append(
                {
                    "cells": cells,
                    "volume": sum(volume),
                    "means": [mean if math.isfinite(mean) else None for mean in means],
                    "blocks": None if few is None else self._in_page(few).T.tolist(),
                }
            )
        return {"rows": rows, "selected": selected}

    def _brushes(self, question: Json) -> list[Brush]:
        given = question.get("brushes")
        if not isinstance(given, list) or len(given) > MOST_BRUSHES:
            raise ValueError(f"brushes must be a list of at most {MOST_BRUSHES}")
        return [self._brush(brush if isinstance(brush, dict) else {}) for brush in given]

    def _brush(self, given: Json) -> Brush:
        length = len(self._full.curve)
        if not _ascends([given.get("id")], MOST_BRUSHES - 1):
            raise ValueError(f"a brush needs an id from 0 to {MOST_BRUSHES - 1}")
        if not _ascends([given.get("start"), given.get("stop")], length):
            raise ValueError(f"a brush needs whole numbers with 0 <= start < stop <= {length}")
        return Brush(given["id"], given["start"], given["stop"], self._bounds(given.get("bounds")))

    def _bounds(self, given: Any) -> Bounds | None:
        if given is None:
            return None
        last = self._full.curve.layer_count - 1
        if not isinstance(given, dict) or not _ascends([given.get("layer")], last):
            raise ValueError(f"bounds need a layer from 0 to {last}")
        low, high = ends = given.get("low"), given.get("high")
        if not all(
            end is None or (type(end) in (int, float) and abs(end) <= sys.float_info.max) for end in ends
        ):
            raise ValueError("the ends of bounds must be finite numbers or null")
        return Bounds(low, high, given["layer"])


def _ascends(numbers: Any, most: int) -> bool:
    """Whether it is a list of whole numbers that rise from 0 or more to `most` or less."""
    whole = isinstance(numbers, list) and all(type(number) is int for number in numbers)
    return whole and all(a < b for a, b in itertools.pairwise([-1, *numbers, most + 1]))
