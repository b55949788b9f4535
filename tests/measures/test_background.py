import numpy as np
import pytest

from ddsfc._measures.background import shrunk_axis
from ddsfc._model.layers import Layer

LENGTH = 200_000


def with_feature(first=50_000, cells=4000, level=0.0, noise=0.0, seed=0):
    row = np.random.default_rng(seed).normal(level, noise, LENGTH)
    row[first : first + cells] += 1
    return row


def room(axis, first, last):
    return np.ptp(np.interp([first, last], axis.positions, axis.shares))


@pytest.mark.parametrize(("level", "noise"), [(0, 0), (-1000, 0), (3, 0.04)])
def test_a_small_feature_gets_most_of_the_axis(level, noise):
    axis = shrunk_axis([Layer.of(with_feature(level=level, noise=noise))])
    assert room(axis, 50_000, 54_000) > 0.75
    assert (axis.positions[[0, -1]].tolist(), axis.shares[[0, -1]].tolist()) == ([0, LENGTH], [0, 1])
    assert (np.diff(axis.shares) > 0).all()
    is_background = axis.background.repeat(np.diff(axis.positions))
    assert is_background[:49_000].all()
    assert not is_background[50_000:54_000].any()


def test_a_feature_of_a_single_member_keeps_its_room():
    rows = [with_feature(noise=0.02, seed=seed) for seed in range(10)]
    rows[3][150_000:154_000] -= 0.5
    axis = shrunk_axis(map(Layer.of, rows))
    assert min(room(axis, 50_000, 54_000), room(axis, 150_000, 154_000)) > 0.35


def test_stray_hot_and_missing_cells_are_background():
    row = with_feature()
    row[::997] = 1e6
    row[100_000:120_000] = np.nan
    assert room(shrunk_axis([Layer.of(row)]), 50_000, 54_000) > 0.75


@pytest.mark.parametrize("land", [0.2, 0.45, 0.8])
def test_missing_land_takes_a_sliver_of_the_axis_however_much_the_rest_varies(land):
    row, coast = np.linspace(0, 1, LENGTH), int(land * LENGTH)
    row[:coast] = np.nan
    assert room(shrunk_axis([Layer.of(row)]), 0, coast) < 0.05
    assert shrunk_axis([Layer.of(row), Layer.of(np.linspace(0, 1, LENGTH))]) is None


@pytest.mark.parametrize(
    "row",
    [
        np.zeros(LENGTH),
        np.full(LENGTH, np.nan),
        np.linspace(-1, 1, LENGTH) * 1e308,
        np.random.default_rng(0).random(LENGTH),
        np.sin(np.linspace(0, 40, LENGTH)),
        with_feature(cells=LENGTH // 2),
        with_feature()[49_100:50_100],
    ],
    ids=["constant", "missing", "ramp", "noise", "waves", "half", "short"],
)
def test_an_axis_without_much_background_stays_even(row):
    assert shrunk_axis([Layer.of(row)]) is None
