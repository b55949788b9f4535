"""Time and peak memory of terraces and features in tiles, beside tiled `regions` on the same volume.

The volumes are float32 in uncompressed Zarr under TMPDIR, which needs 10 GB. Two of them hold 200 planted
objects, whose count, sizes, centroids and means are checked. Every measurement runs in a fresh process.
"""

import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import ddsfc
from bench_tiled import WORKERS, Figures, figures, opened, write_volume
from ddsfc.tiled._zarr import Location
from harness import argument_parser, in_fresh_process, multiple, peak_memory, row, summary, table, timed

OBJECTS, LEAST_SIZE, NOISE, LEVEL = 200, 27, 0.04, 0.3
SITES = 7  # Along each axis. They lie at the eighths of a side, and so on the tiles' faces and corners too.


class Planted(NamedTuple):
    """A ball, or a cube of 27 cells, of one value."""

    cells: tuple[Any, ...]
    value: float


def planted_objects(side: int) -> list[Planted]:
    rng, objects = np.random.default_rng(0), []
    sites = rng.permutation(np.argwhere(np.ones((SITES,) * 3)))[:OBJECTS]
    sites[np.flatnonzero((sites == SITES // 2).all(axis=1))], sites[0] = sites[0], SITES // 2
    for number, site in enumerate(sites):
        radius = 1.8 if number == 0 else rng.uniform(2.3, max(side / 28, 2.4))
        offsets = np.argwhere(np.ones((2 * int(radius) + 1,) * 3)) - int(radius)
        cells = (site + 1) * side // 8 + offsets[(offsets**2).sum(axis=1) <= radius**2]
        objects.append(Planted(tuple(cells.T), float(np.float32(rng.uniform(0.6, 1)))))
    return objects


def write_planted(path: str, side: int, chunk: int, noise: float) -> None:
    array, objects = (
        Location.of(path).create("", (side,) * 3, (chunk,) * 3, np.float32),
        planted_objects(side),
    )
    for top in range(0, side, chunk):
        slab = np.zeros((chunk, side, side), np.float32)
        if noise:
            np.random.default_rng(top).standard_normal(dtype=np.float32, out=slab)
            slab *= noise
        for (z, y, x), value in objects:
            own = (z >= top) & (z < top + chunk)
            slab[z[own] - top, y[own], x[own]] = value
        array[top : top + chunk] = slab


def ordering(method: str, volume: str, store: str, tile: int) -> Figures:
    shutil.rmtree(store, ignore_errors=True)
    return figures(ddsfc.tiled.curve, opened(volume), store, method=method, tile=tile, threads=WORKERS)


def measuring(options: dict[str, Any], is_exact: bool, volume: str, _store: str, tile: int) -> Figures:
    """Smoothing gives an object a skirt, so then only the count and the places can be right."""
    array = opened(volume)
    seconds, found = timed(ddsfc.features, array, tile=tile, threads=WORKERS, **options)
    peak, columns, objects = peak_memory(), found.table(), planted_objects(array.shape[0])
    centroids = np.column_stack([columns[axis] for axis in "zyx"])
    if len(found) != OBJECTS:
        sys.exit(f"{len(found)} features were found, not {OBJECTS}")
    for cells, value in objects:
        distances = np.abs(centroids - np.mean(cells, axis=1)).max(axis=1)
        measured = [columns[name][distances.argmin()] for name in ("size", "min", "max")]
        if distances.min() > (0 if is_exact else 1) or (
            is_exact and measured != [len(cells[0]), value, value]
        ):
            sys.exit(f"the object of {len(cells[0])} cells at {np.mean(cells, axis=1)} was measured wrongly")
    return seconds, peak


def measure(side: int, tile: int, folder: Path) -> dict[tuple[str, str], tuple[float, float, int]]:
    """Prints a row for each run, and returns its seconds, those of `regions`, and its peak memory."""
    volume, store = str(folder / "volume.zarr"), str(folder / "curve.zarr")
    curves = {f"`{method}`": partial(ordering, method) for method in ("regions", "terraces")}
    sized = {"min_size": LEAST_SIZE}
    volumes = {
        "planted": (partial(write_planted, noise=0), {"`features`": partial(measuring, sized, True)}),
        "planted, with noise": (
            partial(write_planted, noise=NOISE),
            {
                "`features` above a level": partial(measuring, sized | {"level": LEVEL}, True),
                "`features`": partial(measuring, sized, False),
            },
        ),
        "smooth with noise": (partial(write_volume, with_npy=False), {}),
    }
    found = {}
    for name, (write, runs) in volumes.items():
        in_fresh_process(write, volume, side, tile // 2)
        measured = {
            label: in_fresh_process(run, volume, store, tile) for label, run in (curves | runs).items()
        }
        unit = measured["`regions`"][0]
        for label, (seconds, peak) in measured.items():
            row(f"{side}³ {name}", label, f"{seconds:.1f} s", multiple(seconds, unit), f"{peak / 1e9:.2f} GB")
            found[name, label] = seconds, unit, peak
    return found


def main() -> None:
    sides, tile = ((128, 160), 64) if argument_parser(__doc__).parse_args().quick else ((512, 1024), 256)
    table(f"Tiles of {tile}, on {WORKERS} threads", "volume", "run", "time", "times `regions`", "peak memory")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (measure(side, tile, Path(folder)) for side in sides)
    rows = (
        [*key, multiple(seconds, unit), f"{peak / 1e9:.2f} GB", multiple(seconds, small[key][0])]
        for key, (seconds, unit, peak) in large.items()
    )
    summary(["volume", "run", "time", "peak memory", f"times that of {sides[0]}³"], rows)


if __name__ == "__main__":
    main()
