"""The formats of `write_grid`. Each function writes a `(y, x)` or `(z, y, x)` array to a new file."""

from __future__ import annotations

import gzip
import warnings
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._model.geometry import TO_LPS, Geometry

_NIFTI_UNITS = {"m": "meter", "mm": "mm"} | dict.fromkeys(("um", "µm", "micron", "microns"), "micron")
_NRRD_SIDES = {"L": "left", "R": "right", "A": "anterior", "P": "posterior", "S": "superior"}
_NIFTI_1_LONGEST_SIDE = 32767


def _as_in_source(values: NDArray[Any], geometry: Geometry) -> NDArray[Any]:
    """The values as the source's (z, y, x), with its axes of length 1, in a type that all formats have."""
    letters = "".join(axis for axis in "zyx" if axis not in geometry.axes) + geometry.axes
    volume = values.reshape((1,) * (3 - values.ndim) + values.shape).transpose([*map(letters.index, "zyx")])
    dtype = np.dtype({"b1": "u1", "f2": "f4"}.get(values.dtype.str[1:], values.dtype.str[1:]))
    return np.ascontiguousarray(volume, dtype.newbyteorder("<"))


def save_npy(path: Path, values: NDArray[Any], geometry: Geometry, name: str) -> None:
    with path.open("wb") as file:
        np.save(file, values, allow_pickle=False)


def save_nrrd(path: Path, values: NDArray[Any], geometry: Geometry, name: str) -> None:
    import nrrd

    flat = geometry.ndim == 2 and not (geometry.space or geometry.origin[2] or geometry.steps[2, :2].any())
    volume, ndim = _as_in_source(values, geometry), 2 if flat else 3
    signs = TO_LPS[geometry.space or "LPS"]
    header: dict[str, Any] = {
        "space directions": (geometry.steps.T * signs)[:ndim, :ndim] + 0.0,
        "space origin": (geometry.origin * signs)[:ndim] + 0.0,
        "kinds": ["domain"] * ndim,
        "encoding": "gzip",
    }
    if geometry.space:
        header["space"] = "-".join(_NRRD_SIDES[letter] for letter in geometry.space)
    else:
        header["space dimension"] = ndim
    unit = (geometry.unit or "").replace("µ", "u")
    if unit.isascii() and unit.isalnum():
        header["space units"] = [unit] * ndim
    with path.open("wb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # About pynrrd's own call of utcnow.
        nrrd.write(file, volume[0] if flat else volume, header, compression_level=1, index_order="C")


def save_nifti(path: Path, values: NDArray[Any], geometry: Geometry, name: str) -> None:
    from nibabel.nifti1 import Nifti1Image
    from nibabel.nifti2 import Nifti2Image

    volume = _as_in_source(values, geometry)
    affine = np.eye(4)
    affine[:3] = np.column_stack([geometry.steps, geometry.origin]) * TO_LPS["RAS"][:, None] + 0.0
    kind: Any = Nifti1Image if max(volume.shape) <= _NIFTI_1_LONGEST_SIDE else Nifti2Image
    image = kind((volume[0] if geometry.ndim == 2 else volume).T, affine, dtype=volume.dtype)
    qform_code, sform_code = geometry.nifti_codes or (1, 1)
    image.set_qform(affine, qform_code)
    image.set_sform(affine, sform_code)
    image.header.set_xyzt_units(_NIFTI_UNITS.get(geometry.unit or "", "unknown"))
    compressed = path.suffix.lower() == ".gz"
    with path.open("wb") as file, gzip.GzipFile("", "wb", 1, file, 0) if compressed else file as stream:
        image.to_stream(stream)


def save_vti(path: Path, values: NDArray[Any], geometry: Geometry, name: str) -> None:
    """Written directly, as one raw appended array, so that the export needs no extra."""
    volume = _as_in_source(values, geometry)
    sides = np.array(volume.shape[::-1])
    widened = np.array([axis in geometry.thick for axis in "xyz"])
    extent = " ".join(f"0 {last}" for last in sides - 1 + widened)
    section = "CellData" if geometry.thick else "PointData"
    kind = {"i": "Int", "u": "UInt", "f": "Float"}[volume.dtype.kind] + str(8 * volume.itemsize)
    head = f"""<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{_numbers(geometry.origin - geometry.steps @ widened / 2)}"
             Spacing="{_numbers(geometry.lengths)}" Direction="{_numbers(geometry.steps / geometry.lengths)}">
    <Piece Extent="{extent}">
      <{section} Scalars={quoteattr(name)}>
        <DataArray type="{kind}" Name={quoteattr(name)} format="appended" offset="0"/>
      </{section}>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"""
    with path.open("wb") as file:
        file.write(head.encode() + volume.nbytes.to_bytes(8, "little"))
        file.write(volume.data)
        file.write(b"\n  </AppendedData>\n</VTKFile>\n")


def _numbers(values: ArrayLike) -> str:
    return " ".join(repr(float(value) + 0.0) for value in np.ravel(values))
