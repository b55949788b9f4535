"""The view along a moving curve, and time in the view along a fixed one."""

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main
from viewer_driver import BOTTOM, LEFT, RIGHT, SLICE, SPACE, TOP, is_orange

MAP = "Map of the tracks"


def hills(speed=4, steps=8, shape=(32, 48)):
    """A high hill that moves right along row 8, and a lower one that moves left along row 24."""
    time, y, x = np.ix_(range(steps), *map(range, shape))
    high = np.maximum(1 - ((x - 8 - speed * time) ** 2 + (y - 8) ** 2) / 36, 0)
    return high + 0.6 * np.maximum(1 - ((x - 40 + speed * time) ** 2 + (y - 24) ** 2) / 36, 0)


def on_map(driver, across, down):
    box = driver.box(MAP)
    width, height = box["width"] - LEFT - RIGHT, box["height"] - TOP - BOTTOM
    return box["x"] + LEFT + across * width, box["y"] + TOP + down * height


def go_to(driver, step):
    driver.control("Time step").fill(str(step))


def test_a_selected_track_is_its_rows_and_labels_in_tracks(tmp_path):
    steps = hills()
    found, view = ddsfc.tracks(steps), ddsfc.view(steps, moving=True)
    assert isinstance(view.curve, ddsfc.MovingCurve)
    assert not view.selection.any()
    view.select((24, 28), layer=3)
    np.testing.assert_array_equal(view.selection, found.labels == 2)
    assert view.table()["peak_x"].tolist() == list(range(40, 8, -4))
    view.save_selection(tmp_path / "labels.npy")
    np.testing.assert_array_equal(np.load(tmp_path / "labels.npy"), 2 * (found.labels == 2))
    view.save_selection(tmp_path / "track.csv")
    saved = np.genfromtxt(tmp_path / "track.csv", delimiter=",", names=True)
    assert list(saved.dtype.names) == list(found.table())
    assert saved["peak"].tolist() == steps[:, 16:].max(axis=(1, 2)).tolist()
    view.brushes = []
    assert not view.selection.any()


def test_what_does_not_apply_to_a_moving_curve_is_refused(tmp_path):
    steps = hills(steps=3)
    view = ddsfc.view(steps, ddsfc.moving_curve(steps))
    for message, act in {
        "no tracked feature": lambda: view.select((31, 0)),
        "cannot grow": lambda: view.select((8, 8), grow=1),
        "whole tracks": lambda: setattr(view, "brushes", [(0, 5)]),
        "must be .csv or .npy": lambda: view.save_selection(tmp_path / "labels.nrrd"),
        "pass moving=True": lambda: ddsfc.view(steps, tracks=ddsfc.tracks(steps)),
        "the tracks have shape": lambda: ddsfc.view(steps, moving=True, tracks=ddsfc.tracks(steps[:2])),
        "leave out follow": lambda: ddsfc.view(steps, moving=True, follow=1),
        "needs a curve from": lambda: ddsfc.view(steps, ddsfc.curve(steps[0]), moving=True),
    }.items():
        with pytest.raises((ValueError, TypeError), match=message):
            act()


def test_the_command_takes_a_stored_curve_and_the_flags_of_features(tmp_path, capsys):
    data, stored, page = (str(tmp_path / name) for name in ("steps.npy", "curve.npz", "page.html"))
    np.save(data, hills())
    ddsfc.moving_curve(hills()).save(stored)
    for flags, summary in [
        (["--moving"], "2 tracks"),
        (["--curve", stored, "--level", "0.8"], "1 track"),
        (["--axes", "tyx"], "8 time steps"),
    ]:
        assert main(["view", data, "-o", page, *flags]) == 0
        assert f'{summary}"' in (tmp_path / "page.html").read_text("utf-8")
    assert main(["view", data, "-o", page, "--level", "0.8"]) != 0
    assert "--level does not apply" in capsys.readouterr().err


def test_a_fixed_curve_mentions_the_flag_only_where_features_move():
    noise = np.random.default_rng(0).normal(size=(8, 32, 48))
    pulsing = hills(speed=0) * np.linspace(0.5, 1.5, 8)[:, None, None] + 0.02 * noise
    series = [hills(), pulsing, noise, np.zeros((3, 1, 4), bool)]
    moves = [ddsfc.view(steps, times=True, method="hilbert")._header["featuresMove"] for steps in series]
    assert moves == [True, False, False, False]


