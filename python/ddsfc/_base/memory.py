"""Refusing a request that cannot fit in memory, before anything is allocated."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

_ALWAYS_FITS = 64 << 20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int | None:
    """The bytes that this process can still expect to get, or None where the system does not say."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError, KeyError, ValueError):
        kib = dict(line.split()[:2] for line in Path("/proc/meminfo").read_text().splitlines())
        limits.append(1024 * (int(kib["MemAvailable:"]) + int(kib["SwapFree:"])))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min((limit for limit in limits if limit > 0), default=None)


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
