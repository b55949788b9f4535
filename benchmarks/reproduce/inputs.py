"""The data: generated sets always, and real ones from the folder that DDSFC_DATA names."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import ddsfc
from ddsfc import datasets
from real_data import Array, small_suite

_PAPERS_VOLUMES = ("fuel", "neghip", "nucleon32")
_PAPERS_SIDE = 32


@dataclass(frozen=True)
class Ensemble:
    members: Array
    feature_name: str
    feature: Array
    """The cells that a user would want to brush."""


@dataclass(frozen=True)
class Inputs:
    folder: Path | None
    quick: bool

    def side(self, ndim: int) -> int:
        """The side of generated grids: the paper's, or half of it for a smoke run."""
        return (64 if ndim == 2 else _PAPERS_SIDE) // (2 if self.quick else 1)

    def balls(self, ndim: int, count: int = 5) -> Array:
        return (datasets.disks if ndim == 2 else datasets.spheres)(self.side(ndim), count=count)

    def slices(self) -> dict[str, Array]:
        """The images that get figures of their own."""
        real = {name: image for name, image in self._suite(2).items() if name == "nucleon_slice"}
        return {"disks": self.balls(2), **real}

    def images(self) -> dict[str, Array]:
        side = self.side(2)
        return {"disks": self.balls(2), "tangle_slice": datasets.tangle(side)[side // 4], **self._suite(2)}

    def volumes(self) -> dict[str, Array]:
        """The paper's volumes at the paper's size, with five spheres in place of its heart."""
        real = {
            name: next(level for level in ddsfc.pyramid(volume) if len(level) <= self.side(3))
            for name, volume in self._suite(3).items()
            if name in _PAPERS_VOLUMES
        }
        return {"spheres": self.balls(3), "tangle": datasets.tangle(self.side(3)), **real}

    def further_volumes(self) -> dict[str, Array]:
        return {name: volume for name, volume in self._suite(3).items() if name not in _PAPERS_VOLUMES}

    def ensembles(self) -> dict[str, Ensemble]:
        sphere = self.balls(3, count=1)
        found = {"sphere": Ensemble(datasets.gaussian_ensemble(sphere), "core", sphere > 0.8)}
        if self.folder is not None:
            nucleon = self._suite(3)["nucleon32"]
            found["nucleon"] = Ensemble(datasets.gaussian_ensemble(nucleon), "torus", nucleon > 200)
            slices = ddsfc.read_ensemble(self.folder / "data/ensembles/oasis_slices").data
            found["oasis"] = Ensemble(slices, "brain", np.median(slices, axis=0) > 0)
        return found

    def particles(self) -> dict[str, tuple[ddsfc.Points, str]]:
        """Each set with the attribute that its curve follows: pressure as in the paper, if there is one."""
        found = {"generated": (datasets.particles(500 if self.quick else 4000), "pressure")}
        if self.folder is not None:
            points = ddsfc.read(self.folder / "data/particles/dam_break_6859.csv")
            assert isinstance(points, ddsfc.Points)
            speed = np.linalg.norm([points.attributes[name] for name in ("vx", "vy", "vz")], axis=0)
            found["simulated"] = (
                ddsfc.Points(points.positions, {"speed": speed, **points.attributes}),
                "speed",
            )
        return found

    def authors_curves(self, name: str) -> list[tuple[str, Array, float, Array]]:
        """(name, data, alpha, order) of each curve in a file of reference/."""
        entries = self._archive(f"reference/{name}.npz")
        keys = [key.partition(".alpha") for key in entries if ".alpha" in key]
        return [(data, entries[data], float(alpha), entries[data + dot + alpha]) for data, dot, alpha in keys]

    def _suite(self, ndim: int) -> dict[str, Array]:
        cells = (slice(None, None, 2 if self.quick else 1),) * ndim
        suite = small_suite(self.folder, ndim) if self.folder else {}
        return {name: data[cells] for name, data in suite.items()}

    def _archive(self, path: str) -> dict[str, Array]:
        if self.folder is None:
            return {}
        with np.load(self.folder / path) as archive:
            return dict(archive)
