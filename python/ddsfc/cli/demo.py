"""`ddsfc demo`: examples on data that needs no download."""

from __future__ import annotations

import argparse
import gzip
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import datasets
from .._evaluate import evaluate
from ..io import Grid
from ._figures import comparison_figure, grid_figure, save_figure
from ._job import GridJob

HELP = "write example pictures and viewer pages; needs no data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="demo", metavar="DIR", help="the folder to write to (default: %(default)s)"
    )


def run(args: argparse.Namespace) -> None:
    folder = Path(args.output)
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in [("mri", _mri_slice()), ("disks", datasets.disks()), ("spheres", datasets.spheres())]:
        job = GridJob(Grid(data, (1.0,) * data.ndim), data)
        save_figure(grid_figure(name, job, job.curve("auto")), folder / f"{name}.png")
    results = {method: evaluate(data, job.curve(method)) for method in ("mst", "hilbert", "scanline")}
    save_figure(comparison_figure(name, results), folder / "autocorrelation.png")


def _mri_slice() -> NDArray[np.float32]:
    from matplotlib.cbook import get_sample_data

    with gzip.open(get_sample_data("s1045.ima.gz", asfileobj=False)) as file:
        return np.frombuffer(file.read(), ">u2").reshape(256, 256).astype(np.float32)
