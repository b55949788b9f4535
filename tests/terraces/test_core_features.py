"""The core's features, label statistics and tree of islands, against scipy.ndimage."""

import numpy as np
import pytest
from scipy import ndimage

import ddsfc
from ddsfc import _core
from graph_checks import grid_edges
from terraces_checks import (
    SHAPES,
    features,
    hills_and_hollows,
    island_tree,
    landscape,
    options,
    plateaus,
    same_parts,
)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("level", [0.4, -0.7])
def test_the_features_of_a_level_are_its_connected_parts(shape, level):
    data = landscape(shape, 0, 1)
    kept = landscape(shape, 1) < 1.5
    beyond = data > level if level > 0 else data < level
    found = features(data, kept, level=level)
    assert same_parts(found["labels"], ndimage.label(beyond & kept)[0])
    assert np.allclose(found["prominence"], found["sign"] * (found["peak"] - level))


@pytest.mark.parametrize("shape", SHAPES[::2])
def test_features_are_connected_and_their_table_is_true(shape):
    data = landscape(shape, 2, 3)
    found = features(data)
    labels, numbers = found["labels"], np.arange(1, len(found["size"]) + 1)
    assert len(numbers) > 3
    assert (np.diff(found["prominence"]) <= 0).all()
    assert np.array_equal(found["size"], np.bincount(labels.ravel())[1:])
    assert np.allclose(found["centroid"], ndimage.center_of_mass(labels > 0, labels, numbers))
    assert np.array_equal(data.ravel()[found["peak_item"]], found["peak"])
    for row, box in enumerate(ndimage.find_objects(labels)):
        inside, sign = labels[box] == row + 1, found["sign"][row]
        assert ndimage.label(inside)[1] == 1
        assert sign * found["peak"][row] == (sign * data[box][inside]).max()
        assert box == tuple(map(slice, found["low"][row], found["high"][row] + 1))


@pytest.mark.parametrize("make", [ddsfc.datasets.disks, ddsfc.datasets.spheres])
def test_each_ball_is_one_whole_feature(make):
    data = make()
    found = features(data)
    assert np.allclose(found["prominence"], np.linspace(1, 0.5, 5), atol=0.02)
    balls = ndimage.label(data > 0)[0]
    for label, (peak, size) in enumerate(zip(found["peak_item"], found["size"], strict=True), 1):
        ball = balls == balls.ravel()[peak]
        assert ball[found["labels"] == label].all()
        assert size > 0.95 * ball.sum()


@pytest.mark.parametrize("shape", [(60, 60), (200, 131), (20, 38, 40), (56, 57, 38)])
@pytest.mark.parametrize("noise", [0.02, 0.1, 0.2])
def test_hills_and_hollows_are_counted_exactly_in_noise(shape, noise):
    for seed in range(8):
        data, centres, signs = hills_and_hollows(shape, seed, noise)
        found = features(data)
        rows = found["labels"][tuple(centres.T)] - 1
        assert sorted(rows) == list(range(len(found["sign"])))
        assert np.array_equal(found["sign"][rows], signs)


@pytest.mark.parametrize("shape", [(40, 40), (300, 200), (32, 32, 32), (60, 70, 80)])
@pytest.mark.parametrize("kind", ["standard_normal", "random", "standard_exponential"])
def test_white_noise_has_no_feature(shape, kind):
    for seed in range(3):
        assert not features(getattr(np.random.default_rng(seed), kind)(shape))["labels"].any()


LARGE_SHAPES = [(161, 163, 165), (2050, 2051)]
"""Grids that are just large enough for features to be found on their blocks, of which some are thin."""


def large_hills(shape, noise):
    """Hills and hollows in noise, and their centres and signs. The last lies in the grid's far corner."""
    field = noise * np.random.default_rng(0).standard_normal(shape, np.float32)
    radius = 20
    bump = np.maximum(1 - ((np.indices([2 * radius + 1] * len(shape)) - radius) ** 2).sum(0) / radius**2, 0)
    centres = np.array([[at] * len(shape) for at in (20, 61, 102)] + [np.subtract(shape, 1)])
    heights = np.array([1, -0.9, 0.6, -0.8])
    for centre, height in zip(centres, heights, strict=True):
        part = field[tuple(slice(at - radius, at + radius + 1) for at in centre)]
        part += height * bump[tuple(map(slice, part.shape))]
    return field, centres, np.sign(heights)


def follows_blocks(labels):
    return np.array_equal(labels[:-1:2], labels[1::2])


