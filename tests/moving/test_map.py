"""The map of a series along its moving curve, and the paths of its tracks."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.path import Path

import ddsfc
from ddsfc import plot
from ddsfc.plot import _members


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def steps():
    """Two hills that pass each other, the higher from left to right."""
    t, y, x = np.ogrid[:10, :40, :64]
    higher = np.exp(-((x - 10 - 4 * t) ** 2 + (y - 10) ** 2) / 18)
    return higher + 0.6 * np.exp(-((x - 54 + 4 * t) ** 2 + (y - 30) ** 2) / 18)


@pytest.fixture(scope="module")
def moving(steps):
    return ddsfc.moving_curve(steps)


def numbers_in(ax):
    return {int(text.get_text()): text.xy for text in ax.texts}


def test_the_map_has_each_step_along_its_own_curve(steps, moving, monkeypatch):
    monkeypatch.setattr(_members, "_MOST_HELD_VALUES", 1)
    ax = plot.heat_map(steps, moving, tracks=False, shrink=False)
    assert (len(ax.texts), ax.get_ylabel()) == (0, "time step")
    ax.set_xlim(600, 699)
    np.testing.assert_array_equal(ax.images[0].get_array(), moving.linearize(steps)[:, 600:700])


def test_each_band_is_outlined_round_its_own_peaks_and_numbered_inside(steps, moving):
    ax, table = plot.heat_map(steps, moving), ddsfc.tracks(steps).table()
    outlines = [Path(lines.get_segments()[0]) for lines in ax.collections if lines.get_segments()]
    assert len(outlines) == len(numbers_in(ax)) == 2
    for track, step, peak in zip(table["track"], table["step"], table["peak_index"], strict=True):
        place = (moving[step].rank.flat[peak], step)
        (around,) = (outline for outline in outlines if outline.contains_point(place))
        assert around.contains_point(numbers_in(ax)[track])


def test_a_new_figure_has_the_paths_beside_the_map(steps, moving):
    figure = plot.heat_map(steps, moving, colorbar=False).figure
    ends = numbers_in(figure.axes[1])
    np.testing.assert_allclose([ends[1], ends[2]], [(46, 10), (18, 30)], atol=0.3)
    _, own = plt.subplots()
    assert plot.heat_map(steps, moving, colorbar=False, ax=own).figure.axes == [own]


def test_a_path_across_a_periodic_seam_draws_no_line_through_the_picture(steps):
    rolled = [np.roll(steps[0], 9 * step, axis=1) for step in range(9)]
    ax = plot.heat_map(rolled, ddsfc.moving_curve(rolled, periodic="x"), colorbar=False)
    assert len(numbers_in(ax)) == 2
    lines = np.array(ax.figure.axes[1].collections[1].get_segments())
    np.testing.assert_allclose(lines[:, 1, 0] - lines[:, 0, 0], 9, atol=0.3)


def test_the_mask_and_the_times_are_those_of_the_curve(steps):
    mask = np.broadcast_to(np.arange(40)[:, None] < 20, (40, 64))
    ax = plot.heat_map(steps, ddsfc.moving_curve(steps, mask=mask, times=5.0 * np.arange(10)))
    assert (list(numbers_in(ax)), ax.get_ylabel(), ax.get_ylim()) == ([1], "time", (-2.5, 47.5))


def test_a_graph_without_positions_has_bands_and_no_paths():
    values = np.exp(-((np.arange(400) - 100 - 5 * np.arange(6)[:, None]) ** 2) / 400)
    edges = np.column_stack([np.arange(399), np.arange(1, 400)])
    ax = plot.heat_map(values, ddsfc.moving_curve(values, edges=edges), colorbar=False)
    assert (ax.figure.axes, list(numbers_in(ax))) == ([ax], [1])
    with pytest.raises(ValueError, match="paths need a grid, or positions"):
        plot.tracks(ddsfc.tracks(values, edges=edges))


def test_tracks_that_do_not_fit_are_refused(steps, moving):
    with pytest.raises(ValueError, match="the tracks have shape"):
        plot.heat_map(steps, moving, tracks=ddsfc.tracks(steps[:3]))
    with pytest.raises(ValueError, match="only along a moving curve"):
        plot.heat_map(steps, moving[0], tracks=ddsfc.tracks(steps))
    with pytest.raises(ValueError, match="the steps have shape"):
        plot.heat_map(steps[:3], moving)
    with pytest.raises(TypeError, match="tracks must be"):
        plot.heat_map(steps, moving, tracks="all")


def test_the_faint_skirts_of_gaussian_hills_do_not_tie_them_together(steps, moving):
    np.testing.assert_array_equal(
        moving.linearize(steps), ddsfc.moving_curve(steps, scale="linear").linearize(steps)
    )
