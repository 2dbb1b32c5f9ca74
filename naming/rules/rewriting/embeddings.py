"""Carry an embedding through a rule: work out the values on the old map, and store them on the new."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...gmap.embedding import Embedding, blend
from ...gmap.map import GMap
from ...gmap.orbits import numbered
from ..model.placement import Placement
from ..model.rule import Rule
from ..model.scheme import Part
from .barycentres import Barycentres
from .matching import Match


class Update(NamedTuple):
    """The orbits that one part of the right side unfolds into."""

    part: Part
    orbits: np.ndarray  # for each dart of the pattern, which of them it gives
    slots: np.ndarray | None  # their old slots, where they are the old orbits still
    values: np.ndarray | None  # their values, where these are new
    in_doubt: bool  # whether only the map can tell which of them are one


def plan(
    rule: Rule, match: Match, embedding: Embedding, placements: Mapping[str, Placement], old: Barycentres
) -> Iterator[Update]:
    for forecast in rule.events(embedding.orbit):
        for part in forecast._right:
            kept = [match.darts[node] for node in part.nodes if node in rule.left.nodes]
            slots = values = None
            if forecast._one_to_one:
                slots, orbits = _distinct(embedding.slots.take(kept[0]), len(embedding.values))
                count = len(slots)
            else:
                orbits, count = numbered(match.lowest(part.positions))
            if placement := next((placements[node] for node in part.nodes if node in placements), None):
                values = old.place(placement, match.hook, orbits, count)
            elif slots is None:
                sources = kept or [match.hook]
                rows = embedding.slots.take(np.concatenate(sources))
                values = blend(np.tile(orbits, len(sources)), rows, embedding.values, count)
            yield Update(part, orbits, slots, values, forecast.decided_by == "map")


def store(gmap: GMap, match: Match, embedding: Embedding, updates: list[Update]) -> None:
    for part, orbits, slots, values, _ in updates:
        if slots is None:
            assert values is not None
            slots = embedding._store(values)
        elif values is not None:
            embedding.values[slots] = values
        own = slots.take(orbits)
        for node in part.nodes:
            embedding.slots[match.darts[node]] = own
    if any(update.in_doubt and update.slots is None for update in updates):
        darts = np.concatenate([match.darts[u.part.nodes[0]] for u in updates if not u.part.complete])
        embedding._share(gmap._orbits_through(darts, embedding.orbit), embedding.slots[darts])


def _distinct(slots: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, without the sort where most slots are in use."""
    if len(slots) < count:
        return np.unique(slots, return_inverse=True)
    used = np.zeros(count, bool)
    used[slots] = True
    return np.flatnonzero(used).astype(slots.dtype), (np.cumsum(used, dtype=slots.dtype) - 1).take(slots)
