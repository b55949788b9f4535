"""Terraces in tiles have the islands and the chart of those in memory, whatever the tile."""

import shutil
from contextlib import nullcontext

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main
from ddsfc.tiled._terraces import curve as tasks
from terraces_checks import noisy_hills, plateaus
from tiled_checks import Stop, files_of, order_of, stop_at


def assert_like_in_memory(curve, data, **options):
    """Only the cells of a piece, which is a sixteenth of a column at most, may have changed places."""
    order, expected = order_of(curve), ddsfc.curve(data, method="terraces", **options)
    assert np.array_equal(np.sort(order), np.sort(expected.order))
    moved = np.abs(expected.rank.ravel()[order] - np.arange(len(order)))
    assert moved.max() <= max(len(order) / 1000, 32) / 16 + 8


@pytest.mark.parametrize("noise", [0, 0.02, 0.3])
@pytest.mark.parametrize(
    ("shape", "tile"),
    [
        ((48, 48, 48), 16),
        ((37, 50, 43), (20, 14, 32)),
        ((300, 211), 64),
        ((40, 1, 90), 12),
        ((24, 30), 2),
        ((1, 900), 100),
    ],
)
def test_the_curve_is_that_in_memory_but_for_the_order_within_pieces(build, shape, tile, noise):
    data = noisy_hills(shape, noise)
    curve = build(data, method="terraces", tile=tile)
    assert curve.method == "terraces"
    assert_like_in_memory(curve, data)


@pytest.mark.parametrize(("shape", "tile"), [((2048, 2048), 512), ((163, 161, 160), 54)])
def test_a_large_noisy_grid_is_ordered_by_its_blocks_as_in_memory(build, shape, tile):
    data = noisy_hills(shape, 0.3)
    assert_like_in_memory(build(data, method="terraces", tile=tile), data)


