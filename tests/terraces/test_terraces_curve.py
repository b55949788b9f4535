"""The method "terraces": islands are stretches, and a chart shows each hill as one hump."""

import numpy as np
import pytest
from scipy import ndimage

import ddsfc
from graph_checks import grid_edges
from terraces_checks import SHAPES, hills_and_hollows, landscape, plateaus


def order(data, **options):
    return ddsfc.curve(data, method="terraces", **options).order


def chart(data, visits):
    width = max(len(visits) // 1000, 32)
    return data.ravel()[visits[: len(visits) // width * width]].reshape(-1, width).mean(axis=1)


def humps(means, low, high):
    """The runs of columns above `low` that reach `high`."""
    runs = ndimage.label(means > low)[0]
    return len(np.unique(runs[means > high]))


def is_stretch(cells, visits):
    return np.ptp(np.flatnonzero(cells.ravel()[visits])) + 1 == cells.sum()


def assert_islands_are_stretches(data, visits, kept=True):
    checked = 0
    for beyond in (data >= 1, data >= 2, data <= -1, data <= -2):
        parts = ndimage.label(beyond & kept)[0]
        for part in np.flatnonzero(np.bincount(parts.ravel())[1:] >= max(len(visits) / 1000, 32)) + 1:
            assert is_stretch(parts == part, visits)
            checked += 1
    assert checked > 0


@pytest.mark.parametrize("shape", SHAPES)
def test_every_island_of_a_column_or_more_is_one_stretch(shape):
    data = plateaus(shape, 0)
    visits = order(data)
    assert np.array_equal(np.sort(visits), np.arange(data.size))
    assert_islands_are_stretches(data, visits)


@pytest.mark.parametrize("with_positions", [True, False])
def test_every_island_of_a_graph_is_one_stretch_however_its_edges_are_listed(with_positions):
    data = plateaus((260, 280), 1)
    edges = grid_edges(data.shape)
    positions = np.indices(data.shape).reshape(2, -1).T if with_positions else None
    curve = ddsfc.graph_curve(data.ravel(), edges, positions=positions, method="terraces")
    assert curve.method == "terraces"
    assert_islands_are_stretches(data, curve.order)
    if with_positions:
        again = np.concatenate([edges[::-1, ::-1], edges[:99]])
        other = ddsfc.graph_curve(data.ravel(), again, positions=positions, method="terraces")
        assert np.array_equal(curve.order, other.order)


def test_masked_cells_are_left_out_and_missing_ones_come_last():
    data = plateaus((280, 300), 2).astype(float)
    kept, missing = landscape(data.shape, 3, 9) < 1, landscape(data.shape, 4) > 1.5
    data[missing] = np.nan
    visits = order(data, mask=kept)
    assert np.array_equal(np.sort(visits), np.flatnonzero(kept))
    assert missing.ravel()[visits[-(missing & kept).sum() :]].all()
    assert_islands_are_stretches(data, visits, kept)


def test_labels_rise_and_islands_within_a_label_are_stretches():
    data, labels = plateaus((40, 50, 140), 5), plateaus((40, 50, 140), 6) // 2
    visits = order(data, labels=labels)
    assert (np.diff(labels.ravel()[visits]) >= 0).all()
    assert_islands_are_stretches(data, visits, labels == 0)


def test_more_labels_than_two_bytes_can_number_rise():
    labels = np.random.default_rng(0).permutation(300 * 300).reshape(300, 300)
    assert np.array_equal(order(landscape(labels.shape, 0), labels=labels), np.argsort(labels.ravel()))


def test_a_hill_across_a_periodic_seam_is_one_hump():
    data = np.roll(np.pad(ddsfc.datasets.disks(count=1), 20), 52, axis=1)
    assert humps(chart(data, order(data)), 0.2, 0.5) == 2
    assert humps(chart(data, order(data, periodic=1)), 0.2, 0.5) == 1


@pytest.mark.parametrize("make", [ddsfc.datasets.disks, ddsfc.datasets.spheres])
@pytest.mark.parametrize("seed", range(4))
def test_each_ball_is_one_hump_at_every_level(make, seed):
    data = make(seed=seed)
    means = chart(data, order(data))
    assert [humps(means, level, level) for level in (0.1, 0.2, 0.3, 0.4)] == [5] * 4


@pytest.mark.parametrize("shape", [(90, 120), (40, 38, 56)])
@pytest.mark.parametrize("noise", [0, 0.05, 0.2])
def test_hills_are_humps_and_hollows_are_dips_in_noise(shape, noise):
    for seed in range(6):
        data, _, signs = hills_and_hollows(shape, seed, noise)
        means = chart(data, order(data))
        assert [humps(sign * means, 0.15, 0.35) for sign in (1, -1)] == [
            (signs == 1).sum(),
            (signs == -1).sum(),
        ]


@pytest.mark.parametrize("shape", [(128, 128), (32, 32, 32), (60, 70, 80)])
@pytest.mark.parametrize("kind", ["standard_normal", "random", "standard_exponential"])
def test_white_noise_has_a_flat_chart(shape, kind):
    data = getattr(np.random.default_rng(0), kind)(shape)
    assert chart(data, order(data)).var() < 0.05 * data.var()


def test_hot_cells_and_fill_values_leave_the_humps():
    clean = ddsfc.datasets.spheres()
    data = clean.copy()
    data[0] = -9999
    data.ravel()[[5000, 20000, 30000]] = 1e6, 2e6, 3e6
    with pytest.warns(UserWarning, match="fill value"):
        visits = order(data)
    assert humps(chart(clean, visits), 0.2, 0.4) == 5


def test_a_large_noisy_grid_with_odd_sides_shows_its_humps():
    clean = np.pad(ddsfc.datasets.disks(2050), ((0, 1), (0, 3)))
    data = clean + np.float32(0.03) * np.random.default_rng(0).standard_normal(clean.shape, np.float32)
    visits = order(data)
    assert (np.bincount(visits, minlength=data.size) == 1).all()
    assert humps(chart(data, visits), 0.2, 0.2) == 5


def test_more_levels_keep_more_of_the_variance():
    data = landscape((200, 200), 0, 12)
    kept = [chart(data, order(data, levels=levels)).var() for levels in (1, 4, 16)]
    assert kept == sorted(set(kept))


def test_the_curve_does_not_depend_on_threads_or_layout():
    data = landscape((50, 60, 140), 0) + 0.5 * np.random.default_rng(0).standard_normal((50, 60, 140))
    assert np.array_equal(order(data, threads=1), order(np.asfortranarray(data), threads=3))


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 1), (1, 70001), (2, 2), (3, 1, 5), (7, 9, 11)])
@pytest.mark.parametrize("fill", [None, 3.0, np.nan, np.inf])
def test_any_shape_and_any_constant_gives_a_whole_curve(shape, fill):
    data = np.random.default_rng(0).random(shape).cumsum(axis=-1) if fill is None else np.full(shape, fill)
    assert np.array_equal(np.sort(order(data)), np.arange(data.size))


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="3 channels: pass one of them"):
        order(np.zeros((8, 8, 3)), channel_axis=2)
    with pytest.raises(ValueError, match="2 channels: pass one of them"):
        ddsfc.graph_curve(np.zeros((2, 2)), [(0, 1)], method="terraces")
    with pytest.raises(ValueError, match="levels must be from 1 to 256, got 0"):
        order(np.zeros((8, 8)), levels=0)
    with pytest.raises(ValueError, match="method must be one of auto, nested, terraces"):
        ddsfc.graph_curve([0, 1], [(0, 1)], method="mst")
    with pytest.raises(ValueError, match="leaves out every cell"):
        order(np.zeros((8, 8)), mask=np.zeros((8, 8), bool))
