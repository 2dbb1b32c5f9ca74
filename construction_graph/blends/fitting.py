"""Put the blends back on a sharp body, as operations on its edges. This is kernel work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer

import naming
from occbridge.isolation import Aborted, isolated

from ..program import model
from ..program.expressions import Expression, Values
from ..program.replay import blended
from ..search.target import Target
from .edges import SharpEdges
from .recognition import Network

_SECONDS = 6  # for one try; the kernel's fillet can run for ever


class Drafting(NamedTuple):
    """How to write a blend down: its size as a parameter, and a point through the known dimensions."""

    sizes: dict[Network, Expression]
    point: Callable[[np.ndarray], model.Point3]
    values: Values


class Fitter:
    """Applies networks of blends to bodies, and remembers which are done."""

    def __init__(self, target: Target, drafting: Drafting) -> None:
        self.target, self.drafting = target, drafting
        self.done: list[Network] = []
        self._names: list[str] = []

    def fit(
        self, body: naming.Body, networks: Sequence[Network]
    ) -> Iterator[tuple[model.Blend, naming.Body]]:
        """Networks of one size go in one operation, or else one by one. Larger ones go first."""

        def key(network: Network) -> tuple[int, bool, float]:
            return (
                network.layer,
                network.kind == "fillet",
                -self.drafting.sizes[network](self.drafting.values),
            )

        todo = [list(same) for _, same in groupby(sorted(networks, key=key), key)]
        retried = False
        while todo:
            group, left = todo.pop(0), [network for network in networks if network not in self.done]
            if step := self._apply(body, group):
                yield step
                body = step[1]
                self.done += group
            elif len(group) > 1:
                todo[:0] = [group[: len(group) // 2], group[len(group) // 2 :]]
            if not todo and not retried and len(left) < len(networks):  # an edge may only now be there
                todo, retried = [[network] for network in networks if network not in self.done], True

    def can_fit(self, body: naming.Body, network: Network) -> bool:
        sharp = SharpEdges(self.target, body.shape)
        return all(len(sharp.behind(blend)) for blend in network.blends if blend.supports)

    def _apply(self, body: naming.Body, group: list[Network]) -> tuple[model.Blend, naming.Body] | None:
        sharp = SharpEdges(self.target, body.shape)
        found = [[sharp.behind(blend) for blend in network.blends if blend.supports] for network in group]
        if not all(any(map(len, own)) for own in found):
            return None
        chosen = np.unique(np.concatenate([edges for own in found for edges in own]))
        kind, values = group[0].kind, self.drafting.values
        runs = sharp.chains(chosen)
        # The kernel follows a smooth run from any one of its edges, but not past a slight kink.
        for edges in dict.fromkeys(
            [tuple(run[0] for run in runs), tuple(edge for run in runs for edge in run)]
        ):
            picks = tuple(
                model.Edge(self.drafting.point(sharp.middles[edge]), str(body.reference(sharp.shapes[edge])))
                for edge in edges
            )
            name, size = f"{kind}_{self._names.count(kind) + 1}", self.drafting.sizes[group[0]]
            operation = model.Blend(name, kind, size, picks, _selector(sharp, chosen))
            if _works(body, operation, values):
                self._names.append(kind)
                return operation, blended(body, operation, values)
        return None


def _works(body: naming.Body, blend: model.Blend, values: Values) -> bool:
    try:
        return isolated(lambda: BRepCheck_Analyzer(blended(body, blend, values).shape).IsValid(), _SECONDS)
    except Aborted:
        return False


def _selector(sharp: SharpEdges, chosen: np.ndarray) -> model.Selector | None:
    """A rule that picks just these edges, if there is a simple one."""
    wanted, edges, tolerance = (
        np.isin(np.arange(sharp.count), chosen),
        sharp.body._edges,
        sharp.target.tolerance,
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
