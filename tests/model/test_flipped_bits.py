"""A flipped bit in a curve file is refused, unless it changes nothing that is read."""

import zipfile
from contextlib import suppress

import numpy as np
import pytest

import ddsfc
from ddsfc._model.files.archive import read_archive


def assert_flips_are_refused_or_harmless(path, flips):
    whole, expected = path.read_bytes(), read_archive(path)
    for place, bit in flips:
        damaged = bytearray(whole)
        damaged[place] ^= 1 << bit
        path.write_bytes(damaged)
        with suppress(ddsfc.ReadError):
            np.testing.assert_equal(read_archive(path), expected, f"bit {bit} of byte {place}")


@pytest.mark.parametrize("compact", [False, True])
def test_a_flip_in_the_directory_hides_no_entry(tmp_path, compact):
    path = tmp_path / "curve.npz"
    ddsfc.curve(ddsfc.datasets.disks(8), periodic=1, spacing=(2, 1)).save(path, compact=compact)
    whole = path.read_bytes()
    record = whole.rindex(b"method.npy") - 46
    places = [*range(record, record + 56), *range(len(whole) - 22, len(whole))]
    assert_flips_are_refused_or_harmless(path, [(place, bit) for place in places for bit in (0, 3, 6)])


def test_a_flip_that_shortens_a_long_array_is_refused(tmp_path):
    path = tmp_path / "curve.npz"
    ddsfc.curve(np.zeros((90, 100)), method="scanline").save(path)
    path.write_bytes(path.read_bytes().replace(b"(9000,)", b"(1000,)"))
    with pytest.raises(ddsfc.ReadError, match="damaged"):
        ddsfc.load(path)


def test_a_comment_or_an_added_note_is_no_damage(tmp_path):
    path, curve = tmp_path / "curve.npz", ddsfc.curve(ddsfc.datasets.disks(8))
    curve.save(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = b"made on Monday"
        archive.writestr("README.txt", "the disks")
    np.testing.assert_array_equal(ddsfc.load(path).order, curve.order)
