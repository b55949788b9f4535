"""What the tests of tiled curves share."""

import numpy as np
import pytest

from ddsfc.tiled import _tasks

KINDS = ("dask", "zarr", "hdf5", "memmap", "memmap view", "fortran")


class Stop(Exception):
    pass


def stop_at(share):
    """A progress callback that ends the run."""

    def progress(done):
        if done >= share:
            raise Stop

    return progress


def order_of(curve):
    return np.asarray(curve.order)


def assert_unbroken(order, shape):
    assert np.array_equal(np.sort(order), np.arange(np.prod(shape))), shape
    coords = np.stack(np.unravel_index(order, shape), axis=1)
    assert (np.abs(np.diff(coords, axis=0)).sum(axis=1) == 1).all(), shape


def files_of(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def record_built_tiles(monkeypatch):
    """A list that receives the number of each tile as it is finished."""
    built, build_tile = [], _tasks.build_tile

    def recording(store, options, survey, moments, tile, *others):
        build_tile(store, options, survey, moments, tile, *others)
        built.append(tile)

    monkeypatch.setattr(_tasks, "build_tile", recording)
    return built


def array_of_kind(kind, data, folder):
    """`data` as one of KINDS, in chunks that do not fit the tiles."""
    import dask.array
    import zarr

    chunks = (5, 3, 7)
    if kind == "dask":
        return dask.array.from_array(data, chunks)
    if kind == "zarr":
        array = zarr.open_array(
            str(folder / "in.zarr"), mode="w", shape=data.shape, chunks=chunks, dtype=data.dtype
        )
        array[:] = data
        return array
    if kind == "hdf5":
        file = pytest.importorskip("h5py").File(folder / "in.h5", "w")
        return file.create_dataset("scan/values", data=data, chunks=chunks)
    if kind == "memmap":
        np.save(folder / "in.npy", data)
        return np.load(folder / "in.npy", mmap_mode="r")
    if kind == "memmap view":
        np.save(folder / "in.npy", np.pad(data.T[::-1], 2).astype(data.dtype.newbyteorder(">")))
        return np.load(folder / "in.npy", mmap_mode="r")[2:-2, 2:-2, 2:-2][::-1].T
    return np.asfortranarray(data)
