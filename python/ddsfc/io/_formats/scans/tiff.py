"""TIFF pictures and stacks, through tifffile."""

from __future__ import annotations

import logging
import math
import re
import struct
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._model.geometry import Geometry
from ..._files.binary import plain_array, require_room
from ..._files.options import spell
from ..._files.source import Sliceable, Source, Stored
from ..._files.views import whole
from ..._selecting.axes import MOST_CHANNELS
from ..._selecting.fields import choose_grid
from ..._selecting.variable import Variable
from ..format import Format, Library
from . import geotiff, microscopy
from .calibration import Rescaled
from .picture import upright

tifffile = Library("tifffile")

_ROLES = {"X": "x", "Y": "y", "Z": "z", "T": "m", "C": "c", "S": "c"}
_DAMAGE = re.compile(r"(?i)corrupt|invalid (page )?offset|failed to read|missing|truncated")
_LOGGERS = ("tifffile", "tifffile.tifffile")  # Older releases use the second.
_TIFFFILE_AS_IMAGEJ = "1.11a"  # The version of ImageJ that tifffile writes into its files.


def load(source: Source) -> Stored:
    with _failing_on_damage():
        file: Any = source.resources.enter_context(tifffile.TiffFile(source.path))
        if len(set(re.findall(r'FileName="([^"]*)"', file.ome_metadata or ""))) > 1:
            file = source.resources.enter_context(tifffile.TiffFile(source.path, is_ome=False))
            source.notes.append("Read each file's own images, not the OME data set that spans several files.")
        if len(file.pages) == 0:
            raise ValueError("cut short: it holds no image")
        _check_chain_ends(file)
        series = list(filter(_is_image, file.series)) or file.series
        alike = len({(one.shape, one.dtype, one.axes) for one in series}) == 1
        if len(series) > 1 and alike and series[0].axes in ("YX", "YXS") and not file.is_ome:
            return _written_page_by_page(file, series, source)
        if len(series) == 1 and not source.options.field:
            return _open(file, series[0], source)
        names = [one.name for one in series]
        names = names if all(names) and len(set(names)) == len(names) else list(map(str, range(len(names))))
        variables = {
            name: Variable(one.shape, one.dtype, partial(_open, file, one, source))
            for name, one in zip(names, series, strict=True)
        }
        return choose_grid(variables, source)


def _is_image(series: Any) -> bool:
    """Whether a series is neither a thumbnail nor a mask."""
    return not (series.keyframe.is_reduced or geotiff.is_mask(series.keyframe))


@contextmanager
def _failing_on_damage() -> Iterator[None]:
    """Raise ValueError for the damage that tifffile only logs before it goes on with fewer pages."""
    reports: list[str] = []
    thread = threading.get_ident()

    def intercept(record: logging.LogRecord) -> bool:
        if record.thread == thread and "TiffTag" not in record.getMessage():
            reports.append(record.getMessage())
        return record.thread != thread

    with ExitStack() as undo:
        for logger in map(logging.getLogger, _LOGGERS):
            undo.callback(logger.removeFilter, intercept)
            undo.callback(logger.setLevel, logger.level)
            undo.callback(setattr, logger, "disabled", logger.disabled)
            logger.addFilter(intercept)
            logger.setLevel(logging.WARNING)
            logger.disabled = False
        yield
    for report in filter(_DAMAGE.search, reports):
        raise ValueError(f"tifffile finds it cut short or faulty: {re.sub(r'^<.*?> ', '', report)}")


def _check_chain_ends(file: Any) -> None:
    """The last page that tifffile found must point to no other. This holds even where logging is off."""
    file.filehandle.seek(file.pages.next_page_offset)
    pointer = file.filehandle.read(file.tiff.offsetsize)
    is_whole = len(pointer) == file.tiff.offsetsize
    if not is_whole or struct.unpack(file.tiff.offsetformat, pointer)[0] >= file.filehandle.size:
        raise ValueError(f"cut short: the page after page {len(file.pages)} is not there")


def _written_page_by_page(file: Any, series: list[Any], source: Source) -> Stored:
    require_room((len(series), *series[0].shape), series[0].dtype, copies=2)
    pages = [_open(file, one, source) for one in series]
    source.notes[:] = dict.fromkeys(source.notes)
    return replace(pages[0], data=np.stack([whole(page.data) for page in pages]), roles=f"?{pages[0].roles}")


