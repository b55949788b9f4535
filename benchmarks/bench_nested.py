"""Time and memory of nested curves: grids beside hilbertsfc, and meshes beside higra.

Each row is measured in a fresh process. higra's Ward tree is built on the same edges. It is exact, and gives
no order.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import ddsfc
from bench_grid import peer, waves
from harness import (
    SERIAL_SHARE,
    added_memory,
    argument_parser,
    best_time,
    best_times,
    in_fresh_process,
    ms,
    multiple,
    row,
    serial_share,
    summary,
    table,
    timed,
)
from real_data import Array, aneurism, real_data_folder


def check(curve: ddsfc.Curve) -> None:
    if len(curve) != np.prod(curve.shape) or curve.rank.min() < 0:
        sys.exit(f"{curve} misses cells")


def volume(name: str, side: int) -> Array:
    if name == "aneurism" and (folder := real_data_folder()):
        return aneurism(folder)
    if name == "white noise":
        return np.random.default_rng(0).random((side,) * 3, np.float32)
    return waves((side,) * 3)


def measure_grid(name: str, side: int, repeats: int) -> list[list[str]]:
    """Print a row. Return the summary's row, or none if the peer cannot take this size."""
    data = volume(name, side)
    call = partial(ddsfc.curve, data, method="nested")
    ddsfc.curve(data[:4, :4], method="nested")
    added, curve = added_memory(call)
    check(curve)
    working = (added - curve.order.nbytes) / data.size
    del curve
    calls: dict[str, Callable[[], object]] = {"nested": call}
    if side & (side - 1) == 0:
        calls["unit"] = peer(data.shape)
    seconds, *unit = best_times(calls, repeats).values()
    units = f"{seconds / unit[0]:.1f}" if unit else ""
    serial = str(serial_share(call, repeats))
    row(f"{side}³ {name}", ms(seconds), units, f"{seconds / data.size * 1e9:.0f}", f"{working:.1f}", serial)
    return [[f"{side}³, {name}", multiple(seconds, unit[0]), f"{working:.1f}", serial]] if unit else []


def surface(nodes: int) -> tuple[Array, Array, Array]:
    """The values, edges and positions of a wavy triangulated sheet, whose nodes are numbered at random."""
    side, rng = round(nodes**0.5), np.random.default_rng(0)
    numbers = rng.permutation(side * side).reshape(side, side)
    pairs = [
        (numbers[:-1], numbers[1:]),
        (numbers[:, :-1], numbers[:, 1:]),
        (numbers[:-1, :-1], numbers[1:, 1:]),
    ]
    edges = np.concatenate([np.stack([a.ravel(), b.ravel()], axis=1) for a, b in pairs])
    y, x = np.indices((side, side)) + rng.uniform(-0.3, 0.3, (2, side, side))
    places = np.argsort(numbers.ravel())
    positions = np.stack([x, y, side / 10 * np.sin(7 * x / side)], axis=-1).reshape(-1, 3)[places]
    return waves((side, side)).ravel()[places].astype(float), edges, positions


def ward_tree(values: Array, edges: Array) -> object:
    import higra

    graph = higra.UndirectedGraph(len(values))
    graph.add_edges(*edges.T)
    return higra.binary_partition_tree_ward_linkage(graph, values[:, None])


def measure_mesh(nodes: int, with_peer: bool) -> list[list[str]]:
    """Print a row. Return the summary's row, or none without the peer."""
    values, edges, positions = surface(nodes)
    call = partial(ddsfc.graph_curve, values, edges, positions=positions)
    added, curve = added_memory(call)
    check(curve)
    del curve
    seconds = best_time(call, 3)
    loose = timed(ddsfc.graph_curve, values, positions=positions)[0]
    theirs = timed(ward_tree, values, edges)[0] if with_peer else None
    beside = ("", "") if theirs is None else (ms(theirs), f"{theirs / seconds:.0f}")
    row(f"{len(values):,}", ms(seconds), f"{added / len(values):.0f}", *beside, ms(loose))
    if theirs is None:
        return []
    return [
        [
            f"{len(values):,} nodes",
            multiple(seconds, theirs),
            f"{added / len(values):.0f}",
            str(serial_share(call, 3)),
        ]
    ]


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    table(
        "Nested curves of grids",
        "data",
        "time",
        "units of hilbertsfc",
        "ns a cell",
        "working bytes a cell",
        SERIAL_SHARE,
    )
    side = 64 if quick else 256
    names = ["aneurism"] * (not quick and real_data_folder() is not None) + [
        "smooth with noise",
        "white noise",
    ]
    rows = []
    for name in names:
        rows += in_fresh_process(measure_grid, name, side, 2 if quick else 7)
    in_fresh_process(measure_grid, "smooth with noise", round(side * 10 ** (1 / 3)), 2)

    table("Meshes", "nodes", "graph_curve", "bytes a node", "higra's Ward tree", "ratio", "as loose points")
    for nodes in (10**4,) if quick else (10**5, 10**6, 10**7):
        rows += in_fresh_process(measure_mesh, nodes, nodes <= 10**6)
    summary(["data", "time", "working bytes an item", SERIAL_SHARE], rows)


if __name__ == "__main__":
    main()
