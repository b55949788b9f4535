import tracemalloc

import numpy as np
import pytest

import ddsfc

MEASURES = ("value", "radial", "distance", "step", "brushes", "jumps")


def measures(evaluation):
    return {name: getattr(evaluation, name) for name in MEASURES}


def scanline(shape, **options):
    return ddsfc.curve(np.zeros(shape), method="scanline", **options)


@pytest.mark.parametrize(
    ("shape", "method"), [((9, 14), "morton"), ((41, 40, 43), "morton"), ((300, 230), "mst")]
)
def test_measures_equal_their_definitions(shape, method):
    data = np.random.default_rng(0).normal(size=shape).cumsum(axis=0)
    curve = ddsfc.curve(data, method=method)
    signal, coords = curve.linearize(data), curve.coords()
    result = ddsfc.evaluate(data, curve, max_lag=15)
    assert result.value == pytest.approx(ddsfc.autocorrelation(signal, 15)[1:].mean())
    radii = np.linalg.norm(coords, axis=1)
    np.testing.assert_allclose(result.radial_autocorrelation, ddsfc.autocorrelation(radii, 15))
    apart = [np.linalg.norm(coords[lag:] - coords[:-lag], axis=1) for lag in range(1, 16, 2)]
    assert result.distance == pytest.approx(np.mean([distances.mean() for distances in apart]))
    assert result.jumps == np.count_nonzero(apart[0] > 1)
    assert result.step == pytest.approx(100 * np.abs(np.diff(signal)).mean() / np.ptp(signal))
    assert not result.reconstructed


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i2", np.float16])
@pytest.mark.parametrize(
    ("feature", "brushes"), [([5, 6, 7], 1), ([5, 8, 10], 1), ([5, 8, 11], 2), ([0, 50, 99], 3)]
)
def test_brushes_bridge_gaps_while_half_of_the_selection_is_feature(feature, brushes, dtype):
    data = np.zeros((10, 10), dtype)
    data.flat[feature] = 1
    assert ddsfc.evaluate(data, scanline((10, 10))).brushes == brushes


def test_channels_are_averaged_and_constant_ones_ignored():
    red, green = np.random.default_rng(0).random((2, 12, 16)).cumsum(axis=2)
    curve = ddsfc.curve(red)
    alone = [ddsfc.evaluate(channel, curve) for channel in (red, 1000 * green)]
    image = np.stack([red, green, np.ones_like(red)], axis=-1)
    for data, axis in [
        (image, None),
        (image, -1),
        (np.moveaxis(image, 2, 0), None),
        (image.swapaxes(1, 2), 1),
    ]:
        result = ddsfc.evaluate(data, curve, channel_axis=axis)
        assert result.value == pytest.approx(np.mean([each.value for each in alone]))
        assert result.step == pytest.approx(np.mean([each.step for each in alone]))
        assert result.brushes == max(each.brushes for each in alone)


def test_cells_outside_the_mask_do_not_count():
    data = np.random.default_rng(0).random((12, 10))
    mask = np.indices(data.shape)[0] < 8
    masked = ddsfc.evaluate(np.where(mask, data, 1e9), scanline(data.shape, mask=mask))
    assert measures(masked) == measures(ddsfc.evaluate(data[:8], scanline((8, 10))))


def test_missing_values_are_left_out():
    data = np.random.default_rng(0).random((12, 10))
    missing = np.indices(data.shape)[0] >= 8
    expected = ddsfc.evaluate(data[:8], scanline((8, 10)))
    for marked in (
        np.where(missing, np.nan, data),
        np.where(missing, np.inf, data),
        np.ma.array(data, mask=missing),
    ):
        result = ddsfc.evaluate(marked, scanline(data.shape))
        assert (result.value, result.step, result.brushes) == pytest.approx(
            (expected.value, expected.step, expected.brushes)
        )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 2), (1, 1, 1), (3, 2, 2), (20, 20)])
def test_tiny_constant_and_missing_data_are_measured_without_warnings(shape):
    curve = ddsfc.curve(np.zeros(shape))
    constant = ddsfc.evaluate(np.full(shape, 0.1), curve)
    assert (constant.value, constant.step, constant.brushes, constant.jumps) == (1, 0, 1, 0)
    assert constant.max_lag == min(len(curve) - 1, 64)
    assert np.isfinite(list(measures(ddsfc.evaluate(curve.rank, curve)).values())).all()
    missing = ddsfc.evaluate(np.full(shape, np.nan), curve)
    assert np.isnan([missing.value, missing.step]).all()
    assert (missing.brushes, missing.distance) == (0, constant.distance)


