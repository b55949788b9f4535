"""Hot cells, fill values and heavy tails do not throw a curve or a tree, and rare features survive."""

import warnings

import numpy as np
import pytest

import ddsfc
from ddsfc._base.scale import robust_limits

pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a fill value")


def smooth(shape, seed=0):
    """A Gaussian random field with mean 0 and deviation 1."""
    waves = sum(k**2 for k in np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij"))
    noise = np.fft.fftn(np.random.default_rng(seed).normal(size=shape))
    field = np.fft.ifftn(noise * np.exp(-200 * waves)).real
    return (field - field.mean()) / field.std()


def vessels():
    """Under 1% of the cells, fading into an empty background."""
    z, y, x = np.indices((48, 48, 48))
    return np.round(255 * np.exp(-((y - 24 - 12 * np.sin(z / 7)) ** 2 + (x - z) ** 2) / 0.9) * (1 - z / 60))


FIELDS = {"2d": np.round(30 * smooth((120, 150))), "3d": np.round(30 * smooth((40, 44, 48)))}
IMAGE = FIELDS["2d"]


def spoiled(data, kind):
    """The data with dirt, and its clean cells."""
    rng = np.random.default_rng(1)
    chance, top = rng.random(data.shape), np.ptp(data)
    bad, values = {
        "one hot": (chance == chance.max(), 1e4 * top),
        "one warm": (chance == chance.max(), 3 * top),
        "hot and cold": (
            chance < 0.002,
            rng.choice([-top, top], data.shape) * 10 ** rng.uniform(1, 5, data.shape),
        ),
        "one fill": (chance == chance.max(), -9999),
        "scattered fill": (chance < 0.1, 9.96921e36),
        "mostly fill": (np.indices(data.shape)[1] < 0.7 * data.shape[1], -32768),
        "fill and hot": (chance < 0.05, np.where(chance < 0.0005, 100 * top, -9999)),
    }[kind]
    return np.where(bad, values, data), ~bad


DIRT = ["one hot", "one warm", "hot and cold", "one fill", "scattered fill", "mostly fill", "fill and hot"]


def coherence(data, order, clean=None):
    signal = data.ravel()[order if clean is None else order[clean.ravel()[order]]]
    signal = signal - signal.mean()
    lags = range(1, 65, 3) if data.ndim == 2 else range(1, 501, 20)
    return np.mean([signal[lag:] @ signal[:-lag] for lag in lags]) / (signal @ signal)


def order(data, **options):
    return ddsfc.curve(data, **options).order


@pytest.mark.parametrize("kind", DIRT)
@pytest.mark.parametrize("name", FIELDS)
def test_dirt_costs_the_clean_cells_little(name, kind):
    data = FIELDS[name]
    dirty, clean = spoiled(data, kind)
    assert coherence(data, order(dirty), clean) > coherence(data, order(data), clean) - 0.03
    assert robust_limits(dirty) == (data[clean].min(), data[clean].max())


@pytest.mark.parametrize("kind", DIRT)
def test_a_tree_keeps_its_leaves_and_the_means_of_its_data(kind):
    dirty, clean = spoiled(IMAGE, kind)
    tree, expected = ddsfc.Tree.from_grid(dirty), ddsfc.Tree.from_grid(np.where(clean, IMAGE, np.nan))
    assert len(tree) == pytest.approx(len(expected), rel=0.01)
    curve = ddsfc.tree_curve(tree, regroup=False)
    np.testing.assert_allclose(curve.values, curve.linearize(dirty), atol=1e-9)


@pytest.mark.parametrize("leaf_size", [1, 6])
@pytest.mark.parametrize("kind", ["one hot", "scattered fill"])
def test_dirt_does_not_throw_the_curve_of_particles(kind, leaf_size):
    data = IMAGE[:60, :60]
    positions = np.indices(data.shape).reshape(2, -1).T
    dirty, clean = spoiled(data, kind)

    def score(values, **options):
        tree = ddsfc.Tree.from_points(positions, values.ravel(), leaf_size, **options)
        return coherence(data, ddsfc.tree_curve(tree).point_order, clean)

    assert score(dirty) > score(np.where(clean, data, np.nan)) - 0.03 > score(dirty, scale="linear")


def test_given_leaves_are_scaled_too():
    origins, values = np.indices((16, 16)).reshape(2, -1).T, IMAGE[:16, :16].ravel()

    def leaf_order(values, scale):
        return ddsfc.tree_curve(ddsfc.Tree.from_leaves(origins, np.ones(256), values, scale=scale)).leaf_order

    assert np.array_equal(leaf_order(values, "rank"), leaf_order(np.exp(values), "rank"))
    assert not np.array_equal(leaf_order(values, "linear"), leaf_order(np.exp(values), "linear"))


@pytest.mark.parametrize("name", FIELDS)
def test_log_normal_data_is_more_coherent_in_rank_than_along_hilbert(name):
    data = 10 ** (6 * FIELDS[name] / np.ptp(FIELDS[name]))
    ranks = np.searchsorted(np.sort(data, axis=None), data)
    hilbert, best = (coherence(ranks, order(FIELDS[name], method=m)) for m in ("hilbert", "regions"))
    assert coherence(ranks, order(data)) > (hilbert + 2 * best) / 3
    assert coherence(ranks, order(data, scale="log")) == pytest.approx(best, abs=0.015)


@pytest.mark.parametrize("power", [1, 6, 30])
def test_no_leaf_spans_more_than_the_tolerance_however_heavy_the_tails(power):
    data = np.exp(power * IMAGE[:64, :64] / 100)
    curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(data, 0.1), regroup=False)
    spans = [np.ptp(data[y : y + n, x : x + n]) for (y, x), n in zip(curve.origins, curve.sizes, strict=True)]
    assert max(spans) <= 0.1 * np.ptp(data)


