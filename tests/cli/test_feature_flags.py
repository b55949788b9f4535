"""`ddsfc curve --features` writes what `ddsfc.features` finds, and the picture shows what was asked for."""

import numpy as np
import pandas as pd
import pytest
import tifffile

import ddsfc
from ddsfc.cli import _figures


@pytest.fixture
def disks(cli):
    np.save("disks.npy", data := ddsfc.datasets.disks())
    return data


@pytest.fixture
def keys(monkeypatch):
    """The entries of the last legend in each picture that a command has drawn."""
    found = []

    def record(figure, _path):
        legend = [ax.get_legend() for ax in figure.axes if ax.get_legend()][-1]
        found.append([text.get_text() for text in legend.get_texts()])

    monkeypatch.setattr(_figures, "save_figure", record)
    return found


def test_the_table_and_the_labels_are_those_of_python(cli, disks):
    output = cli("curve", "disks.npy", "--features", "-o", "c.npz")
    assert output.out.startswith("terraces curve")
    assert "; 5 features; wrote c.npz, c-features.csv, c-features.npy" in output.out
    expected = ddsfc.features(disks)
    np.testing.assert_array_equal(np.load("c-features.npy"), expected.labels)
    pd.testing.assert_frame_equal(
        pd.read_csv("c-features.csv"), pd.DataFrame(expected.table()), check_dtype=False
    )


def test_a_tiff_gets_its_labels_as_a_tiff_at_the_given_level(cli, disks):
    tifffile.imwrite("disks.TIFF", disks)
    cli("curve", "disks.TIFF", "--features", "--level", 0.7, "--min-size", 5, "--method", "hilbert")
    expected = ddsfc.features(disks, level=0.7, min_size=5)
    assert 0 < len(expected) < 5
    np.testing.assert_array_equal(tifffile.imread("disks-features.tif"), expected.labels)


def test_the_mask_and_the_prominence_reach_the_features(cli, disks):
    mask = np.arange(64) < np.full((64, 1), 45)
    np.save("mask.npy", mask)
    cli("curve", "disks.npy", "--features", "--mask", "mask.npy", "--prominence", 0.7)
    expected = ddsfc.features(disks, mask=mask, prominence=0.7)
    assert len(expected) == 2
    np.testing.assert_array_equal(np.load("disks-features.npy"), expected.labels)


def test_particles_get_all_their_attributes_measured(cli, points):
    assert cli("curve", "particles.csv", "--field", "density", "--features").out.startswith("terraces")
    table, labels = pd.read_csv("particles-features.csv"), np.load("particles-features.npy")
    for name, values in points.attributes.items():
        assert table[f"mean_{name}"][0] == pytest.approx(values[labels == 1].mean())


def test_an_ensemble_gets_a_mean_for_each_member(cli, disks):
    for i in range(3):
        np.save(f"run{i}.npy", (i + 1) * disks)
    cli(
        "curve",
        "run0.npy",
        "run1.npy",
        "run2.npy",
        "--features",
        "--follow",
        "all",
        "--feature-table",
        "t.csv",
    )
    means = pd.read_csv("t.csv").filter(like="mean_").to_numpy()
    np.testing.assert_allclose(means, means[:, :1] * [1, 2, 3], rtol=1e-6)
    assert len(means) == 5


def test_levels_reach_the_curve(cli, disks):
    cli("curve", "disks.npy", "--method", "terraces", "--levels", 3, "-o", "c.npz")
    order = ddsfc.load("c.npz").order
    np.testing.assert_array_equal(order, ddsfc.curve(disks, method="terraces", levels=3).order)
    assert not np.array_equal(order, ddsfc.curve(disks, method="terraces").order)


@pytest.mark.usefixtures("disks", "volume", "points")
@pytest.mark.parametrize(
    ("flags", "entries"),
    [
        (["volume.npy", "--segments", 3], 3),
        (["disks.npy", "--segments", 3], 3),
        (["volume.npy", "--multiscale", "--segments", 4], 4),
        (["particles.csv", "--field", "density", "--segments", 2], 2),
        (["disks.npy", "--method", "terraces"], 5),
        (["disks.npy", "--method", "nested", "--features", "--level", 0.8], 2),
        (["disks.npy", "--multiscale", "--features"], 5),
    ],
)
def test_the_picture_shows_the_parts_that_were_asked_for(cli, keys, flags, entries):
    cli("curve", *flags, "--plot", "p.png")
    assert [len(key) for key in keys] == [entries]


@pytest.mark.usefixtures("disks")
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--level", 1], "--level does not apply to a curve without --features"),
        (["--feature-table", "t.csv"], "--feature-table does not apply to a curve without --features"),
        (["--features", "--feature-table", "t.txt"], "must end in .csv or .tsv"),
        (["--features", "--feature-labels", "disks.npy"], "disks.npy"),
        (["--features", "--prominence", -1], "prominence"),
        (["--method", "nested", "--levels", 4], "levels"),
    ],
)
def test_wrong_flags_are_named_and_nothing_is_written(cli, flags, words):
    assert words in cli.error("curve", "disks.npy", *flags)


def test_channels_get_an_error_that_names_the_flag(cli, disks):
    np.save("colour.npy", np.dstack([disks] * 3))
    assert "--component" in cli.error("curve", "colour.npy", "--features")
    assert "5 features" in cli("curve", "colour.npy", "--features", "--component", "magnitude").out


@pytest.mark.usefixtures("points")
def test_the_peak_counts_the_rows_of_a_file_that_has_one_without_a_position(cli):
    rows = pd.read_csv("particles.csv")
    rows.loc[0, "x"] = np.nan
    rows.to_csv("gap.csv", index=False)
    cli("curve", "gap.csv", "--field", "density", "--features")
    table = pd.read_csv("gap-features.csv")
    np.testing.assert_allclose(rows["density"][table["peak_index"]], table["peak"])
    np.testing.assert_array_equal(np.load("gap-features.npy")[table["peak_index"]], table["feature"])
