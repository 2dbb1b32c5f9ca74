"""Apply a rule: unfold its right side over the match, by array operations."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np

from occbridge.files.limits import Limits
from occbridge.text import counted

from ...gmap.board import MapBoard
from ...gmap.embedding import POSITION
from ...gmap.map import GMap
from ...gmap.orbits import DART
from ..errors import MatchError
from ..limits import MAX_DARTS
from ..model.rule import Rule
from ..model.storage import RuleLike, as_rule
from . import embeddings
from .barycentres import Barycentres
from .board import BoardBuilder
from .matching import Match, find_match, require_no_border

At = int | Sequence[int] | np.ndarray | None
Updates = dict[str, list[embeddings.Update]]


def apply(
    rule: RuleLike, gmap: GMap, at: At = None, *, id: str | None = None, max_darts: int = MAX_DARTS
) -> MapBoard:
    """Change a map in place, and return the board. After any error the map is as it was.

    `at` is a dart for each hook. A rule with one hook takes any number of darts, and without `at` applies
    everywhere at once. A map with fewer dimensions than the rule gains them.
    """
    rule = as_rule(rule)
    match, updates = _prepare(rule, gmap, at, max_darts)
    gmap._raise_to(rule.dimension)
    builder = BoardBuilder(rule._raised_to(gmap.dimension), gmap, match)
    _rewrite(rule, gmap, match, updates)
    return builder.close(rule.name if id is None else id, gmap)


def refine(
    rule: RuleLike, gmap: GMap, times: int = 1, *, max_darts: int = MAX_DARTS, limits: Limits | None = None
) -> GMap:
    """A new map, from applying a rule everywhere some times over. It keeps no board."""
    rule = as_rule(rule)
    if times < 0:
        raise ValueError(f"a rule cannot be applied {times} times")
    darts = len(gmap)
    for done in range(1, times + 1 if len(rule.right.nodes) > len(rule.left.nodes) and darts else 0):
        darts = darts * len(rule.right.nodes) // len(rule.left.nodes)
        _require_room(darts, max_darts, f"applying {rule.name} {counted(done, 'time')}")
    (limits or Limits()).check("times", times, "the rule would be applied {} times")
    gmap = gmap.copy()
    gmap._revision = None
    for _ in range(times):
        match, updates = _prepare(rule, gmap, None, max_darts)
        gmap._raise_to(rule.dimension)
        _rewrite(rule, gmap, match, updates)
    return gmap


def _prepare(rule: Rule, gmap: GMap, at: At, max_darts: int) -> tuple[Match, Updates]:
    """Everything that can fail, with the map left alone."""
    if gmap.dimension < rule.dimension:
        gmap = copy.copy(gmap)
        gmap.alpha, gmap.embeddings = [*gmap.alpha], {k: copy.copy(e) for k, e in gmap.embeddings.items()}
        gmap._raise_to(rule.dimension)
    raised = rule._raised_to(gmap.dimension)
    match = find_match(raised, gmap, at)
    require_no_border(rule, gmap, match)
    created = len(rule.right.nodes.keys() - rule.left.nodes.keys())
    _require_room(len(gmap.alive) + created * len(match.hook), max_darts, f"applying {rule.name}")
    old = Barycentres(gmap, rule.dimension)
    return match, {
        name: list(embeddings.plan(raised, match, embedding, rule.positions if name == POSITION else {}, old))
        for name, embedding in gmap.embeddings.items()
        if len(match.hook)
    }


def _require_room(darts: int, max_darts: int, run: str) -> None:
    if darts > (limit := min(max_darts, np.iinfo(DART).max)):
        raise MatchError(f"{run} would make {darts:,} darts, and the limit is {limit:,}")


def _rewrite(rule: Rule, gmap: GMap, match: Match, updates: Updates) -> None:
    left, right = rule.left._steps, rule.right._steps
    created = [node for node in right if node not in left]
    new = gmap._add(len(created) * len(match.hook))
    match.darts.update(zip(created, new.reshape(len(created), len(match.hook))))
    _orient(rule, gmap, match)
    for node, steps in right.items():
        for i, step in steps.items():
            if step != (left[node][i] if node in left else (node, None)):
                gmap._set(i, match.darts[node], match.follow(step))
    for node in left.keys() - right.keys():
        gmap._remove(match.darts[node])
    for name, own in updates.items():
        embeddings.store(gmap, match, gmap.embeddings[name], own)


def _orient(rule: Rule, gmap: GMap, match: Match) -> None:
    """Hand the winding on to the new darts: it alternates along every link."""
    preserved = [node for node in rule.right.nodes if node in rule.left.nodes]
    windings: dict[str, np.ndarray] = {}
    for start in (*preserved, *rule.right.nodes):
        if start not in windings:
            windings[start] = gmap._forward.take(match.darts[start] if start in preserved else match.hook)
            windings[start] ^= rule.flips
            for node, _, reached in rule.right._spread(start):
                windings[reached] = ~windings[node]
    for node, winding in windings.items():
        if rule.flips or node not in preserved:
            gmap._forward[match.darts[node]] = winding
