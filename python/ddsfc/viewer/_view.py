"""`ddsfc.view` and its result."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike, NDArray

from .._base.arguments import integer, integers
from .._base.atomic import StrPath, atomic_path
from .._model.course import AnyCurve, course_of
from .._model.curve import Curve
from .._model.data import Grid, Points
from .._model.tree_curve import TreeCurve
from ._fields import grid_fields
from ._grids import grid_scene
from ._particles import particle_scene
from ._scene import Scene, Stretch

if TYPE_CHECKING:
    from ._widget import ViewWidget

MAX_CELLS = 1 << 24
_MOST_CELLS = 1 << 27  # Beyond it a browser's arrays and strings give out.
_MOST_BRUSHES = 7  # One for each colour in js/core/colors.js.
_NEEDS_EXTRA = 'needs anywidget: run `pip install ".[jupyter]"` in a clone of ddsfc'


class View:
    """Linked views of data along a curve. Get one from `ddsfc.view`. A notebook shows it as it is."""

    __module__ = "ddsfc"

    def __init__(self, scene: Scene, curve: AnyCurve, title: str, y_up: bool) -> None:
        from ._encode import encode

        self._payload = encode(scene, title, y_up)
        self._space, self._order, self._curve = scene.space, scene.order, curve
        self._brushes: list[Stretch] = []

    def __repr__(self) -> str:
        return f"<ddsfc.View of {self._payload.header['summary']}>"

    @property
    def curve(self) -> Any:
        """The curve in the upper chart: a `Curve` through the cells shown, or the particles' `TreeCurve`."""
        return self._curve

    @property
    def brushes(self) -> list[Stretch]:
        """Each brush as (start, stop) along the curve, without `stop`.

        They follow the notebook widget. Setting them changes the widget, and any page saved or served later.
        """
        return list(self._brushes)

    @brushes.setter
    def brushes(self, ranges: Iterable[Sequence[int]]) -> None:
        self._brushes = self._checked_brushes(ranges)
        if "widget" in vars(self):
            self.widget.brushes = [list(ends) for ends in self._brushes]

    @property
    def selection(self) -> NDArray[Any]:
        """What the brushes hold: a boolean mask shaped like the grid, or the particles' sorted indices."""
        return self._space.select(self._order, self._brushes)

    @cached_property
    def widget(self) -> ViewWidget:
        """The anywidget, to place in a layout or to `observe(handler, "brushes")`."""
        if find_spec("anywidget") is None:
            raise ImportError(f"the notebook widget {_NEEDS_EXTRA}")
        from ._widget import ViewWidget

        def follow(change: Any) -> None:
            self._brushes = self._checked_brushes(change.new)

        scene = {"header": self._payload.header, "blobs": self._payload.blobs}
        widget = ViewWidget(_scene=scene, brushes=[list(ends) for ends in self._brushes])
        widget.observe(follow, "brushes")
        return widget

    def save(self, path: StrPath) -> None:
        """Write one HTML file that holds the code and the data, and works offline."""
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            file.writelines(self._page())

    def serve(self, port: int = 0, *, open_browser: bool = True) -> None:
        """Serve the page to this machine alone until Ctrl-C, and print its address. Port 0: any free one."""
        from ._server import serve

        serve(b"".join(self._page()), port, open_browser)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if find_spec("anywidget") is not None:
            data, metadata = self.widget._repr_mimebundle_(**options) or ({}, {})
            return {**data, "text/plain": repr(self)}, metadata
        page = html.escape(b"".join(self._page()).decode())
        frame = f'<iframe srcdoc="{page}" style="width: 100%; height: 720px; border: 0"></iframe>'
        advice = html.escape(f"Reading the selection from Python {_NEEDS_EXTRA}.")
        return {"text/html": f"{frame}<p>{advice}</p>", "text/plain": repr(self)}

    def _page(self) -> Iterable[bytes]:
        from ._page import page_parts

        return page_parts(self._payload, self._brushes)

    def _checked_brushes(self, ranges: Iterable[Sequence[int]]) -> list[Stretch]:
        pairs, length = [integers(ends, "a brush") for ends in ranges], len(self._order)
        if len(pairs) > _MOST_BRUSHES:
            raise ValueError(f"there can be at most {_MOST_BRUSHES} brushes, got {len(pairs)}")
        for ends in pairs:
            if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= length:
                raise ValueError(
                    f"a brush must be (start, stop) with 0 <= start < stop <= {length}, got {ends}"
                )
        return [(start, stop) for start, stop in pairs]


