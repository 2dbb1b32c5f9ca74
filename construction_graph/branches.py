"""Put several constructions of one part together in one graph."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from itertools import count, pairwise

from . import model
from .design.design import Design
from .graph import ConstructionGraph
from .model.graph import EMPTY, FINISHED, Node, Tree, is_acyclic
from .search.trees.tree import StepTree


class Branches:
    """Trees that share their dimensions, and rejoin where they leave the same shape."""

    def __init__(self, steps: StepTree, design: Design, tree: Tree) -> None:
        self._first, self._nodes, self._shapes = steps, list[Node](), dict[Hashable, int]()
        self.add(steps, design, tree)

    def add(self, steps: StepTree, design: Design, tree: Tree) -> None:
        """`design` has all the dimensions of the earlier trees, and `tree` is the order that was built."""
        self.design, step_of = design, dict(zip(design.booleans, steps.steps))
        built = [step_of.get(operation) for operation in tree]  # type: ignore[arg-type]
        ends, shapes, fresh = steps.node_ends(built), [EMPTY], count(FINISHED + 1 + len(self._shapes))
        for end in ends:
            # A blend names its edges by their history, so only trees with that history can share it.
            key: Hashable = frozenset(tree[:end])
            if all(built):
                key = self._first.solid([step for step in built[:end] if step]).tobytes()
            if self._shapes.get(key) in shapes:  # the samples do not tell it from an earlier shape
                key = object()
            shapes.append(self._shapes.get(key) or self._shapes.setdefault(key, next(fresh)))
        known = {(node.before, node.after, frozenset(node.operations)) for node in self._nodes}
        nodes = [
            Node(tree[start:end], before, after)
            for (start, end), (before, after) in zip(
                pairwise([0, *ends, len(tree)]), pairwise([*shapes, FINISHED])
            )
            if (before, after, frozenset(tree[start:end])) not in known
        ]
        if is_acyclic([(node.before, node.after) for node in self._nodes + nodes]):
            self._nodes += nodes

    def add_alternative(self, operation: model.Boolean, design: Design) -> None:
        """The design's last boolean makes the same solids as an operation of the first tree."""
        self.design, node = design, next(node for node in self._nodes if operation in node.operations)
        operations = tuple(design.booleans[-1] if own == operation else own for own in node.operations)
        self._nodes.append(replace(node, operations=operations))

    def graph(self) -> ConstructionGraph:
        nodes = tuple(self._nodes)
        name, numbers = self.design.name, self.design.numbers.used_by(nodes)
        return ConstructionGraph(name, numbers.parameters, nodes, self.design.placement, _numbers=numbers)
