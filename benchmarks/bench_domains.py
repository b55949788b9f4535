"""Nested curves on real meshes and on an fMRI run, beside what is otherwise used for them.

The meshes are the sulcal depth on a cortex of 10,242 vertices (FreeSurfer's fsaverage5), and the elevation of
the Netherlands on 5,248 triangles (Deltares). The fMRI run is the example of FSL.
"""

from functools import partial
from pathlib import Path

import numpy as np

import ddsfc
from harness import argument_parser, best_time, ms, row, table, timed
from real_data import Array, real_data_folder

COLUMN = 32


def chart_and_radius(order: Array, values: Array, positions: Array) -> tuple[float, float]:
    """The share of the variance that columns keep, and their mean radius, for any order of rows."""
    columns = order[: len(order) // COLUMN * COLUMN].reshape(-1, COLUMN)
    kept = values[columns].mean(axis=1).var(axis=0).sum() / values[columns].var(axis=(0, 1)).sum()
    return float(kept), float(np.sqrt(positions[columns].var(axis=1).sum(axis=1)).mean())


def meshes(folder: Path) -> None:
    table("Meshes", "mesh", "curve", "chart", "radius in mean edges")
    for name, mesh in {
        "cortex": ddsfc.read(folder / "sulc_left.gii.gz", mesh=folder / "pial_left.gii.gz"),
        "elevation": ddsfc.read(folder / "elevation_nl.nc", field="elevation"),
    }.items():
        assert isinstance(mesh, ddsfc.Points)
        assert mesh.edges is not None
        (values,), positions = mesh.attributes.values(), mesh.positions
        edge = np.linalg.norm(np.subtract(*positions[mesh.edges.T]), axis=1).mean()
        for label, order in {
            "`graph_curve`": ddsfc.graph_curve(values, mesh.edges, positions=positions).order,
            "the same, without edges": ddsfc.graph_curve(values, positions=positions).order,
            "`tree_curve`": ddsfc.tree_curve(ddsfc.Tree.from_points(positions, values)).point_order,
        }.items():
            row(name, label, *chart_and_radius(np.asarray(order), values, positions / edge))


def time_series(path: Path, quick: bool) -> None:
    from scipy import signal, stats
    from scipy.cluster import hierarchy

    run = ddsfc.read(path)
    assert isinstance(run, ddsfc.Grid)
    brain = (run.data != 0).all(axis=0)
    series = signal.detrend(run.data.astype(float), axis=0)
    rows, cells = stats.zscore(series[:, brain].T, axis=1), np.argwhere(brain)
    row_of_cell = np.cumsum(brain) - 1

    table(f"An fMRI run of {len(rows):,} cells, detrended", "order", "chart", "radius in cells", "time")
    for method in ("nested", "regions"):
        call = partial(ddsfc.ensemble_curve, series, follow="correlation", mask=brain, method=method)
        row(f"`{method}`", *chart_and_radius(row_of_cell[call().order], rows, cells), ms(best_time(call, 3)))
    if not quick:
        seconds, tree = timed(hierarchy.linkage, rows, "ward")
        row("SciPy's Ward linkage", *chart_and_radius(hierarchy.leaves_list(tree), rows, cells), ms(seconds))


def main() -> None:
    quick = argument_parser(__doc__).parse_args().quick
    folder = real_data_folder()
    if folder is None:
        print("DDSFC_DATA is not set, so there are no meshes and no time series to score.")
        return
    meshes(folder / "domains/meshes")
    time_series(folder / "domains/bold.nii.gz", quick)


if __name__ == "__main__":
    main()
