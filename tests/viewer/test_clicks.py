"""A click selects the connected feature under the pointer, alike in Python and in every kind of page."""

import itertools
import json
import re

import numpy as np
import pytest
from scipy import ndimage, sparse

import ddsfc
from viewer_driver import CHART, COMPARE, SLICE, SPACE, is_orange

Y, X = np.indices((48, 64))


def hill(y, x, width):
    return np.exp(-((Y - y) ** 2 + (X - x) ** 2) / (2 * width**2))


HILLS = hill(24, 32, 4) + 0.7 * hill(10, 10, 3) - 0.8 * hill(38, 54, 3)


def noisy(values, deviation, seed=0):
    return values + np.random.default_rng(seed).normal(0, deviation, np.shape(values))


def members_with_a_bump():
    """All share the hills, and the last has a bump in the middle of the image."""
    members = noisy(np.stack([np.roll(HILLS, 14, axis=0) * 5] * 5), 0.01)
    members[4] += hill(24, 32, 2)
    return members


def series_with_two_rhythms():
    """Two squares that touch vary with different periods, in noise."""
    steps, time = noisy(np.zeros((40, 48, 64)), 0.2), np.arange(40)[:, None, None]
    steps[:, 18:30, 26:38] += np.sin(time * np.pi / 5)
    steps[:, 18:30, 38:50] += np.sin(time * np.pi / 2)
    return steps


def count_parts(edges, rows):
    graph = sparse.coo_matrix((np.ones(len(edges)), edges.T), (edges.max() + 1,) * 2).tocsr()
    return sparse.csgraph.connected_components(graph[rows][:, rows], directed=False)[0]


def selected(view, cell, **options):
    view.select(cell, **options)
    return view.selection


@pytest.mark.parametrize("method", ["terraces", "hilbert", "scanline", "nested"])
@pytest.mark.parametrize("cell", [(24, 32), (10, 10), (38, 54)])
def test_a_click_takes_the_same_feature_as_features_along_any_curve(method, cell):
    view, labels = ddsfc.view(HILLS, method=method), ddsfc.features(HILLS).labels
    feature = labels == labels[cell]
    np.testing.assert_array_equal(selected(view, cell), feature)
    ranks = view.curve.rank[feature]
    assert view.brushes == [view.feature_at(cell)] == [(ranks.min(), ranks.max() + 1)]
    view.brushes = [(0, 1), *view.brushes]
    assert view.table()["cells"].tolist() == [1, feature.sum()]
    assert view.table()["mean value"][1] == pytest.approx(HILLS[feature].mean())


@pytest.mark.parametrize("seed", range(4))
def test_growing_and_shrinking_take_visible_steps_through_connected_sets(seed):
    field = ndimage.gaussian_filter(noisy(np.zeros((40, 50)), 1, seed), 2.5)
    view, peak = ddsfc.view(field), np.unravel_index(field.argmax(), field.shape)
    steps = [selected(view, peak, grow=grow) for grow in range(-12, 13)]
    assert steps[-1].all()
    assert len({step.sum() for step in steps}) > 4
    for inner, outer in itertools.pairwise(steps):
        assert ndimage.label(inner)[1] == 1
        assert (outer >= inner).all()
        assert outer.sum() == inner.sum() or outer.sum() >= 1.3 * inner.sum() or outer.all()


def test_a_click_is_in_the_layer_that_is_named():
    view = ddsfc.view(members_with_a_bump(), members=True)
    for layer in ("spread", "4 \N{MINUS SIGN} median"):
        feature = selected(view, (24, 32), layer=layer)
        assert feature[hill(24, 32, 2) > 0.3].all()
        assert feature.sum() < 150
    with pytest.raises(ValueError, match="layer"):
        view.select((24, 32), layer="heat")


def test_the_background_and_missing_cells_are_selected_apart_from_the_features():
    image = np.zeros((20, 20))
    image[2:6, 2:6], image[10:14, 10:14] = 3, np.nan
    view = ddsfc.view(image)
    np.testing.assert_array_equal(selected(view, (0, 19)), image == 0)
    np.testing.assert_array_equal(selected(view, (11, 11)), np.isnan(image))


def test_a_feature_crosses_the_seam_of_a_periodic_axis():
    image = np.roll(hill(24, 32, 4) > 0.5, 32, axis=1).astype(float)
    np.testing.assert_array_equal(selected(ddsfc.view(image, periodic=1), (24, 0)), image > 0)


