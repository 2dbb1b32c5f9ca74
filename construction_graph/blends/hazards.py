"""Remember, across child processes, the tries on which the kernel crashed or hung."""

from __future__ import annotations

import hashlib
import mmap
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS = 8  # for one try; the kernel's fillet can run for ever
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
        earlier = signal.alarm(_SECONDS) if is_child else 0
        try:
            yield
        finally:
            self._current[:] = _NONE
            if is_child:
                signal.alarm(earlier)

    def ban_last(self) -> bool:
        """After a child has died: whether it died on a try, which is then banned."""
        last, self._current[:] = self._current[:], _NONE
        self._banned.add(last)
        return last != _NONE


def _digest(what: object) -> bytes:
    return hashlib.blake2b(repr(what).encode(), digest_size=len(_NONE)).digest()
