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


def test_hidden_points_and_cells_and_the_cells_of_hidden_points_are_nan(tmp_path, volume):
    image = write.vtk_image(volume.shape, v=volume)
    image.GetCellData().AddArray(write.vtk_array("c", volume[1:, 1:, 1:].ravel()))
    image.BlankPoint(2, 3, 1)
    image.BlankCell(5, 0, 3)
    image.GetPointGhostArray().SetValue(0, 1)  # A copy of another piece's point is data all the same.
    write.save_vtk(tmp_path / "v.vti", image)
    for field, visible in (("v", image.IsPointVisible), ("c", image.IsCellVisible)):
        values = ddsfc.read(tmp_path / "v.vti", field=field).data.ravel()
        assert np.isfinite(values).tolist() == [bool(visible(place)) for place in range(len(values))]


def test_hidden_particles_are_left_out(tmp_path, particles):
    positions, density = particles
    ghosts = np.where(density > 1000, 2, 0).astype(np.uint8)
    write.save_vtk(tmp_path / "a.vtp", cloud("vtkPolyData", positions, density=density, vtkGhostType=ghosts))
    points = ddsfc.read(tmp_path / "a.vtp")
    assert (points.positions.tolist(), points.edges) == (positions[density <= 1000].tolist(), None)


def test_a_closed_curvilinear_grid_has_the_mean_length_of_its_steps(tmp_path):
    height, radius, angle = np.meshgrid([0, 3.0], [1, 1.5, 2], np.linspace(0, 2 * np.pi, 7), indexing="ij")
    ring = np.stack([radius * np.cos(angle), radius * np.sin(angle), height], -1).reshape(-1, 3)
    grid = cloud("vtkStructuredGrid", ring, v=radius.ravel())
    grid.SetDimensions(7, 3, 2)
    write.save_vtk(tmp_path / "a.vts", grid)
    result = ddsfc.read(tmp_path / "a.vts")
    assert result.spacing == pytest.approx((3, 0.5, 1.5))  # A hexagon's side is its radius.
    assert "curvilinear" in result.notes[0]
    assert result.coordinates == {}


def test_an_uneven_grid_keeps_the_coordinates_of_its_points_and_cells(tmp_path):
    grid = model.vtkRectilinearGrid()
    grid.SetDimensions(4, 3, 1)
    for axis, places in zip("XYZ", ([1.0, 2, 4, 10], [0.0, 1, 2], [0.0]), strict=True):
        getattr(grid, f"Set{axis}Coordinates")(write.vtk_array(axis, np.array(places)))
    grid.GetPointData().AddArray(write.vtk_array("v", np.arange(12.0)))
    grid.GetCellData().AddArray(write.vtk_array("c", np.arange(6.0)))
    write.save_vtk(tmp_path / "a.vtr", grid)
    assert ddsfc.read(tmp_path / "a.vtr", field="v").coordinates["x"].tolist() == [1, 2, 4, 10]
    assert ddsfc.read(tmp_path / "a.vtr", field="c").coordinates["x"].tolist() == [1.5, 3, 7]


def legacy(binary, *sections, version="3.0", kind="UNSTRUCTURED_GRID"):
    """Five points, and sections of a heading and whole numbers."""
    text = f"# vtk DataFile Version {version}\nLines 1 2\n{'BINARY' if binary else 'ASCII'}\nDATASET {kind}\n"
    content = text.encode()
    for heading, numbers in [("POINTS 5 int", [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1]), *sections]:
        body = np.array(numbers, ">i4").tobytes() if binary else " ".join(map(str, numbers)).encode()
        content += heading.encode() + b"\n" + body + b"\n"
    return content


TWO, TYPES = [4, 0, 1, 2, 3, 4, 1, 2, 3, 4], ("CELL_TYPES 2", [10, 10])
NODES = ("CONNECTIVITY int", [0, 1, 2, 3, 1, 2, 3, 4])
WRONG_COUNTS = [
    [("CELLS 100 10", TWO), TYPES],
    [("CELLS 1 10", TWO), TYPES],
    [("CELLS -2 10", TWO), TYPES],
    [("CELLS 2 9", TWO), TYPES],
    [("CELLS 2 12", TWO), TYPES],
    [("CELLS 2 10", [400, *TWO[1:]]), TYPES],
    [("CELLS 2 10", [-1, *TWO[1:]]), TYPES],
    [("CELLS 2 10", [*TWO[:-1], 5]), TYPES],
    [("CELLS 2 10", TWO)],
    [("CELLS 2 10", TWO), ("CELL_TYPES 1", [10])],
    [("CELLS 2 10", TWO), ("CELL_TYPES 3", [10, 10, 10])],
    [("CELLS 2 10", TWO), ("CELL_TYPES 2", [10, 12])],
    [("CELLS 2 10", TWO), ("CELL_TYPES 2", [42, 10])],
    [("CELLS 2 10", TWO), ("CELL_TYPES 2", [10, 99])],
    [("CELLS 2 10", TWO), ("CELL_TYPES 2", [10, 80])],
    [("CELLS 3 8\nOFFSETS int", [0, 400, 8]), NODES, TYPES],
    [("CELLS 2 8\nOFFSETS int", [0, 4, 8]), NODES, TYPES],
]