@pytest.mark.parametrize("shape", LARGE_SHAPES)
@pytest.mark.parametrize("noise", [0.1, 0.2])
def test_features_that_are_found_on_blocks_are_exact_in_number_and_connected(shape, noise):
    data, centres, signs = large_hills(shape, noise)
    found = features(data, threads=3)
    labels = found["labels"]
    assert follows_blocks(labels)
    rows = labels[tuple(centres.T)] - 1
    assert sorted(rows) == list(range(len(found["sign"])))
    assert np.array_equal(found["sign"][rows], signs)
    for row, box in enumerate(ndimage.find_objects(labels)):
        assert ndimage.label(labels[box] == row + 1)[1] == 1
    for name, column in features(data, threads=1).items():
        assert np.array_equal(column, found[name]), name


@pytest.mark.parametrize("shape", LARGE_SHAPES)
def test_sizes_count_cells_and_prominences_are_in_the_units_of_the_data_on_blocks_too(shape):
    data = 500 + 40 * large_hills(shape, 0.1)[0]
    found = features(data)
    assert follows_blocks(found["labels"])
    assert np.allclose(found["prominence"], [40, 36, 32, 24], atol=4)
    asked = features(data, prominence=12)
    assert follows_blocks(asked["labels"])
    assert np.allclose(asked["size"], features((data - 500) / 40, prominence=0.3)["size"], rtol=0.01)
    smallest = int(found["size"].min())
    assert [len(features(data, min_size=smallest + more)["size"]) for more in (0, 1)] == [4, 3]
    tree = island_tree(data)
    assert tree["size"][0] == data.size
    corner = tree["pointed"][tree["islands"].flat[-1]]
    assert np.array_equal(members(tree, corner), found["labels"] == found["labels"].flat[-1])
    assert tree["size"][corner] == smallest


@pytest.mark.parametrize(("noise", "side"), [(0.1, 2), (0.1, 3), (0.15, 3), (0.2, 4)])
def test_a_small_object_in_a_large_noisy_grid_is_found_as_if_there_were_no_blocks(noise, side):
    data = large_hills(LARGE_SHAPES[0], noise)[0]
    data[(slice(131, 131 + side),) * 3] += 1
    found = features(data)
    assert len(found["size"]) == 5
    assert found["labels"][132, 132, 132] > 0
    assert np.array_equal(found["labels"], features(data, np.ones(data.shape, bool))["labels"])


@pytest.mark.parametrize("shape", LARGE_SHAPES)
@pytest.mark.parametrize("kind", ["standard_normal", "random"])
def test_a_large_grid_of_white_noise_has_no_feature(shape, kind):
    assert not features(getattr(np.random.default_rng(0), kind)(shape, np.float32))["labels"].any()


def test_touching_hills_are_two_features_unless_more_prominence_is_asked_for():
    y, x = np.indices((80, 120))
    data = sum(height * np.exp(-((x - at) ** 2 + (y - 40) ** 2) / 128) for at, height in ((45, 1), (72, 0.8)))
    lower = data[40, 65:].max() - data[40, 45:72].min()
    assert np.allclose(features(data)["prominence"], [data.max(), lower], atol=0.02)
    assert len(features(data, prominence=lower - 0.05)["size"]) == 2
    assert len(features(data, prominence=lower + 0.05)["size"]) == 1


def test_a_tiny_bright_object_is_a_feature_and_a_hot_cell_is_none():
    data = np.random.default_rng(0).standard_normal((70, 70, 70))
    data[30:33, 40:43, 50:53] += 40
    data[5, 5, 5] = 50
    assert features(data)["size"].tolist() == [27]
    assert features(data, min_size=28)["size"].tolist() == []
    assert sorted(features(data, level=20)["size"]) == [1, 27]


@pytest.mark.parametrize("axis", range(3))
def test_a_feature_across_a_periodic_seam_is_one_and_has_its_true_place(axis):
    data = np.pad(ddsfc.datasets.spheres(21, count=1), 10)
    before, after = features(data), features(np.roll(data, 23, axis), periodic=axis)
    moved = 23 * np.eye(3)[axis]
    assert np.array_equal(after["size"], before["size"])
    assert np.allclose(after["centroid"], (before["centroid"] + moved) % 41)
    assert np.array_equal([after["low"], after["high"]], [before["low"] + moved, before["high"] + moved])


def test_a_graph_has_the_features_of_the_grid_that_it_is_made_of():
    data = ddsfc.datasets.disks(300)
    positions = np.indices(data.shape).reshape(2, -1).T
    ours = _core.graph_features(
        data.reshape(-1, 1), grid_edges(data.shape), positions, None, options(1), 0, None
    )
    for name, column in features(data).items():
        assert np.allclose(ours[name].ravel(), column.ravel()), name


