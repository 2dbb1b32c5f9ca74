"""The folding algorithm (Pascual et al., sections 5 and 7): from a map to the scheme that unfolds into it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import norm

from ...gmap.embedding import POSITION
from ...gmap.errors import MapError
from ...gmap.map import GMap
from ...gmap.orbits import DART, Orbit
from ..errors import InferenceError, RuleError
from ..model.rule import Rule
from ..model.scheme import Label, Link, Scheme, label_text
from ..rewriting.barycentres import Barycentres
from ..rewriting.matching import pattern_of

_FLAT = 0.02  # of an edge's length: nearer than this, a point lies on a side of the old shape


class Folding(NamedTuple):
    """A scheme, and each node's dart for each dart of the pattern."""

    scheme: Scheme
    darts: dict[str, np.ndarray]


def fold(gmap: GMap, orbit: Iterable[int], dart: int) -> Scheme:
    """Fold the connected component of a dart along the orbit through it, in linear time. Its node is n0."""
    orbit = gmap._type(orbit)
    hook = gmap.orbit(dart, orbit)
    return fold_from(gmap.alpha, orbit, pattern_of(gmap, orbit, hook), hook, gmap._place).scheme


def fold_rules(
    before: GMap, after: GMap, orbit: Iterable[int], mapping: Mapping[int, int] | None = None
) -> list[Rule]:
    """Every distinct rule with a hook of this orbit type that turns one map into the other.

    `mapping` gives the preserved darts' numbers afterwards. Without it, darts keep their numbers, as they
    do when a copy is edited. Where there is no rule, `InferenceError` gives the reason.
    """
    if before.dimension != after.dimension:
        raise InferenceError(f"the maps have dimensions {before.dimension} and {after.dimension}")
    orbit, size = before._type(orbit), len(before.alive)
    alpha = [np.concatenate([old, new + size]) for old, new in zip(before.alpha, after.alpha)]
    kappa = _kappa(before, after, mapping)

    def place(dart: int) -> str:
        return f"{before._place(dart)} before" if dart < size else f"{after._place(dart - size)} after"

    rules: list[Rule] = []
    failures: list[InferenceError | RuleError] = []
    for dart in before.cells(orbit).tolist():
        hook = before.orbit(dart, orbit)
        try:
            folding = fold_from(alpha, orbit, pattern_of(before, orbit, hook), hook, place, kappa)
            if len(folding.darts) * len(hook) < len(before) + len(after):
                raise InferenceError("the two maps and their mapping are not connected")
            rule = _split_into_sides(folding, before, after, hook)
        except (InferenceError, RuleError) as failure:
            failures.append(failure)
            continue
        if rule not in rules:  # nodes are named in the order of the walk, so equal rules have equal names
            rules.append(rule)
    if not rules:
        reason = min(failures, key=lambda own: not isinstance(own, RuleError), default="no darts")
        raise InferenceError(f"no rule with a hook {label_text(orbit)} exists: {reason}")
    return rules


def fold_from(
    alpha: Sequence[np.ndarray],
    orbit: Orbit,
    pattern: Sequence[np.ndarray],
    start: np.ndarray,
    place: Callable[[int], str],
    kappa: np.ndarray | None = None,
) -> Folding:
    """Fold what can be reached from one copy of the pattern. Links of `kappa` get the next dimension."""
    owner = np.full(len(alpha[0]), -1)
    owner[start] = 0
    copies, labels, links = [start], [], []
    free = [np.array_equal(link, np.arange(len(link))) for link in pattern]
    for node, darts in enumerate(copies):
        label: list[int | None] = [None] * len(orbit)
        images = [darts.take(link).tobytes() for link in pattern]
        for i, link in enumerate([*alpha] if kappa is None else [*alpha, kappa]):
            targets = link.take(darts)
            # Where the pattern cannot tell two of its links apart, each keeps its own dimension.
            fitting = [
                k
                for k, image in enumerate(images)
                if i < len(alpha) and label[k] is None and (orbit[k] == i or not free[k])
                if image == targets.tobytes()
            ]
            owners = owner.take(targets)
            if fitting:
                label[min(fitting, key=lambda k: orbit[k] != i)] = i
            elif owners.max() < 0:
                owner[targets] = len(copies)
                links.append((f"n{node}", i, f"n{len(copies)}"))
                copies.append(targets)
            elif owners[0] < 0 or not np.array_equal(targets, copies[owners[0]]):
                dimension = i if i < len(alpha) else None
                raise InferenceError(_reason(f"n{node}", dimension, darts, targets, owner, place))
            elif owners[0] >= node:
                links.append((f"n{node}", i, f"n{owners[0]}"))
        labels.append(label)
    names = [f"n{node}" for node in range(len(copies))]
    return Folding(Scheme(dict(zip(names, labels)), links), dict(zip(names, copies)))


