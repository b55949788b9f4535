"""Choosing the files of a folder or a pattern that make up one volume or ensemble."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .._base.errors import ReadError, listing
from ._files.binary import first_bytes
from ._files.options import Options
from ._files.paths import ending, entries_of, is_pattern, matches
from ._formats import formats
from ._formats.format import Format
from ._formats.recognize import by_content, by_ending, by_marks, companions


@dataclass(frozen=True)
class Collection:
    paths: list[Path]
    format: Format | None  # Of the first, where its name or first bytes tell.
    notes: tuple[str, ...] = ()


def is_collection(path: Path) -> bool:
    return is_pattern(path) or (path.is_dir() and not by_marks(path))


def collect(path: Path, options: Options) -> Collection:
    """The data files that a folder holds or a pattern matches, in natural order."""
    if not is_pattern(path):
        return _folder(path, options)
    found = without_payloads(matches(path))
    if not found:
        raise ReadError(f"{path}: no file matches the pattern")
    return Collection(found, format_of(found[0]))


def format_of(path: Path) -> Format | None:
    """A quick guess at an entry's format, which opens it only where its ending says nothing."""
    if path.is_dir():
        return by_marks(path)
    named = by_ending(path)
    if named is None and path.is_file() and path.name.upper() != "DICOMDIR":
        with suppress(OSError):
            return next(iter(by_content(first_bytes(path))), None)
    return named


def without_payloads(paths: Sequence[Path]) -> list[Path]:
    """The paths apart from the data files of the headers among them."""
    headers = [path for path in paths if ".img" not in path.name.lower()[-7:]]
    payloads = {other.resolve() for path in headers for other in companions(path)}
    return [path for path in paths if path.resolve() not in payloads] if payloads else list(paths)


def _folder(folder: Path, options: Options) -> Collection:
    entries = without_payloads(entries_of(folder))
    groups: dict[Format, list[Path]] = {}
    for entry in entries:
        format = format_of(entry) or (formats()["raw"] if options.shape and entry.is_file() else None)
        if format is not None and not _is_curve_file(entry):
            groups.setdefault(format, []).append(entry)
    if len(groups) > 1:
        groups.pop(formats()["table"], None)  # Beside images or volumes, text is their description.
    if not groups:
        return _subfolders(folder, entries, options)
    format, *others = sorted(groups, key=lambda format: -len(groups[format]))
    if others and len(groups[format]) <= 2 * sum(len(groups[other]) for other in others):
        kinds = ", ".join(f"{len(paths)} {kind.name}" for kind, paths in groups.items())
        example = folder / f"*{groups[format][0].suffix}"
        raise ReadError(f"{folder}: it holds files of several formats ({kinds}); choose, as with '{example}'")
    chosen = set(groups[format])
    skipped = [entry.name for entry in entries if entry not in chosen]
    shown = listing(skipped, 5)
    notes = (f"Read the {format.name} files of {folder} and skipped {shown}.",) if skipped else ()
    return Collection(groups[format], format, notes)


def _is_curve_file(path: Path) -> bool:
    """An earlier result that was saved among its inputs."""
    return ending(path) == ".npz" and path.is_file() and b"format_version.npy" in first_bytes(path)


def _subfolders(folder: Path, entries: list[Path], options: Options) -> Collection:
    """A folder of folders: each is a member, unless there is only one."""
    above = {path.resolve() for path in (folder, *folder.absolute().parents)}
    inner = [entry for entry in entries if entry.is_dir() and entry.resolve() not in above]
    if not inner:
        cause = "holds no file of a format that ddsfc reads" if entries else "is empty"
        raise ReadError(f"{folder}: the folder {cause}")
    return _folder(inner[0], options) if len(inner) == 1 else Collection(inner, None)
