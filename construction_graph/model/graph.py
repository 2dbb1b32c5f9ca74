"""The nodes of a construction graph (Johal et al., section 4), and the trees that run through them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from . import operations as model
from .storage import identifier, names_in, stored_as

EMPTY, FINISHED = 0, 1

Tree = tuple[model.Operation, ...]


@stored_as("Node")
class Node:
    """Operations that commute, and lead from one shape to another. Shape 0 is empty; shape 1 is the part."""

    operations: tuple[model.Operation, ...]
    before: int
    after: int


def trees_from(nodes: Sequence[Node], shape: int = EMPTY) -> Iterator[Tree]:
    if shape == FINISHED:
        yield ()
    for node in nodes:
        if node.before == shape:
            yield from (node.operations + rest for rest in trees_from(nodes, node.after))


def check_nodes(nodes: tuple[Node, ...], parameters: Mapping[str, float]) -> None:
    """Names are names, every one that is used is defined, and every path leads to the part."""
    for operation in (operation for node in nodes for operation in node.operations):
        identifier(operation.id)
    if missing := set(names_in(nodes)) - set(parameters):
        raise KeyError(min(missing))
    if not is_acyclic([(node.before, node.after) for node in nodes]):
        raise ValueError("its nodes run in a circle")
    if {node.after for node in nodes} - {FINISHED, *(node.before for node in nodes)}:
        raise ValueError("a path ends before the part")


def is_acyclic(arcs: list[tuple[int, int]]) -> bool:
    while arcs:
        reached = {after for _, after in arcs}
        arcs, count = [arc for arc in arcs if arc[0] in reached], len(arcs)
        if len(arcs) == count:
            return False
    return True


@stored_as("Remedies")
class Remedies:
    """Where the replay and the scripts depart from the kernel's usual calls."""

    plain_fuse: bool = False  # join without the fuzzy value of build123d's `+`
    short_curves: bool = False  # in stored graphs only; it changed no shape
    unmerged: tuple[str, ...] = ()  # the operations after which merging faces would spoil the solid
