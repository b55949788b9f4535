"""A store is finished or visibly not, is resumed without loss, and is never mixed or overwritten."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main
from ddsfc.tiled import _store, _tasks
from grid_checks import blobs
from tiled_checks import Stop, files_of, order_of, record_built_tiles, stop_at

DATA = blobs((18, 17, 14))
TILES = 12
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "curve.zarr"


def run(store, data=DATA, **options):
    return ddsfc.tiled.curve(data, store, **{"tile": (6, 8, 8), "threads": 1, **options})


def interrupt(store, share):
    with pytest.raises(Stop):
        run(store, progress=stop_at(share))


@pytest.mark.parametrize("share", [0, 0.1, 0.3, 0.7, 0.85, 0.99])
def test_a_stopped_run_does_not_open_and_resumes_to_the_same_store(tmp_path, store, monkeypatch, share):
    run(tmp_path / "whole.zarr")
    built = record_built_tiles(monkeypatch)
    interrupt(store, share)
    with pytest.raises(ddsfc.ReadError, match="unfinished"):
        ddsfc.load(store)
    run(store)
    assert sorted(built) == list(range(TILES))
    assert files_of(store) == files_of(tmp_path / "whole.zarr")


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_killed_process_resumes_without_redoing_its_tiles(tmp_path, store, monkeypatch):
    np.save(tmp_path / "data.npy", DATA)
    code = """
import os, signal, numpy, ddsfc
def die(share):
    if share > 0.5:
        os.kill(os.getpid(), signal.SIGKILL)
ddsfc.tiled.curve(numpy.load("data.npy"), "curve.zarr", tile=(6, 8, 8), threads=2, progress=die)
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == -signal.SIGKILL
    expected = order_of(run(tmp_path / "whole.zarr"))
    built = record_built_tiles(monkeypatch)
    assert np.array_equal(order_of(run(store)), expected)
    assert 0 < len(built) < TILES / 2


def test_finished_stretches_are_not_written_again(store, monkeypatch):
    written, write_stretch = [], _tasks.write_stretch

    def recording(target, number, *others):
        written.append(number)
        write_stretch(target, number, *others)

    monkeypatch.setattr(_tasks, "write_stretch", recording)
    interrupt(store, 0.85)
    before = len(written)
    curve = run(store)
    assert 0 < before < len(written)
    assert sorted(written) == list(range(curve.order.npartitions))


def test_a_finished_store_is_opened_and_not_written(store, monkeypatch):
    expected, files = order_of(run(store)), files_of(store)
    built = record_built_tiles(monkeypatch)
    assert np.array_equal(order_of(run(store, spacing=2)), expected)  # Only ratios matter.
    assert (built, files_of(store)) == ([], files)


def rewritten(change):
    def damage(store):
        import zarr

        order = zarr.open_array(str(store / "order"), mode="r+")
        order[:] = change(order[:])

    return damage


