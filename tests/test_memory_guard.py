"""The memory guard finds the tightest limit on each system, here on imitations of their files and calls."""

import ctypes
import os
import struct
from types import SimpleNamespace

import numpy as np
import pytest

import ddsfc
from ddsfc import _core
from ddsfc._base import memory

MB = 10**6
V2 = "30 23 0:26 {top} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "36 32 0:33 {top} /cg/mem rw - cgroup cgroup rw,memory\n37 32 0:34 / /cg/cpu rw - cgroup cgroup rw,cpu"
SLURM_V2 = {
    "proc/self/cgroup": "0::/slurm/job_7/step_0/task_0",
    "proc/self/mountinfo": V2.format(top="/"),
    "sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max": "max",
    "sys/fs/cgroup/slurm/job_7/step_0/memory.max": 300 * MB,
    "sys/fs/cgroup/slurm/job_7/memory.max": 200 * MB,
    "sys/fs/cgroup/slurm/job_8/memory.max": MB,
}
SLURM_V1 = {
    "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/",
    "proc/self/mountinfo": V1.format(top="/"),
    "cg/mem/memory.limit_in_bytes": 2**63 - 4096,
    "cg/mem/other/memory.limit_in_bytes": MB,
    "cg/mem/slurm/job_7/memory.limit_in_bytes": 200 * MB,
}
CONTAINER = {
    "proc/self/cgroup": "4:memory:/docker/abc/inner",
    "proc/self/mountinfo": V1.format(top="/docker/abc"),
    "cg/mem/memory.limit_in_bytes": 300 * MB,
    "cg/mem/inner/memory.limit_in_bytes": 200 * MB,
}


@pytest.fixture
def system(tmp_path, monkeypatch):
    def imitate(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(memory, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 1000, "SC_PHYS_PAGES": MB}.get, raising=False)
    monkeypatch.delattr(ctypes, "windll", raising=False)
    return imitate


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (SLURM_V2, 200),
        (SLURM_V2 | {"sys/fs/cgroup/slurm/job_7/memory.stat": f"anon {50 * MB}\nfile {99 * MB}"}, 150),
        (SLURM_V2 | {"proc/self/mountinfo": ""}, 200),
        (SLURM_V1, 200),
        (SLURM_V1 | {"cg/mem/slurm/job_7/memory.stat": f"rss 0\ntotal_rss {250 * MB}"}, 0),
        (CONTAINER, 200),
        ({"sys/fs/cgroup/memory.max": 200 * MB}, 200),
        ({"proc/meminfo": "MemAvailable: 100000 kB\nSwapFree: 25000 kB"}, 128),
        ({}, 1000),  # As on macOS.
    ],
)
def test_the_tightest_limit_of_the_own_cgroup_and_its_ancestors_counts(system, files, expected):
    system(files)
    assert memory.available_memory() == expected * MB
    with pytest.raises(MemoryError, match=r"a test needs about 1\.1 GB"):
        memory.require_memory(1100 * MB, "a test")


def test_windows_is_asked_for_what_it_can_still_commit(system, monkeypatch):
    def fill_in(status):
        struct.pack_into("=4Q", status, 8, 800 * MB, 100 * MB, 1600 * MB, 300 * MB)
        return struct.unpack_from("=I", status) == (64,)

    monkeypatch.delattr(os, "sysconf")
    assert memory.available_memory() is None
    kernel = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill_in))
    monkeypatch.setattr(ctypes, "windll", kernel, raising=False)
    assert memory.available_memory() == 300 * MB


@pytest.mark.parametrize("option", ["labels", "mask"])
def test_scattered_parts_count_toward_the_memory_of_a_nested_curve(monkeypatch, option):
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "available_memory", lambda: MB)
    indices, data = np.indices((32, 32, 32)), np.zeros((32, 32, 32), np.uint8)
    assert ddsfc.curve(data, **{option: indices[0] < 20}).method == "nested"
    with pytest.raises(MemoryError, match=r"make up to (32,768|16,384) separate parts"):
        ddsfc.curve(data, **{option: indices.sum(axis=0) % 2})


@pytest.mark.parametrize("shape", [(40, 50), (9, 10, 11)])
def test_the_bound_on_the_parts_is_never_below_their_number(shape):
    ndimage, random = pytest.importorskip("scipy.ndimage"), np.random.default_rng(0)
    kept, labels = random.random(shape) < 0.7, random.integers(4, size=shape, dtype=np.int32)
    parts = sum(ndimage.label(kept & (labels == label))[1] for label in range(4))
    assert parts <= _core.most_parts(shape, kept, labels) < 1.5 * parts
