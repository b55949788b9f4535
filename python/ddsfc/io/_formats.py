"""The table of formats, and recognizing a file as one of them."""

from __future__ import annotations

import importlib
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ._binary import first_bytes
from ._explain import require_extra
from ._options import Options, spell
from ._paths import ending, listing


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    endings: str  # Separated by spaces.
    signature: bytes | None = None  # A regular expression for the file's first bytes.
    needs: tuple[str, str] | None = None  # The library to import, and the extra that installs it.
    slices: bool = False  # Several 2D files of this format are more often a volume than an ensemble.

    def reader(self) -> ModuleType:
        if self.needs:
            require_extra(self.name, *self.needs)
        return importlib.import_module(self.module, __package__)


_HDF5 = rb"\x89HDF\r\n\x1a\n"
_ITK = ("SimpleITK", "itk")
_TEXT = " ".join(f".{e}{z}" for e in ("csv", "tsv", "tab", "txt", "xyz") for z in ("", ".gz", ".bz2", ".xz"))

RAW = Format("raw", "._raw", ".raw .raw.gz .raw.bz2 .raw.xz .bin .bin.gz .vol", slices=True)
TABLE = Format("table", "._table", _TEXT)
DICOM = Format(
    "DICOM",
    "._dicom",
    ".dcm .dicom .ima",
    rb".{128}DICM|\x08\0[\0\5\x08\x16]\0(UL|CS|UI|.\0\0\0)",
    _ITK,
    slices=True,
)
ZARR = Format("Zarr", "._zarr", ".zarr .zarr.zip", None, ("zarr", "zarr"))
NIFTI = Format(
    "NIfTI", "._nifti", ".nii .nii.gz .nii.bz2 .hdr .hdr.gz .img .img.gz", rb".{344}n[+i]1\0|.{4}n[+i]2\0"
)
FORMATS = (
    DICOM,  # First, since its preamble may pose as a TIFF header.
    Format("NumPy", "._npy", ".npy .npy.gz", rb"\x93NUMPY", slices=True),
    Format("NumPy archive", "._npz", ".npz", rb"PK\x03\x04.{26,300}\.npy"),
    Format("NRRD", "._nrrd", ".nrrd .nhdr", rb"NRRD\d"),
    NIFTI,
    Format("TIFF", "._tiff", ".tif .tiff .btf .tf8 .lsm .stk", rb"II[*+]\0|MM\0[*+]", slices=True),
    Format("PNG", "._picture", ".png", rb"\x89PNG", slices=True),
    Format("JPEG", "._picture", ".jpg .jpeg .jpe .jfif", rb"\xff\xd8\xff", slices=True),
    Format("picture", "._picture", ".bmp .gif .webp .pgm .ppm .pbm", rb"GIF8[79]a|RIFF....WEBP", slices=True),
    Format("MetaImage", "._metaimage", ".mha .mhd", rb"ObjectType *=|NDims *=", _ITK),
    Format(
        "VTK",
        "._vtk",
        ".vti .vtu .vtp .vtr .vts .pvti .pvtu .pvtp .vtk",
        rb"# vtk DataFile|\s*(<\?xml[^>]*>\s*)?<VTKFile",
        ("vtkmodules", "vtk"),
    ),
    Format("MATLAB", "._mat", ".mat", rb"MATLAB \d", ("scipy", "mat")),
    Format("HDF5", "._hdf5", ".h5 .hdf5 .hdf .he5 .h5part .nxs", _HDF5, ("h5py", "hdf5")),
    Format("NetCDF", "._netcdf", ".nc .nc4 .cdf", rb"CDF[\1\2\5]|" + _HDF5, ("netCDF4", "netcdf")),
    ZARR,
    RAW,
    TABLE,
)
_BY_ENDING = {end: format for format in FORMATS for end in format.endings.split()}
_WITH_COMPANIONS = {
    **dict.fromkeys((".nhdr", ".nrrd"), "._nrrd"),
    **dict.fromkeys((".mhd", ".mha"), "._metaimage"),
    **dict.fromkeys((".hdr", ".hdr.gz", ".img", ".img.gz"), "._nifti"),
    **dict.fromkeys((".h5", ".hdf5", ".nxs"), "._hdf5"),
    **dict.fromkeys((".pvti", ".pvtu", ".pvtp"), "._vtk_text"),
}
# Pairs of an ending's format and a content's that go together: .img is also an ending of DICOM files.
_SAME_FAMILY = {("HDF5", "MATLAB"), ("HDF5", "NetCDF"), ("MATLAB", "HDF5"), ("NIfTI", "DICOM")}
ZARR_MARKS = ("zarr.json", ".zarray", ".zgroup")
_FOREIGN = {
    rb"version https://git-lfs": "it is a Git LFS pointer, not the data; run `git lfs pull`",
    rb"(?i)\s*<(!doctype html|html)": "it is a web page, not data; the download probably failed",
    rb"\x0e\x03\x13\x01": "it is HDF4, which ddsfc does not read; convert it to HDF5 or NetCDF",
    rb"GRIB": "it is GRIB, which ddsfc does not read; convert it to NetCDF",
    rb"\x80[\2-\5][\x95c\]}(]": "it is a Python pickle, which is never loaded; save it with numpy.save",
    rb"PK\x03\x04.*(\[Content_Types\]|opendocument|xl/|docProps)|\xd0\xcf\x11\xe0": (
        "it is a spreadsheet or an office document; save it as CSV"
    ),
}


