"""Remember, across child processes, the tries on which the kernel crashed or hung."""

from __future__ import annotations

import hashlib
import mmap
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS = 10  # of processor time for one try; the kernel's booleans and fillets can run for ever
_NONE = bytes(16)


class Hazards:
    """A child writes what it is about to try into shared memory. If it dies, its parent bans that try."""

    def __init__(self) -> None:
        self._current, self._banned, self._owner = mmap.mmap(-1, len(_NONE)), set[bytes](), os.getpid()

    def is_banned(self, what: object) -> bool:
        return _digest(what) in self._banned

    @contextmanager
    def trying(self, what: object) -> Iterator[None]:
        is_child = os.getpid() != self._owner
        self._current[:] = _digest(what)
        if is_child:
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_PROF, _SECONDS)
        try:
            yield
        finally:
            self._current[:] = _NONE
            if is_child:
                signal.setitimer(signal.ITIMER_PROF, 0)

    def ban_last(self) -> bool:
        """After a child has died: whether it died on a try, which is then banned."""
        last, self._current[:] = self._current[:], _NONE
        self._banned.add(last)
        return last != _NONE


def _digest(what: object) -> bytes:
    return hashlib.blake2b(repr(what).encode(), digest_size=len(_NONE)).digest()
