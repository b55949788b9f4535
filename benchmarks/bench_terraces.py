"""Time and memory of terraces and features, beside nested curves, higra's max-tree and cc3d's labelling."""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import ddsfc
from bench_grid import peer
from bench_nested import check, volume
from ddsfc import _core
from ddsfc._base.methods import curve_options
from harness import added_memory, argument_parser, best_times, in_fresh_process, ms, row, table
from real_data import Array, real_data_folder

LEVELS = 16


def features(data: Array, threads: int) -> None:
    """Find the features with their table, which holds the statistics of the data itself."""
    options = _core.FeatureOptions(curve_options(data.ndim, "auto", 0.1))
    found = _core.features(data[..., None], None, options, threads, None)
    counts = _core.label_statistics(data[..., None], None, found["labels"], len(found["size"]), threads, None)
    if len(found["size"]) == 0 or not np.array_equal(counts["count"], found["size"]):
        sys.exit("the features are missing, or their sizes are wrong")


def max_tree(levels: Array) -> object:
    import higra

    graph = higra.get_nd_regular_implicit_graph(
        levels.shape, np.concatenate([np.eye(3), -np.eye(3)]).astype(int)
    )
    return higra.component_tree_max_tree(graph, levels)


def label_levels(levels: Array) -> object:
    import cc3d

    return cc3d.connected_components(levels, connectivity=6)


def serial_share(call: Callable[..., object]) -> float:
    """The share of the work that lies outside parallel loops.

    With many threads, the calling thread does all of that and only a small part of the rest. So its share of
    the processor time is an upper bound.
    """
    own, every = time.thread_time(), time.process_time()
    call(threads=64)
    return (time.thread_time() - own) / (time.process_time() - every)


def measure(name: str, side: int, repeats: int, with_higra: bool) -> None:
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
        "terraces": partial(terraces, threads=1),
        "features with their table": partial(features, data, 1),
        "nested": partial(ddsfc.curve, data, method="nested", threads=1),
        "cc3d's labelling": partial(label_levels, levels),
    }
    seconds = best_times(calls, repeats, time.process_time)
    if with_higra:
        seconds |= best_times({"higra's max-tree": partial(max_tree, levels)}, 1, time.process_time)
    unit = seconds.pop("unit")
    notes = {"terraces": (f"{working:.1f}", f"{serial_share(terraces):.0%}")}
    for task, taken in seconds.items():
        row(f"{side}³ {name}", task, ms(taken), f"{taken / unit:.1f}", *notes.get(task, ("", "")))


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--no-higra", action="store_true", help="leave out the max-tree, which is slow")
    arguments = parser.parse_args()
    header = ("data", "task", "processor time", "units of hilbertsfc", "working bytes a cell", "serial share")
    table("Terraces and features on one thread", *header)
    has_aneurism = not arguments.quick and real_data_folder() is not None
    side, repeats = (64, 2) if arguments.quick else (256, 3)
    for name in ["aneurism"] * has_aneurism + ["smooth with noise"]:
        in_fresh_process(measure, name, side, repeats, not arguments.no_higra)


if __name__ == "__main__":
    main()
