"""Another project can find, link and run the core, as a static and as a shared library."""

import csv
import os
import re
import shlex

import pytest

import ddsfc

MAJOR, MINOR, PATCH = map(int, re.findall(r"\d+", ddsfc.__version__))
SONAME = f"libddsfc.so.{MAJOR}.{MINOR}"
each_kind = pytest.mark.parametrize("kind", ["static", "shared"])


def symbols(tools, file, *flags):
    """The kind of each symbol that a file defines for others, by its name."""
    listing = tools.run("nm", "--defined-only", "--extern-only", "--demangle", *flags, file)
    return {name: kind for kind, name in re.findall(r"^[0-9a-f]+ (\w) (.*)", listing, re.MULTILINE)}


def check_example(tools, program, kind, **variables):
    assert (f"[{SONAME}]" in tools.run("readelf", "--dynamic", program)) == (kind == "shared")
    rows = csv.DictReader(tools.run(program, **variables).splitlines())
    found = [(row["kind"], *(round(float(row[name])) for name in ("peak", "x", "y"))) for row in rows]
    assert found == [("hill", 9, 30, 25), ("hollow", -6, 55, 70), ("hill", 4, 95, 40)]


def test_the_shared_library_exports_the_public_functions_and_nothing_else(tools, libraries):
    """The static library has every function, whether or not it is marked for export."""
    defined = symbols(tools, libraries["static"] / "libddsfc.a")
    public = {name for name, kind in defined.items() if kind == "T" and "ddsfc::detail::" not in name}
    assert {"ddsfc::version()", "ddsfc::Tree::depth() const", "ddsfc::Tracker::~Tracker()"} <= public
    assert set(symbols(tools, libraries["shared"] / SONAME, "--dynamic")) == public


def test_a_plugin_does_not_export_the_static_library_that_it_holds(tools, consumers):
    plugin = consumers["static"] / "libplugin.so"
    assert "ddsfc::version()" in tools.run("nm", "--defined-only", "--demangle", plugin)
    assert "ddsfc::version()" not in symbols(tools, plugin, "--dynamic")


@each_kind
def test_the_header_the_library_and_cmake_have_the_version_of_python(tools, consumers, kind):
    version, number = ddsfc.__version__, str(10000 * MAJOR + 100 * MINOR + PATCH)
    assert tools.run(consumers[kind] / "version").split() == [version, number, version]
    assert (consumers[kind] / "found_version").read_text() == version


def test_find_package_refuses_a_request_for_a_later_release(tools, prefixes, tmp_path):
    with pytest.raises(RuntimeError, match=rf"ddsfcConfig.cmake, version: {ddsfc.__version__}"):
        tools.build(
            "tests/cpp/consumer",
            tmp_path,
            CMAKE_PREFIX_PATH=prefixes["static"],
            WANTED_VERSION=f"{MAJOR}.{MINOR + 1}",
        )


def test_the_example_builds_with_find_package(tools, prefixes, tmp_path):
    tools.build("examples/embed", tmp_path, CMAKE_PREFIX_PATH=prefixes["static"])
    check_example(tools, tmp_path / "embed", "static")


@each_kind
def test_the_example_builds_with_pkg_config(tools, libraries, kind, tmp_path):
    def ask(*flags):
        return tools.run("pkg-config", *flags, "ddsfc", PKG_CONFIG_PATH=str(libraries[kind] / "pkgconfig"))

    assert ask("--modversion").strip() == ddsfc.__version__
    compiler, source = shlex.split(os.environ.get("CXX", "c++")), tools.root / "examples/embed/main.cpp"
    flags = shlex.split(ask("--cflags", "--libs"))
    tools.run(*compiler, "-std=c++17", source, "-o", tmp_path / "embed", *flags)
    check_example(tools, tmp_path / "embed", kind, LD_LIBRARY_PATH=str(libraries[kind]))


@each_kind
def test_the_example_builds_the_core_along_and_installs_only_a_shared_library(tools, kind, tmp_path):
    folder = tools.root / f"build/embed-added-{kind}"
    tools.build("examples/embed", folder, DDSFC_CHECKOUT=tools.root, BUILD_SHARED_LIBS=kind == "shared")
    check_example(tools, folder / "embed", kind)
    tools.run("cmake", "--install", folder, "--prefix", tmp_path)
    installed = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert installed == ({SONAME, f"{SONAME}.{PATCH}"} if kind == "shared" else set())
