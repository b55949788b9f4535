import itertools

import numpy as np
import pytest

import ddsfc
from tree_checks import cell_jumps


def all_paths(shape, entry):
    """Every Hamiltonian path from a cell, with no pruning."""
    cells, paths = set(np.ndindex(shape)), [(entry,)]
    for _ in range(len(cells) - 1):
        paths = [
            (*path, cell)
            for path in paths
            for axis, step in itertools.product(range(len(shape)), (-1, 1))
            if (cell := (*path[-1][:axis], path[-1][axis] + step, *path[-1][axis + 1 :])) in cells
            and cell not in path
        ]
    return paths


def faces(shape):
    return [None, *itertools.product(range(len(shape)), (0, 1))]


def on_face(cell, face, shape):
    return face is None or cell[face[0]] == face[1] * (shape[face[0]] - 1)


def cost(values):
    return np.abs(np.diff(values)).sum()


def assert_path(path, entry, face):
    assert np.array_equal(np.sort(path.order), np.arange(np.prod(path.shape)))
    assert not cell_jumps(path).any()
    assert tuple(path.coords()[0]) == tuple(entry)
    assert on_face(path.coords()[-1], face, path.shape)


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 4), (2, 2), (5, 2), (3, 3), (3, 4), (4, 4), (2, 2, 2), (2, 3, 2), (3, 1, 2)]
)
def test_the_search_equals_brute_force_for_every_entry_and_face(shape):
    values = np.random.default_rng(0).normal(size=shape)
    for entry in np.ndindex(shape):
        paths = all_paths(shape, entry)
        for face in faces(shape):
            costs = [
                cost([values[cell] for cell in path]) for path in paths if on_face(path[-1], face, shape)
            ]
            if not costs:
                with pytest.raises(ValueError, match="no path through the grid"):
                    ddsfc.hamiltonian_path(values, entry, face)
                continue
            path = ddsfc.hamiltonian_path(values, entry, face)
            assert_path(path, entry, face)
            assert cost(path.linearize(values)) == pytest.approx(min(costs), rel=1e-12)


@pytest.mark.parametrize("shape", [(8, 4), (4, 4, 2)])
def test_the_largest_search_recovers_a_planted_path(shape):
    rng = np.random.default_rng(1)
    for _ in range(5):
        planted = ddsfc.hamiltonian_path(rng.random(shape), [0] * len(shape))
        values = planted.restore(np.cumsum(rng.random(32)))
        assert np.array_equal(ddsfc.hamiltonian_path(values, [0] * len(shape)).order, planted.order)


@pytest.mark.parametrize(
    "shape",
    [
        (8, 8),
        (7, 9),
        (5, 12),
        (2, 19),
        (17, 4),
        (4, 4, 4),
        (3, 5, 3),
        (2, 3, 7),
        (6, 1, 7),
        (37, 41),
        (11, 9, 12),
    ],
)
def test_a_large_grid_has_a_path_wherever_the_colours_allow(shape):
    rng = np.random.default_rng(2)
    values, odd = rng.random(shape), np.prod(shape) % 2
    for entry in rng.integers(0, shape, (4, len(shape))):
        for face in faces(shape):
            cells = [
                cell for cell in np.ndindex(shape) if on_face(cell, face, shape) and cell != tuple(entry)
            ]
            wanted = 0 if odd else 1 - entry.sum() % 2
            if (odd and entry.sum() % 2) or all(sum(cell) % 2 != wanted for cell in cells):
                with pytest.raises(ValueError, match="no path"):
                    ddsfc.hamiltonian_path(values, entry, face)
            else:
                assert_path(ddsfc.hamiltonian_path(values, entry, face), entry, face)


def test_a_partitioned_path_follows_the_values():
    values = np.random.default_rng(3).random((40, 40))
    path, blind = (ddsfc.hamiltonian_path(grid, (0, 0), (1, 1)) for grid in (values, np.zeros_like(values)))
    assert cost(path.linearize(values)) < 0.9 * cost(blind.linearize(values))


@pytest.mark.parametrize(
    ("shape", "entry", "face", "reason"),
    [
        ((1, 50), (0, 7), None, "one end to the other"),
        ((9, 9), (0, 1), None, "odd number of cells"),
        ((3, 20), (0, 1), (1, 1), "so narrow"),
    ],
)
def test_a_missing_path_is_explained(shape, entry, face, reason):
    with pytest.raises(ValueError, match=reason):
        ddsfc.hamiltonian_path(np.zeros(shape), entry, face)


def test_missing_cells_are_visited_together():
    values = np.random.default_rng(4).random((4, 6))
    values[:, 3:] = np.nan
    values[0, 5] = np.inf
    for grid in (values, np.ma.masked_invalid(values)):
        assert (
            np.isfinite(ddsfc.hamiltonian_path(grid, (0, 0)).linearize(values)).tolist()
            == [True] * 12 + [False] * 12
        )


def test_the_path_does_not_depend_on_dtype_layout_or_a_constant_channel():
    values = np.random.default_rng(5).integers(0, 200, (6, 9))
    expected = ddsfc.hamiltonian_path(values, (0, 0), (1, 1)).order
    for other in (values.astype(">u2"), np.asfortranarray(values, np.float16), values * 2.0**1000):
        assert np.array_equal(ddsfc.hamiltonian_path(other, (0, 0), (-1, 1)).order, expected)
    layered = np.stack([values, np.ones_like(values)])
    assert np.array_equal(ddsfc.hamiltonian_path(layered, (0, 0), (1, 1), channel_axis=0).order, expected)


@pytest.mark.parametrize(
    ("entry", "face", "error", "words"),
    [
        ((4, 0), None, ValueError, r"entry \(4, 0\)"),
        ((0, -1), None, ValueError, r"entry \(0, -1\)"),
        ((0, 0, 0), None, ValueError, r"entry \(0, 0, 0\)"),
        ((0.5, 0), None, TypeError, "0.5"),
        ((0, 0), (2, 0), ValueError, r"got \(2, 0\)"),
        ((0, 0), (0, 2), ValueError, r"got \(0, 2\)"),
        ((0, 0), "left", TypeError, "'left'"),
    ],
)
def test_bad_arguments_are_quoted(entry, face, error, words):
    with pytest.raises(error, match=words):
        ddsfc.hamiltonian_path(np.zeros((4, 4)), entry, face)
