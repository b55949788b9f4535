"""Draw cycle.png, the figure of docs/architecture.md, from the curve of a small image.

Run `python docs/images/make_cycle.py`. The links are read off the curve: they are where it changes block.
"""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

import ddsfc

Array = NDArray[Any]

SIDE = 12
BLUE, ORANGE = "#0072B2", "#D55E00"


def two_spots() -> Array:
    y, x = np.indices((SIDE, SIDE))
    return np.asarray(1.0 * (np.hypot(y - 4.5, x - 4.5) < 3.2) + 0.5 * (np.hypot(y - 9.5, x - 9.5) < 2.2))


def cycle_steps(curve: ddsfc.Curve) -> Array:
    """(step, end, x or y), with the step that would close the cycle last."""
    cells = curve.coords()[:, ::-1]
    return np.stack([cells, np.roll(cells, -1, axis=0)], axis=1)


def leaves_block(steps: Array) -> Array:
    return np.asarray((steps[:, 0] // 2 != steps[:, 1] // 2).any(axis=1))


def links(steps: Array) -> Array:
    """(link, end, x or y) in blocks. The cycle crosses each link once in either direction."""
    return np.unique(np.sort(steps[leaves_block(steps)] // 2, axis=1), axis=0)


def draw(image: Array, steps: Array) -> Figure:
    figure = Figure(figsize=(10.5, 3.8), layout="constrained")
    panels = blocks, tree, cycle = figure.subplots(1, 3)
    titles = "1. Each block is a small cycle", "2. Links span the blocks", "3. The cycles merge at the links"
    for ax, title in zip(panels, titles, strict=True):
        ax.imshow(image, cmap="Greys", vmax=3.2)
        ax.set(title=title, xticks=[], yticks=[])

    corners = 2 * np.array(list(np.ndindex(SIDE // 2, SIDE // 2)))
    squares = list(corners[:, None] + [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    blocks.add_collection(LineCollection(squares, colors=BLUE, linewidths=2))
    blocks.scatter(*steps[:, 0].T, s=14, color=BLUE)

    tree.add_collection(LineCollection(squares, colors=BLUE, linewidths=1, alpha=0.4))
    tree.add_collection(LineCollection(list(2 * links(steps) + 0.5), colors=ORANGE, linewidths=3))
    tree.scatter(*(corners + 0.5).T, s=30, color=ORANGE)

    colours = np.where(leaves_block(steps), ORANGE, BLUE)[:-1].tolist()
    cycle.add_collection(LineCollection(list(steps[:-1]), colors=colours, linewidths=2, capstyle="round"))
    cycle.plot(*steps[-1].T, ":", color="black", linewidth=1.2)
    cycle.scatter(*steps[0, 0], s=45, color="black", zorder=3)
    return figure


if __name__ == "__main__":
    image = two_spots()
    draw(image, cycle_steps(ddsfc.curve(image))).savefig(Path(__file__).with_name("cycle.png"), dpi=100)
