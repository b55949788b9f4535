"""What the tests of nested curves share."""

import numpy as np


def grid_edges(shape, periodic=()):
    """The pairs of cells that share a face, as flat indices."""
    cells = np.arange(np.prod(shape)).reshape(shape)
    pairs = []
    for axis, side in enumerate(shape):
        kept = range(side if axis in periodic else side - 1)
        pairs.append(
            np.stack([each.take(kept, axis).ravel() for each in (cells, np.roll(cells, -1, axis))], 1)
        )
    return np.concatenate(pairs)


def connected_stretches(order, edges):
    """What is left of a curve after joining, again and again, stretches that follow each other and touch.

    Returns where each begins. A nested curve leaves one for each component.
    """
    rank = np.full(max(order.max(), edges.max(initial=0)) + 1, -1)
    rank[order] = np.arange(len(order))
    early, late = np.sort(rank[edges], axis=1).T
    early, late = early[early >= 0], late[early >= 0]
    starts = np.arange(len(order))
    while True:
        first, second = (np.searchsorted(starts, places, "right") - 1 for places in (early, late))
        joined = second[second == first + 1]
        if len(joined) == 0:
            return starts
        starts = np.delete(starts, joined)
        early, late = early[first != second], late[first != second]


def best_overlap(curve, feature):
    """The intersection over union of a set of items with its best single stretch, by trying every one."""
    places = np.flatnonzero(feature.ravel()[curve.order])
    opens = np.flatnonzero(np.diff(places, prepend=-2) > 1)
    closes = np.append(opens[1:], len(places)) - 1
    hits = np.maximum(closes - opens[:, None] + 1, 0)
    lengths = np.maximum(places[closes] - places[opens][:, None] + 1, 0)
    return (hits / (len(places) + lengths - hits)).max()


def column_radius(order, positions, width=32):
    """The mean RMS radius of runs of `width` items."""
    columns = positions[order[: len(order) // width * width]].reshape(-1, width, positions.shape[1])
    return np.sqrt(columns.var(axis=1).sum(axis=1)).mean()


def cell_positions(shape):
    return np.indices(shape, float).reshape(len(shape), -1).T
