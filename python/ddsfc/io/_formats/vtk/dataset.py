"""VTK's XML and legacy files, through vtk: structured data as grids, everything else as particles."""

from __future__ import annotations

import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

from ...._model.data import Points
from ...._model.geometry import Geometry
from ..._files.source import Source, Stored
from ..._files.views import float_for
from ..._selecting.fields import choose_grid
from ..._selecting.particles import assemble, named_positions
from ..._selecting.variable import Variable
from .text import check_file, mappable_image, require_declared_room

_BOOKKEEPING = ("vtkGhostType", "vtkValidPointMask", "vtkOriginalPointIds", "vtkOriginalCellIds")
_LEGACY_ARRAYS = ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields")
_ONE_AT_A_TIME = threading.Lock()  # VTK reports errors to one window for the whole process.

Arrays = dict[str, NDArray[Any]]


def load(source: Source) -> Stored | Points:
    kind = check_file(source.path)
    if kind == "ImageData" and (mapped := mappable_image(source.path)):
        return _mapped_grid(*mapped, source)
    dataset = _read(source.path, kind)
    on_points, on_cells = _arrays(dataset.GetPointData()), _arrays(dataset.GetCellData())
    if hasattr(dataset, "GetExtent"):
        return _grid(dataset, on_points, on_cells, source)
    return _points(dataset, on_points, on_cells, source)


@contextmanager
def _failing_on_errors() -> Iterator[None]:
    """VTK's readers only log what goes wrong, and return whatever they have. This raises it."""
    with _ONE_AT_A_TIME:
        logger, window = vtkCommonCore.vtkLogger, vtkCommonCore.vtkOutputWindow
        before = window.GetInstance(), logger.GetCurrentVerbosityCutoff(), window.GetGlobalWarningDisplay()
        log = vtkCommonCore.vtkStringOutputWindow()
        window.SetInstance(log)
        window.SetGlobalWarningDisplay(1)
        logger.SetStderrVerbosity(logger.VERBOSITY_OFF)
        try:
            yield
        finally:
            window.SetInstance(before[0])
            logger.SetStderrVerbosity(before[1])
            window.SetGlobalWarningDisplay(before[2])
    text = log.GetOutput()
    for report in (text if isinstance(text, str) else text.decode("utf-8", "replace")).split("\n\n"):
        if report.startswith("ERROR") or re.search(r"(?i)error|premature|could not|unable", report):
            raise OSError(re.sub(r"^.*line \d+\n(\w+ \(\w+\): )?", "", report.strip())[:300])


def _read(path: Path, kind: str | None) -> Any:
    reader: Any
    if kind is None:
        reader = vtkIOLegacy.vtkDataSetReader()
        for arrays in _LEGACY_ARRAYS:
            getattr(reader, f"ReadAll{arrays}On")()
    else:
        require_declared_room(path)
        reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
    with _failing_on_errors():
        reader.SetFileName(str(path))
        reader.Update()
    if reader.GetOutput() is None or reader.GetErrorCode():
        raise OSError("VTK finds no data set in it")
    return reader.GetOutput()


def _arrays(data: Any) -> Arrays:
    found = {}
    for number in range(data.GetNumberOfArrays()):
        array = data.GetArray(number)
        if array is not None:  # Arrays of text are not data arrays.
            found[array.GetName() or str(number)] = _to_numpy(array)
    return found


def _to_numpy(array: Any) -> NDArray[Any]:
    if array.IsA("vtkBitArray"):
        return np.array([array.GetValue(i) for i in range(array.GetNumberOfValues())], bool)
    convert: Any = vtk_to_numpy
    return np.asarray(convert(array))


def _mapped_grid(tag: dict[str, str], arrays: dict[tuple[str, str], NDArray[Any]], source: Source) -> Stored:
    image: Any = vtkCommonDataModel.vtkImageData()
    image.SetExtent(*map(int, tag["WholeExtent"].split()))
    for key, setter in (
        ("Origin", image.SetOrigin),
        ("Spacing", image.SetSpacing),
        ("Direction", image.SetDirectionMatrix),
    ):
        if key in tag:
            setter(*map(float, tag[key].split()))
    on_points, on_cells = (
        {name: values for (section, name), values in arrays.items() if section == wanted}
        for wanted in ("PointData", "CellData")
    )
    return _grid(image, on_points, on_cells, source)


