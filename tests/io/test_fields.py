"""Files with several named arrays: NumPy archives, HDF5, NetCDF, Zarr, MATLAB and VTK."""

import json
import pickle
import shutil

import numpy as np
import pytest

import ddsfc
import file_writers as write


def save_hdf5(path, **arrays):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file.update(arrays)


def save_netcdf(path, **arrays):
    with pytest.importorskip("netCDF4").Dataset(path, "w") as file:
        for name, array in arrays.items():
            for side in set(array.shape):
                if f"n{side}" not in file.dimensions:
                    file.createDimension(f"n{side}", side)
            file.createVariable(name, array.dtype, [f"n{side}" for side in array.shape])[:] = array


SAVERS = {
    "a.npz": np.savez,
    "a.h5": save_hdf5,
    "a.nc": save_netcdf,
    "a.zarr": lambda path, **arrays: pytest.importorskip("zarr").save_group(str(path), **arrays),
    "a.mat": lambda path, **arrays: pytest.importorskip("scipy.io").savemat(path, arrays),
    "a.vti": lambda path, **arrays: write.save_vtk(path, write.vtk_image((5, 6, 7), **arrays)),
}
CONTAINERS = [name for name in SAVERS if name != "a.vti"]


@pytest.mark.parametrize("name", SAVERS)
def test_several_fields_are_listed_chosen_or_joined_as_channels(tmp_path, volume, name):
    path = tmp_path / name
    SAVERS[name](path, u=volume, v=volume + 0.5)
    with pytest.raises(ddsfc.ReadError, match=r"several fields; choose with field=: u \(5, 6, 7\), v \("):
        ddsfc.read(path)
    with pytest.raises(ddsfc.ReadError, match=r"no field 'w'; it has: u .* v "):
        ddsfc.read(path, field="w")
    grid = ddsfc.read(path, field="V")
    np.testing.assert_array_equal(grid.data, volume + 0.5)
    assert grid.name == "v"
    np.testing.assert_array_equal(
        ddsfc.read(path, field=["v", "u"]).data, np.stack([volume + 0.5, volume], -1)
    )
    np.testing.assert_allclose(
        ddsfc.read(path, field="u,v", component="magnitude").data, np.hypot(volume, volume + 0.5)
    )


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize("shape", [(6, 7), (6, 6), (3, 3, 3)])
def test_coordinates_beside_a_grid_are_neither_fields_nor_particles(tmp_path, name, shape):
    values = np.random.default_rng(0).random(shape)
    SAVERS[name](tmp_path / name, x=np.arange(shape[-1]), y=np.arange(shape[-2]), heat=values)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, values)


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize("layout", ["columns", "rows", "transposed"])
def test_named_arrays_can_be_particles(tmp_path, particles, name, layout):
    positions, density = particles
    arrays = {"columns": dict(zip("xyz", positions.T, strict=True)), "rows": {"Coordinates": positions}}
    SAVERS[name](tmp_path / name, **arrays.get(layout, {"pos": positions.T}), rho=density, vel=2 * positions)
    points = ddsfc.read(tmp_path / name)
    np.testing.assert_array_equal(points.positions, positions)
    np.testing.assert_array_equal(points.attributes["rho"], density)
    assert set(points.attributes) == {"rho", "vel"}
    speed = ddsfc.read(tmp_path / name, field="vel", component="magnitude").attributes
    np.testing.assert_allclose(speed.pop("vel"), 2 * np.linalg.norm(positions, axis=1))
    assert not speed
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name, positions="vel").positions, 2 * positions)


def test_records_and_bare_rows_can_be_particles(tmp_path, particles):
    positions, density = particles
    records = np.rec.fromarrays([*positions.T, density], names="x,y,z,rho")
    np.save(tmp_path / "records.npy", records)
    save_hdf5(tmp_path / "records.h5", table=records)
    np.save(tmp_path / "rows.npy", positions)
    np.save(tmp_path / "wide.npy", np.column_stack([density, positions]))
    for name, columns in (
        ("records.npy", None),
        ("records.h5", None),
        ("rows.npy", None),
        ("wide.npy", (1, 2, 3)),
    ):
        np.testing.assert_array_equal(ddsfc.read(tmp_path / name, positions=columns).positions, positions)
    assert isinstance(ddsfc.read(tmp_path / "rows.npy", axes="yx"), ddsfc.Grid)


