"""What the benchmarks share: timing, the serial share, peak memory and Markdown tables."""

import argparse
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a smoke run on small inputs")
    return parser


def timed(function: Callable[..., Result], *arguments: object, **options: object) -> tuple[float, Result]:
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def best_times(
    calls: Mapping[str, Callable[[], object]], repeats: int, clock: Callable[[], float] = time.perf_counter
) -> dict[str, float]:
    """The least time of each call. They take turns, so that a slow spell of the machine touches all."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(repeats):
        for name, call in calls.items():
            start = clock()
            call()
            best[name] = min(best[name], clock() - start)
    return best


def best_time(call: Callable[[], object], repeats: int) -> float:
    return best_times({"": call}, repeats)[""]


class SerialShare(NamedTuple):
    """Shares of the time on one thread that no number of cores would shorten."""

    outside_loops: float
    longest_tasks: float

    def __str__(self) -> str:
        return f"{sum(self):.1%} ({self.outside_loops:.1%})"


SERIAL_SHARE = "serial share (outside loops)"
"""The heading for a `SerialShare`."""


def serial_share(call: Callable[[], object], repeats: int) -> SerialShare:
    """What lies outside the core's parallel loops, Python included, and the longest task of each loop.

    A loop of one huge task thus counts whole. The loops run on one thread, and each part is given its least
    processor time in several calls, so other work on the machine matters little. Memory that cores share, and
    starting their threads, are not counted.
    """
    from ddsfc._core import time_loops

    outside, runs = float("inf"), []
    for _ in range(repeats):
        results: list[object] = []  # Freeing the result is no part of the call.
        start = time.process_time()
        loops = time_loops(lambda: results.append(call()))  # noqa: B023
        outside = min(outside, time.process_time() - start - sum(whole for whole, _ in loops))
        runs.append(loops)
    by_loop = list(zip(*runs, strict=True))
    inside = sum(min(whole for whole, _ in times) for times in by_loop)
    longest = sum(min(task for _, task in times) for times in by_loop)
    return SerialShare(outside / (outside + inside), longest / (outside + inside))


def peak_memory() -> int:
    """This process's peak resident memory, in bytes."""
    if sys.platform == "linux":  # There, `getrusage` would include the parent's peak.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    elif sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def added_memory(
    function: Callable[..., Result], *arguments: object, **options: object
) -> tuple[int, Result]:
    """The bytes by which a call raises the peak. Use a fresh process, which has no freed memory to reuse."""
    if sys.platform == "linux":
        Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak of making the input.
    before = peak_memory()
    result = function(*arguments, **options)
    return peak_memory() - before, result


def in_fresh_process(function: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(function, *arguments).result()
        except SystemExit as failure:  # It loses its code on the way, and would then mean success.
            sys.exit(str(failure))


def table(title: str, *header: str) -> None:
    print(f"\n## {title}\n")
    row(*header)
    print("|---" * len(header) + "|")


def row(*cells: object) -> None:
    """Floats get three decimals."""
    print("|", *(f"{cell:.3f} |" if isinstance(cell, float) else f"{cell} |" for cell in cells), flush=True)


def summary(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a script's table for docs/performance.md, in which every time is a multiple of a peer's."""
    table("For docs/performance.md", *header)
    for cells in rows:
        row(*cells)


def multiple(seconds: float, peer_seconds: float) -> str:
    """A time as a multiple of a peer's, with two digits or more."""
    ratio = seconds / max(peer_seconds, 1e-9)
    return f"{ratio:#.2g}" if ratio < 1 else f"{ratio:.{1 if ratio < 20 else 0}f}"


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:.{0 if seconds > 0.01 else 1}f} ms"
