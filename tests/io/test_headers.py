"""The spellings of NRRD and MetaImage headers, against SimpleITK, which holds Teem and MetaIO."""

import bz2
import gzip
import zlib

import numpy as np
import pytest

import ddsfc

VALUES = np.arange(210, dtype="<i2").reshape(5, 6, 7) * 3
PLAIN, SWAPPED = VALUES.tobytes(), VALUES.byteswap().tobytes()
TEXT = " ".join(map(str, VALUES.flat)).encode() + b"\n"
NRRD = "NRRD0005\ntype: short\ndimension: 3\nsizes: 7 6 5\nendian: little\nencoding: raw\n\n"
META = "ObjectType = Image\nNDims = 3\nDimSize = 7 6 5\nElementType = MET_SHORT\nElementDataFile = LOCAL\n"
STEPS = "space directions: (0,2,0) (3,0,0) (0,0,4)"
TURN = "0 1 0 -1 0 0 0 0 1"
SLICES = "\n".join(f"s {z}.raw" for z in range(1, 6))


def nrrd(fields="", old="", new="", data=PLAIN):
    header = NRRD.replace("\n\n", f"\n{fields}\n\n" if fields else "\n\n").replace(old, new)
    return pytest.param("a.nrrd", header.encode() + data, id=f"NRRD {fields} {new}")


def meta(fields="", old="", new="", data=PLAIN):
    header = META.replace("ElementType", f"{fields}\nElementType").replace(old, new)
    return pytest.param("a.mha", header.encode() + data, id=f"MetaImage {fields} {new}")


def detached(where, fields=""):
    return meta(fields, "LOCAL", where, b"")


SPELLINGS = [
    nrrd(old="0005", new="00.01"),
    nrrd(old="type: short", new="TYPE:  Signed Short Int"),
    nrrd(old="little", new="BIG", data=SWAPPED),
    nrrd(old="7 6 5", new="7.0\t6  5 "),
    nrrd(old="\n", new="\r"),
    nrrd(old="\n", new="\r\n"),
    nrrd('labels: "a\\"b" "it\'s" ""\nnumber: many\nold max: 1.#INF\nkinds: Space DOMAIN ???\na:=b: c'),
    nrrd("spacings: -2 3 4\naxis mins: 1 2 3"),
    nrrd("spacings: 2 3 4\naxismins: 1 2 3\ncenters: node NODE cell"),
    nrrd("spacings: 2 3 4\naxis mins: 1 2 3\ncenterings: ??? node cell"),
    nrrd("space: ras\nspacedirections: ( 2, 0, 0 )(0,3,0)\t(0,0,4)\nSpace Origin: ( 1 , 2 , 3 )"),
    nrrd(f"space: right anterior superior\n{STEPS}"),
    nrrd(f"space: LeftAnteriorSuperior\n{STEPS}\nspace origin: (1,2,3)"),
    nrrd(f"spacedimension: 3\n{STEPS}\nspace origin: none"),
    nrrd("byte skip: 2", "raw", "gz", gzip.compress(b"ab" + PLAIN)),
    nrrd("byteskip: -1", "raw", "GZIP", gzip.compress(b"ab" + PLAIN)),
    nrrd("byte skip: -3", "raw", "gz", gzip.compress(b"a" + PLAIN + b"bc")),
    nrrd("line skip: 1", "raw", "gz", b"x\n" + gzip.compress(PLAIN[:9]) + gzip.compress(PLAIN[9:]) + b"\n"),
    nrrd("# not packed after all", "raw", "gz"),
    nrrd("byte skip: 2", "raw", "Hex", b"zz" + " ".join(PLAIN.hex().upper()).encode()),
    nrrd("byte skip: 2", "raw", "Text", b"ab" + TEXT.replace(b" ", b", ")),
    nrrd(old="raw", new="ascii", data=TEXT.replace(b" ", b".0 ") + b"5 x"),
    nrrd("line skip: 2", data=b"a\r\nb\r" + PLAIN),
    nrrd("byte skip: -3", data=b"a" + PLAIN + b"bc"),
    nrrd("DATA FILE: ./a:=b.raw", data=b""),
    nrrd("byte skip: 2\ndatafile: h%d.raw\t1\t5\t1\t2", data=b""),
    *(meta(old=" = ", new=sign) for sign in ("=", ": ", "\t=\t", " := ", "\n= ")),
    meta(old="\n", new="\r\n"),
    meta(old="Size = ", new="Size =\n"),
    meta(old="7 6 5", new="7.0 6\n5e0 1 # x"),
    meta(old="LOCAL", new="Local"),
    meta("ElementByteOrderMSB: true", data=SWAPPED),
    meta("BinaryDataByteOrderMSB = 1\nElementByteOrderMSB = False", data=SWAPPED),
    meta("Comment = \nElementSize = 2 3 4\nName = a:b=c"),
    meta("ElementSpacing = -5 6 7\nElementSize = 2 3 4"),
    *(meta(f"{key} = 1 2 3") for key in ("Position", "Origin", "Offset", "ImagePosition")),
    meta("Origin = 1 2 3\nOffset = 4 5 6"),
    *(meta(f"{key} = {TURN}") for key in ("Orientation", "Rotation", "TransformMatrix")),
    meta("TransformMatrix = 0 1 0\n-1 0 0\n0 0 1"),
    meta("BinaryData = False", data=TEXT.replace(b" ", b",")),
    detached("packed.raw"),
    detached("packed.zraw", "CompressedData = True"),
    detached(f"LIST 2D\n{SLICES}\nunused.raw"),
    *(detached(f"h%d.raw {numbers}", "HeaderSize = 2") for numbers in ("", "1", "1 9 1")),
    detached("s %i.raw 1 5 1"),
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a:=b.raw").write_bytes(PLAIN)
    (tmp_path / "packed.raw.gz").write_bytes(gzip.compress(PLAIN))
    (tmp_path / "packed.zraw").write_bytes(zlib.compress(PLAIN))
    for z, pixels in enumerate(VALUES, 1):
        (tmp_path / f"s {z}.raw").write_bytes(pixels.tobytes())
        (tmp_path / f"h{z}.raw").write_bytes(b"ab" + pixels.tobytes())
    return tmp_path


@pytest.mark.parametrize(("name", "content"), SPELLINGS)
def test_a_header_gives_the_values_and_places_that_its_own_library_does(folder, name, content):
    itk = pytest.importorskip("SimpleITK")
    if b"LeftAnteriorSuperior" in content:
        # Older ones mirror x, and not y, to turn this space into theirs.
        pytest.importorskip("SimpleITK", "2.6")
    (folder / name).write_bytes(content)
    grid, image = ddsfc.read(folder / name), itk.ReadImage(folder / name)
    np.testing.assert_array_equal(itk.GetArrayFromImage(image), VALUES)
    np.testing.assert_array_equal(grid.data, VALUES)
    to_lps = {"RAS": [-1, -1, 1], "LAS": [1, -1, 1]}.get(grid.space, 1)
    corner = (grid.origin + np.multiply([4, 5, 6], grid.spacing) @ grid.directions) * to_lps
    np.testing.assert_allclose(corner, image.TransformIndexToPhysicalPoint([6, 5, 4]))
    assert grid.spacing == image.GetSpacing()[::-1]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        nrrd("byte skip: 2", "raw", "bz2", bz2.compress(b"ab" + PLAIN)),
        nrrd("data file: SKIPLIST 2\n" + "\n".join(f"2 h{z}.raw" for z in range(1, 6)), data=b""),
        meta("CompressedData = True", data=zlib.compress(PLAIN)),
    ],
)
def test_what_simpleitk_leaves_out_is_read_too(folder, name, content):
    (folder / name).write_bytes(content)
    np.testing.assert_array_equal(ddsfc.read(folder / name).data, VALUES)