def test_the_caption_names_the_curve_and_none_is_refused_plainly():
    view = ddsfc.view(HILLS, ddsfc.Curve.from_order(np.arange(HILLS.size), HILLS.shape))
    assert view._header["curves"][0]["name"] == "Your own order"
    with pytest.raises(TypeError, match="got None"):
        ddsfc.view(None)


@pytest.mark.parametrize(
    "question",
    [
        {"ask": "islands", "layer": 1, "rank": 0},
        {"ask": "islands", "layer": -1, "rank": 0},
        {"ask": "stretch", "layer": 0, "rank": HILLS.size, "island": 0},
        {"ask": "stretch", "layer": 0, "rank": 0, "island": 9999},
        {"ask": "order", "layer": 1},
        {"ask": "page", "orderedBy": 0},
    ],
)
def test_a_senseless_question_about_features_is_refused(question):
    with pytest.raises(ValueError, match=r"layer|island|reload"), ddsfc.view(HILLS)._answers(question):
        pass


def test_the_trees_of_many_members_add_little_to_a_saved_page():
    members = ndimage.gaussian_filter(noisy(np.zeros((12, 128, 128)), 1), (0, 4, 4)).astype(np.float32)
    view = ddsfc.view(members, members=True)
    assert sum(map(len, view._with_islands().blobs)) < 1.1 * sum(map(len, view._payload.blobs))


CASES = {
    "flooded": lambda: (ddsfc.view(HILLS, method="scanline"), SLICE, None),
    "smoothed": lambda: (ddsfc.view(noisy(HILLS, 0.15)), SLICE, None),
    "spread": lambda: (ddsfc.view(members_with_a_bump(), members=True), COMPARE, "spread"),
    "correlation": lambda: (
        ddsfc.view(series_with_two_rhythms(), times=True, follow="correlation"),
        SLICE,
        None,
    ),
}


def click(driver, label, point=None):
    """Click in a view, and return the cell that its read-out names there."""
    point = point or driver.point(label)
    text = driver.read_out(point)
    driver.page.mouse.click(*point)
    if found := re.search(r"(?:node|particle) (\d+)", text):
        return int(found[1])
    if found := re.search(r"cell (\[.*?\])", text):
        return tuple(json.loads(found[1]))
    return tuple(map(int, re.findall(r"\b[xyz] (\d+)", text)))[::-1]


@pytest.mark.parametrize(("case", "served"), [*((case, False) for case in CASES), ("spread", True)])
def test_the_page_selects_what_python_does(driver, show, serve, tmp_path, case, served):
    view, label, layer = CASES[case]()
    driver = driver.open(serve(view).address) if served else show(view)
    cell = click(driver, label)
    for key, grow in ((None, 0), ("g", 1), ("Control+z", 0), ("s", -1)):
        if key:
            driver.page.keyboard.press(key)
        expected = selected(view, cell, layer=layer, grow=grow)
        assert driver.brushes() == view.brushes
        assert driver.status().startswith(f"{expected.sum():,} cell")
    assert is_orange(driver.pixels(CHART)).any()
    driver.open(driver.saved("This page", tmp_path).as_uri())
    np.testing.assert_array_equal(driver.saved_selection(), expected)


def test_a_click_by_correlation_takes_the_cells_that_vary_together():
    view, expected = CASES["correlation"]()[0], np.zeros((48, 64), bool)
    expected[18:30, 26:38] = True
    np.testing.assert_array_equal(selected(view, (24, 32)), expected)


def test_a_scattered_feature_lights_only_its_own_cells_in_space(show):
    volume = np.zeros((16, 16, 16))
    volume[2:14, 7:9, 7:9] = 1
    view = ddsfc.view(volume, method="scanline")
    view.select((8, 8, 8))
    feature = is_orange(show(view).pixels(SPACE)).sum()
    whole = ddsfc.view(volume, method="scanline")
    whole.brushes = view.brushes
    assert 0 < 4 * feature < is_orange(show(whole).pixels(SPACE)).sum()


def test_a_served_reduced_page_selects_to_the_cell(driver, serve):
    image = (hill(24, 32, 5) > 0.5) * 1.0
    view = ddsfc.view(image, method="hilbert", max_cells=400)
    driver.open(serve(view).address).page.mouse.click(*driver.point(SLICE))
    assert driver.brushes() == [view.feature_at((24, 32))]
    np.testing.assert_array_equal(driver.saved_selection(), image > 0)