def test_a_field_chooses_among_sets_of_particles(tmp_path, particles):
    positions, density = particles
    arrays = {"gas/Coordinates": positions, "gas/Density": density, "stars/Coordinates": positions[:9]}
    save_hdf5(tmp_path / "a.h5", **arrays)
    with pytest.raises(ddsfc.ReadError, match=r"several sets of particles.*gas, stars"):
        ddsfc.read(tmp_path / "a.h5")
    assert len(ddsfc.read(tmp_path / "a.h5", field="stars").positions) == 9
    for field in ("density", "/gas/Density"):
        np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.h5", field=field).attributes[field], density)


class Tripwire:
    """Unpickling it makes a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path, volume):
    tripped = tmp_path / "tripped"
    objects = np.array([[Tripwire(tripped)] * 2] * 2)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", objects)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "a.npz", "b.npy"):
        with pytest.raises(ddsfc.ReadError, match="pickle"):
            ddsfc.read(tmp_path / name)
    np.savez(tmp_path / "b.npz", settings=objects, v=volume)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "b.npz").data, volume)
    write.zarr(tmp_path / "a.zarr", volume, zarr_format=2)
    metadata = json.loads((tmp_path / "a.zarr/.zarray").read_text())
    (tmp_path / "a.zarr/.zarray").write_text(json.dumps(metadata | {"compressor": {"id": "pickle"}}))
    (tmp_path / "a.zarr/0.0.0").write_bytes(pickle.dumps(objects))
    with pytest.raises(ddsfc.ReadError, match="pickle"):
        ddsfc.read(tmp_path / "a.zarr")
    assert not tripped.exists()


def test_a_curve_file_is_not_taken_for_data(tmp_path, volume):
    ddsfc.curve(volume).save(tmp_path / "c.npz")
    with pytest.raises(ddsfc.ReadError, match="it is a curve file"):
        ddsfc.read(tmp_path / "c.npz")


@pytest.fixture
def forecast(tmp_path):
    """Packed values with gaps, by time, member, longitude and falling latitude."""
    values = np.ma.masked_less(np.random.default_rng(0).normal(280, 5, (2, 3, 5, 4)), 275)
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "f.nc", "w") as file:
        axes = {"time": [0, 6], "number": [7, 8, 9], "lon": [0, 2, 4, 6, 8], "lat": [50, 49.5, 49, 48.5]}
        for name, places in axes.items():
            file.createDimension(name, len(places))
            file.createVariable(name, np.array(places).dtype, (name,))[:] = places
        file.createDimension("ends", 2)
        file["lat"].bounds = file.createVariable("lat_bnds", "f4", ("lat", "ends")).name
        variable = file.createVariable("t2m", "i2", tuple(axes), fill_value=-32767)
        variable.scale_factor, variable.add_offset = 0.01, 280.0
        variable[:] = values
    return tmp_path / "f.nc", values


@pytest.mark.parametrize("ending", [".nc", ".h5"])
def test_netcdf_is_unpacked_with_nan_for_gaps_and_axes_by_name(forecast, ending):
    path, values = forecast
    path = path.rename(path.with_suffix(ending))
    with pytest.raises(ddsfc.ReadError, match=r"time=2, number=3.*index=\{'time': 0\}"):
        ddsfc.read(path)
    grid = ddsfc.read_ensemble(path, index={"time": 1})
    np.testing.assert_allclose(grid.data, values[1].filled(np.nan).transpose(0, 2, 1), atol=0.0051)
    assert (grid.members, grid.spacing, grid.name) == (("7", "8", "9"), (0.5, 2), "t2m")


def test_netcdf_cells_never_written_are_nan_but_a_full_byte_is_a_value(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", 2)
        file.createVariable("partial", "f4", ("n", "n"))[0] = 1
        file.createVariable("bytes", "u1", ("n", "n"))[:] = 255
        file.createVariable("limited", "f8", ("n", "n"))[:] = [[1, 2], [3, -999]]
        file["limited"].valid_min = 0
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.nc", field="partial").data, [[1, 1], [np.nan] * 2])
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.nc", field="limited").data, [[1, 2], [3, np.nan]])
    assert (ddsfc.read(tmp_path / "a.nc", field="bytes").data == 255).all()


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
def test_classic_netcdf_records_that_lack_one_byte_are_refused(tmp_path, volume, format):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "a.nc", "w", format=format) as file:
        for name, side in (("time", None), ("y", 6), ("x", 7)):
            file.createDimension(name, side)
        file.createVariable("time", "i2", ("time",))[:] = range(5)
        file.createVariable("v", "f4", ("time", "y", "x"))[:] = volume
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "a.nc").data, volume)
    (tmp_path / "a.nc").write_bytes((tmp_path / "a.nc").read_bytes()[:-1])
    with pytest.raises(ddsfc.ReadError, match="cut short"):
        ddsfc.read(tmp_path / "a.nc")


def test_a_virtual_dataset_without_its_source_is_not_zeros(tmp_path, volume):
    h5py = pytest.importorskip("h5py")
    save_hdf5(tmp_path / "part.h5", v=volume)
    layout = h5py.VirtualLayout(volume.shape, volume.dtype)
    layout[:] = h5py.VirtualSource("part.h5", "v", volume.shape)
    with h5py.File(tmp_path / "all.h5", "w") as file:
        file.create_virtual_dataset("v", layout)
        file["loop"], file["broken"] = h5py.SoftLink("/"), h5py.SoftLink("/nowhere")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "all.h5").data, volume)
    (tmp_path / "part.h5").unlink()
    with pytest.raises(ddsfc.ReadError, match=r"part\.h5 does not exist"):
        ddsfc.read(tmp_path / "all.h5")


def test_ome_zarr_gives_its_finest_level_with_its_scale_also_from_a_zip(tmp_path, volume):
    SAVERS["a.zarr"](tmp_path / "a.zarr", s0=volume[None], s1=volume[None, ::2, ::2, ::2])
    scale = [{"type": "scale", "scale": [1, *write.SPACING]}]
    levels = [{"path": "s0", "coordinateTransformations": scale}, {"path": "s1"}]
    pyramid = {"axes": [{"name": name} for name in "czyx"], "datasets": levels}
    pytest.importorskip("zarr").open_group(str(tmp_path / "a.zarr")).attrs["multiscales"] = [pyramid]
    for path in (tmp_path / "a.zarr", shutil.make_archive(tmp_path / "a.zarr", "zip", tmp_path / "a.zarr")):
        grid = ddsfc.read(path)
        np.testing.assert_array_equal(grid.data, volume)
        assert grid.spacing == write.SPACING


def test_matlab_structs_are_opened_and_pages_can_be_slices(tmp_path, volume):
    SAVERS["a.mat"](
        tmp_path / "a.mat", scan={"title": "head", "count": 3, "mask": volume > 2000, "v": volume}
    )
    grid = ddsfc.read(tmp_path / "a.mat", field="v", axes="yxz")
    np.testing.assert_array_equal(grid.data[2], volume[:, :, 2])
    assert grid.name == "scan/v"


def test_an_affine_beside_a_volume_is_no_rival(tmp_path):
    np.savez(tmp_path / "a.npz", scan=np.ones((8, 8, 8)), affine=np.eye(4))
    grid = ddsfc.read(tmp_path / "a.npz")
    assert (grid.name, grid.notes[0]) == ("scan", "Read scan and left out affine (4, 4).")


def test_a_zarr_folder_is_read_from_a_zip_that_contains_it(tmp_path, volume):
    pytest.importorskip("zarr").save(str(tmp_path / "v.zarr"), volume)
    path = shutil.make_archive(tmp_path / "v.zarr", "zip", tmp_path, "v.zarr")
    np.testing.assert_array_equal(ddsfc.read(path).data, volume)
    with pytest.raises(ddsfc.ReadError, match="zip archive; unpack it"):
        ddsfc.read(shutil.move(path, tmp_path / "v.zip"))


@pytest.mark.parametrize("dtype", ["i2", "i4"])
def test_netcdf_integers_masked_without_a_fill_value_become_nan(tmp_path, volume, dtype):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "a.nc", "w") as file:
        axes = [file.createDimension(*axis).name for axis in zip("zyx", volume.shape, strict=True)]
        file.createVariable("gaps", dtype, axes)[:] = np.ma.masked_greater(volume.astype(dtype), 3000)
        file.createVariable("full", dtype, axes)[:] = volume
        file.createVariable("kind", file.createEnumType(dtype, "kinds", {"a": 0, "b": 1}), axes)[:] = (
            volume % 2
        )
    gaps, full, kind = (ddsfc.read(tmp_path / "a.nc", field=name).data for name in ("gaps", "full", "kind"))
    np.testing.assert_array_equal(gaps, np.where(volume > 3000, np.nan, volume))
    np.testing.assert_array_equal(full, volume.astype(dtype), strict=True)
    np.testing.assert_array_equal(kind, volume % 2)
