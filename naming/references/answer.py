"""What a reference comes to in a rebuilt body."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Status = Literal["found", "split", "merged", "deleted", "ambiguous"]


@dataclass(frozen=True)
class Answer:
    """`cells` holds the one cell that was `found` or has `merged`, all the pieces of a `split`, or the
    candidates where it is `ambiguous`. `reason` says why, in a sentence."""

    status: Status
    cells: tuple[Any, ...]
    reason: str


class Resolution(NamedTuple):
    """An answer on its way: its cells are still numbers, or origins."""

    status: Status
    cells: Collection[Any] = ()
    reason: str = ""

    @property
    def sure(self) -> bool:
        return self.status not in ("deleted", "ambiguous")
