"""The result of `ddsfc.view`."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import integer
from .._base.atomic import StrPath, atomic_path
from .._model.course import AnyCurve
from ..io import check_grid_path, refuse_overwriting, write_grid, write_table
from ._brushes import Brush, table_of, with_bounds, with_stretches
from ._encode import Payload
from ._features import Stretch, feature_at
from ._full.answers import Answers
from ._full.grid import FullGrid
from ._pack import Json
from ._spaces import GridSpace

if TYPE_CHECKING:
    from ._widget import ViewWidget

_NEEDS_EXTRA = 'needs anywidget: run `pip install ".[jupyter]"` in a clone of ddsfc'


class View:
    """Linked views of data along a curve. Get one from `ddsfc.view`. A notebook shows it as it is."""

    __module__ = "ddsfc"

    def __init__(self, payload: Payload, full: FullGrid | None, curve: AnyCurve) -> None:
        self._payload, self._space, self._full, self._curve = payload, payload.space, full, curve
        self._state: Json = {"brushes": []}  # The lasting part of js/core/state.js, as far as it is known.

    def __repr__(self) -> str:
        return f"<ddsfc.View of {self._payload.header['summary']}>"

    @property
    def curve(self) -> Any:
        """The curve in the upper chart: a `Curve` or a `TiledCurve`, or the particles' `TreeCurve`."""
        return self._curve

    @property
    def brushes(self) -> list[Stretch]:
        """Each brush as (start, stop) along the curve, without `stop`.

        They follow the notebook widget. Setting them changes the widget, and any page saved or served later.
        """
        return [(brush.start, brush.stop) for brush in self._brushes]

    @brushes.setter
    def brushes(self, ranges: Iterable[Sequence[int]]) -> None:
        self._put(
            with_stretches(
                self._brushes, ranges, len(self._full.curve if self._full else self._payload.order)
            )
        )

    @property
    def bounds(self) -> list[tuple[float | None, float | None, str] | None]:
        """For each brush, None or (low, high, layer): it holds only the cells with low <= value <= high.

        An end that is None is open. When they are set, the layer is a name or an index, or can be left out
        for the one shown first. An ensemble also has the layer "spread".
        """
        names = self._payload.names
        return [(*b.bounds[:2], names[b.bounds.layer]) if b.bounds else None for b in self._brushes]

    @bounds.setter
    def bounds(self, bounds: Iterable[Sequence[Any] | None]) -> None:
        self._put(with_bounds(self._brushes, bounds, self._payload.names, self._payload.header["firstLayer"]))

    @property
    def labels(self) -> NDArray[np.uint8]:
        """For each cell or particle of the input, the number of the first brush that holds it, or 0."""
        return (self._full or self._payload).labels(self._brushes)

    @property
    def selection(self) -> NDArray[Any]:
        """What the brushes hold: a boolean mask shaped like the grid, or the particles' sorted indices."""
        return self.labels > 0 if isinstance(self._space, GridSpace) else np.flatnonzero(self.labels)

    def table(self) -> dict[str, NDArray[Any]]:
        """Columns with a row for each brush: its stretch, bounds, cells and volume, and each layer's mean."""
        return self._table(self._brushes)

    def feature_at(self, cell: int | Sequence[int], grow: int = 0) -> Stretch:
        """The (start, stop) that a click on a cell selects, grown `grow` times, or shrunk if that is below 0.

        `cell` is an index into the grid, in array order, or a particle's row.
        """
        if self._full:
            position = self._full.curve.position_of(cell)
        else:
            found = self._payload.order == self._space.page_cell(cell)
            position = int(found.argmax()) if found.any() else -1
        if position < 0:
            raise ValueError(f"the cell {cell} is not on the curve")
        return feature_at(self._payload.header["features"], position, integer(grow, "grow"))

    def save_selection(self, path: StrPath) -> None:
        """Write what the page's "Save selection" does.

        The ending chooses: .csv for `table()`, .npy for `selection`, and .nrrd, .nii, .nii.gz or .vti for a
        grid's `labels`, lying on their source.
        """
        self._save(self._brushes, path)

    @cached_property
    def widget(self) -> ViewWidget:
        """The anywidget, to place in a layout or to `observe(handler, "brushes")`."""
        if find_spec("anywidget") is None:
            raise ImportError(f"the notebook widget {_NEEDS_EXTRA}")
        from ._page import page_parts
        from ._widget import ViewWidget

        def follow(change: Any) -> None:
            if change.name == "_state":
                self._show(change.new)
            elif change.new != self._traits()[change.name]:
                setattr(self, change.name, change.new)

        header = self._payload.header
        empty_page = b"".join(page_parts({"title": header["title"]}, [], {})).decode()
        widget = ViewWidget(
            _scene={"header": header, "blobs": self._payload.blobs, "page": empty_page}, **self._traits()
        )
        widget.observe(follow, list(self._traits()))
        if answers := self._answers:
            widget.answer_with(answers)
        return widget

    def save(self, path: StrPath) -> None:
        """Write one HTML file that holds the code, the data and the widget's state, and works offline."""
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            file.writelines(self._page())

    def serve(self, port: int = 0, *, open_browser: bool = True) -> None:
        """Serve the page to this machine alone until Ctrl-C, and print its address. Port 0: any free one."""
        from ._server import serve

        serve(b"".join(self._page(asks=self._full is not None)), self._answers, port, open_browser)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if find_spec("anywidget") is not None:
            data, metadata = self.widget._repr_mimebundle_(**options) or ({}, {})
            return {**data, "text/plain": repr(self)}, metadata
        page = html.escape(b"".join(self._page()).decode())
        frame = f'<iframe srcdoc="{page}" style="width: 100%; height: 720px; border: 0"></iframe>'
        advice = html.escape(f"Reading the selection from Python {_NEEDS_EXTRA}.")
        return {"text/html": f"{frame}<p>{advice}</p>", "text/plain": repr(self)}

    def _table(self, brushes: list[Brush]) -> dict[str, NDArray[Any]]:
        return table_of(brushes, self._payload.header, (self._full or self._payload).measure)

    def _save(self, brushes: list[Brush], path: StrPath) -> None:
        ending = Path(path).suffix.lower()
        if ending == ".csv":
            write_table(path, self._table(brushes))
        elif self._full:
            grid = self._full.curve.space.grid
            check_grid_path(path)
            refuse_overwriting([path], grid.sources)
            with self._full.to_write(brushes, numbered=ending != ".npy") as cells:
                write_grid(path, cells, grid, name="labels")
        elif isinstance(self._space, GridSpace):
            labels = self._payload.labels(brushes)
            write_grid(path, labels > 0 if ending == ".npy" else labels, self._space.grid, name="labels")
        elif ending == ".npy":
            with atomic_path(path) as temporary, temporary.open("wb") as file:
                np.save(file, np.flatnonzero(self._payload.labels(brushes)))
        else:
            raise ValueError(f"cannot write {path}: for {self._space.noun}s the ending must be .csv or .npy")

    @property
    def _answers(self) -> Answers | None:
        means = len(self._payload.header["meanNames"])
        return Answers(self._full, means, self._save) if self._full else None

    def _page(self, asks: bool = False) -> Iterable[bytes]:
        from ._page import page_parts

        return page_parts(self._payload.header, self._payload.blobs, self._state, asks)

    @property
    def _brushes(self) -> list[Brush]:
        return [Brush.from_json(brush) for brush in self._state["brushes"]]

    def _put(self, brushes: list[Brush]) -> None:
        self._show(
            self._state
            | {"brushes": [brush.to_json() for brush in brushes], "active": brushes[-1].id if brushes else -1}
        )

    def _show(self, state: Json) -> None:
        self._state = state
        if "widget" in vars(self):
            with self.widget.hold_trait_notifications():
                for name, value in self._traits().items():
                    setattr(self.widget, name, value)

    def _traits(self) -> Json:
        return {
            "_state": self._state,
            "brushes": [list(ends) for ends in self.brushes],
            "bounds": self.bounds,
        }
