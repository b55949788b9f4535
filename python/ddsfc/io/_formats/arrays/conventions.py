"""The CF conventions, as NetCDF, Zarr and HDF5 files use them: fill values, packing and named axes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import from_spacing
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
    named = {axis: c[0] for axis, c in enumerate(found) if c and roles[axis] not in "xy"}
    labels: dict[int, Sequence[str]] = {axis: list(map(text_of, places)) for axis, places in named.items()}
    steps = {axis: _step(axis_names[axis], c[0], roles[axis], source) for axis, c in enumerate(found) if c}
    return Stored(values, roles, None, None, axis_names, labels, {a: s for a, s in steps.items() if s})


def _step(name: str, places: NDArray[Any], role: str, source: Source) -> tuple[float, float] | None:
    """An axis's first coordinate and its mean step."""
    if places.dtype.kind not in "iuf" or role in "mc" or not np.isfinite(places).all():
        return None
    first, last = float(str(places[0])), float(str(places[-1]))
    if len(places) == 1:
        return first, 1.0
    step = (last - first) / (len(places) - 1)
    note = f"Took the uneven axis {name!r} as evenly spaced, at its mean step {abs(step):.4g}."
    if not np.allclose(np.diff(places.astype(float)), step, rtol=0.02, atol=0) and note not in source.notes:
        source.notes.append(note)
    return first, float(f"{step:.7g}") if places.dtype == np.float32 else step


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
