import itertools

import pytest

import ddsfc


@pytest.fixture(autouse=True)
def _needs_the_extra():
    for library in ("dask.array", "zarr", "xxhash"):
        pytest.importorskip(library, reason="the extra 'dask' is not installed")


@pytest.fixture
def build(tmp_path):
    """`ddsfc.tiled.curve` into a new store."""
    numbers = itertools.count()
    return lambda array, **options: ddsfc.tiled.curve(array, tmp_path / f"{next(numbers)}.zarr", **options)
