import numpy as np
import pytest

import ddsfc


def by_definition(x, max_lag):
    return np.array([x[: max(len(x) - lag, 0)] @ x[lag:] for lag in range(max_lag + 1)]) / (x @ x)


def random_walk(length, seed=0):
    return np.random.default_rng(seed).normal(size=length).cumsum() + 50


@pytest.mark.parametrize(
    ("length", "max_lag"), [(2, 1), (5, 0), (5, 9), (100, 99), (32_768, 64), (32_705, 64), (100_003, 500)]
)
def test_standard_form_equals_its_definition(length, max_lag):
    signal = random_walk(length)
    result = ddsfc.autocorrelation(signal, max_lag)
    assert result[0] == 1
    np.testing.assert_allclose(result, by_definition(signal - signal.mean(), max_lag), atol=1e-12)


def test_lags_longer_than_a_chunk_are_exact():
    signal = random_walk(200_000)
    centred, lags = signal - signal.mean(), [1, 32_768, 40_000]
    expected = [centred[:-lag] @ centred[lag:] / (centred @ centred) for lag in lags]
    np.testing.assert_allclose(ddsfc.autocorrelation(signal, 40_000)[lags], expected, atol=1e-12)


def test_paper_form_keeps_the_mean_and_averages_the_lags_so_far():
    signal = random_walk(300)
    plain = by_definition(signal, 40)
    expected = [plain[: lag + 1].mean() for lag in range(41)]
    np.testing.assert_allclose(ddsfc.autocorrelation(signal, 40, form="paper"), expected)


def test_missing_values_are_treated_as_statsmodels_does():
    stattools = pytest.importorskip("statsmodels.tsa.stattools")
    signal = random_walk(500)
    missing = np.random.default_rng(1).random(500) < 0.1
    expected = stattools.acf(np.where(missing, np.nan, signal), nlags=30, missing="conservative")
    for marked in (np.where(missing, np.nan, signal), np.where(missing, -np.inf, signal)):
        np.testing.assert_allclose(ddsfc.autocorrelation(marked, 30), expected, atol=1e-12)
    np.testing.assert_allclose(ddsfc.autocorrelation(np.ma.array(signal, mask=missing), 30), expected)


@pytest.mark.parametrize("unit", [1e-300, -3.0, 1e306])
def test_the_unit_does_not_matter(unit):
    signal = random_walk(200)
    np.testing.assert_allclose(ddsfc.autocorrelation(signal * unit, 9), ddsfc.autocorrelation(signal, 9))


def test_each_row_is_measured_alone():
    rows = np.stack([random_walk(50), np.full(50, 0.1), np.full(50, np.nan)])
    walk, constant, missing = ddsfc.autocorrelation(rows, 4)
    np.testing.assert_array_equal(walk, ddsfc.autocorrelation(rows[0], 4))
    assert (constant == 1).all()
    assert np.isnan(missing).all()


@pytest.mark.parametrize(
    ("signal", "max_lag", "form", "error", "cause"),
    [
        ([], 1, "standard", ValueError, r"shape \(0,\)"),
        (3.0, 1, "standard", ValueError, r"shape \(\)"),
        ([1j, 2], 1, "standard", TypeError, "complex"),
        ([1, 2], -1, "standard", ValueError, "max_lag.*-1"),
        ([1, 2], 1.5, "standard", TypeError, "max_lag.*1.5"),
        ([1, 2], 10**15, "standard", MemoryError, "max_lag"),
        ([1, 2], 1, "other", ValueError, "'other'"),
    ],
)
def test_bad_arguments_are_named(signal, max_lag, form, error, cause):
    with pytest.raises(error, match=cause):
        ddsfc.autocorrelation(signal, max_lag, form=form)


@pytest.mark.parametrize(
    ("length", "max_lag"),
    [(2, 1), (5, 3), (897, 64), (961, 64), (3097, 500), (9000, 8999), (600_000, 3), (2_200_000, 130)],
)
def test_pieces_tasks_and_stretches_add_up_to_the_direct_sums(length, max_lag):
    signal = np.random.default_rng(length).normal(size=length).cumsum()
    centred, lags = signal - signal.mean(), np.unique(np.linspace(0, max_lag, 12).astype(int))
    sums = np.array([np.einsum("i,i", centred[: length - lag], centred[lag:]) for lag in lags])
    np.testing.assert_allclose(ddsfc.autocorrelation(signal, max_lag)[lags], sums / sums[0], atol=1e-11)
