"""`ddsfc.read` and `ddsfc.read_ensemble`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import DTypeLike

from .._base.atomic import StrPath
from .._base.errors import ReadError
from .._model.align import aligned, warn_if_elsewhere
from .._model.data import Grid, Points
from .._model.geometry import Geometry
from ._collect import Collection, collect, format_of, is_collection, without_payloads
from ._files.explain import explained
from ._files.options import AS_FLAGS, Options, checked, spell
from ._files.paths import as_path, member_names, sort_naturally
from ._files.source import Source, Stored
from ._in_time import join_in_time
from ._open import opened, reading
from ._selecting.arrange import finish_points, to_grid, with_spacing
from ._selecting.axes import SeveralMembers, long_axes
from ._selecting.unplaced import without_unplaced
from ._stack import stack, with_named_time


def read(
    path: StrPath,
    *,
    field: str | Sequence[str] | None = None,
    component: int | str | None = None,
    axes: str | None = None,
    index: Mapping[Any, int] | None = None,
    spacing: Sequence[float] | None = None,
    shape: Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    offset: int | None = None,
    positions: str | Sequence[str | int] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    mesh: StrPath | None = None,
) -> Grid | Points:
    """Read an image, a volume or particles from a file, a folder of slices or a pattern.

    Every format gives a grid in the same axis order. The result's `notes` have a sentence for each choice
    that the file left open.

    Args:
        path: A file, a folder, or a pattern such as "slices/*.png".
        field: The variable to read where there are several. Several names become channels, and
            the matches of a pattern such as "run*/T" become members.
        component: Reduce channels or a vector to one: its number, "x", "y", "z" or "magnitude".
        axes: What each axis is, slowest first: m (members), t (time steps), z, y, x or c (channels), as
            in "myx". With several files, one more letter in front says what the files are.
        index: Take one index along an axis, which is given by name or number: `{"time": 0}`.
        spacing: The cell size in array order, in place of the file's.
        shape: A raw file's shape in array order, `(z, y, x)`.
        dtype: A raw file's number type, such as "uint8", or ">u2" for big-endian.
        offset: The bytes to skip at the start of a raw file.
        positions: The columns, or the one array, that hold the particles' positions.
        encoding: A table's text encoding, where it is not Unicode or Windows-1252.
        decimal: A table's decimal mark, "." or ",", where it is ambiguous.
        mesh: The file with the surface or mesh, for GIFTI or UGRID values that are stored without one.

    Returns:
        A `Grid` whose `data` has the shape `([members,] [z,] y, x [, channels])`, or `Points` with
        `positions` of shape `(n, 2)` or `(n, 3)` and `attributes` of shape `(n,)` or `(n, k)`.

    Raises:
        ReadError: The file is missing, damaged or does not fit the options. The message names the cause.

    Example:
        >>> import numpy as np
        >>> import ddsfc
        >>> np.savez("flow.npz", u=np.full((6, 8), 3.0), v=np.full((6, 8), 4.0))
        >>> ddsfc.read("flow.npz", field="u,v").data.shape
        (6, 8, 2)
        >>> float(ddsfc.read("flow.npz", field="u,v", component="magnitude").data[0, 0])
        5.0
        >>> np.savetxt("drops.csv", [[0, 1, 7], [2, 3, 9]], delimiter=",", header="x,y,mass")
        >>> drops = ddsfc.read("drops.csv")
        >>> drops.positions.shape, list(drops.attributes)
        ((2, 2), ['mass'])
    """
    options = checked(
        field=field, component=component, axes=axes, index=index, spacing=spacing, shape=shape, dtype=dtype,
        offset=offset, positions=positions, encoding=encoding, decimal=decimal, mesh=mesh,
    )  # fmt: skip
    return read_paths([path], options)


def read_ensemble(
    paths: StrPath | Iterable[StrPath],
    *,
    field: str | Sequence[str] | None = None,
    component: int | str | None = None,
    axes: str | None = None,
    index: Mapping[Any, int] | None = None,
    spacing: Sequence[float] | None = None,
    shape: Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    offset: int | None = None,
) -> Grid:
    """Read the members of an ensemble, or the steps of a time series, into one grid.

    Args:
        paths: Several files, a pattern, a folder, or one file with a member axis. Files are sorted
            naturally, 2 before 10. In one file, the members are on the axis that the file marks as members
            or time, or else on the first.
        field: The variable to read where there are several. Several names become channels.
        component: Reduce channels or a vector to one: its number, "x", "y", "z" or "magnitude".
        axes: What each axis is, slowest first: m (members), t (time steps), z, y, x or c (channels), as
            in "yxm".
        index: Take one index along an axis, which is given by name or number: `{"level": 0}`.
        spacing: The cell size in array order, in place of the files'.
        shape: The shape of each raw file in array order, `(z, y, x)`.
        dtype: The number type of raw files, such as "uint8", or ">u2" for big-endian.
        offset: The bytes to skip at the start of each raw file.

    Returns:
        A `Grid` whose `data` has the shape `(members, [z,] y, x [, channels])`, with the members' names in
        `members`.

    Raises:
        ReadError: A file cannot be read, holds particles, or differs from the first in shape.

    Example:
        >>> import numpy as np
        >>> import ddsfc
        >>> for number in (10, 2, 1):
        ...     np.save(f"run{number}.npy", np.full((6, 8), number))
        >>> runs = ddsfc.read_ensemble("run*.npy")
        >>> runs.data.shape, runs.members
        ((3, 6, 8), ('run1', 'run2', 'run10'))
    """
    options = checked(
        field=field, component=component, axes=axes, index=index, spacing=spacing, shape=shape, dtype=dtype,
        offset=offset,
    )  # fmt: skip
    result = read_paths(paths, options, members=True)
    assert isinstance(result, Grid)
    return result


def read_paths(
    paths: StrPath | Iterable[StrPath],
    options: Options,
    *,
    members: bool | None = None,
    like: Geometry | None = None,
) -> Grid | Points:
    """Read one path or several. `members` says that the result must, or must not, be an ensemble.

    A grid's axes are flipped and swapped to match the geometry `like`.
    """
    several: Any = paths if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    given = [as_path(path) for path in several]
    if not given:
        raise ValueError("no files were given: the list of paths is empty")
    if len(given) == 1:
        result = _read_one(given[0], options, members)
    else:
        result = _read_many(expand(given, options), given[0].parent, options, members, listed=True)
    if isinstance(result, Grid):
        with explained(given[0]):
            result = with_spacing(aligned(result, like, given[0].name, warn=False), options.spacing)
        result = with_named_time(result, options)
    if not AS_FLAGS.get():
        warn_if_elsewhere(result.notes)
    return replace(result, sources=tuple(path.absolute() for path in (*given, options.mesh) if path))


def expand(given: list[Path], options: Options) -> Collection:
    """The files that several paths name. A pattern stands for its matches, and a folder for one member."""
    paths: list[Path] = []
    for path in given:
        paths += collect(path, options).paths if is_collection(path) and not path.is_dir() else [path]
    ordered = sort_naturally(without_payloads(paths))
    return Collection(ordered, format_of(ordered[0]))


def _read_one(path: Path, options: Options, members: bool | None) -> Grid | Points:
    with explained(path):
        collection = collect(path, options) if is_collection(path) else None
    if collection is not None:
        return _read_many(collection, path, options, members, listed=False)
    with opened(path, options) as (content, source):
        return _finished(content, source, members)


def read_grid(path: Path, options: Options, members: bool) -> Grid:
    """One file of several. With `members` given, particles are refused."""
    grid = _read_one(path, options, members)
    assert isinstance(grid, Grid)
    return grid


def _finished(content: Stored | Points, source: Source, members: bool | None) -> Grid | Points:
    if not isinstance(content, Points):
        return to_grid(content, source, members=members)
    # A mesh has its time steps in its attributes, and the commands can follow those.
    if members is not None and not (members and content.edges is not None and AS_FLAGS.get()):
        raise ValueError(
            "it holds particles, and only grids make an ensemble or a stack; read one file, "
            f"or take tables of numbers for images with {spell('axes', 'myx')}"
        )
    return finish_points(without_unplaced(content, source), source)


def _read_many(
    files: Collection, where: Path, options: Options, members: bool | None, listed: bool
) -> Grid | Points:
    """Read a folder's or a pattern's files. `listed` says that the caller named them one by one."""
    result = _read_series(files, where, options, members)
    if result is None and len(files.paths) == 1:
        result = _read_one(files.paths[0], options, members)
    if result is None:
        try:
            result = _read_stack(files, where, options, members, listed)
        except ReadError as error:
            if isinstance(error.__cause__, SeveralMembers) and members is not False:
                with explained(where):
                    result = join_in_time(files.paths, partial(read_grid, options=options, members=True))
            if result is None:
                raise
    return replace(result, notes=(*files.notes, *result.notes))


def _read_series(
    files: Collection, where: Path, options: Options, members: bool | None
) -> Grid | Points | None:
    """Read files whose headers give their order, as DICOM's do. None if each file is a member of its own."""
    if not (files.format and files.format.series) or options.roles in ("myx", "myxc"):
        return None
    with reading(where, files.format, options) as source:
        if members and not files.format.series.has_time_steps(files.paths):
            return None
        return _finished(files.format.series.load(files.paths, source), source, members)


