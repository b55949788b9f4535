"""GIFTI surfaces and their values."""

import numpy as np
import pytest

import ddsfc
from mesh_files import DEPTH, EDGES, SURFACE, save_gifti


def test_gifti_values_are_paired_with_their_surface(tmp_path):
    surface = save_gifti(tmp_path / "pial.gii", *SURFACE)
    values = save_gifti(tmp_path / "sulc.gii.gz", (DEPTH, "shape", "/subjects/surf/lh.sulc"))
    for points in (ddsfc.read(values, mesh=surface), ddsfc.read(tmp_path / "*.gii*")):
        assert points.attributes["lh.sulc"].tolist() == DEPTH.tolist()
        assert points.edges.tolist() == sorted([*EDGES, [2, 4]])
    with pytest.raises(ddsfc.ReadError, match=r"sulc\.gii\.gz: it holds values but no surface.*mesh="):
        ddsfc.read(values)
    with pytest.raises(ddsfc.ReadError, match=r"missing\.gii: No such file"):
        ddsfc.read(values, mesh=tmp_path / "missing.gii")
    with pytest.raises(ddsfc.ReadError, match="it has 5 values, and the surface has 6 vertices"):
        ddsfc.read(save_gifti(tmp_path / "few.gii", (DEPTH[1:], "shape", "")), mesh=surface)


def test_gifti_time_steps_are_the_columns_of_one_attribute(tmp_path):
    path = save_gifti(tmp_path / "a.gii", *SURFACE, *((DEPTH + t, "time series", f"#{t}") for t in range(4)))
    points = ddsfc.read(path)
    np.testing.assert_array_equal(points.attributes["values"], DEPTH[:, None] + np.arange(4))
    assert len(points.mesh.steps) == 4
    np.testing.assert_array_equal(ddsfc.read(path, index={"time": -1}).attributes["values"], DEPTH + 3)
    with pytest.raises(ddsfc.ReadError, match="no place 4"):
        ddsfc.read(path, index={"time": 4})


def test_gifti_vertices_without_a_value_are_nan(tmp_path):
    some = [(np.array([4, 1], "i4"), "node index", ""), (np.array([7, 8], "f4"), "none", "t")]
    values = ddsfc.read(save_gifti(tmp_path / "a.gii", *SURFACE, *some)).attributes["t"]
    np.testing.assert_array_equal(values, [np.nan, 8, np.nan, np.nan, 7, np.nan])


def test_a_gifti_file_may_be_large_but_have_at_most_six_dimensions(tmp_path):
    path = save_gifti(tmp_path / "a.gii", *SURFACE)
    text = path.read_bytes()
    path.write_bytes(text + b" " * (20 << 20))
    assert len(ddsfc.read(path).edges) == 9
    path.write_bytes(text.replace(b'Dimensionality="2"', b'Dimensionality="2147483647"'))
    with pytest.raises(ddsfc.ReadError, match="Dimensionality"):
        ddsfc.read(path)