def _grid(dataset: Any, on_points: Arrays, on_cells: Arrays, source: Source) -> Stored:
    extent = np.reshape(dataset.GetExtent(), (3, 2))
    sides = extent[:, 1] - extent[:, 0] + 1
    geometry = _geometry(dataset, extent[:, 0], sides, source)
    thick = sides > 1
    centred = replace(
        geometry,
        origin=geometry.origin + geometry.steps @ thick / 2,
        thick="".join(axis for axis, wide in zip("xyz", thick, strict=True) if wide),
    )
    variables = {name: _variable(name, values, sides, geometry) for name, values in on_points.items()}
    if not np.all(valid := on_points.get("vtkValidPointMask", True)):
        source.notes.append("Took the points that vtkValidPointMask marks as invalid for NaN.")
        variables = {name: v if v.auxiliary else _blanked(v, valid) for name, v in variables.items()}
    for name, values in on_cells.items():
        variables[f"cells/{name}" if name in variables else name] = _variable(
            name, values, sides - thick, centred
        )
    return choose_grid(variables, source)


def _variable(name: str, values: NDArray[Any], sides: NDArray[Any], geometry: Geometry) -> Variable:
    if len(values) != math.prod(sides.tolist()):
        raise ValueError(f"its array {name!r} has {len(values)} values for a grid of {tuple(sides.tolist())}")
    data = values.reshape(*sides[::-1], *values.shape[1:])
    opener = partial(Stored, data, "zyxc"[: data.ndim], geometry)
    return Variable(data.shape, data.dtype, opener, auxiliary=name in _BOOKKEEPING)


def _blanked(variable: Variable, valid: Any) -> Variable:
    """Resampling leaves zeros where its source has no data."""
    dtype = float_for(variable.dtype)

    def read() -> Stored:
        values = variable.values().astype(dtype)
        values[valid.reshape(variable.shape[:3]) == 0] = np.nan
        return replace(variable.open(), data=values)

    return Variable(variable.shape, dtype, read)


def _geometry(dataset: Any, start: NDArray[Any], sides: NDArray[Any], source: Source) -> Geometry:
    if dataset.IsA("vtkImageData"):
        direction = np.reshape(dataset.GetDirectionMatrix().GetData(), (3, 3))
        geometry = Geometry.aligned(dataset.GetSpacing(), dataset.GetOrigin(), direction)
        return replace(geometry, origin=geometry.origin + geometry.steps @ start)
    if dataset.GetNumberOfPoints() != math.prod(sides.tolist()) or not sides.all():
        raise ValueError(
            f"cut short: it has {dataset.GetNumberOfPoints()} points for {tuple(sides.tolist())}"
        )
    strides = np.cumprod([1, *sides[:2]])
    origin = np.array(dataset.GetPoint(0))
    ends = np.array([dataset.GetPoint(int(place)) for place in strides * (sides - 1)])
    source.notes.append("Took the grid's cells as evenly spaced, at their mean spacing.")
    return Geometry.from_steps((ends - origin).T / np.maximum(sides - 1, 1), origin, 3)


def _points(dataset: Any, on_points: Arrays, on_cells: Arrays, source: Source) -> Points:
    count = dataset.GetNumberOfPoints()
    if count == 0:
        raise ValueError("it holds no points")
    places = _to_numpy(dataset.GetPoints().GetData())
    if dataset.GetNumberOfCells() == count and dataset.GetMaxCellSize() == 1:
        owners = _owners(dataset)
        on_points = {name: values[owners] for name, values in on_cells.items()} | on_points
    elif on_cells and (not on_points or source.options.field in set(on_cells) - set(on_points)):
        places, on_points = _cell_centres(dataset), on_cells
        source.notes.append("Took the centres of the mesh's cells as particles.")
    elif dataset.GetNumberOfCells() > 1 and dataset.GetMaxCellSize() > 1:
        source.notes.append("Took the mesh's points as particles, without its cells.")
    for name, values in on_points.items():
        if len(values) != len(places):
            raise ValueError(f"its array {name!r} has {len(values)} values for {len(places)} points")
    varies = np.ptp(places, axis=0) != 0
    if varies.sum() == 2 and not source.options.positions:
        source.notes.append(f"Took the points as 2D, since all have the same {'xyz'[varies.argmin()]}.")
        places = places[:, varies]
    columns = {name: values.copy for name, values in on_points.items() if name not in _BOOKKEEPING}
    if source.options.positions:
        return assemble(columns, named_positions(source.options.positions, list(columns)), source)
    return assemble({**columns, "": places.copy}, [""], source)


def _owners(dataset: Any) -> NDArray[Any]:
    """For each point, the cell that consists of it alone."""
    cells = dataset.GetVerts() if dataset.IsA("vtkPolyData") else dataset.GetCells()
    return np.argsort(_to_numpy(cells.GetConnectivityArray()))


def _cell_centres(dataset: Any) -> NDArray[Any]:
    from vtkmodules.vtkFiltersCore import vtkCellCenters

    centres = vtkCellCenters()
    with _failing_on_errors():
        centres.SetInputData(dataset)
        centres.Update()
    return _to_numpy(centres.GetOutput().GetPoints().GetData())
