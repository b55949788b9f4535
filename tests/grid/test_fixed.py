"""The fixed curves equal their textbook definitions."""

import numpy as np
import pytest

import ddsfc


def classic_hilbert(bits):
    """The curve by its geometric definition: four copies, the outer two reflected in the diagonals."""
    points = np.zeros((1, 2), int)
    for side in 2 ** np.arange(bits):
        swapped = points[:, ::-1]
        last = np.array([side - 1, 2 * side - 1]) - swapped
        points = np.concatenate([swapped, points + np.array([side, 0]), points + side, last])
    return points


@pytest.mark.parametrize("bits", range(1, 9))
def test_hilbert_is_the_classic_curve_on_squares(bits):
    curve = ddsfc.curve(np.zeros((2**bits,) * 2), method="hilbert")
    assert np.array_equal(curve.coords(), classic_hilbert(bits))


@pytest.mark.parametrize("bits", range(1, 7))
def test_hilbert_fills_each_octant_of_a_cube_before_it_leaves(bits):
    coords = ddsfc.curve(np.zeros((2**bits,) * 3), method="hilbert").coords()
    for level in range(1, bits):
        octants = (coords >> level).reshape(-1, 8**level, 3)
        assert (octants == octants[:, :1]).all()


@pytest.mark.parametrize("shape", [(41, 41, 41), (216, 291), (6, 1001), (25, 125, 124), (33, 33, 200)])
def test_generalized_hilbert_is_about_as_local_as_the_classic_one(shape):
    def distance(shape):
        coords = ddsfc.curve(np.zeros(shape), method="hilbert").coords()
        return np.linalg.norm(coords[32:] - coords[:-32], axis=1).mean()

    assert distance(shape) < 1.15 * distance((64,) * len(shape))


@pytest.mark.parametrize("shape", [(8, 8), (5, 100), (70, 131), (4, 4, 4), (19, 3, 140), (6, 1, 9), (1, 7)])
def test_morton_sorts_cells_by_their_interleaved_bits(shape):
    coords = np.indices(shape).reshape(len(shape), -1)[::-1]
    key = sum((at >> bit & 1) << (3 * bit + axis) for axis, at in enumerate(coords) for bit in range(8))
    assert np.array_equal(ddsfc.curve(np.zeros(shape), method="morton").order, np.argsort(key))


@pytest.mark.parametrize("shape", [(3, 5), (2, 9001), (17, 33, 20), (1, 1, 1)])
def test_scanline_is_c_order(shape):
    assert np.array_equal(ddsfc.curve(np.zeros(shape), method="scanline").order, np.arange(np.prod(shape)))
