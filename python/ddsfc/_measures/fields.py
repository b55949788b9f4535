"""Any input of `ddsfc.features` as one field to search, the fields to measure, and the space they lie in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import channels_last
from .._base.arrays import real_array
from .._base.boxes import BoxView, real_view
from .._base.errors import listing
from .._build.graph import checked_edges, checked_positions
from .._ensemble.follow import chosen, followed
from .._ensemble.members import as_members
from .._model.channels import component_names, layer_index
from .._model.data import Grid, Points
from .._model.given import Given, as_points, beside, beside_lazily, columns, take_lazily
from .._model.layers import Layers
from .._model.places import Table, periodic_axes, placed_grid
from .._model.sizes import CellSizes, LabelledCells, grid_sizes, mesh_sizes
from .differences import spread


@dataclass(frozen=True)
class FeatureInput:
    """Fields on one grid or one graph."""

    searched: NDArray[Any]
    """The field in which to find features, of shape (y, x), (z, y, x) or (n,)."""
    measured: dict[str, BoxView]
    """The members, channels or attributes by name, each of that shape."""
    mask: Any = None
    grid: Grid | None = None
    """On a grid, a Grid of zeros with the cells' size and place."""
    spacing: Sequence[float] | None = None
    periodic: list[int] = field(default_factory=list)
    edges: NDArray[np.int64] | None = None
    """Off a grid, the pairs of nodes that touch."""
    positions: NDArray[Any] | None = None
    sizes: CellSizes | None = None
    """The cells' sizes, unless they are all alike."""
    unread: BoxView | None = None
    """The searched field, if it is read in tiles. `searched` is then zeros, and `mask` is unread too."""


def fields_of(
    data: Any,
    follow: object,
    mask: Any,
    spacing: Any,
    periodic: Any,
    edges: Any,
    positions: Any,
    threads: int,
    is_tiled: Callable[[BoxView], bool],
) -> FeatureInput:
    """The fields that the arguments of `ddsfc.features` describe. `is_tiled` judges the searched one."""
    points = as_points(data)
    if points is None and edges is None and positions is None:
        return _on_grid(data, follow, mask, spacing, periodic, is_tiled)
    _refuse_grid_options(spacing, periodic)
    if points is None:
        values = real_array(columns(data), "data")
        if values.ndim not in (1, 2) or values.size == 0:
            raise ValueError(f"the values of n nodes must have shape (n,) or (n, k), got {values.shape}")
        searched, measured = _of_attributes({"value": values}, (), follow)
    else:
        searched, measured = _of_attributes(points.attributes, _steps_of(points), follow)
    return placed_on_graph(
        FeatureInput(searched.read("data"), measured, mask),
        points,
        spacing,
        periodic,
        edges,
        positions,
        threads,
    )


def placed_on_graph(
    fields: FeatureInput,
    points: Points | None,
    spacing: Any,
    periodic: Any,
    edges: Any,
    positions: Any,
    threads: int,
) -> FeatureInput:
    """The fields with checked edges and positions: the caller's, or else those of `points`.

    Particles without edges are joined to their near neighbours.
    """
    _refuse_grid_options(spacing, periodic)
    if points is not None:
        edges = points.edges if edges is None else edges
        positions = points.positions if positions is None else positions
    nodes = len(fields.searched)
    places = None if positions is None else checked_positions(positions, nodes)
    if edges is None and places is not None:
        edges = _core.near_neighbours(places, threads, None).reshape(-1, 2)
    sizes = mesh_sizes(points.mesh, places) if points else None
    return replace(fields, edges=checked_edges(edges, nodes), positions=places, sizes=sizes)


def placed_on_grid(fields: FeatureInput, given: Given[BoxView], spacing: Any, periodic: Any) -> FeatureInput:
    """The fields with their cells' size and place, their periodic axes, and the mask aligned to them."""
    shape = channels_last(fields.searched, None).shape[:-1]
    placed = placed_grid(shape, given.grid, spacing)
    align = beside if fields.unread is None or fields.mask is None else beside_lazily
    return replace(
        fields,
        mask=align(fields.mask, given.geometry, "the mask"),
        grid=placed,
        sizes=grid_sizes(placed),
        spacing=given.spacing if spacing is None else placed.spacing,
        periodic=periodic_axes(periodic, given.grid, len(shape)),
    )


