"""From paths, patterns and folders to lists of files."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..._base.atomic import StrPath
from ..._base.errors import ReadError

_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}
_COMPRESSION = (".gz", ".bz2", ".xz")


def as_path(path: StrPath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a path must be a string or a Path, not {type(path).__name__} {path!r:.80}")
    if not os.fspath(path):
        raise ReadError("the path is empty")
    return Path(path) if os.path.lexists(path) else Path(os.path.expanduser(path))  # noqa: PTH111


def ending(path: Path) -> str:
    """The lower-case ending, with the one before it where the last only names a compression."""
    last = path.suffix.lower()
    before = Path(path.stem).suffix.lower()
    return before + last if last in _COMPRESSION and before[1:2].isalpha() else last


def natural_key(path: Path) -> tuple[list[list[str | int]], str]:
    """Sorts 2 before 10, whatever the case."""
    names = [*path.parent.parts, stem(path), ending(path)]
    pieces = [re.split(r"(\d+)", name.casefold()) for name in names]
    return [[int(p) if i % 2 else p for i, p in enumerate(piece)] for piece in pieces], str(path)


def sort_naturally(paths: Iterable[Path]) -> list[Path]:
    """Natural order, in which names that differ in one decimal number, t0.25 and t0.5, go by its value."""
    ordered = sorted(paths, key=natural_key)
    pieces = [re.split(r"((?:(?<![^\W_])-)?\d+(?:\.\d+)?)", str(p.parent / stem(p))) for p in ordered]
    if len({tuple(piece[::2]) for piece in pieces}) != 1:
        return ordered
    varying = [c for c in zip(*(piece[1::2] for piece in pieces), strict=True) if len(set(c)) > 1]
    if len(varying) != 1:
        return ordered
    numbers = varying[0]
    values = [float(number) for number in numbers]
    # 1.1 beside 1.10 is a counter after a dot, as in DICOM's identifiers; a dash on all is a separator.
    if len(set(values)) < len(set(numbers)) or all(re.fullmatch(r"-\d+", number) for number in numbers):
        return ordered
    return [path for _, path in sorted(zip(values, ordered, strict=True), key=lambda pair: pair[0])]


def stem(path: Path) -> str:
    """The name without its ending. Digits after a dot, as in image.001, are part of the name."""
    end = ending(path)
    return path.name[: -len(end)] if end[1:2].isalpha() else path.name


def is_pattern(path: Path) -> bool:
    return not os.path.lexists(path) and re.search(r"[*?]|\[.+\]", str(path)) is not None


def matches(pattern: Path) -> list[Path]:
    """What a pattern matches. Leading folders that exist are taken literally, even `run [1]`."""
    root = next((parent for parent in pattern.parents if parent.is_dir()), Path())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return sort_naturally(root / name for name in names)


def expanded(name: str) -> list[str]:
    """A pattern's matches. Any other name, and a pattern without a match, stays as it is."""
    path = as_path(name)
    return [str(match) for match in (matches(path) if is_pattern(path) else ())] or [name]


def entries_of(folder: Path) -> list[Path]:
    """A folder's entries, without hidden ones and the file managers' own."""
    try:
        entries = list(folder.iterdir())
    except OSError as error:
        raise ReadError(f"{folder}: {error.strerror}") from error
    return sort_naturally(e for e in entries if e.name[0] != "." and e.name.lower() not in _CLUTTER)


def member_names(paths: Sequence[Path]) -> tuple[str, ...]:
    """The shortest names that tell the files apart: stems, else names, else with their folders."""
    full = [path.absolute() for path in paths]
    names = [stem(path) for path in full]
    if len(set(names)) < len(set(full)):
        names = [path.name for path in full]
    depth = 1
    while len(set(names)) < len(set(full)):
        names = ["/".join([*path.parent.parts[-depth:], path.name]) for path in full]
        depth += 1
    return tuple(names)
