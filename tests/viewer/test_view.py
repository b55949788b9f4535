"""`ddsfc.view`, without a browser."""

import numpy as np
import pytest

import ddsfc

RNG = np.random.default_rng(0)
MEMBERS = RNG.random((5, 6, 8)) + np.array([0, 4, 2, 1, 3])[:, None, None]
POINTS = ddsfc.Points(RNG.random((40, 3)), {"id": np.arange(40), "v": RNG.normal(size=(40, 2))})


def layer_names(view):
    return [layer["name"] for layer in view._payload.header["layers"]][: view._payload.header["givenCount"]]


@pytest.mark.parametrize(
    ("data", "options", "shape", "names"),
    [
        (MEMBERS, {}, (5, 6, 8), ["value"]),
        (MEMBERS, {"members": True}, (6, 8), list("01234")),
        (list(MEMBERS[:2]), {}, (6, 8), ["0", "1"]),
        (MEMBERS, {"curve": ddsfc.curve(MEMBERS[0])}, (6, 8), list("01234")),
        (MEMBERS[:2], {"channel_axis": 0}, (6, 8), ["channel 0", "channel 1"]),
        (np.zeros((3, 4, 5, 6)), {}, (4, 5, 6), list("012")),
        (np.zeros((3, 4, 5, 2)), {"members": True, "channel_axis": 3}, (4, 5), list("012")),
        ({"p": MEMBERS[0], "q": MEMBERS[1]}, {}, (6, 8), ["p", "q"]),
        (ddsfc.Grid(np.zeros((4, 5, 2)), (1, 1), 2, "u,v"), {}, (4, 5), ["u", "v"]),
        ([[1, 2], [3, 4]], {}, (2, 2), ["value"]),
    ],
)
def test_each_form_of_input_gives_its_grid_and_layers(data, options, shape, names):
    view = ddsfc.view(data, **options)
    assert view.curve.shape == view.selection.shape == shape
    assert layer_names(view) == names


@pytest.mark.parametrize(("follow", "same"), [(None, "median"), ("b", 1), (-1, 4), ("all", "all")])
def test_an_ensembles_curve_is_that_of_ensemble_curve(follow, same):
    view = ddsfc.view(MEMBERS, members=list("abcde"), follow=follow, alpha=0.3)
    np.testing.assert_array_equal(
        view.curve.order, ddsfc.ensemble_curve(MEMBERS, follow=same, alpha=0.3).order
    )


def test_an_ensemble_of_vectors_follows_their_channels():
    vectors = RNG.normal(size=(5, 6, 8, 2))
    view = ddsfc.view(vectors, members=True, channel_axis=3)
    np.testing.assert_array_equal(
        view.curve.order, ddsfc.ensemble_curve(vectors, channel_axis=3, follow="all", method="nested").order
    )


def test_a_tree_curve_orders_its_grid_and_can_show_its_own_values():
    tree = ddsfc.tree_curve(ddsfc.Tree.from_grid(MEMBERS[0], 0.9))
    for view, name in (
        (ddsfc.view(MEMBERS[0], tree), "value"),
        (ddsfc.view(tree), "leaf mean (reconstructed)"),
    ):
        np.testing.assert_array_equal(view.curve.order, tree.to_grid().order)
        assert layer_names(view) == [name]


def test_particles_follow_the_first_attribute_that_is_no_identifier():
    view = ddsfc.view(POINTS)
    assert layer_names(view) == ["id", "v", "v 0", "v 1"]
    assert view._payload.header["minorLayers"] == (0,)
    tree = ddsfc.Tree.from_points(POINTS.positions, np.hypot(*POINTS.attributes["v"].T))
    np.testing.assert_array_equal(view.curve.point_order, ddsfc.tree_curve(tree).point_order)


def test_masked_cells_are_never_selected():
    mask = MEMBERS[0] > 0.5
    view = ddsfc.view(MEMBERS[0], mask=mask)
    view.brushes = [(0, int(mask.sum()))]
    np.testing.assert_array_equal(view.selection, mask)


