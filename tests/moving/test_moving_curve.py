"""`ddsfc.moving_curve`: true orders for every step, in which features are whole and stay in place."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pytest
from scipy import ndimage

import ddsfc

SHAPE = (64, 96)


def hill(centre, height=1.0, width=4.0, shape=SHAPE):
    squares = sum((axis - at) ** 2 for axis, at in zip(np.indices(shape), centre, strict=True))
    return height * np.exp(-squares / (2 * width**2))


def disk(centre, radius, shape=SHAPE):
    return hill(centre, 1, radius, shape) > np.exp(-0.5)


def passing_hills(count=30):
    """Two hills that trade sides without touching, and a hollow that drifts."""
    return np.stack(
        [
            hill((9, 10 + 2.5 * t)) + hill((32, 85 - 2.5 * t), 0.8) - hill((52, 20 + t), 0.7)
            for t in range(count)
        ]
    )


def drifting_noise(shape, count, seed):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 2, mode="wrap")
    return np.stack([np.roll(field, t, axis=-1) * (1 + t / count) for t in range(count)])


def lattice_edges(shape):
    nodes = np.arange(np.prod(shape)).reshape(shape)
    pairs = [(nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:])]
    return np.concatenate([np.stack([a.ravel(), b.ravel()], axis=1) for a, b in pairs])


def orders(moving):
    return np.stack([curve.order for curve in moving])


def places(curve, cells):
    return np.sort(curve.rank.ravel()[np.ravel(cells)])


def is_one_stretch(curve, cells):
    return np.ptp(places(curve, cells)) + 1 == np.count_nonzero(cells)


def overlaps(curves, features):
    """The intersection over union of a feature's places in each two successive steps."""
    taken = [places(curve, cells) for curve, cells in zip(curves, features, strict=True)]
    return np.array([len(np.intersect1d(a, b)) / len(np.union1d(a, b)) for a, b in pairwise(taken)])


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (33, 47), (9, 14, 20)])
@pytest.mark.parametrize("count", [1, 2, 27])
def test_every_step_visits_every_cell_once_and_restores_its_values(shape, count):
    steps = drifting_noise(shape, count, seed=count)
    moving = ddsfc.moving_curve(steps)
    assert isinstance(moving, Sequence)
    assert (len(moving), moving.shape) == (count, shape)
    assert (np.sort(orders(moving)) == np.arange(steps[0].size)).all()
    rows = moving.linearize(steps)
    assert np.array_equal(rows, np.take_along_axis(steps.reshape(count, -1), orders(moving), axis=1))
    assert np.array_equal(moving.restore(rows), steps)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [(80, 90), (24, 28, 30)])
def test_every_island_of_sharp_edged_objects_is_one_stretch(shape, seed):
    rng = np.random.default_rng(seed)
    starts, speeds = rng.random((5, len(shape))) * shape, rng.normal(size=(5, len(shape)))
    steps = [sum(disk(at, 5, shape).astype(int) for at in starts + t * speeds) for t in range(15)]
    checked = 0
    for step, curve in zip(steps, ddsfc.moving_curve(steps), strict=True):
        for level in range(step.max()):
            labels, count = ndimage.label(step > level)
            islands = [labels == i for i in range(1, count + 1) if (labels == i).sum() >= 32]
            assert all(is_one_stretch(curve, island) for island in islands)
            checked += len(islands)
    assert checked > 15


@pytest.mark.parametrize("as_graph", [False, True])
def test_passing_features_keep_their_places_as_separate_curves_do_not(as_graph):
    steps = passing_hills()
    if as_graph:
        moving = ddsfc.moving_curve(steps.reshape(len(steps), -1), edges=lattice_edges(SHAPE))
    else:
        moving = ddsfc.moving_curve(steps)
    apart = [ddsfc.curve(step, method="terraces") for step in steps]
    for rows in (slice(0, 22), slice(22, 42), slice(42, 64)):
        features = np.zeros(steps.shape, bool)
        features[:, rows] = np.abs(steps[:, rows]) > 0.3
        assert overlaps(moving, features).min() > 0.7
        assert overlaps(apart, features).min() < 0.3


def test_a_feature_that_outruns_its_width_keeps_its_place():
    features = [disk((10, 6 + 9 * t), 4) for t in range(10)]
    steps = [2 * feature + disk((30, 48), 6) + disk((52, 20), 7) for feature in features]
    assert not (features[0] & features[1]).any()
    assert overlaps(ddsfc.moving_curve(steps), features).min() > 0.9


