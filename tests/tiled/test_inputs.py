"""Every kind of array and store gives the same curve, and bad arguments are named."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import ddsfc
from ddsfc._base.boxes import BoxView
from ddsfc.tiled._parts import Parts
from ddsfc.tiled._tiling import Tiling
from grid_checks import blobs
from tiled_checks import KINDS, array_of_kind, order_of

DATA = blobs((13, 10, 17)).astype(np.float32)


@pytest.mark.parametrize("kind", KINDS)
def test_the_curve_does_not_depend_on_the_kind_of_array_or_its_chunks(build, tmp_path, kind):
    array = array_of_kind(kind, DATA, tmp_path)
    curve = build(array, tile=8)
    assert np.array_equal(order_of(curve), order_of(build(DATA, tile=8)))
    assert np.array_equal(curve.linearize(array).compute(), DATA.ravel()[order_of(curve)])


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "dask"])
def test_a_task_is_not_sent_the_whole_array(tmp_path, kind):
    data = blobs((40, 40, 40))
    source = Parts(BoxView.of(array_of_kind(kind, data, tmp_path)), dict.fromkeys(range(3), (10, 10, 20)))
    sent = pickle.dumps(source.part(13))
    assert len(sent) < data.nbytes / 20
    assert np.array_equal(pickle.loads(sent).read(), data[10:20, 10:20, 10:20])


def test_a_copy_on_write_map_is_read_with_its_changes(build, tmp_path):
    np.save(tmp_path / "zeros.npy", np.zeros_like(DATA))
    mapped = np.load(tmp_path / "zeros.npy", mmap_mode="c")
    mapped[:] = DATA
    assert np.array_equal(order_of(build(mapped, tile=8)), order_of(build(DATA, tile=8)))


@pytest.mark.parametrize("kind", ["netCDF4", "nibabel"])
@pytest.mark.parametrize("lazy", [False, True])
def test_packed_integers_count_as_the_floats_that_they_yield(build, tmp_path, kind, lazy):
    import dask.array

    library = pytest.importorskip(kind)
    if kind == "nibabel":
        library.save(library.Nifti1Image(DATA, np.eye(4), dtype=np.int16), tmp_path / "packed.nii")
        packed = library.load(tmp_path / "packed.nii").dataobj
    else:
        file = library.Dataset(tmp_path / "packed.nc", "w")
        axes = [file.createDimension(name, side) for name, side in zip("zyx", DATA.shape, strict=True)]
        packed = file.createVariable("v", "i2", axes)
        packed.scale_factor = 1e-3
        packed[:] = DATA
    values = np.asarray(packed[:])
    assert (packed.dtype, values.dtype.kind) == (np.int16, "f")
    array = dask.array.from_array(packed, 7, lock=True, name=False) if lazy else packed
    curve = build(array, tile=8)
    assert np.array_equal(order_of(curve), order_of(build(values, tile=8)))
    along = curve.linearize(array)
    assert along.dtype == values.dtype
    assert np.array_equal(along.compute(), values.ravel()[order_of(curve)])


def test_values_that_the_declared_dtype_would_cut_are_refused(build):
    import dask.array

    mistyped = dask.array.from_array(DATA).map_blocks(np.copy, dtype=np.int16)
    with pytest.raises(TypeError, match="declares int16 but yields float32"):
        build(DATA).linearize(mistyped).compute()


def test_a_store_may_be_a_url_or_a_zarr_store(build, tmp_path):
    import fsspec
    import zarr

    stores = [
        f"memory://{tmp_path.name}/curve.zarr",
        zarr.storage.MemoryStore(),
        f"local://{tmp_path}/a/b.zarr",
    ]
    stores += [fsspec.get_mapper(f"{kind}{tmp_path}/mapped.zarr") for kind in ("", "memory:/")]
    if hasattr(zarr.storage, "StorePath"):
        roots = [zarr.storage.LocalStore(tmp_path), zarr.storage.MemoryStore()]
        stores += [zarr.storage.StorePath(root, "inner/curve") for root in roots]
    expected = order_of(build(DATA, tile=12))
    for store in stores:
        ddsfc.tiled.curve(DATA, store, tile=12)
        assert np.array_equal(order_of(ddsfc.load(store)), expected)
        with pytest.raises(ValueError, match="other input"):
            ddsfc.tiled.curve(DATA + 1, store, tile=12)


@pytest.mark.parametrize(
    ("shape", "tile", "expected"),
    [
        ((2048, 2048, 2048), None, (256, 256, 256)),
        ((90_000, 70_000), None, (4096, 4096)),
        ((3, 50_000, 50_000), None, (3, 2048, 2048)),
        ((40, 33, 9), 31, (32, 33, 9)),
        ((40, 40), (1, 7), (2, 8)),
    ],
)
def test_tiles_are_even_or_span_the_grid(shape, tile, expected):
    tiling = Tiling.of(shape, tile)
    assert tiling.tile == expected
    assert Tiling.of(shape, expected) == tiling


@pytest.mark.parametrize(
    ("array", "options", "error", "message"),
    [
        (DATA, {"tile": 0}, ValueError, "at least 1 cell along each axis, got 0"),
        (DATA, {"tile": (4, 4)}, ValueError, r"\(4, 4\) needs one side for each axis"),
        (DATA, {"tile": 2.5}, TypeError, "2.5"),
        (DATA, {"method": "hilbert"}, ValueError, "got 'hilbert'"),
        (DATA, {"alpha": 2}, ValueError, "alpha .* got 2"),
        (DATA, {"method": "context", "block_size": 4}, ValueError, "only the method mst"),
        (DATA, {"channel_axis": 5}, ValueError, "channel_axis 5"),
        (DATA, {"client": "head:8786"}, TypeError, r"distributed.Client\(address\)"),
        (DATA, {"threads": 0}, ValueError, "threads"),
        (DATA, {"progress": True}, TypeError, "progress"),
        (DATA[0, 0], {}, ValueError, "2D or 3D"),
        (DATA[:0], {}, ValueError, "empty"),
        (DATA * 1j, {}, TypeError, "complex"),
        ("big.zarr", {}, TypeError, "the path 'big.zarr'"),
        (DATA, {"mask": DATA[0] > 0}, ValueError, r"mask's shape \(10, 17\)"),
        (DATA, {"mask": DATA.astype(str)}, TypeError, "mask must be boolean"),
        (DATA, {"spacing": (1, 2)}, ValueError, "spacing needs one size"),
        (DATA, {"spacing": (1, 2, 0)}, ValueError, "positive"),
        (DATA, {"scale": "sqrt"}, ValueError, "scale must be"),
        (np.broadcast_to(0, (4096,) * 3), {"tile": 2048}, ValueError, "too large"),
        (np.broadcast_to(0, (4096,) * 3), {"tile": 2}, ValueError, "8,589,934,592 tiles"),
    ],
)
def test_a_bad_argument_is_named_and_leaves_no_store(build, tmp_path, array, options, error, message):
    with pytest.raises(error, match=message):
        build(array, **options)
    assert not list(tmp_path.iterdir())


def test_chunks_that_are_read_for_many_tiles_get_a_warning(tmp_path):
    import zarr

    slices = zarr.open_array(str(tmp_path / "a.zarr"), mode="w", shape=(2048,) * 3, chunks=(1, 2048, 2048))
    with pytest.warns(UserWarning, match="about 64 tiles"):
        Parts(BoxView.of(slices), dict.fromkeys(range(3), (256,) * 8)).warn_of_rereads()


def test_importing_ddsfc_reaches_tiled_without_loading_dask_or_zarr():
    code = "import sys, ddsfc; ddsfc.tiled.curve; print({'dask', 'zarr', 'xxhash'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_missing_extra_gets_the_install_command(build, monkeypatch):
    monkeypatch.setitem(sys.modules, "zarr", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[dask\]"'):
        build(DATA)


def test_the_in_memory_refusal_points_here():
    with pytest.raises(MemoryError, match=r"ddsfc\.tiled\.curve"):
        ddsfc.curve(np.broadcast_to(np.uint8(0), (2**14,) * 3))
