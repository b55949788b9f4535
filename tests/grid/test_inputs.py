"""The curve depends on the values alone: not on their dtype, layout, unit or offset."""

import tracemalloc

import numpy as np
import pytest

import ddsfc
from grid_checks import ALL_METHODS, DATA_DRIVEN, assert_hamiltonian, blobs

SHAPES = [(37, 50), (14, 19, 22)]
each_method = pytest.mark.parametrize("method", DATA_DRIVEN)
each_shape = pytest.mark.parametrize("shape", SHAPES)


def levels(shape, seed=0):
    """Whole numbers from 0 to 100, which every dtype holds exactly."""
    data = blobs(shape, seed)
    return np.round(100 * (data - data.min()) / np.ptp(data))


def order_of(data, method, **options):
    return ddsfc.curve(data, method=method, **options).order.tolist()


@each_method
@each_shape
def test_every_real_dtype_and_byte_order_gives_the_same_curve(method, shape):
    data = levels(shape)
    expected = order_of(data, method)
    for code in "bBhHiIlLqQefdg":
        for byte_order in "<>":
            assert order_of(data.astype(np.dtype(code).newbyteorder(byte_order)), method) == expected, code
    assert order_of(data > 40, method) == order_of((data > 40) * 1.0, method)
    assert order_of(data.tolist(), method) == expected


@each_method
@each_shape
def test_every_memory_layout_gives_the_same_curve(method, shape):
    data = levels(shape).astype(np.float32)
    record = np.zeros(shape, [("flag", "u1"), ("value", "f4")])
    record["value"] = data
    read_only = data.copy()
    read_only.flags.writeable = False
    layouts = [
        np.asfortranarray(data),
        np.flip(np.flip(data).copy()),
        np.repeat(data, 3, axis=-1)[..., ::3],
        record["value"],
        read_only,
    ]
    for layout in layouts:
        assert order_of(layout, method) == order_of(data, method)
    repeated = np.broadcast_to(data[:1], shape)
    assert order_of(repeated, method) == order_of(repeated.copy(), method)


@each_method
@each_shape
def test_unit_and_offset_do_not_change_the_curve(method, shape):
    data = levels(shape)
    expected = order_of(data, method)
    rescaled = [
        3.7 * data - 12.5,
        (data - 50) * 2.0**1018,
        data * 2.0**-1074,
        data.astype(np.int64) + (2**62),
        (data.astype(np.int64) - 50) * 2**57,
        data.astype(np.uint64) + np.uint64(2**64 - 101),
    ]
    for other in rescaled:
        assert order_of(other, method) == expected


@each_method
def test_sides_of_one_do_not_change_the_curve(method):
    data = levels((20, 31))
    for axis in range(3):
        assert order_of(np.expand_dims(data, axis), method) == order_of(data, method)


@each_method
@each_shape
def test_channels_may_lie_on_any_axis_and_each_has_its_own_scale(method, shape):
    first, second = levels(shape, 1), levels(shape, 2)
    expected = order_of(np.stack([first, second], -1), method, channel_axis=-1)
    assert expected != order_of(first, method)
    for axis in range(len(shape) + 1):
        assert order_of(np.stack([first, 1000 * second + 7], axis), method, channel_axis=axis) == expected
    assert order_of(first[None], method, channel_axis=0) == order_of(first, method)


@each_method
@each_shape
def test_missing_values_are_visited_alike_and_kept_together(method, shape):
    data = blobs(shape)
    hole = np.zeros(shape, bool)
    hole[(slice(4, 12),) * len(shape)] = True
    curve = ddsfc.curve(np.where(hole, np.nan, data), method=method)
    assert_hamiltonian(curve)
    mixed = np.random.default_rng(0).choice([np.nan, np.inf, -np.inf], shape)
    assert order_of(np.where(hole, mixed, data), method) == curve.order.tolist()
    crossings = np.count_nonzero(np.diff(curve.linearize(hole)))
    assert crossings <= 4


@each_method
@each_shape
@pytest.mark.parametrize("value", [0, 7.5, np.nan, np.inf])
def test_constant_data_gives_one_curve(method, shape, value):
    curve = ddsfc.curve(np.full(shape, value), method=method)
    assert_hamiltonian(curve)
    assert curve.order.tolist() == order_of(np.ones(shape), method)


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("shape", [*SHAPES, (9, 11), (1, 30)])
def test_a_mask_keeps_exactly_its_cells_whatever_the_others_hold(method, shape):
    data = blobs(shape)
    mask = np.random.default_rng(1).random(shape) < 0.7
    mask.flat[0] = True
    curve = ddsfc.curve(data, method=method, mask=mask, start=(0,) * len(shape))
    assert curve.order[0] == 0
    assert np.array_equal(np.sort(curve.order), np.flatnonzero(mask))
    spoiled = np.ma.MaskedArray(np.where(mask, data, 1e9), ~mask)
    assert order_of(spoiled, method, start=(0,) * len(shape)) == curve.order.tolist()


def test_a_mask_and_a_masked_array_both_apply():
    data = np.ma.masked_greater(np.arange(24.0).reshape(4, 6), 19)
    curve = ddsfc.curve(data, mask=data.data % 2 == 0)
    assert sorted(curve.order) == list(range(0, 20, 2))


@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u2", "i4", "f4", "f8"])
def test_common_dtypes_are_read_in_place(dtype):
    data = np.asfortranarray(levels((64, 64, 64)).astype(dtype))
    tracemalloc.start()
    curve = ddsfc.curve(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < curve.order.nbytes + data.size // 2
