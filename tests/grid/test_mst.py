"""`mst` is the paper's Algorithm 1: it equals a plain implementation and the authors' curves."""

import heapq
import itertools

import numpy as np
import pytest

import ddsfc
from grid_checks import cycle_edges


def plain_prim(data, alpha, sides, root):
    """The links of Prim's growth, with each weight summed edge by edge from the paper's equations."""
    ndim = data.ndim - 1
    low, high = data.min(axis=tuple(range(ndim))), data.max(axis=tuple(range(ndim)))
    values = (data - low) / (high - low)

    def weight(block, axis, step):
        cells = [slice(2 * at, 2 * at + 2) for at in block]
        first = 2 * min(block[axis], block[axis] + step)
        cells[axis] = slice(first, first + 4)
        layers = np.moveaxis(values[tuple(cells)], axis, 0)[::step]
        along = np.linalg.norm(np.diff(layers[1:], axis=0), axis=-1).sum()
        _, a, b, c = (
            sum(np.linalg.norm(np.diff(layer, axis=k), axis=-1).sum() for k in range(ndim - 1))
            for layer in layers
        )
        centre = 2 * (np.array(block) + step * np.eye(ndim)[axis]) + 1
        position = np.linalg.norm(centre % sides - sides / 2) / np.prod(sides) ** (1 / ndim)
        return (1 - alpha) * (along + c - a - b) / (ndim + 1) + alpha * position

    age = itertools.count()
    queue, grown, links = [(0, 0, root, root)], set(), set()
    while queue:
        _, _, block, parent = heapq.heappop(queue)
        if block in grown:
            continue
        grown.add(block)
        links.add(frozenset((block, parent)))
        for axis, step in itertools.product(reversed(range(ndim)), (-1, 1)):
            other = tuple(at + step * (k == axis) for k, at in enumerate(block))
            if 0 <= other[axis] < data.shape[axis] // 2 and other not in grown:
                heapq.heappush(queue, (weight(block, axis, step), next(age), other, block))
    return links - {frozenset([root])}


def links_of(curve):
    blocks = [tuple(block) for block in (curve.coords() // 2).tolist()]
    return {frozenset(pair) for pair in itertools.pairwise(blocks) if pair[0] != pair[1]}


@pytest.mark.parametrize("alpha", [0, 0.1, 0.7])
@pytest.mark.parametrize("shape", [(40, 136, 1), (24, 16, 3), (8, 16, 24, 1), (72, 8, 8, 2)])
def test_the_tree_is_prims(shape, alpha):
    data = np.random.default_rng(5).random(shape)
    start = tuple(side // 3 for side in shape[:-1])
    curve = ddsfc.curve(data, method="mst", alpha=alpha, channel_axis=-1, start=start)
    assert links_of(curve) == plain_prim(
        data, alpha, np.array(shape[:-1]) / 4, tuple(at // 2 for at in start)
    )


def test_block_size_sets_the_position_blocks():
    data = np.random.default_rng(6).random((24, 40, 1))
    curve = ddsfc.curve(data[..., 0], method="mst", alpha=0.5, block_size=(12, 8))
    assert links_of(curve) == plain_prim(data, 0.5, np.array([12, 8]), (0, 0))


@pytest.mark.parametrize("shape", [(60, 70), (12, 14, 16)])
@pytest.mark.parametrize("share", [0.01, 0.5])
def test_ties_go_to_the_oldest_offer(shape, share):
    data = (np.random.default_rng(7).random((*shape, 1)) < share) * 1.0
    curve = ddsfc.curve(data[..., 0], method="context")
    assert links_of(curve) == plain_prim(data, 0, np.array(shape) / 4, (0,) * len(shape))


def test_the_tree_is_prims_when_an_outlier_crowds_the_weights_together():
    data = 1e-4 * np.random.default_rng(8).random((80, 80, 1))
    data[:, :12] *= 1e4
    data[0, 0] = 0
    assert links_of(ddsfc.curve(data[..., 0], method="context")) == plain_prim(
        data, 0, np.full(2, 20), (0, 0)
    )


def test_context_is_mst_without_the_position_term():
    data = np.random.default_rng(9).random((10, 12, 14))
    context = ddsfc.curve(data, method="context", alpha=0.6)
    assert np.array_equal(context.order, ddsfc.curve(data, method="mst", alpha=0).order)


@pytest.mark.parametrize("name", ["field_a", "field_b", "field_c"])
def test_the_authors_cycles_are_reproduced_edge_for_edge(shared, name):
    with np.load(shared / "reference" / "exact.npz") as reference:
        data, theirs = reference[name], reference[f"{name}.alpha0"]
    ours = ddsfc.curve(data, method="mst", alpha=0, start=(data.shape[0] - 1, 0))
    assert ours.order[0] == theirs[0]
    assert cycle_edges(ours.order) == cycle_edges(theirs)
