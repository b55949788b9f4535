import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

import ddsfc

RNG = np.random.default_rng(0)
RGB = RNG.integers(0, 256, (9, 11, 3), np.uint8)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_png_keeps_every_bit_and_channel(tmp_path, dtype, channels):
    pixels = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (9, 11, *channels), dtype)
    (tmp_path / "p.png").write_bytes(imagecodecs.png_encode(pixels))
    grid = ddsfc.read(tmp_path / "p.png")
    np.testing.assert_array_equal(grid.data, pixels, strict=True)
    assert grid.channel_axis == (2 if channels else None)


@pytest.mark.parametrize("ending", ["png", "tif", "gif", "bmp"])
def test_a_palette_gives_colours_or_greys_and_never_indices(tmp_path, ending):
    image = Image.fromarray(RGB).quantize(16)
    image.save(tmp_path / f"p.{ending}")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / f"p.{ending}").data, image.convert("RGB"))
    image.putpalette(np.repeat(255 - 3 * np.arange(16), 3).tolist())
    image.save(tmp_path / f"p.{ending}")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / f"p.{ending}").data, 255 - 3 * np.array(image))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_pictures_are_turned_as_their_orientation_asks(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    for name in ("p.jpg", "p.png"):
        Image.fromarray(RGB).save(tmp_path / name, exif=exif)
        with Image.open(tmp_path / name) as image:
            expected = np.array(ImageOps.exif_transpose(image))
        np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, expected)
    tifffile.imwrite(tmp_path / "p.tif", RGB, extratags=[(274, "H", 1, orientation)])
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "p.tif").data, expected)


@pytest.mark.parametrize("name", ["p.png", "p.jpg"])
def test_a_cut_picture_is_refused(tmp_path, name):
    Image.fromarray(np.tile(RGB, (9, 9, 1))).save(tmp_path / name)
    content = (tmp_path / name).read_bytes()
    for length in (5, 30, len(content) // 2, len(content) - 30):
        (tmp_path / name).write_bytes(content[:length])
        with pytest.raises(ddsfc.ReadError, match=name):
            ddsfc.read(tmp_path / name)


def test_a_picture_beyond_pillows_own_limit_is_read(tmp_path, monkeypatch):
    Image.fromarray(RGB).save(tmp_path / "p.png")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "p.png").data, RGB)


def test_tiff_tells_rgb_from_a_stack_of_three(tmp_path):
    planes = np.moveaxis(RGB, -1, 0)
    tifffile.imwrite(tmp_path / "rgb.tif", RGB, photometric="rgb")
    tifffile.imwrite(tmp_path / "planar.tif", planes, photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "stack.tif", planes, photometric="minisblack")
    for name, expected, channel_axis in (("rgb", RGB, 2), ("planar", RGB, 2), ("stack", planes, None)):
        grid = ddsfc.read(tmp_path / f"{name}.tif")
        np.testing.assert_array_equal(grid.data, expected)
        assert grid.channel_axis == channel_axis


def test_tiff_pages_written_one_by_one_are_a_stack(tmp_path, volume):
    for page in volume:
        tifffile.imwrite(tmp_path / "appended.tif", page, append=True)
    first, *rest = map(Image.fromarray, volume)
    first.save(tmp_path / "pillow.tif", save_all=True, append_images=rest)
    for name in ("appended.tif", "pillow.tif"):
        np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, volume)
    content = (tmp_path / "pillow.tif").read_bytes()
    (tmp_path / "pillow.tif").write_bytes(content[: len(content) * 3 // 5])
    with pytest.raises(ddsfc.ReadError, match="cut short"):
        ddsfc.read(tmp_path / "pillow.tif")


def test_a_hyperstack_has_time_as_members_and_channels_last(tmp_path):
    stack = RNG.integers(0, 99, (2, 4, 3, 5, 6), np.uint8)
    tifffile.imwrite(tmp_path / "h.tif", stack, imagej=True, metadata={"axes": "TZCYX"})
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "h.tif").data, np.moveaxis(stack, 2, -1))
    np.testing.assert_array_equal(
        ddsfc.read(tmp_path / "h.tif", index={"t": 1}, component=2).data, stack[1, :, 2]
    )


def test_planes_with_a_spacing_between_them_are_slices(tmp_path, volume):
    tifffile.imwrite(tmp_path / "s.tif", volume, imagej=True, metadata={"spacing": 2.5})
    grid = ddsfc.read(tmp_path / "s.tif")
    assert (grid.data.shape, grid.spacing) == (volume.shape, (2.5, 1, 1))


def test_a_thumbnail_is_passed_over_and_other_images_are_fields(tmp_path, volume):
    with tifffile.TiffWriter(tmp_path / "t.tif") as file:
        file.write(volume)
        file.write(RGB, subfiletype=1)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "t.tif").data, volume)
    tifffile.imwrite(tmp_path / "t.tif", RGB[:5], append=True)
    with pytest.raises(ddsfc.ReadError, match="several fields"):
        ddsfc.read(tmp_path / "t.tif")
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "t.tif", field="1").data, RGB[:5])


def test_geotiff_gives_its_pixel_size_and_no_data_value(tmp_path):
    tags = [(33550, "d", 3, (30, 20, 0)), (42113, "s", 0, "-9999")]
    tifffile.imwrite(tmp_path / "dem.tif", np.array([[1, -9999], [3, 4]], np.int16), extratags=tags)
    grid = ddsfc.read(tmp_path / "dem.tif")
    np.testing.assert_array_equal(grid.data, [[1, np.nan], [3, 4]])
    assert grid.spacing == (20, 30)


