"""The fast ways to read each layout give what reading in C order gives."""

import numpy as np
import pytest

import ddsfc
from ddsfc._base.arguments import in_c_order

SHAPES = [(67, 9, 270), (35, 131, 21), (141, 1030), (19, 1, 70)]


def field(shape, dtype):
    rng = np.random.default_rng(0)
    return (rng.integers(0, 9, shape).cumsum(0).cumsum(-1) // 50 % 120).astype(dtype)


def layouts(array):
    """The same values, stored in other ways."""
    yield np.asfortranarray(array)
    yield np.asfortranarray(array[::-1])[::-1]
    yield array[..., ::-1].copy()[..., ::-1]
    yield np.asfortranarray(np.repeat(array, 2, axis=0))[::2]
    yield np.repeat(array, 3, axis=-1)[..., ::3]
    yield array.swapaxes(-1, -2).copy().swapaxes(-1, -2)


@pytest.mark.parametrize("method", ["regions", "nested", "mst"])
@pytest.mark.parametrize(("shape", "dtype"), list(zip(SHAPES, ["u1", "f4", "i2", "f8"], strict=True)))
def test_the_curve_is_the_same_in_every_layout_with_a_mask_channels_and_gaps(shape, dtype, method):
    data = field(shape, dtype)
    pair = np.stack([data, np.where(data % 17 == 0, np.nan, data[::-1])])
    for values, options in [(data, {}), (data, {"mask": data < 30}), (pair, {"channel_axis": 0})]:
        expected = ddsfc.curve(values, method=method, **options).order
        for other in list(layouts(values))[: 6 if method == "regions" else 1]:
            assert np.array_equal(ddsfc.curve(other, method=method, **options).order, expected)


@pytest.mark.parametrize("dtype", ["?", "u2", "f4", ">f4", "i8"])
@pytest.mark.parametrize("shape", SHAPES)
def test_linearizing_and_copying_equal_numpys_in_every_layout(shape, dtype):
    data = field(shape, dtype)
    curve = ddsfc.curve(data, method="hilbert")
    for other in layouts(data):
        copy = in_c_order(other)
        assert (copy.flags.c_contiguous, copy.dtype, copy.tobytes()) == (True, data.dtype, data.tobytes())
        assert np.array_equal(curve.linearize(other), data.ravel()[curve.order])
    members = np.moveaxis(np.stack([data, data[::-1]], axis=-1), -1, 0)
    assert np.array_equal(curve.linearize(members), members.reshape(2, -1)[:, curve.order])
