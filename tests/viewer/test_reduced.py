"""A view of more cells than its page holds, against NumPy on the whole array. No browser is needed."""

import gc
import http.client
import json
import zlib

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main

SHAPE = (30, 33, 35)
PLANTED = np.s_[5:8, 9:12, 13:16]  # Between the cells that a stride of 4 keeps.
BINS = 8 * 9 * 9


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("ddsfc.viewer._full.curve._CELLS_AT_ONCE", 5003)
    monkeypatch.setattr("ddsfc.viewer._full.thinning._POSITIONS_AT_ONCE", 5003)
    monkeypatch.setattr("ddsfc.viewer._full.thinning._VALUES_AT_ONCE", 16**3)


@pytest.fixture(scope="module")
def tiled(tmp_path_factory):
    for library in ("dask.array", "zarr"):
        pytest.importorskip(library)
    return ddsfc.tiled.curve(np.eye(18, 21), tmp_path_factory.mktemp("tiled") / "curve.zarr", tile=(18, 12))


def volume_with(level=200, dtype="u1", seed=0):
    volume = np.random.default_rng(seed).integers(20, 30, SHAPE).astype(dtype)
    volume[16:, 16:] += 40
    volume[PLANTED] = level
    return volume


def unpacked(view, packed):
    """An array of the page that is not rounded, as js/core/decode.js restores it."""
    assert packed["row"] == 0
    dtype, blob = np.dtype(packed["dtype"]).newbyteorder("<"), view._payload.blobs[packed["blob"]]
    planes = np.frombuffer(zlib.decompress(blob, -zlib.MAX_WBITS), np.uint8).reshape(dtype.itemsize, -1)
    return planes.T.copy().view(dtype).ravel()


def values_shown(view, layer):
    return unpacked(view, view._payload.header["layers"][layer]["values"])


def cells_shown(view):
    """The page's cells along the curve, and their positions on it."""
    header = view._payload.header
    order = header["curves"][0]["order"]
    codes = unpacked(view, order["codes"])
    moves = np.array([*order["steps"], 0])[codes]
    moves[codes == len(order["steps"])] = unpacked(view, order["jumps"])
    repeats = unpacked(view, order["repeats"])
    phrases = np.where(repeats == 0, np.cumsum(repeats == 0), repeats) - 1
    moves = moves.reshape(-1, 8)[phrases].ravel()[: order["length"]]
    return moves.cumsum(), unpacked(view, header["reduction"]["gaps"]).cumsum(dtype=np.int64)


def figures_of(row, edges):
    """Low, high, mean and count."""
    columns = [part[np.isfinite(part)] for part in np.split(np.asarray(row, float), edges)[1:-1]]
    return np.array(
        [(c.min(), c.max(), c.mean(), len(c)) if len(c) else (*[np.nan] * 3, 0) for c in columns]
    ).T


def assert_summarizes(view, rows):
    reduction, length = view._payload.header["reduction"], view._payload.header["curves"][0]["length"]
    edges = [*range(0, length, reduction["stepWidth"]), length]
    assert reduction["stepWidth"] > 1
    for steps, row in zip(reduction["overview"], rows, strict=True):
        packed = [unpacked(view, steps[name]) for name in ("low", "high", "mean", "count")]
        np.testing.assert_allclose(packed, figures_of(row, edges), rtol=1e-5, atol=1e-5)


def post(server, question, path=None, **headers):
    connection = http.client.HTTPConnection(*server.server_address)
    body = question if isinstance(question, bytes) else json.dumps(question)
    connection.request("POST", path or server.path, body, headers)
    response = connection.getresponse()
    result = response.status, response.read()
    connection.close()
    return result


@pytest.mark.parametrize(("dtype", "level"), [("u1", 200), (">f4", -50)])
def test_a_feature_between_the_cells_shown_survives_and_is_selected_cell_by_cell(dtype, level):
    volume = volume_with(level, dtype)
    view = ddsfc.view(volume, max_cells=BINS)
    np.testing.assert_array_equal(view.curve.order, ddsfc.curve(volume, method="terraces").order)
    shown, places = volume[::4, ::4, ::4].copy(), view.curve.rank[::4, ::4, ::4].copy()
    shown[1, 2, 3], places[1, 2, 3] = level, view.curve.rank[5, 9, 13]
    np.testing.assert_array_equal(values_shown(view, 0), shown.ravel())
    np.testing.assert_array_equal(cells_shown(view), [np.argsort(places, None), np.sort(places, None)])
    assert_summarizes(view, [view.curve.linearize(volume)])

    view.brushes, view.bounds = [(0, volume.size)], [(level, level)]
    np.testing.assert_array_equal(view.selection, volume == level)
    assert view.table()["cells"].tolist() == [27]


