"""Scales and ticks for uneven axes. They subclass matplotlib's, so import this module only to draw."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import Formatter, Locator, MaxNLocator, ScalarFormatter
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._measures.background import ShrunkAxis
from .._model.layers import Layer


class Piecewise:
    """The function through the points (x, y), which goes on straight beyond both ends."""

    def __init__(self, x: NDArray[Any], y: NDArray[Any]) -> None:
        order = np.argsort(x)
        self._x, self._y = x[order], y[order]

    def __call__(self, values: Any) -> Floats:
        x, y, values = self._x, self._y, np.asarray(values, float)
        beyond = values - np.clip(values, x[0], x[-1])
        mapped: Floats = np.interp(values, x, y) + beyond * (y[-1] - y[0]) / (x[-1] - x[0])
        return mapped


def scale_functions(axis: ShrunkAxis) -> tuple[Piecewise, Piecewise]:
    """The functions from positions to the page and back.

    Cell i is drawn at i, so it begins half a cell earlier.
    """
    positions, page = axis.positions - 0.5, axis.shares * axis.positions[-1] - 0.5
    return Piecewise(positions, page), Piecewise(page, positions)


class PositionTicks(MaxNLocator):
    """Round positions along the curve that lie about evenly on the page.

    Charts that share an axis share its locator, so it is also where they keep the signals that they show.
    """

    def __init__(self, signals: list[Layer], shrink: bool) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10], integer=True)
        self.signals, self.shrink = signals, shrink

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        limits = np.sort(axis.get_view_interval())
        if axis.get_scale() == "linear":
            return list(super().__call__())
        count = int(np.clip(axis.get_tick_space() * 0.6, 2, 7))
        scale = axis.get_transform()
        (left, right), back = scale.transform(limits), scale.inverted().transform
        page, slack = np.linspace(left, right, count), 0.2 * (right - left) / count
        lows, highs = (np.clip(back(page + shift), *limits) for shift in (-slack, slack))
        return sorted({_roundest(low, high) for low, high in zip(lows, highs, strict=True)})


class PositionLabels(ScalarFormatter):
    """Whole positions with commas. As a ScalarFormatter, it still obeys `Axes.ticklabel_format`."""

    def __init__(self) -> None:
        super().__init__(useOffset=False)
        self.set_scientific(False)

    def __call__(self, x: float, pos: int | None = None) -> str:
        label = super().__call__(x, pos)
        return f"{int(label):,}" if label.isdigit() else label


def _roundest(low: float, high: float) -> float:
    steps = (factor * 10**power for power in range(18, -1, -1) for factor in (5, 1))
    return float(next((high // step * step for step in steps if high // step * step >= low), round(low)))


class WorldTicks(Locator):
    """Round world coordinates, on an axis that counts cells."""

    def __init__(self, world: Floats) -> None:
        cells = np.arange(len(world))
        self.to_world, self._to_cells = Piecewise(cells, world), Piecewise(world, cells)

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = np.sort(self.to_world(axis.get_view_interval()))
        ticks = np.array(MaxNLocator(int(np.clip(axis.get_tick_space(), 3, 6))).tick_values(low, high))
        return list(self._to_cells(ticks[(ticks >= low) & (ticks <= high)]))


class WorldLabels(Formatter):
    """The labels of `WorldTicks`.

    `compass` has the letters for negative and positive degrees, or is empty.
    """

    def __init__(self, ticks: WorldTicks, compass: str = "") -> None:
        self._to_world, self._compass = ticks.to_world, compass

    def __call__(self, x: float, _pos: int | None = None) -> str:
        value, beside = self._to_world([x, x + 1])
        value = round(value, 6 - int(np.log10(abs(beside - value)))) + 0.0
        if self._compass == "WE":
            value = 180 - (180 - value) % 360
        if self._compass:
            return f"{abs(value):.10g}°{self._compass[int(value > 0)] if value % 180 else ''}"
        return str(self.fix_minus(f"{value:.10g}"))