def weighted_columns(fields: FeatureInput, found: _core.FeatureTable) -> Table:
    """The columns of a table of features that depend on each cell's own size; none if all cells are alike."""
    if fields.sizes is None:
        return {}
    labels = found["labels"].ravel()
    cells = np.flatnonzero(labels)
    parts = LabelledCells(len(found["size"]), len(cells), lambda some: (cells[some], labels[cells[some]] - 1))
    members = (member.read(name or "data").reshape(1, -1) for name, member in fields.measured.items())
    return columns_by_size(fields, parts, (Layers.of(own[:, cells]) for own in members), found["peak_item"])


def columns_by_size(
    fields: FeatureInput, parts: LabelledCells, values: Iterable[Layers], peaks: NDArray[Any]
) -> Table:
    """`weighted_columns`, given the features' cells and one layer at those cells for each measured field."""
    sizes = fields.sizes
    assert sizes is not None
    table = sizes.columns(parts, fields.periodic) | sizes.map_columns(parts, peaks)
    for name, layer in zip(fields.measured, values, strict=True):
        statistics, suffix = sizes.statistics(parts, layer), f"_{name}" if len(fields.measured) > 1 else ""
        table |= {f"mean{suffix}": statistics.mean[0], f"std{suffix}": statistics.std[0]}
    return table


def _refuse_grid_options(spacing: Any, periodic: Any) -> None:
    if spacing is not None or periodic is not None:
        raise ValueError("spacing and periodic apply to a grid, and this is a graph, a mesh or particles")


def _on_grid(
    data: Any, follow: object, mask: Any, spacing: Any, periodic: Any, is_tiled: Callable[[BoxView], bool]
) -> FeatureInput:
    given = take_lazily(data)
    view, grid = real_view(given.values, "data"), given.grid
    is_list = isinstance(data, list | tuple) and view.ndim > 2
    has_members = grid.members is not None if grid else is_list or view.ndim > 3
    if given.channel_axis is not None:
        if has_members:
            raise ValueError("the members have channels; choose one, or take their magnitude")
        view = view.moved(given.channel_axis, 0)
        names = component_names(grid.name if grid else None, len(view))
        searched, measured = _one_of({name: view.part(i) for i, name in enumerate(names)}, follow, "channels")
    elif has_members:
        searched, measured = _of_members(as_members(view, 1), (grid and grid.members) or (), follow)
    else:
        searched, measured = _one_of({(grid and grid.name) or "value": view}, follow, "fields")
    unread = searched if is_tiled(searched) else None
    values = searched.read("data") if unread is None else searched.zeros()
    return placed_on_grid(FeatureInput(values, measured, mask, unread=unread), given, spacing, periodic)


def _steps_of(points: Points) -> Sequence[str]:
    return (points.mesh and points.mesh.steps) or ()


def _of_attributes(
    attributes: dict[str, NDArray[Any]], steps: Sequence[str], follow: object
) -> tuple[BoxView, dict[str, BoxView]]:
    """A lone attribute with a column for each time step is an ensemble.

    A vector has a field for each column.
    """
    measured: dict[str, BoxView] = {}
    for name, given in attributes.items():
        values = real_array(given, f"the attribute {name!r}")
        if len(attributes) == 1 and values.shape[1:] == (len(steps),):
            return _of_members(BoxView.of(values.T), steps, follow)
        table = values.reshape(len(values), -1).T
        names = [name] if len(table) == 1 else component_names(name, len(table))
        measured |= dict(zip(names, map(BoxView.of, table), strict=True))
    return _one_of(measured, follow, "attributes")


def _of_members(members: BoxView, names: Sequence[str], follow: object) -> tuple[BoxView, dict[str, BoxView]]:
    distinct = names if len(set(names)) == len(members) else [str(number) for number in range(len(members))]
    measured = {name: members.part(number) for number, name in enumerate(distinct)}
    if follow in ("all", "correlation") and follow not in names:
        raise ValueError(
            f'features lie in one field, so follow must be "median", "spread" or a member, not {follow!r}'
        )
    if follow == "spread" and follow not in names:
        return BoxView.of(spread(members)), measured
    if isinstance(choice := chosen(follow, names, len(members)), int):
        return list(measured.values())[choice], measured
    return BoxView.of(followed(members, follow, names=names).values), measured


def _one_of(fields: dict[str, BoxView], follow: object, kind: str) -> tuple[BoxView, dict[str, BoxView]]:
    if follow is None and len(fields) != 1:
        raise ValueError(
            f"features lie in one field; choose one of the {kind} with follow: {listing(fields) or 'none'}"
        )
    return list(fields.values())[0 if follow is None else layer_index(list(fields), follow)], fields
