"""The curves under comparison, by the names that the figures and tables give them."""

import ddsfc
from real_data import Array

PAPERS_TREE, DEFAULT_TREE, RANDOM_CYCLES = "tree, paper's", "tree, default", "mst, random cycles"
GRID_METHODS = ("regions", "mst", "context", "hilbert", "scanline")
TREE_METHODS = (PAPERS_TREE, DEFAULT_TREE)

# (colour, dashes). The colours of the grid methods are those of ddsfc.plot.
STYLES = {
    "regions": ("#0072B2", "-"),
    "mst": ("#009E73", "-"),
    RANDOM_CYCLES: ("#009E73", ":"),
    "context": ("#CC79A7", "--"),
    PAPERS_TREE: ("#000000", "-."),
    DEFAULT_TREE: ("#56B4E9", "-."),
    "hilbert": ("#D55E00", "-"),
    "scanline": ("#808080", "--"),
}


def leaf_curve(tree: ddsfc.Tree, method: str) -> ddsfc.TreeCurve:
    if method == PAPERS_TREE:
        return ddsfc.tree_curve(tree, method="mst", regroup=False)
    return ddsfc.tree_curve(tree)


def cell_curve(data: Array, method: str) -> ddsfc.Curve:
    """A curve through every cell, so that trees too are measured on the original data."""
    if method in TREE_METHODS:
        return leaf_curve(ddsfc.Tree.from_grid(data), method).to_grid()
    if method == RANDOM_CYCLES:
        return ddsfc.curve(data, method="mst", seed=0)
    return ddsfc.curve(data, method=method)
