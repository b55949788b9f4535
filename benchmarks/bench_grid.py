"""Time and memory of the grid methods, beside hilbertsfc's one-thread decoding of as many cells.

Each time is the best of several calls, so it leaves out what a process's first call pays for fresh memory.

- "Writing the output" is NumPy filling a new array on one thread.
- The sequential share by Amdahl's law includes waiting for the memory that the cores share. The serial
  share, from `harness.py`, does not.
- To `regions`, the border of missing cells is one more feature to follow, which takes most of the extra time
  with NaN or a mask.
- Working memory is the process's peak beyond the input and the output. Most scratch space is freed before the
  output is written, so it adds little to that peak.
- Up to 128³, `regions` spends more on each cell, because it does not yet bound its work on rough data.
- The paper's times come from MATLAB on a 2019 laptop, and from other data. They show an order of magnitude,
  and are no ratio.
"""

import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import ddsfc
from harness import (
    SERIAL_SHARE,
    added_memory,
    argument_parser,
    best_time,
    best_times,
    in_fresh_process,
    ms,
    multiple,
    peak_memory,
    row,
    serial_share,
    summary,
    table,
    timed,
)
from real_data import Array, aneurism, real_data_folder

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


def peer(shape: Shape) -> Callable[[], object]:
    """hilbertsfc at its fastest: 64-bit indices that exist already, and the least number of bits."""
    import hilbertsfc

    decode = getattr(hilbertsfc, f"hilbert_decode_{len(shape)}d")
    indices = np.arange(np.prod(shape), dtype=np.uint64)
    return partial(decode, indices, nbits=shape[0].bit_length() - 1, parallel=False)


def against_hilbertsfc(side: int, repeats: int) -> list[list[str]]:
    """Print three tables, and return the rows of the summary."""
    rows = []
    cube, square = (side,) * 3, (round(side**1.5),) * 2
    fields = {}
    if side == 256 and (folder := real_data_folder()):
        fields["aneurism, uint8"] = aneurism(folder)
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
        label = f"{len(data)}{'²³'[data.ndim - 2]}, {name.removesuffix(f', {data.ndim}D')}"
        rows.append([label, *(multiple(times[method], unit) for method in METHODS)])

    table(
        "regions on one thread and on two", "data", "one", "two", "sequential, by Amdahl's law", SERIAL_SHARE
    )
    for (name, data), cells in zip(fields.items(), rows, strict=True):
        calls = {str(count): partial(ddsfc.curve, data, method="regions", threads=count) for count in (1, 2)}
        one, two = best_times(calls, repeats).values()
        cells.append(str(serial_share(calls["1"], repeats)))
        row(name, ms(one), ms(two), f"{2 * two / one - 1:.0%}", cells[-1])

    table("linearize", "data", "Curve.linearize", "numpy.take", "ratio")
    for data in (waves((side // 4,) * 3), waves(cube), waves(cube, dtype="uint8")):
        curve = ddsfc.curve(data)
        if not np.array_equal(curve.linearize(data), data.take(curve.order)):
            sys.exit("linearize differs from take")
        calls = {"ours": partial(curve.linearize, data), "take": partial(data.take, curve.order)}
        ours, take = best_times(calls, repeats).values()
        row(f"{len(data)}³ {data.dtype}", ms(ours), ms(take), f"{ours / take:.2f}")
    return rows


def layouts(side: int, repeats: int) -> None:
    data = waves((side,) * 3)
    kept = waves(data.shape, periods=0.7, noise=0) > -0.2
    same = np.stack([data] * 3)  # Equal channels give the same regions, so only the reading differs.
    cases: dict[str, tuple[Array, dict[str, Any]]] = {
        "C order": (data, {}),
        "Fortran order": (np.asfortranarray(data), {}),
        "3 channels, first": (same, {"channel_axis": 0}),
        "3 channels, last": (np.stack([data] * 3, axis=-1), {"channel_axis": -1}),
        "NaN": (np.where(kept, data, np.nan), {}),
        "a mask": (data, {"mask": kept}),
        "a mask, both in Fortran order": (np.asfortranarray(data), {"mask": np.asfortranarray(kept)}),
    }
    methods = ("regions", "nested", "mst")
    times = {
        method: best_times(
            {
                name: partial(ddsfc.curve, grid, method=method, **options)
                for name, (grid, options) in cases.items()
            },
            repeats,
        )
        for method in methods
    }
    table(f"{side}³, for each channel, as a multiple of the time in C order", "data", *methods)
    for name, (grid, _) in cases.items():
        row(name, *(f"{each[name] / each['C order'] * data.size / grid.size:.2f}" for each in times.values()))


def measure_alone(method: str, dtype: str, noise: float, shape: Shape) -> None:
    """Print one size's figures from a process that has done nothing else."""
    data = waves(shape, noise=noise, dtype=dtype)
    ddsfc.curve(data[:4, :4], method=method)
    added, (seconds, curve) = added_memory(timed, ddsfc.curve, data, method=method)
    peak = peak_memory()
    working = (added - curve.order.nbytes) / data.size
    check(curve)
    if data.size < 1e9:
        del curve
        seconds = best_time(partial(ddsfc.curve, data, method=method), 3)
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
        in_fresh_process(measure_alone, method, dtype, noise, shape)


def papers_sizes(repeats: int) -> None:
    table("The sizes of the paper's timing table", "size", "the paper", "mst", "regions")
    for shape, theirs in PAPER:
        calls: dict[str, Callable[[], object]] = {
            method: partial(ddsfc.curve, waves(shape), method=method) for method in ("mst", "regions")
        }
        row("x".join(map(str, shape)), theirs, *map(ms, best_times(calls, repeats).values()))
    positions = np.random.default_rng(0).random((4000, 3))
    values = np.sin(5 * positions[:, 0])
    seconds = best_time(lambda: ddsfc.tree_curve(ddsfc.Tree.from_points(positions, values)), repeats)
    row("4,000 particles", "43 s", f"{ms(seconds)} (tree_curve)", "")


def main() -> None:
    args = argument_parser(__doc__).parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    repeats = 2 if args.quick else 9
    rows = against_hilbertsfc(64 if args.quick else 256, repeats)
    layouts(64 if args.quick else 256, min(repeats, 5))
    growth(args.quick)
    papers_sizes(repeats)
    summary(["data", *(f"`{method}`" for method in METHODS), f"`regions`: {SERIAL_SHARE}"], rows)


if __name__ == "__main__":
    main()
