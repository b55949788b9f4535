"""Time steps are read as time steps, with their times."""

import nibabel
import numpy as np
import pytest

import ddsfc
from ddsfc.io import open_lazy
from mesh_files import DEPTH, SURFACE, save_gifti, save_ugrid
from vtk_meshes import saved, unstructured


def test_the_letter_t_makes_time_steps_and_m_makes_members(tmp_path, volume):
    np.save(tmp_path / "all.npy", volume)
    for step, image in enumerate(volume):
        np.save(tmp_path / f"step{step}.npy", image)
    for name in ("all.npy", "step*.npy"):
        for read in (ddsfc.read, ddsfc.read_ensemble):
            grid = read(tmp_path / name, axes="tyx")
            assert (grid.times.tolist(), grid.axis_names) == (list(range(5)), ("time", "y", "x"))
            np.testing.assert_array_equal(grid.data, volume)
            assert read(tmp_path / name, axes="myx").times is None
    assert len(open_lazy(tmp_path / "all.npy", axes="yxt").grid.times) == 7
    with pytest.raises(ValueError, match=r"m \(members\) or t \(time\)"):
        ddsfc.read(tmp_path / "all.npy", axes="tmyx")


@pytest.mark.parametrize(
    ("dimension", "name"), [("time", "time"), ("time_counter", "instant"), ("n", "when")]
)
def test_ugrid_steps_have_their_times_and_unit(tmp_path, dimension, name):
    path = save_ugrid(tmp_path / "m.nc", f=(f"{dimension} face", np.eye(4, 3)))
    with pytest.importorskip("netCDF4").Dataset(path, "a") as root:
        root.createVariable(name, "f4", (dimension,))[:] = [0.1, 300, 600, 1500]
        root[name].units = "seconds since 2016-01-01"
    mesh = ddsfc.read(path).mesh
    assert (mesh.steps, mesh.times.unit) == (("0.1", "300", "600", "1500"), "seconds since 2016-01-01")
    np.testing.assert_allclose(mesh.times.values, [0.1, 300, 600, 1500])
    assert ddsfc.read(path, index={"time": 1}).attributes["f"].tolist() == [0, 1, 0]


def test_an_ensemble_on_a_mesh_has_no_times(tmp_path):
    mesh = ddsfc.read(save_ugrid(tmp_path / "m.nc", f=("member face", np.eye(2, 3)))).mesh
    assert (mesh.steps, mesh.times) == (("0", "1"), None)


def test_gifti_steps_are_a_time_step_apart(tmp_path):
    path = save_gifti(tmp_path / "m.gii", *SURFACE, *[(DEPTH, "time series", "")] * 3)
    image = nibabel.load(path)
    image.darrays[2].meta["TimeStep"] = "2.5"
    nibabel.save(image, path)
    assert ddsfc.read(path).mesh.times.values.tolist() == [0, 2.5, 5]


def test_a_series_stays_one_when_its_parts_come_to_touch(tmp_path):
    for number, gap in enumerate((1, 0)):
        corners = np.array([[-gap, 0], [-gap, 1], [-2, 0], [0, 0], [0, 1], [2, 0]], float)
        saved(
            tmp_path,
            unstructured(corners, [("TRIANGLE", [0, 1, 2]), ("TRIANGLE", [3, 4, 5])]),
            f"{number}.vtu",
        )
    steps = '<DataSet timestep="0.5" file="0.vtu"/><DataSet timestep="7" file="1.vtu"/>'
    (tmp_path / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>')
    points = ddsfc.read(tmp_path / "a.pvd")
    assert (points.attributes["heat"].shape, points.mesh.times.values.tolist()) == ((6, 2), [0.5, 7])


def save_blocks_in_time(path, *times):
    """A VTKHDF multiblock file with one triangle in each block, whose `T` is 10 * step + block."""
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w") as file:
        root = file.create_group("VTKHDF", track_order=True)
        root.attrs.update(Type=np.bytes_("MultiBlockDataSet"), Version=[2, 2])
        assembly = root.create_group("Assembly", track_order=True)
        for number, values in enumerate(times):
            count, block = len(values), root.create_group(f"B{number}", track_order=True)
            block.attrs.update(Type=np.bytes_("UnstructuredGrid"), Version=[2, 2])
            block.update(NumberOfPoints=[3], NumberOfCells=[1], NumberOfConnectivityIds=[3], Offsets=[0, 3])
            block.update(Points=np.eye(3) + 5 * number, Connectivity=[0, 1, 2], Types=np.array([5], "u1"))
            block["PointData/T"] = np.repeat(10.0 * np.arange(count) + number, 3)
            steps = block.create_group("Steps")
            steps.attrs["NSteps"] = count
            steps.update(
                {"Values": values, "NumberOfParts": [1] * count, "PointDataOffsets/T": 3 * np.arange(count)}
            )
            for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
                steps[name] = [0] * count
            assembly[f"B{number}"] = h5py.SoftLink(block.name)
    return path


def test_the_blocks_of_a_vtkhdf_file_keep_their_steps(tmp_path):
    path = save_blocks_in_time(tmp_path / "a.vtkhdf", [0.0, 0.5, 4], [0.0, 0.5, 4])
    points = ddsfc.read(path)
    assert points.attributes["T"][[0, 3]].tolist() == [[0, 10, 20], [1, 11, 21]]
    assert points.mesh.times.values.tolist() == [0, 0.5, 4]
    assert ddsfc.read(path, index={"time": 2}).attributes["T"].tolist() == [20] * 3 + [21] * 3
    with pytest.raises(ddsfc.ReadError, match="blocks have different time steps"):
        ddsfc.read(save_blocks_in_time(tmp_path / "b.vtkhdf", [0.0, 1], [0.0, 2]))
