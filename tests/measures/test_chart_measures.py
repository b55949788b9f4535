import copy
import dataclasses
import pickle

import numpy as np
import pytest

import ddsfc
from ddsfc._model.curve import Curve
from ddsfc._model.domain import Domain


def three(evaluation):
    return evaluation.chart, evaluation.overlap, evaluation.spread


def best_stretch(places):
    """By trying every first and last place."""
    first, last = np.triu_indices(len(places))
    hits = last - first + 1
    return (hits / (len(places) + places[last] - places[first] + 1 - hits)).max()


@pytest.mark.parametrize(("shape", "method"), [((40, 37), "regions"), ((11, 12, 13), "morton")])
def test_the_measures_equal_their_definitions(shape, method):
    ndimage = pytest.importorskip("scipy.ndimage")
    data = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 1.2)
    curve = ddsfc.curve(data, method=method)
    whole = len(curve) // 32 * 32
    columns = curve.linearize(data)[:whole].reshape(-1, 32)
    radii = np.sqrt(curve.coords()[:whole].reshape(-1, 32, len(shape)).var(axis=1).sum(axis=1))
    (low, high), overlaps = np.quantile(data, [0.001, 0.9999]), []
    for level in (0.2, 0.35, 0.5, 0.65, 0.8):
        labels, count = ndimage.label(data > low + level * (high - low))
        parts = sorted((np.sort(curve.rank[labels == i + 1]) for i in range(count)), key=len, reverse=True)
        overlaps += [best_stretch(part) for part in parts[:5] if len(part) >= 16]
    expected = (
        columns.mean(axis=1).var() / columns.var(),
        np.mean(overlaps),
        radii.mean() / 32 ** (1 / len(shape)),
    )
    assert three(ddsfc.evaluate(data, curve)) == pytest.approx(expected)


def test_a_grid_measures_the_same_as_its_graph():
    data = ddsfc.datasets.disks(32)
    curve, cells = ddsfc.curve(data, method="morton"), np.arange(data.size).reshape(data.shape)
    edges = np.concatenate([np.stack([c[:-1].ravel(), c[1:].ravel()], axis=1) for c in (cells, cells.T)])
    graph = Curve(curve.order, (data.size,), "nested", Domain(positions=np.argwhere(cells >= 0), edges=edges))
    ours, theirs = ddsfc.evaluate(data.ravel(), graph), ddsfc.evaluate(data, curve)
    for name in ("chart", "overlap", "spread", "value", "radial", "distance", "jumps"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name))

    bare = ddsfc.evaluate(data.ravel(), Curve(curve.order, (data.size,), "nested", Domain(edges=edges)))
    assert (bare.overlap, bare.jumps) == (ours.overlap, ours.jumps)
    assert np.isnan([bare.spread, bare.radial, bare.distance]).all()


def test_later_changes_to_the_data_change_no_measure():
    data = ddsfc.datasets.disks(32)
    curve = ddsfc.curve(data, method="scanline")
    expected, result = three(ddsfc.evaluate(data, curve)), ddsfc.evaluate(data, curve)
    data[...] = 0
    assert three(result) == expected


def test_copies_keep_the_measures_and_a_pickle_holds_no_data():
    data = ddsfc.datasets.disks(128)
    result = ddsfc.evaluate(data, ddsfc.curve(data))
    stored = pickle.dumps(result)
    assert len(stored) < 4000
    for other in (pickle.loads(stored), copy.deepcopy(result), dataclasses.replace(result, jumps=3)):
        assert three(other) == three(result)
    rebuilt = ddsfc.Evaluation(**dataclasses.asdict(result))
    assert rebuilt.value == result.value
    assert np.isnan(three(rebuilt)).all()


def test_missing_values_are_left_out_and_what_is_undefined_is_nan():
    data = np.repeat([0.0, 1.0], 128).reshape(16, 16)
    data[0, 0] = np.nan
    curve = ddsfc.curve(data, method="scanline")
    assert three(ddsfc.evaluate(data, curve))[:2] == (1, 1)
    constant = ddsfc.evaluate(np.ones((16, 16)), curve)
    assert constant.chart == 1
    assert np.isnan(constant.overlap)
    assert np.isnan(three(ddsfc.evaluate(np.eye(4), ddsfc.curve(np.eye(4))))).all()
