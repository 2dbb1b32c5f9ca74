"""Put the blends back on a sharp body, as operations on its edges. This is kernel work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer

import naming

from ..features.blends import Network
from ..features.original import Original
from ..hazards import Hazards
from ..model import operations as model
from ..model.expressions import Expression, Values
from ..targets.replay import blended
from .edges import SharpEdges

_MOST_FAILURES = 8  # after these, the rest are left to the primitives untried


class Drafting(NamedTuple):
    """How to write a blend down: its size as a parameter, and a point through the known dimensions."""

    sizes: dict[Network, Expression]
    point: Callable[[np.ndarray, np.ndarray], model.Point3]  # of an edge's middle and its tangent there
    values: Values
    early: tuple[Network, ...]  # to be made as soon as their edges are there


class Fitter:
    """Applies networks of blends to bodies, and remembers which are done."""

    def __init__(self, original: Original, drafting: Drafting, hazards: Hazards) -> None:
        self.original, self.drafting, self.hazards = original, drafting, hazards
        self.done: list[Network] = []
        self._names: list[str] = []
        self._failures = 0
        self._sharp_edges = lru_cache(maxsize=1)(lambda body: SharpEdges(original, body.shape))

    def fit(
        self, body: naming.Body, networks: Sequence[Network]
    ) -> Iterator[tuple[model.Blend, naming.Body]]:
        """Networks of one size go in one operation, or else in halves. Larger ones go first."""

        def key(network: Network) -> tuple[int, bool, float]:
            return (
                network.layer,
                network.kind == "fillet",
                -self.drafting.sizes[network](self.drafting.values),
            )

        todo = [list(same) for _, same in groupby(sorted(networks, key=key), key)]
        failed_on: dict[Network, naming.Body] = {}
        retried = False
        while todo and self._failures < _MOST_FAILURES:
            group = todo.pop(0)
            if step := self._apply(body, group):
                yield step
                body = step[1]
                self.done += group
            elif len(group) > 1:
                todo[:0] = [group[: len(group) // 2], group[len(group) // 2 :]]
            else:
                failed_on[group[0]] = body
                self._failures += 1
            if not todo and not retried:  # a later blend may have made the edge that an earlier one lacked
                todo, retried = [[network] for network, old in failed_on.items() if old is not body], True

    def can_fit(self, body: naming.Body, network: Network) -> bool:
        return all(len(self._sharp_edges(body).behind(blend)) for blend in network.blends if blend.supports)

    def _apply(self, body: naming.Body, group: list[Network]) -> tuple[model.Blend, naming.Body] | None:
        sharp = self._sharp_edges(body)
        found = [[sharp.behind(blend) for blend in network.blends if blend.supports] for network in group]
        if not all(any(map(len, own)) for own in found):
            return None
        chosen = np.unique(np.concatenate([edges for own in found for edges in own]))
        kind, runs = group[0].kind, sharp.chains(chosen)
        name, size = f"{kind}_{self._names.count(kind) + 1}", self.drafting.sizes[group[0]]
        # The kernel follows a smooth run from any one of its edges, but not past a slight kink.
        ways = [tuple(run[0] for run in runs), tuple(edge for run in runs for edge in run)]
        tries = [(edges, size) for edges in dict.fromkeys(ways[: 2 if len(group) == 1 else 1])]
        # Nor does it make a blend that uses up a face, unless a hair of that face is left.
        hair = Expression(10.0 ** math.floor(math.log10(self.original.tolerance)))
        for edges, size in [*tries, *[(ways[0], size - hair)] * (len(group) == 1)]:  # noqa: B020
            picks = (
                model.Edge(
                    self.drafting.point(sharp.middles[e], sharp.tangents[e]),
                    str(body.reference(sharp.shapes[e])),
                )
                for e in edges
            )
            blend = model.Blend(name, kind, size, tuple(picks), _selector(sharp, chosen))
            if not self.hazards.is_banned((blend, sharp.count)):
                with self.hazards.trying((blend, sharp.count)), suppress(naming.OperationError):
                    result = blended(body, blend, self.drafting.values)
                    if BRepCheck_Analyzer(result.shape).IsValid():
                        self._names.append(kind)
                        return blend, result
        return None


def _selector(sharp: SharpEdges, chosen: np.ndarray) -> model.Selector | None:
    """A rule that picks just these edges, if there is a simple one."""
    wanted, edges, tolerance = (
        np.isin(np.arange(sharp.count), chosen),
        sharp.body._edges,
        sharp.original.tolerance,
    )
    if wanted.all():
        return model.Selector("all")
    owner, node = edges.nodes_of(np.arange(sharp.count))
    for index, axis in enumerate(model.AXES):
        heights = edges.nodes[node, index]
        rules = {
            model.Selector("along", axis): sharp.straight & (np.abs(sharp.tangents[:, index]) > 1 - 1e-9),
            model.Selector("lowest", axis): np.bincount(owner, heights > heights.min() + tolerance) == 0,
            model.Selector("highest", axis): np.bincount(owner, heights < heights.max() - tolerance) == 0,
        }
        for selector, mask in rules.items():
            if np.array_equal(mask, wanted):
                return selector
    return None
