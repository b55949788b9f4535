import numpy as np
import pytest
from scipy import sparse, spatial

import ddsfc
from ddsfc import _core
from graph_checks import best_overlap, cell_positions, column_radius, connected_stretches, grid_edges
from grid_checks import blobs


def sphere(count, seed=0):
    """Positions and edges of a triangulated sphere."""
    positions = np.random.default_rng(seed).standard_normal((count, 3))
    positions /= np.linalg.norm(positions, axis=1, keepdims=True)
    triangles = spatial.ConvexHull(positions).simplices
    return positions, np.stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=1)


def assert_permutation(curve, count):
    assert (curve.shape, curve.method) == ((count,), "nested")
    assert np.array_equal(np.sort(curve.order), np.arange(count))


@pytest.mark.parametrize("seed", range(30))
def test_every_node_is_visited_once_and_each_component_is_one_nested_stretch(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([1, 2, 3, 50, 2000, 40_000 if seed < 12 else 500]))
    edges = rng.integers(count, size=(int(count * rng.choice([0, 0.5, 1, 3])), 2))
    values = rng.standard_normal((count, rng.choice([1, 2, 9])))
    values[rng.random(values.shape) < 0.02] = np.nan
    positions = [None, rng.random((count, rng.integers(1, 6))), np.zeros((count, 2))][seed % 3]
    curve = ddsfc.graph_curve(values, edges, positions=positions, alpha=rng.choice([0, 0.1, 1]))
    assert_permutation(curve, count)
    matrix = sparse.coo_matrix((np.ones(len(edges)), tuple(edges.T)), (count, count))
    assert len(connected_stretches(curve.order, edges)) == sparse.csgraph.connected_components(matrix)[0]


@pytest.mark.parametrize("given", ["both", "edges", "positions"])
def test_a_band_on_a_sphere_is_one_stretch_of_a_local_curve(given):
    positions, edges = sphere(6000)
    band = np.abs(positions[:, 2] - 0.3 * np.sin(4 * positions[:, 0])) < 0.15
    values = band + 0.1 * positions[:, 1]
    curve = ddsfc.graph_curve(
        values, None if given == "positions" else edges, positions=None if given == "edges" else positions
    )
    assert best_overlap(curve, band) > 0.99
    assert column_radius(curve.order, positions) < 0.19  # A cap of 32 nodes has 0.10.


def test_the_edges_order_direction_repeats_and_form_change_nothing():
    positions, edges = sphere(20_000)
    values = np.sin(5 * positions).prod(axis=1)
    messy = np.random.default_rng(0).permutation(
        np.concatenate([edges[:, ::-1], edges[:99], edges[:, [0, 0]]])
    )
    matrix = sparse.coo_array((np.ones(len(edges)), tuple(edges.T)))
    for where in (positions, None):
        expected = ddsfc.graph_curve(values, edges, positions=where, threads=1).order
        for other in (messy, edges.astype(np.uint16), edges.astype(float).tolist(), matrix, matrix.tocsr()):
            assert np.array_equal(
                ddsfc.graph_curve(values, other, positions=where, threads=3).order, expected
            )


def test_a_stored_zero_of_a_sparse_matrix_is_no_edge():
    matrix = sparse.csr_array(([1.0, 0.0], ([0, 1], [1, 2])), (3, 3))
    assert ddsfc.evaluate([0, 1, 2], ddsfc.graph_curve([0, 1, 2], matrix, positions=np.eye(3))).jumps == 1


def test_a_4d_grid_is_local_along_all_its_axes():
    shape = (12, 12, 12, 12)
    values, positions = blobs(shape).ravel(), cell_positions(shape)
    for where in (positions, None):
        curve = ddsfc.graph_curve(values, grid_edges(shape), positions=where)
        assert len(connected_stretches(curve.order, grid_edges(shape))) == 1
        assert positions[curve.order].reshape(-1, 32, 4).std(axis=1).mean(axis=0).max() < 1.6


