from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

def take(grids: NDArray[Any], order: NDArray[Any]) -> NDArray[Any]: ...
def put(values: NDArray[Any], order: NDArray[Any], grids: NDArray[Any]) -> None: ...
def in_c_order(grid: NDArray[Any], /) -> NDArray[Any]: ...

class Scale:
    __members__: ClassVar[dict[str, Scale]]

def ordinary_range(values: NDArray[Any], mask: NDArray[Any] | None, /) -> tuple[float, float]: ...

class Method:
    name: str
    summary: str  # For help texts.
    options: list[str]  # The arguments of `ddsfc.curve` that change this method's curve.
    jumps: bool  # Even without a mask.
    is_data_driven: bool
    has_cycle: bool  # It merges the cycles of blocks, so tiles can be joined.
    bytes: float  # Working memory for each block if it has a cycle, or else for each cell.
    channel_bytes: float  # And this much more for each channel.

def methods() -> list[Method]: ...

# For the benchmarks: the processor time of each loop that `work` runs, and that of its longest task.
def time_loops(work: Callable[[], object], /) -> list[tuple[float, float]]: ...

class CurveOptions:
    spacing: list[float]
    periodic: list[int]
    def __init__(
        self,
        method: str,
        alpha: float,
        block_size: Sequence[int],
        start: Sequence[int],
        seed: int | None,
        spacing: Sequence[float],
        periodic: Sequence[int],
        scale: Scale,
        levels: int,
        /,
    ) -> None: ...

def check(
    values: NDArray[Any], mask: NDArray[Any] | None, options: CurveOptions, labels: NDArray[Any] | None = None
) -> str: ...
def curve(
    values: NDArray[Any],
    mask: NDArray[Any] | None,
    options: CurveOptions,
    order: NDArray[Any],
    threads: int,
    progress: Callable[[float], object] | None,
    labels: NDArray[Any] | None,
) -> int: ...

_Progress = Callable[[float], object] | None

class Leaves:
    def __init__(self, shape: Sequence[int], origins: NDArray[Any], sizes: NDArray[Any], /) -> None: ...

class Tree:
    @staticmethod
    def from_grid(
        values: NDArray[Any],
        mask: NDArray[Any] | None,
        tolerance: float,
        most_bytes: int | None,
        scale: Scale,
        progress: _Progress,
        /,
    ) -> Tree: ...
    @staticmethod
    def from_points(
        positions: NDArray[Any], values: NDArray[Any], leaf_size: int, scale: Scale, progress: _Progress, /
    ) -> Tree: ...
    @staticmethod
    def from_leaves(
        leaves: Leaves, values: NDArray[Any], progress: _Progress, scale: Scale = ...
    ) -> Tree: ...
    def shape(self) -> list[int]: ...
    def leaf_count(self) -> int: ...
    def depth(self) -> int: ...

def hamiltonian_path(
    values: NDArray[Any], entry: Sequence[int], exit_face: tuple[int, bool] | None, progress: _Progress, /
) -> NDArray[Any]: ...
def tree_curve(
    tree: Tree, top: CurveOptions, regroup: bool, threads: int, progress: _Progress, /
) -> dict[str, Any]: ...
def to_grid(leaves: Leaves, progress: _Progress, /) -> NDArray[Any]: ...
def leaf_means(leaves: Leaves, values: NDArray[Any], /) -> NDArray[Any]: ...
def particle_means(order: NDArray[Any], counts: NDArray[Any], values: NDArray[Any], /) -> NDArray[Any]: ...
def hilbert_order(points: NDArray[Any], /) -> NDArray[Any]:
    """The row numbers of finite (n, 2) or (n, 3) points, along Hilbert's curve through their bounding box."""

_Arrays = tuple[NDArray[Any], NDArray[Any]]

def summarize_tile(
    values: NDArray[Any], mask: NDArray[Any] | None, survey: tuple[Any, ...] | None, /
) -> _Arrays: ...

_Drawn = list[tuple[int, NDArray[Any], NDArray[Any]]]
_Thinnings = list[tuple[int, int]]

