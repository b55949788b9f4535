"""Features of a field in tiles are those in memory, whatever the tile."""

import numpy as np
import pytest
from scipy import ndimage

import ddsfc
from terraces_checks import noisy_hills


def assert_like_in_memory(data, tile, least=1, **options):
    found, expected = ddsfc.features(data, tile=tile, **options), ddsfc.features(data, **options)
    assert len(expected) >= least
    assert np.array_equal(found.labels.compute(), expected.labels)
    assert list(found.table()) == list(expected.table())
    for name, column in found.table().items():
        np.testing.assert_allclose(column, expected.table()[name], rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("noise", [0, 0.01, 0.2])
@pytest.mark.parametrize(
    ("shape", "tile"), [((37, 50, 43), (20, 14, 32)), ((300, 211), 64), ((40, 1, 90), 12), ((24, 30), 2)]
)
def test_labels_and_table_are_those_in_memory(shape, tile, noise):
    assert_like_in_memory(noisy_hills(shape, noise), tile)


@pytest.mark.parametrize(
    "options",
    [
        {"level": 0.3},
        {"level": -0.2, "min_size": 5},
        {"level": 0.3, "prominence": 0.2},
        {"prominence": 0.15},
        {"min_size": 300},
        {"periodic": (0, 2)},
        {"periodic": 1, "level": 0.1, "min_size": 20},
        {"spacing": (3, 1, 1)},
        {"scale": "rank"},
        {"mask": np.random.default_rng(0).random((30, 41, 36)) < 0.9},
    ],
    ids=lambda options: ",".join(options),
)
def test_every_option_counts_as_in_memory(options):
    assert_like_in_memory(np.roll(noisy_hills((30, 41, 36), 0.1), 9, (0, 1, 2)), (16, 42, 10), **options)


@pytest.mark.parametrize("has_detail", [False, True])
def test_blocks_stand_in_for_a_large_noisy_grid_unless_they_would_hide_a_detail(has_detail):
    data = noisy_hills((163, 161, 160), 0.1)
    data[52:55, 53:56, 107:110] += 2 * has_detail
    assert_like_in_memory(data, 54)


def test_hot_cells_of_every_height_hide_no_feature():
    data, rng = noisy_hills((40, 40, 40), 0), np.random.default_rng(0)
    data.ravel()[rng.choice(data.size, 60)] = np.geomspace(1, 60, 60)
    assert_like_in_memory(data, 16, least=3)


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_beyond_a_level_are_those_that_scipy_labels(seed):
    data = np.random.default_rng(seed).random((17, 21, 19))
    found = ddsfc.features(data, level=0.68, tile=2 + 2 * seed + 4 * (seed == 0))
    labels, (parts, count) = found.labels.compute(), ndimage.label(data > 0.68)
    assert len(found) == count == len(np.unique(labels * (count + 1) + parts)) - 1


def test_members_gaps_and_uneven_cells_are_measured_as_in_memory(tmp_path):
    xarray = pytest.importorskip("xarray")
    members = np.stack([noisy_hills((60, 90), 0.01, seed) for seed in range(3)])
    members[2, 20:40] = np.nan
    coordinates = {
        "lat": ("lat", np.linspace(-70, 70, 60), {"units": "degrees_north"}),
        "lon": ("lon", np.arange(90) * 4.0, {"units": "degrees_east"}),
    }
    xarray.DataArray(members, coordinates, ("member", "lat", "lon"), "rain").to_netcdf(
        tmp_path / "members.nc"
    )
    data = ddsfc.read(tmp_path / "members.nc", axes="myx")
    for follow in (1, "median"):
        assert_like_in_memory(data, 32, follow=follow, periodic="lon")
    assert_like_in_memory(data, 32, least=0, level=50)


def test_arrays_on_disk_give_dask_labels_that_read_only_their_tiles(tmp_path, monkeypatch):
    import dask.array
    import zarr

    data = ddsfc.datasets.spheres()
    expected = ddsfc.features(data)
    zarr.save_array(tmp_path / "scan.zarr", data)
    np.save(tmp_path / "scan.npy", data)
    mapped = np.load(tmp_path / "scan.npy", mmap_mode="r")
    assert isinstance(ddsfc.features(mapped).labels, np.ndarray)
    monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 2000)
    for array in (zarr.open_array(tmp_path / "scan.zarr", mode="r"), dask.array.from_array(data, 9), mapped):
        shares = []
        found = ddsfc.features(array, progress=shares.append)
        assert isinstance(found.labels, dask.array.Array)
        assert np.array_equal(found.labels.compute(), expected.labels)
        assert shares == sorted(shares)
        assert shares[-1] == 1


def test_labels_of_values_that_have_changed_are_refused():
    data = ddsfc.datasets.spheres()
    found = ddsfc.features(data, tile=16)
    data[:] = data[::-1].copy() + 1
    with pytest.raises(ValueError, match="values changed"):
        found.labels.compute()


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_constant_or_wholly_masked_field_has_no_features(value):
    for mask in (None, np.zeros((20, 20), bool)):
        found = ddsfc.features(np.full((20, 20), value), tile=8, mask=mask)
        assert (len(found), int(found.labels.max())) == (0, 0)


def test_bad_arguments_are_refused_before_anything_is_read():
    import dask.array

    unreadable = dask.array.zeros((8, 8)).map_blocks(lambda _: 1 / 0, meta=np.empty((0, 0)))
    with pytest.raises(ValueError, match="prominence must be"):
        ddsfc.features(unreadable, prominence=-1)
    with pytest.raises(ValueError, match="tile applies to a grid"):
        ddsfc.features(np.arange(3.0), edges=[[0, 1]], tile=2)


@pytest.mark.parametrize("shape", [(20, 24, 28), (60, 70)])
def test_plots_of_features_in_tiles_are_those_in_memory(shape):
    from matplotlib.figure import Figure

    data = noisy_hills(shape, 0)
    for given in (data, None):
        pictures = [
            ddsfc.plot.features(found, given, ax=Figure().add_subplot()).images[-1].get_array()
            for found in (ddsfc.features(data), ddsfc.features(data, tile=10))
        ]
        assert np.array_equal(*pictures)