def view(
    data: ArrayLike | Sequence[ArrayLike] | Mapping[str, ArrayLike] | Grid | Points | TreeCurve,
    curve: AnyCurve | None = None,
    *,
    members: bool | Sequence[str] | None = None,
    channel_axis: int | None = None,
    follow: str | int | None = None,
    factor: float = 1.5,
    outlier_share: float = 0.0,
    spacing: Sequence[float] | None = None,
    origin: Literal["upper", "lower"] | None = None,
    title: str = "ddsfc",
    max_cells: int = MAX_CELLS,
    **curve_options: Any,
) -> View:
    """Linked views of an image, a volume, an ensemble or particles along a curve.

    Args:
        data: An array; a list of arrays (an ensemble); a mapping from names to arrays (attributes); a `Grid`
            or `Points` from `ddsfc.read`; or the `TreeCurve` of a grid or a mesh, to show its leaves' values.
        curve: A grid curve or a tree curve of this data. By default one is computed.
        members: True, or their names, if axis 0 holds the members of an ensemble. By default it does in a
            list, and in an array with more axes than `curve` has, or than three.
        channel_axis: The axis of `data` that holds channels. An ensemble shows their magnitude.
        follow: What a computed curve follows, and what is shown first: the name or index of a member or
            an attribute, or "all". By default the median member, all channels, or the particles' first
            attribute that varies and is no identifier.
        factor, outlier_share: The boxplot's outlier rule, as in `ddsfc.boxplot`.
        spacing: The cell size along each axis, in array order.
        origin: Where row 0 is in the 2D view. By default "upper" for pictures, and "lower" otherwise.
        title: The page's heading.
        max_cells: The resolution is reduced, and the page says so, past this many cells, four times as
            many values in all, or a sixteenth as many particles.
        **curve_options: Passed to `ddsfc.curve`, or for particles to `ddsfc.tree_curve`.
    """
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"data must be values, not the path {str(data)!r}; open it with ddsfc.read")
    if isinstance(data, TreeCurve):
        curve = data if curve is None else curve
        data = _leaf_values(data)
    _check_arguments(curve, origin, max_cells, curve_options)

    shown: AnyCurve
    if isinstance(data, Points):
        for name, value in (("members", members), ("channel_axis", channel_axis), ("spacing", spacing)):
            if value is not None:
                raise ValueError(f"{name}={value!r} does not apply to particles")
        scene, shown = particle_scene(data, curve, follow, max_cells, curve_options)
    else:
        cells = None if curve is None else _grid_curve(curve)
        fields = grid_fields(data, members, channel_axis, spacing, None if cells is None else cells.shape)
        rule = {"factor": factor, "outlier_share": outlier_share}
        scene, shown = grid_scene(fields, cells, follow, max_cells, rule, curve_options)
    if scene.boxplot is None and (factor, outlier_share) != (1.5, 0):
        raise ValueError(f"there is no boxplot for the outlier rule: {scene.summary}, not 3 or more members")
    y_up = scene.space.ndim == 3 or isinstance(data, Points)
    y_up |= isinstance(data, Grid) and data.geometry is not None and data.geometry.y_up
    return View(scene, shown, str(title), y_up if origin is None else origin == "lower")


def _grid_curve(curve: AnyCurve) -> Curve:
    course = course_of(curve)
    if not course.on_grid:
        raise TypeError(f"{curve!r} orders {course.item}s: pass their Points as data, and it as curve")
    return course.items


def _leaf_values(curve: TreeCurve) -> Grid:
    values = _grid_curve(curve).restore(curve.reconstruct().T)
    channel_axis = 0 if curve.values.ndim == 2 else None
    return Grid(values, (1.0,) * len(curve.shape), channel_axis, "leaf mean (reconstructed)")


def _check_arguments(curve: object, origin: object, max_cells: int, curve_options: dict[str, Any]) -> None:
    if curve is not None and curve_options:
        raise TypeError(f"a curve was given, so there is no use for {', '.join(curve_options)}")
    if origin not in (None, "upper", "lower"):
        raise ValueError(f'origin must be "upper" or "lower", got {origin!r}')
    if not 64 <= integer(max_cells, "max_cells") <= _MOST_CELLS:
        raise ValueError(f"max_cells must be from 64 to {_MOST_CELLS}, got {max_cells}")
