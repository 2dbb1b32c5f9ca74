"""Worker processes that are watched for time and memory, and replaced when they die.

They are plain subprocesses: those of multiprocessing cannot be started by a Dask worker, and no pool of
the usual kind lets a task's deadline grow with the parts that turn out to be in its file.
"""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from .task import Outcome, Task

Submit = Callable[[Task], "Future[Outcome]"]

_TICK = 0.2  # seconds. Time is counted in ticks, so that it stands still while this process is suspended.
_START = ("starting", 300.0)
_GRACE = 0.5  # seconds for a worker to tidy up


@contextmanager
def local_workers(count: int) -> Iterator[Submit]:
    pool, threads = Pool(), ThreadPoolExecutor(count)
    try:
        yield lambda task: threads.submit(pool.run, task)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


class Pool:
    """As many workers as there are threads that call `run` at once."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._lock, self._is_closed = threading.Lock(), False

    def run(self, task: Task) -> Outcome:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the pool is closed")
            self._all = {worker for worker in self._all if worker.is_alive}
            self._idle = [worker for worker in self._idle if worker in self._all]
            worker = self._idle.pop() if self._idle else Worker()
            self._all.add(worker)
        outcome = worker.run(task)
        with self._lock:
            self._idle.append(worker)
        return outcome

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        stoppers = [threading.Thread(target=worker.stop) for worker in self._all]
        for stopper in stoppers:
            stopper.start()
        for stopper in stoppers:
            stopper.join()


class Worker:
    def __init__(self) -> None:
        single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        # -P: a script in the user's folder must not stand in for a module.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __package__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=single | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C goes to the parent alone, and the worker's children can be found
        )
        self._step = _START
        self._verdict: str | None = None

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, task: Task) -> Outcome:
        outcome, finished = Outcome(str(task.file)), threading.Event()
        self._step = _START
        watch = threading.Thread(target=self._watch, args=(task, finished), daemon=True)
        watch.start()
        try:
            is_whole = self._exchange(task, outcome)
        finally:
            finished.set()
            watch.join()
        if not is_whole:
            self.stop()
            outcome.errors.append(self._verdict or self._cause_of_death())
        return outcome

    def stop(self) -> None:
        """End the worker and whatever it has forked."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE)
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
            else:
                self._process.kill()
        self._process.wait()

    def _exchange(self, task: Task, outcome: Outcome) -> bool:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError):
            # Pickled twice, so that a job which the worker cannot import leaves the stream in order.
            pickle.dump(pickle.dumps(task), self._process.stdin)
            self._process.stdin.flush()
        while (line := self._process.stdout.readline()).endswith(b"\n"):
            kind, value = json.loads(line)
            if kind == "end":
                return True
            if kind == "step":
                self._step = tuple(value)
            else:
                outcome.add(value)
        return False

    def _watch(self, task: Task, finished: threading.Event) -> None:
        step, spent = self._step, 0.0
        while not finished.wait(_TICK):
            step, spent = self._step, spent + _TICK if self._step is step else 0.0
            if spent > step[1]:
                self._verdict = f"{step[0]} took longer than {task.limits.passed('time')}"
            elif _memory_of(self._process.pid) > task.limits.memory:
                self._verdict = f"{step[0]} took more memory than {task.limits.passed('memory')}"
            if self._verdict or not self.is_alive:  # a dead worker's child would hold the pipe open
                self.stop()
                return

    def _cause_of_death(self) -> str:
        if self._step is _START:
            return "the worker process could not start"
        if self._process.returncode == -getattr(signal, "SIGKILL", 9):
            return f"the worker was killed while {self._step[0]}, perhaps for lack of memory"
        return f"the kernel crashed while {self._step[0]}"


def _memory_of(pid: int) -> int:
    """Resident bytes of a process and its descendants; none of one that has ended."""
    try:
        process, listing = psutil.Process(pid), Path(f"/proc/{pid}/task/{pid}/children")
        # psutil finds children by reading every process, which on a large machine would take a core.
        children = (
            listing.read_text().split() if listing.exists() else [own.pid for own in process.children()]
        )
        return process.memory_info().rss + sum(_memory_of(int(child)) for child in children)
    except (OSError, psutil.Error):
        return 0
