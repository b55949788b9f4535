"""The reading flags that all commands share."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from .._base.atomic import StrPath
from .._model.align import ELSEWHERE
from .._model.data import Grid, Points
from .._model.geometry import Geometry
from ..io import AS_FLAGS, LazyArray, Options, checked, open_lazy, read_paths


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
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
        help="what each axis is, slowest first: m (members), z, y, x, c (channels), as in myx; "
        "with several files, one more letter in front says what the files are",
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
    paths: StrPath | Sequence[StrPath],
    args: argparse.Namespace,
    *,
    ensemble: bool = False,
    like: Geometry | None = None,
) -> Grid | Points:
    """Read one path or several, and print the choices made. With `ensemble`, the result has members."""
    with _keywords(args) as keywords:
        result = read_paths(paths, checked(**keywords), members=ensemble or None, like=like)
    _print_notes(result.notes)
    return result


def read_beside(path: StrPath, like: Geometry | None) -> Grid | Points:
    """A mask or labels, aligned to `like`. The reading flags describe the inputs, and not this."""
    return read_input(path, argparse.Namespace(), like=like)


def open_input(args: argparse.Namespace) -> LazyArray:
    """The one input, to be read as it is sliced."""
    with _keywords(args) as keywords:
        if args.channel_axis is not None:
            keywords["axes"] = axes_with_channels(args, lambda: open_lazy(args.inputs[0], **keywords).ndim)
        array = open_lazy(args.inputs[0], **keywords)
    _print_notes(array.notes)
    return array


@contextmanager
def _keywords(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The flags as keywords of `ddsfc.read`. Within the block, messages spell them as flags."""
    keywords = {field.name: getattr(args, field.name, None) for field in fields(Options)}
    token = AS_FLAGS.set(True)
    try:
        yield keywords | {"index": dict(keywords["index"] or ())}
    finally:
        AS_FLAGS.reset(token)


def _print_notes(notes: Sequence[str]) -> None:
    for note in notes:
        print(f"{'warning' if ELSEWHERE in note else 'note'}: {note}", file=sys.stderr)


def axes_with_channels(args: argparse.Namespace, count_axes: Callable[[], int]) -> str:
    """The `--axes` that `--channel-axis` stands for. `count_axes` reads the input without either."""
    if args.axes or len(args.inputs) > 1:
        raise ValueError("--channel-axis is for one file without --axes; mark the channels with c in --axes")
    ndim = count_axes()
    if ndim < 3 or not -ndim <= args.channel_axis < ndim:
        raise ValueError(
            f"--channel-axis {args.channel_axis}: {args.inputs[0]} has no such axis beside its grid"
        )
    letters = list("mzyx"[1 - ndim :])
    letters.insert(args.channel_axis % ndim, "c")
    return "".join(letters)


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
