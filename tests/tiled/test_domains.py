"""Masks, spacing and scales mean for a tiled curve what they mean in memory."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from grid_checks import blobs
from tiled_checks import Stop, array_of_kind, assert_unbroken, files_of, order_of, stop_at

STORED = Path(__file__).parents[1] / "stored" / "tiled_v2.zarr"
DATA = blobs((21, 18, 20)).astype(np.float32)
MASK = (DATA > 0.05) & (np.arange(20) < 10)  # It leaves some tiles empty.


def attributes(store):
    return json.loads((store / ".zattrs").read_text())


@pytest.mark.parametrize("shape", [(21, 18, 20), (31, 17), (1, 40), (9, 1, 9)])
@pytest.mark.parametrize("share", [0.02, 0.7])
def test_a_mask_drops_its_cells_from_the_curve_that_missing_values_give(build, monkeypatch, shape, share):
    monkeypatch.setattr("ddsfc.tiled._store._ANCHOR_SPACING", 64)
    random = np.random.default_rng(0)
    data, mask = random.random(shape), random.random(shape) < share
    mask.flat[3] = True
    whole = order_of(build(np.where(mask, data, np.nan), tile=12))
    assert np.array_equal(order_of(build(data, tile=12, mask=mask)), whole[mask.ravel()[whole]])


@pytest.mark.parametrize("kind", ["dask", "zarr", "hidden"])
def test_a_mask_of_any_kind_gives_the_arrays_of_a_masked_curve_in_memory(build, tmp_path, kind):
    data = np.ma.MaskedArray(DATA, ~MASK) if kind == "hidden" else DATA
    mask = None if kind == "hidden" else array_of_kind(kind, MASK.astype(np.uint8), tmp_path)
    curve = build(data, tile=10, mask=mask)
    plain = ddsfc.Curve(order_of(curve), curve.shape, curve.method)
    assert np.array_equal(np.sort(plain.order), np.flatnonzero(MASK))
    assert np.array_equal(curve.rank.compute(), plain.rank)
    along = curve.linearize(data).compute()
    assert np.array_equal(along, plain.linearize(DATA))
    for fill in (None, 7):
        restored = curve.restore(along, fill=fill).compute()
        assert np.array_equal(restored, plain.restore(along, fill=fill), equal_nan=True)


def test_only_a_mask_that_drops_cells_gives_the_second_format(build, tmp_path):
    for options in (
        {"mask": np.ones(DATA.shape, bool), "spacing": (1, 2, 3), "scale": "log"},
        {"mask": MASK},
    ):
        build(DATA, **options)
    assert [attributes(tmp_path / f"{i}.zarr")["format_version"] for i in range(2)] == [1, 2]
    with pytest.raises(ValueError, match="leaves out every cell"):
        build(DATA, mask=DATA > 99)


def test_a_store_of_format_2_still_opens_also_for_its_call():
    data = np.arange(315, dtype=np.int64).reshape(5, 7, 9) * 7 % 31
    files = files_of(STORED)
    for curve in (ddsfc.load(STORED), ddsfc.tiled.curve(data, STORED, tile=4, mask=data > 9)):
        assert np.array_equal(np.sort(order_of(curve)), np.flatnonzero(data > 9))
        assert np.array_equal(curve.rank.compute() < 0, data <= 9)
    assert files_of(STORED) == files


@pytest.mark.parametrize("share", [0.4, 0.85])
def test_a_masked_run_on_dirty_data_resumes_to_the_same_store(tmp_path, share):
    data, options = DATA.copy(), {"tile": 10, "mask": DATA > 0.02, "threads": 1}
    data.flat[DATA.argmax()] = 1e5
    ddsfc.tiled.curve(data, tmp_path / "whole.zarr", **options)
    with pytest.raises(Stop):
        ddsfc.tiled.curve(data, tmp_path / "c.zarr", progress=stop_at(share), **options)
    ddsfc.tiled.curve(data, tmp_path / "c.zarr", **options)
    assert files_of(tmp_path / "c.zarr") == files_of(tmp_path / "whole.zarr")


def test_spacing_keeps_the_curve_local_in_the_world(build):
    data, spacing = np.random.default_rng(0).random((32, 32, 32)), (8, 1, 1)

    def radius(curve):
        assert_unbroken(order_of(curve), data.shape)
        return np.sqrt(
            (curve.coords().compute() * spacing).reshape(-1, 512, 3).var(axis=1).sum(axis=1)
        ).mean()

    options = {"tile": 16, "alpha": 0.9}
    assert radius(build(data, spacing=spacing, **options)) < 0.9 * radius(build(data, **options))


def dirty(kind):
    data, random = DATA + np.linspace(0, 1, 20), np.random.default_rng(1)
    if kind == "hot":
        data.flat[random.choice(data.size, 40)] = 9 + random.random(40)
    elif kind == "object":
        data[8:12, 8:12, 8:12] = 9 + random.random((4, 4, 4))
    elif kind == "fill":
        data[:12] = -9999
    elif kind == "tails":
        data = np.exp(8 * data)
    return data


@pytest.mark.filterwarnings("ignore:the value -9999")
@pytest.mark.parametrize(
    ("kind", "scale"),
    [
        *((kind, "auto") for kind in ("clean", "hot", "object", "fill", "tails")),
        ("tails", "log"),
        ("hot", "rank"),
    ],
)
def test_the_scale_is_judged_as_in_memory(build, kind, scale):
    data = dirty(kind)
    curves = [build(data, tile=10, scale=each) for each in (scale, "linear")]
    in_memory = [ddsfc.curve(data, scale=each) for each in (scale, "linear")]
    is_linear = np.array_equal(*(curve.order for curve in in_memory))
    assert np.array_equal(*map(order_of, curves)) == is_linear == (kind in ("clean", "object"))
    clean = np.where(data == -9999, np.nan, dirty("clean"))
    assert ddsfc.evaluate(clean, curves[0]).value > ddsfc.evaluate(clean, in_memory[0]).value - 0.1


@pytest.mark.parametrize("scale", ["log", "rank"])
def test_mst_in_one_tile_takes_the_very_scale_that_it_takes_in_memory(build, scale):
    data = np.exp(9 * np.random.default_rng(0).random((300, 260)))  # More cells than the sample has.
    expected = ddsfc.curve(data, method="mst", scale=scale).order
    assert np.array_equal(order_of(build(data, method="mst", scale=scale)), expected)


def test_a_likely_fill_value_gets_one_warning(build):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        build(dirty("fill"), tile=10)
    assert ["-9999" in str(each.message) for each in caught] == [True]
