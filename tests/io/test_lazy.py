import pickle
import tracemalloc

import numpy as np
import pytest

import ddsfc
import file_writers as write
from ddsfc.io import open_lazy

KEYS = [
    np.s_[...],
    np.s_[1],
    np.s_[1:4, ::2],
    np.s_[..., -1],
    np.s_[::-2, 3, 5:1:-1],
    np.s_[2:2],
    np.s_[1, 2, 3],
]


@pytest.mark.parametrize("name", ["v.npy", "v.nii.gz", "v.nc", "gzip.hdf5", "v.zarr", "hdf5.mat", "slices"])
def test_slices_equal_numpys_also_after_pickling(tmp_path, volume, name):
    array = open_lazy(write.written(tmp_path, name, volume))
    for lazy in (array, pickle.loads(pickle.dumps(array))):
        assert (lazy.shape, lazy.dtype) == (volume.shape, volume.dtype)
        for key in KEYS:
            np.testing.assert_array_equal(lazy[key], volume[key], strict=True)
        lazy.close()


@pytest.mark.parametrize("name", ["v.npy", "v.nii", "v.nc", "gzip.hdf5", "v.zarr"])
def test_opening_loads_no_data(tmp_path, name):
    large = np.ones((80, 250, 260), np.uint16)
    path = write.written(tmp_path, name, large)
    open_lazy(path).close()  # Imports the format's module.
    tracemalloc.start()
    array = open_lazy(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < large.nbytes / 10
    assert len(pickle.dumps(array)) < 1000


def test_errors_name_the_file(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n1,2\n")
    np.save(tmp_path / "line.npy", np.arange(5))
    for name, cause in (("p.csv", "particles"), ("line.npy", "not 2D or 3D"), ("no.h5", "no such file")):
        with pytest.raises(ddsfc.ReadError, match=f"{name}: .*{cause}"):
            open_lazy(tmp_path / name)


@pytest.mark.parametrize("name", ["v.nrrd", "v.nc", "dicom"])
def test_a_lazy_array_tells_the_geometry_that_reading_would(tmp_path, volume, name):
    path = write.written(tmp_path, name, volume)
    for options in ({}, {"spacing": (3, 2, 1)}):
        lazy, grid = open_lazy(path, **options).grid, ddsfc.read(path, **options)
        assert (repr(lazy), lazy.origin, lazy.units) == (repr(grid), grid.origin, grid.units)
