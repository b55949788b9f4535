"""Reading through `ddsfc curve`, on files made here and on all of the real data."""

import re

import numpy as np
import pytest

import ddsfc
import file_writers as write
from ddsfc.cli import main

# What a real file needs beyond its path, with the refusal that it gets without that.
NEEDS = {
    "aneurism.raw.gz": (["--shape", "256,256,256", "--dtype", "uint8"], "does not tell its shape"),
    "suite.npz": (["--field", "era5"], "several fields.*--field.*era5"),
}
REFUSED = {
    "SOURCES.md": "",
    "test1d_ascii.nrrd": r"\(27,\) is not 2D or 3D",
    "testhdf5_7.4_GLNX86.mat": r"\(9,\) is not 2D or 3D",
    "BallBinary30x30x30.raw": r"data file of the header BallBinary30x30x30\.nhdr",
    "HeadMRVolume.raw": r"data file of the header HeadMRVolume\.mhd",
    "foot.raw": r"data file of the header foot\.mha",
    "frogtissue.zraw": r"data file of the header frogtissue\.mhd",
}
FOLDERS = [
    "ensembles/heated_cylinder",
    "ensembles/isabel",
    "ensembles/oasis_slices",
    "formats/dicom/CT5N",
    "formats/dicom/cptac",
]


@pytest.fixture
def curve(tmp_path, capsys):
    """Runs the command, and returns its curve or None, and what it wrote to stderr."""

    def run(*arguments):
        output = tmp_path / "curve.npz"
        output.unlink(missing_ok=True)
        status = main(["curve", *map(str, arguments), "-o", str(output)])
        assert output.exists() == (status == 0)
        return ddsfc.load(output) if status == 0 else None, capsys.readouterr().err

    return run


@pytest.mark.parametrize("shape", ["5,6,7", "7x6x5"])
def test_a_shape_is_in_array_order_or_as_in_file_names(tmp_path, volume, curve, shape):
    write.raw(tmp_path / "v.raw", volume)
    result, _ = curve(tmp_path / "v.raw", "--shape", shape, "--dtype", "uint16")
    np.testing.assert_array_equal(result.order, ddsfc.curve(volume).order)


def test_choices_are_printed_with_the_flag_that_changes_them(tmp_path, volume, curve):
    path = write.written(tmp_path, "v.npy", volume)
    result, printed = curve(path)
    assert result.shape == volume.shape
    assert "as (z, y, x); --axes myx" in printed
    assert curve(path, "--axes", "myx")[0].shape == (6, 7)
    assert curve(path, "--index", "1=0")[0].shape == (5, 7)


def test_every_real_file_gives_a_curve_or_a_true_refusal(shared, curve):
    for library in ("SimpleITK", "vtkmodules", "h5py", "scipy"):
        pytest.importorskip(library)
    root = shared / "data"
    files = sorted(path for path in root.rglob("*") if path.is_file())
    assert len(files) > 100
    for path in [*files, *(root / folder for folder in FOLDERS)]:
        flags, refusal = NEEDS.get(path.name, ([], REFUSED.get(path.name)))
        if refusal is not None:
            result, printed = curve(path)
            assert result is None, path
            assert re.search(f"{re.escape(path.name)}: .*{refusal}", printed), printed
        if path.name in REFUSED:
            continue
        if path.stat().st_size > 2**20 or path.stem in ("frogtissue", "aneurism.raw"):
            flags = [*flags, "--method", "scanline"]  # It is the reading that is tested.
        elif path.parent.name == "particles" or "particles" in path.name or path.suffix == ".h5":
            flags = ["--field", next(iter(ddsfc.read(path).attributes))]
        result, printed = curve(path, *flags)
        assert result is not None, printed


def test_real_grids_have_the_shapes_and_ranges_that_their_sources_list(shared):
    pytest.importorskip("vtkmodules")
    pytest.importorskip("SimpleITK")
    pattern = r"(?m)^\| (\S+) \| \(([\d, ]+)\) \|.*? (-?[\d.]+(?:e[+-]\d+)?)\.\.([\d.]+(?:e\+\d+)?)[^|]*\|$"
    rows = re.findall(pattern, (shared / "data/SOURCES.md").read_text(encoding="utf-8"))
    # For these the list has a palette's indices, 8 of 16 bits, or DICOM before rescaling.
    rows = [row for row in rows if not re.search(r"1d_|testhdf5|basn3p|basn2c16|CT5N|aneurism", row[0])]
    assert len(rows) > 45
    for name, sides, low, high in rows:
        data = ddsfc.read(shared / "data" / name).data
        listed = [int(side) for side in sides.split(",") if int(side) > 1]
        assert sorted(side for side in data.shape if side > 1) == sorted(listed), name
        assert (data.min(), data.max()) == pytest.approx((float(low), float(high)), rel=1e-3), name


def test_real_files_of_one_volume_agree(shared):
    balls = [ddsfc.read(path).data for path in (shared / "data/formats/nrrd").glob("Ball*.n*")]
    assert len(balls) == 7
    assert all(np.array_equal(ball, balls[0]) for ball in balls)
    with np.load(shared / "data/suite.npz") as suite:
        for name, path in (("silicium", "silicium_98x34x34_uint8.raw"), ("nucleon32", "nucleon32.nrrd")):
            np.testing.assert_array_equal(ddsfc.read(shared / "data/volumes" / path).data, suite[name])
