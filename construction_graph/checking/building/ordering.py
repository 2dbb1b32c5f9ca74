"""Apply a design's booleans and blends in an order that the kernel manages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import naming

from ... import model
from ...design.design import Design
from ...features.blends import Network
from ...model.graph import Tree
from .blending import Blender
from .builder import Builder
from .hollowing import hollowed

_MOST_PUT_OFF = 3


class Build(NamedTuple):
    tree: Tree  # the booleans that could be applied, with the blends that could be made among them
    bodies: tuple[naming.Body, ...]  # after each operation
    unmade: list[Network]


def build(builder: Builder, design: Design) -> Build:
    """Blends come last but for lettering, unless they are wanted early or the kernel refuses them there.

    One that it refuses in both places is made in stages.
    """
    early = list(design.early)
    best = _Sequence(builder, design, early).built()
    if set(best.unmade) <= set(design.swept):  # those need no edges, so no order helps them
        return best
    more = [own for own in _with_supports(best.unmade, design) if own not in early]
    if more and not builder.is_late():
        second = _Sequence(builder, design, early + more).built()
        if _lack(second, design) < _lack(best, design):
            best, early = second, early + more
    # Stages get round a corner, but not round faces that could not be merged.
    is_split = any(body._step.is_unmerged for body in best.bodies) and not builder.is_careful
    if best.unmade and not (is_split or builder.is_late()):
        early = [own for own in early if own in design.early or own not in best.unmade]
        staged = _Sequence(builder, design, early, in_stages=True).built()
        best = min(staged, best, key=lambda way: _lack(way, design))
    return best


def _lack(way: Build, design: Design) -> tuple[int, int]:
    return len({*design.booleans} - {*way.tree}), len(way.unmade)


def _with_supports(networks: list[Network], design: Design) -> list[Network]:
    """A blend that rests on another has no edges before that is made."""
    supports = {face for own in networks for blend in own.blends for face in blend.supports}
    below = [own for own in design.blends if own not in networks and supports.intersection(own.faces)]
    return _with_supports(networks + below, design) if below else networks


class _Sequence:
    """One order of a design's operations, with the body after each."""

    def __init__(
        self, builder: Builder, design: Design, early: Sequence[Network], in_stages: bool = False
    ) -> None:
        self._builder, self._design, self._early = builder, design, list(early)
        self._blender = Blender(builder, design, in_stages)
        self._history = list[tuple[model.Operation, naming.Body]]()

    def built(self) -> Build:
        design, (first, *others) = self._design, self._design.booleans
        letterings = [own for own in others if isinstance(own.solid, model.Lettering)]
        self._combine([first, *(own for own in others if own not in letterings)])
        if not self._history:
            raise naming.OperationError(first.id, "the kernel cannot build it")
        self._blend(design.blends)
        for lettering in letterings:
            self._apply(lettering)
        tree, bodies = zip(*self._history)
        return Build(tree, bodies, [own for own in design.blends if own not in self._blender.done])

    def _combine(self, booleans: list[model.Boolean]) -> None:
        """Each early blend follows once its edges are there. A boolean that fails often works later."""
        design, put_off = self._design, list[model.Boolean]()
        for boolean in booleans:
            if not self._apply(boolean):
                put_off.append(boolean)
                if len(put_off) > _MOST_PUT_OFF and not self._builder.is_careful:
                    return
                continue
            put_off = [late for late in put_off[:_MOST_PUT_OFF] if not self._apply(late)] + put_off[
                _MOST_PUT_OFF:
            ]
            if design.shell and boolean is design.booleans[design.shell[0].after - 1]:
                self._blend(design.shell[0].networks)
                self._history += filter(None, [hollowed(self._builder, design, self._history[-1][1])])
            if boolean is not booleans[-1]:
                self._blend_early()

    def _blend_early(self) -> None:
        while ready := [own for own in self._early if self._blender.has_edges_for(self._history[-1][1], own)]:
            self._early = [own for own in self._early if own not in ready]
            self._blend(ready)

    def _apply(self, boolean: model.Boolean) -> bool:
        body = self._history[-1][1] if self._history else None
        result = self._builder.applied(body, boolean, self._design.dimensions.values)
        self._history += [(boolean, result)] if result else []
        return result is not None

    def _blend(self, networks: Iterable[Network]) -> None:
        waiting = [own for own in networks if own not in self._blender.done]
        self._history += self._blender.blend(self._history[-1][1], waiting)
