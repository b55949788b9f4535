"""The times from array or file to answer on 256³, and on request those of another commit's build beside them.

Each build runs in a process of its own, and they take turns. The cases use only what every release has.
Python's start and imports are not counted, and `evaluate` leaves out the measures of a chart.

The unit is timed anew for each row, and varies with the machine's load. So of two rows, the one with more
units can have fewer seconds.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import ddsfc
import ddsfc.cli
from bench_grid import METHODS, peer, waves
from harness import argument_parser, best_times, ms, multiple, row, summary, table
from real_data import aneurism, real_data_folder

Call = Callable[[], object]

# How often each is timed, in a full run.
CASES = {"regions": 9, "mst": 9, "evaluate": 3, "ddsfc compare": 3, "ddsfc curve": 5, "ddsfc curve --plot": 5}
COMPARED = "regions,nested,mst,context,hilbert,morton,scanline"


def command(*arguments: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if ddsfc.cli.main([*map(str, arguments), "--axes", "zyx"]):
            sys.exit(f"ddsfc {arguments[0]} failed")


def calls_on(path: Path) -> dict[str, Call]:
    data = np.load(path)
    curve = ddsfc.curve(data)
    store = partial(command, "curve", path, "-o", path.with_suffix(".npz"))
    return {
        "regions": partial(ddsfc.curve, data, method="regions"),
        "mst": partial(ddsfc.curve, data, method="mst"),
        "evaluate": partial(ddsfc.evaluate, data, curve),
        "ddsfc compare": partial(command, "compare", path, "--methods", COMPARED),
        "ddsfc curve": store,
        "ddsfc curve --plot": partial(store, "--plot", path.with_suffix(".png")),
    }


def serve(path: Path) -> None:
    """Run each case that a line of the input names, and answer with a line."""
    calls = calls_on(path)
    print(ddsfc.__file__, flush=True)
    for line in sys.stdin:
        calls[line.strip()]()
        print(flush=True)


@contextlib.contextmanager
def served(path: Path, build: Path | None) -> Iterator[Callable[[str], None]]:
    """Yield what runs a case, in the build that is installed in the folder `build` or else in this one."""
    arguments, environment = [__file__, "--serve", str(path)], dict(os.environ)
    if build is not None:  # Without `site`, an editable install cannot put this commit first.
        arguments.insert(0, "-S")
        environment["PYTHONPATH"] = os.pathsep.join([str(build), *sys.path])
    with subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        text=True,
    ) as process:
        assert process.stdin and process.stdout  # noqa: PT018
        asks, answers = process.stdin, process.stdout
        imported = Path(answers.readline().strip())
        if not imported.is_file() or (build is not None and build not in imported.parents):
            sys.exit(f"there is no working build of ddsfc in {build or sys.prefix}")

        def run(case: str) -> None:
            print(case, file=asks, flush=True)
            if not answers.readline():
                sys.exit(f"{case} failed in {imported.parent}")

        yield run


def measure(path: Path, other: Path | None, quick: bool) -> dict[str, str]:
    """Print a row for each case, and return this build's times as multiples of the unit."""
    multiples = {}
    unit = peer(np.load(path, mmap_mode="r").shape)
    with contextlib.ExitStack() as stack:
        builds = [stack.enter_context(served(path, build)) for build in (None, other)[: 2 if other else 1]]
        for case, repeats in CASES.items():
            calls: dict[str, Call] = {str(i): partial(run, case) for i, run in enumerate(builds)}
            times = list(best_times(calls, 1 if quick else repeats).values())
            one = best_times({"": unit}, 5)[""]
            cells = [f"{seconds / one:.1f} ({ms(seconds)})" for seconds in times]
            row(path.stem, case, *cells, *([f"{times[1] / times[0]:.2f}"] if other else []))
            multiples[case] = multiple(times[0], one)
    return multiples


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--against", type=Path, metavar="DIR", help="where another commit is installed")
    parser.add_argument("--serve", type=Path, help="run the cases on this file, for the main process")
    args = parser.parse_args()
    if args.serve:
        serve(args.serve)
        return
    side = 64 if args.quick else 256
    fields = {"smooth with noise": waves((side,) * 3)}
    if not args.quick and (folder := real_data_folder()):
        fields["aneurism"] = aneurism(folder)
    beside = [args.against.name, "times as fast"] if args.against else []
    table(f"{side}³, in units of hilbertsfc", "data", "task", "this build", *beside)
    columns = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, data in fields.items():
            np.save(path := Path(scratch, f"{name}.npy"), data)
            columns.append(measure(path, args.against and args.against.resolve(), args.quick))
    # The methods have their figures in bench_grid.py.
    tasks = [case for case in CASES if case not in METHODS]
    summary(["task", *fields], ([task, *(column[task] for column in columns)] for task in tasks))


if __name__ == "__main__":
    main()
