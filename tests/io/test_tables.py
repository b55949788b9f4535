import gzip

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


def test_marked_names_beside_plain_ones_are_not_positions(tmp_path):
    points = read(tmp_path, "x',x [mm],y [mm],y',<x>\n1,2,3,4,5\n6,7,8,9,0\n")
    assert points.positions.tolist() == [[2, 3], [7, 8]]


def test_the_advice_on_positions_passes_over_leading_labels(tmp_path):
    with pytest.raises(ddsfc.ReadError, match="positions='centroid-0,centroid-1"):
        read(tmp_path, "label,centroid-0,centroid-1,area\n1,1.5,2.5,3\n2,2.5,3.5,4\n")