def free_inner_walls(right: Folding, orbit: Orbit, before: GMap, after: GMap, hook: np.ndarray) -> Scheme:
    """Tell the sides that a neighbour would be glued to from those that the operation lays bare.

    On a lone cube every 3-link is free, and folding makes them all implicit: the walls of a sponge's holes
    would be glued to those of the next sponge. Only a side that lies on the old one keeps the implicit link.
    """
    scheme, top = right.scheme, before.dimension
    embedded = POSITION in before.embeddings and POSITION in after.embeddings
    if not embedded or top < 2 or top not in orbit or (before.alpha[top][hook] != hook).any():
        return scheme
    old, position = Barycentres(before, top), orbit.index(top)
    origin = before.positions[hook]
    span = np.stack([old.at((before._type(i),), hook) - origin for i in range(1, top)], axis=2)
    onto_side = span @ np.linalg.pinv(span)
    offsets = np.stack([after.positions[darts] - origin for darts in right.darts.values()], axis=2)
    heights = norm((offsets - onto_side @ offsets).transpose(2, 0, 1))
    flat = dict(zip(right.darts, (heights <= 2 * _FLAT * norm(span[:, :, 0])).mean(1) > 0.5))
    parts = scheme._parts(tuple(range(top - 1)))
    sides = [part.nodes for part in parts if scheme.nodes[part.nodes[0]][position] == top]
    bare = [node for nodes in sides if not all(flat[node] for node in nodes) for node in nodes]
    if len(bare) == sum(map(len, sides)):  # smoothing has moved the whole border
        return scheme
    labels = {**scheme.nodes, **{node: _without(scheme.nodes[node], position) for node in bare}}
    return Scheme(labels, [*scheme.links, *((node, top, node) for node in bare)])


def _without(label: Label, position: int) -> Label:
    return (*label[:position], None, *label[position + 1 :])


def _reason(
    node: str,
    i: int | None,
    darts: np.ndarray,
    targets: np.ndarray,
    owner: np.ndarray,
    place: Callable[[int], str],
) -> str:
    kinds = np.where(targets == darts, -2, owner[targets])
    odd = int((kinds != kinds[0]).argmax())
    if i is None:
        return f"node {node} is not preserved as a whole: compare {place(darts[0])} with {place(darts[odd])}"
    if not odd:
        links = f"the {i}-links of node {node}, as at {place(darts[0])}"
        return f"{links}, are no relabelling of the hook's links"

    def fate(b: int) -> str:
        ending = {-2: "is free", -1: "leads to a new node"}.get(int(kinds[b]), f"leads to node n{kinds[b]}")
        return f"that of {place(darts[b])} {ending}"

    return f"the {i}-links of node {node} do not fold: {fate(0)}, but {fate(odd)}"


def _kappa(before: GMap, after: GMap, mapping: Mapping[int, int] | None) -> np.ndarray:
    """The involution between each preserved dart and its image, on the two maps laid end to end."""
    if mapping is None:
        shared = min(len(before.alive), len(after.alive))
        old = new = np.flatnonzero(before.alive[:shared] & after.alive[:shared])
    else:
        old, new = before._existing(list(mapping)), after._existing(list(mapping.values()))
        if len(np.unique(new)) < len(new):
            raise MapError("the mapping takes two darts to one")
    size = len(before.alive)
    kappa = np.arange(size + len(after.alive), dtype=DART)
    kappa[old], kappa[new + size] = new + size, old
    return kappa


def _split_into_sides(folding: Folding, before: GMap, after: GMap, hook: np.ndarray) -> Rule:
    """The rule that is left when the links between the two maps are taken out."""
    size, scheme, kappa = len(before.alive), folding.scheme, before.dimension + 1
    old = [node for node, darts in folding.darts.items() if darts[0] < size]
    new = [node for node, darts in folding.darts.items() if darts[0] >= size]
    names = {node: f"n{number}" for number, node in enumerate(old)}
    created = [node for node in new if scheme._steps[node][kappa].node == node]
    names |= {node: f"n{number}" for number, node in enumerate(created, len(old))}
    names |= {node: names[scheme._steps[node][kappa].node] for node in new if node not in names}

    def side(nodes: list[str]) -> Scheme:
        own = set(nodes)
        links: list[Link] = [(names[a], i, names[b]) for a, i, b in scheme.links if i != kappa and a in own]
        return Scheme({names[node]: scheme.nodes[node] for node in nodes}, links)

    left, orbit = side(old), tuple(i for i in scheme.nodes["n0"] if i is not None)
    right = Folding(side(new), {names[node]: folding.darts[node] - size for node in new})
    hooks = [
        next((node for node in part.nodes if None not in left.nodes[node]), part.nodes[0])
        for part in left._parts(tuple(range(kappa)))
    ]
    bared = free_inner_walls(right, orbit, before, after, hook) if new else right.scheme
    return Rule(before.dimension, left, bared, tuple(hooks))
