"""From the frames of many files to one volume, or one for each time step."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....._base.errors import listing
from ....._model.geometry import Axis, Geometry
from ...._files.binary import require_room
from ...._files.options import spell
from ...._files.source import Source, Stored
from .frames import Frame, frames_of, normal
from .pixels import read_pixels

Volume = list[Frame]  # The frames in their order along the slice normal.

_ONE_POSITION = 0.02  # Frames that are nearer than this share of a pixel differ only by rounding.


def load(source: Source) -> Stored:
    return load_series([source.path], source)


def load_series(paths: Sequence[Path], source: Source) -> Stored:
    files = {path: frames_of(path) for path in paths}
    others = [path.name for path, frames in files.items() if not frames]
    if len(others) == len(files):
        raise ValueError("it holds DICOM without an image, such as a directory, a report or contours")
    if others:
        source.notes.append(f"Skipped DICOM files without an image: {listing(others, 5)}.")
    name, frames = _choose_series([frame for own in files.values() for frame in own], source)
    frames = _without_copies(frames, source)
    source.notes += dict.fromkeys(note for frame in frames for note in (*frame.notes, *frame.scaling.notes))
    volumes, time = _arrange(frames, source)
    data, geometry, unit = _values(volumes), _geometry(volumes[0], source), frames[0].scaling.unit
    if len(volumes) == 1:
        return Stored(data[0], "zyxc", geometry, name, unit=unit)
    return Stored(data, "mzyxc", geometry, name, along={0: time} if time else {}, unit=unit)


def has_time_steps(paths: Sequence[Path]) -> bool:
    """Whether the files are one series that visits its positions more than once, and not one file a visit."""
    frames = [frame for path in paths for frame in frames_of(path)]
    if not frames or not all(_same_stack(frames[0], frame) for frame in frames):
        return False
    places = _by_position(frames)
    if all(len({frame.path for frame in place}) == len(paths) == len(place) for place in places):
        return _time(places)[1] is not None
    return len(places) < len(frames)


def _choose_series(frames: list[Frame], source: Source) -> tuple[str | None, list[Frame]]:
    """The only series, or the one that `field` names by number, description or UID."""
    groups: list[list[Frame]] = []
    for frame in frames:
        group = next((group for group in groups if _same_stack(group[0], frame)), None)
        groups.append([frame]) if group is None else group.append(frame)
    numbers = [group[0].series.number or "1" for group in groups]
    keys = [n if numbers.count(n) == 1 else f"{n}.{numbers[: i + 1].count(n)}" for i, n in enumerate(numbers)]
    series = dict(zip(keys, groups, strict=True))
    field = source.options.field
    chosen = [key for key in keys if field in (None, key)] or [
        key
        for key, (first, *_) in series.items()
        if (field or "").lower() in (first.series.description.lower(), first.series.uid)
    ]
    if len(chosen) != 1:
        problem = "it holds several series" if chosen else f"it has no series {field!r}"
        described = (
            f"{key} ({group[0].series.description or 'no description'}: {len(group)} of {group[0].shape[:2]})"
            for key, group in series.items()
        )
        raise ValueError(f"{problem}; choose with {spell('field')}: {listing(described)}")
    return series[chosen[0]][0].series.description or field, series[chosen[0]]


def _same_stack(one: Frame, other: Frame) -> bool:
    """One series can also hold a localizer, or slices of several sizes."""
    if (one.series.uid, one.stack, one.shape) != (other.series.uid, other.stack, other.shape):
        return False
    first, second = (np.eye(3)[:2] if f.directions is None else f.directions for f in (one, other))
    return bool(abs(first - second).max() <= 1e-3)


def _grouped(frames: list[Frame], key: Callable[[Frame], Hashable]) -> list[list[Frame]]:
    groups: dict[Hashable, list[Frame]] = {}
    for frame in frames:
        groups.setdefault(key(frame), []).append(frame)
    return list(groups.values())


def _without_copies(frames: list[Frame], source: Source) -> list[Frame]:
    """Leave out copied files, which repeat another file's pixels, position, time and number."""

    def header(frame: Frame) -> Hashable:
        position = None if frame.position is None else tuple(frame.position)
        return position, frame.clocks, frame.step, frame.rank, frame.contrast

    files = {file[0]: tuple(map(header, file)) for file in _grouped(frames, lambda frame: frame.path)}
    counts, keys = Counter(files.values()), {}
    for first, key in files.items():
        digest = hashlib.sha256(read_pixels(first.path).tobytes()).digest() if counts[key] > 1 else b""
        keys[first.path] = key, digest
    kept = {group[0].path for group in _grouped(list(files), lambda first: keys[first.path])}
    if len(kept) < len(files):
        # Blank slices are alike too, so files with their own identifiers go only if one volume is left.
        places = _by_position([frame for frame in frames if frame.path in kept])
        if len(places) == 1 or max(map(len, places)) > 1:
            kept = {group[0].path for group in _grouped(list(files), lambda f: (f.uid, keys[f.path]))}
    if copies := [first.path.name for first in files if first.path not in kept]:
        source.notes.append(f"Skipped copies of other files: {listing(copies, 5)}.")
    return [frame for frame in frames if frame.path in kept]


