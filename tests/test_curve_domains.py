"""What a curve remembers of its space survives its file: a graph's edges, a grid's seams and geometry."""

from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc._model.curve import Curve, domain_of
from ddsfc._model.domain import Domain

STORED = Path(__file__).parent / "stored" / "graph_v2.npz"
ORDER, EDGES = [3, 0, 1, 4, 2], [[0, 1], [1, 2], [2, 4], [0, 3]]
POSITIONS = [[0, 0], [1, 0], [2, 0], [0, 1], [2, 1]]


def test_a_stored_graph_curve_opens_whole():
    curve = ddsfc.load(STORED)
    assert (curve.order.tolist(), curve.shape, curve.method) == (ORDER, (5,), "nested")
    assert (domain_of(curve).edges.tolist(), domain_of(curve).positions.tolist()) == (EDGES, POSITIONS)
    values = np.arange(10).reshape(2, 5)
    np.testing.assert_array_equal(curve.restore(curve.linearize(values)), values)
    assert ddsfc.evaluate(values, curve).jumps == 1


@pytest.mark.parametrize("positions", [POSITIONS, None])
def test_a_graph_curve_is_written_as_the_stored_one(tmp_path, positions):
    Curve(np.array(ORDER), (5,), "nested", Domain(positions=positions, edges=EDGES)).save(tmp_path / "c.npz")
    with np.load(tmp_path / "c.npz") as new, np.load(STORED) as old:
        assert set(old) - set(new) == (set() if positions else {"positions"})
        for name in new:
            np.testing.assert_array_equal(new[name], old[name])
    assert ddsfc.load(tmp_path / "c.npz").order.tolist() == ORDER


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"edges": [[0, 5]]}, "edges are not pairs"),
        ({"edges": [[0, 1, 2]]}, "edges are not pairs"),
        ({"positions": np.full((5, 2), np.nan)}, "positions are not"),
        ({"order": [0, 1, 2]}, "3 of its 5 nodes"),
        ({"shape": [1, 5]}, "its shape"),
        ({"format_version": 3}, "upgrade"),
        ({"kind": "grid", "format_version": 1, "shape": [1, 5], "periodic": [2]}, "periodic axes"),
        ({"kind": "grid", "format_version": 1, "shape": [1, 5], "spacing": [1.0, 0.0]}, "spacing"),
    ],
)
def test_damage_is_named(tmp_path, changes, message):
    with np.load(STORED) as stored:
        np.savez(tmp_path / "c.npz", **{**stored, **changes})
    with pytest.raises(ddsfc.ReadError, match=message):
        ddsfc.load(tmp_path / "c.npz")


def test_a_grid_file_keeps_its_seams_and_spacing_and_its_version(tmp_path):
    Curve(np.arange(6), (2, 3), "nested", Domain((1,), (2.0, 0.5))).save(tmp_path / "c.npz")
    domain = domain_of(ddsfc.load(tmp_path / "c.npz"))
    assert (domain.periodic, domain.spacing) == ((1,), (2.0, 0.5))
    with np.load(tmp_path / "c.npz") as stored:
        assert stored["format_version"] == 1
