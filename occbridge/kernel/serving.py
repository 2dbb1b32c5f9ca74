"""The inside of a worker process: pickled work in, pickled results out."""

from __future__ import annotations

import faulthandler
import math
import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from typing import IO, Any, NamedTuple

from ..errors import cause_of

_HEAVY_LOAD = 30  # seconds on the clock for one of the processor, at worst
_LONGEST_WATCH = 1e6  # seconds; a timer takes little more

_answers: IO[bytes] | None = None  # set while a worker does work that is awaited
_nowhere = -1


class Step(NamedTuple):
    """What a worker is doing. With a `start`, its limit is in processor time, which no load stretches."""

    name: Any
    seconds: float
    start: float | None = None
    pid: int = 0  # on Windows, the process that was started may be only a launcher


def begin(name: Any, seconds: float = math.inf, *, processor_time: bool = False) -> None:
    """Tell the caller what comes next, and how long it may take. Outside a worker, this does nothing."""
    if _answers:
        _answer("step", Step(name, seconds, time.process_time() if processor_time else None, os.getpid()))
        if seconds < math.inf:
            _end_after(seconds * (_HEAVY_LOAD if processor_time else 1))


def main() -> None:
    global _answers, _nowhere
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that no scratch file is left
    # The standard streams are taken over, so that what the kernel prints cannot get into them.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(_nowhere, 0)
    os.dup2(_nowhere, 1)
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt, pickle.UnpicklingError):
        while True:
            work, seconds, is_awaited, folder = pickle.load(requests)
            with suppress(OSError):
                os.chdir(folder or ".")
            _answers = answers if is_awaited else None
            _serve(work, seconds)
    os._exit(0)  # unloading the kernel takes a while


def _serve(work: bytes, seconds: float) -> None:
    _end_after(seconds)
    begin(None)
    try:
        for result in pickle.loads(work)():
            _answer("result", result)
    except Exception as error:
        _answer("error", cause_of(error))
    else:
        _answer("end", None)
    faulthandler.cancel_dump_traceback_later()


def _answer(kind: str, value: Any) -> None:
    if _answers:
        pickle.dump(pickle.dumps((kind, value)), _answers)
        _answers.flush()


def _end_after(seconds: float) -> None:
    """The caller keeps the time. This ends a worker that hangs in the kernel after its caller was killed."""
    faulthandler.dump_traceback_later(min(2 * seconds + 10, _LONGEST_WATCH), exit=True, file=_nowhere)