@pytest.mark.parametrize(
    "damage",
    [
        lambda store: (store / "order" / "2").unlink(),
        lambda store: (store / "order" / "1").write_bytes(b"cut"),
        lambda store: shutil.copy(store / "order" / "0", store / "order" / "1"),
        lambda store: shutil.rmtree(store / "pieces"),
        rewritten(lambda cells: np.where(cells == 700, 701, cells)),
        rewritten(lambda cells: np.where(cells // 2 == 350, cells ^ 1, cells)),
    ],
)
def test_running_again_says_that_a_finished_store_is_damaged(store, damage):
    run(store)
    damage(store)
    files = files_of(store)
    with pytest.raises(ddsfc.ReadError, match=r"damaged: .*Delete it, and run again"):
        run(store)
    assert files_of(store) == files


@pytest.mark.parametrize("is_url", [False, True])
def test_working_data_that_a_kill_left_half_deleted_goes_with_the_next_run(store, is_url):
    import fsspec

    url = f"memory:/{store}" if is_url else str(store)
    run(url)
    files = fsspec.get_mapper(url, auto_mkdir=True)
    names = sorted(files)
    files["work/paths/3"] = b"left"
    run(url)
    assert sorted(files) == names


@pytest.mark.parametrize("finished", [False, True])
def test_a_store_from_other_input_or_options_is_refused_and_left_alone(store, finished):
    run(store) if finished else interrupt(store, 0.5)
    files = files_of(store)
    changed = DATA.copy()
    changed[-2, 5, 3] = np.nextafter(changed[-2, 5, 3], 9)
    for other, message in [
        ({"data": changed}, "values differ"),
        ({"data": DATA[1:]}, r"shape \[18, 17, 14\], not \[17, 17, 14\]"),
        ({"data": DATA.view(np.int64)}, "dtype"),
        ({"tile": 8}, "tile"),
        ({"alpha": 0.2}, "alpha 0.1, not 0.2"),
        ({"method": "context"}, "method"),
        ({"seed": 1}, "seed"),
        ({"scale": "log"}, "scale"),
        ({"spacing": (1, 1, 2)}, "spacing"),
        ({"mask": DATA > 0.1}, "or the mask"),
    ]:
        with pytest.raises(ValueError, match=message):
            run(store, **other)
    assert files_of(store) == files


def test_another_release_opens_a_finished_store_but_does_not_finish_one(tmp_path, store, monkeypatch):
    interrupt(store, 0.5)
    run(tmp_path / "whole.zarr")
    monkeypatch.setattr(_store, "__version__", "99.0")
    assert len(run(tmp_path / "whole.zarr")) == DATA.size
    with pytest.raises(ValueError, match="only that version can finish it"):
        run(store)


def test_the_call_that_made_a_store_of_format_1_opens_it_and_writes_nothing(store):
    shutil.copytree(STORED / "tiled_v1.zarr", store)
    files = files_of(store)
    assert (
        len(run(store, np.arange(315, dtype=np.int64).reshape(5, 7, 9) * 7 % 31, tile=4, method="mst")) == 315
    )
    assert files_of(store) == files


def test_a_store_from_before_spacing_and_scale_opens_for_its_command_but_not_for_a_new_scale(tmp_path, store):
    shutil.copytree(STORED / "tiled_v1.zarr", store)
    data = np.arange(315, dtype=np.int64).reshape(5, 7, 9) * 7 % 31
    np.save(tmp_path / "in.npy", data)
    flags = ["--tiled", "--tile", "4", "--method", "mst", "--spacing", "1,1,3"]
    assert main(["curve", str(tmp_path / "in.npy"), "-o", str(store), *flags]) == 0
    with pytest.raises(ValueError, match="a linear scale"):
        run(store, data, tile=4, method="mst", scale="rank")
    assert files_of(store) == files_of(STORED / "tiled_v1.zarr")


def test_working_data_of_the_first_layout_is_dropped_and_not_mixed_in(tmp_path, store, monkeypatch):
    """That store has all its tiles, and the first of two stretches of its order."""
    shutil.copytree(STORED / "tiled_v1_unfinished.zarr", store)
    data = np.arange(1200, dtype=np.int64).reshape(30, 40) ** 2 % 17
    with pytest.raises(ValueError, match="values differ"):
        run(store, data + 1, tile=(30, 20))
    assert files_of(store) == files_of(STORED / "tiled_v1_unfinished.zarr")
    built = record_built_tiles(monkeypatch)
    order = order_of(run(store, data, tile=(30, 20)))
    assert sorted(built) == [0, 1]
    assert np.array_equal(order, order_of(run(tmp_path / "whole.zarr", data, tile=(30, 20))))


def test_a_run_with_an_empty_channel_resumes_to_the_same_curve(tmp_path, store):
    data = np.stack([DATA, np.nan * DATA]).astype(np.float32)
    with pytest.raises(Stop):
        run(store, data, channel_axis=0, progress=stop_at(0.5))
    expected = order_of(run(tmp_path / "whole.zarr", data, channel_axis=0))
    assert np.array_equal(order_of(run(store, data, channel_axis=0)), expected)


@pytest.mark.parametrize("kind", ["file", "folder", "array", "group", "attributes"])
@pytest.mark.parametrize("form", ["path", "URL", "store"])
def test_nothing_else_is_overwritten(tmp_path, store, kind, form):
    import zarr

    if kind == "file":
        store.write_text("notes")
    elif kind == "folder":
        store.mkdir()
        (store / "order").write_text("notes")
    elif kind == "attributes":
        zarr.open_group(str(store), mode="w").attrs["title"] = "mine"
    else:
        path = "order" if kind == "group" else ""
        zarr.open_array(str(store), path=path, mode="w", shape=(3,), dtype="i4")[:] = 1
    files = files_of(tmp_path)
    target = store.as_uri() if form == "URL" else store
    if form == "store" and kind != "file":
        target = (getattr(zarr.storage, "LocalStore", None) or zarr.storage.DirectoryStore)(str(store))
    with pytest.raises(FileExistsError, match="is not a tiled curve"):
        run(target)
    assert files_of(tmp_path) == files


def test_torn_records_and_damaged_steps_are_rebuilt(tmp_path, store, monkeypatch):
    expected = order_of(run(tmp_path / "whole.zarr"))
    interrupt(store, 0.8)
    (store / "work" / "records" / "3").write_bytes(b"cut")
    record = store / "work" / "records" / "4"
    record.write_bytes(record.read_bytes()[:16].ljust(record.stat().st_size, b"\x7f"))
    steps = store / "work" / "paths" / "5"
    steps.write_bytes(bytes(steps.stat().st_size))
    built = record_built_tiles(monkeypatch)
    with pytest.raises(ddsfc.ReadError, match="tile 5 is missing or damaged; run again"):
        run(store)
    assert np.array_equal(order_of(run(store)), expected)
    assert sorted(built) == [3, 4, 5]


def test_input_that_changes_between_the_passes_is_refused(store):
    data = DATA.copy()

    def meddle(share):
        if share >= 0.15:
            data[:, 0, 0] = 7

    with pytest.raises(ValueError, match="changed during the run"):
        run(store, data, progress=meddle)


def test_progress_rises_from_0_to_1_also_on_resuming(store):
    interrupt(store, 0.5)
    shares = []
    run(store, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > TILES
