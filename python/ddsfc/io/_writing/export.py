"""The headers of the files that `write_grid` writes: NRRD, NIfTI and VTK image data."""

from __future__ import annotations

import re
import struct
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._model.data import Grid, geometry_of, spatial_shape
from ..._model.geometry import TO_LPS, Geometry
from ..._model.units import metres

_NIFTI_UNITS = {1.0: 1, 1e-3: 2, 1e-6: 3}
_NIFTI_TYPES = {"u1": 2, "i2": 4, "i4": 8, "f4": 16, "f8": 64, "i1": 256, "u2": 512, "u4": 768}
_NIFTI_TYPES |= {"i8": 1024, "u8": 1280}
# The fields that are written, up to where the cells begin. All others stay zero.
_NIFTI_1 = struct.Struct("<i 36x 8h 14x 2h 2x 8f 3f 3x B 24x 80s 24x 2h 18f 16x 4s 4x")
_NIFTI_2 = struct.Struct("<i 8s 2h 8q 24x 8d q 2d 48x 80s 24x 2i 18d 4x i 40x")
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
    """The header of NIfTI-1, or of NIfTI-2 for long sides. Importing nibabel would delay every view."""
    kind = _NIFTI_TYPES[dtype.str[1:]], 8 * dtype.itemsize
    shape = geometry.ndim, *sides[: geometry.ndim], *[1] * (7 - geometry.ndim)
    qform = _affine(geometry.by_qform())
    lengths, mirror = np.linalg.norm(qform[:, :3], axis=0), np.sign(np.linalg.det(qform[:, :3])) or 1
    turn = _quaternion(qform[:, :3] / lengths * [1, 1, mirror])
    codes = geometry.nifti_codes or (_NIFTI_SCANNER, _NIFTI_SCANNER)
    numbers = np.r_[mirror, lengths, 1, 1, 1, 1, turn, qform[:, 3], _affine(geometry).ravel()]
    is_short = max(sides) <= _NIFTI_1_LONGEST_SIDE
    sizes, places = np.split(numbers.astype(np.float32 if is_short else np.float64), [8])
    length = metres(geometry.unit) or 0
    # ITK would scale this file by its unit, and not the source.
    unit = 0 if geometry.literal and length != 1e-3 else _NIFTI_UNITS.get(length, 0)
    text = f"lengths in {geometry.unit}".encode()[:79] if geometry.unit and not unit else b""
    if is_short:
        return _NIFTI_1.pack(348, *shape, *kind, *sizes, 352, 1, 0, unit, text, *codes, *places, b"n+1")
    magic = b"n+2\0\r\n\x1a\n"
    return _NIFTI_2.pack(540, magic, *kind, *shape, *sizes, 544, 1, 0, text, *codes, *places, unit)


def _quaternion(matrix: Any) -> Any:
    """The imaginary part of the quaternion of the rotation that is nearest to a matrix."""
    axis, trace = (matrix - matrix.T)[[2, 0, 1], [1, 2, 0]], np.trace(matrix)
    form = np.block([[matrix + matrix.T - trace * np.eye(3), axis[:, None]], [axis, trace]])
    best = np.linalg.eigh(form)[1][:, -1]
    return best[:3] * (-1 if best[3] < 0 else 1) + 0.0


def _affine(geometry: Geometry) -> Any:
    """The first three rows of the transform to RAS."""
    return np.column_stack([geometry.steps, geometry.origin]) * TO_LPS["RAS"][:, None] + 0.0


def _vti_head(geometry: Geometry, sides: list[int], dtype: np.dtype[Any], name: str) -> bytes:
    """The XML before one raw appended array. It is written by hand, so that exporting does not need vtk."""
    widened = np.array([axis in geometry.thick for axis in "xyz"])
    extent = " ".join(f"0 {last}" for last in np.array(sides) - 1 + widened)
    section = "CellData" if geometry.thick else "PointData"
    kind = {"i": "Int", "u": "UInt", "f": "Float"}[dtype.kind] + str(8 * dtype.itemsize)
    quoted = re.sub('[\t\n\r"&<>]', lambda found: f"&#{ord(found[0])};", _NOT_IN_XML.sub("\ufffd", name))
    head = f"""<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{_numbers(geometry.origin - geometry.steps @ widened / 2)}"
             Spacing="{_numbers(geometry.lengths)}" Direction="{_numbers(geometry.steps / geometry.lengths)}">
    <Piece Extent="{extent}">
      <{section} Scalars="{quoted}">
        <DataArray type="{kind}" Name="{quoted}" format="appended" offset="0"/>
      </{section}>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"""
    return head.encode() + (sides[0] * sides[1] * sides[2] * dtype.itemsize).to_bytes(8, "little")


def _numbers(values: ArrayLike) -> str:
    return " ".join(repr(float(value) + 0.0) for value in np.ravel(values))
