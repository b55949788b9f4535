import itertools

import numpy as np
import pytest

import ddsfc
from ddsfc._measures.cuts import ranked_cuts
from ddsfc._model.curve import Curve
from ddsfc._model.domain import Domain
from ddsfc._model.layers import Layers


def grid_edges(shape, periodic=()):
    cells = np.arange(np.prod(shape)).reshape(shape)
    pairs = [np.stack([cells, np.roll(cells, -1, axis)], -1) for axis in range(len(shape))]
    kept = [p if axis in periodic else np.delete(p, -1, axis) for axis, p in enumerate(pairs)]
    return np.concatenate([p.reshape(-1, 2) for p in kept])


def greedy_cuts(signal, places):
    """Every merge from scratch. `places` holds the edges' ends as places on the curve."""
    low, high = np.sort(places, axis=1).T
    bounds, removed = list(range(len(signal) + 1)), []

    def key(i):
        begin, cut, end = bounds[i - 1 : i + 2]
        touch = ((begin <= low) & (low < cut) & (cut <= high) & (high < end)).any()
        gap = np.square(signal[begin:cut].mean(axis=0) - signal[cut:end].mean(axis=0)).sum()
        return not touch, gap * (cut - begin) * (end - cut) / (end - begin)

    while len(bounds) > 2:
        removed.append(bounds.pop(min(range(1, len(bounds) - 1), key=key)))
    return removed[::-1]


def count_parts(labels, edges):
    """The connected parts of all segments together."""
    sparse = pytest.importorskip("scipy.sparse")
    flat = labels.ravel()
    own = edges[flat[edges[:, 0]] == flat[edges[:, 1]]]
    graph = sparse.coo_matrix((np.ones(len(own)), tuple(own.T)), shape=(flat.size,) * 2)
    return len(np.unique(sparse.csgraph.connected_components(graph, directed=False)[1][flat >= 0]))


@pytest.mark.parametrize(
    ("shape", "method", "periodic"),
    [
        ((8, 9), "regions", ()),
        ((8, 12), "morton", ()),
        ((4, 5, 4), "scanline", ()),
        ((7, 9), "morton", (0, 1)),
    ],
)
@pytest.mark.parametrize("members", [1, 3])
def test_cuts_are_those_of_a_plain_greedy_merging(shape, method, periodic, members):
    data = np.random.default_rng(members).normal(size=(members, *shape)).cumsum(axis=1)
    curve = Curve(ddsfc.curve(data[0], method=method).order, shape, method, Domain(periodic))
    expected = greedy_cuts(curve.linearize(data).T, curve.rank.ravel()[grid_edges(shape, periodic)])
    assert ranked_cuts(Layers.of(curve.linearize(data)), curve, 10**6)[0].tolist() == expected
    for count in (1, 2, 9, len(curve)):
        bounds = ddsfc.segments(data, curve, count).bounds
        assert bounds.tolist() == [0, *sorted(expected[: count - 1]), len(curve)]


@pytest.mark.parametrize("seed", range(4))
def test_cuts_of_any_order_of_any_graph_are_the_greedy_ones(seed):
    random = np.random.default_rng(seed)
    near = random.integers(0, 110, 150 + 60 * seed)
    edges = np.stack([near, np.clip(near + random.integers(0, 4 + 8 * seed, len(near)), 0, 109)], axis=1)
    order, signal = random.permutation(110), random.normal(size=110).cumsum()
    curve = Curve(order, (110,), "nested", Domain(edges=order[edges]))
    assert ranked_cuts(Layers.of(signal[None]), curve, 200)[0].tolist() == greedy_cuts(signal, edges)


@pytest.mark.parametrize(
    ("shape", "method"), [((60, 50, 56), "morton"), ((400, 380), "regions"), ((84, 80, 82), "nested")]
)
def test_segments_are_connected_and_nested_also_on_long_curves(shape, method):
    data = np.random.default_rng(0).normal(size=shape).cumsum(axis=0).cumsum(axis=1)
    curve = ddsfc.curve(data, method=method)
    few, many = (ddsfc.segments(data, curve, count) for count in (7, 500))
    assert count_parts(many.labels, grid_edges(shape)) == len(many) == 500
    assert set(few.bounds) < set(many.bounds)


