"""Zarr 2 and 3 stores, in a folder or a zip file, with xarray's and OME's metadata, through zarr."""

from __future__ import annotations

import base64
import json
import posixpath
import struct
import warnings
import zipfile
from contextlib import closing, suppress
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.data import Points
from ..._files.source import Sliceable, Source, Stored
from ..._selecting.fields import choose
from ..format import Format, Library
from . import ome
from .conventions import Attributes
from .labelled import Labelled, variables_of

zarr = Library("zarr")

_MARKS = ("zarr.json", ".zarray", ".zgroup")


def load(source: Source) -> Stored | Points:
    old_library = zarr.__version__.startswith("2.")
    store: Any = str(source.path.absolute())
    inner = None
    if source.path.is_file():
        inner = _zipped_folder(source.path)
        store = source.resources.enter_context(closing(zarr.storage.ZipStore(store, mode="r")))
    elif not old_library:
        store = zarr.storage.LocalStore(store, read_only=True)
    if old_library and (source.path / "zarr.json").exists():
        raise ValueError(
            f'it is in Zarr format 3, which zarr {zarr.__version__} cannot read; run pip install "zarr>=3"'
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About stray files in the store, and codecs that are not standard.
        root = zarr.open(store, path=inner, mode="r")
        groups, found = ({}, {"": root}) if hasattr(root, "shape") else _contents(root)
    arrays = {path: _labelled(array) for path, array in found.items()}
    variables = variables_of(arrays, groups.get("", {}), source)
    pyramids = groups if found.keys() != {""} else _pyramids_above(source.path)
    return choose(ome.with_levels(variables, arrays, pyramids, source), source)


def _zipped_folder(path: Path) -> str | None:
    """Where the store starts in a zip file: `zip -r` and file managers put it in a folder."""
    with zipfile.ZipFile(path) as archive:
        entries = map(posixpath.split, archive.namelist())
        return min((folder for folder, name in entries if name in _MARKS), key=len, default="") or None


def _contents(group: Any, path: str = "") -> tuple[dict[str, Attributes], dict[str, Any]]:
    """The attributes of all groups, and all arrays, by path."""
    groups: dict[str, Attributes] = {path: dict(group.attrs)}
    arrays = {posixpath.join(path, name): array for name, array in sorted(group.arrays(), key=itemgetter(0))}
    for name, inner in sorted(group.groups(), key=itemgetter(0)):
        more_groups, more_arrays = _contents(inner, posixpath.join(path, name))
        groups |= more_groups
        arrays |= more_arrays
    for level in ome.level_paths(groups[path]):  # The folders on the way to a level need not be groups.
        if posixpath.join(path, level) not in arrays and (array := group.get(level)) is not None:
            arrays[posixpath.join(path, level)] = array
    return groups, arrays


def _pyramids_above(array: Path) -> dict[str, Attributes]:
    """For one level that is opened by its own folder: the groups above it, by their path from there."""
    groups: dict[str, Attributes] = {}
    for depth, folder in enumerate(array.absolute().parents[:2], 1):
        for name in (".zattrs", "zarr.json"):
            with suppress(OSError, ValueError, AttributeError):
                content = json.loads((folder / name).read_bytes())
                own = "/".join(array.absolute().parts[-depth:])
                groups |= ome.seen_from(own, content.get("attributes", content))
    return groups


def _labelled(array: Any) -> Labelled:
    attributes = dict(array.attrs)
    named = getattr(getattr(array, "metadata", None), "dimension_names", None)
    names = tuple(name or "" for name in named or attributes.get("_ARRAY_DIMENSIONS", ()))

    def open() -> tuple[Sliceable, Attributes]:
        _refuse_pickle(array)
        return array, _with_fill(array, attributes)

    return Labelled(array.shape, np.dtype(array.dtype), attributes, names, open)


def _refuse_pickle(array: Any) -> None:
    is_new = hasattr(array, "metadata")
    codecs = array.metadata.to_dict() if is_new else {"f": array.filters, "c": array.compressor}
    codecs.pop("attributes", None)
    if "pickle" in json.dumps(codecs, default=repr).lower():
        raise ValueError("its chunks are pickled, and pickles are never loaded")


def _with_fill(array: Any, attributes: Attributes) -> Attributes:
    """With the fill value where xarray keeps it: in format 2 the array's own, in format 3 as base64."""
    fill = attributes.get("_FillValue")
    if isinstance(fill, str) and len(fill) == 12 and fill.endswith("="):
        fill = struct.unpack("<d", base64.b64decode(fill))[0]
    elif fill is None and "_ARRAY_DIMENSIONS" in attributes:
        # 0 is also zarr's default, and an axis that starts at 0 has no gap there.
        is_axis = attributes["_ARRAY_DIMENSIONS"] == [posixpath.basename(array.path)]
        fill = None if is_axis and not array.fill_value else array.fill_value
    return attributes if fill is None else {**attributes, "_FillValue": fill}


FORMAT = Format("Zarr", load, ".zarr .zarr.zip", needs=("zarr", "zarr"), marks=_MARKS)
