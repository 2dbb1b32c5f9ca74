"""Put the blends back on a sharp body, as operations on its edges."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Literal

import numpy as np

import naming

from ... import model
from ...design.design import Design
from ...features.blends import Network
from ...model.expressions import Expression
from ...primitives.rounding import roundest
from .builder import Builder
from .edges import SharpEdges
from .selecting import point_on, rules_for
from .staging import next_stage
from .sweeping import swept

_MOST_FAILURES = 8  # after these, the rest are left to the primitives untried
_PAST_A_BAND = 2, 3  # tolerances less: the face moves by under half of that, on a square edge
_REACH = 3  # sizes from its edges, within which the body decides whether a blend can be made
_SMALLER = 0.95, 0.75, 0.5

Made = tuple[model.Blend | model.Boolean, naming.Body]


class Blender:
    """Applies networks of blends to bodies, and remembers which are done."""

    def __init__(self, builder: Builder, design: Design, in_stages: bool) -> None:
        """`in_stages`, a network that the kernel refuses is made a few runs at a time."""
        self._in_stages = in_stages
        self._builder, self._sizes, self._dimensions = builder, design.blends, design.dimensions
        self._design, self._swept = design, design.swept
        self.done: list[Network] = []
        self._names: list[str] = []
        self._failures = 0

    def blend(self, body: naming.Body, networks: Sequence[Network]) -> Iterator[Made]:
        """Networks of one size go in one operation, or else in halves. Larger ones go first."""

        def key(network: Network) -> tuple[int, bool, float, int]:
            return (
                network.layer,
                network.kind == "fillet",
                -self._sizes[network](self._dimensions.values),
                network.faces[0] if network in self._swept else -1,
            )

        todo = [list(same) for _, same in groupby(sorted(networks, key=key), key)]
        failed_on: dict[Network, naming.Body] = {}
        retried = False
        while todo and self._failures < _MOST_FAILURES and not self._builder.is_late():
            group = todo.pop(0)
            for step in self._operations(body, group):
                yield step
                self._names.append(group[0].kind)
                body = step[1]
            if len(group) > 1 and group[0] not in self.done:
                todo[:0] = [group[: len(group) // 2], group[len(group) // 2 :]]
            elif group[0] not in self.done:
                failed_on[group[0]] = body
                self._failures += 1
            if not todo and not retried:  # a later blend may have made the edge that an earlier one lacked
                todo, retried = [[network] for network, old in failed_on.items() if old is not body], True

    def has_edges_for(self, body: naming.Body, network: Network) -> bool:
        return network not in self._swept and all(
            len(self._builder.sharp_edges(body).behind(blend)) for blend in network.blends if blend.supports
        )

    def _edges(self, body: naming.Body, network: Network) -> np.ndarray:
        sharp = self._builder.sharp_edges(body)
        return np.unique(np.concatenate([sharp.behind(blend) for blend in network.blends if blend.supports]))

    def _operations(self, body: naming.Body, group: list[Network]) -> list[Made]:
        if step := self._apply(body, group):
            self.done += group
            return [step]
        stages = (
            self._stages(body, group[0])
            if self._in_stages and len(group) == 1 and group[0] not in self._swept
            else []
        )
        if stages and len(self._edges(stages[-1][1], group[0])) == 0:
            self.done += group
            return stages
        # A part of a network is at the kernel's limits, where a script may fail, so it has to be needed.
        return stages if self._builder.is_careful else []

    def _apply(self, body: naming.Body, group: list[Network]) -> Made | None:
        if group[0] in self._swept:
            return self._sweep(body, group[0])
        found = [self._edges(body, network) for network in group]
        if not all(map(len, found)):
            return None
        kind, size = group[0].kind, self._sizes[group[0]]
        return self._made(body, kind, size, 0, np.unique(np.concatenate(found)), insists=len(group) == 1)

    def _sweep(self, body: naming.Body, network: Network) -> Made | None:
        if (boolean := swept(network, self._design)) is None:
            return None
        boolean = replace(boolean, id=f"fillet_{self._names.count('fillet') + 1}")
        result = self._builder.applied(body, boolean, self._dimensions.values)
        return None if result is None else (boolean, result)

    def _stages(self, body: naming.Body, network: Network) -> list[Made]:
        """As much of a network as the kernel takes, and again on the result, while the edges get fewer."""
        stages, most, size = list[Made](), math.inf, self._sizes[network]
        while 0 < len(chosen := self._edges(body, network)) < most:
            blended = partial(self._made, body, network.kind, size, len(stages), is_stage=True)
            if not (stage := next_stage(self._builder.sharp_edges(body), chosen, blended)):
                break
            stages.append(stage)
            body, most = stage[1], len(chosen)
        return stages

    def _made(
        self,
        body: naming.Body,
        kind: Literal["fillet", "chamfer"],
        size: Expression,
        stage: int,
        chosen: np.ndarray,
        insists: bool,
        is_stage: bool = False,
    ) -> Made | None:
        """One operation on some edges."""
        sharp = self._builder.sharp_edges(body)
        name, runs = f"{kind}_{self._names.count(kind) + stage + 1}", sharp.chains(chosen)
        firsts, every = tuple(run[0] for run in runs), tuple(edge for run in runs for edge in run)
        tolerance, tries = sharp.original.tolerance, [(firsts, size)]
        if insists:
            # The kernel follows a smooth run from any one of its edges, but not past a slight kink.
            tries += [(every, size)] * (every != firsts and not sharp.are_followed(firsts, every))
            # Nor does it make a blend that uses up a face, unless a thin strip of that face is left.
            tries.append((firsts, size - 10.0 ** math.floor(math.log10(tolerance))))
        # And it can fail on a narrow band of sizes, with no cause in the shape. That is tried late.
        if insists and self._in_stages and not is_stage:
            tries.append((firsts, size - roundest(*(own * tolerance for own in _PAST_A_BAND))))
        if insists and is_stage and self._builder.is_careful:  # a smaller blend is nearer than none
            tries += [(firsts, size * share) for share in _SMALLER]
        surroundings = sharp.surroundings(chosen, _REACH * size(self._dimensions.values))
        selector, rules = _selector(sharp, chosen), cache(partial(rules_for, sharp, runs, self._dimensions))
        for edges, size in tries:
            attempt = kind, size(self._dimensions.values), len(edges), surroundings
            if attempt in self._builder.refused_blends:
                continue
            picks = (
                model.Edge(point_on(sharp, e, self._dimensions), str(body.reference(sharp.shapes[e])))
                for e in edges
            )
            blend = model.Blend(name, kind, size, tuple(picks), selector, rules() if edges == firsts else ())
            if result := self._builder.applied(body, blend, self._dimensions.values):
                return blend, result
            if not (self._builder.is_careful or self._builder.is_late()):
                self._builder.refused_blends.add(attempt)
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