@pytest.mark.parametrize("side", [600, 1100])
def test_plateaus_under_noise_are_found_on_a_long_curve(side):
    curve = ddsfc.curve(np.zeros((side, side)), method="hilbert")
    bounds = [0, 1000, 1040, 170_000, 300_123, len(curve)]
    signal = np.repeat([0, 5, 1, 3, 2], np.diff(bounds)) + np.random.default_rng(0).normal(0, 0.1, len(curve))
    assert ddsfc.segments(curve.restore(signal), curve, 5).bounds.tolist() == bounds
    assert set(bounds) < set(ddsfc.segments(curve.restore(signal), curve, 20_000).bounds)


def test_hundreds_of_members_are_cut_by_their_principal_components():
    curve, random = ddsfc.curve(np.zeros((170, 170)), method="hilbert"), np.random.default_rng(0)
    bounds = [0, 700, 9000, 20_000, len(curve)]
    series = random.normal(size=(300, 4)).astype(np.float32).repeat(np.diff(bounds), axis=1)
    series += random.random(series.shape, np.float32)
    assert ddsfc.segments(curve.restore(series), curve, 4).bounds.tolist() == bounds


def test_small_fragments_of_a_mask_do_not_use_up_the_segments():
    data, mask = np.zeros((100, 100)), np.zeros((100, 100), bool)
    mask[:50], mask[60::8, ::8], data[25:] = True, True, 1
    found = ddsfc.segments(data, ddsfc.curve(data, method="scanline", mask=mask), 2)
    np.testing.assert_array_equal(found.labels, np.where(mask, data, -1))


def test_fragments_do_not_use_up_the_segments_of_a_curve_that_is_cut_in_rounds():
    truth, mask = np.zeros((300, 300), int), np.zeros((300, 300), bool)
    mask[:150], mask[160::8, ::8], truth[75:] = True, True, 1
    data = truth + np.random.default_rng(0).normal(0, 0.01, truth.shape)
    found = ddsfc.segments(data, ddsfc.curve(data, method="scanline", mask=mask), 2)
    np.testing.assert_array_equal(found.labels, np.where(mask, truth, -1))


def test_masked_integers_are_in_no_segment():
    truth = np.repeat([0, 0, -1, 1], 16).reshape(8, 8)
    found = ddsfc.segments(np.ma.masked_less(truth, 0), ddsfc.curve(truth, method="scanline"), 2)
    np.testing.assert_array_equal(found.labels, truth)


def test_missing_cells_are_in_no_segment():
    data = np.ma.masked_array(np.repeat([1.0, 1, 1, 2], 16).reshape(8, 8), False)
    data[2, :], data[3, :4], data[3, 4:], data[-1, 4:] = np.nan, np.inf, np.ma.masked, np.nan
    curve = ddsfc.curve(data.data, method="scanline")
    found = ddsfc.segments(data, curve, 2)
    table = found.table()
    np.testing.assert_array_equal(found.labels, np.ma.masked_invalid(data).filled(0) - 1)
    assert (table["mean"].tolist(), table["size"].tolist(), table["stop"].tolist()) == (
        [1, 2],
        [32, 12],
        [48, 64],
    )
    assert table["volume"].tolist() == [32, 12]
    for axis, indices in zip("yx", np.indices(data.shape), strict=True):
        assert table[axis] == pytest.approx([indices[found.labels == label].mean() for label in (0, 1)])
    assert ddsfc.segments(data, curve, 1).table()["mean"] == pytest.approx([56 / 44])
    assert (ddsfc.segments(data, curve, 44).table()["size"] == 1).all()
    with pytest.raises(ValueError, match="count is 45, but only 44 of the curve's cells have a value"):
        ddsfc.segments(data, curve, 45)


