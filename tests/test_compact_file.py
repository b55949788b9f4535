from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main

STORED = Path(__file__).parent / "stored" / "compact_v2.npz"


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 8), (9, 1), (12, 13), (1, 5, 6), (5, 1, 6), (5, 6, 1), (7, 8, 9)]
)
@pytest.mark.parametrize("method", ["regions", "nested", "morton"])
def test_any_curve_comes_back_as_it_was(tmp_path, shape, method):
    data = np.random.default_rng(0).random(shape)
    for mask in (None, data >= np.median(data)):
        curve = ddsfc.curve(data, method=method, mask=mask)
        curve.save(tmp_path / "c.npz", compact=True)
        again = ddsfc.load(tmp_path / "c.npz")
        assert (again.shape, again.method, again.order.dtype) == (shape, curve.method, np.int32)
        np.testing.assert_array_equal(again.order, curve.order)


def test_an_unbroken_curve_takes_under_half_a_byte_a_cell(tmp_path):
    data = np.random.default_rng(0).random((40, 40, 40))
    np.save(tmp_path / "data.npy", data)
    assert main(["curve", str(tmp_path / "data.npy"), "-o", str(tmp_path / "c.npz"), "--compact"]) == 0
    assert (tmp_path / "c.npz").stat().st_size < data.size / 2
    np.testing.assert_array_equal(ddsfc.load(tmp_path / "c.npz").order, ddsfc.curve(data).order)


def test_a_tree_s_file_is_only_deflated(tmp_path):
    curve = ddsfc.tree_curve(ddsfc.Tree.from_grid(ddsfc.datasets.disks(32)))
    curve.save(tmp_path / "plain.npz")
    curve.save(tmp_path / "c.npz", compact=True)
    assert (tmp_path / "c.npz").stat().st_size < (tmp_path / "plain.npz").stat().st_size / 2
    np.testing.assert_array_equal(ddsfc.load(tmp_path / "c.npz").origins, curve.origins)


def test_the_stored_file_opens_whole_and_reads_as_its_page_says():
    expected = ddsfc.curve(np.zeros((3, 4, 5)), method="morton").order
    np.testing.assert_array_equal(ddsfc.load(STORED).order, expected)
    with np.load(STORED) as stored:
        codes = np.stack([stored["steps"] % 16, stored["steps"] // 16], axis=1).ravel()[
            : stored["length"] - 1
        ]
        moves = np.append(0, np.array([1, -1, 5, -5, 20, -20])[codes])
        moves[stored["jump_gaps"].cumsum()] += stored["jump_moves"]
    np.testing.assert_array_equal(moves.cumsum(), expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"length": 61}, "do not make 61 cells"),
        ({"steps": np.zeros(3, np.uint8)}, "3 bytes of steps"),
        ({"steps": np.full(30, 255, np.uint8)}, "damaged"),
        ({"jump_gaps": [0, 60], "jump_moves": [0, 1]}, "jumps do not lie"),
        ({"jump_gaps": [0], "jump_moves": [-7]}, "outside the grid"),
        ({"format_version": 3}, "upgrade"),
    ],
)
def test_damage_is_named(tmp_path, changes, message):
    with np.load(STORED) as stored:
        np.savez(tmp_path / "c.npz", **{**stored, **changes})
    with pytest.raises(ddsfc.ReadError, match=message):
        ddsfc.load(tmp_path / "c.npz")