def test_a_click_takes_a_small_feature_to_the_cell():
    volume = volume_with()
    view = ddsfc.view(volume, method="nested", max_cells=BINS)
    view.brushes = [view.feature_at((7, 11, 15))]
    np.testing.assert_array_equal(view.selection, volume == 200)
    assert view.feature_at((7, 11, 15), grow=40) == (0, volume.size)


def threads_in_noise():
    """Two threads, one cell thick, that pass through the same bins without touching."""
    volume = volume_with(25)
    volume[5, 9, 2:30], volume[7, 11, 4:20], volume[8:20, 11, 19] = 200, 180, 180
    return volume


@pytest.mark.parametrize("is_on_disk", [False, True])
def test_a_click_takes_the_very_cells_feature_among_all_cells(monkeypatch, tmp_path, is_on_disk):
    volume = data = threads_in_noise()
    if is_on_disk:
        data = pytest.importorskip("dask.array").from_array(volume)
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
        monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 10_000)
        monkeypatch.setattr("ddsfc.viewer._full.on_disk._MOST_LOADED_CELLS", 10_000)
        monkeypatch.setattr("ddsfc.tiled._tiling._default_side", lambda _shape: 18)
    shares = []
    view = ddsfc.view(data, max_cells=BINS, progress=shares.append)
    assert (isinstance(view.curve, ddsfc.tiled.TiledCurve), view.curve.method) == (is_on_disk, "terraces")
    assert shares == sorted(shares)
    assert shares[-1] == 1
    for cell in [(5, 9, 10), (7, 11, 10)]:
        view.select(cell)
        np.testing.assert_array_equal(view.selection, volume == volume[cell])
        places = np.asarray(view.curve.rank)[volume == volume[cell]]
        assert view.brushes == [(places.min(), places.max() + 1)]
    position = int(np.asarray(view.curve.rank)[7, 11, 10])
    with view._answers(
        {"ask": "stretch", "layer": 0, "rank": 0, "island": 0, "position": position}
    ) as answer:
        assert tuple(json.load(answer)[:2]) == view.brushes[0]
    assert len(list(tmp_path.iterdir())) == is_on_disk
    del view
    gc.collect()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("members", [1, 3])
def test_the_command_shows_a_file_beyond_memory_without_loading_it(tmp_path, monkeypatch, capsys, members):
    pytest.importorskip("dask.array")
    monkeypatch.chdir(tmp_path)
    volumes = np.stack([volume_with(seed=seed) for seed in range(members)]).squeeze()
    pytest.importorskip("zarr").save("in.zarr", volumes)
    np.save("mask.npy", np.indices(SHAPE)[2] < 30)
    monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 10_000)
    monkeypatch.setattr("ddsfc.viewer._full.on_disk.available_memory", lambda: 200_000)
    monkeypatch.setattr("ddsfc.viewer._fields._loaded", None)
    monkeypatch.setattr("ddsfc.cli._view.read_input", None)
    monkeypatch.setattr("ddsfc.cli._progress._LOG_SECONDS", 0)
    assert main(["view", "in.zarr", "--mask", "mask.npy", "--max-cells", str(BINS), "-o", "page.html"]) == 0
    assert "view 100%" in capsys.readouterr().err
    assert "One hump for each feature" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_missing_and_masked_cells_count_for_nothing():
    volume = volume_with(dtype="f8")
    volume[:, :3], volume[20, 20] = np.nan, np.inf
    hidden = np.ma.masked_equal(np.asfortranarray(volume), 25)
    view = ddsfc.view(hidden, ddsfc.curve(volume, mask=np.indices(SHAPE)[2] < 30), max_cells=BINS)
    along = view.curve.linearize(np.where(np.isinf(volume), np.nan, hidden.filled(np.nan)))
    assert_summarizes(view, [along])
    view.brushes = [(0, 30 * 33 * 30), (7, 20_011), (9001, 9010)]
    assert view.table()["cells"].tolist() == [stop - start for start, stop in view.brushes]
    np.testing.assert_allclose(view.table()["mean value"], [np.nanmean(along[a:b]) for a, b in view.brushes])
    with pytest.raises(ValueError, match="not on the curve"):
        view.feature_at((0, 0, 31))


