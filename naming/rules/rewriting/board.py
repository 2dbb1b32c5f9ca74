"""The board of one application of a rule, from the rule and its match."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...boards.changes import NONE, Address, Changes
from ...gmap.board import MapBoard, changes_between
from ...gmap.map import GMap
from ...gmap.orbits import Orbit, cell_orbit
from ...gmap.snapshot import Snapshot
from ..model.rule import Rule
from ..model.scheme import Part
from .matching import Match

Names = dict[str, np.ndarray]  # for each node and each dart of the pattern, the lowest dart of its orbit


class BoardBuilder:
    """Made before the map changes, and closed after.

    An orbit within the match is read off the pattern, when it is asked about. One that leaves the match is
    walked once for its name, and again after the change only if the rule leaves its event in doubt. For
    cells that is done at once, while the map is at hand.
    """

    def __init__(self, rule: Rule, gmap: GMap, match: Match) -> None:
        self._rule, self._match, self._before = rule, match, Snapshot(gmap)
        self._cells = [cell_orbit(i, rule.dimension) for i in range(rule.dimension + 1)]
        self._old_names, self._new_names = cache(self._names_before), cache(self._names_after)
        self._origins = cache(self._origins_of)
        for orbit in filter(self._leaves_match, self._cells):
            self._old_names(orbit)

    def close(self, id: str, gmap: GMap) -> MapBoard:
        self._after = Snapshot(gmap)
        for orbit in filter(self._leaves_match, self._cells):
            self._new_names(orbit)
        return MapBoard(id, self._before, self._after, self._changes, self._generators)

    def _leaves_match(self, orbit: Orbit) -> bool:
        return not all(part.complete for event in self._rule.events(orbit) for part in event._left)

    def _names_before(self, orbit: Orbit) -> Names:
        parts = [part for event in self._rule.events(orbit) for part in event._left]
        return self._names(parts, orbit, self._before)

    def _names_after(self, orbit: Orbit) -> Names:
        old, events = self._old_names(orbit), self._rule.events(orbit)
        leaving = [event for event in events if not all(part.complete for part in event._left)]
        # New darts have higher numbers, so an orbit that only gains darts keeps its name.
        known = all(e._one_to_one and {*e.before} <= {*e.after} for e in leaving)
        names = {node: old[e.before[0]] for e in leaving if known for node in e.after}
        parts = [part for event in events for part in event._right if part.nodes[0] not in names]
        return names | self._names(parts, orbit, self._after)

    def _names(self, parts: list[Part], orbit: Orbit, snapshot: Snapshot) -> Names:
        match = self._match
        names: Names = {}
        if leaving := [part for part in parts if not part.complete]:
            darts = np.concatenate([match.darts[part.nodes[0]] for part in leaving])
            found = snapshot.map()._orbits_through(darts, orbit).names
            for part, own in zip(leaving, found.reshape(len(leaving), len(match.hook))):
                names |= dict.fromkeys(part.nodes, own)
        for part in parts:
            if part.complete:
                lowest = np.minimum.reduce([match.darts[node] for node in part.nodes])
                heads = match.lowest(part.positions)
                np.minimum.at(lowest, heads, lowest.copy())
                names |= dict.fromkeys(part.nodes, lowest.take(heads))
        return names

    def _changes(self, orbit: Orbit) -> Changes:
        match, left, right = self._match, self._rule.left._steps, self._rule.right._steps
        old, new = self._old_names(orbit), self._new_names(orbit)
        nothing, altered = np.full(len(match.hook), NONE), np.zeros((len(match.darts), len(match.hook)), bool)
        for node, own in zip(match.darts, altered):
            for i in orbit if node in left and node in right else ():
                if left[node].get(i) != right[node].get(i):
                    own |= match.follow(left[node][i]) != match.follow(right[node][i])
        before = np.concatenate([old.get(node, nothing) for node in match.darts])
        after = np.concatenate([new.get(node, nothing) for node in match.darts])
        return changes_between(before, after, altered.ravel())

    def _origins_of(self, orbit: Orbit) -> dict[int, tuple[Part, int]]:
        created = [event._right[0] for event in self._rule.events(orbit) if event.kind == "created"]
        return {
            name: (part, source)
            for part in created
            for source, name in enumerate(self._new_names(orbit)[part.nodes[0]].tolist())
        }

    def _generators(self, orbit: Orbit, dart: int) -> list[Address]:
        """The old cells that hold all the matched darts from which a created cell was copied."""
        part, source = self._origins(orbit)[dart]
        crossed = {self._rule._parameter[position] for position in part.positions}
        return [
            (dimension, int(self._old_names(cell)[self._rule.hooks[0]][source]))
            for dimension, cell in enumerate(self._cells)
            if dimension not in crossed
        ]