def _heights(frames: list[Frame]) -> NDArray[np.float64]:
    if any(frame.position is None for frame in frames):
        return np.array([frame.depth for frame in frames], float)
    return np.asarray(np.array([frame.position for frame in frames]) @ normal(frames[0]))


def _by_position(frames: list[Frame]) -> list[list[Frame]]:
    """The frames at each position along the normal, in the order of their time steps and numbers."""
    heights = _heights(frames)
    order = np.argsort(heights, kind="stable")
    starts = np.flatnonzero(np.diff(heights[order]) > _ONE_POSITION * min(frames[0].spacing or [1e-2])) + 1
    places = ([frames[number] for number in sorted(part)] for part in np.split(order, starts))
    return [sorted(place, key=_order_at_a_position) for place in places]


def _order_at_a_position(frame: Frame) -> tuple[Any, ...]:
    return frame.step or 0, frame.rank, [clock or 0 for clock in frame.clocks], frame.contrast


def _matched(places: list[list[Frame]], source: Source) -> list[list[Frame]]:
    """The frames with their contrasts in the same order at each position, so that no member mixes echoes."""
    wanted = [frame.contrast for frame in places[0]]
    if any(Counter(frame.contrast for frame in place) != Counter(wanted) for place in places):
        if len(set(wanted)) > 1:
            source.warn("The positions differ in their echoes or image types, which the members may mix.")
        return places
    rows = np.argsort(sorted(range(len(wanted)), key=wanted.__getitem__))
    by_contrast = (sorted(place, key=lambda frame: frame.contrast) for place in places)
    return [[place[row] for row in rows] for place in by_contrast]


def _time(places: list[list[Frame]]) -> tuple[list[list[Frame]], Axis | None]:
    """The frames in the order of time, and that axis, if a clock or their steps tell them all apart."""

    def tells_apart(reading: Callable[[Frame], float | None]) -> bool:
        return all(len({reading(frame) for frame in place} - {None}) == len(place) for place in places)

    is_numbered = tells_apart(lambda frame: frame.step)
    for clock in range(len(places[0][0].clocks)):
        if tells_apart(lambda frame: frame.clocks[clock]):  # noqa: B023 (it is called at once)
            timed = [sorted(place, key=lambda frame: frame.clocks[clock] or 0) for place in places]
            if timed == places or not is_numbered:
                times = np.array([frame.clocks[clock] for frame in timed[0]], float)
                start = times[0] if clock == len(places[0][0].clocks) - 1 else 0  # The last is a date.
                return timed, Axis("time", "s", (times - start).round(6), is_time=True)
    return places, Axis("time", is_time=True) if is_numbered else None


