"""Tracks and events of generated hills are the true ones, on grids and on meshes."""

import itertools
import pickle
import tracemalloc

import numpy as np
import pytest

import ddsfc
from ddsfc._moving.tracks import labels_at

STEPS = 12


def cells_of(shape):
    """The (x, y[, z]) of each cell, along a last axis."""
    return np.moveaxis(np.indices(shape)[::-1], 0, -1).astype(float)


def draw(places, paths, heights, width=2.0, period=None):
    """Gaussian hills at `places`. `paths` is (hill, step, axis), and `heights` broadcasts to (hill, step)."""
    paths = np.asarray(paths, float)
    heights = np.broadcast_to(heights, paths.shape[:2])
    steps = np.zeros((paths.shape[1], *places.shape[:-1]), np.float32)
    for hill, step in np.ndindex(*heights.shape):
        offsets = places - paths[hill, step]
        if period:
            offsets = (offsets + period / 2) % period - period / 2
        steps[step] += heights[hill, step] * np.exp(-(offsets**2).sum(axis=-1) / (2 * width**2))
    return steps


def line(start, velocity, times=range(STEPS)):
    return np.asarray(start, float) + np.multiply.outer(np.asarray(times), velocity)


def tracks_along(found, places, path):
    """The track at the cell or node that is nearest to a path, for each step."""
    flat = places.reshape(-1, places.shape[-1])
    nearest = ((flat - np.asarray(path)[:, None]) ** 2).sum(axis=-1).argmin(axis=1)
    return found.labels.reshape(len(path), -1)[np.arange(len(path)), nearest].tolist()


def events_of(found):
    return list(zip(*(column.tolist() for column in found.events().values()), strict=True))


def assert_one_track_each(found, places, paths):
    along = [set(tracks_along(found, places, path)) for path in paths]
    assert sorted(map(tuple, along)) == [(track,) for track in range(1, len(paths) + 1)]
    assert (len(found), events_of(found)) == (len(paths), [])


def space_of(kind, rng):
    """The places of a space that is 96 wide and 100 high, and the keywords that describe it."""
    if kind != "mesh":
        return cells_of((100, 96) if kind == "2D" else (9, 100, 96)), {}
    number = np.arange(100 * 96).reshape(100, 96)
    pairs = [(number[:, 1:], number[:, :-1]), (number[1:], number[:-1]), (number[1:, 1:], number[:-1, :-1])]
    order = rng.permutation(number.size)
    places = (cells_of(number.shape).reshape(-1, 2) + rng.uniform(-0.3, 0.3, (number.size, 2)))[order]
    edges = np.argsort(order)[np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])]
    return places, {"edges": edges, "positions": places}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["2D", "3D", "mesh"])
def test_hills_that_pass_merge_split_appear_and_fade_have_the_true_tracks_and_events(kind, seed):
    rng = np.random.default_rng(seed)
    places, space = space_of(kind, rng)
    step = np.arange(STEPS)
    merge, split, birth, death = rng.integers(3, STEPS - 2, 4).tolist()
    gap = np.array([1, 0]) * rng.uniform(9.5, 11)
    host, source = line((8, 40), (rng.uniform(2, 4), 0.3)), line((70, 62), (-rng.uniform(2, 4), -0.3))
    paths = [
        line((6, 8), (rng.uniform(6.5, 7.5), 0)),
        line((90, 20), (-rng.uniform(6.5, 7.5), 0)),
        host,
        host + np.outer(np.interp(step, [0, merge - 1, merge], [2.5, 0.8, 0.4]), gap),
        source,
        source + np.outer(np.interp(step, [split - 1, split, STEPS], [0.4, 0.8, 2.2]), gap),
        line((10, 80), (rng.uniform(1, 7), 0)),
        line((85, 93), (-rng.uniform(1, 7), 0)),
    ]
    paths = [np.c_[path, np.full(STEPS, 4)][:, : places.shape[-1]] for path in paths]
    heights = np.outer([1, 1, 1, 0.6, 1, 0.6, 0.8, 0.8], np.ones(STEPS))
    heights[6] *= np.interp(step, [birth - 1, birth, birth + 2], [0, 0.5, 1])
    heights[7] *= np.interp(step, [death - 3, death - 1, death], [1, 0.5, 0])
    steps = draw(places, paths, heights)
    found = ddsfc.tracks(steps + rng.normal(0, 0.005, steps.shape), **space)

    along = [tracks_along(found, places, path) for path in paths]
    east, west, host, guest, source, child, _, faded = (
        one[-1 if i == 5 else 0] for i, one in enumerate(along)
    )
    born = along[6][-1]
    assert sorted([east, west, host, guest, source, child, born, faded]) == list(range(1, len(found) + 1))
    assert along == [
        [east] * STEPS,
        [west] * STEPS,
        [host] * STEPS,
        [guest] * merge + [host] * (STEPS - merge),
        [source] * STEPS,
        [source] * split + [child] * (STEPS - split),
        [0] * birth + [born] * (STEPS - birth),
        [faded] * death + [0] * (STEPS - death),
    ]
    assert sorted(events_of(found)) == sorted(
        [(merge, "merge", guest, host), (split, "split", source, child)]
    )


