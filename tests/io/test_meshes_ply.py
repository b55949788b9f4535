"""PLY surfaces."""

import gzip

import numpy as np
import pytest

import ddsfc
from mesh_files import CENTRES, CORNERS, DEPTH, EDGES, FACES, save_ply


@pytest.mark.parametrize(("text", "order"), [(True, "="), (False, "<"), (False, ">")])
def test_ply_has_fields_on_vertices_and_faces_in_each_encoding(tmp_path, text, order):
    path = save_ply(tmp_path / "m.ply", text, order)
    points, faces = ddsfc.read(path), ddsfc.read(path, field="stress")
    assert (points.attributes["heat"].tolist(), points.edges.tolist()) == (DEPTH.tolist(), EDGES)
    np.testing.assert_allclose(faces.positions[:, :2], CENTRES)
    assert ddsfc.read(save_ply(path, text, order, FACES[:2]), field="stress").edges.tolist() == [[0, 1]]
    assert ddsfc.read(save_ply(path, text, order, [])).edges is None
    assert ddsfc.read(path.rename(tmp_path / "m.txt")).positions[:, :2].tolist() == CORNERS.tolist()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("text", [False, True])
@pytest.mark.parametrize(
    ("faces", "right", "wrong"), [([], b"vertex 6", b"vertex 5"), (FACES[:2], b"face 2", b"face 1")]
)
def test_a_ply_file_may_be_padded_but_hold_no_more_than_it_declares(
    tmp_path, packed, text, faces, right, wrong
):
    path = save_ply(tmp_path / "m.ply", text, faces=faces)
    content, pack = path.read_bytes(), gzip.compress if packed else bytes
    path = path.with_suffix(".ply.gz" if packed else ".ply")
    path.write_bytes(pack(content + b"\r\n\n\0"))
    assert len(ddsfc.read(path).positions) == 6
    path.write_bytes(pack(content.replace(right, wrong)))
    with pytest.raises(ddsfc.ReadError, match=r"holds more than the [56] of 'vertex' and [01] of 'face'"):
        ddsfc.read(path)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("text", [False, True])
def test_a_ply_comment_may_say_anything_in_any_language(tmp_path, text, packed):
    path = save_ply(tmp_path / "m.ply", text, faces=FACES[:2])
    comments = "comment créé par 扫描\ncomment up to end_header\n".encode() + b"obj_info \xe9\n"
    content = path.read_bytes().replace(b"element", comments + b"element", 1)
    path = path.with_suffix(".ply.gz" if packed else ".ply")
    path.write_bytes(gzip.compress(content) if packed else content)
    points = ddsfc.read(path)
    assert (points.attributes["heat"].tolist(), len(points.edges)) == (DEPTH.tolist(), 5)


@pytest.mark.parametrize("between", [b"\n\n", b"\r\n \t\r\n", b"\r", b"\ncomment a remark\n"])
def test_empty_lines_and_comments_are_no_rows_of_a_ply_file(tmp_path, between):
    path = save_ply(tmp_path / "m.ply", text=True)
    path.write_bytes(path.read_bytes().replace(b"\n", between))
    points = ddsfc.read(path)
    assert (points.attributes["heat"].tolist(), points.edges.tolist()) == (DEPTH.tolist(), EDGES)
