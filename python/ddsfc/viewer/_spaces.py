"""Where the cells shown are, and how the page's cells stand for those of the input.

The page numbers a grid's cells as they are shown: turned, mirrored and perhaps thinned. It numbers particles
along the curve.
"""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer, integers
from .._base.arrays import Floats
from .._model.curve import Indices
from .._model.data import Grid, maps_of, spatial_shape
from .._model.geometry import Axis
from .._model.mesh import Surface
from .._model.units import compass
from .._model.world import Display, cell_sizes, display
from ..io import file_layout
from ._pack import Json, Packer
from ._world import CellVolumes, cell_volumes, coordinate, grid_coordinates

_LABEL_FORMATS = {"NRRD": ".nrrd", "NIfTI": ".nii", "VTI": ".vti"}


@dataclass(frozen=True)
class GridSpace:
    """A grid, of which every `strides`-th cell is shown. All in array order."""

    grid: Grid
    """Only its shape and its geometry count."""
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
        return tuple(-(-side // stride) for side, stride in zip(self.full_shape, self.strides, strict=True))

    @cached_property
    def display(self) -> Display:
        return display(self.grid)

    @cached_property
    def volumes(self) -> CellVolumes | None:
        return cell_volumes(self.grid)

    def sample(self, values: NDArray[Any]) -> NDArray[Any]:
        """The shown cells of an array whose last axes are the grid."""
        index: Any = (..., *(slice(None, None, stride) for stride in self.strides))
        sampled: NDArray[Any] = values[index]
        return sampled

    def to_page(self, shown: NDArray[Any]) -> NDArray[Any]:
        return np.flip(shown, self.display.flipped).transpose(self.display.axes)

    def page_order(self, order: Indices) -> Indices:
        if not self.display.flipped and sorted(self.display.axes) == list(self.display.axes):
            return order
        return self._from_page(np.arange(math.prod(self.shape), dtype=np.int32)).ravel()[order]

    def page_cells(self, blocks: Indices) -> Indices:
        """`page_order` for a few."""
        at = list(np.unravel_index(blocks, self.shape))
        for axis in self.display.flipped:
            at[axis] = self.shape[axis] - 1 - at[axis]
        return np.asarray(np.ravel_multi_index(tuple(self._turned(at)), self._turned(self.shape)))

    def indices_of(self, cells: Indices) -> list[Indices]:
        """Flat cells of the full grid, as their indices along each axis. It outruns np.unravel_index."""
        indices = []
        for side in self.full_shape[:0:-1]:
            higher = cells // side
            indices.append(cells - higher * side)
            cells = higher
        return [cells, *indices[::-1]]

    def blocks_of(self, cells: Indices) -> Indices:
        """For flat cells of the full grid, the flat blocks that hold them."""
        blocks = np.zeros_like(cells)
        for at, side, stride in zip(self.indices_of(cells), self.shape, self.strides, strict=True):
            blocks *= side
            blocks += at // stride
        return blocks

    def offsets_of(self, cells: Indices) -> Indices:
        """For flat cells of the full grid, their flat indices within their blocks."""
        offsets = np.zeros_like(cells)
        for at, stride in zip(self.indices_of(cells), self.strides, strict=True):
            offsets *= stride
            offsets += at % stride
        return offsets

    def index_of(self, cell: Any) -> list[int]:
        """A caller's index into the full grid."""
        index = integers(cell, "cell")
        if len(index) != self.ndim or not all(
            0 <= i < n for i, n in zip(index, self.full_shape, strict=True)
        ):
            raise ValueError(f"cell must be an index into the grid {self.full_shape}, got {cell!r}")
        return list(index)

    def page_cell(self, cell: Any) -> int:
        """The shown cell that stands for a cell of the input."""
        shown = [i // stride for i, stride in zip(self.index_of(cell), self.strides, strict=True)]
        return int(self.page_cells(np.array(np.ravel_multi_index(shown, self.shape))))

    def to_input(self, values: NDArray[Any]) -> NDArray[Any]:
        """The page's values on the whole grid. A cell that is not shown goes with the one before it."""
        whole = self._from_page(values)
        for axis, (side, stride) in enumerate(zip(self.full_shape, self.strides, strict=True)):
            if stride > 1:
                whole = whole.take(np.arange(side) // stride, axis=axis)
        return np.ascontiguousarray(whole)

    def weigh(self, cells: Indices) -> dict[str, Any]:
        """How many cells of the input some cells of the page stand for, and their volume, by column."""
        chosen = np.zeros(math.prod(self.shape), np.bool_)
        chosen[cells] = True
        shown = self._from_page(chosen)

        def total(widths: Sequence[Floats | None]) -> float:
            along = [self._summed(axis, each) for axis, each in enumerate(widths)]
            return float(reduce(lambda rest, each: np.einsum("...i,i", rest, each), along[::-1], shown))

        columns: dict[str, Any] = {"cells": round(total([None] * self.ndim))}
        if self.volumes:
            columns[self.volumes.name] = self.volumes.factor * total(self.volumes.widths)
        return columns

    def header(self, packer: Packer) -> Json:
        sizes, volumes = cell_sizes(self.grid) or (1.0,) * self.ndim, self.volumes
        axes, shown = [], []
        for axis in self.display.axes[::-1]:
            direction = -1 if axis in self.display.flipped else 1
            widths = volumes.widths[axis] if volumes else None
            shown.append((axis, (self.strides[axis] * np.arange(self.shape[axis]))[::direction], direction))
            axes.append(
                {
                    "arrayAxis": axis,
                    "flipped": direction < 0,
                    "stride": self.strides[axis],
                    "spacing": sizes[axis] * self.strides[axis],
                    "widths": None if widths is None else self._summed(axis, widths)[::direction].tolist(),
                }
            )
        return {
            "kind": "grid",
            "shape": self.full_shape,
            "axes": axes,
            "coordinates": grid_coordinates(self.grid, shown),
            "maps": [self._map(packer, one) for one in maps_of(self.grid) if compass(one.unit)],
            "volume": volumes and {"name": volumes.name, "ofCell": volumes.factor},
            "labelFiles": [self._label_file(*format) for format in _LABEL_FORMATS.items()],
        }

    def _map(self, packer: Packer, axis: Axis) -> Json:
        """A curvilinear grid's latitude or longitude, which is alike in all levels."""
        plane = np.asarray(axis.values, np.float32).reshape((1,) * (self.ndim - 2) + self.full_shape[-2:])
        turned = self.to_page(self.sample(plane))
        return {
            "signs": list(compass(axis.unit)),
            "sides": turned.shape[::-1],
            "values": packer.exact(turned),
        }

    def _label_file(self, format: str, ending: str) -> Json:
        """The page fills in the bytes, so that it knows nothing of the formats."""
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
        return [along_axes[axis] for axis in self.display.axes]

    def _from_page(self, values: NDArray[Any]) -> NDArray[Any]:
        turned = values.reshape(self._turned(self.shape))
        return np.flip(turned.transpose(np.argsort(self.display.axes)), self.display.flipped)

    def _summed(self, axis: int, widths: Floats | None) -> Floats:
        """For each shown slice, the width of the slices that it stands for."""
        side = self.full_shape[axis]
        return np.add.reduceat(
            np.ones(side) if widths is None else widths, range(0, side, self.strides[axis])
        )


@dataclass(frozen=True)
class ParticleSpace:
    """Particles or a mesh's nodes along the curve, of which every `stride`-th is shown."""

    positions: Floats
    """Of those shown."""
    indices: Indices
    """Every particle's row in the input."""
    stride: int
    noun: str
    surface: Surface | None

    @property
    def ndim(self) -> int:
        return int(self.positions.shape[1])

    def to_page(self, shown: NDArray[Any]) -> NDArray[Any]:
        return shown

    def page_order(self, order: Indices) -> Indices:
        return order

    def page_cell(self, cell: Any) -> int:
        if not 0 <= integer(cell, "cell") < len(self.indices):
            raise ValueError(f"cell must be the row of one of {len(self.indices)} {self.noun}s, got {cell}")
        return int(np.argmax(self.indices == cell)) // self.stride

    def to_input(self, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each row of the input. A particle not shown goes with the one before it."""
        whole = np.empty(len(self.indices), values.dtype)
        whole[self.indices] = values.repeat(self.stride)[: len(whole)]
        return whole

    def weigh(self, cells: Indices) -> dict[str, Any]:
        return {f"{self.noun}s": int(np.minimum(self.stride, len(self.indices) - self.stride * cells).sum())}

    def header(self, packer: Packer) -> Json:
        outline = (
            self.positions if self.surface is None else np.vstack([self.positions, self.surface.vertices])
        )
        corner, sides = outline.min(axis=0), np.ptp(outline, axis=0)
        scale = float(sides.max()) or 1.0
        # Neighbours on the curve are neighbours in space, so a typical step is about a particle's width.
        gaps = np.linalg.norm(np.diff(self.positions / scale, axis=0), axis=1)
        radius = min(max(float(np.median(gaps[gaps > 0])) / 2 if gaps.any() else 1.0, 1e-5), 0.04)
        missing = (0, 3 - self.ndim)

        def placed(points: NDArray[Any]) -> Json:
            """A radius clear of the box."""
            return packer.exact(
                (np.pad((points - corner) / scale, ((0, 0), missing)) + radius).astype(np.float32)
            )

        return {
            "kind": "particles",
            "noun": self.noun,
            "positions": placed(self.positions),
            "size": (np.pad(sides / scale, missing) + 2 * radius).tolist(),
            "coordinates": [
                coordinate("xyz"[axis], None, start - radius * scale, scale * np.eye(3)[axis])
                for axis, start in enumerate(corner)
            ],
            "radius": radius,
            "indices": packer.exact(self.indices.astype(np.int32)),
            "stride": self.stride,
            "surface": self.surface
            and {"vertices": placed(self.surface.vertices), **self._corners(packer, self.surface)},
        }

    def _corners(self, packer: Packer, surface: Surface) -> Json:
        cells = self.to_input(np.arange(len(self.positions), dtype=np.int32))
        rows = surface.triangles if surface.owners is None else surface.owners.repeat(3)
        return {
            "corners": packer.exact(surface.triangles.astype(np.int32)),
            "cells": packer.exact(cells[rows]),
        }


Space = GridSpace | ParticleSpace
