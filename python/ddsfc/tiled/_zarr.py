"""What differs between zarr 2 and zarr 3. Both write Zarr format 2, so that each opens the other's stores."""

from __future__ import annotations

import itertools
import os
import posixpath
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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


@dataclass(frozen=True)
class Location:
    """Where a group is, in a form that means the same to every worker."""

    store: Any
    name: str
    """For messages."""

    @classmethod
    def of(cls, store: Any) -> Location:
        if is_zarr_store(store):
            return cls(store, str(store))
        if not isinstance(store, str | os.PathLike) or store == "":
            raise TypeError(f"store must be a path, a URL or a Zarr store, got {store!r}")
        name = os.fspath(store)
        return cls(name if "://" in name else Path(name).absolute(), name)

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
        except (FileNotFoundError, zarr.errors.GroupNotFoundError):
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
        if hasattr(self.store, "list_dir"):
            return list(zarr.core.sync.collect_aiterator(self.store.list_dir("")))
        return list(itertools.islice(self.store, 8))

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
