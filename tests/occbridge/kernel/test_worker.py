import ctypes
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import truediv

import psutil
import pytest
from mishaps import count_then_sleep, spin, wait_until

from occbridge.kernel.worker import Aborted, Worker, isolated


@pytest.fixture
def worker():
    yield (worker := Worker())
    worker.stop()


def test_a_worker_is_kept_until_it_crashes_and_is_then_replaced(worker):
    first = worker.run(os.getpid)
    assert worker.run(os.getpid) == first != os.getpid()
    with pytest.raises(Aborted, match="crashed"):
        worker.run(partial(ctypes.string_at, 0))
    assert worker.run(os.getpid) != first


def test_an_error_keeps_its_cause_and_the_worker(worker):
    first = worker.run(os.getpid)
    with pytest.raises(Aborted, match="ZeroDivisionError"):
        worker.run(partial(truediv, 1, 0))
    assert worker.run(os.getpid) == first


def test_results_before_the_deadline_are_kept(worker):
    worker.run(partial(spin, 0))
    results = worker.stream(count_then_sleep, 2)
    assert [next(results), next(results)] == [1, 2]
    with pytest.raises(Aborted, match="time ran out"):
        next(results)


def test_a_step_is_limited_in_processor_time_and_is_named(worker):
    with pytest.raises(Aborted) as stopped:
        worker.run(partial(spin, 100))
    assert (stopped.value.cause, stopped.value.step) == ("step", ("spinning", 100))


def test_the_caller_hears_of_each_step(worker):
    steps = []
    worker.start(partial(spin, 0), on_step=steps.append)()
    assert steps == [None, ("spinning", 0)]


def test_preparation_gives_no_answer_even_where_it_fails(worker):
    worker.prepare(partial(truediv, 1, 0))
    worker.prepare(partial(truediv, 1, 2))
    assert worker.run(partial(truediv, 1, 4)) == 0.25


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(3) as threads:
        halves = threads.map(lambda number: isolated(partial(truediv, number, 2), 1e300), range(12))
    assert list(halves) == [number / 2 for number in range(12)]


def test_a_program_needs_no_fork_and_no_guard_and_leaves_no_worker(tmp_path):
    (tmp_path / "main.py").write_text(
        "import os\nvars(os).pop('fork', None)\nfrom occbridge.kernel.worker import isolated\n"
        "print(isolated(os.getpid, 60))"
    )
    pid = int(subprocess.check_output([sys.executable, "main.py"], cwd=tmp_path))
    wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)


def test_leaving_a_stream_stops_the_work(worker):
    pid = worker.run(os.getpid)
    results = worker.stream(count_then_sleep)
    next(results)
    results.close()
    assert not psutil.pid_exists(pid)


def test_work_that_nobody_waits_for_costs_the_worker_only_if_it_goes_on(worker):
    first = worker.run(os.getpid)
    worker.start(partial(time.sleep, 0.05))
    assert worker.run(os.getpid) == first
    worker.start(partial(time.sleep, 600))
    assert worker.run(os.getpid) != first


def test_the_deadline_holds_while_a_large_request_waits_for_the_worker(worker):
    worker.prepare(partial(time.sleep, 600))
    with pytest.raises(Aborted, match="time ran out"):
        worker.run(partial(len, bytes(10**7)), 0.5)
