import pickle
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc import Tree, tree_curve
from tree_checks import blobs, random_leaves

STORED = Path(__file__).parents[1] / "stored"


def example(source):
    rng = np.random.default_rng(0)
    if source == "grid":
        return tree_curve(Tree.from_grid(blobs(rng, (13, 18))))
    if source == "points":
        return tree_curve(Tree.from_points(rng.normal(size=(60, 3)), rng.random((60, 2)), 2))
    origins, sizes = random_leaves(rng, (8, 16))
    return tree_curve(Tree.from_leaves(origins, sizes, rng.random(len(sizes))))


@pytest.mark.parametrize("source", ["grid", "points", "leaves"])
def test_a_curve_survives_saving_and_pickling(source, tmp_path):
    curve = example(source)
    curve.save(tmp_path / "curve")
    for copy in (ddsfc.load(tmp_path / "curve"), pickle.loads(pickle.dumps(curve))):
        assert isinstance(copy, ddsfc.TreeCurve)
        for name in (
            "origins",
            "sizes",
            "values",
            "counts",
            "empty",
            "shape",
            "method",
            "point_order",
            "leaf_order",
        ):
            np.testing.assert_array_equal(getattr(copy, name), getattr(curve, name), strict=True)
        np.testing.assert_array_equal(copy.bounds(), curve.bounds())
        assert np.array_equal(copy.to_grid().order, curve.to_grid().order)
    with np.load(tmp_path / "curve", allow_pickle=False) as plain:
        assert {"order", "shape", "format_version"} <= set(plain.files)
        assert np.array_equal(plain["origins"], curve.origins)


def test_the_arrays_are_read_only():
    curve = example("points")
    for array in (curve.origins, curve.sizes, curve.values, curve.counts, curve.empty, curve.point_order):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_file_of_format_version_1_still_opens():
    curve = ddsfc.load(STORED / "tree_v1.npz")
    positions = np.array([[10, 20], [14, 24], [11.5, 20.5]])
    assert (curve.shape, len(curve), curve.empty.sum()) == ((4, 4), 7, 4)
    assert curve.values[~curve.empty].tolist() == [[7, 8, 9][i] for i in curve.point_order]
    low, high = (corner[~curve.empty] for corner in curve.bounds())
    assert ((low <= positions[curve.point_order]) & (positions[curve.point_order] <= high)).all()


@pytest.mark.parametrize(
    ("source", "name", "damage", "words"),
    [
        ("grid", "sizes", lambda a: a * 0 + 1, "incomplete"),
        ("grid", "origins", lambda a: a * 0, "overlap"),
        ("grid", "origins", lambda a: a[1:], "a row for each"),
        ("grid", "values", lambda a: a.astype(int), "values entry"),
        ("grid", "shape", lambda a: -a, "sides"),
        ("grid", "counts", lambda a: a * 0, "do not match"),
        ("grid", "source", lambda a: "mesh", "'mesh'"),
        ("points", "counts", lambda a: a + 1, "do not add up"),
        ("points", "order", lambda a: a // 2, "not a permutation"),
        ("points", "corner", lambda a: a[1:], "corner"),
        ("leaves", "order", lambda a: a + 1, "not a permutation"),
    ],
)
def test_a_damaged_file_is_refused(source, name, damage, words, tmp_path):
    path = tmp_path / "curve.npz"
    example(source).save(path)
    with np.load(path) as file:
        entries = dict(file)
    np.savez(path, **{**entries, name: damage(entries[name])})
    with pytest.raises(ddsfc.ReadError, match=words):
        ddsfc.load(path)
