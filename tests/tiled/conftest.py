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


@pytest.fixture
def large(monkeypatch):
    """Makes a few thousand cells count as too many to load, and cuts all that is read into several parts."""
    monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 2000)
    monkeypatch.setattr("ddsfc.tiled._course._MOST_GATHERED", 4000)
    monkeypatch.setattr("ddsfc.tiled._spill._CHUNK", 700)
    monkeypatch.setattr("ddsfc._model.layers._MAPPED_AT_ONCE", 2000)
    monkeypatch.setattr("ddsfc.tiled._spill._MOST_HELD", 2048)
    monkeypatch.setattr("ddsfc._base.arrays._CHUNK", 1500)
    monkeypatch.setattr("ddsfc._model.layers.CORE_CHUNK", 1500)
    monkeypatch.setattr("ddsfc._measures.cuts._LEAST_MERGING", 8)

    def refuse(_course):
        raise AssertionError("the whole order was loaded")

    monkeypatch.setattr("ddsfc.tiled._course._TiledCourse.items", property(refuse))
