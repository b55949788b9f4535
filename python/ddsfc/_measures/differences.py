"""Where the members of an ensemble differ, and by how much. Plots and the viewer share it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import integer
from .._base.arrays import as_floats
from .._base.boxes import BoxView
from .._ensemble.follow import followed_member
from .._ensemble.members import as_members, batches, value_dtype
from .._ensemble.series import deviation
from .._model.data import Grid
from .._model.given import take_lazily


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
        """At each cell, the standard deviation of the members that have a value; NaN where none has."""
        return spread(self._members)

    @cached_property
    def median_index(self) -> int:
        """The index of the deepest member, as in `ddsfc.boxplot`, or 0 if there are only two."""
        return followed_member(self._members, "median", self._median)[0]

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
    deviations = np.empty(members.shape[1:], _float_type(members))
    for box, values in batches(members):
        deviations[box] = deviation(values).reshape(deviations[box].shape)
    return deviations


def largest_region(difference: NDArray[Any]) -> NDArray[np.bool_]:
    """A mask of the connected cells with most of the large differences of one sign; empty if all are 0."""
    return _core.largest_region(as_floats(difference))


def largest_difference(difference: NDArray[Any]) -> int | None:
    """The flat index of a cell well inside `largest_region`, or None if there is none."""
    return _core.largest_difference(as_floats(difference))


def _float_type(members: BoxView) -> np.dtype[Any]:
    return np.result_type(value_dtype(members), np.float32)