@pytest.mark.parametrize(
    "data",
    [
        *FIELDS.values(),
        vessels(),
        vessels()[20],
        vessels() + np.random.default_rng(0).normal(0, 2, (48, 48, 48)),
        vessels() > 200,
        ddsfc.datasets.disks(),
    ],
)
def test_clean_data_and_its_rare_features_stay_linear(data):
    assert robust_limits(data) == (data.min(), data.max())
    assert np.array_equal(order(data), order(data, scale="linear"))


@pytest.mark.parametrize("noise", [1e-6, 0.01, 1])
def test_the_noise_behind_rare_features_does_not_become_leaves(noise):
    data = vessels() + np.random.default_rng(0).normal(0, noise, (48, 48, 48))
    assert robust_limits(data) == (data.min(), data.max())
    assert len(ddsfc.Tree.from_grid(data)) < 2 * len(ddsfc.Tree.from_grid(vessels()))


def test_a_hot_cell_is_told_from_a_rare_feature():
    data = vessels()
    assert (data > 0).mean() < 0.01
    data[0, 0, 0] = 1e6
    assert robust_limits(data) == (0, vessels().max())


def test_a_small_bright_object_stays_one_stretch():
    data = IMAGE.copy()
    data[40:50, 60:72] = 1e5 + 100 * IMAGE[40:50, 60:72]
    places = np.flatnonzero(ddsfc.curve(data).linearize(data) > 1e4)
    assert np.diff(places).tolist().count(1) >= len(places) - 4


@pytest.mark.parametrize("kind", ["one warm", "fill and hot", "mostly fill"])
@pytest.mark.parametrize("scale", ["auto", "rank"])
def test_the_curve_does_not_depend_on_threads_dtype_layout_unit_or_offset(kind, scale):
    dirty = spoiled(np.tile(IMAGE, (4, 4)), kind)[0]
    expected = order(dirty, scale=scale, threads=1)
    whole = dirty.astype(np.int64)
    for same in (
        dirty.astype("f4"),
        whole.astype(">i4"),
        np.asfortranarray(dirty),
        dirty / 64 + 5,
        whole + 2**60,
    ):
        assert np.array_equal(order(same, scale=scale, threads=3), expected)


@pytest.mark.parametrize("fill", [np.int64(-(2**63)), -np.finfo(float).max, np.finfo("f4").max])
def test_the_limit_of_a_type_as_a_fill_is_as_good_as_nan(fill):
    clean = spoiled(IMAGE, "scattered fill")[1]
    dirty = np.where(clean, IMAGE.astype(fill.dtype), fill)
    assert np.array_equal(order(dirty), order(np.where(clean, IMAGE, np.nan)))


