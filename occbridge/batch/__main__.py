"""A worker process: pickled tasks in, lines of JSON out."""

from __future__ import annotations

import json
import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import IO, Any

from ..errors import cause_of
from .task import perform


def serve(tasks: IO[bytes], answers: IO[bytes]) -> None:
    def send(kind: str, value: Any = None) -> None:
        _end_in(0)
        answers.write(json.dumps([kind, value], allow_nan=False).encode() + b"\n")
        answers.flush()

    def begin(step: str, seconds: float) -> None:
        send("step", [step, min(seconds, 1e9)])
        _end_in(2 * seconds + 10)

    while True:
        pickled = pickle.load(tasks)
        try:
            for update in perform(pickle.loads(pickled), begin):
                send("update", update)
        except Exception as error:
            send("update", {"errors": [cause_of(error)]})
        send("end")


def _end_in(seconds: float) -> None:
    """The parent keeps the time. This ends a worker that hangs in the kernel after its parent was killed."""
    if hasattr(signal, "alarm"):
        signal.alarm(int(min(seconds, 1e9)))


def _taken_over(descriptor: int, mode: str) -> IO[bytes]:
    """A standard stream for this module alone, so that what the kernel prints cannot get into it."""
    stream = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return stream


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that no scratch file is left
    streams = _taken_over(0, "rb"), _taken_over(1, "wb")
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        serve(*streams)
    os._exit(0)  # unloading the kernel takes a while
