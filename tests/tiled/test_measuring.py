"""A curve that counts as too large to load is measured, cut and drawn as it would be in memory."""

import numpy as np
import pytest

import ddsfc
from grid_checks import blobs
from tiled_checks import array_of_kind, order_of

DATA = blobs((21, 18, 20)).astype(np.float32)
GAPS = np.where(np.random.default_rng(0).random(DATA.shape) < 0.1, np.nan, DATA)
MEASURES = ("value", "radial", "distance", "step", "brushes", "jumps", "chart", "spread")


def in_memory(curve):
    return ddsfc.Curve(order_of(curve), curve.shape, curve.method)


def new_axes(**options):
    from matplotlib.figure import Figure

    return Figure().add_subplot(**options)


def test_a_small_curve_gives_every_result_of_a_curve_in_memory(build):
    curve = build(DATA, tile=10, mask=DATA > 0.02)
    own, plain = (ddsfc.evaluate(DATA, each) for each in (curve, in_memory(curve)))
    assert all(getattr(own, name) == getattr(plain, name) for name in (*MEASURES, "overlap"))
    own, plain = (ddsfc.segments(DATA, each, 6) for each in (curve, in_memory(curve)))
    assert np.array_equal(own.labels.compute(), plain.labels)
    pictures = (ddsfc.plot.segments(each, ax=new_axes()).images[0].get_array() for each in (own, plain))
    assert np.array_equal(*pictures)
    other = ddsfc.curve(DATA, method="hilbert")
    charts = (ddsfc.plot.linearized(DATA, other, segments=each, ax=new_axes()) for each in (own, plain))
    assert np.array_equal(*(ax.collections[0].get_facecolor() for ax in charts))


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("case", ["zarr", "dask", "gaps", "hidden", "mask", "channels", "members", "bool"])
def test_the_measures_equal_those_in_memory(build, tmp_path, case):
    curve = build(DATA, tile=10, mask=DATA > 0.02 if case == "mask" else None)
    data = {
        "gaps": GAPS,
        "hidden": np.ma.masked_less(np.int16(100 * DATA), 5),
        "channels": np.stack([DATA, GAPS], axis=1),
        "members": np.stack([DATA, -DATA]),
        "bool": DATA > 0.5,
    }.get(case, DATA)
    given = array_of_kind(case, data, tmp_path) if case in ("zarr", "dask") else data
    axis = 1 if case == "channels" else None
    own = ddsfc.evaluate(given, curve, channel_axis=axis)
    plain = ddsfc.evaluate(data, in_memory(curve), channel_axis=axis)
    assert {name: getattr(own, name) for name in MEASURES} == {
        name: getattr(plain, name) for name in MEASURES
    }


@pytest.mark.usefixtures("large")
def test_overlap_is_that_of_every_second_cell_along_each_axis(build):
    data = blobs((20, 18, 20))
    curve = build(data, tile=10)
    thinned = curve.rank.compute()[::2, ::2, ::2]
    plain = ddsfc.Curve(np.argsort(thinned, axis=None), thinned.shape, curve.method)
    assert ddsfc.evaluate(data, curve).overlap == ddsfc.evaluate(data[::2, ::2, ::2], plain).overlap


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("data", [DATA, np.where(DATA > 0.6, np.nan, DATA), np.stack([DATA, DATA**2])])
def test_segments_are_those_in_memory_but_for_a_few_cells(build, data):
    curve = build(DATA, tile=10)
    own, plain = (ddsfc.segments(data, each, 6) for each in (curve, in_memory(curve)))
    assert np.abs(own.bounds - plain.bounds).max() <= 0.01 * len(curve)
    labels, table = own.labels.compute(), own.table()
    assert np.array_equal(labels == -1, np.isnan(data).reshape(-1, *DATA.shape).all(axis=0))
    assert np.array_equal(np.bincount(labels[labels >= 0]), table["size"])
    assert np.allclose([np.nonzero(labels == i)[2].mean() for i in range(6)], table["x"])


@pytest.mark.usefixtures("large")
def test_a_feature_of_a_few_cells_gets_a_segment_and_shows_in_the_picture(build):
    data = np.random.default_rng(0).normal(0, 0.01, DATA.shape)
    data[4:6, 4:6, 14:16] = 1
    curve = build(data, tile=10, scale="linear")
    found = ddsfc.segments(data, curve, 3)
    assert np.array_equal(found.labels.compute() == 1, data == 1)
    picture = ddsfc.plot.segments(found, ax=new_axes()).images[0].get_array()
    assert np.array_equal((picture < 1).any(axis=2), (data == 1).any(axis=0))


@pytest.mark.usefixtures("large")
def test_charts_show_what_they_show_in_memory_also_after_a_zoom(build, tmp_path):
    curve, members = build(DATA, tile=10), np.stack([DATA, GAPS, 2 * DATA, -DATA, DATA**2])

    def drawn(each, data):
        charts = [
            ddsfc.plot.linearized(data, each, ax=new_axes()),
            ddsfc.plot.attributes(each, {"a": data}, ax=[new_axes()])[0],
            *(
                plot(members, each, ax=new_axes())
                for plot in (ddsfc.plot.heat_map, ddsfc.plot.carpet, ddsfc.plot.boxplot)
            ),
        ]
        for limits in (None, (1000, 1900)):
            for ax in charts:
                ax.set_xlim(limits)
                yield from (line.get_xydata() for line in ax.lines)
                yield from (np.ma.filled(image.get_array(), 0) for image in ax.images)

    pairs = zip(
        drawn(curve, array_of_kind("zarr", GAPS, tmp_path)), drawn(in_memory(curve), GAPS), strict=True
    )
    assert all(np.allclose(own, plain, equal_nan=True) for own, plain in pairs)


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("shape", [(70, 60), (21, 18, 20)])
def test_the_path_spans_the_whole_grid(build, shape):
    data = blobs(shape)
    ax = ddsfc.plot.path(
        data, build(data, tile=20), ax=new_axes(projection="3d" if len(shape) == 3 else None)
    )
    assert sorted(ax.get_xlim()) == [-0.5, shape[-1] - 0.5]
    assert ax.images or ax.collections
