"""The nodes of a construction graph (Johal et al., section 4), and the trees that run through them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .. import model
from .expressions import Expression, names_in
from .storage import identifier, stored_as

EMPTY, FINISHED = 0, 1

Tree = tuple[model.Operation, ...]


@stored_as("Node")
class Node:
    """Operations that commute, and lead from one shape to another. Shape 0 is empty; shape 1 is the part."""

    operations: tuple[model.Operation, ...]
    before: int
    after: int


def trees_from(nodes: Sequence[Node]) -> Iterator[Tree]:
    leaving = _leaving(nodes)
    waiting: list[tuple[int, Tree]] = [(EMPTY, ())]
    while waiting:
        shape, tree = waiting.pop()
        if shape == FINISHED:
            yield tree
        waiting += [(node.after, tree + node.operations) for node in reversed(leaving[shape])]


def count_trees(nodes: Sequence[Node]) -> int:
    """Without listing them: forty choices in a row make a trillion."""
    leaving, counts = _leaving(nodes), dict[int, int]()
    for shape in _backwards([(node.before, node.after) for node in nodes]):
        counts[shape] = (shape == FINISHED) + sum(counts[node.after] for node in leaving[shape])
    return counts.get(EMPTY, 0)


def count_copies(value: Any, parameters: Mapping[str, float]) -> float:
    """How many shapes an operation, or a part of one, makes with all its patterns."""
    if isinstance(value, tuple):
        counts = [count_copies(item, parameters) for item in value]
        return sum(counts) if value and isinstance(value[0], model.Figure) else math.prod(counts)
    if isinstance(value, Expression) or not is_dataclass(value):
        return 1
    own = [count(parameters) for count in getattr(value, "counts", [])]
    own += [value.count(parameters)] if hasattr(value, "count") else [getattr(value, "sides", 1)]
    return math.prod(max(abs(count), 1) for count in own) * count_copies(
        tuple(vars(value).values()), parameters
    )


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
    try:
        _backwards(arcs)
    except CycleError:
        return False
    return True


def _backwards(arcs: list[tuple[int, int]]) -> list[int]:
    """The shapes, each after all those that it leads to."""
    order = TopologicalSorter[int]()
    for before, after in arcs:
        order.add(before, after)
    return list(order.static_order())


def _leaving(nodes: Sequence[Node]) -> dict[int, list[Node]]:
    leaving = defaultdict(list)
    for node in nodes:
        leaving[node.before].append(node)
    return leaving


@stored_as("Remedies")
class Remedies:
    """Where the replay and the scripts depart from the kernel's usual calls."""

    plain_fuse: bool = False  # join without the fuzzy value of build123d's `+`
    short_curves: bool = False  # in stored graphs only; it changed no shape
    unmerged: tuple[str, ...] = ()  # the operations after which merging faces would spoil the solid
    has_crumbs: bool = False  # the operations of an incomplete part leave loose pieces beside its solid
