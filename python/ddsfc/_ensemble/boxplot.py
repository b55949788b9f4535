"""Functional boxplots (Sun and Genton 2011) and surface boxplots (Genton et al. 2014) in any dimension."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.memory import require_memory
from .._base.unread import OnDisk, is_unread
from .._model.data import Grid
from .._model.given import take_unread
from .depth import band_depth, complete_cells
from .members import Members, Piece, as_members, count_members, member_shape, pieces, plain, value_dtype
from .outliers import standing_out

Band = tuple[NDArray[Any], NDArray[Any]]
OutlierShare = float | Literal["auto"]

MIN_MEMBERS = 3


@dataclass(frozen=True, eq=False, repr=False)
class Boxplot:
    """The result of `ddsfc.boxplot`. Bands are shaped like a member, and NaN where any member is missing."""

    __module__ = "ddsfc"

    depth: NDArray[np.float64]
    """Each member's modified band depth: the higher, the more central."""
    median_index: int
    """The deepest member; the first of them, if several are equally deep."""
    outliers: NDArray[np.intp]
    """The indices of the outlying members, in ascending order."""
    share_outside: NDArray[np.float64]
    """Each member's share of cells beyond the fences."""
    central: Band
    """The (lower, upper) envelope of the deeper half of the members."""
    whiskers: Band
    """The (lower, upper) envelope of the members that are not outliers."""

    def __repr__(self) -> str:
        return (
            f"<ddsfc.Boxplot of {len(self.depth)} members of {self.central[0].shape}: "
            f"median {self.median_index}, outliers {self.outliers.tolist()}>"
        )


def boxplot(
    members: ArrayLike | Sequence[ArrayLike] | Grid,
    factor: float = 1.5,
    *,
    outlier_share: OutlierShare = 0.0,
    progress: Callable[[float], object] | None = None,
) -> Boxplot:
    """Rank an ensemble's members by depth, and find its median, bands and outliers.

    Cells that are NaN, infinite or masked in any member are left out. The time steps of a Grid are never
    outliers. A large Zarr, HDF5, Dask or xarray array is read part by part, so that only the bands, of four
    members' size, must fit in memory.

    Args:
        members: Three or more curves, images or volumes: an array with members on axis 0, or a list.
        factor: The fences lie this many widths of the central band beyond it.
        outlier_share: A member is an outlier if more than this share of its cells lies strictly beyond
            the fences. With 0, the classic rule, one cell is enough, which flags many noisy members.
            With "auto", one that reaches beyond the fences must also stand out from the others, by its
            distance from their median. Those that do cannot be the median or in the central half.
        progress: Called with the share done, from 0 to 1.
    """
    given = take_unread(members, members=True)
    steps = given.grid is not None and given.grid.times is not None
    checked = as_members(given.values, MIN_MEMBERS, load=not is_unread(given.values))
    cells = math.prod(member_shape(checked))
    require_memory(
        4 * cells * value_dtype(checked).itemsize,
        f"a boxplot of {cells:,} cells",
        "ddsfc.plot.boxplot needs no such room along a tiled curve",
    )
    return summarize_members(checked, factor, outlier_share, steps=steps, progress=progress)


def summarize_members(
    members: ArrayLike | Sequence[ArrayLike],
    factor: float,
    outlier_share: OutlierShare,
    *,
    steps: bool,
    progress: Callable[[float], object] | None = None,
) -> Boxplot:
    """`boxplot` of plain arrays. `steps` says that they are time steps. Rows on disk give bands on disk."""
    checked = as_members(members, MIN_MEMBERS, load=False)
    _check_range("factor", factor, math.inf)
    automatic = isinstance(outlier_share, str) and outlier_share == "auto"
    if not automatic:
        _check_range("outlier_share", outlier_share, 1, 'a number or "auto"')
    report = progress or (lambda share: None)

    depth = band_depth(checked, lambda share: report(0.6 * share))
    deepest, suspect = central_half(checked, depth, automatic and not steps)
    central = _envelope(checked, deepest)
    report(0.8)
    share_outside = _share_beyond_fences(checked, central, factor)
    report(0.9)
    outlying = suspect & (share_outside > 0) if automatic or steps else share_outside > float(outlier_share)
    whiskers = _envelope(checked, np.flatnonzero(~outlying))
    report(1.0)
    return Boxplot(depth, int(deepest[0]), np.flatnonzero(outlying), share_outside, central, whiskers)


def central_half(
    members: Members, depth: NDArray[np.float64], automatic: bool
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """The members of the central band, from the median on; and which of all stand out, if `automatic`."""
    suspect = standing_out(members) if automatic else np.zeros(len(depth), np.bool_)
    # A member that is odd in one small place is hardly less deep, and would carry the band out with it.
    return np.lexsort((-depth, suspect))[: math.ceil(len(depth) / 2)], suspect


def _check_range(name: str, value: object, limit: float, wanted: str = "a number") -> None:
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be {wanted}, not {value!r}")
    if not 0 <= float(value) < limit:
        bound = "finite" if limit == math.inf else f"below {limit}"
        raise ValueError(f"{name} must be at least 0 and {bound}, not {value!r}")


def _envelope(members: Members, chosen: NDArray[np.intp]) -> Band:
    dtype = value_dtype(members)
    if isinstance(members, OnDisk):
        lower, upper = members.map(lambda stretch: _edges(plain(stretch, dtype), chosen))
        return lower, upper
    lower, upper = (np.empty(member_shape(members), dtype) for _ in range(2))
    for piece, values in pieces(members):
        for band, edge in zip((lower, upper), _edges(values, chosen), strict=True):
            band[piece] = edge.reshape(band[piece].shape)
    return lower, upper


def _edges(values: NDArray[Any], chosen: NDArray[np.intp]) -> NDArray[Any]:
    """The least and the greatest of the chosen rows, as two rows."""
    complete, rows = complete_cells(values), values[chosen]
    edges = np.stack([rows.min(axis=0), rows.max(axis=0)])
    if complete is not None:
        edges[:, ~complete] = np.nan
    return edges


def _share_beyond_fences(members: Members, central: Band, factor: float) -> NDArray[np.float64]:
    outside, cells = np.zeros(count_members(members), np.int64), 0
    for piece, values in pieces(members):
        low, high = _fences(central, piece, factor)
        outside += np.count_nonzero((values < low) | (values > high), axis=1)
        cells += int(np.count_nonzero(~np.isnan(low)))
    return outside / cells


def _fences(central: Band, piece: Piece, factor: float) -> Band:
    lower, upper = (band[piece].ravel().astype(np.float64) for band in central)
    with np.errstate(over="ignore"):  # A fence beyond the largest float is rightly infinite.
        reach = 2 * (factor * (upper / 2 - lower / 2))
        return lower - reach, upper + reach
