"""Formats that live inside HDF5 or Zarr, and those that ddsfc only names."""

import numpy as np
import pytest

import ddsfc

h5py, zarr = pytest.importorskip("h5py"), pytest.importorskip("zarr")

ZYX = [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
SCALE = {"type": "scale", "scale": [2, 0.5, 0.25]}
SHIFT = {"type": "translation", "translation": [30, 20, 10]}


def pyramid(store, volume, group="", levels=("0", "1"), steps=(SCALE,), version=2, **more):
    pytest.importorskip("zarr", str(version))
    root = zarr.open_group(store, mode="a", **({} if zarr.__version__ < "3" else {"zarr_format": version}))
    image = root.require_group(group) if group else root
    for depth, level in enumerate(levels):
        image[level] = volume[..., :: 1 + depth]
    datasets = [{"path": level, "coordinateTransformations": list(steps)} for level in levels]
    described = {"multiscales": [{"axes": ZYX, "datasets": datasets, **more}]}
    image.attrs.update({"ome": described} if version == 3 else described)
    return store


@pytest.mark.parametrize(
    ("options", "spacing", "origin"),
    [
        ({"steps": [SCALE, SHIFT], "version": 3}, (2, 0.5, 0.25), (10, 20, 30)),
        ({"steps": [SCALE, SHIFT], "coordinateTransformations": [SCALE]}, (4, 0.25, 0.0625), (2.5, 10, 60)),
        ({"steps": [{"type": "sequence", "transformations": [SHIFT, SCALE]}]}, (2, 0.5, 0.25), (2.5, 10, 60)),
        ({"steps": [{"type": "identity"}], "axes": list("zyx")}, (1, 1, 1), (0, 0, 0)),
        ({"axes": [{**ZYX[0], "unit": "nanometer"}, *ZYX[1:]]}, (0.002, 0.5, 0.25), (0, 0, 0)),
        ({"levels": ["fine/image", "coarse/image"]}, (2, 0.5, 0.25), (0, 0, 0)),
        ({"group": "A/1/0"}, (2, 0.5, 0.25), (0, 0, 0)),
    ],
)
def test_ome_transformations_are_composed_in_every_layout(tmp_path, volume, options, spacing, origin):
    grid = ddsfc.read(pyramid(tmp_path / "v.zarr", volume, **options))
    np.testing.assert_array_equal(grid.data, volume)
    assert (grid.spacing, grid.origin) == (spacing, origin)


def test_ome_turns_an_image_or_warns_of_what_it_cannot_follow(tmp_path, volume):
    turn = {"type": "rotation", "rotation": [[1, 0, 0], [0, 0, 1], [0, -1, 0]]}
    grid = ddsfc.read(pyramid(tmp_path / "a.zarr", volume, steps=[SCALE, turn]))
    assert (grid.spacing, grid.directions.tolist()) == ((2, 0.5, 0.25), [[0, 0, 1], [-1, 0, 0], [0, 1, 0]])
    with pytest.warns(UserWarning, match="displacements"):
        ddsfc.read(pyramid(tmp_path / "b.zarr", volume, steps=[{"type": "displacements"}]))


def test_ome_labels_and_levels_are_read_by_name_or_by_their_folder(tmp_path, volume):
    store = pyramid(pyramid(tmp_path / "v.zarr", volume, "0"), volume % 3, "0/labels/cells")
    np.testing.assert_array_equal(ddsfc.read(store).data, volume)
    np.testing.assert_array_equal(ddsfc.read(store, field="labels/cells").data, volume % 3)
    assert ddsfc.read(store, field="0/1").data.shape == (5, 6, 4)
    assert ddsfc.read(store / "0" / "0").spacing == (2, 0.5, 0.25)


def test_fijis_element_size_goes_with_labelled_axes(tmp_path, volume):
    with h5py.File(tmp_path / "v.h5", "w") as file:
        file["v"] = np.stack([volume.T] * 2, -1)
        file["v"].attrs["element_size_um"] = [2, 0.5, 0.25]
        for axis, label in zip(file["v"].dims, "xyzc", strict=True):
            axis.label = label
    grid = ddsfc.read(tmp_path / "v.h5")
    assert (grid.data.shape, grid.spacing, grid.units["x"]) == ((5, 6, 7, 2), (2, 0.5, 0.25), "um")


def test_nexus_names_the_axes_of_its_signal(tmp_path, volume):
    with h5py.File(tmp_path / "v.nxs", "w") as file:
        group = file.create_group("entry/data")
        group.update(counts=volume[0], y=np.arange(6) * 3.0, x=np.arange(7) * 2.0)
        group.attrs.update(signal="counts", axes=["y", "x"])
    assert ddsfc.read(tmp_path / "v.nxs").spacing == (3, 2)


@pytest.fixture
def series(tmp_path):
    with h5py.File(tmp_path / "v.h5", "w") as file:
        file.attrs.update(openPMD=b"1.1.0", basePath=b"/data/%T/", meshesPath=b"fields/")
        yield file


@pytest.mark.parametrize("order", "CF")
def test_openpmd_meshes_are_in_si_units_with_iterations_as_time_steps(tmp_path, series, volume, order):
    listed = slice(None, None, -1 if order == "F" else 1)
    axes = {"axisLabels": [b"x", b"y", b"z"], "gridSpacing": [1, 2, 3], "gridGlobalOffset": [10, 20, 30]}
    for number in (10, 2):
        record = series.create_group(f"data/{number}/fields/E")
        record.attrs.update({key: values[listed] for key, values in axes.items()})
        record.attrs.update(dataOrder=order, gridUnitSI=1e-6, unitDimension=[1, 1, -3, -1, 0, 0, 0])
        record["x"] = volume.T + number
        record["x"].attrs.update(unitSI=2.0, position=[0.5] * 3)
        record.create_group("y").attrs.update(value=7.0, shape=volume.T.shape, position=[0.5] * 3)
        series[f"data/{number}"].attrs.update(time=number, timeUnitSI=0.5)
    series["data/2/particles/e/position/x"] = series["data/2/particles/e/position/y"] = np.arange(9.0)
    series.close()
    grid = ddsfc.read(tmp_path / "v.h5", field="E")
    np.testing.assert_array_equal(grid.data[..., 0], [2 * (volume + 2), 2 * (volume + 10)])
    assert (grid.data[..., 1] == 7).all()
    np.testing.assert_allclose([grid.spacing, grid.origin], [[3e-6, 2e-6, 1e-6], [10.5e-6, 21e-6, 31.5e-6]])
    assert (grid.times.tolist(), grid.unit) == ([1, 5], "m kg s-3 A-1")
    assert ddsfc.read(tmp_path / "v.h5", field="data/2/fields/E/x").data.shape == volume.shape


def test_openpmd_particles_stand_at_position_plus_offset(tmp_path, series, particles):
    positions, weights = particles
    species = series.create_group("data/0/particles/e")
    for axis, column in zip("xyz", positions.T, strict=True):
        species[f"position/{axis}"], species[f"momentum/{axis}"] = column, -column
        species[f"position/{axis}"].attrs["unitSI"] = 2.0
        species.create_group(f"positionOffset/{axis}").attrs.update(value=5, shape=[40], unitSI=3.0)
    species["weighting"] = weights
    species.create_group("charge").attrs.update(value=-1.0, shape=[40])
    series.close()
    points = ddsfc.read(tmp_path / "v.h5")
    np.testing.assert_allclose(points.positions, 2 * positions + 15)
    np.testing.assert_array_equal(points.attributes["momentum"], -positions)
    assert (sorted(points.attributes), points.attributes["charge"][7]) == (
        ["charge", "momentum", "weighting"],
        -1,
    )


def test_a_split_snapshot_is_whole_from_any_part_and_warns_of_missing_ones(tmp_path, particles):
    positions, masses = particles
    for number, rows in enumerate(np.array_split(np.arange(40), [*range(3, 33, 3), 30])):  # One is empty.
        with h5py.File(tmp_path / f"snap_005.{number}.hdf5", "w") as file:
            file.create_group("Header").attrs["NumFilesPerSnapshot"] = 12
            if len(rows):
                file.update({"PartType1/Coordinates": positions[rows], "PartType1/Masses": masses[rows]})
    for path in (tmp_path, tmp_path / "snap_005.3.hdf5", tmp_path / "*.hdf5"):
        points = ddsfc.read(path)
        np.testing.assert_array_equal(points.positions, positions)
        np.testing.assert_array_equal(points.attributes["Masses"], masses)
    (tmp_path / "snap_005.0.hdf5").unlink()
    with pytest.warns(UserWarning, match="only 11 of the snapshot's 12 parts"):
        assert len(ddsfc.read(tmp_path).positions) == 37


def test_one_block_of_an_adaptive_mesh_is_not_taken_for_the_whole(tmp_path, volume):
    with h5py.File(tmp_path / "DD0001.cpu0000", "w") as file:
        file["Grid00000001/Density"] = volume
    with pytest.raises(ddsfc.ReadError, match=r"Enzo.*yt"):
        ddsfc.read(tmp_path / "DD0001.cpu0000")
    with pytest.warns(UserWarning, match="only a part"):
        ddsfc.read(tmp_path / "DD0001.cpu0000", field="Density")


CUBE = "title\nloop\n 1 0.0 0.0 0.0\n 2 0.5 0.0 0.0\n 2 0.0 0.5 0.0\n 2 0.0 0.0 0.5\n 8 0.0 1.0 1.0 1.0\n"


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("sky.dat", b"SIMPLE  =                    T", "FITS.*astropy"),
        ("sky.fits.gz", b"\x1f\x8b", "FITS"),
        ("cloud.las", b"LASF\0\0", "LAS.*laspy"),
        ("gfs.f003", b"GRIB\0\0\0\2", "GRIB.*cfgrib"),
        (
            "run.xml",
            b'<?xml version="1.0"?>\n<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf>',
            "XDMF file.*meshio",
        ),
        ("orbital.txt", CUBE.encode(), "Gaussian cube.*ase"),
        ("dem.txt", b"DSAA\n", "Surfer.*rasterio"),
        ("DD0001", b"InitialCycleNumber  = 0\n", "Enzo.*yt"),
    ],
)
def test_formats_that_are_not_read_are_named_with_their_library(tmp_path, name, start, words):
    (tmp_path / name).write_bytes(start + b" 1 2 3\n" * 9)
    with pytest.raises(ddsfc.ReadError, match=words):
        ddsfc.read(tmp_path / name)


