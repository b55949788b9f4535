"""What the tests of grid curves share."""

import numpy as np

DATA_DRIVEN = ("regions", "mst", "context")
CONTINUOUS = (*DATA_DRIVEN, "hilbert")
ALL_METHODS = (*CONTINUOUS, "morton", "scanline")


def jumps(curve):
    return int((np.abs(np.diff(curve.coords(), axis=0)).sum(axis=1) != 1).sum())


def assert_hamiltonian(curve):
    assert np.array_equal(np.sort(curve.order), np.arange(np.prod(curve.shape))), curve
    assert jumps(curve) == 0, curve


def cycle_edges(order):
    return {frozenset(pair) for pair in zip(order.tolist(), np.roll(order, 1).tolist(), strict=True)}


def blobs(shape, seed=0, noise=0.02):
    """A few smooth bumps with a little noise."""
    rng = np.random.default_rng(seed)
    axes = np.meshgrid(*(np.linspace(0, 1, side) for side in shape), indexing="ij", sparse=True)
    field = noise * rng.standard_normal(shape)
    for centre in rng.random((6, len(shape))):
        field += np.exp(-sum((axis - at) ** 2 for axis, at in zip(axes, centre, strict=True)) / 0.02)
    return field
