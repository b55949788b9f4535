"""Each row of the table of methods says the truth."""

import numpy as np
import pytest

import ddsfc
from ddsfc._base.methods import METHODS, TREE_CHOICES

VOLUME = np.random.default_rng(0).random((12, 16, 10)).cumsum(axis=1)
OPTIONS = {
    "alpha": 0.9,
    "block_size": 2,
    "start": (11, 0, 0),
    "seed": 3,
    "scale": "rank",
    "spacing": (4, 1, 1),
    "periodic": 2,
    "labels": VOLUME > 3,
    "levels": 2,
}


def order(name, data=VOLUME, **options):
    return ddsfc.curve(data, method=name, **options).order


@pytest.mark.parametrize("name", METHODS)
def test_the_row_says_whether_the_curve_jumps_and_follows_the_data(name):
    steps = np.abs(np.diff(np.unravel_index(order(name), VOLUME.shape))).sum(axis=0)
    assert METHODS[name].jumps == (steps.max() > 1)
    assert METHODS[name].is_data_driven != np.array_equal(order(name), order(name, VOLUME[:, ::-1]))


@pytest.mark.parametrize("name", METHODS)
def test_the_row_lists_the_options_that_change_the_curve(name):
    def changes(option):
        try:
            return not np.array_equal(order(name), order(name, **{option: OPTIONS[option]}))
        except ValueError:
            return False

    assert set(METHODS[name].options) == set(filter(changes, OPTIONS))


@pytest.mark.parametrize("name", TREE_CHOICES[1:])
def test_an_unbroken_method_orders_the_top_of_a_tree(name):
    assert ddsfc.tree_curve(ddsfc.Tree.from_grid(VOLUME[0], 0), method=name).method == name
