"""An order from elsewhere becomes a curve like any other, or is refused with its fault."""

import numpy as np
import pytest

import ddsfc

IMAGE = ddsfc.datasets.disks(48)


def test_a_curve_of_the_same_order_has_the_same_measures_and_survives_its_file(tmp_path):
    made = ddsfc.curve(IMAGE, mask=IMAGE < 0.9)
    order = made.order.astype(float)
    ddsfc.Curve.from_order(order, IMAGE.shape).save(tmp_path / "given.npz")
    given = ddsfc.load(tmp_path / "given.npz")
    assert given.method == "given"
    assert np.array_equal(given.rank, made.rank)
    own, theirs = (ddsfc.evaluate(IMAGE, curve) for curve in (given, made))
    assert (own.value, own.jumps, own.overlap) == (theirs.value, theirs.jumps, theirs.overlap)


def test_the_order_is_copied():
    order = np.arange(4, dtype=np.int32)
    curve = ddsfc.Curve.from_order(order, (2, 2))
    order[:] = 0
    assert curve.order.tolist() == [0, 1, 2, 3]


def test_an_order_of_nodes_is_measured_and_saved(tmp_path):
    values = np.random.default_rng(0).random(500)
    ddsfc.Curve.from_order(np.argsort(values), values.shape).save(tmp_path / "nodes.npz")
    assert ddsfc.evaluate(values, ddsfc.load(tmp_path / "nodes.npz")).chart > 0.99


@pytest.mark.parametrize(
    ("order", "shape", "cause"),
    [
        ([0, 1, 1], (2, 2), "visits a cell twice"),
        ([0, 4], (2, 2), "outside the grid"),
        ([-1, 0], (2, 2), "outside the grid"),
        ([], (2, 2), "is empty"),
        ([0.5], (2, 2), "whole numbers"),
        ([[0, 0], [0, 1]], (2, 2), "ravel_multi_index"),
        ([0, 1], (3,), "2 of its 3 nodes"),
        ([0], (1, 1, 1, 1), "one, two or three positive sides"),
        ([0], (0, 4), "one, two or three positive sides"),
    ],
)
def test_a_wrong_order_is_refused_with_its_fault(order, shape, cause):
    with pytest.raises(ValueError, match=cause):
        ddsfc.Curve.from_order(order, shape)