@pytest.mark.parametrize("seed", range(10))
def test_equal_hills_that_leap_their_own_ways_are_followed_from_the_first_step(seed):
    rng = np.random.default_rng(seed)
    places, times, paths = cells_of((128, 128)), np.cumsum(rng.uniform(0.6, 1.4, 6)), []
    while len(paths) < 6:
        angle = rng.uniform(0, 2 * np.pi)
        path = line(rng.uniform(0, 128, 2), 14 * np.array([np.cos(angle), np.sin(angle)]), times)
        is_apart = all(np.linalg.norm(path - other, axis=1).min() > 10 for other in paths)
        paths += [path] * bool(is_apart and (abs(path - 64) < 58).all())
    assert_one_track_each(ddsfc.tracks(draw(places, paths, 1, 1.5), times=times), places, paths)


@pytest.mark.parametrize("steps", [2, 5])
def test_a_crowd_that_drifts_farther_than_its_spacing_is_followed(steps):
    starts = np.array(list(itertools.product(range(10, 70, 14), repeat=2)))
    starts = starts + np.random.default_rng(0).uniform(-3.5, 3.5, starts.shape)
    places, paths = cells_of((110, 140)), [line(start, (15, 7), range(steps)) for start in starts]
    assert_one_track_each(ddsfc.tracks(draw(places, paths, 1, 1.2)), places, paths)


def test_a_fast_hill_is_followed_around_a_circle():
    angles = 0.35 * np.arange(18)
    circle = 40 + 30 * np.c_[np.cos(angles), np.sin(angles)]
    places, paths = cells_of((80, 80)), [circle, 80 - circle]
    assert_one_track_each(ddsfc.tracks(draw(places, paths, 1)), places, paths)


def test_hills_that_collide_and_fly_apart_at_speed_merge_and_split():
    paths = [line((40, 15), (0, 0), range(7)), line((10, 15), (10, 0), range(7))]
    found = ddsfc.tracks(draw(cells_of((30, 80)), paths, [[1], [0.5]], 1.5))
    before, after = found.labels[0, 15, 10], found.labels[6, 15, 70]
    assert (len(found), events_of(found)) == (3, [(3, "merge", before, 1), (4, "split", 1, after)])


def test_a_hill_that_appears_as_another_vanishes_is_a_new_track():
    paths = [line((10, 10), (1, 0), range(6)), line((40, 30), (1, 0), range(6))]
    found = ddsfc.tracks(draw(cells_of((40, 60)), paths, [[1, 1, 1, 0, 0, 0], [0, 0, 0, 0.9, 0.9, 0.9]]))
    assert (found.table()["track"].tolist(), events_of(found)) == ([1, 1, 1, 2, 2, 2], [])


@pytest.mark.parametrize("ndim", [2, 3])
def test_tracks_and_velocities_cross_periodic_seams(ndim):
    places, velocities = cells_of((32,) * ndim), np.array([[9, 0, 5], [-7, 0, 0]])[:, :ndim]
    paths = [line([3, 0, 9][:ndim], velocities[0]) % 32, line([20, 16, 31][:ndim], velocities[1]) % 32]
    found = ddsfc.tracks(draw(places, paths, [[1], [0.7]], 1.5, period=32), periodic=range(ndim))
    assert_one_track_each(found, places, paths)
    measured = np.transpose([found.table()[f"velocity_{axis}"] for axis in "xyz"[:ndim]])
    np.testing.assert_allclose(measured, np.repeat(velocities, STEPS, axis=0), atol=0.01)