def _open(file: Any, series: Any, source: Source) -> Stored:
    page, axes = series.keyframe, series.axes
    values = _values(file, series, source)
    roles = "".join(_ROLES.get(axis, "?") for axis in axes)
    if axes == "CYX" and _are_slices(file, series.shape[0]):
        roles = "?yx"
    if roles == "cyx" and not source.options.axes:
        advice = f"{spell('axes', 'zyx')} reads them as slices"
        source.notes.append(f"Took {series.shape[0]} planes as channels, as the file says; {advice}.")
    valid, unit = geotiff.valid_cells(file, series, source), geotiff.field_unit(page.tags)
    has_palette = page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None
    data: Sliceable
    if "cf" in (file.imagej_metadata or {}):
        data, unit = microscopy.calibrated(values, file.imagej_metadata, source)
    elif has_palette and not file.is_imagej:
        data, roles = _colours(values, page, valid, roles, source)
    else:
        data = geotiff.real_values(values, series, valid)
    along = {axes.index("T"): microscopy.times(file, series)} if "T" in axes else {}
    on_map = None if file.is_ome else geotiff.geometry(page.tags, source)
    geometry = on_map or microscopy.geometry(file, series, source)
    orientation = int(page.tags.valueof("Orientation", 1))
    if orientation in range(2, 9) and not on_map:  # A map's cells are placed as they are stored.
        data = upright(whole(data), orientation, roles.index("y"))
        source.notes.append(f"Turned the picture upright, as its orientation {orientation} asks.")
        if geometry is not None and orientation >= 5:
            swapped = geometry.lengths[[1, 0, 2][: geometry.ndim]]
            geometry = replace(Geometry.aligned(swapped), unit=geometry.unit)
    return Stored(data, roles, geometry, along=along, unit=unit)


def _are_slices(file: Any, count: int) -> bool:
    """Whether planes labelled as channels are slices. tifffile labels them so unless told their axes."""
    imagej, ome = file.imagej_metadata or {}, file.ome_metadata or ""
    if "spacing" in imagej or "PhysicalSizeZ" in ome:
        return True
    by_default = (imagej.get("ImageJ") == _TIFFFILE_AS_IMAGEJ and "LUTs" not in imagej) or (
        'Creator="tifffile' in ome and not re.search(r"<Channel [^>]*Name=", ome)
    )
    return by_default and count > MOST_CHANNELS


def _values(file: Any, series: Any, source: Source) -> NDArray[Any]:
    if series.dataoffset is not None and series.keyframe.is_final and series.dtype.kind != "b":
        dtype = series.dtype.newbyteorder(file.byteorder)
        return plain_array(source.path, series.shape, dtype, series.dataoffset)
    require_room(series.shape, series.dtype)
    for number, page in enumerate(series.pages):
        if (
            page is None
            or len(page.dataoffsets) < math.prod(page.keyframe.chunked)
            or max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > file.filehandle.size
        ):
            raise ValueError(f"cut short: the data of page {number + 1} is not all there")
    values = np.asarray(series.asarray())
    if values.shape != series.shape:
        raise ValueError(f"cut short: it declares the shape {series.shape} and holds {values.shape}")
    return values


def _colours(
    indices: NDArray[Any], page: Any, valid: NDArray[np.bool_] | None, roles: str, source: Source
) -> tuple[Sliceable, str]:
    """The palette's colours and their axes' roles. The no-data value is a palette index, not a colour."""
    palette = (page.colormap.T >> 8 if page.colormap.max() > 255 else page.colormap.T).astype(np.uint8)
    source.notes.append("Replaced the palette's indices by their colours.")
    require_room((*indices.shape, 3), np.uint8)
    if (fill := geotiff.no_data(page.tags)) is not None:
        valid = (indices != fill) & (True if valid is None else valid)
    if (palette == palette[:, :1]).all():
        colours = palette[:, 0].take(indices)
    else:
        colours, roles = palette.take(indices, axis=0), roles + "c"
        valid = None if valid is None else valid[..., None]
    return colours if valid is None else Rescaled(colours, valid=valid), roles


FORMAT = Format("TIFF", load, ".tif .tiff .btf .tf8 .lsm .stk", rb"II[*+]\0|MM\0[*+]", slices=True)
