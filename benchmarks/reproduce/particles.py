"""Particles of a breaking dam: every attribute along the octree curve of one."""

import numpy as np
from features import highest, one_brush, one_brush_share
from inputs import Inputs
from methods import TREE_METHODS, leaf_curve
from report import Report, drop_ticks, new_figure

import ddsfc
from real_data import Array

_MAX_LAG = 64  # The 500 of volumes would span an eighth of the particles.
_HILBERT_SIDE = 128
_BRUSH_COLOUR = "#7B2D9E"


def dam_breaks(inputs: Inputs, report: Report) -> None:
    rows = []
    for name, (points, followed) in inputs.particles().items():
        values = points.attributes[followed]
        feature = highest(values)
        tree = ddsfc.Tree.from_points(points.positions, values)
        orders = {}

        title = (
            f"{len(values)} {name} particles along the curve of their {followed}. "
            "Purple: the shortest brush that holds 90% of its top 5%."
        )
        figure = new_figure(title, 14, 10)
        for panel, method in zip(
            figure.subfigures(len(TREE_METHODS), squeeze=False).flat, TREE_METHODS, strict=True
        ):
            curve = leaf_curve(tree, method)
            assert curve.point_order is not None
            order = orders[method] = curve.point_order
            start, stop = one_brush(feature[order])

            panel.suptitle(method)
            left, right = panel.subfigures(1, 2, width_ratios=(1, 2), squeeze=False).flat
            charts = right.subplots(len(points.attributes), sharex=True)
            for chart in ddsfc.plot.attributes(curve, points.attributes, shrink=False, ax=list(charts)):
                chart.axvspan(start, stop, color=_BRUSH_COLOUR, alpha=0.15, linewidth=0)
            right.align_ylabels()
            x, height, depth = points.positions[order].T
            colours = np.full(len(order), "#B0B0B0")
            colours[start:stop] = _BRUSH_COLOUR
            space = left.add_subplot(projection="3d")
            space.scatter(x, depth, height, c=colours, s=5, linewidths=0)
            space.set_aspect("equal")
            drop_ticks(space)
        report.save(figure, f"particles_{name}")

        others = np.stack([a for key, a in points.attributes.items() if key != followed])
        for method, order in {**orders, "hilbert": _hilbert_order(points.positions)}.items():
            scores = _coherence(values[order]), _coherence(others[:, order])
            rows.append((name, method, *scores, one_brush_share(feature[order])))
    header = ("particles", "method", "value, followed", "value, others", "one brush")
    report.table(f"Particles, standard form, lags 1 to {_MAX_LAG}", header, rows)


def _coherence(signals: Array) -> float:
    return float(ddsfc.autocorrelation(signals, _MAX_LAG)[..., 1:].mean())


def _hilbert_order(positions: Array) -> Array:
    """The particles along Hilbert's curve through a fine grid over their bounding cube."""
    rank = ddsfc.curve(np.zeros((_HILBERT_SIDE,) * 3, np.uint8), method="hilbert").rank
    shares = (positions - positions.min(axis=0)) / np.ptp(positions, axis=0).max()
    cells = np.minimum(shares * _HILBERT_SIDE, _HILBERT_SIDE - 1).astype(int)
    return np.argsort(rank[tuple(cells.T[::-1])], kind="stable")
