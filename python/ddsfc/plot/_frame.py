"""How space lies on the page: which way is up, and the world's coordinates along the axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.data import Grid, geometry_of, spatial_shape
from .._model.geometry import Geometry
from .._model.units import compass
from .._model.world import (
    OPPOSITE,
    cell_sizes,
    display,
    is_placed,
    nearest_axes,
    sides,
    world_axes,
    world_positions,
)
from ._style import labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ASPECT = 6  # A flatter box, such as a layer of air, would be a line.


def plane(along: str, ndim: int) -> tuple[int, int]:
    """Which of x, y and z run to the right and upward, for a view along the third."""
    if along not in ("x", "y", "z") or (ndim == 2 and along != "z"):
        choices = '"z" in 2D' if ndim == 2 else '"x", "y" or "z"'
        raise ValueError(f"along must be {choices}, got {along!r}")
    across, up = (place for place, letter in enumerate("xyz") if letter != along)
    return across, up


class GridFrame:
    """A grid's axes as the viewer shows them. Pictures are drawn in cells, and only labelled in the world."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self.shape = grid, spatial_shape(grid)
        axes, self._flipped = display(grid)
        self.axes = axes[::-1]
        """The array axis that serves as the picture's x, y and z."""

    @classmethod
    def of(cls, shape: tuple[int, ...], like: Grid | Geometry | None) -> GridFrame:
        if isinstance(like, Grid):
            if spatial_shape(like) != shape:
                raise ValueError(f"the cells have shape {shape}, and the grid has {spatial_shape(like)}")
            return cls(like)
        return cls(Grid(np.broadcast_to(0, shape), like.spacing if like else (), geometry=like))

    @property
    def cell(self) -> Floats:
        """The cells' sides in array order; 1 where their units cannot be compared."""
        return np.abs(np.asarray(cell_sizes(self._grid) or np.ones(len(self.shape)), float))

    def show(self, ax: Axes, picture: NDArray[Any], axes: tuple[int, ...], **style: Any) -> Any:
        """Draw a picture with these array axes across and up. It is in array order, and may be thinned."""
        width, height = (self.shape[axis] for axis in axes)
        rows = picture if axes[0] > axes[1] else picture.swapaxes(0, 1)
        return ax.imshow(rows, extent=(-0.5, width - 0.5, height - 0.5, -0.5), origin="upper", **style)

    def dress(self, ax: Any, axes: tuple[int, ...], cell: Floats | None = None) -> None:
        """Set the limits, labels and aspect of Axes whose x, y and perhaps z are these array axes."""
        for letter, axis in zip("xyz", axes, strict=False):
            ends = (-0.5, self.shape[axis] - 0.5)
            ax.set(**{f"{letter}lim": ends[::-1] if axis in self._flipped else ends})
            self._rule(getattr(ax, f"{letter}axis"), axis)
        box = ((self.cell if cell is None else cell) * self.shape)[list(axes)]
        box = np.maximum(box, box.max() / _MOST_ASPECT) if len(self.shape) == 3 else box
        if len(axes) == 3:
            ax.set_box_aspect(box)
        else:
            ax.set_aspect(box[1] / self.shape[axes[1]] / (box[0] / self.shape[axes[0]]))

    def _rule(self, ruler: Any, axis: int) -> None:
        from ._ticks import WorldLabels, WorldTicks

        grid, side = self._grid, self.shape[axis]
        label = "zyx"[axis - len(self.shape)]
        if is_placed(grid) and side > 1:
            named = world_axes(grid)
            geometry = geometry_of(grid)
            world_axis = nearest_axes(geometry.array_steps, np.eye(3))[axis]
            cells = np.tile((np.array(self.shape) - 1) / 2, (side, 1))  # An oblique axis is read mid-grid.
            cells[:, axis] = np.arange(side)
            (name, unit), world = named[world_axis], world_positions(grid, cells)[:, world_axis]
            signs = compass(unit)
            world = np.unwrap(world, period=360) if signs == "WE" else world
            if abs(np.sign(np.diff(world)).sum()) == side - 1:
                ruler.set_major_locator(ticks := WorldTicks(world))
                ruler.set_major_formatter(WorldLabels(ticks, signs))
                label = labelled(name, None if signs else unit)
        if (letters := sides(grid)) is not None:
            last = OPPOSITE[letters[axis]] if axis in self._flipped else letters[axis]
            label = f"{OPPOSITE[last]} ←  {label}  → {last}"
        ruler.set_label_text(label)
