from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from ddsfc import datasets
from ddsfc.cli import main


@dataclass
class Command:
    """Runs `ddsfc` in this process, in an empty folder."""

    capsys: pytest.CaptureFixture

    def __call__(self, *args):
        """The output of a run that must succeed."""
        status = main([str(arg) for arg in args])
        output = self.capsys.readouterr()
        assert status == 0, output.err
        return output

    def error(self, *args):
        """The message of a run that must fail with one line, and change no file."""
        before = snapshot()
        status = main([str(arg) for arg in args])
        output = self.capsys.readouterr()
        (message,) = (line for line in output.err.splitlines() if not line.startswith("note: "))
        assert status in (1, 2)
        assert message.startswith("ddsfc: error: ")
        assert "DDSFC_DEBUG" not in message
        assert snapshot() == before
        return message


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)


@pytest.fixture
def image(cli):
    """The array in image.npy."""
    data = datasets.disks(24)[:20] + np.random.default_rng(0).random((20, 24), np.float32) / 20
    np.save("image.npy", data)
    return data


@pytest.fixture
def volume(cli):
    """The array in volume.npy."""
    data = datasets.spheres(12)[:8, :10] + np.random.default_rng(0).random((8, 10, 12), np.float32) / 20
    np.save("volume.npy", data)
    return data


@pytest.fixture
def members(cli):
    """The arrays in run0.npy to run4.npy, by file name. The last is the median."""
    noise = np.random.default_rng(0).random((5, 12, 14))
    data = {f"run{i}.npy": noise[i] + level for i, level in enumerate([0, 8, 2, 6, 4])}
    for name, member in data.items():
        np.save(name, member)
    return data


@pytest.fixture
def points(cli):
    """The particles in particles.csv."""
    data = datasets.particles(200)
    table = np.column_stack([data.positions, *data.attributes.values()])
    np.savetxt(
        "particles.csv", table, delimiter=",", header=",".join([*"xyz", *data.attributes]), comments=""
    )
    return data
