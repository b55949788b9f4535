import numpy as np
import pytest

import ddsfc


@pytest.mark.parametrize("shape", [(1, 1), (8, 8), (13, 5), (1, 9), (5, 6, 11)])
def test_each_cell_is_the_mean_of_the_data_under_it(shape):
    data = np.random.default_rng(0).integers(0, 256, shape).astype(np.uint8)
    levels = ddsfc.pyramid(data)
    assert np.array_equal(levels[0], data)
    assert [level.size == 1 for level in levels] == [False] * (len(levels) - 1) + [True]
    for k, level in enumerate(levels):
        assert level.shape == tuple(-(-side // 2**k) for side in shape)
        for cell in np.ndindex(level.shape):
            assert level[cell] == pytest.approx(
                data[tuple(slice(at << k, (at + 1) << k) for at in cell)].mean()
            )


def test_missing_values_enter_no_mean():
    data = np.ma.array([[1, np.nan, np.inf, np.nan], [3, 100, np.nan, np.nan]])
    data[1, 1] = np.ma.masked
    _, half, whole = ddsfc.pyramid(data)
    np.testing.assert_array_equal(half, [[2, np.nan]])
    assert whole.tolist() == [[2]]


def test_huge_values_do_not_overflow():
    assert ddsfc.pyramid(np.full((4, 4), 1.5e308))[-1].item() == pytest.approx(1.5e308)


def test_channels_keep_their_axis():
    data = np.random.default_rng(1).random((3, 6, 10))
    for level, green in zip(ddsfc.pyramid(data, channel_axis=0), ddsfc.pyramid(data[1]), strict=True):
        np.testing.assert_allclose(level[1], green)


def test_a_leaf_has_the_value_of_its_cell_in_the_pyramid():
    data = np.random.default_rng(2).random((21, 30)).cumsum(axis=0)
    levels, curve = ddsfc.pyramid(data), ddsfc.tree_curve(ddsfc.Tree.from_grid(data, 0.4))
    assert len(set(curve.sizes)) > 1
    expected = [
        levels[int(np.log2(size))][tuple(origin // size)]
        for origin, size in zip(curve.origins, curve.sizes, strict=True)
    ]
    np.testing.assert_allclose(curve.values, expected)