def test_separate_components_follow_each_other_by_position():
    places = np.random.default_rng(0).permutation(12)
    positions = (10.0 * places[:, None] + np.arange(3)).reshape(-1, 1)
    edges = (3 * np.arange(12)[:, None, None] + [[0, 1], [1, 2]]).reshape(-1, 2)
    curve = ddsfc.graph_curve(np.zeros(36), edges, positions=positions)
    assert np.abs(np.diff(positions[curve.order, 0] // 10)).sum() == 11


def test_each_label_is_one_stretch_in_rising_order():
    positions, edges = sphere(3000)
    labels = np.array([5, -1, 9, 5])[np.digitize(positions[:, 0], [-0.5, 0, 0.5])]
    curve = ddsfc.graph_curve(positions[:, 2], edges, positions=positions, labels=labels)
    assert (np.diff(curve.linearize(labels)) >= 0).all()
    assert len(connected_stretches(curve.order, edges[np.ptp(labels[edges], axis=1) == 0])) >= 4


def test_the_unit_of_the_positions_does_not_matter():
    positions, edges = sphere(2000)
    orders = [
        ddsfc.graph_curve(positions[:, 0], edges, positions=positions * 2.0**k).order for k in (0, -900, 1022)
    ]
    assert np.array_equal(orders[0], orders[1])
    assert np.array_equal(orders[0], orders[2])


@pytest.mark.parametrize("kind", ["star", "path", "coincident"])
def test_extreme_graphs_are_ordered(kind):
    count = 50_000
    others = np.arange(1, count)
    edges = {"star": np.stack([0 * others, others], 1), "path": np.stack([others - 1, others], 1)}.get(kind)
    positions = np.zeros((count, 3)) if edges is None else None
    for values in (np.zeros(count), np.arange(count) ** 2.0):
        assert_permutation(ddsfc.graph_curve(values, edges, positions=positions), count)


@pytest.mark.parametrize(("count", "axes"), [(1, 2), (5, 3), (700, 1), (3000, 2), (20_000, 3), (500, 6)])
def test_near_neighbours_are_those_of_scipy(count, axes):
    positions = np.random.default_rng(axes).standard_normal((count, axes))
    nearest = spatial.KDTree(positions).query(positions, list(range(1, min(count, 9) + 1)))[1]
    pairs = {(min(row[0], other), max(row[0], other)) for row in nearest.tolist() for other in row[1:]}
    found = _core.near_neighbours(positions, 0, None).reshape(-1, 2).tolist()
    assert sorted(map(tuple, found)) == sorted(pairs)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"edges": [[0, 4]]}, ValueError, r"edge 0 is \(0, 4\), but the nodes are 0 to 3"),
        ({"edges": [[0, 1], [-1, 2]]}, ValueError, r"edge 1 is \(-1, 2\)"),
        ({"edges": np.array([[0, 2**64 - 1]], np.uint64)}, ValueError, "edges must be whole"),
        ({"edges": [[0, 1.5]]}, ValueError, "edges must be whole numbers.*1.5"),
        ({"edges": [[0, np.nan]]}, ValueError, "edges must be whole numbers.*nan"),
        ({"edges": [[0, 1, 2]]}, ValueError, r"shape \(m, 2\).*\(1, 3\)"),
        ({"edges": np.eye(4, dtype=bool)}, ValueError, r"shape \(m, 2\).*sparse"),
        ({"edges": sparse.eye(5)}, ValueError, r"\(5, 5\).*4 nodes"),
        ({"edges": "01"}, TypeError, "edges must hold real numbers"),
        ({"edges": None}, ValueError, "edges, or positions"),
        ({"positions": np.zeros((3, 2))}, ValueError, r"positions.*4 nodes.*\(3, 2\)"),
        ({"positions": [[0, 0], [1, np.inf], [2, 2], [3, 3]]}, ValueError, "finite, but node 1 has inf"),
        ({"edges": None, "positions": [[0], [1], [np.nan], [3]]}, ValueError, "finite, but node 2 has nan"),
        ({"labels": [1, 2]}, ValueError, r"labels.*\(2,\)"),
        ({"values": []}, ValueError, r"values must have shape \(n,\) or \(n, k\)"),
        ({"values": np.zeros((4, 2, 2))}, ValueError, r"values must have shape \(n,\) or \(n, k\)"),
        ({"values": [1j] * 4}, TypeError, "real numbers"),
        ({"alpha": 2}, ValueError, "alpha"),
        ({"scale": "cubic"}, ValueError, "scale"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        ddsfc.graph_curve(**{"values": np.arange(4.0), "edges": [[0, 1]], **arguments})
