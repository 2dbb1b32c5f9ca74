"""Worker processes for kernel work, which can crash or run for ever: only a process can be stopped.

They are plain subprocesses. Those of multiprocessing need `fork` or a guard in the caller's main module,
and a Dask worker may not start them. This module must not load the kernel or numpy.
"""

from __future__ import annotations

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Literal, TypeVar

import psutil

from ..errors import OccbridgeError
from .serving import Step

T = TypeVar("T")
Cause = Literal["time", "step", "memory", "killed", "crash", "error"]

_TICK = 0.2  # seconds between looks at a busy worker
_GRACE = 0.5  # seconds for a worker to tidy up
_WORTH_WAITING = 2.0  # seconds for unwanted work to end: a new process would take longer to load
_STARTING = Step("starting", 300.0)
_MOST_KEPT = 600e6  # bytes: the kernel returns little memory, so a larger idle worker is replaced
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Aborted(OccbridgeError):
    """Work passed the limit on its time, one step's time or its memory; or crashed; or raised an error."""

    def __init__(self, message: str, cause: Cause, step: Any = None) -> None:
        super().__init__(message)
        self.cause, self.step = cause, step


class Worker:
    """A process that starts when it is first needed, and again after it has died. Work must be picklable."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._requests: SimpleQueue[bytes] = SimpleQueue()
        self._answers: SimpleQueue[bytes] = SimpleQueue()
        self._pid, self._is_busy = 0, False  # busy while answers are due
        self.successor: Worker | None = None

    def run(self, work: Callable[[], T], seconds: float = math.inf) -> T:
        return self.start(work, seconds)()

    def start(
        self, work: Callable[[], T], seconds: float = math.inf, on_step: Callable[[Any], object] = bool
    ) -> Callable[[], T]:
        """Start some work, and return the function that waits for its result and reports its steps."""
        results = self.stream(partial(_once, work), seconds, on_step=on_step)
        return lambda: list(results)[-1]

    def prepare(self, work: Callable[[], object]) -> None:
        """Start some work that fills the worker's caches, and do not wait for it."""
        self._send(partial(_once, work), is_awaited=False)

    def prepare_successor(self, work: Callable[[], object]) -> None:
        """Start another process to take this one's place in its pool, so that the next call need not wait."""
        if self.successor is None:
            self.successor = Worker()
            self.successor.prepare(work)

    def stream(
        self,
        work: Callable[[], Iterable[T]],
        seconds: float = math.inf,
        memory: float = math.inf,
        on_step: Callable[[Any], object] = bool,
    ) -> Iterator[T]:
        """Start some work: each result as it comes, then `Aborted` if it does not come to its end."""
        if seconds <= 0:
            raise Aborted("the time ran out", "time")
        deadline = time.monotonic() + seconds
        return self._results(self._send(work, seconds), deadline, memory, on_step)

    def _results(
        self,
        process: subprocess.Popen[bytes],
        deadline: float,
        memory: float,
        on_step: Callable[[Any], object],
    ) -> Iterator[Any]:
        try:
            step, ticks = _STARTING, 0
            while self._is_busy:
                kind, value = self._next_answer()
                self._is_busy = kind not in ("end", "error")
                if kind == "result":
                    yield value
                elif kind == "error":
                    raise Aborted(value, "error", step.name)
                elif kind == "step":
                    step, ticks, self._pid = value, 0, value.pid
                    on_step(step.name)
                elif kind == "tick":
                    _watch(process, step, ticks := ticks + 1, memory)
                if kind in ("step", "tick") and time.monotonic() > deadline:
                    raise Aborted("the time ran out", "time", step.name)
        finally:
            if self._is_busy:
                self.stop()

    def drop_work(self, seconds: float = 0.0) -> None:
        """Forget the work that nobody has waited for, and stop it if it does not end in time."""
        deadline = time.monotonic() + seconds * self._is_alive
        with suppress(Empty):
            while self._is_busy:
                answer = self._answers.get(timeout=max(deadline - time.monotonic(), 0))
                self._is_busy = pickle.loads(answer)[0] not in ("end", "error")
        if self._is_busy:
            self.stop()

    def stop(self) -> None:
        """End the process and whatever it has started."""
        if (process := self._process) is None or process.stdin is None or process.stdin.closed:
            return
        children: list[psutil.Process] = []
        with suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE)
        process.kill()
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        with suppress(OSError, AttributeError):  # the children of one that crashed; Windows has no groups
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._requests.put(b"")
        with suppress(OSError):
            process.stdin.close()

    @property
    def _is_alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def is_spent(self) -> bool:
        return self.memory > _MOST_KEPT

    @property
    def memory(self) -> int:
        """Resident bytes of the process itself."""
        with suppress(psutil.Error):
            return psutil.Process(self._pid).memory_info().rss if self._pid else 0
        return 0

    def _next_answer(self) -> tuple[str, Any]:
        try:
            return pickle.loads(self._answers.get(timeout=_TICK))
        except Empty:
            return "tick", None

    def _send(
        self, work: Callable[[], Any], seconds: float = math.inf, is_awaited: bool = True
    ) -> subprocess.Popen[bytes]:
        self.drop_work(_WORTH_WAITING)
        self._is_busy = is_awaited
        if self._process is None or not self._is_alive:
            # -P: a script in the user's folder must not stand in for a module.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {Step.__module__} import main; main()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,  # Ctrl-C goes to the caller alone
            )
            self._requests.put(b"")
            self._requests, self._answers = SimpleQueue(), SimpleQueue()
            threading.Thread(target=_feed, args=(self._process.stdin, self._requests), daemon=True).start()
            threading.Thread(target=_relay, args=(self._process.stdout, self._answers), daemon=True).start()
        # Pickled twice, so that work which the worker cannot import leaves the stream in order.
        self._requests.put(pickle.dumps((pickle.dumps(work), seconds, is_awaited, _folder())))
        return self._process


