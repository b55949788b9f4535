"""Time the Hamiltonian search and particle curves."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

import ddsfc
from harness import (
    added_memory,
    argument_parser,
    best_times,
    in_fresh_process,
    multiple,
    row,
    summary,
    table,
    timed,
)

Floats = NDArray[np.float64]


def bench_search(quick: bool) -> None:
    """Every entry and exit face, each on new random values."""
    table("The Hamiltonian search", "search", "values", "median", "slowest")
    rng = np.random.default_rng(0)
    makers: dict[str, Callable[[tuple[int, ...]], Floats]] = {"random": rng.random, "constant": np.ones}
    for shape in ((8, 4), (4, 4, 2)):
        cases = [(entry, face) for entry in np.ndindex(shape) for face in np.ndindex(len(shape), 2)]
        for kind, make in makers.items():
            times = []
            for entry, (axis, high) in cases[:: 13 if quick else 1]:
                seconds, path = timed(ddsfc.hamiltonian_path, make(shape), entry, (axis, high))
                cells = path.coords()
                assert len(set(path.order)) == 32
                assert (np.abs(np.diff(cells, axis=0)).sum(axis=1) == 1).all()
                assert (tuple(cells[0]), cells[-1, axis]) == (entry, high * (shape[axis] - 1))
                times.append(1000 * seconds)
            row("x".join(map(str, shape)), kind, f"{np.median(times):.2f} ms", f"{max(times):.1f} ms")


def make_particles(count: int, kind: str) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(count)
    positions = rng.random((count, 3))
    if kind == "clustered":
        positions = (
            positions[rng.integers(8, size=count)]
            + rng.normal(size=(count, 3)) * rng.random((count, 1)) ** 3 / 8
        )
    return positions, np.sin(9 * positions).sum(axis=1) + rng.normal(0, 0.1, count)


def particle_curve(positions: Floats, values: Floats, **options: Any) -> ddsfc.TreeCurve:
    return ddsfc.tree_curve(ddsfc.Tree.from_points(positions, values), **options)


def curve_memory(count: int, kind: str) -> int:
    return added_memory(particle_curve, *make_particles(count, kind))[0]


def check_particles(curve: ddsfc.TreeCurve, count: int) -> None:
    low, high = curve.origins, curve.origins + curve.sizes[:, None]
    overlap = np.minimum(high[1:], high[:-1]) - np.maximum(low[1:], low[:-1])
    assert (overlap >= 0).all()
    assert ((overlap == 0).sum(axis=1) == 1).all()
    assert curve.point_order is not None
    assert np.array_equal(np.sort(curve.point_order), np.arange(count))


def bench_particles(quick: bool) -> None:
    """The times include building the tree."""
    times_of = ("time", "`regroup=False`", "`cKDTree`")
    table("Particles", "particles", "kind", "leaves", "depth", *times_of, "ratio", "peak memory")
    rows = []
    for count in (4000,) if quick else (4000, 100_000, 1_000_000):
        for kind in ("uniform", "clustered"):
            particles = make_particles(count, kind)
            curve = particle_curve(*particles)
            check_particles(curve, count)
            calls: dict[str, Callable[[], object]] = {
                "ours": partial(particle_curve, *particles),
                "plain": partial(particle_curve, *particles, regroup=False),
                "peer": partial(cKDTree, particles[0]),
            }
            times = best_times(calls, 1 if quick else 3)
            memory = f"{in_fresh_process(curve_memory, count, kind) / 1e6:.0f} MB"
            row(
                f"{count:,}", kind, f"{len(curve):,}", curve.shape[0].bit_length() - 1,
                *(f"{seconds:.3f} s" for seconds in times.values()), f"{times['ours'] / times['peer']:.1f}",
                memory,
            )  # fmt: skip
            if kind == "uniform" or count == 1_000_000:
                rows.append([f"{count:,}, {kind}", multiple(times["ours"], times["peer"]), memory])
    summary(["particles", "time", "peak memory"], rows)


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    bench_search(quick)
    bench_particles(quick)


if __name__ == "__main__":
    main()
