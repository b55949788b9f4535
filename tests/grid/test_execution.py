"""Threads, forks, progress and Ctrl-C."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ddsfc
from grid_checks import ALL_METHODS, blobs


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("shape", [(701, 820), (140, 131, 150)])
def test_the_result_is_the_same_for_every_thread_count(method, shape):
    data = blobs(shape, noise=0.2)
    first, *others = (ddsfc.curve(data, method=method, threads=n).order for n in (1, 2, 7))
    assert all(np.array_equal(first, other) for other in others)


def test_several_python_threads_get_the_same_curves_as_one():
    fields = [blobs((70, 72, 40), seed) for seed in range(6)]
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(ddsfc.curve, fields))
    for field, curve in zip(fields, together, strict=True):
        assert np.array_equal(curve.order, ddsfc.curve(field).order)


def run_script(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_forked_child_gets_the_same_curve():
    result = run_script("""
import os, numpy as np, ddsfc
data = np.random.default_rng(0).random((80, 80, 80))
before = ddsfc.curve(data, threads=4).order
if os.fork() == 0:
    os._exit(7 if np.array_equal(before, ddsfc.curve(data, threads=4).order) else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
""")
    assert result.stdout == "7\n", result.stderr


@pytest.mark.parametrize("method", ALL_METHODS)
def test_progress_never_falls_and_ends_at_one(method):
    shares = []
    ddsfc.curve(blobs((60, 70, 80)), method=method, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1


def test_an_exception_from_progress_stops_the_work_and_reaches_the_caller():
    calls = []

    def stop(share):
        calls.append(share)
        raise LookupError("enough")

    with pytest.raises(LookupError, match="enough"):
        ddsfc.curve(blobs((60, 70, 80)), progress=stop)
    assert len(calls) == 1


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="this system has no POSIX signals")
def test_ctrl_c_from_another_thread_stops_a_run_before_it_ends():
    # The second thread can only run, and so only send the signal, if the GIL is released.
    result = run_script("""
import signal, sys, threading, numpy as np, ddsfc
signal.signal(signal.SIGINT, signal.default_int_handler)
data = np.random.default_rng(0).integers(0, 255, (320, 320, 320), np.uint8)
shares = []
def interrupt():
    while not shares: pass
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    ddsfc.curve(data, method="mst", progress=shares.append)
except KeyboardInterrupt:
    print("stopped", shares[-1] < 1)
""")
    assert result.stdout == "stopped True\n", result.stderr


def test_timed_loops_give_the_same_order_and_no_task_outlasts_its_loop():
    data, orders = np.random.default_rng(0).random((70, 70, 70)), []
    loops = ddsfc._core.time_loops(lambda: orders.append(ddsfc.curve(data, method="nested", threads=3).order))
    np.testing.assert_array_equal(orders[0], ddsfc.curve(data, method="nested").order)
    assert len(loops) > 3
    assert all(0 <= longest <= whole for whole, longest in loops)
    assert ddsfc._core.time_loops(lambda: None) == []
