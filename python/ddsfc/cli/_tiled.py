"""`ddsfc curve --tiled`, and `ddsfc apply` with its result."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .. import tiled
from .._measures.segments import segments
from .._model.align import ELSEWHERE, plan_alignment
from .._model.course import course_of
from .._model.data import Grid, spatial_shape
from .._model.geometry import Geometry
from ..io import LazyArray, open_lazy, refuse_overwriting, write_table
from ._fields import segment_paths
from ._figures import save_figure, tiled_figure
from ._inputs import open_input
from ._job import grid_options, read_mask, refuse_flags
from ._labels import title_of
from ._options import _integers
from ._outputs import PICTURE_ENDINGS, check_ending, check_writable, note
from ._progress import progress_bar

_LOG_SECONDS = 30


def add_tiled_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("volumes beyond memory")
    group.add_argument(
        "--tiled",
        action="store_true",
        help="work tile by tile, with Dask; -o, --rank and --segment-labels are then .zarr, "
        "and running again resumes",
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
    table, labels = segment_paths(args, array.grid) or (None, None)
    _check_outputs(args, files=[args.plot, table], folders=[args.rank, labels])
    options = grid_options(args)
    del options["start"]
    with _client(args.scheduler) as client, tiled.running_on(client, args.threads):
        with _progress("curve") as progress:
            curve = tiled.curve(
                array,
                args.output,
                tile=args.tile[0] if args.tile and len(args.tile) == 1 else args.tile,
                method=args.method,
                channel_axis=array.channel_axis,
                mask=None if args.mask is None else _open_mask(args.mask, array.grid),
                scale=args.scale or "auto",
                progress=progress,
                **options,
            )
        if args.rank:
            with _progress("rank") as progress:
                tiled.write_cells(curve, curve.rank, args.rank, progress)
        found = None
        if table and labels:
            with _progress("segments") as progress:
                found = segments(
                    array, curve, args.segments, channel_axis=array.channel_axis, progress=progress
                )
            write_table(table, found.table())
            with _progress("labels") as progress:
                tiled.write_cells(curve, found.labels, labels, progress)
        if args.plot:
            save_figure(tiled_figure(title_of(args.inputs), array, curve, found), args.plot)
    wrote = ", ".join(filter(None, [args.output, args.rank, args.plot, table, labels]))
    print(f"{course_of(curve).summary}; wrote {wrote}")


def apply_tiled_curve(curve: tiled.TiledCurve, args: argparse.Namespace) -> None:
    check_ending("-o, with a tiled curve,", args.output, [".zarr", ".npy"])
    if _is_zarr(args.output):
        refuse_overwriting([args.output], [args.curve, *args.inputs])
        tiled.check_new_zarr(args.output)
    else:
        check_writable([args.output], [args.curve, *args.inputs])
    array = _open_input(args)
    _note_turning(array, course_of(curve).geometry, args.inputs[0])
    try:
        values = tiled.linearize_layers(curve, array, array.channel_axis)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    with _client(args.scheduler) as client, tiled.running_on(client, None), _progress("apply") as progress:
        tiled.write_values(curve, values, args.output, progress)
    print(f"values of shape {values.shape} along the curve; wrote {args.output}")


def _is_zarr(path: str | None) -> bool:
    return path is not None and path.rstrip("/\\").lower().endswith(".zarr")


def _check_curve_flags(args: argparse.Namespace) -> None:
    refuse_flags(args, ("labels", "periodic", "start", "follow", "tolerance", "leaf_size"), "--tiled")
    if args.multiscale:
        raise ValueError("--multiscale does not apply to --tiled")
    if args.scheduler is not None:
        refuse_flags(args, ("threads",), "--scheduler, whose workers set their own")
    if args.output is None:
        raise ValueError("--tiled needs -o CURVE.zarr")
    check_ending("-o, with --tiled,", args.output, [".zarr"])
    check_ending("--rank, with --tiled,", args.rank, [".zarr"])
    check_ending("--plot", args.plot, PICTURE_ENDINGS)


def _check_outputs(args: argparse.Namespace, files: list[str | None], folders: list[str | None]) -> None:
    inputs = [*args.inputs, args.mask]
    refuse_overwriting([args.output, *files, *folders], inputs)
    check_writable(files, inputs)
    for path in filter(None, folders):
        tiled.check_new_zarr(path)


def _open_mask(path: str, grid: Grid) -> Any:
    """A picture with colours is loaded. Any other mask is read as it is sliced."""
    mask = open_lazy(path)
    if mask.channel_axis is not None:
        return read_mask(path, spatial_shape(grid), grid.geometry)
    _note_turning(mask, grid.geometry, "the mask")
    return mask


def _note_turning(array: LazyArray, like: Geometry | None, name: str) -> None:
    """The library aligns it, and itself warns of one that lies elsewhere."""
    for text in plan_alignment(array.grid.geometry, spatial_shape(array.grid), like, name)[1]:
        if ELSEWHERE not in text:
            note(text)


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
