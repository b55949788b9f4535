"""Wording what goes wrong while a file is read or written."""

from __future__ import annotations

import importlib
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._base.atomic import StrPath
from ..._base.errors import ReadError


def require_extra(name: str, library: str, extra: str, action: str = "reading") -> None:
    try:
        importlib.import_module(library)
    except ImportError as error:
        package = library.removesuffix("modules")  # That of vtkmodules is vtk.
        raise ValueError(
            f"{action} {name} needs the extra '{extra}' ({error}); "
            f'run pip install ".[{extra}]" in the clone of ddsfc, or pip install {package}'
        ) from error


@contextmanager
def explained(path: Path, format_name: str | None = None) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into a ReadError that names the file."""
    try:
        yield
    except ReadError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        if isinstance(error, OSError) and error.strerror and (error.errno or 0) > 0:
            other = f" ({error.filename})" if error.filename not in (None, str(path)) else ""
            cause = error.strerror + other
        elif format_name and not (isinstance(error, MemoryError) or _is_ours(error)):
            cause = (
                f"not a readable {format_name} file: its reader stopped with {type(error).__name__}: {cause}"
            )
        raise ReadError(f"{path}: {cause}") from error


@contextmanager
def writing(path: StrPath, temporary: Path) -> Iterator[None]:
    """Name the file where a library fails to write it and gives no error number, as VTK and NetCDF do."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        if isinstance(error, ReadError) or (getattr(error, "errno", None) or 0) > 0:
            raise
        cause = " ".join(str(error).replace(str(temporary), str(path)).split())
        raise OSError(f"cannot write {path}: {cause}; the disk may be full") from error


def _is_ours(error: Exception) -> bool:
    """Whether this package raised the error, and so worded it, or a library did."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    module = frame.f_globals.get("__name__", "")
    is_own_type = type(error) is ValueError or type(error).__module__.startswith("ddsfc.")
    return is_own_type and module.startswith("ddsfc.")