def test_a_very_large_grid_is_ordered_by_its_blocks_if_it_slopes_but_not_if_its_ground_is_flat(build):
    waves = np.sin(np.arange(5800, dtype=np.float32) / 50)
    for data, by_blocks in ((np.outer(waves, waves), True), (np.outer(waves > 0.9, waves > 0.9), False)):
        y, x = np.divmod(build(data, method="terraces").order[: 2**21].compute().reshape(-1, 4), len(waves))
        assert (np.ptp(y // 2, axis=1) + np.ptp(x // 2, axis=1) == 0).all() == by_blocks


@pytest.mark.parametrize("share", [0.7, 0.002])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_masks_missing_values_and_hot_cells_count_as_in_memory(build, noise, share):
    rng = np.random.default_rng(0)
    data = noisy_hills((40, 52, 45), noise)
    data[rng.random(data.shape) < 0.01], data[7, 8, 9] = np.nan, 1e6
    mask = rng.random(data.shape) < share
    mask[:16, :16] = False
    options = {"mask": mask, "levels": 24, "spacing": (2, 1, 1)}
    assert_like_in_memory(build(data, method="terraces", tile=16, **options), data, **options)


def test_values_go_along_the_curve_and_back_and_measure_as_in_memory(build, large):
    data = plateaus((30, 44, 37), 0).astype(np.float32)
    curve = build(data, method="terraces", tile=12)
    order = order_of(curve)
    assert np.array_equal(curve.linearize(data).compute(), data.ravel()[order])
    assert np.array_equal(curve.restore(data.ravel()[order]).compute(), data)
    assert np.array_equal(curve.rank.compute().ravel()[order], np.arange(data.size))
    expected = ddsfc.evaluate(data, ddsfc.Curve.from_order(order, data.shape))
    assert ddsfc.evaluate(data, curve).chart == pytest.approx(expected.chart)


DATA = noisy_hills((20, 26, 24), 0.3)


def run(store, **options):
    return ddsfc.tiled.curve(DATA, store, **{"method": "terraces", "tile": 10, "threads": 1, **options})


def record(monkeypatch, name):
    """The tiles for which a task has run."""
    tiles, function = [], getattr(tasks, name)

    def recording(store, *others):
        tiles.append(next(other for other in others if isinstance(other, int)))
        return function(store, *others)

    monkeypatch.setattr(tasks, name, recording)
    return tiles


@pytest.mark.parametrize("share", [0.1, 0.2, 0.45, 0.63, 0.8, 0.95])
def test_a_stopped_run_resumes_without_searching_or_placing_a_tile_twice(tmp_path, monkeypatch, share):
    run(tmp_path / "whole.zarr")
    searched, placed = record(monkeypatch, "_save_search"), record(monkeypatch, "_place_tile")
    with pytest.raises(Stop):
        run(tmp_path / "curve.zarr", progress=stop_at(share))
    with pytest.raises(ddsfc.ReadError, match="unfinished"):
        ddsfc.load(tmp_path / "curve.zarr")
    shares = []
    run(tmp_path / "curve.zarr", progress=shares.append)
    assert sorted(searched) == sorted(placed) == list(range(18))
    assert shares == sorted(shares)
    assert files_of(tmp_path / "curve.zarr") == files_of(tmp_path / "whole.zarr")


@pytest.mark.parametrize(
    ("pattern", "share"), [("tree-*", 0.7), ("pieces-*", 0.7), ("trace-*", 0.7), ("cells-*", 0.87)]
)
def test_damaged_working_data_is_never_used(tmp_path, pattern, share):
    store = tmp_path / "curve.zarr"
    with pytest.raises(Stop):
        run(store, progress=stop_at(share))
    damaged = max((store / "work").glob(pattern), key=lambda path: int(path.name.split("-")[-1]))
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"?")
    if pattern != "tree-*":
        # The threads decide how far a stopped run got. A tile that they finished needs its trace no more.
        is_spent = (
            pattern == "trace-*" and (store / "work" / damaged.name.replace("trace", "placed")).exists()
        )
        with nullcontext() if is_spent else pytest.raises(ddsfc.ReadError, match="run again"):
            run(store)
    assert np.array_equal(order_of(run(store)), order_of(run(tmp_path / "whole.zarr")))


def test_a_finished_store_is_checked_and_held_to_its_levels(tmp_path):
    store = tmp_path / "curve.zarr"
    assert np.array_equal(order_of(run(store)), order_of(run(store)))
    with pytest.raises(ValueError, match="levels 16, not 8"):
        run(store, levels=8)
    shutil.copy(store / "order" / "0", store / "order" / "1")
    with pytest.raises(ddsfc.ReadError, match="damaged"):
        run(store)


def test_dask_arrays_urls_and_clusters_give_the_same_curve(tmp_path):
    import dask.array
    from distributed import Client

    expected = order_of(run(tmp_path / "whole.zarr"))
    chunked = dask.array.from_array(DATA, chunks=7)
    at_url = ddsfc.tiled.curve(chunked, f"memory://{tmp_path.name}/curve.zarr", method="terraces", tile=10)
    assert np.array_equal(order_of(at_url), expected)
    with Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        assert np.array_equal(order_of(run(tmp_path / "far.zarr", client=client, threads=None)), expected)
        assert np.array_equal(ddsfc.features(chunked, tile=10).labels.compute(), ddsfc.features(DATA).labels)


def test_several_channels_are_refused(build):
    with pytest.raises(ValueError, match="follow one field"):
        build(np.zeros((8, 8, 3)), method="terraces", channel_axis=-1)


def test_the_command_writes_terraces_with_the_features_table_labels_and_plot(tmp_path, monkeypatch):
    import zarr

    monkeypatch.chdir(tmp_path)
    data = ddsfc.datasets.spheres()
    np.save("scan.npy", data)
    flags = ["--tiled", "--tile", "12", "--features", "--levels", "20", "--plot", "scan.png"]
    assert main(["curve", "scan.npy", "--axes", "zyx", "-o", "scan.zarr", *flags]) == 0
    assert_like_in_memory(ddsfc.load("scan.zarr"), data, levels=20)
    expected = ddsfc.features(data)
    assert np.array_equal(zarr.open_array("scan-features.zarr", mode="r")[:], expected.labels)
    sizes = np.genfromtxt("scan-features.csv", delimiter=",", names=True)["size"]
    assert np.array_equal(sizes, expected.table()["size"])
    assert (tmp_path / "scan.png").stat().st_size > 0