def test_saved_indices_count_the_rows_of_the_file(tmp_path):
    (tmp_path / "points.csv").write_text("x,y,value\n0,0,1\nnan,1,2\n1,0,3\n1,1,4\n")
    with pytest.warns(UserWarning, match="Skipped 1 of 4 rows"):
        view = ddsfc.view(ddsfc.read(tmp_path / "points.csv"))
    view.brushes = [(0, 3)]
    view.save_selection(tmp_path / "indices.npy")
    assert np.load(tmp_path / "indices.npy").tolist() == [0, 2, 3]


@pytest.mark.parametrize("max_cells", [1 << 24, 1000])
def test_a_clicked_track_moves_with_its_feature_and_saves_as_in_python(show, tmp_path, max_cells):
    steps = hills()
    view = ddsfc.view(steps, moving=True, max_cells=max_cells)
    driver = show(view)
    if (shrink := driver.page.get_by_label("Shrink background")).count():
        shrink.uncheck()
    driver.settle()
    position = view.curve[5].rank[24, 20]
    driver.page.mouse.click(*on_map(driver, (position + 0.5) / steps[0].size, 5.5 / 8))
    assert driver.status() == "Track 2: 8 steps"
    assert driver.control("Time step").input_value() == "5"
    figures = [float(text) for text in driver.control("Track 2").inner_text().split()[-3:]]
    assert figures == pytest.approx([0.6, 20, 24], rel=0.02)
    assert is_orange(driver.pixels(MAP)).any()

    lit_at_5 = np.argwhere(is_orange(driver.pixels(SLICE))).mean(axis=0)
    go_to(driver, 1)
    row, column = np.argwhere(is_orange(driver.pixels(SLICE))).mean(axis=0)
    box = driver.box(SLICE)
    assert row == pytest.approx(lit_at_5[0], abs=4)
    assert column - lit_at_5[1] == pytest.approx((box["width"] - 20) * 16 / 48, rel=0.1)

    view.select((24, 20), layer=5)
    for name, entry in (("track.csv", "Table"), ("labels.npy", "Labels")):
        view.save_selection(tmp_path / name)
        read = np.load if entry == "Labels" else lambda path: path.read_text()
        np.testing.assert_array_equal(read(driver.saved(entry)), read(tmp_path / name))

    driver.press("Clear")
    assert driver.status() == "Nothing selected"
    driver.page.mouse.click(box["x"] + column, box["y"] + row)
    assert driver.status() == "Track 2: 8 steps"


def test_a_track_that_python_selected_moves_in_the_3d_view(show):
    steps = hills(steps=3, speed=6)[:, None] * np.hanning(7)[:, None, None]
    view = ddsfc.view(steps, moving=True)
    view.select((3, 8, 8))
    driver = show(view)
    before = np.argwhere(is_orange(driver.pixels(SPACE))).mean(axis=0)
    go_to(driver, 2)
    assert np.linalg.norm(np.argwhere(is_orange(driver.pixels(SPACE))).mean(axis=0) - before) > 10


def test_a_heat_map_leaves_gaps_in_time_and_reads_out_the_change(show):
    steps = np.broadcast_to(np.array([0.0, 1, 2, 9])[:, None, None], (4, 8, 8))
    driver = show(ddsfc.view(steps, times=[0, 1, 2, 19]))
    driver.page.get_by_label("Change").check()
    assert driver.read_out(driver.at_height(0.5, 0.01)).endswith("t = 19 9 change from the mean +6")
    x, y = driver.at_height(0.5, 0.3)
    box = driver.box("Chart along the curve")
    assert driver.pixels("Chart along the curve")[int(y - box["y"]), int(x - box["x"])].tolist() == [255] * 3

    go_to(driver, 3)
    driver.press("Difference")
    assert driver.control("Compared step").locator(":checked").inner_text().startswith("t = 19 ")
    driver.control("Shown step").select_option("t = 0")
    assert driver.control("Compared step").locator(":checked").inner_text().startswith("t = 0 ")


def test_the_step_is_kept_while_the_spread_is_shown(show):
    driver = show(ddsfc.view(np.random.default_rng(0).random((5, 4, 4, 4)), times=True), webgl=False)
    for step in (0, 4):
        go_to(driver, step)
        driver.press("Spread")
        driver.press("Heat map")
        assert driver.control("Shown step").locator(":checked").inner_text() == f"t = {step}"
