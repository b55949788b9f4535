"""Labels as the core takes them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arguments import in_c_order
from .arrays import real_array


def label_classes(
    labels: ArrayLike, shape: tuple[int, ...], kept: NDArray[np.bool_] | None = None
) -> NDArray[np.int32]:
    """For each cell, the place of its label among those in use, in rising order. Only `kept` cells count."""
    given = real_array(labels, "labels")
    if given.shape != shape:
        raise ValueError(f"the labels' shape {given.shape} is not the data's shape {shape}")
    if np.ma.is_masked(given) and (kept is None or (np.ma.getmaskarray(given) & kept).any()):
        raise ValueError(
            "labels hide some cells of the curve; fill those with a label, or leave them out by mask"
        )
    flat = in_c_order(np.asarray(given)).ravel()
    if kept is not None:
        flat = np.where(kept.ravel(), flat, flat[kept.argmax()]) if kept.any() else np.zeros_like(flat)

    # Labels come in runs, and sorting only the first of each is far cheaper than sorting all.
    starts = np.flatnonzero(np.concatenate(([True], flat[1:] != flat[:-1])))
    firsts = flat[starts]
    used = np.unique(firsts)
    wrong = used[~np.isfinite(used) | (used != np.floor(used))] if used.dtype.kind == "f" else used[:0]
    if wrong.size:
        raise ValueError(f"labels must be whole numbers, got {wrong[0]}")
    classes = np.searchsorted(used, firsts).astype(np.int32)
    return np.repeat(classes, np.diff(starts, append=flat.size)).reshape(shape)
