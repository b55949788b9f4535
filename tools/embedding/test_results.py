"""A C++ program that links the shared library gets what Python gets, to the last bit."""

from typing import Any, NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ddsfc

SCALARS = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]


def waves(*shape, seed=0, size=1):
    """Hills and hollows with a little noise."""
    rng = np.random.default_rng(seed)
    along = [np.sin(axis / size / rng.uniform(2, 5) + rng.uniform(0, 6)) for axis in np.indices(shape)]
    return np.prod(along, axis=0) + rng.normal(0, 0.02, shape)


class Case(NamedTuple):
    data: Any
    """Its last axis holds the channels."""
    curve: ddsfc.Curve
    domain: dict[str, Any]


def on_grid(data, channels=False, **options):
    data = data if channels else data[..., None]
    curve = ddsfc.curve(np.ma.getdata(data), channel_axis=-1, **options)
    return Case(data, curve, {"periodic": options.get("periodic", ())})


def on_graph(with_positions):
    cells = np.arange(45 * 50).reshape(45, 50)
    edges = np.concatenate([np.stack([c[:-1].ravel(), c[1:].ravel()], axis=1) for c in (cells, cells.T)])
    positions = 7 + np.argwhere(cells >= 0) + np.random.default_rng(0).random((cells.size, 2))
    domain = {"edges": edges} | ({"positions": positions} if with_positions else {})
    values = waves(*cells.shape).ravel()
    return Case(values[:, None], ddsfc.graph_curve(values, **domain), domain)


def with_gaps(data):
    data[10:14, 5:30], data[30, 30] = np.nan, np.inf
    return data


def stack(count, *shape):
    """Channels that each lie in one piece, of which the second is constant."""
    layers = np.stack([(1 + seed) * (seed != 1) * waves(*shape, seed=seed) for seed in range(count)])
    return np.moveaxis(layers, 0, -1)


CASES = {
    "image": lambda: on_grid(waves(60, 70)),
    "volume of bytes": lambda: on_grid((120 + 100 * waves(20, 22, 24)).astype(np.uint8), method="terraces"),
    "gaps": lambda: on_grid(with_gaps(waves(60, 70).astype(np.float32)), method="nested"),
    "masked values": lambda: on_grid(np.ma.masked_inside((99 * waves(60, 70)).astype(np.int16), 5, 20)),
    "masked curve": lambda: on_grid(waves(60, 70), mask=waves(60, 70, seed=3) < 0.5),
    "periodic": lambda: on_grid(waves(60, 70), periodic=[1]),
    "channels": lambda: on_grid(stack(11, 50, 40), channels=True, method="hilbert"),
    "constant": lambda: on_grid(np.ones((8, 9))),
    "short": lambda: on_grid(waves(3, 4)),
    "graph": lambda: on_graph(with_positions=True),
    "graph without positions": lambda: on_graph(with_positions=False),
    "several stretches": lambda: on_grid(waves(1500, 1420, size=20).astype(np.float32), method="hilbert"),
}


@pytest.fixture
def in_cpp(tools, consumers, tmp_path):
    """Runs a function of tests/cpp/consumer/results.cpp, and returns its columns."""

    def call(function, data, curve=None, **inputs):
        grid = np.ma.getdata(data)[None] if data.ndim == 2 else np.ma.getdata(data)
        grid.ravel("K").tofile(tmp_path / "data")
        *strides, channel_stride = np.array(grid.strides) // grid.itemsize
        inputs |= {"scalar": SCALARS.index(grid.dtype.name), "shape": grid.shape[:-1], "strides": strides}
        inputs |= {"channels": [grid.shape[-1], channel_stride]}
        if curve is not None:
            inputs |= {"order": curve.order, "curve_shape": curve.shape}
        if np.ma.is_masked(data):
            (~data.mask).tofile(tmp_path / "mask")
        for name, values in inputs.items():
            np.asarray(values, float if name == "positions" else np.int64).tofile(tmp_path / name)
        lines = tools.run(consumers["shared"] / "results", function, cwd=tmp_path).splitlines()
        return {name: np.array(numbers, float) for name, *numbers in map(str.split, lines)}

    return call


