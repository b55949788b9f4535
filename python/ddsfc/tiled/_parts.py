"""The caller's array, divided into parts that tasks can read wherever they run."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.boxes import BoxView, Stack, fits, is_dask
from ._engine import task
from ._readers import reader_of, with_readers

_TOLERATED_REREADS = 8


class Parts:
    """An array divided into boxes, which are numbered in C order."""

    def __init__(self, view: BoxView, sides: Mapping[int, Sequence[int]]) -> None:
        """`sides` has the boxes' sides along each axis that is divided. Other axes stay whole."""
        self.dtype = view.dtype
        if isinstance(view.source, Stack):  # A task cannot be sent a list, so Dask joins its arrays.
            from dask.array.core import stack

            arrays = [member if (own := member.native()) is None else own for member in view.source.members]
            view = replace(view, source=stack(arrays))  # type: ignore[no-untyped-call]
        self._view, self.is_dask = view, is_dask(view.source)
        self._sides = tuple(tuple(sides.get(axis, [side])) for axis, side in enumerate(view.shape))
        self._bounds = [list(itertools.accumulate(each, initial=0)) for each in self._sides]
        self._reader = None if self.is_dask else reader_of(view.source)

    def part(self, number: int) -> Any:
        """One of the `parts` of `reading_task`: a delayed chunk of a Dask array, or else an unread view."""
        place = np.unravel_index(number, [len(each) for each in self._sides])
        if self.is_dask:
            return self._delayed[place]
        box = tuple(slice(bounds[i], bounds[i + 1]) for bounds, i in zip(self._bounds, place, strict=True))
        part = self._view.part(box)
        # Without a reader the values are in memory, and a task is sent only its own.
        return BoxView.of(part.read()) if self._reader is None else replace(part, source=self._reader)

    def warn_of_rereads(self) -> None:
        """Warn if a large array's stored chunks are each decoded for many parts."""
        chunks, shape = self._view.chunks, self._view.shape
        if self.is_dask or chunks is None or fits(self._view.size):
            return
        tile = tuple(each[0] for each in self._sides)
        rereads = math.prod(max(1, min(a, n) / b) for a, n, b in zip(chunks, shape, tile, strict=True))
        if rereads > _TOLERATED_REREADS:
            warnings.warn(
                f"the array's chunks {chunks} reach into about {rereads:.0f} tiles of {tile} and are read "
                "for each; it is faster to rechunk the array or to choose a tile more like them",
                stacklevel=4,
            )

    @cached_property
    def _delayed(self) -> Any:
        # A high threshold keeps Dask from merging chunks into larger ones on the way.
        array = with_readers(self._view.native())
        return array.rechunk(self._sides, threshold=2**40, method="tasks").to_delayed()


def reading_task(
    function: Callable[..., Any],
    *arguments: Any,
    parts: Sequence[Any],
    assemble: Callable[..., Any] = np.asanyarray,
    inputs: Sequence[Any] = (),
) -> Any:
    """A delayed `function(*arguments, assemble(*values), *inputs)`, for what `Parts.part` gave."""
    views = [part if isinstance(part, BoxView) else None for part in parts]
    delayed = [*(part for part in parts if not isinstance(part, BoxView)), *inputs]
    return task(_read, function, arguments, assemble, views, inputs=delayed, name=function.__name__)


def conformed(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """`values` in the dtype that was promised for them, or a TypeError if that would lose digits."""
    if not np.can_cast(values.dtype, dtype, "same_kind" if dtype.kind in "fc" else "safe"):
        raise TypeError(f"the array declares {dtype} but yields {values.dtype}; convert it with astype")
    return values.astype(dtype, copy=False)


def _read(function: Any, arguments: Any, assemble: Any, views: Sequence[BoxView | None], *inputs: Any) -> Any:
    """The body of a `reading_task`. Where `views` has None, Dask has computed the part as the next input."""
    computed = iter(inputs)
    parts = (next(computed) if view is None else view.read() for view in views)
    values = assemble(*(each if np.ma.is_masked(each) else np.asarray(each) for each in parts))
    return function(*arguments, values, *computed)
