"""NIfTI-1, NIfTI-2 and Analyze, as one file or a .hdr and .img pair, through nibabel."""

from __future__ import annotations

import logging
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...._model.geometry import Axis, Geometry
from ..._files.binary import array_at, decompressing, require_payload
from ..._files.options import spell
from ..._files.paths import ending, stem
from ..._files.source import Sliceable, Source, Stored
from ..format import Format, Library
from .calibration import Rescaled, by_digits, from_ras, time_steps

nibabel = Library("nibabel")

_ROLES = "xyzmc??"
_UNITS = {1: "m", 2: "mm", 3: "um"}
_TIME_UNITS = {8: "s", 16: "ms", 24: "us"}
_TIME_SERIES = 2001  # As an intent.
_UNHEARD = logging.Logger("nifti", logging.CRITICAL + 1)  # For nibabel's reports on what it mends.


def load(source: Source) -> Stored:
    path = source.path
    header_path, data_path = companions(path) or (path, path)
    if not header_path.is_file():
        raise ValueError(
            f"its header {header_path.name} does not exist; "
            f"for raw data give {spell('shape')} and {spell('dtype')}"
        )
    header = _read_header(header_path)
    require_payload(data_path)
    shape, dtype = header.get_data_shape()[::-1], header.get_data_dtype()
    offset = max(header.get_data_offset(), header.sizeof_hdr + 4 if header_path == data_path else 0)
    roles = _ROLES[: len(shape)][::-1]
    if dtype.names:  # RGB and RGBA.
        shape, dtype, roles = (*shape, len(dtype.names)), np.dtype(np.uint8), roles + "c"
    values: Sliceable = array_at(data_path, shape, dtype, offset)
    slope, intercept = header.get_slope_inter()
    if slope not in (None, 1) or intercept:
        values = Rescaled(values, slope or 1, intercept or 0)
    time = time_in(header) if "m" in roles else None
    return Stored(values, roles, geometry_in(header), along={roles.index("m"): time} if time else {})


def companions(path: Path) -> list[Path]:
    """The header and the data file of a pair."""

    def sibling(end: str) -> Path:
        if ending(path).startswith(end):
            return path
        spellings = [
            path.with_name(stem(path) + e + z) for e in (end, end.upper()) for z in ("", ".gz", ".GZ")
        ]
        return next((other for other in spellings if other.is_file()), spellings[0])

    return [sibling(".hdr"), sibling(".img")] if ending(path)[:4] in (".hdr", ".img") else []


def _read_header(path: Path) -> Any:
    with decompressing(path) as stream:
        block = stream.read(nibabel.Nifti2Header.sizeof_hdr)
    for kind in (nibabel.Nifti2Header, nibabel.Nifti1Header, nibabel.Spm2AnalyzeHeader):
        if kind.may_contain_header(block):
            header = kind(block[: kind.sizeof_hdr], check=False)
            header.check_fix(logger=_UNHEARD)
            return header
    if len(block) < nibabel.Nifti1Header.sizeof_hdr:
        raise ValueError(f"cut short, or not NIfTI: {path.name} has {len(block)} bytes, less than a header")
    raise ValueError(f"not a NIfTI file: {path.name} does not start with a NIfTI or Analyze header")


def time_in(header: Any) -> Axis | None:
    """The fourth axis, which is time unless its unit or, without one, the intent says otherwise."""
    count, step = header.get_data_shape()[3], by_digits(header["pixdim"][4])
    if not isinstance(header, nibabel.Nifti1Header):
        return time_steps(count, step, None)
    code = header["xyzt_units"] & 56
    if code not in _TIME_UNITS and (code or header["intent_code"] not in (0, _TIME_SERIES)):
        return None
    return time_steps(count, step, _TIME_UNITS.get(code), by_digits(header["toffset"]))


def geometry_in(header: Any) -> Geometry:
    ndim = min(len(header.get_data_shape()), 3)
    sizes = [abs(by_digits(size)) for size in header["pixdim"][1:4]]
    is_nifti = isinstance(header, nibabel.Nifti1Header)
    codes = (int(header["qform_code"]), int(header["sform_code"])) if is_nifti else (0, 0)
    geometry = (
        from_ras(header.get_best_affine(), sizes, ndim) if any(codes) else Geometry.aligned(sizes[:ndim])
    )
    if all(codes):
        with suppress(ValueError, nibabel.spatialimages.HeaderDataError):  # The sform alone places the cells.
            geometry = replace(geometry, qform=header.get_qform() @ np.linalg.inv(header.get_sform()))
    return replace(
        geometry, nifti_codes=codes, unit=_UNITS.get(header["xyzt_units"] & 7) if is_nifti else None
    )


_ENDINGS = ".nii .nii.gz .nii.bz2 .hdr .hdr.gz .img .img.gz"
FORMAT = Format("NIfTI", load, _ENDINGS, rb".{344}n[+i]1\0|.{4}n[+i]2\0", y_up=True, companions=companions)
