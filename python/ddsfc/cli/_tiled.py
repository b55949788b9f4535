"""`ddsfc curve --tiled`, and `ddsfc apply` with its result."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .. import tiled
from .._model.course import course_of
from ..io import LazyArray, refuse_overwriting
from ._inputs import open_input
from ._job import grid_options, refuse_flags
from ._options import _integers
from ._outputs import check_ending, check_writable
from ._progress import progress_bar

_LOG_SECONDS = 30


def add_tiled_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("volumes beyond memory")
    group.add_argument(
        "--tiled",
        action="store_true",
        help="work tile by tile, with Dask; -o and --rank are then .zarr, and running again resumes",
    )
    group.add_argument(
        "--tile",
        type=_integers,
        metavar="N",
        help="a tile's side in cells, or Z,Y,X (default: 256 for a volume, 4096 for an image)",
    )
    add_scheduler_argument(group)


def add_scheduler_argument(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="for a tiled curve: a Dask cluster whose workers see the same files, as in tcp://head:8786",
    )


def refuse_tiled_flags(args: argparse.Namespace) -> None:
    for name in ("tile", "scheduler"):
        if getattr(args, name) is not None:
            raise ValueError(f"--{name} needs --tiled")
    if _is_zarr(args.output):
        raise ValueError(f"a curve in {args.output} needs --tiled; without it, -o ends in .npz")


def run_tiled_curve(args: argparse.Namespace) -> None:
    tiled.require_extra()
    _check_curve_flags(args)
    array = _open_input(args)
    if array.has_members:
        raise ValueError(
            f"{args.inputs[0]} holds {len(array)} members, and --tiled follows one grid; "
            "take one with --index 0=N, or follow them all as channels with --channel-axis 0"
        )
    options = grid_options(args)
    del options["start"]
    with _client(args.scheduler) as client:
        with _progress("curve") as progress:
            curve = tiled.curve(
                array,
                args.output,
                tile=args.tile[0] if args.tile and len(args.tile) == 1 else args.tile,
                method=args.method,
                channel_axis=array.channel_axis,
                client=client,
                progress=progress,
                **options,
            )
        if args.rank:
            with _progress("rank") as progress:
                tiled.write_rank(curve, args.rank, client, args.threads, progress)
    wrote = ", ".join(filter(None, [args.output, args.rank]))
    print(f"{course_of(curve).summary}; wrote {wrote}")


def apply_tiled_curve(curve: tiled.TiledCurve, args: argparse.Namespace) -> None:
    check_ending("-o, with a tiled curve,", args.output, [".zarr", ".npy"])
    if _is_zarr(args.output):
        refuse_overwriting([args.output], [args.curve, *args.inputs])
        tiled.check_new_zarr(args.output)
    else:
        check_writable([args.output], [args.curve, *args.inputs])
    array = _open_input(args)
    try:
        values = tiled.linearize_layers(curve, array, array.channel_axis)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    with _client(args.scheduler) as client, _progress("apply") as progress:
        tiled.write_values(curve, values, args.output, client, progress)
    print(f"values of shape {values.shape} along the curve; wrote {args.output}")


def _is_zarr(path: str | None) -> bool:
    return path is not None and path.rstrip("/\\").lower().endswith(".zarr")


def _check_curve_flags(args: argparse.Namespace) -> None:
    refuse_flags(args, ("plot", "mask", "start", "follow", "tolerance", "leaf_size"), "--tiled")
    if args.multiscale:
        raise ValueError("--multiscale does not apply to --tiled")
    if args.scheduler is not None:
        refuse_flags(args, ("threads",), "--scheduler, whose workers set their own")
    if args.output is None:
        raise ValueError("--tiled needs -o CURVE.zarr")
    check_ending("-o, with --tiled,", args.output, [".zarr"])
    check_ending("--rank, with --tiled,", args.rank, [".zarr"])
    refuse_overwriting([args.output, args.rank], args.inputs)
    if args.rank:
        tiled.check_new_zarr(args.rank)


def _open_input(args: argparse.Namespace) -> LazyArray:
    if len(args.inputs) > 1:
        raise ValueError(
            f"a tiled curve takes one input, and {len(args.inputs)} were given; give slices as their folder"
        )
    if args.component is not None:
        raise ValueError("--component does not apply to a tiled curve; take one channel with --index AXIS=N")
    return open_input(args)


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    tiled.require_extra("distributed")
    from distributed import Client

    try:
        client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            print(f"note: The cluster at {address} has no workers yet; waiting for one.", file=sys.stderr)
        yield client


@contextmanager
def _progress(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal. A batch job's log gets a line now and then, since a run can take hours."""
    logged = time.monotonic()

    def log(share: float) -> None:
        nonlocal logged
        if time.monotonic() - logged >= _LOG_SECONDS:
            logged = time.monotonic()
            print(f"{label} {share:.0%}", file=sys.stderr, flush=True)

    with progress_bar(label) as bar:
        yield bar if sys.stderr.isatty() else log
