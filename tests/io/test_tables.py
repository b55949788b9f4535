import gzip
import tracemalloc

import numpy as np
import pytest

import ddsfc

PLAIN = "x,y,z,density\n0.5,-1.25,3,1000.5\n1.5,2.125,4,998.25\n-2.5,0.75,5,1002\n"
ROWS = PLAIN.partition("\n")[2]
POSITIONS = [[0.5, -1.25, 3], [1.5, 2.125, 4], [-2.5, 0.75, 5]]
DENSITY = [1000.5, 998.25, 1002]
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def read(folder, content, name="p.csv", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ddsfc.read(folder / name, **options)


def each_line(text, pattern):
    return "".join(pattern.format(line, number) + "\n" for number, line in enumerate(text.splitlines()))


SPELLINGS = {
    "plain": PLAIN,
    "a row count below the header": "//X,Y,Z,density\n3\n" + ROWS,
    "scaled coordinates": "ITEM: ATOMS xs ys zs density\n" + ROWS.replace(",", " "),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons": PLAIN.replace(",", ";"),
    "bars": PLAIN.replace(",", " | "),
    "aligned with spaces": each_line(PLAIN.replace(",", "    "), "  {}"),
    "spaces after commas": PLAIN.replace(",", ", "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": each_line(GERMAN.replace(";", '","'), '"{}"'),
    "thousands points": GERMAN.replace("1000", "1.000").replace("1002", "1.002"),
    "thousands commas": PLAIN.replace("1000.5", '"1,000.5"').replace("1002", '"1,002"'),
    "thousands spaces": GERMAN.replace("1000", "1\u00a0000"),
    "Fortran exponents": PLAIN.replace("1000.5", "1.0005D+03"),
    "typographic minus": PLAIN.replace("-", "\u2212"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "doubled Windows line ends": PLAIN.replace("\n", "\r\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "title": "Dam break, run 3, 2024\n\n" + PLAIN,
    "title of numbers": "3\n12,24\n" + PLAIN,
    "padded title": "Dam break,,,\n,,,\n" + PLAIN + ",,,\n",
    "comments": "# made by a solver\n# x and y in metres\n" + PLAIN.replace("\n1.5", "\n# a remark\n1.5"),
    "Excel's separator line": "sep=;\n" + GERMAN,
    "commented header": "# " + PLAIN,
    "commented header with spaces": "# x y z density\n" + ROWS,
    "units in brackets": "x [m],y [m],z (m),density (kg/m³)\n" + ROWS,
    "units between spaces": "x [m] y [m] z [m] density [kg m-3]\n" + ROWS.replace(",", " "),
    "row of units": "x,y,z,density\nm,m,m,kg/m3\n" + ROWS,
    "line break in a name": 'x,y,z,"density\n[kg/m3]"\n' + ROWS,
    "empty rows": PLAIN.replace("\n", "\n\n  \n"),
    "separator at the ends of rows": each_line(PLAIN, "{},"),
    "separator at the ends of data rows": "x,y,z,density\n" + each_line(ROWS, "{},"),
    "pandas index": ",x,y,z,density\n" + each_line(ROWS, "{1},{0}"),
    "printed data frame": "  x y z density\n" + each_line(ROWS.replace(",", " "), "{1} {0}"),
    "R row names": '"x" "y" "z" "density"\n' + each_line(ROWS.replace(",", " "), '"{1}" {0}'),
    "column of text": "kind,x,y,z,density\n" + each_line(ROWS, '"salt, water",{}'),
    "totals": PLAIN + "Total,1.625,12,3000.75\n",
    "joined files": PLAIN.replace("\n1.5", "\nx,y,z,density\n1.5"),
    "LAMMPS dump": "ITEM: TIMESTEP\n0\nITEM: BOX BOUNDS\n0 9\n0 9\n0 9\nITEM: ATOMS "
    + PLAIN.replace(",", " "),
    "gzip": gzip.compress(PLAIN.encode()),
    **{
        encoding: PLAIN.replace("density", "density [µg]").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman")
    },
    "UTF-16 without a mark under a Cyrillic title": f"Опыт\n{PLAIN}".encode("utf-16-le"),
    "a first name padded with NULs": PLAIN.replace("x,", "x\0,", 1),
    "cells and end padded with NULs": PLAIN.replace(",3,", ",3\0\0,") + "\0" * 99,
    "Ctrl-Z at the end": PLAIN + "\x1a",
    "UTF-8 with a stray byte": b"# \xe9\x81\n" + PLAIN.replace("-", "\u2212").encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_way_to_save_a_table_gives_the_same_particles(tmp_path, spelling):
    points = read(tmp_path, SPELLINGS[spelling])
    assert points.positions.tolist() == POSITIONS
    assert {name: values.tolist() for name, values in points.attributes.items()} == {"density": DENSITY}


@pytest.mark.parametrize(
    "names",
    [
        "X,Y,Z", "posX,posY,posZ", "Points:0,Points:1,Points:2",
        "Points_0,Points_1,Points_2", "x_mm,y_mm,z_mm",
        "POSITION_X,POSITION_Y,POSITION_Z", "x-coordinate,y-coordinate,z-coordinate", "x / µm,y / µm,z / µm",
        "pos[0],pos[1],pos[2]", "//X,Y,Z", "x1,x2,x3", "xu,yu,zu", "rx,ry,rz", "lon,lat,alt",
        "Pos.x [m],Pos.y [m],Pos.z [m]",
    ],
)  # fmt: skip
def test_position_columns_are_recognized(tmp_path, names):
    points = read(tmp_path, f"{names},density,vx,vy\n" + each_line(ROWS, "{},7,8"))
    assert points.positions.tolist() == POSITIONS
    assert list(points.attributes) == ["density", "vx", "vy"]


def test_columns_go_by_name_and_not_by_place(tmp_path):
    assert read(tmp_path, "y,mass,x\n1,2,3\n").positions.tolist() == [[3, 1]]


def test_other_position_columns_are_named_by_an_option(tmp_path):
    text = "Run 5\na,b,c,density\n" + ROWS
    with pytest.raises(ddsfc.ReadError, match=r"positions='a,b,c'.*it has: a, b, c, density"):
        read(tmp_path, text)
    for positions in ("a,b,c", ["A", "B", "C"], (0, 1, 2)):
        assert read(tmp_path, text, positions=positions).positions.tolist() == POSITIONS


@pytest.mark.parametrize("header", ["", "# saved by a script\n", "# x and y, roughly\n", "0,1,2,3\n"])
def test_without_names_the_first_columns_are_positions_and_that_is_noted(tmp_path, header):
    points = read(tmp_path, header + ROWS)
    assert (points.positions.tolist(), points.attributes["3"].tolist()) == (POSITIONS, DENSITY)
    assert "unnamed columns 0, 1, 2 as x, y, z" in points.notes[0]


def test_an_unnamed_column_that_counts_the_rows_is_no_position(tmp_path):
    assert read(tmp_path, each_line(ROWS * 2, "{1},{0}")).positions.tolist() == POSITIONS * 2


def test_a_matrix_of_numbers_is_an_image(tmp_path):
    matrix = np.random.default_rng(0).random((6, 20))
    np.savetxt(tmp_path / "m.txt", matrix)
    np.testing.assert_array_equal(ddsfc.read(tmp_path / "m.txt").data, matrix)
    assert read(tmp_path, ROWS, axes="yx").data.shape == (3, 4)


def test_a_field_may_be_a_vectors_columns(tmp_path):
    text = "Points:0,Points:1,Velocity:0,Velocity:1,fx,fy\n0,1,3,4,6,8\n"
    for field, expected in (("velocity", [3, 4]), ("f", [6, 8]), ("fy,fx", [8, 6]), ("Velocity:1", 4)):
        assert read(tmp_path, text, field=field).attributes[field].tolist() == [expected]


@pytest.mark.parametrize("separator", ",;")
def test_large_identifiers_stay_exact_and_gaps_are_nan(tmp_path, separator):
    text = "id,x,y,mass\n9007199254740993,1,2,{}\n2,3,4,5.5\n".replace(",", separator)
    for gap in ("nan", "", "NA", "#N/A"):
        attributes = read(tmp_path, text.format(gap)).attributes
        assert attributes["id"].tolist() == [9007199254740993, 2]
        np.testing.assert_array_equal(attributes["mass"], [np.nan, 5.5])


def test_a_row_without_a_position_is_skipped_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="Skipped 1 of 3 rows.*line 3"):
        assert read(tmp_path, PLAIN.replace("2.125", "")).attributes["density"].tolist() == DENSITY[::2]


def test_options_settle_what_the_text_cannot(tmp_path):
    text = "x\ty\n1,250\t2,500\n"
    with pytest.raises(ddsfc.ReadError, match=r"line 2: the comma in '1,250'.*decimal=','"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal=",").positions.tolist() == [[1.25, 2.5]]
    assert read(tmp_path, text, decimal=".").positions.tolist() == [[1250, 2500]]
    assert list(read(tmp_path, "x,y,масса\n1,2,3\n".encode("cp1251"), encoding="cp1251").attributes) == [
        "масса"
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n", "no rows"),
        (PLAIN[:-9], "line 4 has 2 cells.*cut short"),
        (PLAIN.replace("998.25", "998,25"), "line 3 has 5 cells"),
        (PLAIN.replace("2.125", "2.1z5"), "column 'y', line 3: '2.1z5' is not a number"),
        (PLAIN.replace("998.25", "9_8"), "column 'density', line 3"),
        (PLAIN.replace("0.5,-1.25,3,", "0.5,3,"), "line 2 has 3 cells"),
        (ROWS.replace("0.5,-1.25,3,", "0.5,3,"), "line 1 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "header has 2 names.*decimal commas"),
        ("x,y,z,w\n1,2,3\n4,5,6\n", "line 2 has 3 cells"),
        ("x,X,y\n1,2,3\n", "several columns could be the positions"),
        ("x,y,x\n1,2,3\n", "several columns could be the positions"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(ddsfc.ReadError, match=rf"p\.csv: .*{cause}"):
        read(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("name", ["Å", "Größe", "masse €", "x²"])
def test_a_short_header_keeps_its_letters_and_only_a_legacy_encoding_is_noted(tmp_path, name, encoding):
    points = read(tmp_path, f"x,y,{name}\n1,2,3\n".encode(encoding))
    assert list(points.attributes) == [name]
    assert ["Windows-1252" in note for note in points.notes] == [True] * (encoding == "cp1252")


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", "<i4", "<f4", ">f8"])
def test_binary_data_is_refused_as_a_table(tmp_path, dtype):
    with pytest.raises(ddsfc.ReadError, match="binary data"):
        read(tmp_path, np.arange(500).astype(dtype).tobytes())


@pytest.mark.parametrize("end", ["\r", "\r\n", "\r\r\n"])
def test_every_line_end_counts_as_one(tmp_path, end):
    with pytest.raises(ddsfc.ReadError, match="column 'y', line 5"):
        read(tmp_path, "x,y\n1,2\n\n3,4\n5,six\n".replace("\n", end))


def test_marked_names_beside_plain_ones_are_not_positions(tmp_path):
    points = read(tmp_path, "x',x [mm],y [mm],y',<x>\n1,2,3,4,5\n6,7,8,9,0\n")
    assert points.positions.tolist() == [[2, 3], [7, 8]]


def test_the_advice_on_positions_passes_over_leading_labels(tmp_path):
    with pytest.raises(ddsfc.ReadError, match="positions='centroid-0,centroid-1"):
        read(tmp_path, "label,centroid-0,centroid-1,area\n1,1.5,2.5,3\n2,2.5,3.5,4\n")


@pytest.mark.parametrize("mark", ["#", "%", "!", "//", '"#'])
@pytest.mark.parametrize("marked", [[1], [0, 2], [0, 1, 2]])
@pytest.mark.parametrize("header", ["colour,x,y,z,density\n", ""])
def test_a_full_row_that_begins_like_a_comment_is_a_row(tmp_path, header, marked, mark):
    words = [mark + "00ff00" + '"' * mark.count('"') if row in marked else "red" for row in range(3)]
    rows = "".join(f"{word},{row}\n" for word, row in zip(words, ROWS.splitlines(), strict=True))
    assert read(tmp_path, header + rows + "# red,1,2,3,4\n").positions.tolist() == POSITIONS


def test_a_mark_before_a_number_puts_a_row_out_of_use_and_a_spreadsheets_error_does_not(tmp_path):
    points = read(tmp_path, "m,x,y\n1,2,3\n#4,5,6\n#VALUE!,8,9\n1,0,0\n")
    assert points.positions.tolist() == [[2, 3], [8, 9], [0, 0]]
    assert points.notes == ("Skipped line 3 as commented out: '#4,5,6'.",)


def as_text(image, gap="", separator=","):
    return "".join(separator.join(gap if np.isnan(v) else f"{v:g}" for v in row) + "\n" for row in image)


def with_gaps(shape, where):
    image = np.random.default_rng(0).normal(size=shape).round(2)
    image[where(*np.indices(shape))] = np.nan
    return image


GAPS = {
    "disc": with_gaps((20, 23), lambda y, x: np.hypot(y - 9, x - 11) > 7),
    "first row": with_gaps((20, 23), lambda y, x: y == 0),
    "middle row": with_gaps((20, 23), lambda y, x: y == 5),
    "first column": with_gaps((20, 23), lambda y, x: x == 0),
    "last columns": with_gaps((20, 23), lambda y, x: x > 20),
    "last row of a square": with_gaps((20, 20), lambda y, x: y == 19),
    "last column of a square": with_gaps((20, 20), lambda y, x: x == 19),
    "diagonal": with_gaps((20, 23), lambda y, x: y != x),
    "far right": with_gaps((3, 300), lambda y, x: x < 290),
}


@pytest.mark.parametrize(
    ("gap", "separator"), [("", ","), ("", "\t"), ("NA", " "), ("-", ";"), ("#N/A", ",")]
)
@pytest.mark.parametrize("name", GAPS)
@pytest.mark.filterwarnings("ignore:.*Kept .* as NaN")
def test_every_cell_of_an_image_with_gaps_keeps_its_place(tmp_path, name, gap, separator):
    np.testing.assert_array_equal(read(tmp_path, as_text(GAPS[name], gap, separator)).data, GAPS[name])


@pytest.mark.filterwarnings("ignore:.*Kept .* as NaN")
def test_a_narrow_image_keeps_its_empty_cells_too(tmp_path):
    image = with_gaps((7, 7), lambda y, x: abs(y - 3) + abs(x - 3) > 2)
    np.testing.assert_array_equal(read(tmp_path, as_text(image), axes="yx").data, image)


def test_a_spreadsheets_padding_around_a_full_image_is_left_out_with_a_warning(tmp_path):
    image, empty = np.random.default_rng(0).integers(0, 9, (5, 20)), "," * 20 + "\n"
    with pytest.warns(UserWarning, match="Left out 1 empty row below the title and 2 .* 1 empty column"):
        data = read(tmp_path, f"Run 3{empty}{empty}{each_line(as_text(image), '{},')}{empty * 2}").data
    assert (data.dtype, data.tolist()) == (np.int64, image.tolist())


@pytest.mark.filterwarnings("ignore:.*Kept .* as NaN")
@pytest.mark.parametrize("prefix", ["", "V", "X"])
def test_numbered_columns_and_rows_are_no_part_of_an_image(tmp_path, prefix):
    header = "".join(f",{prefix}{number + bool(prefix)}" for number in range(23))
    text = header + "\n" + each_line(as_text(GAPS["disc"]), "{1},{0}")
    np.testing.assert_array_equal(read(tmp_path, text).data, GAPS["disc"])


def test_a_table_of_many_chunks_has_one_decimal_mark_and_true_line_numbers(tmp_path):
    text = "x;y;m\r\n" + "1.250;2;µ\r\n" * 20_000 + "0,5;{};µ\r\n"
    assert read(tmp_path, text.format(3)).positions[[0, -1]].tolist() == [[1250, 2], [0.5, 3]]
    with pytest.raises(ddsfc.ReadError, match="column 'y', line 20002"):
        read(tmp_path, text.format("?!").encode("utf-16"))


@pytest.mark.parametrize(("width", "header"), [(4, "x,y,z,m\n"), (400, "")])
def test_a_table_with_an_empty_cell_is_read_in_five_times_its_size(tmp_path, width, header):
    values = np.random.default_rng(0).random((120_000 // width, width))
    values[5, 3] = np.nan
    (tmp_path / "p.csv").write_text(header + as_text(values))
    read(tmp_path, PLAIN, "first.csv")  # Imports are not counted.
    tracemalloc.start()
    try:
        ddsfc.read(tmp_path / "p.csv")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * (tmp_path / "p.csv").stat().st_size


def atoms(kind, shift=0):
    return "".join(
        f"{kind} {x + shift} {y} {z} {d}\n" for (x, y, z), d in zip(POSITIONS, DENSITY, strict=True)
    )


@pytest.mark.parametrize("name", ["a.xyz", "a.txt"])
@pytest.mark.parametrize("comment", ["", "Atoms. Timestep: 0", "1 9.5 9.5 9.5 0.5", "i = 1, E = -3.5"])
@pytest.mark.parametrize("kind", ["Ar", "2"])
def test_an_xyz_file_gives_one_frame(tmp_path, kind, comment, name):
    text = "".join(f" 3\n{comment}\n{atoms(kind, shift)}" for shift in (0, 1))
    points = read(tmp_path, text, name)
    assert (points.positions.tolist(), points.attributes["4"].tolist()) == (POSITIONS, DENSITY)
    assert "first of its 2 XYZ frames" in points.notes[0]
    assert read(tmp_path, text, name, index={"time": 1}).positions[0, 0] == 1.5


def test_an_extended_xyz_file_names_its_columns(tmp_path):
    text = '1\npbc="T T T" Properties=id:I:1:v:R:2:species:S:1:pos:R:3:fixed:L:1\n7 8 9 C 1 2 3 T\n'
    points = read(tmp_path, text, "a.extxyz")
    assert points.positions.tolist() == [[1, 2, 3]]
    assert {name: values.tolist() for name, values in points.attributes.items()} == {"id": [7], "v": [[8, 9]]}


@pytest.mark.parametrize("kind", ["Ar", "2"])
@pytest.mark.parametrize("count", [2, 4, 10**15])
def test_an_xyz_file_with_a_wrong_count_is_refused(tmp_path, count, kind):
    with pytest.raises(ddsfc.ReadError, match="XYZ frame"):
        read(tmp_path, f"{count}\nwater\n{atoms(kind)}", "a.xyz")


@pytest.mark.parametrize("head", ["", "3\n", "3\nx y z density\n"])
def test_a_point_cloud_with_the_ending_xyz_is_a_table(tmp_path, head):
    assert read(tmp_path, head + ROWS.replace(",", " "), "a.xyz").positions.tolist() == POSITIONS


def dump(names, rows, box="pp pp pp\n0 1\n0 1\n0 1", count=3):
    items = ["TIMESTEP\n0", f"NUMBER OF ATOMS\n{count}", f"BOX BOUNDS {box}", f"ATOMS {names}"]
    return "".join(f"ITEM: {item}\n" for item in items) + rows


def test_a_lammps_dump_gives_one_frame(tmp_path):
    text = "".join(dump("type x y z c_d[1]", atoms(1, shift)) for shift in (0, 1))
    points = read(tmp_path, text, "dump.melt")
    assert (points.positions.tolist(), points.attributes["c_d[1]"].tolist()) == (POSITIONS, DENSITY)
    assert read(tmp_path, text, "a.lammpstrj", index={"time": -1}).positions[0, 0] == 1.5
    with pytest.raises(ddsfc.ReadError, match="LAMMPS frame declares 4 atoms, and has 3"):
        read(tmp_path, dump("type x y z d", atoms(1), count=4))


@pytest.mark.parametrize(
    ("box", "expected"),
    [
        ("pp pp pp\n1 3\n0 4\n-8 0", [2, 2, -4]),
        ("xy xz yz pp pp pp\n0 3 -1\n0 6 0\n-8 0 2", [1.5, 3, -4]),
        ("abc origin pp pp pp\n2 0 0 1\n-1 4 0 0\n0 2 8 -8", [1.5, 3, -4]),
    ],
)
def test_scaled_lammps_coordinates_are_shares_of_the_box(tmp_path, box, expected):
    assert read(tmp_path, dump("id xs ys zs", "1 0.5 0.5 0.5\n", box, 1)).positions.tolist() == [expected]


@pytest.mark.parametrize("name", ["dem.asc", "dem.txt"])
@pytest.mark.parametrize(
    "header",
    [
        "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n",
        "NROWS 2\nNCOLS 3\nXLLCENTER 105\nYLLCENTER 205\nDX 10\nDY 10\n",
    ],
)
def test_an_esri_grid_has_its_place_and_its_missing_cells(tmp_path, header, name):
    grid = read(tmp_path, header + "1 2.5\n-9999 4\n5 6\n", name)
    np.testing.assert_array_equal(grid.data, [[1, 2.5, np.nan], [4, 5, 6]])
    assert (grid.coordinates["x"].tolist(), grid.coordinates["y"].tolist()) == ([105, 115, 125], [215, 205])
    with pytest.raises(ddsfc.ReadError, match="declares 2 rows of 3 cells, and it has 5"):
        read(tmp_path, header + "1 2 3\n4 5\n", name)


@pytest.mark.parametrize("rows", ["1.250;903\n7;2.100\n", "1.250;0,5\n0.5;2\n"])
def test_a_point_that_may_mark_thousands_gets_a_warning(tmp_path, rows):
    with pytest.warns(UserWarning, match="decimals or thousands"):
        assert read(tmp_path, "x;y\n" + rows).positions[0, 0] == 1.25
    assert read(tmp_path, "x;y\n" + rows, decimal=",").positions[0, 0] == 1250


@pytest.mark.parametrize("field", ["MEAN_CH1", "Mean intensity", "Mean"])
def test_a_field_may_be_named_by_any_row_of_a_header(tmp_path, field):
    head = "L,POSITION_X,POSITION_Y,MEAN_CH1\nL,X,Y,Mean intensity\nL,X,Y,Mean\n,(um),(um),(counts)\n"
    (tmp_path / "t.csv").write_text(head + "ID0,1,2,30\nID1,4,5,60\n")
    for positions in (None, "POSITION_X,POSITION_Y", "X,Y"):
        points = ddsfc.read(tmp_path / "t.csv", field=field, positions=positions)
        assert (points.positions.tolist(), points.attributes[field].tolist()) == ([[1, 2], [4, 5]], [30, 60])
