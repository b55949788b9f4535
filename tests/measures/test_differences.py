import numpy as np
import pytest

import ddsfc
from ddsfc._measures.differences import largest_difference, largest_region

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("dtype", ["u1", ">i2", "f4"])
def test_spread_and_differences_are_numpys_and_do_not_wrap(dtype):
    members = np.random.default_rng(0).integers(0, 256, (5, 9, 7)).astype(dtype)
    found = ddsfc.differences(list(members))
    assert found.median_index == ddsfc.boxplot(members).median_index
    np.testing.assert_allclose(found.spread, members.astype(float).std(axis=0), rtol=1e-6)
    np.testing.assert_array_equal(found.of(-1), members[-1].astype(float) - members[found.median_index])


def test_equal_members_have_no_spread_and_no_region():
    found = ddsfc.differences(np.full((3, 4, 4), 0.1) * [1, 7, 1e300, -1e308])
    assert not found.spread.any()
    assert not found.largest_region().any()
    assert largest_difference(found.of(1)) is None


def test_the_spread_is_that_of_the_members_that_a_cell_has():
    members = np.ma.masked_equal([[1, 2, 9, 9, 9], [3, 2, 5, 9, 2], [9, 2, 9, 9, 8], [9] * 5], 9)
    np.testing.assert_allclose(ddsfc.differences(members).spread, [1, 0, 0, np.nan, 3], rtol=1e-15)


@pytest.mark.parametrize("shape", [(5000,), (90, 120), (400, 300), (50, 44, 48)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_region_is_neither_a_hot_cell_nor_a_thin_rim_nor_a_smaller_spot(shape, sign):
    axes = np.meshgrid(*(np.linspace(0, 1, side) for side in shape), indexing="ij", sparse=True)
    spot, smaller = (sum((x - at) ** 2 for x in axes) < r**2 for at, r in ((0.65, 0.15), (0.2, 0.07)))
    difference = sign * (spot + 1.2 * smaller) + np.random.default_rng(0).normal(0, 0.1, shape)
    difference[2] = 1.5
    difference.flat[-3] = 1e5
    difference.flat[5] = np.nan
    region = largest_region(difference)
    assert (region & spot).sum() / (region | spot).sum() > 0.6
    assert spot.flat[largest_difference(difference)]


def test_a_single_differing_cell_is_found():
    members = np.zeros((2, 300, 400))
    members[1, 211, 37] = -1
    found = ddsfc.differences(members)
    assert np.argwhere(found.largest_region(1)).tolist() == [[211, 37]]
    assert largest_difference(found.spread) == 211 * 400 + 37


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="too few members"):
        ddsfc.differences(np.zeros((1, 4)))
    with pytest.raises(ValueError, match="member is 2, but the members are 0 to 1"):
        ddsfc.differences(np.zeros((2, 4))).of(2)
