"""Run kernel work in a child process, since the kernel can crash, and only a process can be timed out."""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from OCP.OSD import OSD_ThreadPool

from occbridge.errors import OccbridgeError

T = TypeVar("T")


class Aborted(OccbridgeError):
    """Isolated work ran out of time, crashed or raised an error."""


def isolated(work: Callable[[], T], seconds: float) -> T:
    """The result of some work, which must be picklable. Without `fork`, the work runs here and untimed."""
    (result,) = streamed(lambda: [work()], seconds)
    return result


def streamed(work: Callable[[], Iterable[T]], seconds: float) -> Iterator[T]:
    """Each result as the work yields it, then `Aborted` if it does not come to its end."""
    if seconds <= 0:
        raise Aborted("the time ran out")
    if not hasattr(os, "fork"):
        try:
            yield from work()
        except Exception as error:
            raise Aborted(_cause(error)) from error
        return
    deadline, (receiver, sender) = time.monotonic() + seconds, multiprocessing.Pipe(False)
    child = _fork()
    if child == 0:
        _serve(work, sender, seconds)
    sender.close()
    try:
        while receiver.poll(max(deadline - time.monotonic(), 0)):
            try:
                kind, value = receiver.recv()
            except (EOFError, OSError):
                raise Aborted("the kernel crashed") from None
            if kind == "end":
                return
            if kind == "error":
                raise Aborted(value[0]) from RuntimeError(value[1])
            yield value
        raise Aborted("the time ran out")
    finally:
        receiver.close()
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _fork() -> int:
    """A fork does not copy the kernel's worker threads, and the child would wait for them for ever."""
    pool = OSD_ThreadPool.DefaultPool_s()
    threads = pool.NbThreads()
    pool.Init(1)
    sys.stdout.flush()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the child takes no lock of the parent's threads
        child = os.fork()
    if child:
        pool.Init(threads)
    return child


def _serve(work: Callable[[], Iterable[Any]], sender: Connection, seconds: float) -> None:
    try:
        # The alarm ends a child that is stuck in the kernel after its parent was killed.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(min(int(seconds) + 2, 2**31 - 1))
        gc.freeze()  # else each collection walks, and so copies, all that the parent has loaded
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # some algorithms print for themselves
        for result in work():
            sender.send(("result", result))
        sender.send(("end", None))
    except Exception as error:
        sender.send(("error", (_cause(error), traceback.format_exc())))
    finally:
        os._exit(0)


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, OccbridgeError) else f"{type(error).__name__}: {error}"
