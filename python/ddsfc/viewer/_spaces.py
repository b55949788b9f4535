"""Where the cells shown lie in space, and how the page's cells stand for the items of the input.

Each of the page's cells stands for a bin of items. In a grid, that is a box of cells, and the page numbers
the bins as they are shown: perhaps transposed and mirrored. Among particles, a bin is a stretch of the curve,
and the page numbers the bins along it. Unless the page is reduced, each bin holds one item.
"""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer, integers
from .._base.arrays import Floats
from .._model.curve import Curve, Indices
from .._model.data import Grid, Points, maps_of, spatial_shape
from .._model.geometry import Axis
from .._model.mesh import Surface
from .._model.units import compass
from .._model.world import Display, cell_sizes, display
from ..io import file_layout
from ._pack import Json, Packer
from ._world import CellVolumes, cell_volumes, coordinate, grid_coordinates, mesh_volumes

_LABEL_FORMATS = {"NRRD": ".nrrd", "NIfTI": ".nii", "VTI": ".vti"}


@dataclass(frozen=True)
class GridSpace:
    """A grid in bins of `strides` cells along each axis. Shapes and indices are in array order."""

    grid: Grid
    """Only its shape and its geometry are used."""
    strides: tuple[int, ...]

    noun = "cell"

    @property
    def full_shape(self) -> tuple[int, ...]:
        return spatial_shape(self.grid)

    @property
    def ndim(self) -> int:
        return len(self.strides)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of bins along each axis."""
        return tuple(-(-side // stride) for side, stride in zip(self.full_shape, self.strides, strict=True))

    @cached_property
    def display(self) -> Display:
        return display(self.grid)

    @cached_property
    def volumes(self) -> CellVolumes | None:
        return cell_volumes(self.grid)

    def sample(self, values: Any) -> NDArray[Any]:
        """The first cell of each bin, from an array or a `BoxView` whose last axes are the grid."""
        sampled: NDArray[Any] = values[(..., *(slice(None, None, stride) for stride in self.strides))]
        return sampled

    def to_page(self, shown: NDArray[Any]) -> NDArray[Any]:
        """An array with a value for each bin, mirrored and transposed as the page shows it."""
        return np.flip(shown, self.display.flipped).transpose(self.display.axes)

    def page_order(self, bins: Indices) -> Indices:
        """The page's numbers for many bins, which are given as flat indices."""
        if not self.display.flipped and sorted(self.display.axes) == list(self.display.axes):
            return bins
        numbers = np.arange(math.prod(self.shape), dtype=np.int32).reshape(self._turned(self.shape))
        return np.flip(numbers.transpose(np.argsort(self.display.axes)), self.display.flipped).ravel()[bins]

    def locate(self, cells: Indices) -> Indices:
        """Two rows for flat cells of the full grid: the page's numbers for their bins, and their offsets."""
        at = list(np.unravel_index(self.bins_of(cells), self.shape))
        for axis in self.display.flipped:
            at[axis] = self.shape[axis] - 1 - at[axis]
        numbers = np.ravel_multi_index(tuple(self._turned(at)), self._turned(self.shape))
        return np.stack([numbers, self.offsets_of(cells)])

    def _indices_of(self, cells: Indices) -> list[Indices]:
        """Flat cells of the full grid, as their indices along each axis. This is faster than NumPy's."""
        indices = []
        for side in self.full_shape[:0:-1]:
            higher = cells // side
            indices.append(cells - higher * side)
            cells = higher
        return [cells, *indices[::-1]]

    def bins_of(self, cells: Indices) -> Indices:
        """For flat cells of the full grid, the flat indices of the bins that hold them."""
        bins = np.zeros_like(cells)
        for at, side, stride in zip(self._indices_of(cells), self.shape, self.strides, strict=True):
            bins *= side
            bins += at // stride
        return bins

    def offsets_of(self, cells: Indices) -> Indices:
        """For flat cells of the full grid, their flat indices within their bins."""
        offsets = np.zeros_like(cells)
        for at, stride in zip(self._indices_of(cells), self.strides, strict=True):
            offsets *= stride
            offsets += at % stride
        return offsets

    def index_of(self, cell: Any) -> tuple[int, ...]:
        """A caller's index into the full grid, checked."""
        index, shape = tuple(integers(cell, "cell")), self.full_shape
        if len(index) != self.ndim or not all(0 <= i < n for i, n in zip(index, shape, strict=True)):
            raise ValueError(f"cell must be an index into the grid {shape}, got {cell!r}")
        return index

    def header(self, packer: Packer) -> Json:
        """The `GridHeader` of js/core/types.js."""
        sizes, volumes = cell_sizes(self.grid) or (1.0,) * self.ndim, self.volumes
        axes, shown = [], []
        for axis in self.display.axes[::-1]:
            direction = -1 if axis in self.display.flipped else 1
            firsts = self.strides[axis] * np.arange(self.shape[axis])
            shown.append((axis, firsts[::direction], direction))
            axes.append(
                {
                    "arrayAxis": axis,
                    "flipped": direction < 0,
                    "stride": self.strides[axis],
                    "spacing": sizes[axis] * self.strides[axis],
                }
            )
        return {
            "kind": "grid",
            "shape": self.full_shape,
            "axes": axes,
            "coordinates": grid_coordinates(self.grid, shown),
            "maps": [self._map(packer, one) for one in maps_of(self.grid) if compass(one.unit)],
            "volume": volumes
            and _packed(volumes, [self._varying(packer, np.nan_to_num(one)) for one in volumes.factors]),
            "labelFiles": [self._label_file(*format) for format in _LABEL_FORMATS.items()],
        }

    def _map(self, packer: Packer, axis: Axis) -> Json:
        """Pack a curvilinear grid's latitude or longitude, which is the same at all heights."""
        return {
            "signs": list(compass(axis.unit)),
            **self._varying(packer, np.asarray(axis.values, np.float32)),
        }

    def _varying(self, packer: Packer, values: NDArray[Any]) -> Json:
        """The `Varying` of js/core/types.js, for an array that broadcasts to the grid."""
        turned = self.to_page(self.sample(values.reshape((1,) * (self.ndim - values.ndim) + values.shape)))
        return {"sides": turned.shape[::-1], "values": packer.exact(turned)}

    def _label_file(self, format: str, ending: str) -> Json:
        """The bytes around the cells in a file of labels. The page adds the cells, and needs no writer."""
        layout = file_layout(self.grid, ending, np.dtype(np.uint8), "labels")
        whole = ending == ".nii"
        return {
            "format": format,
            "ending": ending + ".gz" * whole,
            "head": base64.b64encode(layout.head).decode(),
            "tail": base64.b64encode(layout.tail).decode(),
            "gzip": "file" if whole else "cells" if layout.gzip else "nothing",
            "axes": layout.axes,
        }

    def _turned(self, along_axes: Sequence[Any]) -> list[Any]:
        """Something for each array axis, in the order of the page's axes."""
        return [along_axes[axis] for axis in self.display.axes]