def test_an_ensembles_bands_spread_and_differences_are_those_of_all_cells():
    members = np.stack([volume_with(25, "f4", seed) + seed for seed in range(5)])
    members[(4, *PLANTED)], members[2, 9, 9] = 900, np.nan
    view = ddsfc.view(members, max_cells=2 * BINS + BINS // 4)
    header, along = view._payload.header, view.curve.linearize(members)
    order, positions = cells_shown(view)
    np.testing.assert_array_equal([values_shown(view, m)[order] for m in range(5)], along[:, positions])
    assert np.nanmax(values_shown(view, 4)) == 900

    box = ddsfc.boxplot(along[:, positions], outlier_share="auto")
    assert header["boxplot"]["outliers"] == box.outliers.tolist() == [4]
    inside = [not ((row < box.central[0]) | (row > box.central[1])).any() for row in along[:, positions]]
    bands = [best.reduce(rows) for rows in (along[inside], along[:4]) for best in (np.fmin, np.fmax)]
    assert_summarizes(view, [*along, np.nanstd(along, axis=0), *(along - along[box.median_index]), *bands])
    view.brushes, view.bounds = [(0, len(view.curve))], [(100, None, "spread")]
    np.testing.assert_array_equal(view.selection, members[4] == 900)


@pytest.mark.parametrize("kind", ["attributes", "channels", "vectors"])
def test_each_layer_keeps_its_own_small_features(kind):
    layers = np.stack([volume_with(), 3.0 * volume_with(seed=1)[::-1]])
    data, options = {
        "attributes": ({"p": layers[0], "q": layers[1]}, {}),
        "channels": (np.moveaxis(layers, 0, -1), {"channel_axis": 3}),
        "vectors": (np.stack([0.6 * layers, -0.8 * layers], -1), {"members": True, "channel_axis": 4}),
    }[kind]
    view = ddsfc.view(data, max_cells=BINS, **options)
    order, positions = cells_shown(view)
    shown = np.array([values_shown(view, layer)[order] for layer in range(2)])
    np.testing.assert_allclose(shown, view.curve.linearize(layers)[:, positions])
    np.testing.assert_allclose(shown.max(axis=1), [200, 600])
    view.brushes, view.bounds = [(0, len(view.curve))], [(599, None, 1)]
    np.testing.assert_array_equal(view.selection, layers[1] == 600)


def test_labels_volumes_and_means_of_overlapping_brushes_agree_with_numpy(tmp_path):
    netcdf = pytest.importorskip("xarray")
    volume, depths = volume_with(dtype="f4") / 7, np.arange(30.0) ** 2
    axes = {"z": depths, "y": 2.0 * np.arange(33), "x": np.arange(35.0)}
    view = ddsfc.view(netcdf.DataArray(volume, axes, name="heat"), max_cells=BINS)
    rank, low = view.curve.rank, float(volume[0, 0, 0]) + 1e-12  # Which float32 would round to that value.
    view.brushes, view.bounds = [(7, 20_001), (15_000, 34_000)], [(low, 9), None]
    first = (rank >= 7) & (rank < 20_001) & (volume.astype(float) >= low) & (volume <= 9)
    second = (rank >= 15_000) & (rank < 34_000)
    np.testing.assert_array_equal(view.labels, np.where(first, 1, 2 * second))
    table, sizes = view.table(), 2 * np.gradient(depths)[:, None, None]
    assert table["cells"].tolist() == [first.sum(), second.sum()]
    np.testing.assert_allclose(table["volume"], [(sizes * first).sum(), (sizes * second).sum()])
    np.testing.assert_allclose(
        table["mean heat"], [np.average(volume, weights=sizes * held) for held in (first, second)]
    )
    with pytest.raises(ValueError, match="ending"):
        view.save_selection(tmp_path / "labels.png")


@pytest.mark.parametrize("available", [100_000, 150_000])  # Too little for the order, and for making it.
def test_a_curve_through_all_cells_that_cannot_fit_is_refused_with_a_way_out(monkeypatch, available):
    monkeypatch.setattr("ddsfc._base.memory._ALWAYS_FITS", 0)
    monkeypatch.setattr("ddsfc._base.memory.available_memory", lambda: available)
    with pytest.raises(MemoryError, match=r"\(30, 33, 35\) needs about .*ddsfc\.tiled\.curve"):
        ddsfc.view(volume_with(), max_cells=BINS)


def test_thinned_particles_are_charted_selected_and_measured_one_by_one(tmp_path):
    rng = np.random.default_rng(0)
    points = ddsfc.Points(rng.random((3000, 3)), {"mass": rng.random(3000), "heat": rng.random(3000)})
    view, whole = ddsfc.view(points, max_cells=16 * 430), ddsfc.view(points)
    rows, (mass, heat) = view.curve.point_order, points.attributes.values()
    np.testing.assert_array_equal(cells_shown(view)[1], np.arange(0, 3000, 7))
    assert_summarizes(view, [mass[rows], heat[rows]])
    for each in (view, whole):
        each.brushes, each.bounds = [(10, 2999), (1, 3)], [(0.5, None, "heat"), None]
        held = rows[10:2999][heat[rows[10:2999]] >= 0.5]
        np.testing.assert_array_equal(each.selection, np.sort([*held, *rows[1:3]]))
        assert each.table()["particles"].tolist() == [len(held), 2]
        np.testing.assert_allclose(each.table()["mean mass"], [mass[held].mean(), mass[rows[1:3]].mean()])
    for position in (0, 1500, 2999):
        start, stop = view.feature_at(rows[position])
        assert start <= position < stop
    assert view.feature_at(0, grow=60) == (0, 3000)
    view.save_selection(tmp_path / "indices.npy")
    np.testing.assert_array_equal(np.load(tmp_path / "indices.npy"), view.selection)


def test_a_large_tiled_curve_is_shown_and_saved_without_being_loaded(tmp_path, monkeypatch):
    pytest.importorskip("dask.array")
    zarr = pytest.importorskip("zarr")
    volume = volume_with()
    zarr.save(str(tmp_path / "in.zarr"), volume)
    stored = zarr.open(str(tmp_path / "in.zarr"))
    curve = ddsfc.tiled.curve(stored, tmp_path / "curve.zarr", tile=18)
    loaded = ddsfc.view(volume, curve, max_cells=BINS)
    monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 10_000)
    monkeypatch.setattr("ddsfc.tiled._course._TiledCourse.items", None)
    monkeypatch.setattr(type(stored), "__array__", None)
    view = ddsfc.view(stored, curve, max_cells=BINS)
    assert view.curve is curve
    assert (view._payload.header, view._payload.blobs) == (loaded._payload.header, loaded._payload.blobs)
    assert view.feature_at((6, 10, 14)) == loaded.feature_at((6, 10, 14))

    view.brushes, view.bounds = [(0, volume.size), (9, 20_000)], [(200, None), None]
    labels = np.where(volume == 200, 1, 2 * ((loaded.curve.rank >= 9) & (loaded.curve.rank < 20_000)))
    for name in ("labels.nrrd", "mask.npy"):
        view.save_selection(tmp_path / name)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "labels.nrrd").data, labels)
    np.testing.assert_array_equal(np.load(tmp_path / "mask.npy"), labels > 0, strict=True)
    with view._answers({"ask": "box", "box": [[19, 20], [3, 33], [9, 30]], "layers": [0]}) as answer:
        box = np.frombuffer(answer.read()).reshape(2, 30, 21)
    np.testing.assert_array_equal(box, [whole[19, 3:, 9:30] for whole in (loaded.curve.rank, volume)])
    flags = ["--curve", str(tmp_path / "curve.zarr"), "--max-cells", str(BINS)]
    assert main(["view", str(tmp_path / "in.zarr"), *flags, "-o", str(tmp_path / "page.html")]) == 0


