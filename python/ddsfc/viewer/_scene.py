"""What a view shows: layers of values, two curves through their cells, and where the cells are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base.boxes import BoxView
from .._base.methods import METHODS
from .._ensemble.boxplot import Ranking
from .._model.curve import Curve, Indices
from ._full.curve import FullCurve

Role = Literal["members", "steps", "attributes", "channels", "colors"]

ENSEMBLES = ("members", "steps")
VALUES_A_CELL = 4  # A page holds at most this many values for each cell that `max_cells` allows.


@dataclass(frozen=True)
class Scene:
    """What a page shows, before it is encoded."""

    summary: str
    """The line beside the title."""
    notes: list[str]
    """The banners below the title."""
    value_name: str
    role: Role
    names: list[str]
    layers: list[NDArray[Any]]
    """The values of the cells shown. Each array has the shape of `curve`."""
    first_layer: int
    curve_name: str
    curve: Curve
    """The cells shown, in the order in which the curve through all cells visits them."""
    hilbert_order: Indices
    full: FullCurve
    """The input along the curve through all cells, and where those cells lie."""
    unit: str = ""
    ranking: Ranking | None = None
    """The members' depths and outliers, if there is a boxplot."""
    times: tuple[str, ...] = ()
    """Short labels of time steps."""
    correlates: bool = False
    """Whether a click in a member selects the cells that correlate with the clicked one."""
    edges: NDArray[Any] | None = None
    """The pairs of a mesh's rows that touch."""
    minor_layers: tuple[int, ...] = ()
    """The layers that the charts leave out at first."""
    moments: tuple[float, ...] = ()
    """The rising times of the steps as numbers, where they are known."""
    whole_layers: Sequence[BoxView] = ()
    """In a reduced grid, the layers with all their cells, unless those hold vectors."""


def moments_of(times: Any) -> tuple[float, ...]:
    """Times as numbers, with dates in seconds. The result is empty unless they are finite and rise."""
    values = np.asarray(times)
    if values.ndim != 1 or values.dtype.kind not in "iufMm":
        return ()
    if values.dtype.kind in "Mm":
        values = (values - values[:1]) / np.timedelta64(1, "s")
    numbers = values.astype(float)
    return tuple(numbers.tolist()) if np.isfinite(numbers).all() and (np.diff(numbers) > 0).all() else ()


def time_labels(times: Any, unit: str | None) -> tuple[str, ...]:
    """A short label for each time. Of a unit such as "hours since 1900-01-01", it keeps the first word."""
    values = np.asarray(times)
    if values.dtype.kind == "M":
        return tuple(np.datetime_as_string(values, "auto").tolist())
    if values.dtype.kind not in "iuf":
        return tuple(map(str, values))
    word = (unit or "").strip().partition(" ")[0]
    word = "s" if word == "seconds" else word  # An axis has little room.
    return tuple(f"{time:.8g} {word}".rstrip() for time in values)


def curve_name(method: str, following: str) -> str:
    """The chart's caption: what kind of curve it shows, and what that follows, if it is known."""
    if method == "given":
        return "Your own order"
    if method in METHODS and not METHODS[method].is_data_driven:
        return f"Fixed curve ({method})"
    name = "One hump for each feature (terraces)" if method == "terraces" else f"Data-driven curve ({method})"
    return f"{name}, following {following}" if following else name


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 member" or "1,200 members"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
