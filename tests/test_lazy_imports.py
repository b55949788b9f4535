"""Each subpackage is imported only when it is first used."""

import subprocess
import sys

import pytest

import ddsfc


def imported_by(code):
    script = f"import sys, ddsfc\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, check=True, text=True
        ).stdout.split()
    )


def test_importing_the_package_loads_neither_numpy_nor_the_core():
    assert not imported_by("") & {"numpy", "ddsfc._core"}


def test_making_saving_and_loading_a_curve_load_no_subpackage(tmp_path):
    path = str(tmp_path / "curve.npz")
    modules = imported_by(f"ddsfc.curve([[1, 2], [3, 4]]).save({path!r}); ddsfc.load({path!r})")
    assert "ddsfc._core" in modules
    assert not modules & {f"ddsfc.{name}" for name in ("io", "plot", "tiled", "viewer", "_measures")}


def test_every_subpackage_is_an_attribute_without_an_import_of_its_own():
    assert "ddsfc.viewer" in imported_by("ddsfc.datasets, ddsfc.io, ddsfc.plot, ddsfc.tiled, ddsfc.viewer")


def test_an_unknown_name_is_an_attribute_error_and_the_known_ones_are_listed():
    with pytest.raises(AttributeError, match="no attribute 'kurve'"):
        _ = ddsfc.kurve
    assert set(ddsfc.__all__) <= set(dir(ddsfc))
