"""The syntactic check: a rule that passes turns every valid map into a valid map, wherever it matches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from ..errors import RuleError
from .scheme import Scheme, label_text

MAX_DIMENSION = 16


def check_topology(dimension: int, hooks: Sequence[str], left: Scheme, right: Scheme) -> None:
    if not is_whole(dimension, MAX_DIMENSION):
        raise RuleError(f"a rule's dimension is a whole number from 0 to {MAX_DIMENSION}, not {dimension!r}")
    for side, scheme in (("left", left), ("right", right)):
        if not isinstance(scheme, Scheme) or not all(isinstance(node, str) for node in scheme.nodes):
            raise RuleError(f"the {side} side must be a Scheme whose nodes are named by strings")
    if not hooks:
        raise RuleError("a rule needs a hook")
    for hook in hooks:
        if hook not in left.nodes:
            raise RuleError(f"the hook {hook!r} is no node of the left side", hook)
    for side, scheme in (("left", left), ("right", right)):
        _check_form(scheme, side, dimension, len(left.nodes[hooks[0]]))
    _check_hooks(hooks, left)
    _check_incidence(dimension, left, right)
    _check_cycles(dimension, left, right)


def is_whole(value: Any, most: int) -> bool:
    return type(value) is int and 0 <= value <= most


def _check_form(scheme: Scheme, side: str, dimension: int, length: int) -> None:
    links = Counter((node, i) for node, label in scheme.nodes.items() for i in label if i is not None)
    links.update((node, i) for first, i, second in scheme.links for node in {first, second})
    for (node, i), count in links.items():
        if node not in scheme.nodes:
            raise RuleError(f"a link on the {side} ends at {node!r}, which is no node there", node)
        if not is_whole(i, dimension):
            raise RuleError(f"node {node} has a link {i!r}, but dimensions run from 0 to {dimension}", node)
        if count > 1:
            raise RuleError(f"node {node} has more than one {i}-link on the {side}", node)
    for node, label in scheme.nodes.items():
        if len(label) != length:
            subject = f"the label {label_text(label)} of node {node}"
            raise RuleError(f"{subject} is not as long as the hook's", node)


def _check_hooks(hooks: Sequence[str], left: Scheme) -> None:
    reached: set[str] = set()
    for hook in hooks:
        if None in left.nodes[hook]:
            raise RuleError(f"the label of the hook {hook} removes a link", hook)
        if hook in reached:
            raise RuleError(f"the hook {hook} is linked to another hook, which fixes its place", hook)
        reached |= {hook, *(node for _, _, node in left._spread(hook))}
    for node in left.nodes:
        if node not in reached:
            raise RuleError(f"node {node} on the left is linked to no hook", node)


def _check_incidence(dimension: int, left: Scheme, right: Scheme) -> None:
    """Every dart must end up with exactly one link of each dimension."""
    for node in {**left.nodes, **right.nodes}:
        before, after = left._steps.get(node), right._steps.get(node)
        if before is not None and after is not None:
            for i in sorted(before.keys() ^ after.keys()):
                fault = f"loses its {i}-link" if i in before else f"gains a {i}-link beside the one it has"
                raise RuleError(f"node {node} {fault}", node)
        else:
            for i in sorted(set(range(dimension + 1)) - {*(before or ()), *(after or ())}):
                fate = "new" if before is None else "deleted"
                raise RuleError(f"the {fate} node {node} has no {i}-link", node)


def _check_cycles(dimension: int, left: Scheme, right: Scheme) -> None:
    """Each path ijij must close within the rule, or else run only over links that the rule leaves alone."""
    commuting = {
        (k, m)
        for label in left.nodes.values()
        for (k, i), (m, j) in combinations(enumerate(label), 2)
        if i is not None and j is not None and abs(i - j) >= 2
    }
    # New nodes first: where a cycle runs through both kinds, they are what broke it.
    for node in sorted(right.nodes, key=left.nodes.__contains__):
        for i, j in combinations(range(dimension + 1), 2):
            if j < i + 2:
                continue
            closes = _closes(right, node, (i, j, i, j), commuting)
            untouched = node in left.nodes and all(
                left._steps[node].get(k) == right._steps[node].get(k) for k in (i, j)
            )
            if closes is False or (closes is None and not untouched):
                raise RuleError(f"node {node} would break the map: its path {i}{j}{i}{j} is no cycle", node)


def _closes(scheme: Scheme, start: str, path: Sequence[int], commuting: set[tuple[int, int]]) -> bool | None:
    """Whether a path ends on the dart that it starts from, in every match. None if it leaves the match."""
    node = start
    word: list[int] = []  # the way through the matched orbit
    for i in path:
        if (step := scheme._steps[node].get(i)) is None:
            return None
        node = step.node
        if word and word[-1] == step.position:
            word.pop()
        elif step.position is not None:
            word.append(step.position)
    square = len(word) == 4 and word[:2] == word[2:] and (min(word), max(word)) in commuting
    return node == start and (not word or square)
