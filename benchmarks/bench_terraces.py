"""Time and memory of terraces and features, beside nested curves, higra's max-tree and cc3d's labelling."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import ddsfc
from bench_grid import peer
from bench_nested import check, volume
from harness import (
    SERIAL_SHARE,
    added_memory,
    argument_parser,
    best_times,
    in_fresh_process,
    ms,
    multiple,
    row,
    serial_share,
    summary,
    table,
)
from real_data import Array, real_data_folder

LEVELS = 16


def features(data: Array) -> None:
    if ddsfc.features(data).table()["size"].sum() == 0:
        sys.exit("there are no features")


def max_tree(levels: Array) -> object:
    import higra

    graph = higra.get_nd_regular_implicit_graph(
        levels.shape, np.concatenate([np.eye(3), -np.eye(3)]).astype(int)
    )
    return higra.component_tree_max_tree(graph, levels)


def label_levels(levels: Array) -> object:
    import cc3d

    return cc3d.connected_components(levels, connectivity=6)


def measure(name: str, side: int, repeats: int, with_higra: bool) -> dict[str, str]:
    """Print a row for each task, and return the figures for the summary by their columns."""
    data = volume(name, side)
    terraces = partial(ddsfc.curve, data, method="terraces")
    ddsfc.curve(data[:4, :4], method="terraces")
    added, curve = added_memory(terraces)
    check(curve)
    working = (added - curve.order.nbytes) / data.size
    del curve
    levels = ((data - data.min()) * (LEVELS / float(np.ptp(data)))).round().astype(np.uint8)
    calls: dict[str, Callable[[], object]] = {
        "unit": peer(data.shape),
        "`terraces`": terraces,
        "`features` with its table": partial(features, data),
        "`nested`": partial(ddsfc.curve, data, method="nested"),
        "cc3d's labelling": partial(label_levels, levels),
    }
    seconds = best_times(calls, repeats)
    if with_higra:
        seconds |= best_times({"higra's max-tree": partial(max_tree, levels)}, 1)
    unit, notes = seconds.pop("unit"), {"`terraces`": str(serial_share(terraces, repeats))}
    for task, taken in seconds.items():
        row(f"{side}³ {name}", task, ms(taken), multiple(taken, unit), notes.get(task, ""))
    figures = {task: multiple(taken, unit) for task, taken in seconds.items()}
    own = {
        "terraces' working bytes a cell": f"{working:.1f}",
        f"terraces' {SERIAL_SHARE}": notes["`terraces`"],
    }
    return {"data": f"{side}³, {name}"} | figures | own


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--no-higra", action="store_true", help="leave out the max-tree, which is slow")
    arguments = parser.parse_args()
    table("Terraces and features", "data", "task", "time", "units of hilbertsfc", SERIAL_SHARE)
    has_aneurism = not arguments.quick and real_data_folder() is not None
    side, repeats = (64, 2) if arguments.quick else (256, 7)
    names = ["aneurism"] * has_aneurism + ["smooth with noise"]
    rows = [in_fresh_process(measure, name, side, repeats, not arguments.no_higra) for name in names]
    summary(list(rows[0]), (list(figures.values()) for figures in rows))


if __name__ == "__main__":
    main()
