"""What a click selects: an island of the clicked layer, from the core's tree of islands.

Each layer's tree is found when it is first needed, and does not depend on the curve. A reduced page's derived
layers have theirs among the cells shown, and all others among all cells.
js/select/islands.js reads the same trees, and steps through them in the same way.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import Progress, core_values, parts_of, thread_count
from .._base.boxes import BoxView
from .._base.methods import curve_options
from .._measures.differences import spread
from ._brushes import CORRELATION, MOST_BRUSHES, Feature
from ._full.islands import IslandsAlong, whole_tree
from ._pack import as_browser_values, difference_of
from ._scene import Scene
from ._spaces import GridSpace

_LEAST_STEP = 1.3  # A smaller change of size would look like a key that does nothing.
_SPECK, _MOST_SPECKS = 3, 64  # Of the islands with so few cells, only the most extreme are kept.
_CORRELATIONS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 2)  # No cell but the clicked one reaches the last.
_CLICKED_CORRELATION = 0.5

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class IslandTree(NamedTuple):
    """Nested islands. Parents come before their children, and island 0 holds every cell on the curve."""

    innermost: NDArray[Any]
    """For each cell shown, the smallest island that holds it."""
    parent: NDArray[Any]
    size: NDArray[Any]
    pointed: NDArray[Any]
    """The island that a click on one of an island's own cells selects: itself or an ancestor."""
    limits: NDArray[Any]
    """The least and the greatest value that each island can hold, of shape (islands, 2). NaN if unknown."""
    along: IslandsAlong | None = None
    """In a reduced page whose tree is that of all cells, the smallest island of each of those."""

    def inside(self, island: int) -> NDArray[np.bool_]:
        """Which islands lie in one, or are that one."""
        is_inside: NDArray[np.bool_] = _nearest(self.parent, np.arange(len(self.size)) == island) == island
        return is_inside

    def clicked(self, cell: int, position: int, grow: int) -> int:
        """The island that a click selects, after `grow` presses of G, or of S if it is negative.

        The click is at a position of the whole curve, for which one of the cells shown stands.
        """
        chain = [
            int(self.along.layer.at(np.array([position]))[0] if self.along else self.innermost.flat[cell])
        ]
        island = int(self.pointed[chain[0]])
        while chain[-1] > 0:
            chain.append(int(self.parent[chain[-1]]))
        while len(children := np.flatnonzero(self.parent == chain[0])):
            chain.insert(0, int(children[self.size[children].argmax()]))
        for _ in range(min(abs(grow), len(chain))):
            size = self.size[island]
            larger = (other for other in chain if self.size[other] >= _LEAST_STEP * size)
            smaller = (other for other in chain[::-1] if self.size[other] * _LEAST_STEP <= size)
            island = next(larger, 0) if grow > 0 else next(smaller, island)
        return island


