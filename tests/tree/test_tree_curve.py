import itertools

import numpy as np
import pytest

import ddsfc
from ddsfc import Tree, tree_curve
from tree_checks import blobs, cell_jumps, leaf_jumps, leaf_of_each_cell, leaf_slices, random_leaves


def random_curve(seed, shape, **options):
    rng = np.random.default_rng(seed)
    origins, sizes = random_leaves(rng, shape, split=rng.uniform(0.3, 0.9))
    curve = tree_curve(Tree.from_leaves(origins, sizes, rng.random(len(sizes)), shape=shape), **options)
    assert len(curve) == len(sizes)
    return curve


def visits_leaves_in_order(curve):
    """Checks the grid curve, and returns the number of its jumps between leaves."""
    grid = curve.to_grid()
    assert np.array_equal(np.sort(grid.order), np.arange(np.prod(curve.shape)))
    leaf = grid.linearize(leaf_of_each_cell(curve))
    assert (np.diff(leaf) >= 0).all()
    assert not cell_jumps(grid)[np.diff(leaf) == 0].any()
    return cell_jumps(grid).sum()


def value_score(data, curve):
    return ddsfc.autocorrelation(curve.linearize(data), 64 if data.ndim == 2 else 500)[1:].mean()


@pytest.mark.parametrize("shape", [(2, 2), (16, 16), (64, 64), (32, 96), (8, 8, 8), (16, 16, 16)])
@pytest.mark.parametrize("regroup", [True, False])
def test_leaves_and_their_cells_are_visited_once_without_a_jump(shape, regroup):
    for seed in range(12):
        curve = random_curve(seed, shape, regroup=regroup)
        assert leaf_jumps(curve) == 0
        assert visits_leaves_in_order(curve) == 0


@pytest.mark.parametrize(("ndim", "longest"), [(2, 50), (3, 18)])
@pytest.mark.parametrize("regroup", [True, False])
def test_jumps_are_avoided_where_nodes_overhang(ndim, longest, regroup):
    discontinuous = 0
    for seed in range(60):
        shape = tuple(np.random.default_rng(seed).integers(1, longest, ndim).tolist())
        curve = random_curve(seed, shape, regroup=regroup)
        assert leaf_jumps(curve) == 0, shape
        discontinuous += visits_leaves_in_order(curve) > 0
    assert discontinuous <= 2


@pytest.mark.parametrize(("ndim", "longest"), [(2, 40), (3, 24)])
def test_grids_with_only_odd_sides_have_their_jumps_mended(ndim, longest):
    discontinuous = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        data = blobs(rng, tuple(rng.integers(3, longest, ndim) | 1))
        discontinuous += cell_jumps(tree_curve(Tree.from_grid(data)).to_grid()).any()
    assert discontinuous <= 2


@pytest.mark.parametrize("shape", [(3, 24), (34, 5), (3, 1, 10)])
def test_jumps_are_avoided_in_narrow_grids(shape):
    rng = np.random.default_rng(0)
    for _ in range(100):
        assert leaf_jumps(tree_curve(Tree.from_grid(rng.random(shape) * (rng.random(shape) < 0.5)))) == 0


