"""What a reference comes to in a rebuilt body."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..libraries import native_list

Status = Literal["found", "split", "merged", "deleted", "ambiguous"]


@dataclass(frozen=True)
class Answer:
    """`cells` holds the one cell that was `found` or has `merged`, all the pieces of a `split`, or the
    candidates where it is `ambiguous`. `reason` says why, in a sentence.

    An answer is `certain` when it follows from the history and from labels alone. Any other is inferred from
    geometry: an unlabelled cell was recognised, or one piece was chosen among several.
    """

    status: Status
    cells: tuple[Any, ...]
    reason: str
    certain: bool = False
    _library: str = field(default="", repr=False, compare=False)

    @property
    def native(self) -> list[Any]:
        """The cells as objects of build123d or CadQuery, whichever the body was made from."""
        return native_list(self.cells, self._library)


class Resolution(NamedTuple):
    """An answer on its way: its cells are still numbers, or origins."""

    status: Status
    cells: Collection[Any] = ()
    reason: str = ""
    inferred: bool = False
    turn: Any = None  # the matrix by which the tracked shape behind it has turned, if it has

    @property
    def sure(self) -> bool:
        return self.status not in ("deleted", "ambiguous")

    def after(self, others: Iterable[Resolution]) -> Resolution:
        """The same, standing on some others: inferred if one of them is, and turned as the first that is."""
        every = [self, *others]
        turn = next((one.turn for one in every if one.turn is not None), None)
        return self._replace(inferred=any(one.inferred for one in every), turn=turn)


def ambiguous(candidates: Collection[Any], reason: str) -> Resolution:
    return Resolution("ambiguous", candidates, reason)


def deleted(reason: str) -> Resolution:
    return Resolution("deleted", (), reason)