class Sampler:
    def __init__(
        self, shape: Sequence[int], tile: Sequence[int], counts: Sequence[int], scale: Scale, /
    ) -> None: ...
    def cells_of(self, tile: int, /) -> NDArray[Any]: ...
    def samples(
        self, drawn: list[_Drawn], thin: Callable[[list[_Thinnings]], list[list[NDArray[Any]]]], /
    ) -> list[NDArray[Any]]: ...

def draw_from_tile(values: NDArray[Any], mask: NDArray[Any] | None, cells: NDArray[Any], /) -> _Drawn: ...
def thin_tile(
    values: NDArray[Any], mask: NDArray[Any] | None, thinnings: _Thinnings, /
) -> list[NDArray[Any]]: ...
def judge_scale(
    survey: tuple[Any, ...], warns: bool, values: NDArray[Any] | None, mask: NDArray[Any] | None, /
) -> tuple[bool, list[tuple[list[tuple[float, float, int]], list[int]]]]: ...
def merge_groups(survey: tuple[Any, ...], /) -> list[list[tuple[float, float, int]]]: ...
def combine_tiles(extremes: NDArray[Any], moments: NDArray[Any], /) -> _Arrays: ...
def outline_length(channels: int, /) -> int: ...
def build_tile(
    values: NDArray[Any],
    mask: NDArray[Any] | None,
    origin: Sequence[int],
    shape: Sequence[int],
    survey: tuple[Any, ...],
    moments: NDArray[Any],
    options: CurveOptions,
    may_detach: bool,
    /,
) -> _Arrays: ...
def splice_tiles(
    outlines: Sequence[NDArray[Any]], counts: Sequence[int], alpha: float, /
) -> list[tuple[int, int, int, bool]]: ...

class TileInGrid:
    def __init__(self, origin: Sequence[int], sides: Sequence[int], shape: Sequence[int], /) -> None: ...
    def to_tile(self, cells: NDArray[Any], /) -> NDArray[np.int32]: ...

class PathCoder:
    @property
    def nbytes(self) -> int: ...
    def __init__(
        self, place: TileInGrid, most_cells: int, is_masked: bool, anchor_spacing: int, /
    ) -> None: ...
    def encode(self, path: NDArray[Any], kept: NDArray[np.bool_] | None, /) -> NDArray[np.uint8]: ...
    def decode(self, encoded: NDArray[np.uint8], first: int, out: NDArray[Any], /) -> None: ...
    def count_kept(self, encoded: NDArray[np.uint8], begin: int, end: int, /) -> int: ...

def encode_steps(path: NDArray[Any], strides: Sequence[int], /) -> NDArray[Any]: ...
def decode_steps(
    steps: NDArray[Any], strides: Sequence[int], start: int, first: int, out: NDArray[Any], /
) -> None: ...

class CurveView:
    def __init__(
        self,
        order: NDArray[Any],
        shape: Sequence[int],
        periodic: Sequence[int],
        edges: NDArray[Any] | None,
        /,
    ) -> None: ...

_Read = Callable[[Any], NDArray[Any]]
COMPONENTS: int

class LayerSource:
    def __init__(self, count: int, length: int, stretch: _Read, at: _Read, /) -> None: ...

class Transform:
    def apply(self, layers: LayerSource, kept: NDArray[Any] | None, /) -> NDArray[Any]: ...

def standardized(layers: int, /) -> Transform: ...
def correlation(layers: LayerSource, channels: int, kept: NDArray[Any] | None, /) -> Transform: ...
def deviation(members: int, /) -> Transform: ...
def spread(layers: int, channels: int, /) -> Transform: ...
def cut_layers(
    curve: CurveView | None,
    layers: LayerSource,
    channels: int,
    by_components: bool,
    most: int,
    stretch_length: int,
    kept_cuts: int,
    skips_missing: bool,
    progress: _Progress,
    /,
) -> _Arrays: ...
def segment_runs(
    bounds: NDArray[Any], gappy: LayerSource | None, most_held: int, /
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]: ...

