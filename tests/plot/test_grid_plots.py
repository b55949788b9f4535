import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import ddsfc
from ddsfc import datasets, plot
from plot_checks import pixels

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def test_importing_the_package_offers_plot_and_loads_only_numpy():
    code = (
        "import sys, numpy; before = set(sys.modules); import ddsfc; ddsfc.plot.path, ddsfc.datasets.disks; "
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {name for name in loaded.split() if not name.startswith(("_", "cython"))} <= {"ddsfc", "numpy"}


def test_a_short_curve_is_drawn_value_for_value_on_the_given_axes():
    data, ax = datasets.disks(32), plt.subplot()
    curve = ddsfc.curve(data)
    assert plot.linearized(data, curve, ax=ax, c="red") is ax
    (line,) = ax.lines
    np.testing.assert_array_equal(line.get_ydata(), curve.linearize(data))
    assert line.get_color() == "red"


def test_each_channel_gets_a_line_of_its_own_colour():
    image = np.random.default_rng(0).random((6, 8, 3))
    curve = ddsfc.curve(image, channel_axis=-1)
    lines = plot.linearized(image, curve).lines
    np.testing.assert_array_equal([line.get_ydata() for line in lines], image.reshape(-1, 3)[curve.order].T)
    assert len({line.get_color() for line in lines}) == 3


def test_the_path_joins_the_cells_in_order_over_the_image():
    data = datasets.disks(24)[:, :18]
    curve = ddsfc.curve(data)
    ax = plot.path(data, curve, spacing=(2, 1))
    _, lines = ax.collections
    np.testing.assert_array_equal(np.array(lines.get_segments())[:, 1], curve.coords()[1:, ::-1])
    np.testing.assert_allclose(ax.images[0].get_array(), data / data.max(), atol=1e-6)
    assert lines.get_colors()[[0, -1], :3].argmax(axis=1).tolist() == [2, 0]  # From blue to yellow.
    assert ax.get_aspect() == 2


@pytest.mark.parametrize("value", [0, 1])
def test_every_colour_of_the_path_stands_out_from_the_image(value):
    data = np.full((3, 24), value)
    data[0] = 1 - value
    ax = plot.path(data, ddsfc.Curve(np.arange(24, 48), data.shape, "scanline"), colorbar=False)
    grey = pixels(ax)[::-1, :, :3] @ [0.3, 0.59, 0.11]
    for x in range(1, 23):
        (column, low), (_, high) = ax.transData.transform([(x, 1.4), (x, 0.6)]).astype(int)
        assert np.ptp(grey[low:high, column]) > 50


@pytest.mark.parametrize("shape", [(20, 20), (200, 170), (6, 8, 4), (40, 30, 20)])
def test_the_picture_depends_on_the_curve_and_on_the_data(shape):
    data = np.random.default_rng(0).random(shape)
    hilbert, scanline = (ddsfc.curve(data, method=method) for method in ("hilbert", "scanline"))
    picture = pixels(plot.path(data, hilbert))
    assert not np.array_equal(picture, pixels(plot.path(data, scanline)))
    assert not np.array_equal(picture, pixels(plot.path(1 - data, hilbert)))


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (1, 1, 1), (1, 4, 5)])
@pytest.mark.parametrize("value", [0, np.nan])
def test_degenerate_data_is_drawn_without_warnings(shape, value):
    data = np.full(shape, value)
    curve = ddsfc.curve(data)
    for ax in (plot.linearized(data, curve), plot.path(data, curve), plot.path(None, curve, colorbar=False)):
        assert pixels(ax).min() < 255


def test_autocorrelations_draws_each_method_under_its_name():
    data = datasets.disks()
    results = {name: ddsfc.evaluate(data, ddsfc.curve(data, method=name)) for name in ("mst", "hilbert")}
    for measure in ("value", "radial"):
        ax = plot.autocorrelations(results, measure=measure)
        assert [text.get_text() for text in ax.get_legend().get_texts()] == ["mst", "hilbert"]
        for line, result in zip(ax.lines, results.values(), strict=True):
            np.testing.assert_array_equal(line.get_ydata(), getattr(result, f"{measure}_autocorrelation"))


def test_bad_arguments_are_named():
    volume = datasets.spheres(8)
    curve = ddsfc.curve(volume)
    with pytest.raises(ValueError, match='projection="3d"'):
        plot.path(volume, curve, ax=plt.subplot())
    with pytest.raises(ValueError, match=r"spacing.*\(1, 1\)"):
        plot.path(volume, curve, spacing=(1, 1))
    with pytest.raises(TypeError, match="Curve, got ndarray"):
        plot.linearized(curve, volume)
    forms = {form: ddsfc.evaluate(volume, curve, form=form) for form in ("standard", "paper")}
    with pytest.raises(ValueError, match="one form"):
        plot.autocorrelations(forms)
    with pytest.raises(ValueError, match="'step'"):
        plot.autocorrelations(forms, measure="step")
