"""The spliced curve is one path, and as good as the one made in memory."""

import numpy as np
import pytest

import ddsfc
from ddsfc import _core
from ddsfc.tiled import _store, _tasks
from ddsfc.tiled._tiling import Tiling
from grid_checks import DATA_DRIVEN, blobs
from tiled_checks import assert_unbroken, order_of


@pytest.mark.parametrize("seed", range(24))
def test_random_grids_and_tiles_give_every_cell_once_and_no_jump(build, seed):
    rng = np.random.default_rng(seed)
    tile = rng.choice([2, 4, 6], 2 + seed % 2)
    shape = tuple(rng.integers(2, 3 * tile + 2) | (seed % 4 < 2))
    options = {"method": DATA_DRIVEN[seed % 3], "seed": seed if seed % 5 == 0 else None}
    assert_unbroken(order_of(build(rng.random(shape), tile=tile, **options)), shape)


@pytest.mark.parametrize(
    "shape",
    [
        *[
            (8, 8),
            (9, 9),
            (10, 11),
            (2, 13),
            (3, 3),
            (9, 8, 9),
            (9, 9, 9),
            (10, 10, 10),
            (11, 7, 3),
            (2, 2, 2),
        ],
        *[(1, 9, 10), (9, 1, 11), (10, 8, 1), (1, 14), (13, 1), (1, 11, 1), (1, 1), (1, 1, 1), (1, 2)],
    ],
    ids=str,
)
def test_thin_last_tiles_odd_sides_and_sides_of_one_leave_the_curve_unbroken(build, shape):
    curve = build(blobs(shape), tile=4)
    assert curve.shape == shape
    assert_unbroken(order_of(curve), shape)


def test_tiles_too_large_to_cut_are_joined_by_one_link_each(build, monkeypatch, tmp_path):
    import zarr

    monkeypatch.setattr(_tasks, "_MOST_CELLS_TO_DETACH", 0)
    assert_unbroken(order_of(build(blobs((19, 21, 17)), tile=8)), (19, 21, 17))
    links = 3 * 3 * 2 - 1
    assert zarr.open_array(str(tmp_path / "0.zarr/pieces"), mode="r").shape[0] in (2 * links, 2 * links + 1)


def test_a_tile_of_several_stored_chunks_is_written_whole(build, monkeypatch):
    data = blobs((21, 20, 19))
    expected = order_of(build(data, tile=10))
    monkeypatch.setattr(_store, "_CHUNK_CELLS", (1, 301))
    monkeypatch.setattr(_store, "_ANCHOR_SPACING", 38)
    curve = build(data, tile=10)
    assert curve.order.chunksize == (301,)
    assert np.array_equal(order_of(curve), expected)
    assert np.array_equal(curve.linearize(data).compute(), data.ravel()[expected])


@pytest.mark.parametrize("shape", [(20, 31), (10, 12, 9), (7, 9, 11)], ids=str)
def test_one_tile_gives_the_curve_made_in_memory(build, shape):
    data = blobs(shape)
    assert np.array_equal(order_of(build(data, method="mst")), ddsfc.curve(data, method="mst").order)


@pytest.mark.parametrize("fill", [0.0, np.nan, np.inf])
def test_constant_and_missing_tiles_are_visited(build, fill):
    data = blobs((12, 11, 10))
    data[:7] = fill
    assert_unbroken(order_of(build(data, tile=4)), data.shape)
    assert_unbroken(order_of(build(np.full((7, 9), fill), tile=4)), (7, 9))


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.astype(">i2") - 100,
        lambda a: a.astype(np.float16),
        lambda a: a.astype(np.int64) - 2**62,
        lambda a: a.astype(np.uint64) + np.uint64(2**63 + 5),
        lambda a: (a - 64.0) * 2.0**1017,
        lambda a: a * 2.0**-1070,
    ],
    ids=["big-endian", "float16", "int64", "uint64", "huge", "tiny"],
)
@pytest.mark.parametrize("method", ["mst", "regions"])
def test_the_curve_does_not_depend_on_the_values_type_unit_or_offset(build, convert, method):
    data = np.random.default_rng(0).integers(0, 129, (12, 14)).astype(np.uint8)
    data[0, :2] = 0, 128
    expected = order_of(build(data, tile=6, method=method))
    assert np.array_equal(order_of(build(convert(data), tile=6, method=method)), expected)


