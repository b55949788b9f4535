"""Recognizing a file as one of the formats."""

from __future__ import annotations

import re
import zlib
from contextlib import suppress
from pathlib import Path

from .._files.binary import first_bytes
from .._files.options import Options, spell
from .._files.paths import ending, entries_of
from . import formats
from .foreign import refuse_foreign
from .format import Format

# A file of these formats is read as such even where a shape is given. Any other is then raw data.
_OWN_SHAPE = {
    "DICOM", "HDF5", "JPEG", "MATLAB", "MetaImage", "NetCDF", "NRRD", "NumPy", "NumPy archive", "picture",
    "PNG", "TIFF", "VTK", "Zarr",
}  # fmt: skip


def by_marks(folder: Path) -> Format | None:
    """The format of a folder that is one file, as a Zarr store is."""
    return next((f for f in formats().values() if any((folder / mark).is_file() for mark in f.marks)), None)


def by_ending(path: Path) -> Format | None:
    spellings = {ending(path), "".join(path.suffixes[-2:]).lower()}
    return next((f for f in formats().values() if spellings & set(f.endings.split())), None)


def by_content(head: bytes) -> list[Format]:
    inner = _inflated(head)
    found = [f for f in formats().values() if f.signature and re.match(f.signature, inner, re.DOTALL)]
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
    """The file's format. With the option `mesh`, a plain NetCDF file holds values on a UGRID mesh."""
    format = _inner(path, _outer(path, options))
    return formats()["UGRID"] if options.mesh and format.name == "NetCDF" else format


def _inner(path: Path, outer: Format) -> Format:
    """The format that is stored inside `outer`, as MINC is in HDF5, or else that itself."""
    for format in formats().values():
        if format.claims and outer.name in format.kin:
            with suppress(Exception):  # The outer format's reader words the fault.
                if format.claims(path):
                    return format
    return outer


def _outer(path: Path, options: Options) -> Format:
    """The format that the ending names, or else the content. The two must not contradict each other."""
    if path.is_dir():
        return by_marks(path) or next(f for f in formats().values() if f.series)
    if not path.is_file():
        raise ValueError("it is not a regular file" if path.exists() else "no such file or folder")
    head = first_bytes(path)
    if not head:
        raise ValueError("the file is empty")
    named, found, raw = by_ending(path), by_content(head), formats()["raw"]
    if options.shape and _is_described(named, found, options):
        return raw
    if found and named is not raw:
        return _agreed(named, found)
    if named is not raw or (head.isascii() and _is_text(head)):  # Raw values can start with any bytes.
        refuse_foreign(head, ending(path) if named is None else "")
    return named or _unsigned(path, head)


def _is_described(named: Format | None, found: list[Format], options: Options) -> bool:
    """Whether a file for which a shape is given is raw data, perhaps behind a header of any format."""
    if named is None and options.offset:
        return True
    if found:
        return found[0].name not in _OWN_SHAPE | {"NIfTI"} and (named is None or named.name not in _OWN_SHAPE)
    return named is None or named.name not in _OWN_SHAPE


def _agreed(named: Format | None, found: list[Format]) -> Format:
    if named is not None and (named in found or (named.claims and found[0].name in named.kin)):
        return named
    if named is None or named.load is found[0].load or named.name in found[0].kin:
        return found[0]
    raise ValueError(f"its ending says {named.name}, but its content is {found[0].name}; rename it")


def _unsigned(path: Path, head: bytes) -> Format:
    """The format of a file with neither a known ending nor a signature."""
    refuse_payload(path)
    if re.search(r"\d+x\d+.*(int|float|[uif])(8|16|32|64)", path.name.lower()):
        return formats()["raw"]
    if head.startswith(b"PK\x03\x04"):
        raise ValueError("it is a zip archive; unpack it or, if it holds Zarr, end its name in .zarr.zip")
    if _inflated(head) is not head and (inner := by_content(_inflated(head))):
        raise ValueError(f"it is a gzipped {inner[0].name} file; unpack it")
    if _is_text(head):
        return formats()["table"]
    raise ValueError(
        f"neither its ending {ending(path)!r} nor its content is of a format that ddsfc reads; "
        f"for raw data give {spell('shape')} and {spell('dtype')}"
    )


def refuse_payload(path: Path) -> None:
    """Raise ValueError, naming the header, if one beside the file describes it."""
    for other in entries_of(path.parent):
        if path.resolve() in map(Path.resolve, companions(other)):
            raise ValueError(f"it is the data file of the header {other.name}; read that instead")


def companions(path: Path) -> list[Path]:
    """The other files from which a header's data comes. Never fails: a bad file has none."""
    format = by_ending(path)
    if format and format.companions and path.is_file():
        with suppress(Exception):
            inner = _inner(path, format).companions or format.companions
            return [other for other in inner(path) if other != path]
    return []