def is_zarr(path: Path) -> bool:
    return any((path / mark).is_file() for mark in ZARR_MARKS)


def by_ending(path: Path) -> Format | None:
    return ZARR if path.name.lower().endswith(".zarr.zip") else _BY_ENDING.get(ending(path))


def by_content(head: bytes) -> list[Format]:
    inner = _inflated(head)
    found = [f for f in FORMATS if f.signature and re.match(f.signature, inner, re.DOTALL)]
    return [f for f in found if inner is head or ".gz" in f.endings]


def _inflated(head: bytes) -> bytes:
    with suppress(zlib.error):
        if head.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(head, len(head) + 1024)
    return head


def _is_text(head: bytes) -> bool:
    text = _inflated(head)
    return text[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\0-\x08\x0e-\x1f]", text)


def identify(path: Path, options: Options) -> Format:
    """The format that the ending names, or else the content. The two must not contradict each other."""
    if path.is_dir():
        return ZARR if is_zarr(path) else DICOM
    if not path.is_file():
        raise ValueError("it is not a regular file" if path.exists() else "no such file or folder")
    head = first_bytes(path)
    if not head:
        raise ValueError("the file is empty")
    named, found = by_ending(path), by_content(head)
    if found and named is not RAW:
        return _agreed(named, found)
    if options.shape and named in (None, NIFTI, TABLE):
        return RAW
    if named is not RAW or (head.isascii() and _is_text(head)):  # Raw values can start with any bytes.
        for signature, cause in _FOREIGN.items():
            if re.match(signature, head, re.DOTALL):
                raise ValueError(cause)
    return named or _unsigned(path, head)


def _agreed(named: Format | None, found: list[Format]) -> Format:
    if named is not None and named in found:
        return named
    if named is None or named.module == found[0].module or (named.name, found[0].name) in _SAME_FAMILY:
        return found[0]
    raise ValueError(f"its ending says {named.name}, but its content is {found[0].name}; rename it")


def _unsigned(path: Path, head: bytes) -> Format:
    """The format of a file with neither a known ending nor a signature."""
    refuse_payload(path)
    if re.search(r"\d+x\d+.*(int|float|[uif])(8|16|32|64)", path.name.lower()):
        return RAW
    if head.startswith(b"PK\x03\x04"):
        raise ValueError("it is a zip archive; unpack it or, if it holds Zarr, end its name in .zarr.zip")
    if _inflated(head) is not head and (inner := by_content(_inflated(head))):
        raise ValueError(f"it is a gzipped {inner[0].name} file; unpack it")
    if _is_text(head):
        return TABLE
    raise ValueError(
        f"neither its ending {ending(path)!r} nor its content is of a format that ddsfc reads; "
        f"for raw data give {spell('shape')} and {spell('dtype')}"
    )


def refuse_payload(path: Path) -> None:
    """Raise ValueError, naming the header, if one beside the file describes it."""
    for other in listing(path.parent):
        is_header = ending(other) in (".nhdr", ".mhd", ".mha")
        if is_header and path.resolve() in map(Path.resolve, companions(other)):
            raise ValueError(f"it is the data file of the header {other.name}; read that instead")


def companions(path: Path) -> list[Path]:
    """The other files from which a header's data comes. Never fails: a bad file has none."""
    if ending(path) in _WITH_COMPANIONS and path.is_file():
        with suppress(Exception):
            module = importlib.import_module(_WITH_COMPANIONS[ending(path)], __package__)
            return [other for other in module.companions(path) if other != path]
    return []