@pytest.mark.parametrize("kind", ["members", "list", "attributes", "channels", "vectors", "dask", "xarray"])
def test_several_layers_stay_on_disk_beside_a_large_curve(tiled, monkeypatch, kind):
    zarr, dask, xarray = map(pytest.importorskip, ("zarr", "dask.array", "xarray"))
    layers = np.random.default_rng(0).random((3, *tiled.shape))

    def view_of(store):
        data, options = {
            "members": lambda: (store(layers), {}),
            "list": lambda: ([store(layer) for layer in layers], {"times": True}),
            "attributes": lambda: ({"p": store(layers[0]), "q": store(layers[1])}, {}),
            "channels": lambda: (store(np.moveaxis(layers, 0, -1)), {"channel_axis": -1}),
            "vectors": lambda: (store(np.stack([layers, layers**2], -1)), {"channel_axis": -1}),
            "dask": lambda: (dask.from_array(layers), {}),
            "xarray": lambda: (xarray.DataArray(dask.from_array(layers), dims=["time", "y", "x"]), {}),
        }[kind]()
        return ddsfc.view(data, tiled, max_cells=64, **options)._payload

    loaded = view_of(np.asarray)
    monkeypatch.setattr("ddsfc._base.boxes.MOST_LOADED", 100)
    monkeypatch.setattr(zarr.Array, "__array__", None)
    monkeypatch.setattr(dask.Array, "__array__", None)
    unread = view_of(zarr.array)
    assert (unread.header, unread.blobs) == (loaded.header, loaded.blobs)