def test_a_served_page_orders_by_the_spread_and_back(driver, serve):
    members = members_with_a_bump()
    view = ddsfc.view(members, members=True)
    first = view.curve
    driver.open(serve(view).address)
    for entry, caption in (("by spread", "(terraces), following spread"), ("as opened", "all members")):
        with driver.page.expect_navigation():
            driver.control("Order of the curve").select_option(entry)
        assert caption in driver.settle().page.locator("h3").first.inner_text()
        expected = ddsfc.curve(members.std(axis=0), method="terraces") if entry == "by spread" else first
        np.testing.assert_array_equal(view.curve.order, expected.order)


def test_sulci_are_one_place_each(shared):
    meshes = shared / "domains/meshes"
    cortex = ddsfc.read(meshes / "sulc_left.gii.gz", mesh=meshes / "pial_left.gii.gz")
    (depth,), view = cortex.attributes.values(), ddsfc.view(cortex)
    for node in np.flatnonzero(depth > 0.5)[::40]:
        rows = selected(view, node)
        assert node in rows
        assert count_parts(cortex.edges, rows) == 1
        assert depth[rows].min() > np.median(depth)


def test_each_peak_of_the_can_is_one_place(shared):
    can = ddsfc.read(shared / "domains/meshes/can.vtu", field="EQPS")
    strain, view = can.attributes["EQPS"], ddsfc.view(can)
    for row in np.argsort(strain)[-200::10]:
        rows = selected(view, row)
        assert count_parts(can.edges, rows) == 1
        assert strain[rows].min() > np.median(strain)


def test_the_peak_of_era5_s_spread_selects_cells_of_high_spread(shared):
    members = np.load(shared / "data/ensembles/era5_t850_members.npy")
    spread, view = members.std(axis=0), ddsfc.view(members, members=True)
    cells = selected(view, np.unravel_index(spread.argmax(), spread.shape), layer="spread")
    assert spread[cells].mean() > 2 * spread.mean()


def test_the_place_that_find_marks_in_a_brain_selects_a_small_region(shared):
    brains = ddsfc.read_ensemble(shared / "data/ensembles/oasis_slices/*")
    view = ddsfc.view(brains)
    cells = view._full.space.to_page(np.arange(brains.data[0].size).reshape(brains.data.shape[1:])).ravel()
    for name, found in zip(brains.members, view._header["ensemble"]["regions"], strict=True):
        if found >= 0:
            cell = np.unravel_index(cells[found], brains.data.shape[1:])
            region = selected(view, cell, layer=f"{name} \N{MINUS SIGN} median")
            assert ndimage.label(region)[1] == 1
            assert 10 < region.sum() < 0.1 * np.count_nonzero(brains.data[0])


def test_the_spike_of_speed_in_the_dam_break_selects_fast_particles(shared):
    water = ddsfc.read(shared / "data/particles/dam_break_6859.csv")
    speed = np.linalg.norm([water.attributes[name] for name in ("vx", "vy", "vz")], axis=0)
    assert speed[selected(ddsfc.view(water), speed.argmax(), layer="speed")].min() > speed.mean()


def test_a_voxel_of_bold_selects_voxels_that_correlate_with_it(shared):
    bold = ddsfc.read(shared / "domains/bold.nii.gz")
    view, mean = ddsfc.view(bold, follow="correlation"), bold.data.mean(axis=0)
    for voxel in map(tuple, np.argwhere(mean > mean.mean())[::4000]):
        series = bold.data[:, selected(view, voxel)].T
        assert len(series) < 5000
        assert np.corrcoef(bold.data[(slice(None), *voxel)], series)[0].min() > 0.4999


def test_a_click_on_the_frog_takes_one_organ(shared):
    frog = ddsfc.read(shared / "data/formats/metaimage/frogtissue.mhd").data[::2, ::2, ::2]
    view = ddsfc.view(frog)
    for tissue in (2, 7, 13):
        parts = ndimage.label(frog == tissue)[0]
        organ = parts == np.bincount(parts[parts > 0]).argmax()
        np.testing.assert_array_equal(selected(view, np.argwhere(organ)[organ.sum() // 2]), organ)
