"""Find the darts that a rule's left side stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from occbridge.text import counted

from ...gmap.map import GMap
from ...gmap.orbits import DART, Orbit, lowest_darts, parallel_walk
from ..errors import MatchError
from ..model.rule import Rule
from ..model.scheme import Step, label_text

_SEARCH_COST = 50  # a binary search for a dart costs as much as this many entries of a table


@dataclass(frozen=True)
class Match:
    """The hook's orbit as a small map of its own, and each node's copy of it.

    `pattern[k]` is the involution at position k of the labels, and `darts[node][b]` the dart that a node
    has for dart b of the pattern.
    """

    pattern: list[np.ndarray]
    hook: np.ndarray
    darts: dict[str, np.ndarray]
    _lowest: dict[tuple[int, ...], np.ndarray] = field(default_factory=dict)

    def follow(self, step: Step) -> np.ndarray:
        darts = self.darts[step.node]
        return darts if step.position is None else darts.take(self.pattern[step.position])

    def lowest(self, positions: tuple[int, ...]) -> np.ndarray:
        """For each dart of the pattern, the lowest in its orbit under the links at some positions."""
        if positions not in self._lowest:
            self._lowest[positions] = lowest_darts([self.pattern[k] for k in positions], len(self.hook))
        return self._lowest[positions]


def find_match(rule: Rule, gmap: GMap, at: int | Sequence[int] | np.ndarray | None) -> Match:
    """The match of a rule on a map of the same dimension."""
    starts = None if at is None else gmap._existing(at)
    if len(rule.hooks) > 1 and (starts is None or len(starts) != len(rule.hooks)):
        raise MatchError(f"the rule {rule.name} needs {len(rule.hooks)} darts, one for each hook")
    if starts is None:
        hook = gmap.darts
    else:
        first = starts[:1] if rule.hooks[1:] else starts
        hook = np.sort(gmap._orbits_through(first, rule._parameter).members)
    links = [gmap.alpha[i] for i in rule._parameter]
    match = Match(pattern_of(gmap, rule._parameter, hook), hook, {rule.hooks[0]: hook})
    if starts is not None:
        for node, start in zip(rule.hooks[1:], starts[1:].tolist()):
            own = [gmap.alpha[i] for i in rule.left.nodes[node] if i is not None]
            if (images := parallel_walk(links, own, int(starts[0]), start)) is None:
                reason = f"its orbit {label_text(rule.left.nodes[node])} has another shape"
                raise mismatch(rule, gmap, start, reason)
            match.darts[node] = np.array([images[dart] for dart in hook.tolist()], DART)
    for start_node in rule.hooks:
        for node, i, reached in rule.left._spread(start_node):
            match.darts[reached] = gmap.alpha[i].take(match.darts[node])
    _require_links(rule, gmap, match)
    _require_distinct(rule, gmap, match)
    return match


def require_no_border(rule: Rule, gmap: GMap, match: Match) -> None:
    """Refuse a border that the rule excludes, or whose free links would end up inside a face."""
    for position, link in enumerate(match.pattern):
        was = rule._parameter[position]
        opens = was >= 2 and any(label[position] in (0, 1) for label in rule.right.nodes.values())
        if opens or (rule.closed and was == rule.dimension):
            for dart in match.hook[link == np.arange(len(link))][:1]:
                raise mismatch(rule, gmap, dart, "it is on a border, which the rule does not cover")


def mismatch(rule: Rule, gmap: GMap, dart: int, reason: str) -> MatchError:
    return MatchError(f"the rule {rule.name} does not match at {gmap._place(dart)}: {reason}")


def pattern_of(gmap: GMap, orbit: Orbit, hook: np.ndarray) -> list[np.ndarray]:
    """The links of an orbit whose darts are given in order, with the darts numbered from 0."""
    links, size = [gmap.alpha[i] for i in orbit], len(gmap.alive)
    if len(hook) == size:
        return [link.copy() for link in links]
    if _SEARCH_COST * len(hook) < size:
        return [np.searchsorted(hook, link.take(hook)).astype(DART) for link in links]
    numbers = np.empty(size, DART)
    numbers[hook] = np.arange(len(hook))
    return [numbers.take(link.take(hook)) for link in links]


def _require_links(rule: Rule, gmap: GMap, match: Match) -> None:
    for node, steps in rule.left._steps.items():
        darts = match.darts[node]
        for i, step in steps.items():
            if node == rule.hooks[0] and step.position is not None:
                continue  # the pattern was read from these
            for dart in darts[gmap.alpha[i].take(darts) != match.follow(step)][:1]:
                is_free = step == (node, None)
                reason = f"it must be {i}-free" if is_free else f"its {i}-link is not that of {node}"
                raise mismatch(rule, gmap, dart, reason)


def _require_distinct(rule: Rule, gmap: GMap, match: Match) -> None:
    if len(match.darts) > 1:
        darts = np.sort(np.concatenate(list(match.darts.values())))
        for dart in darts[1:][darts[1:] == darts[:-1]][:1]:
            nodes = [node for node, own in match.darts.items() if dart in own]
            reason = f"{counted(len(nodes), 'node')} would share it ({', '.join(nodes)})"
            raise mismatch(rule, gmap, dart, reason)
