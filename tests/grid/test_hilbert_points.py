"""Hilbert's curve through scattered points."""

import numpy as np
import pytest

import ddsfc
from ddsfc import _core


@pytest.mark.parametrize("shape", [(2, 2), (64, 64), (2, 2, 2), (32, 32, 32)])
def test_the_cells_of_a_square_or_cube_are_visited_as_by_the_grid_method(shape):
    points = np.indices(shape).reshape(len(shape), -1)[::-1].T  # x is a grid's last axis.
    expected = ddsfc.curve(np.zeros(shape), method="hilbert").order
    np.testing.assert_array_equal(_core.hilbert_order(points * 0.37 - 5), expected)


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_curve_is_unbroken_at_its_finest_level(ndim):
    cells = np.indices((8,) * ndim).reshape(ndim, -1).T + 8 * np.array([4001, 777, 6002])[:ndim]
    points = np.vstack([cells + 0.5, np.zeros(ndim), np.full(ndim, 2**16)])
    order = _core.hilbert_order(points)
    assert (np.abs(np.diff(cells[order[order < len(cells)]], axis=0)).sum(axis=1) == 1).all()


def test_equal_points_keep_their_order_and_huge_ones_do_not_overflow():
    assert _core.hilbert_order(np.ones((5, 3))).tolist() == [0, 1, 2, 3, 4]
    assert _core.hilbert_order(np.empty((0, 2))).size == 0
    points = np.random.default_rng(0).uniform(-1, 1, (500, 2))
    np.testing.assert_array_equal(_core.hilbert_order(points * 2.0**1023), _core.hilbert_order(points))


@pytest.mark.parametrize(
    ("points", "cause"),
    [(np.zeros((3, 4)), "2 or 3 coordinates, got 4"), ([[0, 0], [1, np.nan]], "point 1 is not finite")],
)
def test_bad_points_are_refused(points, cause):
    with pytest.raises(ValueError, match=cause):
        _core.hilbert_order(points)
