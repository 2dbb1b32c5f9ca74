"""A body that a row fills grows with it: no length is stated from one end of the row to the other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from .equations import Equations
from .marks import Row, Scale
from .offers import LAST, LONGEST_ROW_END, Offer

_LEAST_ROUND, _NEARER = 4, 0.4  # for round occurrences: how many, and the share of an end that is allowed
_OWN_SIZE = -1.0  # the cost of an offer, below which it is the size of one feature
_SHORT_END = 0.3  # of a row's length: beside a fine row, even several pitches are only an end


def with_growth(
    offers: Sequence[Offer],
    scales: Iterable[Scale],
    equations: Equations,
    values: Mapping[str, float],
    tolerance: float,
) -> Iterator[Offer]:
    """The offers, of which those that a change of count would change wait until no other is left."""
    moves, counts = equations.copy(), set[str]()
    for scale in scales:
        row = max((own for own in scale.rows if _fills(own, scale)), key=_rank, default=None)
        if row is None or (origin := _side(0.0, row, tolerance)) is None:
            continue
        counts.update(row.number.names)
        for mark in sorted(scale.marks, key=lambda mark: not mark.pitch):
            is_in_row = mark.pitch and set(mark.pitch.names) == set(row.pitch.names)
            side = (
                np.sign(mark.pitch(values)) if mark.pitch and is_in_row else _side(mark.value, row, tolerance)
            )
            if side is not None and mark.role != "tangent":
                moves.add(mark.expression - row.span * ((side - origin) / 2))
    # What lies partly along the row keeps its size, and so moves with the part of it that lies beyond.
    for offer in sorted((own for own in offers if counts and own.cost < _OWN_SIZE), key=lambda own: own.cost):
        moves.add(offer.expression)
    for offer in offers:
        is_square = str(offer.name).endswith("_size")  # it would grow one way only
        move = moves.known(offer.expression) if counts and not (offer.stated or is_square) else None
        grows = move is not None and counts.intersection(move.names)
        yield offer._replace(cost=offer.cost + LAST, after=offer.expression) if grows else offer


def _fills(row: Row, scale: Scale) -> bool:
    """Holes and bosses also just stand on a plate, so they must be more, and come nearer to its ends."""
    if scale.reach is None or (row.is_round and row.copies < _LEAST_ROUND):
        return False
    end, length = max(row.first - scale.reach[0], scale.reach[1] - row.last), row.last - row.first
    return end <= length * max(_SHORT_END, LONGEST_ROW_END / (row.copies - 1)) * (
        _NEARER if row.is_round else 1
    )


def _rank(row: Row) -> tuple[int, float]:
    return row.copies, row.first - row.last


def _side(value: float, row: Row, tolerance: float) -> int | None:
    """The way that a place moves as the row grows about its middle; None if it is just somewhere along it."""
    if abs(value - (row.first + row.last) / 2) <= tolerance:
        return 0
    return -1 if value <= row.first + tolerance else 1 if value >= row.last - tolerance else None
