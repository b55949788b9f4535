"""The CF conventions, as NetCDF, Zarr and HDF5 files use them: fill values, packing and named axes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis, from_spacing
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import Converted, float_for

Attributes = Mapping[str, Any]
Coordinate = tuple[NDArray[Any], Attributes]

_AXIS_NAMES = {
    "x": r"n?x([_a-z]?|_\w+|dim)|r?lon(gitude)?(_\w+)?|nlon|west_east\w*|easting|xi_\w+|col(umn)?s?",
    "y": r"n?y([_a-z]?|_\w+|dim)|r?lat(itude)?(_\w+)?|nlat|south_north\w*|northing|eta_\w+|rows?",
    "z": r"n?z([_a-z]?|_\w+|dim)|\w*lev(el)?s?|depth\w?|height|alt(itude)?"
    r"|pressure|isobaric\w*|bottom_top\w*",
    "m": r"t|(\w+_)?times?(_\w+)?|step|number|members?(_id)?|ens(emble)?(_?members?)?|reali[sz]ations?|runs?",
    "c": r"c|ch|channels?|bands?|comp(onents?)?|rgba?",
}
_DEGREES = {"degrees_east": "x", "degrees_north": "y"}


def _numbers(attributes: Attributes, *keys: str) -> list[Any]:
    """The numbers under the keys. Attributes of text, which some files have there, do not count."""
    arrays = [np.ravel(attributes[key]) for key in keys if key in attributes]
    return [value for array in arrays if array.dtype.kind in "iuf" for value in array]


def masked(data: Sliceable, attributes: Attributes) -> Sliceable:
    """The values unpacked, with NaN for the missing ones. Integers that need neither stay integers."""
    stored = data.dtype.newbyteorder("=")
    if stored.kind not in "iuf":
        return data
    unsigned = stored.kind == "i" and str(attributes.get("_Unsigned", "")).lower() == "true"
    fills = [fill for fill in _numbers(attributes, "_FillValue", "missing_value") if not np.isnan(fill)]
    scale, offset = [*_numbers(attributes, "scale_factor"), 1][0], [*_numbers(attributes, "add_offset"), 0][0]
    packed = scale != 1 or offset != 0
    low, high = _valid_range(attributes, stored, packed)
    if not (fills or packed or unsigned or low is not None or high is not None):
        return data
    dtype = float_for(np.result_type(stored, np.asarray(scale).dtype) if scale != 1 else stored)

    def convert(part: NDArray[Any]) -> NDArray[Any]:
        with np.errstate(over="ignore"):
            missing = np.isin(part, np.array(fills).astype(stored) if stored.kind == "f" else fills)
        values = (part.astype(f"u{stored.itemsize}") if unsigned else part).astype(dtype)
        if not unsigned:
            missing |= (low is not None and part < low) | (high is not None and part > high)
        values[missing] = np.nan
        if packed:
            values *= scale
            values += offset
        return values

    return Converted(data, dtype, convert)


def _valid_range(attributes: Attributes, stored: np.dtype[Any], packed: bool) -> tuple[Any, Any]:
    """The limits of the stored values. Limits of another type on packed data are in unpacked units."""
    limits = _numbers(attributes, "valid_range")
    if len(limits) != 2:
        limits = [[*_numbers(attributes, key), None][0] for key in ("valid_min", "valid_max")]
    low, high = (None if v is None or (packed and v.dtype.kind != stored.kind) else v for v in limits)
    return low, high


def text_of(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def referenced(attributes: Attributes) -> list[str]:
    """The names of the variables that only describe the one with these attributes."""
    keys = ("coordinates", "bounds", "climatology", "grid_mapping")
    return [name for key in keys for name in text_of(attributes.get(key, "")).split()]


def axis_role(name: str, attributes: Attributes) -> str:
    stated = text_of(attributes.get("axis", "")).lower().replace("t", "m")
    if stated in ("x", "y", "z", "m"):
        return stated
    named = next((role for role, words in _AXIS_NAMES.items() if re.fullmatch(words, name.lower())), "?")
    return _DEGREES.get(text_of(attributes.get("units", "")), named)


def described(
    data: Sliceable,
    attributes: Attributes,
    axis_names: Sequence[str],
    coordinate: Callable[[str], Coordinate | None],
    source: Source,
) -> Stored:
    """An array with what its attributes and its axes' names and coordinates say of it."""
    values = masked(data, attributes)
    if len(axis_names) != len(data.shape) or not all(axis_names):
        return _with_spacing_attribute(values, attributes, source)
    given = zip(map(coordinate, axis_names), data.shape, strict=True)
    found = [c if c is not None and c[0].shape == (side,) else None for c, side in given]
    roles = "".join(axis_role(name, c[1] if c else {}) for name, c in zip(axis_names, found, strict=True))
    roles = "".join("?" if role in "zyx" and roles.count(role) > 1 else role for role in roles)
    labels: dict[int, Sequence[str]] = {
        axis: [text_of(value) for value in c[0]]
        for axis, c in enumerate(found)
        if c and roles[axis] not in "xy"
    }
    along = {
        axis: Axis(axis_names[axis], None, c[0])
        for axis, c in enumerate(found)
        if c and c[0].dtype.kind in "iuf"
    }
    return Stored(values, roles, None, None, axis_names, labels, along)


def _with_spacing_attribute(values: Sliceable, attributes: Attributes, source: Source) -> Stored:
    ndim = len(values.shape)
    for key in ("element_size_um", "spacing", "voxel_size"):
        sizes = _numbers(attributes, key)
        if len(sizes) in (2, 3) and len(sizes) == ndim:
            if key != "element_size_um":
                source.notes.append(f"Took the attribute {key!r} as the spacing in array order.")
            geometry = from_spacing([float(str(size)) for size in sizes])
            return Stored(values, "zyx"[-ndim:], replace(geometry, unit="um" if key.endswith("um") else None))
    return Stored(values)
