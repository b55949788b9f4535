"""Clouds whose nearest neighbours alone would fall apart, and clouds with stray positions."""

import warnings

import numpy as np
import pytest

import ddsfc
from ddsfc import _core


def lattice(*sides):
    return np.stack(np.meshgrid(*(np.linspace(0, 1, side) for side in sides)), axis=-1).reshape(
        -1, len(sides)
    )


def clouds():
    random = np.random.default_rng(0)
    sites, lines = random.random((1500, 2)), lattice(400, 30)
    turn = np.sqrt(np.linspace(0.01, 1, 12_000))
    return {
        "3 copies": sites.repeat(3, axis=0),
        "12 copies": np.tile(sites, (12, 1)),
        "copies with jitter": sites.repeat(12, axis=0) + random.normal(0, 1e-6, (18_000, 2)),
        "scan lines": lines,
        "oblique scan lines": (lines - 0.5) @ [[0.8, 0.6], [-0.6, 0.8]] + 0.5,
        "scan lines with jitter": lines + random.normal(0, 3e-4, lines.shape),
        "uneven scan lines": np.c_[random.random(len(lines)), lines[:, 1]],
        "scan lines in space": np.c_[lines, 0.5 + 0.1 * np.sin(3 * lines[:, 0])],
        "spiral": 0.5 + 0.5 * turn[:, None] * np.c_[np.cos(120 * turn), np.sin(120 * turn)],
        "boreholes": lattice(10, 10, 150),
        "slices": lattice(45, 45, 9),
    }


@pytest.mark.parametrize("kind", clouds())
def test_a_ball_is_one_stretch_and_one_feature(kind):
    positions = clouds()[kind]
    inside = np.linalg.norm(positions - 0.5, axis=1) < 0.3
    values = inside + np.random.default_rng(1).normal(0, 0.02, len(inside))
    ranks = ddsfc.graph_curve(values, positions=positions).rank[inside]
    assert len(ranks) > 0.9 * (np.ptp(ranks) + 1)
    sizes = ddsfc.features(values, positions=positions, level=0.5).table()["size"]
    assert sizes.max() > 0.99 * inside.sum()


@pytest.mark.parametrize("axes", [2, 3])
def test_a_ring_or_a_sphere_is_not_joined_to_its_far_side(axes):
    positions = np.random.default_rng(0).normal(size=(600, axes))
    positions /= np.linalg.norm(positions, axis=1, keepdims=True)
    edges = _core.near_neighbours(positions, 0, None).reshape(-1, 2)
    assert np.linalg.norm(np.diff(positions[edges], axis=1), axis=-1).max() < 0.5


def test_edges_are_distinct_and_do_not_depend_on_the_threads():
    for kind in ("12 copies", "uneven scan lines"):
        one, four = (_core.near_neighbours(clouds()[kind], n, None).reshape(-1, 2) for n in (1, 4))
        np.testing.assert_array_equal(one, four)
        assert len(np.unique(one, axis=0)) == len(one)


def test_most_true_neighbours_are_found_in_ten_dimensions():
    positions = np.random.default_rng(0).random((5000, 10))
    found = set(map(tuple, _core.near_neighbours(positions, 0, None).reshape(-1, 2).tolist()))
    nearest = [(row, np.argsort(((positions - positions[row]) ** 2).sum(axis=1))[1:9]) for row in range(100)]
    assert np.mean([(min(a, b), max(a, b)) in found for a, others in nearest for b in others]) > 0.95


@pytest.mark.parametrize("kind", ["tree", "nested", "terraces"])
@pytest.mark.parametrize(("count", "fill"), [(1, -9999), (1, 1e20), (1, 1e300), (100, 9.97e36)])
def test_stray_positions_leave_the_others_local(kind, count, fill):
    cloud = 10 * np.random.default_rng(0).random((3200, 3))

    def radius(strays):
        positions = np.vstack([np.full((strays, 3), fill), cloud])
        values = np.append(np.zeros(strays), np.sin(0.6 * cloud[:, 0]))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if kind == "tree":
                order = ddsfc.tree_curve(ddsfc.Tree.from_points(positions, values)).point_order
            else:
                order = ddsfc.graph_curve(values, positions=positions, method=kind).order
        assert ["first is row 0" in str(one.message) for one in caught] == [True] * (
            kind == "tree" and strays > 0
        )
        return np.sqrt(positions[order[order >= strays]].reshape(-1, 32, 3).var(axis=1).sum(axis=1)).mean()

    assert radius(count) < 1.15 * radius(0)


def test_a_distant_cluster_is_no_stray():
    positions = np.random.default_rng(0).random((1000, 2))
    positions[:30] += 100
    assert ddsfc.tree_curve(ddsfc.Tree.from_points(positions, np.zeros(1000))).counts.max() == 1


@pytest.mark.parametrize("method", ["regions", "nested", "hilbert"])
def test_distant_objects_of_a_mask_get_their_own_segments(method):
    y, x = np.mgrid[:256, :256]
    centres = [(30, 200), (120, 160), (220, 230)]
    disks = sum(np.hypot(y - row, x - column) < 3 for row, column in centres)
    image = np.where(disks, 1, np.random.default_rng(0).normal(0, 0.01, x.shape))
    labels = ddsfc.segments(image, ddsfc.curve(image, method=method, mask=(x < 128) | (disks > 0)), 20).labels
    assert len({labels[centre] for centre in centres}) == 3
