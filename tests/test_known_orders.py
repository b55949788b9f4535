"""Hashes of curves, which show that a change to the code leaves them as they were.

A change that is meant to alter curves gets a commit of its own, in which
`python tests/test_known_orders.py` has written the hashes anew.
"""

import hashlib
import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import ddsfc

STORED = Path(__file__).parent / "stored" / "order_hashes.json"
SHAPES = {"2d": (150, 301), "3d": (70, 41, 66), "odd": (9, 11, 13)}


def field(shape, salt=0):
    """Hills, plateaus and noise, from integer arithmetic alone so that every machine has the same."""
    axes = np.indices(shape, np.int64)
    hills = sum((axis * (3 + i + salt) % 97 - 48) ** 2 for i, axis in enumerate(axes))
    noise = (np.arange(hills.size).reshape(shape) + salt) ** 2 % 1009 % 61
    return (np.maximum(hills, 900) + noise * (axes[0] > shape[0] // 2)).astype(np.float32)


def with_gaps(shape):
    return np.where(field(shape, 5) > 2500, np.nan, field(shape))


def plateaus(shape):
    return np.maximum(field(shape), 5000)


def grid(shape, make=field, **options):
    return ddsfc.curve(make(shape), **options).order


def channels(shape):
    return np.stack([field(shape), with_gaps(shape), field(shape, 2)])


def tree(shape, make=field, **options):
    return ddsfc.tree_curve(ddsfc.Tree.from_grid(make(shape), 0.15), **options).to_grid().order


def graph(with_positions, **options):
    cells = np.arange(150 * 301).reshape(150, 301)
    edges = np.concatenate([np.stack([a[:-1], a[1:]], axis=-1).reshape(-1, 2) for a in (cells, cells.T)])
    positions = np.indices(cells.shape).reshape(2, -1).T if with_positions else None
    return ddsfc.graph_curve(with_gaps(cells.shape).ravel(), edges, positions=positions, **options).order


def particles(ndim):
    positions = np.stack([np.arange(3000) ** 2 % prime for prime in (1009, 2003, 4001)[:ndim]], axis=1)
    return ddsfc.tree_curve(ddsfc.Tree.from_points(positions, positions.prod(axis=1) % 977)).point_order


def tiled(shape, **options):
    pytest.importorskip("dask.array")
    with tempfile.TemporaryDirectory() as folder:
        return np.asarray(ddsfc.tiled.curve(with_gaps(shape), f"{folder}/c.zarr", tile=32, **options).order)


def cases():
    found = {"regions large": partial(grid, (136, 130, 132), method="regions")}
    found["regions large plateaus"] = partial(grid, (136, 130, 132), plateaus, method="regions")
    for shape in ((150, 301), (136, 130, 132), (300, 6, 40)):
        found[f"mst plateaus {shape}"] = partial(grid, shape, plateaus, method="mst")
    for name, shape in SHAPES.items():
        for method in ("regions", "mst", "context", "hilbert", "morton", "scanline"):
            found[f"{method} {name}"] = partial(grid, shape, method=method)
        for method in ("regions", "mst"):
            options = {"method": method, "alpha": 0.3}
            found[f"{method} {name} channels"] = partial(grid, shape, channels, channel_axis=0, **options)
            found[f"{method} {name} mask"] = partial(grid, shape, mask=field(shape, 1) > 1000, **options)
            found[f"{method} {name} seed"] = partial(grid, shape, with_gaps, seed=7, **options)
        found[f"regions {name} spacing"] = partial(grid, shape, spacing=(3, 1, 2)[: len(shape)])
        found[f"nested {name}"] = partial(grid, shape, method="nested")
        options = {"mask": field(shape, 1) > 1000, "labels": field(shape, 3) // 2000, "periodic": 1}
        found[f"nested {name} options"] = partial(grid, shape, channels, channel_axis=0, **options)
        found[f"terraces {name}"] = partial(grid, shape, method="terraces")
        found[f"terraces {name} options"] = partial(grid, shape, with_gaps, method="terraces", **options)
        found[f"tree {name}"] = partial(tree, shape)
        found[f"tree {name} gaps"] = partial(tree, shape, with_gaps, regroup=False, method="mst")
        found[f"tiled {name}"] = partial(tiled, shape)
    for shape in ((4, 8), (4, 4, 2), (12, 10), (6, 5, 4)):
        entry = (0,) * len(shape)
        found[f"hamiltonian {shape}"] = lambda s=shape, e=entry: ddsfc.hamiltonian_path(field(s), e).order
    found |= {"graph": partial(graph, True), "graph by hops": partial(graph, False)}
    found["terraces graph"] = partial(graph, True, method="terraces")
    return found | {f"particles {ndim}d": partial(particles, ndim) for ndim in (2, 3)}


def hash_of(name):
    return hashlib.sha256(cases()[name]().astype("<i8").tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", cases())
def test_the_order_is_the_recorded_one(name):
    assert hash_of(name) == json.loads(STORED.read_text())[name]


if __name__ == "__main__":
    STORED.write_text(json.dumps({name: hash_of(name) for name in sorted(cases())}, indent=2) + "\n")
