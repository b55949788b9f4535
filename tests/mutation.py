"""Reads spoilt copies of a sample of every format, in a child process that may crash or hang.

    python tests/mutation.py SEEDS [NAME ...]

runs more seeds than the test does, for all samples or the named ones, and keeps the files that fail.
"""

import faulthandler
import gzip
import random
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import ddsfc
import ddsfc._base.memory

MOST_SECONDS = 60  # For one read, which may have to import a large library on a busy machine.
MEMORY = 256 << 20  # What the readers are told is free, so that a spoilt size cannot fill the machine.
NUMBERS = (b"-1", b"0", b"1", b"3", b"99", b"65536", b"2147483647", b"4294967297", b"1e99", b"nan", b"")
WORDS = (
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\x7f\xff\xff\xff",
    b"\0\0\x10\0",
    b"\1\0\0\0",
)


def mutated(content, rng):
    """With one to three faults, most of them near the start, where headers are."""
    if content.startswith(b"\x1f\x8b") and rng.random() < 0.7:
        return gzip.compress(mutated(gzip.decompress(content), rng), mtime=0)
    data = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 3))):
        at = rng.randrange(min(len(data), rng.choice((64, 512, 2048, len(data)))) or 1)
        span, kind = rng.randint(1, 24), rng.randrange(8)
        if kind < 3 and (number := re.compile(rb"(?<=[\s\"=(,\[\\])-?\d[\d.]*").search(data, at)):
            data[number.start() : number.end()] = rng.choice(NUMBERS)
        elif kind < 2 or kind == 3:
            data[at - at % 4 : at - at % 4 + 4] = rng.choice(WORDS)
        elif kind < 6:
            data[at : at + 1] = rng.randbytes(1)
        elif kind == 6:
            data[at : at + span] = rng.choice((b"", data[at : at + span] * 2))
        else:
            del data[rng.randrange(len(data) or 1) :]
    return bytes(data)


def fault_of(sample, seed):
    """What is wrong with reading a copy in which one of the sample's files is spoilt, or None."""
    rng = random.Random(f"{sample.name} {seed}")
    copy = shutil.copytree(sample.parent, sample.parent.with_name(f"{sample.name} {seed}"))
    victim = rng.choice(sorted(path for path in copy.rglob("*") if path.is_file()))
    victim.write_bytes(mutated(victim.read_bytes(), rng))
    try:
        ddsfc.read(copy / sample.name)
    except ddsfc.ReadError as error:
        if not str(error).startswith(str(copy)):
            return f"its error does not name the file: {error}"
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    shutil.rmtree(copy, ignore_errors=True)
    return None


def work():
    """The child: answers each line of a seed and a path with a line of its own."""
    ddsfc._base.memory.available_memory = lambda: MEMORY
    warnings.simplefilter("ignore")
    for line in sys.stdin.read().splitlines():
        seed, path = line.split(" ", 1)
        faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
        print(f"\n=> {' '.join((fault_of(Path(path), seed) or '').split())}", flush=True)


def faults(samples, seeds):
    """A line for each spoilt copy that gives neither a result nor a ReadError with the file's name."""
    waiting = [(seed, path) for path in samples for seed in seeds]
    while waiting:
        tasks = "".join(f"{seed} {path}\n" for seed, path in waiting)
        command = [sys.executable, "-X", "faulthandler", __file__]
        child = subprocess.run(command, input=tasks, capture_output=True, text=True, errors="replace")
        answers = re.findall(r"(?m)^=> (.*)$", child.stdout)
        if len(answers) < len(waiting):
            how = "hung" if "Timeout (" in child.stderr else f"ended with {child.returncode}"
            where = re.findall(r'ddsfc.(io.\S+)", (line \d+)', child.stderr)[:1] or child.stderr[-200:]
            answers.append(f"the process {how} at {where}")
        for (seed, path), answer in zip(waiting, answers, strict=False):
            if answer:
                yield f"{path.name} {seed}: {answer}"
        waiting = waiting[len(answers) :]


if __name__ == "__main__" and sys.argv[1:]:
    from format_samples import SAMPLES, sample

    folder = Path(tempfile.mkdtemp())
    print(f"The files that fail stay in {folder}")
    for line in faults([sample(folder, name) for name in sys.argv[2:] or SAMPLES], range(int(sys.argv[1]))):
        print(line, flush=True)
elif __name__ == "__main__":
    work()
