"""Layers answer alike wherever their values lie, and as NumPy does."""

import numpy as np
import pytest

import ddsfc
from ddsfc._base.boxes import BoxView
from ddsfc._model.course import course_of

RANDOM = np.random.default_rng(0)
DATA = np.ma.masked_less(np.where(RANDOM.random((3, 20, 30)) < 0.1, np.nan, RANDOM.random((3, 20, 30))), 0.05)


@pytest.fixture(params=["copy", "list", "in place", "file"])
def along(request, monkeypatch, tmp_path):
    """The course of a curve, DATA's layers along it, and the same values as a plain array with NaN."""
    monkeypatch.setattr("ddsfc._model.layers.CORE_CHUNK", 77)
    curve = ddsfc.curve(DATA[0].data)
    if request.param == "file":
        pytest.importorskip("dask.array")
        curve = ddsfc.tiled.curve(DATA[0].data, tmp_path / "curve.zarr", tile=10)
        monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 100)
        monkeypatch.setattr("ddsfc.tiled._spill._CHUNK", 64)
    course = course_of(curve)
    if request.param == "in place":
        layers = course.layers_in_place(BoxView.of(DATA))
    else:
        layers = course.layers(list(DATA) if request.param == "list" else DATA)
    return course, layers, DATA.filled(np.nan).reshape(3, -1)[:, np.asarray(curve.order)]


def test_stretches_and_single_positions_are_those_of_the_linearized_array(along):
    _, layers, table = along
    places = np.array([[599, 3], [3, 250]])
    np.testing.assert_equal(np.ma.filled(layers.stretch(slice(50, 700)), np.nan), table[:, 50:])
    np.testing.assert_equal(np.ma.filled(layers.at(places), np.nan), table[:, places])
    np.testing.assert_equal(np.ma.filled(layers[1:].as_members()[1, 0, 5:90], np.nan), table[2, 5:90])
    sums = layers.map(lambda values: np.ma.filled(values, np.nan).sum(axis=0, keepdims=True))
    np.testing.assert_allclose(sums[0].stretch(slice(None)), table.sum(axis=0))


def test_columns_have_the_exact_statistics_of_their_known_values(along):
    _, layers, table = along
    gap = int(np.flatnonzero(np.isnan(table[0, 300:]))[0]) + 300
    edges = np.array([10, 101, 102, 290, gap, gap + 1, 600])
    found = np.array(layers.columns(edges))
    for layer, column in np.ndindex(3, len(edges) - 1):
        values = table[layer, edges[column] : edges[column + 1]]
        values = values[~np.isnan(values)]
        statistics = [values.min(), values.max(), values.mean()] if len(values) else [np.nan] * 3
        np.testing.assert_allclose(found[:, layer, column], [len(values), *statistics])


def test_the_middle_band_leaves_out_a_tenth_of_the_known_values_at_each_end(along):
    _, layers, table = along
    low, high = layers[0].middle_band(np.array([0, 100, 600]))
    for column, values in enumerate([table[0, :100], table[0, 102:600:5]]):
        ranked = np.sort(values[~np.isnan(values)])
        assert (low[column], high[column]) == (ranked[len(ranked) // 10], ranked[~(len(ranked) // 10)])


def test_ranks_and_cells_undo_each_other(along):
    course, *_ = along
    cells = np.arange(600).reshape(20, 30)
    assert np.array_equal(course.cells.at(course.ranks[3:17:2, 25:4:-1]), cells[3:17:2, 25:4:-1])
