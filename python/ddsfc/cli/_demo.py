"""`ddsfc demo`: examples on data that needs no download."""

from __future__ import annotations

import argparse
import gzip
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.cbook import get_sample_data
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import datasets
from .._base.methods import METHODS
from .._build.tree import Tree, tree_curve
from .._ensemble.curve import ensemble_curve
from .._features import features
from .._measures.evaluate import evaluate
from .._model.data import Grid
from .._model.geometry import Axis, from_spacing
from .._moving.curve import moving_curve
from .._moving.tracks import tracks
from ..viewer import View, view
from ._figures import comparison_figure, grid_figure, moving_figure, particle_figure, save_figure, tree_figure
from ._job import GridJob

EXAMPLES = "  ddsfc demo -o demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="demo", metavar="DIR", help="the folder to write to (default: %(default)s)"
    )


def run(args: argparse.Namespace) -> None:
    folder = Path(args.output)
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"cannot write into {folder}: it is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure, page in _examples():
        written = [folder / f"{name}.png"]
        save_figure(figure, written[0])
        if page is not None:
            written.append(folder / f"{name}.html")
            page.save(written[1])
        print(f"wrote {', '.join(map(str, written))}", flush=True)
    print("Open a page in a browser, and click a hump of the upper chart to find it in space.")


def _examples() -> Iterator[tuple[str, Figure, View | None]]:
    """A file name, a picture and perhaps a page for each example."""
    mri, disks, spheres = _job_of(_mri_slice()), _job_of(datasets.disks()), _job_of(datasets.spheres(48))
    for name, job in (("spheres", spheres), ("disks", disks)):
        title, curve = f"Five {name} are five humps", job.curve("terraces")
        yield name, grid_figure(title, job, curve, features(job.grid)), view(job.grid, curve, title=title)

    for name, title, job, method in [
        ("mri", "An MRI slice from matplotlib's sample data", mri, "auto"),
        ("vessels", "Thin vessels, each one stretch of the nested curve", _job_of(_vessels()), "nested"),
    ]:
        curve = job.curve(method)
        yield name, grid_figure(title, job, curve), view(job.grid, curve, title=title)

    results = {method: evaluate(mri.followed, mri.curve(method)) for method in METHODS}
    yield "autocorrelation", comparison_figure("Every method on the MRI slice", results), None

    leaves = tree_curve(Tree.from_grid(disks.followed))
    yield "quadtree", tree_figure("Five disks on a quadtree", disks, leaves), None

    members = datasets.gaussian_ensemble(disks.followed, members=12, noise=0.08)
    members[7, 14:27, 6:19] *= 0.4
    ensemble = Grid(members, members=tuple(f"run {i}" for i in range(len(members))))
    series = _moving_spot()
    for name, title, grid, curve in [
        ("ensemble", "Noisy disks, of which one is dim in one run", ensemble, ensemble_curve(ensemble)),
        ("series", "A spot that moves", series, ensemble_curve(series, follow="all", method="nested")),
    ]:
        figure = grid_figure(title, GridJob(grid, grid.data.mean(axis=0)), curve)
        yield name, figure, view(grid, curve, title=title)

    title, hills = "Hills that pass, merge and split", _moving_hills()
    moving, found = moving_curve(hills), tracks(hills)
    yield "moving", moving_figure(title, hills, moving, found), view(hills, moving, tracks=found, title=title)

    title, points = "Particles along the curve of their density", datasets.particles()
    leaves = tree_curve(Tree.from_points(points.positions, points.attributes["density"]))
    yield "particles", particle_figure(title, points, leaves), view(points, leaves, title=title)


def _job_of(data: NDArray[Any]) -> GridJob:
    return GridJob(Grid(data), data)


def _vessels(side: int = 64) -> NDArray[np.float32]:
    """Three helices of different brightness, in a volume that is nearly all background."""
    z, y, x = np.ix_(*[np.linspace(-1, 1, side, dtype=np.float32)] * 3)
    volume = np.zeros((side,) * 3, np.float32)
    for turn, brightness in enumerate((1.0, 0.7, 0.45)):
        angle, radius = 3 * z + 2.1 * turn, 0.5 + 0.2 * z
        distance = np.hypot(x - radius * np.cos(angle), y - radius * np.sin(angle))
        volume += brightness * (distance < 0.11) * (1 - 2 * distance)
    return volume


def _moving_spot(side: int = 64) -> Grid:
    """A time series of 24 hours, in which a spot of wind circles the centre."""
    hours, y, x = np.ix_(np.arange(24.0), *[np.linspace(-1, 1, side)] * 2)
    angle = hours / 5
    spot = np.exp(-((x - 0.55 * np.cos(angle)) ** 2 + (y - 0.55 * np.sin(angle)) ** 2) / 0.05)
    time = Axis("time", "h", hours.ravel(), is_time=True)
    geometry = replace(from_spacing((10.0, 10.0)), unit="km", along={"m": time})
    names = tuple(f"{hour:g} h" for hour in hours.ravel())
    return Grid(20 * spot, geometry.spacing, name="wind", members=names, geometry=geometry, unit="m/s")


def _moving_hills(side: int = 64, steps: int = 32) -> Grid:
    """A time series of hills, of which two pass each other, two merge, and one splits in two."""
    time, y, x = np.ix_(np.linspace(0, 1, steps), *[np.linspace(0, 1, side)] * 2)
    closing, opening = np.maximum(0.6 - time, 0), np.maximum(time - 0.35, 0)
    hills = [  # The height, x and y of each.
        (1.0, 0.1 + 0.8 * time, 0.1),
        (0.8, 0.9 - 0.8 * time, 0.32),
        (0.9, 0.25 + 0.3 * time - 0.25 * closing, 0.58),
        (0.6, 0.25 + 0.3 * time + 0.9 * closing, 0.58),
        (0.7, 0.6 + 0.4 * opening, 0.86),
        (0.5, 0.6 - 0.7 * opening, 0.86),
    ]
    bumps = [
        height * np.maximum(1 - ((x - at_x) ** 2 + (y - at_y) ** 2) / 0.1**2, 0)
        for height, at_x, at_y in hills
    ]
    geometry = replace(
        from_spacing((1.0, 1.0)), along={"m": Axis("time", "h", np.arange(steps), is_time=True)}
    )
    names = tuple(f"{hour} h" for hour in range(steps))
    return Grid(np.max(bumps, axis=0), geometry.spacing, name="height", members=names, geometry=geometry)


def _mri_slice() -> NDArray[np.uint16]:
    with gzip.open(get_sample_data("s1045.ima.gz", asfileobj=False)) as file:
        return np.frombuffer(file.read(), ">u2").reshape(256, 256).astype(np.uint16)
