"""`ddsfc.features` takes every kind of input, and its table agrees with SciPy."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import ndimage

import ddsfc


def hills(shape, *rows):
    """Round hills, each given as its height, its width and its centre."""
    cells = np.moveaxis(np.indices(shape), 0, -1)
    return sum(
        height * np.exp(-np.square((cells - centre) / width).sum(-1)) for height, width, centre in rows
    )


@pytest.fixture
def field():
    return hills((40, 60), (3, 4, (10, 12)), (-2, 4, (28, 30)), (1, 3, (12, 48)))


@pytest.mark.parametrize("make", [ddsfc.datasets.disks, ddsfc.datasets.spheres])
def test_each_object_of_the_samples_is_one_feature(make):
    data = make()
    found = ddsfc.features(data)
    objects, count = ndimage.label(data > 0.2)
    assert len(found) == count == 5
    assert sorted(ndimage.minimum(found.labels, objects, range(1, 6))) == [1, 2, 3, 4, 5]
    assert len(ndimage.find_objects(found.labels)) == 5


def test_hills_and_hollows_are_numbered_from_the_most_prominent(field):
    table = pd.DataFrame(ddsfc.features(field).table())
    assert table[["feature", "sign", "peak_y", "peak_x"]].to_numpy().tolist() == [
        [1, 1, 10, 12], [2, -1, 28, 30], [3, 1, 12, 48]
    ]  # fmt: skip
    np.testing.assert_allclose(table["prominence"], [3, 2, 1], atol=0.05)
    np.testing.assert_array_equal(table["peak"], field.ravel()[table["peak_index"]])
    assert len(ddsfc.features(field, prominence=1.5)) == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_table_agrees_with_scipy_in_the_units_of_the_grid(seed):
    spacing = np.array([3.0, 0.5, 2.0])
    data = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(14, 20, 17)), 1.5)
    level = np.quantile(data, 0.9)
    found = ddsfc.features(ddsfc.Grid(data, tuple(spacing)), level=level)
    table, labels, numbers = found.table(), found.labels, np.arange(1, len(found) + 1)
    expected, count = ndimage.label(data > level)
    assert len(found) == count == len(set(zip(expected.flat, labels.flat, strict=True))) - 1
    for name, measure in [
        ("mean", ndimage.mean), ("min", ndimage.minimum), ("max", ndimage.maximum),
        ("std", ndimage.standard_deviation),
    ]:  # fmt: skip
        np.testing.assert_allclose(table[name], measure(data, labels, numbers), atol=1e-12)
    np.testing.assert_allclose(table["volume"], np.bincount(labels.ravel())[1:] * spacing.prod())
    centroids = np.array(ndimage.center_of_mass(labels > 0, labels, numbers)) * spacing
    for axis, name in enumerate("zyx"):
        np.testing.assert_allclose(table[name], centroids[:, axis])
        ends = [(box[axis].start, box[axis].stop - 1) for box in ndimage.find_objects(labels)]
        found_ends = np.transpose([table[f"{name}_min"], table[f"{name}_max"]])
        np.testing.assert_allclose(found_ends, np.multiply(ends, spacing[axis]))


def test_every_member_is_measured_in_the_features_of_one(field):
    odd = field + hills(field.shape, (5, 3, (32, 8)))
    grid = ddsfc.Grid(np.stack([0.9 * field, field, odd]), members=("low", "middle", "odd"))
    table = ddsfc.features(grid, follow="middle").table()
    assert len(table["feature"]) == 3
    np.testing.assert_allclose(table["max_low"], 0.9 * table["max_middle"])
    assert len(ddsfc.features(grid, follow="odd")) == 4
    spread = ddsfc.features(grid, follow="spread").table()
    assert (spread["peak_y"][0], spread["peak_x"][0]) == (32, 8)


def test_a_feature_on_a_named_periodic_axis_is_whole_and_its_box_wraps():
    longitudes = np.arange(0, 360, 5.0)
    data = np.roll(hills((30, 72), (1, 3, (15, 36))), 36, axis=1)
    array = xr.DataArray(data, {"lat": np.arange(30.0) - 15, "lon": longitudes}, ("lat", "lon"))
    assert len(ddsfc.features(array, level=0.5)) == 2
    table = ddsfc.features(array, level=0.5, periodic="lon").table()
    assert (table["x_min"].tolist(), table["x_max"].tolist()) == ([350], [10])
    assert abs((table["x"][0] + 180) % 360 - 180) < 1e-6
    by_name, by_number = (ddsfc.curve(array, periodic=axis).order for axis in ("lon", 1))
    np.testing.assert_array_equal(by_name, by_number)


def test_missing_and_masked_cells_belong_to_no_feature(field):
    field[10, 13], mask = np.nan, np.ones(field.shape, bool)
    mask[:, 40:] = False
    found = ddsfc.features(field, mask=mask)
    assert len(found) == 2
    assert found.labels[10, 13] == 0
    assert not found.labels[~mask].any()
    assert np.isfinite(found.table()["mean"]).all()


def test_particles_and_a_graph_give_the_features_of_their_grid(field):
    cells = np.arange(field.size).reshape(field.shape)
    pairs = [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])]
    edges = np.vstack([np.stack([a.ravel(), b.ravel()], axis=1) for a, b in pairs])
    positions = np.indices(field.shape, float).reshape(2, -1)[::-1].T
    expected = ddsfc.features(field, level=0.5)
    on_graph = ddsfc.features(field.ravel(), edges=edges, positions=positions, level=0.5)
    np.testing.assert_array_equal(on_graph.labels, expected.labels.ravel())
    np.testing.assert_allclose(on_graph.table()["x"], expected.table()["x"])
    points = ddsfc.Points(positions, {"height": field.ravel(), "twice": 2 * field.ravel()})
    table = ddsfc.features(points, follow="height").table()
    assert table["sign"].tolist() == [1, -1, 1]
    np.testing.assert_allclose(table["mean_twice"], 2 * table["mean_height"])


@pytest.mark.parametrize("data", [np.ones((9, 9)), np.full((9, 9), np.nan), np.zeros((1, 1))])
def test_a_field_without_features_gives_an_empty_table_with_all_columns(data, field):
    found = ddsfc.features(data)
    assert len(found) == 0
    assert not found.labels.any()
    assert list(found.table()) == list(ddsfc.features(field).table())


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"level": "high"}, TypeError, "level must be a number"),
        ({"level": np.nan}, ValueError, "level"),
        ({"prominence": -1}, ValueError, "prominence"),
        ({"min_size": 0}, ValueError, "min_size must be at least 1"),
        ({"periodic": "lon"}, ValueError, "periodic axis 'lon'"),
        ({"mask": np.ones((3, 3), bool)}, ValueError, "mask"),
        ({"edges": [[0, 1]], "spacing": 2}, ValueError, "apply to a grid"),
    ],
)
def test_wrong_arguments_are_named(field, options, error, words):
    with pytest.raises(error, match=words):
        ddsfc.features(field, **options)


def test_channels_get_an_error_that_says_what_to_do(field):
    grid = ddsfc.Grid(np.dstack([field, -field]), channel_axis=-1)
    with pytest.raises(ValueError, match="choose one of the channels with follow"):
        ddsfc.features(grid)
    assert ddsfc.features(grid, follow=1).table()["sign"].tolist() == [-1, 1, -1]


@pytest.mark.parametrize("seed", range(3))
def test_asking_for_more_prominence_never_brings_out_the_noise(seed):
    rng = np.random.default_rng(seed)
    land = ndimage.gaussian_filter(rng.normal(size=(64, 64, 64)), 8)
    land /= land.std()
    noisy = land + rng.normal(0, 0.15, land.shape)
    for prominence in (0.6, 0.8, 1.0, 1.2, 1.6):
        clean = len(ddsfc.features(land, prominence=prominence / 2))
        assert len(ddsfc.features(noisy, prominence=prominence)) <= clean


@pytest.mark.parametrize("seed", range(3))
def test_hot_cells_of_every_height_leave_the_hills_their_features(seed):
    rng = np.random.default_rng(seed)
    data = hills((200, 200), (1, 12, (50, 50)), (0.8, 12, (140, 60)), (0.6, 12, (90, 150)))
    data.flat[rng.choice(data.size, 40, replace=False)] = np.geomspace(1, 1e4, 40)
    labels = ddsfc.features(data).labels
    assert len({0, labels[50, 50], labels[140, 60], labels[90, 150]}) == 4


@pytest.mark.parametrize("ground", [0, 7])
def test_like_objects_on_a_constant_ground_are_features_though_it_lies_as_far_off_as_a_fill_value(ground):
    image, heights = np.full((90, 90), float(ground)), np.linspace(3, 4, 36)
    for (y, x), height in zip(np.ndindex(6, 6), heights, strict=True):
        image[15 * y + 4 : 15 * y + 9, 15 * x + 4 : 15 * x + 9] = height
    table = ddsfc.features(image).table()
    assert sorted(table["peak"]) == list(heights)
    assert set(zip(table["size"], table["sign"], strict=True)) == {(25, -1 if ground else 1)}
    along = ddsfc.curve(image, method="terraces").linearize(image) != ground
    assert np.count_nonzero(np.diff(along, prepend=False, append=False)) == 2 * 36


@pytest.mark.parametrize(("value", "count"), [(1, 1), (1, 36), (-3, 36), (-9999, 0)])
def test_objects_of_one_value_in_noise_are_features_unless_that_is_a_usual_fill_value(value, count):
    image = np.random.default_rng(0).normal(0, 0.02, (90, 90))
    for y, x in list(np.ndindex(6, 6))[: count or None]:
        image[15 * y + 4 : 15 * y + 9, 15 * x + 4 : 15 * x + 9] = value
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ddsfc.features(image)
    assert (len(found), len(caught)) == (count, count == 0)
    assert np.array_equal(found.labels > 0, (image == value) & (count > 0))


@pytest.mark.parametrize("seed", range(8))
def test_a_sharp_object_leaves_out_the_noise_that_touches_it_but_not_the_hill_below(seed):
    volume = np.random.default_rng(seed).integers(20, 60, (32, 32, 32)).astype(np.float32)
    volume[5:8, 9:12, 13:16] = 200
    assert ddsfc.features(volume).table()["size"].tolist() == [27]
    volume += 100 * np.exp(-((np.indices(volume.shape).T - (6, 10, 14)) ** 2).sum(axis=-1).T / 50)
    volume[5:8, 9:12, 13:16] = 2000
    (size,) = ddsfc.features(volume).table()["size"]
    assert size > 300
