"""What the tests of terraces share: fields with known answers, and calls of the core's feature functions."""

import numpy as np
from scipy import ndimage

from ddsfc import _core
from ddsfc._base.methods import curve_options

SHAPES = [(70, 90), (300, 520), (21, 34, 27), (40, 50, 140), (2, 300, 130), (260, 1, 280)]
"""Small grids, and grids of several chunks along each axis."""


def options(ndim, periodic=None, spacing=None, scale="auto", **chosen):
    common = curve_options(ndim, "auto", 0.1, periodic=periodic, spacing=spacing, scale=scale)
    return _core.FeatureOptions(common, **chosen)


def features(data, mask=None, threads=0, **chosen):
    return _core.features(data[..., None], mask, options(data.ndim, **chosen), threads, None)


def island_tree(data, mask=None, is_segmentation=None, **chosen):
    return _core.island_tree(data[..., None], mask, options(data.ndim, **chosen), is_segmentation, 0, None)


def landscape(shape, seed, width=4):
    """A smooth random field with a median of 0 and a deviation of 1."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), width, mode="wrap")
    return (field - np.median(field)) / field.std()


def plateaus(shape, seed):
    """Whole numbers from -2 to 2, with a median of 0."""
    return np.clip(np.rint(landscape(shape, seed, 6)), -2, 2).astype(np.int8)


def hills_and_hollows(shape, seed, noise):
    """A field of separate bumps of either sign, the highest of height 1, and their centres and signs."""
    rng = np.random.default_rng(seed)
    radius = 9 if len(shape) == 2 else 6
    sites = np.argwhere(np.ones([side // (3 * radius) for side in shape]))
    chosen = rng.permutation(sites)[: rng.integers(1, min(len(sites), 7) + 1)]
    centres = ((chosen + 0.5) * 3 * radius + rng.uniform(-2, 2, chosen.shape)).round().astype(int)
    signs = rng.choice([-1, 1], len(centres))
    field = noise * rng.standard_normal(shape)
    cells = np.moveaxis(np.indices(shape), 0, -1)
    for centre, height in zip(centres, signs * np.linspace(1, 0.6, len(centres)), strict=True):
        field += height * np.maximum(1 - ((cells - centre) ** 2).sum(axis=-1) / radius**2, 0)
    return field, centres, signs


def noisy_hills(shape, noise, seed=0):
    """Six bumps that may touch, of which two are hollows, with a reach of a sixth of each side."""
    rng = np.random.default_rng(seed)
    field = noise * rng.standard_normal(shape, np.float32)
    for height in (1, 0.9, -0.8, 0.7, 0.6, -0.5):
        axes = np.ix_(*(np.arange(side) / side - rng.uniform(0.1, 0.9) * (side > 1) for side in shape))
        field += height * np.maximum(1 - 36 * sum(axis**2 for axis in axes), 0)
    return field


def same_parts(a, b):
    """Whether two arrays of labels have the same background and the same parts."""
    pairs = np.unique(a.ravel().astype(np.int64) << 32 | b.ravel())
    return np.array_equal(a > 0, b > 0) and len(pairs) == len(np.unique(a)) == len(np.unique(b))
