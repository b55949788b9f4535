"""The full grid of a reduced view, and what brushes hold of it, cell by cell."""

from __future__ import annotations

import itertools
import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._base.memory import require_memory
from ..._model.curve import Indices
from .._brushes import Brush, Measured, within
from .columns import COUNT, SUM, Summary
from .curve import FullCurve, Part

_MOST_LISTED = 1 << 16  # Cells. A brush that holds more is well shown by those that the page has.
_ZEROS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class FullGrid:
    curve: FullCurve
    summary: Summary

    def labels(self, brushes: list[Brush]) -> NDArray[np.uint8]:
        shape = self.curve.space.full_shape
        require_memory(math.prod(shape), f"a label for each cell of {shape}", "save_selection writes a file")
        return self._painted(np.zeros(shape, np.uint8), brushes, numbered=True)

    @contextmanager
    def to_write(self, brushes: list[Brush], numbered: bool) -> Iterator[NDArray[Any]]:
        """The labels, or else the mask. Those of a large curve are mapped from a temporary file."""
        shape, dtype = self.curve.space.full_shape, np.uint8 if numbered else np.bool_
        if not self.curve.course.is_large:
            yield self._painted(np.zeros(shape, dtype), brushes, numbered)
            return
        with tempfile.TemporaryFile() as file:
            try:  # A full disk would end the process if the mapping were the first to notice it.
                for left in range(math.prod(shape), 0, -_ZEROS_AT_ONCE):
                    file.write(bytes(min(left, _ZEROS_AT_ONCE)))
                file.flush()
            except OSError as error:
                raise OSError(
                    f"cannot keep the labels in {tempfile.gettempdir()}: {error.strerror}; "
                    "set TMPDIR to a folder with more room"
                ) from error
            yield self._painted(np.memmap(file, dtype, "r+", shape=shape), brushes, numbered)

    @np.errstate(over="ignore", invalid="ignore")  # Near the largest float a mean is lost, as in the page.
    def measure(self, brush: Brush, layers: int) -> Measured:
        volumes, cells, volume = self.curve.space.volumes, 0, 0.0
        sums, counts = np.zeros((2, layers))
        rest = [brush]
        if brush.bounds is None and not self._widths:  # Its whole bins need not be read.
            width = self.summary.width
            first = min(-(-brush.start // width) * width, brush.stop)
            last = max(brush.stop // width * width, first)
            sums, counts = (
                self.summary.figures[:layers, [SUM, COUNT], first // width : last // width].sum(axis=2).T
            )
            cells = volume = last - first
            rest = [replace(brush, stop=first), replace(brush, start=last)]
        for part, held in itertools.chain(*map(self._held, rest)):
            places = np.flatnonzero(held)  # Several times faster to take than a mask is.
            cells += len(places)
            volume += self._volume(part.cells()[places]) if self._widths else len(places)
            for layer in range(layers):
                values = part.values(layer)[places]
                values = values[~np.isnan(values)] if values.dtype.kind == "f" else values
                sums[layer] += values.sum(dtype=np.float64)
                counts[layer] += len(values)
        weights = {"cells": cells} | ({volumes.name: volumes.factor * volume} if volumes else {})
        return Measured(weights, [s / n if n else math.nan for s, n in zip(sums, counts, strict=True)])

    def count_shared(self, brush: Brush, others: list[Brush]) -> int:
        """How many of a brush's cells any of the others holds too."""
        shared = 0
        if any(other.start < brush.stop and brush.start < other.stop for other in others):
            for part, held in self._held(brush):
                taken = np.logical_or.reduce([self._within(other, part) for other in others])
                shared += int(np.count_nonzero(held & taken))
        return shared

    def few_cells(self, brush: Brush, count: int) -> Indices | None:
        """One of a brush's `count` cells for each block that has any; None if those are many."""
        if count > _MOST_LISTED:
            return None
        held = [part.cells()[held] for part, held in self._held(brush)] if count else []
        cells = np.concatenate([np.empty(0, np.int64), *held])
        return cells[np.unique(self.curve.space.blocks_of(cells), return_index=True)[1]]

    def _painted(self, zeros: NDArray[Any], brushes: list[Brush], numbered: bool) -> NDArray[Any]:
        for brush in reversed(brushes):
            for part, held in self._held(brush):
                zeros.reshape(-1)[part.cells()[held]] = brush.id + 1 if numbered else True
        return zeros

    def _held(self, brush: Brush) -> Iterator[tuple[Part, NDArray[np.bool_]]]:
        """The parts of the curve in which a brush holds cells, and which cells those are."""
        for part in self.curve.parts(brush.start, brush.stop):
            if (held := self._within(brush, part)).any():
                yield part, held

    def _within(self, brush: Brush, part: Part) -> NDArray[np.bool_]:
        held, bounds = np.zeros(part.stop - part.start, np.bool_), brush.bounds
        if bounds is None or self.summary.may_hold(part.start, part.stop, bounds.layer, *bounds.ends):
            own = slice(max(brush.start - part.start, 0), max(brush.stop - part.start, 0))
            held[own] = True if bounds is None else within(part.values(bounds.layer)[own], bounds)
        return held

    @property
    def _widths(self) -> dict[int, Floats]:
        """By axis, where the cells differ in size along it."""
        volumes = self.curve.space.volumes
        return {axis: each for axis, each in enumerate(volumes.widths if volumes else []) if each is not None}

    def _volume(self, cells: Indices) -> float:
        """Without the factor that all cells share."""
        indices = self.curve.space.indices_of(cells)
        return float(np.prod([widths[indices[axis]] for axis, widths in self._widths.items()], axis=0).sum())
