"""Refusing a request that cannot fit in memory, before anything is allocated."""

from __future__ import annotations

import ctypes
import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_ALWAYS_FITS = 64 << 20
_NO_LIMIT = 1 << 62
_ROOT = Path("/")

# By the type of a cgroup's mount: the file with its limit, and the line of memory.stat with what its
# processes hold. The rest of its usage is cached files, which give way.
_CGROUP_NAMES = {"cgroup2": ("memory.max", "anon"), "cgroup": ("memory.limit_in_bytes", "total_rss")}
_MEMORY_STATUS = struct.Struct("=2I7Q")  # Windows' MEMORYSTATUSEX.


def available_memory() -> int | None:
    """The bytes that this process can still expect to get, or None where the system does not say."""
    limits = []
    for ask in (_physical, _unused_on_linux, _unused_on_windows):
        with suppress(AttributeError, OSError, KeyError, ValueError):
            limits.append(ask())
    return min([*(limit for limit in limits if limit > 0), *_unused_in_cgroups()], default=None)


def _physical() -> int:
    """The only bound on macOS, which compresses and swaps whatever else is in memory."""
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _unused_on_linux() -> int:
    kib = _table(_ROOT / "proc/meminfo")
    return 1024 * (int(kib["MemAvailable:"]) + int(kib["SwapFree:"]))


def _unused_on_windows() -> int:
    status = ctypes.create_string_buffer(_MEMORY_STATUS.pack(_MEMORY_STATUS.size, *[0] * 8))
    if not vars(ctypes)["windll"].kernel32.GlobalMemoryStatusEx(status):
        raise OSError("GlobalMemoryStatusEx failed")
    _size, _load, physical, _free, _commit_limit, uncommitted, *_ = _MEMORY_STATUS.unpack_from(status)
    return int(min(physical, uncommitted))


def _unused_in_cgroups() -> Iterator[int]:
    for kind, folder in _own_cgroups(_ROOT, tuple(_lines(_ROOT / "proc/self/cgroup"))):
        limit_file, held_line = _CGROUP_NAMES[kind]
        limit, held = _NO_LIMIT, 0
        with suppress(OSError, ValueError):  # No limit is no file, the word "max", or a huge number.
            limit = int("".join(_lines(folder / limit_file)))
        if limit < _NO_LIMIT:
            with suppress(OSError, KeyError, ValueError):
                held = int(_table(folder / "memory.stat")[held_line])
            yield max(limit - held, 0)


@cache  # Finding them takes a millisecond.
def _own_cgroups(root: Path, memberships: tuple[str, ...]) -> list[tuple[str, Path]]:
    """The folders of this process's cgroup and its ancestors. Slurm, for one, limits a job two levels up."""
    own, folders = {}, []
    for line in memberships:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(name)
    for kind, top, mounted in _cgroup_mounts(root):
        # In a container, the mount shows only a part of the tree.
        path = own.get(kind, top)
        inside = path.relative_to(top) if path.is_relative_to(top) else PurePosixPath()
        folders += [(kind, mounted / folder) for folder in (inside, *inside.parents)]
    return folders


def _cgroup_mounts(root: Path) -> list[tuple[str, PurePosixPath, Path]]:
    """Each one's type, the cgroup at its top, and its folder. The usual ones if the system lists none."""
    mounts = []
    for line in _lines(root / "proc/self/mountinfo"):
        where, what = (part.split() for part in line.partition(" - ")[::2])
        if what[:1] == ["cgroup2"] or (what[:1] == ["cgroup"] and "memory" in what[-1].split(",")):
            mounts.append((what[0], PurePosixPath(where[3]), root / where[4].lstrip("/")))
    usual = {"cgroup2": "sys/fs/cgroup", "cgroup": "sys/fs/cgroup/memory"}
    return mounts or [(kind, PurePosixPath("/"), root / folder) for kind, folder in usual.items()]


def _lines(path: Path) -> list[str]:
    try:
        with path.open("rb", buffering=0) as file:  # A text file would take longer to open than to read.
            return file.read().decode(errors="replace").splitlines()
    except OSError:
        return []


def _table(path: Path) -> dict[str, str]:
    return dict(line.split()[:2] for line in _lines(path))


def format_bytes(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} PB"


def require_memory(needed: int, what: str, advice: str = "") -> None:
    """Raise MemoryError, with the estimate, unless `needed` bytes fit."""
    available = available_memory() if needed > _ALWAYS_FITS else None
    if available is not None and needed > available:
        raise MemoryError(
            f"{what} needs about {format_bytes(needed)} of memory, and {format_bytes(available)} is available"
            + (f"; {advice}" if advice else "")
        )
