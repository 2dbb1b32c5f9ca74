"""Find the operation of a script after which its solid is no longer valid."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import Any

from occbridge.kernel.serving import begin

from .building.builder import LONGEST_CALL


class _Watch(dict[str, Any]):
    """Stands for a script's local names, and passes each on to its global ones."""

    def __init__(self) -> None:
        super().__init__()
        self.names: dict[str, Any] = {}
        self.sound, self.is_spoilt = 0, False

    def __setitem__(self, name: str, value: Any) -> None:
        self.names[name] = value
        if name == "part":
            self.is_spoilt = not value.is_valid
            if self.is_spoilt:
                raise StopIteration
            self.sound += 1


def first_spoilt(text: str, operations: int) -> int | None:
    """Its index. Each operation assigns `part` once."""
    begin(None, LONGEST_CALL * operations, processor_time=True)
    watch = _Watch()
    with warnings.catch_warnings(action="ignore"), suppress(Exception):  # a later fault is not this one
        exec(compile(text, "<script>", "exec"), watch.names, watch)
    return watch.sound if watch.is_spoilt else None
