"""The colours and axes that all plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#808080"
PALETTE = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, BLACK, GREY)

METHOD_COLOURS = {
    "regions": BLUE, "mst": GREEN, "context": PINK, "hilbert": VERMILION, "morton": ORANGE,
    "scanline": GREY, "tree": BLACK,
}  # fmt: skip

ORDER_COLOUR_MAP = "viridis"  # From blue at the curve's start to yellow at its end, as in the paper.
POSITION_LABEL = "position along the curve"


def literal(text: object) -> str:
    """`text` as matplotlib must get it to show it as it is: names from files are never formulas."""
    return str(text).replace("$", r"\$")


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


def draw_edged(ax: Axes, lines: list[Any], colours: NDArray[Any], widths: Any, capstyle: str) -> None:
    """Lines with a darker edge. Any grey is as light as some colour of the map, and would swallow it."""
    from matplotlib.collections import LineCollection

    for shade, share in ((0.45, 1.5), (1, 0.9)):
        style: dict[str, Any] = {"linewidths": share * np.asarray(widths), "capstyle": capstyle}
        ax.add_collection(LineCollection(lines, colors=colours * [shade, shade, shade, 1], **style))


def style_chart(ax: Axes, xlabel: str | None = POSITION_LABEL, ylabel: str | None = None) -> None:
    """The look of a line chart: labels, an open frame and a light grid."""
    if xlabel is not None:
        ax.set_xlabel(literal(xlabel))
    if ylabel is not None:
        ax.set_ylabel(literal(ylabel))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.margins(x=0)