def test_a_librarys_failure_is_not_blamed_on_the_file(tmp_path, volume, monkeypatch):
    store = pyramid(tmp_path / "v.zarr", volume)
    monkeypatch.setattr(zarr, "open", lambda: None)  # As a release with other arguments would.
    with pytest.raises(ddsfc.ReadError, match="TypeError") as caught:
        ddsfc.read(store)
    assert "damage" not in str(caught.value).replace(str(store), "")


@pytest.mark.parametrize("named", [str, lambda name: {"name": name}])
def test_ome_zarr_0_6_stays_in_the_images_own_coordinate_system(tmp_path, volume, named):
    def scale(sizes, source, target):
        return {"type": "scale", "scale": sizes, "input": named(source), "output": named(target)}

    units = {"atlas": "millimeter", "own": "micrometer", "stage": "meter"}
    systems = [
        {"name": name, "axes": [{"name": a, "unit": unit} for a in "zyx"]} for name, unit in units.items()
    ]
    pyramid = {
        "coordinateSystems": systems,
        "datasets": [{"path": "0", "coordinateTransformations": [scale([2, 0.5, 0.5], "0", "own")]}],
        "coordinateTransformations": [scale([3, 1, 1], "own", "atlas"), scale([7, 1, 1], "stage", "own")],
    }
    group = pytest.importorskip("zarr").open_group(str(tmp_path / "a.zarr"), mode="w")
    group["0"], group.attrs["ome"] = volume, {"version": "0.6", "multiscales": [pyramid]}
    grid = ddsfc.read(tmp_path / "a.zarr")
    assert (grid.spacing, grid.units["z"]) == ((2, 0.5, 0.5), "micrometer")
    assert "atlas" in grid.notes[0]