def test_the_table_has_the_columns_of_features_and_the_velocity_in_real_units():
    times = np.array([0, 10, 15, 40, 50.0])
    steps = draw(
        cells_of((40, 60)), [line((8, 10), (0.8, 0.1), times), line((50, 30), (0, 0), times)], [[1], [-2]]
    )
    found = ddsfc.tracks(steps, times=times, spacing=(3, 0.5))
    table = found.table()
    assert table["track"].tolist() == [1] * 5 + [2] * 5
    assert table["sign"].tolist() == [-1] * 5 + [1] * 5
    np.testing.assert_array_equal(table["time"], times[table["step"]])
    np.testing.assert_allclose(table["velocity_x"], [0] * 5 + [0.4] * 5, atol=0.002)
    np.testing.assert_allclose(table["velocity_y"], [0] * 5 + [0.3] * 5, atol=0.002)
    for step, values in enumerate(steps):
        alone = ddsfc.features(values, spacing=(3, 0.5))
        np.testing.assert_array_equal(found.labels[step], alone.labels)
        for name, column in alone.table().items():
            np.testing.assert_allclose(table[name][table["step"] == step], column, err_msg=name)


def test_velocities_follow_coordinates_that_fall_or_pass_360_degrees():
    xarray = pytest.importorskip("xarray")
    steps = draw(cells_of((30, 36)), [line((11.5, 8), (3, 2), range(6))], 1)
    coordinates = {"lat": 60.0 - 2 * np.arange(30), "lon": (180.0 + 10 * np.arange(36)) % 360}
    table = ddsfc.tracks(xarray.DataArray(steps, coordinates, ("time", "lat", "lon"))).table()
    np.testing.assert_allclose([table["velocity_x"], table["velocity_y"]], [[30] * 6, [-4] * 6], rtol=0.01)


def test_a_hollow_never_continues_a_hill():
    found = ddsfc.tracks(draw(cells_of((30, 30)), [line((15, 15), (0, 0), range(4))], [1, 1, -0.9, -0.9]))
    assert (found.table()["track"].tolist(), events_of(found)) == ([1, 1, 2, 2], [])


def test_a_ripple_does_not_become_a_feature_when_the_great_hill_is_gone():
    paths = [line((10, 15), (0, 0), range(4)), line((30, 15), (0, 0), range(4))]
    steps = draw(cells_of((30, 40)), paths, [[1, 1, 0, 0], [0.04] * 4], 3)
    assert len(ddsfc.features(steps[-1], scale="linear")) == 1
    assert ddsfc.tracks(steps, scale="linear").table()["step"].tolist() == [0, 1]


def test_a_level_keeps_its_side_when_a_feature_outgrows_half_the_grid():
    steps = np.arange(10) < np.array([1, 2, 3, 4, 8])[:, None, None] * np.ones((1, 4, 1))
    found = ddsfc.tracks(steps, level=0.5)
    np.testing.assert_array_equal(found.labels, steps)


def test_a_drifting_background_is_no_part_of_a_hill():
    steps = draw(cells_of((40, 40)), [line((10, 20), (4, 0), range(5))], 1)
    found = ddsfc.tracks(steps + np.linspace(0, 0.5, 5)[:, None, None])
    assert len(found) == 1
    assert np.ptp(found.table()["size"]) == 0


def test_a_graph_without_positions_is_linked_by_overlap():
    places, paths = cells_of((1, 80))[0], [line((10, 0), (1.5, 0)), line((70, 0), (-1.5, 0))]
    found = ddsfc.tracks(draw(places, paths, 1), edges=np.c_[np.arange(79), np.arange(1, 80)])
    assert_one_track_each(found, places, paths)
    assert "velocity_x" not in found.table()


@pytest.fixture(scope="module")
def moving():
    return draw(cells_of((30, 70)), [line((8, 15), (10, 0), range(6))], 1)


def test_one_step_gives_its_features_without_a_velocity(moving):
    found = ddsfc.tracks(moving[:1])
    np.testing.assert_array_equal(found.labels, [ddsfc.features(moving[0]).labels])
    assert np.isnan(found.table()["velocity_x"]).tolist() == [True]


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_series_without_features_has_empty_columns(moving, value):
    found, usual = ddsfc.tracks(np.full((3, 5, 6), value)), ddsfc.tracks(moving)
    assert (len(found), found.labels.any(), events_of(found)) == (0, False, [])
    assert {name: len(column) for name, column in found.table().items()} == dict.fromkeys(usual.table(), 0)


