"""A stored curve does what `Curve` does, lazily, and reads only what is asked for."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from grid_checks import blobs
from tiled_checks import assert_unbroken, order_of

STORED = Path(__file__).parents[1] / "stored" / "tiled_v1.zarr"
DATA = blobs((21, 18, 20))


@pytest.fixture
def curve(build):
    return build(DATA, tile=10)


@pytest.mark.parametrize("lazy", [False, True])
def test_every_lazy_array_equals_that_of_a_curve_in_memory(curve, lazy):
    import dask.array as da

    plain = ddsfc.Curve(order_of(curve), curve.shape, curve.method)
    members = np.random.default_rng(0).integers(0, 99, (2, 3, *DATA.shape), dtype=np.int16)
    wrap = (lambda a: da.from_array(a, chunks=[(n + 1) // 2 for n in a.shape])) if lazy else np.asarray
    pairs = [
        (curve.order, plain.order),
        (curve.rank, plain.rank),
        (curve.coords(), plain.coords()),
        (curve.linearize(wrap(members)), plain.linearize(members)),
        (curve.restore(wrap(plain.linearize(members))), members),
        (curve.restore(curve.linearize(wrap(DATA))), DATA),
    ]
    for found, expected in pairs:
        assert isinstance(found, da.Array)
        values = found.compute()
        assert found.dtype == values.dtype == expected.dtype
        assert found.shape == expected.shape
        assert np.array_equal(values, expected)


def test_a_stretch_reads_only_its_own_chunks_and_tiles(curve, tmp_path):
    class Watched:
        shape, dtype, reads = DATA.shape, DATA.dtype, 0

        def __getitem__(self, box):
            Watched.reads += 1
            return DATA[box]

    expected = order_of(curve)[2300:2400]
    (length,) = curve.order.chunksize
    near = np.minimum(curve.coords()[2 * length : 3 * length].compute() // 10, 1)
    tiles = len(np.unique(near, axis=0))
    for chunk in (tmp_path / "0.zarr" / "order").glob("[!.2]"):
        chunk.unlink()
    loaded = ddsfc.load(tmp_path / "0.zarr")
    values = loaded.linearize(Watched())
    assert Watched.reads == 0
    assert np.array_equal(loaded.order[2300:2400].compute(), expected)
    assert np.array_equal(values[2300:2400].compute(), DATA.ravel()[expected])
    assert Watched.reads == tiles
    with pytest.raises(ddsfc.ReadError, match=r"order from 0 to \d+ is missing"):
        loaded.order[:5].compute()


def test_arrays_of_another_shape_are_refused(curve):
    with pytest.raises(ValueError, match="move the channel axis"):
        curve.linearize(np.zeros((*DATA.shape, 3)))
    with pytest.raises(ValueError, match="length 7560"):
        curve.restore(np.zeros(5))


def test_plain_zarr_reads_the_order(curve, tmp_path):
    import zarr

    group = zarr.open_group(str(tmp_path / "0.zarr"), mode="r")
    assert sorted(group) == ["order", "pieces"]
    assert (group.attrs["format_version"], tuple(group.attrs["shape"])) == (1, DATA.shape)
    assert np.array_equal(group["order"][:], order_of(curve))


def test_a_store_of_format_1_still_opens():
    curve = ddsfc.load(STORED)
    assert (curve.shape, curve.tile, curve.method, len(curve)) == ((5, 7, 9), (5, 4, 4), "mst", 315)
    assert_unbroken(order_of(curve), curve.shape)
    assert np.array_equal(curve.linearize(np.arange(315).reshape(5, 7, 9)).compute(), order_of(curve))


def set_attributes(**changes):
    def change(store):
        attributes = json.loads((store / ".zattrs").read_text()) | changes
        (store / ".zattrs").write_text(json.dumps({k: v for k, v in attributes.items() if v is not None}))

    return change


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (set_attributes(format_version=3), "version 3 is newer"),
        (set_attributes(format_version="1"), "format_version is '1'"),
        (set_attributes(finished=False), "unfinished"),
        (set_attributes(kind="other"), "not a ddsfc curve"),
        (set_attributes(shape=[5, 7, 10]), "damaged: its order"),
        (set_attributes(shape=[5, -7, 9]), "damaged: its shape"),
        (set_attributes(tile=[2, 2, 2]), "pieces do not add up"),
        (set_attributes(method=None), "has no 'method'"),
        (lambda store: (store / ".zattrs").write_text("{"), "damaged"),
        (lambda store: (store / ".zattrs").unlink(), "not a ddsfc curve"),
        (lambda store: (store / "pieces" / "0.0").unlink(), "pieces are missing"),
        (lambda store: shutil.rmtree(store / "order"), "damaged"),
        (lambda store: (store / "order" / "0").write_bytes(b"cut"), "cannot be read"),
    ],
)
def test_a_damaged_store_is_named_and_never_misread(tmp_path, damage, message):
    damage(shutil.copytree(STORED, tmp_path / "copy.zarr"))
    with pytest.raises(ddsfc.ReadError, match=f"copy.zarr: .*{message}"):
        order_of(ddsfc.load(tmp_path / "copy.zarr"))