MOST_EXACT_VALUES: int
STRETCH_LENGTH: int

# A function that gives any slice as a contiguous array, the length, and the most places to ask for at once.
_Stream = tuple[Callable[[slice], NDArray[Any]], int, int]
# A stream of flat cells, with their grid's shape and periodic axes; or one of coordinates, with neither.
_Path = tuple[_Stream, Sequence[int], Sequence[int]]
_Statistics = tuple[int, float, float, float]  # The count, the least, the greatest and the mean.
_Layers = Sequence[tuple[_Stream, _Statistics]]
# The path, the number of axes, whether it is a graph's, and the jumps unless the path's cells tell them.
_Course = tuple[_Path, int, bool, int | None]
_Floats = NDArray[np.float64]

class FoundFeatures:
    def __init__(self, room: int, /) -> None: ...

def column_statistics(signal: _Stream, edges: NDArray[Any], /) -> _Floats: ...
def autocorrelation(signal: _Stream, whole: _Statistics, max_lag: int, form: str, /) -> _Floats: ...
def measure_steps(layers: _Layers, course: _Course, max_lag: int | None, form: str, /) -> dict[str, Any]: ...
def measure_chart(layers: _Layers, /) -> float: ...
def measure_spread(course: _Course, unit: float, /) -> float: ...
def measure_overlap(curve: CurveView, layers: _Layers, found: FoundFeatures, /) -> float: ...
def measure_peaks(curve: CurveView, layers: _Layers, found: FoundFeatures, /) -> float: ...
def count_jumps(curve: CurveView, /) -> int: ...
def mean_edge_length(positions: NDArray[Any], edges: NDArray[Any], /) -> float: ...
def segment_centroids(
    path: _Path, bounds: NDArray[Any], labels: NDArray[Any], segments: int, /
) -> _Floats: ...

# cpp/src/ensemble/members.hpp describes these. Each table has the shape (member, cell).
_Tables = Iterable[NDArray[Any]]
_Tally = tuple[NDArray[np.int64], NDArray[np.int64]]

def tally_pair_bands(members: int, tables: _Tables, /) -> _Tally: ...
def tally_fences(members: int, tables: _Tables, central: Sequence[int], factor: float, /) -> _Tally: ...
def distances_from_median(members: int, tables: _Tables, /) -> _Floats: ...
def least_outlying_distance(distances: Sequence[float], /) -> float: ...

# The headers in cpp/src/display describe these.
def shrunk_axis(
    bands: _Floats, limits: Sequence[tuple[float, float]], edges: NDArray[Any], /
) -> tuple[NDArray[np.int64], _Floats, NDArray[np.bool_]] | None: ...
def largest_region(differences: _Floats, /) -> NDArray[np.bool_]: ...
def largest_difference(differences: _Floats, /) -> int | None: ...
def summarize_bins(box: NDArray[Any], bin_sides: Sequence[int], /) -> NDArray[Any]: ...
def round_to_codes(
    values: NDArray[Any], step: float, first: float, threads: int, /
) -> NDArray[np.uint16]: ...
def byte_planes(values: NDArray[Any], row: int, threads: int, /) -> NDArray[np.uint8]: ...
def phrases(order: NDArray[Any], threads: int, /) -> tuple[NDArray[np.uint16], NDArray[np.int32]]: ...
def island_seeds(
    innermost: NDArray[Any], values: NDArray[Any], parent: NDArray[Any], sign: NDArray[Any], missing: int, /
) -> NDArray[np.int64] | None: ...

class Thinner:
    def __init__(self, shape: Sequence[int], bin_sides: Sequence[int], /) -> None: ...
    def add_layer(self, summary: NDArray[Any], /) -> None: ...
    def choosers(self) -> NDArray[np.int32]: ...
    def choose(self, corner: Sequence[int], boxes: Sequence[NDArray[Any]], /) -> _Arrays: ...
    def cells(self) -> NDArray[np.int64]: ...