@pytest.mark.parametrize("binary", [False, True])
def test_wrong_counts_of_cells_are_refused_and_right_ones_are_read(tmp_path, binary):
    def read(*sections, **options):
        version = "5.1" if NODES in sections else "3.0"
        (tmp_path / "a.vtk").write_bytes(legacy(binary, *sections, version=version, **options))
        return ddsfc.read(tmp_path / "a.vtk")

    assert len(read(("CELLS 2 10", TWO), TYPES).edges) == 9
    assert len(read(("CELLS 3 8\nOFFSETS int", [0, 4, 8]), NODES, TYPES).edges) == 9
    for sections in WRONG_COUNTS:
        with pytest.raises(ddsfc.ReadError, match="CELL"):
            read(*sections)
    assert read(("VERTICES 2 4", [1, 4, 1, 5]), kind="POLYDATA").edges is None
    for name in ("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"):
        assert len(read((f"{name} 2 10", TWO), kind="POLYDATA").positions) == 5
        with pytest.raises(ddsfc.ReadError, match=f"{name} 20 10"):
            read((f"{name} 20 10", TWO), kind="POLYDATA")


def collection(folder, kind, *entries):
    """Of (attributes, file name, data set)."""
    (folder / "parts").mkdir(exist_ok=True)
    for _, name, dataset in entries:
        write.save_vtk(folder / "parts" / name, dataset)
    lines = "".join(f'<DataSet {attributes} file="parts/{name}"/>' for attributes, name, _ in entries)
    path = folder / ("a.pvd" if kind == "Collection" else "a.vtm")
    path.write_text(
        f'<VTKFile type="{kind}"><{kind}><!-- <DataSet file="no.vti"/> -->{lines}</{kind}></VTKFile>'
    )
    return path


def triangle(value):
    dataset = cloud("vtkUnstructuredGrid", np.eye(3), v=np.arange(3.0) + value, flow=np.eye(3) * value)
    dataset.InsertNextCell(model.VTK_TRIANGLE, 3, [0, 1, 2])
    return dataset


def test_the_steps_of_a_collection_are_members_in_the_order_of_their_times(tmp_path, volume):
    steps = [
        (f'timestep="{t}"', f"{t}.vti", write.vtk_image(volume.shape, v=volume + t)) for t in (10, 2, 0.5)
    ]
    path = collection(tmp_path, "Collection", *steps)
    grid = ddsfc.read(path)
    np.testing.assert_array_equal(grid.data, [volume + 0.5, volume + 2, volume + 10])
    assert (grid.members, grid.times.tolist(), grid.spacing) == (
        ("0.5", "2", "10"),
        [0.5, 2, 10],
        write.SPACING,
    )
    np.testing.assert_array_equal(ddsfc.read(path, index={"time": -1, "z": 1}).data, volume[1] + 10)
    write.save_vtk(tmp_path / "parts" / "2.vti", write.vtk_image((2, 2, 2), v=volume[:2, :2, :2]))
    with pytest.raises(ddsfc.ReadError, match="time 2 differs from the first"):
        ddsfc.read(path)
    (tmp_path / "parts" / "2.vti").write_text("<VTKFile")
    with pytest.raises(ddsfc.ReadError, match=r"2\.vti: cut short"):
        ddsfc.read(path)


def test_the_steps_of_one_mesh_are_columns(tmp_path):
    path = collection(tmp_path, "Collection", *((f'timestep="{t}"', f"{t}.vtu", triangle(t)) for t in (1, 5)))
    points = ddsfc.read(path)
    assert (points.attributes["v"].tolist(), points.mesh.steps) == ([[1, 5], [2, 6], [3, 7]], ("1", "5"))
    assert ddsfc.read(path, field="flow", component="magnitude").attributes["flow"].tolist() == [[1, 5]] * 3


def test_of_particles_in_time_one_step_is_read(tmp_path, particles):
    steps = [(f'timestep="{t}"', f"{t}.vtp", cloud("vtkPolyData", particles[0] + t)) for t in (0, 1)]
    path = collection(tmp_path, "Collection", *steps)
    assert "first of its 2 time steps" in ddsfc.read(path).notes[0]
    np.testing.assert_array_equal(ddsfc.read(path, index={"time": 1}).positions, particles[0] + 1)


