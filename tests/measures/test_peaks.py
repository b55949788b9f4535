"""`Evaluation.peaks` rewards a chart with one hump for each feature."""

import runpy

import numpy as np
import pytest

import ddsfc


def peaks(data, order):
    return ddsfc.evaluate(data, ddsfc.Curve.from_order(order, data.shape)).peaks


def test_whole_humps_score_one_and_a_split_or_joined_feature_scores_less():
    data = np.zeros((64, 64))
    data[4:8], data[20:24] = 1, 1  # Each row is two columns of the chart.
    rows = np.arange(data.size).reshape(data.shape)
    assert peaks(data, rows.ravel()) == 1
    # One feature is matched. The other's two halves are false humps: 1 / (1 + (1 + 2) / 2).
    split = np.r_[0:6, 8:12, 6:8, 12:64]
    assert peaks(data, rows[split].ravel()) == pytest.approx(0.4)
    joined = np.r_[0:8, 20:24, 8:20, 24:64]
    assert peaks(data, rows[joined].ravel()) == 0


def test_hollows_count_as_hills_do():
    data = np.zeros((64, 64))
    data[4:8], data[20:24] = -1, -1
    assert peaks(data, np.arange(data.size)) == 1
    assert peaks(data, np.arange(data.size).reshape(data.shape).T.ravel()) == 0


@pytest.mark.parametrize("method", ["terraces", "nested", "hilbert"])
def test_peaks_are_those_of_the_reference_script(method, shared, monkeypatch):
    monkeypatch.syspath_prepend(shared)
    reference = runpy.run_path(str(shared / "peak_score.py"))["peaks"]
    data = ddsfc.read(shared / "data/volumes/neghip_64x64x64_uint8.raw").data
    curve = ddsfc.curve(data, method=method)
    assert ddsfc.evaluate(data, curve).peaks == pytest.approx(reference(data, curve.order))
