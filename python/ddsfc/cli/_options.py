"""The flags that choose a curve, which `curve` and `compare` share."""

from __future__ import annotations

import argparse
import re
from typing import Any

from .._base.scale import SCALES
from ..io import expanded
from ._inputs import add_input_arguments


class _ExpandPatterns(argparse.Action):
    """Does what a Unix shell would have done, so that a pattern means the same quoted, and on Windows."""

    def __call__(self, _parser: object, args: argparse.Namespace, names: Any, _flag: object = None) -> None:
        setattr(args, self.dest, [match for name in names for match in expanded(name)])


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        action=_ExpandPatterns,
        metavar="INPUT",
        help="an image, a volume, a folder of slices or particles; several files make an ensemble",
    )
    add_input_arguments(parser)


def add_curve_arguments(group: argparse._ArgumentGroup) -> None:
    """The flags of `ddsfc.curve` but for its method, and those for ensembles and trees."""
    add = group.add_argument
    add(
        "--alpha",
        type=_share,
        default=0.1,
        metavar="A",
        help="from 0 to 1; raising it trades value coherence for locality (default: %(default)s)",
    )
    add(
        "--block-size",
        type=_integers,
        metavar="N",
        help="for mst: the side of its position blocks in cells, or Z,Y,X (default: a quarter of each side)",
    )
    add("--mask", metavar="FILE", help="a grid of the same shape; the curve leaves out its zeros and NaNs")
    add("--start", type=_integers, metavar="[Z,]Y,X", help="the first cell")
    add("--seed", type=int, metavar="N", help="in 3D, choose each block's cycle at random, as the paper does")
    add("--threads", type=positive_integer, metavar="N", help="the most threads to use (default: all)")
    add(
        "--follow",
        metavar="WHICH",
        help="what an ensemble's curve follows: median (the default), all, correlation (for time series), "
        "spread, or a member's name or index",
    )
    add("--multiscale", action="store_true", help="order the leaves of a quadtree or an octree")
    add(
        "--tolerance",
        type=_share,
        metavar="T",
        help="with --multiscale: split a node while its range exceeds T times the data's (default: 0.08)",
    )


def add_domain_arguments(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--labels",
        metavar="FILE",
        help="for nested: a grid of whole numbers, or a mesh's field; each label becomes one stretch",
    )
    add("--periodic", metavar="AXES", help="for nested: the axes that wrap, as in x, lon or 0,1")
    add(
        "--scale",
        choices=SCALES,
        help="how differences in value count (default: auto, linear but not thrown by a few extreme cells)",
    )


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def _share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")


def _integers(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[(\[ ]*-?\d+([, ]+-?\d+)*[)\] ]*", text):
        raise argparse.ArgumentTypeError(f"expected whole numbers in array order, as in 8,4, not {text!r}")
    return tuple(int(number) for number in re.findall(r"-?\d+", text))