class Islands:
    """The trees of islands of a scene's layers, which are numbered as in the page."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._space = scene, scene.full.space
        self._trees: dict[tuple[int, int], IslandTree] = {}
        self._outlines: dict[Feature, tuple[NDArray[np.bool_], NDArray[np.bool_] | None]] = {}
        self._searched = {scene.first_layer}  # The layers in which a brush may have a feature.

    def prepare(self, progress: Progress) -> None:
        """Find the first layer's tree now, if that means reading all cells of a reduced page."""
        layer = self._scene.first_layer
        if layer < len(self._scene.whole_layers) and not self._scene.correlates:
            self._trees[layer, 0] = self._find(layer, 0, progress)
        progress(1.0)

    def feature(self, position: int, layer: int, grow: int) -> Feature:
        """What a click in a layer selects at a position of the curve."""
        scene = self._scene
        cell = int(self._bins(slice(position, position + 1))[0])
        ranks = np.flatnonzero(scene.curve.order == cell)
        layer = CORRELATION if scene.correlates and layer < len(scene.layers) else layer
        if len(ranks) == 0 and (layer == CORRELATION or not self.tree(layer, 0).along):
            raise ValueError("the cell that stands for this one is not on the curve; raise max_cells")
        rank = int(ranks[0]) if len(ranks) else 0
        return Feature(layer, rank, self.tree(layer, rank).clicked(cell, position, grow))

    def tree(self, layer: int, rank: int) -> IslandTree:
        """A layer's tree. Only that of the correlation depends on the rank of the clicked cell."""
        self._searched.add(layer)
        return _recent(
            self._trees, (layer, rank if layer == CORRELATION else 0), lambda key: self._find(*key)
        )

    def holds(self, feature: Feature, part: slice, values: Any) -> NDArray[np.bool_]:
        """Which items in a part of the curve lie in a feature. `values` are their `LayerValues`.

        In a tree of the cells shown, the bins around the feature's border are divided by its level.
        """
        inside, border = _recent(self._outlines, feature, self._inside_and_border)
        if along := self.tree(feature.layer, feature.rank).along:
            return inside.take(along.layer.stretch(part))
        bins = self._bins(part)
        held = inside.take(bins)
        if border is not None and (unsure := border.take(bins)).any():
            low, high = self.tree(feature.layer, feature.rank).limits[feature.island]
            held[unsure] = (values[feature.layer][unsure] >= low) & (values[feature.layer][unsure] <= high)
        return held

    def packed(self, layer: int, rank: int = 0, *, briefly: bool = False) -> bytes:
        """A tree as js/select/islands.js reads it: deflated little-endian whole numbers.

        The count of islands, whether there are seeds, and for each island the distances back to its parent
        and to its `pointed` have 32 bits each. So have the sizes, after which comes the innermost island of
        each of the page's cells, in the fewest of 8, 16 or 32 bits. With `briefly`, seeds replace the last
        two wherever the page can work them out from the layer's values.
        """
        # A saved page shows only its own cells, so a layer without a brush need not be read whole for it.
        is_spared = briefly and self._scene.whole_layers and layer not in self._searched
        tree = self._among_shown(layer) if is_spared else self.tree(layer, rank)
        seeds, numbers = (
            self._seeds(tree, layer) if briefly and not tree.along else None,
            np.arange(len(tree.size)),
        )
        head = np.r_[len(numbers), seeds is not None, numbers - tree.parent, numbers - tree.pointed]
        if seeds is not None:
            return zlib.compress(np.r_[head, seeds].astype("<i4").tobytes())
        cells = self._space.to_page(tree.innermost).astype(tree.innermost.dtype.newbyteorder("<"), copy=False)
        return zlib.compress(np.r_[head, tree.size].astype("<i4").tobytes() + cells.tobytes(), 4)

    def _seeds(self, tree: IslandTree, layer: int) -> NDArray[Any] | None:
        """For each island, the page's number for its lowest cell or, inverted, for a hollow's highest.

        A flood from there through all values beyond that cell's gives the island. Where that does not hold,
        as in labels or in data that the core has smoothed, the result is None.
        """
        signs = np.isinf(tree.limits) @ np.array([-1, 1], np.int8)
        if not isinstance(self._space, GridSpace) or not signs[1:-2].all():
            return None
        islands = np.ascontiguousarray(self._space.to_page(tree.innermost))
        values = self._space.to_page(self._values(layer).reshape(tree.innermost.shape)).ravel()
        return _core.island_seeds(islands, core_values(values), tree.parent, signs, tree.size[-1])

    @cached_property
    def edges(self) -> NDArray[Any]:
        """The pairs of particles or nodes shown that touch."""
        space, edges = self._space, self._scene.edges
        assert not isinstance(space, GridSpace)
        if edges is None:
            return _core.near_neighbours(space.positions, thread_count(None), None).reshape(-1, 2)
        return np.reshape(space.locate(np.ravel(edges))[0], (-1, 2))

    @cached_property
    def _on_curve(self) -> NDArray[np.bool_] | None:
        """Which of the cells shown lie on the curve, or None if all do."""
        curve = self._scene.curve
        return curve.rank >= 0 if len(curve) < self._scene.layers[0].size else None

    def _bins(self, part: slice) -> NDArray[Any]:
        """For each item in a part of the curve, the flat index of the cell shown that stands for it."""
        space, full = self._space, self._scene.full
        if not isinstance(space, GridSpace):
            return np.arange(part.start, part.stop) // space.stride
        cells = full.course.cells.stretch(part)
        return space.bins_of(cells) if full.reduction else cells

    def _inside_and_border(self, feature: Feature) -> tuple[NDArray[np.bool_], NDArray[np.bool_] | None]:
        """The bins that a feature holds, and those that it may hold in part, if there can be any.

        In a tree of all cells, the first are its islands.
        """
        tree = self.tree(feature.layer, feature.rank)
        inside = tree.inside(feature.island)
        if tree.along:
            return inside, None
        inside = inside[tree.innermost]
        if self._scene.full.reduction is None or np.isnan(tree.limits[feature.island, 0]):
            return inside, None
        near = np.stack([inside, ~inside])
        for axis in range(1, near.ndim):
            rows = np.moveaxis(near, axis, 0)
            rows[1:] |= rows[:-1]
            rows[:-1] |= rows[1:]
        return inside, near[0] & near[1]

    def _values(self, layer: int) -> NDArray[Any]:
        """A layer's flat values at the cells shown."""
        layers, median = self._scene.layers, self._scene.full.median or 0
        if layer < len(layers):
            return as_browser_values(layers[layer])
        if layer == len(layers):
            return as_browser_values(spread([self._values(member) for member in range(layer)]))
        return as_browser_values(difference_of(self._values(layer - len(layers) - 1), self._values(median)))

    def _find(self, layer: int, rank: int, progress: Progress | None = None) -> IslandTree:
        if layer == CORRELATION:
            return self._correlated(int(self._scene.curve.order[rank]))
        if layer < len(self._scene.whole_layers):
            with suppress(MemoryError):
                return self._among_all(layer, progress)
        return self._among_shown(layer)

    def _among_shown(self, layer: int) -> IslandTree:
        found = self._core_tree(self._values(layer), None if layer < len(self._scene.layers) else False)
        return _thinned(found, len(self._scene.curve))

    def _among_all(self, layer: int, progress: Progress | None) -> IslandTree:
        scene, course = self._scene, self._scene.full.course
        assert scene.full.reduction
        searching, gathering = parts_of(progress, 3, 2)
        tree = _thinned(whole_tree(scene.whole_layers[layer], course, searching), course.length)
        along = course.layers_in_place(BoxView.of(tree.innermost), gathering)[0]
        shown = scene.curve.restore(along.at(scene.full.reduction.positions), fill=len(tree.size) - 1)
        # The page has 32 bits for a size, and only their ratios matter to it.
        size = -(-tree.size // (1 + course.length // 2**31))
        return tree._replace(innermost=shown, size=size, along=IslandsAlong(along, len(size)))

    def _core_tree(self, values: NDArray[Any], is_segmentation: bool | None) -> _core.IslandTree:
        space, domain, threads = self._space, self._scene.full.course.domain, thread_count(None)
        column = values.reshape(*self._scene.curve.shape, 1)
        if not isinstance(space, GridSpace):
            options = _core.FeatureOptions(curve_options(1, "terraces", 0))
            return _core.graph_island_tree(column, self.edges, None, options, is_segmentation, threads, None)
        sizes = np.multiply(domain.spacing or 1.0, space.strides).tolist()
        common = curve_options(space.ndim, "terraces", 0, spacing=sizes, periodic=domain.periodic)
        options = _core.FeatureOptions(common)
        return _core.island_tree(column, self._on_curve, options, is_segmentation, threads, None)

    @np.errstate(invalid="ignore", divide="ignore", over="ignore")
    def _correlated(self, cell: int) -> IslandTree:
        """The connected cells around one cell whose series correlate with its own, at ever higher levels."""
        layers = [as_browser_values(layer) for layer in self._scene.layers]
        mean = sum(layer.astype(np.float64) for layer in layers) / np.float64(len(layers))
        products, squares = np.zeros((2, len(layers[0])))
        for centred in (layer - mean for layer in layers):
            products += centred * centred[cell]
            squares += centred * centred
        correlation = products / np.sqrt(squares * squares[cell])
        correlation[cell] = np.inf
        innermost, sizes = np.zeros(self._scene.curve.shape, np.uint8), [len(self._scene.curve)]
        for level in _CORRELATIONS:
            parts = self._core_tree((correlation >= level).view(np.uint8), True)["islands"]
            innermost += (inside := parts == parts.flat[cell])
            sizes.append(int(np.count_nonzero(inside)))
        numbers = np.arange(len(sizes))
        pointed = np.minimum(numbers, 1 + _CORRELATIONS.index(_CLICKED_CORRELATION))
        return IslandTree(innermost, numbers - 1, np.array(sizes), pointed, np.full((len(sizes), 2), np.nan))


def _recent(known: dict[_Key, _Value], key: _Key, make: Callable[[_Key], _Value]) -> _Value:
    """A cache with room for all brushes. Unlike `lru_cache` on a method, it does not keep a view alive."""
    if (value := known.get(key)) is None:
        if len(known) > MOST_BRUSHES:
            known.clear()
        value = known[key] = make(key)
    return value


def _thinned(found: _core.IslandTree, cells: int) -> IslandTree:
    """The core's tree with only the islands that a click or a key can reach, which keeps a page small.

    Those are the features, and one more island whenever the size halves. Two islands are added below the
    root: the background, which lies near the median, and the cells without a value.
    """
    parent, size, pointed, level = found["parent"], found["size"], found["pointed"], found["level"]
    numbers, octave = np.arange(len(size)), np.frexp(size)[1]
    kept = (parent <= 0) | (octave != octave[parent]) | found["is_segmentation"]
    is_leaf = np.bincount(parent[1:], minlength=len(size)) == 0
    kept[pointed[(pointed != numbers) | is_leaf]] = True
    specks = np.flatnonzero(kept & (size <= _SPECK) & (found["sign"] != 0))
    kept[specks[np.argsort(np.abs(level[specks] - level[0]), kind="stable")[:-_MOST_SPECKS]]] = False
    count = int(np.count_nonzero(kept))
    renumbered = (np.cumsum(kept) - 1)[_nearest(parent, kept)]
    own = np.array([count, *renumbered[1:].tolist(), count + 1], np.min_scalar_type(count + 1))
    islands: Any = found["islands"]
    ends = [np.where(found["sign"] == side, side * np.inf, level) for side in (-1, 1)]
    return IslandTree(
        _renumbered(islands, own)
        if isinstance(islands, np.ndarray)
        else islands.map_blocks(own.take, meta=np.empty((0,) * islands.ndim, own.dtype)),
        np.r_[-1, renumbered[parent[kept][1:]], 0, 0],
        np.r_[cells, size[kept][1:], size[0] - size[parent == 0].sum(), cells - size[0]],
        np.r_[renumbered[pointed[kept]], count, count + 1],
        np.pad(np.column_stack(ends)[kept][1:], ((1, 2), (0, 0)), constant_values=np.nan),
    )


def _renumbered(islands: NDArray[Any], numbers: NDArray[Any]) -> NDArray[Any]:
    """`numbers[islands]`, but faster. The islands are overwritten."""
    places = np.add(islands, 1, out=islands)  # The core takes no index of -1.
    return _core.take(np.roll(numbers, 1)[None], places.ravel()).reshape(places.shape)


def _nearest(parent: NDArray[Any], chosen: NDArray[np.bool_]) -> NDArray[Any]:
    """For each island, itself if it is chosen, or else its nearest ancestor that is, or else the root."""
    above = np.where(chosen, np.arange(len(parent)), np.maximum(parent, 0))
    while not np.array_equal(above, higher := above[above]):
        above = higher
    return above
