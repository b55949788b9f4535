"""A feature has one colour and one number, in a chart and in space."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection

import ddsfc
from ddsfc import plot
from ddsfc.plot._parts.features import MOST_NUMBERED, feature_colours
from plot_checks import colour_at


def numbers_in(ax):
    return {int(text.get_text()): text.xy for text in ax.texts}


def nearest_label(ax, x, y, found):
    """The label whose colour, if paler or darker, the picture has at a point."""
    colours, seen = 1 - feature_colours(found), 1 - np.divide(colour_at(ax, x, y)[:3], 255)
    return int((colours @ seen / np.linalg.norm(colours, axis=1)).argmax())


@pytest.fixture
def disks():
    data = ddsfc.datasets.disks()
    return data, ddsfc.features(data), ddsfc.curve(data, method="terraces")


def test_each_hump_is_filled_and_numbered_as_its_feature_is_in_space(disks):
    data, found, curve = disks
    chart, space, table = plot.linearized(data, curve, features=found), plot.features(found), found.table()
    for number, index, peak in zip(table["feature"], table["peak_index"], table["peak"], strict=True):
        place, (y, x) = curve.rank.flat[index], np.unravel_index(index, data.shape)
        assert numbers_in(chart)[number] == (place, peak)
        assert nearest_label(chart, place, peak / 3, found) == number
        assert nearest_label(space, x + 4, y, found) == number
        column, row = numbers_in(space)[number]
        assert found.labels[int(row), int(column)] == number


def test_the_chart_of_another_field_gets_a_ribbon_and_no_humps(disks):
    data, found, curve = disks
    own, other = plot.attributes(curve, {"own": data, "other": 1 - data}, features=found)
    assert (len(own.texts), len(other.texts)) == (5, 0)
    ribbon = {tuple(colour[:3]) for colour in other.collections[-1].get_facecolor()}
    assert ribbon == set(map(tuple, feature_colours(found)[1:]))


def test_an_outline_runs_along_the_faces_of_the_cells_on_the_slice_with_most_features():
    data = np.zeros((9, 12, 14))
    data[1, 2:4, 2:4], data[5:7, 6:9, 3:8], data[5:7, 1:3, 10:12] = 3, 2, 1
    ax = plot.features(ddsfc.features(data, level=0.5), data)
    assert sorted(numbers_in(ax)) == [2, 3]
    (outline,) = (lines for lines in ax.collections if isinstance(lines, LineCollection))
    ends = np.array(outline.get_segments())
    assert len(ends) == 2 * (3 + 5) + 2 * (2 + 2)
    larger = ends[ends[:, 0, 1] > 4].reshape(-1, 2)
    assert (larger.min(axis=0).tolist(), larger.max(axis=0).tolist()) == ([2.5, 5.5], [7.5, 8.5])


def test_a_small_feature_shows_through_a_large_one():
    data = np.zeros((12, 20, 20))
    data[7:11, 2:18, 2:18], data[1:3, 4:10, 4:10] = 2, 1
    found = ddsfc.features(data, level=0.5)
    ax = plot.features(found)
    assert (nearest_label(ax, 4, 4, found), nearest_label(ax, 16, 16, found)) == (2, 1)


def test_only_the_numbered_features_have_strong_colours_and_all_of_those_differ():
    data = np.zeros((30, 30))
    data[1::6, 1::6] = np.arange(1, 26).reshape(5, 5)
    found = ddsfc.features(data, level=0.5)
    colours = feature_colours(found)[1:]
    assert len(np.unique(colours[:MOST_NUMBERED], axis=0)) == MOST_NUMBERED
    assert colours[MOST_NUMBERED:].min() > colours[:MOST_NUMBERED].min(axis=1).max()
    assert sorted(numbers_in(plot.features(found, data))) == list(range(1, MOST_NUMBERED + 1))


def test_particles_are_numbered_on_their_own_feature():
    points = ddsfc.datasets.particles(2000)
    found = ddsfc.features(points, follow="density")
    places = numbers_in(plot.features(found, points))
    assert places
    for number, place in places.items():
        assert found.labels[(points.positions[:, :2] == place).all(axis=1)].tolist() == [number]
    with pytest.raises(TypeError, match="data must be their Points"):
        plot.features(found)


def test_a_field_without_features_is_drawn_bare():
    data = np.ones((4, 5, 6))
    found = ddsfc.features(data)
    axes = plot.features(found), plot.features(found, data)
    assert not any(ax.texts for ax in (*axes, plot.linearized(data, ddsfc.curve(data), features=found)))


def test_features_of_something_else_are_refused(disks):
    data, found, _ = disks
    with pytest.raises(ValueError, match="the features have shape"):
        plot.linearized(data[:8], ddsfc.curve(data[:8]), features=found)
    with pytest.raises(ValueError, match="data has shape"):
        plot.features(found, data[:8])
    with pytest.raises(TypeError, match=r"a result of ddsfc\.features"):
        plot.features(found.labels)