def test_a_huge_ensemble_without_a_curve_is_refused_before_it_is_read():
    with pytest.raises(MemoryError, match=r"ddsfc\.tiled\.curve"):
        ddsfc.view(np.broadcast_to(np.float32(1), (12, 30_000, 30_000, 30_000)), max_cells=4096)


def test_python_answers_from_the_inputs_values_where_the_pages_are_rounded(monkeypatch):
    monkeypatch.setattr("ddsfc.viewer._layers.EXACT_BYTES", 0)
    image = np.linspace(0, 1, 400).reshape(20, 20)
    image[8:12] = 0.5 + np.linspace(-1e-9, 1e-9, 80).reshape(4, 20)
    view = ddsfc.view(image)
    assert "rounded" in repr(view)
    view.brushes, view.bounds = [(0, 400)], [(0.5, 0.6)]
    held = (image >= 0.5) & (image <= 0.6)
    np.testing.assert_array_equal(view.selection, held)
    assert view.table()["mean value"][0] == pytest.approx(image[held].mean(), abs=1e-14)


def test_an_xarray_dataset_is_a_grid_with_coordinates_and_no_plain_mapping():
    axes = {"y": 2.0 * np.arange(6), "x": np.arange(8.0)}
    view = ddsfc.view(pytest.importorskip("xarray").Dataset({"p": (("y", "x"), MEMBERS[0])}, axes))
    view.brushes = [(0, 5)]
    assert view.table()["area"].tolist() == [10]


def test_a_view_still_answers_after_its_file_is_closed(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "members.h5", "w") as file:
        view = ddsfc.view(file.create_dataset("members", data=MEMBERS), members=True)
    view.brushes = [(0, 48)]
    assert view.table()["mean 3"][0] == pytest.approx(MEMBERS[3].mean())


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ("scan.nrrd", {}, TypeError, "ddsfc.read"),
        (np.zeros(5), {}, ValueError, r"2D or 3D.*\(5,\)"),
        (np.zeros((4, 4), complex), {}, TypeError, "complex"),
        ([np.zeros((2, 2)), np.zeros((2, 3))], {}, ValueError, r"member 1 has shape \(2, 3\)"),
        ({"a": np.zeros((2, 2)), "b": np.zeros((2, 3))}, {}, ValueError, r"'b' has shape \(2, 3\)"),
        (MEMBERS, {"members": ["a"]}, ValueError, "1 names.*5 members"),
        (MEMBERS, {"members": True, "follow": 5}, ValueError, "follow is 5"),
        (MEMBERS, {"curve": ddsfc.curve(np.eye(3))}, ValueError, r"\(3, 3\)"),
        (MEMBERS, {"curve": ddsfc.curve(MEMBERS), "alpha": 1}, TypeError, "alpha"),
        (MEMBERS, {"curve": "curve.npz"}, TypeError, "str"),
        (MEMBERS, {"spacing": (1, 0, 1)}, ValueError, r"\(1, 0, 1\)"),
        (MEMBERS, {"origin": "up"}, ValueError, "'up'"),
        (MEMBERS, {"max_cells": 0}, ValueError, "max_cells"),
        (POINTS, {"follow": "w"}, ValueError, "'w'.*id.*v"),
        (ddsfc.Points(np.zeros((3, 2)), {"m": np.zeros(4)}), {}, ValueError, "'m'.*3 particles"),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, options, error, message):
    with pytest.raises(error, match=message):
        ddsfc.view(data, **options)


@pytest.mark.parametrize("brushes", [[(5, 5)], [(-1, 3)], [(0, 17)], [(1, 2, 3)], [(0, 1)] * 8])
def test_brushes_off_the_curve_are_refused(brushes):
    view = ddsfc.view(np.eye(4))
    with pytest.raises(ValueError, match="brush"):
        view.brushes = brushes


