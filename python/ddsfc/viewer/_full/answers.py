"""Answers the questions of a page, which come through the server or the widget.

A question is a JSON object whose "ask" names its kind. js/full/ and js/select/ put the questions.
One that makes no sense raises ValueError.
"""

from __future__ import annotations

import io
import itertools
import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..._base.arrays import Floats
from .._brushes import CORRELATION, MOST_BRUSHES, Bounds, Brush, Feature
from .._islands import Islands
from .._pack import Json
from .curve import FullCurve
from .selection import Selection

FAILURES = (ValueError, OSError, MemoryError)
"""The errors that answering may raise. Their messages are meant for the page."""

Answer = Callable[[Any], AbstractContextManager[BinaryIO]]
"""Takes a question, and gives the answer as an open file."""

_MOST_EDGES, _MOST_VALUES = 1 << 15, 1 << 23
_MOST_LISTED = 1 << 16  # A brush that holds more items is shown well enough by the page's own cells.
_ENDINGS = (".csv", ".npy", ".nrrd", ".nii.gz", ".vti")


@dataclass(frozen=True)
class Answers:
    """Called with a question, it gives the answer as an open file."""

    full: FullCurve
    header: Json
    islands: Islands
    saved_page: Callable[[], bytes]
    reorder: Callable[[int], None]
    """Gives the view the curve of a layer, or its first curve for -1. These answers are then out of date."""

    @contextmanager
    def __call__(self, question: Any) -> Iterator[BinaryIO]:
        asked = question.get("ask") if isinstance(question, dict) else None
        if asked and question.get("orderedBy", self.header["orderedBy"]) != self.header["orderedBy"]:
            raise ValueError("the curve has been changed elsewhere; reload the page")
        if asked == "islands":
            yield io.BytesIO(self.islands.packed(*self._clicked(question)))
        elif asked == "stretch":
            yield io.BytesIO(json.dumps(self._stretch(question)).encode())
        elif asked == "page":
            yield io.BytesIO(self.saved_page())
        elif asked == "order":
            layer, last = question.get("layer"), len(self.header["layers"]) - 1
            if type(layer) is not int or not -1 <= layer <= last or not self.header["canReorder"]:
                raise ValueError(f"ordering needs a curve in memory, and a layer from -1 to {last}")
            self.reorder(layer)
            yield io.BytesIO()
        elif asked == "columns":
            yield io.BytesIO(self._columns(question).astype("<f8").tobytes())
        elif asked == "box":
            yield io.BytesIO(self._box(question).astype("<f8").tobytes())
        elif asked == "measures":
            selection = self._selection(question)
            rows = [self._measures(selection, brush) for brush in selection.brushes]
            yield io.BytesIO(json.dumps({"rows": rows, "selected": selection.count()}).encode())
        elif asked == "file":
            if question.get("ending") not in _ENDINGS:
                raise ValueError(f"ending must be one of {', '.join(_ENDINGS)}")
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"selection{question['ending']}")
                self._selection(question).save(path)
                with path.open("rb") as file:
                    yield file
        else:
            raise ValueError(
                'a question is an object whose "ask" is "columns", "box", "measures", "file", "islands", '
                '"stretch", "page" or "order"'
            )

    def _stretch(self, question: Json) -> list[int]:
        """The start and the stop around a feature, and its island.

        With the "position" of a click, the feature is that of the very cell, and not of the one shown for it.
        """
        feature, position = self._feature(question), question.get("position")
        if position is not None and not _ascends([position], last := len(self.full) - 1):
            raise ValueError(f"position must be from 0 to {last}")
        if position is not None and feature.layer != CORRELATION:
            feature = self.islands.feature(position, feature.layer, 0)
        return [*self._selection({"brushes": []}).stretch_around(feature), feature.island]

    def _columns(self, question: Json) -> Floats:
        """The figures of a chart's columns, whose edges come in "runs" of neighbouring columns.

        Two rows give the bin and the offset of each column's first item. Then each layer has five rows: the
        least, the greatest and the mean value, and the lower and the upper end of the middle band.
        """
        full, layers, runs = self.full, self._layers(question), question.get("runs")
        if not isinstance(runs, list) or not all(_ascends(run, len(full)) and run[1:] for run in runs):
            raise ValueError(f"runs must be lists of two or more ascending positions from 0 to {len(full)}")
        if not 0 < sum(map(len, runs)) <= _MOST_EDGES:
            raise ValueError(f"runs must have from 2 to {_MOST_EDGES} positions in all")
        answers = []
        for edges in (np.array(run, np.int64) for run in runs):
            found, firsts = full.columns(edges, layers), full.course.cells.at(edges[:-1])
            rows = [full.space.locate(firsts).astype(np.float64)]
            for row, layer in enumerate(layers):
                rows += [found.low[row], found.high[row], found.mean[row], full.middle_band(edges, layer)]
            answers.append(np.vstack(rows))
        return np.hstack(answers)

    def _box(self, question: Json) -> Floats:
        """`FullCurve.box` for a "box", which has a start and a stop along each axis of the array."""
        shape, layers, box = self.full.course.shape, self._layers(question), question.get("box")
        fits = isinstance(box, list) and len(box) == len(shape) and all(map(_ascends, box, shape))
        if not isinstance(box, list) or not fits or any(len(ends) != 2 for ends in box):
            raise ValueError(f"box must be a start and a stop along each axis of {shape}")
        if (len(layers) + 1) * math.prod(stop - start for start, stop in box) > _MOST_VALUES:
            raise ValueError(f"a box can have at most {_MOST_VALUES} values and positions")
        return self.full.box(tuple(slice(*ends) for ends in box), layers)

    def _measures(self, selection: Selection, brush: Brush) -> Json:
        """A brush's figures. For few items, "bins" lists the bins that hold any, each with an offset."""
        items, volume, means = selection.measure(brush)
        bins = None
        if items <= _MOST_LISTED and (brush.bounds or self.full.reduction):
            located = self.full.space.locate(np.concatenate([np.empty(0, np.int64), *selection.items(brush)]))
            bins = located[:, np.unique(located[0], return_index=True)[1]].T.tolist()
        finite = [mean if math.isfinite(mean) else None for mean in means]
        return {"cells": items, "volume": volume, "means": finite, "bins": bins}

    def _layers(self, question: Json) -> list[int]:
        layers: list[int] = question.get("layers", [])
        if not _ascends(layers, last := self.full.layer_count - 1) or not layers:
            raise ValueError(f"layers must be ascending numbers from 0 to {last}")
        return layers

    def _selection(self, question: Json) -> Selection:
        given = question.get("brushes")
        if not isinstance(given, list) or len(given) > MOST_BRUSHES:
            raise ValueError(f"brushes must be a list of at most {MOST_BRUSHES}")
        brushes = [self._brush(brush if isinstance(brush, dict) else {}) for brush in given]
        return Selection(self.full, self.header, brushes, self.islands)

    def _brush(self, given: Json) -> Brush:
        if not _ascends([given.get("id")], MOST_BRUSHES - 1):
            raise ValueError(f"a brush needs an id from 0 to {MOST_BRUSHES - 1}")
        if not _ascends([given.get("start"), given.get("stop")], len(self.full)):
            raise ValueError(f"a brush needs whole numbers with 0 <= start < stop <= {len(self.full)}")
        feature = None if given.get("feature") is None else self._feature(given["feature"])
        if not isinstance(name := given.get("name", ""), str):
            raise ValueError("a brush's name must be text")
        bounds = self._bounds(given.get("bounds"))
        return Brush(given["id"], given["start"], given["stop"], bounds, feature, name)

    def _clicked(self, given: Any) -> tuple[int, int]:
        """The layer that was clicked, and the rank of the clicked cell among those shown."""
        layer, rank = (given.get("layer"), given.get("rank")) if isinstance(given, dict) else (None, None)
        layers = range(CORRELATION if self.header["correlates"] else 0, len(self.header["layers"]))
        ranks = range(self.header["curves"][1]["length"])
        if type(layer) is not int or type(rank) is not int or layer not in layers or rank not in ranks:
            raise ValueError(f"a feature needs a layer below {layers.stop} and a rank below {ranks.stop}")
        return layer, rank

    def _feature(self, given: Any) -> Feature:
        clicked = self._clicked(given)
        if not _ascends([given.get("island")], last := len(self.islands.tree(*clicked).size) - 1):
            raise ValueError(f"a feature needs an island from 0 to {last}")
        return Feature(*clicked, given["island"])

    def _bounds(self, given: Any) -> Bounds | None:
        if given is None:
            return None
        last = len(self.header["layers"]) - 1
        if not isinstance(given, dict) or not _ascends([given.get("layer")], last):
            raise ValueError(f"bounds need a layer from 0 to {last}")
        ends = [end for end in (given.get("low"), given.get("high")) if end is not None]
        if not all(type(end) in (int, float) and abs(end) <= sys.float_info.max for end in ends):
            raise ValueError("the ends of bounds must be finite numbers or null")
        return Bounds(given.get("low"), given.get("high"), given["layer"])


def _ascends(numbers: Any, most: int) -> bool:
    """Whether `numbers` is a list of whole numbers from 0 to `most`, each greater than the one before."""
    whole = isinstance(numbers, list) and all(type(number) is int for number in numbers)
    return whole and all(a < b for a, b in itertools.pairwise([-1, *numbers, most + 1]))
