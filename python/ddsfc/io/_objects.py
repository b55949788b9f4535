"""The adapter from other libraries' objects to a Grid or Points. It imports none of those libraries.

An object's library is in `sys.modules` already, or the object could not exist.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_instance
from .._base.boxes import BoxView
from .._base.errors import listing
from .._base.warn import warn_caller
from .._model.data import Grid, Points, spatial_axes
from .._model.geometry import Axis, Geometry
from .._model.given import columns, is_frame
from ._files.options import Options, spell
from ._files.source import Source, Stored
from ._formats.arrays.conventions import Attributes, axis_of, axis_role, text_of, word
from ._formats.scans import nifti
from ._formats.scans.calibration import by_digits, from_ras
from ._lazy import LazyArray
from ._selecting.arrange import to_grid
from ._selecting.names import position_columns
from ._selecting.particles import assemble

Coordinate = tuple[NDArray[Any] | None, Attributes]

_TIME_UNITS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


def adapt(data: Any, members: bool | None, channel_axis: int | None) -> Grid | Points | None:
    """The Grid or Points for an object, or None if its type is unknown. `values_of` has a Grid's values."""
    data = only_variable(data)
    if isinstance(data, LazyArray):
        return data.grid
    if is_instance(data, "xarray", "DataArray"):
        found = [_xarray_coordinate(data, name) for name in data.dims]
        grid = _named(BoxView.of(data).zeros(), list(map(str, data.dims)), found, members, channel_axis)
        grid = replace(grid, geometry=grid.geometry and replace(grid.geometry, maps=_xarray_maps(data, grid)))
        return replace(grid, name=data.name and str(data.name), unit=word(data.attrs, "units") or None)
    if is_instance(data, "netCDF4", "Variable"):
        found = [_netcdf_coordinate(data.group(), name) for name in data.dimensions]
        grid = _named(BoxView.of(data).zeros(), data.dimensions, found, members, channel_axis)
        return replace(grid, name=data.name, unit=word(data.__dict__, "units") or None)
    if is_instance(data, "SimpleITK", "Image"):
        return _itk_image(data, members)
    if is_instance(data, "nibabel.spatialimages", "SpatialImage"):
        return to_grid(_nibabel_image(data), _source(data))
    if is_instance(data, "vtkmodules.vtkCommonDataModel", "vtkDataSet"):
        return _vtk_data_set(data)
    if is_instance(data, "vtkmodules.vtkCommonDataModel", "vtkCompositeDataSet"):
        raise TypeError(f"take one block of the {type(data).__name__}, or merge its blocks")
    return _frame(data) if is_frame(data) else None


def values_of(data: Any, grid: Grid) -> BoxView:
    """The values of an object that `adapt` described as `grid`, which holds zeros if they may be on disk."""
    data = only_variable(data)
    if isinstance(data, LazyArray):
        return data.view()
    may_be_on_disk = is_instance(data, "xarray", "DataArray") or is_instance(data, "netCDF4", "Variable")
    return BoxView.of(data if may_be_on_disk else grid.data)


def only_variable(data: Any) -> Any:
    """An xarray Dataset stands for its one variable."""
    if not is_instance(data, "xarray", "Dataset"):
        return data
    if len(data.data_vars) != 1:
        raise TypeError(f"take one variable of the Dataset: {listing(map(str, data.data_vars))}")
    return next(iter(data.data_vars.values()))


def _source(data: object, **options: Any) -> Source:
    return Source(Path(f"the {type(data).__name__}"), Options(**options), ExitStack())


def _named(
    values: NDArray[Any],
    names: Sequence[str],
    found: list[Coordinate],
    members: bool | None,
    channel_axis: int | None,
) -> Grid:
    """The Grid of an array whose axes have names. The axes keep their order, so that indices stay valid."""
    roles = [axis_role(name, attributes) for name, (_, attributes) in zip(names, found, strict=True)]
    axes = [axis_of(name, *coordinate) for name, coordinate in zip(names, found, strict=True)]
    if members and "m" in roles[1:] and roles[0] != "m":
        other = names[roles.index("m")]
        warn_caller(
            f"the members are taken from the first dimension, {names[0]!r}, and not from {other!r}; "
            f"move that to the front, as xarray's transpose({other!r}, ...) does"
        )
    channel = None if channel_axis is None else channel_axis % len(names)
    space = [axis for axis in range(len(names)) if axis != channel]
    along = {} if channel is None else {"c": axes[channel]}
    labels = None
    if space[:1] == [0] and (members or (members is None and (roles[0] == "m" or len(space) > 3))):
        along["m"] = axes[space.pop(0)]
        places = range(len(values)) if found[0][0] is None else found[0][0]
        labels = tuple(text_of(place).removesuffix(".0") for place in places)
    if len(space) not in (2, 3):
        return Grid(values, (), channel, members=labels)
    letters = "zyx"[-len(space) :]
    stated = "".join(roles[axis] for axis in space)
    letters = stated if sorted(stated) == sorted(letters) else letters
    geometry = Geometry.from_axes({letter: axes[axis] for letter, axis in zip(letters, space, strict=True)})
    y_up = any(roles[axis] == "y" and axes[axis].values is not None for axis in space)
    geometry = replace(geometry, along={**geometry.along, **along}, y_up=y_up)
    return Grid(values, geometry.spacing, channel, members=labels, geometry=geometry)


