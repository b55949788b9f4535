"""Zarr 2 and 3 stores, in a folder or a zip file, with xarray's and OME's metadata, through zarr."""

from __future__ import annotations

import base64
import json
import posixpath
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.data import Points
from ...._model.geometry import Axis
from ..._files.binary import require_room
from ..._files.source import Source, Stored
from ..._files.views import whole
from ..._selecting.fields import choose
from ..._selecting.variable import Variable
from ..format import Format, Library
from .conventions import Coordinate, described, referenced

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
        found = {"": (root, None)} if hasattr(root, "shape") else dict(_walk(root, ""))
    arrays = {name: array for name, (array, _) in found.items()}
    auxiliary = {name for array in arrays.values() for name in referenced(array.attrs)}
    variables = {}
    for name, (array, scales) in found.items():
        base = posixpath.basename(name)
        coarser = scales is not None and scales["datasets"][0]["path"] != scales["level"]
        describes = _axis_names(array) == [base] or (base in auxiliary and array.ndim > 1)
        opener = partial(_open, array, arrays, posixpath.dirname(name), scales, source)
        variables[name] = Variable(
            array.shape, array.dtype, opener, coarser or describes or name.startswith("labels/")
        )
    return choose(variables, source)


def _zipped_folder(path: Path) -> str | None:
    """Where the store starts in a zip file: `zip -r` and file managers put it in a folder."""
    with zipfile.ZipFile(path) as archive:
        entries = map(posixpath.split, archive.namelist())
        return min((folder for folder, name in entries if name in _MARKS), key=len, default="") or None


def _walk(group: Any, prefix: str) -> Iterator[tuple[str, tuple[Any, dict[str, Any] | None]]]:
    """Each array by path, with OME's description of the pyramid if it is a level of one."""
    pyramid = (group.attrs.get("ome", group.attrs).get("multiscales") or [{}])[0]
    levels = [level["path"] for level in pyramid.get("datasets", ())]
    for name, array in sorted(group.arrays(), key=lambda item: item[0]):
        yield prefix + name, (array, {**pyramid, "level": name} if name in levels else None)
    for name, inner in sorted(group.groups(), key=lambda item: item[0]):
        yield from _walk(inner, f"{prefix}{name}/")


def _axis_names(array: Any) -> list[str]:
    named = getattr(getattr(array, "metadata", None), "dimension_names", None)
    return list(named or array.attrs.get("_ARRAY_DIMENSIONS", ()))


def _refuse_pickle(array: Any) -> None:
    is_new = hasattr(array, "metadata")
    codecs = array.metadata.to_dict() if is_new else {"f": array.filters, "c": array.compressor}
    codecs.pop("attributes", None)
    if "pickle" in json.dumps(codecs, default=repr).lower():
        raise ValueError("its chunks are pickled, and pickles are never loaded")


def _attributes(array: Any) -> dict[str, Any]:
    """With the fill value where xarray keeps it: in format 2 the array's own, in format 3 as base64."""
    attributes = dict(array.attrs)
    fill = attributes.get("_FillValue")
    if isinstance(fill, str) and len(fill) == 12:
        attributes["_FillValue"] = struct.unpack("<d", base64.b64decode(fill))[0]
    elif fill is None and "_ARRAY_DIMENSIONS" in attributes and array.fill_value:
        attributes["_FillValue"] = array.fill_value
    return attributes


def _open(
    array: Any, arrays: dict[str, Any], group: str, pyramid: dict[str, Any] | None, source: Source
) -> Stored:
    def coordinate(name: str) -> Coordinate | None:
        values = arrays.get(posixpath.join(group, name))
        if values is None or np.dtype(values.dtype).hasobject:
            return None
        _refuse_pickle(values)
        require_room(values.shape, values.dtype)
        return whole(values), values.attrs

    _refuse_pickle(array)
    if pyramid is None:
        return described(array, _attributes(array), _axis_names(array), coordinate, source)
    names = [axis if isinstance(axis, str) else axis["name"] for axis in pyramid.get("axes", "tczyx")]
    level = next(level for level in pyramid["datasets"] if level["path"] == pyramid["level"])
    maps = {step["type"]: step.get(step["type"]) for step in level.get("coordinateTransformations", ())}
    places = zip(
        maps.get("translation") or [0] * array.ndim, maps.get("scale") or [1] * array.ndim, strict=True
    )
    return replace(
        described(array, {}, names, lambda name: None, source),
        along={
            a: Axis(names[a], None, t + s * np.arange(array.shape[a]), step=s)
            for a, (t, s) in enumerate(places)
        },
    )


FORMAT = Format("Zarr", load, ".zarr .zarr.zip", needs=("zarr", "zarr"), marks=_MARKS)
