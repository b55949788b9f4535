"""A curve for each time step of a series, in which a moving feature stays where it was."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import arguments
from .._base.arguments import Progress
from .._base.arrays import real_values
from .._base.atomic import StrPath
from .._base.memory import require_memory
from .._base.methods import curve_options
from .._model.curve import Curve, Indices
from .._model.domain import Domain
from .._model.files.archive import Entries
from .file import SeriesHeader, order_reader, order_writer, stored_header
from .steps import Steps, steps_of

# The working memory: two bytes a cell for each step of the core's window, and one step's values and orders.
_BYTES_A_CELL = 56
_BYTES_AN_ORDERED_CELL = 4


class MovingCurve(Sequence[Curve]):
    """A sequence of one `Curve` for each time step. All have the same shape and length.

    Get one from `ddsfc.moving_curve` or `ddsfc.load`. The constructor is private. If the orders lie in a
    file, indexing reads that step's order alone. A slice gives a list of curves.

    Example:
        >>> import ddsfc, numpy as np
        >>> steps = [np.roll(ddsfc.datasets.disks(32), shift, axis=1) for shift in range(3)]
        >>> moving = ddsfc.moving_curve(steps)
        >>> len(moving), moving[0]
        (3, <ddsfc.Curve terraces: 1024 cells of (32, 32)>)
    """

    __module__ = "ddsfc"

    def __init__(self, header: SeriesHeader, order_of: Callable[[int], Indices]) -> None:
        self._header = header
        self._order_of = order_of

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one step: (y, x), (z, y, x), or (n,) for a graph."""
        return self._header.shape

    @property
    def times(self) -> NDArray[np.float64]:
        """The rising times of the steps, of shape (len(self),); 0, 1, 2 and so on where none are known."""
        return self._header.times.copy()

    @property
    def time_unit(self) -> str | None:
        """The unit of `times`, if the data names one."""
        return self._header.time_unit

    def __len__(self) -> int:
        return len(self._header.times)

    @overload
    def __getitem__(self, step: int) -> Curve: ...
    @overload
    def __getitem__(self, step: slice) -> list[Curve]: ...
    def __getitem__(self, step: int | slice) -> Curve | list[Curve]:
        if isinstance(step, slice):
            return [self[number] for number in range(len(self))[step]]
        if not -len(self) <= operator.index(step) < len(self):
            raise IndexError(f"there is no step {step} among {len(self)} steps")
        order = self._order_of(operator.index(step) % len(self))
        return Curve(order, self.shape, "terraces", self._header.domain)

    def __repr__(self) -> str:
        items = "nodes" if len(self.shape) == 1 else f"cells of {self.shape}"
        return f"<ddsfc.MovingCurve: {len(self)} steps, {self._header.length} {items}>"

    def linearize(self, steps: Any) -> NDArray[Any]:
        """The values of each step along that step's curve. Drawn as an image, they show features as bands.

        Args:
            steps: A series of the curve's steps and shape, in any form that `ddsfc.moving_curve` takes. It
                may be another field than the one that the curve follows. It is read one step at a time.

        Returns:
            A new array of shape (len(self), cells) and the steps' dtype, which is masked if any step is.

        Example:
            >>> import ddsfc, numpy as np
            >>> steps = [np.roll(ddsfc.datasets.disks(32), shift, axis=1) for shift in range(3)]
            >>> ddsfc.moving_curve(steps).linearize(steps).shape
            (3, 1024)
        """
        series = steps_under(self, steps)
        return self._stacked(lambda step: self[step].linearize(series.read(step)))

    def restore(self, values: ArrayLike, *, fill: float | None = None) -> NDArray[Any]:
        """The inverse of `linearize`: (len(self), cells) becomes (len(self), *shape).

        Cells outside a mask get `fill`, by default NaN for floating-point values and 0 for others.

        Example:
            >>> import ddsfc, numpy as np
            >>> steps = np.stack([np.roll(ddsfc.datasets.disks(32), shift, axis=1) for shift in range(3)])
            >>> moving = ddsfc.moving_curve(steps)
            >>> bool((moving.restore(moving.linearize(steps)) == steps).all())
            True
        """
        rows, expected = np.asanyarray(values), (len(self), self._header.length)
        if rows.shape != expected:
            raise ValueError(f"values must have a row for each step, of shape {expected}, got {rows.shape}")
        return self._stacked(lambda step: self[step].restore(rows[step], fill=fill))

    def save(self, path: StrPath) -> None:
        """Write the curve to exactly `path`, as an .npz that `ddsfc.load` and plain NumPy open.

        Example:
            >>> import ddsfc, numpy as np
            >>> steps = [np.roll(ddsfc.datasets.disks(32), shift, axis=1) for shift in range(3)]
            >>> ddsfc.moving_curve(steps).save("moving.npz")
            >>> ddsfc.load("moving.npz")
            <ddsfc.MovingCurve: 3 steps, 1024 cells of (32, 32)>
        """
        with order_writer(path, self._header) as write:
            for step in range(len(self)):
                write(step, self._order_of(step))

    def _stacked(self, row_of: Callable[[int], NDArray[Any]]) -> NDArray[Any]:
        """The rows of all steps in one array, which is filled in place so that no row is held twice."""
        first = row_of(0)
        require_memory(len(self) * first.nbytes, f"an array of {len(self)} steps of shape {first.shape}")
        rows = np.zeros((len(self), *first.shape), first.dtype)
        for step in range(len(self)):
            row = row_of(step) if step else first
            rows = rows.astype(np.result_type(rows.dtype, row.dtype), copy=False)
            if np.ma.isMaskedArray(row):
                rows = np.ma.asarray(rows)
            rows[step] = row
        return rows


