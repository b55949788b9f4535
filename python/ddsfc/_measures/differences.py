"""Where the members of an ensemble differ, and by how much. Plots and the viewer share it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import integer
from .._base.arrays import Floats, as_floats
from .._base.boxes import BoxView
from .._ensemble.follow import followed
from .._ensemble.members import as_members, batches, value_dtype
from .._model.data import Grid
from .._model.given import take_lazily

_MOST_BINS = 1 << 16  # Regions are sought on a coarser grid of at most so many bins.
_HOT_CELLS = 1e-4  # So small a share of the cells cannot make a region by its height alone.
_TOP = 0.995


class Differences:
    """How an ensemble's members differ, from `ddsfc.differences`. Its arrays are shaped like one member.

    Example:
        >>> import ddsfc
        >>> ddsfc.differences([[0, 0], [1, 1], [2, 2]]).median_index
        1
    """

    __module__ = "ddsfc"

    def __init__(self, members: object, median: int | None = None) -> None:
        self._members = BoxView.of(members)
        self._median = median

    @cached_property
    def spread(self) -> NDArray[Any]:
        """The members' standard deviation at each cell; NaN where any member is missing."""
        return spread(self._members)

    @cached_property
    def median_index(self) -> int:
        """The index of the deepest member, as in `ddsfc.boxplot`, or 0 if there are only two."""
        return followed(self._members, median=self._median).member or 0

    def of(self, member: int) -> NDArray[Any]:
        """The member with this index minus the median member, as floats; NaN where either is missing.

        Example:
            >>> import ddsfc
            >>> ddsfc.differences([[1, 1], [2, 2], [3, 7]]).of(2).tolist()
            [1.0, 5.0]
        """
        count = len(self._members)
        if not -count <= integer(member, "member") < count:
            raise ValueError(f"member is {member}, but the members are 0 to {count - 1}")
        difference = as_floats(self._members[member]) - as_floats(self._members[self.median_index])
        return difference.astype(_float_type(self._members), copy=False)

    def largest_region(self, member: int | None = None) -> NDArray[np.bool_]:
        """A mask of the connected region where `member` differs most from the median.

        Without a member, it is the region where the spread is greatest.

        Example:
            >>> import ddsfc, numpy as np
            >>> members = np.zeros((3, 32, 32))
            >>> members[2, 4:8, 4:8] = 1
            >>> region = ddsfc.differences(members).largest_region(2)
            >>> bool(region[5, 5]), bool(region[20, 20])
            (True, False)
        """
        return largest_region(self.spread if member is None else self.of(member))

    def __repr__(self) -> str:
        return f"<ddsfc.Differences of {len(self._members)} members of {self._members.shape[1:]}>"


def differences(members: ArrayLike | Sequence[ArrayLike] | Grid) -> Differences:
    """The spread of two or more members, and each one's difference from the median.

    Args:
        members: An array with members on axis 0, a list of arrays of one shape, or a Grid with members.

    Returns:
        `Differences`, which computes each of its arrays when it is first asked for.

    Example:
        >>> import ddsfc
        >>> ddsfc.differences([[0, 1], [0, 3]]).spread.tolist()
        [0.0, 1.0]
    """
    return Differences(as_members(take_lazily(members, members=True).values, 2))


def spread(given: object) -> NDArray[Any]:
    """The standard deviation at each cell, over members on axis 0 of an array or in a list."""
    members = BoxView.of(given)
    members.part(0).require_room("a member")
    deviation = np.empty(members.shape[1:], _float_type(members))
    for batch, values in batches(members):
        floats = as_floats(values)
        exponent = np.frexp(np.fmax.reduce(np.abs(floats), axis=None, initial=0))[1]
        scaled = np.ldexp(floats, -exponent)  # This is exact, and keeps the squares in range.
        scaled -= scaled[0].copy()  # Equal members then give exactly 0.
        deviation[batch] = np.ldexp(scaled.std(axis=0), exponent).reshape(deviation[batch].shape)
    return deviation


def largest_region(difference: NDArray[Any]) -> NDArray[np.bool_]:
    """A mask of the connected cells with most of the large differences of one sign; empty if all are 0."""
    values = as_floats(difference)
    bins, side = _heaviest_bins(values)
    covered = (bins > 0)[np.ix_(*(np.arange(length) // side for length in values.shape))]
    region: NDArray[np.bool_] = covered & (np.abs(values) > 0)
    return region


def largest_difference(difference: NDArray[Any]) -> int | None:
    """The flat index of a cell well inside `largest_region`, or None if there is none."""
    values = as_floats(difference)
    bins, side = _heaviest_bins(values)
    if not bins.any():
        return None
    first = np.multiply(np.unravel_index((_blurred(_blurred(bins)) * (bins > 0)).argmax(), bins.shape), side)
    inside = np.nan_to_num(np.abs(values[tuple(slice(start, start + side) for start in first)]))
    return int(np.ravel_multi_index(first + np.unravel_index(inside.argmax(), inside.shape), values.shape))


def _float_type(members: BoxView) -> np.dtype[Any]:
    return np.result_type(value_dtype(members), np.float32)


def _heaviest_bins(values: Floats) -> tuple[Floats, int]:
    """The magnitudes in the largest region, and 0 outside it, on a coarser grid; and the side of its bins."""
    sums = np.nan_to_num(values, nan=0)
    sample = np.abs(sums.ravel())
    place = max(sample.size - 2 - int(_HOT_CELLS * sample.size), 0)
    sample.partition(place)
    hot = sample[place] or sample[place:].max() or 1.0
    np.clip(sums, -hot, hot, out=sums)
    sums /= hot
    side = math.ceil((sums.size / _MOST_BINS) ** (1 / sums.ndim))
    for axis in range(sums.ndim):
        sums = np.add.reduceat(sums, np.arange(0, sums.shape[axis], side), axis=axis)

    smooth = _blurred(sums) * (sums != 0)  # A line one cell wide, as along a shifted edge, fades.
    size = np.abs(smooth)
    usual, top = np.quantile(size[size > 0], [0.5, _TOP]) if size.any() else (0, 0)
    strong = _heaviest_part(smooth, (usual + top) / 2)
    # Where the region is tiny, that level lies in the noise around it.
    return size * _heaviest_part(smooth * strong, size[strong].max(initial=0) / 3), side


def _heaviest_part(values: Floats, level: float) -> NDArray[np.bool_]:
    """Of the connected parts that reach `level` on one side of 0, that with the greatest sum of squares."""
    best, most = np.zeros(values.shape, np.bool_), 0.0
    for signed in (values, -values):
        kept = (signed >= level) & (signed > 0)
        labels = _components(kept)
        sums = np.bincount(labels[kept], signed[kept] ** 2, minlength=1)
        if sums.max() > most:
            best, most = kept & (labels == sums.argmax()), sums.max()
    return best


def _blurred(values: Floats) -> Floats:
    """The mean over about a fiftieth of the longest side, with 0 beyond the border."""
    reach = max(1, max(values.shape) // 100)
    for axis, length in enumerate(values.shape):
        totals = np.insert(np.cumsum(values, axis=axis), 0, 0, axis=axis)
        ends = [np.clip(np.arange(length) + shift, 0, length) for shift in (-reach, reach + 1)]
        values = (totals.take(ends[1], axis) - totals.take(ends[0], axis)) / (2 * reach + 1)
    return values


def _components(kept: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each kept cell, the lowest flat index in its connected part."""
    view = _core.CurveView(np.arange(kept.size, dtype=np.int64), np.atleast_2d(kept).shape, (), None)
    return _core.connected_parts(view, kept.ravel()).reshape(kept.shape)