def test_bounds_labels_and_the_table_agree_with_numpy():
    view = ddsfc.view(MEMBERS, members=list("abcde"), spacing=(2, 3))
    view.brushes = [(0, 30), (20, 48)]
    view.bounds = [(4.5, None, "b"), (None, 1.4, "spread")]
    first = (view.curve.rank < 30) & (MEMBERS[1] >= 4.5)
    second = (view.curve.rank >= 20) & (MEMBERS.std(axis=0) <= 1.4)
    np.testing.assert_array_equal(view.labels, np.where(first, 1, 2 * second))
    table = view.table()
    assert table["cells"].tolist() == [first.sum(), second.sum()]
    assert table["area"].tolist() == [6 * first.sum(), 6 * second.sum()]
    np.testing.assert_allclose(table["mean d"], [MEMBERS[3][first].mean(), MEMBERS[3][second].mean()])
    view.brushes = [(1, 2), (0, 30)]
    assert view.bounds == [None, (4.5, None, "b")]


@pytest.mark.parametrize(
    ("bounds", "error", "message"),
    [
        ([], ValueError, "each of the 1 brushes"),
        ([80], TypeError, "80"),
        ([(2, 1)], ValueError, "low <= high"),
        ([(np.nan, 1)], ValueError, "low <= high"),
        ([(0, 1, "heat")], ValueError, "'heat'"),
    ],
)
def test_bad_bounds_are_refused(bounds, error, message):
    view = ddsfc.view(np.eye(4))
    view.brushes = [(0, 4)]
    with pytest.raises(error, match=message):
        view.bounds = bounds


def test_features_nest_and_a_click_takes_the_one_that_stands_out():
    image = RNG.normal(size=(64, 64))
    image[8:40, 8:40] += 20
    image[16:28, 16:28] += 20
    view = ddsfc.view(image)
    nested = np.array([view.feature_at((20, 20), grow) for grow in range(-3, 9)])
    assert (np.diff(nested, axis=0) * [-1, 1] >= 0).all()
    assert nested[-1].tolist() == [0, image.size]
    view.brushes = [view.feature_at((20, 20))]
    np.testing.assert_array_equal(view.selection, ddsfc.features(image).labels == 1)
    view = ddsfc.view(np.round(image / 20) / 3)  # Without noise nothing is smoothed, and edges are exact.
    view.select((20, 20))
    np.testing.assert_array_equal(view.selection, image > 10)
    view.select((20, 20), grow=-1)
    np.testing.assert_array_equal(view.selection, image > 30)
    with pytest.raises(ValueError, match=r"\(64, 64\)"):
        view.feature_at((64, 0))


def test_time_steps_have_no_outliers_and_are_named_by_their_times():
    view = ddsfc.view(MEMBERS * np.c_[[1, 1, 1, 1, 99]][..., None], times=[0, 0.5, 1, 1.5, 2])
    assert repr(view).endswith("5 time steps>")
    assert layer_names(view)[:5] == ["t = 0", "t = 0.5", "t = 1", "t = 1.5", "t = 2"]


def test_particles_with_velocity_columns_have_a_speed():
    velocity = RNG.normal(size=(40, 3))
    view = ddsfc.view(ddsfc.Points(POINTS.positions, dict(zip(["vx", "vy", "vz"], velocity.T, strict=True))))
    view.brushes, view.bounds = [(0, 40)], [(1.5, None, "speed")]
    np.testing.assert_array_equal(view.selection, np.flatnonzero(np.linalg.norm(velocity, axis=1) >= 1.5))


def test_a_curve_of_countless_equal_features_adds_little_to_a_page():
    view = ddsfc.view(
        np.tile(np.r_[np.linspace(40, 60, 30), 0, 100], 4096).reshape(512, 256), method="scanline"
    )
    assert len(view._with_islands().blobs[-1]) < 8 * 4096
    assert view.feature_at((3, 3), grow=60) == (0, 512 * 256)
