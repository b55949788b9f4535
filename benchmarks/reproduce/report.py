"""Where results go: figures to a folder, and tables to stdout as Markdown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ddsfc
import harness
from real_data import Array

FORMS = {
    "standard": "standard form: mean removed",
    "paper": "paper's form: mean left in, averaged over the lags up to each lag",
}


@dataclass(frozen=True)
class Report:
    folder: Path
    dpi: int

    def save(self, figure: Figure, name: str) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=self.dpi)

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print a table, unless it has no rows. Floats get three decimals."""
        if rows := list(rows):
            harness.table(title, *header)
            for cells in rows:
                harness.row(*cells)


def new_figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    return figure


def show_data(ax: Axes, data: Array, title: str) -> None:
    """An image, or a volume's greatest values along z."""
    ax.imshow(data if data.ndim == 2 else np.max(data, axis=0), cmap="gray", interpolation="nearest")
    ax.set_title(title if data.ndim == 2 else f"{title}, maximum along z")
    ax.set_axis_off()


def show_order(ax: Axes, image: Array, curve: ddsfc.Curve) -> None:
    """The curve in bold, so that its colours can be compared, under two contours of the image."""
    ddsfc.plot.path(None, curve, colorbar=False, ax=ax).collections[0].set_linewidth(128 / max(image.shape))
    ax.contour(image, image.min() + np.ptp(image) * np.array([0.1, 0.6]), colors="#D92B12", linewidths=0.9)
    drop_ticks(ax)


def drop_ticks(ax: Any) -> None:
    """Leave only the frame of a picture of space."""
    for axis in "xyz" if ax.name == "3d" else "xy":
        ax.set(**{f"{axis}ticks": [], f"{axis}label": ""})
