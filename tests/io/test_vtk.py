import numpy as np
import pytest

import ddsfc
import file_writers as write

model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
core = pytest.importorskip("vtkmodules.vtkCommonCore")


def cloud(kind, positions, **attributes):
    dataset, points = getattr(model, kind)(), core.vtkPoints()
    points.SetData(write.vtk_array("Points", positions))
    dataset.SetPoints(points)
    for name, values in attributes.items():
        dataset.GetPointData().AddArray(write.vtk_array(name, values))
    return dataset


CLOUDS = [
    ("a.vtu", "vtkUnstructuredGrid"),
    ("a.vtp", "vtkPolyData"),
    ("a.vtk", "vtkUnstructuredGrid"),
    ("b.vtk", "vtkPolyData"),
]


@pytest.mark.parametrize(("name", "kind"), CLOUDS)
def test_particles_round_trip_and_a_cut_file_is_refused(tmp_path, particles, name, kind, capfd):
    positions, density = particles
    write.save_vtk(tmp_path / name, cloud(kind, positions, density=density, velocity=-positions))
    points = ddsfc.read(tmp_path / name)
    np.testing.assert_allclose(points.positions, positions)
    np.testing.assert_allclose(points.attributes["density"], density)
    np.testing.assert_allclose(points.attributes["velocity"], -positions)
    content = (tmp_path / name).read_bytes()
    for share in (0.02, 0.2, 0.6, 0.95):
        (tmp_path / name).write_bytes(content[: int(share * len(content))])
        with pytest.raises(ddsfc.ReadError, match=name):
            ddsfc.read(tmp_path / name)
    assert capfd.readouterr().err == ""


def test_points_in_a_plane_are_2d(tmp_path, particles):
    write.save_vtk(tmp_path / "a.vtp", cloud("vtkPolyData", particles[0] * [1, 1, 0]))
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.vtp").positions, particles[0][:, :2])


def test_values_on_vertex_cells_go_to_their_points(tmp_path, particles):
    positions, density = particles
    dataset = cloud("vtkUnstructuredGrid", positions)
    order = np.random.default_rng(0).permutation(len(positions))
    for point in order:
        dataset.InsertNextCell(model.VTK_VERTEX, 1, [point])
    dataset.GetCellData().AddArray(write.vtk_array("density", density[order]))
    write.save_vtk(tmp_path / "a.vtu", dataset)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.vtu").attributes["density"], density)


def test_values_on_a_meshs_cells_are_particles_at_their_centres(tmp_path):
    dataset = cloud("vtkUnstructuredGrid", np.array([[0.0, 0, 0], [3, 0, 0], [0, 3, 0], [3, 3, 0]]))
    for corners in ([0, 1, 2], [1, 3, 2]):
        dataset.InsertNextCell(model.VTK_TRIANGLE, 3, corners)
    dataset.GetCellData().AddArray(write.vtk_array("heat", np.array([5.0, 6])))
    write.save_vtk(tmp_path / "a.vtu", dataset)
    np.testing.assert_allclose(ddsfc.read(tmp_path / "a.vtu").positions, [[1, 1], [2, 2]])


@pytest.mark.parametrize("name", ["a.vti", "a.vtk"])
def test_cell_data_and_vectors_keep_their_shapes(tmp_path, volume, name):
    vectors = np.stack([volume, volume + 1, volume + 2], axis=-1)
    image = write.vtk_image(volume.shape, flow=vectors)
    image.GetCellData().AddArray(write.vtk_array("on cells", volume[1:, 1:, 1:].ravel()))
    write.save_vtk(tmp_path / name, image)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name, field="on cells").data, volume[1:, 1:, 1:])
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name, field="flow").data, vectors)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name, field="flow", component="z").data, volume + 2)


def test_a_rectilinear_grid_has_its_mean_spacing(tmp_path, volume):
    grid = model.vtkRectilinearGrid()
    grid.SetDimensions(*volume.shape[::-1])
    for axis, side, step in zip("ZYX", volume.shape, write.SPACING, strict=True):
        getattr(grid, f"Set{axis}Coordinates")(write.vtk_array(axis, step * np.arange(side)))
    grid.GetPointData().AddArray(write.vtk_array("v", volume.ravel()))
    write.save_vtk(tmp_path / "a.vtr", grid)
    result = ddsfc.read(tmp_path / "a.vtr")
    np.testing.assert_array_equal(result.data, volume)
    assert result.spacing == write.SPACING


def test_damage_that_vtk_only_logs_is_raised(tmp_path, volume, capfd):
    path = write.written(tmp_path, "v.vti", volume)
    content = path.read_bytes()
    path.write_bytes(content[:-300] + b"A" * 100 + content[-200:])
    with pytest.raises(ddsfc.ReadError, match=r"v\.vti: not a readable VTK file"):
        ddsfc.read(path)
    assert capfd.readouterr().err == ""


def test_a_structured_grid_is_read_in_its_index_space(tmp_path, volume):
    z, y, x = (np.indices(volume.shape).reshape(3, -1).T * write.SPACING).T
    grid = cloud("vtkStructuredGrid", np.column_stack([y, -x, z]), v=volume.ravel())
    grid.SetDimensions(*volume.shape[::-1])
    write.save_vtk(tmp_path / "a.vts", grid)
    result = ddsfc.read(tmp_path / "a.vts")
    np.testing.assert_array_equal(result.data, volume)
    assert result.spacing == write.SPACING


def test_a_parallel_file_reads_its_pieces_and_names_a_missing_one(tmp_path, volume):
    writer = pytest.importorskip("vtkmodules.vtkIOParallelXML").vtkXMLPImageDataWriter()
    writer.SetInputData(write.vtk_image(volume.shape, v=volume))
    writer.SetFileName(str(tmp_path / "a.pvti"))
    writer.Write()
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.pvti").data, volume)
    (tmp_path / "a_0.vti").unlink()
    with pytest.raises(ddsfc.ReadError, match=r"a_0\.vti does not exist"):
        ddsfc.read(tmp_path / "a.pvti")


def test_points_that_resampling_marked_as_invalid_are_nan(tmp_path, volume):
    valid = (volume > 1000).astype(np.int8)
    image = write.vtk_image(volume.shape, density=volume * valid, vtkValidPointMask=valid)
    write.save_vtk(tmp_path / "v.vti", image)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "v.vti").data, np.where(valid, volume, np.nan))