@pytest.mark.parametrize(
    ("options", "are_slices"),
    [
        ({"imagej": True}, True),
        ({"ome": True}, True),
        ({"imagej": True, "metadata": {"LUTs": [np.zeros((3, 256), np.uint8)] * 5}}, False),
        ({"ome": True, "metadata": {"Channel": {"Name": list("abcde")}}}, False),
    ],
)
def test_planes_that_are_channels_only_by_default_are_slices(tmp_path, volume, options, are_slices):
    tifffile.imwrite(tmp_path / "v.tif", volume, **options)
    grid = ddsfc.read(tmp_path / "v.tif")
    np.testing.assert_array_equal(grid.data, volume if are_slices else np.moveaxis(volume, 0, -1))
    assert grid.notes


@pytest.mark.parametrize("greatest", [15, 255, 4095, 65535])
@pytest.mark.parametrize("kind", [2, 3, 5, 6])
def test_pnm_keeps_its_counts(tmp_path, kind, greatest):
    shape = (9, 11, 3) if kind in (3, 6) else (9, 11)
    pixels = np.random.default_rng(0).integers(0, greatest, shape).astype(np.min_scalar_type(greatest))
    text = " ".join(map(str, pixels.flat)).encode()
    content = text if kind < 5 else pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()
    (tmp_path / "p.pnm").write_bytes(f"P{kind} # 1 2\n11\t9\n#\n{greatest}\n".encode() + content)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "p.pnm").data, pixels, strict=True)


@pytest.mark.parametrize(("name", "mode"), [("p.pbm", "1"), ("p.pgm", "L"), ("p.pgm", "I"), ("p.ppm", "RGB")])
def test_pnm_from_pillow_gives_its_values(tmp_path, name, mode):
    image = Image.fromarray(RGB).convert("L" if mode == "I" else mode).convert(mode)
    image.save(tmp_path / name)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / name).data, image)


def test_an_animated_png_keeps_16_bits(tmp_path, volume):
    (tmp_path / "p.png").write_bytes(imagecodecs.apng_encode(volume))
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "p.png").data, volume)


def test_ome_units_that_differ_by_axis_become_that_of_x(tmp_path, volume):
    sizes = {"PhysicalSizeX": 0.3, "PhysicalSizeY": 0.002, "PhysicalSizeYUnit": "mm"}
    sizes |= {"PhysicalSizeZ": 800, "PhysicalSizeZUnit": "nm", "TimeIncrement": 5, "TimeIncrementUnit": "min"}
    tifffile.imwrite(tmp_path / "a.ome.tif", np.stack([volume] * 2), metadata={"axes": "TZYX", **sizes})
    grid = ddsfc.read(tmp_path / "a.ome.tif")
    assert (grid.spacing, list(grid.times)) == ((0.8, 2, 0.3), [0, 5])
    assert grid.units == {"time": "min", "z": "um", "y": "um", "x": "um"}


def test_ome_planes_give_their_own_times(tmp_path, volume):
    times = [0, 1, 2.5, 7, 8]
    tifffile.imwrite(tmp_path / "a.ome.tif", volume, metadata={"axes": "TYX", "Plane": {"DeltaT": times}})
    assert list(ddsfc.read(tmp_path / "a.ome.tif").times) == times


def test_imagej_gives_units_by_axis_an_origin_and_times(tmp_path, volume):
    metadata = {"axes": "TZYX", "unit": "\\u00B5m", "yunit": "mm", "zunit": "nm", "spacing": 800}
    metadata |= {"xorigin": 4, "finterval": 0.5}
    tifffile.imwrite(
        tmp_path / "a.tif", np.stack([volume] * 2), imagej=True, resolution=(2, 500), metadata=metadata
    )
    grid = ddsfc.read(tmp_path / "a.tif")
    assert (grid.spacing, tuple(grid.origin), list(grid.times)) == ((0.8, 2, 0.5), (-2, 0, 0), [0, 0.5])


def test_units_that_cannot_be_compared_get_a_note(tmp_path, volume):
    metadata = {"axes": "ZYX", "unit": "um", "zunit": "eV", "spacing": 3}
    tifffile.imwrite(tmp_path / "a.tif", volume, imagej=True, metadata=metadata)
    grid = ddsfc.read(tmp_path / "a.tif")
    assert (grid.spacing, grid.units) == ((3, 1, 1), {})
    assert "z in eV" in grid.notes[0]


def test_imagejs_signed_values_lose_their_offset(tmp_path, volume):
    metadata = {"axes": "ZYX", "cf": 0, "c0": -32768.0, "c1": 1.0, "vunit": "HU"}
    tifffile.imwrite(tmp_path / "a.tif", volume + 31000, imagej=True, metadata=metadata)
    grid = ddsfc.read(tmp_path / "a.tif")
    np.testing.assert_array_equal(grid.data, volume - 1768.0)
    assert grid.unit == "HU"


def test_a_tiff_with_fewer_tiles_than_its_size_takes_is_refused(tmp_path, volume):
    tifffile.imwrite(tmp_path / "a.tif", volume[0], tile=(16, 16), compression="zlib", metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        file.pages[0].tags["ImageLength"].overwrite(40)
    with pytest.raises(ddsfc.ReadError, match="cut short: the data of page 1"):
        ddsfc.read(tmp_path / "a.tif")
