"""`ddsfc curve --moving` writes what Python gives, also for a series that stays on disk."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ddsfc
from ddsfc._base.boxes import BoxView
from ddsfc.cli import _figures
from ddsfc.io import _series, checked, open_series


@pytest.fixture
def steps(cli):
    """Two hills that meet, in step0.npy to step11.npy."""
    t, y, x = np.ogrid[:12, :24, :64]
    data = sum(
        height * np.exp(-((x - start - speed * t) ** 2 + (y - 12) ** 2) / 14)
        for height, start, speed in [(1, 10, 2), (0.7, 54, -2)]
    )
    for number, step in enumerate(data):
        np.save(f"step{number}.npy", step)
    xr.DataArray(
        data, {"time": ("time", 6.0 * np.arange(12), {"units": "hours"})}, ("time", "y", "x"), "rain"
    ).to_netcdf("rain.nc")
    return data


@pytest.fixture(params=["loaded", "on disk"])
def on_disk(request, monkeypatch):
    if request.param == "on disk":
        monkeypatch.setattr(_series, "MOST_LOADED_BYTES", 0)
    return request.param == "on disk"


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr(_figures, "save_figure", lambda figure, _path: drawn.append(figure))
    return drawn


@pytest.mark.parametrize(("source", "interval"), [("step*.npy", 1), ("rain.nc", 6)])
def test_every_output_is_that_of_python(cli, steps, on_disk, source, interval):
    assert isinstance(open_series(source, checked()).data, BoxView) == on_disk
    flags = "-o c.npz --plot map.png --tracks t.csv --events e.csv --track-labels l.npy"
    assert (
        "12 steps of (24, 64); 2 tracks; wrote c.npz" in cli("curve", source, "--moving", *flags.split()).out
    )
    expected = ddsfc.tracks(steps, times=interval * np.arange(12))
    pd.testing.assert_frame_equal(pd.read_csv("t.csv"), pd.DataFrame(expected.table()), check_dtype=False)
    assert pd.read_csv("e.csv")[["kind", "parent", "child"]].to_numpy().tolist() == [["merge", 2, 1]]
    np.testing.assert_array_equal(np.load("l.npy"), expected.labels)
    rows = ddsfc.moving_curve(steps).linearize(steps)
    np.testing.assert_array_equal(ddsfc.load("c.npz").linearize(steps), rows)
    np.testing.assert_array_equal(ddsfc.moving_curve(source).linearize(source), rows)
    cli("apply", "c.npz", source, "-o", "rows.npy")
    np.testing.assert_array_equal(np.load("rows.npy"), rows)
    assert Path("map.png").stat().st_size > 10_000


def test_the_flags_for_features_reach_the_tracks(cli, steps):
    cli("curve", "step*.npy", "--moving", "--level", 0.9, "--tracks", "t.csv")
    assert pd.read_csv("t.csv")["size"].tolist() == ddsfc.tracks(steps, level=0.9).table()["size"].tolist()


@pytest.mark.usefixtures("steps", "on_disk")
def test_a_step_of_another_shape_is_named_and_nothing_is_written(cli):
    np.save("step7.npy", np.zeros((5, 6)))
    assert "step7.npy: its shape (5, 6) differs" in cli.error("curve", "step*.npy", "--moving", "-o", "c.npz")


@pytest.mark.usefixtures("steps", "points")
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("rain.nc --tracks t.csv", "--tracks does not apply to a curve without --moving"),
        ("rain.nc --moving --segments 3", "--segments does not apply to --moving"),
        ("rain.nc --moving --method hilbert", "not by --method hilbert"),
        ("rain.nc --moving --track-labels l.nrrd", "must end in .npy"),
        ("particles.csv --moving", "needs a grid or a mesh with steps"),
    ],
)
def test_wrong_requests_are_named(cli, flags, words):
    assert words in cli.error("curve", *flags.split())


@pytest.mark.usefixtures("steps")
def test_the_two_heat_maps_of_a_fixed_curve_share_their_colours(cli, figures):
    cli("curve", "rain.nc", "--follow", "all", "--plot", "p.png")
    own, hilbert = (ax.images[0] for ax in figures[0].axes if "time steps along" in ax.get_title("left"))
    assert own.get_clim() == hilbert.get_clim()


def test_a_meshs_steps_have_their_real_times(cli, shared, figures):
    path = shared / "domains/meshes/lfric_conv_rain.nc"
    cli("curve", path, "--method", "nested", "--plot", "fixed.png")
    cli("curve", path, "--moving", "--plot", "moving.png", "--tracks", "t.csv")
    table = pd.read_csv("t.csv")
    assert table["time"].tolist() == (300 + 300 * table["step"]).tolist() != []
    assert [figure.axes[0].get_ylim()[0] for figure in figures] == [150, 150]
