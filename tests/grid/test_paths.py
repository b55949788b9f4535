"""Every method gives a true path on every shape."""

import itertools

import numpy as np
import pytest

import ddsfc
from grid_checks import CONTINUOUS, DATA_DRIVEN, assert_hamiltonian, blobs

SMALL_SHAPES = [*itertools.product(range(1, 13), repeat=2), *itertools.product(range(1, 8), repeat=3)]


@pytest.mark.parametrize("method", CONTINUOUS)
def test_every_small_shape_has_every_cell_once_and_no_jump(method):
    rng = np.random.default_rng(1)
    for shape in SMALL_SHAPES:
        assert_hamiltonian(ddsfc.curve(rng.random(shape), method=method))


@pytest.mark.parametrize("method", CONTINUOUS)
def test_random_larger_shapes_have_every_cell_once_and_no_jump(method):
    rng = np.random.default_rng(2)
    shapes = [(2, 3001), (3001, 3), (2, 2, 2001), (701, 3, 3), (67, 70, 135), (530, 601)]
    shapes += [tuple(rng.integers(1, 300, 2)) for _ in range(12)]
    shapes += [tuple(rng.integers(1, 75, 3)) for _ in range(12)]
    for i, shape in enumerate(shapes):
        data = [rng.random(shape), blobs(shape, i), np.round(blobs(shape, i, noise=0)), np.ones(shape)][i % 4]
        assert_hamiltonian(ddsfc.curve(data, method=method, alpha=rng.choice([0, 0.1, 1])))


@pytest.mark.parametrize("method", DATA_DRIVEN)
@pytest.mark.parametrize("shape", [(2, 2), (4, 6), (5, 4), (2, 2, 2), (4, 5, 3), (3, 3, 2), (4, 1, 3)])
def test_a_grid_with_an_even_side_is_a_cycle_cut_at_any_start(method, shape):
    data = np.random.default_rng(3).random(shape)
    for start in np.ndindex(shape):
        curve = ddsfc.curve(data, method=method, start=start)
        assert_hamiltonian(curve)
        first, last = curve.coords()[[0, -1]]
        assert tuple(first) == start
        assert np.abs(first - last).sum() == 1


@pytest.mark.parametrize("method", CONTINUOUS)
@pytest.mark.parametrize("shape", [(5, 7), (3, 5, 7), (1, 6), (5, 1, 1), (9, 1, 3), (1, 1)])
def test_every_corner_can_be_the_start(method, shape):
    data = np.random.default_rng(4).random(shape)
    for start in itertools.product(*({0, side - 1} for side in shape)):
        curve = ddsfc.curve(data, method=method, start=start)
        assert_hamiltonian(curve)
        assert tuple(curve.coords()[0]) == start


@pytest.mark.parametrize("method", DATA_DRIVEN)
def test_a_seed_gives_random_cube_cycles_with_larger_steps(method):
    data = blobs((21, 24, 26))
    cheapest, first, again, second = (ddsfc.curve(data, method=method, seed=s) for s in (None, 0, 0, 1))
    assert_hamiltonian(first)
    assert np.array_equal(first.order, again.order)
    assert not np.array_equal(first.order, second.order)
    step = [np.abs(np.diff(curve.linearize(data))).mean() for curve in (cheapest, first)]
    assert step[0] < 0.85 * step[1]
