"""Building trees. Their leaves are seen through a curve."""

import numpy as np
import pytest

from ddsfc import Tree, tree_curve
from tree_checks import blobs, leaf_jumps, leaf_of_each_cell, leaf_slices, random_leaves


@pytest.mark.parametrize("shape", [(32, 32), (23, 41), (1, 30), (12, 9, 17)])
@pytest.mark.parametrize("tolerance", [0, 0.08, 0.5])
def test_a_grid_node_is_split_exactly_while_its_range_exceeds_the_tolerance(shape, tolerance):
    data = blobs(np.random.default_rng(0), shape).round(2)
    tree = Tree.from_grid(data, tolerance)
    curve, limit = tree_curve(tree), tolerance * np.ptp(data)
    assert (tree.shape, len(tree)) == (shape, len(curve))
    leaf_of_each_cell(curve)
    for i, cells in enumerate(leaf_slices(curve)):
        side = 2 * curve.sizes[i]
        parent = tuple(slice(at, at + side) for at in curve.origins[i] // side * side)
        assert np.ptp(data[cells]) <= limit < np.ptp(data[parent])
        assert curve.values[i] == pytest.approx(data[cells].mean())
        assert curve.counts[i] == data[cells].size


@pytest.mark.parametrize("value", [0.1, -1.7e308, np.nan])
def test_a_constant_grid_is_one_leaf_with_that_very_value(value):
    tree = Tree.from_grid(np.full((7, 12), value), 0)
    assert (len(tree), tree.depth) == (1, 0)
    np.testing.assert_array_equal(tree_curve(tree).values, [value])


def test_missing_cells_never_share_a_leaf_with_numbers():
    data = np.ones((16, 16))
    data[3:12, 5:] = np.nan
    data[4, 6] = np.inf
    for grid in (data, np.ma.array(np.ones((16, 16), int), mask=data != 1)):
        curve = tree_curve(Tree.from_grid(grid, 1))
        np.testing.assert_array_equal(curve.values[leaf_of_each_cell(curve)], np.where(data == 1, 1, np.nan))
        assert curve.sizes.max() == 4
        assert not curve.empty.any()


def test_any_channel_splits_a_node_whatever_its_unit():
    data = np.zeros((2, 8, 8))
    data[0, 0, 0], data[1, 7, 7] = 1e6, 1e-6
    curve = tree_curve(Tree.from_grid(data, channel_axis=0))
    assert curve.values.shape == (16, 2)
    np.testing.assert_array_equal(curve.values[leaf_of_each_cell(curve)], np.moveaxis(data, 0, -1))


def test_a_tree_that_outgrows_the_memory_is_stopped(monkeypatch):
    monkeypatch.setattr("ddsfc._build.tree.available_memory", lambda: 100_000)
    assert len(Tree.from_grid(np.zeros((100, 100)))) == 1
    with pytest.raises(MemoryError, match="of 10000 cells; raise the tolerance"):
        Tree.from_grid(np.random.default_rng(0).random((100, 100)))


def awkward_particles():
    rng = np.random.default_rng(1)
    cloud = rng.random((300, 3))
    return {
        "cloud": cloud,
        "2D": cloud[:, :2] * 100 - 70,
        "single": cloud[:1],
        "coincident": cloud[:1].repeat(9, axis=0),
        "pairs": cloud.repeat(2, axis=0),
        "plane": cloud * [1, 0, 1],
        "line": cloud * [0, 1, 0],
        "diagonal": cloud[:, :1].repeat(2, axis=1),
        "clusters": np.concatenate([cloud[:5], 0.3 + cloud * 1e-4, 0.6 + cloud * 1e-13]),
        "huge": (cloud - 0.5) * 1e308,
        "tiny": cloud * 1e-300,
        "integers": rng.integers(0, 9, (200, 2)),
    }


@pytest.mark.parametrize("name", awkward_particles())
@pytest.mark.parametrize("leaf_size", [1, 7])
def test_every_particle_lies_in_its_leaf_and_empty_leaves_are_marked(name, leaf_size):
    positions = awkward_particles()[name]
    values = np.random.default_rng(2).integers(0, 3, len(positions))
    curve = tree_curve(Tree.from_points(positions, values, leaf_size))
    order, leaf = curve.point_order, np.arange(len(curve)).repeat(curve.counts)
    assert np.array_equal(np.sort(order), np.arange(len(positions)))
    assert leaf_jumps(curve) == 0
    assert (
        sum(int(size) ** positions.shape[1] for size in curve.sizes) == curve.shape[0] ** positions.shape[1]
    )

    low, high = curve.bounds()
    slack = 1e-14 * np.abs(positions).max()
    assert (low[leaf] - slack <= positions[order]).all()
    assert (positions[order] <= high[leaf] + slack).all()
    assert np.array_equal(curve.empty, curve.counts == 0)
    assert np.array_equal(curve.empty, np.isnan(curve.values))
    np.testing.assert_allclose(
        np.nan_to_num(curve.values) * curve.counts, np.bincount(leaf, values[order], len(curve))
    )

    resolution = np.ptp(positions, axis=0).max() / 2 ** (30 if positions.shape[1] == 2 else 20)
    for crowded in np.flatnonzero(curve.counts > leaf_size):
        assert np.ptp(positions[order[leaf == crowded]], axis=0).max() <= resolution


@pytest.mark.parametrize(("ndim", "limit"), [(2, 30), (3, 20)])
def test_depth_is_limited_and_costs_only_its_leaves(ndim, limit):
    def tree(gap):
        return Tree.from_points(np.array([0, gap, 1])[:, None].repeat(ndim, axis=1), [3, 2, 1])

    deepest = tree(1.5 * 2.0**-limit)
    assert (deepest.depth, len(deepest)) == (limit, 1 + limit * (2**ndim - 1))
    curve = tree_curve(deepest)
    assert leaf_jumps(curve) == 0
    for expand in (curve.reconstruct, curve.to_grid):
        with pytest.raises(MemoryError, match="point_order"):
            expand()
    assert tree(0.5 * 2.0**-limit).depth == 1


def test_particles_that_share_a_leaf_are_sorted_by_value():
    curve = tree_curve(Tree.from_points(np.ones((4, 2)), [5, np.nan, -1, 2]))
    assert curve.point_order.tolist() == [2, 3, 0, 1]
    assert curve.values.tolist() == [2]


def test_a_leaf_with_only_missing_values_is_not_empty():
    curve = tree_curve(Tree.from_points([[0, 0], [1, 1]], [np.nan, 0]))
    assert (curve.empty.sum(), np.isnan(curve.values).sum()) == (2, 3)


@pytest.mark.parametrize("shape", [(16, 16), (24, 40), (11, 6, 9)])
def test_given_leaves_come_back_permuted(shape):
    rng = np.random.default_rng(3)
    origins, sizes = random_leaves(rng, shape)
    values = rng.random((len(sizes), 2))
    curve = tree_curve(Tree.from_leaves(origins.astype(float), sizes, values, shape=shape))
    assert curve.point_order is None
    assert np.array_equal(np.sort(curve.leaf_order), np.arange(len(sizes)))
    for found, given in ((curve.origins, origins), (curve.sizes, sizes), (curve.values, values)):
        assert np.array_equal(found, given[curve.leaf_order])


def test_given_leaves_set_the_shape():
    assert Tree.from_leaves([[0, 4], [0, 0], [0, 8]], [4, 4, 4], [1, 2, 3]).shape == (4, 12)


@pytest.mark.parametrize(
    ("origins", "sizes", "words"),
    [
        ([[0, 0], [0, 1], [1, 1]], [1, 1, 1], r"incomplete: none covers cell \(1, 0\)"),
        ([[2, 2]], [2], r"incomplete: none covers cell \(0, 0\)"),
        ([[1, 1], [0, 0]], [1, 2], r"overlap: leaf 1 at \(0, 0\) of size 2 and leaf 0 at \(1, 1\)"),
        ([[0, 0], [0, 0]], [1, 1], "overlap"),
        ([[0, 0]], [3], "size 3 .* powers of two"),
        ([[0, 0]], [0], "size 0 .* powers of two"),
        ([[0, 1]], [2], r"\(0, 1\) of size 2 is not aligned"),
        ([[0, -2]], [2], r"\(0, -2\) of size 2 starts outside"),
        ([[0, 0.5]], [1], "whole numbers.*0.5"),
        ([[0, np.nan]], [1], "whole numbers.*nan"),
        ([[0, 0]], [2**31], "2147483648"),
        ([[0, 0]], [1, 1], r"shape \(2,\)"),
        ([0, 0], [1, 1], r"shape \(n, 2\)"),
    ],
)
def test_leaves_that_do_not_tile_the_grid_are_named(origins, sizes, words):
    with pytest.raises(ValueError, match=words):
        Tree.from_leaves(origins, sizes, np.zeros(len(origins)))


@pytest.mark.parametrize(
    ("build", "error", "words"),
    [
        (lambda: Tree.from_points([[0, 0], [1, np.nan]], [1, 2]), ValueError, "finite, got nan in row 1"),
        (lambda: Tree.from_points([[-np.inf, 0]], [1]), ValueError, "finite, got -inf in row 0"),
        (lambda: Tree.from_points(np.zeros((0, 3)), []), ValueError, r"\(0, 3\)"),
        (lambda: Tree.from_points(np.zeros((3, 5)), np.zeros(3)), ValueError, r"\(3, 5\)"),
        (
            lambda: Tree.from_points(np.zeros((3, 2)), np.zeros(4)),
            ValueError,
            r"3 particles, got shape \(4,\)",
        ),
        (lambda: Tree.from_points(np.zeros((1, 2)), ["a"]), TypeError, "real numbers"),
        (lambda: Tree.from_points(np.zeros((1, 2)), [1], 0), ValueError, "leaf_size.*0"),
        (lambda: Tree.from_grid(np.zeros((2, 2)), -0.1), ValueError, "tolerance.*-0.1"),
        (lambda: Tree.from_grid(np.zeros((2, 2)), np.nan), ValueError, "tolerance.*nan"),
        (lambda: Tree.from_grid(np.zeros((2, 2)), "low"), TypeError, "tolerance.*'low'"),
        (lambda: Tree.from_grid(np.zeros(4)), ValueError, "2D or 3D"),
    ],
)
def test_bad_arguments_are_quoted(build, error, words):
    with pytest.raises(error, match=words):
        build()
