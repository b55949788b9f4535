"""What the tests of trees share: random trees, and checks that know nothing of the implementation."""

import itertools

import numpy as np


def random_leaves(rng, shape, split=0.55):
    """(origins, sizes) of an unbalanced tree over a grid, shuffled. Leaves may overhang it."""
    root = 1 << int(max(shape) - 1).bit_length()
    spot = rng.integers(0, shape)  # Always refined to a single cell.
    leaves, open_nodes = [], [((0,) * len(shape), root)]
    while open_nodes:
        origin, size = open_nodes.pop()
        if size == 1 or ((spot // size * size != origin).any() and rng.random() > split):
            leaves.append((origin, size))
            continue
        for offset in itertools.product((0, size // 2), repeat=len(shape)):
            child = np.add(origin, offset)
            if (child < shape).all():
                open_nodes.append((tuple(child), size // 2))
    origins, sizes = zip(*(leaves[i] for i in rng.permutation(len(leaves))), strict=True)
    return np.array(origins), np.array(sizes)


def blobs(rng, shape, count=5):
    """Round features on a flat background."""
    cells = np.moveaxis(np.indices(shape), 0, -1)
    distances = [np.linalg.norm(cells - rng.random(len(shape)) * shape, axis=-1) for _ in range(count)]
    return sum(np.exp(-((distance / (0.12 * max(shape))) ** 4)) for distance in distances)


def leaf_slices(curve):
    return [
        tuple(slice(at, at + size) for at in origin)
        for origin, size in zip(curve.origins, curve.sizes, strict=True)
    ]


def leaf_of_each_cell(curve):
    """Each cell's leaf, after checking that exactly one covers it."""
    leaf, cover = np.zeros(curve.shape, int), np.zeros(curve.shape, int)
    for i, cells in enumerate(leaf_slices(curve)):
        leaf[cells] = i
        cover[cells] += 1
    assert (cover == 1).all()
    return leaf


def leaf_jumps(curve):
    """How many consecutive leaves share no part of a face inside the grid."""
    low = curve.origins
    high = np.minimum(low + curve.sizes[:, None], curve.shape)
    overlap = np.minimum(high[1:], high[:-1]) - np.maximum(low[1:], low[:-1])
    return int((~((overlap >= 0).all(axis=1) & ((overlap == 0).sum(axis=1) == 1))).sum())


def cell_jumps(curve):
    """Whether each step of a grid curve is between cells that share no face."""
    return np.abs(np.diff(curve.coords(), axis=0)).sum(axis=1) != 1
