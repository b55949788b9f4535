"""The formats that `write_grid` writes through a library: NetCDF by the CF conventions, and TIFF."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.data import Grid, axes_of, geometry_of, maps_of, spatial_axes
from ..._model.geometry import Axis
from ..._model.units import compass, metres
from .._formats.format import Library

netcdf4, tifffile = Library("netCDF4"), Library("tifffile")

_STANDARD_NAMES = {"WE": "longitude", "SN": "latitude"}
_IMAGEJ_TYPES = ("uint8", "uint16", "int16", "float32")
_OME_TYPES = ("int32", "uint32", "float64")


def write_netcdf(path: Path, values: NDArray[Any], grid: Grid, name: str) -> None:
    """Write the values with the coordinates of the grid's axes, and a curvilinear grid's 2D coordinates.

    An axis without coordinates gets multiples of its spacing, unless the 2D coordinates place its cells.
    """
    axes, maps = [axes_of(grid)[number] for number in spatial_axes(grid)], maps_of(grid)
    with netcdf4.Dataset(path, "w") as root:

        def add(
            wanted: str | None, data: NDArray[Any], dimensions: list[str], **attributes: str | None
        ) -> str:
            free = _free_name(wanted, [*root.variables, *names]) if wanted is not None else dimensions[0]
            code = {"b1": "u1", "f2": "f4"}.get(data.dtype.str[1:], data.dtype.str[1:])
            fill = np.nan if data.dtype.kind == "f" and wanted is not None else False
            variable = root.createVariable(free, code, dimensions, zlib=True, complevel=1, fill_value=fill)
            variable.setncatts({key: text for key, text in attributes.items() if text})
            variable[...] = data
            return free

        root.Conventions = "CF-1.9"
        names: list[str] = []
        for axis, side, step, letter in zip(
            axes, values.shape, grid.spacing, "ZYX"[-len(axes) :], strict=True
        ):
            names.append(_free_name(axis.name, names))
            root.createDimension(names[-1], side)
            if axis.values is not None or step != 1 or (axis.unit and not maps):
                places = step * np.arange(side, dtype=float) if axis.values is None else axis.values
                positive = ("down" if axis.down else "up") if letter == "Z" or axis.down else None
                add(
                    None,
                    places,
                    names[-1:],
                    axis="Z" if axis.down else letter,
                    positive=positive,
                    **coordinate_attributes(axis),
                )
        listed = [
            add(str(one.name), np.asarray(one.values), names[-2:], **coordinate_attributes(one))
            for one in maps
        ]
        add(name, values, names, coordinates=" ".join(listed))


def coordinate_attributes(axis: Axis) -> dict[str, str | None]:
    """The attributes of a coordinate variable."""
    standard_name = _STANDARD_NAMES.get(compass(axis.unit))
    return {"units": axis.unit, "standard_name": standard_name, "calendar": axis.calendar}


def _free_name(wanted: str | None, taken: list[str]) -> str:
    """A name that NetCDF allows, with underscores at its end until it is none of those taken."""
    name = re.sub(r"^\W|[/\0-\x1f]", "_", (wanted or "").strip()) or "values"
    while name in taken:
        name += "_"
    return name


def write_tiff(path: Path, values: NDArray[Any], grid: Grid) -> None:
    """Write the values with the grid's spacing, in the first number type that holds them all exactly.

    ImageJ has only four types. Where none of them will do, the file is an OME-TIFF.
    """
    types = [kind for kind in (*_IMAGEJ_TYPES, *_OME_TYPES) if values.dtype.kind != "f" or "float" in kind]
    with np.errstate(all="ignore"):
        exact = (kind for kind in types if _holds(kind, values))
        dtype = values.dtype.name if values.dtype.name in _IMAGEJ_TYPES else next(exact, None)
    if dtype is None:
        raise ValueError(
            "the integers are too large for TIFF, which holds up to 53 bits; write .nrrd instead"
        )
    letters, unit = "ZYX"[-values.ndim :], geometry_of(grid).unit
    metadata: dict[str, Any] = {"axes": letters}
    if dtype in _IMAGEJ_TYPES:
        metadata["unit"] = re.sub("[µμ]", "u", unit or "pixel").encode("unicode_escape").decode()
        metadata |= {"spacing": grid.spacing[0]} if values.ndim == 3 else {}
    else:
        length = metres(unit)
        for letter, step in zip(letters, grid.spacing, strict=True):
            metadata[f"PhysicalSize{letter}"] = step * (length * 1e6 if length else 1)
            metadata[f"PhysicalSize{letter}Unit"] = "µm" if length else "pixel"
    tifffile.imwrite(
        path,
        values.astype(dtype),
        imagej=dtype in _IMAGEJ_TYPES,
        ome=dtype in _OME_TYPES,
        photometric="minisblack",
        resolution=(1 / grid.spacing[-1], 1 / grid.spacing[-2]),
        resolutionunit="NONE",
        metadata=metadata,
    )


def _holds(dtype: str, values: NDArray[Any]) -> bool:
    """Whether the number type has each of the values exactly."""
    converted = values.astype(dtype)
    same_signs = ((converted < 0) == (values < 0)).all()
    return bool(same_signs and np.array_equal(converted.astype(values.dtype), values, equal_nan=True))
