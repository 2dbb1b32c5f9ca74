"""Put the blends back on a sharp body, as operations on its edges."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

import naming

from .. import model
from ..design.design import Design
from ..features.blends import Network
from ..model.expressions import Expression
from .building import Builder
from .edges import SharpEdges
from .selecting import point_on, rules_for

_MOST_FAILURES = 8  # after these, the rest are left to the primitives untried
_SMALLER = 0.95, 0.75, 0.5


class Blender:
    """Applies networks of blends to bodies, and remembers which are done."""

    def __init__(self, builder: Builder, design: Design) -> None:
        self._builder, self._sizes, self._dimensions = builder, design.blends, design.dimensions
        self.done: list[Network] = []
        self._names: list[str] = []
        self._failures = 0

    def blend(
        self, body: naming.Body, networks: Sequence[Network]
    ) -> Iterator[tuple[model.Blend, naming.Body]]:
        """Networks of one size go in one operation, or else in halves. Larger ones go first."""

        def key(network: Network) -> tuple[int, bool, float]:
            return (
                network.layer,
                network.kind == "fillet",
                -self._sizes[network](self._dimensions.values),
            )

        todo = [list(same) for _, same in groupby(sorted(networks, key=key), key)]
        failed_on: dict[Network, naming.Body] = {}
        retried = False
        while todo and self._failures < _MOST_FAILURES and not self._builder.is_late():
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

    def has_edges_for(self, body: naming.Body, network: Network) -> bool:
        return all(
            len(self._builder.sharp_edges(body).behind(blend)) for blend in network.blends if blend.supports
        )

    def _apply(self, body: naming.Body, group: list[Network]) -> tuple[model.Blend, naming.Body] | None:
        sharp = self._builder.sharp_edges(body)
        found = [[sharp.behind(blend) for blend in network.blends if blend.supports] for network in group]
        if not all(any(map(len, own)) for own in found):
            return None
        chosen = np.unique(np.concatenate([edges for own in found for edges in own]))
        kind, runs = group[0].kind, sharp.chains(chosen)
        name, size = f"{kind}_{self._names.count(kind) + 1}", self._sizes[group[0]]
        # The kernel follows a smooth run from any one of its edges, but not past a slight kink.
        ways = [tuple(run[0] for run in runs), tuple(edge for run in runs for edge in run)]
        selector = _selector(sharp, chosen)
        rules = rules_for(sharp, runs, self._dimensions)
        tries = [(ways[0], size, rules), *((edges, size, ()) for edges in ways * (len(group) == 1))]
        # Nor does it make a blend that uses up a face, unless a thin strip of that face is left.
        margin = Expression(10.0 ** math.floor(math.log10(sharp.original.tolerance)))
        tries += [(ways[0], size - margin, rules)] * (len(group) == 1)
        if len(group) == 1 and self._builder.is_careful:  # a smaller blend is nearer than none
            tries += [(ways[0], size * share, rules) for share in _SMALLER]
        for edges, size, rules in dict.fromkeys(tries):
            picks = (
                model.Edge(
                    point_on(sharp, e, self._dimensions),
                    str(body.reference(sharp.shapes[e])),
                )
                for e in edges
            )
            blend = model.Blend(name, kind, size, tuple(picks), selector, rules)
            if result := self._builder.applied(body, blend, self._dimensions.values):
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
