"""VTK's structured data sets, as grids."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis, Geometry
from ..._files.source import Source, Stored
from ..._files.views import float_for
from ..._selecting.fields import choose_grid
from ..._selecting.variable import Variable
from ..meshes.choose import apart_from
from .library import Arrays, to_numpy
from .marks import BOOKKEEPING, HIDDEN_CELL, HIDDEN_POINT, marked

_STRAIGHT = 1e-3  # How far a step may point away from its axis, as a share of the mean step.


def to_stored(dataset: Any, on_points: Arrays, on_cells: Arrays, source: Source) -> Stored:
    extent = np.reshape(dataset.GetExtent(), (3, 2))
    sides = extent[:, 1] - extent[:, 0] + 1
    if sides.min() < 1:
        raise ValueError(f"its grid is empty: it has the extent {dataset.GetExtent()}")
    thick = sides > 1
    for arrays, counts in ((on_points, sides), (on_cells, sides - thick)):
        for name, values in arrays.items():
            if len(values) != math.prod(counts.tolist()):
                raise ValueError(
                    f"its array {name!r} has {len(values)} values for a grid of {tuple(counts.tolist())}"
                )
    geometry = _geometry(dataset, extent[:, 0], sides, source)
    hidden = _hidden(on_points, HIDDEN_POINT, sides)
    hidden_cells = _hidden(on_cells, HIDDEN_CELL, sides - thick)
    hidden_corners = _hidden(on_points, HIDDEN_POINT, sides, resampled=False) if on_cells else None
    if (touched := _cells_of(hidden_corners)) is not None:
        hidden_cells = touched if hidden_cells is None else touched | hidden_cells
    variables = _variables(on_points, sides, geometry, hidden, source)
    of_cells = _variables(on_cells, sides - thick, _centred(geometry, thick), hidden_cells, source)
    return choose_grid(variables | apart_from(variables, of_cells), source)


def _hidden(arrays: Arrays, bit: int, sides: NDArray[Any], resampled: bool = True) -> NDArray[Any] | None:
    """Which points or cells are hidden, if any. Resampling leaves zeros where its source has no data."""
    if not {"vtkGhostType", "vtkValidPointMask"} & set(arrays):
        return None
    hidden = marked(arrays, bit, math.prod(sides.tolist()))
    if resampled and "vtkValidPointMask" in arrays:
        hidden |= arrays["vtkValidPointMask"] == 0
    return hidden.reshape(sides[::-1]) if hidden.any() else None


def _cells_of(points: NDArray[Any] | None) -> NDArray[Any] | None:
    """The cells that have one of these points as a corner."""
    for axis in range(3):
        if points is not None and points.shape[axis] > 1:
            points = np.delete(points, 0, axis) | np.delete(points, -1, axis)
    return points


def _variables(
    arrays: Arrays, sides: NDArray[Any], geometry: Geometry, hidden: NDArray[Any] | None, source: Source
) -> dict[str, Variable]:
    def opened(data: NDArray[Any], blanked: bool) -> Stored:
        if blanked:
            data = data.astype(float_for(data.dtype))
            data[hidden] = np.nan
            source.note_once("Took what VTK marks as hidden or invalid for NaN.")
        return Stored(data, "zyxc"[: data.ndim], geometry)

    variables = {}
    for name, values in arrays.items():
        data, is_auxiliary = values.reshape(*sides[::-1], *values.shape[1:]), name in BOOKKEEPING
        blanked = hidden is not None and not is_auxiliary
        variables[name] = Variable(data.shape, data.dtype, partial(opened, data, blanked), is_auxiliary)
    return variables


def _centred(geometry: Geometry, thick: NDArray[Any]) -> Geometry:
    """The geometry of the cells between the points."""
    along = {
        letter: Axis(values=(axis.values[1:] + axis.values[:-1]) / 2)
        for letter, axis in geometry.along.items()
        if axis.values is not None
    }
    return replace(
        geometry,
        origin=geometry.origin + geometry.steps @ thick / 2 if geometry.placed else geometry.origin,
        thick="".join(axis for axis, wide in zip("xyz", thick, strict=True) if wide),
        along=along,
    )


def _geometry(dataset: Any, start: NDArray[Any], sides: NDArray[Any], source: Source) -> Geometry:
    if dataset.IsA("vtkImageData"):
        direction = np.reshape(dataset.GetDirectionMatrix().GetData(), (3, 3))
        geometry = Geometry.aligned(dataset.GetSpacing(), dataset.GetOrigin(), direction)
        return replace(geometry, origin=geometry.origin + geometry.steps @ start)
    if dataset.IsA("vtkRectilinearGrid"):
        axes = [getattr(dataset, f"Get{letter}Coordinates")() for letter in "XYZ"]
        if [0 if axis is None else axis.GetNumberOfValues() for axis in axes] != sides.tolist():
            raise ValueError(f"its coordinates do not fit a grid of {tuple(sides.tolist())}")
        places = [to_numpy(axis).astype(float) for axis in axes]
        lines = [np.outer(p - p[0], unit) for p, unit in zip(places, np.eye(3), strict=True)]
        return _straight(np.array([p[0] for p in places]), lines, source)
    points = to_numpy(dataset.GetPoints().GetData()) if dataset.GetPoints() else np.empty((0, 3))
    if len(points) != math.prod(sides.tolist()):
        raise ValueError(f"cut short: it has {len(points)} points for {tuple(sides.tolist())}")
    points = points.reshape(*sides[::-1], 3)
    origin = points[0, 0, 0].astype(float)
    lines = [line - origin for line in (points[0, 0], points[0, :, 0], points[:, 0, 0])]
    lengths, is_straight = [], True
    for axis, line in enumerate(lines):
        steps = np.diff(points, axis=2 - axis)
        lengths.append(float(np.linalg.norm(steps, axis=-1).mean(dtype=float)) if steps.size else 1)
        # Rounded coordinates far from the origin do not make a grid crooked.
        rounding = float(np.spacing(np.abs(points[[0, -1], [0, -1], [0, -1]]).max()))
        slack = _STRAIGHT * lengths[-1] + 8 * rounding
        own = np.expand_dims(np.diff(line, axis=0), tuple(a for a in range(3) if a != 2 - axis))
        bent = np.linalg.norm(np.diff(line, axis=0), axis=1).sum() - np.linalg.norm(line[-1])
        is_straight &= bool(bent <= slack and np.abs(steps - own).max(initial=0) <= slack)
    if is_straight:
        return _straight(origin, lines, source)
    source.notes.append("Took the curvilinear grid as a box of evenly spaced cells, at their mean spacing.")
    return Geometry.aligned(lengths)


def _straight(origin: NDArray[Any], lines: list[NDArray[Any]], source: Source) -> Geometry:
    """The geometry of a grid with straight axes. `lines` has the points along each, relative to `origin`.

    An unevenly spaced axis keeps its coordinates if it runs along x, y or z.
    """
    steps = np.array([line[-1] / max(len(line) - 1, 1) for line in lines])
    along = {}
    for axis, (line, step) in enumerate(zip(lines, steps, strict=True)):
        if np.abs(line - np.outer(np.arange(len(line)), step)).max() > _STRAIGHT * np.linalg.norm(step):
            source.note_once("Took the grid's uneven cells as evenly spaced, at their mean spacing.")
            if not np.delete(step, axis).any():
                along["xyz"[axis]] = Axis(values=origin[axis] + line[:, axis])
    return replace(Geometry.from_steps(steps.T, origin, 3), along=along)
