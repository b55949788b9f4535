"""Making sure that no output replaces an input."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..._base.atomic import StrPath
from .._collect import collect, is_collection
from .._files.options import Options
from .._files.paths import as_path, entries_of, is_pattern, matches
from .._formats.recognize import companions


def refuse_overwriting(outputs: Iterable[StrPath | None], inputs: Iterable[StrPath | None]) -> None:
    """Raise ValueError if an output is a file that reading the inputs would open, or is named twice.

    That includes links, a pattern's matches, a folder's slices, a header's data file and all within a Zarr
    store. None stands for a path that was not given.
    """
    targets = [Path(output) for output in outputs if output is not None]
    for place, target in enumerate(targets):
        if any(_same(target, earlier) for earlier in targets[:place]):
            raise ValueError(f"two outputs would both be written to {target}; give them different names")
    for given in (as_path(path) for path in inputs if path is not None):
        for source, target in itertools.product(_sources(given), targets):
            if _same(target, source) or (source.is_dir() and source.resolve() in target.resolve().parents):
                whose = f"the input {given}" if source == given else f"part of the input {given}"
                raise ValueError(f"the output {target} would overwrite {whose}; choose another name")


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one.resolve() == other.resolve()


def _sources(path: Path) -> Iterator[Path]:
    """The files, and the Zarr stores, behind one input."""
    if not is_collection(path):
        yield path
        yield from companions(path)
        return
    for entry in matches(path) if is_pattern(path) else _read_entries(path):
        yield from _sources(entry)


def _read_entries(folder: Path) -> set[Path]:
    """The entries that are read with or without a raw shape. An earlier output among slices is not one."""
    try:
        return {path for o in (Options(), Options(shape=(1, 1))) for path in collect(folder, o).paths}
    except OSError:
        return {entry for entry in entries_of(folder) if entry.is_file()}
