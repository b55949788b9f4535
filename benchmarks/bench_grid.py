"""Time and memory of the grid methods, beside hilbertsfc's one-thread decoding of as many cells."""

import argparse
import gzip
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ddsfc

Array = NDArray[Any]
Shape = tuple[int, ...]

METHODS = ("regions", "mst", "hilbert")
# Table 1 of the paper: MATLAB on a 2019 laptop.
PAPER = [((64, 64), "12 s"), ((32, 32, 32), "24 s"), ((176, 208), "3 min 39 s"), ((128,) * 3, "4 h 31 min")]


def waves(shape: Shape, periods: float = 1.5, noise: float = 0.05, dtype: str = "float32") -> Array:
    """A product of sines with Gaussian noise, made slice by slice so that it needs no large temporary."""
    rng = np.random.default_rng(0)
    first, *others = (
        np.sin(np.linspace(0, 2 * np.pi * periods * (1 + 0.3 * axis), side, dtype=np.float32) + axis)
        for axis, side in enumerate(shape)
    )
    section = np.multiply.outer(*others) if len(others) == 2 else others[0]
    field = np.empty(shape, dtype)
    for out, height in zip(field, first, strict=True):
        values = height * section + noise * rng.standard_normal(section.shape, np.float32)
        out[...] = np.clip(128 + 100 * values, 0, 255) if dtype == "uint8" else values
    return field


def best_times(calls: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """The least time of each call. They take turns, so that a slow spell of the machine touches all."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(repeats):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def check(curve: ddsfc.Curve) -> None:
    """Every cell once, and every step by one stride."""
    seen = np.zeros(np.prod(curve.shape), bool)
    strides = np.cumprod((1, *curve.shape[:0:-1]))
    for first in range(0, len(curve), 1 << 22):
        stretch = curve.order[first : first + (1 << 22) + 1]
        seen[stretch] = True
        if not np.isin(np.abs(np.diff(stretch)), strides).all():
            sys.exit(f"{curve} jumps")
    if len(curve) != len(seen) or not seen.all():
        sys.exit(f"{curve} misses cells")


def table(title: str, *header: str) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:.{0 if seconds > 0.01 else 1}f} ms"


def peer(shape: Shape) -> Callable[[], object]:
    """hilbertsfc at its fastest: 64-bit indices that exist already, and the least number of bits."""
    import hilbertsfc

    decode = getattr(hilbertsfc, f"hilbert_decode_{len(shape)}d")
    indices = np.arange(np.prod(shape), dtype=np.uint64)
    return partial(decode, indices, nbits=shape[0].bit_length() - 1, parallel=False)


def against_hilbertsfc(side: int, repeats: int) -> None:
    cube, square = (side,) * 3, (round(side**1.5),) * 2
    fields = {}
    aneurism = Path(os.environ.get("DDSFC_DATA", ""), "data/volumes/aneurism.raw.gz")
    if side == 256 and aneurism.exists():
        fields["aneurism, uint8"] = np.frombuffer(gzip.decompress(aneurism.read_bytes()), "u1").reshape(cube)
    for shape in (cube, square):
        fields[f"smooth with noise, {len(shape)}D"] = waves(shape)
        fields[f"rough with noise, {len(shape)}D"] = waves(shape, periods=8, noise=0.2)
    fields["white noise, 3D"] = np.random.default_rng(0).random(cube, np.float32)

    table(f"{side}³ and {square[0]}², in units of hilbertsfc", "data", "unit", *METHODS, "writing the output")
    for name, data in fields.items():
        calls: dict[str, Callable[[], object]] = {"unit": peer(data.shape)}
        for method in METHODS:
            check(ddsfc.curve(data, method=method))
            calls[method] = partial(ddsfc.curve, data, method=method)
        calls["floor"] = partial(np.ones, data.size, np.int32)
        times = best_times(calls, repeats)
        unit = times.pop("unit")
        row(name, ms(unit), *(f"{seconds / unit:.2f} ({ms(seconds)})" for seconds in times.values()))

    table("linearize", "data", "Curve.linearize", "numpy.take", "ratio")
    for data in (waves((side // 4,) * 3), waves(cube), waves(cube, dtype="uint8")):
        curve = ddsfc.curve(data)
        if not np.array_equal(curve.linearize(data), data.take(curve.order)):
            sys.exit("linearize differs from take")
        calls = {"ours": partial(curve.linearize, data), "take": partial(data.take, curve.order)}
        ours, take = best_times(calls, repeats).values()
        row(f"{len(data)}³ {data.dtype}", ms(ours), ms(take), f"{ours / take:.2f}")


def peak_bytes() -> int:
    """This process's peak resident memory. Linux's ru_maxrss would include the parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure_alone(method: str, dtype: str, noise: float, shape: Shape) -> None:
    """Print one size's figures from a process that has done nothing else."""
    data = waves(shape, noise=noise, dtype=dtype)
    ddsfc.curve(data[:4, :4], method=method)
    before, start = peak_bytes(), time.perf_counter()
    curve = ddsfc.curve(data, method=method)
    seconds, peak = time.perf_counter() - start, peak_bytes()
    working = (peak - before - curve.order.nbytes) / data.size
    check(curve)
    if data.size < 1e9:
        del curve
        seconds = best_times({"": partial(ddsfc.curve, data, method=method)}, 3)[""]
    label = f"{shape[0]}{'²³'[len(shape) - 2]} {dtype}{', mostly noise' if noise > 1 else ''}"
    row(
        label,
        method,
        ms(seconds),
        f"{seconds / data.size * 1e9:.1f}",
        f"{working:.1f}",
        f"{peak / 1e9:.2f} GB",
    )


def growth(quick: bool) -> None:
    table("Size", "data", "method", "time", "ns a cell", "working bytes a cell", "peak memory")
    cases: list[tuple[str, str, float, Shape]]
    cases = [("regions", "float32", 0.05, (side,) * 3) for side in ((64, 128) if quick else (128, 256, 512))]
    if not quick:
        cases += [("regions", "float32", 10, shape) for shape in ((128,) * 3, (512,) * 3, (4096, 4096))]
        cases += [("mst", "float32", 0.05, shape) for shape in ((128,) * 3, (512,) * 3, (4096, 4096))]
        cases.append(("regions", "uint8", 0.05, (1024,) * 3))
    for method, dtype, noise, shape in cases:
        subprocess.run(
            [sys.executable, __file__, "--alone", method, dtype, *map(str, (noise, *shape))], check=True
        )


def papers_sizes(repeats: int) -> None:
    table("The sizes of the paper's timing table", "size", "the paper", "mst", "regions")
    for shape, theirs in PAPER:
        calls: dict[str, Callable[[], object]] = {
            method: partial(ddsfc.curve, waves(shape), method=method) for method in ("mst", "regions")
        }
        row("x".join(map(str, shape)), theirs, *map(ms, best_times(calls, repeats).values()))
    positions = np.random.default_rng(0).random((4000, 3))
    tree = {"": lambda: ddsfc.tree_curve(ddsfc.Tree.from_points(positions, np.sin(5 * positions[:, 0])))}
    row("4,000 particles", "43 s", f"{ms(best_times(dict(tree), repeats)[''])} (tree_curve)", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on small grids")
    parser.add_argument("--alone", nargs="+", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.alone:
        method, dtype, noise, *sides = args.alone
        measure_alone(method, dtype, float(noise), tuple(map(int, sides)))
        return
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    repeats = 2 if args.quick else 9
    against_hilbertsfc(64 if args.quick else 256, repeats)
    growth(args.quick)
    papers_sizes(repeats)


if __name__ == "__main__":
    main()
