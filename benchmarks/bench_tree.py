"""Time the Hamiltonian search and particle curves, and score tree curves on the suite in DDSFC_DATA."""

import argparse
import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

import ddsfc

Floats = NDArray[np.float64]
Result = TypeVar("Result")

MEASURES = ("value", "distance", "step", "brushes", "jumps")


def timed(function: Callable[..., Result], *arguments: object, **options: object) -> tuple[float, Result]:
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def header(*names: str) -> None:
    print(f"\n| {' | '.join(names)} |\n{'|---' * len(names)}|", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def bench_search(quick: bool) -> None:
    """Every entry and exit face, each on new random values."""
    header("search", "values", "median", "slowest")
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


def peak_memory(count: int, kind: str) -> int | None:
    """The bytes by which a curve raises this process's peak resident memory; None except on Linux."""
    particles, status = make_particles(count, kind), Path("/proc/self/status")
    if not status.exists():
        return None

    def read(name: str) -> int:
        return 1024 * int(status.read_text().split(name)[1].split()[0])

    before = read("VmRSS:")
    particle_curve(*particles)
    return read("VmHWM:") - before


def check_particles(curve: ddsfc.TreeCurve, count: int) -> None:
    low, high = curve.origins, curve.origins + curve.sizes[:, None]
    overlap = np.minimum(high[1:], high[:-1]) - np.maximum(low[1:], low[:-1])
    assert (overlap >= 0).all()
    assert ((overlap == 0).sum(axis=1) == 1).all()
    assert curve.point_order is not None
    assert np.array_equal(np.sort(curve.point_order), np.arange(count))


def bench_particles(quick: bool) -> None:
    """The times include building the tree."""
    header(
        "particles", "kind", "leaves", "depth", "time", "`regroup=False`", "`cKDTree`", "ratio", "peak memory"
    )
    for count in (4000,) if quick else (4000, 100_000, 1_000_000):
        for kind in ("uniform", "clustered"):
            particles, repeats = make_particles(count, kind), range(1 if quick else 3)
            seconds, curve = min((timed(particle_curve, *particles) for _ in repeats), key=lambda run: run[0])
            plain = min(timed(particle_curve, *particles, regroup=False)[0] for _ in repeats)
            reference = min(timed(cKDTree, particles[0])[0] for _ in repeats)
            check_particles(curve, count)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                memory = fresh.submit(peak_memory, count, kind).result()
            row(
                f"{count:,}", kind, f"{len(curve):,}", curve.shape[0].bit_length() - 1, f"{seconds:.3f} s",
                f"{plain:.3f} s", f"{reference:.3f} s", f"{seconds / reference:.1f}",
                "not measured" if memory is None else f"{memory / 1e6:.0f} MB",
            )  # fmt: skip


def bench_suite(quick: bool) -> None:
    """Scores of `to_grid()` on the original data, at the default tolerance. The times include the tree."""
    folder = os.environ.get("DDSFC_DATA")
    if not folder:
        print("\nSet DDSFC_DATA to score tree curves on the suite.")
        return
    orderings: dict[str, Callable[[Floats], ddsfc.Curve]] = {
        "`tree_curve`": lambda data: ddsfc.tree_curve(ddsfc.Tree.from_grid(data)).to_grid(),
        "`regroup=False`": lambda data: ddsfc.tree_curve(ddsfc.Tree.from_grid(data), regroup=False).to_grid(),
        "`hilbert`": lambda data: ddsfc.curve(data, method="hilbert"),
    }
    with np.load(next(Path(folder).glob("**/suite.npz"))) as file:
        suite = list(file.values())
    header("suite", "curve", *MEASURES, "time")
    for ndim in (2,) if quick else (2, 3):
        grids = [data for data in suite if data.ndim == ndim]
        for name, ordering in orderings.items():
            seconds, curves = timed(list[ddsfc.Curve], map(ordering, grids))
            scores = list(map(ddsfc.evaluate, grids, curves))
            value, distance, step, brushes, jumps = (
                [getattr(s, measure) for s in scores] for measure in MEASURES
            )
            row(
                f"{ndim}D", name, f"{np.mean(value):.3f}", f"{np.mean(distance):.2f}", f"{np.mean(step):.2f}",
                f"{np.exp(np.mean(np.log(brushes))):.1f}", sum(jumps), f"{seconds:.2f} s",
            )  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a smoke run on small inputs")
    quick = parser.parse_args().quick
    bench_search(quick)
    bench_particles(quick)
    bench_suite(quick)


if __name__ == "__main__":
    main()
