"""HDF5, through h5py."""

from __future__ import annotations

import posixpath
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.data import Points
from ..._files.binary import MAP_FROM_BYTES, plain_array, require_payload
from ..._files.source import Sliceable, Source, Stored
from ..._selecting.fields import choose
from ..foreign import refuse_unless_field
from ..format import Format, Library
from .conventions import Attributes, text_of, with_default_fill, word
from .labelled import Labelled, variables_of

h5py = Library("h5py")

_ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
# Files that hold a domain in many blocks, by a name or an attribute at their top.
_FOREIGN = {
    "Grid00000001": ("an Enzo output", "yt"),
    "Chombo_global": ("a Chombo or AMReX plot file", "yt"),
    "refine level": ("a FLASH output", "yt"),
    "MeshBlockSize": ("an Athena++ output", "yt"),
    "gridded_data_format": ("a GDF file", "yt"),
    "Tree/LBIdx": ("a GAMER output", "yt"),
    "CGNSLibraryVersion": ("a CGNS file", "pyvista"),
}


def load(source: Source) -> Stored | Points:
    file = source.resources.enter_context(h5py.File(source.path, "r"))
    if "pandas_type" in {key for group in file.values() if group is not None for key in group.attrs}:
        raise ValueError("it is a pandas store, whose column names may be pickled; save the table as CSV")
    for mark, (name, library) in _FOREIGN.items():
        if mark in file or mark in file.attrs:
            refuse_unless_field(name, library, source)
    of_file = attributes_of(file)
    arrays = {path: _labelled(one, "_NCProperties" in of_file) for path, one in datasets(file).items()}
    return choose(variables_of(arrays, of_file, source), source)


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


def attributes_of(item: Any) -> dict[str, Any]:
    attributes = {}
    for key in item.attrs:
        with suppress(OSError, TypeError):  # Of a type that NumPy lacks.
            attributes[key] = item.attrs[key]
    return {key: value for key, value in attributes.items() if not isinstance(value, h5py.Empty)}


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


def _labelled(dataset: Any, is_netcdf: bool) -> Labelled:
    attributes = attributes_of(dataset)

    def open() -> tuple[Sliceable, Attributes]:
        data = contents(dataset)
        return data, with_default_fill(data, attributes) if is_netcdf else attributes

    if word(attributes, "NAME").startswith(_ONLY_A_DIMENSION):  # It has a length, and no values.
        return Labelled((0,), dataset.dtype, {}, (), open)
    scales = tuple(_scale(axis) for axis in dataset.dims)
    names = tuple(axis.label or posixpath.basename(_scale(axis)) for axis in dataset.dims)
    if dataset.ndim == 1 and dataset.is_scale:
        names = (posixpath.basename(dataset.name),)
    return Labelled(dataset.shape, dataset.dtype, attributes, _nexus_axes(dataset) or names, open, scales)


def _scale(axis: Any) -> str:
    """The path of the dataset with an axis's coordinates. Tools that copy datasets break such references."""
    with suppress(RuntimeError, IndexError, KeyError, OSError):
        return str(axis[0].name or "").lstrip("/")
    return ""


def _nexus_axes(dataset: Any) -> tuple[str, ...]:
    """NeXus names the axes of a group's main dataset in the group."""
    group = dataset.parent.attrs
    if "axes" not in group or word(group, "signal") != posixpath.basename(dataset.name):
        return ()
    names = tuple(text_of(name).strip(".") for name in np.ravel(group["axes"]))
    return names if len(names) == dataset.ndim else ()


SIGNATURE = rb"\x89HDF\r\n\x1a\n"
_ENDINGS = ".h5 .hdf5 .hdf .he5 .h5part .nxs"
FORMAT = Format("HDF5", load, _ENDINGS, SIGNATURE, ("h5py", "hdf5"), kin=("MATLAB",), companions=companions)
