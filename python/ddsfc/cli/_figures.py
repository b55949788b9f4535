"""The pictures that commands write. They bypass pyplot, and so need no screen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .. import plot
from .._base.atomic import StrPath, atomic_path
from .._ensemble.boxplot import MIN_MEMBERS
from .._measures.evaluate import Evaluation
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ..plot import PALETTE, literal
from ._job import GridJob
from ._labels import layer_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.gridspec import GridSpec, SubplotSpec

_MOST_CHARTS = 12
_PROPER_NAMES = {"hilbert": "Hilbert", "morton": "Morton"}


def save_figure(figure: Figure, path: StrPath) -> None:
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=Path(path).suffix[1:].lower(), dpi=130)


def grid_figure(title: str, job: GridJob, curve: Curve) -> Figure:
    """The values along a curve above the same along Hilbert's, each beside the curve itself."""
    rows = [curve] if curve.method == "hilbert" else [curve, job.curve("hilbert")]
    figure = _new_figure(title, 14, 3.7 * len(rows))
    cells = figure.add_gridspec(len(rows), 2, width_ratios=(2.3, 1))
    charts = _stacked_charts(figure, cells, sharey=True)
    _draw_values(charts, job.grid, rows)
    for i, row in enumerate(rows):
        space = _space(figure, cells[i, 1], row.shape)
        plot.path(job.followed, row, channel_axis=job.channel_axis, spacing=job.grid.spacing, ax=space)
    return figure


def tree_figure(title: str, job: GridJob, curve: TreeCurve) -> Figure:
    """The multiscale and the reconstructed linearization above Hilbert's, beside the curve over its tree."""
    figure = _new_figure(title, 15, 7.4)
    cells = figure.add_gridspec(3, 2, width_ratios=(1.4, 1))
    leaves, reconstructed, hilbert = _stacked_charts(figure, cells, sharey=True)
    plot.tree_linearized(curve, ax=leaves).set_title("Multiscale: one value for each leaf", loc="left")
    plot.tree_linearized(curve, reconstructed=True, ax=reconstructed)
    reconstructed.set_title(
        "Reconstructed: each leaf as long as it has cells; smoother than the data", loc="left"
    )
    _draw_values(
        [hilbert],
        replace(job.grid, data=job.followed, channel_axis=job.channel_axis, members=None),
        [job.curve("hilbert")],
    )
    plot.tree_path(curve, ax=_space(figure, cells[:, 1], curve.shape))
    return figure


def particle_figure(title: str, points: Points, curve: TreeCurve) -> Figure:
    """A chart for each of the first attributes, or for the positions if there is none, beside the curve."""
    attributes = dict(list(points.attributes.items())[:_MOST_CHARTS]) or {"position": points.positions}
    if len(attributes) < len(points.attributes):
        title += f": the first {len(attributes)} of {len(points.attributes)} attributes"
    figure = _new_figure(title, 15, max(5.5, 1.4 * len(attributes)))
    cells = figure.add_gridspec(len(attributes), 2, width_ratios=(1.6, 1))
    charts = plot.attributes(curve, attributes, ax=_stacked_charts(figure, cells, sharey=False))
    for chart in charts[:-1]:
        chart.tick_params(labelbottom=False)
    plot.tree_path(curve, ax=_space(figure, cells[:, 1], curve.shape))
    return figure


def comparison_figure(title: str, evaluations: Mapping[str, Evaluation]) -> Figure:
    figure = _new_figure(title, 11, 4.4)
    values, radii = figure.subplots(1, 2)
    plot.autocorrelations(evaluations, measure="value", ax=values).set_title("Coherence of values")
    plot.autocorrelations(evaluations, measure="radial", ax=radii).set_title("Locality")
    return figure


def _new_figure(title: str, width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(literal(title), fontweight="bold")
    return figure


def _stacked_charts(figure: Figure, cells: GridSpec, sharey: bool) -> list[Axes]:
    first = figure.add_subplot(cells[0, 0])
    shared = first if sharey else None
    return [first, *(figure.add_subplot(cells[row, 0], sharey=shared) for row in range(1, cells.nrows))]


def _space(figure: Figure, cell: SubplotSpec, shape: tuple[int, ...]) -> Axes:
    return figure.add_subplot(cell, projection="3d" if len(shape) == 3 else None)


def _draw_values(charts: Sequence[Axes], grid: Grid, curves: Sequence[Curve]) -> None:
    for ax, curve in zip(charts, curves, strict=True):
        along = f"the {_PROPER_NAMES.get(curve.method, curve.method)} curve"
        if grid.members and len(grid.members) >= MIN_MEMBERS and grid.channel_axis is None:
            plot.boxplot(grid.data, curve, names=grid.members, ax=ax)
            ax.set_title(f"Boxplot of {len(grid.members)} members along {along}", loc="left", pad=26)
        else:
            plot.linearized(grid.data, curve, channel_axis=grid.channel_axis, ax=ax)
            ax.set_title(f"Along {along}", loc="left")
            if 1 < len(ax.lines) <= len(PALETTE):
                names = map(literal, layer_names(grid, len(ax.lines)))
                ax.legend(
                    list(ax.lines),
                    names,
                    loc="lower right",
                    bbox_to_anchor=(1, 1),
                    ncols=4,
                    frameon=False,
                    borderpad=0,
                )
        ax.set_ylabel(literal(grid.name or "value"))
