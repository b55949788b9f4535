"""Curve: its views of the order, and its file."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from grid_checks import blobs

DATA = blobs((6, 7, 8))
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(params=[None, DATA > 0.05], ids=["whole", "masked"])
def curve(request):
    return ddsfc.curve(DATA, mask=request.param)


def test_rank_and_coords_invert_the_order(curve):
    assert curve.order.dtype == np.int32
    assert np.array_equal(curve.rank[tuple(curve.coords().T)], np.arange(len(curve)))
    assert np.count_nonzero(curve.rank == -1) == DATA.size - len(curve)


@pytest.mark.parametrize("dtype", ["?", "u1", ">i2", "f4", "f8", "c16", "U3", "O"])
def test_linearize_takes_the_last_axes_in_order_and_restore_undoes_it(curve, dtype):
    stack = np.random.default_rng(0).integers(0, 99, (2, 3, *DATA.shape)).astype(dtype)
    for array in (stack, stack[1, 2], stack[:, ::2], np.asfortranarray(stack), stack[:0]):
        line = curve.linearize(array)
        assert line.dtype == array.dtype
        assert np.array_equal(line, array[(..., *curve.coords().T)])
        assert np.array_equal(curve.restore(line)[..., curve.rank >= 0], array[..., curve.rank >= 0])


def test_restore_marks_cells_outside_the_mask():
    curve = ddsfc.curve(DATA, mask=DATA > 0.05)
    assert np.array_equal(np.isnan(curve.restore(curve.linearize(DATA))), DATA <= 0.05)
    assert np.array_equal(curve.restore(np.ones(len(curve), int), fill=-5) == -5, DATA <= 0.05)


def test_a_masked_array_keeps_its_mask_both_ways():
    curve, masked = ddsfc.curve(DATA), np.ma.masked_less(DATA, 0.1)
    assert np.array_equal(curve.linearize(masked).mask, curve.linearize(DATA) < 0.1)
    assert np.array_equal(curve.restore(curve.linearize(masked)).mask, masked.mask)


def test_arrays_of_another_shape_are_refused(curve):
    with pytest.raises(ValueError, match=r"\(6, 7, 8, 3\).*move the channel axis"):
        curve.linearize(np.zeros((6, 7, 8, 3)))
    with pytest.raises(ValueError, match=f"length {len(curve)}"):
        curve.restore(np.zeros(5))


def test_the_order_cannot_be_changed_by_accident(curve):
    with pytest.raises(ValueError, match="read-only"):
        curve.order[0] = 1


def test_a_curve_survives_its_file_and_pickling(curve, tmp_path):
    curve.save(tmp_path / "é 1.curve")
    assert [path.name for path in tmp_path.iterdir()] == ["é 1.curve"]
    for copy in (ddsfc.load(tmp_path / "é 1.curve"), pickle.loads(pickle.dumps(curve))):
        assert (copy.shape, copy.method) == (curve.shape, curve.method)
        assert np.array_equal(copy.order, curve.order)
    with np.load(tmp_path / "é 1.curve", allow_pickle=False) as plain:
        assert plain["format_version"] == 1
        assert tuple(plain["shape"]) == curve.shape
        assert np.array_equal(plain["order"], curve.order)


def test_a_file_of_format_version_1_opens():
    curve = ddsfc.load(STORED / "grid_v1.npz")
    assert (curve.shape, curve.method) == ((2, 4), "hilbert")
    assert curve.order.tolist() == [0, 4, 5, 1, 2, 6, 7]


def test_a_failed_save_leaves_the_old_file_whole(curve, tmp_path, monkeypatch):
    def fill_the_disk(file, **_):
        file.write(b"half")
        raise OSError("No space left on device")

    (tmp_path / "c.npz").write_bytes(b"old")
    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        curve.save(tmp_path / "c.npz")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format_version": 2}, "version 2 is newer.*upgrade"),
        ({"format_version": None}, "not a ddsfc curve file"),
        ({"format_version": "one"}, "format_version is one"),
        ({"order": None}, "no order entry"),
        ({"order": [0, 1, 1, 2]}, "visits a cell twice"),
        ({"order": [0, 8]}, "outside the grid"),
        ({"order": [0.0, 1.0]}, "order entry is float64"),
        ({"order": np.array([0, None])}, "damaged"),
        ({"shape": [8]}, r"shape is \(8,\)"),
        ({"kind": "knot"}, "kind is 'knot'"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, changes, words):
    with np.load(STORED / "grid_v1.npz") as stored:
        entries = {**stored, **changes}
    np.savez(tmp_path / "c.npz", **{name: value for name, value in entries.items() if value is not None})
    with pytest.raises(ddsfc.ReadError, match=rf"c\.npz.*{words}"):
        ddsfc.load(tmp_path / "c.npz")


def test_a_cut_or_flipped_file_is_refused_or_unchanged(tmp_path):
    whole, path = (STORED / "grid_v1.npz").read_bytes(), tmp_path / "c.npz"
    expected = ddsfc.load(STORED / "grid_v1.npz").order.tolist()
    for place in range(0, len(whole), 3):
        path.write_bytes(whole[:place])
        with pytest.raises(ddsfc.ReadError, match=r"c\.npz"):
            ddsfc.load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x15]) + whole[place + 1 :])
        try:
            order = ddsfc.load(path).order.tolist()
        except ddsfc.ReadError:
            continue
        assert order == expected


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ddsfc.ReadError, match=r"gone\.npz: No such file"):
        ddsfc.load(tmp_path / "gone.npz")
