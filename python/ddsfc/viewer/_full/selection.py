"""What brushes hold of the input: their labels, their table, and the files that these are saved as."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.atomic import StrPath, atomic_path
from ..._base.boxes import fits
from ..._base.memory import require_memory
from ..._model.curve import Indices
from ...io import check_grid_path, refuse_overwriting, write_grid, write_table
from .._brushes import Bounds, Brush, Feature, FeatureStretch, front_to_back
from .._islands import Islands
from .._pack import Json
from .._spaces import GridSpace
from .curve import FullCurve, LayerValues

_ZEROS_AT_ONCE = 1 << 22


class Measured(NamedTuple):
    """The figures of one brush."""

    items: int
    volume: float
    """The volume or area of its cells, or 0 where the input has no such measure."""
    means: list[float]
    """The mean of each layer that has one in the table, by the cells' sizes; NaN if it has no value."""


@dataclass(frozen=True)
class Selection:
    """Some brushes on a view's curve. The page's `header` names the layers and the table's columns."""

    full: FullCurve
    header: Json
    brushes: list[Brush]
    islands: Islands

    def holds(self, brush: Brush, part: slice, values: LayerValues) -> NDArray[np.bool_]:
        """Which items in a part of the curve a brush holds. This is the one definition of what it selects."""
        held = np.zeros(part.stop - part.start, np.bool_)
        own = slice(max(brush.start - part.start, 0), max(brush.stop - part.start, 0))
        bounds, overview = brush.bounds, self.full.overview
        if bounds is None:
            held[own] = True
        elif overview is None or overview.may_hold(part, bounds.layer, *bounds.ends):
            floats = values[bounds.layer][own].astype(np.float64)  # The page, too, compares in 64 bits.
            held[own] = (floats >= bounds.ends[0]) & (floats <= bounds.ends[1])
        if brush.feature and held.any():
            held &= self.islands.holds(brush.feature, part, values)
        return held

    def stretch_around(self, feature: Feature) -> FeatureStretch:
        """The shortest stretch that has all items of a feature."""
        tree = self.islands.tree(feature.layer, feature.rank)
        if tree.along:
            start, stop = tree.along.stretch_around(tree.inside(feature.island))
        else:
            parts = self._parts(Brush(0, 0, len(self.full), feature=feature))
            ends = [part.start + np.flatnonzero(held)[[0, -1]] for part, _, held in parts]
            start, stop = (int(ends[0][0]), int(ends[-1][1]) + 1) if ends else (0, 0)
        if start >= stop:
            raise ValueError("the feature has no cell on the curve")
        stretch = FeatureStretch((start, stop))
        stretch.feature = feature
        return stretch

    def items(self, brush: Brush) -> Iterator[Indices]:
        """The flat indices of a brush's items in the input, a part of the curve at a time."""
        return (self.full.course.cells.stretch(part)[held] for part, _, held in self._parts(brush))

    def labels(self) -> NDArray[np.uint8]:
        """For each item of the input, the number of the frontmost brush that holds it, or 0."""
        shape = self.full.course.shape
        require_memory(math.prod(shape), f"a label for each cell of {shape}", "save_selection writes a file")
        return self._painted(np.zeros(shape, np.uint8))

    def count(self) -> int:
        """The number of items in any brush, of which none counts twice."""
        total = 0
        for index, brush in enumerate(self.brushes):
            earlier = [b for b in self.brushes[:index] if b.start < brush.stop and brush.start < b.stop]
            if not (earlier or brush.bounds or brush.feature):
                total += brush.stop - brush.start
                continue
            for part, values, held in self._parts(brush):
                taken = np.logical_or.reduce([self.holds(other, part, values) for other in earlier])
                total += int(np.count_nonzero(held & ~taken))
        return total

    @np.errstate(over="ignore", invalid="ignore")  # A sum beyond the largest float is lost, as in the page.
    def measure(self, brush: Brush) -> Measured:
        """The figures of one brush, whether or not other brushes hold some of its items too."""
        full, layers = self.full, len(self.header["meanNames"])
        volumes, overview = full.space.volumes, full.overview
        uneven = volumes if volumes and volumes.factors else None
        items, weight, (sums, counts), unread = 0, 0.0, np.zeros((2, layers)), [brush]
        if overview and not (brush.bounds or brush.feature or uneven):
            # The overview already has the figures of the whole steps, so only the two ends are read.
            first = min(-(-brush.start // overview.width) * overview.width, brush.stop)
            last = max(brush.stop // overview.width * overview.width, first)
            whole = np.s_[:layers, first // overview.width : last // overview.width]
            count, mean = overview.steps.count[whole], overview.steps.mean[whole]
            items, sums, counts = last - first, np.nansum(mean * count, axis=1), count.sum(axis=1)
            unread = [replace(brush, stop=first), replace(brush, start=last)]
        for part, values, held in (found for rest in unread for found in self._parts(rest)):
            places = np.flatnonzero(held)  # Indices are several times faster to take than a mask.
            items += len(places)
            if uneven:
                weights = uneven.weights(full.course.cells.stretch(part)[places], full.course.shape)
                weight += weights.sum()
            for layer in range(layers):
                own = values[layer][places]
                known = ~np.isnan(own) if own.dtype.kind == "f" else slice(None)
                own = own[known]
                sums[layer] += weights[known] @ own if uneven else own.sum(dtype=np.float64)
                counts[layer] += weights[known].sum() if uneven else len(own)
        volume = volumes.each * float(weight if uneven else items) if volumes else 0.0
        return Measured(items, volume, (sums / counts).tolist())

    def table(self) -> dict[str, NDArray[Any]]:
        """The table of brushes by its columns, which are those that js/save/selection.js writes."""
        brushes, space, layers = self.brushes, self.full.space, self.header["layers"]
        bounds = [brush.bounds or Bounds(None, None, -1) for brush in brushes]
        rows = [self.measure(brush) for brush in brushes]
        table: dict[str, NDArray[Any]] = {
            "brush": np.array([brush.id + 1 for brush in brushes], np.int64),
            "start": np.array([brush.start for brush in brushes], np.int64),
            "stop": np.array([brush.stop for brush in brushes], np.int64),
            "bounded": np.array(["" if b.layer < 0 else layers[b.layer]["name"] for b in bounds], str),
            "low": np.array([each.low for each in bounds], np.float64),
            "high": np.array([each.high for each in bounds], np.float64),
            f"{space.noun}s": np.array([row.items for row in rows], np.int64),
        }
        if space.volumes:
            table[space.volumes.name] = np.array([row.volume for row in rows], np.float64)
        for layer, name in enumerate(self.header["meanNames"]):
            table[name] = np.array([row.means[layer] for row in rows], np.float64)
        if any(brush.name for brush in brushes):
            table["name"] = np.array([brush.name for brush in brushes], str)
        return table

    def save(self, path: StrPath) -> None:
        """Write the table, a grid's labels or mask, or the particles' indices, as the path's ending asks."""
        ending, space = Path(path).suffix.lower(), self.full.space
        if ending == ".csv":
            write_table(path, self.table())
        elif isinstance(space, GridSpace):
            check_grid_path(path)  # A bad path is refused before the labels are made, which may take long.
            refuse_overwriting([path], space.grid.sources)
            with _zeros_to_write(space.full_shape, np.bool_ if ending == ".npy" else np.uint8) as zeros:
                write_grid(path, self._painted(zeros), space.grid, name="labels")
        elif ending == ".npy":
            with atomic_path(path) as temporary, temporary.open("wb") as file:
                np.save(file, space.file_rows(np.flatnonzero(self.labels())))
        else:
            raise ValueError(f"cannot write {path}: for {space.noun}s the ending must be .csv or .npy")

    def _parts(self, brush: Brush) -> Iterator[tuple[slice, LayerValues, NDArray[np.bool_]]]:
        """Each part of the curve in which a brush holds items, with its values and a mask of those items."""
        for part, values in self.full.parts(brush.start, brush.stop):
            if (held := self.holds(brush, part, values)).any():
                yield part, values, held

    def _painted(self, zeros: NDArray[Any]) -> NDArray[Any]:
        """Write each brush's number to its items. In a boolean array that is True."""
        for brush in reversed(front_to_back(self.brushes)):
            for items in self.items(brush):
                zeros.reshape(-1)[items] = brush.id + 1
        return zeros


@contextmanager
def _zeros_to_write(shape: tuple[int, ...], dtype: type[np.generic]) -> Iterator[NDArray[Any]]:
    """An array of zeros with one byte for each cell. A large one is mapped from a temporary file."""
    if fits(math.prod(shape)):
        yield np.zeros(shape, dtype)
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
        yield np.memmap(file, dtype, "r+", shape=shape)