class Pool:
    """As many workers as there are threads that borrow one at once. They end with this process."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._all: list[Worker] = []
        self._lock, self._is_closed = threading.Lock(), False

    @contextmanager
    def worker(self) -> Iterator[Worker]:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the pool is closed")
            if not self._idle:
                self._all.append(Worker())
            worker = self._idle.pop() if self._idle else self._all[-1]
        try:
            yield worker
            worker.drop_work(_WORTH_WAITING)
        finally:
            worker.drop_work()
            if worker.successor or worker.is_spent:
                worker.stop()
            with self._lock:
                self._all[self._all.index(worker)] = worker.successor or worker
                self._idle.append(worker.successor or worker)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        stoppers = [threading.Thread(target=worker.stop) for worker in self._all]
        for stopper in stoppers:
            stopper.start()
        for stopper in stoppers:
            stopper.join()


WORKERS = Pool()
if hasattr(os, "register_at_fork"):  # a forked child must not talk to its parent's workers
    os.register_at_fork(after_in_child=lambda: Pool.__init__(WORKERS))


def isolated(work: Callable[[], T], seconds: float) -> T:
    """The result of some picklable work, done in a worker."""
    with WORKERS.worker() as worker:
        return worker.run(work, seconds)


def _once(work: Callable[[], T]) -> Iterator[T]:
    yield work()


def _folder() -> Path | None:
    """The current one, unless it has been removed."""
    with suppress(OSError):
        return Path.cwd()
    return None


def _feed(pipe: IO[bytes], requests: SimpleQueue[bytes]) -> None:
    """A large request blocks until the worker reads it, and the caller's deadline must not wait for that."""
    with suppress(OSError, ValueError):  # the worker's death shows when the answer is due
        for request in iter(requests.get, b""):
            pipe.write(request)
            pipe.flush()


def _relay(pipe: IO[bytes], answers: SimpleQueue[bytes]) -> None:
    """Windows cannot wait on a pipe with a timeout, so a thread moves the answers to a queue."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(pipe))


def _watch(process: subprocess.Popen[bytes], step: Step, ticks: int, memory: float) -> None:
    """Raise `Aborted` for a worker that has died or passed a limit."""
    if process.poll() is not None:
        during = f" while {step.name}" * isinstance(step.name, str)
        if process.returncode == -getattr(signal, "SIGKILL", 9):
            raise Aborted(f"the worker was killed{during}, perhaps for lack of memory", "killed", step.name)
        if step is _STARTING:
            raise Aborted("the worker process could not start", "error")
        raise Aborted(f"the kernel crashed{during}", "crash", step.name)
    spent = ticks * _TICK  # so it stands still while this process is suspended
    if step.start is not None:
        with suppress(psutil.Error):
            spent = sum(psutil.Process(step.pid).cpu_times()[:2]) - step.start
    if spent > step.seconds:
        raise Aborted("one step took too long", "step", step.name)
    if memory < math.inf and _memory_of(process.pid) > memory:
        raise Aborted("the work took too much memory", "memory", step.name)


def _memory_of(pid: int) -> int:
    """Resident bytes of a process and its descendants; none of one that has ended."""
    try:
        process, listing = psutil.Process(pid), Path(f"/proc/{pid}/task/{pid}/children")
        # psutil finds children by reading every process, which on a large machine would take a core.
        pids = listing.read_text().split() if listing.exists() else [own.pid for own in process.children()]
        return process.memory_info().rss + sum(_memory_of(int(child)) for child in pids)
    except (OSError, psutil.Error):
        return 0
