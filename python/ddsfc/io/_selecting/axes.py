"""Deciding which axes of a stored array are members, space and channels."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._model.geometry import Axis, Geometry, from_spacing
from .._files.options import Options, spell
from .._files.source import Stored

_ORDER = "mzyxc"
_MEANINGS = {"m": "members", "z": "z", "y": "y", "x": "x", "c": "channels"}
MOST_CHANNELS = 4  # A longer last axis is not taken for channels unless the file or an option says so.
_LEAST_PICTURE_SIDE = 8


class SeveralMembers(ValueError):
    """One file holds several members or time steps, where one is needed."""


@dataclass(frozen=True)
class Layout:
    """How a stored array becomes a grid."""

    fixed: dict[int, int]  # The place taken on each stored axis that is dropped.
    kept: tuple[int, ...]  # The stored axis behind each axis of the grid.
    roles: str  # Of the grid's axes: a subsequence of "mzyxc".
    geometry: Geometry | None
    notes: tuple[str, ...]


def plan(stored: Stored, options: Options, *, members: bool | None = None) -> Layout:
    """The layout of `stored`. `members` says that it must, or must not, have a member axis."""
    shape = stored.data.shape
    if 0 in shape:
        raise ValueError(f"its array is empty: the shape is {shape}")
    fixed = _indexed(stored, options)
    free = [axis for axis in range(len(shape)) if axis not in fixed]
    notes: list[str] = []
    if options.axes:
        roles = _named_roles(stored, free, options.axes)
    else:
        roles = _default_roles(stored, free, members, notes)
    if members is not None and members != ("m" in roles.values()):
        raise (ValueError if members else SeveralMembers)(_member_mismatch(stored, roles, options))
    kept = tuple(sorted(roles, key=lambda axis: _ORDER.index(roles[axis])))
    fixed |= {axis: 0 for axis in free if axis not in roles}
    space = [axis for axis in kept if roles[axis] in "zyx"]
    geometry = _with_axes(
        _geometry(stored, fixed, space), stored, fixed, {axis: roles[axis] for axis in kept}
    )
    notes += [note for axis in space if (note := _unevenness(_axis(stored, axis), stored))]
    return Layout(fixed, kept, "".join(roles[axis] for axis in kept), geometry, tuple(notes))


def long_axes(stored: Stored, options: Options) -> int:
    """The number of axes that the `axes` option has to name."""
    shape, fixed = stored.data.shape, _indexed(stored, options)
    named = shape[:-1] if _implies_channels(stored, options.axes or "") else shape
    return sum(side > 1 and axis not in fixed for axis, side in enumerate(named))


def _implies_channels(stored: Stored, letters: str) -> bool:
    """A last axis that is known to hold channels need not be named."""
    return "c" not in letters and _stated_roles(stored).endswith("c")


def _stated_roles(stored: Stored) -> str:
    return stored.roles or "?" * len(stored.data.shape)


def _shape_text(stored: Stored, axes: list[int] | None = None) -> str:
    shape, names = stored.data.shape, stored.axis_names
    chosen = range(len(shape)) if axes is None else axes
    if names:
        return "(" + ", ".join(f"{names[axis]}={shape[axis]}" for axis in chosen) + ")"
    return str(tuple(shape[axis] for axis in chosen))


def _index_example(stored: Stored, axis: int) -> str:
    return spell("index", {stored.axis_names[axis] if stored.axis_names else axis: 0})


def _indexed(stored: Stored, options: Options) -> dict[int, int]:
    shape, roles = stored.data.shape, _stated_roles(stored)
    known = {role: axis for axis, role in enumerate(roles) if role != "?" and roles.count(role) == 1}
    known |= {"t": known["m"]} if "m" in known else {}
    known |= {str(axis): axis for axis in range(len(shape))}
    known |= {name: axis for axis, name in enumerate(stored.axis_names)}
    fixed = {}
    for name, place in options.index:
        if name not in known:
            raise ValueError(f"it has no axis {name!r}: its axes are {_shape_text(stored)}, numbered from 0")
        side = shape[known[name]]
        if not -side <= place < side:
            raise ValueError(f"index {place} is outside its axis {name!r} of length {side}")
        fixed[known[name]] = place % side
    return fixed


def _named_roles(stored: Stored, free: list[int], letters: str) -> dict[int, str]:
    roles = letters.replace("t", "m")
    long = [axis for axis in free if stored.data.shape[axis] > 1]
    for spelled in (roles, roles + "c" * _implies_channels(stored, letters)):
        for axes in (free, long):
            if len(axes) == len(spelled):
                return dict(zip(axes, spelled, strict=True))
    raise ValueError(
        f"{spell('axes', letters)} names {len(letters)} axes, and its shape is {_shape_text(stored, free)}"
    )


def _default_roles(stored: Stored, free: list[int], members: bool | None, notes: list[str]) -> dict[int, str]:
    shape, stated = stored.data.shape, _stated_roles(stored)
    roles = {axis: stated[axis] for axis in free if shape[axis] > 1 or (members and stated[axis] == "m")}
    if sum(role == "m" for role in roles.values()) > 1:
        roles = {axis: role for axis, role in roles.items() if shape[axis] > 1}
    for axis in reversed(free):  # A single row is still an image.
        if sum(role not in "mc" for role in roles.values()) < 2 and stated[axis] not in "mc":
            roles.setdefault(axis, stated[axis])
    roles = dict(sorted(roles.items()))
    before = dict(roles)
    _guess(roles, shape, members)
    space = [axis for axis, role in roles.items() if role not in "mc"]
    if len(space) < 2:
        raise ValueError(f"its array of shape {_shape_text(stored, free)} is not 2D or 3D")
    repeated = [axis for axis, role in roles.items() if role in "mc" and list(roles.values()).count(role) > 1]
    if len(space) > 3 or repeated:
        repeated.sort(key=lambda axis: not stored.axis_names or "time" not in stored.axis_names[axis].lower())
        raise ValueError(
            f"its shape {_shape_text(stored, free)} has more axes than a grid can have; "
            f"take one place on an axis, as with {_index_example(stored, (repeated or space)[0])}, "
            f"or name the axes with {spell('axes')}"
        )
    if not any(roles[axis] == "?" for axis in space) or {"x", "y"} <= set(roles.values()):
        space.sort(key=lambda axis: "?zyx".index(roles[axis]))
    roles.update(zip(space, "zyx"[-len(space) :], strict=True))
    if len(roles) > 2 and any(before[a] == "?" or (roles[a] == "m") != (before[a] == "m") for a in roles):
        notes.append(_choice_note(stored, roles, members))
    elif members is None and "m" in roles.values():
        axis = next(axis for axis, role in roles.items() if role == "m")
        name = repr(stored.axis_names[axis]) if stored.axis_names else axis
        notes.append(
            f"Took axis {name} as {shape[axis]} members; {_index_example(stored, axis)} takes only one."
        )
    return roles


def _guess(roles: dict[int, str], shape: tuple[int, ...], members: bool | None) -> None:
    """Mark members and channels among the axes of unstated role; the others are space."""

    def space() -> list[int]:
        return [axis for axis, role in roles.items() if role not in "mc"]

    def mark_members() -> None:
        unstated = [axis for axis in space() if roles[axis] == "?"]
        roles[(unstated or space())[0]] = "m"

    if members and "m" not in roles.values() and len(space()) > 2:
        mark_members()
    if len(space()) > 2 and "c" not in roles.values():
        *others, last = space()
        picture = min(shape[axis] for axis in others[-2:]) >= _LEAST_PICTURE_SIDE
        if roles[last] == "?" and shape[last] <= MOST_CHANNELS and (picture or len(others) > 2):
            roles[last] = "c"
    if len(space()) > 3 and "m" not in roles.values() and members is None:
        mark_members()
    if len(space()) > 3 and "c" not in roles.values() and members is False:
        first = space()[0]
        if roles[first] == "?" and shape[first] <= MOST_CHANNELS:
            roles[first] = "c"


def _choice_note(stored: Stored, roles: dict[int, str], members: bool | None) -> str:
    letters = "".join(roles.values())
    others = {"zyx": ("myx", "cyx"), "myx": ("yxm",), "yxc": ("zyx",), "mzyx": ("czyx",), "zyxc": ("myxc",)}
    examples = [other for other in others.get(letters, ()) if members in (None, "m" in other)]
    advice = " or ".join(spell("axes", other) for other in examples)
    meanings = ", ".join(_MEANINGS[role] for role in letters)
    advice = f"{advice} reads them otherwise" if advice else f"that is {spell('axes', letters)}"
    sides = _shape_text(stored, list(roles))
    return f"Took the axes {sides} as ({meanings}); {advice} (m: members, c: channels)."


def _member_mismatch(stored: Stored, roles: dict[int, str], options: Options) -> str:
    for axis, role in roles.items():
        if role == "m":
            return (
                f"its shape {_shape_text(stored)} holds several members or time steps where one is needed; "
                f"take one, as with {_index_example(stored, axis)}"
            )
    if options.axes:
        return f"{spell('axes', options.axes)} names no member axis (m or t), which an ensemble needs"
    return f"its shape {_shape_text(stored)} has no axis to spare for members; give several files"


def _geometry(stored: Stored, fixed: dict[int, int], space: list[int]) -> Geometry | None:
    geometry, stated = stored.geometry, _stated_roles(stored)
    if geometry is None:
        axes = [_axis(stored, axis) for axis in space]
        if not (stored.along or stored.moment or any(axis.name for axis in axes)):
            return None
        geometry = Geometry.from_axes(dict(zip("zyx"[-len(space) :], axes, strict=True)))
        return replace(geometry, y_up=stored.y_up)
    letters = "".join(stated[axis] for axis in space)
    if letters[1:] == "yx" and geometry.ndim == 3 and "z" not in stated:  # Pictures, with a spacing for z.
        letters = "zyx"
    if not set(letters) <= set("zyx"):
        return from_spacing([geometry.lengths["xyz".index(a)] if a in "zyx" else 1.0 for a in letters])
    for axis, place in fixed.items():
        if stated[axis] in "zyx":
            geometry = geometry.moved(stated[axis], place)
    return replace(geometry, axes=letters)


def _unevenness(axis: Axis, stored: Stored) -> str | None:
    if stored.geometry is not None or axis.values is None or axis.step is not None or len(axis.values) < 2:
        return None
    values, step = axis.unwrapped(), axis.mean_step()
    if values is None or not step:
        return f"Took the axis {axis.name!r} at a step of 1, since its coordinates have gaps or return."
    if np.allclose(np.diff(values), step, rtol=0.02, atol=0):
        return None
    return f"Took the uneven axis {axis.name!r} as evenly spaced, at its mean step {abs(step):.4g}."


def _axis(stored: Stored, axis: int) -> Axis:
    return stored.along.get(axis) or Axis(stored.axis_names[axis] or None if stored.axis_names else None)


def _with_axes(
    geometry: Geometry | None, stored: Stored, fixed: dict[int, int], roles: dict[int, str]
) -> Geometry | None:
    """With what the file says of each axis that is kept. Without members, "m" holds the grid's one time."""
    if geometry is None:
        return None
    letters = iter(geometry.axes)
    kept = {role if role in "mc" else next(letters): axis for axis, role in roles.items()}
    along = {letter: stored.along[axis] for letter, axis in kept.items() if axis in stored.along}
    times = [_axis(stored, a).at(slice(at, at + 1)) for a, at in fixed.items() if _axis(stored, a).is_time]
    moments = [time for time in (stored.moment, *times) if time and time.values is not None]
    if moments and "m" not in kept:
        along["m"] = moments[0]
    y, x = kept.get("y", -1), kept.get("x", -1)
    turned = (
        replace(one, values=one.values.T) for one in stored.maps.get((x, y), ()) if one.values is not None
    )
    return replace(geometry, along={**along, **geometry.along}, maps=(*stored.maps.get((y, x), ()), *turned))