def pyramid(values: NDArray[Any], /) -> list[_Floats]: ...
def most_parts(
    shape: Sequence[int], kept: NDArray[np.bool_] | None, labels: NDArray[np.int32] | None, /
) -> int: ...
def label_classes(labels: NDArray[Any], kept: NDArray[np.bool_] | None, /) -> NDArray[np.int32]: ...
def graph_curve(
    values: NDArray[Any],
    edges: NDArray[Any],
    positions: NDArray[Any] | None,
    labels: NDArray[Any] | None,
    options: CurveOptions,
    threads: int,
    progress: _Progress,
    /,
) -> NDArray[Any]: ...
def near_neighbours(positions: NDArray[Any], threads: int, progress: _Progress, /) -> NDArray[Any]: ...

# cpp/include/ddsfc/features.hpp describes the rest. A grid's values have a last axis of one channel, and a
# graph's have the shape (n, 1).
class FeatureOptions:
    """`common` brings the spacing, the periodic axes and the scale: make it with `curve_options`."""

    periodic: list[int]
    scale: Scale
    def __init__(
        self,
        common: CurveOptions,
        level: float | None = None,
        prominence: float | None = None,
        min_size: int | None = None,
    ) -> None: ...

@type_check_only
class FeatureTable(TypedDict):
    """`labels` has the field's shape. The last three are (features, axes), and the rest (features,)."""

    labels: NDArray[np.int32]
    sign: NDArray[np.int8]
    peak: NDArray[np.float64]
    peak_item: NDArray[np.int64]
    prominence: NDArray[np.float64]
    size: NDArray[np.int64]
    centroid: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]

@type_check_only
class LabelStatistics(TypedDict):
    """Row i describes the values of label i + 1."""

    count: NDArray[np.int64]
    mean: NDArray[np.float64]
    least: NDArray[np.float64]
    greatest: NDArray[np.float64]
    deviation: NDArray[np.float64]

@type_check_only
class IslandTree(TypedDict):
    """`islands` has the field's shape, and the other arrays a row for each island."""

    islands: NDArray[np.int32]
    parent: NDArray[np.int32]
    sign: NDArray[np.int8]
    level: NDArray[np.float64]
    size: NDArray[np.int64]
    pointed: NDArray[np.int32]
    is_segmentation: bool