def test_blocks_are_read_where_they_make_one_data_set(tmp_path, volume):
    kind, image = "vtkMultiBlockDataSet", write.vtk_image(volume.shape, v=volume)
    np.testing.assert_array_equal(ddsfc.read(collection(tmp_path, kind, ("", "0.vti", image))).data, volume)
    meshes = collection(tmp_path, kind, ("", "0.vtu", triangle(0)), ("", "1.vtu", triangle(3)))
    assert ddsfc.read(meshes).attributes["v"].tolist() == [0, 1, 2, 3, 4, 5]
    with pytest.raises(ddsfc.ReadError, match=r"multiblock.*read one of its files: 0\.vti, 1\.vti"):
        ddsfc.read(collection(tmp_path, kind, ("", "0.vti", image), ("", "1.vti", image)))


def test_files_that_state_rising_times_are_time_steps(tmp_path, volume):
    for number, time in enumerate((0.25, 4.0)):
        image = write.vtk_image(volume.shape, v=volume)
        image.GetFieldData().AddArray(write.vtk_array("TimeValue", np.array([time])))
        write.save_vtk(tmp_path / f"{number}.vti", image)
    assert ddsfc.read(tmp_path).times.tolist() == [0.25, 4]


@pytest.mark.parametrize("name", ["a.vtkhdf", "a.hdf", "a.h5"])
def test_a_vtkhdf_image_has_its_geometry_and_time_steps_under_any_ending(tmp_path, volume, name):
    with pytest.importorskip("h5py").File(tmp_path / name, "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs.update(Version=[2, 0], Type=np.bytes_("ImageData"), WholeExtent=[0, 6, 0, 5, 0, 4])
        root.attrs.update(Origin=[1.0, 2, 3], Spacing=write.SPACING[::-1], Direction=np.eye(3).ravel())
        root["PointData/v"], root["Steps/Values"] = [volume, volume + 1], [0.5, 1.5]
        root["Steps/PointDataOffsets/v"] = [0, 1]
        root["Steps"].attrs["NSteps"] = 2
    grid = ddsfc.read(tmp_path / name, field="VTKHDF/PointData/v")
    np.testing.assert_array_equal(grid.data, [volume, volume + 1])
    assert (grid.spacing, grid.origin, grid.times.tolist()) == (write.SPACING, (1, 2, 3), [0.5, 1.5])


def test_a_vtkhdf_mesh_is_read_and_a_wrong_count_in_it_is_refused(tmp_path):
    writer = pytest.importorskip("vtkmodules.vtkIOHDF").vtkHDFWriter()
    writer.SetInputData(triangle(2))
    writer.SetFileName(str(tmp_path / "a.vtkhdf"))
    writer.Write()
    del writer  # That of vtk 9.4 holds the file's lock.
    points = ddsfc.read(tmp_path / "a.vtkhdf")
    assert (points.attributes["v"].tolist(), len(points.edges)) == ([2, 3, 4], 3)
    with pytest.importorskip("h5py").File(tmp_path / "a.vtkhdf", "a") as file:
        file["VTKHDF/NumberOfCells"][0] = 1000
    with pytest.raises(ddsfc.ReadError, match="NumberOfCells does not fit"):
        ddsfc.read(tmp_path / "a.vtkhdf")


@pytest.mark.parametrize(
    ("name", "right", "wrong", "cause"),
    [
        ("a.vti", b'<Piece Extent="0 6', b'<Piece Extent="0 5', "only part of its WholeExtent"),
        ("a.vti", b'WholeExtent="0 6', b'WholeExtent="99 6', "WholeExtent ends before it begins"),
        ("a.vtu", b'NumberOfCells="1', b'NumberOfCells="-7', "NumberOfCells = -7"),
        ("a.vtk", b"FieldData 2", b"FieldData 3", "2 arrays follow 'FIELD FieldData 3'"),
    ],
)
def test_other_wrong_counts_are_refused(tmp_path, volume, name, right, wrong, cause):
    write.save_vtk(tmp_path / name, write.vtk_image(volume.shape, v=volume) if "i" in name else triangle(1))
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(right, wrong))
    with pytest.raises(ddsfc.ReadError, match=cause):
        ddsfc.read(tmp_path / name)


@pytest.mark.parametrize("version", ["4.2", "5", "", "4294967301.1", "5.1"])
def test_cells_that_do_not_fit_the_files_version_are_refused(tmp_path, version):
    cells = [("LINES 2 10", TWO)] if version == "5.1" else [("LINES 3 8\nOFFSETS int", [0, 4, 8]), NODES]
    (tmp_path / "a.vtk").write_bytes(legacy(True, *cells, version=version, kind="POLYDATA"))
    with pytest.raises(ddsfc.ReadError, match=r"damaged: .*version"):
        ddsfc.read(tmp_path / "a.vtk")