@dataclass(frozen=True)
class ParticleSpace:
    """Particles or a mesh's nodes along the curve, of which every `stride`-th is shown."""

    positions: Floats
    """The coordinates of the particles shown, of shape (shown, 2) or (shown, 3)."""
    items: Curve
    """The rows of all particles in the input, along the curve."""
    stride: int
    noun: str
    surface: Surface | None
    source: Points
    """The input, which knows whether its reader left out rows of the file."""

    @cached_property
    def volumes(self) -> CellVolumes | None:
        return mesh_volumes(self.source)

    @property
    def ndim(self) -> int:
        return int(self.positions.shape[1])

    def to_page(self, shown: NDArray[Any]) -> NDArray[Any]:
        return shown

    def page_order(self, order: Indices) -> Indices:
        return order

    def locate(self, rows: Indices) -> Indices:
        """Two rows for rows of the input: the page's numbers for their bins, and their offsets in those."""
        return np.stack(np.divmod(self.items.rank[rows], self.stride))

    def file_rows(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Rows of the input as rows of its file, of which the reader may have left out some."""
        return rows if self.source.kept is None else np.flatnonzero(self.source.kept)[rows]

    def index_of(self, cell: Any) -> int:
        """A caller's row of a particle, checked."""
        if not 0 <= integer(cell, "cell") < len(self.items):
            raise ValueError(f"cell must be the row of one of {len(self.items)} {self.noun}s, got {cell}")
        return int(cell)

    def header(self, packer: Packer) -> Json:
        """The `ParticleHeader` of js/core/types.js."""
        outline = np.vstack([self.positions, self.surface.vertices]) if self.surface else self.positions
        corner, sides = outline.min(axis=0), np.ptp(outline, axis=0)
        scale = float(sides.max()) or 1.0
        # Neighbours on the curve are neighbours in space, so a typical step is about a particle's width.
        gaps = np.linalg.norm(np.diff(self.positions / scale, axis=0), axis=1)
        radius = min(max(float(np.median(gaps[gaps > 0])) / 2 if gaps.any() else 1.0, 1e-5), 0.04)
        missing = (0, 3 - self.ndim)

        def placed(points: NDArray[Any]) -> Json:
            """Pack points as places in the page's box, which leaves a margin of one radius around them."""
            places = np.pad((points - corner) / scale, ((0, 0), missing)) + radius
            return packer.exact(places.astype(np.float32))

        volumes, shown = self.volumes, self.items.order[:: self.stride]
        factors = volumes.factors if volumes else []
        sizes = [{"sides": [len(shown)], "values": packer.exact(one[shown])} for one in factors]
        return {
            "kind": "particles",
            "volume": volumes and _packed(volumes, sizes),
            "noun": self.noun,
            "positions": placed(self.positions),
            "size": (np.pad(sides / scale, missing) + 2 * radius).tolist(),
            "coordinates": [
                coordinate("xyz"[axis], None, start - radius * scale, scale * np.eye(3)[axis])
                for axis, start in enumerate(corner)
            ],
            "radius": radius,
            "indices": packer.exact(self.file_rows(self.items.order).astype(np.int32)),
            "stride": self.stride,
            "surface": self.surface
            and {"vertices": placed(self.surface.vertices), **self._corners(packer, self.surface)},
        }

    def _corners(self, packer: Packer, surface: Surface) -> Json:
        """For each corner of a mesh's triangles, its vertex and the page's cell that colours it."""
        rows = surface.triangles if surface.owners is None else surface.owners.repeat(3)
        return {
            "corners": packer.exact(surface.triangles.astype(np.int32)),
            "cells": packer.exact(self.locate(rows)[0].astype(np.int32)),
        }


def _packed(volumes: CellVolumes, factors: list[Json]) -> Json:
    """The `Volume` of js/core/types.js."""
    return {"name": volumes.name, "heading": volumes.heading, "ofCell": volumes.each, "factors": factors}


Space = GridSpace | ParticleSpace