def test_channels_may_lie_on_any_axis_and_all_count(build):
    data = np.stack([blobs((13, 14), seed) for seed in range(3)])
    expected = order_of(build(data, tile=6, channel_axis=0))
    assert_unbroken(expected, (13, 14))
    assert np.array_equal(order_of(build(np.moveaxis(data, 0, -1), tile=6, channel_axis=-1)), expected)
    assert not np.array_equal(order_of(build(data[:2], tile=6, channel_axis=0)), expected)


def test_a_64_bit_order_holds_the_same_cells(build, monkeypatch):
    data = blobs((9, 10, 11))
    expected = order_of(build(data, tile=4))
    for module in (_store, _tasks):
        monkeypatch.setattr(module, "index_dtype", lambda cells: np.int64)
    curve = build(data, tile=4)
    assert curve.order.dtype == np.int64
    assert np.array_equal(order_of(curve), expected)
    assert np.array_equal(curve.linearize(data).compute(), data.ravel()[expected])


def test_any_part_of_a_tiles_steps_decodes_to_its_cells_far_into_a_grid_of_4096_cubed():
    tiling, sides = Tiling.of((4096,) * 3, 256), (256,) * 3
    tile, small = len(tiling) - 2, ddsfc.curve(blobs((3, 3, 5)))
    path = np.ravel_multi_index(small.coords().T, sides).astype(np.int32)
    corner = [part.start for part in tiling.box(tile)]
    expected = np.ravel_multi_index((small.coords() + corner).T, tiling.shape)
    assert expected.min() > 2**35
    assert np.array_equal(tiling.place(tile).to_tile(expected), path)
    assert tiling.place(tile - 1).to_tile(expected).tolist() == [-1] * len(path)
    steps, start = _core.encode_steps(path, [1, 256, 256**2]), int(expected[0])
    for first in range(len(path)):
        for count in range(len(path) - first + 1):
            out = np.empty(count, np.int64)
            _core.decode_steps(steps, [1, 4096, 4096**2], start, first, out[::-1])
            assert np.array_equal(out[::-1], expected[first : first + count])
    with pytest.raises(ValueError, match="not on the path"):
        _core.decode_steps(steps, [1, 2, 3], 0, 40, np.empty(6, np.int64))


def statistics(data, tile):
    """The lowest and highest value, and the deviation."""
    tiling = Tiling.of(data.shape, tile)
    parts = [_core.summarize_tile(data[tiling.box(i)][..., None], None, None) for i in range(len(tiling))]
    extremes, moments = zip(*parts, strict=True)
    extremes, moments = _core.combine_tiles(np.concatenate(extremes), np.stack(moments))
    low, high = extremes.ravel().tolist()
    return low, high, (high - low) * moments[0, 2] ** 0.5


def test_the_extremes_of_64_bit_integers_are_exact():
    data = np.arange(120).reshape(10, 12)
    expected = (2**62 + 1, 2**62 + 120, pytest.approx(data.std(), rel=1e-6))
    assert statistics(data + (2**62 + 1), 4) == expected


def test_the_tiles_statistics_combine_to_those_of_the_finite_cells():
    data = 1e9 + blobs((20, 21, 22))
    data[:9, :9], data[15, 3, 4] = np.nan, -np.inf
    finite = data[np.isfinite(data)]
    assert statistics(data, 8) == (finite.min(), finite.max(), pytest.approx(finite.std(), rel=1e-6))


def test_a_large_tiles_deviation_is_close_and_never_zero_where_values_differ():
    data = blobs((2048, 2048))
    assert statistics(data, None)[2] == pytest.approx(data.std(), rel=0.01)
    data[:] = 0
    data[0, 300] = 1  # A cell that the sample misses.
    assert statistics(data, None)[2] == pytest.approx(data.std(), rel=0.3)


@pytest.mark.parametrize("shape", [(64, 64), (32, 32, 32)], ids=str)
def test_a_feature_on_the_corner_of_several_tiles_is_one_stretch(build, shape):
    side = shape[0]
    data = np.zeros(shape)
    data[(slice(side // 2 - 6, side // 2 + 6),) * len(shape)] = 1
    signal = data.ravel()[order_of(build(data, tile=side // 2))]
    assert np.count_nonzero(np.diff(signal)) == 2


def test_tiles_of_32_stay_within_0_05_of_the_in_memory_value_autocorrelation(build, suite):
    losses = {}
    for name, data in suite[3].items():
        tiled = ddsfc.evaluate(data, build(data, tile=32))
        assert tiled.jumps == 0
        losses[name] = ddsfc.evaluate(data, ddsfc.curve(data)).value - tiled.value
    assert max(losses.values()) <= 0.05, losses
