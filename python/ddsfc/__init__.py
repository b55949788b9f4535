"""Data-driven space-filling curves for images, volumes, ensembles and particles."""

from . import plot
from ._curve import Curve
from ._errors import ReadError
from ._load import load

__version__ = "0.1.0"

__all__ = [
    "Curve",
    "ReadError",
    "load",
    "plot",
]
