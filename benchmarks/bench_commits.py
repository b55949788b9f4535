"""The times from array or file to answer, and on request those of another commit's build beside them.

The builds take turns, and the cases use only what every release has. A command is timed in a fresh process,
with Python's start and the imports. A call is timed in a process that its build keeps, and `evaluate` leaves
out the measures of a chart. Volumes are 256³, and the image is 4096².

The unit is timed anew for each row, and varies with the machine's load. So of two rows, the one with more
units can have fewer seconds.
"""

import compileall
import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import ddsfc
from bench_grid import peer, waves
from harness import argument_parser, best_time, best_times, ms, multiple, row, summary, table
from real_data import aneurism, real_data_folder

# How often each is timed, in a full run.
REPEATS = {"regions": 9, "mst": 9, "nested": 5, "segments": 5, "evaluate": 3}
REPEATS |= {"compare": 3, "curve": 5, "plot": 5, "view": 5}
COMMANDS = {
    "compare": "compare --methods regions,nested,mst,context,hilbert,morton,scanline",
    "curve": "curve -o curve.npz",
    "plot": "curve -o curve.npz --plot curve.png",
    "view": "view -o page.html",
}
TITLES = {
    "compare": "ddsfc compare",
    "curve": "ddsfc curve",
    "plot": "ddsfc curve --plot",
    "view": "ddsfc view -o",
}
IMAGE = "regions-2d"  # The case that runs `regions` on the image.
SUMMARIZED = ("segments", "evaluate", *COMMANDS)  # The methods have their figures in other scripts.


def serve(path: Path) -> None:
    """Run each call that a line of the input names, and answer with a line."""
    data = np.load(path)
    curve = partial(ddsfc.curve, data)
    kept = cache(curve)
    calls: dict[str, Callable[[], object]] = {
        **{method: partial(curve, method=method) for method in ("regions", "mst", "nested")},
        "segments": lambda: ddsfc.segments(data, kept(method="nested"), 8),
        "evaluate": lambda: ddsfc.evaluate(data, kept()),
    }
    print(ddsfc.__file__, flush=True)
    for line in sys.stdin:
        calls[line.strip()]()
        print(flush=True)


def python_of(build: Path | None, *arguments: object) -> dict[str, Any]:
    """The keywords with which `subprocess` runs the build in the folder `build`, or else this one."""
    if build is None:
        return {"args": [sys.executable, *map(str, arguments)]}
    # Without `site`, an editable install cannot put this commit first.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(build), *sys.path])}
    return {"args": [sys.executable, "-S", *map(str, arguments)], "env": environment}


@contextlib.contextmanager
def runner(path: Path, build: Path | None, folder: Path) -> Iterator[Callable[[str], None]]:
    """Yield what runs a case on the file `path`. Commands write to `folder`."""
    server = python_of(build, __file__, "--serve", path)
    with subprocess.Popen(**server, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdin and process.stdout  # noqa: PT018
        asks, answers = process.stdin, process.stdout
        imported = Path(answers.readline().strip())
        if not imported.is_file() or (build is not None and build not in imported.parents):
            sys.exit(f"there is no working build of ddsfc in {build or sys.prefix}")

        def run(case: str) -> None:
            if case in COMMANDS:
                command = python_of(build, "-m", "ddsfc", *COMMANDS[case].split(), path, "--axes", "zyx")
                subprocess.run(**command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
                return
            print(case, file=asks, flush=True)
            if not answers.readline():
                sys.exit(f"{case} failed in {imported.parent}")

        yield run


def measure(path: Path, cases: Sequence[str], other: Path | None, quick: bool) -> dict[str, str]:
    """Print a row for each case, and return this build's times as multiples of the unit."""
    multiples = {}
    unit = peer(np.load(path, mmap_mode="r").shape)
    with contextlib.ExitStack() as stack:
        builds = (None, other) if other else (None,)
        folders = [Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in builds]
        runs = [stack.enter_context(runner(path, *pair)) for pair in zip(builds, folders, strict=True)]
        for case in cases:
            calls = {str(index): partial(run, case) for index, run in enumerate(runs)}
            times = list(best_times(calls, 1 if quick else REPEATS[case]).values())
            one = best_time(unit, 5)
            cells = [f"{seconds / one:.1f} ({ms(seconds)})" for seconds in times]
            row(path.stem, TITLES.get(case, case), *cells, *([f"{times[1] / times[0]:.2f}"] if other else []))
            if case == "view":
                sizes = [f"{(folder / 'page.html').stat().st_size / 1e6:.1f} MB" for folder in folders]
                row(path.stem, "its page", *sizes, *([""] if other else []))
            multiples[case] = multiple(times[0], one)
    return multiples


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--against", type=Path, metavar="DIR", help="where another commit is installed")
    every = [*REPEATS, IMAGE]
    parser.add_argument("--cases", nargs="+", choices=every, default=every, help="time only these")
    parser.add_argument("--serve", type=Path, help="run the calls on this file, for the main process")
    args = parser.parse_args()
    if args.serve:
        serve(args.serve)
        return
    # Installing compiles the modules, but an editable install may have to do that at every start.
    compileall.compile_dir(Path(ddsfc.__file__).parent, quiet=1)
    side, cases = 64 if args.quick else 256, [case for case in args.cases if case != IMAGE]
    inputs = {"smooth with noise": (waves((side,) * 3), cases)} if cases else {}
    if cases and not args.quick and (folder := real_data_folder()):
        inputs["aneurism"] = aneurism(folder), cases
    volumes = list(inputs)
    if IMAGE in args.cases:
        inputs["smooth image with noise"] = waves((round(side**1.5),) * 2), ["regions"]
    beside = [args.against.name, "times as fast"] if args.against else []
    table(f"{side**3:,} cells, in units of hilbertsfc", "data", "task", "this build", *beside)
    columns = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (data, chosen) in inputs.items():
            np.save(path := Path(scratch, f"{name}.npy"), data)
            columns[name] = measure(path, chosen, args.against and args.against.resolve(), args.quick)
    if tasks := [case for case in cases if case in SUMMARIZED]:
        rows = ([TITLES.get(task, task), *(columns[name][task] for name in volumes)] for task in tasks)
        summary(["task", *volumes], rows)


if __name__ == "__main__":
    main()
