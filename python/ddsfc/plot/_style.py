"""The colours and axes that all plots share."""

from __future__ import annotations

import re
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.methods import METHODS
from .._model.data import Grid
from .._model.layers import Layer
from ._limits import limits_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#808080"
PALETTE = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, BLACK, GREY)
PURPLE = "#5B2A86"

# A new method takes a spare colour, so that the others keep theirs.
METHOD_COLOURS = {
    "regions": BLUE, "mst": GREEN, "context": PINK, "hilbert": VERMILION, "morton": ORANGE,
    "scanline": GREY, "tree": BLACK, "terraces": "#8C510A",
}  # fmt: skip
METHOD_COLOURS |= zip([name for name in METHODS if name not in METHOD_COLOURS], cycle((PURPLE, SKY)))

POSITION_LABEL = "position along the curve"
LEAF_LABEL = "leaf along the curve"

# XML cannot hold these characters, and no font has them.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def literal(text: object) -> str:
    """`text` as matplotlib must get it to show it as it is: names from files are never formulas."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text)).replace("$", r"\$")


def labelled(name: str, unit: str | None) -> str:
    return literal(f"{name} ({unit})" if unit and unit != "1" else name)


def value_label(grid: Grid | None) -> str:
    return "value" if grid is None else labelled(grid.name or "value", grid.unit)


def axes_or_new(ax: Axes | None, *, size: tuple[float, float] = (9, 3), ndim: int = 2) -> Axes:
    """`ax`, or the Axes of a new pyplot figure, with `ndim` dimensions."""
    if ax is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=size, layout="constrained")
        return figure.add_subplot(projection="3d" if ndim == 3 else None)
    if (ax.name == "3d") != (ndim == 3):
        wanted = 'made with projection="3d"' if ndim == 3 else "two-dimensional"
        raise ValueError(f"ax must be {wanted} for this plot, got a {ax.name!r} Axes")
    return ax


def order_colours(ax: Axes, length: int, label: str | None) -> ScalarMappable:
    """Colours from blue at the curve's start to yellow at its end. With a `label`, their bar is drawn."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    colours = ScalarMappable(Normalize(0, max(length - 1, 1)), "viridis")
    if label is not None:
        ax.figure.colorbar(colours, ax=ax, shrink=0.7, pad=0.1 if ax.name == "3d" else 0.04, label=label)
    return colours


def brightness(layers: Floats) -> Floats:
    """The mean over the first axis, scaled to [0, 1], with NaN where a value is missing."""
    values = (layers / (2 * len(layers))).sum(axis=0)  # Halving keeps their range from overflowing.
    _, low, high, _ = limits_of([Layer.of(values.ravel())]) or (0, 0, 0, 0)
    scaled: Floats = (values.clip(low, high) - low) / (high - low) if high > low else values * 0 + 1
    return scaled


def draw_in_3d(ax: Any, points: Floats, colours: Floats) -> None:
    """A line through (x, y, z) points."""
    from mpl_toolkits.mplot3d.art3d import Line3DCollection

    if len(points) > 1:
        steps, width = np.stack([points[:-1], points[1:]], axis=1), 1.8 if len(points) <= 512 else 0.9
        ax.add_collection3d(Line3DCollection(steps, colors=colours[: len(steps)], linewidths=width))
    ax.locator_params(nbins=4)
    ax.grid(False)


def box_in_3d(ax: Any, low: Floats, high: Floats) -> None:
    """Show this box of the world undistorted, but no flatter than a tenth."""
    margin = np.maximum(((high - low).max() or 1) / 10 - (high - low), 0) / 2
    for name, limits in zip("xyz", zip(low - margin, high + margin, strict=True), strict=True):
        ax.set(**{f"{name}lim": limits, f"{name}label": name})
    ax.set_box_aspect(high - low + 2 * margin)


def draw_edged(ax: Axes, lines: list[Any], colours: NDArray[Any], widths: Any, capstyle: str) -> None:
    """Lines with a darker edge. Any grey is as light as some colour of the map, and would swallow it."""
    from matplotlib.collections import LineCollection

    for shade, share in ((0.45, 1.5), (1, 0.9)):
        style: dict[str, Any] = {"linewidths": share * np.asarray(widths), "capstyle": capstyle}
        ax.add_collection(LineCollection(lines, colors=colours * [shade, shade, shade, 1], **style))


def style_chart(ax: Axes, xlabel: str | None = POSITION_LABEL, ylabel: str | None = None) -> None:
    """The look of a line chart: labels, an open frame and a light grid."""
    if xlabel is not None:
        ax.set_xlabel(xlabel)
    if ylabel is not None:
        ax.set_ylabel(ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.margins(x=0)
