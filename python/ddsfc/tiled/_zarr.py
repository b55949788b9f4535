"""What differs between zarr 2 and zarr 3. Both write Zarr format 2, so that each opens the other's stores."""

from __future__ import annotations

import copy
import os
import posixpath
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import DTypeLike


def _library() -> tuple[Any, dict[str, Any]]:
    """The module, and the keywords that hold it to format 2."""
    import zarr

    return zarr, {} if zarr.__version__.startswith("2.") else {"zarr_format": 2}


def is_zarr_store(store: Any) -> bool:
    """Not an open array or group, which has attributes."""
    modules = (kind.__module__ for kind in type(store).__mro__)
    return any(name.startswith(("zarr.", "fsspec.")) for name in modules) and not hasattr(store, "attrs")


def with_absolute_path(array: Any) -> Any:
    """A Zarr array that means the same in any working folder. zarr 2 and fsspec see to that themselves."""
    zarr, _ = _library()
    store = _absolute(array.store)
    if store is array.store:
        return array
    return zarr.Array(zarr.AsyncArray(array.metadata, zarr.storage.StorePath(store, array.path)))


def _absolute(store: Any) -> Any:
    """A store, or the one that it wraps, with its folder or zip file named from the root."""
    for name in ("root", "path", "_store", "store"):
        given = getattr(store, name, None)
        if isinstance(given, Path):
            resolved: Any = given if given.is_absolute() else given.absolute()
        else:
            resolved = _absolute(given) if is_zarr_store(given) else given
        if resolved is not given:
            store = copy.copy(store)
            setattr(store, name, resolved)
            break
    return store


def _unmapped(store: Any) -> Any:
    """zarr 3 takes one of fsspec's mappers only for an array or a group at its very root."""
    zarr, is_zarr_3 = _library()
    if not is_zarr_3 or type(store).__name__ != "FSMap":
        return store
    kind = zarr.storage.FsspecStore
    return kind.from_mapper(store) if hasattr(kind, "from_mapper") else store.fs.unstrip_protocol(store.root)


def is_there(array: Any) -> bool:
    """Whether this process finds a Zarr array's metadata in its store."""
    zarr, is_zarr_3 = _library()
    if not is_zarr_3:
        return bool(zarr.storage.contains_array(array.store, array.path))
    name = "zarr.json" if array.metadata.zarr_format == 3 else ".zarray"
    return zarr.core.sync.sync((array.store_path / name).get()) is not None


def _folder_of(store: Any) -> Path | None:
    """The folder that a URL or a writable store stands for, if it is a plain one on this machine."""
    import fsspec

    if isinstance(store, str):
        is_file = store.startswith(("file://", "local://"))
        return Path(fsspec.core.strip_protocol(unquote(store))) if is_file else None
    if getattr(store, "read_only", False) or getattr(store, "mode", "w") == "r":
        return None
    kind = type(store).__name__
    if kind == "StorePath":
        return (folder := _folder_of(store.store)) and folder / store.path
    system = getattr(store, "fs", None)
    is_local = type(getattr(system, "sync_fs", system)).__name__ == "LocalFileSystem"
    if kind in ("LocalStore", "DirectoryStore") or (is_local and kind in ("FSMap", "FSStore", "FsspecStore")):
        return Path(store.root if hasattr(store, "root") else store.path).absolute()
    return None


@dataclass(frozen=True)
class Location:
    """Where a group is, in a form that means the same to every worker."""

    store: Any
    name: str
    """For messages."""
    is_plain_path: bool = False

    @classmethod
    def of(cls, store: Any) -> Location:
        if is_zarr_store(store):
            return cls(_folder_of(store) or _absolute(_unmapped(store)), str(getattr(store, "root", store)))
        if not isinstance(store, str | os.PathLike) or store == "":
            raise TypeError(f"store must be a path, a URL or a Zarr store, got {store!r}")
        name = os.fspath(store)
        return (
            cls(_folder_of(name) or name, name) if "://" in name else cls(Path(name).absolute(), name, True)
        )

    @property
    def path(self) -> Path | None:
        return self.store if isinstance(self.store, Path) else None

    def _keywords(self) -> dict[str, Any]:
        return {"store": str(self.store) if self.path else self.store, **_library()[1]}

    def group(self, mode: str) -> Any:
        zarr, format_2 = _library()
        return zarr.open_group(
            mode=mode, **self._keywords(), **({"use_consolidated": False} if format_2 else {})
        )

    def find_group(self) -> Any:
        """The group, read-only, or None if there is none."""
        zarr, _ = _library()
        try:
            return self.group("r")
        except (FileNotFoundError, getattr(zarr.errors, "GroupNotFoundError", FileNotFoundError)):
            return None

    def is_taken(self) -> bool:
        """Whether anything is here but an empty group, which a run that was killed at once may leave."""
        if not all(name.startswith((".zgroup", ".zattrs")) for name in self._entries()):
            return True
        group = self.find_group()
        return group is not None and bool(dict(group.attrs))

    def _entries(self) -> list[str]:
        """The names in the folder, or its own if it is a file."""
        zarr, _ = _library()
        if self.path is not None:
            is_file = self.path.exists() and not self.path.is_dir()
            return [self.path.name] if is_file else [entry.name for entry in self.path.glob("*")]
        if isinstance(self.store, str):
            import fsspec

            system, root = fsspec.core.url_to_fs(self.store)
            names = system.ls(root, detail=False) if system.exists(root) else []
            return [posixpath.basename(name.rstrip("/")) for name in names]
        if isinstance(self.store, Iterable):
            return list(self.store)
        store, prefix = (
            (self.store, "") if hasattr(self.store, "list_dir") else (self.store.store, self.store.path)
        )
        return list(zarr.core.sync.collect_aiterator(store.list_dir(prefix)))

    def delete(self, name: str) -> None:
        """All that lies under `name`, even if an earlier attempt has left it no group."""
        zarr, is_zarr_3 = _library()
        if self.path is not None:
            if (self.path / name).exists():
                shutil.rmtree(self.path / name)
        elif name in {entry.partition("/")[0] for entry in self._entries()}:
            if is_zarr_3:
                zarr.core.sync.sync((self.group("r+").store_path / name).delete_dir())
            else:
                zarr.storage.rmdir(self.group("r+").store, name)

    def array(self, name: str, mode: str = "r") -> Any:
        zarr, _ = _library()
        array = zarr.open_array(path=name, mode=mode, **self._keywords())
        # Looking for chunks that hold only the fill value would cost a pass over each.
        return array.with_config({"write_empty_chunks": True}) if hasattr(array, "with_config") else array

    def create(
        self, name: str, shape: Sequence[int], chunks: Sequence[int], dtype: DTypeLike, compressor: Any = None
    ) -> Any:
        """A new array in which -1, or 0 if it is unsigned, stands for what is not written yet."""
        zarr, _ = _library()
        return zarr.open_array(
            path=name,
            mode="w",
            shape=tuple(shape),
            chunks=tuple(max(side, 1) for side in chunks),
            dtype=np.dtype(dtype).newbyteorder("<"),
            compressor=compressor,
            fill_value=-1 if np.dtype(dtype).kind == "i" else 0,
            **self._keywords(),
        )
