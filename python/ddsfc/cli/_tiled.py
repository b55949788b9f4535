"""`ddsfc curve --tiled`, and `ddsfc apply` with the tiled curve that it stores."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .. import tiled
from .._build.choice import choose_curve
from .._features import features
from .._measures.features import Features, grid_under
from .._measures.segments import segments
from .._model.course import course_of
from ..io import LazyArray, open_lazy, write_table
from ._features import FEATURE_FLAGS
from ._fields import part_paths
from ._inputs import open_input
from ._job import note_alignment, open_mask
from ._options import given_flags, refuse_flags
from ._outputs import check_ending, check_writable, has_ending, note, title_of
from ._progress import logged_progress

_NOT_FOR_TILES = ("labels", "periodic", "start", "follow", "multiscale", "tolerance", "leaf_size")


def run_tiled_curve(args: argparse.Namespace) -> None:
    tiled.require_extra()
    refuse_flags(args, _NOT_FOR_TILES, "--tiled")
    refuse_flags(args, ("compact",), "--tiled, whose store is compressed")
    if args.scheduler is not None:
        refuse_flags(args, ("threads",), "--scheduler, whose workers set their own")
    if args.output is None:
        raise ValueError("--tiled needs -o CURVE.zarr")
    check_ending("-o, with --tiled,", args.output, [".zarr"])
    check_ending("--rank, with --tiled,", args.rank, [".zarr"])
    array = _open_input(args)
    if array.has_members:
        raise ValueError(
            f"{args.inputs[0]} holds {len(array)} members, and --tiled follows one grid; "
            "take one with --index 0=N, or follow them all as channels with --channel-axis 0"
        )
    method = choose_curve("field", "ddsfc curve", args.method, given_flags(args, "features")).method
    refuse_flags(args, () if method == "terraces" else ("levels",), "any method but terraces")
    asked = {part: paths for part in ("segment", "feature") if (paths := part_paths(args, array.grid, part))}
    tables, stores = ([paths[which] for paths in asked.values()] for which in (0, 1))
    check_writable(args, [args.plot, *tables], stores=[args.output, args.rank, *stores])
    for path in filter(None, [args.rank, *stores]):  # The curve's own store may exist: the run then resumes.
        tiled.check_new_zarr(path)
    options = given_flags(args, "scale", "threads")
    if args.mask is not None:
        options["mask"] = open_mask(args.mask, array.grid)
    if args.features and array.channel_axis is not None:
        raise ValueError("features lie in one field; take one channel with --index AXIS=N")

    channel_axis, shown = array.channel_axis, None
    with _client(args.scheduler) as client, tiled.running_on(client, args.threads):
        with logged_progress("curve") as progress:
            own = given_flags(args, "alpha", "block_size", "levels", "seed", "tile") | options
            curve = tiled.curve(
                array, args.output, method=method, channel_axis=channel_axis, progress=progress, **own
            )
        if args.rank:
            with logged_progress("rank") as progress:
                tiled.write_cells(curve, curve.rank, args.rank, progress)
        for part, (table, labels) in asked.items():
            with logged_progress(f"{part}s") as progress:
                found = (
                    segments(array, curve, args.segments, channel_axis=channel_axis, progress=progress)
                    if part == "segment"
                    else features(
                        array,
                        tile=curve.tile,
                        progress=progress,
                        **given_flags(args, *FEATURE_FLAGS),
                        **options,
                    )
                )
            write_table(table, found.table())
            with logged_progress("labels") as progress:
                tiled.write_cells(curve, found.labels, labels, progress)
            if isinstance(found, Features):  # Reading the labels is faster than finding them again.
                found = Features(
                    open_lazy(labels, axes="zyx"[-array.ndim :]).view(), found.table(), grid_under(found)
                )
            shown = found
        if args.plot:
            from ._figures import save_figure, tiled_figure

            save_figure(tiled_figure(title_of(args.inputs), array, curve, shown), args.plot)
    wrote = ", ".join(filter(None, [args.output, args.rank, args.plot, *itertools.chain(*asked.values())]))
    counted = f"; {len(shown):,} feature{'s' * (len(shown) != 1)}" if isinstance(shown, Features) else ""
    print(f"{course_of(curve).summary}{counted}; wrote {wrote}")


def apply_tiled_curve(curve: tiled.TiledCurve, args: argparse.Namespace) -> None:
    check_ending("-o, with a tiled curve,", args.output, [".zarr", ".npy"])
    if has_ending(args.output, ".zarr"):
        check_writable(args, [], stores=[args.output])
        tiled.check_new_zarr(args.output)
    else:
        check_writable(args, [args.output])
    array = _open_input(args)
    note_alignment(array, course_of(curve).geometry, args.inputs[0])
    try:
        values = tiled.linearize_layers(curve, array, array.channel_axis)
    except ValueError as error:
        raise ValueError(f"{args.inputs[0]} does not fit {args.curve}: {error}") from error
    with _client(args.scheduler) as client, tiled.running_on(client, None), logged_progress("apply") as bar:
        tiled.write_values(curve, values, args.output, bar)
    print(f"values of shape {values.shape} along the curve; wrote {args.output}")


def _open_input(args: argparse.Namespace) -> LazyArray:
    if len(args.inputs) > 1:
        raise ValueError(
            f"a tiled curve takes one input, and {len(args.inputs)} were given; give slices as their folder"
        )
    refuse_flags(args, ("component",), "a tiled curve; take one channel with --index AXIS=N")
    return open_input(args)


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at the address, or None for working on this machine."""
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
            note(f"The cluster at {address} has no workers yet; waiting for one.")
        yield client