def test_each_channel_is_judged_on_its_own_and_only_inside_the_mask():
    dirty, clean = spoiled(IMAGE, "scattered fill")
    pairs = [np.stack([1e30 * IMAGE[::-1], one]) for one in (dirty, np.where(clean, IMAGE, np.nan))]
    assert np.array_equal(*(order(pair, channel_axis=0) for pair in pairs))
    options = {"mask": clean, "method": "regions"}
    assert np.array_equal(order(dirty, **options), order(IMAGE, scale="linear", **options))


def test_a_hot_cell_is_found_among_few_numbers():
    data = np.full((600, 600), np.nan)
    data[300:320, 300:320] = IMAGE[:20, :20]
    data[5, 5] = 1e9
    assert robust_limits(data) == (IMAGE[:20, :20].min(), IMAGE[:20, :20].max())


@pytest.mark.parametrize("method", ["mst", "context"])
def test_the_published_methods_stay_linear_unless_told(method):
    dirty = spoiled(IMAGE, "one hot")[0]
    linear = order(dirty, method=method, scale="linear")
    assert np.array_equal(order(dirty, method=method), linear)
    assert not np.array_equal(order(dirty, method=method, scale="rank"), linear)


def test_ranks_ignore_any_rising_map():
    assert np.array_equal(order(IMAGE, scale="rank"), order(np.sinh(IMAGE), scale="rank"))


@pytest.mark.parametrize("scale", ["auto", "log", "rank"])
def test_every_scale_takes_any_numbers(scale):
    huge = np.finfo(float).max
    pool = np.array([0, 1, -1, 5e-324, 1e-310, 1e-300, huge, -huge, 1e300, np.nan, np.inf, 1 + 2**-52])
    rng = np.random.default_rng(0)
    for _ in range(60):
        few = rng.choice(pool, rng.integers(1, 6))
        data = rng.choice(few, (10, 12), p=rng.dirichlet(np.full(len(few), 0.3)))
        assert np.array_equal(np.sort(order(data, scale=scale)), np.arange(data.size))
        cells = ddsfc.tree_curve(ddsfc.Tree.from_grid(data, scale=scale), regroup=False).to_grid().order
        assert np.array_equal(np.sort(cells), np.arange(data.size))


@pytest.mark.parametrize(
    ("fill", "words"),
    [(-9999, "-9999"), (-999.9, "-999.9"), (-32768, "-32768"), (1e20, "1e+20"), (9.96921e36, "9.96921e+36")],
)
@pytest.mark.parametrize("cells", [1, 5000])
def test_a_likely_fill_value_gets_one_warning_that_says_what_to_do(fill, words, cells):
    data = np.stack([IMAGE, IMAGE]).astype(np.float32, order="C")
    data.reshape(2, -1)[:, :cells] = fill
    for build in (
        lambda: ddsfc.curve(data, channel_axis=0),
        lambda: ddsfc.curve(data[0], method="mst"),
        lambda: ddsfc.Tree.from_grid(data[0]),
    ):
        with pytest.warns(UserWarning, match="NaN or mask") as caught:
            build()
        assert [(f"value {words} " in str(one.message), one.filename) for one in caught] == [(True, __file__)]


def test_there_is_no_warning_without_cause():
    warnings.simplefilter("error")
    dirty, clean = spoiled(IMAGE, "one fill")
    order(dirty, mask=clean)
    order(dirty, scale="linear")
    order(spoiled(IMAGE, "one hot")[0])
    order(np.clip(1000 * IMAGE, -32768, 32767))
    order(np.where(IMAGE > 0, 65535, 0))
    with pytest.raises(UserWarning, match="fill value"):
        order(dirty)


def test_limits_take_any_array():
    assert robust_limits(np.ma.masked_equal([3, 1, 2, 7], 7)) == (1, 3)
    assert robust_limits(np.arange(16, dtype=">f2").reshape(2, 2, 2, 2)) == (0, 15)
    assert robust_limits(4) == (4, 4)
    assert np.isnan([*robust_limits([]), *robust_limits([np.nan, np.inf])]).all()