@pytest.mark.parametrize("shape", [(32, 32), (16, 16, 16)])
def test_without_regrouping_each_node_is_finished_before_the_next(shape):
    curve = random_curve(0, shape, regroup=False)
    assert curve.sizes.max() > 2 * curve.sizes.min()
    for size in np.unique(curve.sizes):
        inside = np.flatnonzero(curve.sizes <= size)
        nodes = np.ravel_multi_index(tuple((curve.origins[inside] // size).T), shape)
        runs = 1 + np.count_nonzero((np.diff(nodes) != 0) | (np.diff(inside) != 1))
        assert runs == len(np.unique(nodes))


def test_refinement_takes_the_cheapest_entries_and_paths():
    """Against every way of refining the curve's own top level by one level."""
    origins = [[0, 0], *([y, x] for y in range(0, 8, 2) for x in range(0, 8, 2) if y > 2 or x > 2)]
    sizes = np.array([4] + [2] * 12)
    for seed in range(10):
        values = np.random.default_rng(seed).random(13)
        curve = tree_curve(Tree.from_leaves(origins, sizes, values), alpha=0, regroup=False)
        top = np.ravel_multi_index(tuple(curve.origins.T // 4), (2, 2))
        quarters = np.split(np.arange(13), np.flatnonzero(np.diff(top)) + 1)
        low, high = curve.bounds()
        overlap = np.minimum(high[:, None], high) - np.maximum(low[:, None], low)
        touch = (overlap.min(axis=2) == 0) & (overlap.max(axis=2) > 0)
        orders = np.array(
            [sum(parts, ()) for parts in itertools.product(*map(itertools.permutations, quarters))]
        )
        costs = np.abs(np.diff(curve.values[orders[touch[orders[:, :-1], orders[:, 1:]].all(axis=1)]])).sum(
            axis=1
        )
        assert np.abs(np.diff(curve.values)).sum() == pytest.approx(costs.min())


@pytest.mark.parametrize("shape", [(96, 80), (32, 40, 36)])
def test_regrouping_keeps_features_whole(shape):
    data = blobs(np.random.default_rng(1), shape)
    tree = Tree.from_grid(data)
    plain, regrouped = (
        value_score(data, tree_curve(tree, regroup=regroup).to_grid()) for regroup in (False, True)
    )
    assert 1 - regrouped < 0.7 * (1 - max(plain, value_score(data, ddsfc.curve(data, method="hilbert"))))


def test_alpha_trades_value_coherence_for_locality():
    data = blobs(np.random.default_rng(2), (32, 32, 32))
    low, high = (ddsfc.evaluate(data, tree_curve(Tree.from_grid(data), alpha)) for alpha in (0.01, 0.9))
    assert low.value > high.value
    assert low.distance > high.distance


@pytest.mark.parametrize("method", ["mst", "context", "hilbert"])
@pytest.mark.parametrize("shape", [(12, 10), (17, 9, 9)])
def test_a_tree_of_single_cells_is_ordered_by_the_grid_method(method, shape):
    data = np.random.default_rng(3).random(shape)
    curve = tree_curve(Tree.from_grid(data, 0), 0.3, method=method, regroup=False)
    assert curve.method == method
    assert np.array_equal(curve.to_grid().order, ddsfc.curve(data, method=method, alpha=0.3).order)


def test_a_small_top_level_is_searched():
    rng = np.random.default_rng(4)
    small, large = (tree_curve(Tree.from_grid(rng.random(shape), 0)) for shape in ((4, 8), (3, 11)))
    assert small.method == "hamiltonian"
    assert large.method == ddsfc.curve(rng.random((3, 11))).method


def test_one_large_leaf_is_filled_as_compactly_as_by_hilbert():
    for shape in ((64, 64), (32, 32, 32)):
        data = np.zeros(shape)
        filled, hilbert = tree_curve(Tree.from_grid(data)).to_grid(), ddsfc.curve(data, method="hilbert")
        assert ddsfc.evaluate(data, filled).distance < 1.05 * ddsfc.evaluate(data, hilbert).distance


def test_the_curve_does_not_depend_on_threads_layout_or_unit():
    data = np.random.default_rng(5).integers(0, 100, (190, 200)).cumsum(axis=0) % 700
    data[:16, :16] = 0
    expected = tree_curve(Tree.from_grid(data), threads=1)
    assert len(expected) > 2 * 16384  # Several sections, so that there is work to share.
    for other, threads in ((data, 3), (np.asfortranarray(data.astype(">f4")), None), (data * 2.0**-40, 2)):
        assert np.array_equal(tree_curve(Tree.from_grid(other), threads=threads).origins, expected.origins)


def test_reconstruct_repeats_each_value_for_its_cells_in_the_grid():
    curve = tree_curve(Tree.from_grid(blobs(np.random.default_rng(6), (21, 34)), 0.3))
    assert np.array_equal(
        curve.reconstruct(), curve.to_grid().linearize(curve.values[leaf_of_each_cell(curve)])
    )


def test_linearize_takes_the_leaf_means_of_other_fields():
    rng = np.random.default_rng(7)
    curve, fields = random_curve(7, (13, 22)), rng.integers(0, 9, (2, 3, 13, 22))
    expected = np.stack([fields[(..., *cells)].mean(axis=(-2, -1)) for cells in leaf_slices(curve)], axis=-1)
    np.testing.assert_allclose(curve.linearize(fields), expected)
    hidden = np.ma.masked_greater(np.where(np.arange(13)[:, None] > 7, 9, np.full((13, 22), 2)), 5)
    assert set(np.nan_to_num(curve.linearize(hidden), nan=-1)) == {2, -1}
    rows = rng.random((len(curve), 3))
    assert np.array_equal(curve.linearize(rows), rows[curve.leaf_order])
    with pytest.raises(ValueError, match=r"shape \(22, 13\).*\(13, 22\)"):
        curve.linearize(np.zeros((22, 13)))


def test_all_attributes_follow_the_curve_of_one():
    rng = np.random.default_rng(8)
    positions, density, velocity = rng.random((500, 3)), rng.random(500), rng.random((500, 3))
    curve = tree_curve(Tree.from_points(positions, density, leaf_size=4))
    np.testing.assert_allclose(curve.linearize(density), curve.values)
    groups = np.split(velocity[curve.point_order], np.cumsum(curve.counts)[:-1])
    expected = [group.mean(axis=0) if len(group) else [np.nan] * 3 for group in groups]
    np.testing.assert_allclose(curve.linearize(velocity), expected)
    assert visits_leaves_in_order(curve) == 0
    with pytest.raises(ValueError, match="500 particles"):
        curve.linearize(density[1:])


def test_progress_rises_to_one_and_can_cancel():
    data = np.random.default_rng(9).random((40, 40))
    tree = Tree.from_grid(data)

    def cancel(_):
        raise KeyboardInterrupt

    for work in (
        lambda progress: Tree.from_grid(data, progress=progress),
        lambda progress: Tree.from_points(data.reshape(-1, 2), data.ravel()[:800], progress=progress),
        lambda progress: tree_curve(tree, progress=progress),
        lambda progress: tree_curve(tree).to_grid(progress=progress),
        lambda progress: ddsfc.hamiltonian_path(data, (0, 0), progress=progress),
    ):
        shares = []
        work(shares.append)
        assert shares == sorted(shares)
        assert (shares[0] < 1, shares[-1]) == (True, 1)
        with pytest.raises(KeyboardInterrupt):
            work(cancel)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"alpha": 2}, ValueError, "alpha.*2"),
        ({"alpha": np.nan}, ValueError, "alpha.*nan"),
        ({"method": "morton"}, ValueError, "'morton'"),
        ({"regroup": "no"}, TypeError, "'no'"),
        ({"threads": 0}, ValueError, "threads.*0"),
        ({"tree": np.zeros((2, 2))}, TypeError, "ndarray.*from_grid"),
    ],
)
def test_bad_arguments_are_quoted(options, error, words):
    with pytest.raises(error, match=words):
        tree_curve(**{"tree": Tree.from_grid(np.eye(4)), **options})


def test_the_dam_break_is_traversed_without_a_jump(shared):
    table = np.loadtxt(shared / "data/particles/dam_break_6859.csv", delimiter=",", skiprows=1)
    curve = tree_curve(Tree.from_points(table[:, :3], table[:, 3]))
    assert leaf_jumps(curve) == 0
    leaf_of_each_cell(curve)
    assert np.array_equal(np.sort(curve.point_order), np.arange(6859))
    assert np.array_equal(curve.values[~curve.empty], table[curve.point_order, 3])


@pytest.mark.parametrize("ndim", [2, 3])
def test_on_the_suite_the_original_data_is_more_coherent_than_along_hilbert(shared, ndim):
    with np.load(shared / "data/suite.npz") as suite:
        grids = [suite[name] for name in suite.files if suite[name].ndim == ndim]
    curves = [tree_curve(Tree.from_grid(data)).to_grid() for data in grids]
    assert not any(cell_jumps(curve).any() for curve in curves)
    hilbert = np.mean([value_score(data, ddsfc.curve(data, method="hilbert")) for data in grids])
    assert np.mean(list(map(value_score, grids, curves))) > hilbert + 0.1
