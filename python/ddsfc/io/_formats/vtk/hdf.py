"""VTKHDF, through vtk, once h5py has shown that its counts fit its arrays."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._base.memory import require_memory
from ...._model.data import Points
from ..._files.explain import require_extra
from ..._files.source import Source, Stored
from ..arrays.conventions import text_of
from ..format import Library
from .dataset import from_dataset, joined
from .library import hdf, output_of
from .series import over_time

h5py = Library("h5py")

_COUNTS = {"NumberOfPoints": "Points", "NumberOfCells": "Offsets", "NumberOfConnectivityIds": "Connectivity"}
_REFINED = ("OverlappingAMR", "HyperTreeGrid")


def load(source: Source) -> Stored | Points:
    require_extra("VTKHDF", "h5py", "vtk")
    path = source.path.absolute()
    with h5py.File(path, "r") as file:
        if "VTKHDF" not in file:
            raise ValueError("not a VTKHDF file: it has no group VTKHDF")
        root = file["VTKHDF"]
        if (kind := text_of(root.attrs.get("Type", ""))) in _REFINED:
            raise ValueError(f"it holds a VTKHDF {kind}, which ddsfc does not read; resample it to an image")
        times = _times(root)
        in_pieces = len(root.get("NumberOfPoints", ())) > max(len(times), 1)
        require_memory(2 * _checked_size(root) // max(len(times), 1), "the data that it declares")
    if source.options.field:  # As a path, like the fields of any other HDF5 file.
        field = re.sub(r"(^|,)/?(VTKHDF/)?(Point|Cell)Data/", r"\1", source.options.field)
        source.options = replace(source.options, field=field)

    def step(place: int, source: Source) -> Stored | Points:
        parts = _parts(path, place)
        return from_dataset(joined(parts), source, partial(_whole, path, place), in_pieces or len(parts) > 1)

    return over_time(times, step, source) if times else step(0, source)


def _times(root: Any) -> list[float]:
    """The times of the file's steps, or none. In a multiblock file, each block has its own list of them."""
    groups = [
        group["Steps"]
        for group in (root, *root.values())
        if isinstance(group, h5py.Group) and "Steps" in group
    ]
    lists = {tuple(steps["Values"][: int(steps.attrs["NSteps"])].tolist()) for steps in groups}
    if len(lists) > 1:
        raise ValueError("its blocks have different time steps, which ddsfc does not join; save them apart")
    return list(lists.pop()) if lists else []


def _checked_size(group: Any) -> int:
    """The bytes of all arrays in the group."""
    for counts, array in _COUNTS.items():
        if counts in group:
            declared, stored = np.asarray(group[counts]), len(group[array]) if array in group else 0
            if declared.min(initial=0) < 0 or declared.max(initial=0) > stored:
                raise ValueError(f"damaged: {group.name}/{counts} does not fit the {stored} rows of {array}")
    items = [item for name, item in group.items() if name != "Assembly"]  # That only links to the blocks.
    return sum(item.nbytes if isinstance(item, h5py.Dataset) else _checked_size(item) for item in items)


def _parts(path: Path, step: int) -> list[Any]:
    reader = hdf.vtkHDFReader()
    reader.SetStep(step)
    content = output_of(reader, path)
    if not content.IsA("vtkCompositeDataSet"):
        return [content]
    parts, blocks = [], content.NewIterator()
    blocks.InitTraversal()
    while not blocks.IsDoneWithTraversal():
        parts.append(blocks.GetCurrentDataObject())
        blocks.GoToNextItem()
    return parts


def _whole(path: Path, step: int) -> Any:
    return joined(_parts(path, step))