def test_features_that_will_merge_draw_together_beforehand():
    """A curve that only looks back would leave them apart, and one would jump when they touch."""
    left = [disk((30, 23 + 2 * t), 14) for t in range(6)]
    right = [disk((30, 68 - 2 * t), 12) for t in range(6)]
    steps = [a | b for a, b in zip(left, right, strict=True)]
    assert [ndimage.label(step)[1] for step in steps] == [2, 2, 2, 2, 2, 1]
    moving = ddsfc.moving_curve(steps)
    merged = places(moving[5], steps[5])
    for part in (left[4], right[4]):
        assert np.isin(places(moving[4], part), merged).mean() > 0.5


def test_features_in_one_corner_of_space_spread_over_the_axis():
    steps = [sum(disk((8 + 12 * k, 8 + t), 4, (128, 128)) for k in range(4)) for t in range(4)]
    tops = np.flatnonzero(ddsfc.moving_curve(steps).linearize(steps)[-1] > 0.5)
    assert np.ptp(tops) > 128 * 128 / 2


def test_the_levels_are_those_of_the_whole_series():
    """A hill far below the series' first level is ground, though it is all that its own step has."""
    faint = 1e-4 * hill((30, 30))
    moving = ddsfc.moving_curve([hill((30, 60)), faint, np.zeros(SHAPE)])
    assert np.array_equal(moving[1].order, moving[2].order)
    assert not np.array_equal(ddsfc.moving_curve([faint])[0].order, moving[2].order)


@pytest.mark.parametrize("shape", [(300, 310), (40, 44, 48)])
def test_the_orders_do_not_depend_on_the_threads(shape):
    steps = drifting_noise(shape, 3, seed=0).astype("f4")
    one, many = (orders(ddsfc.moving_curve(steps, threads=threads)) for threads in (1, 3))
    assert np.array_equal(one, many)


def test_the_orders_do_not_depend_on_the_dtype_or_layout_of_a_step():
    steps = np.round(100 * passing_hills(4))
    mixed = [
        steps[0].astype("i1"),
        steps[1].astype("i8"),
        np.asfortranarray(steps[2]),
        steps[3].astype(">f4"),
    ]
    moving = ddsfc.moving_curve(mixed)
    assert np.array_equal(orders(moving), orders(ddsfc.moving_curve(steps)))
    assert moving.linearize(mixed).dtype == np.float64


@pytest.mark.parametrize("kind", ["nan", "masked array", "fill value"])
def test_missing_cells_come_last_and_a_step_may_be_wholly_missing_or_constant(kind):
    steps = passing_hills(6)
    steps[4] = 0.5
    missing = np.stack([disk((40, 10 * t), 12) for t in range(6)])
    missing[2] = True
    given = np.ma.array(steps, mask=missing)
    if kind == "fill value":
        with pytest.warns(UserWarning, match="fill value"):
            moving = ddsfc.moving_curve(given.filled(-9999))
    else:
        moving = ddsfc.moving_curve(given.filled(np.nan) if kind == "nan" else given)
    hidden = moving.linearize(given).mask
    assert np.array_equal(hidden, np.sort(missing.reshape(6, -1)))


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_series_without_features_has_one_order(value):
    found = orders(ddsfc.moving_curve(np.full((3, 9, 11), value)))
    assert (found == found[0]).all()
    assert sorted(found[0]) == list(range(99))


def test_a_mask_leaves_its_cells_out_of_every_step():
    steps, mask = passing_hills(4), disk((30, 40), 30)
    moving = ddsfc.moving_curve(steps, mask=mask)
    assert (np.sort(orders(moving)) == np.flatnonzero(mask)).all()
    assert np.array_equal(orders(moving), orders(ddsfc.moving_curve(np.where(mask, steps, 1e9), mask=mask)))
    assert np.array_equal(moving.restore(moving.linearize(steps), fill=7), np.where(mask, steps, 7))


def test_a_graphs_masked_nodes_come_last():
    positions = np.random.default_rng(0).random((500, 2))
    mask = positions[:, 0] < 0.8
    moving = ddsfc.moving_curve([positions[:, 1] * t for t in range(3)], positions=positions, mask=mask)
    assert (mask[orders(moving)] == (np.arange(500) < mask.sum())).all()


def test_a_feature_stays_whole_and_in_place_across_a_periodic_seam():
    features = [np.roll(disk((20, 80), 7), 4 * t, axis=1) for t in range(8)]
    steps = [feature | disk((48, 48), 8) for feature in features]
    moving = ddsfc.moving_curve(steps, periodic=1, spacing=(2, 1))
    assert overlaps(moving, features).min() > 0.9
    assert all(map(is_one_stretch, moving, features))
    assert not all(map(is_one_stretch, ddsfc.moving_curve(steps), features))


