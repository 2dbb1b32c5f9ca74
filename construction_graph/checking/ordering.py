"""Apply a design's booleans and blends in an order that the kernel manages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import naming

from .. import model
from ..design.design import Design
from ..features.blends import Network
from ..model.graph import Tree
from .blending import Blender
from .building import Builder
from .hollowing import hollowed

_MOST_PUT_OFF = 3


class Build(NamedTuple):
    tree: Tree  # the booleans that could be applied, with the blends that could be made among them
    bodies: tuple[naming.Body, ...]  # after each operation
    unmade: list[Network]


def build(builder: Builder, design: Design) -> Build:
    """Blends come last but for lettering, unless they are wanted early or the kernel refuses them there."""
    first = _Sequence(builder, design, design.early).built()
    refused = [network for network in first.unmade if network not in design.early]
    if not refused or builder.is_late():
        return first
    second = _Sequence(builder, design, [*design.early, *refused]).built()
    return min(first, second, key=lambda way: (len({*design.booleans} - {*way.tree}), len(way.unmade)))


class _Sequence:
    """One order of a design's operations, with the body after each."""

    def __init__(self, builder: Builder, design: Design, early: Sequence[Network]) -> None:
        self._builder, self._design, self._early = builder, design, list(early)
        self._blender, self._history = Blender(builder, design), list[tuple[model.Operation, naming.Body]]()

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
                ready = [own for own in self._early if self._blender.has_edges_for(self._history[-1][1], own)]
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