def read_nrrd(folder, *changes):
    (folder / "a.nrrd").write_bytes(nrrd(*changes).values[1])
    return ddsfc.read(folder / "a.nrrd")


def test_the_ends_of_nrrd_axes_give_their_spacing(tmp_path):
    grid = read_nrrd(tmp_path, "axis mins: 0 0 10\naxis maxs: 12 12 20\ncenters: node cell ???")
    assert (grid.spacing, tuple(grid.origin)) == ((2, 2, 2), (0, 1, 11))


@pytest.mark.parametrize(
    "fields",
    ['spacings: 2 3 4\nunits: "um" "um" "mm"', f'space dimension: 3\n{STEPS}\nspace units: "um" "um" "mm"'],
)
def test_nrrd_units_that_differ_by_axis_become_that_of_x(tmp_path, fields):
    grid = read_nrrd(tmp_path, f'{fields}\nsample units: "K"')
    assert (grid.spacing, set(grid.units.values()), grid.unit) == ((4000, 3, 2), {"um"}, "K")


@pytest.mark.parametrize(
    "fields",
    [
        'kinds: space space time\nspacings: 1 1 2\nunits: "" "" "s"\naxis mins: 0 0 6',
        "space: RAST\nspace directions: (1,0,0,0) (0,1,0,0) (0,0,0,2)\nspace origin: (0,0,0,7)\n"
        'space units: "" "" "" "s"',
    ],
)
def test_a_nrrd_time_axis_gives_times(tmp_path, fields):
    grid = read_nrrd(tmp_path, fields)
    assert (list(grid.times), grid.units["time"]) == ([7, 9, 11, 13, 15], "s")


IMPOSSIBLE = {
    "NDims holds the impossible value -1": meta(old="= 3", new="= -1"),
    "NDims holds the impossible value 4000000000": meta(old="= 3", new="= 4000000000"),
    "DimSize holds 3 of 4 values": meta(old="= 3", new="= 4"),
    "DimSize holds the impossible value -6": meta(old="7 6 5", new="7 -6 5"),
    "ElementNumberOfChannels holds the impossible": meta("ElementNumberOfChannels = 0"),
    "ElementSpacing holds 'a' where a number": meta("ElementSpacing = a b c"),
    "HeaderSize holds the impossible": meta("HeaderSize = -7"),
    "names 0 files": detached("h%d.raw 1 5 0"),
    "does not hold one number": detached("h%999999999d.raw 1 5 1"),
    "do not fit its type int16": meta("BinaryData = False", data=b"70000 " + TEXT),
    "compressed data is damaged": meta("CompressedData = True"),
    "dimension holds the impossible": nrrd(old="n: 3", new="n: -3"),
    "'sizes' holds the impossible": nrrd(old="7 6 5", new="7 0 5"),
    "byte order": nrrd(old="little", new="middle"),
    "'endian' twice": nrrd("endian: big"),
    "encoding 'zrl' is none that ddsfc reads": nrrd(old="raw", new="zrl"),
    "2 space directions": nrrd("space directions: (1,0) (0,1)"),
    "wrong size": nrrd(old="raw", new="gz", data=gzip.compress(PLAIN * 2)),
}


@pytest.mark.parametrize("cause", IMPOSSIBLE)
def test_an_impossible_header_is_refused_with_its_field(folder, cause):
    name, content = IMPOSSIBLE[cause].values
    (folder / name).write_bytes(content)
    with pytest.raises(ddsfc.ReadError, match=cause):
        ddsfc.read(folder / name)
