"""Labels reach the core as classes, and the options of a domain choose the method."""

import numpy as np
import pytest

import ddsfc
from ddsfc._base.labels import label_classes

IMAGE = np.random.default_rng(0).random((12, 10))
KEPT = IMAGE > 0.3


@pytest.mark.parametrize(
    "pool", [[True, False], [7, -3, 2**62], [2.0, -1.0, 1e15], np.uint64([2**64 - 1, 0])]
)
def test_classes_are_the_places_of_the_sorted_labels(pool):
    labels = np.random.default_rng(1).choice(pool, (10, 12)).T
    assert np.array_equal(
        label_classes(labels, IMAGE.shape).ravel(), np.unique(labels.ravel(), return_inverse=True)[1]
    )


def test_labels_outside_the_mask_do_not_count():
    inside = np.where(IMAGE > 0.6, 9.0, 4.0)
    for labels in (
        np.where(KEPT, inside, np.nan),
        np.where(KEPT, inside, 5),
        np.ma.array(inside, mask=~KEPT),
    ):
        assert np.array_equal(label_classes(labels, IMAGE.shape, KEPT)[KEPT], IMAGE[KEPT] > 0.6)


@pytest.mark.parametrize(
    ("options", "method"),
    [({"start": (0, 0)}, "regions"), ({"seed": 1}, "regions"), ({"block_size": 4}, "mst")],
)
def test_a_mask_with_an_option_of_unbroken_curves_still_takes_one(options, method):
    curve = ddsfc.curve(IMAGE, mask=KEPT, **options)
    assert curve.method == method
    assert np.array_equal(np.sort(curve.order), np.flatnonzero(KEPT))


@pytest.mark.parametrize(
    ("method", "spacing"), [("regions", 0.3), ("regions", (2, 2)), ("mst", (1, 5)), ("hilbert", (1, 5))]
)
def test_spacing_changes_nothing_where_it_is_equal_or_ignored(method, spacing):
    plain = ddsfc.curve(IMAGE, method=method).order
    assert np.array_equal(ddsfc.curve(IMAGE, method=method, spacing=spacing, periodic=()).order, plain)
