"""The file of a moving curve, as `save` and `store` write it."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ddsfc

STORED = Path(__file__).parents[1] / "stored" / "moving_v3.npz"


def series(count=5, side=32):
    image = ddsfc.datasets.disks(side)
    return [np.roll(image, step, axis=1) for step in range(count)]


def entries(path):
    with np.load(path) as stored:
        return {name: stored[name].tolist() for name in stored.files}


@pytest.mark.parametrize("is_graph", [False, True])
def test_store_and_save_write_the_same_file_which_loads_unchanged(tmp_path, is_graph):
    steps, options = series(), {"mask": np.tri(32, dtype=bool), "periodic": 1, "spacing": (2, 1)}
    if is_graph:
        steps, options = [step.ravel() for step in steps], {"positions": np.argwhere(np.ones((32, 32)))}
    options["times"] = np.array([0, 1, 2, 4, 8], "m8[m]")
    moving = ddsfc.moving_curve(steps, **options)
    moving.save(tmp_path / "saved")
    stored = ddsfc.moving_curve(steps, store=tmp_path / "stored", **options)
    loaded = ddsfc.load(tmp_path / "saved")
    loaded.save(tmp_path / "again")
    assert entries(tmp_path / "saved") == entries(tmp_path / "stored") == entries(tmp_path / "again")
    assert ("positions" if is_graph else "periodic") in entries(tmp_path / "again")
    for other in (stored, loaded):
        assert repr(other) == repr(moving)
        assert (other.times.tolist(), other.time_unit) == ([0, 60, 120, 240, 480], "seconds")
        assert all(np.array_equal(a.order, b.order) for a, b in zip(other, moving, strict=True))


def test_the_stored_file_opens_and_is_written_again_as_it_was(tmp_path):
    moving = ddsfc.load(STORED)
    assert (moving.shape, moving.times.tolist(), moving.time_unit) == ((2, 3), [0, 1.5], None)
    assert [curve.order.tolist() for curve in moving] == [[0, 3, 4, 1, 2], [4, 3, 0, 2, 1]]
    moving.save(tmp_path / "again.npz")
    assert entries(tmp_path / "again.npz") == entries(STORED)


def test_stored_orders_are_never_all_in_memory(tmp_path):
    steps = series(40, 128)
    ddsfc.moving_curve(steps[:1], store=tmp_path / "warm")
    tracemalloc.start()
    try:
        ddsfc.moving_curve(steps, store=tmp_path / "c")
        assert sum(len(curve) for curve in ddsfc.load(tmp_path / "c")) == 40 * 128**2
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 40 * 128**2 * 4 / 4


def test_a_failure_in_a_late_step_leaves_the_old_file_alone(tmp_path):
    class Failing(list):
        reads = 0

        def __getitem__(self, step):
            self.reads += step == 39
            if self.reads == 2:  # The first read is the survey's, before any order is written.
                raise RuntimeError("unplugged")
            return super().__getitem__(step)

    (tmp_path / "c").write_text("old")
    with pytest.raises(RuntimeError, match="unplugged"):
        ddsfc.moving_curve(Failing(series(40)), store=tmp_path / "c")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"times": [0.0, 1, 2]}, "no order for step 2"),
        ({"times": [1.0, 0]}, "times are not finite and rising"),
        ({"format_version": 4}, "upgrade"),
        ({"orders/1": [0, 0, 1, 2, 3]}, "step 1: the order visits a cell twice"),
        ({"orders/1": [0, 1, 2, 3, 6]}, "step 1: .* outside the grid"),
        ({"orders/0": [0, 1]}, r"step 0: .* shape \(2,\)"),
    ],
)
def test_damage_is_named(tmp_path, changes, cause):
    np.savez(tmp_path / "c.npz", **{**entries(STORED), **changes})
    with pytest.raises(ddsfc.ReadError, match=cause):
        list(ddsfc.load(tmp_path / "c.npz"))


def test_a_changed_byte_spoils_its_own_step_alone(tmp_path):
    moving = ddsfc.moving_curve(series(), store=tmp_path / "c")
    good, last = (tmp_path / "c").read_bytes(), moving[4].order
    swapped = np.r_[last[1], last[0], last[2:]]
    start = good.rindex(last.tobytes())
    (tmp_path / "bad").write_bytes(good[:start] + swapped.tobytes() + good[start + last.nbytes :])
    loaded = ddsfc.load(tmp_path / "bad")
    assert np.array_equal(loaded[3].order, moving[3].order)
    with pytest.raises(ddsfc.ReadError, match="damaged in step 4"):
        loaded[4]
