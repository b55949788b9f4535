"""Members that count as too many to load give the results of those in memory, and are never read whole."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import ddsfc
from ddsfc._base import boxes, memory
from ddsfc._model.layers import Layer
from ddsfc.tiled import _spill
from grid_checks import blobs
from tiled_checks import order_of

SHAPE = (20, 18, 16)
FIELD = blobs(SHAPE)
MOST_READ = 4000  # Less than one member.


def ensemble(count):
    """The third of them stands out, and a few cells are missing."""
    random = np.random.default_rng(0)
    waves = np.sin(np.arange(count)[:, None, None, None] + 2 * np.floor(3 * FIELD))
    members = FIELD + 0.3 * waves * (FIELD > 0.2) + random.normal(0, 0.01, (count, *SHAPE))
    members[2, 5:12] += 4
    members[1, 0, :3] = np.nan
    return members.astype(np.float32)


MEMBERS = ensemble(6)


class Stored:
    """An array on disk that refuses a large read."""

    def __init__(self, values, most=MOST_READ):
        self._values, self._most = values, most
        self.shape, self.dtype, self.ndim = values.shape, values.dtype, values.ndim

    def __array__(self, *_args, **_options):
        raise AssertionError("it was loaded")

    def __getitem__(self, key):
        part = self._values[key]
        assert part.size <= self._most, f"{part.size} values were read at once"
        return part


def as_dask(values):
    import dask.array

    stored = Stored(values)
    return dask.array.from_array(stored, (1,) * (values.ndim - 3) + (10, 9, 16), name=False, meta=values[:0])


@pytest.fixture(scope="module")
def curves(tmp_path_factory):
    """A tiled curve, and its order in memory."""
    pytest.importorskip("dask.array")
    tiled = ddsfc.tiled.curve(FIELD, tmp_path_factory.mktemp("members") / "curve.zarr", tile=(10, 10, 16))
    return tiled, ddsfc.Curve(order_of(tiled), SHAPE, tiled.method)


@pytest.fixture
def bounded(large, monkeypatch):
    """Nor may a layer along the tiled curve be read whole."""
    chunked_layer = _spill.chunked_layer

    def checked(*arguments):
        layer = chunked_layer(*arguments)

        def read(places):
            if not isinstance(places, slice):
                return layer.at(places)
            assert places.stop - places.start <= MOST_READ, f"{places} of a layer was read at once"
            return layer.stretch(places)

        return Layer(read, len(layer))

    monkeypatch.setattr(_spill, "chunked_layer", checked)
    monkeypatch.setattr("ddsfc.plot._heat_map._VALUES_AT_ONCE", 9000)


def drawn(plot, *arguments, projection=None, **options):
    """All that a plot shows."""
    ax = plot(*arguments, ax=Figure().add_subplot(projection=projection), **options)
    numbers = [line.get_xydata() for line in ax.lines]
    numbers += [np.ma.filled(image.get_array(), 0) for image in ax.images]
    numbers += [path.vertices for collection in ax.collections for path in collection.get_paths()]
    words = [*ax.get_legend_handles_labels()[1], ax.get_xlabel(), ax.get_ylabel()]
    return numbers, words + [label.get_text() for label in ax.get_yticklabels()]


def assert_alike(own, plain):
    assert own[1] == plain[1]
    for pair in zip(own[0], plain[0], strict=True):
        np.testing.assert_allclose(*pair, rtol=1e-6, atol=1e-9)


@pytest.mark.usefixtures("bounded")
@pytest.mark.parametrize("case", ["stored", "dask", "list", "hidden"])
def test_the_boxplot_along_the_curve_is_that_in_memory(curves, case):
    members = MEMBERS
    if case == "hidden":
        members = np.ma.masked_array(np.nan_to_num(100 * MEMBERS).astype(np.int16), np.isnan(MEMBERS))
    given = {"dask": as_dask, "list": lambda each: list(map(Stored, each))}.get(case, Stored)(members)
    own = drawn(ddsfc.plot.boxplot, given, curves[0])
    assert_alike(own, drawn(ddsfc.plot.boxplot, members, curves[1]))
    assert "outlier: 2" in own[1]


@pytest.mark.usefixtures("bounded")
def test_a_data_array_keeps_its_times_and_stays_unread(curves):
    xarray = pytest.importorskip("xarray")
    own, plain = (
        xarray.DataArray(values, {"time": 2.5 * np.arange(6)}, ("time", "z", "y", "x"), name="heat")
        for values in (as_dask(MEMBERS), MEMBERS)
    )
    assert_alike(drawn(ddsfc.plot.heat_map, own, curves[0]), drawn(ddsfc.plot.heat_map, plain, curves[1]))
    assert len(ddsfc.boxplot(own).outliers) == 0 < len(ddsfc.boxplot(MEMBERS).outliers)


@pytest.mark.usefixtures("bounded")
def test_a_carpet_marks_labels_as_in_memory_and_refuses_scattered_ones(curves):
    labels = np.array([7, 2, 5, 3])[np.searchsorted([1500, 1501, 4000], curves[1].rank, "right")]
    own = drawn(ddsfc.plot.carpet, Stored(MEMBERS), curves[0], labels=Stored(labels))
    assert_alike(own, drawn(ddsfc.plot.carpet, MEMBERS, curves[1], labels=labels))
    assert own[1][-3:] == ["7", "5", "3"]
    with pytest.raises(ValueError, match="each label must be one stretch"):
        drawn(ddsfc.plot.carpet, Stored(MEMBERS[:2]), curves[0], labels=Stored(labels % 4))


@pytest.mark.usefixtures("bounded")
@pytest.mark.parametrize(
    ("follow", "shape"),
    [("median", (6,)), ("median", (3, 2)), (-1, (3, 2)), ("spread", (3, 2)), ("correlation", (6,))],
)
def test_segments_follow_what_they_follow_in_memory(curves, follow, shape):
    members, axis = MEMBERS.reshape(*shape, *SHAPE), 1 if len(shape) == 2 else None
    own, plain = (
        ddsfc.segments(data, curve, 5, follow=follow, channel_axis=axis)
        for data, curve in zip((Stored(members), members), curves, strict=True)
    )
    assert np.abs(own.bounds - plain.bounds).max() <= 0.01 * FIELD.size
    assert list(own.table()) == list(plain.table())


def test_many_members_along_a_short_curve_are_not_loaded_and_change_no_result(curves, monkeypatch):
    members = ensemble(34)  # So many are reduced to their principal components.
    monkeypatch.setattr(boxes, "MOST_LOADED", 33 * FIELD.size)
    monkeypatch.setattr("ddsfc.tiled._course._MOST_GATHERED", 9 * 1600)
    pairs = list(zip((Stored(members, 9 * 1600), members), curves, strict=True))
    assert np.array_equal(*(ddsfc.segments(*pair, 9, follow="correlation").bounds for pair in pairs))
    monkeypatch.setattr("ddsfc._measures.cuts._MOST_EXACT_VALUES", 0)
    own, plain = (ddsfc.segments(*pair, 5).bounds for pair in pairs)
    assert np.abs(own - plain).max() <= 0.01 * FIELD.size
    assert_alike(*(drawn(ddsfc.plot.heat_map, *pair) for pair in pairs))
    paths = (ddsfc.plot.path(*pair, ax=Figure().add_subplot(projection="3d")) for pair in pairs)
    np.testing.assert_allclose(*(ax.collections[0].get_edgecolor() for ax in paths), atol=1e-6)


@pytest.mark.usefixtures("bounded")
@pytest.mark.parametrize("case", ["channels", "channels of members", "slices"])
def test_a_list_of_arrays_is_cut_as_their_stack_is(curves, case):
    stack = {"channels": MEMBERS[:2], "slices": FIELD}.get(case, MEMBERS.reshape(2, 3, *SHAPE))
    options = {} if case == "slices" else {"channel_axis": 0}
    listed = list(stack) if case == "slices" else list(map(Stored, stack))
    own, whole = (ddsfc.segments(data, curves[0], 4, **options).table() for data in (listed, stack))
    np.testing.assert_equal(own, whole)
    with pytest.raises(ValueError, match=r"member 1 has shape \(18, 16\), and member 0 has shape \(20,"):
        ddsfc.evaluate([FIELD, FIELD[0]], curves[0])


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("listed", [False, True])
def test_the_boxplot_of_stored_members_is_that_in_memory(listed):
    given = list(map(Stored, MEMBERS)) if listed else Stored(MEMBERS)
    own, plain = (ddsfc.boxplot(members, outlier_share="auto") for members in (given, MEMBERS))
    np.testing.assert_equal(vars(own), vars(plain))


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("along", ["x", "y", "z"])
def test_a_stored_volume_is_projected_as_in_memory(along):
    values, region = MEMBERS[1] - 0.5, FIELD > 0.5
    assert_alike(
        *(
            drawn(ddsfc.plot.image, kind(values), along=along, region=kind(region), centred=True)
            for kind in (Stored, np.asarray)
        )
    )


@pytest.mark.usefixtures("large")
def test_unread_data_arrays_whose_axes_run_otherwise_are_turned_to_match():
    xarray = pytest.importorskip("xarray")
    places = {name: np.arange(side, dtype=float) for name, side in zip("zyx", SHAPE, strict=True)}
    members = [xarray.DataArray(as_dask(member), places, tuple("zyx")) for member in MEMBERS[:3]]
    members[1] = members[1].isel(y=slice(None, None, -1)).transpose("x", "z", "y")
    with pytest.warns(UserWarning, match="Aligned member 1"):
        own = ddsfc.boxplot(members)
    np.testing.assert_equal(vars(own), vars(ddsfc.boxplot(MEMBERS[:3])))


@pytest.mark.parametrize("chunks", [None, (4, 5, 6), (20, 18, 16), ((7, 13), (18,), (8, 8))])
def test_boxes_cover_each_cell_once_and_keep_small_chunks_whole(monkeypatch, chunks):
    monkeypatch.setattr(boxes, "MOST_LOADED", 500)
    array, visits = Stored(FIELD), np.zeros(SHAPE, int)
    array.chunks = chunks
    for box in boxes.BoxView.of(array).boxes():
        visits[box] += 1
        assert visits[box].size <= 500
        assert chunks != (4, 5, 6) or not any(side.start % c for side, c in zip(box, chunks, strict=True))
    assert (visits == 1).all()


def test_what_must_be_in_memory_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 10**9)
    huge = Stored(np.broadcast_to(np.float32(0), (3, 10**9)))
    with pytest.raises(MemoryError, match=r"a boxplot of 1,000,000,000 cells needs about 16 GB"):
        ddsfc.boxplot(huge)
    with pytest.raises(MemoryError, match=r"loading members needs about 12 GB"):
        ddsfc.plot.heat_map(huge)
    many = Stored(np.broadcast_to(np.float32(0), (520_000, *SHAPE)))
    with pytest.raises(MemoryError, match=r"loading data needs about 24 GB"):
        ddsfc.evaluate([many, many], ddsfc.curve(FIELD, method="hilbert"))
