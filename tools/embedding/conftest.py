"""Builds and installs the core for `make test-embed`, on Linux with CMake, Ninja, pkg-config and binutils.

Every build of the core lies two folders deep, like the extension's, so that ccache has its objects already.
"""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# With these, any attempt to find Python is an error.
WITHOUT_PYTHON = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Python", "Python3", "pybind11")]


class Tools:
    root = ROOT

    @staticmethod
    def run(*command, cwd=None, **variables):
        """The output of a command that must succeed."""
        done = subprocess.run(
            command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            raise RuntimeError(f"{command[0]} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def build(self, source, folder, **settings):
        flags = [f"-D{name}={value}" for name, value in ({"CMAKE_BUILD_TYPE": "Release"} | settings).items()]
        self.run("cmake", "-G", "Ninja", "-S", ROOT / source, "-B", folder, *WITHOUT_PYTHON, *flags)
        self.run("cmake", "--build", folder)
        return folder


@pytest.fixture(scope="session")
def tools():
    return Tools()


@pytest.fixture(scope="session")
def prefixes(tools, tmp_path_factory):
    """Where each kind of library lies. It was installed elsewhere, and then moved."""
    found = {}
    # Debian's libraries lie one folder deeper.
    for kind, libdir in (("static", "lib"), ("shared", "lib/deeper")):
        settings = {"BUILD_SHARED_LIBS": kind == "shared", "CMAKE_INSTALL_LIBDIR:STRING": libdir}
        folder, scratch = (
            tools.build(".", ROOT / f"build/embed-{kind}", **settings),
            tmp_path_factory.mktemp(kind),
        )
        tools.run("cmake", "--install", folder, "--prefix", scratch / "installed")
        found[kind] = (scratch / "installed").rename(scratch / "moved")
    return found


@pytest.fixture(scope="session")
def libraries(prefixes):
    """The folder of each kind of library."""
    return {kind: next(prefix.rglob("pkgconfig")).parent for kind, prefix in prefixes.items()}


@pytest.fixture(scope="session")
def consumers(tools, libraries, tmp_path_factory):
    """The programs of tests/cpp/consumer for each kind of library. They ask for the first release."""
    return {
        kind: tools.build(
            "tests/cpp/consumer",
            tmp_path_factory.mktemp("consumer"),
            ddsfc_DIR=folder / "cmake/ddsfc",
            WANTED_VERSION="0.1",
        )
        for kind, folder in libraries.items()
    }
