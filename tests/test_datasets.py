import numpy as np
import pytest

from ddsfc import datasets


@pytest.mark.parametrize("make", [datasets.disks, datasets.spheres, datasets.gaussian_ensemble])
def test_the_seed_decides_the_data(make):
    assert np.array_equal(make(seed=3), make(seed=3))
    assert not np.array_equal(make(seed=3), make(seed=4))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("make", "size"), [(datasets.disks, 128), (datasets.spheres, 48)])
@pytest.mark.parametrize("count", [1, 2, 5, 12])
def test_balls_are_separate_and_whole(make, size, count, seed):
    ndimage = pytest.importorskip("scipy.ndimage")
    field = make(size, count=count, seed=seed)
    assert ndimage.label(field > 0)[1] == count
    assert field.min() == 0
    assert 0.95 < field.max() <= 1


def test_a_single_sphere_is_centred():
    sphere = datasets.spheres(16, count=1)
    np.testing.assert_allclose(sphere, sphere[::-1, ::-1, ::-1].T, atol=1e-6)


def test_tangle_samples_its_function():
    z, y, x = np.mgrid[-3:4, -3:4, -3:4]
    expected = x**4 - 5 * x**2 + y**4 - 5 * y**2 + z**4 - 5 * z**2 + 11.8
    np.testing.assert_allclose(datasets.tangle(7), expected, atol=1e-4)


def test_an_ensemble_scatters_around_its_mean_and_most_where_that_is_high():
    mean = np.array([[10, 20], [30, 10]], np.uint8)
    members = datasets.gaussian_ensemble(mean, members=4000, noise=0.1)
    np.testing.assert_allclose(members.mean(axis=0), mean, atol=0.15)
    np.testing.assert_allclose(members.std(axis=0), [[0.4, 1.2], [2.0, 0.4]], rtol=0.1)


@pytest.mark.parametrize("ndim", [2, 3])
def test_particles_are_seeded_and_fill_the_unit_box(ndim):
    points = datasets.particles(500, ndim=ndim)
    assert points.positions.shape == (500, ndim)
    assert ((points.positions >= 0) & (points.positions <= 1)).all()
    assert {name: values.shape for name, values in points.attributes.items()} == dict.fromkeys(
        ["density", "pressure", "speed"], (500,)
    )
    assert np.array_equal(points.positions, datasets.particles(500, ndim=ndim).positions)
    assert not np.array_equal(points.positions, datasets.particles(500, ndim=ndim, seed=1).positions)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: datasets.disks(0), ValueError, "size.*0"),
        (lambda: datasets.disks((8, 8)), TypeError, r"size.*\(8, 8\)"),
        (lambda: datasets.spheres(count=-1), ValueError, "count.*-1"),
        (lambda: datasets.tangle(10**6), MemoryError, "1000000 cells"),
        (lambda: datasets.gaussian_ensemble(noise=-1), ValueError, "noise.*-1"),
        (lambda: datasets.gaussian_ensemble([np.nan]), ValueError, "no finite value"),
        (lambda: datasets.particles(ndim=4), ValueError, "ndim.*4"),
    ],
)
def test_bad_arguments_are_named(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_the_module_shows_only_its_data_sets():
    assert dir(datasets) == ["disks", "gaussian_ensemble", "particles", "spheres", "tangle"]
    assert not hasattr(datasets, "real_array")