def _read_stack(files: Collection, where: Path, options: Options, members: bool | None, listed: bool) -> Grid:
    """One grid from one file for each member, slice or channel."""
    role, each = split_axes(files.paths[0], options)
    if (members and role not in (None, "m")) or (members is False and role == "m"):
        raise ReadError(f"{where}: {spell('axes', options.axes)} does not make its files the members")

    part = partial(read_grid, options=each, members=False)

    first, names, notes = part(files.paths[0]), member_names(files.paths), []
    if role is None:
        flat = len(first.spacing) == 2
        usual = files.format is not None and files.format.slices and not listed
        role = "z" if flat and not members and (usual or members is False) else "m"
        if role == "m" and members is False:
            raise ReadError(f"{where}: it holds {len(names)} volumes where one member is needed")
        if members is None:
            other = ("myx" if role == "z" else "zyx") + ("" if first.channel_axis is None else "c")
            advice = f"; {spell('axes', other)} takes them as {'members' if role == 'z' else 'slices'}"
            notes.append(
                f"Took {len(names)} files, {names[0]} to {names[-1]}, as "
                f"{'slices along z' if role == 'z' else 'members'}{advice if flat else ''}."
            )
    with explained(where):
        grid = stack(first, files.paths, part, role)
    return replace(grid, members=names if role == "m" else None, notes=(*notes, *grid.notes))


def split_axes(first: Path, options: Options) -> tuple[str | None, Options]:
    """The letter of `axes` that stands for the files, if one does, and the options for reading each file."""
    letters, role = options.axes or "", options.roles[:1]
    if role not in ("m", "z", "c"):
        return None, options
    if role != "m":
        if is_collection(first):
            return None, options
        with opened(first, options) as (content, _):
            if isinstance(content, Points) or long_axes(content, options) != len(letters) - 1:
                return None, options
    return role, replace(options, axes=letters[1:])
