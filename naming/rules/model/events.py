"""Static detection of events (Gaide et al., section 3): what a rule does to each orbit, read off the rule."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ...boards.changes import EventKind
from ...gmap.orbits import Orbit
from .scheme import Part, Scheme

Judge = Literal["rule", "match", "map"]


@dataclass(frozen=True)
class Forecast:
    """The event in store for the orbits through some nodes, and what has the last word on its kind.

    `decided_by` is "rule" where it holds for every match; "match" where a degenerate match changes it (a
    face with one side is not split by triangulation); "map" where the orbits leave the match, so that
    they may be joined or not somewhere else.
    """

    kind: EventKind
    before: tuple[str, ...]
    after: tuple[str, ...]
    decided_by: Judge
    _left: tuple[Part, ...] = field(repr=False)
    _right: tuple[Part, ...] = field(repr=False)

    @property
    def _one_to_one(self) -> bool:
        return _one_to_one(self._left, self._right)


def forecast(left: Scheme, right: Scheme, orbit: Orbit) -> tuple[Forecast, ...]:
    groups = _groups(left._parts(orbit), right._parts(orbit))
    kinds = [_kind(left, right, orbit, *group) for group in groups]
    # Orbits that leave the match may turn out to be one, and then share the stronger event.
    leaving = {kind for kind, (old, _) in zip(kinds, groups) if not all(part.complete for part in old)}
    forecasts = []
    for kind, (old, new) in zip(kinds, groups):
        before, after = (tuple(node for part in parts for node in part.nodes) for parts in (old, new))
        judge: Judge = "rule"
        if len({part.positions for part in old + new}) > 1 or (kind == "modified" and {*before} == {*after}):
            judge = "match"
        harmless = {"unchanged", "modified"} if kind == "modified" else {"unchanged"}
        if not all(part.complete for part in old) and not leaving <= harmless:
            judge = "map"
        forecasts.append(Forecast(kind, before, after, judge, old, new))
    return tuple(forecasts)


def _groups(left: list[Part], right: list[Part]) -> list[tuple[tuple[Part, ...], tuple[Part, ...]]]:
    """The parts of the two sides, gathered where they share a preserved node."""
    owners = [{node: part for part in parts for node in part.nodes} for parts in (left, right)]
    seen: set[tuple[int, str]] = set()
    groups = []
    for start in [*((0, part) for part in left), *((1, part) for part in right)]:
        queue = [start]
        found: tuple[list[Part], list[Part]] = ([], [])
        for side, part in queue:
            if (side, part.nodes[0]) not in seen:
                seen.add((side, part.nodes[0]))
                found[side].append(part)
                queue += [(1 - side, owners[1 - side][n]) for n in part.nodes if n in owners[1 - side]]
        if any(found):
            groups.append((tuple(found[0]), tuple(found[1])))
    return groups


def _one_to_one(old: tuple[Part, ...], new: tuple[Part, ...]) -> bool:
    return len(old) == len(new) == 1 and old[0].positions == new[0].positions


def _kind(
    left: Scheme, right: Scheme, orbit: Orbit, old: tuple[Part, ...], new: tuple[Part, ...]
) -> EventKind:
    if not old or not new:
        return "deleted" if old else "created"
    if _one_to_one(old, new):
        same = {*old[0].nodes} == {*new[0].nodes} and all(
            left._steps[node].get(i) == right._steps[node].get(i) for node in old[0].nodes for i in orbit
        )
        return "unchanged" if same else "modified"
    # Explicitly, between nodes; or implicitly, along a link of the hook that one side lacks.
    splits = len(new) > 1 or any({*a.positions} - {*b.positions} for a in old for b in new)
    merges = len(old) > 1 or any({*b.positions} - {*a.positions} for a in old for b in new)
    return "regrouped" if splits and merges else "split" if splits else "merged"
