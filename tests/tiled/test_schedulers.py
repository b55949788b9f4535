"""The result depends on neither the scheduler nor its workers, even when one dies."""

import os
import time

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main
from grid_checks import blobs
from tiled_checks import Stop, array_of_kind, assert_unbroken, files_of, order_of, stop_at

DATA = blobs((23, 25, 19)).astype(np.float32)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture
def expected(build):
    return order_of(build(DATA, tile=8, threads=1))


@pytest.mark.parametrize(("scheduler", "threads"), [("threads", 5), ("synchronous", None), ("processes", 2)])
def test_local_schedulers_write_the_same_bytes(build, tmp_path, expected, scheduler, threads):
    import dask

    shares = []
    with dask.config.set(scheduler=scheduler):
        build(array_of_kind("dask", DATA, tmp_path), tile=8, threads=threads, progress=shares.append)
    assert files_of(tmp_path / "1.zarr") == files_of(tmp_path / "0.zarr")
    assert len(set(shares)) > 27


@pytest.mark.parametrize("kind", ["dask", "zarr", "hdf5", "memmap view", "fortran"])
def test_a_cluster_gives_the_same_curve_and_linearizes(build, tmp_path, client, expected, kind):
    array = array_of_kind(kind, DATA, tmp_path)
    curve = build(array, tile=8, client=client)
    assert np.array_equal(order_of(curve), expected)
    assert np.array_equal(client.compute(curve.linearize(array)).result(), DATA.ravel()[expected])


def test_a_run_stopped_on_a_cluster_is_finished_locally(tmp_path, client, expected):
    with pytest.raises(Stop):
        ddsfc.tiled.curve(DATA, tmp_path / "c.zarr", tile=8, client=client, progress=stop_at(0.4))
    assert np.array_equal(order_of(ddsfc.tiled.curve(DATA, tmp_path / "c.zarr", tile=8)), expected)


def test_workers_that_do_not_share_the_store_are_noticed(client):
    with pytest.raises(OSError, match="every worker must see the same store"):
        ddsfc.tiled.curve(DATA, "memory://unshared.zarr", tile=8, client=client)


@pytest.mark.parametrize("lazy", [False, True])
def test_workers_in_another_folder_read_a_zarr_array_of_a_relative_path(
    build, tmp_path, monkeypatch, client, expected, lazy
):
    import dask.array
    import zarr

    array_of_kind("zarr", DATA, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert str(tmp_path) not in client.run(os.getcwd).values()
    array = zarr.open_array("in.zarr", mode="r")
    array = dask.array.from_zarr(array) if lazy else array
    curve = build(array, tile=8, client=client)
    assert np.array_equal(order_of(curve), expected)
    assert np.array_equal(client.compute(curve.linearize(array)).result(), DATA.ravel()[expected])


def test_workers_that_do_not_find_the_array_are_noticed(build, tmp_path, client):
    import zarr

    array = zarr.open_array(f"memory://{tmp_path.name}.zarr", mode="w", shape=DATA.shape, dtype="f4")
    array[:] = DATA
    with pytest.raises(OSError, match="must see the same input"):
        build(array, tile=8, client=client)
    with pytest.raises(OSError, match="must see the same input"):
        client.compute(build(array, tile=8).linearize(array)).result()


def test_workers_that_read_fill_values_are_noticed_though_the_first_tiles_are_empty(build, client):
    import dask.array

    data, here = np.abs(DATA) * (np.arange(23) > 20)[:, None, None], os.getpid()
    array = dask.array.from_array(data, 8).map_blocks(lambda a: a * (os.getpid() == here), dtype="f4")
    with pytest.raises(OSError, match="reads other values in tile 18"):
        build(array, tile=8, client=client)


def test_an_array_that_only_the_cluster_holds_is_taken(build, client, expected):
    import dask.array

    array = client.persist(dask.array.from_array(DATA, 8) + 0)
    assert np.array_equal(order_of(build(array, tile=8, client=client)), expected)


def test_the_commands_use_the_scheduler_that_they_are_given(tmp_path, monkeypatch, client, expected):
    from distributed import get_task_stream

    array_of_kind("zarr", DATA, tmp_path)
    monkeypatch.chdir(tmp_path)
    cluster = ["--scheduler", client.scheduler.address]
    with get_task_stream(client) as stream:
        assert main(["curve", "in.zarr", "-o", "c.zarr", "--tiled", "--tile", "8", *cluster]) == 0
        assert main(["apply", "c.zarr", "in.zarr", "-o", "values.npy", *cluster]) == 0
    assert sum("build-tile" in str(entry["key"]) for entry in stream.data) == 27
    assert any("write-rows" in str(entry["key"]) for entry in stream.data)
    assert np.array_equal(np.load("values.npy"), DATA.ravel()[expected])


def test_a_worker_killed_midway_changes_nothing(build, tmp_path, client, expected):
    import dask.array
    import psutil

    def slowly(block):
        time.sleep(0.03)
        return block

    victim = psutil.Process(min(client.run(os.getpid).values()))
    killed_at = []

    def kill_once(share):
        if share > 0.3 and not killed_at:
            victim.kill()
            killed_at.append(len(list((tmp_path / "1.zarr/work/records").glob("[0-9]*"))))

    array = dask.array.from_array(DATA, 8).map_blocks(slowly, dtype=DATA.dtype)
    order = order_of(build(array, tile=8, client=client, progress=kill_once))
    assert 0 < killed_at[0] < 27
    assert not victim.is_running()
    assert_unbroken(order, DATA.shape)
    assert np.array_equal(order, expected)