@pytest.mark.parametrize("side", [40, 1200], ids=["one queue", "in spans"])
def test_land_moves_no_cut_between_the_values(side):
    random = np.random.default_rng(0)
    curve = ddsfc.curve(np.zeros((side, side)), method="hilbert")
    levels = np.repeat([0.0, 3, 1, 5], len(curve) // 4)
    values = levels + random.normal(0, 0.01, len(curve))
    values[: side * 5] = values[side * side // 3 : side * side // 2] = values[::13] = np.nan
    table = ddsfc.segments(curve.restore(values), curve, 4).table()
    assert table["size"].tolist() == np.isfinite(values).reshape(4, -1).sum(axis=1).tolist()
    assert table["mean"] == pytest.approx([0, 3, 1, 5], abs=0.01)


def test_clouds_in_single_members_take_no_segment():
    random = np.random.default_rng(0)
    truth = np.repeat([0, 1, 2], 300).reshape(30, 30)
    members = truth + random.normal(0, 0.01, (6, 30, 30))
    members[0, 2:6], members[1, 22:27], members[2, 12:15] = np.nan, np.nan, np.nan
    found = ddsfc.segments(members, ddsfc.curve(truth, method="scanline"), 3)
    np.testing.assert_array_equal(found.labels, truth)


@pytest.mark.parametrize(("factor", "offset"), [(1e300, 0), (1e-300, 0), (1, 1e12)])
def test_cuts_do_not_depend_on_unit_or_offset(factor, offset):
    data = ddsfc.datasets.disks(24).astype(float)
    curve = ddsfc.curve(data)
    moved = ddsfc.segments(data * factor + offset, curve, 6)
    np.testing.assert_array_equal(moved.bounds, ddsfc.segments(data, curve, 6).bounds)


def test_channels_have_their_own_scales():
    data = np.random.default_rng(0).normal(size=(12, 12, 2)).cumsum(axis=0)
    curve = ddsfc.curve(data, channel_axis=-1)
    stretched = ddsfc.segments(data * [1, 1e6], curve, 8)
    np.testing.assert_array_equal(stretched.bounds, ddsfc.segments(data, curve, 8).bounds)


def test_the_table_describes_the_labels():
    members = np.random.default_rng(0).normal(size=(2, 6, 7, 8)).cumsum(axis=1)
    grid = ddsfc.Grid(members, (3, 2, 0.5), members=("dry", "wet"))
    found = ddsfc.segments(grid, ddsfc.ensemble_curve(members), 5)
    kept, members[...] = members.copy(), 0
    table = found.table()
    assert list(table) == [
        "segment",
        "start",
        "stop",
        "size",
        "volume",
        "x",
        "y",
        "z",
        "mean_dry",
        "mean_wet",
    ]
    for i, (start, stop) in enumerate(itertools.pairwise(found.bounds)):
        cells = found.labels == i
        centre = np.argwhere(cells).mean(axis=0) * grid.spacing
        expected = [i, start, stop, cells.sum(), 3 * cells.sum(), *centre[::-1], *kept[:, cells].mean(axis=1)]
        assert [column[i] for column in table.values()] == pytest.approx(expected)


def test_a_centroid_lies_within_a_segment_that_straddles_the_seam():
    curve = Curve(np.roll(np.arange(10), 3), (1, 10), "nested", Domain(periodic=(1,)))
    found = ddsfc.segments(np.array([[1, 1, 0, 0, 0, 0, 0, 1, 1, 1]]), curve, 2)
    assert found.table()["x"] == pytest.approx([9, 4])
    assert ddsfc.evaluate(np.ones((1, 10)), curve).jumps == 0


def test_trees_are_cut_by_cell_and_particles_one_by_one():
    image, points = ddsfc.datasets.disks(16), ddsfc.datasets.particles(300)
    tree = ddsfc.tree_curve(ddsfc.Tree.from_grid(image))
    on_cells = ddsfc.segments(image, tree.to_grid(), 4)
    np.testing.assert_array_equal(ddsfc.segments(image, tree, 4).labels, on_cells.labels)
    density = points.attributes["density"]
    found = ddsfc.segments(density, ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, density)), 3)
    table = found.table()
    assert table["mean"] == pytest.approx([density[found.labels == i].mean() for i in range(3)])
    assert table["x"] == pytest.approx(
        [points.positions[found.labels == i, 0].mean() for i in range(3)], abs=0.05
    )


@pytest.mark.parametrize(
    ("count", "options", "error", "message"),
    [
        (0, {}, ValueError, "from 1 to the curve's 16 cells, got 0"),
        (17, {}, ValueError, "got 17"),
        (2.0, {}, TypeError, "count"),
        (2, {"spacing": (1, -1)}, ValueError, "spacing"),
        (2, {"follow": "correlation"}, ValueError, "at least 2 members"),
    ],
)
def test_bad_arguments_are_named(count, options, error, message):
    with pytest.raises(error, match=message):
        ddsfc.segments(np.eye(4), ddsfc.curve(np.eye(4)), count, **options)
