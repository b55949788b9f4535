"""The pictures that commands write. They bypass pyplot, and so need no screen."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from .. import plot
from .._atomic import StrPath, atomic_path
from .._curve import Curve
from .._evaluate import Evaluation
from ..plot._style import literal
from ._job import GridJob

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def save_figure(figure: Figure, path: StrPath) -> None:
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=Path(path).suffix[1:].lower(), dpi=130)


def grid_figure(title: str, job: GridJob, curve: Curve) -> Figure:
    """The values along a curve above the same along Hilbert's, each beside the curve itself."""
    rows = [curve] if curve.method == "hilbert" else [curve, job.curve("hilbert")]
    figure = _new_figure(title, 14, 3.7 * len(rows))
    cells = figure.add_gridspec(len(rows), 2, width_ratios=(2.3, 1))
    first = None
    for i, row in enumerate(rows):
        chart = figure.add_subplot(cells[i, 0], sharey=first)
        first = first or chart
        _draw_values(chart, job, row)
        space = figure.add_subplot(cells[i, 1], projection="3d" if len(row.shape) == 3 else None)
        plot.path(job.followed, row, channel_axis=job.channel_axis, spacing=job.grid.spacing, ax=space)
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


def _draw_values(ax: Axes, job: GridJob, curve: Curve) -> None:
    grid = job.grid
    plot.linearized(grid.data, curve, channel_axis=grid.channel_axis, ax=ax)
    ax.set_title(f"Along the {curve.method} curve", loc="left")
    ax.set_ylabel(literal(grid.name or "value"))