def _arrange(frames: list[Frame], source: Source) -> tuple[list[Volume], Axis | None]:
    """The members, and their times if they are time steps."""
    places, time = _time(_by_position(frames))
    fullest = max(places, key=len)
    if len(places) == 1 and len(frames) > 1:
        first = frames[0]  # Pictures that merely have no position were taken at different times too.
        if time is None or (first.position is None and first.clocks[0] is None and first.step is None):
            source.notes.append("Ordered the slices by instance number, since their positions do not differ.")
            return [sorted(frames, key=lambda frame: frame.rank)], None
    files = [_by_position(file) for file in _grouped(frames, lambda frame: frame.path)]
    if len(files) > 1 and _overlap(files) and len(places) > len(files[0]):
        source.warn("The files' volumes lie in different places; took each as a member at the first's place.")
        return sorted(([frame for (frame,) in file] for file in files), key=lambda file: file[0].rank), None
    if min(map(len, places)) < len(fullest):
        raise ValueError(
            f"{_name(fullest[0])} and {_name(fullest[-1])} are at one position, "
            f"but not every position has {len(fullest)} images: some are missing, or of another scan"
        )
    if frames[0].position is None and frames[0].thickness is None and len(places) > 1:
        source.notes.append(
            f"Took the {len(places)} frames as slices, though they have no positions; "
            f"{spell('axes', 'myx')} takes them as members."
        )
    return [list(volume) for volume in zip(*_matched(places, source), strict=True)], time


def _overlap(files: list[list[list[Frame]]]) -> bool:
    """Whether each file is a volume of one size, and some reach into others."""
    size = len(files[0])
    if size == 1 or any(len(file) != size or max(map(len, file)) > 1 for file in files):
        return False
    ends = _heights([file[end][0] for file in files for end in (0, -1)]).reshape(-1, 2)
    return any(later[0] <= earlier[1] for earlier, later in pairwise(sorted(ends.tolist())))


def _name(frame: Frame) -> str:
    return f"frame {frame.place + 1} of {frame.path.name}" if frame.place else frame.path.name


def _values(volumes: list[Volume]) -> NDArray[Any]:
    """Each file is read once, and its frames are put in their places."""
    places = {frame: (m, z) for m, volume in enumerate(volumes) for z, frame in enumerate(volume)}
    shape = (len(volumes), len(volumes[0]), *volumes[0][0].shape)
    data: NDArray[Any] | None = None
    for file in _grouped(list(places), lambda frame: frame.path):
        pixels = read_pixels(file[0].path)
        types = {pixels.dtype if f.scaling.dtype is None else f.scaling.dtype for f in file}
        dtype = np.result_type(*types, *([] if data is None else [data.dtype]))
        if data is None or dtype != data.dtype:
            require_room(shape, dtype)
            data = np.empty(shape, dtype) if data is None else data.astype(dtype)
        side, (rows, columns, samples) = file[0].tiles, shape[2:]
        images = pixels.reshape(-1, side, rows, side, columns, samples).swapaxes(2, 3).reshape(-1, *shape[2:])
        for frame in file:
            image, (slope, intercept) = images[frame.place], frame.scaling[:2]
            is_rescaled = (slope, intercept) != (1, 0)
            data[places[frame]] = image.astype(float) * slope + intercept if is_rescaled else image
    assert data is not None
    return data


def _geometry(slices: Volume, source: Source) -> Geometry:
    first, last = slices[0], slices[-1]
    if other := next((f for f in slices if not np.allclose(f.spacing or 0, first.spacing or 0, 1e-3)), None):
        source.warn(f"{_name(other)} has the pixel size {other.spacing}, not {first.spacing} as the first.")
    directions = None if first.directions is None else np.column_stack([*first.directions, normal(first)])
    if directions is not None:
        directions /= np.linalg.norm(directions, axis=0)
    origin = () if first.position is None else first.position
    geometry = Geometry.aligned([*(first.spacing or first.aspect), first.thickness or 1], origin, directions)
    gaps = np.diff(_heights(slices))
    if len(gaps) and gaps.min() > 0:
        if gaps.max() > 1.05 * gaps.min():
            source.warn(
                f"The slices are {gaps.min():.4g} to {gaps.max():.4g} mm apart, widest after "
                f"{_name(slices[gaps.argmax()])}, so some may be missing; the spacing is their mean."
            )
        span = gaps.sum() * normal(first)
        if first.position is not None and last.position is not None:
            span = last.position - first.position  # A tilted gantry makes it differ from the normal.
        geometry = replace(geometry, steps=np.column_stack([geometry.steps[:, :2], span / len(gaps)]))
    return replace(geometry, space="LPS" if geometry.placed else None, unit="mm" if first.spacing else None)
