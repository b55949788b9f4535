"""A chart shows where the cells are, shrinks background, and withstands extreme values."""

import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest

import ddsfc
from ddsfc import plot
from ddsfc._model.layers import Layer

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SHAPE = (400, 500)
CURVE = ddsfc.curve(np.zeros(SHAPE), method="scanline")


def feature(first=50_000):
    data = np.zeros(SHAPE)
    data.flat[first : first + 4000] = 1
    return data


def heights(band):
    return np.concatenate([path.vertices[:, 1] for path in band.get_paths()])


def room(ax, first, last):
    ax.get_xlim()
    left, right = (ax.transData - ax.transAxes).transform([(first, 0), (last, 0)])[:, 0]
    return right - left


def test_a_stray_cell_shows_only_in_the_faint_range_and_zooming_reaches_it():
    data = np.random.default_rng(0).random(SHAPE)
    data.flat[7::1009] = 3
    data.flat[8::1009] = np.nan
    ax = plot.linearized(data, CURVE)
    whole, middle = ax.collections
    assert whole.get_alpha() < middle.get_alpha() / 2
    assert (heights(whole).min(), heights(whole).max()) == (np.nanmin(data), 3)
    np.testing.assert_allclose(np.abs(heights(middle) - 0.5), 0.4, atol=0.09)
    assert ax.lines[0].get_ydata().mean() == pytest.approx(np.nanmean(data), abs=1e-3)
    assert ax.get_xlim() == (0, data.size - 1)
    ax.set_xlim(1010, 1020)
    np.testing.assert_array_equal(ax.lines[0].get_data(), [np.arange(1010, 1021), data.flat[1010:1021]])
    assert not whole.get_paths()


def test_background_is_shrunk_and_said_to_be_unless_that_is_turned_off():
    ax = plot.linearized(feature(), CURVE)
    assert room(ax, 50_000, 54_000) > 0.8
    assert "98% of the curve, shrunk" in ax.get_xlabel()
    assert len(ax.patches) == 1
    assert sum(50_000 <= tick <= 54_000 for tick in ax.get_xticks()) >= 3
    ax = plot.linearized(feature(), CURVE, shrink=False)
    assert room(ax, 50_000, 54_000) == pytest.approx(0.02, abs=1e-4)
    assert (ax.get_xlabel(), len(ax.patches)) == ("position along the curve", 0)


@pytest.mark.filterwarnings("error::UserWarning")
def test_matplotlibs_own_settings_of_ticks_still_apply():
    ax = plot.linearized(feature(), CURVE, shrink=False)
    ax.locator_params("x", nbins=2)
    assert "100,000" in [tick.get_text() for tick in ax.get_xticklabels()]
    assert len(ax.get_xticks()) <= 3
    ax.ticklabel_format(axis="x", style="sci", scilimits=(0, 0))
    assert "1" in [tick.get_text() for tick in ax.get_xticklabels()]


def test_charts_that_share_an_axis_shrink_only_what_is_background_in_all():
    top, bottom = plt.subplots(2, sharex=True)[1]
    plot.linearized(feature(), CURVE, ax=top)
    plot.linearized(feature(150_000), CURVE, ax=bottom)
    assert min(room(top, 50_000, 54_000), room(top, 150_000, 154_000)) > 0.4
    assert np.count_nonzero(np.abs(top.lines[0].get_xdata() - 152_000) < 2000) > 200
    plot.linearized(np.random.default_rng(0).random(SHAPE).cumsum().reshape(SHAPE), CURVE, ax=bottom)
    assert (top.get_xscale(), len(top.patches), top.get_xlabel()) == ("linear", 0, "position along the curve")


@pytest.mark.parametrize(
    ("cells", "value", "note"), [(1, 1e4, "▲ up to 1e+04"), (30_000, -9999, "▼ down to -9999")]
)
def test_hot_cells_and_fill_values_lie_beyond_the_axis_and_are_pointed_to(cells, value, note):
    data = np.sin(np.linspace(0, 40, CURVE.order.size)).reshape(SHAPE)
    data.flat[100_000 : 100_000 + cells] = value
    for ax in (plot.linearized(data, CURVE), plot.boxplot([data, data + 0.01, data - 0.01], CURVE)):
        assert ax.get_ylim() == pytest.approx((-1.1, 1.1), abs=0.05)
        assert ax.get_xscale() == "linear"
        assert [text.get_text() for text in ax.texts] == [note]
        marked = ax.collections[-1].get_offsets()[:, 0]
        assert (marked.min(), marked.max()) == pytest.approx((100_000, 100_000 + cells), abs=400)
    picture = plot.image(data).images[0]
    assert picture.get_clim() == pytest.approx((-1, 1), abs=0.01)
    assert picture.colorbar.extend != "neither"


def test_a_rare_real_feature_is_not_cut_off():
    data = np.random.default_rng(0).normal(0, 0.01, SHAPE)
    data.flat[:1000] += np.linspace(0.2, 1, 1000)
    ax = plot.linearized(data, CURVE)
    assert ax.get_ylim()[1] >= data.max()
    assert not ax.texts


def test_control_characters_in_names_leave_an_svg_valid():
    name = "a\x00\x1b$<\udcff"
    grid = ddsfc.Grid(np.random.default_rng(0).random((3, 4, 4)), name=name, members=(name,) * 3, unit=name)
    curve = ddsfc.ensemble_curve(grid.data)
    figure, (top, bottom) = plt.subplots(2)
    plot.boxplot(grid, curve, ax=top), plot.heat_map(grid, curve, ax=bottom)
    figure.savefig(svg := io.BytesIO(), format="svg")
    assert ElementTree.fromstring(svg.getvalue()).tag.endswith("svg")
    assert rb"a\x00\x1b" in svg.getvalue()


@pytest.mark.parametrize("edges", [[0, 2, 6], [0, 2], [3, 6]])
def test_a_layers_extent_is_the_same_whichever_columns_were_drawn_before(edges):
    layer = Layer.of(np.array([np.nan, np.inf, -3, 5, 1, np.nan]))
    layer.columns(np.array(edges))
    assert layer.extent == (-3, 5)
