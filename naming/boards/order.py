"""The steps of a history in their order, at a cost for each new step that does not grow with it."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Sequence
from typing import Any

from ..errors import DuplicateIdError

_GROWING = threading.Lock()


class Order:
    """The first so many entries of a list that a chain of steps shares. A branch gets a copy.

    The list holds its steps weakly: a step's inputs keep its history alive, and nothing keeps later steps.
    """

    def __init__(self, step: Any, id: str, inputs: Sequence[Order]) -> None:
        check_id(id)
        news: dict[str, Any] = {}
        for other in inputs[1:]:
            for earlier in other.steps():
                known = inputs[0].get(earlier.id) or news.setdefault(earlier.id, earlier)
                if known is not earlier:
                    cause = f"two different steps behind its inputs have the id {earlier.id!r}"
                    raise DuplicateIdError(id, cause)
        if id in news or (inputs and inputs[0].get(id)):
            raise DuplicateIdError(id, "an earlier step of this history has the same id")
        with _GROWING:
            self._entries, self._places = inputs[0]._to_extend() if inputs else ([], {})
            for name, new in [*news.items(), (id, step)]:
                self._places[name] = len(self._entries)
                self._entries.append(weakref.ref(new))
            self._length: int = len(self._entries)

    def steps(self) -> list[Any]:
        return [entry() for entry in self._entries[: self._length]]

    def get(self, id: str) -> Any:
        """The step, or None."""
        place = self._places.get(id, self._length)
        return self._entries[place]() if place < self._length else None

    def place_of(self, id: str) -> int:
        return self._places[id]

    def _to_extend(self) -> tuple[list[Any], dict[str, int]]:
        if self._length == len(self._entries):
            return self._entries, self._places
        return self._entries[: self._length], {id: k for id, k in self._places.items() if k < self._length}


def check_id(id: str) -> str:
    if not isinstance(id, str):
        raise TypeError(f"an id is a string, not {type(id).__name__}")
    if not id:
        raise ValueError("an id must not be empty")
    return id