def _xarray_coordinate(array: Any, name: object) -> Coordinate:
    if name not in array.coords:
        return None, {}
    values, attributes = np.asarray(array.coords[name].values), array.coords[name].attrs
    is_date = values.dtype.kind == "M" or (values.size > 0 and hasattr(values[0], "calendar"))  # Or cftime's.
    if not (values.size and (is_date or values.dtype.kind == "m")):
        return values, attributes
    # Dates become numbers again, in the largest unit in which all are whole.
    spans = np.asarray(values - values[0] if is_date else values, "timedelta64[us]")
    counts = {unit: spans / np.timedelta64(seconds, "s") for unit, seconds in _TIME_UNITS.items()}
    unit = next((unit for unit, count in counts.items() if not (count % 1).any()), "seconds")
    since = f" since {str(values[0]).replace('T', ' ')[:19]}" if is_date else ""
    return counts[unit], {"units": unit + since, "axis": "T", "calendar": getattr(values[0], "calendar", "")}


def _xarray_maps(array: Any, grid: Grid) -> tuple[Axis, ...]:
    """A curvilinear grid's longitudes and latitudes, which lie along its last two spatial dimensions."""
    plane = [array.dims[axis] for axis in spatial_axes(grid)[-2:]]
    return tuple(
        axis_of(str(name), np.asarray(one.transpose(*plane)), one.attrs)
        for name, one in array.coords.items()
        if set(one.dims) == set(plane) and axis_role(str(name), one.attrs) in ("x", "y")
    )


def _netcdf_coordinate(group: Any, name: str) -> Coordinate:
    while group is not None and name not in group.variables:
        group = group.parent
    if group is None or group.variables[name].dimensions != (name,):
        return None, {}
    values = group.variables[name][...]
    return None if np.ma.is_masked(values) else np.asarray(values), group.variables[name].__dict__


def _itk_image(image: Any, members: bool | None) -> Grid:
    """The Grid of a SimpleITK image, with the axes that GetArrayFromImage gives it."""
    values, ndim = sys.modules["SimpleITK"].GetArrayFromImage(image), image.GetDimension()
    channel = ndim if values.ndim > ndim else None
    labels = tuple(map(str, range(len(values)))) if ndim > 3 or members else None
    if ndim > 4 or (labels and ndim < 4):
        return Grid(values, (), channel, members=labels)
    direction = np.reshape(image.GetDirection(), (ndim, ndim))[:3, :3]
    geometry = Geometry.aligned(image.GetSpacing()[:3], image.GetOrigin()[:3], direction)
    geometry = replace(geometry, space="LPS" if ndim > 2 else None)
    return Grid(values, geometry.spacing, channel, members=labels, geometry=geometry)


def _nibabel_image(image: Any) -> Stored:
    """A nibabel image as `ddsfc.read` gives its file: (z, y, x), which is the reverse of nibabel's order."""
    values, header = np.asarray(image.dataobj), image.header
    is_minc = is_instance(image, "nibabel.minc1", "Minc1Image")  # The one kind that nibabel has with x last.
    values = values if is_minc else values.T
    roles, ndim = "xyzmc??"[: values.ndim][::-1], min(values.ndim, 3)
    if values.dtype.names:  # RGB and RGBA.
        values, roles = np.stack([values[name] for name in values.dtype.names], axis=-1), roles + "c"
    along = {}
    if is_instance(header, "nibabel.nifti1", "Nifti1Header"):
        geometry = nifti.geometry_in(header)
        if "m" in roles and (time := nifti.time_in(header)):
            along[roles.index("m")] = time
    else:
        sizes = [by_digits(size) for size in header.get_zooms()[:: -1 if is_minc else 1][:3]]
        geometry = Geometry.aligned(sizes)
        if image.affine is not None:
            affine = image.affine[:, [2, 1, 0, 3]] if is_minc else image.affine
            geometry = replace(from_ras(affine, sizes, ndim), unit="mm")
    return Stored(values, roles, replace(geometry, y_up=True), along=along)


def _vtk_data_set(data_set: Any) -> Grid | Points:
    from ._formats.vtk.dataset import from_dataset

    # Of several arrays on a grid, VTK's own filters take the active one.
    active = data_set.GetPointData().GetScalars() or data_set.GetCellData().GetScalars()
    field = active.GetName() if active is not None and hasattr(data_set, "GetExtent") else None
    source = _source(data_set, field=field or None)
    try:
        content = from_dataset(data_set, source)
    except ValueError as error:
        cause = str(error).replace(spell("field"), "SetActiveScalars, or PyVista's set_active_scalars")
        raise ValueError(f"{source.path}: {cause}") from None
    if isinstance(content, Points):
        return content
    content.geometry = content.geometry and replace(content.geometry, y_up=True)
    return to_grid(content, source)


def _frame(frame: Any) -> Points | None:
    """A data frame's columns of numbers as Points, if some of them are named as positions."""
    series = {str(name): one for name, one in frame.items() if one.dtype.kind in "biuf"}
    readers = {name: partial(np.asarray, columns(one)) for name, one in series.items()}
    positions = position_columns(readers)
    return assemble(readers, positions, _source(frame)) if positions else None