def features(
    values: NDArray[Any],
    mask: NDArray[np.bool_] | None,
    options: FeatureOptions,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> FeatureTable: ...
def graph_features(
    values: NDArray[Any],
    edges: NDArray[Any],
    positions: NDArray[Any] | None,
    mask: NDArray[np.bool_] | None,
    options: FeatureOptions,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> FeatureTable: ...
def moving_curve(
    steps: int,
    read: Callable[[int], NDArray[Any]],
    write: Callable[[int, NDArray[np.int32]], object],
    mask: NDArray[np.bool_] | None,
    edges: NDArray[Any] | None,
    positions: NDArray[Any] | None,
    options: CurveOptions,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> None: ...
def island_tree(
    values: NDArray[Any],
    mask: NDArray[np.bool_] | None,
    options: FeatureOptions,
    is_segmentation: bool | None,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> IslandTree: ...
def graph_island_tree(
    values: NDArray[Any],
    edges: NDArray[Any],
    mask: NDArray[np.bool_] | None,
    options: FeatureOptions,
    is_segmentation: bool | None,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> IslandTree: ...
def label_statistics(
    values: NDArray[Any],
    mask: NDArray[np.bool_] | None,
    labels: NDArray[np.int32],
    count: int,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> LabelStatistics:
    """Pass a graph's values with shape (1, n, 1)."""

def cell_sizes(
    vertices: NDArray[Any],
    offsets: NDArray[Any],
    corners: NDArray[Any],
    cells: NDArray[Any],
    cell_count: int,
    ndim: int,
    on_sphere: bool,
    /,
) -> NDArray[Any]: ...
def add_weighted(
    statistics: NDArray[Any], layers: NDArray[Any], labels: NDArray[Any], weights: NDArray[Any]
) -> None: ...
def weld(
    vertices: NDArray[Any], edges: NDArray[Any], /
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def find_contacts(
    vertices: NDArray[Any],
    tolerance: NDArray[Any],
    offsets: NDArray[Any],
    corners: NDArray[Any],
    cells: NDArray[Any],
    /,
) -> NDArray[Any]: ...

@type_check_only
class TrackTable(TypedDict):
    """The first five have a row for each feature of each step, in the order of the steps.

    A row of `events` holds the step, 1 for a merge or 0 for a split, the parent and the child. `runs` has for
    each step the track of each run of items, and the item before which the run ends.
    """

    track: NDArray[np.int32]
    step: NDArray[np.int64]
    feature: NDArray[np.int32]
    centre: NDArray[np.float64]
    velocity: NDArray[np.float64]
    events: NDArray[np.int64]
    runs: list[tuple[NDArray[np.int32], NDArray[np.uint32]]]

class SeriesSurvey:
    def __init__(self, options: FeatureOptions, /) -> None: ...
    def add(self, values: NDArray[Any], mask: NDArray[np.bool_] | None, threads: int, /) -> None: ...
    def options(self) -> FeatureOptions: ...

class Tracker:
    def __init__(self, shape: Sequence[int], options: FeatureOptions, /) -> None: ...
    @staticmethod
    def on_graph(nodes: int, positions: NDArray[Any] | None, options: FeatureOptions, /) -> Tracker: ...
    def add(
        self, values: NDArray[Any], mask: NDArray[np.bool_] | None, found: FeatureTable, time: float, /
    ) -> None: ...
    def finish(self, threads: int, progress: Callable[[float], object] | None, /) -> TrackTable: ...

# Terraces and features in tiles; see bindings/tiled_islands.cpp. `field` is a TiledField of ddsfc.tiled.

_GivenTile = tuple[tuple[Any, ...], TileInGrid, NDArray[Any], NDArray[np.bool_] | None]
_Numbering = tuple[bytes, bool, list[bytes], list[int | None]]

def check_feature_options(options: FeatureOptions, /) -> None: ...
def usual_sample(shape: Sequence[int], /) -> NDArray[np.int64]: ...
def features_in_tiles(field: object, options: FeatureOptions, /) -> dict[str, Any]: ...
def island_tree_in_tiles(field: object, options: FeatureOptions, /) -> IslandTree: ...
def lay_out_tiles(
    field: object, count: Callable[[_Numbering], list[NDArray[Any]]], options: CurveOptions, length: int, /
) -> tuple[_Numbering, NDArray[np.int32], NDArray[np.int32]]: ...
def halo_of(plan: bytes, /) -> list[int]: ...
def known_cells(tile: _GivenTile, stride: int, /) -> NDArray[np.int64]: ...
def average_tile(tile: _GivenTile, tolerance: float, /) -> NDArray[np.float32]: ...
def smooth_in_tile(tile: _GivenTile, plan: bytes, cells: NDArray[Any], /) -> NDArray[np.float32]: ...
def search_tile(tile: _GivenTile, plan: bytes, number: int, /) -> tuple[bytes, bytes, bytes]: ...
def join_trees(plan: bytes, first: bytes, second: bytes, /) -> bytes: ...
def number_tile(tile: _GivenTile, plan: bytes, table: bytes, /) -> NDArray[np.int32]: ...
def measure_places(
    place: TileInGrid,
    values: NDArray[Any],
    periodic: Sequence[int],
    labels: NDArray[Any],
    signs: NDArray[Any],
    /,
) -> bytes: ...
def measure_layer(
    values: NDArray[Any], mask: NDArray[np.bool_] | None, labels: NDArray[Any], features: int, /
) -> bytes: ...
def add_up_layer(by_tile: Sequence[bytes], renumbering: Sequence[int], /) -> LabelStatistics: ...
def count_pieces(pieces: bytes, table: bytes, /) -> NDArray[np.int32]: ...
def write_pieces(
    plan: bytes, place: TileInGrid, trace: bytes, table: bytes, pieces: NDArray[Any], cells: NDArray[Any], /
) -> None: ...