def test_a_log_scale_shows_a_faint_feature_beside_a_strong_one():
    faint = [disk((45, 20 + 3 * t), 7) for t in range(3)]
    steps = [1 + 30 * feature + 1e5 * disk((15, 50), 7) for feature in faint]
    assert all(map(is_one_stretch, ddsfc.moving_curve(steps, scale="log"), faint))
    assert not any(map(is_one_stretch, ddsfc.moving_curve(steps, scale="linear"), faint))


@pytest.mark.parametrize("has_missing", [False, True])
def test_a_large_noisy_series_is_ordered_by_blocks_unless_a_value_is_missing(has_missing):
    steps = np.random.default_rng(0).integers(0, 40, (2, 2048, 2048), np.uint8).astype("f4")
    features = np.zeros(steps.shape, bool)
    features[0, 200:600, 200:600] = features[1, 400:800, 400:800] = True
    steps[features] += 200
    if has_missing:
        steps[1, 5, 5] = np.nan
    moving = ddsfc.moving_curve(steps)
    assert all(curve.rank.min() == 0 for curve in moving)
    assert overlaps(moving, features).min() > 0.95
    block_starts = moving[1].rank[::2, ::2]
    assert (np.abs(moving[1].rank[1::2, 1::2] - block_starts) < 4).all() != has_missing
    assert (moving[1].rank[5, 5] == 2048**2 - 1) == has_missing


def test_more_levels_make_the_rows_smoother():
    steps = passing_hills(3)
    few, many = (ddsfc.moving_curve(steps, levels=levels).linearize(steps) for levels in (2, 32))
    assert np.abs(np.diff(many)).sum() < 0.7 * np.abs(np.diff(few)).sum()


class LoggedSteps(Sequence):
    """A series that notes which steps are asked for."""

    def __init__(self, steps):
        self.steps, self.asked = steps, []

    def __len__(self):
        return len(self.steps)

    def __getitem__(self, step):
        self.asked.append(step)
        return self.steps[step]


def test_steps_are_read_in_two_passes_while_progress_rises():
    steps, shares = LoggedSteps(passing_hills(30)), []
    ddsfc.moving_curve(steps, progress=shares.append)
    assert steps.asked[-30:] == list(range(30))
    assert 2 * 30 <= len(steps.asked) <= 2 * 30 + 7
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_it_is_indexed_like_a_list_and_keeps_its_times():
    moving = ddsfc.moving_curve(passing_hills(3), times=[0, 5, 7.5])
    assert moving.times.tolist() == [0, 5, 7.5]
    assert np.array_equal(moving[-1].order, moving[np.int64(2)].order)
    assert np.array_equal(orders(moving[::-2]), orders(moving)[::-2])
    with pytest.raises(IndexError, match="no step 3 among 3"):
        moving[3]
    with pytest.raises(ValueError, match=r"shape \(2, 64, 96\).*\(3, 64, 96\)"):
        moving.linearize(passing_hills(2))
    with pytest.raises(ValueError, match="a row for each step"):
        moving.restore(np.zeros(64 * 96))


@pytest.mark.parametrize(
    ("steps", "options", "cause"),
    [
        ([], {}, "at least one step"),
        (np.zeros((4, 4)), {}, "must have shape"),
        ([np.zeros((4, 4)), np.zeros((4, 5))], {}, r"step 1 has shape \(4, 5\)"),
        (np.zeros((2, 4, 4)), {"levels": 0}, "levels"),
        (np.zeros((2, 4, 4)), {"scale": "cubic"}, "scale"),
        (np.zeros((2, 4, 4)), {"times": [1, 1]}, "times must be finite and rise"),
        (np.zeros((2, 4, 4)), {"mask": np.zeros((4, 4), bool)}, "mask keeps nothing"),
        (np.zeros((2, 4, 4)), {"mask": np.ones((4, 5), bool)}, "mask's shape"),
        (np.zeros((2, 4)), {"edges": [[0, 4]]}, "edge"),
    ],
)
def test_bad_input_gets_an_error_that_names_the_cause(steps, options, cause):
    with pytest.raises(ValueError, match=cause):
        ddsfc.moving_curve(steps, **options)


def test_orders_that_cannot_fit_are_refused_with_advice():
    with pytest.raises(MemoryError, match="`store`"):
        ddsfc.moving_curve(np.broadcast_to(np.uint8(0), (10**6, 2000, 2000)))
