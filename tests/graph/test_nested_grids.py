import numpy as np
import pytest
from scipy import ndimage

import ddsfc
from graph_checks import best_overlap, cell_positions, column_radius, connected_stretches, grid_edges
from grid_checks import blobs

SHAPES = [(1, 1), (1, 7), (300, 1), (2, 2), (5, 3), (1, 1, 1), (2, 1, 9), (3, 3, 3), (131, 260), (35, 66, 9)]


def nested(data, **options):
    return ddsfc.curve(data, method="nested", **options)


def assert_visits(curve, kept):
    assert np.array_equal(np.sort(curve.order), np.flatnonzero(kept))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("noise", [0, 0.02, 5])
def test_every_cell_is_visited_once_and_all_regions_are_connected(shape, noise):
    curve = nested(blobs(shape, noise=noise))
    assert (curve.method, curve.shape) == ("nested", shape)
    assert_visits(curve, np.ones(shape))
    assert len(connected_stretches(curve.order, grid_edges(shape))) == 1


@pytest.mark.parametrize("seed", range(40))
def test_each_part_of_each_label_is_one_stretch_and_labels_rise(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 150, 2) if seed % 2 else rng.integers(1, 40, 3))
    data = np.stack([blobs(shape, seed + k) for k in range(rng.choice([1, 1, 3, 7]))], axis=-1)
    data[rng.random(data.shape) < rng.choice([0, 0.05])] = np.nan
    mask = blobs(shape, seed + 10, noise=rng.choice([0, 0.3])) < 0.5
    mask.flat[0] = True
    labels = np.array([7, -3, 2**40])[np.digitize(blobs(shape, seed + 20), [0.1, 0.6])]
    periodic = [axis for axis in range(len(shape)) if rng.random() < 0.4]
    options = {
        "mask": mask,
        "labels": labels,
        "periodic": periodic,
        "spacing": rng.uniform(0.2, 3, len(shape)),
    }
    curve = nested(data, channel_axis=-1, alpha=rng.choice([0, 0.1, 0.5, 1]), **options)

    assert_visits(curve, mask)
    assert (np.diff(curve.linearize(labels)) >= 0).all()
    edges = grid_edges(shape, periodic)
    edges = edges[mask.ravel()[edges].all(axis=1) & (np.ptp(labels.ravel()[edges], axis=1) == 0)]
    assert len(connected_stretches(curve.order, edges)) == count_components(edges, mask)


def count_components(edges, mask):
    from scipy.sparse import coo_matrix, csgraph

    graph = coo_matrix((np.ones(len(edges)), tuple(edges.T)), (mask.size, mask.size))
    return csgraph.connected_components(graph, directed=False)[0] - np.count_nonzero(~mask)


@pytest.mark.parametrize("shape", [(150, 170), (40, 44, 36)])
def test_a_feature_at_any_level_is_nearly_one_stretch(shape):
    overlaps = {"nested": [], "regions": []}
    for seed in range(3):
        data = blobs(shape, seed)
        curves = {method: ddsfc.curve(data, method=method) for method in overlaps}
        for level in (0.3, 0.5, 0.7, 0.9):
            parts = ndimage.label(data > level)[0]
            for part in np.flatnonzero(np.bincount(parts.ravel()) > 100)[1:]:
                for method, curve in curves.items():
                    overlaps[method].append(best_overlap(curve, parts == part))
    assert np.mean(overlaps["nested"]) > max(0.78, np.mean(overlaps["regions"]) + 0.05)


def test_a_line_one_cell_wide_is_one_stretch():
    y, x = np.indices((90, 120))
    line = (np.abs(y - 45 - 30 * np.sin(x / 15)) < 0.5) | (x == 60)
    line = ndimage.binary_dilation(line, np.ones((3, 1)))
    assert ndimage.label(line)[1] == 1
    data = line + 0.02 * np.random.default_rng(0).standard_normal(line.shape)
    assert best_overlap(nested(data), line) == 1


def test_missing_cells_gather_in_a_stretch_of_their_own():
    data = blobs((80, 80))
    data[20:41, 31:50] = np.nan
    assert best_overlap(nested(data), np.isnan(data)) == 1


@pytest.mark.parametrize("shape", [(40, 200), (20, 70, 10)])
def test_a_feature_across_the_seam_is_one_stretch_on_a_periodic_axis(shape):
    data = np.zeros(shape)
    data[5:15, :6] = data[5:15, -6:] = 1
    assert best_overlap(nested(data, periodic=[1]), data > 0) == 1
    assert len(connected_stretches(nested(data).order, grid_edges(shape))) == 1


def test_spacing_keeps_the_curve_local_in_space():
    data, spacing = blobs((24, 60, 60)), np.array([6.0, 1, 1])
    positions = cell_positions(data.shape) * spacing
    told, untold = (column_radius(nested(data, spacing=s).order, positions, 86) for s in (spacing, None))
    assert told < 0.85 * untold
    assert np.array_equal(nested(data, spacing=spacing).order, nested(data, spacing=4 * spacing).order)


def test_alpha_trades_coherence_for_locality():
    data = blobs((128, 128), noise=0.1)
    curves = [nested(data, alpha=alpha) for alpha in (0, 0.1, 1)]
    radii = [column_radius(curve.order, cell_positions(data.shape)) for curve in curves]
    steps = [np.abs(np.diff(curve.linearize(data))).mean() for curve in curves]
    assert radii == sorted(radii, reverse=True)
    assert steps == sorted(steps)


def test_a_constant_grid_is_nearly_as_local_as_on_hilberts_curve():
    for shape in ((200, 300), (50, 60, 70)):
        data, positions = np.zeros(shape), cell_positions(shape)
        ours, fixed = (ddsfc.curve(data, method=method).order for method in ("nested", "hilbert"))
        assert column_radius(ours, positions, 128) < 1.2 * column_radius(fixed, positions, 128)


def test_neither_threads_nor_dtype_nor_layout_change_the_curve():
    data = (blobs((70, 66, 40)) * 50 + 10).astype(np.uint8)
    expected = nested(data, threads=1).order
    for other in (data.astype(">f8"), np.asfortranarray(data), data * 4.0 - 1024):
        assert np.array_equal(nested(other, threads=3).order, expected)


def test_masked_values_do_not_change_the_curve():
    data = blobs((90, 100))
    mask = blobs(data.shape, 1) < 0.4
    assert np.array_equal(nested(data, mask=mask).order, nested(np.where(mask, data, 1e9), mask=mask).order)


def test_cells_that_touch_no_other_follow_each_other_by_position():
    mask = np.indices((100, 100)).sum(axis=0) % 2 == 0
    curve = nested(blobs(mask.shape), mask=mask)
    assert_visits(curve, mask)
    assert column_radius(curve.order, cell_positions(mask.shape)) < 5  # A disk of 32 such cells has 3.2.


def test_every_cell_may_have_a_label_of_its_own():
    labels = np.random.default_rng(0).permutation(40 * 50).reshape(40, 50)
    assert np.array_equal(nested(blobs(labels.shape), labels=labels).rank, labels)


def test_an_empty_mask_is_refused():
    with pytest.raises(ValueError, match="leaves out every cell"):
        nested(np.ones((4, 4)), mask=np.zeros((4, 4), bool))


def test_progress_rises_to_1_and_can_stop_the_work():
    shares = []
    nested(blobs((64, 64, 64)), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        nested(blobs((64, 64)), progress=lambda _: 1 / 0)