@pytest.mark.parametrize(
    ("value", "tracks"), [(np.ma.masked, [1] * 5), (np.nan, [1] * 5), (7, [1, 1, 1, 2, 2])]
)
def test_a_track_passes_over_a_missing_step_and_ends_at_a_constant_one(moving, value, tracks):
    steps = np.ma.array(moving, copy=True)
    steps[3] = value
    table = ddsfc.tracks(steps).table()
    assert (table["track"].tolist(), table["step"].tolist()) == (tracks, [0, 1, 2, 4, 5])
    np.testing.assert_allclose(table["velocity_x"], 10, atol=0.01)


def test_masked_cells_are_in_no_track(moving):
    mask = np.broadcast_to(np.arange(70) < 48, (30, 70))
    found = ddsfc.tracks(moving, mask=mask)
    assert (len(found), found.labels[:, ~mask].any()) == (1, False)


def test_noise_gives_the_same_tracks_on_any_threads_and_each_event_ends_or_begins_one():
    steps = np.random.default_rng(0).random((4, 80, 80))
    one, two = (ddsfc.tracks(steps, level=0.7, periodic="x", threads=threads) for threads in (1, 3))
    np.testing.assert_equal((one.table(), one.events()), (two.table(), two.events()))
    table = one.table()
    alive = set(zip(table["track"].tolist(), table["step"].tolist(), strict=True))
    assert len(alive) == len(table["track"]) > 1000
    assert (np.diff(table["step"])[np.diff(table["track"]) == 0] == 1).all()
    assert (np.diff(np.bincount(table["track"], table["prominence"])[1:]) <= 0).all()
    assert set(one.events()["kind"]) == {"merge", "split"}
    for step, kind, parent, child in events_of(one):
        assert {(parent, step - 1), (child, step)} <= alive
        assert ((parent, step) in alive, (child, step - 1) in alive) == (kind == "split", kind == "merge")


def test_a_long_series_keeps_no_array_of_labels_until_it_is_asked_for(moving):
    steps = np.broadcast_to(np.pad(moving[0], 150), (50, 330, 370))
    ddsfc.tracks(steps[:1])  # Imports take memory too.
    tracemalloc.start()
    found = ddsfc.tracks(steps)
    last, peak = labels_at(found, 49), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < found.labels.nbytes / 8
    np.testing.assert_array_equal(last, found.labels[49])


def test_tracks_can_be_pickled(moving):
    found = ddsfc.tracks(moving)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(found)).labels, found.labels)


def test_progress_rises_to_one(moving):
    shares = []
    ddsfc.tracks(moving, progress=shares.append)
    assert (shares, shares[-1]) == (sorted(shares), 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": np.inf}, "level must be finite"),
        ({"periodic": "t"}, "periodic axis 't'"),
        ({"mask": np.ones((6, 30, 70), bool)}, "the mask's shape"),
    ],
)
def test_bad_options_are_refused_by_name(moving, options, message):
    with pytest.raises(ValueError, match=message):
        ddsfc.tracks(moving, **options)


def test_the_hurricane_is_one_track_whose_peak_is_the_maximum(shared):
    grid = ddsfc.read_ensemble(shared / "data/ensembles/isabel")
    for times in (None, [int(name[-2:]) for name in grid.members]):
        table = ddsfc.tracks(grid, times=times).table()
        early = (table["track"] == 1) & (table["step"] < 4)
        assert table["peak"][early].tolist() == grid.data[:4].max(axis=(1, 2, 3)).tolist()


def test_the_deepest_low_is_one_track_for_as_long_as_it_is_the_deepest(shared):
    pressure = np.load(shared / "series/storm_pressure.npz")["pressure"]
    values, labels = pressure.reshape(64, -1), ddsfc.tracks(pressure).labels.reshape(64, -1)
    assert 26 <= np.nanmin(values, axis=1).argmin() <= 46  # The steps in which this storm holds the minimum.
    (track,) = {labels[step, np.nanargmin(values[step])] for step in range(26, 47)}
    assert track > 0