def assert_same(found, expected):
    assert set(found) == set(expected)
    for name, column in expected.items():
        assert_array_equal(found[name], np.ravel(column), name)


def coordinates(table, axes, pattern="{}"):
    return np.transpose([table[pattern.format(axis)] for axis in axes])


def measures(evaluation):
    names = "chart peaks overlap value radial spread distance step brushes jumps max_lag"
    return {
        name: getattr(evaluation, name)
        for name in [*names.split(), "value_autocorrelation", "radial_autocorrelation"]
    }


@pytest.mark.parametrize("name", CASES)
def test_the_measures_are_those_of_python(in_cpp, name):
    data, curve, domain = CASES[name]()
    expected = measures(ddsfc.evaluate(data, curve, channel_axis=-1))
    assert name in ("constant", "short") or min(expected["peaks"], expected["overlap"]) >= 0
    assert_same(in_cpp("evaluate", data, curve, **domain), expected)


def test_the_lag_and_the_form_act_as_in_python(in_cpp):
    data, curve, _ = CASES["image"]()
    expected = measures(ddsfc.evaluate(data, curve, channel_axis=-1, max_lag=9, form="paper"))
    assert_same(in_cpp("evaluate", data, curve, max_lag=9, paper=1), expected)


@pytest.mark.parametrize("name", [name for name in CASES if name != "several stretches"])
def test_the_segments_are_those_of_python(in_cpp, name):
    data, curve, domain = CASES[name]()
    segments = ddsfc.segments(data, curve, 7, channel_axis=-1)
    table = segments.table()
    axes = [axis for axis in ("xyz" if "edges" in domain else "zyx") if axis in table]
    means = np.transpose([column for name, column in table.items() if name.startswith("mean")])
    expected = {"labels": segments.labels, "bounds": segments.bounds, "size": table["size"], "mean": means}
    assert_same(
        in_cpp("segments", data, curve, count=7, **domain), expected | {"centroid": coordinates(table, axes)}
    )


@pytest.mark.parametrize("name", ["image", "volume of bytes", "gaps", "masked values"])
def test_the_features_are_those_of_python(in_cpp, name):
    data = CASES[name]().data
    features = ddsfc.features(data[..., 0])
    table, axes = features.table(), "zyx"[4 - data.ndim :]
    assert len(features) > 3
    names = ["sign", "peak", "peak_index", "prominence", "size", "mean", "min", "max", "std"]
    expected = {name: table[name] for name in names} | {"labels": features.labels}
    for name, pattern in {"centroid": "{}", "low": "{}_min", "high": "{}_max"}.items():
        expected[name] = coordinates(table, axes, pattern)
    assert_same(in_cpp("features", data), expected)


def test_the_tracks_are_those_of_python(in_cpp):
    y, x = np.indices((40, 80))

    def hill(at_x, at_y):
        return np.exp(-((x - at_x) ** 2 + (y - at_y) ** 2) / 20)

    steps = np.stack(
        [hill(15 + 3 * t, 12) + 0.8 * hill(65 - 3 * t, 12) - hill(40, 33 - t / 2) for t in range(9)]
    )
    steps[2] = np.nan
    tracks = ddsfc.tracks(steps)
    table, events = tracks.table(), tracks.events()
    assert events["kind"].tolist() == ["merge"]
    by_step = np.lexsort((table["feature"], table["step"]))
    expected = {name: table[name][by_step] for name in ("track", "step", "feature", "size")}
    expected["velocity"] = coordinates(table, "yx", "velocity_{}")[by_step]
    expected["events"] = np.transpose(
        [events["step"], events["kind"] == "merge", events["parent"], events["child"]]
    )
    assert_same(in_cpp("tracks", np.moveaxis(steps, 0, -1)), expected | {"labels": tracks.labels})


def test_an_exception_leaves_the_shared_library_with_its_type(in_cpp):
    data, curve, _ = CASES["short"]()
    with pytest.raises(RuntimeError, match="invalid argument: count must be from 1 to the curve's 12 items"):
        in_cpp("segments", data, curve, count=13)