def test_the_server_reads_any_columns_and_only_for_the_pages_address(serve):
    volume = volume_with(dtype="f4")
    volume[3] = np.nan
    view = ddsfc.view(volume, max_cells=BINS)
    server, along = serve(view), view.curve.linearize(volume)
    runs = [[0, 1, 2, 50, 149], [4990, 5003, 5004, 5090], [9000, 30_001, volume.size]]
    question = {"ask": "columns", "layers": [0], "runs": runs}
    status, answer = post(server, question)
    bins, offsets, *figures, lower, upper = np.frombuffer(answer).reshape(7, -1)
    assert status == 200
    np.testing.assert_allclose(figures, np.hstack([figures_of(along, run)[:3] for run in runs]))
    firsts = view.curve.coords()[[edge for run in runs for edge in run[:-1]]].T
    np.testing.assert_array_equal(bins, np.ravel_multi_index(firsts // 4, (8, 9, 9)))
    np.testing.assert_array_equal(offsets, np.ravel_multi_index(firsts % 4, (4, 4, 4)))
    known = np.sort(along[50:149][~np.isnan(along[50:149])])
    assert (lower[3], upper[3]) == (known[len(known) // 10], known[-1 - len(known) // 10])

    assert post(server, b"", server.path[:-1])[0] == 404
    assert post(server, b"", Host="elsewhere.invalid")[0] == 404
    assert post(serve(ddsfc.view(np.eye(4))), b"")[0] == 400


def test_a_bad_question_is_answered_with_its_fault(serve):
    server, brush = serve(ddsfc.view(np.eye(20), max_cells=100)), {"id": 0, "start": 0, "stop": 9}
    for question, fault in [
        (b"{", "not JSON"),
        ([], '"ask"'),
        ({"ask": "columns", "layers": [1], "runs": [[0, 1]]}, "layers must be"),
        *(
            ({"ask": "columns", "layers": [0], "runs": [run]}, "0 to 400")
            for run in ([5, 5], [0, 401], [1], 3)
        ),
        ({"ask": "columns", "layers": [0], "runs": []}, "in all"),
        ({"ask": "box", "layers": [0], "box": [[0, 1], [0, 21]]}, "each axis of (20, 20)"),
        ({"ask": "box", "box": [[0, 1], [0, 1]]}, "layers must be"),
        ({"ask": "measures"}, "at most 7"),
        ({"ask": "measures", "brushes": [brush | {"id": 7}]}, "id from 0 to 6"),
        ({"ask": "measures", "brushes": [brush | {"stop": 1.5}]}, "stop <= 400"),
        ({"ask": "measures", "brushes": [brush | {"bounds": {"layer": 1}}]}, "layer from 0 to 0"),
        ({"ask": "measures", "brushes": [brush | {"bounds": {"layer": 0, "low": "a"}}]}, "finite numbers"),
        ({"ask": "file", "brushes": [], "ending": ".png"}, "ending must be"),
    ]:
        status, answer = post(server, question)
        assert (status, fault in answer.decode()) == (400, True), (question, answer)
    assert b"Content-Length" in post(server, b"", **{"Content-Length": str(1 << 30)})[1]
