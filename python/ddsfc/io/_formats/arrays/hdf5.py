"""HDF5, through h5py."""

from __future__ import annotations

import posixpath
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.data import Points
from ..._files.binary import MAP_FROM_BYTES, plain_array, require_payload, require_room
from ..._files.source import Sliceable, Source, Stored
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..format import Format, Library
from .conventions import Coordinate, described, referenced, text_of

h5py = Library("h5py")

_ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def load(source: Source) -> Stored | Points:
    file = source.resources.enter_context(h5py.File(source.path, "r"))
    found = datasets(file)
    if "pandas_type" in {key for group in file.values() if group is not None for key in group.attrs}:
        raise ValueError("it is a pandas store, whose column names may be pickled; save the table as CSV")
    auxiliary = {name for dataset in found.values() for name in referenced(_attributes(dataset))}
    variables = {}
    for name, one in found.items():
        describes = one.is_scale or (posixpath.basename(name) in auxiliary and one.ndim > 1)
        variables[name] = Variable(one.shape, one.dtype, partial(_open, one, source), describes)
    return choose(variables, source)


def datasets(group: Any, prefix: str = "", above: tuple[Any, ...] = ()) -> dict[str, Any]:
    """The datasets by path, also those behind links. Broken and circular links are left out."""
    found = {}
    for name in group:
        with suppress(KeyError):
            item = group[name]
            if isinstance(item, h5py.Dataset) and item.shape is not None:
                found[prefix + text_of(name)] = item
            elif isinstance(item, h5py.Group) and item != group and item not in above:
                found |= datasets(item, f"{prefix}{text_of(name)}/", (*above, group))
    return found


def companions(path: Path) -> list[Path]:
    with h5py.File(path, "r") as file:
        found = datasets(file).values()
        return [Path(d.file.filename) for d in found] + [other for d in found for other in _data_files(d)]


def _data_files(dataset: Any) -> list[Path]:
    names = [part.file_name for part in dataset.virtual_sources()] if dataset.is_virtual else []
    names += [name for name, _, _ in dataset.external or ()]
    folder = Path(dataset.file.filename).parent
    return [Path(name) if Path(name).is_file() else folder / name for name in names if name != "."]


def _attributes(dataset: Any) -> dict[str, Any]:
    attributes = {}
    for key in dataset.attrs:
        with suppress(OSError, TypeError):  # Of a type that NumPy lacks.
            attributes[key] = dataset.attrs[key]
    return attributes


def contents(dataset: Any) -> Sliceable:
    """The dataset, or its bytes mapped where it is large and stored in one plain piece."""
    for other in _data_files(dataset):
        require_payload(other)  # HDF5 would read zeros in its place.
    plain = dataset.chunks is None and not (dataset.is_virtual or dataset.external)
    large = dataset.dtype.kind in "iuf" and dataset.nbytes >= MAP_FROM_BYTES
    if plain and large and dataset.id.get_storage_size() == dataset.nbytes:
        offset = dataset.id.get_offset()
        if dataset.id.get_type() == h5py.h5t.py_create(dataset.dtype) and offset is not None:
            return plain_array(Path(dataset.file.filename), dataset.shape, dataset.dtype, offset)
    properties = dataset.id.get_create_plist()
    for code, _, _, name in map(properties.get_filter, range(properties.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            _load_filters(text_of(name) or str(code))
    array: Sliceable = dataset
    return array


def _load_filters(name: str) -> None:
    try:
        __import__("hdf5plugin")
    except ImportError:
        raise ValueError(f"it is compressed with the filter {name!r}; run pip install hdf5plugin") from None


def _open(dataset: Any, source: Source) -> Stored:
    scales = {axis.label or posixpath.basename(axis[0].name): axis[0] for axis in dataset.dims if len(axis)}
    names = [axis.label or (posixpath.basename(axis[0].name) if len(axis) else "") for axis in dataset.dims]

    def coordinate(name: str) -> Coordinate | None:
        scale = scales.get(name)
        if scale is None or text_of(scale.attrs.get("NAME", "")).startswith(_ONLY_A_DIMENSION):
            return None
        require_room(scale.shape, scale.dtype)
        return np.asarray(scale[()]), _attributes(scale)

    return described(contents(dataset), _attributes(dataset), names, coordinate, source)


SIGNATURE = rb"\x89HDF\r\n\x1a\n"
_ENDINGS = ".h5 .hdf5 .hdf .he5 .h5part .nxs"
FORMAT = Format("HDF5", load, _ENDINGS, SIGNATURE, ("h5py", "hdf5"), kin=("MATLAB",), companions=companions)
