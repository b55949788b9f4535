"""The `Course` of graphs, trees and particles. Importing this module registers every curve in memory."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.boxes import BoxView, real_view
from .course import Columns, Course, course_of
from .curve import Curve, domain_of
from .geometry import Geometry
from .layers import Layers
from .tree_curve import TreeCurve


class _NodeCourse(Course):
    """The course of a curve through the nodes of a graph."""

    item = "node"

    def __init__(self, curve: Curve) -> None:
        super().__init__(curve)
        domain = domain_of(curve)
        self._positions = np.empty((len(curve), 0)) if domain.positions is None else domain.positions
        self._edges = np.empty((0, 2), np.int64) if domain.edges is None else domain.edges

    @property
    def ndim(self) -> int:
        return int(self._positions.shape[1])

    @property
    def summary(self) -> str:
        return f"{self.curve.method} curve through {len(self.curve):,} nodes with {len(self._edges):,} edges"

    def locate(self, stretch: slice) -> Floats:
        return self._positions[self.items.order[stretch]].T

    def frame(self) -> tuple[Floats, float]:
        return self._positions.min(axis=0)[:, None], _core.mean_edge_length(self._positions, self._edges)

    def count_jumps(self) -> int:
        return _core.count_jumps(_core.CurveView(self.items.order, self.shape, (), self._edges))

    def places(self) -> Columns:
        return [("node", self.items.order)]


class _LeafCourse(Course):
    """The course of a tree curve of a grid or an adaptive mesh, which runs through the finest grid."""

    curve: TreeCurve

    @property
    def summary(self) -> str:
        return f"tree curve through {len(self.curve):,} leaves of {self.curve.shape}"

    @cached_property
    def items(self) -> Curve:
        return self.curve.to_grid()

    @property
    def geometry(self) -> Geometry | None:
        return self.curve._table.geometry

    def located(self, geometry: Geometry | None) -> TreeCurve:
        return TreeCurve(replace(self.curve._table, geometry=geometry))

    def _layers(self, data: BoxView | None, channel_axis: int | None) -> Layers:
        if not self.reconstructs(data):
            return super()._layers(data, channel_axis)
        means = self.curve.values if data is None else self.curve.linearize(data.read("data"))
        return Layers.of(_repeated(means, self.curve))

    def reconstructs(self, data: BoxView | None) -> bool:
        if data is None or self.curve.leaf_order is None:
            return data is None
        return data.shape[:1] == (len(self.curve),) and data.shape[-self.ndim :] != self.curve.shape

    def centres(self) -> NDArray[Any]:
        low, high = self.curve.bounds()
        return (low + high - 1) / 2

    def places(self) -> Columns:
        return [*zip("xyz", self.curve.origins.T[::-1], strict=False), ("size", self.curve.sizes)]


class _ParticleCourse(Course):
    """The course of a tree curve of particles. A particle counts as standing at the centre of its leaf."""

    item = "particle"

    @property
    def summary(self) -> str:
        return f"tree curve through {len(self.items):,} particles in {len(self.curve):,} leaves"

    @cached_property
    def items(self) -> Curve:
        return Curve(self.curve.point_order, self.curve.point_order.shape, "tree")

    def _layers(self, data: BoxView | None, _channel_axis: int | None) -> Layers:
        if data is None:
            return Layers.of(_repeated(self.curve.values, self.curve))
        values, order = real_view(data, "data").read("data"), self.items.order
        if values.shape[:1] != order.shape or values.size == 0:
            raise ValueError(
                f"data of shape {values.shape} has no row for each of the {len(order)} particles"
            )
        return Layers.of(values[order].reshape(len(order), -1).T)

    def reconstructs(self, data: BoxView | None) -> bool:
        return data is None

    def locate(self, stretch: slice) -> Floats:
        return self._centres[:, stretch]

    def frame(self) -> tuple[Floats, float]:
        low, high = self.curve.bounds()
        volume = np.prod(high - low, axis=1)[~self.curve.empty].sum()
        return low.min(axis=0)[:, None], float(volume / len(self.items)) ** (1 / self.ndim)

    def count_jumps(self) -> int:
        low, high = self.curve.origins, self.curve.origins + self.curve.sizes[:, None]
        overlap = np.minimum(high[:-1], high[1:]) - np.maximum(low[:-1], low[1:])
        touching = (overlap >= 0).all(axis=1) & ((overlap == 0).sum(axis=1) == 1)
        return int(np.count_nonzero(~touching))

    def places(self) -> Columns:
        return [("particle", self.items.order)]

    @cached_property
    def _centres(self) -> Floats:
        low, high = self.curve.bounds()
        return _repeated(low / 2 + high / 2, self.curve)


def _repeated(rows: Floats, curve: TreeCurve) -> Floats:
    """Values of shape (leaf, channel), repeated for each leaf's cells or particles: (channel, item)."""
    return rows.reshape(len(curve), -1).T.repeat(curve.counts, axis=1)


course_of.register(Curve, lambda curve: (_NodeCourse if len(curve.shape) == 1 else Course)(curve))
course_of.register(
    TreeCurve, lambda curve: (_LeafCourse if curve.point_order is None else _ParticleCourse)(curve)
)
