"""Five disks on a quadtree and five spheres on an octree."""

import time
import timeit
from collections.abc import Callable
from functools import partial

from features import count_peaks
from inputs import Inputs
from methods import TREE_METHODS, cell_curve, leaf_curve
from report import Report, drop_ticks, new_figure, show_data

import ddsfc
from real_data import Array


def five_balls(inputs: Inputs, report: Report) -> None:
    rows = []
    for name, kind, ndim in (("disks", "quadtree", 2), ("spheres", "octree", 3)):
        data = inputs.balls(ndim)
        tree = ddsfc.Tree.from_grid(data)
        curves = {method: leaf_curve(tree, method) for method in TREE_METHODS}
        figure = new_figure(
            f"Five {name}, {kind} of {len(tree)} leaves. Curves run from blue to yellow.", 15, 8
        )
        for panel, (method, curve) in zip(
            figure.subfigures(len(curves), squeeze=False).flat, curves.items(), strict=True
        ):
            layout = panel.add_gridspec(2, 3, width_ratios=(2, 6, 3))
            panel.suptitle(method)
            show_data(panel.add_subplot(layout[:, 0]), data, name)
            ddsfc.plot.tree_linearized(curve, shrink=False, ax=panel.add_subplot(layout[0, 1])).set_ylabel(
                "multiscale"
            )
            chart = ddsfc.plot.tree_linearized(
                curve, reconstructed=True, shrink=False, ax=panel.add_subplot(layout[1, 1])
            )
            chart.set_ylabel("reconstructed")
            space = panel.add_subplot(layout[:, 2], projection="3d" if ndim == 3 else None)
            drop_ticks(ddsfc.plot.tree_path(curve, colorbar=False, ax=space))
        report.save(figure, kind)
        for method in (*TREE_METHODS, "regions", "mst", "hilbert"):
            cells = cell_curve(data, method)
            rows.append((name, method, count_peaks(cells.linearize(data)), ddsfc.evaluate(data, cells).value))
    header = ("data", "method", "peaks", "value")
    report.table("Five disks and five spheres, standard form", header, rows)


def time_against_grids(inputs: Inputs, report: Report) -> None:
    def build(volume: Array, method: str) -> None:
        leaf_curve(ddsfc.Tree.from_grid(volume), method)

    rows = []
    for name, volume in inputs.volumes().items():
        grid = _seconds(partial(cell_curve, volume, "mst"))
        ratios = [round(_seconds(partial(build, volume, method)) / grid) for method in TREE_METHODS]
        rows.append((name, f"{len(ddsfc.Tree.from_grid(volume)) / volume.size:.0%}", *ratios))
    header = ("data", "leaves / cells", *TREE_METHODS)
    report.table("Processor time of a tree and its curve, in multiples of that of mst", header, rows)


def _seconds(work: Callable[[], object]) -> float:
    """The best of three, each long enough for a coarse clock."""
    timer, calls = timeit.Timer(work, timer=time.process_time), 1
    while timer.timeit(calls) < 0.03:
        calls *= 2
    return min(timer.repeat(3, calls)) / calls
