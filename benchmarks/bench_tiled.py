"""Time and peak memory of `ddsfc.tiled.curve`, beside `ddsfc.curve` on the same volume.

The volume is float32, as an uncompressed Zarr array and as an .npy file under TMPDIR. The full run needs
14 GB there, and 12 GB of memory for the in-memory curve. Every measurement runs in a fresh process.

Each is a single first call, so it depends much on how fast the machine hands out memory, and so do the
ratios. That, and another volume, is why `ddsfc.curve` takes longer here than in bench_grid.py, which gives
the best of several calls.
"""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import dask.array
import dask.system
import distributed
import numpy as np
import zarr
from matplotlib.figure import Figure

import ddsfc
from ddsfc.tiled import _store, _tasks
from ddsfc.tiled._zarr import Location
from harness import argument_parser, in_fresh_process, multiple, peak_memory, row, summary, table, timed

WORKERS = min(dask.system.CPU_COUNT, 8)

Figures = tuple[float, int]  # Seconds, and bytes of peak memory.
Run = Callable[[str, str, int], Figures]


def opened(path: str) -> Any:
    return zarr.open_array(path, mode="r")


def write_volume(path: str, side: int, chunk: int, with_npy: bool = True) -> None:
    """Smooth structure at two scales, with noise."""
    array = Location.of(path).create("", (side,) * 3, (chunk,) * 3, np.float32)
    copies = (
        [array, np.lib.format.open_memmap(path + ".npy", "w+", np.float32, array.shape)]
        if with_npy
        else [array]
    )
    rng = np.random.default_rng(0)
    axis = np.arange(side, dtype=np.float32)
    for z0, y0 in np.ndindex(side // chunk, side // chunk):
        box = np.s_[z0 * chunk : (z0 + 1) * chunk, y0 * chunk : (y0 + 1) * chunk, :]
        z, y, x = np.ix_(*(axis[part] for part in box))
        values = np.sin(x / 41 + np.sin(y / 67)) * np.cos(z / 53 + y / 97)
        values += 0.3 * np.sin(x / 9 + z / 13) * np.sin(y / 11)
        values = values + 0.05 * rng.random(values.shape, np.float32)
        for copy in copies:
            copy[box] = values


def figures(function: Callable[..., object], *arguments: object, **options: object) -> Figures:
    return timed(function, *arguments, **options)[0], peak_memory()


def in_memory(volume: str, _store_path: str, _tile: int) -> Figures:
    """Neither reading the volume nor saving the curve is counted."""
    data = opened(volume)[:]
    return figures(ddsfc.curve, data, threads=WORKERS)


def from_disk_to_disk(volume: str, store: str, _tile: int) -> Figures:
    """The same job as the tiled curve's, done in memory."""

    def run() -> None:
        ddsfc.curve(opened(volume)[:], threads=WORKERS).order.tofile(store + ".raw")

    measured = figures(run)
    Path(store + ".raw").unlink()
    return measured


def from_memory_map(volume: str, store: str, tile: int) -> Figures:
    array = np.load(volume + ".npy", mmap_mode="r")
    return figures(ddsfc.tiled.curve, array, store, tile=tile, threads=WORKERS)


def on_threads(volume: str, store: str, tile: int) -> Figures:
    array = opened(volume)
    return figures(ddsfc.tiled.curve, array, store, tile=tile, threads=WORKERS)


def with_wide_order(volume: str, store: str, tile: int) -> Figures:
    """What a grid of 2**31 cells or more costs for each cell."""
    wide = {"index_dtype": lambda _cells: np.int64}
    with mock.patch.dict(vars(_store), wide), mock.patch.dict(vars(_tasks), wide):
        return on_threads(volume, store, tile)


def on_cluster(volume: str, store: str, tile: int) -> Figures:
    options = {"threads_per_worker": 1, "memory_limit": "2GB", "dashboard_address": "127.0.0.1:0"}
    start: Callable[..., Any] = distributed.LocalCluster
    with start(n_workers=WORKERS, **options) as cluster, cluster.get_client() as client:
        client.run(lambda: ddsfc.tiled._engine.require_extra())  # Imports are start-up, which is not counted.
        workers = set(client.nthreads())
        seconds, _ = timed(ddsfc.tiled.curve, opened(volume), store, tile=tile, client=client)
        assert set(client.nthreads()) == workers, "a worker was restarted"
        return seconds, max(client.run(peak_memory).values())


def tiled_curve(store: str) -> ddsfc.tiled.TiledCurve:
    curve = ddsfc.load(store)
    assert isinstance(curve, ddsfc.tiled.TiledCurve)
    return curve


def linearizing(volume: str, store: str, _tile: int) -> Figures:
    values: Any = ddsfc.load(store).linearize(opened(volume))
    return figures(values.max().compute, num_workers=WORKERS)


def measuring(volume: str, store: str, _tile: int) -> Figures:
    def measure_all() -> object:
        found = ddsfc.evaluate(opened(volume), tiled_curve(store))
        return found.chart, found.overlap, found.spread

    return figures(measure_all)


def cutting_and_plotting(volume: str, store: str, _tile: int) -> Figures:
    def cut_and_plot() -> None:
        array, curve = opened(volume), tiled_curve(store)
        parts, figure = ddsfc.segments(array, curve, 8), Figure()
        ddsfc.plot.linearized(array, curve, segments=parts, ax=figure.add_subplot(121))
        ddsfc.plot.segments(parts, ax=figure.add_subplot(122))
        figure.savefig(store + ".png")

    return figures(cut_and_plot)


def check_unbroken(store: str) -> int:
    """Every cell once and no jump. Returns a checksum of the order."""
    curve = ddsfc.load(store)
    side, order = curve.shape[0], opened(f"{store}/order")
    seen, checksum = np.zeros(len(curve), bool), 0
    for start in range(0, len(curve), 2**22):
        cells = order[start : start + 2**22 + 1].astype(np.int32)
        seen[cells] = True
        moves = np.sum([np.abs(np.diff(cells // stride & side - 1)) for stride in (1, side, side**2)], axis=0)
        assert (moves == 1).all(), f"the curve jumps after place {start}"
        checksum = hash((checksum, int(cells[::7].sum(dtype=np.int64))))
    assert seen.all(), "the curve misses a cell"
    return checksum


def measure(side: int, tile: int, folder: Path) -> tuple[dict[Run, float], list[list[str]]]:
    """Prints a row for each run, and returns the seconds of each and the rows of the summary."""
    volume, store = str(folder / "volume.zarr"), str(folder / "curve.zarr")
    write_volume(volume, side, tile // 2)
    runs: dict[str, Run] = {
        "`ddsfc.curve`": in_memory,
        "read, `ddsfc.curve`, write": from_disk_to_disk,
        "tiled, threads, from the .npy": from_memory_map,
        "tiled, threads, 64-bit order": with_wide_order,
        "tiled, threads": on_threads,
        "tiled, cluster (memory of one worker)": on_cluster,
        "`linearize` of the tiled curve": linearizing,
        "`evaluate` of it, with all measures": measuring,
        "`segments` of it, and their plots": cutting_and_plotting,
    }
    times, checksums, rows = {}, set(), []
    for label, run in runs.items():
        builds = run not in (in_memory, from_disk_to_disk, linearizing, measuring, cutting_and_plotting)
        if builds:
            shutil.rmtree(store, ignore_errors=True)
        times[run], peak = in_fresh_process(run, volume, store, tile)
        stored = ""
        if builds:
            checksums.add(check_unbroken(store))
            stored = f"{sum(file.stat().st_size for file in Path(store).rglob('*')) / 1e9:.2f} GB"
        ratios = f"{times[run] / side**3 * 1e9:.1f}", f"{times[run] / times[in_memory]:.2f}"
        row(f"{side}³", label, f"{times[run]:.2f} s", *ratios, f"{peak / 1e9:.2f} GB", stored)
        if run not in (in_memory, from_memory_map, with_wide_order):
            rows.append([label, multiple(times[run], times[in_memory]), f"{peak / 1e9:.2f} GB"])
    assert len(checksums) == 1, "the runs gave different curves"
    return times, rows


def print_estimate(side: int, times: dict[Run, float]) -> None:
    """The cluster's time for each cell, scaled by what a 64-bit order adds."""
    wide = max(times[with_wide_order] / times[on_threads], 1)
    core_seconds = times[on_cluster] * wide * WORKERS * (4096 / side) ** 3
    title = f"Estimate for 4096³, not measured: {side}³ scaled by cells, if the storage keeps up"
    table(title, "cores", "time", "storage traffic")
    traffic = 4096**3 * (2 * 4 + 0.5 + 1.5 + 0.3)  # The volume twice, the paths out and in, and the order.
    for cores in (2, 8, 32):
        seconds = core_seconds / cores
        row(cores, f"{seconds / 60:.1f} min", f"{traffic / seconds / 1e9:.1f} GB/s")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--sides", type=int, nargs="+", choices=(256, 512, 1024), default=(512, 1024))
    args = parser.parse_args()
    sides, tile = ([64], 32) if args.quick else (args.sides, 256)
    title = f"Tiles of {tile}; {WORKERS} threads, or as many workers of one thread"
    table(title, "volume", "run", "time", "ns a voxel", "times `ddsfc.curve`", "peak memory", "store")
    for side in sides:
        with tempfile.TemporaryDirectory() as folder:
            times, rows = measure(side, tile, Path(folder))
    print_estimate(sides[-1], times)
    summary(["run", "time", "peak memory"], rows)


if __name__ == "__main__":
    main()
