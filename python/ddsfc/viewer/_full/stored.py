"""The input beside a large curve, which stays where it is stored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import is_instance
from ..._base.unread import is_stored
from ..._model.course import Course
from ..._model.given import take_unread


class Stored(NamedTuple):
    stand_in: Any
    """The input with zeros for its values, to tell what its layers are."""
    arrays: list[Any]
    """Each is one layer, or the only one has them along its extra axis."""

    def layers(self, ndim: int, axis: int) -> list[Any]:
        array = self.arrays[0]
        if len(array.shape) == ndim:
            return self.arrays
        if isinstance(array, np.ndarray) or is_instance(array, "dask.array", "Array"):
            return list(np.moveaxis(array, axis, 0))
        return [_Layer(array, axis % (ndim + 1), index) for index in range(array.shape[axis])]


def stored(data: Any, members: bool | None, course: Course) -> Stored | None:
    """None for what is in memory already, and for an ensemble of vectors."""
    if isinstance(data, Mapping | list | tuple) and not hasattr(data, "shape"):
        parts = list(data.values() if isinstance(data, Mapping) else data)
        if (
            not parts
            or not all(map(_is_bare, parts))
            or any(len(part.shape) != course.ndim for part in parts)
        ):
            return None
        zeros = [_zeros(part) for part in parts]
        return Stored(dict(zip(data, zeros, strict=True)) if isinstance(data, Mapping) else zeros, parts)
    if isinstance(data, np.ndarray) or len(getattr(data, "shape", ())) - course.ndim not in (0, 1):
        return None
    if is_instance(data, "xarray", "DataArray"):
        given = take_unread(data, members=members, like=course.geometry)
    else:
        given = course.take(data)
    return Stored(given.grid or _zeros(given.values), [given.values])


def _is_bare(array: Any) -> bool:
    """Whether it is stored elsewhere, and says nothing of its axes."""
    return is_stored(array) and not is_instance(array, "xarray", "DataArray")


def _zeros(array: Any) -> NDArray[Any]:
    return np.broadcast_to(np.zeros((), array.dtype), array.shape)


@dataclass(frozen=True)
class _Layer:
    """`array` at one index along one axis. It takes a slice for each of the others."""

    array: Any
    axis: int
    index: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.array.shape[: self.axis], *self.array.shape[self.axis + 1 :])

    @property
    def dtype(self) -> Any:
        return self.array.dtype

    def __getitem__(self, box: tuple[slice, ...]) -> NDArray[Any]:
        key = (*box[: self.axis], slice(self.index, self.index + 1), *box[self.axis :])
        values: NDArray[Any] = np.asanyarray(self.array[key]).squeeze(self.axis)
        return values
