"""The curve file: an .npz with a format version and a kind, which plain NumPy opens without pickle."""

from __future__ import annotations

import os
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._base.atomic import StrPath, atomic_path
from ..._base.errors import ReadError
from ..._base.memory import require_memory

# By kind. A new kind begins above all others, so that an older release asks for an upgrade, and sees no
# damage.
FORMAT_VERSIONS = {"grid": 1, "tree": 1, "graph": 2, "compact": 2, "moving": 3}
# The entries of a moving curve's steps begin with this. They may exceed memory, and are read one at a time.
STEP_PREFIX = "orders/"

Entries = Mapping[str, NDArray[Any]]

_END_RECORD = struct.Struct("<10xH10x")  # The last record of a zip file, of which only the count is read.
DAMAGE = (
    zipfile.BadZipFile, zlib.error, tokenize.TokenError, EOFError, OSError, ValueError, RuntimeError,
    SyntaxError, MemoryError, TypeError,
)  # fmt: skip


def write_archive(
    path: StrPath, kind: str, entries: Mapping[str, ArrayLike], *, deflate: bool = False
) -> None:
    arrays: dict[str, Any] = {"format_version": FORMAT_VERSIONS[kind], "kind": kind, **entries}
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        (np.savez_compressed if deflate else np.savez)(file, **arrays)


@contextmanager
def archive_writer(
    path: StrPath, kind: str, entries: Mapping[str, ArrayLike]
) -> Iterator[Callable[[str, ArrayLike], None]]:
    """Begin a file with `entries`, and yield a function that adds one more by name and value."""
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:

        def write(name: str, value: ArrayLike) -> None:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asarray(value), allow_pickle=False)

        for name, value in {"format_version": FORMAT_VERSIONS[kind], "kind": kind, **entries}.items():
            write(name, value)
        yield write


def read_archive(path: StrPath) -> Entries:
    """Every entry of a curve file of a version that this release knows, but for a moving curve's orders."""
    try:
        file = Path(path).open("rb")  # noqa: SIM115 - closed below; its errors are worded apart
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from error
    with file:
        if file.read(2) != b"PK":
            raise ReadError(f"{path}: not a ddsfc curve file, which is an .npz archive")
        size = 0
        with suppress(*DAMAGE), zipfile.ZipFile(file) as listing:  # Damage is worded below.
            size = sum(m.file_size for m in listing.infolist() if not m.filename.startswith(STEP_PREFIX))
        require_memory(size, f"loading {path}")
        try:
            entries = _read_entries(file)
        except DAMAGE as error:
            raise ReadError(f"{path}: the curve file is damaged or cut short ({error})") from error
    if "format_version" not in entries:
        raise ReadError(f"{path}: not a ddsfc curve file: it has no format_version entry")
    version = entries["format_version"]
    if version.ndim != 0 or version.dtype.kind not in "iu" or version < 1:
        raise ReadError(f"{path}: the curve file is damaged: its format_version is {version}")
    newest = FORMAT_VERSIONS.get(str(entries.get("kind")), max(FORMAT_VERSIONS.values()))
    if version > newest:
        raise ReadError(
            f"{path}: format version {version} is newer than this ddsfc reads ({newest}); upgrade ddsfc"
        )
    return entries


def _read_entries(file: BinaryIO) -> Entries:
    """The arrays of an archive, with two checks that `numpy.load` lacks, as each would miss a flipped bit."""
    entries = {}
    with zipfile.ZipFile(file) as archive:
        # A wrong length in the directory hides the entries after it. The archive's last record counts them.
        file.seek(-_END_RECORD.size - len(archive.comment), os.SEEK_END)
        if _END_RECORD.unpack(file.read(_END_RECORD.size)) != (min(len(archive.infolist()), 0xFFFF),):
            raise ValueError("its directory does not list all of its entries")
        for member in archive.infolist():
            with archive.open(member) as stream:
                # A step's order is read when it is needed, and someone may have added a note.
                if member.filename.startswith(STEP_PREFIX) or not member.filename.endswith(".npy"):
                    continue
                entries[member.filename.removesuffix(".npy")] = np.lib.format.read_array(stream)
                if stream.read(1):  # An entry's checksum is tested only when its end is read.
                    raise ValueError(f"{member.filename} is longer than its array")
    return entries


def entry(entries: Entries, name: str, kinds: str, ndim: int) -> NDArray[Any]:
    """The entry `name`, or ValueError unless it has `ndim` axes and one of the dtype `kinds`."""
    if name not in entries:
        raise ValueError(f"it has no {name} entry")
    array = entries[name]
    if array.dtype.kind not in kinds or array.ndim != ndim:
        raise ValueError(f"its {name} entry is {array.dtype} of shape {array.shape}")
    return array