def test_the_papers_form_is_passed_on():
    data = np.random.default_rng(0).random((12, 10))
    result = ddsfc.evaluate(data, scanline(data.shape), max_lag=7, form="paper")
    np.testing.assert_allclose(
        result.value_autocorrelation, ddsfc.autocorrelation(data.ravel(), 7, form="paper")
    )


def test_a_volume_is_measured_in_less_memory_than_a_float64_copy():
    data = np.random.default_rng(0).integers(0, 256, (128, 128, 128), np.uint8)
    curve = scanline(data.shape)
    tracemalloc.start()
    try:
        ddsfc.evaluate(data, curve)
        assert tracemalloc.get_traced_memory()[1] < 8 * data.size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("data", "options", "error", "cause"),
    [
        (np.zeros((4, 5)), {}, ValueError, r"\(4, 5\).*\(4, 6\)"),
        (np.zeros((4, 6), complex), {}, TypeError, "complex"),
        (np.zeros((4, 6)), {"channel_axis": 0}, ValueError, "channel_axis=0"),
        (np.zeros((4, 6, 3)), {"channel_axis": 3}, ValueError, "channel_axis=3"),
        (np.zeros((4, 6)), {"max_lag": 0}, ValueError, "max_lag.*0"),
    ],
)
def test_bad_arguments_are_named(data, options, error, cause):
    with pytest.raises(error, match=cause):
        ddsfc.evaluate(data, scanline((4, 6)), **options)


def test_a_tree_curve_is_measured_on_the_data_unless_labelled_reconstructed():
    data = ddsfc.datasets.disks(32) + np.random.default_rng(0).random((32, 32)) / 10
    curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(data, 0.3))
    original, reconstructed = ddsfc.evaluate(data, curve), ddsfc.evaluate(None, curve)
    assert measures(original) == measures(ddsfc.evaluate(data, curve.to_grid()))
    assert (original.reconstructed, reconstructed.reconstructed) == (False, True)
    np.testing.assert_allclose(
        reconstructed.value_autocorrelation, ddsfc.autocorrelation(curve.reconstruct(), 64)
    )
    legend = ddsfc.plot.autocorrelations({"a": original, "b": reconstructed}).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["a", "b (reconstructed)"]


def test_values_given_by_leaf_count_as_reconstructed():
    origins, sizes, values = [(0, 0), (0, 2), (0, 3), (1, 2), (1, 3)], [2, 1, 1, 1, 1], np.arange(5.0)
    curve = ddsfc.tree_curve(ddsfc.Tree.from_leaves(origins, sizes, values))
    result = ddsfc.evaluate(values, curve)
    assert result.reconstructed
    assert measures(result) == measures(ddsfc.evaluate(None, curve))


def test_particles_are_measured_one_by_one_however_deep_their_tree():
    points = ddsfc.datasets.particles(600)
    points.positions[1] = points.positions[0] + 1e-6
    speed = points.attributes["speed"]
    curve = ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, speed))
    result = ddsfc.evaluate(speed, curve, max_lag=8)
    np.testing.assert_allclose(
        result.value_autocorrelation, ddsfc.autocorrelation(speed[curve.point_order], 8)
    )
    places = points.positions[curve.point_order]
    apart = [np.linalg.norm(places[lag:] - places[:-lag], axis=1).mean() for lag in range(1, 9)]
    assert result.distance == pytest.approx(np.mean(apart), rel=0.15)  # Each stands at its leaf's centre.
    assert (result.jumps, result.reconstructed) == (0, False)
    assert ddsfc.evaluate(None, curve).reconstructed
    with pytest.raises(ValueError, match="600 particles"):
        ddsfc.evaluate(speed[1:], curve)


@pytest.mark.parametrize("levels", [30, 10**9])
def test_brushes_of_a_long_curve_equal_a_count_over_its_sorted_gaps(levels):
    random = np.random.default_rng(0)
    signal = (np.sin(np.arange(600_000) / 9e4) + random.random(600_000)) * levels // 1
    signal[random.random(len(signal)) < 0.01] = np.nan
    places = np.flatnonzero(signal > np.nanquantile(signal, 0.95, method="lower"))
    gaps = np.sort(np.diff(places) - 1)
    data = signal.reshape(600, 1000)
    brushes = ddsfc.evaluate(data, ddsfc.curve(data, method="scanline")).brushes
    assert brushes == 1 + np.count_nonzero(gaps.cumsum() > len(places))
