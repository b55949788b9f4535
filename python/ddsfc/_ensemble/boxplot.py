"""Functional boxplots (Sun and Genton 2011) and surface boxplots (Genton et al. 2014) in any dimension."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import Progress
from .._base.boxes import BoxView
from .._base.memory import require_memory
from .._model.data import Grid
from .._model.given import take_lazily
from .depth import band_depth
from .members import as_members, batches, tables, value_dtype
from .outliers import standing_out

Band = tuple[NDArray[Any], NDArray[Any]]
OutlierShare = float | Literal["auto"]

MIN_MEMBERS = 3


@dataclass(frozen=True, eq=False, repr=False)
class Boxplot:
    """The result of `ddsfc.boxplot`.

    Bands are shaped like a member. At each cell they span those of their members that have a value there, and
    are NaN where none has.

    Example:
        >>> import ddsfc
        >>> box = ddsfc.boxplot([[0, 0], [1, 1], [2, 2]])
        >>> box.median_index, box.whiskers[1].tolist()
        (1, [2, 2])
    """

    __module__ = "ddsfc"

    depth: NDArray[np.float64]
    """Each member's modified band depth: the higher, the more central. It is 0 for an empty member."""
    median_index: int
    """The deepest member, or the first of several. Members with far fewer values are passed over."""
    outliers: NDArray[np.intp]
    """The indices of the outlying members, in ascending order."""
    share_outside: NDArray[np.float64]
    """Each member's share of its cells that lie beyond the fences."""
    central: Band
    """The (lower, upper) envelope of the deeper half of the members."""
    whiskers: Band
    """The (lower, upper) envelope of the members that are not outliers."""

    def __repr__(self) -> str:
        return (
            f"<ddsfc.Boxplot of {len(self.depth)} members of {self.central[0].shape}: "
            f"median {self.median_index}, outliers {self.outliers.tolist()}>"
        )


class Ranking(NamedTuple):
    """What a boxplot says of the members themselves. `Boxplot` explains the fields that it shares."""

    depth: NDArray[np.float64]
    central: NDArray[np.intp]
    """The members that span the central band, beginning with the median."""
    outliers: NDArray[np.intp]
    share_outside: NDArray[np.float64]

    @property
    def median_index(self) -> int:
        return int(self.central[0])

    @property
    def ordinary(self) -> NDArray[np.intp]:
        """The members that are no outliers, and so span the whiskers."""
        return np.setdiff1d(np.arange(len(self.depth)), self.outliers)


def boxplot(
    members: ArrayLike | Sequence[ArrayLike] | Grid,
    factor: float = 1.5,
    *,
    outlier_share: OutlierShare = 0.0,
    progress: Progress | None = None,
) -> Boxplot:
    """Rank an ensemble's members by depth, and find its median, bands and outliers.

    NaN, infinite and masked values are missing. At each cell, the members that have a value are compared.
    The time steps of a Grid are never outliers. A large Zarr, HDF5, Dask or xarray array is read part by
    part, so that only the bands, of four members' size, must fit in memory.

    Args:
        members: Three or more curves, images or volumes: an array with members on axis 0, or a list.
        factor: The fences lie this many widths of the central band beyond it.
        outlier_share: A member is an outlier if more than this share of its cells lies strictly beyond
            the fences. With 0, the classic rule, one cell is enough, which flags many noisy members.
            With "auto", one that reaches beyond the fences must also stand out from the others, by its
            distance from their median. Those that do cannot be the median or in the central half.
        progress: Called with the share done, from 0 to 1.

    Returns:
        A `Boxplot`, with a depth for each member, and bands that are shaped like one member.

    Example:
        >>> import ddsfc, numpy as np
        >>> members = np.arange(5.0)[:, None, None] + np.zeros((5, 8, 8))
        >>> members[4] = 100
        >>> ddsfc.boxplot(members)
        <ddsfc.Boxplot of 5 members of (8, 8): median 2, outliers [4]>
    """
    given = take_lazily(members, members=True)
    steps = given.grid is not None and given.grid.times is not None
    checked = as_members(given.values, MIN_MEMBERS)
    shape, dtype = checked.shape[1:], value_dtype(checked)
    require_memory(
        4 * math.prod(shape) * dtype.itemsize,
        f"a boxplot of {math.prod(shape):,} cells",
        "ddsfc.plot.boxplot needs no such room along a tiled curve",
    )
    ranking = rank_members(checked, factor, outlier_share, steps=steps, progress=progress)
    central, whiskers = np.empty((2, 2, *shape), dtype)
    for box, values in batches(checked):
        for band, chosen in ((central, ranking.central), (whiskers, ranking.ordinary)):
            part = band[(..., *box)]
            part[...] = envelope(values, chosen).reshape(part.shape)
    if progress is not None:
        progress(1.0)
    bands = (central[0], central[1]), (whiskers[0], whiskers[1])
    return Boxplot(ranking.depth, ranking.median_index, ranking.outliers, ranking.share_outside, *bands)


def rank_members(
    members: BoxView,
    factor: float,
    outlier_share: OutlierShare,
    *,
    steps: bool = False,
    progress: Progress | None = None,
) -> Ranking:
    """The part of `boxplot` that needs no array of a member's size. It takes the progress up to 0.9.

    `steps` says that the members are time steps.
    """
    members = as_members(members, MIN_MEMBERS)
    _check_range("factor", factor, math.inf)
    automatic = isinstance(outlier_share, str) and outlier_share == "auto"
    if not automatic:
        _check_range("outlier_share", outlier_share, 1, 'a number or "auto"')
    report = progress or (lambda share: None)
    depth, ranked = band_depth(members, lambda share: report(0.6 * share))
    suspect = standing_out(members, depth > 0) if automatic and not steps else np.zeros(len(depth), np.bool_)
    # A member that is odd in one small place is hardly less deep, and would carry the band out with it.
    central = ranked[np.argsort(suspect[ranked], kind="stable")][: math.ceil(np.count_nonzero(depth) / 2)]
    outside, cells = _core.tally_fences(len(members), tables(members), central.tolist(), factor)
    report(0.9)
    share = outside / np.maximum(cells, 1)
    outlying = suspect & (share > 0) if automatic or steps else share > float(outlier_share)
    return Ranking(depth, central, np.flatnonzero(outlying), share)


def envelope(values: NDArray[Any], chosen: NDArray[np.intp]) -> NDArray[Any]:
    """The least and the greatest of the chosen members, as two rows, from unmasked (member, cell) values.

    Missing values are left out. Both are NaN at a cell where none of the chosen members has a value.
    """
    rows = values[chosen]
    if rows.dtype.kind == "f":
        rows[np.isinf(rows)] = np.nan
    return np.stack([np.fmin.reduce(rows), np.fmax.reduce(rows)])


def _check_range(name: str, value: object, limit: float, wanted: str = "a number") -> None:
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be {wanted}, not {value!r}")
    if not 0 <= float(value) < limit:
        bound = "finite" if limit == math.inf else f"below {limit}"
        raise ValueError(f"{name} must be at least 0 and {bound}, not {value!r}")
