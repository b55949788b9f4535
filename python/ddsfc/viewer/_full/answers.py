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
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._base.arrays import Floats
from .._brushes import MOST_BRUSHES, Bounds, Brush
from .._pack import Json
from .columns import HIGH, LOW, means_of, read_columns, read_middles
from .grid import FullGrid

FAILURES = (ValueError, OSError, MemoryError)
"""What answering may raise, with a message for the page."""

_MOST_EDGES = 1 << 15
_ENDINGS = (".csv", ".npy", ".nrrd", ".nii.gz", ".vti")


@dataclass(frozen=True)
class Answers:
    full: FullGrid
    means: int
    """The table has the means of so many layers."""
    save: Callable[[list[Brush], Path], None]

    @contextmanager
    def __call__(self, question: Any) -> Iterator[BinaryIO]:
        """The answer as an open file."""
        asked = question.get("ask") if isinstance(question, dict) else None
        if asked == "columns":
            yield io.BytesIO(self._columns(question).astype("<f8").tobytes())
        elif asked == "measures":
            yield io.BytesIO(json.dumps(self._measures(self._brushes(question))).encode())
        elif asked == "file":
            if question.get("ending") not in _ENDINGS:
                raise ValueError(f"ending must be one of {', '.join(_ENDINGS)}")
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"selection{question['ending']}")
                self.save(self._brushes(question), path)
                with path.open("rb") as file:
                    yield file
        else:
            raise ValueError('a question is an object whose "ask" is "columns", "measures" or "file"')

    def _columns(self, question: Json) -> Floats:
        """Of the columns between the edges of each run, in rows: the page's cell and the offset of their
        first cells, and then for each layer their low, high and mean, and the two ends of their middle."""
        curve, space = self.full.curve, self.full.curve.space
        layers, runs = question.get("layers", ""), question.get("runs")
        if not _ascends(layers, curve.layer_count - 1):
            raise ValueError(f"layers must be ascending numbers from 0 to {curve.layer_count - 1}")
        if not isinstance(runs, list) or not all(_ascends(run, len(curve)) and run[1:] for run in runs):
            raise ValueError(f"runs must be lists of two or more ascending positions from 0 to {len(curve)}")
        if not 0 < sum(map(len, runs)) <= _MOST_EDGES:
            raise ValueError(f"runs must have from 2 to {_MOST_EDGES} positions in all")
        answers = []
        for edges in (np.array(run, np.int64) for run in runs):
            figures, firsts = read_columns(curve, edges, layers), curve.course.order[edges[:-1]]
            lower, upper = read_middles(curve, edges, layers)
            rows = np.stack([figures[:, LOW], figures[:, HIGH], means_of(figures), lower, upper], axis=1)
            answers.append(
                np.vstack([space.page_cells(space.blocks_of(firsts)), space.offsets_of(firsts), *rows])
            )
        return np.hstack(answers)

    def _measures(self, brushes: list[Brush]) -> Json:
        full, rows, selected = self.full, [], 0
        for index, brush in enumerate(brushes):
            weights, means = full.measure(brush, self.means)
            cells, *volume = weights.values()
            selected += cells - full.count_shared(brush, brushes[:index])
            blocks = full.few_blocks(brush, cells)
            rows.append(
                {
                    "cells": cells,
                    "volume": sum(volume),
                    "means": [mean if math.isfinite(mean) else None for mean in means],
                    "blocks": None if blocks is None else full.curve.space.page_cells(blocks).tolist(),
                }
            )
        return {"rows": rows, "selected": selected}

    def _brushes(self, question: Json) -> list[Brush]:
        given = question.get("brushes")
        if not isinstance(given, list) or len(given) > MOST_BRUSHES:
            raise ValueError(f"brushes must be a list of at most {MOST_BRUSHES}")
        return [self._brush(brush if isinstance(brush, dict) else {}) for brush in given]

    def _brush(self, given: Json) -> Brush:
        length = len(self.full.curve)
        if not _ascends([given.get("id")], MOST_BRUSHES - 1):
            raise ValueError(f"a brush needs an id from 0 to {MOST_BRUSHES - 1}")
        if not _ascends([given.get("start"), given.get("stop")], length):
            raise ValueError(f"a brush needs whole numbers with 0 <= start < stop <= {length}")
        return Brush(given["id"], given["start"], given["stop"], self._bounds(given.get("bounds")))

    def _bounds(self, given: Any) -> Bounds | None:
        if given is None:
            return None
        last = self.full.curve.layer_count - 1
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
