from dataclasses import replace

import numpy as np
import pytest

import ddsfc
from ddsfc._model.geometry import Axis, from_spacing
from plot_checks import colour_at, colours_at

MEMBERS = np.random.default_rng(0).random((5, 6, 8)) / 2 + np.array([0, 1, 2, 3, 40])[:, None, None]
CURVE = ddsfc.ensemble_curve(MEMBERS)


def spiked():
    """Three long members, each with one cell far up and one far down."""
    members = np.zeros((3, 200_000)) + np.arange(3)[:, None]
    members[:, 123_456] += 50
    members[:, 7] -= 50
    return members


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_boxplot_draws_the_median_bands_and_named_outliers_along_the_curve():
    ax = ddsfc.plot.boxplot(MEMBERS, CURVE, names=["a", "b", "$c", "d", "e"])
    along = CURVE.linearize(MEMBERS)
    np.testing.assert_array_equal([line.get_ydata() for line in ax.lines], along[[2, 0, 3, 4]])
    np.testing.assert_array_equal(ax.collections[0].get_paths()[0].vertices[:96:2, 1], along[1])
    assert ax.lines[-1].get_linestyle() == "--"
    assert legend_of(ax) == [r"median: \$c", "central 50%", "whiskers", "outlier: e"]


def test_by_default_noise_makes_no_outliers_and_many_are_named_while_there_is_room():
    members, names = np.random.default_rng(0).normal(size=(12, 3000)), [f"long name {i}" for i in range(12)]
    assert len(legend_of(ddsfc.plot.boxplot(members))) == 3
    classic = ddsfc.boxplot(members).outliers
    label = legend_of(ddsfc.plot.boxplot(members, outlier_share=0, names=names))[-1]
    assert label == f"outliers: {', '.join(names[i] for i in classic[:3])} and {len(classic) - 3} more"


def test_the_boxplot_keeps_peaks_has_gaps_and_reaches_single_cells():
    members = spiked()
    members[:, 50_000:60_000] = members[0, 70_000:80_000] = np.nan  # Only the first is a gap in all.
    ax = ddsfc.plot.boxplot(members)
    central, whole = ax.collections[:2]
    assert len(central.get_paths()) == 2
    assert whole.get_paths()[-1].vertices[:, 1].max() == 52
    ax.set_xlim(123_450, 123_460)
    assert [123_456.5, 51] in central.get_paths()[0].vertices.tolist()


def test_a_noisy_median_is_drawn_as_its_mean_and_leaves_the_band_in_sight():
    ax = ddsfc.plot.boxplot(np.random.default_rng(0).uniform(-1, 1, (5, 200_000)) + 3)
    red, green, blue, _ = colour_at(ax, 100_000, 3.3)
    assert min(red, blue) > green + 40 > 140
    np.testing.assert_allclose(ax.lines[0].get_ydata(), 3, atol=0.15)


def test_a_grids_time_steps_are_placed_at_their_times_and_are_never_outliers():
    time = Axis("time", "h", np.array([0.0, 1, 2, 3, 11]), is_time=True)
    geometry = replace(from_spacing((1, 1)), along={"m": time})
    series = ddsfc.Grid(MEMBERS, members=tuple("abcde"), geometry=geometry, name="t", unit="K")
    for share in ("auto", 0):
        assert ddsfc.boxplot(series, outlier_share=share).outliers.tolist() == []
        assert ddsfc.boxplot(replace(series, geometry=None), outlier_share=share).outliers.tolist() == [4]
    ax = ddsfc.plot.boxplot(series, CURVE)
    assert (legend_of(ax), ax.get_ylabel()) == (["median: c", "central 50%", "whiskers"], "t (K)")
    ax = ddsfc.plot.heat_map(series, CURVE)
    assert (ax.get_ylabel(), ax.get_ylim()) == ("time (h)", (-0.5, 11.5))


def test_heat_map_has_a_row_for_each_member():
    ax = ddsfc.plot.heat_map(MEMBERS, CURVE, names=list("abcde"))
    np.testing.assert_array_equal(ax.images[0].get_array(), CURVE.linearize(MEMBERS))
    assert [label.get_text() for label in ax.get_yticklabels()] == list("abcde")
    assert colour_at(ax, 20, 4)[0] > 200 > colour_at(ax, 20, 3)[0]


def test_heat_map_places_rows_at_their_times():
    ax = ddsfc.plot.heat_map(MEMBERS, CURVE, times=[0, 1, 2, 3, 11], colorbar=False)
    assert (ax.get_ylabel(), ax.get_ylim()) == ("time", (-0.5, 11.5))
    assert colour_at(ax, 20, 11)[0] > 200 > colour_at(ax, 20, 3)[0]
    assert colour_at(ax, 20, 4)[:3] == colour_at(ax, 20, 10)[:3] == [255, 255, 255]  # The gap is blank.
    months = ddsfc.plot.heat_map(MEMBERS, CURVE, times=[0, 31, 59, 90, 120])
    assert not np.ma.is_masked(months.images[0].get_array())


def test_heat_map_shows_means_and_reaches_single_cells():
    members = spiked()
    ax = ddsfc.plot.heat_map(members)
    shown = ax.images[0].get_array()
    ax.figure.canvas.draw()
    assert shown.shape[1] <= ax.bbox.width
    np.testing.assert_allclose(shown.mean(axis=1), [0, 1, 2], atol=1e-3)
    ax.set_xlim(123_450, 123_460)
    np.testing.assert_array_equal(ax.images[0].get_array(), members[:, 123_450:123_461])


def test_a_heat_maps_colours_stay_at_their_positions_on_a_shrunk_axis():
    members = np.zeros((2, 100_000))
    members[0, 70_000:71_000] = members[1, 71_000:72_000] = 1
    ax = ddsfc.plot.heat_map(members)
    assert ax.get_xscale() == "function"
    for _ in range(2):
        shown = colours_at(ax, [(x, row) for row in (0, 1) for x in (60_000, 70_500, 71_500)])
        assert (shown[:, 0] > 200).tolist() == [False, True, False, False, False, True]
        ax.set_xlim(50_000, 71_900)


def test_the_carpet_shows_each_cells_scores_in_order_and_marks_the_labels():
    series = np.random.default_rng(0).normal(100, 5, (9, 6, 8))
    series[:, 0, 0] = 7
    labels = np.arange(48).reshape(6, 8) // 24 * 5 + 2
    ax = ddsfc.plot.carpet(series, ddsfc.curve(labels, method="scanline"), labels=labels)
    cells = series.reshape(9, -1).T
    scores = (cells - cells.mean(axis=1, keepdims=True)) / np.maximum(cells.std(axis=1, keepdims=True), 1e-9)
    np.testing.assert_allclose(ax.images[0].get_array(), scores, atol=1e-5)
    assert [(tick.get_position()[1], tick.get_text()) for tick in ax.get_yticklabels()] == [
        (11.5, "2"),
        (35.5, "7"),
    ]
    with pytest.raises(ValueError, match="each label must be one stretch"):
        ddsfc.plot.carpet(series, ddsfc.curve(labels, method="hilbert"), labels=labels % 7 + np.arange(8) % 2)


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
