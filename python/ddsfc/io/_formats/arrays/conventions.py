"""The CF conventions, as NetCDF, Zarr and HDF5 files use them: fill values, packing and named axes."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis
from ..._files.source import Sliceable
from ..._files.views import Converted, float_for, whole

Attributes = Mapping[str, Any]

_AXIS_NAMES = {
    "x": r"n?x([_a-z]?|_\w+|dim)|r?lon(gitude)?(_\w+)?|nlon|west_east\w*|easting|xi_\w+|col(umn)?s?"
    r"|grid_longitude|projection_x_coordinate",
    "y": r"n?y([_a-z]?|_\w+|dim)|r?lat(itude)?(_\w+)?|nlat|south_north\w*|northing|eta_\w+|rows?"
    r"|grid_latitude|projection_y_coordinate",
    "z": r"n?z([_a-z]?|_\w+|dim)|\w*lev(el)?s?|depth\w?|height|alt(itude)?"
    r"|(air_)?pressure|isobaric\w*|bottom_top\w*",
    "t": r"t|(\w+_)?times?(_\w+)?|step",
    "m": r"number|members?(_id)?|ens(emble)?(_?members?)?|reali[sz]ations?|runs?",
    "c": r"c|ch|channels?|bands?|comp(onents?)?|rgba?",
}
_PRESSURES = r"[hk]?pa|mbar|millibars?|mb|d?bar"
_AXIS_UNITS = {"x": r"degrees?_?e(ast)?", "y": r"degrees?_?n(orth)?", "z": _PRESSURES, "t": r"\w+ +since .+"}
# What NetCDF leaves in cells that were masked or never written. In 8-bit types it counts as a value.
_DEFAULT_FILLS = {
    "i2": -32767, "u2": 65535, "i4": -(2**31) + 1, "u4": 2**32 - 1, "i8": -(2**63) + 2, "u8": 2**64 - 2,
    "f4": 9.969209968386869e36, "f8": 9.969209968386869e36,
}  # fmt: skip
_MOST_BYTES_TO_SCAN = 1 << 28


def numbers(attributes: Attributes, *keys: str) -> list[Any]:
    """The numbers under the keys, also where they are spelled as text."""
    found: list[Any] = []
    for array in (np.ravel(attributes[key]) for key in keys if key in attributes):
        if array.dtype.kind in "iuf":
            found += list(array)
        else:
            with suppress(ValueError):
                found += list(np.array([text_of(value).removesuffix("f") for value in array], float))
    return found


def text_of(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def word(attributes: Attributes, key: str) -> str:
    return text_of(attributes.get(key, "")).strip()


def masked(data: Sliceable, attributes: Attributes) -> Sliceable:
    """The values unpacked, with NaN for the missing ones. Integers that need neither stay integers."""
    stored = data.dtype.newbyteorder("=")
    if stored.kind not in "iuf":
        return data
    meant = _meant_type(stored, attributes)
    fills = [fill for fill in numbers(attributes, "_FillValue", "missing_value") if not np.isnan(fill)]
    factors = {key: numbers(attributes, key)[:1] for key in ("scale_factor", "add_offset")}
    scale, offset = [*factors["scale_factor"], 1][0], [*factors["add_offset"], 0][0]
    packed = scale != 1 or offset != 0
    low, high = _valid_range(attributes, stored, meant, packed)
    if not (fills or packed or low is not None or high is not None):
        return data if meant == stored else Converted(data, meant, lambda part: part.astype(meant))
    # CF gives the unpacked values the type of these attributes.
    dtype = np.result_type(float_for(stored), *(v[0].dtype for v in factors.values() if v and packed))
    marks = [_as_meant(fill, stored, meant) for fill in fills]

    def convert(part: NDArray[Any]) -> NDArray[Any]:
        raw = part.astype(meant, copy=False)
        missing = (low is not None and raw < low) | (high is not None and raw > high)
        for mark in marks:
            missing = missing | (raw == mark)
        values = raw.astype(dtype)
        values[missing] = np.nan
        if packed:
            values *= scale
            values += offset
        return values

    return Converted(data, dtype, convert)


def _meant_type(stored: np.dtype[Any], attributes: Attributes) -> np.dtype[Any]:
    """Classic NetCDF has no unsigned types, and marks signed ones instead."""
    kind = {"true": "u", "false": "i"}.get(word(attributes, "_Unsigned").lower())
    return np.dtype(f"{kind}{stored.itemsize}") if kind and stored.kind != "f" else stored


def _as_meant(value: Any, stored: np.dtype[Any], meant: np.dtype[Any]) -> Any:
    """An attribute's number as a cell would hold it: rounded to the float type, or converted to unsigned."""
    if stored.kind == "f":
        with np.errstate(over="ignore"):
            return stored.type(value)
    if not float(value).is_integer():
        return value
    fits = np.iinfo(stored).min <= int(value) <= np.iinfo(stored).max
    return np.array(int(value), stored).astype(meant) if fits else int(value)


