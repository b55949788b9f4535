"""Handing tasks to Dask, and hearing which have finished."""

from __future__ import annotations

import errno
import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from .._base.arguments import Progress, check_progress, thread_count

_LIBRARIES = ("dask.array", "zarr", "xxhash")


def _forget_dask_pools() -> None:
    """Drop Dask's shared pools in a forked child, where they would wait for the parent's threads."""
    if (threaded := sys.modules.get("dask.threaded")) is not None:
        vars(threaded).update(default_pool=None, pools_lock=threading.Lock())
        threaded.pools.clear()


if hasattr(os, "register_at_fork"):  # Windows does not fork.
    os.register_at_fork(after_in_child=_forget_dask_pools)


@contextmanager
def naming_full_disk(name: str) -> Iterator[None]:
    """A context that says what was being written if room runs out, as the system's error names no file."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise OSError(f"cannot write {name}: {error.strerror}") from error


def has_extra() -> bool:
    return all(find_spec(library.partition(".")[0]) for library in _LIBRARIES)


def require_extra(*others: str) -> None:
    for library in (*_LIBRARIES, *others):
        try:
            importlib.import_module(library)
        except ImportError as error:
            raise ImportError(
                f"tiled curves need the extra 'dask' ({error}); "
                'run pip install ".[dask]" in the clone of ddsfc'
            ) from error


class _Call:
    """A function with its first arguments. Dask does not look inside, so it neither copies nor hashes them,
    and it does not print them in the graph."""

    def __init__(self, function: Callable[..., Any], arguments: Sequence[Any], name: str) -> None:
        self._function = function
        self._arguments = arguments
        self.__name__ = "ddsfc-" + name.strip("_").replace("_", "-")

    def __call__(self, *inputs: Any) -> Any:
        return self._function(*self._arguments, *inputs)


def task(function: Callable[..., Any], *arguments: Any, inputs: Sequence[Any] = (), name: str = "") -> Any:
    """A delayed `function(*arguments, *inputs)`. Only `inputs` may be delayed themselves."""
    from dask.delayed import delayed

    return delayed(_Call(function, arguments, name or function.__name__), pure=False)(*inputs)


def running_on(client: Any, threads: int | None) -> Any:
    """A context in which Dask's work goes to `client`, or else to so many threads."""
    import dask.config

    return dask.config.set({"num_workers": threads} if client is None else {"scheduler": client.get})


class Engine:
    """A client, or else the scheduler that Dask would take for an array."""

    def __init__(self, client: Any, threads: int | None, progress: Progress | None) -> None:
        from dask.base import get_scheduler

        check_progress(progress)
        if client is not None and not hasattr(client, "scheduler_info"):
            hint = "; connect with distributed.Client(address)" if isinstance(client, str) else ""
            raise TypeError(f"client must be a distributed.Client, got {client!r}{hint}")
        self._threads = thread_count(threads)
        self._progress = progress or (lambda _share: None)
        self._get = None if client is not None else get_scheduler()  # type: ignore[no-untyped-call]
        owner = getattr(self._get, "__self__", None)
        self._client: Any = owner if hasattr(owner, "scheduler_info") else client
        if self._client is not None and threads is not None:
            raise ValueError(
                f"threads={threads} is for the local scheduler; a cluster's workers set their own"
            )

    @property
    def is_local(self) -> bool:
        return self._client is None

    @property
    def width(self) -> int:
        """How many tasks can run at once."""
        import dask.config
        import dask.system

        if not self.is_local:
            return max(int(sum(self._client.nthreads().values())), 1)
        return int(self._threads or dask.config.get("num_workers", None) or dask.system.CPU_COUNT)

    def report(self, share: float) -> None:
        self._progress(share)

    def run(
        self,
        tasks: Sequence[Any],
        shares: tuple[float, float],
        skipped: int = 0,
        consume: Callable[[Any], Any] = lambda result: result,
    ) -> list[Any]:
        """What `consume` makes of each task's result, which is dropped as soon as it is there.

        Progress moves between `shares`; `skipped` tasks count as done.
        """
        finished: dict[Any, Any] = {}

        def report() -> None:
            left = (len(tasks) - len(finished)) / max(len(tasks) + skipped, 1)
            self.report(shares[1] - left * (shares[1] - shares[0]))

        def note(key: Any, result: Any) -> None:
            finished[key] = consume(result)
            report()

        if skipped:
            report()
        if tasks:
            (self._run_locally if self.is_local else self._run_on_cluster)(tasks, note)
        return [finished[each.key] for each in tasks]

    def _run_locally(self, tasks: Sequence[Any], note: Callable[[Any, Any], None]) -> None:
        from dask.base import compute
        from dask.callbacks import Callback

        waiting = {each.key for each in tasks}

        def after_task(key: Any, result: Any, _graph: Any, state: Any, _worker: Any) -> None:
            if key in waiting:
                waiting.remove(key)
                note(key, result)
                state["cache"][key] = state["cache"][key] if state["dependents"].get(key) else None

        callbacks = [*Callback.active, (None, None, None, after_task, None)]
        with self._local_options() as options:
            results = compute(*tasks, callbacks=callbacks, **options)  # type: ignore[no-untyped-call]
        for each, result in zip(tasks, results, strict=True):
            if each.key in waiting:  # Not every scheduler calls back.
                note(each.key, result)

    @contextmanager
    def _local_options(self) -> Iterator[dict[str, Any]]:
        import dask.threaded

        if self._get not in (None, dask.threaded.get):
            # By default the process pool deals six tasks at once, each with its tile.
            yield {"chunksize": 1, **({"num_workers": self._threads} if self._threads else {})}
            return
        # With Dask's shared pool, running tasks would go on writing to the store after an exception.
        with ThreadPoolExecutor(self.width) as pool:
            yield {"scheduler": "threads", "pool": pool}

    def _run_on_cluster(self, tasks: Sequence[Any], note: Callable[[Any, Any], None]) -> None:
        from distributed import as_completed

        futures = self._client.compute(list(tasks))
        waiting = {future: each.key for future, each in zip(futures, tasks, strict=True)}
        try:
            for batch in as_completed(futures, loop=self._client.loop).batches():  # type: ignore[no-untyped-call]
                for future, result in zip(batch, self._client.gather(batch), strict=True):
                    key = waiting.pop(future)
                    future.release()  # Or else Dask would compute it again if its worker died.
                    note(key, result)
        except BaseException:
            self._client.cancel(list(waiting))
            raise
