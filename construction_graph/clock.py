"""A time budget."""

from __future__ import annotations

import time


class Clock:
    def __init__(self, seconds: float) -> None:
        self._start = time.monotonic()
        self._end = self._start + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    @property
    def spent(self) -> float:
        return time.monotonic() - self._start

    @property
    def is_up(self) -> bool:
        return self.left <= 0

    def share(self, fraction: float) -> Clock:
        """A clock for a part of the time that is left."""
        return Clock(fraction * self.left)
