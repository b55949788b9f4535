import numpy as np
import pytest

import ddsfc

MEMBERS = np.random.default_rng(0).random((5, 6, 8)) / 2 + np.array([0, 1, 2, 3, 40])[:, None, None]
CURVE = ddsfc.ensemble_curve(MEMBERS)


def spiked():
    """Three long members, each with one cell far up and one far down."""
    members = np.zeros((3, 200_000)) + np.arange(3)[:, None]
    members[:, 123_456] += 50
    members[:, 7] -= 50
    return members


def colour_at(ax, x, y):
    ax.figure.canvas.draw()
    column, row = ax.transData.transform((x, y)).astype(int)
    return np.asarray(ax.figure.canvas.buffer_rgba())[-row, column].tolist()


def test_boxplot_draws_the_median_bands_and_outliers_along_the_curve():
    ax = ddsfc.plot.boxplot(MEMBERS, CURVE, names=["a", "b", "$c", "d", "e"])
    along, lines = CURVE.linearize(MEMBERS), [line for line in ax.lines if line.get_visible()]
    np.testing.assert_array_equal([line.get_ydata() for line in lines], along[[2, 0, 3, 4]])
    np.testing.assert_array_equal(ax.collections[0].get_paths()[0].vertices[:48, 1], along[1])
    assert lines[-1].get_linestyle() == "--"
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == [r"median: \$c", "central 50%", "whiskers", "outliers: e"]


def test_the_band_keeps_peaks_has_gaps_and_reaches_single_cells():
    members = spiked()
    members[0, 50_000:60_000] = np.nan
    ax = ddsfc.plot.boxplot(members)
    _, after_gap = (path.vertices for path in ax.collections[0].get_paths())
    assert len(after_gap) < 10_000
    assert after_gap[:, 1].max() == 51
    ax.set_xlim(123_450, 123_460)
    assert [123_456, 51] in ax.collections[0].get_paths()[0].vertices.tolist()


def test_a_noisy_median_leaves_the_band_in_sight_and_shows_its_mean():
    ax = ddsfc.plot.boxplot(np.random.default_rng(0).uniform(-1, 1, (5, 20_000)) + 3)
    red, green, blue, _ = colour_at(ax, 10_000, 3.5)
    assert min(red, blue) > green + 40 > 140
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), 3, atol=0.35)
    ax.set_xlim(0, 50)
    assert (ax.lines[0].get_alpha(), ax.lines[-1].get_visible()) == (1, False)


def test_heat_map_has_a_row_for_each_member():
    ax = ddsfc.plot.heat_map(MEMBERS, CURVE, names=list("abcde"))
    np.testing.assert_array_equal(ax.images[0].get_array(), CURVE.linearize(MEMBERS))
    assert [label.get_text() for label in ax.get_yticklabels()] == list("abcde")
    assert colour_at(ax, 20, 4)[0] > 200 > colour_at(ax, 20, 3)[0]


def test_heat_map_places_rows_at_their_times():
    ax = ddsfc.plot.heat_map(MEMBERS, CURVE, times=[0, 1, 2, 3, 11], colorbar=False)
    assert (ax.get_ylabel(), ax.get_ylim()) == ("time", (-0.5, 15))
    assert colour_at(ax, 20, 7.5)[0] > 200 > colour_at(ax, 20, 6.5)[0]


def test_heat_map_keeps_peaks_and_dips_and_reaches_single_cells():
    members = spiked()
    ax = ddsfc.plot.heat_map(members)
    shown = ax.images[0].get_array()
    ax.figure.canvas.draw()
    assert shown.shape[1] <= ax.bbox.width
    assert (shown.min(), shown.max()) == (-50, 52)
    ax.set_xlim(123_450, 123_460)
    np.testing.assert_array_equal(ax.images[0].get_array(), members[:, 123_450:123_461])


def test_tree_curves_order_grids_and_particles():
    grid = ddsfc.tree_curve(ddsfc.Tree.from_grid(MEMBERS[0]))
    shown = ddsfc.plot.heat_map(MEMBERS, grid).images[0].get_array()
    np.testing.assert_array_equal(shown, grid.to_grid().linearize(MEMBERS))
    steps = MEMBERS.reshape(5, -1)
    particles = ddsfc.tree_curve(ddsfc.Tree.from_points(steps[:2].T, steps[2]))
    shown = ddsfc.plot.heat_map(steps, particles).images[0].get_array()
    np.testing.assert_array_equal(shown, steps[:, particles.point_order])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "need a curve"),
        ({"curve": ddsfc.curve(np.eye(3))}, r"\(6, 8\).*\(3, 3\)"),
        ({"curve": CURVE, "names": ["a"]}, "1 names for 5"),
        ({"curve": CURVE, "times": [0, 1, 1, 2, 3]}, "ascending"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ddsfc.plot.heat_map(MEMBERS, **options)