@pytest.mark.parametrize("noise", [0.05, 0.2])
def test_hills_and_hollows_of_a_noisy_graph_are_counted_exactly(noise):
    for seed in range(5):
        data, _, signs = hills_and_hollows((90, 120), seed, noise)
        found = _core.graph_features(
            data.reshape(-1, 1), grid_edges(data.shape), None, None, options(1), 0, None
        )
        assert sorted(found["sign"]) == sorted(signs)


def test_features_do_not_depend_on_the_threads():
    data = landscape((50, 60, 140), 0) + 0.3 * np.random.default_rng(0).standard_normal((50, 60, 140))
    several = features(data, threads=3, periodic=2)
    for name, column in features(data, threads=1, periodic=2).items():
        assert np.array_equal(column, several[name]), name


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (3, 1, 5), (20, 20, 20)])
@pytest.mark.parametrize("fill", [0, 3.5, np.nan])
def test_a_constant_has_no_feature(shape, fill):
    found = features(np.full(shape, fill))
    assert not found["labels"].any()
    assert found["centroid"].shape == (0, len(shape))
    assert island_tree(np.full(shape, fill))["size"].tolist() == [0 if np.isnan(fill) else np.prod(shape)]


def test_label_statistics_are_those_of_the_values_that_are_not_missing():
    labels = (plateaus((300, 400), 0) + 2).astype(np.int32)
    layer = 1e9 + landscape(labels.shape, 1)
    layer[::7] = np.nan
    found = _core.label_statistics(layer[..., None], None, labels, 5, 0, None)
    measures = {"count": len, "mean": np.mean, "least": np.min, "greatest": np.max, "deviation": np.std}
    for name, measure in measures.items():
        expected = [measure(layer[(labels == label) & ~np.isnan(layer)]) for label in range(1, 5)]
        assert np.allclose(
            found[name], [*expected, 0 if name == "count" else np.nan], 0, 1e-4, equal_nan=True
        )
    with pytest.raises(ValueError, match="labels must be from 0 to 3, got 4"):
        _core.label_statistics(layer[..., None], None, labels, 3, 0, None)


def members(tree, island):
    """Whether each item lies in an island or in one of its descendants."""
    inside = np.arange(len(tree["parent"])) == island
    for child in range(island + 1, len(inside)):
        inside[child] = inside[tree["parent"][child]]
    return inside[tree["islands"]]


@pytest.mark.parametrize("shape", [(70, 90), (300, 270), (30, 34, 140)])
def test_every_island_of_the_tree_is_a_connected_part_beyond_its_level(shape):
    data = landscape(shape, 3)
    tree = island_tree(data)
    assert tree["size"][0] == data.size
    for island in np.random.default_rng(0).integers(1, len(tree["parent"]), 20):
        inside, sign = members(tree, island), tree["sign"][island]
        parts = ndimage.label(sign * data > sign * tree["level"][island])[0]
        assert np.array_equal(inside, parts == parts[inside][0])
        assert inside.sum() == tree["size"][island] < tree["size"][tree["parent"][island]]
        assert members(tree, tree["pointed"][island])[inside].all()


def test_pointing_anywhere_on_a_ball_means_its_feature():
    data = ddsfc.datasets.spheres()
    tree = island_tree(data)
    assert same_parts(tree["pointed"][tree["islands"]], features(data)["labels"])


def test_pointing_at_a_segmentation_means_the_connected_cells_of_one_value():
    data = np.array([7, 3, 0, 12, 5])[plateaus((200, 300), 0) + 2]
    tree = island_tree(data)
    expected = sum(
        (ndimage.label(data == value)[0] * 20 + value) * (data == value) for value in np.unique(data)
    )
    assert tree["is_segmentation"]
    assert same_parts(tree["pointed"][tree["islands"]], expected)
    assert np.array_equal(tree["level"][tree["islands"]], data)
    assert not island_tree(np.rint(20 * landscape((200, 300), 0, 30)))["is_segmentation"]


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ({"level": np.nan}, "level must be finite"),
        ({"prominence": -1}, "prominence must be finite and at least 0"),
        ({"min_size": 0}, "min_size must be at least 1"),
        ({"spacing": (1, 0)}, "spacing must be positive"),
    ],
)
def test_bad_options_are_named(chosen, words):
    with pytest.raises(ValueError, match=words):
        features(np.zeros((4, 4)), **chosen)
