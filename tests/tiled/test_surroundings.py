"""A tiled curve copes with a fork, a full disk and a URL with escapes."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc.tiled._export import write_cells
from grid_checks import blobs

FORKING = """
import os, signal, sys, numpy, ddsfc
data = numpy.random.default_rng(0).random((16, 16))
expected = ddsfc.evaluate(data, ddsfc.tiled.curve(data, sys.argv[1], tile=8)).value
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(ddsfc.evaluate(data, ddsfc.load(sys.argv[1])).value != expected)
sys.exit(os.waitpid(child, 0)[1] != 0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
def test_a_forked_child_measures_a_curve_that_its_parent_has_measured(tmp_path):
    subprocess.run([sys.executable, "-W", "ignore", "-c", FORKING, tmp_path / "curve.zarr"], check=True)


def no_room(*_arguments, **_options):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_names_the_store_and_the_run_can_be_resumed(tmp_path, monkeypatch):
    data, store, open_file = blobs((12, 12)), tmp_path / "curve.zarr", Path.open

    def write_nothing(path, *arguments, **options):
        file = open_file(path, *arguments, **options)
        return no_room(file.close()) if path.parent.name == "work" and path.suffix == ".partial" else file

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", write_nothing)
        with pytest.raises(OSError, match=r"cannot write .*curve\.zarr: No space left on device"):
            ddsfc.tiled.curve(data, store, tile=6)
    assert not list(store.rglob("*.partial"))
    curve = ddsfc.tiled.curve(data, store, tile=6)
    monkeypatch.setattr("ddsfc.tiled._export._write_box", no_room)
    with pytest.raises(OSError, match=r"cannot write .*ranks\.zarr: No space left on device"):
        write_cells(curve, curve.rank, str(tmp_path / "ranks.zarr"), lambda share: None)
    assert list(tmp_path.iterdir()) == [store]


def test_a_file_url_names_the_folder_that_its_escapes_stand_for(tmp_path):
    store = tmp_path / "my dir" / "100% curve.zarr"
    store.parent.mkdir()
    curve = ddsfc.tiled.curve(blobs((8, 8)), store.as_uri(), tile=4)
    assert list(tmp_path.iterdir()) == [store.parent]
    for name in (store, store.as_uri()):
        assert np.array_equal(ddsfc.load(name).order.compute(), curve.order.compute())
