"""The headers of the files that `write_grid` writes: NRRD, NIfTI and VTK image data."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._model.data import Grid, geometry_of, spatial_shape
from ..._model.geometry import TO_LPS, Geometry
from ..._model.units import metres

_NIFTI_UNITS = {1.0: "meter", 1e-3: "mm", 1e-6: "micron"}
_NIFTI_SCANNER = 1  # The qform or sform code for the scanner's coordinates.
_NIFTI_1_LONGEST_SIDE = 32767
_NRRD_SIDES = {"L": "left", "R": "right", "A": "anterior", "P": "posterior", "S": "superior"}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class FileLayout(NamedTuple):
    """A file is `head`, the bytes of `array.transpose(axes)` as `dtype`, perhaps gzipped, and `tail`."""

    head: bytes
    tail: bytes
    gzip: bool
    axes: tuple[int, ...]
    dtype: np.dtype[Any]


def file_layout(like: Grid, ending: str, dtype: DTypeLike, name: str = "values") -> FileLayout:
    """The layout of a .nrrd, .nii or .vti file with one value for each cell of `like`. No data is read."""
    geometry, code = geometry_of(like), np.dtype(dtype).str[1:]
    stored = np.dtype("<" + {"b1": "u1", "f2": "f4"}.get(code, code))  # A type that all formats have.
    cells = dict(zip(geometry.axes, spatial_shape(like), strict=True))
    sides = [cells.get(axis, 1) for axis in "xyz"]  # The source file's shape, with its axes of length 1.
    axes = tuple(geometry.axes.index(axis) for axis in "zyx" if axis in cells)
    if ending == ".vti":
        head = _vti_head(_as_vtk_shows(geometry, sides), sides, stored, name)
        return FileLayout(head, b"\n  </AppendedData>\n</VTKFile>\n", False, axes, stored)
    if ending == ".nrrd":
        return FileLayout(_nrrd_head(_as_itk_shows(geometry), sides, stored), b"", True, axes, stored)
    return FileLayout(_nifti_head(geometry, sides, stored), b"", False, axes, stored)


def _by_qform(geometry: Geometry) -> Geometry:
    """ITK places a NIfTI file that has both transforms by its qform, unless the sform is the scanner's."""
    is_scanners = (geometry.nifti_codes or (0, 0))[1] == _NIFTI_SCANNER
    return geometry if is_scanners else geometry.by_qform()


def _as_itk_shows(geometry: Geometry) -> Geometry:
    """ITK turns a NIfTI file's lengths into millimetres, and takes a NRRD file's as they stand."""
    geometry, length = _by_qform(geometry), metres(geometry.unit)
    if geometry.nifti_codes is None or length in (None, 1e-3):
        return geometry
    scale = (length or 1) * 1e3
    return replace(geometry, steps=geometry.steps * scale, origin=geometry.origin * scale, unit="mm")


def _as_vtk_shows(geometry: Geometry, sides: list[int]) -> Geometry:
    """VTK has no patient's space, and counts a picture's rows from the bottom."""
    if geometry.picture:
        return geometry.flipped("y", sides[1])
    if geometry.literal:
        signs = geometry.signs
        return replace(geometry, steps=signs[:, None] * geometry.steps, origin=signs * geometry.origin)
    return _by_qform(geometry)


def _nrrd_head(geometry: Geometry, sides: list[int], dtype: np.dtype[Any]) -> bytes:
    """The header of a gzip-encoded NRRD file, with the empty line that ends it."""
    flat = geometry.ndim == 2 and not (geometry.space or geometry.origin[2] or geometry.steps[2, :2].any())
    ndim = 2 if flat else 3
    unit = re.sub("[µμ]", "u", geometry.unit or "")
    fields = {
        "type": {"float32": "float", "float64": "double"}.get(dtype.name, dtype.name),
        "dimension": ndim,
        "space dimension": None if geometry.space else ndim,
        "space": "-".join(_NRRD_SIDES[letter] for letter in geometry.space or ""),
        "sizes": " ".join(map(str, sides[:ndim])),
        "space directions": " ".join(map(_nrrd_vector, (geometry.steps.T * geometry.signs)[:ndim, :ndim])),
        "kinds": " ".join(["domain"] * ndim),
        "endian": "little" if dtype.itemsize > 1 else None,
        "encoding": "gzip",
        "space units": " ".join([f'"{unit}"'] * ndim) if unit.isascii() and unit.isalnum() else None,
        "space origin": _nrrd_vector((geometry.origin * geometry.signs)[:ndim]),
    }
    lines = "".join(f"{key}: {value}\n" for key, value in fields.items() if value)
    return f"NRRD0005\n{lines}\n".encode()


def _nrrd_vector(values: ArrayLike) -> str:
    """A vector as NRRD spells it, with all digits. Adding zero turns -0 into 0."""
    return "(" + ",".join(f"{value + 0.0:.17g}" for value in np.ravel(values)) + ")"


def _nifti_head(geometry: Geometry, sides: list[int], dtype: np.dtype[Any]) -> bytes:
    from nibabel.nifti1 import Nifti1Header
    from nibabel.nifti2 import Nifti2Header

    kind: Any = Nifti1Header if max(sides) <= _NIFTI_1_LONGEST_SIDE else Nifti2Header
    header = kind(endianness="<")
    header.set_data_dtype(dtype)
    header.set_data_shape(sides[: geometry.ndim])
    qform_code, sform_code = geometry.nifti_codes or (_NIFTI_SCANNER, _NIFTI_SCANNER)
    header.set_qform(_affine(geometry.by_qform()), qform_code)
    header.set_sform(_affine(geometry), sform_code)
    unit = _NIFTI_UNITS.get(metres(geometry.unit) or 0, "unknown")
    # ITK would scale this file by its unit, and not the source.
    header.set_xyzt_units("unknown" if geometry.literal and unit != "mm" else unit)
    if geometry.unit and header.get_xyzt_units()[0] == "unknown":
        header["descrip"] = f"lengths in {geometry.unit}".encode()[:79]
    header.set_data_offset(header.single_vox_offset)
    return bytes(header.binaryblock.ljust(header.single_vox_offset, b"\0"))


def _affine(geometry: Geometry) -> Any:
    affine = np.eye(4)
    affine[:3] = np.column_stack([geometry.steps, geometry.origin]) * TO_LPS["RAS"][:, None] + 0.0
    return affine


def _vti_head(geometry: Geometry, sides: list[int], dtype: np.dtype[Any], name: str) -> bytes:
    """The XML before one raw appended array. It is written by hand, so that exporting does not need vtk."""
    widened = np.array([axis in geometry.thick for axis in "xyz"])
    extent = " ".join(f"0 {last}" for last in np.array(sides) - 1 + widened)
    section = "CellData" if geometry.thick else "PointData"
    kind = {"i": "Int", "u": "UInt", "f": "Float"}[dtype.kind] + str(8 * dtype.itemsize)
    quoted = quoteattr(_NOT_IN_XML.sub("\ufffd", name))
    head = f"""<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{_numbers(geometry.origin - geometry.steps @ widened / 2)}"
             Spacing="{_numbers(geometry.lengths)}" Direction="{_numbers(geometry.steps / geometry.lengths)}">
    <Piece Extent="{extent}">
      <{section} Scalars={quoted}>
        <DataArray type="{kind}" Name={quoted} format="appended" offset="0"/>
      </{section}>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"""
    return head.encode() + (sides[0] * sides[1] * sides[2] * dtype.itemsize).to_bytes(8, "little")


def _numbers(values: ArrayLike) -> str:
    return " ".join(repr(float(value) + 0.0) for value in np.ravel(values))
