"""`View`, the result of `ddsfc.view`."""

from __future__ import annotations

import html
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Progress, integer
from .._base.atomic import StrPath, atomic_path
from .._model.channels import layer_index
from ._brushes import Brush, with_bounds, with_stretches
from ._encode import Payload
from ._full.answers import Answers
from ._full.selection import Selection
from ._islands import Islands
from ._pack import Json
from ._page import page_parts
from ._scene import Scene

if TYPE_CHECKING:
    from ._widget import ViewWidget

_NEEDS_EXTRA = 'needs anywidget: run `pip install ".[jupyter]"` in a clone of ddsfc'


class View:
    """Linked views of data along a curve. Get one from `ddsfc.view`. A notebook shows it as it is.

    Its positions count all items of `curve`, and its answers are exact, even if its page holds fewer cells or
    rounded values. They are read from the input, which must not change while the view is in use.

    Along a moving curve, the selection is whole tracks. `select` takes the track at a cell in the step
    `layer`. `labels` has the tracks' numbers and `selection` is a mask, both of shape (steps, *shape).
    `table` gives their rows of `Tracks.table`, and `save_selection` writes those (.csv) or `labels` (.npy).

    Example:
        >>> import ddsfc, numpy as np
        >>> view = ddsfc.view(np.arange(16).reshape(4, 4), method="scanline")
        >>> view.brushes, view.bounds = [(4, 12)], [(10, None)]
        >>> np.argwhere(view.selection).tolist()
        [[2, 2], [2, 3]]
    """

    __module__ = "ddsfc"

    def __init__(
        self, ordered_by: Callable[[int], tuple[Scene, Payload]], progress: Progress | None = None
    ) -> None:
        """`ordered_by` makes the page along the curve of a layer, or along the first curve for -1."""
        self._ordered_by = ordered_by
        self._reorder(-1)
        if progress is not None:
            self._islands.prepare(progress)

    def __repr__(self) -> str:
        return f"<ddsfc.View of {self._header['summary']}>"

    @property
    def curve(self) -> Any:
        """The chart's curve through all items: a `Curve`, `TiledCurve`, `TreeCurve` or `MovingCurve`."""
        return self._full.course.curve

    @property
    def brushes(self) -> list[tuple[int, int]]:
        """Each brush as (start, stop): it holds the positions of `curve` from `start` up to `stop` - 1.

        The brush of a clicked feature holds only that feature's items in its stretch.
        They follow the notebook widget. Setting them changes the widget, and any page saved or served later.
        There can be seven, and one whose stretch stays the same keeps its bounds and its feature.
        """
        return [(brush.start, brush.stop) for brush in self._brushes]

    @brushes.setter
    def brushes(self, ranges: Iterable[Sequence[int]]) -> None:
        self._set_brushes(with_stretches(self._brushes, ranges, len(self._full)))

    @property
    def bounds(self) -> list[tuple[float | None, float | None, str] | None]:
        """For each brush, None or (low, high, layer): it holds only the cells with low <= value <= high.

        An end that is None is open. When bounds are set, the layer is a name or an index, or can be left out
        for the layer shown first. An ensemble also has the layer "spread".
        """
        return [(*b.bounds[:2], self._names[b.bounds.layer]) if b.bounds else None for b in self._brushes]

    @bounds.setter
    def bounds(self, bounds: Iterable[Sequence[Any] | None]) -> None:
        self._set_brushes(with_bounds(self._brushes, bounds, self._names, self._header["firstLayer"]))

    @property
    def labels(self) -> NDArray[np.uint8]:
        """The number of the brush that holds each item, or 0: shaped like the grid, or (particles,).

        Of several brushes the first counts, unless a later one lies inside its stretch.
        """
        return self._selection.labels()

    @property
    def selection(self) -> NDArray[Any]:
        """What the brushes hold: a boolean mask shaped like the grid, or the particles' sorted indices."""
        return self.labels > 0 if self._full.course.on_grid else np.flatnonzero(self.labels)

    def table(self) -> dict[str, NDArray[Any]]:
        """Measure the brushes. A cell in two brushes counts in both.

        Returns:
            The table's columns by name, each of shape (brushes,): "brush" (its number), "start", "stop",
            "bounded" (the layer of its bounds), "low", "high", its count of "cells", "particles" or "nodes",
            the volume or area of a grid or a mesh, and "mean NAME" for each layer, over the values that are
            not missing and by the cells' sizes. If brushes were named in the page, "name" comes last.

        Example:
            >>> import ddsfc, numpy as np
            >>> view = ddsfc.view(np.arange(16).reshape(4, 4), method="scanline", spacing=(2, 3))
            >>> view.brushes = [(0, 4), (4, 6)]
            >>> [view.table()[name].tolist() for name in ("cells", "area", "mean value")]
            [[4, 2], [24.0, 12.0], [1.5, 4.5]]
        """
        return self._selection.table()

    def select(self, cell: int | Sequence[int], *, layer: str | int | None = None, grow: int = 0) -> None:
        """Select the connected feature at a cell, as a click does. It replaces all brushes.

        Args:
            cell: An index into the grid, in array order, or the row of a particle.
            layer: The name or the index of the layer to click in, by default the one shown first. An ensemble
                also has "spread", and each member's difference from the median under its name in the page.
            grow: How many times to grow the feature, as the key G does. A negative number shrinks it.

        Example:
            >>> import ddsfc, numpy as np
            >>> image = np.zeros((16, 16))
            >>> image[4:8, 4:10] = image[12:, :3] = 1
            >>> view = ddsfc.view(image, method="hilbert")
            >>> view.select((5, 5))
            >>> int(view.selection.sum())
            24
        """
        self._set_brushes(with_stretches([], [self.feature_at(cell, grow, layer=layer)], len(self._full)))

    def feature_at(
        self, cell: int | Sequence[int], grow: int = 0, *, layer: str | int | None = None
    ) -> tuple[int, int]:
        """Find the feature that `select` would take with the same arguments, and leave the brushes alone.

        Returns:
            (start, stop) of the shortest stretch of `curve` around the feature. The pair remembers the
            feature, so in `brushes` it selects no other items of that stretch.

        Example:
            >>> import ddsfc, numpy as np
            >>> image = np.zeros((16, 16))
            >>> image[4:8, 4:10] = 1
            >>> view = ddsfc.view(image)
            >>> view.brushes = [view.feature_at((5, 5))]
            >>> int(view.selection.sum())
            24
        """
        index = self._header["firstLayer"] if layer is None else layer_index(self._names, layer, "layer")
        feature = self._islands.feature(self._full.position_of(cell), index, integer(grow, "grow"))
        return self._selection.stretch_around(feature)

    def save_selection(self, path: StrPath) -> None:
        """Write what the brushes hold to a file, as the page's "Save selection" does.

        Args:
            path: Its ending chooses the content: .csv for `table()`, .npy for `selection`, and .nrrd, .nii,
                .nii.gz, .vti, .nc or .tif for a grid's `labels`, with the geometry of the input. Saved
                indices count the rows of the particles' file, including any that the reader left out.

        Example:
            >>> import ddsfc, numpy as np
            >>> view = ddsfc.view(np.eye(3), method="scanline")
            >>> view.brushes = [(0, 2), (7, 9)]
            >>> view.save_selection("labels.nrrd")
            >>> ddsfc.read("labels.nrrd").data.tolist()
            [[1, 1, 0], [0, 0, 0], [0, 2, 2]]
        """
        self._selection.save(path)

    @cached_property
    def widget(self) -> ViewWidget:
        """The anywidget, to place in a layout or to `observe(handler, "brushes")`."""
        if find_spec("anywidget") is None:
            raise ImportError(f"the notebook widget {_NEEDS_EXTRA}")
        from ._widget import ViewWidget

        def follow(change: Any) -> None:
            if change.name == "_state":
                self._set_state(change.new)
            elif change.new != self._traits()[change.name]:
                setattr(self, change.name, change.new)

        widget = ViewWidget(_scene=self._with_islands(asks=True)._asdict(), **self._traits())
        widget.observe(follow, list(self._traits()))
        widget.answer_with(self._answers)
        return widget

    def save(self, path: StrPath) -> None:
        """Write one HTML file that holds the code, the data and the widget's state, and works offline.

        A saved page cannot ask Python. If it is reduced or its values are rounded, it says so.

        Args:
            path: The file to write. It is replaced only once the new one is complete.

        Example:
            >>> import ddsfc
            >>> ddsfc.view(ddsfc.datasets.spheres(16), title="Spheres").save("spheres.html")
        """
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            file.writelines(page_parts(*self._streamed(), self._state))

    def serve(self, port: int = 0, *, open_browser: bool = True) -> None:
        """Serve the page to this machine alone, and print its address. It returns after Ctrl-C.

        Args:
            port: The port to listen on at 127.0.0.1, or 0 for any free one.
            open_browser: Whether to open the address in the default browser.

        Example:
            >>> import ddsfc, numpy as np
            >>> view = ddsfc.view(np.eye(8))
            >>> view.serve(8000, open_browser=False)  # doctest: +SKIP
            Serving the view at http://127.0.0.1:8000/... (Ctrl-C stops it)
        """
        from ._server import serve

        serve(lambda: self._page(asks=True), self._answers, port, open_browser)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """What a notebook shows: the widget or, without anywidget, the page in a frame."""
        if find_spec("anywidget") is not None:
            data, metadata = self.widget._repr_mimebundle_(**options) or ({}, {})
            return {**data, "text/plain": repr(self)}, metadata
        page = html.escape(self._page().decode())
        frame = f'<iframe srcdoc="{page}" style="width: 100%; height: 720px; border: 0"></iframe>'
        advice = html.escape(f"Reading the selection from Python {_NEEDS_EXTRA}.")
        return {"text/html": f"{frame}<p>{advice}</p>", "text/plain": repr(self)}

    @property
    def _brushes(self) -> list[Brush]:
        return [Brush.from_json(brush) for brush in self._state["brushes"]]

    @property
    def _selection(self) -> Selection:
        return Selection(self._full, self._header, self._brushes, self._islands)

    def _answers(self, question: Any) -> Any:
        """Answer a question of the page, along the curve that the view has now."""
        return Answers(self._full, self._header, self._islands, self._page, self._reorder)(question)

    def _reorder(self, layer: int) -> None:
        """Show the curve of a layer, or the first curve for -1. Brushes belong to a curve, so they go."""
        scene, self._payload = self._ordered_by(layer)
        self._full, self._islands = scene.full, Islands(scene)
        can_reorder = scene.full.course.connected_items is not None
        self._header: Json = self._payload.header | {"orderedBy": layer, "canReorder": can_reorder}
        self._names = [each["name"] for each in self._header["layers"]]
        self._state: Json  # What is known here of the lasting state in js/core/state.js.
        self._set_state({"brushes": []} | ({"layer": layer} if layer >= 0 else {}))
        if "widget" in vars(self):
            self.widget._scene = self._with_islands(asks=True)._asdict()

    def _with_islands(self, asks: bool = False) -> Payload:
        """The page's data with each layer's tree of islands. A page that can ask gets only the first."""
        header, blobs = self._streamed(asks)
        return Payload(header, list(blobs))

    def _streamed(self, asks: bool = False) -> tuple[Json, Iterator[bytes]]:
        """The same, but the trees are found while the blobs before them are being taken."""
        header, blobs = self._header, self._payload.blobs
        layers = [header["firstLayer"]] if asks else list(range(len(self._names)))
        layers = [layer for layer in layers if not header["correlates"] or layer >= header["givenCount"]]
        numbers = {str(layer): len(blobs) + number for number, layer in enumerate(layers)}

        def stream() -> Iterator[bytes]:
            pool = ThreadPoolExecutor(2)  # One thread compresses while the other finds islands.
            try:
                yield from itertools.chain(
                    blobs, pool.map(partial(self._islands.packed, briefly=not asks), layers)
                )
            finally:
                pool.shutdown(cancel_futures=True)

        return header | {"islands": numbers}, stream()

    def _page(self, asks: bool = False) -> bytes:
        return b"".join(page_parts(*self._streamed(asks), self._state, asks))

    def _set_brushes(self, brushes: list[Brush]) -> None:
        active = brushes[-1].id if brushes else -1
        self._set_state(self._state | {"brushes": [brush.to_json() for brush in brushes], "active": active})

    def _set_state(self, state: Json) -> None:
        """Keep the page's state, and pass it on to the widget if that has been made."""
        self._state = state
        if "widget" in vars(self):
            with self.widget.hold_trait_notifications():
                for name, value in self._traits().items():
                    setattr(self.widget, name, value)

    def _traits(self) -> Json:
        """The values that the widget's traits must have."""
        return {"_state": self._state, "brushes": list(map(list, self.brushes)), "bounds": self.bounds}
