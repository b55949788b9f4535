"""Data-driven space-filling curves for images, volumes, ensembles and particles."""

from . import datasets, plot
from ._autocorrelation import autocorrelation
from ._boxplot import Boxplot, boxplot
from ._curve import Curve
from ._ensemble import ensemble_curve
from ._errors import ReadError
from ._evaluate import Evaluation, evaluate
from ._grid import curve
from ._load import load
from .io import Grid, Points, read, read_ensemble, write_grid

__version__ = "0.1.0"

__all__ = [
    "Boxplot",
    "Curve",
    "Evaluation",
    "Grid",
    "Points",
    "ReadError",
    "autocorrelation",
    "boxplot",
    "curve",
    "datasets",
    "ensemble_curve",
    "evaluate",
    "load",
    "plot",
    "read",
    "read_ensemble",
    "write_grid",
]
