"""What the core computes from layers that it reads stretch by stretch, against NumPy on all of them."""

import numpy as np
import pytest

import ddsfc
from ddsfc._ensemble.series import channels_along, correlation_channels, spread_channels, standardized
from ddsfc._measures.cuts import ranked_cuts
from ddsfc._model.layers import Layer, Layers


def scores(series, axis):
    return (series - np.nanmean(series, axis, keepdims=True)) / np.nanstd(series, axis, keepdims=True)


@pytest.mark.parametrize(("cells", "members", "decay"), [(20_000, 80, 1), (999, 301, 0.5), (20, 50, 0)])
def test_components_keep_nearly_as_much_variance_as_the_singular_vectors(cells, members, decay):
    random = np.random.default_rng(0)
    rotation = np.linalg.qr(random.normal(size=(members, members)))[0]
    series = random.normal(size=(cells, members)) / np.arange(1, members + 1) ** decay @ rotation
    table = scores(series, 1)
    best = np.sum(np.linalg.svd(table - table.mean(axis=0), compute_uv=False)[:32] ** 2) / cells
    kept = correlation_channels(series[:, None], None).var(axis=0, dtype=np.float64).sum()
    assert 0.99 * best < kept < 1.00001 * best


def test_components_of_constant_missing_and_unkept_cells():
    cells = np.ones((200, 1, 40))
    cells[3], cells[4, 0, :9] = np.nan, np.nan
    rows = correlation_channels(cells, None)
    assert np.isnan(rows[3]).all()
    assert not np.delete(rows, 3, axis=0).any()
    assert not correlation_channels(cells, np.zeros(200, bool)).any()


@pytest.mark.parametrize("members", [2, 3, 4, 5, 8, 17, 31, 100])
def test_spread_is_the_median_and_deviation_of_the_known_values(members):
    random = np.random.default_rng(members)
    cells = random.integers(0, 40, (333, 2, members)).astype(float)
    cells[..., 1:][random.random((333, 2, members - 1)) < 0.2] = np.nan
    expected = np.hstack([np.nanmedian(cells, axis=2), np.nanstd(cells, axis=2)])
    np.testing.assert_allclose(spread_channels(cells, None), expected, atol=1e-12)
    np.testing.assert_allclose(spread_channels(cells * 1e300, None) / 1e300, expected, atol=1e-12)


@pytest.mark.parametrize("dtype", ["u1", ">i4", "f2", "g"])
def test_series_of_any_type_and_layout_are_standardized_around_masked_values(dtype):
    series = np.random.default_rng(0).integers(0, 200, (9, 500)).astype(dtype)[::-1, ::3]
    np.testing.assert_allclose(standardized(series), scores(series.astype(float), 0), atol=1e-6)
    expected = scores(np.where(series < 20, np.nan, series.astype(float)), 0)
    np.testing.assert_allclose(standardized(np.ma.masked_less(series, 20)), expected, atol=1e-6)


@pytest.mark.parametrize("make", [correlation_channels, spread_channels])
@pytest.mark.parametrize("members", [5, 30])
def test_channels_along_a_curve_are_those_of_its_cells(make, members):
    values = np.random.default_rng(0).normal(size=(members, 3, 9000))
    along = channels_along(Layers.of(values.reshape(-1, 9000)), 3, make)
    np.testing.assert_array_equal(along.stretch(slice(None)).T, make(values.T, None))


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_brushes_leave_out_values_that_are_masked_in_only_some_stretches(monkeypatch, dtype):
    monkeypatch.setattr("ddsfc._model.layers.CORE_CHUNK", 50)
    curve = ddsfc.Curve.from_order(np.arange(1000), (1, 1000))

    def count_brushes(values):
        return ddsfc.evaluate(values[None], curve, max_lag=1).brushes

    values = np.zeros(1000, dtype)
    values[[100, 101, 103, 500, 900]] = 7
    assert count_brushes(values) == 3
    assert count_brushes(np.ma.masked_where(np.arange(1000) == 500, values)) == 2
    assert count_brushes(np.ma.masked_all(1000, dtype)) == 0


class InStretches(Layers):
    most_held = 640


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_missing_values_cost_the_same_in_one_stretch_as_in_many(unit):
    values = np.repeat([1, 4, np.nan, 2, 9], [700, 500, 1400, 300, 100]) * unit
    whole = ranked_cuts(Layers.of(values[None]), None, 4)
    parts = ranked_cuts(InStretches([Layer.of(values)]), None, 4)
    assert sorted(whole[0]) == [700, 1200, 2600, 2900]
    np.testing.assert_array_equal(parts[0], whole[0])
    np.testing.assert_allclose(parts[1], whole[1])


def test_a_feature_that_the_sample_misses_is_cut_out_at_any_magnitude():
    values = np.zeros((1, 600_000))
    values[0, 1000:1002] = 1e-200  # The sample takes every third value.
    assert sorted(ranked_cuts(Layers.of(values), None, 2)[0]) == [1000, 1002]


def test_an_error_in_reading_a_layer_reaches_the_caller():
    def read(where):
        if isinstance(where, slice) and where.start > 0:
            raise OSError("the disk is gone")
        return np.zeros(2000)[where]

    with pytest.raises(OSError, match="the disk is gone"):
        ranked_cuts(InStretches([Layer(read, 2000)]), None, 3)


def test_a_curve_in_stretches_passes_over_missing_values_as_a_whole_one_does():
    values = np.repeat([0.0, 4, 1, 9], 3000)
    values[:10] = values[2500:3100] = values[6500:8800] = values[::7] = np.nan
    for layers in (Layers.of(values[None]), InStretches([Layer.of(values)])):
        assert sorted(ranked_cuts(layers, None, 3, skips_missing=True)[0]) == [3100, 6000, 9000]
