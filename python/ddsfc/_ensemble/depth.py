"""Modified band depth (López-Pintado and Romo 2009), with exact ties.

A member lies outside the band of a pair where both are strictly below it, or both strictly above. So
its depth at a cell is 1 - (C(below, 2) + C(above, 2)) / C(n, 2). The pairs are counted as integers:
equally deep members get equal depths, whatever the order of the cells.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.boxes import BoxView
from .members import batches

_FEW_MEMBERS = 48  # Up to here, comparing every pair in vector registers beats sorting each cell.


def complete_cells(values: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Which cells of (member, cell) values are finite in every member, or None if all are."""
    if values.dtype.kind != "f":
        return None
    complete: NDArray[np.bool_] = np.logical_and.reduce(np.isfinite(values), axis=0)
    return None if complete.all() else complete


def band_depth(members: BoxView, progress: Callable[[float], object] | None = None) -> NDArray[np.float64]:
    """Each member's depth, averaged over the cells that no member is missing."""
    count = len(members)
    missed_pairs = _by_comparing if count <= _FEW_MEMBERS else _by_sorting
    missed = np.zeros(count, np.int64)
    cells = done = 0
    for _, values in batches(members):
        done += values.shape[1]
        complete = complete_cells(values)
        kept = values if complete is None else values.compress(complete, axis=1)
        cells += kept.shape[1]
        missed += missed_pairs(kept)
        if progress is not None:
            progress(done / math.prod(members.shape[1:]))
    if cells == 0:
        raise ValueError(f"no cell has a finite value in every member{_blame(members)}")
    return 1 - missed / float(cells * math.comb(count, 2))


def _blame(members: BoxView) -> str:
    """The end of an error message, which names a member without any value if there is one."""
    present = np.zeros(len(members), np.bool_)
    for _, values in batches(members):
        present |= np.isfinite(values).any(axis=1)
    return "" if present.all() else f": member {present.argmin()} has none at all"


def _by_comparing(values: NDArray[Any]) -> NDArray[np.int64]:
    """For each member, the pairs whose band it lies outside of, summed over the cells."""
    below, above = np.empty(values.shape, np.uint8), np.zeros(values.shape, np.uint8)
    lower = np.empty(values.shape, np.bool_)
    for member, row in enumerate(values):
        np.less(values, row, out=lower)
        np.add.reduce(lower.view(np.uint8), axis=0, out=below[member])
        above += lower.view(np.uint8)
    b, a = below.astype(np.int16), above.astype(np.int16)
    twice: NDArray[np.int64] = (b * (b - 1) + a * (a - 1)).sum(axis=1, dtype=np.int64)
    return twice // 2


def _by_sorting(values: NDArray[Any]) -> NDArray[np.int64]:
    """The same counts as `_by_comparing`, from each cell's sorted values."""
    count = len(values)
    by_cell = np.ascontiguousarray(values.T)
    member = by_cell.argsort(axis=1)
    ranked = np.sort(by_cell, axis=1)
    # Equal values form a run in a cell's sorted row, and all of a run miss the same pairs.
    opens_run = np.ones(ranked.shape, np.bool_)
    np.not_equal(ranked[:, 1:], ranked[:, :-1], out=opens_run[:, 1:])
    place = np.arange(count)
    pairs = place * (place - 1) / 2
    if opens_run.all():
        missed = np.tile(pairs + pairs[::-1], len(ranked))
    else:
        starts = np.flatnonzero(opens_run)
        lengths = np.diff(starts, append=ranked.size)
        below = starts % count
        missed = np.repeat(pairs[below] + pairs[count - below - lengths], lengths)
    return np.bincount(member.ravel(), missed, count).astype(np.int64)
