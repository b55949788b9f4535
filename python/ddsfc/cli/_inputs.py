"""The input files of a command, and the flags that say how to read them."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from .._model.align import ELSEWHERE
from .._model.data import Grid, Points
from .._model.geometry import Geometry
from ..io import LazyArray, Options, checked, expanded, open_if_large, open_lazy, open_series, read_paths
from ._options import given_flags


class _ExpandPatterns(argparse.Action):
    """Expands patterns as a Unix shell does, so that a pattern means the same quoted, and on Windows."""

    def __call__(self, _parser: object, args: argparse.Namespace, names: Any, _flag: object = None) -> None:
        setattr(args, self.dest, [match for name in names for match in expanded(name)])


def add_inputs(parser: argparse.ArgumentParser) -> None:
    """Add the input files, and a flag for each keyword of `ddsfc.read`."""
    parser.add_argument(
        "inputs",
        nargs="+",
        action=_ExpandPatterns,
        metavar="INPUT",
        help="an image, a volume, a folder of slices or particles; several files make an ensemble",
    )
    add = parser.add_argument_group("reading").add_argument
    add(
        "--field",
        metavar="NAME",
        help="the variable to read; several, as in u,v,w, become channels, and matches of 'run*' members",
    )
    add(
        "--component",
        metavar="WHICH",
        help="reduce channels or a vector to one: 0, 1, ..., x, y, z or magnitude",
    )
    add(
        "--axes",
        metavar="LETTERS",
        help="what each axis is, slowest first: m (members), t (time steps), z, y, x, c (channels), "
        "as in myx; with several files, one more letter in front says what the files are",
    )
    add("--channel-axis", type=int, metavar="N", help="the axis of one file's array that holds channels")
    add(
        "--index",
        metavar="AXIS=N",
        type=_place,
        action="append",
        help="take one place on an axis, given by name or number, as in time=0; may be repeated",
    )
    add("--spacing", metavar="Z,Y,X", type=_spacing, help="the cell size, in place of the file's")
    add(
        "--shape",
        metavar="Z,Y,X",
        type=_shape,
        help="a raw file's shape: 34,34,98 in array order, or 98x34x34 with x first, as in file names",
    )
    add("--dtype", metavar="TYPE", help="a raw file's number type: uint8, float32, '>u2' (big-endian), ...")
    add("--offset", metavar="BYTES", type=int, help="the bytes to skip at the start of a raw file")
    add("--positions", metavar="X,Y[,Z]", help="the columns, or the one array, with the particles' positions")
    add("--encoding", metavar="NAME", help="a table's text encoding, where it is not detected")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a table's decimal mark, where it is ambiguous")
    add("--mesh", metavar="FILE", help="the surface or mesh, for GIFTI or UGRID values stored without one")


def read_input(
    args: argparse.Namespace, *, ensemble: bool = False, like: Geometry | None = None
) -> Grid | Points:
    """Read the inputs, aligned to `like`, and print the reader's notes.

    With `ensemble`, the first axis of a single array holds members, unless --channel-axis settles the axes.
    """
    members = True if ensemble and args.channel_axis is None else None
    data = read_paths(args.inputs, checked(**_keywords(args)), members=members, like=like)
    print_notes(data.notes)
    return data


def read_series(args: argparse.Namespace) -> Grid | Points:
    """Open the inputs as time steps, which stay on disk if they are large, and print the reader's notes."""
    data = open_series(args.inputs, checked(**_keywords(args)))
    print_notes(data.notes)
    return data


def read_again(args: argparse.Namespace, **changes: object) -> Grid | Points:
    """Read the inputs with some reading flags changed, and print no notes."""
    return read_paths(args.inputs, checked(**_keywords(args) | changes))


def read_beside(path: str, like: Geometry | None = None, mesh: str | None = None) -> Grid | Points:
    """Read a mask or labels, aligned to `like`. The reading flags describe the inputs, and not this file."""
    data = read_paths(path, checked(mesh=mesh), like=like)
    print_notes(data.notes)
    return data


def open_input(args: argparse.Namespace) -> LazyArray:
    """Open the one input as an array that is read as it is sliced, and print the reader's notes."""
    array = open_lazy(args.inputs[0], **_keywords(args))
    print_notes(array.notes)
    return array


def open_large_input(args: argparse.Namespace, least: int) -> LazyArray | None:
    """`open_input`, if there is one input, and that is a grid of more than `least` values."""
    array = (
        open_if_large(args.inputs[0], checked(**_keywords(args)), least) if len(args.inputs) == 1 else None
    )
    print_notes(() if array is None else array.notes)
    return array


def _keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The reading flags as keywords of `ddsfc.read`. --channel-axis is a short form of --axes."""
    keywords = given_flags(args, *(field.name for field in fields(Options)))
    keywords["index"] = dict(args.index or ())
    if (axis := args.channel_axis) is None:
        return keywords
    if args.axes or len(args.inputs) > 1:
        raise ValueError("--channel-axis is for one file without --axes; mark the channels with c in --axes")
    # The spacing could contradict the reader's first guess at the axes, of which only the number matters.
    ndim = open_lazy(args.inputs[0], **keywords | {"spacing": None}).ndim
    if ndim < 3 or not -ndim <= axis < ndim:
        raise ValueError(f"--channel-axis {axis}: {args.inputs[0]} has no such axis beside its grid")
    letters = list("mzyx"[1 - ndim :])
    letters.insert(axis % ndim, "c")
    return keywords | {"axes": "".join(letters)}


def print_notes(notes: Iterable[str]) -> None:
    """Print a reader's notes. The one that says that two grids lie apart in the world is a warning."""
    for note in notes:
        print(f"{'warning' if ELSEWHERE in note else 'note'}: {note}", file=sys.stderr)


def _place(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.+)=(-?\d+)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"expected an axis and a place, as in time=0, not {text!r}")
    return match[1], int(match[2])


def _shape(text: str) -> tuple[int, ...]:
    if re.fullmatch(r"\d+([xX]\d+)+", text):
        return tuple(int(side) for side in text.lower().split("x"))[::-1]
    if re.fullmatch(r"\(? *\d+([, ]+\d+)+ *\)?", text):
        return tuple(int(side) for side in re.findall(r"\d+", text))
    raise argparse.ArgumentTypeError(f"expected sides as in 34,34,98 or 98x34x34, not {text!r}")


def _spacing(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(size) for size in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected sizes as in 2.5,1,1, not {text!r}") from None
