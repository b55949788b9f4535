"""What GeoTIFF and GDAL add to a TIFF file: its place on a map, scaled bands and missing cells."""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis, Geometry
from ..._files.binary import require_room
from ..._files.source import Sliceable, Source
from ..format import Library
from .calibration import Rescaled

tifffile = Library("tifffile")

_MODEL_KEY, _GEOGRAPHIC = 1024, 2
_RASTER_KEY, _PIXEL_IS_POINT = 1025, 2
_SYSTEM_KEY, _LINEAR_UNIT_KEY = 3072, 3076
_LINEAR_UNITS = {9001: "m", 9002: "ft", 9003: "US survey foot", 9036: "km"}
_IN_METRES = {3857, *range(32601, 32662), *range(32701, 32762)}  # Web Mercator and UTM, by EPSG code.


def geometry(tags: Any, source: Source) -> Geometry | None:
    """Where the cells lie on the map, if the file says so."""
    directory = tags.valueof("GeoKeyDirectoryTag", ())
    keys = {directory[at]: directory[at + 3] for at in range(4, len(directory) - 3, 4)}
    ties = np.ravel(tags.valueof("ModelTiepointTag", ()))
    if "ModelPixelScaleTag" in tags:
        x, y = tags["ModelPixelScaleTag"].value[:2]
        steps = np.diag([x, -abs(y)])  # As in GDAL, north is up even where a writer made y negative.
        corner = ties[3:5] - steps @ ties[:2] if len(ties) else np.zeros(2)
    elif "ModelTransformationTag" in tags:
        matrix = np.reshape(tags["ModelTransformationTag"].value, (4, 4))
        steps, corner = matrix[:2, :2], matrix[:2, 3]
    else:
        if len(ties):
            source.notes.append("Left the cells unplaced, since only control points tie them to the map.")
        return None
    centre = corner if keys.get(_RASTER_KEY) == _PIXEL_IS_POINT else corner + steps.sum(axis=1) / 2
    placed = replace(Geometry.aligned((1, 1), centre, steps), y_up=True)
    if keys.get(_MODEL_KEY) == _GEOGRAPHIC:
        along = {"x": Axis("longitude", "degrees_east"), "y": Axis("latitude", "degrees_north")}
        return replace(placed, along=along)
    implied = "m" if keys.get(_SYSTEM_KEY) in _IN_METRES else None
    return replace(placed, unit=_LINEAR_UNITS.get(keys.get(_LINEAR_UNIT_KEY, 0), implied))


def is_mask(page: Any) -> bool:
    return bool(page.subfiletype & tifffile.FILETYPE.MASK)


def no_data(tags: Any) -> float | None:
    text = str(tags.valueof("GDAL_NODATA", "")).strip().replace(",", ".")
    return float(text) if text and "nan" not in text.lower() and "#" not in text else None


def valid_cells(file: Any, series: Any, source: Source) -> NDArray[np.bool_] | None:
    """The mask inside the file or beside it, to be broadcast against the series. None without one."""
    page, beside = series.keyframe, source.path.with_name(source.path.name + ".msk")
    if beside.is_file():
        masks = [source.resources.enter_context(tifffile.TiffFile(beside)).pages[0]]
    else:
        masks = [level.keyframe for one in file.series for level in one.levels if is_mask(level.keyframe)]
    for mask in masks:
        if mask is not page and mask.shape == (page.imagelength, page.imagewidth):
            require_room(mask.shape, np.uint8, copies=2)
            sides = [
                side if axis in "YX" else 1 for axis, side in zip(series.axes, series.shape, strict=True)
            ]
            return np.asarray(mask.asarray() != 0).reshape(sides)
    return None


def real_values(values: NDArray[Any], series: Any, valid: NDArray[np.bool_] | None) -> Sliceable:
    """The values with each band's scale and offset, and NaN for missing ones. Others stay as they are."""
    tags = series.keyframe.tags
    bands = [side if axis == "S" else 1 for axis, side in zip(series.axes, series.shape, strict=True)]
    slope, intercept, fill = np.ones(bands), np.zeros(bands), no_data(tags)
    for terms, role in ((slope, "scale"), (intercept, "offset")):
        for band, text in _by_band(tags, role).items():
            terms.reshape(-1)[band : band + 1] = float(text.replace(",", "."))
    if fill is None and valid is None and (slope == 1).all() and not intercept.any():
        return values
    if fill is not None and values.dtype.kind == "f" and values.dtype.itemsize == 4:
        greatest = float(np.finfo(np.float32).max)  # It is often written with too few digits.
        fill = np.copysign(greatest, fill) if abs(abs(fill) / greatest - 1) < 1e-5 else fill
    return Rescaled(values, slope, intercept, fill=fill, valid=True if valid is None else valid)


def field_unit(tags: Any) -> str | None:
    units = set(_by_band(tags, "unittype").values())
    return units.pop() if len(units) == 1 else None


def _by_band(tags: Any, role: str) -> dict[int, str]:
    text = str(tags.valueof("GDAL_METADATA", ""))
    items = ElementTree.fromstring(text).iter("Item") if role in text else ()
    return {int(item.get("sample", 0)): item.text for item in items if item.get("role") == role and item.text}