def _valid_range(
    attributes: Attributes, stored: np.dtype[Any], meant: np.dtype[Any], packed: bool
) -> list[Any]:
    """The limits of the stored values. Floating-point limits on packed integers are in unpacked units."""
    limits = numbers(attributes, "valid_range")
    if len(limits) != 2:
        limits = [[*numbers(attributes, key), None][0] for key in ("valid_min", "valid_max")]
    if packed and stored.kind != "f":
        limits = [None if isinstance(limit, np.floating) else limit for limit in limits]
    return [None if limit is None else _as_meant(limit, stored, meant) for limit in limits]


def with_default_fill(data: Sliceable, attributes: Attributes) -> Attributes:
    """The attributes with NetCDF's default fill value added, where the variable names none.

    Plain integers stay integers unless it occurs in them, or they are too many to look through first.
    """
    fill = _DEFAULT_FILLS.get(data.dtype.str[1:])
    if fill is None or {"_FillValue", "_Unsigned"} & set(attributes):
        return attributes
    if data.dtype.kind != "f" and "scale_factor" not in attributes:
        small = math.prod(data.shape) * data.dtype.itemsize <= _MOST_BYTES_TO_SCAN
        # In a 16-bit picture the largest value is white.
        if data.dtype.str[1:] == "u2" or (small and not (whole(data) == fill).any()):
            return attributes
    return {**attributes, "_FillValue": data.dtype.type(fill)}


def referenced(attributes: Attributes) -> list[str]:
    """The names of the variables that only describe the one with these attributes."""
    keys = ("coordinates", "bounds", "climatology", "grid_mapping", "cell_measures")
    return [name.rstrip(":") for key in keys for name in word(attributes, key).split()]


def axis_role(name: str, attributes: Attributes) -> str:
    """z, y, x, m (members or time), c (channels), or ? where neither its name nor its attributes tell."""
    return _meaning(name, attributes).replace("t", "m")


def _meaning(name: str, attributes: Attributes) -> str:
    stated = word(attributes, "axis").lower()
    if stated in ("x", "y", "z", "t"):
        return stated
    unit, standard_name = word(attributes, "units"), word(attributes, "standard_name")
    for patterns, text in ((_AXIS_UNITS, unit), (_AXIS_NAMES, name), (_AXIS_NAMES, standard_name)):
        for role, pattern in patterns.items():
            if re.fullmatch(pattern, text.lower()):
                return role
    return "z" if "positive" in attributes else "?"


def axis_of(name: str, values: NDArray[Any] | None, attributes: Attributes) -> Axis:
    """An axis with its coordinates, if they are numbers, and what their attributes say."""
    unit, meaning = word(attributes, "units") or None, _meaning(name, attributes)
    sinks = re.fullmatch(_PRESSURES, (unit or "").lower()) or name.lower().startswith("depth")
    positive = word(attributes, "positive").lower() or ("down" if sinks else "up")
    values = values if values is not None and values.dtype.kind in "iuf" else None
    calendar = word(attributes, "calendar") or None
    return Axis(name, unit, values, meaning == "t", meaning == "z" and positive == "down", calendar=calendar)
