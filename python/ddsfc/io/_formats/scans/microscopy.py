"""The spacing, units and times that OME's and ImageJ's descriptions give a TIFF file."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Axis, Geometry
from ..._files.source import Sliceable, Source
from .calibration import Rescaled, in_one_unit, time_steps

_CENTIMETRE = 3  # As a ResolutionUnit. Dots per inch are for printing and say nothing of the subject.
_STRAIGHT_LINE = 0  # Among ImageJ's calibration functions.


def geometry(file: Any, series: Any, source: Source) -> Geometry | None:
    tags, ndim = series.keyframe.tags, 2 if set(series.axes) <= set("YXS") else 3
    described, starts = file.imagej_metadata or {}, []
    if file.is_ome:
        pixels = _ome_pixels(file, series)
        stated = [axis for axis in "XYZ"[:ndim] if f"PhysicalSize{axis}" in pixels.attrib]
        if not stated:
            return None
        sizes = [float(pixels.get(f"PhysicalSize{axis}", 1)) for axis in "XYZ"[:ndim]]
        units = [pixels.get(f"PhysicalSize{a if a in stated else stated[0]}Unit", "um") for a in "XYZ"[:ndim]]
    elif described or tags.valueof("ResolutionUnit") in (1, _CENTIMETRE):
        fractions = [tags.valueof(name, (1, 1)) for name in ("XResolution", "YResolution")]
        sizes = [length / count if count else 1.0 for count, length in fractions]
        sizes = [*sizes, abs(float(described.get("spacing", 1)))][:ndim]
        units = [_unescaped(described.get(key, "")) for key in ("unit", "yunit", "zunit")[:ndim]]
        units[0] = units[0] or ("cm" if tags.valueof("ResolutionUnit") == _CENTIMETRE else "")
        if any(f"{axis}origin" in described for axis in "xyz"):  # ImageJ counts it in cells.
            starts = [-float(described.get(f"{axis}origin", 0)) for axis in "xyz"[:ndim]]
    else:
        return None
    factors, unit = in_one_unit(units, source)
    steps = sizes * factors
    return replace(Geometry.aligned(steps, steps * starts if starts else ()), unit=unit)


def times(file: Any, series: Any) -> Axis:
    """The times of a TIFF series that has a time axis."""
    count, described = series.shape[series.axes.index("T")], file.imagej_metadata or {}
    if not file.is_ome:
        step = float(described.get("finterval", 0))
        return time_steps(count, step, _unescaped(described.get("tunit", "s")))
    pixels = _ome_pixels(file, series)
    planes = [plane for plane in pixels.iterfind("{*}Plane") if "DeltaT" in plane.attrib]
    firsts = {int(plane.get("TheT", 0)): float(plane.attrib["DeltaT"]) for plane in reversed(planes)}
    if set(firsts) == set(range(count)):
        values = np.array([firsts[step] for step in range(count)])
        return Axis("time", planes[0].get("DeltaTUnit", "s"), values, is_time=True)
    return time_steps(count, float(pixels.get("TimeIncrement", 0)), pixels.get("TimeIncrementUnit", "s"))


def calibrated(
    values: NDArray[Any], described: dict[str, Any], source: Source
) -> tuple[Sliceable, str | None]:
    """The values as ImageJ shows them, and their unit. It stores signed 16-bit ones with an offset."""
    if described["cf"] != _STRAIGHT_LINE:
        source.notes.append("Kept the stored values, since ImageJ's calibration of them is not linear.")
        return values, None
    slope, intercept = float(described.get("c1", 1)), float(described.get("c0", 0))
    source.notes.append(
        f"Applied ImageJ's calibration: {slope:g} times the stored value, plus {intercept:g}."
    )
    unit = _unescaped(described.get("vunit", ""))
    return Rescaled(values, slope, intercept), None if unit in ("", "Gray Value") else unit


def _ome_pixels(file: Any, series: Any) -> ElementTree.Element:
    try:
        images = ElementTree.fromstring(file.ome_metadata).findall(".//{*}Pixels")
    except ElementTree.ParseError:  # The fault is seldom in these tags themselves.
        tags = re.findall(r"<(?:\w+:)?Pixels(\s[^>]*?)/?>", file.ome_metadata)
        images = [ElementTree.fromstring(f"<Pixels{attributes}/>") for attributes in tags]
    images = images or [ElementTree.Element("Pixels")]
    return images[min(file.series.index(series), len(images) - 1)]


def _unescaped(unit: Any) -> str:
    """The unit without the Java escapes in which ImageJ writes letters beyond ASCII."""
    escaped = str(unit).replace("\\u00B5", "u").encode("raw_unicode_escape")
    return escaped.decode("raw_unicode_escape", "replace")
