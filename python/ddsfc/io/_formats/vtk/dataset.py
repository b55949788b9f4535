"""VTK's data sets, from a file or in memory: structured ones as grids, the others as particles or meshes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules import vtkCommonDataModel

from ...._base.errors import listing
from ...._model.data import Points
from ...._model.geometry import Axis
from ..._files.explain import explained
from ..._files.source import Source, Stored
from .cells import blocks_of
from .grids import to_stored
from .library import Arrays, arrays_of, failing_on_errors, filters, read_file
from .points import to_points
from .series import over_time
from .text import MULTIBLOCK, check_file, count_pieces, listed_files, mappable_image, time_steps

_TIMES = ("timevalue", "time", "timestep")  # Names in field data. VTK writes the first, and VisIt the second.


def load(source: Source) -> Stored | Points:
    path = source.path.absolute()
    kind = check_file(path)
    if kind == "Collection":
        steps = time_steps(path)
        times, files = list(steps), list(steps.values())
        return over_time(times, lambda place, source: _from_files(files[place], source), source)
    return _from_files([path], source) if kind in MULTIBLOCK else _from_file(path, kind, source)


def _from_file(path: Path, kind: str | None, source: Source) -> Stored | Points:
    if kind == "ImageData" and (mapped := mappable_image(path)):
        return _mapped_grid(*mapped, source)
    in_pieces = kind is not None and count_pieces(path) > 1
    return from_dataset(read_file(path, kind), source, partial(read_file, path, kind), in_pieces)


def _from_files(paths: Sequence[Path], source: Source) -> Stored | Points:
    """Read and join the files that a collection lists for one time step."""
    files = []
    for path in paths:
        with explained(path, "VTK"):
            leaves = listed_files(path) if check_file(path) in MULTIBLOCK else [path]
            files += [(leaf, _plain_kind(leaf)) for leaf in leaves]
    if len(files) == 1:
        with explained(files[0][0], "VTK"):
            return _from_file(*files[0], source)
    again = partial(_read_joined, files)
    return from_dataset(again(), source, again, in_pieces=True)


def _plain_kind(path: Path) -> str | None:
    if (kind := check_file(path)) in ("Collection", *MULTIBLOCK):
        raise ValueError("it is a collection within a collection; read it by itself")
    return kind


def _read_joined(files: Sequence[tuple[Path, str | None]]) -> Any:
    parts = []
    for path, kind in files:
        with explained(path, "VTK"):
            parts.append(read_file(path, kind))
    return joined(parts, f"; read one of its files: {listing(path.name for path, _ in files)}")


def joined(parts: Sequence[Any], advice: str = "") -> Any:
    """One data set from the parts of a mesh or of a cloud, which all have the same fields."""
    parts = [part for part in parts if part.GetNumberOfPoints()] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    fields = {(*sorted(arrays_of(p.GetPointData())), "", *sorted(arrays_of(p.GetCellData()))) for p in parts}
    if len(fields) != 1 or any(map(_is_grid, parts)):
        raise ValueError(
            f"it is a multiblock data set of {len(parts)} blocks, "
            f"and ddsfc joins only meshes and particles with the same fields{advice}"
        )
    append = filters.vtkAppendFilter()
    for part in parts:
        blocks_of(part)  # For its checks.
        append.AddInputData(part)
    with failing_on_errors():
        append.Update()
    return append.GetOutput()


def _is_grid(dataset: Any) -> bool:
    return any(map(dataset.IsA, ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")))


def from_dataset(
    dataset: Any, source: Source, again: Callable[[], Any] | None = None, in_pieces: bool = False
) -> Stored | Points:
    """Convert a data set without changing it. A mesh can be written only with `again`, which rereads it."""
    if _is_grid(dataset):
        on_points, on_cells = arrays_of(dataset.GetPointData()), arrays_of(dataset.GetCellData())
        return _timed(to_stored(dataset, on_points, on_cells, source), arrays_of(dataset.GetFieldData()))
    if not dataset.IsA("vtkPointSet"):
        raise ValueError(f"it is a {dataset.GetClassName()}; ddsfc reads one grid or mesh at a time")
    return to_points(dataset, source, again, in_pieces)


def _timed(stored: Stored, facts: Arrays) -> Stored:
    single = {name.lower(): values for name, values in facts.items() if values.shape == (1,)}
    times = [single[name] for name in _TIMES if name in single]
    stored.moment = Axis("time", None, np.array(times[0]), is_time=True) if times else None
    return stored


def _mapped_grid(tag: dict[str, str], sections: dict[str, Arrays], source: Source) -> Stored:
    """The grid of a .vti file from the attributes of its ImageData tag and its memory-mapped arrays."""
    image: Any = vtkCommonDataModel.vtkImageData()
    image.SetExtent(*map(int, tag["WholeExtent"].split()))
    setters = {"Origin": image.SetOrigin, "Spacing": image.SetSpacing, "Direction": image.SetDirectionMatrix}
    for key in setters.keys() & tag.keys():
        setters[key](*map(float, tag[key].split()))
    stored = to_stored(image, sections["PointData"], sections["CellData"], source)
    return _timed(stored, sections["FieldData"])
