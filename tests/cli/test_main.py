import errno
import gc
import importlib.metadata
import io
import re
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import ddsfc
from ddsfc.cli import main
from ddsfc.cli._progress import progress_bar


def while_saving(monkeypatch, action):
    """Make `action` happen when half of a curve file is written."""
    monkeypatch.setattr("numpy.savez", lambda file, **_: (file.write(b"PK half"), action()))


def test_the_module_runs_as_a_program_and_passes_on_the_status(tmp_path):
    command = [sys.executable, "-m", "ddsfc", "curve", "absent.npy", "-o", "c.npz"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert run.stderr.startswith("ddsfc: error: absent.npy")


def test_the_version_is_that_of_the_package(cli):
    assert cli("--version").out == f"ddsfc {ddsfc.__version__}\n"


def test_the_package_and_its_metadata_have_the_version_of_the_header():
    header = (Path(__file__).parents[2] / "cpp/include/ddsfc/version.hpp").read_text(encoding="utf-8")
    stated = ".".join(re.findall(r"#define DDSFC_VERSION_\w+ (\d+)", header))
    assert ddsfc.__version__ == importlib.metadata.version("ddsfc") == stated


@pytest.mark.parametrize("command", ["curve", "apply", "compare", "view", "demo"])
def test_each_command_is_listed_and_has_help(cli, command):
    assert f"    {command} " in cli("--help").out
    assert cli(command, "--help").out.startswith(f"usage: ddsfc {command} ")


def test_no_command_shows_the_help_and_fails(capsys):
    assert main([]) == 2
    assert "commands:" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("number", "status", "message"), [(signal.SIGINT, 130, "ddsfc: interrupted\n"), (signal.SIGTERM, 143, "")]
)
def test_a_signal_while_writing_keeps_the_old_file(image, monkeypatch, capsys, number, status, message):
    Path("c.npz").write_text("old")
    while_saving(monkeypatch, lambda: signal.raise_signal(number))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
    try:
        assert main(["curve", "image.npy", "-o", "c.npz"]) == status
    finally:
        signal.signal(signal.SIGINT, previous)
    assert capsys.readouterr().err == message
    assert Path("c.npz").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["c.npz", "image.npy"]


def test_a_curve_that_cannot_be_saved_beside_its_picture_fails_the_command(image, monkeypatch, capsys):
    def fail():
        raise OSError(errno.ENOSPC, "No space left on device")

    while_saving(monkeypatch, fail)
    interval = sys.getswitchinterval()
    assert main(["curve", "image.npy", "-o", "c.npz", "--plot", "c.svg"]) == 1
    assert capsys.readouterr().err == "ddsfc: error: cannot write c.npz: No space left on device\n"
    assert not list(Path().glob("*.npz"))
    assert (gc.isenabled(), sys.getswitchinterval()) == (True, interval)


def test_an_unexpected_error_is_one_line_unless_debugging(image, monkeypatch, capsys):
    while_saving(monkeypatch, lambda: {}["key"])
    monkeypatch.delenv("DDSFC_DEBUG", raising=False)
    assert main(["curve", "image.npy", "-o", "c.npz"]) == 1
    assert capsys.readouterr().err == "ddsfc: error: KeyError: 'key' (set DDSFC_DEBUG=1 for the traceback)\n"
    monkeypatch.setenv("DDSFC_DEBUG", "1")
    with pytest.raises(KeyError):
        main(["curve", "image.npy", "-o", "c.npz"])


@pytest.mark.filterwarnings("default:two")
def test_a_warning_is_one_line(cli, image, monkeypatch):
    while_saving(monkeypatch, lambda: warnings.warn("two\nlines", stacklevel=1))
    assert cli("curve", "image.npy", "-o", "c.npz").err == "ddsfc: warning: two lines\n"


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with progress_bar("work") as progress:
        progress(0.5)
    assert ("work   0%|" in screen.getvalue()) if terminal else (screen.getvalue() == "")


@pytest.mark.parametrize("command", ["curve", "compare", "view -o page.html"])
def test_follow_makes_one_array_an_ensemble_in_every_command(cli, volume, command):
    assert "as (members, y, x)" in cli(*command.split(), "volume.npy", "--follow", "2").err


@pytest.mark.parametrize(
    ("line", "needed", "unused"),
    [
        ("--help", "ddsfc.cli", "numpy ddsfc._core ddsfc.io ddsfc.plot ddsfc.tiled ddsfc.viewer"),
        ("--version", "ddsfc.cli", "numpy ddsfc._core ddsfc.io ddsfc.plot ddsfc.tiled ddsfc.viewer"),
        ("curve image.npy -o new.npz", "ddsfc.io", "matplotlib ddsfc.plot ddsfc.tiled ddsfc.viewer"),
        ("compare image.npy", "ddsfc.io", "matplotlib ddsfc.plot ddsfc.tiled ddsfc.viewer"),
        ("apply c.npz image.npy -o out.npy", "ddsfc.io", "matplotlib ddsfc.plot ddsfc.tiled ddsfc.viewer"),
        (
            "view image.npy --curve c.npz -o page.html",
            "ddsfc.viewer",
            "matplotlib nibabel ddsfc.plot ddsfc.tiled",
        ),
    ],
)
def test_a_command_imports_only_what_it_uses(image, line, needed, unused):
    ddsfc.curve(image).save("c.npz")
    program = "import sys; from ddsfc.cli import main; s = main(); print(*sys.modules); sys.exit(s)"
    run = subprocess.run([sys.executable, "-c", program, *line.split()], capture_output=True, check=True)
    loaded = set(run.stdout.decode().splitlines()[-1].split())
    assert needed in loaded
    assert loaded & set(unused.split()) == set()