def moving_curve(
    steps: Any,
    *,
    levels: int = 16,
    times: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    spacing: float | Sequence[float] | None = None,
    periodic: int | str | Sequence[int | str] | None = None,
    edges: Any = None,
    positions: ArrayLike | None = None,
    scale: str = "auto",
    store: StrPath | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MovingCurve:
    """Give each time step its own curve, in which a feature is one hump and stays where it was.

    Every step is ordered as by the method "terraces", with the levels of the whole series. Steps are read one
    at a time, in two passes or a few more, so the series need not fit in memory.

    Args:
        steps: An array of any library, of shape (steps, y, x) or (steps, z, y, x), or (steps, n) with `edges`
            or `positions`; a `Grid` with members; a mesh with steps; a file, a pattern or a list of files; or
            a sequence with an array or a `Grid` for each step. NaN, infinite and masked values come last on
            their step's curve.
        levels: From 1 to 256: about how many terraces lead from the series' least value to its greatest.
        times: The rising time of each step, of shape (steps,). The default is what the data says.
        mask: Shaped like one step, True where a cell is kept. Other cells are left out of every curve. A
            graph's curves visit every node, so there they come last, as if they were NaN.
        edges, positions: As for `ddsfc.graph_curve`. They are the same in every step.
        store: The path of a file to which the orders go as they are made, so that they need no memory. It is
            the file that `MovingCurve.save` writes, and appears whole or not at all.
        spacing, periodic, scale, threads, progress: As for `ddsfc.curve`. One scale serves all steps.

    Returns:
        A `MovingCurve`: a sequence with a `Curve` for each step.

    Raises:
        ValueError, TypeError: An argument is wrong, or the steps differ in shape.
        MemoryError: The orders cannot fit. Nothing has been allocated, and the message gives the need.

    Example:
        >>> import ddsfc, numpy as np
        >>> y, x = np.mgrid[:32, :64]
        >>> steps = [np.exp(-((x - 12 - 4 * t) ** 2 + (y - 16) ** 2) / 20) for t in range(10)]
        >>> rows = ddsfc.moving_curve(steps).linearize(steps)
        >>> rows.shape
        (10, 2048)
        >>> int(np.ptp(rows.argmax(axis=1))) < 40  # The hill crosses the image, and keeps its place.
        True
    """
    thread_count = arguments.thread_count(threads)
    arguments.check_progress(progress)
    series = steps_of(
        steps,
        times=times,
        mask=mask,
        spacing=spacing,
        periodic=periodic,
        edges=edges,
        positions=positions,
        threads=thread_count,
    )
    space, cells = series.space, math.prod(series.shape)
    options = curve_options(
        len(series.shape),
        "terraces",
        0,
        spacing=space.spacing,
        periodic=space.periodic,
        scale=scale,
        levels=levels,
    )
    kept = arguments.kept_cells(space.searched[..., np.newaxis], space.mask)
    masked_nodes = None
    if space.edges is not None and kept is not None:  # A graph's curve visits every node.
        masked_nodes, kept = ~kept, None
    geometry = space.grid.geometry if space.grid else None
    domain = Domain(tuple(options.periodic), tuple(options.spacing), geometry, space.positions, space.edges)
    length = cells if kept is None else int(np.count_nonzero(kept))
    header = SeriesHeader(series.shape, length, domain, series.times.copy(), series.time_unit)
    require_memory(
        cells * _BYTES_A_CELL + (len(series) * length * _BYTES_AN_ORDERED_CELL if store is None else 0),
        f"the moving curve of {len(series):,} steps of shape {series.shape}",
        "with `store` the orders go to a file" if store is None else "",
    )

    def read(step: int) -> NDArray[Any]:
        values = (
            series.read(step) if masked_nodes is None else np.ma.array(series.read(step), mask=masked_nodes)
        )
        return arguments.core_values(real_values(values, f"step {step}")[..., np.newaxis])

    def order_steps(write: Callable[[int, Indices], None]) -> None:
        _core.moving_curve(
            len(series), read, write, kept, space.edges, space.positions, options, thread_count, progress
        )

    if store is None:
        orders: dict[int, Indices] = {}
        order_steps(orders.__setitem__)
        return MovingCurve(header, orders.__getitem__)
    with order_writer(store, header) as write:
        order_steps(write)
    return MovingCurve(header, order_reader(store, header))


def steps_under(curve: MovingCurve, steps: Any) -> Steps:
    """A series in the curve's space and at its times, or ValueError if it has another shape."""
    domain = curve._header.domain
    series = steps_of(
        steps,
        spacing=domain.spacing or None,
        periodic=domain.periodic or None,
        edges=domain.edges,
        positions=domain.positions,
        like=domain.geometry,
    )
    if (len(series), *series.shape) != (len(curve), *curve.shape):
        raise ValueError(
            f"the steps have shape {(len(series), *series.shape)}, "
            f"and the curve's steps have shape {(len(curve), *curve.shape)}"
        )
    mask = curve[0].rank >= 0 if curve._header.length < math.prod(curve.shape) else None
    space = replace(series.space, mask=mask)
    return replace(series, space=space, times=curve.times, time_unit=curve.time_unit)


def stored_moving_curve(path: StrPath, entries: Entries) -> MovingCurve:
    """The moving curve in a file whose entries are given, or ValueError saying what is wrong with them."""
    header = stored_header(entries)
    return MovingCurve(header, order_reader(path, header))
