"""`ddsfc curve --tiled`, and `ddsfc apply` with its result."""

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import _progress, main
from ddsfc.io import LazyArray
from grid_checks import blobs
from tiled_checks import array_of_kind, files_of, order_of

DATA = blobs((13, 10, 17)).astype(np.float32)


@pytest.fixture(autouse=True)
def _inputs(_needs_the_extra, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    array_of_kind("zarr", DATA, tmp_path)
    np.save("in.npy", DATA)
    np.save("members.npy", np.stack([DATA] * 6))
    DATA.tofile("in.raw")


def run(line):
    return main(line.split())


@pytest.mark.parametrize("source", ["in.zarr", "in.npy", "in.raw --shape 13,10,17 --dtype float32"])
def test_the_command_gives_the_librarys_curve_and_its_ranks(build, capsys, source):
    assert run(f"curve {source} -o c.zarr --rank r.zarr --tiled --tile 4,6,8 --alpha 0.3 --method mst") == 0
    assert "2,210 cells of (13, 10, 17) in tiles of (4, 6, 8); wrote c.zarr" in capsys.readouterr().out
    expected = order_of(build(DATA, tile=(4, 6, 8), alpha=0.3, method="mst"))
    assert np.array_equal(order_of(ddsfc.load("c.zarr")), expected)
    assert np.array_equal(ddsfc.read("r.zarr").data.ravel(), np.argsort(expected))


def test_the_command_follows_channels(build):
    data = np.stack([DATA, DATA[::-1]], axis=1)
    np.save("two.npy", data)
    assert run("curve two.npy -o c.zarr --tiled --tile 8 --channel-axis 1") == 0
    assert np.array_equal(order_of(ddsfc.load("c.zarr")), order_of(build(data, tile=8, channel_axis=1)))
    assert run("apply c.zarr two.npy -o out.npy --channel-axis 1") == 0
    expected = data.swapaxes(0, 1).reshape(2, -1)[:, order_of(ddsfc.load("c.zarr"))]
    assert np.array_equal(np.load("out.npy"), expected)


@pytest.mark.parametrize("output", ["out.npy", "out.zarr"])
@pytest.mark.parametrize("axes", ["zyx", "mzyx", "zyxc"])
def test_apply_writes_the_values_along_the_curve(build, output, axes):
    import zarr

    order = order_of(build(DATA, tile=8))
    layers = DATA if axes == "zyx" else np.stack([DATA, -DATA])
    np.save("other.npy", np.moveaxis(layers, 0, -1) if axes == "zyxc" else layers)
    assert run(f"apply 0.zarr other.npy --axes {axes} -o {output}") == 0
    values = np.load(output) if output == "out.npy" else zarr.open_array(output, mode="r")[:]
    assert np.array_equal(values, layers.reshape(*layers.shape[:-3], -1)[..., order])


def test_the_command_takes_a_mask_a_scale_and_the_files_spacing(build):
    np.save("mask.npy", np.where(DATA > 0.1, DATA, np.nan))
    assert run("curve in.npy -o c.zarr --tiled --tile 8 --mask mask.npy --scale rank --spacing 1,1,9") == 0
    spacing = ddsfc.read("in.npy", spacing=(1, 1, 9)).spacing
    options = {"tile": 8, "mask": DATA > 0.1, "scale": "rank"}
    assert np.array_equal(order_of(ddsfc.load("c.zarr")), order_of(build(DATA, spacing=spacing, **options)))
    assert not np.array_equal(order_of(ddsfc.load("c.zarr")), order_of(build(DATA, **options)))


def test_a_mask_and_an_applied_file_that_are_stored_mirrored_are_turned(capsys):
    nibabel = pytest.importorskip("nibabel")
    mirrored = np.diag([-1.0, 1, 1, 1])
    mirrored[0, 3] = DATA.shape[-1] - 1
    nibabel.save(nibabel.Nifti1Image(DATA.T, np.eye(4)), "ras.nii")
    nibabel.save(nibabel.Nifti1Image(DATA.T[::-1], mirrored), "las.nii")
    nibabel.save(nibabel.Nifti1Image(np.uint8(DATA.T[::-1] > 0.1), mirrored), "mask.nii")
    assert run("curve ras.nii -o c.zarr --tiled --tile 8 --mask mask.nii") == 0
    assert run("apply c.zarr las.nii -o out.npy") == 0
    assert capsys.readouterr().err.count("note:") >= 2
    order = order_of(ddsfc.load("c.zarr"))
    assert np.array_equal(np.sort(order), np.flatnonzero(DATA > 0.1))
    assert np.array_equal(np.load("out.npy"), DATA.ravel()[order])


@pytest.mark.usefixtures("large")
def test_the_command_writes_segments_and_a_plot(tmp_path):
    assert run("curve in.zarr -o c.zarr --tiled --tile 8 --segments 4 --plot c.png") == 0
    table = np.genfromtxt("c-segments.csv", delimiter=",", names=True)
    labels = ddsfc.read("c-segments.zarr").data
    assert np.array_equal(np.bincount(labels.ravel()), table["size"])
    assert np.allclose([DATA[labels == i].mean() for i in range(4)], table["mean"], atol=1e-5)
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")


def test_a_log_gets_lines_of_progress(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_LOG_SECONDS", 0)
    assert run("curve in.zarr -o c.zarr --tiled") == 0
    assert "curve 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("curve in.zarr -o c.zarr", "needs --tiled"),
        ("curve in.zarr -o c.npz --tile 8", "--tile needs --tiled"),
        ("curve in.zarr --tiled", "needs -o"),
        ("curve in.zarr --tiled -o c.npz", "must end in .zarr"),
        ("curve in.zarr --tiled -o in.zarr", "would overwrite the input"),
        ("curve in.npy --tiled -o in.zarr", "is not a tiled curve"),
        ("curve in.zarr --tiled -o nowhere/c.zarr", "its folder does not exist"),
        ("curve in.zarr --tiled -o 0.zarr --tile 4", "other input or options"),
        ("curve in.zarr --tiled -o c.zarr --plot c.txt", "--plot must end"),
        ("curve in.zarr --tiled -o c.zarr --periodic x", "--periodic does not apply"),
        ("curve in.zarr --tiled -o c.zarr --segments 3 --segment-labels l.nrrd", "must end in .zarr"),
        ("curve in.zarr --tiled -o c.zarr --mask members.npy", "mask's shape"),
        ("curve in.zarr --tiled -o c.zarr --method hilbert", "got 'hilbert'"),
        ("curve in.zarr in.npy --tiled -o c.zarr", "takes one input"),
        ("curve members.npy --tiled -o c.zarr --axes mzyx", "holds 6 members"),
        ("apply 0.zarr in.npy -o out.csv", ".zarr or .npy"),
        ("apply 0.zarr in.npy -o in.zarr", "never overwritten"),
        ("apply 0.zarr in.npy --index 0=1 -o out.npy", "does not fit 0.zarr"),
        ("apply in.zarr in.npy -o out.npy", "not a ddsfc curve"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(build, tmp_path, capsys, line, message):
    build(DATA)
    files = files_of(tmp_path)
    assert run(line) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert files_of(tmp_path) == files


def test_view_leaves_the_input_of_a_tiled_curve_unread_unless_a_component_is_taken(build, monkeypatch):
    build(DATA, tile=8)
    np.save("two.npy", np.stack([DATA, -DATA], axis=-1))
    shown = []
    monkeypatch.setattr(
        "ddsfc.cli._view.view", lambda data, **options: shown.append(data) or ddsfc.view(data, **options)
    )
    assert run("view in.zarr --curve 0.zarr -o page.html") == 0
    assert run("view two.npy --axes zyxc --component 1 --curve 0.zarr -o page.html") == 0
    assert isinstance(shown[0], LazyArray)
    assert np.array_equal(shown[1].data, -DATA)
