"""Apply a design's booleans and blends in an order that the kernel manages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import naming

from .. import model
from ..design.design import Design
from ..features.blends import Network
from ..model.graph import Tree
from .blending import Blender
from .building import Builder

_MOST_PUT_OFF = 3


class Build(NamedTuple):
    tree: Tree  # the booleans that could be applied, with the blends that could be made among them
    bodies: tuple[naming.Body, ...]  # after each operation
    unmade: list[Network]


def build(builder: Builder, design: Design) -> Build:
    """Blends come last, unless they are wanted early or the kernel refuses them there."""
    first = _built(builder, design, list(design.early))
    if refused := [network for network in first.unmade if network not in design.early]:
        second = _built(builder, design, [*design.early, *refused])
        return min(first, second, key=lambda way: (len({*design.booleans} - {*way.tree}), len(way.unmade)))
    return first


def _built(builder: Builder, design: Design, early: list[Network]) -> Build:
    blender = Blender(builder, design)
    history = list(_booleans(builder, design, blender, early))
    if not history:
        raise naming.OperationError(design.booleans[0].id, "the kernel cannot build it")
    history += blender.blend(history[-1][1], [own for own in design.blends if own not in blender.done])
    tree, bodies = zip(*history)
    return Build(tree, bodies, [own for own in design.blends if own not in blender.done])


def _booleans(
    builder: Builder, design: Design, blender: Blender, early: list[Network]
) -> Iterator[tuple[model.Operation, naming.Body]]:
    """Each early blend follows once its edges are there. A boolean that fails often works on a later body."""
    body, put_off, values = None, list[model.Boolean](), design.dimensions.values
    for boolean in design.booleans:
        if (result := builder.applied(body, boolean, values)) is None:
            put_off.append(boolean)
            if len(put_off) > _MOST_PUT_OFF:
                return
            continue
        yield boolean, (body := result)
        for late in put_off[:]:
            if result := builder.applied(body, late, values):
                put_off.remove(late)
                yield late, (body := result)
        if boolean is not design.booleans[-1]:
            ready = [network for network in early if blender.has_edges_for(body, network)]
            early = [network for network in early if network not in ready]
            for blend, body in blender.blend(body, ready):  # noqa: B020
                yield blend, body
