"""MINC 1, which is NetCDF, through nibabel's NetCDF reader, and MINC 2, which is HDF5, through h5py.

nibabel's own MINC images refuse slices, vectors and uneven times, and do not tell their axes' names.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis
from ..._files.binary import decompressing, first_bytes
from ..._files.explain import require_extra
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import Converted
from ..arrays.conventions import text_of
from ..format import Format, Library
from .calibration import Rescaled, from_ras, time_steps

h5py = Library("h5py")
netcdf = Library("nibabel.externals.netcdf")

_ROLES = {"xspace": "x", "yspace": "y", "zspace": "z", "time": "m", "vector_dimension": "c"}


class _Variable(NamedTuple):
    data: Any
    axes: list[str]
    attributes: Mapping[str, Any]


_ABSENT = _Variable(np.zeros(0), [], {})


def load(source: Source) -> Stored:
    is_hdf5 = first_bytes(source.path).startswith(b"\x89HDF")
    variables = _version_2(source) if is_hdf5 else _version_1(source)
    image = variables.get("image", _ABSENT)
    if image is _ABSENT or len(image.axes) != len(image.data.shape):
        raise ValueError("not a MINC file: it has no image with named axes")
    axes = {name: variables.get(name, _ABSENT) for name in image.axes}
    along = {}
    affine, sizes = np.eye(4), np.ones(3)
    for place, (name, axis) in enumerate(axes.items()):
        start, step, places = _coordinates(axis, image.data.shape[place])
        if name == "time":
            even = time_steps(image.data.shape[place], step, _unit(axis) or "s", start)
            along[place] = even if places is None else Axis("time", _unit(axis) or "s", places, is_time=True)
        elif name in ("xspace", "yspace", "zspace"):
            column = "xyz".index(name[0])
            direction = np.asarray(axis.attributes.get("direction_cosines", np.eye(3)[column]), float)
            affine[:3, column], sizes[column] = step * direction, step
            affine[:3, 3] += start * direction
            if places is not None and not np.allclose(np.diff(places), step, rtol=0.02, atol=0):
                source.notes.append(f"Took the uneven axis {name!r} at its mean step {abs(step):.4g}.")
    geometry = from_ras(affine, sizes.tolist())
    geometry = replace(geometry, unit=_unit(axes.get("xspace", _ABSENT)) or "mm")
    roles = "".join(_ROLES.get(name, "?") for name in image.axes)
    unit = _unit(variables.get("image-max", _ABSENT))
    return Stored(_real_values(variables), roles, geometry, along=along, unit=unit)


def _version_1(source: Source) -> dict[str, _Variable]:
    stream = source.resources.enter_context(decompressing(source.path))
    if stream.read(4) not in (b"CDF\1", b"CDF\2"):
        raise ValueError("not a MINC file: it is neither NetCDF nor HDF5")
    stream.seek(0)
    variables = {}
    for name, variable in netcdf.netcdf_file(stream, mmap=False).variables.items():
        data, attributes = variable.data, vars(variable)
        sign = text_of(attributes.get("signtype", "unsigned" if data.itemsize == 1 else "signed"))
        if data.dtype.kind == "i" and sign == "unsigned":
            data = data.view(f">u{data.itemsize}")
        variables[name] = _Variable(data, list(variable.dimensions), attributes)
    return variables


def _version_2(source: Source) -> dict[str, _Variable]:
    require_extra("MINC 2", "h5py", "hdf5")
    file = source.resources.enter_context(h5py.File(source.path, "r"))
    return {
        name: _Variable(data, text_of(data.attrs.get("dimorder", "")).split(",")[: data.ndim], data.attrs)
        for group in ("minc-2.0/dimensions", "minc-2.0/image/0")
        for name, data in file.get(group, {}).items()
        if isinstance(data, h5py.Dataset)
    }


def _unit(variable: _Variable) -> str | None:
    return text_of(variable.attributes.get("units", "")) or None


def _coordinates(axis: _Variable, side: int) -> tuple[float, float, NDArray[np.float64] | None]:
    """An axis's start and step, and each place's coordinate if it is irregular."""
    if text_of(axis.attributes.get("spacing", "")) == "irregular" and axis.data.shape == (side,):
        places = np.asarray(axis.data, float)
        return places[0], (places[-1] - places[0]) / max(side - 1, 1), places
    start, step = (np.ravel(axis.attributes.get(*pair))[0] for pair in (("start", 0), ("step", 1)))
    return float(start), float(step), None


def _real_values(variables: Mapping[str, _Variable]) -> Sliceable:
    """Integers map their valid range onto the range from image-min to image-max, often slice by slice."""
    data, axes, attributes = variables["image"]
    stored: Sliceable = data
    if data.dtype.kind not in "iu" or not {"image-min", "image-max"} <= set(variables):
        return stored
    limits = np.iinfo(data.dtype)
    ends = attributes.get("valid_min", limits.min), attributes.get("valid_max", limits.max)
    low, high = sorted(float(end) for end in attributes.get("valid_range", ends))

    def spread(name: str) -> NDArray[np.float64]:
        values, own, _ = variables[name]
        own = own if all(own) else axes[: len(values.shape)]
        shape = [side if axis in own else 1 for axis, side in zip(axes, data.shape, strict=True)]
        return np.asarray(values, float).reshape(shape)

    least = spread("image-min")
    slope = (spread("image-max") - least) / ((high - low) or 1)
    if low > limits.min or high < limits.max:
        stored = Converted(data, data.dtype, lambda part: part.clip(low, high))
    return Rescaled(stored, slope, least - low * slope)


def _is_minc(path: Path) -> bool:
    if (head := first_bytes(path)).startswith(b"CDF"):
        with path.open("rb") as file:
            return b"xspace" in head and b"MINC Version" in file.read(1 << 20)
    with h5py.File(path, "r") as file:
        return "minc-2.0" in file


FORMAT = Format("MINC", load, ".mnc .mnc.gz .mnc2", y_up=True, kin=("HDF5", "NetCDF"), claims=_is_minc)
